"""The activity of water that holds methanol or ethylene glycol.

At a solution's freezing point its water has the chemical potential of ice, which gives the activity
there. Methanol's heat of mixing is large, so its ln γ of water is taken as linear in 1/T, between
the freezing point and the boiling solution. Glycol's is held.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.eos.substance import Component
from isenthalp.eos.tables import read_rows
from isenthalp.equilibrium.hydrate_model import ln_activity_of_ice
from isenthalp.numerics.bracket import bracketed_root

_WATER = 18.015e-3  # kg/mol
_BOILING = 350.0  # K, about where vapour-liquid equilibria at one atmosphere were measured
_TOLERANCE = 1e-7  # of a mole fraction


class Inhibitor(NamedTuple):
    name: str
    component: str  # CoolProp's name, or else its CAS number
    molar_mass: float
    nrtl: tuple[float, float, float] | None = None  # b_12 and b_21 in K, and α; water is second

    def mole_fraction(self, mass_fraction: Floats) -> Floats:
        moles = mass_fraction / self.molar_mass
        return np.asarray(moles / (moles + (1 - mass_fraction) / _WATER))

    def mass_fraction(self, mole_fraction: Floats) -> Floats:
        mass = mole_fraction * self.molar_mass
        return np.asarray(mass / (mass + (1 - mole_fraction) * _WATER))


# The NRTL parameters are those of the ChemSep data bank, as the thermo package gives them.
INHIBITORS = {
    "methanol": Inhibitor("methanol", "Methanol", 32.042e-3, (-95.132, 398.953, 0.2999)),
    "MEG": Inhibitor("MEG", "107-21-1", 62.068e-3),
}
MOST_INHIBITOR = 0.6  # mass fraction, at which the freezing points end


def inhibitor_of(component: Component) -> Inhibitor | None:
    key = component.cas or component.name
    return next((each for each in INHIBITORS.values() if each.component == key), None)


def _ln_gamma_when_boiling(nrtl: tuple[float, float, float], x: Floats) -> Floats:
    """Of water, at mole fractions of the inhibitor."""
    tau_12, tau_21 = nrtl[0] / _BOILING, nrtl[1] / _BOILING
    G_12, G_21 = np.exp(-nrtl[2] * tau_12), np.exp(-nrtl[2] * tau_21)
    first, second = G_12 / (1 - x + x * G_12), 1 / (x + (1 - x) * G_21)
    return np.asarray(x**2 * (tau_12 * first**2 + tau_21 * G_21 * second**2))


@cache
def _table(inhibitor: Inhibitor) -> tuple[Floats, Floats, Floats]:
    """Mole fractions of the inhibitor, and A and B of ln a_w = A + B/T there."""
    rows = read_rows(__package__, "freezing_points")
    w, T = np.array([(row["mass_fraction"], row[inhibitor.name]) for row in rows], dtype=float).T
    x, ln_a = inhibitor.mole_fraction(w), ln_activity_of_ice(T) - ln_activity_of_ice(T[:1])
    B = np.zeros(len(x))
    if inhibitor.nrtl:
        boiling = np.log1p(-x) + _ln_gamma_when_boiling(inhibitor.nrtl, x)
        B = (ln_a - boiling) / (1 / T - 1 / _BOILING)
    return x, ln_a - B / T, B


def ln_water_activity(x: Mapping[Inhibitor, Floats], T: Floats) -> Floats:
    """Of a solution with these mole fractions. More than `MOST_INHIBITOR` counts as that much.

    Each of two inhibitors acts, for its share, as if all were of its kind.
    """
    total, ln_a = np.asarray(sum(x.values())), np.zeros(len(T))
    for inhibitor, amount in x.items():
        nodes, A, B = _table(inhibitor)
        share = amount / np.where(total > 0, total, 1)
        ln_a += share * (np.interp(total, nodes, A) + np.interp(total, nodes, B) / T)
    return ln_a


def mass_fraction_for(inhibitor: Inhibitor, ln_activity: Floats, T: Floats) -> Floats:
    """The mass fraction in water that lowers ln a_w to this; NaN if `MOST_INHIBITOR` does not."""

    def surplus(x: Floats, rows: Ints) -> tuple[Floats, float]:
        return ln_activity[rows] - ln_water_activity({inhibitor: x}, T[rows]), 1.0

    most = _table(inhibitor)[0][-1]
    start = np.clip(-np.expm1(ln_activity), 0, most / 2)
    x, settled = bracketed_root(surplus, start, 0, most, _TOLERANCE, secant=True)
    return inhibitor.mass_fraction(np.where(settled, x, np.nan))
