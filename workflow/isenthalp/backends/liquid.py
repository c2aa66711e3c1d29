"""The backend of the model `liquid`, whose variables are T and p."""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.backends.derivatives import Backend, Quantity, StateDerivatives
from isenthalp.eos.liquid import HIGHEST_REDUCED_T, HIGHEST_T_ALPHA
from isenthalp.eos.liquid_fit import LiquidFit
from isenthalp.eos.substance import R
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid

_STANDARD_T = 298.15  # K
_NEAR_LIMIT = 0.7  # of the highest T·α
_REACH = 5.0  # times the highest pressure that can be `ok`: beyond it there are no values


class LiquidBackend(Backend):
    """Enthalpy and entropy are zero for the liquid at `T_zero` and 1 atm."""

    def __init__(self, fluid: Fluid, fit: LiquidFit) -> None:
        self._fit, self._surface = fit, fit.surface
        self.critical_density = fluid.substance.rhoc
        self.p_max = fit.limits.p_max
        self.T_zero = float(np.clip(_STANDARD_T, *fit.span))
        zero = self._surface.at(np.array([self.T_zero]), np.array([ATMOSPHERE]))
        self._h_zero, self._s_zero = self._surface.enthalpy_entropy(zero)

    def reach(self, Tc: float) -> float:
        top = np.array([self._fit.limits.T_max])
        T_alpha = top * self._surface.at(top, 0 * top).alpha
        is_at_limit = T_alpha[0] > _NEAR_LIMIT * HIGHEST_T_ALPHA
        return self._fit.limits.T_max if is_at_limit else HIGHEST_REDUCED_T * Tc

    def density(self, T: Floats, p: Floats) -> Floats:
        """NaN beyond the surface's temperatures, where its series mean nothing."""
        low, high = self._fit.span
        inside = (low <= T) & (high >= T) & (p <= _REACH * self.p_max)
        return 1 / self._surface.at(np.where(inside, T, np.nan), p).v

    def derivatives(self, T: Floats, rho: Floats) -> StateDerivatives:
        state = self._surface.at_density(T, rho)
        Z, stiffness = state.p / (rho * R * T), 1 / (state.kappa * rho * R * T)
        cv = state.cp - T * state.alpha**2 / (rho * state.kappa)
        return StateDerivatives(T, rho, Z, stiffness - Z, T * state.alpha * stiffness - Z, cv)

    def enthalpy_entropy(self, T: Floats, rho: Floats) -> tuple[Floats, Floats]:
        h, s = self._surface.enthalpy_entropy(self._surface.at_density(T, rho))
        return h - self._h_zero, s - self._s_zero

    def gradient(self, state: StateDerivatives, quantity: Quantity) -> Floats:
        return self._surface.gradient(self._surface.at_density(state.T, state.rho), quantity)
