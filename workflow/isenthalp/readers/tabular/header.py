"""Find the headers in a grid, with the rows of units below them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from isenthalp.errors import InputError, suggestion
from isenthalp.readers.readings import AT_STATE, QUANTITIES, Place
from isenthalp.readers.tabular.grid import COMMENT, Grid
from isenthalp.readers.tabular.headings import Heading, meanings, read_heading, read_headings
from isenthalp.units.quantities import bare_unit, is_unit
from isenthalp.units.spelling import split_number, tidy

IGNORE = "ignore"
_ROWS_SEARCHED = 40  # above a run of numbers
_MOST_COLUMNS = 2000
_MOST_WORDS = 6  # of one heading
_RELATIVE_UNITS = ("%", "ppm")


@dataclass(frozen=True)
class Header:
    """`rows` are those that it takes up; a file with no header has none."""

    headings: list[Heading]
    rows: list[int]
    first_data: int
    ignored: set[int] = field(default_factory=set)

    @property
    def row(self) -> int:
        return self.rows[0] if self.rows else self.first_data

    @property
    def understood(self) -> int:
        return sum(heading.unit is not None for heading in self.headings)


def _is_unit(cell: str) -> bool:
    return bare_unit(cell) in _RELATIVE_UNITS or is_unit(cell.lstrip("/"))


def _has_name_and_unit(text: str) -> bool:
    heading = read_heading(text)
    if heading.unit or not heading.uncertainty:
        return heading.unit is not None
    return _is_unit(heading.uncertainty.unit)


def _bracketed(tokens: list[str]) -> list[str]:
    """Join the pieces that spaces inside brackets, or around a slash, have cut."""
    joined: list[str] = []
    for token in tokens:
        last = joined[-1] if joined else ""
        unclosed = len(re.findall(r"[(\[]", last)) > len(re.findall(r"[)\]]", last))
        if joined and (unclosed or last.endswith("/") or token.startswith("/")):
            joined[-1] += f" {token}"
        else:
            joined.append(token)
    return joined


def _regroup(tokens: list[str], joint: str) -> list[str]:
    """Headings from the pieces that the delimiter has cut them into."""
    tokens, cells = _bracketed(tokens), list[str]()
    while tokens:
        counts = range(min(len(tokens), _MOST_WORDS), 1, -1)
        # A piece that is a whole heading itself, such as Z, starts the next one.
        whole = (
            n
            for n in counts
            if _has_name_and_unit(joint.join(tokens[:n]))
            and not any(
                _has_name_and_unit(joint.join(tokens[:k])) and _has_name_and_unit(tokens[k])
                for k in range(1, n)
            )
        )
        count = next(whole, 1)
        cell, tokens = joint.join(tokens[:count]), tokens[count:]
        if cells and cell.startswith(("[", "(")):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def _with_names_joined(cells: list[str]) -> list[str]:
    """Join the words of a name such as "speed of sound", whose unit stands in the row below."""
    joined = []
    while cells:
        counts = range(min(len(cells), _MOST_WORDS), 1, -1)
        count = next((n for n in counts if meanings("".join(cells[:n]).lower())), 1)
        joined.append(" ".join(cells[:count]))
        cells = cells[count:]
    return joined


def _cells(grid: Grid, i: int, width: int) -> list[str]:
    """A header's cells. `width` is that of the numbers below it."""
    cells = grid.row(i)
    if grid.is_comment[i] and cells[0] != "#":
        cells[0] = COMMENT.sub("", cells[0], count=1)
    if not grid.is_spaced:
        cut = grid.delimiter == "," and len(cells) > width and any(map(_is_unit, cells[1:]))
        return _regroup(cells, ", ") if cut and len(_regroup(cells, ", ")) == width else cells
    text = grid.text(i)
    text = COMMENT.sub("", text, count=1) if grid.is_comment[i] else text
    cells = [cell for cell in cells if cell and not COMMENT.fullmatch(cell)]
    if '"' in text:
        return cells
    aligned = re.split(r"\s{2,}|\t", text)
    if len(aligned) == width:
        return aligned
    cells = _regroup(text.split(), " ")
    return _with_names_joined(cells) if len(cells) > width else cells


def with_unit(cell: str, unit: str) -> str:
    symbol, equals, rest = unit.partition("=")
    if not _is_unit(unit) and _has_name_and_unit(
        restated := f"{symbol} [{rest}]" if equals else unit
    ):
        return restated  # the cell below names the quantity again, as in "Cp=kJ/kgK"
    unit = bare_unit(unit.lstrip("/ "))
    own = read_heading(cell)
    stated = (own.unit and own.unit.text, own.uncertainty and own.uncertainty.unit)
    is_repeated = unit in stated or (unit in _RELATIVE_UNITS and unit in cell)
    return cell if unit in ("", "-") or is_repeated else f"{cell} [{unit}]"


def _with_units(cells: list[str], grid: Grid, i: int) -> list[str] | None:
    """The headings joined with row i, if that is a row of units."""
    units = grid.row(i)
    if grid.is_comment[i]:
        units[0] = COMMENT.sub("", units[0], count=1)
    if grid.is_spaced:
        aligned = re.split(r"\s{2,}|\t", grid.text(i).lstrip("# "))
        units = aligned if len(aligned) == len(cells) else _bracketed(list(filter(None, units)))
    is_condition = re.search(r"= ?[-+−]?[\d.]", grid.text(i))
    if is_condition or len(units) > len(cells) or not any(map(_is_unit, units)):
        return None
    if not grid.is_spaced or len(units) == len(cells):
        units += [""] * (len(cells) - len(units))
        return [with_unit(cell, unit) for cell, unit in zip(cells, units, strict=True)]
    # Spaces do not show which columns have no unit: each unit goes to the next that it suits.
    joined = []
    for cell in cells:
        suits = (
            units and not _has_name_and_unit(cell) and _has_name_and_unit(with_unit(cell, units[0]))
        )
        joined.append(with_unit(cell, units.pop(0)) if suits else cell)
    return None if units else joined


def _with_units_of_cells(cells: list[str], numbers: list[str]) -> list[str]:
    """For a table that writes "300 K" under T."""
    joined = list(cells)
    for j, (cell, number) in enumerate(zip(cells, numbers, strict=False)):
        unit = (split_number(number) or ("", ""))[1]
        if (
            unit
            and _is_unit(unit)
            and not _has_name_and_unit(cell)
            and _has_name_and_unit(with_unit(cell, unit))
        ):
            joined[j] = with_unit(cell, unit)
    return joined


def _same(first: str, second: str) -> bool:
    return tidy(first).casefold() == tidy(second).casefold()


def _mapped(cell: str, meaning: str) -> Heading:
    """The config gives a whole heading, or only the name or the unit that the file's lacks."""
    given, own = read_heading(meaning), read_heading(cell)
    if _has_name_and_unit(meaning):
        return given
    if _is_unit(meaning) and _has_name_and_unit(with_unit(own.quantity or cell, meaning)):
        return read_heading(with_unit(own.quantity or cell, meaning))
    unit = re.search(r"\[.*\]|\(.*\)|/.*", cell)
    return read_heading(with_unit(meaning, unit[0])) if unit else given


def check_meaning(meaning: str) -> str:
    """Refuse what the config cannot map a column to."""
    heading = read_heading(meaning)
    is_name = heading.uncertainty or meanings(re.sub(r"[\W_]", "", meaning.lower()))
    if heading.problem and not is_name:
        raise InputError(f"in '{meaning}', {heading.problem}")
    if not (heading.quantity or heading.uncertainty or _is_unit(meaning) or _same(meaning, IGNORE)):
        raise InputError(
            f"'{meaning}' is no quantity or unit. Map the file's heading, or a column's number, "
            f"to a heading such as T [degC], or to {IGNORE}."
        )
    return meaning


def _positions(key: str, names: list[str], cells: list[str]) -> list[int]:
    if key.isdecimal():
        return [int(key) - 1] if 0 < int(key) <= len(cells) else []
    exact = [j for j, cell in enumerate(cells) if key in (cell, names[j])]
    return exact or [j for j, cell in enumerate(cells) if _same(key, cell) or _same(key, names[j])]


def _header(
    names: list[str], cells: list[str], rows: list[int], first: int, columns: Mapping[str, str]
) -> Header:
    headings, ignored = read_headings(cells), set()
    for key, meaning in columns.items():
        for j in _positions(key, names, cells):
            if _same(meaning, IGNORE):
                headings[j] = Heading(cells[j])
                ignored.add(j)
            else:
                headings[j] = _mapped(cells[j], meaning)
    return Header(headings, rows, first, ignored)


def _is_header(headings: list[Heading]) -> bool:
    named = {heading.quantity for heading in headings if heading.quantity}
    states = [q for q in named if QUANTITIES[q].dimension in ("temperature", "pressure")]
    # Papers set a mixture's rows under lines such as "T = 300 K".
    is_mixture = any(re.fullmatch(r"[xw](\d|_\w+|\(.+\))", heading.text) for heading in headings)
    has_property = any(heading.unit and heading.quantity in AT_STATE for heading in headings)
    return (len(named - {"quality"}) > 1 and bool(states)) or (is_mixture and has_property)


class Headers:
    """The search for a grid's headers. `columns` is the config's mapping."""

    def __init__(self, grid: Grid, columns: Mapping[str, str]) -> None:
        self._grid, self._columns = grid, columns
        self._by_name = {key: value for key, value in columns.items() if not key.isdecimal()}
        self._matched: set[str] = set()
        self._names: list[str] = []

    def _runs(self) -> Iterator[tuple[list[int], int]]:
        """Each run of rows of words, and the row of numbers that follows it."""
        rows = np.flatnonzero(self._grid.filled > 0)
        data = self._grid.is_data[rows]
        for end in (np.flatnonzero(data[1:] & ~data[:-1]) + 1).tolist():
            start = end - 1
            while start > max(end - _ROWS_SEARCHED, 0) and not data[start - 1]:
                start -= 1
            yield rows[start:end].tolist(), int(rows[end])

    def _candidate(self, run: list[int], first: int) -> tuple[Header, list[str], list[str]] | None:
        grid = self._grid
        if not 1 < grid.filled[run[0]] <= _MOST_COLUMNS:
            return None
        names = cells = _cells(grid, run[0], int(grid.filled[first]))
        rows = run[:1]
        if len(run) > 1 and (joined := _with_units(names, grid, run[1])):
            cells, rows = joined, run[:2]
        cells = _with_units_of_cells(cells, grid.row(first))
        if not _is_header(_header(names, cells, rows, first, self._by_name).headings):
            return None
        return _header(names, cells, rows, first, self._columns), names, cells

    def _best(self, run: list[int], first: int) -> Header | None:
        candidates = filter(None, (self._candidate(run[k:], first) for k in range(len(run))))
        ranked = []
        for header, names, cells in candidates:
            commented = self._grid.is_comment[header.row] and names[0] != "#"
            fits = len(cells) == self._grid.filled[first]
            # Prose names quantities too, but seldom with units or one to a column.
            if header.understood > 1 or fits or not (commented or self._grid.is_spaced):
                rank = (not commented, header.understood, header.row)
                ranked.append((rank, header, names, cells))
        if not ranked:
            return None
        _, header, names, cells = max(ranked, key=lambda entry: entry[0])
        self._matched |= {key for key in self._columns if _positions(key, names, cells)}
        self._names += names
        return header

    def _from_positions(self) -> list[Header]:
        """For a file that names no columns."""
        grid, positions = self._grid, [int(key) for key in self._columns if key.isdecimal()]
        for first in np.flatnonzero(grid.is_data)[:_ROWS_SEARCHED].tolist():
            numbers = grid.row(first)
            read = [j for j in positions if not _same(self._columns.get(str(j), ""), IGNORE)]
            if read and all(0 < j <= len(numbers) and split_number(numbers[j - 1]) for j in read):
                cells = [f"column {j + 1}" for j in range(len(numbers))]
                self._matched |= {key for key in self._columns if _positions(key, cells, cells)}
                return [_header(cells, cells, [], first, self._columns)]
        return []

    def find(self) -> list[Header]:
        """In the grid's order."""
        found = list(filter(None, (self._best(run, first) for run, first in self._runs())))
        return found or self._from_positions()

    def check_mapping(self, place: Place) -> None:
        """After `find`: a key that matches no column would leave a wrong unit in force."""
        for key in self._columns:
            if key not in self._matched:
                hint = suggestion(key, self._names) or " Use a heading or a column's number."
                if place.sheet:
                    hint += " To map one sheet only, name it under `sheet`."
                raise InputError(f"{place} has no column '{key}', which `columns` maps.{hint}")
