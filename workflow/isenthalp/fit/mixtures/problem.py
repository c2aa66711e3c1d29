"""A refit of binary parameters as the engine sees it.

The prior is centred on the published values. Each pair has a width of its own, so a pair that is
well described stays close, and one that is plainly off can move far. Besides the laboratories'
errors, two more parts of a deviation must not be blamed on the parameters:

- Misfit, which no value of them removes. It is smooth in temperature and density.
- The errors of the components' own equations, which are linear in the mole fractions. Without this
  part, k_ij would be spent on a cubic's poor liquid density, and would spoil its dew points. Most
  of a cubic's is known beforehand (`components`), and further coefficients take the rest.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.eos.mixing import Binary
from isenthalp.eos.refitted import Key
from isenthalp.fit.engine import Linearised, Prior, Solution, solve
from isenthalp.fit.errors import (
    SLOPE_PER_SMOOTH,
    SMOOTH_IN_LN_T,
    Kind,
    SeriesErrors,
    Shapes,
    Waves,
    fewest_shapes,
    wave_products,
)
from isenthalp.fit.mixtures.components import components_deviation
from isenthalp.fit.mixtures.deviations import Comparison
from isenthalp.fit.mixtures.held_out import CLEAR_RATIO
from isenthalp.fit.result import Residuals
from isenthalp.numerics.hyperprior import Hyperprior
from isenthalp.numerics.regression import posterior


class _Family(NamedTuple):
    """Of models. Sizes of deviations are relative, at the critical density."""

    width: float  # of a parameter, before any data
    widest: float  # that the data can make it
    misfit: float
    component_error: float


# The widths of GERG-2008's are relative. The k_ij of unlike gases reach 0.1 to 0.2.
_MULTI_FLUID = _Family(0.01, 0.15, 3e-4, 5e-4)
_CUBIC = _Family(0.05, 0.2, 1e-2, 2e-2)
_WITHOUT_DEPARTURE = 2.0  # a factor on the width: such a pair rests on few data, or none
_LN_WIDTH_SPREAD = 1.0
_MISFIT_IN_DELTA: Waves = ((1.0, 1.0), (3.0, 0.5))
_LEAST_PRODUCT = 1e-4  # x_i·x_j: a pair that never reaches this is not tried
_INFORMED = 0.25  # the number of a pair's parameters that the data must determine for it to move
_SHARES = np.linspace(0, 1, 41)  # of the step from the published values
_FULL_SAMPLE = 10  # points: a sample with fewer counts for less
_LINEAR_ENOUGH = 0.02  # the error of the last gradient's prediction, as a share of its change


class BinaryProblem:
    """Its coefficients are the parameters of `keys`, and then those of the components' errors."""

    def __init__(self, comparison: Comparison, keys: tuple[Key, ...]) -> None:
        self._comparison, self.keys = comparison, keys
        self._family = family = _CUBIC if comparison.model.parameters == ("kij",) else _MULTI_FLUID
        self._delta = np.nan_to_num(comparison.stock.state.rho / comparison.reducing_density)
        self._of_components = self._component_errors()
        published = np.array([comparison.published[key] for key in keys])
        units = np.ones(len(keys))
        if family is _MULTI_FLUID:
            studied = [key[:2] in comparison.well_studied for key in keys]
            units = published * np.where(studied, 1, _WITHOUT_DEPARTURE)
        distinct = list(dict.fromkeys(key[:2] for key in keys))
        self.pairs: Ints = np.array([distinct.index(key[:2]) for key in keys], dtype=int)
        others = self._of_components.shape[1]
        groups = np.append(self.pairs, np.full(others, len(distinct)))
        zero = np.zeros(len(distinct) + 1)
        widest = zero + np.log(family.widest / family.width)
        self.prior = Prior(
            np.append(published, np.zeros(others)),
            np.diag(np.append(family.width * units, np.ones(others))),
            Hyperprior(np.eye(len(zero))[groups], zero, zero + _LN_WIDTH_SPREAD, zero, widest),
        )
        self._last = (
            published,
            comparison.stock.deviation,
            comparison.gradient(comparison.stock, keys),
        )

    def _component_errors(self) -> Floats:
        """At one standard deviation, a column each. They vanish in the ideal gas."""
        comparison, delta = self._comparison, self._delta
        data, columns = comparison.data, []
        if self._family is _CUBIC:
            about = comparison.model, comparison.components, data, comparison.liquid
            columns.append(components_deviation(*about)[:, None])
        ln_T = np.log(data.points.T)
        for quantity in np.unique(data.points.quantity):
            level = self._family.component_error * delta * (data.points.quantity == quantity)
            for shape in (1, delta - delta.mean(), SLOPE_PER_SMOOTH * (ln_T - ln_T.mean())):
                columns.append((level * shape)[:, None] * data.x)
        return np.hstack(columns)

    def further_errors(self) -> Iterator[Shapes]:
        """Each sample's misfit, and the effect of the error in its composition."""
        data, of_composition = self._comparison.data, self._comparison.composition_errors()
        points = data.points
        for rows in data.groups:
            series, delta = int(points.series[rows[0]]), self._delta[rows]
            waves = wave_products(np.log(points.T[rows]), delta, SMOOTH_IN_LN_T, _MISFIT_IN_DELTA)
            misfit = self._family.misfit * delta[:, None] * fewest_shapes(waves)
            for kind, own in ((Kind.MISFIT, misfit), (Kind.STATED, of_composition[rows])):
                columns = np.zeros((len(points), own.shape[1]))
                columns[rows] = own
                yield Shapes(series, kind, columns[points.series == series])

    def binary(self, coefficients: Floats) -> Binary:
        return dict(zip(self.keys, coefficients[: len(self.keys)].tolist(), strict=True))

    def start(self) -> Floats:
        return self.prior.mean

    def linearise(self, coefficients: Floats) -> Linearised:
        """A gradient costs a solution for each parameter, so the last serves while it holds."""
        values, amplitudes = np.split(coefficients, [len(self.keys)])
        solved = self._comparison.solve(self.binary(values))
        last_values, last_deviation, gradient = self._last
        change = gradient @ (values - last_values)
        error = abs(last_deviation + change - solved.deviation)
        if np.nanmean(error) > _LINEAR_ENOUGH * np.mean(abs(change)) + 1e-7:
            gradient = self._comparison.gradient(solved, self.keys)
            self._last = values, solved.deviation, gradient
        state = solved.state
        return Linearised(
            solved.deviation + self._of_components @ amplitudes,
            np.hstack([gradient, self._of_components]),
            np.nan_to_num(state.Z / state.stiffness, nan=1),
        )

    def limit_step(self, coefficients: Floats, goal: Floats, factor: Floats) -> Floats:
        return goal


def _informed(problem: BinaryProblem, solution: Solution) -> tuple[Key, ...]:
    """The parameters of the pairs of which the data say enough.

    The others go one at a time, since pairs that the data cannot tell apart share what is known.
    """
    pairs, widths = problem.pairs, solution.widths.copy()
    # The question is whether the data would show a pair that is plainly off.
    widths[: len(pairs)] = np.exp(problem.prior.hyperprior.high[0])
    kept = np.ones(len(pairs), dtype=bool)
    while kept.any():
        factor = posterior(solution.system, widths).covariance_factor / widths[:, None]
        left = (factor[: len(pairs)] ** 2).sum(axis=1)
        determined = np.where(kept, np.bincount(pairs, 1 - left)[pairs], np.inf)
        if determined.min() >= _INFORMED:
            break
        kept &= pairs != pairs[determined.argmin()]
        widths[: len(pairs)][~kept] = 1e-9
    return tuple(key for key, is_kept in zip(problem.keys, kept, strict=True) if is_kept)


def best_share(comparison: Comparison, refit: Floats, residuals: Residuals, on: Mask) -> float:
    """The least share of the step from the published values that no other clearly beats.

    The likelihood allows for systematic errors that the tables will not correct, so its optimum,
    with the deviations `refit`, can lie further from the data than the stock model does. Only the
    points that are `on` count, and each sample counts alike.
    """
    stock, scores, total = comparison.stock.deviation, np.zeros(len(_SHARES)), 0
    usable = on & np.isfinite(stock + refit) & ~residuals.outlier
    for rows in comparison.data.groups:
        if len(rows := rows[usable[rows]]):
            deviations = stock[rows] + _SHARES[:, None] * (refit - stock)[rows]
            floor = np.mean(residuals.uncertainty[rows]) / 2  # coming closer gains little
            weight = min(len(rows), _FULL_SAMPLE)
            scores += weight * np.log(abs(deviations).mean(axis=1) + floor)
            total += weight
    return float(_SHARES[np.argmax(scores <= scores.min() + total * np.log(CLEAR_RATIO))])


def solve_binary(comparison: Comparison, folds: list[Mask]) -> tuple[BinaryProblem, Solution]:
    """The fit of the pairs that the data inform."""
    x = dict(zip((c.name for c in comparison.components), comparison.data.x.T, strict=True))
    keys = tuple(k for k in comparison.published if (x[k[0]] * x[k[1]]).max() > _LEAST_PRODUCT)
    problem = BinaryProblem(comparison, keys)
    errors = SeriesErrors(None, comparison.data.points, further=problem.further_errors())
    solution = solve(problem, errors, folds)
    if (informed := _informed(problem, solution)) != keys:
        problem = BinaryProblem(comparison, informed)
        solution = solve(problem, errors, folds)
    return problem, solution
