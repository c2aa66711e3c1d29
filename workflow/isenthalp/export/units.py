"""A table's columns in the user's units."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from isenthalp.errors import InputError
from isenthalp.formats.columns import COLUMNS
from isenthalp.units.quantities import Dimension, difference_unit, find_unit, read_unit, to_si

# By a column's SI unit: what the user's unit must measure, and how the column's name ends.
_CONVERTED: dict[str, tuple[Dimension, str]] = {
    "K": ("temperature", "_K"),
    "Pa": ("pressure", "_Pa"),
    "K/Pa": ("Joule-Thomson coefficient", "_K_per_Pa"),
    "mol/m3": ("density", "_mol_per_m3"),
    "J/(mol K)": ("heat capacity", "_J_per_mol_K"),
    "J/mol": ("enthalpy", "_J_per_mol"),
    "m/s": ("speed", "_m_per_s"),
}
_OTHER_ENDINGS = {
    "1/K": "_per_K",
    "1/Pa": "_per_Pa",
    "Pa/K": "_Pa_per_K",
    "kg/m3": "_kg_per_m3",
    "J/kg": "_J_per_kg",
}
# Units that are formed from one of pressure: the form, and the power of that pressure.
_OF_PRESSURE = {"1/Pa": (r"1/(.+)", -1), "Pa/K": (r"(.+)/K", 1)}
# A molar column, and the column that holds the same by mass.
_BY_MASS = {"rho_mol_per_m3": "rho_kg_per_m3", "preheat_J_per_mol": "preheat_J_per_kg"}
_ROUNDING = 1e-11  # relative, of a conversion to SI


def _size(unit: str, si: str) -> float | None:
    """In SI, of a unit such as 1/GPa or MPa/K."""
    form, power = _OF_PRESSURE[si]
    written = re.fullmatch(form, unit)
    pressure = find_unit(written[1], "pressure") if written else None
    return float(pressure.factor**power) if pressure else None


def _si_unit_of(unit: str) -> str:
    for si in _OF_PRESSURE:
        if _size(unit, si):
            return si
    for si, (dimension, _) in _CONVERTED.items():
        try:
            to_si(1.0, unit, dimension, molar_mass=1.0)
        except InputError:
            continue
        return si
    kinds = ", ".join(dimension for dimension, _ in _CONVERTED.values())
    raise InputError(
        f"'{unit}' is not a unit of any of: {kinds}. Nor is it like 1/GPa or MPa/K. Write for "
        "example --units degC,barg,K/bar."
    )


def comma_separated(written: Sequence[str]) -> list[str]:
    return list(filter(None, (part.strip() for text in written for part in text.split(","))))


def read_units(written: Sequence[str]) -> dict[str, str]:
    """By SI unit, the one that replaces it."""
    units: dict[str, str] = {}
    for unit in comma_separated(written):
        si = _si_unit_of(unit)
        if units.setdefault(si, unit) != unit:
            what = _CONVERTED[si][0] if si in _CONVERTED else "the same"
            raise InputError(f"{units[si]} and {unit} both measure {what}. Keep one.")
    return units


def _is_difference(name: str) -> bool:
    """Such a column has no gauge, and no offset."""
    return name.startswith("u_") or name == "p_internal_Pa"


def from_si(values: "pd.Series[float]", name: str, unit: str, molar_mass: float | None) -> Any:
    dimension = _CONVERTED[str(COLUMNS[name].unit)][0]
    # Every unit is a straight line in SI. A long step keeps its offset out of its slope's digits.
    zero, far = (to_si(value, unit, dimension, molar_mass) for value in (0.0, 2.0**30))
    slope = (far - zero) / 2.0**30
    if _is_difference(name):
        return values / slope
    converted = (values - zero) / slope
    # Give back the number that was typed, before it became SI or an isobar of whole pascals.
    slack = 0.5 * (values == values.round()) if name == "p_Pa" else 0
    slack = (slack + _ROUNDING * values.abs()) / slope
    shortest = converted
    for decimals in range(6, -1, -1):
        short = converted.round(decimals)
        shortest = short.where((short - converted).abs() <= slack, shortest)
    return shortest + 0.0


def symbol_of(name: str) -> str:
    """A column's name without its unit."""
    si = COLUMNS[name].unit or ""
    return name.removesuffix(_CONVERTED[si][1] if si in _CONVERTED else _OTHER_ENDINGS.get(si, ""))


def unit_of(name: str, units: dict[str, str]) -> str:
    """Empty for a column that has none."""
    si = COLUMNS[name].unit
    if si == "Pa" and si in units and _is_difference(name):
        return difference_unit(read_unit(units[si], "pressure")).text
    return "" if si is None or si == "1" else units.get(si, si)


def heading(name: str, units: dict[str, str]) -> str:
    """As in a data file: `T [degC]`, `u(mu_JT) [K/bar]`."""
    symbol, unit = symbol_of(name), unit_of(name, units)
    symbol = f"u({symbol[2:]})" if symbol.startswith("u_") else symbol
    return f"{symbol} [{unit}]" if unit else name


def converted(frame: pd.DataFrame, about: dict[str, Any], units: dict[str, str]) -> pd.DataFrame:
    """One file's rows in the user's units. A unit by mass leaves one of two twin columns."""
    molar_mass = about["provenance"].get("molar_mass_kg_per_mol")
    for name, si in about["units"].items():
        if si not in units:
            continue
        if si in _OF_PRESSURE:
            frame = frame.assign(**{name: frame[name] / _size(units[si], si)})
            continue
        values, mass = frame[name], molar_mass
        if (
            _BY_MASS.get(name) in about["units"]
            and read_unit(units[si], _CONVERTED[si][0]).mass_power
        ):
            values, mass = frame[_BY_MASS[name]], 1.0
            frame = frame.drop(columns=_BY_MASS[name])
        frame = frame.assign(**{name: from_si(values, name, units[si], mass)})
    return frame
