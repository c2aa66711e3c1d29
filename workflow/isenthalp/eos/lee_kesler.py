"""The Lee-Kesler equation, with its own mixing rule or with Plöcker's.

The two fluids are blended at equal reduced density, not at equal pressure as in the original.
That keeps the model one Helmholtz energy.
"""

from math import sqrt

import symengine as se

from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range, series
from isenthalp.eos.substance import R, Substance, estimated_Zc
from isenthalp.eos.tables import read_pairs, read_rows

_REFERENCE_OMEGA = 0.3978


def _one_fluid(t: Expr, s: Expr, which: str) -> Expr:
    k = {row["name"]: float(row[which]) for row in read_rows(__package__, "lee_kesler")}
    B = series(t, (k["b1"], -k["b2"], -k["b3"], -k["b4"]))
    C = series(t, (k["c1"], -k["c2"], k["c3"]), (0, 1, 3))
    D = k["d1"] + k["d2"] * t
    y = k["gamma"] * s**2
    E = k["c4"] * t**3 / (2 * k["gamma"]) * (k["beta"] + 1 - (k["beta"] + 1 + y) * se.exp(-y))
    return B * s + C / 2 * s**2 + D / 5 * s**5 + E


def blended_energy(t: Expr, s: Expr, omega: float) -> Expr:
    """a_res/RT at t = Tc/T and s = ρRTc/pc."""
    share = omega / _REFERENCE_OMEGA
    return (1 - share) * _one_fluid(t, s, "simple") + share * _one_fluid(t, s, "reference")


def _model(name: str, source: str, eta: float, pairs: str | None) -> Model:
    def pseudocritical(fluid: Substance) -> tuple[float, float]:
        """Tc and RTc/pc."""
        multipliers = read_pairs(__package__, pairs) if pairs else {}
        parts = [(x, c, estimated_Zc(c.omega) * R * c.Tc / c.pc) for x, c in fluid.parts]
        vc = weighted_Tc = 0.0
        for x, one, v in parts:
            for y, other, w in parts:
                vij = (v ** (1 / 3) + w ** (1 / 3)) ** 3 / 8
                Kij = multipliers.get(frozenset((one.name, other.name)), 1)
                vc += x * y * vij
                weighted_Tc += x * y * vij**eta * Kij * sqrt(one.Tc * other.Tc)
        return weighted_Tc / vc**eta, vc / estimated_Zc(fluid.omega)

    def energy(T: Expr, rho: Expr, fluid: Substance) -> Expr:
        Tc, volume = pseudocritical(fluid)
        return blended_energy(Tc / T, rho * volume, fluid.omega)

    valid = Range(reduced_T=(0.3, 4), p_max=100e6, omega=(GENERALIZED_OMEGA[0], 0.5))
    return Model(
        name, source, energy, lambda T, f: 18 / pseudocritical(f)[1], range=valid, mixtures=True
    )


MODELS = [
    _model("lee-kesler", "Lee and Kesler", 1, None),
    _model("lkp", "Lee and Kesler, with Plöcker's mixing rule", 0.25, "lkp_multipliers"),
]
