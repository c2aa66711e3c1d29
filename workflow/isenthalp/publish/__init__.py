"""Releases, and the results of a study as others read them."""
