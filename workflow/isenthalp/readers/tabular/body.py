"""Sort the rows below a header into data and prose. No row is dropped without a note."""

import re

import numpy as np
import pyarrow.compute as pc

from isenthalp.arrays import Ints, Mask
from isenthalp.errors import InputError
from isenthalp.readers.readings import Place
from isenthalp.readers.tabular.about import entry
from isenthalp.readers.tabular.grid import SHEET, Grid, as_mask
from isenthalp.readers.tabular.numbers import is_missing
from isenthalp.units.quantities import is_unit
from isenthalp.units.spelling import split_number

_WORD = re.compile(r"[^\W\d_]{3}")
_NUMBERED_NOTE = re.compile(r"\d[).]? ?[^\W\d_]{3}")
_STARTS_AS_NUMBER = r"^['=]?\"?[-+−–‐‑]? ?[.,]?\p{Nd}"
SUMMARY = (
    r"(?i)^(mean|average|avg|median|total|sum|std\.? ?dev\.?|stdev|min|minimum|max|maximum"
    r"|uncertainty|accuracy)( values?)?:?$"
)
_BOTTOM_ROWS = 50  # these are searched for footnotes that start with a number
_MAX_RAGGED_SHARE = 0.1  # with more, the header or the delimiter is at fault


class Body:
    """`used` are the positions of the columns that are read, among `width` with headings.

    A log keeps its rows of words such as "Bad", and lists as `ragged` those with too many or too
    few cells. In another table both are errors.
    """

    def __init__(
        self,
        grid: Grid,
        place: Place,
        rows: Ints,
        used: list[int],
        width: int,
        is_log: bool = False,
    ) -> None:
        self._is_log = is_log
        self.ragged: Ints = rows[:0]
        self._grid, self._place, self._used, self._width = grid, place, used, width
        self.notes: list[str] = []
        rows = rows[grid.filled[rows] > 0]
        is_comment = grid.is_comment[rows]
        # "#7" in a column of labels. Among measurements it may be a row that was commented out.
        if 0 not in used and (is_log or is_comment[grid.is_data[rows]].all()):
            is_comment &= ~grid.is_data[rows]
        comments, rows = rows[is_comment], rows[~is_comment]
        regular = self._regular(rows)
        self._last = rows[regular].max(initial=-1)
        prose = np.array([i for i in rows[~regular] if self._is_prose(i)], dtype=int)
        self.rows: Ints = self._without_summaries(np.delete(rows, np.searchsorted(rows, prose)))
        self.prose: Ints = np.union1d(prose, comments)
        self._check_widths()
        hidden = [i + 1 for i in comments if self._is_hidden_data(i)]
        if hidden:
            self.notes.append(f"{place.at(hidden)}: numbers in a comment; left out.")

    def _regular(self, rows: Ints) -> Mask:
        """Rows that need no closer look. Footnotes with numbers in them stand near the end."""
        grid = self._grid
        regular = grid.is_data[rows]
        odd = regular & (grid.widths[rows] != self._width)
        odd[-_BOTTOM_ROWS:] = regular[-_BOTTOM_ROWS:]
        first = grid.column(min(self._used), rows[odd])
        numeric = pc.match_substring_regex(first, rf"{_STARTS_AS_NUMBER}[^\pL]*([eEdD][^\pL]+)?$")
        regular[odd] = as_mask(numeric)
        if grid.is_spaced:
            for k in np.flatnonzero(odd & regular)[-_BOTTOM_ROWS:]:
                regular[k] = not _NUMBERED_NOTE.match(grid.text(rows[k])) or self._is_full(rows[k])
        return np.asarray(regular)

    def _cells(self, i: int) -> list[str]:
        row = self._grid.row(i)
        return [row[j] if j < len(row) else "" for j in self._used]

    def _is_full(self, i: int) -> bool:
        return all(map(split_number, self._cells(i)))

    def _is_hidden_data(self, i: int) -> bool:
        text = self._grid.text(i)
        numbers = re.findall(r"(?:^|[\s,;|#%!])-?\d[\d.]*(?=$|[\s,;|])", text)
        return len(numbers) >= len(self._used) and not entry(text)

    def _is_record_of_words(self, i: int) -> bool:
        """Whether a log's row has a word such as "Shutdown" in place of its numbers."""
        grid, cells = self._grid, self._cells(i)
        if grid.is_spaced or not all(cells) or any(map(is_unit, cells)) or entry(grid.text(i)):
            return False
        is_footnote = i > self._last and any(" " in cell for cell in cells)
        return not (is_footnote or grid.widths[i] < self._width or re.match(SUMMARY, cells[0]))

    def _is_prose(self, i: int) -> bool:
        grid, cells, text = self._grid, self._cells(i), self._grid.text(i)
        if not any(cells) or not re.search(r"\w", text):  # a remark beside the table, or a rule
            return True
        if all(map(is_missing, cells)):
            return False
        if self._is_full(i):
            return False
        if self._is_log and self._is_record_of_words(i):
            return False
        first = next(filter(None, grid.row(i)))
        opens_as_prose = _NUMBERED_NOTE.match(text) or not split_number(first)
        numbers = sum(split_number(cell) is not None for cell in cells)
        if not numbers:
            complete = grid.filled[i] == self._width or not grid.is_spaced
            if i < self._last and complete and all(cells) and not entry(text):
                raise InputError(
                    f"{self._place.at(i + 1)}: this looks like the header or the units of another "
                    "table, but is not understood. Give that table a full header or a file of "
                    "its own; if the line is a remark, start it with #."
                )
            return True
        if not opens_as_prose or is_missing(first):
            return False
        # Words with a number among them. A full row with one bad cell is a mistake in the data.
        worded = bool(_WORD.search(text)) or "=" in text
        if grid.filled[i] == self._width and numbers >= len(cells) - 1:
            is_label = grid.is_spaced or " " in first or re.match(SUMMARY, first)
            return i > self._last and 0 in self._used and bool(is_label and _WORD.search(first))
        return worded and (i > self._last or 0 in self._used or grid.is_spaced or numbers < 2)

    def _without_summaries(self, rows: Ints) -> Ints:
        """A mean below a table is no measurement."""
        widest = min(int(self._grid.filled[rows].max(initial=0)), self._width + 1)
        for j in sorted(set(range(widest)) - set(self._used)):
            cells = self._grid.column(j, rows)
            summary = as_mask(pc.match_substring_regex(cells, SUMMARY))
            # "min" and "max" name load cases too: they count only beside a mean or a total.
            labels = pc.utf8_lower(cells.filter(summary)).to_pylist()
            if not (summary.all() or all(label.startswith(("min", "max")) for label in labels)):
                where = self._place.at(rows[summary] + 1)
                self.notes.append(f"{where}: a summary of rows; left out.")
                rows = rows[~summary]
        return rows

    def _holds_numbers(self, j: int, rows: Ints) -> Mask:
        cells = self._grid.column(j, rows)
        return np.asarray(as_mask(pc.match_substring_regex(cells, r"^[-+−]?[\d.,]+$")))

    def _check_widths(self) -> None:
        """A cell too many or too few shifts the others, unless it is a remark at the end."""
        grid, rows, width = self._grid, self.rows, self._width
        if grid.delimiter == SHEET:
            return
        long, short = rows[grid.filled[rows] > width], rows[grid.widths[rows] < width]
        if len(long):
            remark = ~as_mask(pc.match_substring_regex(grid.column(width, long), _STARTS_AS_NUMBER))
            if width - 1 not in self._used:
                remark = ~self._holds_numbers(width - 1, long)
            elif grid.is_spaced:
                remark = as_mask(pc.starts_with(grid.column(width, long), "#"))
            long = long[~remark]
        if len(short):
            tail = range(width - 1, -1, -1)
            last = next(j for j in tail if j in self._used or self._holds_numbers(j, rows).any())
            short = short[grid.widths[short] <= last]
        if self._is_log and len(long) + len(short) <= _MAX_RAGGED_SHARE * len(rows):
            self.ragged = np.concatenate([long, short])
        elif len(long) or len(short):
            i = int(np.concatenate([long, short]).min())
            count = grid.filled[i] if i in long else grid.widths[i]
            remedy = "Give each heading one cell"
            if grid.is_spaced:
                remedy += ", with - for a value that is missing, or save the table as CSV"
            elif grid.delimiter == "," and i in long:
                remedy = "If its numbers hold commas, separate the cells with semicolons"
            raise InputError(
                f"{self._place.at(i + 1)}: {count} cells under {width} headings. {remedy}."
            )
