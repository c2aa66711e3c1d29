"""Find the most probable liquid surface, and with it how large each series' errors are.

Each iteration linearises the surface and solves for its coefficients and the shared errors
together. It then rescales each group of unknowns, and each series' scatter, by MacKay's rule for
the marginal likelihood:

    width² = (ν·expected² + Σ value²)/(ν + γ)

γ is the number of the group's unknowns that the data determine, and ν is how many the expectation
is worth. A small ν gives heavy tails: a series that is far off gets a wide error of its own, and
so does not drag the surface. Single points are weighted by Student's t to the same end.
"""

from collections.abc import Callable
from math import hypot
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import CP, RHO, Observations, W
from isenthalp.eos.liquid import PARAMETERS, LiquidState, LiquidSurface
from isenthalp.fit.liquid.errors import (
    ROUGH_PER_SMOOTH,
    SMOOTH_PER_OFFSET,
    SMOOTH_PER_VISIBLE,
    Kind,
    Series,
    SharedError,
)
from isenthalp.fit.liquid.prior import LN_CP, Prior

_MOST_ITERATIONS = 30
_VOLUME_FIRST = 3  # iterations in which the scatter stays wide, while the surface comes near
_FIRST_SCATTER = 30.0  # times a series' usual scatter
_FIRST_OFFSET = 0.02  # wide too, or the offset of a series that is far off would pass for scatter
_LONGEST_STEP = 0.5  # of any coefficient
_SETTLED = 0.03  # the largest change of ln(width), and of a point in units of its scatter
_NU_SHARED = 2.0  # of a series' shared errors
_NU_SCATTER = 1.0
_NU_LIQUID = 4.0  # of the liquid's departure from the reference liquids
_NU_POINT = 4.0  # Student's degrees of freedom


class NoSurface(ArithmeticError):
    """The iteration left the states that a liquid can have."""


def logarithm_of(quantity: int, molar_mass: float) -> Callable[[LiquidState], Floats]:
    functions: dict[int, Callable[[LiquidState], Floats]] = {
        RHO: lambda at: -np.log(at.v),
        W: lambda at: np.log(at.sound_speed(molar_mass)),
        CP: lambda at: np.log(at.cp),
    }
    return functions[quantity]


def deviations(surface: LiquidSurface, data: Observations, molar_mass: float) -> Floats:
    """ln(model/data)."""
    model = np.empty(len(data))
    for quantity in np.unique(data.quantity):
        on = data.quantity == quantity
        model[on] = logarithm_of(quantity, molar_mass)(surface.at(data.T[on], data.p[on]))
    return model - np.log(data.value)


def _jacobian(surface: LiquidSurface, data: Observations, molar_mass: float) -> Floats:
    jacobian = np.empty((len(data), len(PARAMETERS)))
    for quantity in np.unique(data.quantity):
        on = data.quantity == quantity
        state = surface.at(data.T[on], data.p[on])
        jacobian[on] = surface.gradient(state, logarithm_of(quantity, molar_mass))
    return jacobian


class _Linear(NamedTuple):
    """design·unknowns = target, with the errors `sigma` and the prior widths `widths`."""

    design: Floats
    target: Floats
    sigma: Floats
    widths: Floats

    def solve(self, on: Mask | slice = slice(None)) -> tuple[Floats, Floats]:
        """The mean of the unknowns, and a factor of their covariance."""
        rows = self.design[on] * self.widths / self.sigma[on, None]
        identity = np.eye(len(self.widths))
        upper = cholesky(rows.T @ rows + identity, check_finite=False)
        factor = solve_triangular(upper, identity, check_finite=False)
        mean = factor @ (factor.T @ (rows.T @ (self.target[on] / self.sigma[on])))
        return self.widths * mean, self.widths[:, None] * factor


class Solver:
    """After `run`, its attributes describe the fit."""

    def __init__(
        self,
        data: Observations,
        molar_mass: float,
        span: tuple[float, float],
        prior: Prior,
        series: list[Series],
        errors: list[SharedError],
    ) -> None:
        self._data, self._molar_mass, self._prior = data, molar_mass, prior
        self._errors, self._labels = errors, data.series
        self.series, self.surface = series, LiquidSurface(span, prior.mean)
        # The groups of unknowns: the usual liquid's, those of an unusual volume, of the level of
        # cp and of an unusual course of cp, and then each shared error's.
        self._to_coefficients = np.hstack([prior.usual, np.diag(prior.unlike)])
        sizes = [prior.usual.shape[1], LN_CP, 1, len(PARAMETERS) - LN_CP - 1]
        self._liquid_groups, self._liquid_unknowns = len(sizes), sum(sizes)
        sizes += [error.patterns.shape[1] for error in errors]
        self._ends, self._group = np.cumsum(sizes), np.repeat(np.arange(len(sizes)), sizes)
        self._patterns = np.zeros((len(data), sum(sizes)))
        for error, end in zip(errors, self._ends[self._liquid_groups :], strict=True):
            self._patterns[series[error.series].rows, end - error.patterns.shape[1] : end] = (
                error.patterns
            )
        of_errors = [np.inf if error.kind is Kind.FIXED else _NU_SHARED for error in errors]
        self._nu = np.array([np.inf, _NU_LIQUID, np.inf, _NU_LIQUID, *of_errors])
        self._usual_scatter = np.array([one.scatter for one in series])
        self._is_curve = np.array([one.is_curve for one in series])
        self.scatter = self._usual_scatter * np.where(self._is_curve, 1, _FIRST_SCATTER)
        self.weights = np.ones(len(data))
        self._widths = self._expected_widths(np.zeros(len(series)), np.zeros(len(sizes)))
        is_offset = [error.kind is Kind.OFFSET for error in errors]
        self._widths[self._liquid_groups :][is_offset] = _FIRST_OFFSET

    @property
    def strangeness(self) -> float:
        """How many times further the volume departs from the reference liquids' than expected."""
        return float(self._widths[1])

    @property
    def offsets(self) -> Floats:
        """ln(data/model) of each series as a whole."""
        offsets = np.zeros(len(self.series))
        for error, end in zip(self._errors, self._ends[self._liquid_groups :], strict=True):
            if error.kind is Kind.OFFSET:
                offsets[error.series] = self._unknowns[end - 1]
        return offsets

    @property
    def covariance_rows(self) -> Floats:
        """Its product with its transpose is the covariance of the coefficients."""
        return self._to_coefficients @ self._factor[: self._liquid_unknowns]

    def _expected_widths(self, offsets: Floats, found: Floats) -> Floats:
        """Of each group, given the series' offsets and the widths found so far."""
        visible = self.scatter**2
        for error, width in zip(self._errors, found[self._liquid_groups :], strict=True):
            if error.kind in (Kind.ROUGH, Kind.ISOTHERM):
                visible[error.series] += width**2
        widths = [1.0] * self._liquid_groups
        for error in self._errors:
            number = error.series
            series, scatter = self.series[number], self.scatter[number]
            of_offset = SMOOTH_PER_OFFSET * max(series.offset, abs(offsets[number]))
            of_visible = SMOOTH_PER_VISIBLE * np.sqrt(visible[number])
            by_kind = {
                Kind.OFFSET: series.offset,
                Kind.SMOOTH: hypot(series.smooth, of_offset, of_visible),
                Kind.ROUGH: hypot(ROUGH_PER_SMOOTH * series.smooth, scatter),
                Kind.AMBIENT: series.smooth,
                Kind.ISOTHERM: scatter,
                Kind.FIXED: 1.0,
            }
            widths.append(by_kind[error.kind])
        return np.array(widths)

    def _step(self, deviation: Floats) -> Floats:
        """Move the surface toward the linearised solution. Returns its deviations."""
        jacobian, count = (
            _jacobian(self.surface, self._data, self._molar_mass),
            self._liquid_unknowns,
        )
        if not np.isfinite(jacobian).all():
            raise NoSurface
        self._patterns[:, :count] = jacobian @ self._to_coefficients
        away = self.surface.coefficients - self._prior.mean
        sigma = self.scatter[self._labels] / np.sqrt(self.weights)
        target = jacobian @ away - deviation
        self._linear = _Linear(self._patterns, target, sigma, self._widths[self._group])
        try:
            self._unknowns, self._factor = self._linear.solve()
        except np.linalg.LinAlgError:
            raise NoSurface from None
        step = self._to_coefficients @ self._unknowns[:count] - away
        step /= max(1, abs(step).max() / _LONGEST_STEP)
        for share in 0.5 ** np.arange(8):
            moved = self.surface.moved(share * step)
            deviation = deviations(moved, self._data, self._molar_mass)
            if np.isfinite(deviation).all():
                self.surface = moved
                return deviation
        raise NoSurface

    def _rescale(self) -> None:
        design, target, sigma, widths = self._linear
        self.residuals = design @ self._unknowns - target  # what no shared error explains
        variance = np.square(design @ self._factor).sum(axis=1)
        self.leverage = np.minimum(variance / sigma**2, 1 - 1e-9)
        squares = np.bincount(self._labels, self.weights * self.residuals**2)
        freedom = np.bincount(self._labels, 1 - self.leverage)
        scatter = np.sqrt(
            (_NU_SCATTER * self._usual_scatter**2 + squares) / (_NU_SCATTER + freedom)
        )
        scatter = np.maximum(scatter, [one.least_scatter for one in self.series])
        self.scatter = np.where(self._is_curve, self._usual_scatter, scatter)
        standard = (self.residuals**2 + variance) / self.scatter[self._labels] ** 2
        self.weights = (_NU_POINT + 1) / (_NU_POINT + standard)
        self.weights[self._is_curve[self._labels]] = 1

        count, expected = len(self._widths), self._expected_widths(self.offsets, self._widths)
        determined = 1 - np.square(self._factor).sum(axis=1) / widths**2
        gamma = np.bincount(self._group, determined, count)
        squares = np.bincount(self._group, self._unknowns**2, count)
        found = np.sqrt((expected**2 + squares / self._nu) / (1 + gamma / self._nu))
        self._widths = np.maximum(
            found, expected
        )  # a drift that does not show is still allowed for

    def run(self) -> None:
        deviation = deviations(self.surface, self._data, self._molar_mass)
        for iteration in range(_MOST_ITERATIONS):
            before, widths = deviation, np.append(self._widths, self.scatter)
            deviation = self._step(deviation)
            if iteration >= _VOLUME_FIRST - 1:
                self._rescale()
                changes = np.append(
                    np.log(np.append(self._widths, self.scatter) / widths),
                    (deviation - before) / self.scatter[self._labels],
                )
                if abs(changes).max() < _SETTLED:
                    break
        self.deviation = deviation

    def held_out(self, folds: list[Mask]) -> Floats:
        """Each point's deviation from the surface that is found without its fold."""
        count, deviation = self._liquid_unknowns, np.full(len(self._data), np.nan)
        for fold in folds:
            change = self._linear.solve(~fold)[0][:count] - self._unknowns[:count]
            deviation[fold] = self.deviation[fold] + self._linear.design[fold, :count] @ change
        return deviation
