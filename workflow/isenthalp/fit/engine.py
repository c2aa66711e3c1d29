"""The regression that every fit with an uncertainty shares.

A `Problem` gives a prior of its coefficients, and its deviations from the data with their
gradient. Gauss-Newton steps find the most probable coefficients. Between the steps, the residuals
give the scatter (`scatter`), and the marginal likelihood gives the widths of the prior and of each
series' systematic errors (`errors`). The latter follow MacKay's rule:

    width² = (ν·scale² + Σ value²)/(ν + γ)

γ is the number of such errors that the data determine, and ν the degrees of freedom of Student's
distribution. So a series that is far off gets a wide error of its own, and does not drag the fit.

The most probable widths give the best estimate, but too small a u: the equation absorbs a smooth
error without any residual. So the posterior is computed once more, with those errors at their
standard uncertainties. The mean square error of the estimate under that posterior is the result,
with a jackknife over the folds for what the equation's terms cannot follow.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import members
from isenthalp.fit.elimination import Elimination, Explained, batches_of
from isenthalp.fit.errors import DEGREES_OF_FREEDOM, Kind, SeriesErrors
from isenthalp.fit.result import Residuals
from isenthalp.fit.scatter import Scatter
from isenthalp.numerics.hyperprior import Hyperprior
from isenthalp.numerics.regression import Posterior, posterior, upper_root

_MAX_STEPS = 40  # a gas needs about 8, and a cold liquid's sound speeds about 25
_CONVERGED_STEP = 0.05  # a step's RMS effect on the points, in units of their σ
_CONVERGED_WIDTHS = 0.04  # the RMS change of ln σ, and of the logarithms of the widths, in a step
# The estimate allows for this share of each scale, and for more only on evidence. An error that a
# series does not have costs precision, since the prior then decides what the data could have.
_ESTIMATE_SHARE = 0.5
_LINEARISATION_ERROR = 0.1  # of a step's effect on the points: the scatter stays above it


class Prior(NamedTuple):
    """The coefficients are mean + basis·z. Each z is normal, with a width from `hyperprior`.

    `widening(θ, γ)` is a further factor on those widths, if γ unknowns are determined.
    """

    mean: Floats
    basis: Floats
    hyperprior: Hyperprior
    widening: Callable[[Floats, float], Floats | float] = lambda theta, determined: 1.0


class Linearised(NamedTuple):
    """The model's relative deviations from the data. They are NaN where it has no solution."""

    deviation: Floats
    gradient: Floats  # in the coefficients
    amplification: Floats | float = 1.0  # of an error in pressure, as on a flat isotherm
    pseudo_observations: Floats | None = None  # more of the prior: rows [gradient | value] over σ


class Problem(Protocol):
    @property
    def prior(self) -> Prior: ...

    def start(self) -> Floats:
        """Coefficients at which the equation has a solution at the data's states."""

    def linearise(self, coefficients: Floats) -> Linearised: ...

    def limit_step(self, coefficients: Floats, goal: Floats, factor: Floats) -> Floats:
        """Coefficients on the way to `goal`, whose covariance has this `factor`."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Each `factor` times its transpose is a covariance of the coefficients."""

    coefficients: Floats
    factor: Floats  # of their mean square error: the one that gives u
    posterior_factor: Floats  # with the errors at their most probable widths
    residuals: Residuals
    theta: Floats  # of the hyperprior
    widths: Floats  # of the prior's unknowns z
    system: Floats  # the compressed regression of z on the measurements alone
    converged: bool  # whether the last step moved the points by less than their scatter
    without_fold: list[Floats]  # the coefficients, if each fold is left out


class _Regression:
    """The problem, linearised at some coefficients. Its unknowns are the prior's z."""

    def __init__(self, problem: Problem, coefficients: Floats) -> None:
        prior, self.at = problem.prior, problem.linearise(coefficients)
        deviation, gradient, _, pseudo = self.at
        self.unsolved = np.isnan(deviation)
        values = np.nan_to_num(gradient @ (coefficients - prior.mean) - deviation)
        self.columns = np.column_stack([gradient @ prior.basis, values])
        pseudo = np.empty((0, len(coefficients) + 1)) if pseudo is None else pseudo
        design = pseudo[:, :-1]
        self._pseudo = np.column_stack([design @ prior.basis, pseudo[:, -1] - design @ prior.mean])

    def with_prior_rows(self, eliminated: Elimination) -> Floats:
        return np.vstack([eliminated.system, self._pseudo])


def _learn_prior(system: Floats, prior: Prior, theta: Floats) -> tuple[Floats, Floats]:
    """The prior's widths and θ, after two steps toward the highest marginal likelihood."""
    for _ in range(2):
        widths = prior.hyperprior.widths(theta)
        solved = posterior(system, widths)
        theta = prior.hyperprior.improve(theta, widths, solved)
    determined = len(widths) - float(np.sum((solved.covariance_factor / widths[:, None]) ** 2))
    return prior.hyperprior.widths(theta) * prior.widening(theta, determined), theta


def _learn_errors(scales: Floats, found: Explained) -> Floats:
    nu = DEGREES_OF_FREEDOM
    return np.asarray(np.sqrt((nu * scales**2 + found.squares) / (nu + found.determined)))


def _discordance(errors: SeriesErrors, found: Explained, expected: Floats) -> Floats:
    """For each series and kind, what most series of its quantity err by beyond twice their u.

    The heavy tails let a fit side with one of two discordant sets, though either may be right.
    Where most series agree, the median is zero.
    """
    excess = np.maximum(found.squares / np.maximum(found.determined, 1) - (2 * expected) ** 2, 0)
    excess[:, Kind.STATED :] = 0
    for series in members(errors.data.quantity[errors.first]):
        excess[series] = np.median(excess[series], axis=0)
    return np.asarray(np.sqrt(excess))


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.nan_to_num(values) ** 2)))


def solve(problem: Problem, errors: SeriesErrors, folds: Sequence[Mask] = ()) -> Solution:
    """Fit the problem to `errors.data`. Each of `folds` is also predicted from the rest."""
    prior, batches, scatter = problem.prior, batches_of(errors), Scatter(errors)
    coefficients, theta = problem.start(), prior.hyperprior.centre
    error_widths = errors.scales(scatter.typical)

    def eliminate(widths: Floats, without: Mask | bool = False) -> Elimination:
        sigma = np.where(linear.unsolved | without, np.inf, scatter.weighting)
        return Elimination(batches, linear.columns, sigma, widths)

    def solved_with(eliminated: Elimination) -> Posterior:
        return posterior(linear.with_prior_rows(eliminated), widths)

    linear = _Regression(problem, coefficients)
    for _ in range(_MAX_STEPS):
        eliminated = eliminate(error_widths)
        widths, theta = _learn_prior(linear.with_prior_rows(eliminated), prior, theta)
        solved = solved_with(eliminated)
        goal, factor = (
            prior.mean + prior.basis @ solved.mean,
            prior.basis @ solved.covariance_factor,
        )
        moved, found = linear.at.gradient @ (goal - coefficients), eliminated.explained(solved)
        before, step = (scatter.sigma, error_widths), _rms(moved / scatter.weighting)
        floor = _LINEARISATION_ERROR * float(np.median(abs(moved)))
        amplification = linear.at.amplification * np.ones(len(moved))
        scatter.learn(found.residual, found.leverage, amplification, floor)
        scales = errors.scales(scatter.typical, found.sums[:, Kind.OFFSET])
        error_widths = _learn_errors(_ESTIMATE_SHARE * scales, found)
        coefficients = problem.limit_step(coefficients, goal, factor)
        linear = _Regression(problem, coefficients)
        changes = np.log(scatter.sigma / before[0]), np.log(error_widths / before[1])
        if step < _CONVERGED_STEP and max(map(_rms, changes)) < _CONVERGED_WIDTHS:
            break

    expected = errors.uncertainties(errors.scales(scatter.typical))
    cautious = np.max([expected, error_widths, _discordance(errors, found, expected)], axis=0)
    whole = solved_with(eliminate(cautious))
    bias = prior.mean + prior.basis @ whole.mean - coefficients

    held_out, shifts = np.full(len(moved), np.nan), np.empty((len(goal), len(folds)))
    centre = solved_with(eliminate(error_widths)).mean
    for k, fold in enumerate(folds):
        unknowns = solved_with(eliminate(error_widths, fold)).mean
        held_out[fold] = linear.columns[fold] @ np.append(unknowns, -1)
        shifts[:, k] = prior.basis @ (unknowns - centre)
    held_out[linear.unsolved] = np.nan
    jackknife = shifts * np.sqrt(1 - 1 / max(len(folds), 1))
    spread = upper_root(np.column_stack([prior.basis @ whole.covariance_factor, bias, jackknife]))
    u_offset = expected[errors.data.series, Kind.OFFSET]
    residuals = Residuals(
        errors.data,
        linear.at.deviation,
        held_out,
        scatter.inflation,
        scatter.outliers(u_offset),
        np.hypot(u_offset, scatter.sigma),
    )
    # Steps that do not end leave the coefficients as uncertain as the last one was long.
    return Solution(
        coefficients,
        spread * max(step, 1),
        factor,
        residuals,
        theta,
        widths,
        eliminated.system,
        step < 1,
        list(coefficients + shifts.T),
    )
