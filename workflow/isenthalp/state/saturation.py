"""A model's boiling curve, and the other properties that depend on T alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.backends.derivatives import Backend
from isenthalp.eos.model import Model
from isenthalp.eos.substance import R, Substance
from isenthalp.labels import Reason, Status, status_of
from isenthalp.state.maxwell import coexistence
from isenthalp.state.properties import FluidModel

_ROWS = 60  # about as many temperatures as a table has
_COLDEST = 0.3  # T/Tc: colder liquids are rare, and their vapour pressures below 1 Pa
_NEAR_CRITICAL = (0.99, 0.995, 0.999)  # T/Tc of further rows, where the densities change fastest
_MAX_U_P = 0.1  # relative: as for μJT, a larger uncertainty flags the row
_MAX_U_DENSITY = 0.05  # relative, of either phase of a fit
_MAX_DENSITY = 4.2  # ρ/ρc: above any saturated liquid's
_ZERO_DENSITY = 1e-6  # ρ/ρc at which (Z − 1)/ρ is B


class SaturatedStates(NamedTuple):
    """One entry a temperature, SI and molar. A missing value is NaN."""

    T: Floats
    p: Floats
    u_p: Floats
    rho_liquid: Floats
    rho_vapour: Floats
    h_vaporization: Floats
    reason: Ints

    @property
    def status(self) -> Ints:
        return status_of(self.reason)


def has_boiling_curve(model: Model, substance: Substance) -> bool:
    """Whether the model can give two phases of a pure fluid. A fit needs vapour pressures too."""
    pure = not substance.is_mixture and substance.has_critical_point
    return pure and model.can_boil


def _boils(model: FluidModel) -> bool:
    curve, fit = model.fluid.saturation, model.fit
    one_curve = curve is not None and not curve.bubble
    tied = not fit or fit.boiling is not None
    return has_boiling_curve(model.model, model.fluid.substance) and one_curve and tied


def _of_reference(substance: Substance, T: Floats) -> Floats:
    """p, both densities and the heat of vaporization, one row each."""
    import CoolProp.CoolProp as coolprop

    from isenthalp.fluids.library import attempt, new_state

    state = new_state(substance)

    def read(T: float, quality: int, key: int) -> float:
        state.update(coolprop.QT_INPUTS, quality, T)
        return float(state.keyed_output(key))

    keys = [
        (0, coolprop.iP),
        *((q, k) for k in (coolprop.iDmolar, coolprop.iHmolar) for q in (0, 1)),
    ]
    p, liquid, vapour, h_liquid, h_vapour = (
        np.array([attempt(read, t, *key) for t in T]) for key in keys
    )
    return np.array([p, liquid, vapour, h_vapour - h_liquid])


class _IsothermsOf:
    """A backend that has no `Equation`, in the form that Maxwell's rule takes."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def isotherms(self, T: Floats) -> Callable[[Floats], list[Floats]]:
        def along(rho: Floats) -> list[Floats]:
            at = self._backend.derivatives(np.broadcast_to(T, rho.shape).ravel(), rho.ravel())
            parts = (at.rho * at.Z, at.stiffness)
            return [part.reshape(rho.shape) * (at.gas_constant / R) for part in parts]

        return along

    def helmholtz(self, T: Floats, rho: Floats) -> Floats:
        h, s = self._backend.enthalpy_entropy(T, rho)
        return np.asarray((h - T * s) / (R * T) - self.isotherms(T)(rho)[0] / rho - np.log(rho))


def _by_maxwells_rule(model: FluidModel, T: Floats) -> Floats:
    """The same, for a model that is evaluated here."""
    backend = model.backend
    if backend.equation:
        top = np.array(backend.equation.max_density(T))
        if model.fit and model.fit.boiling:
            top[:] = model.fit.boiling.rho_max_mol_per_m3
        p, liquid, vapour, found = coexistence(backend.equation, T, top)
    else:
        top = np.full(len(T), _MAX_DENSITY * model.fluid.substance.rhoc)
        p, liquid, vapour, found = coexistence(_IsothermsOf(backend), T, top)
    h_vaporization = backend.enthalpy(T, vapour) - backend.enthalpy(T, liquid)
    return np.where(found, [p, liquid, vapour, h_vaporization], np.nan)


def _u_density(model: FluidModel, T: Floats, rho: Floats) -> Floats:
    """The relative uncertainty of a fit's density at a given pressure."""
    state = model.backend.derivatives(T, rho)
    return np.sqrt(model.uncertainty.of_coefficients(state, lambda at: at.rho / rho))


def saturated_states(model: FluidModel, T: Floats) -> SaturatedStates:
    """The model's own coexisting phases.

    A fit's u comes from its data. That of another model is its distance from the fluid's vapour
    pressure, with the error of that pressure if it is an estimate.
    """
    fluid, fit, reason = model.fluid, model.fit, np.zeros(len(T), np.int8)
    if not (_boils(model) and len(T)):
        reason[:] = Reason.PHASE_NOT_COVERED
        none = T * np.nan
        return SaturatedStates(T, none, none, none, none, none, reason)
    assert fluid.saturation
    is_reference = model.model.library
    with np.errstate(all="ignore"):
        values = _of_reference(fluid.substance, T) if is_reference else _by_maxwells_rule(model, T)
        p, liquid, vapour, _ = values
        if fit and fit.boiling:
            u = fit.boiling.relative_u(T)
            u_rho = np.maximum(*(_u_density(model, T, rho) for rho in (liquid, vapour)))
            reason[~(u_rho < _MAX_U_DENSITY)] = Reason.UNCERTAIN
            reason[~fit.boiling.covers(T)] = Reason.BEYOND_DATA
            u[~fit.boiling.covers(T)] = np.nan
        elif not is_reference:
            t, curve = T / fluid.Tc, fluid.saturation
            error = curve.error_at(np.sqrt(1 - t)) / (2 * t) if curve.estimated else 0
            u = np.hypot(p / fluid.vapour_pressure(T) - 1, error)
            reason[~(u < _MAX_U_P)] = Reason.UNCERTAIN
            reason = np.maximum(reason, model.range_reason(T, p, liquid, T > 0))
        else:
            u = np.full(len(T), np.nan)
        reason[np.isnan(p)] = Reason.NO_SOLUTION
        reason[np.isnan(p) & (fluid.Tc <= T)] = Reason.PHASE_NOT_COVERED
        reason[fluid.freezing[1][0] * (1 - 1e-9) > T] = Reason.SOLID
    values[:, status_of(reason) >= Status.OUT_OF_RANGE] = np.nan
    p, liquid, vapour, h = values
    return SaturatedStates(T, p, u * p, liquid, vapour, h, reason)


def boiling_curve(model: FluidModel) -> SaturatedStates:
    """The saturated states at round temperatures; none if the model has no boiling curve."""
    if not _boils(model):
        return saturated_states(model, np.empty(0))
    fluid, Tc = model.fluid, model.fluid.Tc
    coldest = max(fluid.freezing[1][0], _COLDEST * Tc)
    # The temperatures depend on the fluid alone, so that its models can be compared row by row.
    steps = np.outer([1, 2, 5], 10.0 ** np.arange(-3, 2)).ravel()
    step = steps[abs(np.log(steps * _ROWS / (Tc - coldest))).argmin()]
    T = step * np.arange(np.ceil(coldest / step), 0.985 * Tc / step)
    T = np.append(T, np.multiply(_NEAR_CRITICAL, Tc)).round(3)
    if model.fit and model.fit.boiling:
        T = T[model.fit.boiling.covers(T)]
    curve = saturated_states(model, T)
    return curve if np.isfinite(curve.p).any() else saturated_states(model, np.empty(0))


def _second_virial(model: FluidModel, T: Floats) -> tuple[Floats, Ints]:
    if not model.model.reaches_ideal_gas:
        return T * np.nan, np.full(len(T), Status.OUT_OF_RANGE, np.int8)
    rho = np.full(len(T), _ZERO_DENSITY * model.fluid.substance.rhoc)
    with np.errstate(all="ignore"):
        B = model.backend.derivatives(T, rho).Z_rho / rho
        reason = model.range_reason(T, rho * R * T, rho, np.zeros(len(T), dtype=bool))
    reason[np.isnan(B)] = Reason.NO_SOLUTION
    return B, status_of(reason)


def predict(
    model: FluidModel, name: str, T: Floats, p: Floats | None = None
) -> tuple[Floats, Ints]:
    """The values and statuses of p_sat, rho_sat_liquid, rho_sat_vapour or B; or of cv, at `p`."""
    if name == "cv":
        assert p is not None
        states = model.evaluate(T, p)
        return states.cv, states.status
    if name == "B":
        return _second_virial(model, T)
    at = saturated_states(model, T)
    values = {"p_sat": at.p, "rho_sat_liquid": at.rho_liquid, "rho_sat_vapour": at.rho_vapour}
    return values[name], at.status
