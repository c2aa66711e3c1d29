"""Whether a fit's data sets agree with each other, with the fit, and with what else is known."""

from typing import Any

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import CP, OUTSIDE_CP, Observations, members
from isenthalp.fit.engine import Solution
from isenthalp.fit.result import Residuals
from isenthalp.fluids.liquid_cp import LiquidCp
from isenthalp.labels import CP_ORIGINS, Phase
from isenthalp.numerics.robust import group_medians

_SIGNIFICANT = 3.0  # a difference, in units of its standard uncertainty
_MISSED_STATED = 5.0  # a median deviation from the fit, in units of the stated uncertainty
_T_MARGIN = 0.02  # relative: two series overlap if their temperatures come this near
_P_MARGIN = 0.2  # and their pressures
_MIN_SHARED_POINTS = 3  # of each series: a median of fewer would follow an outlier


def missed_series(residuals: Residuals) -> list[dict[str, Any]]:
    """The series that a fit misses by far more than they state, or else than is usual.

    A fit weights such a series down as a whole, so none of its points stands out as an outlier.
    A point at which the equation has no solution counts as missed by 100 %.
    """
    data, found = residuals.data, []
    for rows in members(data.series):
        stated = float(np.median(data.relative_u[rows]))
        median = float(np.median(np.nan_to_num(abs(residuals.deviation[rows]), nan=1)))
        if median > (_MISSED_STATED * stated or _SIGNIFICANT * residuals.uncertainty[rows].mean()):
            dataset, quantity = int(data.dataset[rows[0]]), int(data.quantity[rows[0]])
            found.append({"dataset": dataset, "quantity": quantity, "median": median, "u": stated})
    return found


def _gap(data: Observations, deviation: Floats, one: Mask, other: Mask) -> float:
    """How far the first series lies above the second where they overlap; else NaN."""
    shared = np.isfinite(deviation)
    for x, margin in ((data.T, _T_MARGIN), (data.p, _P_MARGIN)):
        shared &= x >= (1 - margin) * max(x[one].min(), x[other].min())
        shared &= x <= (1 + margin) * min(x[one].max(), x[other].max())
    if min((shared & one).sum(), (shared & other).sum()) < _MIN_SHARED_POINTS:
        return np.nan
    return float(np.median(deviation[shared & other]) - np.median(deviation[shared & one]))


def disagreements(residuals: Residuals) -> list[dict[str, Any]]:
    """Pairs of series that differ by more than their uncertainty, where their ranges overlap.

    A series that is off the fit is paired with the nearest to the fit that it overlaps. So one bad
    set makes one pair, and comes first in it.
    """
    data, deviation, series = residuals.data, residuals.deviation, residuals.data.series
    level = abs(group_medians(np.nan_to_num(deviation), series))
    u = group_medians(residuals.uncertainty, series)
    first = np.unique(series, return_index=True)[1]
    order, found = np.argsort(level, kind="stable"), []
    for rank in np.flatnonzero((2 * level > _SIGNIFICANT * u)[order]):
        far, quantity = order[rank], data.quantity[first[order[rank]]]
        for near in order[:rank][data.quantity[first[order[:rank]]] == quantity]:
            if np.isnan(gap := _gap(data, deviation, series == far, series == near)):
                continue
            if abs(gap) > _SIGNIFICANT * np.hypot(u[far], u[near]):
                pair = data.dataset[first[[far, near]]].tolist()
                found.append({"datasets": pair, "quantity": int(quantity), "gap": gap})
            break
    return found


def remarks_on(solution: Solution, model: str, curve: LiquidCp | None = None) -> list[str]:
    """Sentences on a fit that did not converge, or whose measured cp contradict the `curve`."""
    residuals, remarks = solution.residuals, []
    if not solution.converged:
        remarks.append(
            f"the fit of {model} did not converge, and u allows for that. Look at its deviations "
            "for data that contradict each other."
        )
    outside = residuals.data.dataset == OUTSIDE_CP
    measured = (residuals.data.quantity == CP) & ~outside & np.isfinite(residuals.deviation)
    measured &= residuals.data.phase == Phase.LIQUID
    if curve and measured.any():
        T, model_over_data = residuals.data.T, 1 + residuals.deviation
        nearest = np.flatnonzero(outside)[abs(T[outside] - np.median(T[measured])).argmin()]
        gap = model_over_data[nearest] / np.median(model_over_data[measured]) - 1
        u = np.hypot(curve.relative_u(T[[nearest]])[0], np.median(residuals.uncertainty[measured]))
        if abs(gap) > 2 * u:
            remarks.append(
                f"the heat capacities are {100 * abs(gap):.3g} % {'above' if gap > 0 else 'below'} "
                f"{CP_ORIGINS[curve.source].wording}, which is more than both uncertainties allow. "
                f"Check that they are of this compound. The u of {model} allows for either."
            )
    return remarks
