"""Fit the liquid surface to densities, sound speeds and heat capacities from any laboratories."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import (
    CP,
    OUTSIDE_CP,
    RHO,
    RHO_LIQUID,
    SOLID,
    Observations,
    TooFewPoints,
    W,
)
from isenthalp.data.phase import with_phases
from isenthalp.eos.liquid import HIGHEST_T_ALPHA, LiquidSurface
from isenthalp.eos.liquid_fit import LiquidFit
from isenthalp.fit.agreement import disagreements, remarks_on
from isenthalp.fit.engine import Prior, Solution, solve
from isenthalp.fit.errors import SeriesErrors
from isenthalp.fit.liquid.checks import doubt_of_expansion, doubt_of_form
from isenthalp.fit.liquid.prior import LN_V, liquid_prior, mean_T_alpha
from isenthalp.fit.liquid.problem import LiquidProblem, NoSurface, logarithm_of
from isenthalp.fit.liquid.selection import (
    across_impossible_gap,
    is_cold_liquid,
    limits_of,
    near_densities,
    span_of,
    with_boiling_liquid,
)
from isenthalp.fit.outside_cp import with_outside_cp
from isenthalp.fit.result import FitResult, folds
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid
from isenthalp.fluids.liquid_cp import LiquidCp
from isenthalp.labels import CP_ORIGINS
from isenthalp.numerics.region import Region
from isenthalp.numerics.regression import upper_root

_CP_REACH = 5.0  # K: how far beyond its temperatures a cp counts as measured
_SOUND_FIXES_CP = 0.6  # if the fit knows cp to this share of what the best other source does
_MOST_TRIMS = 6
_LARGEST_TRIM = 0.25  # of the range of temperature, at a time
_SAME_T_ALPHA = 0.05  # the prior is made again if the fit's T·α is further from its guess


class _Solved(NamedTuple):
    surface: LiquidSurface
    solution: Solution
    curve: LiquidCp | None
    prior: Prior


def _rough_volume(data: Observations, span: tuple[float, float]) -> tuple[float, float]:
    """T·α and ln v in the middle of the span, from the densities at the lower pressures."""
    points = data[data.quantity == RHO]
    design = np.column_stack([points.T**0, points.T / np.mean(span) - 1, points.p / 1e9])
    weights = 1 / (1 + points.p[:, None] / 10e6)
    expected = np.array([[0, 1e-3, 0, 0.35e-3], [0, 0, 1e-3, -1e-3]])  # T·α = 0.35, κ = 1/GPa
    system = np.vstack([weights * np.column_stack([design, -np.log(points.value)]), expected])
    ln_v, T_alpha, _ = np.linalg.lstsq(system[:, :3], system[:, 3])[0]
    return float(np.clip(T_alpha, 0, HIGHEST_T_ALPHA)), float(ln_v)


def _solved(fluid: Fluid, data: Observations, without: Collection[str]) -> _Solved:
    data, curve = with_outside_cp(fluid, data, data.T)
    span, errors = span_of(data.T), SeriesErrors(fluid, data, curve)
    T_alpha, ln_v = _rough_volume(data, span)
    for _ in range(2):
        prior = liquid_prior(span, T_alpha, ln_v, without)
        problem = LiquidProblem(data, fluid.substance.molar_mass, span, prior)
        solution = solve(problem, errors, folds(data))
        guess, coefficients = T_alpha, solution.coefficients
        T_alpha, ln_v = float(mean_T_alpha(span, coefficients)), coefficients[LN_V]
        if abs(T_alpha - guess) < _SAME_T_ALPHA:
            break
    ln = solution.residuals
    relative = replace(ln, deviation=np.expm1(ln.deviation), held_out=np.expm1(ln.held_out))
    return _Solved(
        LiquidSurface(span, coefficients), replace(solution, residuals=relative), curve, prior
    )


def _too_soft_from(surface: LiquidSurface, T: Floats) -> float:
    """The lowest of these temperatures that is too near the critical point, or infinity."""
    soft = ~(T * surface.at(T, 0 * T).alpha < HIGHEST_T_ALPHA)
    return float(T[soft].min(initial=np.inf))


def _solved_where_it_can(fluid: Fluid, data: Observations, without: Collection[str]) -> _Solved:
    """The warmest points are left out until the rest are far from the critical point."""
    for _ in range(_MOST_TRIMS):
        data = near_densities(data)
        try:
            solved = _solved(fluid, data, without)
            limit = _too_soft_from(solved.surface, data.T)
        except (NoSurface, np.linalg.LinAlgError):
            limit = 0.0
        if limit == np.inf:
            return solved
        data = data[data.T < max(limit, data.T.max() - _LARGEST_TRIM * np.ptp(data.T))]
    raise TooFewPoints(
        "liquid cannot follow these data: they are not those of a liquid well below its critical "
        "point. Check their units, or give Tc, pc and omega under constants and use helmholtz."
    )


def _cp_sources(
    solved: _Solved, factor: Floats, data: Observations
) -> tuple[str, tuple[float, float] | None]:
    """`cp_source` and `measured_cp_span` of a fit that follows these data."""
    (surface, _, curve, _), measured = solved, data.T[data.quantity == CP]
    source = curve.source if curve else "typical-liquid"
    if len(measured):
        low, high = float(measured.min() - _CP_REACH), float(measured.max() + _CP_REACH)
        is_whole = low <= data.T.min() and data.T.max() <= high
        return ("measured", None) if is_whole else (source, (low, high))
    middle = np.array([np.mean(surface.span)])
    gradient = surface.gradient(surface.at(middle, np.array([ATMOSPHERE])), logarithm_of(CP, 0))
    assumed = min(curve.relative_u(middle)[0] if curve else np.inf, CP_ORIGINS["typical-liquid"].u)
    by_sound = W in data.quantity and np.linalg.norm(gradient @ factor) < _SOUND_FIXES_CP * assumed
    return "eos" if by_sound else source, None


def _remarks_on_data(given: Observations, fitted: int, fit: LiquidFit) -> list[str]:
    remarks = []
    if unplaced := len(given.only(RHO_LIQUID)):
        remarks.append(
            f"liquid leaves out {unplaced} densities of the saturated liquid, since their pressure "
            "is unknown. Add vapour pressures, or give T_boil, or Tc and pc, under constants."
        )
    if count := len(given.only(RHO, W, CP)) - fitted:
        remarks.append(
            f"liquid leaves out {count} of the points: they are of the gas, near the critical "
            "point, or far from the temperatures of the densities. helmholtz can take them, given "
            "Tc, pc and omega."
        )
    source = CP_ORIGINS[fit.cp_source]
    if source.kind in ("estimate", "model") and not fit.measured_cp_span:
        wording = "cp from the sound speeds" if source.kind == "model" else source.wording
        remarks.append(
            f"liquid has no measured or tabulated cp, so it takes {wording}, and u allows for that."
        )
    return remarks


def fit_liquid(fluid: Fluid, data: Observations, without: Collection[str] = ()) -> FitResult:
    """The model `liquid`, fitted to those points that are of the liquid.

    `without` names reference liquids that the prior must not know. Raises `TooFewPoints`.
    """
    with np.errstate(all="ignore"):
        data = with_boiling_liquid(fluid, with_phases(fluid, data))
        data = data[data.phase != SOLID]
        liquid = data[is_cold_liquid(fluid, data)]
        impossible = across_impossible_gap(liquid)
        solved = _solved_where_it_can(fluid, liquid[~impossible], without)
    surface, solution, curve, prior = solved
    residuals = solution.residuals[solution.residuals.data.dataset != OUTSIDE_CP]
    good = residuals.data[residuals.trusted]
    shift, doubts = doubt_of_expansion(fluid, surface, good)
    shifts, unusual = doubt_of_form(prior, solution)
    factor = upper_root(np.column_stack([solution.factor, shift, shifts]))
    rho = 1 / surface.at(good.T, good.p).v
    cp_source, measured_cp_span = _cp_sources(solved, factor, good)
    fit = LiquidFit(
        "liquid",
        "measured",
        surface.coefficients,
        factor,
        Region.around(np.log(good.T), rho, 3e-4, 0.005 * float(np.ptp(rho)) + 1e-9),
        float(good.p.max()),
        cp_known_in_gas=True,
        cp_known_in_liquid=True,
        span=surface.span,
        limits=limits_of(fluid, good.T, good.p),
        cp_source=cp_source,
        measured_cp_span=measured_cp_span,
    )
    doubts += [*unusual, *remarks_on(solution, fit.model, curve)]
    if len(T := liquid.T[impossible]):
        doubts.append(
            f"liquid leaves out the {len(T)} points at {T.min():g} to {T.max():g} K: a liquid "
            "would expand between those temperatures and the others. Check their unit."
        )
    details = {
        "disagreements": disagreements(residuals),
        "doubts": doubts,
        "points_left_out": len(data.only(RHO, W, CP, RHO_LIQUID)) - len(residuals.data),
        "prior_widening": float(np.exp(solution.theta[0])),
    }
    remarks = [*doubts, *_remarks_on_data(data, len(residuals.data) + len(T), fit)]
    return FitResult(fit, residuals, details, remarks)
