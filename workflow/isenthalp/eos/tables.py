"""Read the coefficient tables that ship with the package."""

import csv
from functools import cache
from importlib.resources import files


@cache
def read_rows(package: str, name: str) -> list[dict[str, str]]:
    """The rows of `data/<name>.csv` in a package. Lines that start with # give its sources."""
    text = (files(package) / "data" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


@cache
def read_pairs(package: str, name: str) -> dict[frozenset[str], float]:
    """A table of binary parameters, by the pair of component names."""
    rows = read_rows(package, name)
    return {frozenset((row["first"], row["second"])): float(row["value"]) for row in rows}
