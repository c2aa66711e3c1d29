"""Solve the sound equations everywhere at once: the `helmholtz` fit, with other observations.

It takes the ideal-gas heat capacity as known, which the two integrations do not.
"""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.backends.derivatives import sensitivity
from isenthalp.backends.symbolic import SymbolicBackend
from isenthalp.data.observations import CP, RHO, SAMPLED, Observations, W
from isenthalp.fit.helmholtz.fit import MODEL, fit_helmholtz
from isenthalp.sound.smoothed import Smoothed
from isenthalp.sound.solution import Solution, Values
from isenthalp.sound.start import Start

_START_POINTS = 9
_EXACT = {RHO: 2e-6, CP: 2e-5}  # relative: how closely to follow the reference equation in a gas


def _starting_values(start: Start, quantity: int) -> Observations:
    if quantity in start.measured:
        return start.measured[quantity].data
    T, p = start.line.states(np.linspace(0, 1, _START_POINTS))
    values = start.draws(quantity, T, p)[0]
    u = np.nan if start.liquid else _EXACT[quantity]
    return Observations.of(quantity, T, p, values, u * values, dataset=SAMPLED)


def solve_surface(speeds: Smoothed, start: Start) -> Solution:
    fluid = start.fluid
    data = Observations.join(speeds.data, *(_starting_values(start, q) for q in (RHO, CP)))
    result = fit_helmholtz(fluid, data)
    backend = SymbolicBackend(fluid, MODEL, result.fit)

    def values(T: Floats, p: Floats) -> Values:
        state = backend.derivatives(T, backend.density(T, p))
        gradients = (
            sensitivity(backend.equation, fluid.ideal, state, quantity)
            for quantity in (lambda at: at.mu_times_cp / at.cp, lambda at: at.rho, lambda at: at.cp)
        )
        u_mu, u_rho, u_cp = (
            np.linalg.norm(g @ result.fit.covariance_factor, axis=1) for g in gradients
        )
        w = state.sound_speed(state.cp, fluid.substance.molar_mass)
        return Values(state.rho, state.cp, state.T_alpha / T, w, u_mu, u_rho, u_cp)

    def without_u(T: Floats, p: Floats) -> tuple[Floats, Floats, Floats]:
        state = backend.derivatives(T, backend.density(T, p))
        return state.rho, state.cp, state.T_alpha / T

    residuals = result.residuals[data.quantity == W]
    return Solution(speeds, start, values, residuals, without_u=without_u)
