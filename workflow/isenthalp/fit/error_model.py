"""How measurements err: scatter, outliers, and offsets that a series or an isotherm shares."""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from scipy.optimize import nnls

from isenthalp.arrays import Floats, Mask
from isenthalp.fit.observations import CP, RHO, Observations, W, isotherms
from isenthalp.numerics.hyperprior import Hyperprior

# Relative errors that a whole series may share, where it states no uncertainty.
UNSTATED = {RHO: 2e-4, W: 1e-4, CP: 3e-3}
_MOST_ISOTHERMS = 60  # with an offset of their own, over all series
_LEAST_SCATTER = 2e-6
_LEAST_FREEDOM = 1.0  # degrees of it in a series' residuals, for its scatter to fall
_SUSPECT, _OUTLIER = 3.0, 5.0  # residuals, in units of the scatter
# In units of a series' uncertainty: a median deviation, and a scatter to start anew from.
_BLAMED, _TRUSTED = 0.5, 0.1
# The kinds of offset: the usual width in units of a series' uncertainty, and how many times wider
# the data can make it. With no cap, the offsets would stand in for the equation.
_LEVEL, _DRIFT, _ZERO, _OF_ISOTHERM = range(4)
_USUAL = np.array([1.0, 1.0, 0.3, 0.2])
_WIDENING = np.array([5.0, 3.0, 30.0, 100.0])
_WIDENING_AMONG_SERIES = 200.0  # of the level, where other series of the quantity can check it
_START, _NARROWEST = np.log([0.12, 0.05])  # of the usual width, while estimating
_DRIFT_SHARE, _DRIFT_SPREAD = 0.05, 1.0  # as expected; and in ln(width), before it needs evidence


def _spread(x: Floats) -> Floats:
    """From −1 to 1 across the values; zero if they are all alike."""
    half = np.ptp(x) / 2
    return (x - x.min() - half) / half if half > 1e-2 * abs(x).max() else 0 * x


def _thinness(data: Observations) -> Floats:
    """An instrument's zero error matters the more, the thinner the gas."""
    return np.median(data.value) / data.value if data.quantity[0] == RHO else np.ones(len(data))


def _repeats(data: Observations) -> Floats:
    """How many points of its series share each point's state."""
    order = np.lexsort((data.p, state := isotherms(data.T)))
    apart = (np.diff(state[order]) > 0) | (np.diff(np.log(data.p[order])) > 2e-3)
    labels = np.empty_like(state)
    labels[order] = np.append(0, np.cumsum(apart))
    return 1.0 * np.bincount(labels)[labels]


def _offsets(data: Observations, most_isotherms: int) -> list[tuple[int, Floats]]:
    T, labels, thinness = _spread(data.T), isotherms(data.T, most_isotherms), _thinness(data)
    p = _spread(data.p)
    drifts = (T, p, T**2 - abs(T).max() / 2, T * p)
    shapes = [(_LEVEL, np.ones(len(data))), *((_DRIFT, shape) for shape in drifts)]
    if np.ptp(thinness) > 1:
        shapes.append((_ZERO, thinness))
    if labels.max():
        shapes += [(_OF_ISOTHERM, 1.0 * (labels == k)) for k in range(labels.max() + 1)]
    return shapes


class ErrorModel:
    """Relative errors, of each series: one quantity of one data set."""

    def __init__(self, data: Observations) -> None:
        self._series, self._stated = data.series, data.relative_u
        self._members = [self._series == s for s in range(self._series.max() + 1)]
        self._thinness = np.ones(len(data))
        self._repeats = np.ones(len(data))
        columns, groups = [], []
        for s, on in enumerate(self._members):
            self._thinness[on], self._repeats[on] = _thinness(data[on]), _repeats(data[on])
            for kind, shape in _offsets(data[on], max(_MOST_ISOTHERMS // len(self._members), 4)):
                columns.append(np.zeros(len(data), dtype=np.float32))
                columns[-1][on] = shape
                groups.append((s, kind))
        self.design: Floats = np.column_stack(columns)
        self._of_series, self._kinds = np.array(groups).T

        quantities = np.array([data.quantity[on][0] for on in self._members])
        (series, kinds), group = (a.T for a in np.unique(groups, axis=0, return_inverse=True))
        checked = (kinds == _LEVEL) & (np.bincount(quantities)[quantities[series]] > 1)
        caps = np.log(np.where(checked, _WIDENING_AMONG_SERIES, _WIDENING[kinds]))
        self._is_drift, self._series_of_group = kinds == _DRIFT, series
        self._open_hyperprior = Hyperprior(
            features=np.eye(len(caps))[group.ravel()],
            centre=np.full_like(caps, _START),
            spread=caps - _NARROWEST,
            low=np.full_like(caps, _NARROWEST),
            high=caps,
        )

        self._typical = np.array([np.median(self._stated[on]) for on in self._members])
        self._unstated = (self._typical == 0) * np.array([UNSTATED[q] for q in quantities])
        self._claimed = self._typical + self._unstated
        self._scatter: Floats = np.full(len(data), 1e-2)
        self.inflation: Floats = np.ones(len(data))
        self.outlier: Mask = np.zeros(len(data), dtype=bool)

    @property
    def _typical_scatter(self) -> Floats:
        return np.array([np.median(self._scatter[on]) for on in self._members])

    @property
    def uncertainty(self) -> Floats:
        """Of a typical point of each series."""
        return np.asarray(np.maximum(self._typical, self._typical_scatter))

    @property
    def hyperprior(self) -> Hyperprior:
        """Of the offsets' widths. A drift looks like the equation, and would take over whatever
        the prior finds unusual in a fluid. So it needs evidence, and most where a series scatters
        by just its uncertainty: less scatter leaves room for a drift, and more may be one.
        """
        room = abs(np.log(self._claimed / self._typical_scatter))
        drift = np.minimum(np.log(_DRIFT_SHARE) + room, 0)[self._series_of_group]
        rest = self._open_hyperprior
        return replace(
            rest,
            centre=np.where(self._is_drift, drift, rest.centre),
            spread=np.where(self._is_drift, _DRIFT_SPREAD, rest.spread),
        )

    @property
    def sigma(self) -> Floats:
        """Each point's scatter: what is stated, unless the residuals show more."""
        return np.asarray(np.maximum(self._stated, self._scatter))

    @property
    def weighting(self) -> Floats:
        """The sigma that a point is fitted with. Repeats of one state err alike, and count once."""
        return np.asarray(self.sigma * self.inflation * np.sqrt(self._repeats))

    @property
    def usual_widths(self) -> Floats:
        """Of the offsets."""
        return np.asarray(_USUAL[self._kinds] * self.uncertainty[self._of_series])

    @property
    def least_widths(self) -> Floats:
        """What an uncertainty must allow: an equation absorbs a smooth offset without a trace."""
        unstated = self._unstated[self._of_series] * (self._kinds <= _DRIFT)
        return np.asarray(np.maximum(self.usual_widths, unstated))

    @property
    def cost_of_suspects(self) -> float:
        """In log likelihood: down-weighting must not make a far point cheaper than a near one."""
        return _SUSPECT**2 / 2 * int(np.sum(self.inflation > 1))

    def trusting(self, deviation: Floats) -> Self | None:
        """A new start that trusts the series whose deviations use up their uncertainty."""
        typical = np.array([np.median(abs(deviation[on])) for on in self._members])
        blamed = typical > _BLAMED * self._claimed
        if not blamed.any():
            return None
        other, on = copy(self), blamed[self._series]
        other._scatter = np.where(on, _TRUSTED * self._claimed[self._series], self._scatter)
        return other

    def learn_scatter(
        self, residual: Floats, leverage: Floats, amplification: Floats, floor: float
    ) -> None:
        """Estimate each series' scatter without its outliers, and down-weight those.

        A variance has three parts: a relative error, one of T or p that a flat isotherm
        magnifies (`amplification`), and a zero error.
        """
        # A point pulls the fit toward itself, which hides that share of its error.
        free = abs(residual) / np.sqrt(np.clip(1 - leverage, 0.02, 1))
        parts = np.column_stack([np.ones_like(free), amplification, self._thinness]) ** 2
        for on in self._members:
            before, relative = self._scatter[on], (free / self._scatter)[on]
            if np.isnan(relative).all():
                continue
            usual = relative <= 4.5 * 1.4826 * np.nanmedian(relative)
            shares = nnls((parts[on] / before[:, None] ** 2)[usual], relative[usual] ** 2)[0]
            found = np.sqrt(parts[on] @ shares)
            found = np.maximum(found, 0.5 * np.median(found))  # no point may outweigh all the rest
            # A few points that the fit runs through do not show that they are exact.
            least = before / 5 if np.sum(1 - leverage[on]) > _LEAST_FREEDOM else before
            self._scatter[on] = np.maximum(found, np.maximum(least, max(floor, _LEAST_SCATTER)))
        score = np.nan_to_num(free / self.sigma, nan=1e6)
        self.inflation = np.maximum(score / _SUSPECT, 1) ** 1.5
        self.outlier = score > _OUTLIER
