"""Fit any model to one fluid's data.

The flexible equation is always fitted. It finds the outliers, which a stiff model cannot tell
from its own misfit, and it shows how far a stiff model is from what the data say.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import StateDerivatives, derivatives_of, sensitivity
from isenthalp.backends.symbolic import SymbolicBackend
from isenthalp.data.observations import RHO, Observations, TooFewPoints, require
from isenthalp.data.phase import placed
from isenthalp.eos.fitted import Fit
from isenthalp.eos.model import Model
from isenthalp.fit.classical.recipes import RECIPES, Densities, density_deviation
from isenthalp.fit.helmholtz import fit as flexible
from isenthalp.fit.helmholtz.suitability import MIN_POINTS, MIN_TEMPERATURES
from isenthalp.fit.result import FitResult, Residuals, covered_region, folds
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.error_map import error_map


class Fitter:
    """Fits models to one set of observations. They share one fit of `helmholtz`."""

    def __init__(
        self, fluid: Fluid, data: Observations, basis: str = "measured", two_step: bool = False
    ) -> None:
        self._fluid, self._given, self._basis, self._two_step = fluid, data, basis, two_step

    @cached_property
    def _data(self) -> Observations:
        return placed(self._fluid, self._given)

    @cached_property
    def flexible(self) -> FitResult:
        return flexible.fit_flexible(self._fluid, self._given, self._basis)

    def fit(self, model: Model) -> FitResult:
        """The model's fit. Raises `TooFewPoints` if the data cannot determine it."""
        if model is flexible.MODEL:
            kinds = "densities, sound speeds, heat capacities or saturation data"
            require(model.name, self._data, MIN_POINTS, MIN_TEMPERATURES, kinds)
            return self.flexible
        substance, recipe = self._fluid.substance, RECIPES[model.name]
        densities = self._data.quantity == RHO
        points = Densities(
            substance, self._data[densities], np.ones(densities.sum()), self._two_step
        )
        with np.errstate(all="ignore"):
            recipe(model, points)  # too few points should be said before the long fit
            points = replace(points, inflation=self.flexible.residuals.inflation[densities])
            solved, on = recipe(model, points)
            held_out = np.full(len(on), np.nan)
            for fold in folds(points.data.T):
                with suppress(TooFewPoints):
                    without = Equation(
                        model, substance, recipe(model, points[~fold])[0].coefficients
                    )
                    held_out[fold] = density_deviation(without, points.data[fold])
            data, outlier = points.data[on], self.flexible.residuals.outlier[densities][on]
            trusted = ~outlier & self.flexible.fit.covers(data.T, data.value)
            good = data[trusted] if trusted.any() else data
            region = covered_region(self._fluid, model, good.T, good.value)
            fit = Fit(
                model.name,
                self._basis,
                solved.coefficients,
                solved.covariance_factor,
                region,
                data.p.max(),
                cp_known_in_gas=model.reaches_ideal_gas,
                # What these models give for a liquid's cp has passed through the dome unchecked.
                cp_known_in_liquid=False,
                vapour=self.flexible.fit.vapour if model.reaches_ideal_gas else None,
            )
            fit = replace(fit, discrepancy=self._discrepancy(model, fit, good))
            deviation = density_deviation(Equation(model, substance, fit.coefficients), data)
        details = solved.details | {"disagreements": self.flexible.details["disagreements"]}
        residuals = Residuals(data, deviation, held_out[on], points.inflation[on], outlier)
        return FitResult(fit, residuals, details)

    def _discrepancy(self, model: Model, fit: Fit, data: Observations) -> Floats:
        """The local RMS distance from the flexible fit, with that fit's uncertainty."""
        fluid, best = self._fluid, self.flexible.fit
        data = data[:: len(data) // 600 + 1]
        stiff, flexible_equation = (
            SymbolicBackend(fluid, model, fit),
            SymbolicBackend(fluid, flexible.MODEL, best),
        )
        ours = stiff.derivatives(data.T, stiff.density(data.T, data.p))
        theirs = derivatives_of(flexible_equation.equation, fluid.ideal, data.T, data.value)

        def mu(at: StateDerivatives) -> Floats:
            return at.mu_times_cp / at.cp

        maps = []
        for quantity in (lambda at: at.mu_times_cp, mu):
            gradient = sensitivity(flexible_equation.equation, fluid.ideal, theirs, quantity)
            variance = ((gradient @ best.covariance_factor) ** 2).sum(axis=1)
            squares = (quantity(ours) - quantity(theirs)) ** 2 + variance
            maps.append(error_map(fit.region.box, np.log(data.T), data.value, squares))
        return np.array(maps)
