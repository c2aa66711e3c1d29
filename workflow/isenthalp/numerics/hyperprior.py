"""Learn the widths of a Gaussian prior from the data, by marginal likelihood."""

from dataclasses import dataclass

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.numerics.regression import Posterior

_DAMPING = 0.7  # of a step: the full one oscillates, since the scatter moves with the widths
_MAX_LN_STEP = 2.0  # of any width: the curvature holds no further


def evidence_slopes(widths: Floats, solved: Posterior) -> tuple[Floats, Floats]:
    """The slope of the log evidence in each ln(width), and its downward curvature."""
    root, mean = solved.covariance_factor / widths[:, None], solved.mean / widths
    determined = np.eye(len(widths)) - root @ root.T
    # Far below their best, the widths have more curvature than its expected value.
    return mean**2 - np.diag(determined), determined**2 + np.outer(mean, mean) * determined


@dataclass(frozen=True, eq=False)
class Hyperprior:
    """ln(width) = features @ θ, where θ is about `centre` ± `spread`, within bounds."""

    features: Floats
    centre: Floats
    spread: Floats
    low: Floats
    high: Floats

    def widths(self, theta: Floats) -> Floats:
        return np.asarray(np.exp(self.features @ theta))

    def improve(self, theta: Floats, widths: Floats, solved: Posterior) -> Floats:
        """θ after one damped step of Fisher scoring on the log marginal likelihood."""
        slope, curvature = evidence_slopes(widths, solved)
        slope = self.features.T @ slope - (theta - self.centre) / self.spread**2
        information = self.features.T @ curvature @ self.features + np.diag(self.spread**-2.0)
        free = np.where(slope > 0, theta < self.high, theta > self.low)
        step = np.zeros_like(theta)
        step[free] = np.linalg.solve(information[np.ix_(free, free)], slope[free])
        step *= _DAMPING / max(float(abs(self.features @ step).max()) / _MAX_LN_STEP, 1)
        return np.asarray(np.clip(theta + step, self.low, self.high))
