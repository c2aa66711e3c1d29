"""Tables for a paper: chosen properties, rounded by their expanded uncertainty U = k·u."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isenthalp.arrays import blocks
from isenthalp.errors import InputError
from isenthalp.export import latex
from isenthalp.export.rounding import as_text, rounded
from isenthalp.export.spreadsheet import write_csv, write_workbook
from isenthalp.export.tables import Choice, Rows, about_sheet, read_columns, read_rows
from isenthalp.export.units import heading, symbol_of, unit_of
from isenthalp.formats.columns import COLUMNS
from isenthalp.publish.read import Results
from isenthalp.words import listed

Cell = tuple[Decimal | None, Decimal | None]  # a value and its U
Show = Callable[[Decimal | None], Any]

MU = "mu_JT_K_per_Pa"
_ON_A_GRID = ("recommended", "tables", "sound")
_MOST_ROWS = 100_000
# With these reasons a state lies among the data, and only μJT need be too uncertain.
_JUDGED_BY_OWN_U = ("uncertain", "uncertain_cp", "no_cp")
_LARGEST_OWN_U = 0.1  # relative, as for μJT
_CELLS_IN_A_LINE = 4  # of a LaTeX table, each with its U
_PLAIN_POWERS = range(-2, 5)  # of ten, at which a LaTeX column needs no common factor
_NO_VALUE = "--"


def _uncertainty(frame: pd.DataFrame, name: str) -> "pd.Series[float]":
    """Both densities have the same relative u, and the tables state it for the molar one."""
    molar = "rho_mol_per_m3"
    if name == "rho_kg_per_m3" and f"u_{molar}" in frame:
        return frame[f"u_{molar}"] * frame[name] / frame[molar]
    return frame.get(f"u_{name}", frame[name] * np.nan)


def _cells(frame: pd.DataFrame, name: str, coverage: float) -> list[Cell]:
    """Empty where the value should not be used."""
    values, u = frame[name].astype(float), _uncertainty(frame, name).astype(float)
    is_usable = frame["status"] == "ok"
    if name != MU and "reason" in frame:
        is_usable |= frame["reason"].isin(_JUDGED_BY_OWN_U) & (u < _LARGEST_OWN_U * values.abs())
    return list(map(rounded, values.where(is_usable), coverage * u))


def _common_power(cells: "pd.Series[Any]") -> int:
    powers = [value.adjusted() for value, _ in cells if value]
    middle = int(np.median(powers)) if powers else 0
    return 0 if middle in _PLAIN_POWERS else middle


def _in_latex(cell: Cell, power: int) -> str:
    numbers = [f"{number.scaleb(-power):f}" for number in cell if number is not None]
    return "$" + r" \pm ".join(numbers) + "$" if numbers else _NO_VALUE


def _short(number: float) -> str:
    return f"{number:.10g}"


@dataclass(frozen=True)
class Manuscript:
    rows: Rows
    columns: list[str]
    units: dict[str, str]
    coverage: float
    as_matrix: bool

    def _parts(self) -> Iterator[tuple[str, str, pd.DataFrame]]:
        """Each table's fluid, its models, and its states with a `Cell` for each property."""
        frame = self.rows.frame
        by = ["fluid"] if self.rows.layout == "recommended" else ["fluid", "eos"]
        for _, part in frame.groupby(by, sort=False):
            cells = {name: _cells(part, name, self.coverage) for name in self.columns}
            states = pd.DataFrame(
                {name: list(part[name]) for name in ("T_K", "p_Pa", "eos")} | cells
            )
            yield part["fluid"].iloc[0], listed(list(part["eos"].unique())), states

    def _matrix(self, states: pd.DataFrame, name: str) -> pd.DataFrame:
        """Temperatures down, and pressures across."""
        matrix = states.pivot(index="T_K", columns="p_Pa", values=name)
        return matrix.map(lambda cell: cell if isinstance(cell, tuple) else (None, None))

    def _headings(self, name: str) -> tuple[str, str]:
        unit = unit_of(name, self.units)
        expanded = f"U({symbol_of(name)})" + (f" [{unit}]" if unit else "")
        return heading(name, self.units), f"{expanded} (k = {self.coverage:g})"

    def _frames(self, name: str, show: Show) -> Iterator[pd.DataFrame]:
        """A property's matrices: of each fluid and model the values, and then their U."""
        for fluid, models, states in self._parts():
            matrix = self._matrix(states, name)
            for side, label in enumerate(self._headings(name)):
                if side and not any(U for _, U in states[name]):
                    continue
                cells = {
                    f"{_short(p)} {unit_of('p_Pa', self.units)}": [
                        show(cell[side]) for cell in matrix[p]
                    ]
                    for p in matrix.columns.to_numpy()
                }
                left = {"fluid": fluid, "eos": models, "quantity": label}
                yield pd.DataFrame(left | {heading("T_K", self.units): matrix.index} | cells)

    def _list(self, show: Show) -> Iterator[pd.DataFrame]:
        for fluid, _, states in self._parts():
            table = {"fluid": fluid, "eos": states["eos"]}
            table |= {heading(name, self.units): states[name] for name in ("T_K", "p_Pa")}
            for name in self.columns:
                for side, label in enumerate(self._headings(name)):
                    table[label] = [show(cell[side]) for cell in states[name]]
            yield pd.DataFrame(table)

    def _sheets(self, show: Show) -> dict[str, pd.DataFrame]:
        if not self.as_matrix:
            return {"table": pd.concat(self._list(show), ignore_index=True)}
        return {
            name: pd.concat(self._frames(name, show), ignore_index=True) for name in self.columns
        }

    def _explanation(self, has_U: bool = True) -> str:
        if not has_U:
            return "No uncertainty is stated."
        return f"Uncertainties are expanded, with the coverage factor k = {self.coverage:g}."

    def _caption(self, fluid: str, models: str, states: pd.DataFrame, names: list[str]) -> str:
        cells = [cell for name in names for cell in states[name]]
        what = COLUMNS[names[0]].description.partition(";")[0] if len(names) == 1 else "Properties"
        text = f"{what} of {fluid}, computed by Isenthalp (model: {models}). "
        text += self._explanation(any(U for _, U in cells))
        has_gaps = any(value is None for value, _ in cells)
        return latex.plain(text + " A dash marks a state with no reliable value." * has_gaps)

    def _in_latex(self) -> Iterator[str]:
        T, p = (latex.quantity(name[0], unit_of(name, self.units)) for name in ("T_K", "p_Pa"))
        for fluid, models, states in self._parts():
            powers = {name: _common_power(states[name]) for name in self.columns}
            labels = {
                name: latex.quantity(symbol_of(name), unit_of(name, self.units), power)
                for name, power in powers.items()
            }
            for name in self.columns if self.as_matrix else ():
                matrix, caption = (
                    self._matrix(states, name),
                    self._caption(fluid, models, states, [name]),
                )
                for some in blocks(matrix.shape[1], _CELLS_IN_A_LINE):
                    part = matrix.iloc[:, some]
                    lines = [
                        [f"${_short(at)}$", *(_in_latex(cell, powers[name]) for cell in cells)]
                        for at, *cells in part.itertuples()
                    ]
                    head = [T, *(f"${_short(at)}$" for at in part.columns.to_numpy())]
                    yield latex.table(caption, head, lines, f"{labels[name]}, at {p} of")
            for some in () if self.as_matrix else blocks(len(self.columns), _CELLS_IN_A_LINE):
                names = self.columns[some]
                lines = [
                    [f"${_short(row['T_K'])}$", f"${_short(row['p_Pa'])}$"]
                    + [_in_latex(row[name], powers[name]) for name in names]
                    for row in states.to_dict("records")
                ]
                caption = self._caption(fluid, models, states, names)
                yield latex.table(caption, [T, p, *map(labels.__getitem__, names)], lines)

    def write(self, path: Path) -> str:
        """Write a CSV file, a workbook or LaTeX, and return a line that says what it holds."""
        frame, _, notes = self.rows
        if not 0 < len(frame) <= _MOST_ROWS:
            raise InputError(
                f"a table for a paper takes 1 to {_MOST_ROWS:,} rows, and these are "
                f"{len(frame):,}. Choose with --fluid, --eos and --isobar."
            )
        if path.suffix.lower() == ".tex":
            latex.write_latex(path, self._in_latex(), (f"{kind}: {text}" for kind, text in notes))
        elif path.suffix.lower() == ".csv":
            write_csv(path, pd.concat(self._sheets(as_text).values()), for_people=True)
        else:
            sheets = self._sheets(lambda number: np.nan if number is None else float(number))
            headings = {name: heading(name, self.units) for name in ("T_K", "p_Pa", *self.columns)}
            about = about_sheet(headings, self.units, [("U", self._explanation()), *notes])
            write_workbook(path, sheets | {"about": about})
        cells = [cell for name in self.columns for cell in _cells(frame, name, self.coverage)]
        empty = sum(value is None for value, _ in cells)
        gaps = f" {empty:,} are left empty, as flagged or too uncertain." if empty else ""
        explanation = self._explanation(any(U for _, U in cells))
        return (
            f"Wrote {len(cells) - empty:,} of {len(cells):,} values to {path}. {explanation}{gaps}"
        )


def manuscript(
    results: Results, choice: Choice, units: dict[str, str], coverage: float, as_matrix: bool
) -> Manuscript:
    """Of the chosen rows and properties; by default, of μJT."""
    if choice.kind not in _ON_A_GRID:
        raise InputError(
            f"a rounded table is made of {listed(list(_ON_A_GRID))}, not of {choice.kind}. Write "
            "a .csv or .xlsx file, without --matrix and --coverage."
        )
    rows = read_rows(results, choice, units)
    columns = read_columns(choice.columns or [MU], rows)
    columns = [name for name in columns if name not in ("T_K", "p_Pa")] or [MU]
    return Manuscript(rows, columns, units, coverage, as_matrix)
