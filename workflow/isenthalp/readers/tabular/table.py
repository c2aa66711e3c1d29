"""Read the tables of a grid."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from isenthalp.arrays import Ints
from isenthalp.errors import InputError
from isenthalp.readers.readings import QUANTITIES, About, NoTable, Place, Readings, Series
from isenthalp.readers.tabular.about import coverage_factors, entry, read_about
from isenthalp.readers.tabular.body import Body
from isenthalp.readers.tabular.conditions import Conditions
from isenthalp.readers.tabular.grid import SHEET, Grid
from isenthalp.readers.tabular.header import Header, Headers
from isenthalp.readers.tabular.headings import Heading, read_headings
from isenthalp.readers.tabular.matrix import unstacked
from isenthalp.readers.tabular.numbers import Column, Numbers, read_numbers
from isenthalp.readers.tabular.roles import FRACTIONS, Role, Roles, assign
from isenthalp.readers.tabular.titles import check_datum, fluids_named
from isenthalp.units.quantities import bare_unit, find_unit

# In SI, by mole or by mass: far above what any fluid's table holds.
_UPPER_BOUNDS = {"temperature": 1e4, "pressure": 1e10, "density": 3e5, "speed": 3e4, None: 1e3}
_MOST_NAMED = 20  # headings in a message
# The headings that give a program's output away.
_PROGRAMS = {
    "sound spd.": "NIST Chemistry WebBook",
    "density (l, ": "NIST Chemistry WebBook",
    "joule-thom.": "REFPROP",
    "comp. factor": "REFPROP",
}


def _is_own_unit(role: Role, text: str) -> bool:
    dimension = QUANTITIES[role.quantity].dimension
    if role.relative or dimension is None:
        return FRACTIONS.get(text) == role.unit.factor and role.relative
    unit = find_unit(text, dimension)
    return bare_unit(text) == role.unit.text or bool(unit and unit.equals(role.unit))


def _column(grid: Grid, role: Role, rows: Ints, may_hold_text: bool) -> Column:
    bound = 1.0 if role.relative else _UPPER_BOUNDS.get(QUANTITIES[role.quantity].dimension, np.inf)
    cells = grid.column(role.position, rows)
    largest = bound / role.unit.factor
    return Column(role.heading, cells, largest, partial(_is_own_unit, role), may_hold_text)


def _series(role: Role, copies: list[Numbers]) -> Series:
    """Return one column, from its copy in each of the blocks that stand side by side."""
    return Series(
        role.quantity,
        role.heading,
        np.concatenate([copy.values for copy in copies]),
        replace(role.unit, factor=role.unit.factor / role.coverage),
        role.relative,
        role.position,
        {line: fault for copy in copies for line, fault in copy.faults.items()},
    )


def _inline_uncertainty(role: Role, copies: list[Numbers], k: float) -> Series | None:
    """Return the uncertainties of cells such as 49.54(2), divided by the coverage factor k."""
    if all(copy.uncertainties is None for copy in copies):
        return None
    u = [c.values * np.nan if c.uncertainties is None else c.uncertainties for c in copies]
    unit = replace(role.unit, factor=role.unit.factor / k, offset=0.0)
    return Series(role.quantity, f"u in {role.heading}", np.concatenate(u), unit)


def _without_signal_quality(values: list[Series]) -> list[Series]:
    """Beside both T and p, a log's "quality" is that of its signals, and no vapour fraction."""
    given = {series.quantity: np.isfinite(series.numbers) for series in values}
    if not {"quality", "T_in", "p_in"} <= set(given):
        return values
    beside_both = given["quality"] & given["T_in"] & given["p_in"]
    if beside_both.sum() < given["quality"].sum() / 2:
        return values
    return [series for series in values if series.quantity != "quality"]


def _without_ragged(series: Series, lines: Ints, ragged: Ints) -> Series:
    faults = dict.fromkeys(ragged.tolist(), "the row has too many or too few cells")
    numbers = np.where(np.isin(lines, ragged), np.nan, series.numbers)
    return replace(series, numbers=numbers, faults={**series.faults, **faults})


def _extras(grid: Grid, headings: list[Heading], used: list[int], rows: Ints) -> pd.DataFrame:
    columns: dict[str, pd.Series[str]] = {}
    width = len(headings)
    most = int(grid.filled[rows].max())
    # Delimiters in a remark at the end of a row have cut it into several cells.
    is_cut = grid.delimiter != SHEET and width - 1 not in used and most > width
    for j in sorted(set(range(width if is_cut else max(width, most))) - set(used)):
        cells, name = grid.column(j, rows), headings[j].text if j < width else ""
        if is_cut and j == width - 1:
            joint = " " if grid.is_spaced else f"{grid.delimiter} "
            pieces = (grid.column(k, rows) for k in range(j, most))
            cells = pc.utf8_rtrim(pc.binary_join_element_wise(*pieces, joint), joint)
        if name or pc.max(pc.binary_length(cells)).as_py():
            name = f"{name} (column {j + 1})" if name in columns else name or f"column {j + 1}"
            columns[name] = cells.to_pandas()
    return pd.DataFrame(columns, index=pd.RangeIndex(len(rows)))


def _blocks(header: Header, grid: Grid, place: Place) -> list[range]:
    """The columns of each copy of the header: journals set a long table in blocks side by side."""
    texts = [heading.text for heading in header.headings]
    named = [j for j, text in enumerate(texts) if text]
    starts = [j for j in named if texts[j] == texts[named[0]]]
    size = len(named) // len(starts)
    blocks = [range(start, start + size) for start in starts]
    copies = {tuple(texts[block.start : block.stop]) for block in blocks}
    if len(starts) == 1 or size < 2 or len(named) % len(starts) or len(copies) > 1:
        return [range(len(texts))]
    above = header.row - 1
    labels = [] if above < 0 or grid.is_comment[above] or grid.is_spaced else grid.row(above)
    if any(labels[starts[1] :]):
        raise InputError(
            f"{place.at(above + 1)}: blocks side by side, each with a label of its own, may hold "
            "different things. Put them below each other, with a column for what tells them apart."
        )
    return blocks


class _Table:
    """A header and the rows down to the next one."""

    def __init__(self, grid: Grid, place: Place, header: Header, above: Ints, below: Ints) -> None:
        self._grid, self._place, self._header = grid, place, header
        self._above, self._below = above, below
        words = np.concatenate([above, below[~grid.is_data[below]]])
        self._texts = [grid.text(i) for i in words if grid.filled[i]]

    def _roles(self, block: range, conditions: Conditions) -> Roles:
        header = self._header
        headings = [h if j in block else Heading("") for j, h in enumerate(header.headings)]
        try:
            roles = assign(
                headings + conditions.headings, header.ignored, coverage_factors(self._texts)
            )
        except InputError as error:
            raise type(error)(f"{self._place.at(header.row + 1)}: {error}") from None
        roles.values = [role for role in roles.values if role.position < len(headings)]
        return roles

    def _prose_notes(self, body: Body, conditions: Conditions) -> list[str]:
        grid, place = self._grid, self._place
        stray = [
            i + 1
            for i in self._above[grid.is_data[self._above]]
            if not re.search(r"[^\W\d_]{2}", grid.text(i))
        ]
        skipped = [
            i + 1
            for i in body.prose[~grid.is_comment[body.prose]]
            if i not in conditions.rows
            and re.search(r"\w", grid.text(i))
            and not entry(grid.text(i))
        ]
        notes = [f"{place.at(stray)}: numbers above the header; left out."] if stray else []
        return notes + ([f"{place.at(skipped)}: text, not data; left out."] if skipped else [])

    def _numbers(
        self, roles: list[Roles], rows: Ints, decimal: str, is_log: bool
    ) -> tuple[list[Series], list[Series], list[str]]:
        """Return the values, the uncertainties and notes. `roles` has an entry for each block."""
        grid, place, first = self._grid, self._place, roles[0]
        columns = [
            _column(grid, role, rows, is_log or role in block.uncertainties)
            for block in roles
            for role in block.used
        ]
        numbers, notes = read_numbers(columns, rows + 1, place, grid.delimiter, decimal)
        copies = {role: numbers[k :: len(first.used)] for k, role in enumerate(first.used)}
        uncertainties = [_series(role, copies[role]) for role in first.uncertainties]
        coverages = coverage_factors(self._texts)
        k = coverages.pop() if len(coverages) == 1 else 1.0
        for role in first.values:
            if inline := _inline_uncertainty(role, copies[role], k):
                uncertainties.append(inline)
                taken = "a standard uncertainty" if k == 1 else f"expanded, with k = {k:g}"
                notes.append(
                    f"the uncertainty in the cells of '{role.heading}' is taken as {taken}."
                )
        return [_series(role, copies[role]) for role in first.values], uncertainties, notes

    def read(self, about: About) -> Readings:
        grid, place, header = self._grid, self._place, self._header
        conditions = Conditions(grid, place, header, self._above, self._below)
        blocks = _blocks(header, grid, place)
        roles = [self._roles(block, conditions) for block in blocks]
        used = [role.position for block in roles for role in block.used]
        below = np.setdiff1d(self._below, conditions.rows) if conditions.rows else self._below
        is_log = "p_out" in roles[0].quantities
        body = Body(grid, place, below, used, len(header.headings), is_log)
        if not len(body.rows):
            raise NoTable(f"{place.at(header.row + 1)}: no rows of numbers follow the header.")
        worded = np.concatenate([self._above, body.prose])
        prose = [(i + 1, grid.text(i)) for i in worded[grid.filled[worded] > 0].tolist()]
        about = read_about(prose, place, about)

        rows, lines = body.rows, body.rows + 1
        repeated, first = np.tile(np.arange(len(rows)), len(blocks)), roles[0]
        values, uncertainties, notes = self._numbers(roles, rows, about.decimal, is_log)
        series = values + uncertainties
        if len(body.ragged):
            values = [_without_ragged(s, lines[repeated], body.ragged + 1) for s in values]
        if len(blocks) == 1:
            values = _without_signal_quality(values)
            used = [s.position for s in values + uncertainties if s.position is not None]
        values += conditions.series(rows[repeated], body.prose)
        check_datum(prose, values, place)
        titled = fluids_named((line, text) for line, text in prose if line < lines[-1])
        extras = _extras(grid, header.headings, [*used, *header.ignored], rows)
        notes += [
            *first.notes,
            *conditions.notes,
            *body.notes,
            *self._prose_notes(body, conditions),
        ]
        if len(blocks) > 1:
            extras = extras.iloc[repeated].reset_index(drop=True)
            notes.append(f"{len(blocks)} blocks side by side are read as one table.")
        notes = [note if note.startswith(place.file) else f"{place}: {note}" for note in notes]
        part = place.at(header.row + 1).rpartition(", ")[2]
        readings = Readings(
            place, part, lines[repeated], values, uncertainties, extras, about, notes, titled, prose
        )
        if len(blocks) == 1:
            return readings
        return readings.take(np.flatnonzero(np.isfinite([s.numbers for s in series]).any(axis=0)))


def _start_of_titles(grid: Grid, header: Header) -> int:
    """The lines of words directly above a header belong to its table."""
    data = np.flatnonzero(grid.is_data[: header.row])
    start = int(data[-1]) + 1 if len(data) else 0
    # Those that touch the rows above, and are parted from the header, are footnotes of those.
    blank = start + np.flatnonzero(grid.filled[start : header.row] == 0)
    if len(blank) and not any(entry(grid.text(i)) for i in range(start, blank[0])):
        return int(blank[0])
    return start


def _no_header(grid: Grid, place: Place) -> str:
    numbers = np.flatnonzero(grid.is_data)
    if not len(numbers):
        return f"{place}: found no table, since no row has two numbers"
    where = place.at(numbers[0] + 1)
    text = f"{where}: found no table, since no header above it names T or p and a property"
    above = np.flatnonzero(grid.filled[: numbers[0]] > 1)
    headings = read_headings(grid.row(above[-1])[:_MOST_NAMED]) if len(above) else []
    unknown = [f"'{h.text}'" for h in headings if h.text and not h.quantity]
    if unknown and any(heading.unit for heading in headings):
        return f"{text} (not understood: {', '.join(unknown)})"
    return text


def _read_columns(grid: Grid, place: Place, columns: Mapping[str, str]) -> list[Readings]:
    search = Headers(grid, columns)
    found = search.find()
    if not found:
        raise NoTable(
            f"{_no_header(grid, place)}. It needs a header such as T [K],p [MPa],rho [kg/m3] "
            "with rows of numbers below it. If the file names no columns, or in other words, map "
            "them under `columns` in the config."
        )
    search.check_mapping(place)
    # A header that is only repeated, as on each page of a report, starts no new table.
    headers, starts, taken = found[:1], [0], np.zeros(len(grid), bool)
    for header in found:
        taken[header.rows] = True
        if header is not found[0]:
            start = _start_of_titles(grid, header)
            has_titles = any(entry(grid.text(i)) for i in range(start, header.row))
            if has_titles or header.headings != headers[-1].headings:
                headers.append(header)
                starts.append(start)
    about, tables = About(), []
    for mark, program in _PROGRAMS.items():
        if any(heading.text.lower().startswith(mark) for heading in headers[0].headings):
            source = f"{program}, computed from an equation of state; not measured"
            about = About(kind="reference", source=source)
    for header, start, end in zip(headers, starts, [*starts[1:], len(grid)], strict=True):
        above, below = np.arange(start, header.row), np.arange(header.row, end)
        tables.append(_Table(grid, place, header, above, below[~taken[below]]).read(about))
        about = tables[-1].about
    return tables


def read_matrix(grid: Grid, place: Place, columns: Mapping[str, str]) -> list[Readings]:
    """Return the tables of isobars or isotherms that stand side by side, if the grid has any."""
    if not (found := unstacked(grid, place)):
        return []
    line_of = np.array([0, *found[1].origins])
    return [
        replace(
            table,
            place=place,
            lines=line_of[table.lines],
            titled={int(line_of[row]): fluid for row, fluid in table.titled.items()},
        )
        for table in _read_columns(*found, columns)
    ]


def read_tables(grid: Grid, place: Place, columns: Mapping[str, str]) -> list[Readings]:
    try:
        tables = _read_columns(grid, place, columns)
    except InputError:
        if tables := read_matrix(grid, place, columns):
            return tables
        raise
    # Columns of one quantity may stand under labels that tell them apart.
    is_repeated = any(len(table.quantities) < len(table.values) for table in tables)
    return (is_repeated and read_matrix(grid, place, columns)) or tables
