"""Write CSV and workbooks that are safe to open in a spreadsheet."""

import io
import re
from contextlib import suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

from isenthalp.errors import InputError
from isenthalp.formats.files import replacing

_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = re.compile(r"[-+]\d*[.,]?\d+([eE][-+]?\d+)?")
_MOST_ROWS = 2**20 - 1  # under the header
_NARROWEST_COLUMN = 14  # characters


def _as_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula, unless it is a plain number."""
    is_formula = isinstance(value, str) and value.startswith(_FORMULA)
    return f"'{value}" if is_formula and not _NUMBER.fullmatch(str(value)) else value


def _without_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    safe = frame.copy()
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].astype(object).map(_as_text)
    return safe.rename(columns=_as_text)


def csv_text(frame: pd.DataFrame) -> str:
    return _without_formulas(frame).to_csv(index=False, lineterminator="\n")


def long_csv_text(frame: pd.DataFrame) -> str:
    """The same values, several times as fast. All text is quoted, and 300.0 is written 300."""
    import pyarrow as pa
    from pyarrow import csv

    table = pa.Table.from_pandas(_without_formulas(frame), preserve_index=False)
    csv.write_csv(table, content := io.BytesIO())
    return content.getvalue().decode()


def write_csv_text(path: Path, text: str, for_people: bool = False) -> None:
    """Excel reads UTF-8 only after a byte-order mark, which `for_people` adds where it matters."""
    with replacing(path) as draft:
        draft.write_bytes(
            text.encode("utf-8-sig" if for_people and not text.isascii() else "utf-8")
        )


def write_csv(path: Path, frame: pd.DataFrame, for_people: bool = False) -> None:
    write_csv_text(path, csv_text(frame), for_people)


def _headed_workbook(sheets: dict[str, pd.DataFrame]) -> io.BytesIO:
    """A workbook whose sheets have only their headings."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    try:
        for title, frame in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            headings = [Cell(sheet, 1, 1, ILLEGAL_CHARACTERS_RE.sub("", str(n))) for n in frame]
            for i, heading in enumerate(headings, 1):
                heading.data_type = "s"  # never a formula
                width = max(len(str(heading.value)) + 2, _NARROWEST_COLUMN)
                sheet.column_dimensions[get_column_letter(i)].width = width
            sheet.append(headings)
        book.save(content := io.BytesIO())
    except OSError:  # openpyxl keeps each sheet in a temporary file, which a full disk stops
        for sheet in book:  # left open, each would print a traceback when it is collected
            with suppress(Exception):
                sheet.close()
        raise
    return content


def write_workbook(path: Path, sheets: dict[str, pd.DataFrame]) -> None:
    from openpyxl.utils import get_column_letter

    from isenthalp.export.sheet_rows import sheet_rows

    longest = max(map(len, sheets.values()))
    if longest > _MOST_ROWS:
        raise InputError(
            f"{longest:,} rows do not fit in an Excel sheet, which holds {_MOST_ROWS:,}. "
            "Choose fewer, or write a .csv file."
        )
    frames = {f"xl/worksheets/sheet{i}.xml": frame for i, frame in enumerate(sheets.values(), 1)}
    with replacing(path) as draft:
        content = io.BytesIO()
        with (
            ZipFile(_headed_workbook(sheets)) as headed,
            ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as book,
        ):
            for name in headed.namelist():
                start, *end = headed.read(name).partition(b"</sheetData>")
                with book.open(name, "w") as part:
                    part.write(start)
                    if (frame := frames.get(name)) is not None:
                        letters = [get_column_letter(i + 1) for i in range(frame.shape[1])]
                        part.writelines(sheet_rows(frame, letters))
                    part.writelines(end)
        draft.write_bytes(content.getvalue())
