"""Read a study's tables."""

from os import PathLike
from pathlib import Path

import pandas as pd


def read_tables(source: str | PathLike[str]) -> pd.DataFrame:
    """Every table of a results folder."""
    return pd.read_parquet(Path(source) / "tables")
