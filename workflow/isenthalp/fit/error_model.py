"""How measurements err: scatter, outliers, and offsets that a series or an isotherm shares."""

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.fit.observations import Observations, isotherms
from isenthalp.numerics.regression import Posterior

_MOST_ISOTHERMS = 60  # with an offset of their own, over all series
_LEAST_SCATTER = 2e-6
# Least widths of the offsets, in units of a series' uncertainty. The data can widen them, but
# cannot rule them out: an equation absorbs a smooth offset without a trace in its residuals.
_SHARED, _OF_ISOTHERM = 1.0, 0.2
_UNSTATED_SHARED = 1e-4  # no series that states no uncertainty is trusted beyond this
_SUSPECT, _OUTLIER = 3.0, 5.0  # residuals, in units of the scatter


def _spread(x: Floats) -> Floats:
    """From −1 to 1 across the values; zero if they are all alike."""
    half = np.ptp(x) / 2
    return (x - x.min() - half) / half if half > 1e-2 * abs(x).max() else 0 * x


class ErrorModel:
    """Relative errors. Each series has an offset that drifts with T and p, and one an isotherm."""

    def __init__(self, data: Observations) -> None:
        self._series, self._stated = data.series, data.relative_u
        self._members = [self._series == s for s in range(self._series.max() + 1)]
        most = max(_MOST_ISOTHERMS // len(self._members), 4)
        columns, groups = [], []
        for s, on in enumerate(self._members):
            labels = isotherms(data.T[on], most)
            shared = [np.ones(on.sum()), _spread(data.T[on]), _spread(data.p[on])]
            own = [labels == k for k in range(labels.max() + 1)] if labels.max() else []
            block = np.zeros((len(data), len(shared) + len(own)), dtype=np.float32)
            block[on] = np.column_stack([*shared, *own])
            columns.append(block)
            groups += [2 * s] * len(shared) + [2 * s + 1] * len(own)
        self.design: Floats = np.hstack(columns)
        self._groups = np.array(groups)
        self.scatter = np.full(len(self._members), 1e-2)
        self._found = np.zeros(2 * len(self._members))
        self._typical = np.array([np.median(self._stated[on]) for on in self._members])
        self.inflation = np.ones(len(data))
        self.outlier: Mask = np.zeros(len(data), dtype=bool)

    @property
    def uncertainty(self) -> Floats:
        """Of a typical point of each series."""
        return np.asarray(np.maximum(self._typical, self.scatter))

    def sigma(self, amplification: Floats) -> Floats:
        """Each point's scatter: what is stated, unless the residuals show more."""
        return np.asarray(np.maximum(self._stated, self.scatter[self._series] * amplification))

    @property
    def widths(self) -> Floats:
        shared = np.maximum(_SHARED * self.uncertainty, (self._typical == 0) * _UNSTATED_SHARED)
        least = np.column_stack([shared, _OF_ISOTHERM * self.uncertainty]).ravel()
        return np.asarray(np.maximum(least, self._found)[self._groups])

    def learn_offsets(self, solved: Posterior) -> None:
        """One step toward the widths of greatest marginal likelihood (MacKay's update)."""
        count, widths = len(self._groups), self.widths
        determined = 1 - (solved.root[-count:] ** 2).sum(axis=1) / widths**2
        squares, freedom = (
            np.bincount(self._groups, terms, len(self._found))
            for terms in (solved.mean[-count:] ** 2, determined)
        )
        self._found = np.sqrt(squares / np.maximum(freedom, 0.5))

    def learn_scatter(
        self, residual: Floats, leverage: Floats, amplification: Floats, floor: float
    ) -> None:
        """Estimate each series' scatter without its outliers, and down-weight those."""
        # A point pulls the fit toward itself, which hides that share of its error.
        free = abs(residual) / np.sqrt(np.clip(1 - leverage, 0.02, 1))
        for s, on in enumerate(self._members):
            sizes = (free / amplification)[on & np.isfinite(free)]
            if len(sizes):
                inliers = sizes[sizes <= 3.5 * 1.4826 * np.median(sizes)]
                found = np.sqrt(np.mean(inliers**2))
                self.scatter[s] = max(found, floor, self.scatter[s] / 5, _LEAST_SCATTER)
        score = np.nan_to_num(free / self.sigma(amplification), nan=1e6)
        self.inflation = np.maximum(score / _SUSPECT, 1) ** 1.5
        self.outlier = score > _OUTLIER
