"""Write Parquet whose schema comes from the column register. Equal inputs give equal bytes."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from isenthalp.errors import InputError
from isenthalp.formats.columns import COLUMNS, FORMAT_VERSION, Layout
from isenthalp.formats.files import check_format, replacing

if TYPE_CHECKING:  # a command that only reads starts faster without pandas
    import pandas as pd

METADATA_KEY = b"isenthalp"
_TYPES = {
    "string": pa.string(),
    "number": pa.float64(),
    "integer": pa.int64(),
    "boolean": pa.bool_(),
}
_ROW_GROUP = 250_000
_VERSION = version("isenthalp")


def empty_table(layout: Layout) -> pa.Table:
    return pa.table({name: pa.array([], _TYPES[COLUMNS[name].type]) for name in layout.columns})


def to_arrow(layout: Layout, frame: pd.DataFrame, check_key: bool = True) -> pa.Table:
    """Check a frame against its layout, and give its columns their registered types."""
    if not len(frame):
        return empty_table(layout)
    extras = [name for name in frame.columns if name not in layout.columns]
    if extras and not layout.open:
        raise ValueError(f"{layout.name} has no columns {extras}")
    if check_key and frame.duplicated(list(layout.key)).any():
        raise ValueError(f"{layout.name} has rows with the same {layout.key}")
    frame = frame.assign(**{name: None for name in layout.optional if name not in frame})
    arrays = [
        pa.array(frame[n], from_pandas=True).cast(_TYPES[COLUMNS[n].type]) for n in layout.columns
    ]
    arrays += [pa.array(frame[name], from_pandas=True) for name in extras]
    return pa.table(arrays, names=[*layout.columns, *extras])


def in_row_groups(layout: Layout, parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """The same rows in at least one table. Readers scan long row groups far faster than short."""
    waiting, rows, is_first = [empty_table(layout)], 0, True
    for part in parts:
        waiting.append(part.replace_schema_metadata())
        rows += len(part)
        if rows >= _ROW_GROUP:
            yield pa.concat_tables(waiting).combine_chunks()
            waiting, rows, is_first = waiting[:1], 0, False
    if rows or is_first:
        yield pa.concat_tables(waiting).combine_chunks()


def write_parts(
    path: Path, layout: Layout, parts: Iterable[pa.Table], provenance: dict[str, Any]
) -> None:
    """Write one or more tables of the same columns to one file."""
    parts = iter(parts)
    first = next(parts)
    about = {
        "format_version": FORMAT_VERSION,
        "table": layout.name,
        "units": {name: COLUMNS[name].unit for name in layout.columns if COLUMNS[name].unit},
        "provenance": {"isenthalp": _VERSION, **provenance},
    }
    metadata = {METADATA_KEY: json.dumps(about, sort_keys=True)}
    schema = first.schema.with_metadata(metadata)
    options = {
        "compression": "zstd",
        "use_dictionary": [field.name for field in schema if field.type == pa.string()],
        # Arrow's own schema would repeat the metadata. The registered types do not need it.
        "store_schema": layout.open,
    }
    with (
        replacing(path) as draft,
        pq.ParquetWriter(draft, schema, **options) as writer,
    ):
        if not layout.open:
            writer.add_key_value_metadata(metadata)
        for part in chain([first], parts):
            writer.write_table(part)


def write_table(
    path: Path, layout: Layout, frame: pd.DataFrame, provenance: dict[str, Any]
) -> None:
    write_parts(path, layout, [to_arrow(layout, frame)], provenance)


def read_about(schema: pa.Schema, where: object) -> dict[str, Any]:
    """The metadata that `write_parts` stored."""
    try:
        about: dict[str, Any] = json.loads(schema.metadata[METADATA_KEY])
        written = int(about["format_version"])
    except (TypeError, KeyError, ValueError):
        raise InputError(f"{where} is not a table that Isenthalp wrote. Move it away.") from None
    check_format(written, where)
    return about
