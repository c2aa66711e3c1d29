"""What a user gives of a mixture beside its analysis: a component's constants, and kij."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from math import nan
from numbers import Real
from typing import Any

from isenthalp.eos.model import Model
from isenthalp.eos.substance import Kij, Substance
from isenthalp.errors import InputError, suggestion
from isenthalp.fluids.components import Own, own_component
from isenthalp.fluids.constants import Given
from isenthalp.units.analyses import Split, entry_name, shares_of
from isenthalp.units.compositions import split_entries
from isenthalp.units.quantities import Dimension, parse_quantity

Constants = Mapping[str, Mapping[str, float | str]]  # by component
Pairs = Mapping[str, float | str] | Mapping[tuple[str, str], float | str]

_QUANTITIES: dict[str, Dimension] = {
    "Tc": "temperature",
    "pc": "pressure",
    "molar_mass": "molar mass",
}
_KEYS = (*_QUANTITIES, "omega", "formula", "smiles")
_EXAMPLE = "C7+: Tc=620 K, pc=25 bar, omega=0.4, molar_mass=140 g/mol"


def _number(written: object, what: str, low: float, high: float) -> float:
    value = nan
    with suppress(ValueError):
        value = float(str(written).replace(",", "."))
    if not low <= value <= high:
        raise InputError(f"{what} is '{written}'. It must be a number from {low:g} to {high:g}.")
    return value


def _given(name: str, constants: Mapping[str, object]) -> Given:
    values: dict[str, Any] = {}
    for key, written in constants.items():
        if key not in _KEYS:
            raise InputError(
                f"{name} has the unknown constant '{key}'.{suggestion(str(key), _KEYS)} The "
                f"constants are {', '.join(_KEYS)}."
            )
        if key == "omega":
            values[key] = _number(written, f"omega of {name}", -0.5, 2)
        elif key not in _QUANTITIES:
            values[key] = str(written)
        elif isinstance(written, Real):
            values[key] = _number(written, f"{key} of {name}, in SI,", 1e-3, 1e9)
        else:
            values[key] = parse_quantity(written, _QUANTITIES[key])
    return Given(**values)


def read_components(constants: Constants | None) -> Own:
    """Components of one's own. A constant is text with its unit, or a number in SI."""
    if not all(isinstance(each, Mapping) for each in (constants or {}).values()):
        raise InputError("each component's constants are a mapping, such as {'Tc': 620, ...}.")
    return {
        name: own_component(name, _given(name, each)) for name, each in (constants or {}).items()
    }


def split_components(texts: Iterable[str]) -> Constants:
    """From texts such as "C7+: Tc=620 K, pc=25 bar"."""
    constants = {}
    for text in texts:
        name, colon, rest = map(str.strip, text.partition(":"))
        if not (name and colon and "=" in rest) or name in constants:
            raise InputError(f"cannot read '{text}'. Define each component once: \"{_EXAMPLE}\".")
        constants[name] = {key: str(value) for key, value in split_entries(rest).items()}
    return constants


def read_kij(pairs: Pairs | None, substance: Substance, split: Split, own: Own | None) -> Kij:
    """From {"methane/H2S": 0.08}, or with the pair as a tuple. A cut stands for all its parts."""
    kij: dict[tuple[str, str], float] = {}
    present = {component.name for component in substance.components}
    for pair, written in (pairs or {}).items():
        names = re.split(r"\s*/\s*", pair.strip()) if isinstance(pair, str) else pair
        if len(names) != 2:
            raise InputError(f"kij is for a pair, such as methane/H2S, and '{pair}' is none.")
        first, second = (
            [c.name for c in shares_of(entry_name(name, own), split, own)[0]] for name in names
        )
        if absent := [
            n for n, parts in zip(names, (first, second), strict=True) if not present & set(parts)
        ]:
            raise InputError(f"kij is given for {absent[0]}, which is not in the mixture.")
        if first == second:
            raise InputError(f"kij is for two components, and '{pair}' names one twice.")
        value = _number(written, f"kij of {'/'.join(names)}", -1, 1)
        kij |= {(min(a, b), max(a, b)): value for a in first for b in second if a != b}
    return tuple((*pair, value) for pair, value in sorted(kij.items()))


def takes_kij(model: Model, substance: Substance) -> bool:
    """Whether the model has such a parameter, and no fit sets it."""
    if not model.mixing or model.needs_fit or model.is_reference:
        return False
    return any(name == "kij" for *_, name in model.mixing(substance.components, {}).binary)
