"""The model `liquid`: a Gibbs energy surface that needs no constant of the fluid.

The volume is Murnaghan's, with a term that lets the slope of the bulk modulus fall with pressure:

    ln v(T, p) = ln v₀ − C·y − D·∫ y²·exp(−0.4·y) dy,   y = ln(1 + κ₀·p/C)

v₀ and κ₀ are the molar volume and isothermal compressibility at zero pressure. With cp₀, the heat
capacity there, every other property follows:

    cp = cp₀ − T·∫ ∂²v/∂T² dp        h = ∫ cp₀ dT + ∫ (v − T·∂v/∂T) dp
    w² = v²/(M·(−∂v/∂p − T·(∂v/∂T)²/cp))        s = ∫ cp₀/T dT − ∫ ∂v/∂T dp

ln v₀, ln κ₀, ln C, D and ln cp₀ are the five *curves*: Chebyshev series in T, SI and molar.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import chebyshev, legendre

from isenthalp.arrays import Floats
from isenthalp.eos.model import Model, Range

TERMS = {"ln_v0": 9, "ln_kappa0": 7, "ln_C": 5, "D": 3, "ln_cp0": 7}  # of each curve
SLICES = {
    name: slice(end - count, end)
    for (name, count), end in zip(TERMS.items(), np.cumsum(list(TERMS.values())), strict=True)
}
PARAMETERS = tuple(f"{name}_{k}" for name, count in TERMS.items() for k in range(count))

# Near the critical point no liquid exists at zero pressure, so the surface ends at this T/Tc. If
# Tc is unknown, it ends where T·α at zero pressure is what liquids have at about that temperature.
HIGHEST_REDUCED_T = 0.85
HIGHEST_T_ALPHA = 1.7

_DECAY = 0.4  # in y, of the term in D: the value with which the reference equations are met best
_NEWTON_STEPS = 5  # for y from the density, which they give to rounding

# All that a state needs of the curves: each one's name, and the order of its derivative in T.
_LOCAL = [*((name, order) for name in list(TERMS)[:4] for order in range(3)), ("ln_cp0", 0)]
_STEP = 1e-7  # of a curve's value, for finite differences
_STEP_K = 100.0  # the step of its nth derivative is smaller by this to the nth power
_MOST_TERMS = max(TERMS.values())
# Turns the coefficients of a Chebyshev series into those of its derivative.
_DERIVATIVE = np.vstack([chebyshev.chebder(np.eye(_MOST_TERMS)), np.zeros(_MOST_TERMS)])


def _unit_quadrature(count: int) -> tuple[Floats, Floats]:
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_P_NODES, _P_WEIGHTS = _unit_quadrature(6)
_T_NODES, _T_WEIGHTS = _unit_quadrature(12)


def _shape(y: Floats) -> tuple[Floats, Floats, Floats]:
    """The function of y that D multiplies, and its first two derivatives."""
    x = _DECAY * y
    decayed = np.exp(-x)
    return (2 - decayed * (x * (x + 2) + 2)) / _DECAY**3, y * y * decayed, y * (2 - x) * decayed


@dataclass(frozen=True, eq=False)
class LiquidState:
    """The surface at some states."""

    T: Floats
    p: Floats
    curves: Floats  # one row for each entry of _LOCAL, one column a state

    @cached_property
    def _tait(self) -> tuple[Floats, Floats]:
        """C, and Tait's pressure B = C/κ₀."""
        return np.exp(self.curves[6]), np.exp(self.curves[6] - self.curves[3])

    @cached_property
    def _y(self) -> Floats:
        return np.log1p(self.p / self._tait[1])

    def _volume(self, y: Floats) -> Floats:
        return np.asarray(
            np.exp(self.curves[0] - self._tait[0] * y - self.curves[9] * _shape(y)[0])
        )

    def _slopes(self, y: Floats) -> tuple[Floats, Floats]:
        """∂ln v/∂T and ∂²ln v/∂T² at constant pressure. A suffix _T is a derivative in T."""
        # a is ln v₀, k is ln κ₀ and c is ln C.
        _, a_T, a_TT, _, k_T, k_TT, _, c_T, c_TT, D, D_T, D_TT, _ = self.curves
        C, share = self._tait[0], -np.expm1(-y)  # the share is p/(B + p)
        y_T = share * (k_T - c_T)
        y_TT = share * (k_TT - c_TT + (1 - share) * (k_T - c_T) ** 2)
        G, G_y, G_yy = _shape(y)
        first = a_T - y * C * c_T - D_T * G - (C + D * G_y) * y_T
        second = a_TT - y * C * (c_TT + c_T**2) - D_TT * G - (C + D * G_y) * y_TT
        return first, second - y_T * (2 * (C * c_T + D_T * G_y) + D * G_yy * y_T)

    @cached_property
    def pressure_integrals(self) -> tuple[Floats, Floats, Floats]:
        """The integrals of v, ∂v/∂T and ∂²v/∂T² over pressure, from zero."""
        y = _P_NODES[:, None] * self._y
        first, second = self._slopes(y)
        v_dp = self._volume(y) * np.exp(y) * (self._tait[1] * self._y)
        return (
            _P_WEIGHTS @ v_dp,
            _P_WEIGHTS @ (v_dp * first),
            _P_WEIGHTS @ (v_dp * (second + first**2)),
        )

    @cached_property
    def v(self) -> Floats:
        return self._volume(self._y)

    @property
    def rho(self) -> Floats:
        return 1 / self.v

    @cached_property
    def alpha(self) -> Floats:
        return self._slopes(self._y)[0]

    @cached_property
    def kappa(self) -> Floats:
        C, B = self._tait
        return np.asarray((C + self.curves[9] * _shape(self._y)[1]) / (B + self.p))

    @cached_property
    def cp(self) -> Floats:
        return np.asarray(np.exp(self.curves[12]) - self.T * self.pressure_integrals[2])

    @property
    def mu_times_cp(self) -> Floats:
        return self.v * (self.T * self.alpha - 1)

    def sound_speed(self, molar_mass: float) -> Floats:
        isentropic = self.kappa - self.T * self.v * self.alpha**2 / self.cp
        return np.asarray(np.sqrt(self.v / (molar_mass * isentropic)))


@dataclass(frozen=True, eq=False)
class LiquidSurface:
    span: tuple[float, float]  # the temperatures at which the series' variable is −1 and 1
    coefficients: Floats

    def moved(self, step: Floats) -> Self:
        return type(self)(self.span, self.coefficients + step)

    def _bases(self, T: Floats) -> list[Floats]:
        """The Chebyshev polynomials, and their first two derivatives in T: one row a state."""
        low, high = self.span
        scale = 2 / (high - low)
        values = chebyshev.chebvander((T - low) * scale - 1, _MOST_TERMS - 1)
        slopes = values @ (scale * _DERIVATIVE)
        return [values, slopes, slopes @ (scale * _DERIVATIVE)]

    def curves(self, T: Floats) -> Floats:
        bases = self._bases(T)
        rows = [bases[n][:, : TERMS[name]] @ self.coefficients[SLICES[name]] for name, n in _LOCAL]
        return np.array(rows)

    def at(self, T: Floats, p: Floats) -> LiquidState:
        return LiquidState(T, p, self.curves(T))

    def at_density(self, T: Floats, rho: Floats) -> LiquidState:
        curves = self.curves(T)
        C, D, compression = np.exp(curves[6]), curves[9], curves[0] + np.log(rho)
        y = compression / C
        for _ in range(_NEWTON_STEPS):
            G, G_y, _ = _shape(y)
            y -= (C * y + D * G - compression) / (C + D * G_y)
        return LiquidState(T, np.expm1(y) * C * np.exp(-curves[3]), curves)

    def gradient(self, state: LiquidState, quantity: Callable[[LiquidState], Floats]) -> Floats:
        """∂(quantity)/∂(coefficients) at constant T and p: one row a state."""
        bases, value = self._bases(state.T), quantity(state)
        gradient = np.zeros((len(value), len(PARAMETERS)))
        for row, (name, order) in enumerate(_LOCAL):
            step, curves = _STEP / _STEP_K**order, state.curves.copy()
            curves[row] += step
            slope = (quantity(LiquidState(state.T, state.p, curves)) - value) / step
            gradient[:, SLICES[name]] += slope[:, None] * bases[order][:, : TERMS[name]]
        return gradient

    def enthalpy_entropy(self, state: LiquidState) -> tuple[Floats, Floats]:
        """h and s, less those at zero pressure and the lowest temperature of the span."""
        low, high = self.span
        rise = state.T - low
        T = low + _T_NODES[:, None] * rise
        ln_cp0 = self.coefficients[SLICES["ln_cp0"]]
        heat = np.exp(chebyshev.chebval(2 * (T - low) / (high - low) - 1, ln_cp0)) * rise
        of_v, of_slope, _ = state.pressure_integrals
        return _T_WEIGHTS @ heat + of_v - state.T * of_slope, _T_WEIGHTS @ (heat / T) - of_slope


MODELS = [
    Model(
        "liquid",
        "Isenthalp's Gibbs energy surface for a liquid",
        form="gibbs",
        range=Range("dense"),
        mixtures=True,
        parameters=PARAMETERS,
        follows_data=True,
    )
]
