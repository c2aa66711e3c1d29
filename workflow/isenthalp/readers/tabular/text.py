"""Read a text table, whatever separates its cells."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from isenthalp.errors import InputError
from isenthalp.readers.readings import Place, Readings
from isenthalp.readers.tabular.bulk import extend
from isenthalp.readers.tabular.grid import DELIMITERS, Cells, Grid, split_lines
from isenthalp.readers.tabular.header import Headers
from isenthalp.readers.tabular.table import read_matrix, read_tables

# The top of a file decides its delimiter. A longer file may be read in bulk.
_SAMPLE_LINES = 2000
_SAMPLE_CHARACTERS = 500_000
_LEFTOVER = re.compile(r"[;\t|]|\d +[-+]?\d")
# The form that `init --from` writes. To try each delimiter would take a third of the reading.
_PLAIN = re.compile(r"(?:#.*\n)*T \[K\],[^\t;|\n]*\n(?:[\w.+-]+,[\w.,+-]*\n)+")


def _delimiter_score(grid: Grid, columns: Mapping[str, str]) -> tuple[int, bool, float, int]:
    """How well a delimiter explains the first header, and the rows below it."""
    headers = Headers(grid, columns).find()
    if not headers:
        return -1, False, float(grid.is_data.mean()), 0
    header = headers[0]
    rows = np.flatnonzero(grid.is_data)
    rows = rows[rows >= header.first_data][:50]
    width = len(header.headings)
    fitting = (grid.filled[rows] <= width) & (grid.widths[rows] >= width)
    # Without a header, the numbers alone must tell: a wrong delimiter leaves others in the cells.
    clean = bool(header.rows) or not any(map(_LEFTOVER.search, grid.row(header.first_data)))
    columns_read = (grid.column(j, rows) for j, h in enumerate(header.headings) if h.unit)
    gaps = sum(cells.to_pylist().count("") for cells in columns_read)
    return header.understood, clean, float(fitting.mean()), -gaps


def _delimiter(sample: Cells, columns: Mapping[str, str]) -> str:
    scores = {mark: _delimiter_score(Grid.of_lines(sample, mark), columns) for mark in DELIMITERS}
    best = max(DELIMITERS, key=lambda mark: scores[mark])
    # Spaces would close up the empty cells between tabs, and shift the others.
    if best.isspace() and scores["\t"][0] == scores[best][0] and scores[best][2] < 1:
        return "\t"
    return best


def _in_bulk(text: str, top: Grid, place: Place, columns: Mapping[str, str]) -> Readings | None:
    try:
        first, *others = read_tables(top, place, columns)
    except InputError:  # the rest of the file may settle it
        return None
    return None if others else extend(first, top, text)


def read_text(text: str, place: Place, columns: Mapping[str, str]) -> list[Readings]:
    sample = split_lines(text[:_SAMPLE_CHARACTERS])[:_SAMPLE_LINES]
    is_plain = len(text) <= _SAMPLE_CHARACTERS and _PLAIN.fullmatch(text)
    delimiter = "," if is_plain else _delimiter(sample, columns)
    if len(text) > _SAMPLE_CHARACTERS:
        top = Grid.of_lines(sample[:-1], delimiter)  # the last line may be cut short
        if len(top) and (table := _in_bulk(text, top, place, columns)):
            return [table]
    lines = split_lines(text)
    try:
        return read_tables(Grid.of_lines(lines, delimiter), place, columns)
    except InputError:
        # A matrix has no header to tell the delimiter by.
        for other in (
            mark for mark in DELIMITERS if mark != delimiter and len(lines) == len(sample)
        ):
            with suppress(InputError):
                if tables := read_matrix(Grid.of_lines(lines, other), place, columns):
                    return tables
        raise
