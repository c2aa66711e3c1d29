"""Fits to the data of mixtures. docs/mixtures.md describes the method."""
