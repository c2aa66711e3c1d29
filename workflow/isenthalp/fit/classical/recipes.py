"""Which densities each classical model is fitted to, and how its coefficients follow from them.

virial    up to a quarter of the critical density
lir       above the Boyle density, and below twice the Boyle temperature
dseos     above the Boyle density
elir      `virial` for its dilute side, and `lir` near the Boyle density for its dense side
sm, ism   B2 from `virial`, then the shape parameter from the denser points
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq, minimize_scalar

from isenthalp.arrays import Floats, Mask
from isenthalp.autodiff.equation import Equation
from isenthalp.data.observations import Observations, isotherms, require
from isenthalp.eos import song_mason, virial
from isenthalp.eos.dense import boyle_temperature
from isenthalp.eos.model import Model, series
from isenthalp.eos.substance import R, Substance
from isenthalp.fit.classical.linear import MIN_ISOTHERM_SLOPE, Solution, fit_linear
from isenthalp.numerics.regression import upper_root

_VIRIAL_LIMIT = 0.25  # of the critical density; twice that doubles the error of μJT
_BOYLE_BAND = 1.2  # in Boyle densities: the densest points that elir, sm and ism are fitted to
_MIN_BAND_POINTS = 8  # on three isotherms, for the three coefficients of elir's dense side
_MIN_SHAPE_POINTS = 5  # denser than the virial range, to fit γ or λ
_SHAPE_BOUNDS = {"sm": (0.5, 4), "ism": (0.15, 0.55)}  # of γ and λ; spheres have 1 and 0.454
_BOYLE_REACH = 1.1  # B2 is extrapolated to this multiple of the data's highest T, to find its zero


def density_deviation(equation: Equation, data: Observations) -> Floats:
    """(model − data)/data, from the error in pressure over the isotherm's slope."""
    value, slope = equation.isotherms(data.T)(data.value)
    return (data.p / (R * data.T) - value) / (np.maximum(slope, MIN_ISOTHERM_SLOPE) * data.value)


@dataclass(frozen=True)
class Densities:
    """A fluid's density points, with their outliers already down-weighted."""

    fluid: Substance
    data: Observations
    inflation: Floats
    two_step: bool

    def __getitem__(self, chosen: Mask) -> Self:
        return replace(self, data=self.data[chosen], inflation=self.inflation[chosen])

    def linear(self, name: str, chosen: Mask) -> Solution:
        """The linear fit of the model `name` to the chosen points."""
        return fit_linear(
            name, self.fluid, self.data[chosen], self.inflation[chosen], self.two_step
        )

    def dilute(self, model: str) -> Mask:
        """Which points lie in the virial range. Raises `TooFewPoints` if they cannot fix it."""
        limit = _VIRIAL_LIMIT * self.fluid.rhoc
        chosen = self.data.value <= limit
        kind = f"gas densities up to {limit:.0f} mol/m³ (a quarter of the critical density)"
        require(model, self.data[chosen], 10, 4, kind)
        return chosen

    def dense(self, model: str, points: int, temperatures: int, T_max: float = np.inf) -> Mask:
        """Which points lie above the Boyle density. Raises `TooFewPoints` if too few do."""
        chosen = (self.data.value > self.fluid.boyle_density) & (T_max > self.data.T)
        kind = f"densities above the Boyle density, {self.fluid.boyle_density:.0f} mol/m³"
        kind += f", and below {T_max:.0f} K" if T_max < np.inf else ""
        require(model, self.data[chosen], points, temperatures, kind)
        return chosen

    def in_lir_range(self, model: str) -> Mask:
        """Which points are dense, and below twice the Boyle temperature."""
        return self.dense(model, points=5, temperatures=2, T_max=2 * boyle_temperature(self.fluid))


# A recipe returns its solution, and the points that lie in the model's range.
Recipe = Callable[[Model, Densities], tuple[Solution, Mask]]


def _virial(model: Model, points: Densities) -> tuple[Solution, Mask]:
    chosen = points.dilute(model.name)
    return points.linear("virial", chosen), chosen


def _lir(model: Model, points: Densities) -> tuple[Solution, Mask]:
    chosen = points.in_lir_range(model.name)
    return points.linear("lir", chosen), chosen


def _dseos(model: Model, points: Densities) -> tuple[Solution, Mask]:
    chosen = points.dense(model.name, points=15, temperatures=4)
    return points.linear("dseos", chosen), chosen


def _elir(model: Model, points: Densities) -> tuple[Solution, Mask]:
    points = replace(points, two_step=False)
    rho, limit = points.data.value, _BOYLE_BAND * points.fluid.boyle_density
    dilute = points.linear("virial", points.dilute(model.name))
    chosen = points.in_lir_range(model.name)
    # Where the data have too little near the Boyle density, the band widens until it has enough.
    for top in (limit, *np.quantile(rho[chosen], [0.25, 0.5, 1])):
        band = chosen & (rho <= max(top, limit))
        if band.sum() >= _MIN_BAND_POINTS and isotherms(points.data.T[band]).max() >= 2:
            break
    dense = points.linear("lir", band)
    joined = Solution(
        np.append(dilute.coefficients, dense.coefficients),
        block_diag(dilute.covariance_factor, dense.covariance_factor),
        {},
    )
    return joined, rho <= rho[band].max()


def _song_mason(model: Model, points: Densities) -> tuple[Solution, Mask]:
    """B2 from the virial fit; then γ or λ from the denser points, if there are any."""
    assert model.correlated
    fluid, data = points.fluid, points.data
    dilute = points.dilute(model.name)
    virial_fit = replace(points, two_step=False).linear("virial", dilute)
    slots = [song_mason.B_POWERS.index(n) for n in virial.B_POWERS]
    coefficients = np.array(model.correlated(fluid))
    coefficients[: len(song_mason.B_POWERS)] = 0
    coefficients[slots] = virial_fit.coefficients[: len(slots)]
    covariance_factor = np.zeros((len(coefficients),) * 2)
    covariance_factor[np.ix_(slots, slots)] = upper_root(virial_fit.covariance_factor[: len(slots)])

    def B2(T: float) -> float:
        return float(
            series(fluid.Tc / T, coefficients[slots].tolist(), virial.B_POWERS) / fluid.rhoc
        )

    low, high = data.T[dilute].min(), _BOYLE_REACH * data.T[dilute].max()
    if B2(low) < 0 < B2(high):  # else the Boyle point lies beyond the data, and stays correlated
        boyle = brentq(B2, low, high)
        coefficients[-3:-1] = boyle, (B2(boyle * 1.0001) - B2(boyle * 0.9999)) / 2e-4

    chosen = data.value <= _BOYLE_BAND * fluid.boyle_density
    denser = chosen & ~dilute
    if denser.sum() >= _MIN_SHAPE_POINTS:

        def mean_square_error(shape: float) -> float:
            trial = Equation(model, fluid, np.append(coefficients[:-1], shape))
            error = trial.pressure(data.T[denser], data.value[denser]) - data.p[denser]
            error /= data.value[denser] * R * data.T[denser] * points.inflation[denser]
            return float(np.nan_to_num(np.mean(error**2), nan=1e9))

        coefficients[-1] = minimize_scalar(mean_square_error, bounds=_SHAPE_BOUNDS[model.name]).x
    return Solution(coefficients, covariance_factor, {}), chosen


RECIPES: dict[str, Recipe] = {
    "virial": _virial,
    "lir": _lir,
    "dseos": _dseos,
    "elir": _elir,
    "sm": _song_mason,
    "ism": _song_mason,
}
