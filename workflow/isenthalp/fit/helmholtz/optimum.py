"""The posterior mode of the coefficients of `helmholtz`, and the errors of its data.

Gauss-Newton steps alternate with estimates of the scatter, from the residuals, and of the widths
of the prior and of the systematic errors, by marginal likelihood.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, blocks
from isenthalp.data.observations import CP, CV, P_SAT, RHO, RHO_LIQUID, Observations, W
from isenthalp.eos.helmholtz import TERMS
from isenthalp.fit.error_model import ErrorModel
from isenthalp.fit.helmholtz import prior
from isenthalp.fit.helmholtz.corresponding_states import expectations
from isenthalp.fit.helmholtz.linearised import linearise
from isenthalp.fit.helmholtz.liquid_cv import cv_modes
from isenthalp.fit.helmholtz.steps import damped_step, first_guess, limit_softening
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.hyperprior import Hyperprior
from isenthalp.numerics.regression import Posterior, compress, posterior, triangle

_COUNT = len(TERMS)
_MAX_STEPS = 40  # a gas needs about 6, and a cold liquid's sound speeds about 25
_MIN_STEPS = 5  # the scatter needs them to fall from its starting value
_CONVERGED_STEP = 0.05  # a step's RMS effect on the points, in units of their σ
_CONVERGED_SIGMA = 0.02  # the mean change of ln σ in a step
_DECISIVE_EVIDENCE = 3.0  # a gain in log marginal likelihood: odds of 20 to 1
_UNSOLVED_SIGMA = 1e6  # takes away the weight of a point at which the equation has no root
_LINEARISATION_ERROR = 0.1  # of a step's effect on a point that is nonlinear in the coefficients


class Optimum(NamedTuple):
    """The end of the iteration.

    The unknowns are the independent coefficients, the amplitudes of the `modes`, and then the
    systematic errors.
    """

    coefficients: Floats
    errors: ErrorModel
    modes: Floats  # see `liquid_cv`
    theta: Floats  # the hyperparameters, which scale the widths
    widths: Floats  # of the prior of each unknown
    last_step_rms: float  # how far the last step moved the points, in units of their sigma
    log_evidence: float
    # The last linearisation: design @ unknowns = values ± sigma.
    rho: Floats
    design: Floats
    values: Floats
    sigma: Floats
    expectations: Floats  # further rows [design | value], divided by their σ
    system: Floats  # all rows, compressed


def coefficients_of(unknowns: Floats, modes: Floats) -> Floats:
    """The equation's coefficients, from a vector of unknowns or from each column of a matrix."""
    return unknowns[:_COUNT] + modes @ unknowns[_COUNT : _COUNT + modes.shape[1]]


def find_optimum(fluid: Fluid, data: Observations) -> Optimum:
    """The mode of higher marginal likelihood, from one start or two.

    With several quantities there can be a false mode, in which a series of few points is given a
    large scatter because the usual prior cannot follow it. So if a series deviates by much of its
    uncertainty, the fit is repeated with that series' scatter reset.
    """
    unknown = np.full(len(data), np.nan)
    start = first_guess(fluid, data)
    modes = cv_modes(TermEquation(fluid.substance, start), fluid, data)
    first = _iterate(fluid, data, ErrorModel(data), modes, start, unknown)
    if not np.ptp(data.quantity):
        return first
    deviation = first.design[:, :_COUNT] @ first.coefficients - first.values
    reset = first.errors.with_scatter_reset(deviation)
    if reset is None:
        return first
    second = _iterate(fluid, data, reset, modes, first.coefficients, first.rho)
    better = second.log_evidence > first.log_evidence + _DECISIVE_EVIDENCE
    return (
        second
        if better and second.last_step_rms <= max(first.last_step_rms, _CONVERGED_STEP)
        else first
    )


def _iterate(
    fluid: Fluid,
    data: Observations,
    errors: ErrorModel,
    modes: Floats,
    coefficients: Floats,
    rho: Floats,
) -> Optimum:
    """The mode that is reached from these coefficients. It updates `errors` in place."""
    theta: Floats = np.zeros(len(prior.HYPERPRIOR.spread) + len(errors.hyperprior.spread))
    previous: Floats = np.full(len(data), np.inf)
    base = np.append(prior.base_widths(P_SAT in data.quantity), np.ones(modes.shape[1]))
    densities = data.only(RHO, RHO_LIQUID)
    caloric = np.isin(data.quantity, (W, CP, CV))
    for step in range(_MAX_STEPS):
        equation = TermEquation(fluid.substance, coefficients)
        now = linearise(equation, fluid, data, rho)
        design = np.hstack([now.gradient, now.gradient @ modes, errors.design])
        values = now.gradient @ coefficients - now.deviation
        sigma = errors.weighting
        sigma[np.isnan(values)] = _UNSOLVED_SIGMA
        extra = expectations(equation, fluid, data, now.rho)
        terms, no_errors = extra[:, :-1], np.zeros((len(extra), errors.design.shape[1]))
        extra = np.column_stack([terms, terms @ modes, no_errors, extra[:, -1]])
        system = triangle(np.vstack([compress(design, np.nan_to_num(values), sigma), extra]))
        solved, widths, theta = _update_widths(system, errors, base, theta)
        goal, factor = (coefficients_of(x, modes) for x in (solved.mean, solved.covariance_factor))
        moved = now.gradient @ (goal - coefficients)
        at_model_density = caloric & np.isfinite(now.deviation)
        coefficients = damped_step(
            equation, fluid, data.T[at_model_density], now.rho[at_model_density], goal, factor
        )
        coefficients = limit_softening(equation, densities.T, densities.value, coefficients)
        rho = now.rho
        leverage = np.concatenate(
            [((design[b] @ solved.covariance_factor) ** 2).sum(axis=1) for b in blocks(len(data))]
        )
        # The scatter may fall no faster than the error of the linearisation does.
        nonlinear = abs(moved[data.quantity != RHO])
        floor = _LINEARISATION_ERROR * float(np.median(nonlinear)) if len(nonlinear) else 0
        residual = design @ solved.mean - values
        errors.learn_scatter(residual, leverage / sigma**2, now.amplification, floor)
        settled = np.mean(abs(np.log(sigma / previous))) < _CONVERGED_SIGMA
        previous = sigma
        last_step_rms = float(np.sqrt(np.mean((moved / sigma) ** 2)))
        if step + 1 >= _MIN_STEPS and settled and last_step_rms < _CONVERGED_STEP:
            break
    evidence = solved.log_evidence - np.log(sigma).sum() - errors.downweighting_penalty
    evidence += Hyperprior.join(prior.HYPERPRIOR, errors.hyperprior).log_density(theta)
    linear = (rho, design, np.nan_to_num(values), sigma, extra, system)
    return Optimum(coefficients, errors, modes, theta, widths, last_step_rms, evidence, *linear)


def _update_widths(
    system: Floats, errors: ErrorModel, base: Floats, theta: Floats
) -> tuple[Posterior, Floats, Floats]:
    """The posterior, the widths and θ, after two steps toward the highest marginal likelihood."""
    hyperprior = Hyperprior.join(prior.HYPERPRIOR, errors.hyperprior)
    unscaled = [_COUNT] * (len(base) - _COUNT)  # θ leaves the modes' amplitudes alone
    hyperprior = replace(hyperprior, features=np.insert(hyperprior.features, unscaled, 0, axis=0))
    base = np.append(base, errors.usual_widths)
    for _ in range(2):
        widths = hyperprior.widths(base, theta)
        solved = posterior(system, widths)
        theta = hyperprior.improve(theta, widths, solved)
    undetermined = np.sum((solved.covariance_factor / widths[:, None])[:_COUNT] ** 2)
    widths = hyperprior.widths(base, theta)
    widths[:_COUNT] *= prior.widening(theta, _COUNT - undetermined)
    return posterior(system, widths), widths, theta
