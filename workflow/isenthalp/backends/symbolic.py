"""The backend of the models that are written here, as one function each."""

from functools import partial

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import (
    Backend,
    Quantity,
    StateDerivatives,
    derivatives_of,
    enthalpy_entropy_of,
    sensitivity,
)
from isenthalp.backends.lattice import Chooser, Solver, many_densities
from isenthalp.backends.roots import density_in_phase, more_stable, stable_root
from isenthalp.eos.fitted import Fit
from isenthalp.eos.model import Model
from isenthalp.eos.substance import R
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.fluids.fluid import Fluid


def search_limits(low: float, high: float, fluid: Fluid, model: Model) -> tuple[float, float]:
    """Where to look for the roots of an equation fitted between these densities."""
    if model.reaches_ideal_gas and low < fluid.substance.rhoc:
        return 0, max(1.2 * high, fluid.substance.boyle_density)
    return 0.7 * low, 1.2 * high


class SymbolicBackend(Backend):
    equation: Equation
    is_thread_safe = True

    def __init__(self, fluid: Fluid, model: Model, fit: Fit | None = None) -> None:
        self._fluid = fluid
        self._solve: Solver
        self._choose: Chooser | None = None
        if model.mixing and fluid.substance.is_mixture and not fit:
            self.mixture = mixture_of(
                model, fluid.substance.components, fluid.substance.options.kij
            )
        if fit:
            self.equation = Equation(model, fluid.substance, fit.coefficients)
            self.critical_density = fluid.substance.rhoc
            self._solve = partial(
                density_in_phase,
                self.equation,
                fluid,
                limits=search_limits(*fit.region.box.y, fluid, model),
                covered=fit.covers,
            )
        else:
            coefficients = model.correlated(fluid.substance) if model.correlated else ()
            self.equation = Equation(model, fluid.substance, coefficients)
            self.critical_density = self._flattest_density()
            self._solve = partial(stable_root, self.equation)
            self._choose = partial(more_stable, self.equation)

    def _flattest_density(self) -> float:
        """The model's own critical density, nearly: a cubic's is up to 40 % below the real one."""
        substance = self._fluid.substance
        T = np.array([substance.Tc])
        top = min(1.5 * substance.rhoc, 0.6 * self.equation.max_density(T)[0])
        rho = np.linspace(0.2 * top, top, 400)
        with np.errstate(all="ignore"):
            slope = self.equation.isotherms(T)(rho)[1]
        return float(rho[np.nan_to_num(slope, nan=np.inf).argmin()])

    def density(self, T: Floats, p: Floats) -> Floats:
        return many_densities(
            self.equation.isotherms, self._solve, T, p, self.critical_density, choose=self._choose
        )

    def derivatives(self, T: Floats, rho: Floats) -> StateDerivatives:
        return derivatives_of(self.equation, self._fluid.ideal, T, rho)

    def with_caloric(self, T: Floats, rho: Floats) -> tuple[StateDerivatives, Floats, Floats]:
        Z, Z_rho, Z_T, cv, h, s = self.equation.with_caloric(T, rho)
        cp0, h0, s0 = self._fluid.ideal.cp_enthalpy_entropy(T)
        return StateDerivatives(T, rho, Z, Z_rho, Z_T, cp0 + R * (cv - 1)), h0 + h, s0 + s

    def gradient(self, state: StateDerivatives, quantity: Quantity) -> Floats:
        return sensitivity(self.equation, self._fluid.ideal, state, quantity)

    def enthalpy(self, T: Floats, rho: Floats) -> Floats:
        _, u, Z = self.equation.caloric(T, rho)
        return self._fluid.ideal.enthalpy(T) + R * T * (u + Z - 1)

    def enthalpy_entropy(self, T: Floats, rho: Floats) -> tuple[Floats, Floats]:
        return enthalpy_entropy_of(self._fluid.ideal, T, rho, self.equation.caloric(T, rho))
