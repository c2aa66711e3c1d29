"""Compare two sets of results, table by table and row by row."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from isenthalp.arrays import Floats
from isenthalp.formats.parquet import read_about
from isenthalp.labels import STATUSES
from isenthalp.publish.read import Results, of_kind

Rows = dict[str, NDArray[Any]]
OldFit = Callable[[Floats, Floats], Rows]  # its rows at any temperatures and pressures

# By folder: the columns that identify a row of one model, and the column that is followed.
COMPARED = {
    "recommended": (("T_K", "p_Pa"), "mu_JT_K_per_Pa"),
    "tables": (("T_K", "p_Pa"), "mu_JT_K_per_Pa"),
    "sound": (("T_K", "p_Pa"), "mu_JT_K_per_Pa"),
    "valves": (("T_K", "p_Pa", "p_out_Pa", "dataset"), "T_out_K"),
    "saturation": (("T_K",), "p_Pa"),
}
_ROUNDING = 1e-9  # relative; two machines can differ by this much
_WINDOW = 250_000  # rows in memory at once


class Shift(NamedTuple):
    T_K: float
    p_Pa: float
    old: float
    new: float
    u: float  # the old value's standard uncertainty, else the new one's, else NaN


@dataclass
class Movement:
    """Of rows that have a value on both sides."""

    rows: int = 0
    moved: int = 0
    with_u: int = 0  # of those that moved
    beyond_2u: int = 0
    largest: Shift | None = None

    def add(self, other: "Movement") -> None:
        self.rows += other.rows
        self.moved += other.moved
        self.with_u += other.with_u
        self.beyond_2u += other.beyond_2u
        shifts = filter(None, (self.largest, other.largest))
        self.largest = max(shifts, key=lambda shift: abs(shift.new - shift.old), default=None)


@dataclass
class Change:
    """What differs in one model's rows of one or more tables."""

    fluid: str
    eos: str
    column: str
    tables: list[str]
    rows_added: int = 0
    rows_removed: int = 0
    rows_kept: int = 0
    rows_recomputed: int = 0  # of those added, the ones compared with the old fit at their state
    ok: Movement = field(default_factory=Movement)  # rows that are ok on both sides
    flagged: Movement = field(default_factory=Movement)
    labels: Counter[str] = field(default_factory=Counter)  # such as "extrapolated → ok"
    other_columns: set[str] = field(default_factory=set)

    def add(self, other: "Change") -> None:
        self.tables += [name for name in other.tables if name not in self.tables[-1:]]
        self.rows_added += other.rows_added
        self.rows_removed += other.rows_removed
        self.rows_kept += other.rows_kept
        self.rows_recomputed += other.rows_recomputed
        self.ok.add(other.ok)
        self.flagged.add(other.flagged)
        self.labels += other.labels
        self.other_columns |= other.other_columns

    @property
    def alters_rows(self) -> bool:
        return bool(self.ok.moved or self.flagged.moved or self.labels or self.other_columns)


def _differ(old: NDArray[Any], new: NDArray[Any]) -> NDArray[np.bool_]:
    if old.dtype.kind == new.dtype.kind == "f":
        return np.asarray(~np.isclose(new, old, rtol=_ROUNDING, atol=0, equal_nan=True))
    return np.asarray(old != new)


def _matched(old: Rows, new: Rows, key: tuple[str, ...]) -> tuple[Rows, Rows]:
    """The rows that both sides have, in the same order."""
    # A bad valve case may lack its state, and NaN would equal nothing.
    old_key, new_key = ([np.nan_to_num(rows[name]) for name in key] for rows in (old, new))
    if all(map(np.array_equal, old_key, new_key)):
        return old, new
    places: dict[tuple[Any, ...], list[int]] = {}  # a valve case may be listed twice
    for i, state in enumerate(zip(*(column.tolist() for column in old_key), strict=True)):
        places.setdefault(state, []).append(i)
    states = enumerate(zip(*(column.tolist() for column in new_key), strict=True))
    pairs = [(places[state].pop(0), j) for j, state in states if places.get(state)]
    in_old, in_new = np.array(pairs, dtype=int).reshape(-1, 2).T
    return {n: v[in_old] for n, v in old.items()}, {n: v[in_new] for n, v in new.items()}


def _movement(old: Rows, new: Rows, column: str, chosen: NDArray[np.bool_]) -> Movement:
    size = np.abs(new[column] - old[column])
    chosen = chosen & ~np.isnan(size)
    moved = chosen & _differ(old[column], new[column])
    u_old, u_new = (rows.get(f"u_{column}", np.full(len(size), np.nan)) for rows in (old, new))
    u, largest = np.where(np.isnan(u_old), u_new, u_old), None
    if moved.any():
        i = np.where(moved, size, -1).argmax()
        values = (new["T_K"], new["p_Pa"], old[column], new[column], u)
        largest = Shift(*(float(array[i]) for array in values))
    counts = (chosen, moved, moved & ~np.isnan(u), moved & (size > 2 * u))
    rows, shifted, with_u, beyond = (int(mask.sum()) for mask in counts)
    return Movement(rows, shifted, with_u, beyond, largest)


def _add_movements(change: Change, old: Rows, new: Rows) -> None:
    ok = (old["status"] == "ok") & (new["status"] == "ok")
    change.ok.add(_movement(old, new, change.column, ok))
    change.flagged.add(_movement(old, new, change.column, ~ok))


def _compare_with_fit(change: Change, old_fit: OldFit, old: Rows | None, new: Rows) -> None:
    """A grid that follows the data moves with them, and may then share no state with the old."""
    is_added = ~np.isin(new["T_K"], old["T_K"] if old else [])  # a table is one isobar
    if is_added.any():
        added = {name: values[is_added] for name, values in new.items()}
        change.rows_recomputed = int(is_added.sum())
        _add_movements(change, old_fit(added["T_K"], added["p_Pa"]), added)


def _compare_rows(
    name: str, eos: str, old: Rows | None, new: Rows | None, old_fit: OldFit | None
) -> Change:
    key, column = COMPARED[name.partition("/")[0]]
    either = old or new or {}
    change = Change(either["fluid"][0], eos, column, [name])
    n_old, n_new = (len(rows["T_K"]) if rows else 0 for rows in (old, new))
    if old_fit and new:
        _compare_with_fit(change, old_fit, old, new)
    if old and new:
        old, new = _matched(old, new, key)
        change.rows_kept = len(new["T_K"])
        _add_movements(change, old, new)
        labels = [label for label in ("status", "phase", "eos") if label in old]
        for label in labels:
            other = _differ(old[label], new[label])
            pairs = zip(old[label][other], new[label][other], strict=True)
            change.labels.update(
                f"{before or 'null'} → {after or 'null'}" for before, after in pairs
            )
        rest = (old.keys() & new.keys()) - {*key, column, *labels, "line"}
        change.other_columns = {n for n in rest if _differ(old[n], new[n]).any()}
    change.rows_added, change.rows_removed = n_new - change.rows_kept, n_old - change.rows_kept
    return change


def _windows(files: list[pq.ParquetFile | None]) -> list[tuple[float, float]]:
    """Spans of temperature that cut a long table into pieces that fit in memory."""
    cuts = {-np.inf, np.inf}
    for file in files:
        if file and file.metadata.num_rows > _WINDOW:
            T = np.sort(np.nan_to_num(file.read(["T_K"])["T_K"].to_numpy()))
            cuts.update(T[_WINDOW::_WINDOW].tolist())
    return list(pairwise(sorted(cuts)))


def _by_model(file: pq.ParquetFile | None, kind: str, low: float, high: float) -> dict[str, Rows]:
    """The rows in a span of temperature. A recommended table counts as one model."""
    if file is None:
        return {}
    parts, position = [], file.schema_arrow.get_field_index("T_K")
    for i in range(file.num_row_groups):
        span = file.metadata.row_group(i).column(position).statistics
        is_known = span is not None and span.has_min_max and not span.null_count
        if not is_known or (span.max >= low and span.min < high):
            part = file.read_row_group(i, use_threads=False)
            T = np.nan_to_num(part["T_K"].to_numpy())
            inside = (low <= T) & (high > T)
            parts.append(part if inside.all() else part.filter(inside))
    if not parts:
        return {}
    table = pa.concat_tables(parts)
    rows = {name: table[name].to_numpy() for name in table.column_names}
    if kind == "recommended":
        return {kind: rows} if len(table) else {}
    models = pc.unique(table["eos"]).to_pylist()
    chosen = {eos: rows["eos"] == eos for eos in models}
    return {eos: {n: values[chosen[eos]] for n, values in rows.items()} for eos in models}


def _compare_table(
    name: str, sides: list[Results | None], old_fit: OldFit | None
) -> Iterator[Change]:
    changes: dict[str, Change] = {}
    with ExitStack() as stack:
        files = [stack.enter_context(side.parquet(name)) if side else None for side in sides]
        for window in _windows(files):
            old, new = (_by_model(file, name.partition("/")[0], *window) for file in files)
            for eos in old | new:
                change = _compare_rows(name, eos, old.get(eos), new.get(eos), old_fit)
                if changes.setdefault(eos, change) is not change:
                    changes[eos].add(change)
    return (c for c in changes.values() if c.alters_rows or c.rows_added or c.rows_removed)


def _replaced_fit(
    old: Results, new: Results, samples: dict[str, str], folder: str
) -> OldFit | None:
    """The old side's fit for a folder of tables, if the new side has another.

    `samples` gives one table of each of the old side's folders.
    """
    name = f"fits/{folder.removeprefix('tables/')}.json"
    if not (old.has(name) and new.has(name)):
        return None
    with old.open(name) as first, new.open(name) as second:
        if first.read() == second.read():
            return None

    @lru_cache(maxsize=1)
    def model() -> Any:
        from isenthalp.eos.registry import find_model
        from isenthalp.state.properties import FluidModel

        stored, cp = old.fit(name), "auto"
        if table := samples.get(folder):
            with old.parquet(table) as file:
                cp = read_about(file.schema_arrow, table)["provenance"].get("cp", cp)
        return FluidModel(stored.fluid, find_model(stored.fit.model), stored.fit, cp)

    def rows(T: Floats, p: Floats) -> Rows:
        states = model().evaluate(T, p)
        status = np.array(STATUSES)[states.status]
        return {"mu_JT_K_per_Pa": states.mu, "u_mu_JT_K_per_Pa": states.u_mu, "status": status}

    return rows


def compare(old: Results, new: Results, only: set[str] | None = None) -> tuple[list[Change], int]:
    """The changes, and how many tables there are.

    With `only`, those tables are compared, and the new isobars of a fit that was replaced.
    """
    changes, count = list[Change](), 0
    old_names = {kind: old.names(kind) for kind in COMPARED}
    samples = {name.rpartition("/")[0]: name for name in old_names["tables"]}
    replaced_fit = lru_cache(maxsize=1)(partial(_replaced_fit, old, new, samples))
    for kind in COMPARED:
        before, after = set(old_names[kind]), set(new.names(kind))
        for name in of_kind(before | after, kind):
            count += 1
            is_chosen = only is None or name in only
            may_have_moved = kind == "tables" and (is_chosen or name not in before)
            old_fit = replaced_fit(name.rpartition("/")[0]) if may_have_moved else None
            if is_chosen or old_fit:
                sides = [old if name in before else None, new if name in after else None]
                changes += _compare_table(name, sides, old_fit)
    return changes, count


def by_model(changes: list[Change]) -> list[Change]:
    """Join each model's isobars. The gravest come first."""
    joined: dict[tuple[str, str, str], Change] = {}
    for change in changes:
        key = change.fluid, change.eos, change.column
        joined.setdefault(key, Change(*key, [])).add(change)
    return sorted(joined.values(), key=lambda c: (not c.ok.beyond_2u, not c.ok.moved))
