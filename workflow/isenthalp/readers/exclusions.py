"""Leave out the rows that a config excludes, and keep a record of which and why."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from isenthalp.arrays import Ints, Mask
from isenthalp.errors import InputError
from isenthalp.readers.choices import Exclusion
from isenthalp.readers.dataset import Dataset
from isenthalp.readers.readings import About, Readings

Record = dict[str, Any]  # `rows`, their number, and `text`, which gives their lines and the reason


def _within(lines: Ints, spans: Sequence[Sequence[int]]) -> Mask:
    return np.asarray(np.any([(lines >= first) & (lines <= last) for first, last in spans], axis=0))


def _spans_text(spans: Sequence[Sequence[int]]) -> str:
    is_one = len(spans) == 1 and spans[0][0] == spans[0][1]
    numbers = ("–".join(map(str, dict.fromkeys(span))) for span in spans)
    return f"line{'' if is_one else 's'} {', '.join(numbers)}"


def check_lines(tables: list[Readings], exclusions: Sequence[Exclusion]) -> None:
    """Refuse a line that holds no row: the file was probably edited, and the rows have moved."""
    for span in (span for exclusion in exclusions for span in exclusion["lines"]):
        places = {table.place for table in tables if _within(table.lines, [span]).any()}
        if not places:
            raise InputError(
                f"{tables[0].place.file}: no data are in {_spans_text([span])}, which the config "
                "excludes. Count lines as an editor does, from the top of the file."
            )
        if len({place.sheet for place in places}) > 1:
            raise InputError(
                f"{tables[0].place.file}: several sheets have the excluded {_spans_text([span])}. "
                "List the file once for each `sheet`."
            )


def without_excluded(
    table: Readings, exclusions: Sequence[Exclusion]
) -> tuple[Readings, list[Record]]:
    records = []
    for exclusion in exclusions:
        spans, why = exclusion["lines"], exclusion["why"]
        gone = _within(table.lines, spans) if spans else np.ones(len(table.lines), dtype=bool)
        if gone.any():
            own = [span for span in spans if _within(table.lines, [span]).any()]
            text = f"{_spans_text(own)}: {why}" if spans else why
            records.append({"rows": int(gone.sum()), "text": text})
            table = table.take(~gone)
    return table, records


def with_record(
    kept: list[Dataset], records: list[Record], name: str, file: str, about: About
) -> list[Dataset]:
    """The record goes with the table's data set. If it has none or several, with an empty one."""
    if not records:
        return kept
    notes = [f"{file}: excluded by the config, {record['text'].rstrip('.')}." for record in records]
    if len(kept) == 1:
        return [replace(kept[0], excluded=records, notes=kept[0].notes + notes)]
    rows = pd.DataFrame({"line": np.zeros(0, int), "T_K": np.zeros(0), "p_Pa": np.zeros(0)})
    credit = about.kind, about.source, about.licence
    return [*kept, Dataset(name, file, rows, pd.DataFrame(), *credit, notes, excluded=records)]
