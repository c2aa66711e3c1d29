"""The properties that follow from ρ, α, κT and cp, and their uncertainties. SI and molar.

cv = cp − T·α²/(ρ·κT)      κs = κT·cv/cp      w² = 1/(ρ·M·κs)
γV = (∂p/∂T)_ρ = α/κT      p_internal = (∂u/∂v)_T = T·γV − p
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from isenthalp.arrays import Floats

BASIC = ("rho", "alpha", "kappa_T", "cp")
_COMPLEX_STEP = 1e-40  # Im f(x + ih)/h is the slope of f, and no difference loses digits


@dataclass(frozen=True, eq=False)
class Responses:
    """How a fluid responds to heat and pressure, at some states."""

    T: Floats
    p: Floats
    molar_mass: float
    rho: Floats
    alpha: Floats
    kappa_T: Floats
    cp: Floats

    @property
    def cv(self) -> Floats:
        return self.cp - self.T * self.alpha**2 / (self.rho * self.kappa_T)

    @property
    def kappa_s(self) -> Floats:
        return self.kappa_T * self.cv / self.cp

    @property
    def w(self) -> Floats:
        return 1 / np.sqrt(self.rho * self.molar_mass * self.kappa_s)

    @property
    def gamma_V(self) -> Floats:
        return self.alpha / self.kappa_T

    @property
    def p_internal(self) -> Floats:
        return self.T * self.gamma_V - self.p

    def uncertainties(
        self, names: Collection[str], errors: Callable[[str], tuple[Floats, Floats]]
    ) -> dict[str, Floats]:
        """The standard uncertainties of these properties, by linear propagation.

        For each of `BASIC`, `errors` gives the errors that it shares with the others, one row a
        state, and the size of the error that it has alone.
        """
        errors = cache(errors)

        @cache
        def covariance(first: str, second: str) -> Floats:
            (one, alone), (other, _) = errors(first), errors(second)
            shared = np.einsum("ij,ij->i", one, other)
            return np.asarray(shared + alone**2 if first == second else shared)

        stepped = {n: replace(self, **{n: getattr(self, n) + 1j * _COMPLEX_STEP}) for n in BASIC}
        found = {}
        for name in names:
            # A value stays real if it does not depend on what was stepped.
            values = {basic: getattr(at, name) for basic, at in stepped.items()}
            slopes = {n: x.imag / _COMPLEX_STEP for n, x in values.items() if np.iscomplexobj(x)}
            terms = (
                slopes[a] * slopes[b] * covariance(*sorted((a, b))) for a in slopes for b in slopes
            )
            u = np.sqrt(np.maximum(sum(terms), 0))
            found[name] = np.where(np.isnan(getattr(self, name)), np.nan, u)
        return found
