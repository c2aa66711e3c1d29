"""The scatter of each point, from the residuals of its series, and the weights of outliers."""

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.data.observations import Observations, isotherms
from isenthalp.fit.errors import SeriesErrors, zero_error_shape
from isenthalp.numerics.robust import LEAST_RESIDUAL_VARIANCE, MAD_TO_SIGMA, group_medians

_INITIAL = 1e-2  # relative: large, so that the first steps are cautious
_FASTEST_FALL = 5  # the factor by which the scatter may fall in one step
_CLIP_SIGMAS = 4.5  # residuals beyond this do not enter the estimate of the scatter
_DOWNWEIGHT_SIGMAS = 3.0  # a residual beyond this is down-weighted
_OUTLIER_SIGMAS = 5.0  # and beyond this, reported
_MOST_INFLATION = 1e9  # finite, so that a point which had no solution gets a residual again
_SAME_PRESSURE = 2e-3  # relative: points this close on an isotherm are repeats
_PASSES = 8  # that share a series' variance among its parts


def _repeats(data: Observations, rows: list[Ints]) -> Floats:
    """How many points of its series share each point's state."""
    state, series = np.empty(len(data), dtype=int), data.series
    for on in rows:
        state[on] = isotherms(data.T[on])
    order = np.lexsort((data.p, state, series))
    apart = (np.diff(series[order]) > 0) | (np.diff(state[order]) > 0)
    apart |= np.diff(np.log(data.p[order])) > _SAME_PRESSURE
    labels = np.empty_like(state)
    labels[order] = np.append(0, np.cumsum(apart))
    return 1.0 * np.bincount(labels)[labels]


class Scatter:
    """A variance has up to four parts, whose sizes each series' residuals show.

    They are a relative error; one of T or p, which a flat isotherm magnifies; a zero error; and
    one in proportion to the stated uncertainty. The size of a stated uncertainty is not taken for
    scatter: it is mostly systematic, and would hide the slopes that a precise set shows.
    """

    def __init__(self, errors: SeriesErrors) -> None:
        data = errors.data
        self._errors, self._series = errors, data.series
        self._repeats = _repeats(data, errors.rows)
        self._parts = np.ones((4, len(data)))
        for rows, stated in zip(errors.rows, errors.stated, strict=True):
            self._parts[2, rows] = zero_error_shape(data[rows]) ** 2
            self._parts[3, rows] = (data.relative_u[rows] / stated) ** 2 if stated else 1
        self.sigma: Floats = np.full(len(data), _INITIAL)
        self.typical: Floats = errors.usual_scatter  # the median that each series shows
        self.score: Floats = np.zeros(len(data))  # each residual over its σ

    @property
    def inflation(self) -> Floats:
        """The factor on the σ of a point that lies far out. No point is ever dropped."""
        return np.asarray(np.clip((self.score / _DOWNWEIGHT_SIGMAS) ** 1.5, 1, _MOST_INFLATION))

    @property
    def weighting(self) -> Floats:
        """The σ that a point is fitted with. Repeats of one state err alike, and count once."""
        return np.asarray(self.sigma * self.inflation * np.sqrt(self._repeats))

    def outliers(self, matters: Floats) -> Mask:
        """Points far from their series. In a very smooth one they must also exceed `matters`."""
        return np.asarray(self.score > np.maximum(_OUTLIER_SIGMAS, matters / self.sigma))

    def _sums(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._series, values, len(self.typical)), float)

    def _variance_by_parts(self, squares: Floats, weights: Floats) -> Floats:
        """By the fixed point of the restricted likelihood, from equal parts."""
        parts = self._parts / [group_medians(p, self._series)[self._series] for p in self._parts]
        parts = np.nan_to_num(parts, nan=1, posinf=1)
        sizes = np.ones((len(parts), len(self.typical)))
        for _ in range(_PASSES):
            variance = np.einsum("kn,kn->n", sizes[:, self._series], parts) + 1e-30
            for size, part in zip(sizes, parts * weights / variance, strict=True):
                size *= self._sums(part * squares / variance) / (self._sums(part) + 1e-300)
        return np.asarray(np.einsum("kn,kn->n", sizes[:, self._series], parts))

    def learn(
        self, residual: Floats, leverage: Floats, amplification: Floats, floor: float
    ) -> None:
        """`residual` is NaN where the equation has no solution. `floor` limits σ for now."""
        series, errors = self._series, self._errors
        # A point pulls the fit toward itself, which hides that share of its error.
        share = np.clip(1 - leverage, LEAST_RESIDUAL_VARIANCE, 1)
        free = np.nan_to_num(abs(residual) / np.sqrt(share), nan=1.0)
        limit = _CLIP_SIGMAS * MAD_TO_SIGMA * group_medians(free / self.sigma, series)
        weights = share * (free / self.sigma <= limit[series]) * np.isfinite(residual)
        self._parts[1] = amplification**2
        variance, freedom = self._variance_by_parts(free**2, weights), self._sums(weights)[series]
        # The usual scatter counts as one more point, since a few that agree are not exact.
        variance = (freedom * variance + errors.usual_scatter[series] ** 2) / (freedom + 1)
        typical = np.sqrt(group_medians(variance, series))
        # No point may outweigh all the rest.
        least = np.maximum(errors.least_scatter(typical), typical / 2).clip(floor)[series]
        self.sigma = np.max([np.sqrt(variance), least, self.sigma / _FASTEST_FALL], axis=0)
        self.typical = np.maximum(typical, errors.least_scatter(typical))
        self.score = np.where(np.isnan(residual), np.inf, free / self.sigma)
        self.score[errors.is_outside[series]] = 0
