"""The backend of a mixture model with fitted binary parameters."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.mixture import Mixture
from isenthalp.backends.derivatives import Quantity, StateDerivatives
from isenthalp.backends.mixture import MixtureBackend
from isenthalp.backends.nearby import mixture_derivatives, nearby_density
from isenthalp.eos.refitted import STOCK, BinaryFit
from isenthalp.equilibrium.mixtures import altered_mixture
from isenthalp.fluids.fluid import Fluid

_STEP = 1e-8  # of a binary parameter, in a forward difference


class RefittedBackend(MixtureBackend):
    def __init__(self, fluid: Fluid, mixture: Mixture, fit: BinaryFit) -> None:
        super().__init__(fluid, mixture)
        self._fit = fit

    @cached_property
    def _stepped(self) -> list[Mixture]:
        """The mixture after a small step of each fitted parameter."""
        components, fit = self._fluid.substance.components, self._fit
        return [
            altered_mixture(STOCK[fit.model], components, fit.binary(components, values))
            for values in fit.coefficients + _STEP * np.eye(len(fit.keys))
        ]

    def gradient(self, state: StateDerivatives, quantity: Quantity) -> Floats:
        T, x = state.T, self._x
        # The state may come from compiled code, whose last digits would spoil the differences.
        base = mixture_derivatives(self.mixture, T, state.rho, x, 0.0)
        ideal_cp = state.cv - base.cv
        centre = quantity(replace(base, cv=base.cv + ideal_cp))
        gradient = np.empty((len(T), len(self._stepped)))
        for column, mixture in zip(gradient.T, self._stepped, strict=True):
            at = mixture_derivatives(mixture, T, nearby_density(mixture, base, x), x, ideal_cp)
            column[:] = (quantity(at) - centre) / _STEP
        return gradient
