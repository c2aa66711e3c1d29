"""The standard uncertainty of μJT for a model with fitted binary parameters.

Three parts add in squares.

1. The parameters' covariance.
2. What the model's form cannot follow: the larger of what the remaining deviations from the data
   imply, and of the uncertainty that the same equation would have without a fit.
3. The distance from the nearest composition of the data.
"""

from functools import cached_property

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.backends.derivatives import Backend, StateDerivatives
from isenthalp.eos.fitted import Fit
from isenthalp.eos.refitted import STOCK
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import REFERENCE_U
from isenthalp.state.heat_capacity import Cp
from isenthalp.state.uncertainty import FitUncertainty, UnfittedUncertainty, mu_scale

# At this distance in mole fraction from the data, all that the refit has changed is in doubt.
_UNTESTED_DISTANCE = 0.3
_U_PER_DISTANCE = 0.05  # relative, for each unit of mole fraction: the form's error changes too


class RefitUncertainty(FitUncertainty):
    def __init__(self, fluid: Fluid, fit: Fit, backend: Backend, cp_choice: str) -> None:
        super().__init__(fluid, fit, backend)
        self._distance = fit.distance_to_data(fluid.substance)
        self._without_fit = UnfittedUncertainty(fluid, STOCK[fit.model], backend, cp_choice)

    @cached_property
    def _factor(self) -> Floats:
        untested = self._fit.adjustment * min(self._distance / _UNTESTED_DISTANCE, 1)
        return np.column_stack([self._fit.covariance_factor, untested])

    def of_form(self, state: StateDerivatives, p: Floats, cp: Cp, mu: Floats) -> Floats:
        scale = mu_scale(mu, state.rho, cp.value, self._rhoc)
        without_fit = self._without_fit(state, p, cp._replace(relative_u=0.0), mu)[0]
        misfit = self._fit.discrepancy_at(state.T, state.rho)[0] / cp.value
        variance = np.maximum(np.fmax(without_fit, REFERENCE_U * scale), misfit) ** 2
        return np.asarray(variance + (_U_PER_DISTANCE * self._distance * scale) ** 2)

    @property
    def _density_per_slope(self) -> float:
        """Binary parameters cannot take up the error that a cubic has in the pure densities."""
        return super()._density_per_slope if STOCK[self._fit.model].is_reference else 1.0
