"""Read from tables of any size just what a plot can show."""

from collections.abc import Iterator
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.report.document import MEGA

_MOST_ROWS = 500  # of a curve, beside those where its flags change
_BATCH = 100_000
_COLUMNS = ["T_K", "p_Pa", "mu_JT_K_per_Pa", "u_mu_JT_K_per_Pa", "phase", "status"]


class Curve(NamedTuple):
    x: Floats
    y: Floats
    u: Floats
    ok: Mask
    joined: Mask  # whether a line may run from each point to the next


def plain_curve(x: Floats, y: Floats, ok: Mask) -> Curve:
    return Curve(x, y, np.full(len(x), np.nan), ok, np.ones(len(x), dtype=bool)[1:])


def spread(count: int, most: int) -> Ints:
    """Up to `most` even positions among `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _batches(path: Path, columns: list[str]) -> Iterator[tuple[int, pa.RecordBatch]]:
    """Each with the position of its first row."""
    with pq.ParquetFile(path, pre_buffer=False) as file:
        start = 0
        for batch in file.iter_batches(_BATCH, columns=columns, use_threads=False):
            yield start, batch
            start += len(batch)


def row_count(path: Path) -> int:
    return int(pq.read_metadata(path).num_rows)


def _equals(rows: pa.RecordBatch | pa.Table, column: str, label: str) -> Mask:
    return np.asarray(pc.equal(rows[column], label))


def _thinned(rows: pa.RecordBatch | pa.Table, start: int, count: int) -> pa.Table:
    """Keeps both sides of every change of phase or status, so that no flag is drawn over."""
    keep = (start + np.arange(len(rows))) % ceil(count / _MOST_ROWS) == 0
    keep[[0, -1]] = True
    for name in ("phase", "status"):
        changes = np.asarray(pc.not_equal(rows[name][1:], rows[name][:-1]))
        keep[1:] |= changes
        keep[:-1] |= changes
    return pa.table(rows.filter(keep))


def _curve(rows: pa.Table, along: str) -> Curve:
    x, mu, u = (np.asarray(rows[name]) for name in (along, *_COLUMNS[2:4]))
    gas, liquid = (_equals(rows, "phase", phase) for phase in ("gas", "liquid"))
    boils = (gas[1:] & liquid[:-1]) | (liquid[1:] & gas[:-1])  # μJT jumps there
    x = x / MEGA if along == "p_Pa" else x
    return Curve(x, mu * MEGA, u * MEGA, _equals(rows, "status", "ok"), ~boils)


def read_isobar(path: Path) -> Curve:
    """μJT in K/MPa against T."""
    count = row_count(path)
    parts = [_thinned(batch, start, count) for start, batch in _batches(path, _COLUMNS)]
    return _curve(pa.concat_tables(parts), "T_K")


def read_rows(path: Path, positions: Ints, columns: list[str] = _COLUMNS) -> pa.Table:
    """`positions` rise."""
    parts = []
    for start, batch in _batches(path, columns):
        first, last = np.searchsorted(positions, [start, start + len(batch)])
        parts.append(batch.take(positions[first:last] - start))
        if last == len(positions):
            break
    return pa.Table.from_batches(parts)


def isotherms(rows: pa.Table) -> dict[float, Curve]:
    """μJT in K/MPa against p in MPa, by temperature, from rows in rising p."""
    T = np.asarray(rows["T_K"])
    parts = {float(value): rows.filter(value == T) for value in np.unique(T)}
    return {T: _curve(_thinned(part, 0, len(part)), "p_Pa") for T, part in parts.items()}


def grid_positions(path: Path, isotherms: int, isobars: int) -> Ints:
    """An even sample of a table that runs through all its temperatures on each isobar in turn."""
    first, length = read_rows(path, np.array([0]), ["p_Pa"])["p_Pa"][0], 0
    for _, batch in _batches(path, ["p_Pa"]):
        same = int(pc.sum(pc.equal(batch["p_Pa"], first)).as_py())
        length += same
        if same < len(batch):
            break
    starts = length * spread(row_count(path) // length, isobars)
    return np.asarray(np.add.outer(starts, spread(length, isotherms)).ravel())


def read_frame(path: Path) -> pd.DataFrame:
    """A whole table, with its labels as categories to keep it small."""
    labels = [field.name for field in pq.read_schema(path) if field.type == pa.string()]
    with pq.ParquetFile(path, read_dictionary=labels) as file:
        frame: pd.DataFrame = file.read(use_threads=False).to_pandas(use_threads=False)
    return frame
