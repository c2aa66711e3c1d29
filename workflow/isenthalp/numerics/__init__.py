"""Numerical tools that know nothing of thermodynamics."""
