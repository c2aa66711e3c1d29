"""Fit `helmholtz` to all of a fluid's measurements together, and find where the fit holds."""

from dataclasses import replace
from typing import Any

import numpy as np

from isenthalp.arrays import Floats, Mask, blocks
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import derivatives_of, sensitivity
from isenthalp.data.observations import (
    CP,
    CV,
    OUTSIDE_CP,
    P_SAT,
    SATURATION,
    B,
    Observations,
    TooFewPoints,
    W,
)
from isenthalp.data.phase import has_one_boiling_curve, placed
from isenthalp.eos.fitted import Fit
from isenthalp.eos.registry import MODELS
from isenthalp.fit.agreement import disagreements, remarks_on
from isenthalp.fit.engine import Solution, solve
from isenthalp.fit.errors import SeriesErrors
from isenthalp.fit.helmholtz import prior
from isenthalp.fit.helmholtz.corresponding_states import may_associate
from isenthalp.fit.helmholtz.linearised import stiffness_gradient
from isenthalp.fit.helmholtz.problem import HelmholtzProblem
from isenthalp.fit.helmholtz.saturation import boiling_curve, saturated_states
from isenthalp.fit.helmholtz.suitability import missing_data
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fit.helmholtz.uncertainty import (
    undetermined_cv_factor,
    vapour_discrepancy,
)
from isenthalp.fit.liquid.selection import is_cold_liquid
from isenthalp.fit.outside_cp import with_outside_cp
from isenthalp.fit.result import FitResult, covered_region, covered_vapour, folds
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.error_map import MOST_MAPPED
from isenthalp.numerics.regression import upper_root

MODEL = MODELS["helmholtz"]
# The equation's own cp is used where its relative uncertainty is below this, as a measured one's.
_MAX_U_CP = 0.01
# With a boiling curve or the liquid's own heat capacities, it need only beat an estimate.
_MAX_U_SUPPORTED_CP = 0.06
# A point counts as covered if the relative uncertainty of ∂p/∂ρ there is below this.
_MAX_U_STIFFNESS = 0.1
# (∂p/∂ρ)/RT falls below this only near the critical point, where a relative limit is too strict.
_LOW_STIFFNESS = 0.5
_LIQUID_DENSITY = 2.0  # ρ/ρc above which no real isotherm is that flat
_GAS_DENSITY = 0.5  # ρ/ρc below which a point ties its isotherm to the ideal gas
_VIRIAL_REACH = 0.05  # of |B|·ρ and of ρ/ρc: up to here B gives μJT to a few percent


def fit_helmholtz(fluid: Fluid, data: Observations) -> FitResult:
    """The fit with its residuals. Where the data say little, the uncertainty stays the prior's."""
    left_out = 0 if has_one_boiling_curve(fluid) else len(data.only(*SATURATION))
    data, curve = placed(fluid, data), None
    if len(heat := data[(data.quantity == CP) & is_cold_liquid(fluid, data)]):
        data, curve = with_outside_cp(fluid, data, heat.T)
    with np.errstate(all="ignore"):
        problem = HelmholtzProblem(fluid, data)
        solution = solve(problem, SeriesErrors(fluid, data, curve), folds(data))
        real = data.dataset != OUTSIDE_CP
        fit = _fit_of(problem, solution, solution.residuals.trusted & real)
    residuals, remarks = solution.residuals[real], remarks_on(solution, MODEL.name, curve)
    details: dict[str, Any] = {"disagreements": disagreements(residuals)}
    if problem.has_pseudo_observations:
        details["corresponding_states"] = True
    if left_out:
        details["n_left_out"] = left_out
        remarks.append(
            f"helmholtz leaves out {left_out} points of saturation data: a mixture or a blend has "
            "no single boiling curve."
        )
    if P_SAT in data.quantity and not fit.boiling:
        remarks.append(
            "the vapour pressures do not determine a boiling curve of helmholtz to 2 %. Check Tc "
            "and pc, or add vapour pressures over a wider range of temperature."
        )
    if (inflation := prior.uncertainty_inflation(solution.theta)) > 1:
        remarks.append(
            f"the terms of helmholtz hardly follow these data, so u is widened {inflation:.2g} "
            "times, and the vapour is flagged. Narrow fit_range, or leave out a cold vapour."
        )
    return FitResult(fit, residuals, details, remarks)


def _fit_of(problem: HelmholtzProblem, solution: Solution, good: Mask) -> Fit:
    """The equation, with the region and the heat capacities that the `good` points determine."""
    fluid, data = problem.fluid, problem.data
    equation = TermEquation(fluid.substance, solution.coefficients)
    inflation = prior.uncertainty_inflation(solution.theta)
    T, p, rho = _measured_states(equation, fluid, data, good, problem.rho)
    known = _stiffness_is_known(equation, fluid, inflation * solution.posterior_factor, T, rho)
    if not known.any() and data.relative_u.any() and not missing_data(fluid, data):
        known[:] = True  # a stated uncertainty widens u, and is never a reason to refuse
    if not known.any():
        remedy = "heat capacities" if W in data.quantity else "sound speeds"
        raise TooFewPoints(
            "the data do not show how the density depends on the pressure. Add densities at "
            f"other pressures, or {remedy}."
        )
    p_max, T, rho = float(p.max()), T[known], rho[known]
    unsuited = np.sqrt(inflation**2 - 1) * solution.posterior_factor
    parts = solution.factor, unsuited, undetermined_cv_factor(problem, solution)
    factor = upper_root(np.column_stack(parts))
    fit = Fit(
        MODEL.name,
        "measured",
        solution.coefficients,
        factor,
        covered_region(fluid, MODEL, T, rho),
        p_max,
        cp_known_in_gas=True,
        cp_known_in_liquid=True,
        vapour=covered_vapour(fluid, T, rho),
        boiling=boiling_curve(equation, fluid, data, factor),
    )
    if inflation > 1:
        fit = replace(fit, discrepancy=vapour_discrepancy(equation, fluid, fit, T, rho))
    caloric = good & np.isin(data.quantity, (W, CP, CV))
    heat = bool((caloric & (data.quantity != W) & (problem.rho > fluid.substance.rhoc)).any())
    in_gas, in_liquid = _cp_is_known(equation, fluid, fit, T, rho, bool(caloric.any()), heat)
    # Corresponding states, which steady a boiling curve, miss an alcohol's cp by up to 25 %.
    if fit.boiling and may_associate(fluid.substance):
        in_liquid &= heat
    return replace(fit, cp_known_in_gas=in_gas, cp_known_in_liquid=in_liquid)


def _measured_states(
    equation: TermEquation, fluid: Fluid, data: Observations, good: Mask, rho: Floats
) -> Floats:
    """T, p and ρ of the states that the `good` points tell of, one row each.

    A vapour pressure tells of both phases, and B of the dilute gas.
    """
    states = [np.array([data.T, data.p, rho])[:, good & np.isfinite(rho)]]
    if len(T := data[good].only(P_SAT).T):
        phases = saturated_states(equation, fluid, data, T)[0]
        sides = (phases.liquid, phases.vapour)
        states += [np.array([T, phases.p, side])[:, phases.found] for side in sides]
    if len(virial := data[good].only(B)):
        dilute = np.minimum(_VIRIAL_REACH / virial.scale, _VIRIAL_REACH * fluid.substance.rhoc)
        states.append(np.array([virial.T, equation.pressure(virial.T, dilute), dilute]))
    return np.hstack(states)


def _stiffness_is_known(
    equation: Equation, fluid: Fluid, factor: Floats, T: Floats, rho: Floats
) -> Mask:
    """Where the data determine ∂p/∂ρ. A liquid's densities on one isobar do not."""
    known = np.empty(len(T), dtype=bool)
    for block in blocks(len(T)):
        at = derivatives_of(equation, fluid.ideal, T[block], rho[block])
        u = np.linalg.norm(stiffness_gradient(equation, at.T, at.rho) @ factor, axis=1)
        known[block] = u < _MAX_U_STIFFNESS * np.maximum(at.stiffness, _LOW_STIFFNESS)
        # Scatter on one isobar can be fitted as a flat isotherm, which no real liquid has.
        known[block] &= (at.stiffness > _LOW_STIFFNESS) | (
            at.rho < _LIQUID_DENSITY * fluid.substance.rhoc
        )
    return known


def _cp_is_known(
    equation: Equation, fluid: Fluid, fit: Fit, T: Floats, rho: Floats, caloric: bool, heat: bool
) -> tuple[bool, bool]:
    """Whether the data determine cp where they reach the dilute gas, and where they do not.

    `caloric` says whether there are sound speeds or heat capacities among them, and `heat` whether
    there are heat capacities of the dense fluid.
    """
    T, rho = (x[:: len(x) // MOST_MAPPED + 1] for x in (T, rho))
    state = derivatives_of(equation, fluid.ideal, T, rho)
    gradient = sensitivity(equation, fluid.ideal, state, lambda at: np.log(abs(at.cp)))
    u = np.linalg.norm(gradient @ fit.covariance_factor, axis=1)
    dense = rho > fluid.substance.rhoc
    cut_off = fit.lacks_path_to_ideal_gas(T, dense, dense & (fluid.Tc > T))
    reaches_gas = bool(rho.min() < _GAS_DENSITY * fluid.substance.rhoc)
    limit = _MAX_U_SUPPORTED_CP if fit.boiling or heat else _MAX_U_CP

    def known(on: Mask) -> bool:
        return bool((caloric or reaches_gas) and on.any() and np.median(u[on]) < limit)

    return reaches_gas or known(~cut_off), known(cut_off)
