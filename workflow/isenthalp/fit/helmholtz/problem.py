"""`helmholtz` as the engine sees it: a prior, deviations, and a limit on a step."""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, CV, Observations, W
from isenthalp.fit.engine import Linearised, Prior
from isenthalp.fit.helmholtz import prior
from isenthalp.fit.helmholtz.corresponding_states import pseudo_observations
from isenthalp.fit.helmholtz.linearised import linearise
from isenthalp.fit.helmholtz.liquid_cv import cv_modes
from isenthalp.fit.helmholtz.steps import damped_step, first_guess
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.fluid import Fluid


class HelmholtzProblem:
    """`rho` holds the density of each placed point, as the last linearisation found it."""

    def __init__(self, fluid: Fluid, data: Observations) -> None:
        self.fluid, self.data = fluid, data
        self.rho: Floats = np.full(len(data), np.nan)
        self.has_pseudo_observations = False
        self._start = first_guess(fluid, data)
        modes = cv_modes(self._equation(self._start), fluid, data)
        widths = prior.WIDTHS
        is_term = np.arange(len(widths) + modes.shape[1]) < len(widths)
        features = np.pad(prior.HYPERPRIOR.features, ((0, modes.shape[1]), (0, 0)))
        self.prior = Prior(
            np.zeros(len(widths)),
            np.hstack([np.diag(widths), modes]),
            replace(prior.HYPERPRIOR, features=features),
            lambda theta, determined: np.where(is_term, prior.widening(theta, determined), 1),
        )

    def _equation(self, coefficients: Floats) -> TermEquation:
        return TermEquation(self.fluid.substance, coefficients)

    def start(self) -> Floats:
        return self._start

    def linearise(self, coefficients: Floats) -> Linearised:
        equation = self._equation(coefficients)
        deviation, gradient, self.rho, amplification = linearise(
            equation, self.fluid, self.data, self.rho
        )
        pseudo = pseudo_observations(equation, self.fluid, self.data, self.rho)
        self.has_pseudo_observations = len(pseudo) > 0
        return Linearised(deviation, gradient, amplification, pseudo)

    def limit_step(self, coefficients: Floats, goal: Floats, factor: Floats) -> Floats:
        equation, data = self._equation(coefficients), self.data
        on = np.isin(data.quantity, (W, CP, CV)) & np.isfinite(self.rho)
        return damped_step(equation, self.fluid, data.T[on], self.rho[on], goal, factor)
