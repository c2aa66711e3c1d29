"""Read a fluid as people write it: a name, or components with their fractions."""

import re
from collections.abc import Mapping
from math import inf

from isenthalp.compounds.catalog import blend, check_sum, find_component, identify, substance_of
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.fluids.components import Own, is_unlisted
from isenthalp.units.analyses import Analysis, Split, entry_name, molar_mass_of, shares_of
from isenthalp.units.spelling import split_number

_SCALES = {"%": 1e-2, "percent": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_IS_BY_MASS = dict.fromkeys(["mol", "mole", "molar", "mol/mol"], False) | dict.fromkeys(
    ["mass", "wt", "weight", "w", "w/w", "kg/kg"], True
)
# A gas analysis gives its traces by volume, which for a trace is by mole.
_TRACE_BASES = dict.fromkeys(["", "v", "vol", "volume", "v/v"], False)
_BALANCE = ("balance", "bal", "rest")
# A name, whose commas stand between digits as in 1,3-butadiene; then its fraction. A comma there is
# a decimal one if it follows the first digits, unless a name such as 1-butene comes after it.
_ENTRY = re.compile(
    r"(?!,)(?:[^=;,]|(?<=\d),(?=\d+[,-]))+(?:=(?:\s*\d+,\d+(?![\d-]))?[^;,]*)?|=[^;,]*"
)


def _fraction(name: str, written: object) -> tuple[float, bool]:
    """The fraction, and whether it is by mass."""
    digits, unit = split_number(str(written)) or ("", "")
    unit = re.sub(r"[\s().\-]|\bby\b", "", unit.lower())
    scale = next((word for word in _SCALES if word in unit), "")
    basis, is_trace = unit.replace(scale, "", 1), scale.startswith("pp")
    bases = _IS_BY_MASS | (_TRACE_BASES if is_trace else {})
    try:
        if unit and basis not in bases:
            raise ValueError
        # No fraction is over a thousand percent, so a comma marks decimals. In ppm it may not.
        amount = float(digits if is_trace else digits.replace(",", "."))
    except ValueError:
        raise InputError(
            f"cannot read '{written}' as the fraction of {name}. Write a mole fraction (0.96), "
            "or say the basis: 96 mol%, 96 mass% or 500 ppm."
        ) from None
    if not 0 <= amount < inf:
        raise InputError(f"the fraction of {name} is {amount}; it must be zero or more.")
    return amount * _SCALES.get(scale, 1.0), bases.get(basis, False)


def _amounts(parts: Mapping[str, object], own: Own | None) -> tuple[dict[str, float], bool]:
    """The fraction of each entry, and whether they are by mass."""
    read: dict[str, tuple[float, bool]] = {}
    balance = []
    for name, written in parts.items():
        entry = entry_name(name, own)
        if entry in read:
            raise InputError(f"{entry} is given twice, once as '{name}'. Keep one.")
        if str(written).strip().lower() in _BALANCE:
            balance.append(entry)
        read[entry] = (0.0, False) if entry in balance else _fraction(name, written)
    bases = {by_mass for amount, by_mass in read.values() if amount}
    if len(bases) > 1:
        raise InputError(
            "the composition mixes mole and mass fractions. Use one basis for all; plain ppm is "
            "by mole, and ppmw by mass."
        )
    amounts = {entry: amount for entry, (amount, _) in read.items()}
    if len(balance) > 1:
        raise InputError(f"{' and '.join(balance)} are both the balance. Give one its fraction.")
    for entry in balance:
        amounts[entry] = 1 - sum(amounts.values())
        if amounts[entry] <= 0:
            raise InputError(f"the other fractions sum to 1 or more, and leave no {entry}.")
    return amounts, True in bases


def _composition(
    parts: Mapping[str, object], normalise: bool, c6_split: Split, own: Own | None
) -> Analysis:
    amounts, by_mass = _amounts(parts, own)
    check_sum(sum(amounts.values()), normalise)
    moles: dict[Component, float] = {}
    notes = []
    for entry, amount in amounts.items():
        shares, note = shares_of(entry, c6_split, own)
        if note and amount:
            notes.append(note)
        entry_moles = amount / molar_mass_of(shares) if by_mass else amount
        for component, share in shares.items():
            if component in moles and is_unlisted(component) and not note:
                raise InputError(f"{component.name} is given twice, once as '{entry}'. Keep one.")
            moles[component] = moles.get(component, 0.0) + entry_moles * share
    return Analysis(substance_of(moles), tuple(notes))


def split_entries(text: str) -> dict[str, object]:
    parts: dict[str, object] = {}
    for part in filter(str.strip, _ENTRY.findall(text)):
        name, equals, fraction = map(str.strip, part.partition("="))
        if not equals or name in parts:
            raise InputError(
                f"cannot read '{part}' in '{text}'. Name each component once, with its "
                "fraction: methane=0.96,ethane=0.04."
            )
        parts[name] = fraction
    return parts


def read_analysis(
    fluid: str | Mapping[str, object],
    normalise: bool = False,
    c6_split: Split = None,
    own: Own | None = None,
) -> Analysis:
    """The substance of "argon", "R454B", "methane=0.96,C6+=0.04" or a mapping, with its notes."""
    if not isinstance(fluid, str):
        return _composition(fluid, normalise, c6_split, own)
    if "=" in fluid:
        return _composition(split_entries(fluid), normalise, c6_split, own)
    known = identify(fluid)
    if not known and (mixed := blend(fluid)):
        parts = sorted(mixed.parts, key=lambda part: -part[0])
        listed = ", ".join(f"{100 * x:.4g} % {c.name}" for x, c in parts)
        return Analysis(mixed, (f"{fluid} is {listed}, by mole.",))
    return Analysis(Substance((known or find_component(fluid),)))


def read_fluid(fluid: str | Mapping[str, object], normalise: bool = False) -> Substance:
    """The substance of `read_analysis`, without its notes."""
    return read_analysis(fluid, normalise).substance
