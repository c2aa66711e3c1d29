"""The likelihood: how measurements err.

A series is one quantity of one data set. The relative error of its point i is

    e_i = Σ_j g_j(i)·b_j + ε_i,    b_j ~ N(0, s_j²),    ε_i ~ N(0, σ_i²).

The systematic errors b_j have the shapes g_j: a constant offset, drifts with T and p, the zero
error of a densimeter or a pressure gauge, an offset for each isotherm, and an error of
compression in densities that sound speeds can check. They are fitted with the equation, and
their widths s_j by marginal likelihood. The scatter σ_i is estimated from the residuals. Points far
out in its tails are down-weighted, and never dropped.
"""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from scipy.optimize import nnls

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import (
    CP,
    CV,
    P_SAT,
    RHO,
    RHO_LIQUID,
    RHO_VAPOUR,
    SATURATION,
    B,
    Observations,
    W,
    isotherms,
)
from isenthalp.numerics.hyperprior import Hyperprior

# Relative errors that a whole series may share, where it states no uncertainty.
UNSTATED = {
    RHO: 2e-4,
    W: 1e-4,
    CP: 3e-3,
    P_SAT: 1e-3,
    RHO_LIQUID: 5e-4,
    RHO_VAPOUR: 5e-3,
    B: 1e-2,
    CV: 1e-2,
}
_MAX_ISOTHERMS = 60  # with an offset of their own, over all series: each is one more unknown
_INITIAL_SCATTER = 1e-2  # relative: large, so that the first steps are cautious
_MIN_SCATTER = 2e-6  # relative: that of the best densimeters
# Vapour pressures give cp by their second derivative, and must not be read more finely than this.
# It is relative, and applies once to each value and once to the median, as a gauge's error.
_MIN_SCATTER_OF_P_SAT = 5e-4
_ZERO_ERROR_OF_P_SAT = 5e-4  # of the median: what u allows for a gauge if nothing is stated
_STATED_OVER_SCATTER = 2.0  # a stated uncertainty counts as scatter up to this multiple of it
_MAX_SCATTER_FALL = 5  # the factor by which it may fall in one step
_MIN_DEGREES_OF_FREEDOM = 1.0  # in a series' residuals, for its scatter to fall
_MAD_TO_SIGMA = 1.4826  # a Gaussian's standard deviation over its median absolute deviation
_CLIP_SIGMAS = 4.5  # residuals beyond this do not enter the estimate of the scatter
_DOWNWEIGHT_SIGMAS = 3.0  # a residual beyond this is down-weighted
_OUTLIER_SIGMAS = 5.0  # and beyond this, reported
_SAME_PRESSURE = 2e-3  # relative: points this close on an isotherm are repeats
_RESET_ABOVE = 0.5  # of a series' uncertainty: a median deviation that calls for a second start
_RESET_SCATTER = 0.1  # of its uncertainty: the scatter with which that start begins

# The kinds of systematic error.
_OFFSET, _DRIFT, _ZERO_ERROR, _ISOTHERM_OFFSET, _COMPRESSION_ERROR = range(5)
_USUAL_WIDTH = np.array(
    [1.0, 1.0, 0.3, 0.2, 1.0]
)  # of each kind, in units of the series' uncertainty
# How many times wider the data can make it. With no cap, these errors would replace the equation.
_MAX_WIDENING = np.array([5.0, 3.0, 30.0, 100.0, 100.0])
_MAX_WIDENING_AMONG_SERIES = 200.0  # of the offset, where another series can check it
_EXPECTED_LN_WIDTH = np.log(0.12)  # of the usual width: small, so that an error needs evidence
_MIN_LN_WIDTH = np.log(0.05)  # narrower would make no difference to the fit
_DRIFT_SHARE = 0.05  # of the usual width: the drift expected where scatter explains the uncertainty
_DRIFT_LN_SPREAD = 1.0  # the standard deviation of a drift's ln(width) before any data


def _scaled(x: Floats) -> Floats:
    """The values mapped onto −1 to 1; zero if they are all alike."""
    half = np.ptp(x) / 2
    return (x - x.min() - half) / half if half > 1e-2 * abs(x).max() else 0 * x


def _zero_error_shape(data: Observations) -> Floats:
    """The relative effect of an instrument's zero error, which is largest at the smallest value."""
    if data.quantity[0] in (W, CP, CV):
        return np.ones(len(data))
    return np.asarray(np.median(data.scale) / data.scale)


def _repeats(data: Observations) -> Floats:
    """How many points of its series share each point's state."""
    order = np.lexsort((data.p, state := isotherms(data.T)))
    apart = (np.diff(state[order]) > 0) | (np.diff(np.log(data.p[order])) > _SAME_PRESSURE)
    labels = np.empty_like(state)
    labels[order] = np.append(0, np.cumsum(apart))
    return 1.0 * np.bincount(labels)[labels]


def _systematic_shapes(
    data: Observations, most_isotherms: int, with_sound: bool
) -> list[tuple[int, Floats]]:
    """The kind and the shape g of each systematic error of one series."""
    T, labels, zero_error = (
        _scaled(data.T),
        isotherms(data.T, most_isotherms),
        _zero_error_shape(data),
    )
    p = _scaled(data.p) * (data.quantity[0] not in SATURATION)  # there p follows from T
    drifts = (T, p, T**2 - abs(T).max() / 2, T * p)
    shapes = [(_OFFSET, np.ones(len(data))), *((_DRIFT, shape) for shape in drifts)]
    if np.ptp(zero_error) > 1:
        shapes.append((_ZERO_ERROR, zero_error))
    if labels.max():
        shapes += [(_ISOTHERM_OFFSET, 1.0 * (labels == k)) for k in range(labels.max() + 1)]
    if with_sound and data.quantity[0] == RHO and p.any():
        # A densimeter is calibrated best at its lowest pressure. Sound speeds show its error above.
        rise = (p + 1) / 2
        shapes += [(_COMPRESSION_ERROR, shape) for shape in (rise, rise**2, rise * T)]
    return shapes


class ErrorModel:
    """The relative errors of all series. `design` holds the shapes g, one column each."""

    def __init__(self, data: Observations) -> None:
        self._series, self._stated = data.series, data.relative_u
        self._members = [self._series == s for s in range(self._series.max() + 1)]
        self._zero_error_shape = np.ones(len(data))
        self._repeats = np.ones(len(data))
        columns, groups = [], []
        for s, on in enumerate(self._members):
            self._zero_error_shape[on], self._repeats[on] = (
                _zero_error_shape(data[on]),
                _repeats(data[on]),
            )
            for kind, shape in _systematic_shapes(
                data[on], max(_MAX_ISOTHERMS // len(self._members), 4), W in data.quantity
            ):
                columns.append(np.zeros(len(data), dtype=np.float32))
                columns[-1][on] = shape
                groups.append((s, kind))
        self.design: Floats = np.column_stack(columns)
        self._of_series, self._kinds = np.array(groups).T

        self._quantities = quantities = np.array([data.quantity[on][0] for on in self._members])
        (series, kinds), group = (a.T for a in np.unique(groups, axis=0, return_inverse=True))
        checked = (kinds == _OFFSET) & (np.bincount(quantities)[quantities[series]] > 1)
        caps = np.log(np.where(checked, _MAX_WIDENING_AMONG_SERIES, _MAX_WIDENING[kinds]))
        self._is_drift, self._series_of_group = kinds == _DRIFT, series
        self._base_hyperprior = Hyperprior(
            features=np.eye(len(caps))[group.ravel()],
            centre=np.full_like(caps, _EXPECTED_LN_WIDTH),
            spread=caps - _MIN_LN_WIDTH,
            low=np.full_like(caps, _MIN_LN_WIDTH),
            high=caps,
        )

        self._typical = np.array([np.median(self._stated[on]) for on in self._members])
        self._usual = np.array([UNSTATED[q] for q in quantities])
        self._unstated = (self._typical == 0) * self._usual
        self._claimed = self._typical + self._unstated
        self._scatter: Floats = np.full(len(data), _INITIAL_SCATTER)
        self._least_scatter = np.where(
            data.quantity == P_SAT,
            _MIN_SCATTER_OF_P_SAT * np.hypot(1, self._zero_error_shape),
            _MIN_SCATTER,
        )
        self.inflation: Floats = np.ones(len(data))
        self.outlier: Mask = np.zeros(len(data), dtype=bool)

    @property
    def _typical_scatter(self) -> Floats:
        return np.array([np.median(self._scatter[on]) for on in self._members])

    @property
    def uncertainty(self) -> Floats:
        """The relative standard uncertainty of a typical point of each series."""
        return np.asarray(np.maximum(self._typical, self._typical_scatter))

    @property
    def hyperprior(self) -> Hyperprior:
        """The distribution of the widths s before any data.

        A drift resembles a change of the equation, and would absorb whatever the prior finds
        unusual in a fluid. So it needs evidence, and most where a series scatters by just its
        uncertainty: less scatter leaves room for a drift, and more may be one.
        """
        room = abs(np.log(self._claimed / self._typical_scatter))
        drift = np.minimum(np.log(_DRIFT_SHARE) + room, 0)[self._series_of_group]
        rest = self._base_hyperprior
        return replace(
            rest,
            centre=np.where(self._is_drift, drift, rest.centre),
            spread=np.where(self._is_drift, _DRIFT_LN_SPREAD, rest.spread),
        )

    @property
    def sigma(self) -> Floats:
        """Each point's scatter: what the residuals show, or a part of what is stated.

        A stated uncertainty is mostly systematic. Taken for scatter, it would hide the slopes
        that a precise set shows.
        """
        typical = self._typical[self._series]
        credible = np.maximum(_STATED_OVER_SCATTER * self._typical_scatter, self._usual / 2)
        share = np.minimum(credible[self._series] / np.where(typical > 0, typical, np.inf), 1)
        return np.asarray(np.maximum(self._stated * np.where(typical > 0, share, 1), self._scatter))

    @property
    def weighting(self) -> Floats:
        """The σ that a point is fitted with. Repeats of one state err alike, and count once."""
        return np.asarray(self.sigma * self.inflation * np.sqrt(self._repeats))

    @property
    def usual_widths(self) -> Floats:
        """The widths s that the series' uncertainties suggest."""
        return np.asarray(_USUAL_WIDTH[self._kinds] * self.uncertainty[self._of_series])

    def least_widths(self, stated: bool = True) -> Floats:
        """The widths s that u must allow for, even if the residuals show no systematic error."""
        size = self.uncertainty
        if not stated:
            size = np.minimum(size, np.maximum(self._usual, self._typical_scatter))
        unstated = self._unstated[self._of_series] * (self._kinds <= _DRIFT)
        of_gauge = (self._kinds == _ZERO_ERROR) & (self._quantities[self._of_series] == P_SAT)
        unstated += of_gauge * (self._unstated[self._of_series] > 0) * _ZERO_ERROR_OF_P_SAT
        least = np.maximum(_USUAL_WIDTH[self._kinds] * size[self._of_series], unstated)
        return np.asarray(least * (self._kinds != _COMPRESSION_ERROR))

    @property
    def downweighting_penalty(self) -> float:
        """The loss of log likelihood that keeps a far point from costing less than a near one."""
        return _DOWNWEIGHT_SIGMAS**2 / 2 * int(np.sum(self.inflation > 1))

    def with_scatter_reset(self, deviation: Floats) -> Self | None:
        """A copy with a small scatter for each series that deviates much; None if none does."""
        typical = np.array([np.median(abs(deviation[on])) for on in self._members])
        deviating = typical > _RESET_ABOVE * self._claimed
        if not deviating.any():
            return None
        other, on = copy(self), deviating[self._series]
        other._scatter = np.where(on, _RESET_SCATTER * self._claimed[self._series], self._scatter)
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
        parts = np.column_stack([np.ones_like(free), amplification, self._zero_error_shape]) ** 2
        for on in self._members:
            before, relative = self._scatter[on], (free / self._scatter)[on]
            if np.isnan(relative).all():
                continue
            usual = relative <= _CLIP_SIGMAS * _MAD_TO_SIGMA * np.nanmedian(relative)
            shares = nnls((parts[on] / before[:, None] ** 2)[usual], relative[usual] ** 2)[0]
            found = np.sqrt(parts[on] @ shares)
            found = np.maximum(found, 0.5 * np.median(found))  # no point may outweigh all the rest
            # A few points that the fit runs through do not show that they are exact.
            may_fall = np.sum(1 - leverage[on]) > _MIN_DEGREES_OF_FREEDOM
            least = before / _MAX_SCATTER_FALL if may_fall else before
            self._scatter[on] = np.maximum(
                found, np.maximum(least, np.maximum(floor, self._least_scatter[on]))
            )
        score = np.nan_to_num(free / self.sigma, nan=1e6)
        self.inflation = np.maximum(score / _DOWNWEIGHT_SIGMAS, 1) ** 1.5
        self.outlier = score > _OUTLIER_SIGMAS
