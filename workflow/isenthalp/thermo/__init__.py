"""Fluids, density roots, properties, inversion and throttling, on SI arrays."""
