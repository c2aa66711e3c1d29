"""The cp that turns a model's Tα − 1 into μJT, from the source that the user chose."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import Backend, StateDerivatives, derivatives_of
from isenthalp.backends.roots import density_in_phase
from isenthalp.eos.fitted import Fit
from isenthalp.eos.model import Model
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import CP_ORIGINS, CP_SOURCES

FROM_EOS = CP_SOURCES.index("eos")
_MOST_UNCERTAIN_MEASURED = 0.03  # relative: beyond it, a measured cp does not serve
_HIGHEST_TABULATED_T = 0.88  # of Tc: above it cp climbs too steeply for a table at low pressure
_U_COMPRESSION = 0.7  # of the estimated change of a liquid's cp with pressure
# Lee and Kesler extrapolate from octane, with ω = 0.4. Far beyond it a liquid's cp may double.
_LEE_KESLER_HIGHEST_OMEGA = 0.65


def _power_law(T: Floats, p: Floats) -> Floats:
    """In J/(kg K)."""
    return 1697.5107 * (p / 1e6) ** 0.0661 * T**0.0776


def _pipeline(T: Floats, p: Floats, molar_mass: float) -> Floats:
    real_gas = 1.915e14 * molar_mass * (p / 1e6) ** 1.124 / T**5.08
    return np.asarray(13.19 + 0.092 * T - 6.24e-5 * T**2 + real_gas)


# The pipeline study's correlations, in J/(mol K), of T, p and the molar mass in kg/mol.
CORRELATIONS: dict[str, Callable[[Floats, Floats, float], Floats]] = {
    "power-law": lambda T, p, molar_mass: _power_law(T, p) * molar_mass,
    "power-law-methane": lambda T, p, _: _power_law(T, p) * 0.016043,
    "pipeline": _pipeline,
}
_CORRELATED_T, _CORRELATED_P_MAX = (250, 325), 10e6  # about the study's station records


def is_natural_gas(substance: Substance) -> bool:
    return sum(x for x, c in substance.parts if c.name == "Methane") >= 0.7


def estimated_cp(fluid: Fluid, T: Floats, p: Floats) -> Floats:
    """cp by Lee and Kesler, in the real fluid's phase. It is NaN for a heavy molecule's liquid."""
    equation = Equation(MODELS["lee-kesler"], fluid.substance)
    rho = density_in_phase(equation, fluid, T, p)
    if fluid.substance.omega > _LEE_KESLER_HIGHEST_OMEGA:
        rho[fluid.real_phase(T, p).liquid] = np.nan
    return derivatives_of(equation, fluid.ideal, T, rho).cp


def _compression_of_cp(fluid: Fluid, at: StateDerivatives, p: Floats) -> Floats:
    """A liquid's cp less that at its vapour pressure, roughly.

    The slope is −T·∂²v/∂T², which is about −2·(Tα)²·v/T. One factor Tα is that of the state, and
    the other that of the boiling liquid by Rackett's equation.
    """
    t = at.T / fluid.Tc
    boiling_T_alpha = -2 / 7 * np.log(fluid.substance.Zc) * t * (1 - t) ** (-5 / 7)
    compression = p - np.nan_to_num(fluid.vapour_pressure(at.T))
    return np.asarray(-2 * at.T_alpha * boiling_T_alpha * compression / (at.rho * at.T))


class Cp(NamedTuple):
    value: Floats  # NaN where the source has none
    source: Ints  # indices of CP_SOURCES
    relative_u: Floats | float = 0.0  # what a fit's covariance does not hold
    doubtful: Mask | bool = False
    is_external: Mask = np.zeros(1, dtype=bool)  # not the model's own; it may need broadcasting


def _codes(T: Floats, source: str) -> Ints:
    return np.full(len(T), CP_SOURCES.index(source), np.int8)


class HeatCapacity:
    def __init__(self, fluid: Fluid, choice: str, model: Model, fit: Fit | None) -> None:
        check_ideal_gas(fluid, model)
        self._fluid, self._choice, self._fit = fluid, choice, fit
        self._known_in_gas = fit.cp_known_in_gas if fit else model.reaches_ideal_gas
        self._known_in_liquid = fit.cp_known_in_liquid if fit else model.reaches_ideal_gas
        measured = fluid.measured_cp
        self._of_files = "reference" if measured and measured.computed else "measured"
        # A model without a fit is measured against the reference, and has its u already.
        self._reference_u = fit.reference_cp_u if fit else 0.0

    def needs_external_cp(self, T: Floats, rho: Floats, liquid: Mask) -> Mask:
        """Where the model's own cp, and so its enthalpy, does not hold."""
        if self._fit:
            liquid = self._fit.lacks_path_to_ideal_gas(T, rho > self._fluid.substance.rhoc, liquid)
        return ~np.where(liquid, self._known_in_liquid, self._known_in_gas)

    @cached_property
    def _reference(self) -> Backend:
        from isenthalp.backends.coolprop import ReferenceBackend

        return ReferenceBackend(self._fluid)

    def _reference_cp(self, T: Floats, p: Floats) -> Floats:
        return self._reference.derivatives(T, self._reference.density(T, p)).cp

    def __call__(self, at: StateDerivatives, p: Floats, liquid: Mask) -> Cp:
        if self._choice not in ("auto", "eos"):
            return self._chosen(at.T, p, liquid)._replace(is_external=np.ones(len(p), dtype=bool))
        own = self._own(at, liquid)
        if self._known_in_gas and self._known_in_liquid:
            return own
        external = self.needs_external_cp(at.T, at.rho, liquid)
        if self._choice == "eos":
            return own._replace(doubtful=external)
        return self._from_ladder(own, at, p, liquid, external)

    def _chosen(self, T: Floats, p: Floats, liquid: Mask) -> Cp:
        choice, measured = self._choice, self._fluid.measured_cp
        if choice in CORRELATIONS:
            beyond = (_CORRELATED_T[0] > T) | (_CORRELATED_T[1] < T) | (p > _CORRELATED_P_MAX)
            value = CORRELATIONS[choice](T, p, self._fluid.substance.molar_mass)
            return Cp(value, _codes(T, choice), doubtful=beyond)
        if choice == "measured" and measured:
            value, u = measured(T, p, liquid)
            return Cp(value, _codes(T, self._of_files), u, u > _MOST_UNCERTAIN_MEASURED)
        return Cp(self._reference_cp(T, p), _codes(T, "reference"), self._reference_u)

    def _own(self, at: StateDerivatives, liquid: Mask) -> Cp:
        """The model's cp, labelled by any table or estimate that it rests on."""
        T, fit, ideal, measured = at.T, self._fit, self._fluid.ideal, self._fluid.measured_cp
        own = Cp(at.cp, _codes(T, "eos"), is_external=np.zeros(len(T), dtype=bool))
        if fit and (sources := fit.cp_sources(T)) is not None:
            own.source[:] = sources
            own.source[sources == CP_SOURCES.index("measured")] = CP_SOURCES.index(self._of_files)
        elif ideal.source:
            # A fit to the liquid's own heat capacities makes up for any error of cp0 there.
            rests_on_cp0 = ~(liquid & bool(fit and measured and True in measured.sides))
            own.source[rests_on_cp0] = CP_SOURCES.index(ideal.source)
            return own._replace(relative_u=rests_on_cp0 * ideal.relative_u * ideal.cp(T) / at.cp)
        return own

    def _from_ladder(
        self, own: Cp, at: StateDerivatives, p: Floats, liquid: Mask, external: Mask
    ) -> Cp:
        """Fill the `external` rows from the data, a reference equation, a table or an estimate."""
        T, fluid, left = at.T, self._fluid, external.copy()
        value, source, u = own.value, own.source, np.where(external, 0.0, own.relative_u)

        def take(rows: Mask, name: str, cp: Floats, relative_u: Floats | float) -> None:
            value[rows], source[rows], u[rows] = cp, CP_SOURCES.index(name), relative_u

        if fluid.measured_cp:
            cp, relative_u = fluid.measured_cp(T, p, liquid)
            rows = left & (relative_u <= _MOST_UNCERTAIN_MEASURED)
            take(rows, self._of_files, cp[rows], relative_u[rows])
            left &= ~rows
        if fluid.has_reference and left.any():
            take(left, "reference", self._reference_cp(T[left], p[left]), self._reference_u)
            left[:] = False
        cold = left & liquid & (_HIGHEST_TABULATED_T * fluid.Tc > T)
        if cold.any() and fluid.liquid_cp:
            change = _compression_of_cp(fluid, at, p)
            best = np.argmin([curve.relative_u(T) for curve in fluid.liquid_cp], axis=0)
            for number, curve in enumerate(fluid.liquid_cp):
                rows = cold & (best == number)
                cp = curve.cp(T[rows]) + change[rows]
                relative_u = np.hypot(curve.relative_u(T[rows]), _U_COMPRESSION * change[rows] / cp)
                take(rows, curve.source, cp, relative_u)
            left &= ~cold
        if left.any():  # the rows stay in doubt, but come near the truth
            take(
                left,
                "lee-kesler",
                estimated_cp(fluid, T[left], p[left]),
                CP_ORIGINS["lee-kesler"].u,
            )
        return Cp(value, source, u, left, external)


def check_ideal_gas(fluid: Fluid, model: Model) -> None:
    """Raise `InputError` if the model needs an ideal-gas cp that nothing gives."""
    if not fluid.ideal.is_known and model.needs_ideal_gas:
        raise InputError(
            f"{model.name} needs the ideal-gas heat capacity of {fluid.substance.name}. Give the "
            "formula under constants for an estimate, or add a data file with the header "
            "T [K],cp0 [J/(mol K)] and two or more temperatures."
        )
