"""The Benedict-Webb-Rubin-Starling equation, with the generalized correlation of Han."""

from math import exp, sqrt

import symengine as se

from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range
from isenthalp.eos.substance import Component, R, Substance
from isenthalp.eos.tables import read_pairs, read_rows
from isenthalp.errors import InputError


def _constants(component: Component) -> tuple[float, float, float]:
    """Tc, ρc and ω: those that belong with the correlation, or else the fluid's own."""
    for row in read_rows(__package__, "bwrs_components"):
        if row["name"] == component.name:
            return float(row["Tc_K"]), float(row["rhoc_mol_per_m3"]), float(row["omega"])
    if component.name == "Water" or component.omega < -0.01:
        raise InputError(
            f"bwrs has no constants for {component.name}: its correlation holds for neither water "
            "nor quantum fluids. Use gerg2008 or reference, or leave that component out."
        )
    return component.Tc, component.rhoc, max(component.omega, 0)


def _pure(component: Component) -> dict[str, float]:
    Tc, rhoc, omega = _constants(component)
    values = {}
    for row in read_rows(__package__, "bwrs_correlation"):
        w = omega * exp(-3.8 * omega) if row["name"] == "E0" else omega
        n = int(row["Tc_power"])
        unit = (R * Tc**n if n else 1) / rhoc ** int(row["rhoc_power"])
        values[row["name"]] = (float(row["A"]) + float(row["B"]) * w) * unit
    return values


def _mixed(fluid: Substance) -> dict[str, float]:
    kij = read_pairs(__package__, "bwrs_kij")
    parts = [(x, c.name, _pure(c)) for x, c in fluid.parts]
    roots = {"B0": 1, "gamma": 2, "a": 3, "b": 3, "c": 3, "d": 3, "alpha": 3}
    mixed = {q: sum(x * pure[q] ** (1 / n) for x, _, pure in parts) ** n for q, n in roots.items()}
    for q, n in {"A0": 1, "C0": 3, "D0": 4, "E0": 5}.items():
        mixed[q] = sum(
            x * y * sqrt(one[q] * other[q]) * (1 - kij.get(frozenset((i, j)), 0)) ** n
            for x, i, one in parts
            for y, j, other in parts
        )
    return mixed


def bwrs(T: Expr, rho: Expr, fluid: Substance) -> Expr:
    k = _mixed(fluid)
    second = k["B0"] * R * T - k["A0"] - k["C0"] / T**2 + k["D0"] / T**3 - k["E0"] / T**4
    attraction = k["a"] + k["d"] / T
    y = k["gamma"] * rho**2
    exponential = k["c"] / (k["gamma"] * R * T**3) * (1 - (1 + y / 2) * se.exp(-y))
    return (
        second / (R * T) * rho
        + (k["b"] - attraction / (R * T)) / 2 * rho**2
        + k["alpha"] * attraction / (5 * R * T) * rho**5
        + exponential
    )


def max_density(T: Expr, fluid: Substance) -> float:
    return 4.5 / sum(x / _constants(c)[1] for x, c in fluid.parts)


# Its constants for hydrogen are effective ones, made for blends.
_RANGE = Range(reduced_T=(0.3, float("inf")), p_max=100e6, omega=GENERALIZED_OMEGA)
MODELS = [Model("bwrs", "Starling and Han (1972)", bwrs, max_density, range=_RANGE, mixtures=True)]
