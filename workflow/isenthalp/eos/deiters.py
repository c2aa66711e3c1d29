"""Deiters' equation for square-well molecules, with its parameters from Tc, pc and ω."""

from functools import lru_cache
from math import pi, sqrt

import numpy as np
import symengine as se

from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range, series
from isenthalp.eos.substance import R, Substance

_H = (7.0794046, 12.08351455, -53.6059, 143.6681, -181.1554682, 78.5739255)
# The equation's own acentric factor at c = 1, 1.05, ... 1.3.
_OMEGAS = (0.0012, 0.0488, 0.1027, 0.1650, 0.2385, 0.3268, 0.4347)


def _reduced_Z(t: Expr, x: Expr, c: float) -> Expr:
    """Z at t = T/a and x = bρ, for the anisotropy c."""
    xi = pi * sqrt(2) / 6 * x
    f = se.exp(0.6887 * c * (3 * xi**2 - 4 * xi) / (1 - xi) ** 2)
    y = f**2 - c**-5.5 * f * (1 - f) + (1 - 0.65 / c) * (1 - f) ** 2
    theta = (c * t - 0.06911 * c * x) / y
    g = 1 - 0.697816 * (c - 1) ** 2
    shell = (g / c) ** 2 * series(g * x, [(k + 1) * h for k, h in enumerate(_H)])
    repulsion = 0.6887 * c * (4 * xi - 2 * xi**2) / (1 - xi) ** 3
    return 1 + repulsion - x / t * theta * (se.exp(1 / theta) - 1) * shell


@lru_cache
def _parameters(fluid: Substance) -> tuple[float, float, float]:
    """a (K), b (m³/mol) and c, such that the equation has the fluid's Tc and pc."""
    from scipy.optimize import fsolve

    c = float(np.interp(fluid.omega, _OMEGAS, np.linspace(1, 1.3, len(_OMEGAS))))
    t, x = se.symbols("t x")
    Z = _reduced_Z(t, x, c)
    slope = (x * Z).diff(x)
    evaluate = se.Lambdify([t, x], [slope, slope.diff(x), Z], backend="lambda", cse=True)
    critical = fsolve(lambda point: evaluate(point)[:2], [1.45 / c**2.6, 0.22], xtol=1e-12)
    Zc = evaluate(critical)[2]
    return float(fluid.Tc / critical[0]), float(critical[1] * Zc * R * fluid.Tc / fluid.pc), c


def deiters(T: Expr, rho: Expr, fluid: Substance) -> Expr:
    a, b, c = _parameters(fluid)
    return _reduced_Z(T / a, b * rho, c)


def max_density(T: Expr, fluid: Substance) -> float:
    return 1 / _parameters(fluid)[1]


_RANGE = Range("dilute", omega=(GENERALIZED_OMEGA[0], _OMEGAS[-1]))
MODELS = [Model("deiters", "Deiters (1981)", deiters, max_density, "Z", _RANGE)]
