"""Dieterici's equation. Its Helmholtz energy is not elementary, so it is given as Z."""

from math import e

import symengine as se

from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range
from isenthalp.eos.substance import R, Substance


def max_density(T: Expr, fluid: Substance) -> float:
    return e**2 * fluid.pc / (R * fluid.Tc)


def dieterici(T: Expr, rho: Expr, fluid: Substance) -> Expr:
    packing = rho / max_density(T, fluid)
    return se.exp(-4 * packing * fluid.Tc / T) / (1 - packing)


_RANGE = Range("dilute", omega=GENERALIZED_OMEGA)
MODELS = [Model("dieterici", "Dieterici", dieterici, max_density, "Z", _RANGE)]
