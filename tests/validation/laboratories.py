"""How far laboratories that measured the same compound differ, in the NIST ThermoML Archive.

Two series by different authors are compared where they overlap: a common polynomial is fitted to
both, with an offset and slopes for their difference. No equation of state enters. Few gases were
measured twice, so a gas's series is compared with its reference equation instead.

Only compounds that `nist.is_held_out` does not set aside are used.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

from samples import coolprop_fluids
from validation import nist

PARTNERS = 3  # with which each series is compared: those that overlap it most
LOWEST_P_SAT = 1e4  # Pa: an equation of state is seldom given lower vapour pressures
OUTPUTS = {"rho": "Dmolar", "w": "A", "cp": "Cpmolar"}


class Series(NamedTuple):
    authors: frozenset
    T: np.ndarray
    p: np.ndarray
    y: np.ndarray  # ln of the value
    stated: float
    scatter: float  # NaN if there are too few points to show it


def _scaled(x):
    return (x - x.mean()) / max(np.ptp(x) / 2, 1e-12)


def _polynomial(T, p):
    """As many terms as the states can carry, and as their range needs."""
    in_T = min(len(np.unique(T.round())) - 1, 2 + int(np.ptp(np.log(T)) / 0.15), 6)
    in_p = min(len(np.unique((p / 1e6).round())) - 1, 2 + int(np.ptp(p) / 3e7), 4) * (
        np.ptp(p) > 1e6
    )
    powers = [(i, j) for i in range(in_T + 1) for j in range(in_p + 1) if i + j <= max(in_T, in_p)]
    return np.column_stack([_scaled(1 / T) ** i * _scaled(p) ** j for i, j in powers])


def scatter_of(T, p, y):
    design = _polynomial(T, p)
    solution, _, rank, _ = np.linalg.lstsq(design, y)
    freedom = len(y) - rank
    return np.sqrt(np.sum((design @ solution - y) ** 2) / freedom) if freedom >= 2 else np.nan


def _series(rows, baseline=0.0):
    T, p = rows["T"].to_numpy(), np.nan_to_num(rows["p"].to_numpy())
    y = np.log(rows["value"].to_numpy()) - baseline
    T, p, y = (x[np.isfinite(y)] for x in (T, p, y))
    stated = np.median(rows["u"] / rows["value"])
    authors = frozenset(rows["authors"].iloc[0].split(";"))
    return Series(authors, T, p, y, stated, scatter_of(T, p, y) if len(y) else np.nan)


def _within(one, other):
    in_T = (other.T.min() - 3 <= one.T) & (other.T.max() + 3 >= one.T)
    return in_T & (one.p >= other.p.min() - 2e6) & (one.p <= other.p.max() + 2e6)


def _difference(common, T, p, y, first, compression=None):
    """The first series less the second: the offset, and the slopes in ln T and p, with their u."""
    shapes = {"offset": 1.0 * first}
    if min(np.ptp(T[on]) for on in (first, ~first) if on.any()) > 15:
        shapes["slope"] = first * (np.log(T) - np.log(T[first]).mean())
    if min(np.ptp(p[on]) for on in (first, ~first) if on.any()) > (1e7 if common.size else 5e5):
        shapes["pressure"] = first * (compression - compression[first].mean())
    design = np.column_stack([common, *shapes.values()])
    solution, _, rank, _ = np.linalg.lstsq(design, y)
    if rank < design.shape[1] or len(y) < rank + 2:
        return {}
    variance = np.sum((design @ solution - y) ** 2) / (len(y) - rank)
    u = np.sqrt(variance * np.diag(np.linalg.pinv(design.T @ design)))
    tail = slice(-len(shapes), None)
    return dict(
        zip([*shapes, *(f"u_{name}" for name in shapes)], [*solution[tail], *u[tail]], strict=True)
    )


def _between(one, other, quantity):
    on = _within(one, other), _within(other, one)
    T, p, y = (np.append(a[on[0]], b[on[1]]) for a, b in zip(one[1:4], other[1:4], strict=True))
    first, common = np.arange(len(T)) < on[0].sum(), _polynomial(T, p)
    compression = p / 1e8
    if quantity == "rho" and np.ptp(p) > 1e6:  # a share of the change of ln ρ with pressure
        line = np.column_stack([T**0, _scaled(T), _scaled(T) ** 2, compression])
        compression = compression * np.linalg.lstsq(line, y)[0][-1]
    return _difference(common, T, p, y, first, compression)


def _described(found, one, other):
    return found | {
        "stated": one.stated,
        "scatter": one.scatter,
        "compressed": np.ptp(one.p) > 1e6,
        "other_stated": other.stated if other else np.nan,
        "other_scatter": other.scatter if other else np.nan,
        "other_compressed": bool(other) and np.ptp(other.p) > 1e6,
    }


def _pairs(rows, quantity):
    series = [_series(block) for _, block in rows.groupby(["doi", "block"])]
    chosen = set()
    for i, one in enumerate(series):
        overlap = [
            0
            if one.authors & other.authors
            else min(_within(one, other).sum(), _within(other, one).sum())
            for other in series
        ]
        best = np.argsort(overlap, kind="stable")[::-1][:PARTNERS]
        chosen |= {(min(i, j), max(i, j)) for j in best if overlap[j]}
    for i, j in sorted(chosen):
        if found := _between(series[i], series[j], quantity):
            yield _described(found, series[i], series[j])


@cache
def reference_names():
    return {get_fluid_param_string(name, "INCHI_Key"): name for name in coolprop_fluids()}


def _against_reference(rows, quantity):
    name = reference_names().get(rows["inchikey"].iloc[0])
    for _, block in rows.groupby(["doi", "block"]) if name and quantity in OUTPUTS else ():
        T, p = block["T"].to_numpy(), block["p"].to_numpy()
        one = _series(
            block,
            np.log(PropsSI(OUTPUTS[quantity], "T", T, "P", p, name)) if len(T) > 3 else np.nan,
        )
        gap = abs(one.y - np.median(one.y))
        # Points beside the boiling curve or the critical point tell of the reference's phase.
        T, p, y = (x[gap <= 10 * np.median(gap)] for x in one[1:4])
        if len(y) > 3:
            one, everything = one._replace(scatter=scatter_of(T, p, y)), np.ones(len(y), dtype=bool)
            if found := _difference(np.zeros((len(y), 0)), T, p, y, everything, p / p.max()):
                yield _described(found, one, None)


def differences(external):
    """One row a comparison."""
    table = nist.measurements(external)
    table = table[~table["held_out"] & (table["value"] > 0) & (table["u"] > 0)]
    table = table[table["phase"].str.contains("Gas|Fluid|^Liquid|^Metastable liquid")]
    table = table[(table["quantity"] != "p_sat") | (table["value"] > LOWEST_P_SAT)]
    table = table[table["p"].notna() | table["quantity"].isin(["p_sat", "cp"])]
    sample = np.where(table["inchi"].str.contains(r"/q|/p[+-]"), "salt", "liquid")
    table = table.assign(sample=np.where(table["phase"].str.contains("Gas|Fluid"), "gas", sample))
    return pd.DataFrame(
        {"quantity": quantity, "sample": sample, "compound": key, **found}
        for (quantity, sample, key), rows in table.groupby(["quantity", "sample", "inchikey"])
        for found in (_against_reference if sample == "gas" else _pairs)(rows, quantity)
    )
