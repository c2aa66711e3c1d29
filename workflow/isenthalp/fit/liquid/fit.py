"""Fit the liquid surface to densities, sound speeds and heat capacities from any laboratories."""

from collections.abc import Collection

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import CP, RHO, Observations, TooFewPoints
from isenthalp.eos.liquid import HIGHEST_T_ALPHA, LiquidSurface
from isenthalp.eos.liquid_fit import LiquidFit
from isenthalp.fit.liquid.checks import (
    TABLE_U,
    cp_against_table,
    disagreements,
    discordant_sets,
    expansion_against_expectation,
)
from isenthalp.fit.liquid.errors import error_model
from isenthalp.fit.liquid.prior import liquid_prior, mean_T_alpha
from isenthalp.fit.liquid.selection import (
    is_liquid,
    limits_of,
    near_densities,
    span_of,
    with_boiling_liquid,
)
from isenthalp.fit.liquid.solve import NoSurface, Solver, logarithm_of
from isenthalp.fit.result import FitResult, Residuals, folds
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid
from isenthalp.fluids.liquid_cp import LiquidCp, least_uncertain
from isenthalp.numerics.region import Region
from isenthalp.numerics.regression import upper_root

_CURVE_DATASET = -2  # the number of the points that stand for a tabulated or estimated cp
_CURVE_POINTS = 7
_CP_REACH = 5.0  # K: how far beyond its temperatures a measured cp goes before a table joins it
_SOUND_FIXES_CP = 0.6  # if the fit knows cp to this share of what the best curve does
_TYPICAL_CP_U = 0.2  # relative, of the prior alone

_MOST_TRIMS = 6
_LARGEST_TRIM = 0.25  # of the range of temperature, at a time
_SAME_T_ALPHA = 0.05  # the prior is made again if the fit's T·α is further from its guess
_OUTLIER = 6.0  # residuals, in units of Student's scale: about five standard deviations
_WEAK_CP_SOURCES = {
    "eos": "cp from the sound speeds",
    "typical-liquid": "a typical liquid's for its volume",
    "rowlinson-poling": "Rowlinson and Poling's estimate",
    "dadgostar-shaw": "Dadgostar and Shaw's estimate",
    "mixing-rule": "an estimate from the components'",
}


def _with_curve(fluid: Fluid, data: Observations) -> tuple[Observations, LiquidCp | None]:
    """The data, with points of the best tabulated or estimated cp where none is measured."""
    T = np.linspace(data.T.min(), data.T.max(), _CURVE_POINTS)
    measured = data.T[data.quantity == CP]
    if len(measured):
        T = T[(measured.min() - _CP_REACH > T) | (measured.max() + _CP_REACH < T)]
    curve = least_uncertain(fluid.liquid_cp, T) if len(T) else None
    if curve is None:
        return data, None
    p = np.fmax(fluid.vapour_pressure(T), ATMOSPHERE)
    points = Observations.of(CP, T, p, curve.cp(T), T * np.nan, _CURVE_DATASET)
    return Observations.join(data, points), curve


def _rough_volume(data: Observations, span: tuple[float, float]) -> tuple[float, float]:
    """T·α and ln v in the middle of the span, from the densities at the lower pressures."""
    points = data[data.quantity == RHO]
    design = np.column_stack([points.T**0, points.T / np.mean(span) - 1, points.p / 1e9])
    weights = 1 / (1 + points.p[:, None] / 10e6)
    expected = np.array([[0, 1e-3, 0, 0.35e-3], [0, 0, 1e-3, -1e-3]])  # T·α = 0.35, κ = 1/GPa
    system = np.vstack([weights * np.column_stack([design, -np.log(points.value)]), expected])
    ln_v, T_alpha, _ = np.linalg.lstsq(system[:, :3], system[:, 3])[0]
    return float(np.clip(T_alpha, 0, HIGHEST_T_ALPHA)), float(ln_v)


def _solved(
    fluid: Fluid, data: Observations, curve: LiquidCp | None, without: Collection[str]
) -> Solver:
    span, errors = span_of(data.T), error_model(data, curve, _CURVE_DATASET)
    T_alpha, ln_v = _rough_volume(data, span)
    for _ in range(2):
        prior = liquid_prior(span, T_alpha, ln_v, without)
        solver = Solver(data, fluid.substance.molar_mass, span, prior, *errors)
        solver.run()
        guess, coefficients = T_alpha, solver.surface.coefficients
        T_alpha, ln_v = float(mean_T_alpha(span, coefficients)), coefficients[0]
        if abs(T_alpha - guess) < _SAME_T_ALPHA:
            break
    return solver


def _too_soft_from(surface: LiquidSurface, T: Floats) -> float:
    """The lowest of these temperatures that is too near the critical point, or infinity."""
    soft = ~(T * surface.at(T, 0 * T).alpha < HIGHEST_T_ALPHA)
    return float(T[soft].min(initial=np.inf))


def _solved_below_critical_region(
    fluid: Fluid, data: Observations, without: Collection[str]
) -> tuple[Solver, Observations, LiquidCp | None]:
    """The warmest points are left out until the rest are far from the critical point."""
    for _ in range(_MOST_TRIMS):
        data = near_densities(data)
        every, curve = _with_curve(fluid, data)
        try:
            solver = _solved(fluid, every, curve, without)
            limit = _too_soft_from(solver.surface, data.T)
        except NoSurface:
            limit = 0.0
        if limit == np.inf:
            return solver, every, curve
        data = data[max(limit, data.T.max() - _LARGEST_TRIM * np.ptp(data.T)) > data.T]
    raise TooFewPoints(
        "liquid cannot follow these data: they are not those of a liquid well below its critical "
        "point. Check their units, or give Tc, pc and omega under constants and use helmholtz."
    )


def _cp_sources(
    surface: LiquidSurface, factor: Floats, data: Observations, curve: LiquidCp | None
) -> tuple[str, tuple[float, float] | None]:
    """`cp_source` and `measured_cp_span` of the fit."""
    measured = data.T[data.quantity == CP]
    if len(measured) and curve and curve.u < TABLE_U:
        return curve.source, (measured.min() - _CP_REACH, measured.max() + _CP_REACH)
    if len(measured):
        return "measured", None
    middle = np.array([np.mean(surface.span)])
    gradient = surface.gradient(surface.at(middle, np.array([ATMOSPHERE])), logarithm_of(CP, 0))
    assumed = min(curve.relative_u(middle)[0] if curve else np.inf, _TYPICAL_CP_U)
    if np.linalg.norm(gradient @ factor) < _SOUND_FIXES_CP * assumed:
        return "eos", None
    return curve.source if curve else "typical-liquid", None


def _outliers(solver: Solver, data: Observations) -> Mask:
    """Points far from their series. In a very smooth one they must also be far enough to matter."""
    offset = np.array([series.offset for series in solver.series])
    limit = np.maximum(_OUTLIER * solver.scatter, offset)
    return np.asarray(abs(solver.residuals) > limit[data.series])


def fit_liquid(
    fluid: Fluid, data: Observations, basis: str = "measured", without: Collection[str] = ()
) -> FitResult:
    """The model `liquid`, fitted to those points that are of the liquid.

    `without` names reference liquids that the prior must not know. Raises `TooFewPoints`.
    """
    with np.errstate(all="ignore"):
        data = with_boiling_liquid(fluid, data)
        liquid = data[is_liquid(fluid, data)]
        solver, every, curve = _solved_below_critical_region(fluid, liquid, without)
    real = every.dataset != _CURVE_DATASET
    residuals = Residuals(
        every,
        np.expm1(solver.deviation),
        np.expm1(solver.held_out([fold & real for fold in folds(every.T)])),
        np.maximum(solver.weights**-0.5, 1),
        _outliers(solver, every),
    )[real]
    good = residuals.data[~residuals.outlier]
    surface = solver.surface
    doubts = [
        discordant_sets(solver, every, RHO),
        discordant_sets(solver, every, CP),
        cp_against_table(fluid, surface, good),
        expansion_against_expectation(fluid, surface, good),
    ]
    shifts = [doubt.shift for doubt in doubts if doubt]
    factor = upper_root(np.column_stack([solver.covariance_rows, *shifts]))
    rho = 1 / surface.at(good.T, good.p).v
    cp_source, measured_cp_span = _cp_sources(surface, factor, good, curve)
    fit = LiquidFit(
        "liquid",
        basis,
        surface.coefficients,
        factor,
        Region.around(np.log(good.T), rho, 3e-4, 0.005 * float(np.ptp(rho))),
        float(good.p.max()),
        cp_known_in_gas=True,
        cp_known_in_liquid=True,
        span=surface.span,
        limits=limits_of(fluid, good.T, good.p),
        cp_source=cp_source,
        measured_cp_span=measured_cp_span,
    )
    details = {
        "disagreements": disagreements(solver, every),
        "doubts": [doubt.remark for doubt in doubts if doubt and doubt.remark],
        "points_left_out": int(np.isin(data.quantity, every.quantity).sum() - real.sum()),
        "prior_widening": solver.strangeness,
    }
    return FitResult(fit, residuals, details)


def remarks_on(result: FitResult) -> list[str]:
    """What a user should know of a liquid's fit, beyond its outliers."""
    fit, remarks = result.fit, list(result.details["doubts"])
    assert isinstance(fit, LiquidFit)
    if count := result.details["points_left_out"]:
        remarks.append(
            f"liquid leaves out {count} of the points: they are of the gas, near the critical "
            "point, or far from the temperatures of the densities. helmholtz can take them, given "
            "Tc, pc and omega."
        )
    if fit.cp_source in _WEAK_CP_SOURCES:
        remarks.append(
            f"liquid has no measured or tabulated cp, so it takes {_WEAK_CP_SOURCES[fit.cp_source]}"
            ", and u allows for that."
        )
    return remarks
