"""Each property, derived once from what any equation of state gives at (T, ρ)."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation, Residual
from isenthalp.autodiff.mixture import Mixture
from isenthalp.eos.substance import R
from isenthalp.fluids.fluid import IdealGas


class Slopes(Protocol):
    """What a Helmholtz energy and a Gibbs energy both give at some states. SI and molar."""

    @property
    def rho(self) -> Floats: ...
    @property
    def alpha(self) -> Floats: ...
    @property
    def kappa(self) -> Floats: ...
    @property
    def cp(self) -> Floats: ...
    @property
    def mu_times_cp(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class StateDerivatives:
    """An equation of state at some states. SI and molar."""

    T: Floats
    rho: Floats
    Z: Floats
    Z_rho: Floats  # ρ ∂Z/∂ρ
    Z_T: Floats  # T ∂Z/∂T
    cv: Floats
    gas_constant: float = R

    @cached_property
    def stiffness(self) -> Floats:
        """(∂p/∂ρ)_T / RT, positive where the state is mechanically stable."""
        return self.Z + self.Z_rho

    @cached_property
    def T_alpha(self) -> Floats:
        """T·α, with α = −(∂ln ρ/∂T)_p."""
        return (self.Z + self.Z_T) / self.stiffness

    @property
    def alpha(self) -> Floats:
        return self.T_alpha / self.T

    @property
    def kappa(self) -> Floats:
        """The isothermal compressibility, (∂ln ρ/∂p)_T."""
        return 1 / (self.stiffness * self.rho * self.T * self.gas_constant)

    @cached_property
    def cp_excess(self) -> Floats:
        """cp − cv."""
        return self.gas_constant * (self.Z + self.Z_T) * self.T_alpha

    @property
    def cp(self) -> Floats:
        return self.cv + self.cp_excess

    @property
    def mu_times_cp(self) -> Floats:
        """μJT·cp = (Tα − 1)/ρ, in a form that keeps its digits as ρ → 0."""
        return (self.Z_T - self.Z_rho) / (self.rho * self.stiffness)

    def sound_speed(self, cp: Floats, molar_mass: float) -> Floats:
        isothermal = self.stiffness * self.T * (self.gas_constant / molar_mass)
        return np.sqrt(isothermal * cp / (cp - self.cp_excess))


Quantity = Callable[[Slopes], Floats]


class Backend(ABC):
    """What evaluates a model: our own differentiation, or a library."""

    critical_density: float  # divides its liquid from its vapour
    equation: Equation | None = None  # if the model is one function of T and ρ
    mixture: Mixture | None = None  # the model with composition as a variable, if there is one
    is_thread_safe = False  # a CoolProp state cannot serve two threads

    @abstractmethod
    def density(self, T: Floats, p: Floats) -> Floats: ...

    @abstractmethod
    def derivatives(self, T: Floats, rho: Floats) -> StateDerivatives: ...

    @abstractmethod
    def enthalpy_entropy(self, T: Floats, rho: Floats) -> tuple[Floats, Floats]:
        """In J/mol and J/(mol K), from arbitrary zeros."""

    def enthalpy(self, T: Floats, rho: Floats) -> Floats:
        return self.enthalpy_entropy(T, rho)[0]

    def with_caloric(self, T: Floats, rho: Floats) -> tuple[StateDerivatives, Floats, Floats]:
        """`derivatives` and `enthalpy_entropy`, which some backends find in one pass."""
        return self.derivatives(T, rho), *self.enthalpy_entropy(T, rho)

    def gradient(self, state: StateDerivatives, quantity: Quantity) -> Floats:
        """∂(quantity)/∂(fitted coefficients) at constant T and p: one row a state."""
        return np.empty((len(state.T), 0))

    def saturated(self, p: Floats) -> list[Floats] | None:
        """T and ρ of the saturated liquid, and then of the vapour, if a library solves for them."""
        return None

    def own_ideal_gas(self) -> IdealGas | None:
        """If the model does not take the fluid's."""
        return None

    def reach(self, Tc: float) -> float:
        """The temperature up to which further data could extend a fit."""
        return np.inf


def enthalpy_entropy_of(
    ideal: IdealGas, T: Floats, rho: Floats, caloric: Sequence[Floats], gas_constant: float = R
) -> tuple[Floats, Floats]:
    """h and s, from the ideal gas and the residual a/RT, u/RT and Z."""
    a, u, Z = caloric
    h = ideal.enthalpy(T) + gas_constant * T * (u + Z - 1)
    return h, ideal.entropy(T) + gas_constant * (u - a - np.log(rho * T))


def derivatives_of(equation: Equation, ideal: IdealGas, T: Floats, rho: Floats) -> StateDerivatives:
    Z, Z_rho, Z_T, cv = equation.residual(T, rho)
    return StateDerivatives(T, rho, Z, Z_rho, Z_T, ideal.cp(T) + R * (cv - 1))


def sensitivity(
    equation: Equation,
    ideal: IdealGas,
    state: StateDerivatives,
    quantity: Callable[[StateDerivatives], Floats],
) -> Floats:
    """∂(quantity)/∂(coefficients) at constant T and p: one row a state."""
    step, value = 1e-6, quantity(state)

    def slope(changed: StateDerivatives) -> Floats:
        return (quantity(changed) - value) / step

    # At constant pressure, a change of Z also moves the density.
    with_density = slope(derivatives_of(equation, ideal, state.T, state.rho * (1 + step)))
    weights = Residual(
        slope(replace(state, Z=state.Z + step)) - with_density / state.stiffness,
        slope(replace(state, Z_rho=state.Z_rho + step)),
        slope(replace(state, Z_T=state.Z_T + step)),
        slope(replace(state, cv=state.cv + R * step)),
    )
    return equation.gradient(state.T, state.rho, weights)
