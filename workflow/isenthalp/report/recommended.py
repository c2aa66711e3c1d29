"""A fluid's recommended table, cut down to what a page can hold."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from isenthalp.arrays import Floats
from isenthalp.labels import REFERENCE_MODELS, REFERENCE_U
from isenthalp.report.sampling import batches, equals, spread, thinned
from isenthalp.score.fluid_scores import Extent
from isenthalp.state.uncertainty import mu_scale

MU, U_MU = "mu_JT_K_per_Pa", "u_mu_JT_K_per_Pa"
U_OF_TABLE = "u_of_table"  # as stored, once U_MU includes the reference equation's error
ALLOWANCE = (
    f"{100 * REFERENCE_U:g}\N{NO-BREAK SPACE}% for the error of the reference equation itself"
)
_COLUMNS = ["T_K", "p_Pa", MU, U_MU, "rho_mol_per_m3", "cp_J_per_mol_K"]
_COLUMNS += ["eos", "phase", "status", "reason", "cp_source"]
# Together about 1 MB of a page.
_MOST_ROWS = 15_000
_MOST_ISOBARS = 150
_T_BINS = 200  # in which the flagged rows of isobars that are left out are noted

Box = tuple[float, float, float, float]  # T from and to, p from and to


@dataclass(frozen=True, eq=False)
class Recommended:
    """The counts are those of the whole table."""

    isobars: list[pa.Table]  # in rising p: all rows, or a sample with every change of flag
    row_count: int
    isobar_count: int
    ok_by_model: Counter[str]
    reasons: Counter[str]
    ok_extent: Extent | None
    flagged_left_out: list[Box]  # around the flagged rows of the isobars that the sample lacks

    @cached_property
    def rows(self) -> pa.Table:
        return pa.concat_tables(self.isobars)

    @cached_property
    def ok_rows(self) -> pa.Table:
        return self.rows.filter(equals(self.rows, "status", "ok"))

    @property
    def pressures(self) -> list[float]:
        return [rows["p_Pa"][0].as_py() for rows in self.isobars]

    @property
    def typical_u_pct(self) -> float:
        """The median of u/|μJT| over the ok rows; NaN if most of them state no u."""
        mu, u = (np.asarray(self.ok_rows[name]) for name in (MU, U_MU))
        stated = np.isfinite(u) & (mu != 0)
        if 2 * stated.sum() <= len(u):
            return np.nan
        return float(100 * np.median(u[stated] / abs(mu[stated])))


def with_reference_error(table: Recommended, rhoc: float) -> Recommended:
    """Give the reference equation's rows, which state no u, our allowance for its error."""
    isobars = []
    for rows in table.isobars:
        mu, u, rho, cp = (np.asarray(rows[name]) for name in _COLUMNS[2:6])
        allowance = REFERENCE_U * mu_scale(mu, rho, cp, rhoc)
        models = rows["eos"].to_pylist()
        is_reference = np.isin(models, REFERENCE_MODELS) & np.isnan(u)
        total = np.where(is_reference, allowance, u)
        widened = rows.drop_columns(U_MU).append_column(U_MU, pa.array(total, from_pandas=True))
        isobars.append(widened.append_column(U_OF_TABLE, rows[U_MU]))
    return replace(table, isobars=isobars)


def _counts(labels: pa.Array) -> dict[str, int]:
    return {row["values"]: row["counts"] for row in pc.value_counts(labels.drop_null()).to_pylist()}


def _grid(path: Path) -> tuple[Floats, int, Floats]:
    """The pressures, the length of the longest isobar, and the edges of bins in T."""
    lengths, ends = Counter[float](), []
    for _, batch in batches(path, ["T_K", "p_Pa"]):
        lengths.update(dict(zip(*np.unique(batch["p_Pa"], return_counts=True), strict=True)))
        ends += pc.min_max(batch["T_K"]).as_py().values()
    edges = np.linspace(min(ends, default=0), max(ends, default=0), _T_BINS + 1)
    return np.array(sorted(lengths)), max(lengths.values(), default=0), edges


def read_recommended(path: Path) -> Recommended | None:
    """None if the table is empty. Its rows must be in order of p, and then of T."""
    pressures, longest, edges = _grid(path)
    if not len(pressures):
        return None
    kept = pressures[spread(len(pressures), _MOST_ISOBARS)]
    step = ceil(longest * len(kept) / _MOST_ROWS)
    pieces: dict[float, list[pa.Table]] = {p: [] for p in kept}
    count, models, reasons, corners = 0, Counter[str](), Counter[str](), []
    flagged = np.zeros((len(kept), _T_BINS), dtype=bool)  # between each isobar kept and the next
    for _, batch in batches(path, _COLUMNS):
        T, p = np.asarray(batch["T_K"]), np.asarray(batch["p_Pa"])
        ok = equals(batch, "status", "ok")
        count += len(batch)
        models.update(_counts(batch["eos"].filter(ok)))
        reasons.update(_counts(batch["reason"]))
        if ok.any():
            corners += [(T[ok].min(), p[ok].min()), (T[ok].max(), p[ok].max())]
        for level in kept[(kept >= p[0]) & (kept <= p[-1])]:
            first, last = np.searchsorted(p, level, "left"), np.searchsorted(p, level, "right")
            pieces[level].append(thinned(batch[first:last], 0, step))
        lost = ~ok & ~np.isin(p, kept)
        flagged[np.searchsorted(kept, p[lost]) - 1, np.searchsorted(edges[1:-1], T[lost])] = True

    boxes = []
    for i, bins in enumerate(flagged[:-1]):
        runs = edges[np.flatnonzero(np.diff(bins, prepend=False, append=False))].reshape(-1, 2)
        boxes += [(cold, hot, float(kept[i]), float(kept[i + 1])) for cold, hot in runs.tolist()]
    extent = None
    if corners:
        (cold, low), (hot, high) = np.min(corners, axis=0), np.max(corners, axis=0)
        extent = Extent((cold, hot), (low, high))
    isobars = [pa.concat_tables(parts) for parts in pieces.values()]
    return Recommended(isobars, count, len(pressures), models, reasons, extent, boxes)
