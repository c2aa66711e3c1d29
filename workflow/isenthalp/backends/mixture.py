"""The backend of a model with composition as a variable, at one fluid's composition."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from isenthalp.arrays import BLOCK, Floats, blocks
from isenthalp.autodiff.equation import Equation
from isenthalp.autodiff.mixture import Isotherms, Mixture
from isenthalp.backends.derivatives import Backend, StateDerivatives, enthalpy_entropy_of
from isenthalp.backends.lattice import many_densities
from isenthalp.eos.model import Model, reduced_densities
from isenthalp.eos.substance import R as MOLAR_GAS_CONSTANT
from isenthalp.equilibrium.density import branch_density, stable_density
from isenthalp.equilibrium.phases import MIXTURE_BLOCK
from isenthalp.fluids.fluid import Fluid, IdealGas

_MANY_STATES = 10_000  # from here on, it pays to differentiate the model at its one composition
_MAX_REDUCED_DENSITY = 8.0
_IDEAL_NODES = 1000  # enough for cp to 1e-10
_HOTTEST = 5000.0  # K


def own_ideal_gases(mixture: Mixture, weights: Floats, Tc: float) -> list[IdealGas]:
    """The model's own ideal gas, for each row of mole fractions."""
    assert mixture.ideal_cp
    span = (0.1 * Tc, _HOTTEST)
    heat_capacities = weights @ mixture.ideal_cp(np.geomspace(*span, _IDEAL_NODES))
    return [IdealGas(span, cp.tolist(), span) for cp in heat_capacities]


class MixtureBackend(Backend):
    mixture: Mixture

    def __init__(self, fluid: Fluid, mixture: Mixture, compiled: bool = True) -> None:
        """`compiled` says whether long arrays repay the compiling of this model."""
        self._fluid, self.mixture, self._compiled = fluid, mixture, compiled
        self._x = np.array(fluid.substance.fractions)[:, None]
        self.critical_density = float(self._isotherms(np.array([fluid.Tc])).critical_density[0])
        if not fluid.substance.is_mixture:
            self.critical_density = fluid.substance.rhoc

    @cached_property
    def ideal(self) -> IdealGas:
        if not self.mixture.ideal_cp:
            return self._fluid.ideal
        return own_ideal_gases(self.mixture, self._x.T, self._fluid.substance.Tc)[0]

    def own_ideal_gas(self) -> IdealGas:
        return self.ideal

    @cached_property
    def _equation(self) -> Equation:
        """The model at this one composition, which is slow to prepare and quick to evaluate."""
        model = Model("mixture", "", self.mixture.energy, reduced_densities(_MAX_REDUCED_DENSITY))
        return Equation(model, self._fluid.substance)

    def _isotherms(self, T: Floats) -> Isotherms:
        return self.mixture.isotherms(T, self._x)

    def _in_blocks(
        self, T: Floats, width: int, function: Callable[[Isotherms, slice], Sequence[Floats]]
    ) -> Floats:
        values = np.empty((width, len(T)))
        for at in blocks(len(T), MIXTURE_BLOCK):
            values[:, at] = function(self._isotherms(T[at]), at)
        return values

    def _solve(self, T: Floats, p: Floats) -> Floats:
        target = p / (self.mixture.gas_constant * T)
        # A pure fluid takes its real phase: the equation's own boiling curve is very near it.
        liquid = None if len(self._x) > 1 else self._fluid.real_phase(T, p).liquid

        def root(isotherms: Isotherms, at: slice) -> list[Floats]:
            if liquid is None:
                return [stable_density(isotherms, T[at], target[at])]
            return [branch_density(isotherms, T[at], target[at], liquid[at])]

        return np.asarray(self._in_blocks(T, 1, root)[0])

    def density(self, T: Floats, p: Floats) -> Floats:
        with np.errstate(all="ignore"):
            constants = self.critical_density, self.mixture.gas_constant
            if self._compiled and len(T) >= _MANY_STATES:
                return many_densities(
                    self._equation.isotherms, self._solve, T, p, *constants, BLOCK
                )
            return many_densities(self._isotherms, self._solve, T, p, *constants, MIXTURE_BLOCK)

    def with_caloric(self, T: Floats, rho: Floats) -> tuple[StateDerivatives, Floats, Floats]:
        if self._compiled and len(T) >= _MANY_STATES:
            return self._with_caloric_of_many(T, rho)

        def values(isotherms: Isotherms, at: slice) -> list[Floats]:
            residual, caloric = isotherms.with_caloric(rho[at])
            return [*residual, *caloric]

        (Z, Z_rho, Z_T, cv, *caloric), R = self._in_blocks(T, 7, values), self.mixture.gas_constant
        state = StateDerivatives(T, rho, Z, Z_rho, Z_T, self.ideal.cp(T) + R * (cv - 1), R)
        return state, *enthalpy_entropy_of(self.ideal, T, rho, caloric, R)

    def _with_caloric_of_many(
        self, T: Floats, rho: Floats
    ) -> tuple[StateDerivatives, Floats, Floats]:
        values, R = np.empty((6, len(T))), self.mixture.gas_constant
        for at in blocks(len(T)):
            values[:, at] = self._equation.with_caloric(T[at], rho[at])
        (Z, Z_rho, Z_T, cv), (h, s) = values[:4], values[4:] * (R / MOLAR_GAS_CONSTANT)
        cp0, h0, s0 = self.ideal.cp(T), self.ideal.enthalpy(T), self.ideal.entropy(T)
        return StateDerivatives(T, rho, Z, Z_rho, Z_T, cp0 + R * (cv - 1), R), h0 + h, s0 + s

    def derivatives(self, T: Floats, rho: Floats) -> StateDerivatives:
        return self.with_caloric(T, rho)[0]

    def enthalpy_entropy(self, T: Floats, rho: Floats) -> tuple[Floats, Floats]:
        return self.with_caloric(T, rho)[1:]
