"""Fit a classical model to a fluid's densities.

`helmholtz` is fitted beside it. That finds the outliers, which a stiff model cannot tell from its
own misfit, and it shows how far the stiff model is from what the data say.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import StateDerivatives, derivatives_of, sensitivity
from isenthalp.backends.symbolic import SymbolicBackend
from isenthalp.data.observations import RHO, Observations, TooFewPoints
from isenthalp.eos.fitted import Fit
from isenthalp.eos.model import Model
from isenthalp.fit.classical.recipes import RECIPES, Densities, density_deviation
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fit.result import FitResult, covered_region, folds
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.error_map import MOST_MAPPED, error_map


def fit_classical(
    fluid: Fluid,
    model: Model,
    data: Observations,
    two_step: bool,
    helmholtz_fit: Callable[[], FitResult],
) -> FitResult:
    """The fit to placed data. Raises `TooFewPoints` if they cannot determine the model."""
    substance, recipe, data = fluid.substance, RECIPES[model.name], data.only(RHO)
    points = Densities(substance, data, np.ones(len(data)), two_step)
    with np.errstate(all="ignore"):
        recipe(model, points)  # too few points should be said before the long fit
        best = helmholtz_fit()
        theirs = best.residuals[best.residuals.data.quantity == RHO]
        points = replace(points, inflation=theirs.inflation)
        solved, on = recipe(model, points)
        held_out = np.full(len(on), np.nan)
        for fold in folds(data):
            with suppress(TooFewPoints):
                without = Equation(model, substance, recipe(model, points[~fold])[0].coefficients)
                held_out[fold] = density_deviation(without, data[fold])
        data = data[on]
        trusted = theirs.trusted[on] & best.fit.covers(data.T, data.value)
        good = data[trusted] if trusted.any() else data
        fit = Fit(
            model.name,
            "measured",
            solved.coefficients,
            solved.covariance_factor,
            covered_region(fluid, model, good.T, good.value),
            data.p.max(),
            cp_known_in_gas=model.reaches_ideal_gas,
            # What these models give for a liquid's cp has passed through the dome unchecked.
            cp_known_in_liquid=False,
            vapour=best.fit.vapour if model.reaches_ideal_gas else None,
        )
        fit = replace(fit, discrepancy=_discrepancy(fluid, model, fit, best.fit, good))
        deviation = density_deviation(Equation(model, substance, fit.coefficients), data)
    details = solved.details | {"disagreements": best.details["disagreements"]}
    return FitResult(fit, replace(theirs[on], deviation=deviation, held_out=held_out[on]), details)


def _discrepancy(fluid: Fluid, model: Model, fit: Fit, best: Fit, data: Observations) -> Floats:
    """The local RMS distance from the fit of `helmholtz`, with that fit's uncertainty."""
    data = data[:: len(data) // MOST_MAPPED + 1]
    stiff, equation = (
        SymbolicBackend(fluid, model, fit),
        TermEquation(fluid.substance, best.coefficients),
    )
    ours = stiff.derivatives(data.T, stiff.density(data.T, data.p))
    theirs = derivatives_of(equation, fluid.ideal, data.T, data.value)

    def mu(at: StateDerivatives) -> Floats:
        return at.mu_times_cp / at.cp

    maps = []
    for quantity in (lambda at: at.mu_times_cp, mu):
        gradient = sensitivity(equation, fluid.ideal, theirs, quantity)
        variance = ((gradient @ best.covariance_factor) ** 2).sum(axis=1)
        squares = (quantity(ours) - quantity(theirs)) ** 2 + variance
        maps.append(error_map(fit.region.box, np.log(data.T), data.value, squares))
    return np.array(maps)
