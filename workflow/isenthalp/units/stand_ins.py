"""What stands in for a minor component that a multi-fluid model lacks."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from math import log

from isenthalp.compounds.catalog import blend, find_component, missing_pairs, substance_of
from isenthalp.eos.gerg2008 import COMPONENTS as NATURAL_GAS_COMPONENTS
from isenthalp.eos.model import Model
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Component, Substance
from isenthalp.eos.water import joins_water
from isenthalp.fluids.components import is_unlisted, plain_name

Shares = dict[Component, float]  # mole fractions

# A minor hydrocarbon is counted as an alkane with as many carbons.
_ALKANE_FOR = {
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
_COUNTED_AS = {minor: alkane for alkane, minors in _ALKANE_FOR.items() for minor in minors}
# The mole fractions, in all, beyond which stand-ins would make it another gas: for hydrocarbons;
# for other traces; and for those that may condense where their stand-in does not, and whose heat
# would then warm a gas by about 0.3 K.
_MOST_HYDROCARBONS = 0.005
_MOST_TRACES = 1e-3
_MOST_CONDENSING = 2e-4
_ALIKE = 0.1  # in ln Tc


def _restricted(names: Collection[str]) -> list[Model]:
    """Those of the models that take only some components. A config's `auto` is no model."""
    models = (MODELS[name] for name in names if name in MODELS)
    return [model for model in models if model.library or model.components]


def _lacking(components: Collection[Component], models: Collection[str]) -> set[str]:
    """The components that stand in the way of one of the models."""
    names: set[str] = set()
    for model in _restricted(models):
        if model.components:
            names |= {c.name for c in components if c.name not in model.components}
        if model.library:
            names |= {c.name for c in components if is_unlisted(c)}
            names.update(*missing_pairs(Substance(tuple(components))))
    return names


def replaced(substance: Substance, found: Mapping[Component, Shares]) -> Substance:
    """The substance with these stand-ins. It remembers what was written, unless that is a blend."""
    moles: Shares = {}
    for x, component in substance.parts:
        for other, share in found.get(component, {component: 1.0}).items():
            moles[other] = moles.get(other, 0.0) + x * share
    is_exact = all(len(shares) > 1 for shares in found.values())
    written = None if is_exact else substance
    return replace(substance_of(moles), options=substance.options, written=written)


def _for_traces(substance: Substance, models: Collection[str]) -> dict[Component, Shares]:
    """For each component that the more plentiful ones rule out, the nearest in volatility."""
    kept: list[Component] = []
    traces: list[Component] = []
    for _, component in sorted(substance.parts, key=lambda part: -part[0]):
        (traces if _lacking([*kept, component], models) else kept).append(component)
    water, found = find_component("Water"), {}
    for trace in traces if kept and substance.has_critical_point else []:
        others = [c for c in map(find_component, NATURAL_GAS_COMPONENTS) if c not in kept]
        usable = [*kept, *(c for c in others if c != water and not _lacking([*kept, c], models))]
        nearest = min(usable, key=lambda c: (c == water, abs(log(c.Tc / trace.Tc))))
        nearest = water if joins_water(trace) and water in kept else nearest
        found[trace], kept = {nearest: 1.0}, list(dict.fromkeys([*kept, nearest]))
    return found


def allowance(found: Mapping[Component, Shares]) -> list[tuple[list[Component], float]]:
    """Groups of the components that are stood in for, each with its highest mole fraction."""
    single = {minor: next(iter(shares)) for minor, shares in found.items() if len(shares) == 1}
    traces = [minor for minor, other in single.items() if _COUNTED_AS.get(minor.name) != other.name]
    condensing = [
        trace
        for trace in traces
        if log(trace.Tc / single[trace].Tc) > _ALIKE or "Water" in (trace.name, single[trace].name)
    ]
    return [
        (list(single), _MOST_HYDROCARBONS),
        (traces, _MOST_TRACES),
        (condensing, _MOST_CONDENSING),
    ]


def stand_ins(substance: Substance, models: Collection[str]) -> dict[Component, Shares]:
    """What replaces each component that one of the models lacks; nothing, if that cannot help.

    A blend that is one component, such as air, becomes its own components.
    """
    lacking, found = _lacking(substance.components, models), dict[Component, Shares]()
    if not lacking:
        return found
    amounts = {component: x for x, component in substance.parts}
    for component in (c for c in substance.components if c.name in lacking):
        if mixed := blend(component.name):
            found[component] = {part: x for x, part in mixed.parts}
        elif component.name in _COUNTED_AS and amounts[component] <= _MOST_HYDROCARBONS:
            found[component] = {find_component(_COUNTED_AS[component.name]): 1.0}
    found |= _for_traces(replaced(substance, found), models)
    if not found.keys() <= amounts.keys() or _lacking(
        replaced(substance, found).components, models
    ):
        return {}
    if any(sum(amounts[c] for c in group) > most for group, most in allowance(found)):
        return {}
    return dict(sorted(found.items(), key=lambda item: item[0].name))


def stand_in_note(minor: Component, shares: Shares, models: Collection[str]) -> str:
    parts = [f"{100 * x:.4g} mol% {c.name}" if x < 1 else plain_name(c) for c, x in shares.items()]
    lacking = " or ".join(model.name for model in _restricted(models))
    return (
        f"{minor.name} is counted as {', '.join(parts)}, since {lacking} has no parameters for it "
        "here."
    )
