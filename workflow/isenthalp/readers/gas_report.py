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
from isenthalp.units.quantities import lone_number

_ROWS_SEARCHED = 100
_BY_MOLE = re.compile(r"(?i)(?<![a-z/])mol(?!.*(w|mass))")
_BY_MASS = re.compile(r"(?i)(mass|wt|weight)\W*(%|frac|percent)|% ?(mass|wt)")
_IN_PPM = re.compile(
    r"(?i)(\W|amount|conc(entration)?|mol|mass|wt|vol)*ppm[vw]?(\W|mol|mass|wt|vol)*"
)
_PPM_BY_MASS = re.compile(r"(?i)ppmw|mass|wt")
_LEAST_TOTAL = 0.9  # times the sum of the rows above it, which need not be normalised alike
_AMOUNT = re.compile(r"(\d*[.,]?\d+(?:[eE][-+]?\d+)?) ?(?:%|(ppm))?")


def _entry(label: str) -> str:
    """Return the entry of "Methane", "Hexanes Plus" or "Methane (C1)"; "" if it is none."""
    for name in (label, re.sub(r" ?\(.*\)$|, \w+\+?$", "", label)):
        with suppress(InputError):
            if is_usual_entry(name) or is_compound(name):
                return entry_name(name)
    return ""


def _is_absent(cell: str) -> bool:
    """Whether the cell is empty or a unit, or says that the component was not detected."""
    return is_missing(cell) or bool(re.fullmatch(r"<.*|[0.,]+|\W*(mol)?%\W*", cell))


def _is_total(label: str, cell: str, so_far: float) -> bool:
    """The analysis ends at its total, but not at a part such as "Total sulfur"."""
    amount = _AMOUNT.fullmatch(cell)
    is_part = amount and float(amount[1].replace(",", ".")) < _LEAST_TOTAL * so_far
    return bool(re.match(r"(?i)total|sum", label)) and not is_part


def _analysis(place: Place, grid: Grid, top: int, column: int, basis: str) -> str:
    """Return the rows below the header, down to their total; "" if none is a component's."""
    header = grid.row(top)
    rows = [(i, list(map(tidy, grid.row(i)))) for i in range(top + 1, len(grid))[:_ROWS_SEARCHED]]
    names_at = next((j for _, row in rows for j, cell in enumerate(row) if _entry(cell)), None)
    if names_at is None:
        return ""
    in_ppm = [j for j, text in enumerate(header) if _IN_PPM.fullmatch(text)]
    main: dict[str, float] = {}
    traces: dict[str, str] = {}
    for i, row in rows:
        row += [""] * (len(header) + names_at + 1)
        # A trace may stand in a column of its own, or have its unit in the next cell.
        j = next((j for j in (column, *in_ppm) if not _is_absent(row[j])), None)
        label = row[names_at]
        if _is_total(label or "".join(row), row[column], sum(main.values())):
            break
        if grid.is_comment[i] or j is None:
            continue
        name, amount = _entry(label), _AMOUNT.fullmatch(row[j])
        if not (name and amount) or name in main or name in traces:
            raise InputError(
                f"{place.at(i + 1)}: '{label}' is no known component with its amount, or is given "
                "twice. Name its isomer, or add it to a cut such as C6+. Rows below one named "
                "Total are not read."
            )
        if amount[2] or j in in_ppm or "ppm" in row[j + 1].lower():
            by_mass = j in in_ppm and _PPM_BY_MASS.search(header[j])
            traces[name] = f"{lone_number(amount[1])} {'mass' if by_mass else basis}ppm"
        else:
            main[name] = float(amount[1].replace(",", "."))
    unit = basis + "%" * (sum(main.values()) > 1.5)
    amounts = {name: f"{x} {unit}" for name, x in main.items()} | traces
    return ";".join(f"{name}={amount}" for name, amount in amounts.items())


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
