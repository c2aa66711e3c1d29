"""`liquid` as the engine sees it: a prior, deviations, and limits on a step."""

from collections.abc import Callable

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, RHO, Observations, W
from isenthalp.eos.liquid import PARAMETERS, LiquidState, LiquidSurface
from isenthalp.fit.engine import Linearised, Prior

_LONGEST_STEP = 0.5  # of any coefficient
_HALVINGS = 8  # of a step that leaves the states that a liquid can have


class NoSurface(ArithmeticError):
    """The iteration left the states that a liquid can have."""


def logarithm_of(quantity: int, molar_mass: float) -> Callable[[LiquidState], Floats]:
    functions: dict[int, Callable[[LiquidState], Floats]] = {
        RHO: lambda at: -np.log(at.v),
        W: lambda at: np.log(at.sound_speed(molar_mass)),
        CP: lambda at: np.log(at.cp),
    }
    return functions[quantity]


class LiquidProblem:
    """Its deviations are ln(model/data), which are the more nearly linear in the coefficients."""

    def __init__(
        self, data: Observations, molar_mass: float, span: tuple[float, float], prior: Prior
    ) -> None:
        self._data, self.span, self.prior = data, span, prior
        self._parts = [
            (data.quantity == quantity, logarithm_of(quantity, molar_mass))
            for quantity in np.unique(data.quantity).tolist()
        ]

    def start(self) -> Floats:
        return self.prior.mean

    def linearise(self, coefficients: Floats) -> Linearised:
        surface, data = LiquidSurface(self.span, coefficients), self._data
        model, gradient = np.empty(len(data)), np.empty((len(data), len(PARAMETERS)))
        for on, logarithm in self._parts:
            state = surface.at(data.T[on], data.p[on])
            model[on], gradient[on] = logarithm(state), surface.gradient(state, logarithm)
        if not np.isfinite(gradient).all():
            raise NoSurface
        return Linearised(model - np.log(data.value), gradient)

    def limit_step(self, coefficients: Floats, goal: Floats, factor: Floats) -> Floats:
        step, T, p = goal - coefficients, self._data.T, self._data.p
        step /= max(1, abs(step).max() / _LONGEST_STEP)
        for share in 0.5 ** np.arange(_HALVINGS):
            moved = LiquidSurface(self.span, coefficients + share * step)
            if all(np.isfinite(of(moved.at(T[on], p[on]))).all() for on, of in self._parts):
                return moved.coefficients
        raise NoSurface
