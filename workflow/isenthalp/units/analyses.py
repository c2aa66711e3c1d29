"""Turn the entries of a gas analysis into components, and say what was split or lumped."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from isenthalp.compounds.catalog import blend, find_component, identify, missing_pairs, mixture
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.typeset import tidy

Shares = dict[str, float]  # mole fractions, by the catalogue's name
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
_CUT = re.compile(rf"(?:c(10|[4-9])|({'|'.join(_CARBONS)})(s?))(\+|plus|andheavier)?")
_ALKANE_FORMULA = re.compile(r"(?i)(n|i|iso|neo)?C(\d+)H(\d+)(\+?)")
_USUAL_ISOMERS = {"C2H4": "Ethylene", "C3H6": "Propylene", "C6H6": "Benzene", "C7H8": "Toluene"}
_USUAL_ISOMERS |= {"NC11": "n-Undecane", "NC12": "n-Dodecane"}
# What stands in for a minor hydrocarbon that a model lacks: an alkane with as many carbons.
_STAND_INS = {
    "Ethane": ("Ethylene",),
    "n-Propane": ("Propylene", "CycloPropane"),
    "IsoButane": ("IsoButene",),
    "n-Butane": ("1-Butene", "cis-2-Butene", "trans-2-Butene"),
    "Isopentane": ("Neopentane",),
    "n-Pentane": ("Cyclopentane",),
    "n-Hexane": ("Isohexane", "CycloHexane", "Benzene"),
    "n-Heptane": ("Toluene",),
    "n-Octane": ("EthylBenzene", "m-Xylene", "o-Xylene", "p-Xylene"),
    "n-Decane": ("n-Undecane", "n-Dodecane"),
}
_COUNTED_AS = {minor: alkane for alkane, minors in _STAND_INS.items() for minor in minors}
MOST_LUMPED = 0.005  # mole fraction, in all: more would make it another gas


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


def entry_name(name: str) -> str:
    """One spelling for an entry of an analysis: a component, a cut or a blend."""
    name = name if identify(name) else _without_formula(name)
    if known := identify(name):
        return known.name
    return plus_fraction(name) or (name if blend(name) else find_component(name).name)


def shares_of(entry: str, split: Split = None) -> tuple[Shares, str]:
    """The components that an entry stands for, and a sentence if that is an assumption."""
    if known := identify(entry):
        return {known.name: 1.0}, ""
    if mixed := blend(entry):
        return {c.name: x for x, c in mixed.parts}, ""
    cut = plus_fraction(entry)
    if cut is None:
        return {find_component(entry).name: 1.0}, ""
    lightest, shares = int(cut.strip("C+")), Shares()
    for step, share in enumerate(read_split(split) if "+" in cut else (1.0,)):
        if share:
            name = _ALKANES[min(lightest + step, max(_ALKANES))]
            shares[name] = shares.get(name, 0.0) + share
    if len(shares) == 1:
        return shares, f"{cut} is counted as {next(iter(shares)).lower()}."
    listed = ", ".join(f"{100 * share:.3g} % {name.lower()}" for name, share in shares.items())
    return shares, f"{cut} is split into {listed}, by mole."


def molar_mass_of(shares: Shares) -> float:
    return sum(x * find_component(name).molar_mass for name, x in shares.items())


def _lacking(substance: Substance, model: str) -> set[str]:
    """The components that stand in the way of a model."""
    if model.startswith("gerg2008"):
        from isenthalp.eos.gerg2008 import COMPONENTS

        return {c.name for c in substance.components if c.name not in COMPONENTS}
    if model == "reference":
        return {name for pair in missing_pairs(substance) for name in pair}
    return set()


def _replaced(substance: Substance, replacement: Callable[[str], Shares | None]) -> Substance:
    moles: Shares = {}
    for x, component in substance.parts:
        for name, share in (replacement(component.name) or {component.name: 1.0}).items():
            moles[name] = moles.get(name, 0.0) + x * share
    return replace(mixture(moles), options=substance.options)


def stand_ins(substance: Substance, models: Collection[str]) -> dict[str, Shares]:
    """What replaces each component that one of the models lacks; nothing, if that cannot help.

    A blend that is one component, such as air, becomes its own components. Minor hydrocarbons are
    counted as alkanes.
    """
    lacking = set().union(*(_lacking(substance, model) for model in models))
    found = {name: {c.name: x for x, c in b.parts} for name in lacking if (b := blend(name))}
    minor = [(x, c.name) for x, c in substance.parts if c.name in lacking & set(_COUNTED_AS)]
    if sum(x for x, _ in minor) <= MOST_LUMPED:
        found |= {name: {_COUNTED_AS[name]: 1.0} for _, name in minor}
    if found and any(_lacking(_replaced(substance, found.get), model) for model in models):
        return {}
    return dict(sorted(found.items()))


def stand_in_note(name: str, shares: Shares, models: Collection[str]) -> str:
    parts = [f"{100 * x:.4g} mol% {part}" if x < 1 else part.lower() for part, x in shares.items()]
    lacking = " or ".join(m for m in models if m == "reference" or m.startswith("gerg2008"))
    return (
        f"{name} is counted as {', '.join(parts)}, since {lacking} has no parameters for it here."
    )


def for_models(analysis: Analysis, models: Collection[str]) -> Analysis:
    """The analysis in components that the models have, with a note on each replacement."""
    found = stand_ins(analysis.substance, models)
    if not found:
        return analysis
    notes = (stand_in_note(name, shares, models) for name, shares in found.items())
    return Analysis(_replaced(analysis.substance, found.get), (*analysis.notes, *notes))
