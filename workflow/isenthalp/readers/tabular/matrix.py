"""Rearrange isobars, isotherms or other series that stand side by side into one long table.

Two layouts are read. In each, any two of T, p, a composition and the compound may be the axes:

            p = 1 MPa             p = 2 MPa                 Density, kg/m3
    T/K     rho/(kg/m3)  w/(m/s)  rho/(kg/m3)  w/(m/s)      T/K \\ p/MPa   1      2
    300     …            …        …            …            300           …      …
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from isenthalp.errors import InputError
from isenthalp.readers.readings import AT_STATE, Place
from isenthalp.readers.tabular.about import entry
from isenthalp.readers.tabular.grid import Grid
from isenthalp.readers.tabular.header import with_unit
from isenthalp.readers.tabular.headings import read_heading
from isenthalp.readers.tabular.numbers import is_missing
from isenthalp.units.fluid_labels import is_compound
from isenthalp.units.quantities import bare_unit, find_unit
from isenthalp.units.spelling import split_number, tidy

_MOST_ROWS = 5000  # such tables are printed ones
_MOST_HEADER_ROWS = 4
_MOST_TITLES = 8
_MOST_WORDS = 8  # of a heading inside a title
# "5 MPa", "p = 0.2 MPa (-25.4 C)", "p/MPa = 5", "rho [kg/m3] at 5 MPa", "rho [kg/m3] (5 MPa)"
_LABEL = re.compile(
    r"(?:(?P<property>.+?)(?: (?i:at) | ?@ ?|, | \())??"
    r"(?:(?P<symbol>[pPtT](?:[ /\[(][^=]*)?) ?= ?)?"
    r"(?P<number>[-+]?\d[\d.,]*) ?(?P<unit>[^\d\s()][^\s()]*(?: [CF])?(?:\([ag]\))?)?"
    r"(?: ?\(.*\))?\)?"
)
_FRACTION = r"(?i:[xw] ?_?\d|[xw] ?\([^=]+\)|[xw]_[^=]+?|(?:mole|mass) fraction[^=]*?)"
_FRACTION_LABEL = re.compile(
    rf"(?:(?P<property>.+?)(?: (?i:at) | ?@ ?|, | \())??(?P<symbol>{_FRACTION}) ?= ?"
    r"(?P<number>\d[\d.,]*) ?(?P<unit>%)?\)?"
)
_CORNER = re.compile(r" ?\\ ?| vs\.? | against ")


class _Label(NamedTuple):
    """The state that one block of columns is at."""

    column: int
    heading: str  # such as "p [MPa]"
    value: str
    property: str = ""


def _state(text: str) -> str | None:
    """Return the axis that a heading names: T, p, x or fluid."""
    if text == "fluid" or re.fullmatch(rf"(?:{_FRACTION})(?: \[%\])?", tidy(text)):
        return "fluid" if text == "fluid" else "x"
    heading = read_heading(text)
    return heading.quantity if heading.unit and heading.quantity in ("T", "p") else None


def _corner(text: str) -> list[str]:
    """Return the headings in a cell such as "T/K \\ p/MPa", which may give only their units."""
    parts = _CORNER.split(text)
    named = [[part, f"T [{bare_unit(part)}]", f"p [{bare_unit(part)}]"] for part in parts]
    return [next(filter(_state, each), each[0]) for each in named] if parts[1:] else parts


def _is_property(text: str) -> bool:
    heading = read_heading(text)
    return bool(heading.unit) and heading.quantity in AT_STATE


def _label(column: int, cell: str) -> _Label | None:
    match = _FRACTION_LABEL.fullmatch(tidy(cell)[:200]) or _LABEL.fullmatch(tidy(cell)[:200])
    if not match or (match["property"] and not _is_property(match["property"])):
        return None
    symbol, unit = (match["symbol"] or "").strip(), match["unit"] or ""
    symbol = symbol or ("p" if find_unit(unit, "pressure") else "T")
    heading = with_unit(symbol, unit)
    if not _state(heading):
        return None
    return _Label(column, heading, match["number"], match["property"] or "")


def _bare_labels(rows: list[list[str]], i: int) -> list[_Label]:
    """Return the numbers of row i, if a corner or a heading above them says what they are."""
    first, *numbers = rows[i]
    parts = [split_number(cell) for cell in numbers]
    is_corner = not first or _state(_corner(first)[0])
    if not (is_corner and all(part and not part[1] for part in parts)):
        return []
    above, below = rows[i - 1] if i else [], rows[i + 1] if i + 1 < len(rows) else []
    if not first and sum(map(bool, above)) > 2:  # a header, over a row that lacks its first cell
        return []
    # The heading of the first column is the lowest one in it, or the first half of a corner.
    ordered = [*below[:1], *_corner(first), *above]
    own = next(filter(None, map(_state, ordered)), None)
    across = next((text for text in ordered if _state(text) not in (None, own)), "")
    return [_Label(j, across, cell) for j, cell in enumerate(numbers, 1) if across]


def _compound_labels(row: list[str], below: list[str]) -> list[_Label]:
    """Return the compounds that head the columns, if most are known ones."""
    if not (any(map(_state, row)) or not row[0]) or any(map(_is_property, row)):
        return []
    names = {
        j: cell for j, cell in enumerate(row) if cell.strip("0123456789.,") and not _state(cell)
    }
    texts = [j for j, cell in enumerate(below) if cell.isalpha() and not is_missing(cell)]
    names = {j: cell for j, cell in names.items() if j not in texts or is_compound(cell)}
    is_named = 2 * sum(map(is_compound, names.values())) >= len(names)
    return [_Label(j, "fluid", cell) for j, cell in names.items() if is_named]


def _labels(rows: list[list[str]], i: int) -> list[_Label]:
    if len(rows[i]) < 3:
        return []
    labels = list(filter(None, (_label(j, cell) for j, cell in enumerate(rows[i]))))
    if len(labels) > 1 and len({_state(label.heading) for label in labels}) == 1:
        return labels
    return _bare_labels(rows, i) or _compound_labels(rows[i], rows[min(i + 1, len(rows) - 1)])


def _heading(cells: list[str]) -> str:
    """Return one heading from the cells that stand above each other in a column."""
    cells = [part for cell in cells if cell for part in _corner(cell)[:1]]
    joined = [with_unit(name, unit) for name, unit in pairwise(cells)]
    readable = (text for text in [*joined[::-1], *cells[::-1]] if read_heading(text).unit)
    return next(readable, (joined or cells or [""])[-1])


def _property_in(texts: list[str]) -> str:
    """Return the one property that titles such as "Density ρ/(kg/m3) of argon" name."""
    found = {}
    for words in (text.lstrip("#%! ").split()[:60] for text in texts):
        for start, count in np.ndindex(len(words), _MOST_WORDS):
            text = " ".join(words[start : start + count + 1]).rstrip(".,:;")
            heading = read_heading(text)
            if heading.unit and heading.quantity in AT_STATE:
                found[heading.quantity] = text
            elif heading.quantity in AT_STATE and not heading.doubtful:  # its unit may come later
                whole = (with_unit(text, word.strip(".,:;")) for word in words[start + count + 1 :])
                found.update((heading.quantity, h) for h in filter(_is_property, whole))
    return next(iter(found.values())) if len(found) == 1 else ""


def _starts_with_number(row: list[str]) -> bool:
    return any(map(split_number, [cell for cell in row if cell][:1]))


def _aligned(grid: Grid) -> list[list[str]]:
    """Spaces do not show an empty corner, so a short row of labels is moved to the right."""
    rows = [grid.row(i) for i in range(len(grid))]
    for i, row in enumerate(rows[:-1] if grid.is_spaced else []):
        is_labels = row and all(_label(1, cell) for cell in row)
        if is_labels and len(row) + 1 == max(map(len, rows[i + 1 : i + 1 + _MOST_HEADER_ROWS])):
            row.insert(0, "")
    return rows


def _order(label: _Label) -> tuple[float, str]:
    digits = (split_number(label.value) or ("0",))[0].replace(",", ".")
    return float(digits) if digits.count(".") < 2 else 0.0, label.value


def _block(row: list[str], start: int, width: int) -> range:
    """Return the columns under a label: up to the next cell of its row that holds anything."""
    following = (j for j in range(start + 1, len(row)) if row[j])
    return range(start, next(following, max(width, start + 1)))


def _cells(row: list[str], columns: Sequence[int]) -> list[str]:
    return [row[j] if j < len(row) else "" for j in columns]


def unstacked(grid: Grid, place: Place) -> tuple[Grid, Place] | None:
    """Return the blocks below each other with their state as a column, or None if there are none.

    The place that is returned knows the file's line for each new row.
    """
    rows = _aligned(grid) if len(grid) <= _MOST_ROWS else []
    bands = {i: labels for i in range(len(rows)) if len(labels := _labels(rows, i)) > 1}
    has_both_states = any(
        {"T", "p"} <= set(map(_state, row)) for row in rows[: min(bands, default=0) + 1]
    )
    if not bands or (has_both_states and _state(bands[min(bands)][0].heading) in ("T", "p")):
        return None
    top = min(bands)
    lines: list[tuple[int, list[str]]] = [(i, [grid.text(i)]) for i in range(top)]
    header: list[list[str]] = []
    shared: list[str] = []
    titled = ""
    for start, end in pairwise([*bands, len(rows)]):
        labels = sorted(bands[start], key=_order)
        first = next(
            (i for i in range(start + 1, end) if grid.is_data[i] or _starts_with_number(rows[i])),
            end,
        )
        own = [i for i in range(start + 1, first) if rows[i] and not grid.is_comment[i]]
        header = [rows[i] for i in own] or header  # a later band may leave its header out
        words = [i for i in range(first, end) if len(rows[i]) < 2 or grid.is_comment[i]]
        body = sorted(set(range(first, end)) - set(words))
        width = max((len(rows[i]) for i in body), default=0)
        blocks = [_block(rows[start], label.column, width) for label in labels]
        left = sorted(set(range(width)).difference(*blocks))  # the columns that all blocks share
        above = rows[max(start - 1, 0) : start] if not any(_cells(rows[start], left)) else []
        stacked = [_cells(row, left) for row in [*above, rows[start], *header]]
        names = [_heading(list(cells)) for cells in zip(*stacked, strict=True)]
        shared = names if any(map(_state, names)) or not shared else shared
        titles = [grid.text(i) for i in range(start) if not entry(grid.text(i))]
        titles += [cell for i in own for cell in rows[i]]
        titled = _property_in(titles[-_MOST_TITLES:]) or titled
        for label, block in zip(labels, blocks, strict=True):
            names = [_heading([_cells(row, block)[k] for row in header]) for k in range(len(block))]
            if not any(map(_is_property, names)):
                names[0] = label.property or titled
            if not any(map(_is_property, names)):
                raise InputError(
                    f"{place.at(start + 1)}: this is a matrix of values, but it does not say "
                    "what its values are. Add a line such as 'rho [kg/m3]' above it."
                )
            filled = [k for k, name in enumerate(names) if name]
            lines.append((start, [*shared, label.heading, *(names[k] for k in filled)]))
            for i in body:
                if grid.is_spaced and len(rows[i]) != width:
                    raise InputError(
                        f"{place.at(i + 1)}: this row has fewer cells than the others, and spaces "
                        "do not show which. Write - for a value that is missing."
                    )
                cells = [_cells(rows[i], block)[k] for k in filled]
                if not all(map(is_missing, cells)):
                    lines.append((i, [*_cells(rows[i], left), label.value, *cells]))
        lines += [(i, [grid.text(i)]) for i in words]
    long = Grid.of_rows([cells for _, cells in lines], "\t" if grid.is_spaced else grid.delimiter)
    return long, replace(place, origins=tuple(i + 1 for i, _ in lines))
