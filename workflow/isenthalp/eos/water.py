"""How a compound behaves beside water."""

import re

from isenthalp.eos.substance import Component
from isenthalp.eos.tables import read_pairs

# Of water with what hardly dissolves in it. It gives about the real water content of a gas.
_INSOLUBLE_KIJ = 0.5
_MISCIBLE = {"Water", "HeavyWater", "Methanol", "Ethanol", "PropyleneGlycol", "Ammonia"}
_MOST_CARBONS = 3  # for each oxygen or nitrogen: propanol mixes with water, and butanol does not


def _atoms(component: Component, *elements: str) -> int:
    """The count of these atoms. Only a compound that CoolProp lacks carries its formula."""
    found = re.findall(r"([A-Z][a-z]?)(\d*)", component.formula)
    return sum(int(count or 1) for element, count in found if element in elements)


def _is_polar(component: Component) -> bool:
    return _atoms(component, "H") > 0 and _atoms(component, "O", "N") > 0


def joins_water(component: Component) -> bool:
    """Whether it goes with the water where that forms a liquid of its own beside a hydrocarbon."""
    is_small = _atoms(component, "C") <= _MOST_CARBONS * _atoms(component, "O", "N")
    return component.name in _MISCIBLE or (_is_polar(component) and is_small)


def kij_with_water(component: Component) -> float:
    """For the cubics. A polar compound that the table lacks borrows the value of methanol."""
    table = read_pairs(__package__, "water_kij")
    otherwise = table[frozenset(("Water", "Methanol"))] if _is_polar(component) else _INSOLUBLE_KIJ
    return table.get(frozenset(("Water", component.name)), otherwise)
