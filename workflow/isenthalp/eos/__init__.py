"""Equations of state: one function each, and the machinery that differentiates them."""
