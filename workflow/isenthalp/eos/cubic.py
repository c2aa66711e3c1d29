"""The cubic equations of gas engineering, for pure fluids and mixtures (kij = 0)."""

from collections.abc import Callable
from math import sqrt

import symengine as se

from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range, series
from isenthalp.eos.substance import R, Substance

# The critical conditions fix Ωa and Ωb exactly.
_RK_OMEGAS = (1 / (9 * (2 ** (1 / 3) - 1)), (2 ** (1 / 3) - 1) / 3)
_PR_ETA = 1 / (1 + (4 - sqrt(8)) ** (1 / 3) + (4 + sqrt(8)) ** (1 / 3))
PR_OMEGAS = ((8 + 40 * _PR_ETA) / (49 - 37 * _PR_ETA), _PR_ETA / (3 + _PR_ETA))
PR_SLOPE = (0.37464, 1.54226, -0.26992)


def cubic_energy(rho: Expr, attraction: Expr, b: Expr, d1: Expr, d2: Expr) -> Expr:
    """a_res/RT of Z = 1/(1 − bρ) − attraction·ρ/[(1 + d1·ρ)(1 + d2·ρ)]."""
    if d1 == d2:
        integral = rho / (1 + d1 * rho)
    else:
        integral = se.log((1 + d1 * rho) / (1 + d2 * rho)) / (d1 - d2)
    return -se.log(1 - b * rho) - attraction * integral


def soave_alpha(t: Expr, m: float) -> Expr:
    return (1 + m * (1 - se.sqrt(t))) ** 2


def two_parameter_cubic(
    name: str,
    source: str,
    omegas: tuple[float, float],
    deltas: tuple[float, float],
    alpha: Callable[[Expr, float], Expr],
    valid: Range,
    mixtures: bool = True,
) -> Model:
    """A cubic from (Ωa, Ωb), (δ1, δ2) and α(T/Tc, ω), with one-fluid mixing."""

    def covolume(fluid: Substance) -> float:
        return sum(x * omegas[1] * R * c.Tc / c.pc for x, c in fluid.parts)

    def energy(T: Expr, rho: Expr, fluid: Substance) -> Expr:
        each = [
            (x, omegas[0] * (R * c.Tc) ** 2 / c.pc * alpha(T / c.Tc, c.omega))
            for x, c in fluid.parts
        ]
        a = sum(x * se.sqrt(a_i) for x, a_i in each) ** 2 if fluid.is_mixture else each[0][1]
        b = covolume(fluid)
        return cubic_energy(rho, a / (R * T), b, deltas[0] * b, deltas[1] * b)

    return Model(
        name, source, energy, lambda T, fluid: 1 / covolume(fluid), range=valid, mixtures=mixtures
    )


_GENERALIZED = Range(omega=GENERALIZED_OMEGA)
_DILUTE = Range("dilute", omega=GENERALIZED_OMEGA)

MODELS = [
    two_parameter_cubic("vdw", "van der Waals", (27 / 64, 1 / 8), (0, 0), lambda t, w: 1, _DILUTE),
    two_parameter_cubic(
        "berthelot", "Berthelot", (27 / 64, 1 / 8), (0, 0), lambda t, w: 1 / t, _DILUTE, False
    ),
    two_parameter_cubic(
        "rk", "Redlich and Kwong", _RK_OMEGAS, (1, 0), lambda t, w: 1 / se.sqrt(t), _GENERALIZED
    ),
    two_parameter_cubic(
        "srk",
        "Soave, Redlich and Kwong",
        _RK_OMEGAS,
        (1, 0),
        lambda t, w: soave_alpha(t, series(w, (0.480, 1.574, -0.176))),
        _GENERALIZED,
    ),
    two_parameter_cubic(
        "pr",
        "Peng and Robinson",
        PR_OMEGAS,
        (1 + sqrt(2), 1 - sqrt(2)),
        lambda t, w: soave_alpha(t, series(w, PR_SLOPE)),
        _GENERALIZED,
    ),
]
