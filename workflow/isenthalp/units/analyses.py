"""Turn the entries of a gas analysis into components, and say what was split or lumped."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from isenthalp.compounds.catalog import blend, find_component, identify
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.fluids.components import Own, any_component, is_compound_name, own_named, spelled_out
from isenthalp.typeset import tidy
from isenthalp.units.stand_ins import Shares, replaced, stand_in_note, stand_ins

Split = str | Sequence[float] | None

# Hexane, heptane and octane in C6+: the 47/35/17 split that process chromatographs report, with
# the digits of Emerson's FloBoss S600+ instruction manual (2017), section C.9.4.
DEFAULT_SPLIT = (0.47466, 0.35340, 0.17194)
_ALKANES = {
    4: "n-Butane",
    5: "n-Pentane",
    6: "n-Hexane",
    7: "n-Heptane",
    8: "n-Octane",
    9: "n-Nonane",
    10: "n-Decane",
}
_CARBONS = {name[2:].lower(): carbons for carbons, name in _ALKANES.items()}
_CUT = re.compile(rf"(?:c([123]\d|[4-9])|({'|'.join(_CARBONS)})(s?))(\+|plus|andheavier)?")
_ALKANE_FORMULA = re.compile(r"(?i)(n|i|iso|neo)?C(\d+)H(\d+)(\+?)")
_USUAL_ISOMERS = {"C2H4": "Ethylene", "C3H6": "Propylene", "C6H6": "Benzene", "C7H8": "Toluene"}
_USUAL_ISOMERS |= {"NC11": "n-Undecane", "NC12": "n-Dodecane"}


class Analysis(NamedTuple):
    substance: Substance
    notes: tuple[str, ...] = ()  # what was split or lumped, in sentences


def plus_fraction(name: str) -> str | None:
    """The usual name of a cut by carbon number, or None: "C6+" for "hexanes plus", "C7" for C7."""
    match = _CUT.fullmatch(re.sub(r"[\s_\-]", "", name).lower())
    if not match or (match[2] and not match[3] and not match[4]):  # plain hexane is a compound
        return None
    return f"C{match[1] or _CARBONS[match[2]]}{'+' if match[4] else ''}"


def read_split(split: Split) -> tuple[float, ...]:
    """The shares of a plus fraction, from "60/30/10" or from numbers, scaled to sum to 1."""
    if split is None:
        return DEFAULT_SPLIT
    try:
        parts = re.split(r"[/:;,]", split) if isinstance(split, str) else split
        shares = [float(part) for part in parts]
    except (TypeError, ValueError):
        shares = []
    total = sum(shares)
    is_whole = 0.98 <= total <= 1.02 or 98 <= total <= 102  # 47/35/17 sums to 99
    if not is_whole or min(shares) < 0 or len(shares) > 5:
        raise InputError(
            f"cannot read '{split}' as the split of C6+. Give the mole percentages of hexane, "
            "heptane, octane and, if any, nonane and decane, which sum to 100: 60/30/10."
        )
    return tuple(share / total for share in shares)


def _without_formula(name: str) -> str:
    """What a chromatograph means by a hydrocarbon's formula: iC4 by iC4H10, the cut C7 by C7H16."""
    text = re.sub(r"[\s_\-]", "", tidy(name))
    match = _ALKANE_FORMULA.fullmatch(text)
    if not match or int(match[3]) != 2 * int(match[2]) + 2:
        return _USUAL_ISOMERS.get(text.upper(), name)
    prefix, carbons, plus = (match[1] or "").lower().replace("iso", "i"), match[2], match[4]
    if carbons in ("4", "5") and not (prefix or plus):
        raise InputError(f"{name} is ambiguous: it has isomers. Write i{name} or n{name}.")
    return f"{prefix}C{carbons}{plus}"


def is_usual_entry(name: str) -> bool:
    """Whether it is a fluid of CoolProp, a cut or a usual abbreviation. No list is searched."""
    is_formula = name.upper() in _USUAL_ISOMERS or _ALKANE_FORMULA.fullmatch(
        re.sub(r"[ _-]", "", name)
    )
    is_listed = identify(name) or plus_fraction(name) or blend(name)
    return bool(is_listed or is_formula or spelled_out(name) != name)


def entry_name(name: str, own: Own | None = None) -> str:
    """One spelling for an entry of an analysis: a component, a cut or a blend.

    A compound that CoolProp lacks keeps the name that it was given.
    """
    if defined := own_named(name, own):
        return defined.name
    name = name if identify(name) else _without_formula(name)
    if known := identify(name):
        return known.name
    if cut := plus_fraction(name):
        return cut
    return name if blend(name) or is_compound_name(name) else find_component(name).name


def shares_of(entry: str, split: Split = None, own: Own | None = None) -> tuple[Shares, str]:
    """The components that an entry stands for, and a sentence if that is an assumption."""
    if known := own_named(entry, own) or identify(entry):
        return {known: 1.0}, ""
    if mixed := blend(entry):
        return {c: x for x, c in mixed.parts}, ""
    cut = plus_fraction(entry)
    if cut is None:
        return {any_component(entry): 1.0}, ""
    lightest, shares = int(cut.strip("C+")), Shares()
    for step, share in enumerate(read_split(split) if "+" in cut else (1.0,)):
        if share:
            alkane = any_component(f"nC{max(min(lightest + step, max(_ALKANES)), lightest)}")
            shares[alkane] = shares.get(alkane, 0.0) + share
    if len(shares) == 1:
        return shares, f"{cut} is counted as {next(iter(shares)).name.lower()}."
    listed = ", ".join(f"{100 * share:.3g} % {c.name.lower()}" for c, share in shares.items())
    return shares, f"{cut} is split into {listed}, by mole."


def molar_mass_of(shares: Shares) -> float:
    return sum(x * component.molar_mass for component, x in shares.items())


def for_models(analysis: Analysis, models: Collection[str]) -> Analysis:
    """The analysis in components that the models have, with a note on each replacement."""
    found = stand_ins(analysis.substance, models)
    if not found:
        return analysis
    notes = (stand_in_note(minor, shares, models) for minor, shares in found.items())
    return Analysis(replaced(analysis.substance, found), (*analysis.notes, *notes))
