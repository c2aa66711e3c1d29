"""Read a fluid as people write it: a name, or components with their fractions."""

import re
from collections.abc import Mapping

from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.thermo.catalog import find_component, mixture

_FRACTION = re.compile(
    r"\s*([-+.\deE]+)\s*(?:(mol|mass|wt)?\s*(%)|(mol/mol|kg/kg))?\s*", re.IGNORECASE
)


def _fraction(name: str, written: object) -> tuple[float, bool]:
    """The fraction, and whether it is by mass."""
    match = _FRACTION.fullmatch(str(written))
    try:
        if not match or (match[3] and not match[2]):
            raise ValueError
        by_mass = (match[2] or match[4] or "").lower() in ("mass", "wt", "kg/kg")
        return float(match[1]) / (100 if match[3] else 1), by_mass
    except ValueError:
        raise InputError(
            f"cannot read '{written}' as the fraction of {name}. Write a mole fraction (0.96), "
            "or say the basis: 96 mol% or 96 mass%."
        ) from None


def read_composition(parts: Mapping[str, object], normalise: bool = False) -> Substance:
    read = {name: _fraction(name, written) for name, written in parts.items()}
    bases = {by_mass for _, by_mass in read.values()}
    if len(bases) > 1:
        raise InputError("the composition mixes mole and mass fractions. Use one basis for all.")
    return mixture({name: x for name, (x, _) in read.items()}, True in bases, normalise)


def read_fluid(fluid: str | Mapping[str, object], normalise: bool = False) -> Substance:
    """From "argon", "methane=0.96,ethane=0.04" or a mapping of the same."""
    if not isinstance(fluid, str):
        return read_composition(fluid, normalise)
    if "=" not in fluid:
        return Substance((find_component(fluid),))
    parts: dict[str, object] = {}
    for part in filter(str.strip, re.split("[,;]", fluid)):
        name, equals, fraction = map(str.strip, part.partition("="))
        if not equals or name in parts:
            raise InputError(
                f"cannot read '{part}' in '{fluid}'. Name each component once, with a decimal "
                "point: methane=0.96,ethane=0.04."
            )
        parts[name] = fraction
    return read_composition(parts, normalise)
