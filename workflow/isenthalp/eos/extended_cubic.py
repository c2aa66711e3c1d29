"""Cubics with three or four parameters. Misprints in the survey are corrected: docs/models.md."""

from collections.abc import Callable
from math import sqrt
from typing import NamedTuple

import numpy as np
import symengine as se

from isenthalp.eos.cubic import cubic_energy, soave_alpha
from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range, series
from isenthalp.eos.substance import R, Substance
from isenthalp.errors import InputError


class Reduced(NamedTuple):
    """Z = 1/(1 − Bδ) − (A_alpha/t)·δ/[(1 + D1·δ)(1 + D2·δ)], with t = T/Tc and δ = ρRTc/pc."""

    A_alpha: Expr
    B: float
    D1: Expr
    D2: Expr


def _factors(U: float, W: float) -> tuple[float, float]:
    """D1 and D2 of 1 + Uδ + Wδ²."""
    s = sqrt(U * U - 4 * W)
    return (U + s) / 2, (U - s) / 2


def adachi_lu_sugie(t: Expr, fluid: Substance) -> Reduced:
    w = fluid.omega
    A = series(w, (0.44869, 0.04024, 0.01111, -0.00576))
    B = series(w, (0.08974, -0.03452, 0.00330))
    C = series(w, (0.03686, 0.00405, -0.01073, 0.00157))
    D = series(w, (0.15400, 0.14122, -0.00272, -0.00484))
    return Reduced(A * soave_alpha(t, series(w, (0.4070, 1.3787, -0.2933))), B, D, -C)


def kubic_martin(t: Expr, fluid: Substance) -> Reduced:
    w = series(fluid.omega, (0.000756, 0.90984, 0.16226, 0.14549))
    alpha0 = series(t, (-0.1514, 0.7895, 0.3314, 0.029, 0.0015), (1, 0, -1, -2, -7))
    alpha1 = series(t, (-0.237, -0.7846, 1.0026, 0.019), (1, -1, -2, -7))
    gamma0 = series(1 / t, (4.275051, -8.878889, 8.508932, -3.481408, 0.576312))
    gamma1 = series(1 / t, (12.856404, -34.744125, 37.433095, -18.059421, 3.514050))
    C = 0.043 * gamma0 + 0.0713 * w * gamma1
    return Reduced(27 / 64 * (alpha0 + w * alpha1), 0.082 - 0.0713 * w, C, C)


def yu_lu(t: Expr, fluid: Substance) -> Reduced:
    w = fluid.omega
    A = series(w, (0.468630, -0.0378304, 0.00751969))
    B = series(w, (0.0892828, -0.0340903, -0.00518289))
    k = series(w, (-1.29917, 0.648463, 0.895926))
    if w <= 0.49:
        M, q = series(w, (0.406846, 1.87907, -0.792636, 0.737519)), (0.536843, -0.39244, 0.26507)
    else:
        M, q = series(w, (0.581981, -0.171416, 1.84441, -1.19047)), (0.79355, -0.53409, 0.37273)
    held = se.Piecewise((series(t, q), t <= 1), (sum(q), True))
    alpha = se.exp(float(np.log(10)) * M * held * (1 - t))
    return Reduced(A * alpha, B, *_factors(B * (3 + k), B * B * k))


def twu_coon_cunningham(t: Expr, fluid: Substance) -> Reduced:
    Zc = fluid.Zc
    if Zc > 0.3048:
        raise InputError(
            f"tcc has no physical covolume for {fluid.name}: its critical compressibility factor "
            f"{Zc:.4f} is above 0.3048. Choose another model."
        )
    roots = np.roots([1, -(3 * Zc + 1), 3 * Zc**2 - 6 * Zc + 2, -(Zc**3)])
    B = float(roots[abs(roots.imag) < 1e-9].real.min())
    C = 1 - 3 * (Zc + B)
    A = 3 * Zc**2 + B + (1 - 3 * Zc) + 4 * B**2

    def alpha(*sets: tuple[float, float, float]) -> Expr:
        simple, other = (t**e * se.exp(L * (1 - t**n)) for e, L, n in sets)
        return simple + fluid.omega * (other - simple)

    chosen = alpha((-0.076554, 1.04734, 0.304777), (-0.629327, 0.482355, 2.38492))
    if fluid.options.tcc_alpha == "1995":
        below = alpha((-0.171813, 0.125283, 1.77634), (-0.607352, 0.511614, 2.20517))
        above = alpha((-0.792615, 0.401219, -0.992615), (-1.98471, 0.024955, -9.98471))
        chosen = se.Piecewise((below, t <= 1), (above, True))
    return Reduced(A * chosen, B, *_factors(4 * B + C, B * C))


def _model(name: str, source: str, reduced: Callable[[Expr, Substance], Reduced]) -> Model:
    def energy(T: Expr, rho: Expr, fluid: Substance) -> Expr:
        t = T / fluid.Tc
        A_alpha, B, D1, D2 = reduced(t, fluid)
        return cubic_energy(rho * R * fluid.Tc / fluid.pc, A_alpha / t, B, D1, D2)

    def max_density(T: Expr, fluid: Substance) -> float:
        return fluid.pc / (R * fluid.Tc * reduced(T / fluid.Tc, fluid).B)

    return Model(name, source, energy, max_density, range=Range("dilute", omega=GENERALIZED_OMEGA))


MODELS = [
    _model("als", "Adachi, Lu and Sugie (1983)", adachi_lu_sugie),
    _model("km", "Kubic (1982), after Martin", kubic_martin),
    _model("yl", "Yu and Lu (1987)", yu_lu),
    _model("tcc", "Twu, Coon and Cunningham (1992)", twu_coon_cunningham),
]
