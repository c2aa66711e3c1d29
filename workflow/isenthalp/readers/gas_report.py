"""Read a chromatograph's report: a row for each component, and a column of amounts."""

import re
from contextlib import suppress
from pathlib import Path

from isenthalp.errors import InputError
from isenthalp.readers.predictions import read_grids
from isenthalp.readers.readings import Place
from isenthalp.readers.tabular.grid import Grid
from isenthalp.readers.tabular.numbers import is_missing
from isenthalp.typeset import tidy
from isenthalp.units.analyses import entry_name, is_usual_entry
from isenthalp.units.fluid_labels import is_compound

_ROWS_SEARCHED = 100
_BY_MOLE = re.compile(r"(?i)(?<![a-z/])mol(?!.*(w|mass))")
_BY_MASS = re.compile(r"(?i)(mass|wt|weight)\W*(%|frac|percent)|% ?(mass|wt)")
_AMOUNT = re.compile(r"(\d*[.,]?\d+(?:[eE][-+]?\d+)?) ?(?:%|(ppm))?")


def _entry(label: str) -> str:
    """Return the entry of "Methane", "Hexanes Plus" or "Methane (C1)"; "" if it is none."""
    for name in (label, re.sub(r" ?\(.*\)$|, \w+\+?$", "", label)):
        with suppress(InputError):
            if is_usual_entry(name) or is_compound(name):
                return entry_name(name)
    return ""


def _analysis(place: Place, grid: Grid, top: int, column: int, basis: str) -> str:
    """Return the rows below the header, down to their total; "" if none is a component's."""
    rows = [(i, list(map(tidy, grid.row(i)))) for i in range(top + 1, len(grid))[:_ROWS_SEARCHED]]
    places = [j for _, row in rows for j, cell in enumerate(row) if _entry(cell)]
    amounts: dict[str, tuple[float, str]] = {}
    for i, row in rows if places else []:
        label, cell = ((row + [""] * (column + places[0] + 1))[j] for j in (places[0], column))
        if re.match(r"(?i)total|sum", label or "".join(row)):
            break
        if (
            grid.is_comment[i]
            or is_missing(cell)
            or re.fullmatch(r"<.*|[0.,]+|\W*(mol)?%\W*", cell)
        ):
            continue  # a remark, a unit, or a component that was not detected
        name, amount = _entry(label), _AMOUNT.fullmatch(cell)
        if not (name and amount) or name in amounts:
            raise InputError(
                f"{place.at(i + 1)}: '{label}' is no known component with its amount, or is given "
                "twice. Name its isomer, or add it to a cut such as C6+. Rows below one named "
                "Total are not read."
            )
        is_trace = amount[2] or "ppm" in " ".join(row[column + 1 : column + 2]).lower()
        amounts[name] = float(amount[1].replace(",", ".")), "ppm" if is_trace else ""
    usual = "%" if sum(x for x, unit in amounts.values() if not unit) > 1.5 else ""
    return ";".join(f"{name}={x} {basis}{unit or usual}" for name, (x, unit) in amounts.items())


def read_gas_report(path: Path) -> str:
    """Return the analysis as "Methane=94.9 mol%;…", or "" if the file is no such report."""
    for place, grid in read_grids(path):
        for top in range(len(grid))[:_ROWS_SEARCHED]:
            header = grid.row(top)
            for pattern, basis in ((_BY_MOLE, "mol"), (_BY_MASS, "mass")):
                columns = [
                    j for j, text in enumerate(header) if header[1:] and pattern.search(text)
                ]
                columns.sort(key=lambda j: not re.search(r"(?i)\bnorm", header[j]))  # not the raw
                if columns and (analysis := _analysis(place, grid, top, columns[0], basis)):
                    return analysis
    return ""
