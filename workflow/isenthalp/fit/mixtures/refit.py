"""Fit the binary parameters of a mixture model to data at any compositions of its components."""

from dataclasses import replace
from typing import Any

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.composition import MixtureData, samples
from isenthalp.data.observations import CP, RHO, SOLID, TooFewPoints, W, isotherms, members
from isenthalp.eos.model import Model
from isenthalp.eos.refitted import STOCK, BinaryFit
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.fit.agreement import disagreements, remarks_on
from isenthalp.fit.mixtures.deviations import Comparison, Solved
from isenthalp.fit.mixtures.held_out import outcome, parts_to_hold_out, summary, verdict
from isenthalp.fit.mixtures.problem import best_share, solve_binary
from isenthalp.fit.result import DILUTE, FitResult, Residuals
from isenthalp.numerics.error_map import MOST_MAPPED, error_map
from isenthalp.numerics.region import Region
from isenthalp.numerics.regression import upper_root

_FEWEST_POINTS = 5
# The stock model carries the shape of the surface, so a point vouches for its surroundings.
_REACH_LN_T = 0.01
_REACH_DENSITY = 0.03  # relative
_COMPOSITION_DIGITS = 4  # of the compositions that the fit's file lists
_SMOOTHING = 1e-3  # singular values below this share of the largest are left out of the misfit
_UNSEEN_SLOPE = 2.0  # a misfit's slope in ln T over its value, where too few isotherms show it
_SAME_COMPOSITION = 0.01  # the spread of mole fraction within which two sets are compared


def _covered_region(T: Floats, delta: Floats, reducing_density: float) -> Region:
    """Where the data lie, in (ln T, ρ) at the composition that has this reducing density."""
    dilute, shares = delta < DILUTE, np.linspace(0, 1, 4, endpoint=False)[:, None]
    ln_T = np.log(np.append(T, np.tile(T[dilute], len(shares))))
    rho = reducing_density * np.append(delta, shares * delta[dilute])
    corners = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
    ln_T = (ln_T + _REACH_LN_T * corners[:, :1]).ravel()
    rho = (rho * (1 + _REACH_DENSITY * corners[:, 1:])).ravel()
    return Region.around(ln_T, rho, 1e-4, 1e-3 * float(np.ptp(rho)))


def _misfit_of_mu_times_cp(comparison: Comparison, solved: Solved, good: Mask) -> Floats:
    """The error of μJT·cp = (Tα − 1)/ρ that the remaining deviations in density imply.

    Each sample's deviations are smoothed as r = Σ c·δ^d·(ln T)^k, with δ the reduced density.
    The error of Tα is then −(∂r/∂ln T) at constant p. It is NaN at points of other quantities.
    """
    data, state = comparison.data, solved.state
    delta, error = state.rho / comparison.reducing_density, np.full(len(data), np.nan)
    d, k = (powers.ravel() for powers in np.meshgrid([1, 2, 3], [0, 1, 2]))
    for rows in data.groups:
        if not len(rows := rows[good[rows] & (data.points.quantity[rows] == RHO)]):
            continue
        t = np.log(state.T[rows] / state.T[rows].mean())[:, None]
        of_density = (delta[rows, None] / delta[rows].max()) ** d
        basis = of_density * t**k
        c = np.linalg.lstsq(basis, solved.deviation[rows], _SMOOTHING)[0]
        slope = (of_density * k * t ** np.maximum(k - 1, 0)) @ c - state.T_alpha[rows] * (
            basis @ (d * c)
        )
        if isotherms(state.T[rows]).max() < 2:
            slope = np.hypot(slope, _UNSEEN_SLOPE * (basis @ c))
        error[rows] = np.hypot(slope / state.rho[rows], state.mu_times_cp[rows] * (basis @ c))
    return error


def _disagreements(data: MixtureData, residuals: Residuals) -> list[dict[str, object]]:
    """Pairs of data sets that differ at one composition. Between two, the misfit differs too."""
    found = {}
    for rows in members(samples(data.x)):
        if np.ptp(data.x[rows], axis=0).max() < _SAME_COMPOSITION:
            for pair in disagreements(residuals[rows]):
                found[*pair["datasets"], pair["quantity"]] = pair
    return list(found.values())


def fit_binary(model: Model, substance: Substance, data: MixtureData) -> FitResult:
    """The refit of a `-fitted` model, with its residuals and its test on data held out.

    `substance` gives the components, and the composition for which the fit's region is stated.
    """
    stock = STOCK[model.name].name
    if not substance.is_mixture:
        raise InputError(
            f"{model.name} fits the binary parameters of a mixture, and {substance.name} is pure. "
            f"Use {stock}, or helmholtz."
        )
    data = data[np.isin(data.points.quantity, (RHO, W, CP)) & (data.points.p > 0)]
    data = data[data.points.phase != SOLID]
    if (count := int(data.is_mixed.sum())) < _FEWEST_POINTS:
        raise TooFewPoints(
            f"{model.name} needs at least {_FEWEST_POINTS} densities, sound speeds or heat "
            f"capacities of mixtures of these components; the data have {count}. Add such "
            f"points, widen fit_range, or use {stock}."
        )
    with np.errstate(all="ignore"):
        comparison = Comparison(model, substance.components, data)
        if not np.isfinite(comparison.stock.deviation[data.is_mixed]).any():
            raise TooFewPoints(
                f"{stock} has no density at any state of these data. Check their units."
            )
        data = comparison.data
        by, parts = parts_to_hold_out(comparison)
        problem, solution = solve_binary(comparison, [on for _, on in parts])
        keys, published = problem.keys, problem.prior.mean

        def shortened(coefficients: Floats, on: Mask) -> Solved:
            whole = comparison.solve(problem.binary(coefficients))
            share = best_share(comparison, whole.deviation, solution.residuals, on)
            return comparison.solve(problem.binary(published + share * (coefficients - published)))

        solved = shortened(solution.coefficients, np.ones(len(data), dtype=bool))
        held_out = np.full(len(data), np.nan)
        for (_, on), coefficients in zip(parts, solution.without_fold, strict=True):
            held_out[on] = shortened(coefficients, ~on).deviation[on]
        residuals = replace(solution.residuals, deviation=solved.deviation, held_out=held_out)
        good = np.isfinite(solved.deviation) & ~residuals.outlier & data.is_mixed
        tested = summary(comparison, by, parts, held_out, residuals.outlier)
        misfit = _misfit_of_mu_times_cp(comparison, solved, good)
    T, delta = data.points.T[good], (solved.state.rho / comparison.reducing_density)[good]
    region = _covered_region(T, delta, substance.rhoc)
    some = slice(None, None, len(T) // MOST_MAPPED + 1)
    grid = error_map(
        region.box, np.log(T[some]), substance.rhoc * delta[some], misfit[good][some] ** 2
    )
    values = np.array([solved.binary[key] for key in keys])
    # What the whole step would have changed counts as a bias.
    factor = np.column_stack(
        [solution.factor[: len(keys)], solution.coefficients[: len(keys)] - values]
    )
    fit = BinaryFit(
        model.name,
        "measured",
        values,
        upper_root(factor) if keys else np.empty((0, 0)),
        region,
        float(data.points.p[good].max()),
        cp_known_in_gas=True,
        cp_known_in_liquid=True,
        discrepancy=np.array([grid, 0 * grid]),
        components=tuple(component.name for component in substance.components),
        keys=keys,
        published=comparison.published,
        compositions=np.unique(data.x[good].round(_COMPOSITION_DIGITS), axis=0),
        reducing_density=substance.rhoc,
    )
    details: dict[str, Any] = {
        "verdict": verdict(model.name, stock, bool(fit.adjustment.any()), tested),
        "held_out": {"outcome": outcome(tested), **tested},
        "disagreements": _disagreements(data, residuals),
    }
    return FitResult(
        fit, residuals, details, [*remarks_on(solution, model.name), details["verdict"]]
    )
