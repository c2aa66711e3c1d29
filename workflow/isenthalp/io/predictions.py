"""Read outlet temperatures that someone else predicted for the same valve cases."""

import re
from pathlib import Path

import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.errors import InputError
from isenthalp.io.units import to_si

_HEADING = re.compile(r"\s*(.+?)\s*\[(.+)\]\s*")


def read_predictions(path: Path, cases: pd.DataFrame) -> dict[str, Floats]:
    """In K, case by case. The first column names the cases, as one of their own columns does."""
    try:
        table = pd.read_csv(path, comment="#", index_col=0, encoding="utf-8-sig")
        headings = [_HEADING.fullmatch(str(heading)) for heading in table]
        if table.index.name not in cases or not all(headings):
            raise ValueError("unexpected header")
        rows = table.rename(index=str).reindex(cases[str(table.index.name)].astype(str))
        return {
            match[1]: to_si(rows[match[0]].to_numpy(dtype=float), match[2], "temperature")
            for match in filter(None, headings)
        }
    except ValueError as error:
        raise InputError(
            f"{path}: cannot be read as predictions ({error}). Its first column must name each "
            "case once, as a column of the valve file does: record,method-1 [degC],method-2 [degC]."
        ) from None
