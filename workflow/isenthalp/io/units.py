"""Turn quantities that people type into SI."""

import re
from functools import cache
from math import isfinite
from typing import Any, Literal, TypeVar

from isenthalp.arrays import Floats
from isenthalp.errors import InputError

Dimension = Literal[
    "temperature",
    "temperature difference",
    "pressure",
    "pressure difference",
    "density",
    "volume",
    "speed",
    "heat capacity",
    "Joule-Thomson coefficient",
    "molar mass",
]
Number = TypeVar("Number", float, Floats)

# The SI unit on a molar basis, and the power of the molar mass that turns a mass basis into it.
_SI: dict[Dimension, tuple[str, int]] = {
    "temperature": ("K", 0),
    "temperature difference": ("K", 0),
    "pressure": ("Pa", 0),
    "pressure difference": ("Pa", 0),
    "density": ("mol/m**3", -1),
    "volume": ("m**3/mol", 1),
    "speed": ("m/s", 0),
    "heat capacity": ("J/(mol*K)", 1),
    "Joule-Thomson coefficient": ("K/Pa", 0),
    "molar mass": ("kg/mol", 0),
}
_GAUGE = {"barg": "bar", "psig": "psi", "kPag": "kPa", "MPag": "MPa"}
_ATMOSPHERE = 101325.0
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def to_si(
    value: Number, unit: str, dimension: Dimension, molar_mass: float | None = None
) -> Number:
    """Convert to SI on a molar basis. A unit on a mass basis needs the molar mass, in kg/mol."""
    if dimension.startswith("pressure") and unit in _GAUGE:
        return to_si(value, _GAUGE[unit], dimension) + _ATMOSPHERE * (dimension == "pressure")
    registry, (si, power) = _registry(), _SI[dimension]
    try:
        quantity = registry.Quantity(value, re.sub(r"(?<=[a-z])([23])\b", r"**\1", unit))
    except Exception:  # pint's parser raises many kinds
        raise InputError(
            f"'{unit}' is not a unit. Give a {dimension} in a unit such as {si}."
        ) from None
    if dimension == "temperature difference":
        quantity = quantity - registry.Quantity(0, quantity.units)
    by_mass = (quantity.to_base_units() * registry("kg/mol") ** power).is_compatible_with(si)
    if power and by_mass:
        if molar_mass is None:
            raise InputError(f"'{unit}' is on a mass basis, so the fluid must be named.")
        quantity = quantity * registry.Quantity(molar_mass, "kg/mol") ** power
    if not quantity.is_compatible_with(si):
        raise InputError(f"'{unit}' is not a unit of {dimension}. Use one such as {si}.")
    converted: Number = quantity.m_as(si)
    return converted


def parse_quantity(text: object, dimension: Dimension, molar_mass: float | None = None) -> float:
    """A positive quantity such as "40 atm" or "15 degC", in SI."""
    match = _QUANTITY.fullmatch(str(text))
    if not match or not match[2]:
        raise InputError(
            f"'{text}' is not a {dimension} with a unit. Write it like '300 {_SI[dimension][0]}'."
        )
    value = float(to_si(float(match[1]), match[2], dimension, molar_mass))
    if not (isfinite(value) and value > 0):
        raise InputError(f"'{text}' is {value:g} {_SI[dimension][0]}; it must be above zero.")
    return value
