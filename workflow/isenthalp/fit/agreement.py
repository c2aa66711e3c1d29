"""Whether a fit's data sets agree with each other, and with the fit."""

from typing import Any

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import Observations
from isenthalp.fit.error_model import UNSTATED

_SIGNIFICANT = 3.0  # a difference, in units of the combined standard uncertainty
_MISSED_STATED = 5.0  # a median deviation from the fit, in units of the stated uncertainty
_MISSED_UNSTATED = 10.0  # in units of a good laboratory's, where none is stated
_T_MARGIN = 0.02  # relative: two series overlap if their temperatures come this near
_P_MARGIN = 0.2  # and their pressures
_MIN_SHARED_POINTS = 3  # of each series: a median of fewer would follow an outlier


def missed_series(data: Observations, deviation: Floats) -> list[dict[str, Any]]:
    """The series that a fit misses by far more than their uncertainty.

    A fit weights such a series down as a whole, so none of its points stands out as an outlier.
    A point at which the equation has no solution counts as missed by 100 %.
    """
    series, found = data.series, []
    for on in (series == s for s in np.unique(series)):
        quantity, stated = int(data.quantity[on][0]), float(np.median(data.relative_u[on]))
        median = float(np.median(np.nan_to_num(abs(deviation[on]), nan=1)))
        limit = _MISSED_STATED * stated if stated else _MISSED_UNSTATED * UNSTATED[quantity]
        if median > limit:
            dataset = int(data.dataset[on][0])
            found.append({"dataset": dataset, "quantity": quantity, "median": median, "u": stated})
    return found


def disagreements(
    data: Observations, deviation: Floats, uncertainty: Floats
) -> list[dict[str, Any]]:
    """Pairs of series that differ by more than their uncertainty, where their ranges overlap.

    `deviation` is each point's from the fit, and `uncertainty` each series'. Both are relative.
    """
    series, found = data.series, []
    members = [series == s for s in range(len(uncertainty))]
    for second, other in enumerate(members):
        for first, one in enumerate(members[:second]):
            quantity = data.quantity[one][0]
            shared = np.isfinite(deviation) & (quantity == data.quantity[other][0])
            for x, margin in ((data.T, _T_MARGIN), (data.p, _P_MARGIN)):
                shared &= x >= (1 - margin) * max(x[one].min(), x[other].min())
                shared &= x <= (1 + margin) * min(x[one].max(), x[other].max())
            if min((shared & one).sum(), (shared & other).sum()) < _MIN_SHARED_POINTS:
                continue
            gap = np.median(deviation[shared & other]) - np.median(deviation[shared & one])
            if abs(gap) > _SIGNIFICANT * np.hypot(uncertainty[first], uncertainty[second]):
                pair = [int(data.dataset[on][0]) for on in (one, other)]
                found.append({"datasets": pair, "quantity": int(quantity), "gap": float(gap)})
    return found
