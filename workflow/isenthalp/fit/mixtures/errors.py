"""The likelihood of a refit: how the measurements err, and how the model's form does.

A relative deviation has four parts.

1. Scatter, which no two points share.
2. A data set's systematic errors: an offset and drifts with T and p for each quantity, and for
   each sample an offset and an error in its composition.
3. Misfit, which no value of the binary parameters removes. Neighbouring points share it, so many
   points tell little more than a few. It is usually the largest part.
4. The errors of the components' own equations, which are linear in the mole fractions. Without
   this part, k_ij would be spent on a cubic's poor liquid density, and would spoil its dew points.
   Most of a cubic's is known beforehand (`components`), and this part is the rest.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.data.composition import MixtureData, members
from isenthalp.data.observations import CP, RHO, W

_UNSTATED = {RHO: 2e-4, W: 2e-4, CP: 5e-3}  # relative uncertainty of a set that states none
_LEAST_SCATTER = 0.3  # of a set's uncertainty
_INDEPENDENT_POINTS = 4  # what a sample's misfit counts as: a level, two slopes and a curvature
_COMPONENT_ERROR = 2.0  # the width of the fourth part, in units of the misfit
_NEIGHBOURS = 6  # with which a point is compared, to tell an outlier from misfit
_MAD_TO_SIGMA = 1.4826  # a Gaussian's standard deviation over its median absolute deviation
_DOWNWEIGHT_SIGMAS = 3.0
_OUTLIER_SIGMAS = 5.0


class Weights(NamedTuple):
    """One entry a point. All are relative."""

    sigma: Floats  # with which it is fitted; infinite where the model has no root
    misfit: Floats  # the RMS of the third part over its sample
    inflation: Floats  # above 1 where it is down-weighted


def _scaled(values: Floats) -> Floats:
    """The values mapped onto −1 to 1; zero if they are all alike."""
    half = np.ptp(values) / 2
    return (values - values.min() - half) / half if half > 1e-2 * values.max() else 0 * values


class MixtureErrors:
    def __init__(self, data: MixtureData, delta: Floats, composition_errors: Floats) -> None:
        """`delta` is each point's reduced density."""
        points, self._data, self._delta = data.points, data, np.nan_to_num(delta)
        unstated = np.array([_UNSTATED[quantity] for quantity in points.quantity.tolist()])
        self.uncertainty: Floats = np.where(points.relative_u > 0, points.relative_u, unstated)
        self._neighbours = [self._nearest(rows) for rows in data.groups]
        self._systematic = [
            (rows, self._systematic_shapes(rows, composition_errors))
            for rows in members(points.dataset)
        ]

    def _nearest(self, rows: Ints) -> Ints:
        """For each of these rows, the positions among them of its nearest others."""
        points = self._data.points
        place = np.column_stack([_scaled(points.T[rows]), _scaled(points.p[rows])])
        if len(rows) == 1:
            return np.zeros((1, 1), dtype=int)
        found = KDTree(place).query(place, min(_NEIGHBOURS + 1, len(rows)))[1]
        # Among repeats of one state, a point need not be found first.
        is_self = found == np.arange(len(rows))[:, None]
        return np.take_along_axis(found, np.argsort(is_self, axis=1, kind="stable"), 1)[:, :-1]

    def _systematic_shapes(self, rows: Ints, composition_errors: Floats) -> Floats:
        """One data set's systematic errors at one standard deviation, a column each."""
        points, shapes = self._data.points[rows], []
        for quantity in np.unique(points.quantity):
            u = np.median(self.uncertainty[rows][on := points.quantity == quantity]) * on
            shapes += [u, u * _scaled(points.T), u * _scaled(points.p)]
        for group in self._data.groups:
            if (on := np.isin(rows, group)).any():
                errors = [self.uncertainty[rows], *composition_errors[rows].T]
                shapes += [error * on for error in errors if error[on].any()]
        return np.column_stack(shapes)

    def weights(self, deviation: Floats) -> Weights:
        """The scatter and the misfit that these deviations show.

        The misfit's variance is the covariance of nearest neighbours, and the rest is scatter.
        """
        sigma, misfit, inflation = np.ones((3, len(deviation)))
        unsolved, deviation = np.isnan(deviation), np.nan_to_num(deviation)
        for rows, near in zip(self._data.groups, self._neighbours, strict=True):
            own, u = deviation[rows], self.uncertainty[rows]
            limit = _DOWNWEIGHT_SIGMAS * np.maximum(_MAD_TO_SIGMA * np.median(abs(own)), u)
            clipped = np.clip(own, -limit, limit)
            shared = max(float(np.mean(clipped * clipped[near[:, 0]])), 0)
            scatter = np.maximum(np.mean(clipped**2) - shared, (_LEAST_SCATTER * u) ** 2)
            inflation[rows], misfit[rows] = np.maximum(abs(own) / limit, 1) ** 1.5, np.sqrt(shared)
            sigma[rows] = np.sqrt(scatter + shared * max(len(rows) / _INDEPENDENT_POINTS, 1))
        return Weights(np.where(unsolved, np.inf, sigma * inflation), misfit, inflation)

    def component_errors(self, weights: Weights) -> Floats:
        """The errors of the components' equations at one standard deviation, a column each.

        They vanish in the ideal gas, and change smoothly with density and temperature.
        """
        data, shapes = self._data, []
        for quantity in np.unique(data.points.quantity):
            on = data.points.quantity == quantity
            level = on * self._delta / max(np.sqrt(np.mean(self._delta[on] ** 2)), 1e-9)
            size = _COMPONENT_ERROR * np.median(weights.misfit[on])
            for shape in (level, level * _scaled(self._delta), level * _scaled(data.points.T)):
                shapes.append(size * shape[:, None] * data.x)
        return np.hstack(shapes)

    def whiten(self, columns: Floats, sigma: Floats) -> Floats:
        """The rows, recombined so that the first three parts become independent unit errors."""
        white = np.nan_to_num(columns) / sigma[:, None]
        for rows, shapes in self._systematic:
            basis, sizes, _ = np.linalg.svd(shapes / sigma[rows, None], full_matrices=False)
            white[rows] -= basis * (1 - 1 / np.hypot(1, sizes)) @ (basis.T @ white[rows])
        return white

    def outliers(self, deviation: Floats) -> Mask:
        """The points that stand far from their neighbours, which misfit does not explain."""
        found, deviation = np.zeros(len(deviation), dtype=bool), np.nan_to_num(deviation)
        for rows, near in zip(self._data.groups, self._neighbours, strict=True):
            own = deviation[rows]
            local = np.median(own[near], axis=1)
            spread = _MAD_TO_SIGMA * np.median(abs(own[near] - local[:, None]), axis=1)
            usual = _MAD_TO_SIGMA * max(np.median(abs(own - local)), np.median(abs(own)))
            scale = np.max([spread, abs(local), np.maximum(self.uncertainty[rows], usual)], axis=0)
            found[rows] = abs(own - local) > _OUTLIER_SIGMAS * scale
        return found
