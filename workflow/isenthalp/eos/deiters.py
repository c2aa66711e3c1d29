"""Deiters' equation for square-well molecules, with its parameters from Tc, pc and ω.

    Z = 1 + 0.6887c·(4ξ − 2ξ²)/(1 − ξ)³ − (a/T)·x·θ·[exp(1/θ) − 1]·I

    x = bρ,  ξ = (π√2/6)·x                      the reduced density, and the packing fraction
    f = exp[0.6887c·(3ξ² − 4ξ)/(1 − ξ)²]        exp(−a_res/RT) of the repulsion alone
    y = f² − c^−5.5·f(1 − f) + (1 − 0.65/c)(1 − f)²
    θ = (cT/a − 0.06911c·x)/y                   an effective reduced temperature
    I = (g/c)²·Σ (k + 1)·h_k·(gx)^k,  g = 1 − 0.697816(c − 1)²

a (K) is the depth of the well, b (m³/mol) the covolume, and c ≥ 1 the anisotropy, 1 for a sphere.
Here c follows from ω, and a and b from the critical conditions: they are not Deiters' own values.

Source: Deiters, Chem. Eng. Sci. 36 (1981) 1139. The article was not at hand. The constants were
checked by argon's Zc, ω and liquid density, which they give at c = 1; those that act only for
c > 1 are less sure.
"""

from functools import lru_cache
from math import pi, sqrt

import numpy as np
import symengine as se

from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range, series
from isenthalp.eos.substance import R, Substance

# The equation's universal constants. They are empirical, and the same for every fluid.
_CLOSE_PACKING = pi * sqrt(2) / 6  # ξ at x = 1
_REPULSION = 0.6887  # scales the hard-sphere term of Carnahan and Starling
_THETA_SLOPE = 0.06911  # how the effective temperature θ falls with density
_Y_CROSS_POWER = -5.5  # of c, in the weight of f(1 − f) in y
_Y_DENSE = 0.65  # in the weight of (1 − f)², to which y tends in a dense fluid
_G_CURVATURE = 0.697816  # how anisotropy lowers the density that enters I
_H = (7.0794046, 12.08351455, -53.6059, 143.6681, -181.1554682, 78.5739255)  # h0 to h5 of I

# The equation's own acentric factor, from its vapour pressure at 0.7 Tc, at each of these c.
_ANISOTROPIES = np.linspace(1, 1.3, 7)
_OMEGAS = (0.0012, 0.0488, 0.1027, 0.1650, 0.2385, 0.3268, 0.4347)


def _reduced_Z(T_star: Expr, x: Expr, c: float) -> Expr:
    """Z at T* = T/a and x = bρ, for the anisotropy c."""
    xi = _CLOSE_PACKING * x
    f = se.exp(_REPULSION * c * (3 * xi**2 - 4 * xi) / (1 - xi) ** 2)
    y = f**2 - c**_Y_CROSS_POWER * f * (1 - f) + (1 - _Y_DENSE / c) * (1 - f) ** 2
    theta = (c * T_star - _THETA_SLOPE * c * x) / y
    g = 1 - _G_CURVATURE * (c - 1) ** 2
    well_integral = (g / c) ** 2 * series(g * x, [(k + 1) * h for k, h in enumerate(_H)])
    repulsion = _REPULSION * c * (4 * xi - 2 * xi**2) / (1 - xi) ** 3
    return 1 + repulsion - x / T_star * theta * (se.exp(1 / theta) - 1) * well_integral


@lru_cache
def _parameters(fluid: Substance) -> tuple[float, float, float]:
    """a (K), b (m³/mol) and c, such that the equation has the fluid's Tc and pc."""
    from scipy.optimize import fsolve

    c = float(np.interp(fluid.omega, _OMEGAS, _ANISOTROPIES))
    t, x = se.symbols("t x")
    Z = _reduced_Z(t, x, c)
    slope = (x * Z).diff(x)
    evaluate = se.Lambdify([t, x], [slope, slope.diff(x), Z], backend="lambda", cse=True)
    guess = [1.45 / c**2.6, 0.22]  # Tc/a and b·ρc, roughly, for c from 1 to 1.3
    critical = fsolve(lambda point: evaluate(point)[:2], guess, xtol=1e-12)
    Zc = evaluate(critical)[2]
    return float(fluid.Tc / critical[0]), float(critical[1] * Zc * R * fluid.Tc / fluid.pc), c


def deiters(T: Expr, rho: Expr, fluid: Substance) -> Expr:
    """Z. Its Helmholtz energy has no closed form."""
    a, b, c = _parameters(fluid)
    return _reduced_Z(T / a, b * rho, c)


def max_density(T: Expr, fluid: Substance) -> float:
    """The density of close packing, in mol/m³."""
    return 1 / _parameters(fluid)[1]


_RANGE = Range("dilute", omega=(GENERALIZED_OMEGA[0], _OMEGAS[-1]))
# It refuses no fluid, and its bound would be a slow way to learn that.
MODELS = [
    Model("deiters", "Deiters (1981)", deiters, max_density, "Z", _RANGE, check=lambda _: None)
]
