"""The backend of the reference equations, through CoolProp, one state at a time."""

from collections.abc import Callable
from functools import cached_property
from math import nan
from typing import Any

import CoolProp.CoolProp as coolprop
import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import Backend, StateDerivatives
from isenthalp.backends.mixture import MixtureBackend
from isenthalp.backends.roots import density_in_phase
from isenthalp.eos import reference
from isenthalp.eos.registry import MODELS
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.library import new_state


def _each(function: Callable[..., object], width: int, *columns: Floats) -> list[Floats]:
    """The columns of a function's results on each row; NaN for a row that it cannot solve."""
    results = np.full((len(columns[0]), width), np.nan)
    usable = np.flatnonzero(np.all([column > 0 for column in columns], axis=0))
    for i, *row in zip(usable.tolist(), *(c[usable].tolist() for c in columns), strict=True):
        try:
            results[i] = function(*row)
        except (ValueError, RuntimeError):
            continue
    return list(results.T)


class ReferenceBackend(Backend):
    def __init__(self, fluid: Fluid) -> None:
        self._fluid = fluid
        self._state = new_state(fluid.substance)
        self._state.specify_phase(coolprop.iphase_gas)  # at given T and ρ, any phase will do
        self.critical_density = fluid.substance.rhoc
        self.gas_constant: float = self._state.gas_constant()
        self.p_max: float = self._state.pmax()

    @cached_property
    def _flash(self) -> Any:
        return new_state(self._fluid.substance)

    @cached_property
    def vectorised(self) -> MixtureBackend:
        """A mixture's same equation, for arrays. CoolProp's flash takes milliseconds a state."""
        mixture = mixture_of(reference.MODELS[0], self._fluid.substance.components)
        return MixtureBackend(self._fluid, mixture, compiled=False)  # its terms are too many

    def _flashed_density(self, T: float, p: float) -> float:
        self._flash.update(coolprop.PT_INPUTS, p, T)
        return float(self._flash.rhomolar())

    def _newton(self, T: float, p: float, rho: float) -> float:
        state = self._state
        for _ in range(60):
            state.update(coolprop.DmolarT_INPUTS, rho, T)
            slope = state.first_partial_deriv(coolprop.iP, coolprop.iDmolar, coolprop.iT)
            if not slope > 0:
                return nan
            step = min(max((state.p() - p) / slope, -0.2 * rho), 0.2 * rho)
            rho -= step
            if abs(step) < 1e-8 * rho:
                return rho
        return nan

    def _density_from_cubic(self, T: Floats, p: Floats) -> Floats:
        """The root in the real phase, from a start outside the two-phase region."""
        fluid, middle = self._fluid, self.critical_density
        seeds = density_in_phase(Equation(MODELS["pr"], fluid.substance), fluid, T, p)
        dense = np.maximum(1.2 * seeds, 1.6 * middle)
        light = np.where(fluid.Tc > T, np.minimum(0.9 * seeds, 0.6 * middle), seeds)
        liquid = fluid.real_phase(T, p).liquid
        return _each(self._newton, 1, T, p, np.where(liquid, dense, light))[0]

    def density(self, T: Floats, p: Floats) -> Floats:
        if self._fluid.substance.is_mixture:
            return self.vectorised.density(T, p)
        (rho,) = _each(self._flashed_density, 1, T, p)
        failed = np.isnan(rho)  # CoolProp raises beside the saturation and melting lines
        if failed.any():
            rho[failed] = self._density_from_cubic(T[failed], p[failed])
        return rho

    def _derivatives(self, T: float, rho: float) -> tuple[float, float, float, float]:
        state = self._state
        state.update(coolprop.DmolarT_INPUTS, rho, T)
        delta = state.delta()
        excess = delta * state.dalphar_dDelta()
        Z_rho = excess + delta**2 * state.d2alphar_dDelta2()
        Z_T = -delta * state.tau() * state.d2alphar_dDelta_dTau()
        return 1 + excess, Z_rho, Z_T, state.cvmolar()

    def derivatives(self, T: Floats, rho: Floats) -> StateDerivatives:
        Z, Z_rho, Z_T, cv = _each(self._derivatives, 4, T, rho)
        return StateDerivatives(T, rho, Z, Z_rho, Z_T, cv, self.gas_constant)

    def _enthalpy_entropy(self, T: float, rho: float) -> tuple[float, float]:
        self._state.update(coolprop.DmolarT_INPUTS, rho, T)
        return self._state.hmolar(), self._state.smolar()

    def enthalpy_entropy(self, T: Floats, rho: Floats) -> tuple[Floats, Floats]:
        h, s = _each(self._enthalpy_entropy, 2, T, rho)
        return h, s

    def _saturated(self, p: float) -> list[float]:
        values = []
        for quality in (0, 1):
            self._flash.update(coolprop.PQ_INPUTS, p, quality)
            values += [self._flash.T(), self._flash.rhomolar()]
        return values

    def saturated(self, p: Floats) -> list[Floats]:
        """T and ρ of a pure or pseudo-pure fluid's saturated liquid, and then of its vapour."""
        return _each(self._saturated, 4, p)
