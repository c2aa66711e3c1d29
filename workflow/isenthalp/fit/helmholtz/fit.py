"""Fit `helmholtz` to all of a fluid's measurements together, and find where the fit holds."""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats, Mask, blocks
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import derivatives_of, sensitivity
from isenthalp.data.observations import CP, CV, P_SAT, B, Observations, TooFewPoints, W
from isenthalp.data.phase import placed
from isenthalp.eos.fitted import Fit
from isenthalp.eos.registry import MODELS
from isenthalp.fit.agreement import disagreements
from isenthalp.fit.helmholtz import prior
from isenthalp.fit.helmholtz.corresponding_states import may_associate
from isenthalp.fit.helmholtz.linearised import linearise, stiffness_gradient
from isenthalp.fit.helmholtz.liquid_cv import is_dense_liquid
from isenthalp.fit.helmholtz.optimum import find_optimum
from isenthalp.fit.helmholtz.saturation import boiling_curve, saturated_states
from isenthalp.fit.helmholtz.suitability import missing_data
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fit.helmholtz.uncertainty import (
    covariance_factor,
    cross_validate,
    undetermined_cv_factor,
    vapour_discrepancy,
)
from isenthalp.fit.result import FitResult, Residuals, covered_region, covered_vapour
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.regression import upper_root

MODEL = MODELS["helmholtz"]
# The equation's own cp is used where its relative uncertainty is below this, as a measured one's.
_MAX_U_CP = 0.01
# With a boiling curve the equation is whole, and its cp is used if it is better than an estimate.
_MAX_U_CP_BY_BOILING = 0.06
# A point counts as covered if the relative uncertainty of ∂p/∂ρ there is below this.
_MAX_U_STIFFNESS = 0.1
# (∂p/∂ρ)/RT falls below this only near the critical point, where a relative limit is too strict.
_LOW_STIFFNESS = 0.5
_LIQUID_DENSITY = 2.0  # ρ/ρc above which no real isotherm is that flat
_GAS_DENSITY = 0.5  # ρ/ρc below which a point ties its isotherm to the ideal gas
_VIRIAL_REACH = 0.05  # of |B|·ρ and of ρ/ρc: up to here B gives μJT to a few percent
_MAX_PROBES = 500  # points at which the uncertainty of cp is evaluated


def fit_flexible(fluid: Fluid, data: Observations, basis: str) -> FitResult:
    """The fit with its residuals. Where the data say little, the uncertainty stays the prior's."""
    given, data = len(data), placed(fluid, data)
    with np.errstate(all="ignore"):
        best = find_optimum(fluid, data)
        coefficients, errors, rho = best.coefficients, best.errors, best.rho
        equation = TermEquation(fluid.substance, coefficients)
        held_out, jackknife = cross_validate(data, best)
        uncertainty_inflation = prior.uncertainty_inflation(best.theta)
        factor = covariance_factor(best, jackknife) * uncertainty_inflation
        factor_without_stated = (
            covariance_factor(best, jackknife, stated=False) * uncertainty_inflation
        )
        cv_factor = undetermined_cv_factor(equation, fluid, data, best)
        assumed = len(best.expectations) > 0
        del best  # its design matrix is as large as that of the next linearisation
        final = linearise(equation, fluid, data, rho)
        good = ~errors.outlier & np.isfinite(final.deviation)
        good = good if good.any() else np.isfinite(final.rho)
        T, p, rho = _measured_states(equation, fluid, data, good, final.rho)
        known = _stiffness_is_known(equation, fluid, factor_without_stated, T, rho)
        if not known.any() and data.relative_u.any() and not missing_data(fluid, data):
            known[:] = True  # a stated uncertainty widens u, and is never a reason to refuse
        if not known.any():
            remedy = "heat capacities" if W in data.quantity else "sound speeds"
            raise TooFewPoints(
                "the data do not show how the density depends on the pressure. Add densities at "
                f"other pressures, or {remedy}."
            )
        p_max, T, rho = float(np.max(p, initial=data.p.max())), T[known], rho[known]
        factor = upper_root(np.column_stack([factor, cv_factor]))
        fit = Fit(
            MODEL.name,
            basis,
            coefficients,
            factor,
            covered_region(fluid, MODEL, T, rho),
            p_max,
            cp_known_in_gas=True,
            cp_known_in_liquid=True,
            vapour=covered_vapour(fluid, T, rho),
            boiling=boiling_curve(equation, fluid, data, factor),
        )
        if uncertainty_inflation > 1:
            fit = replace(fit, discrepancy=vapour_discrepancy(equation, fluid, fit, T, rho))
        caloric = bool(np.isin(data.quantity[good], (W, CP, CV)).any())
        in_gas, in_liquid = _cp_is_known(equation, fluid, fit, T, rho, caloric)
        # Corresponding states, which steady a boiling curve, miss an alcohol's cp by up to 25 %.
        if fit.boiling and may_associate(fluid.substance):
            heat = np.isin(data.quantity, (CP, CV)) & is_dense_liquid(fluid, data.T, final.rho)
            in_liquid &= bool(heat[good].any())
        fit = replace(fit, cp_known_in_gas=in_gas, cp_known_in_liquid=in_liquid)
    details = {
        "disagreements": disagreements(data, final.deviation, errors.uncertainty),
        **({"corresponding_states": True} if assumed else {}),
        **({"n_left_out": given - len(data)} if given > len(data) else {}),
    }
    residuals = Residuals(data, final.deviation, held_out, errors.inflation, errors.outlier)
    return FitResult(fit, residuals, details, uncertainty_inflation)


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
    equation: Equation, fluid: Fluid, fit: Fit, T: Floats, rho: Floats, caloric: bool
) -> tuple[bool, bool]:
    """Whether the data determine cp where they reach the dilute gas, and where they do not.

    `caloric` says whether there are sound speeds or heat capacities among them.
    """
    T, rho = (x[:: len(x) // _MAX_PROBES + 1] for x in (T, rho))
    state = derivatives_of(equation, fluid.ideal, T, rho)
    gradient = sensitivity(equation, fluid.ideal, state, lambda at: np.log(abs(at.cp)))
    u = np.linalg.norm(gradient @ fit.covariance_factor, axis=1)
    dense = rho > fluid.substance.rhoc
    cut_off = fit.lacks_path_to_ideal_gas(T, dense, dense & (fluid.Tc > T))
    reaches_gas = bool(rho.min() < _GAS_DENSITY * fluid.substance.rhoc)
    limit = _MAX_U_CP_BY_BOILING if fit.boiling else _MAX_U_CP

    def known(on: Mask) -> bool:
        return bool((caloric or reaches_gas) and on.any() and np.median(u[on]) < limit)

    return reaches_gas or known(~cut_off), known(cut_off)
