"""Rows of text cells, held in Arrow so that a million of them take no Python loop."""

import csv
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from isenthalp.arrays import Ints, Mask

Cells = Any  # an Arrow array of strings; pyarrow has no type annotations

SPACES, WIDE_SPACES, SHEET = " ", "  ", ""
DELIMITERS = ("\t", ";", ",", "|", WIDE_SPACES, SPACES)
COMMENT = re.compile(r"\s*(?:[#%!]+|//)\s*")

_JOINT = "\x1f"  # stands for a delimiter outside quotes
_LONGEST_CELL_LINES = 20  # a quote that is open for longer is a stray one
_TOP_ROWS = 200  # these are searched for headings that start with a number, such as 10³ρ
_HEADING_WITH_DIGIT = re.compile(
    r"10[\^⁻⁰¹²³⁴⁵⁶⁷⁸⁹]|10+ ?[·*×]? ?[uUΔδρ(]|[123][*·×]?(?:σ|sigma|u\b)"
    r"|\d[\d,']*-\(?[^\W\d_]{3}|\d(?:st|nd|rd|th) |\d+-?[A-Z]{2,}-?\d"  # 1-butene, 2nd, 21-PT-101
)
_NUMBERED_LABEL = r"^#\d[\w-]*$"  # such as #7, which may be a row's label and no comment
_FAILED_FORMULA = r"^#(N/A|NV|[A-Z][A-Z/0]+[!?])$"  # what Excel saves for one
_TWO_NUMBERS = r"(?:^|{0})\s*[-+]?\d[\d.,]*\s*{0}\s*[-+]?\d"


def as_mask(flags: Cells) -> Mask:
    return np.array(flags.to_numpy(zero_copy_only=False), dtype=bool)


def split_lines(text: str) -> Cells:
    return pc.split_pattern(pa.array([text], pa.string()), "\n").flatten()


def _unquote(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """The cells of the record that starts the lines, and how many lines it takes."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
        # A stray quote must not swallow the rows below it.
        numbers = _TWO_NUMBERS.format(re.escape(delimiter))
        inside = (line for cell in cells for line in cell.split("\n")[1:])
        if not any(re.search(numbers, line) for line in inside):
            return cells, reader.line_num
    except csv.Error:
        pass
    return [re.sub(r'^\s*"(.*)"\s*$', r"\1", cell) for cell in lines[0].split(delimiter)], 1


def _with_joints(lines: Cells, quoted: Mask, delimiter: str) -> Cells:
    """The lines without their quotes, and with a joint for each delimiter that is one."""
    joined = pc.replace_substring(pc.replace_substring(lines, delimiter, _JOINT), '"', "")
    mark = re.escape(delimiter) if delimiter.isprintable() else r"\t"
    cell = f'(?:"[^"{mark}]*"|[^"{mark}]*)'
    hard = quoted & ~as_mask(pc.match_substring_regex(lines, f"^{cell}(?:{mark}{cell})*$"))
    if not hard.any():
        return joined
    written, result, done = lines.to_pylist(), joined.to_pylist(), 0
    for i in np.flatnonzero(hard).tolist():
        if i >= done:
            reach = 1 if COMMENT.match(written[i]) else _LONGEST_CELL_LINES
            cells, count = _unquote(written[i : i + 1], delimiter)
            if written[i].count('"') % 2:
                cells, count = _unquote([f"{s}\n" for s in written[i : i + reach]], delimiter)
            result[i : i + count] = [_JOINT.join(cells)] + [""] * (count - 1)
            done = i + count
    return pa.array(result, pa.string())


def _split(lines: Cells, delimiter: str) -> Cells:
    if delimiter in (SPACES, WIDE_SPACES):
        lines = pc.utf8_trim_whitespace(lines)
    if delimiter == WIDE_SPACES:
        return pc.split_pattern_regex(lines, r"[\s\x{a0}]{2,}|\t")
    quoted = as_mask(pc.match_substring(lines, '"')) if b'"' in _bytes(lines) else None
    if quoted is not None and quoted.any():
        if delimiter == SPACES:
            lines = pc.replace_substring_regex(lines, r"\s+", " ")
        return pc.split_pattern(_with_joints(lines, quoted, delimiter), _JOINT)
    if delimiter == SPACES:
        return pc.utf8_split_whitespace(lines)
    return pc.split_pattern(lines, delimiter)


def _bytes(cells: Cells) -> bytes:
    data = cells.buffers()[2]
    return bytes(data.to_pybytes()) if data else b""


class Grid:
    """Row i is line i + 1 of its file or sheet."""

    def __init__(self, rows: Cells, delimiter: str, lines: Cells | None = None) -> None:
        self.delimiter, self._lines = delimiter, lines
        # The last cell is an empty one, which stands in for those that a row lacks.
        self._cells = pa.concat_arrays([pc.utf8_trim_whitespace(rows.flatten()), pa.array([""])])
        offsets = rows.offsets.to_numpy()
        self._starts: Ints = offsets[:-1]
        self.widths: Ints = np.diff(offsets)

    @classmethod
    def of_lines(cls, lines: Cells, delimiter: str) -> Self:
        return cls(_split(lines, delimiter), delimiter, lines)

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], delimiter: str = SHEET) -> Self:
        return cls(pa.array([row or [""] for row in rows], pa.list_(pa.string())), delimiter)

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def is_spaced(self) -> bool:
        return self.delimiter in (SPACES, WIDE_SPACES)

    def row(self, i: int) -> list[str]:
        """Without the empty cells at its end."""
        return list(self._cells.slice(self._starts[i], self.filled[i]).to_pylist())

    def text(self, i: int) -> str:
        """The row as a line of prose."""
        line = "" if self._lines is None else str(self._lines[i].as_py())
        if self._lines is None or line.lstrip().startswith('"'):
            return " ".join(filter(None, self.row(i)))
        return line.strip().strip(self.delimiter + " ")

    def column(self, j: int, rows: Ints) -> Cells:
        blank = len(self._cells) - 1
        return self._cells.take(np.where(self.widths[rows] > j, self._starts[rows] + j, blank))

    @cached_property
    def _lengths(self) -> Ints:
        return np.asarray(pc.binary_length(self._cells).to_numpy())

    @cached_property
    def _initials(self) -> Ints:
        """Each cell's first byte; 0 if it is empty."""
        _, offsets, data = self._cells.buffers()
        if not data:
            return np.zeros(len(self._cells), np.uint8)
        starts = np.frombuffer(offsets, np.int32, len(self._cells))
        return np.frombuffer(data, np.uint8).take(starts, mode="clip") * (self._lengths > 0)

    @cached_property
    def filled(self) -> Ints:
        """How many cells each row has, up to its last that is not empty."""
        filled = self.widths.copy()
        short = np.flatnonzero(self._lengths[self._starts + self.widths - 1] == 0)
        full = np.flatnonzero(self._lengths > 0) if len(short) > 100 else None
        if full is not None and len(full):
            last = full[np.searchsorted(full, self._starts[short] + self.widths[short]) - 1]
            count = last + 1 - self._starts[short]
            filled[short] = np.where(count <= self.widths[short], count.clip(0), 0)
        else:
            for i in short:
                lengths = self._lengths[self._starts[i] : self._starts[i] + self.widths[i]]
                filled[i] = np.flatnonzero(lengths).max(initial=-1) + 1
        return filled

    @cached_property
    def is_comment(self) -> Mask:
        first = self._initials[self._starts]
        marked = np.isin(first, list(b"#%!/")) & (self.filled > 0)
        cells = self._cells.take(self._starts[marked])
        marked[marked] = ~as_mask(pc.match_substring_regex(cells, _FAILED_FORMULA))
        return np.asarray(marked)

    @cached_property
    def is_data(self) -> Mask:
        """Rows with two or more cells that start like numbers."""
        numeric = self._initials - np.uint8(ord("0")) < 10
        signs = np.zeros(256, bool)
        signs[[*b"+-.,'=", 0xE2, 0xEF]] = True  # the last two start typeset signs and wide digits
        signed = np.flatnonzero(signs[self._initials])
        pattern = r"^['=]?\"?[-+−–‐‑]? ?[.,]?\p{Nd}"
        numeric[signed] = as_mask(pc.match_substring_regex(self._cells.take(signed), pattern))
        counts = np.add.reduceat(numeric, self._starts, dtype=np.int32)
        for i in np.flatnonzero(counts[:_TOP_ROWS] > 1).tolist():
            counts[i] -= sum(bool(_HEADING_WITH_DIGIT.match(cell)) for cell in self.row(i))
        is_text = self.is_comment.copy()
        if not self.is_spaced:
            firsts = self._cells.take(self._starts[is_text])
            is_text[is_text] = ~as_mask(pc.match_substring_regex(firsts, _NUMBERED_LABEL))
        return np.asarray((counts > 1) & ~is_text)
