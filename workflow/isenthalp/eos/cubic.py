"""The cubic equations of gas engineering, for pure fluids and mixtures.

    p = ρRT/(1 − bρ) − aρ²/[(1 + δ1·bρ)(1 + δ2·bρ)]
    a_i = Ωa·(R·Tc)²·α(T/Tc, ω)/pc,   b_i = Ωb·R·Tc/pc
    a = ΣΣ x_i·x_j·√a_i·√a_j·(1 − k_ij),   b = Σ x_i·b_i

Unless it is given, k_ij is zero except with water, which would dissolve far too well in a gas.

Redlich and Kwong, Chem. Rev. 44 (1949) 233, doi:10.1021/cr60137a013.
Soave, Chem. Eng. Sci. 27 (1972) 1197, doi:10.1016/0009-2509(72)80096-4.
Peng and Robinson, Ind. Eng. Chem. Fundam. 15 (1976) 59, doi:10.1021/i160057a011.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from math import sqrt

import numpy as np
import symengine as se

from isenthalp.eos.mixing import (
    Binary,
    Components,
    OneFluid,
    binary_parameters,
    linear,
    one_fluid_model,
)
from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range, series
from isenthalp.eos.substance import R
from isenthalp.eos.water import kij_with_water

# The critical conditions fix Ωa and Ωb exactly.
_VDW_OMEGAS = (27 / 64, 1 / 8)
_RK_OMEGAS = (1 / (9 * (2 ** (1 / 3) - 1)), (2 ** (1 / 3) - 1) / 3)
_PR_ETA = 1 / (1 + (4 - sqrt(8)) ** (1 / 3) + (4 + sqrt(8)) ** (1 / 3))  # bρ at the critical point
_PR_OMEGAS = ((8 + 40 * _PR_ETA) / (49 - 37 * _PR_ETA), _PR_ETA / (3 + _PR_ETA))
# Soave's m, as a series in ω.
_SRK_SLOPE = (0.480, 1.574, -0.176)
_PR_SLOPE = (0.37464, 1.54226, -0.26992)


def cubic_energy(rho: Expr, attraction: Expr, b: Expr, d1: Expr, d2: Expr) -> Expr:
    """a_res/RT of Z = 1/(1 − bρ) − attraction·ρ/[(1 + d1·ρ)(1 + d2·ρ)]."""
    if d1 == d2:
        integral = rho / (1 + d1 * rho)
    else:
        integral = se.log((1 + d1 * rho) / (1 + d2 * rho)) / (d1 - d2)
    return -se.log(1 - b * rho) - attraction * integral


def soave_alpha(T_r: Expr, m: float) -> Expr:
    return (1 + m * (1 - se.sqrt(T_r))) ** 2


def _kij(components: Components, first: str, second: str) -> float:
    if "Water" not in (first, second):
        return 0
    other = second if first == "Water" else first
    return kij_with_water(next(c for c in components if c.name == other))


def two_parameter_cubic(
    name: str,
    source: str,
    omegas: tuple[float, float],
    deltas: tuple[float, float],
    powers: Sequence[float],
    coefficients: Callable[[float], Sequence[float]],
    valid: Range,
    mixtures: bool = True,
) -> Model:
    """A cubic from (Ωa, Ωb), (δ1, δ2) and √α = Σ c(ω)·(T/Tc)^power.

    In that form, a is a sum of powers of T whose coefficients depend on composition alone.
    """
    powers_of_a = sorted({first + second for first, second in product(powers, powers)})
    critical_Z = (1 + (1 - sum(deltas)) * omegas[1]) / 3

    def energy(T: Expr, rho: Expr, b: Expr, *a: Expr) -> Expr:
        attraction = series(T, a, [se.Rational(round(2 * n), 2) - 1 for n in powers_of_a]) / R
        return cubic_energy(rho, attraction, b, deltas[0] * b, deltas[1] * b)

    def densities(b: Expr, *a: Expr) -> tuple[Expr, Expr]:
        return omegas[1] / (critical_Z * b), 1 / b

    def mixing(components: Components, changes: Binary) -> OneFluid:
        binary, kij = binary_parameters(components, "kij", partial(_kij, components), changes)
        Tc, pc = np.array([(c.Tc, c.pc) for c in components]).T
        root_alpha = np.array([coefficients(c.omega) for c in components]).T
        root_a = np.sqrt(omegas[0] / pc) * R * Tc * root_alpha / Tc ** np.array(powers)[:, None]
        a = np.zeros((len(powers_of_a), *kij.shape))
        for (first, left), (second, right) in product(zip(powers, root_a, strict=True), repeat=2):
            a[powers_of_a.index(first + second)] += np.outer(left, right) * (1 - kij)
        return OneFluid([linear(omegas[1] * R * Tc / pc), *a], energy, densities, binary)

    return one_fluid_model(name, source, mixing, valid, mixtures)


def _soave(slope: Sequence[float]) -> Callable[[float], Sequence[float]]:
    """The coefficients of √α = 1 + m·(1 − √(T/Tc))."""
    return lambda omega: (1 + series(omega, slope), -series(omega, slope))


def _one(omega: float) -> Sequence[float]:
    return (1,)


_GENERALIZED = Range(omega=GENERALIZED_OMEGA)
_DILUTE = Range("dilute", omega=GENERALIZED_OMEGA)
_PR_DELTAS = (1 + sqrt(2), 1 - sqrt(2))

MODELS = [
    two_parameter_cubic("vdw", "van der Waals", _VDW_OMEGAS, (0, 0), [0], _one, _DILUTE),
    two_parameter_cubic(
        "berthelot", "Berthelot", _VDW_OMEGAS, (0, 0), [-0.5], _one, _DILUTE, mixtures=False
    ),
    two_parameter_cubic("rk", "Redlich and Kwong", _RK_OMEGAS, (1, 0), [-0.25], _one, _GENERALIZED),
    two_parameter_cubic(
        "srk",
        "Soave, Redlich and Kwong",
        _RK_OMEGAS,
        (1, 0),
        [0, 0.5],
        _soave(_SRK_SLOPE),
        _GENERALIZED,
    ),
    two_parameter_cubic(
        "pr", "Peng and Robinson", _PR_OMEGAS, _PR_DELTAS, [0, 0.5], _soave(_PR_SLOPE), _GENERALIZED
    ),
]
