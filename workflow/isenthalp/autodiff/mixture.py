"""A model with composition as a variable. Arrays over components have one row a component."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.autodiff.equation import Residual
from isenthalp.eos.mixing import Binary, Components
from isenthalp.eos.model import Expr
from isenthalp.eos.substance import Kij, Substance


class Potentials(NamedTuple):
    """Residual properties at (T, ρ, x), over RT."""

    mu: Floats  # the chemical potential of each component: f_i = x_i·ρRT·exp(mu_i)
    energy: Floats
    Z: Floats


class PressureCurves(Protocol):
    """What a search for density needs: a function of ρ for each state."""

    critical_temperature: Floats  # of a pure fluid with the same isotherms, roughly
    critical_density: Floats
    max_density: Floats

    def __call__(self, rho: Floats) -> list[Floats]:
        """p/RT and its slope."""

    def helmholtz(self, rho: Floats) -> Floats:
        """a_res/RT."""

    def take(self, rows: Ints) -> "PressureCurves": ...


class Isotherms(PressureCurves, Protocol):
    """A mixture at given temperatures and compositions, as functions of density."""

    def residual(self, rho: Floats) -> Residual: ...

    def with_caloric(self, rho: Floats) -> tuple[Residual, tuple[Floats, Floats, Floats]]:
        """The same, and beside it a_res/RT, u_res/RT and Z."""

    def potentials(self, rho: Floats) -> Potentials: ...


class Mixture(ABC):
    gas_constant: float
    ideal_cp: Callable[[Floats], Floats] | None = None  # if the model has its own ideal gas
    given_kij: Kij = ()  # those that a user gave
    has_reference_components = False  # each pure component has its reference equation

    def __init__(self, components: Components, binary: Binary) -> None:
        self.components, self.binary = components, binary
        self.for_equilibria = self  # or the same with parameters that phase equilibria need
        constants = np.array([(c.Tc, c.pc, c.rhoc, c.omega) for c in components])
        self.Tc, self.pc, self.rhoc, self.omega = constants.T[:, :, None]

    @abstractmethod
    def isotherms(self, T: Floats, x: Floats) -> Isotherms:
        """`x` has one column a state, or one column for all."""

    @abstractmethod
    def energy(self, T: Expr, rho: Expr, fluid: Substance) -> Expr:
        """a_res/RT at the fluid's composition, as an expression that can be compiled."""

    def critical_temperature(self, x: Floats) -> Floats:
        """Li's estimate of the true critical temperature: the mean by critical volume."""
        volumes = x / self.rhoc
        return np.asarray((volumes * self.Tc).sum(axis=-2) / volumes.sum(axis=-2))


def chemical_potentials(a: Floats, Z: Floats, x: Floats, gradient: Floats) -> Floats:
    """∂(n·a)/∂n_i at constant T and V, from the gradient of a = a_res/RT in independent x."""
    return np.asarray(gradient + (a + Z - 1 - (x * gradient).sum(axis=0)))
