"""Read outlet temperatures that someone else predicted for the same valve cases."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.errors import InputError
from isenthalp.readers.encoding import decode, read_bytes
from isenthalp.readers.readings import About, Place
from isenthalp.readers.tabular.about import read_about
from isenthalp.readers.tabular.body import Body
from isenthalp.readers.tabular.grid import DELIMITERS, Grid, split_lines
from isenthalp.readers.tabular.numbers import Column, read_numbers
from isenthalp.readers.workbook import is_workbook, read_sheets
from isenthalp.units.quantities import find_unit

_HEADING = re.compile(r"(.+?)\s*(\[[^\[\]]+\]|\([^()]+\)|/[^/]+)")
_ROWS_SEARCHED = 200


def read_grids(path: Path) -> list[tuple[Place, Grid]]:
    """Return a workbook's sheets, or a text split at each delimiter that it may have."""
    raw, file = read_bytes(path), str(path)
    if is_workbook(raw):
        return [(Place(file, name), grid) for name, grid in read_sheets(raw, file, None) if grid]
    lines = split_lines(decode(raw, file)[0])
    return [(Place(file), Grid.of_lines(lines, delimiter)) for delimiter in DELIMITERS]


def _read(place: Place, grid: Grid, top: int, cases: pd.DataFrame) -> dict[str, Floats]:
    key, *headings = grid.row(top)
    units = {}
    for heading in headings:
        match = _HEADING.fullmatch(heading)
        unit = find_unit(match[2].lstrip("/"), "temperature") if match else None
        if not (match and unit) or match[1] in units:
            raise InputError(
                f"{place.at(top + 1)}: '{heading}' needs a name of its own and a unit of "
                "temperature, as in method-1 [degC]."
            )
        units[match[1]] = unit
    used = list(range(1, len(headings) + 1))
    rows = Body(grid, place, np.arange(top + 1, len(grid)), used, len(used) + 1).rows
    names = pd.Index(grid.column(0, rows).to_pylist(), dtype=str)
    wanted = cases[key].astype(str)
    for wrong, cause in (
        (names.duplicated(), "given twice"),
        (~names.isin(wanted), "no valve case"),
    ):
        if wrong.any():
            raise InputError(
                f"{place.at(rows[wrong] + 1)}: {key} '{names[wrong][0]}' is {cause}. Name each "
                "case once, as the valve file does."
            )
    decimal = read_about(((i + 1, grid.text(i)) for i in range(top)), place, About()).decimal
    columns = [Column(headings[j - 1], grid.column(j, rows), largest=1e4) for j in used]
    numbers, _ = read_numbers(columns, rows + 1, place, grid.delimiter, decimal)
    return {
        name: pd.Series(unit.to_si(column.values), names).reindex(wanted).to_numpy()
        for (name, unit), column in zip(units.items(), numbers, strict=True)
    }


def read_predictions(path: Path, cases: pd.DataFrame) -> dict[str, Floats]:
    """In K, case by case. The first column names the cases, as one of their own columns does."""
    for place, grid in read_grids(path):
        for top in np.flatnonzero(grid.filled[:_ROWS_SEARCHED] > 1).tolist():
            if grid.row(top)[0] in cases and grid.filled[top + 1 :].any():
                return _read(place, grid, top, cases)
    raise InputError(
        f"{path} cannot be read as predictions. Its first column must name each case once, as a "
        "column of the valve file does: record,method-1 [degC],method-2 [degC]."
    )
