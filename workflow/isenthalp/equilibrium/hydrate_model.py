"""Van der Waals and Platteeuw's theory of gas hydrates.

With free water, a structure is stable where filling its cages lowers the chemical potential of
water by more than the empty lattice raises it:

    Σ_cages ν·ln(1 + Σ_guests C·f) + ln a_w  >  Δμ0/(R·T0) − ∫ ΔH/(R·T²) dT + ΔV·p/(R·T_mean)

ν is the number of cages for each water molecule, C a Langmuir constant, f the guest's fugacity and
a_w the activity of water. The integral runs from T0 = 273.15 K to T, with ΔH = ΔH0 + ΔCp·(T − T0),
and T_mean = (T + T0)/2. The constants are those of Munck, Skjold-Jørgensen and Rasmussen,
Chem. Eng. Sci. 43 (1988) 2661; `data/hydrate_guests.csv` says how they reached us.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos.substance import R
from isenthalp.eos.tables import read_rows

ICE_POINT = 273.15  # K
_ATMOSPHERE = 101325.0  # Pa
# Henry's constants in water, ln(H/Pa) = a − b/T, from the thermo package. Others are negligible.
_HENRY = {"CarbonDioxide": (26.8093, 2357.43), "HydrogenSulfide": (24.5064, 1975.82)}
_MOST_DISSOLVED = 0.2  # mole fraction; only a trial temperature far from the answer reaches it


class _EmptyLattice(NamedTuple):
    """The empty hydrate less liquid water or ice, at the ice point. SI, for a mole of water."""

    potential: float
    enthalpy: float
    heat_capacity: float
    volume: float

    def excess_potential(self, T: Floats, p: Floats) -> Floats:
        """The right side of the inequality."""
        at_zero_kelvin = self.enthalpy - self.heat_capacity * ICE_POINT
        integral = at_zero_kelvin * (1 / ICE_POINT - 1 / T) + self.heat_capacity * np.log(
            T / ICE_POINT
        )
        compression = self.volume * p * 2 / (T + ICE_POINT)
        return np.asarray((self.potential / ICE_POINT - integral + compression) / R)


class _Structure(NamedTuple):
    cages: dict[str, float]  # ν
    over_liquid: _EmptyLattice
    over_ice: _EmptyLattice


_STRUCTURES = {
    "I": _Structure(
        {"small": 2 / 46, "large": 6 / 46},
        _EmptyLattice(1264, -4858, -39.16, 4.6e-6),
        _EmptyLattice(1264, 1151, 0, 3.0e-6),
    ),
    "II": _Structure(
        {"small": 16 / 136, "large": 8 / 136},
        _EmptyLattice(883, -5201, -39.16, 5.0e-6),
        _EmptyLattice(883, 808, 0, 3.4e-6),
    ),
}


def guests() -> set[str]:
    """The components whose hydrates the model describes."""
    return {row["guest"] for row in read_rows(__package__, "hydrate_guests")}


def _filling(structure: str, T: Floats, fugacities: Mapping[str, Floats]) -> Floats:
    """Σ ν·ln(1 + Σ C·f)."""
    rows = read_rows(__package__, "hydrate_guests")
    present = [row for row in rows if row["structure"] == structure and row["guest"] in fugacities]
    total = np.zeros_like(T)
    for cage, count in _STRUCTURES[structure].cages.items():
        langmuir = sum(
            float(row[f"A_{cage}"]) * np.exp(float(row[f"B_{cage}"]) / T) * fugacities[row["guest"]]
            for row in present
        )
        total = total + count * np.log1p(langmuir / (T * _ATMOSPHERE))
    return total


def ln_activity_of_ice(T: Floats) -> Floats:
    """That of the liquid water which is in equilibrium with ice at low pressure."""
    lattice, p = _STRUCTURES["I"], np.zeros_like(T)
    return lattice.over_liquid.excess_potential(T, p) - lattice.over_ice.excess_potential(T, p)


def _ln_activity_with_gas(T: Floats, fugacities: Mapping[str, Floats]) -> Floats:
    dissolved = sum(
        fugacities[name] * np.exp(b / T - a)
        for name, (a, b) in _HENRY.items()
        if name in fugacities
    )
    return np.asarray(np.log1p(-np.minimum(dissolved, _MOST_DISSOLVED)))


def highest_ln_activity(T: Floats, p: Floats, fugacities: Mapping[str, Floats]) -> Floats:
    """ln a_w that an inhibitor must reach, for liquid water to form neither structure."""
    each = [
        structure.over_liquid.excess_potential(T, p) - _filling(name, T, fugacities)
        for name, structure in _STRUCTURES.items()
    ]
    return np.asarray(np.min(each, axis=0) - _ln_activity_with_gas(T, fugacities))


def driving_force(
    T: Floats, p: Floats, fugacities: Mapping[str, Floats], ln_activity: Floats | float = 0.0
) -> Floats:
    """(μ of free water − μ of water in the more stable hydrate)/RT: positive where hydrate forms.

    Free water is liquid or ice, whichever is stable. `fugacities` are in Pa, by component, and
    `ln_activity` is what an inhibitor leaves of the liquid's.
    """
    ln_activity = ln_activity + _ln_activity_with_gas(T, fugacities)
    each = [
        _filling(name, T, fugacities)
        - np.maximum(
            structure.over_liquid.excess_potential(T, p) - ln_activity,
            structure.over_ice.excess_potential(T, p),
        )
        for name, structure in _STRUCTURES.items()
    ]
    return np.asarray(np.max(each, axis=0))
