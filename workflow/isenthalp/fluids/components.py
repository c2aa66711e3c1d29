"""Any compound as a component of a mixture: one of CoolProp's, a listed one, or a user's own."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from isenthalp.compounds.catalog import find_component, identify
from isenthalp.compounds.identity import named
from isenthalp.compounds.names import name_key
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.fluid import Fluid

Own = Mapping[str, Component]  # components that a user defined, by their names

# What a gas plant writes. The lists lack these, or have another compound under them.
_SHORT_NAMES = {
    "MEG": "ethylene glycol",
    "DEG": "diethylene glycol",
    "TEG": "triethylene glycol",
    "MEA": "ethanolamine",
    "DEA": "diethanolamine",
    "MDEA": "methyldiethanolamine",
    "NO": "nitric oxide",
    "NO2": "nitrogen dioxide",
    "HCN": "hydrogen cyanide",
}
_LONG_ALKANE = re.compile(r"(?i)n?-?C(1[1-9]|[23]\d)")
_CARBON, _HYDROGEN = 12.011e-3, 1.008e-3  # kg/mol


def spelled_out(name: str) -> str:
    """The name or SMILES that "MEG" or "nC16" stands for. Any other name is kept."""
    if alkane := _LONG_ALKANE.fullmatch(name.strip()):
        return "C" * int(alkane[1])
    # "No" heads a column of row numbers.
    return _SHORT_NAMES.get(name.strip() if len(name.strip()) < 3 else name.strip().upper(), name)


def plain_name(component: Component) -> str:
    """As "carbon dioxide" for CoolProp's CarbonDioxide. A code such as R32 is kept."""
    name = re.sub(r"(?<!Iso)(?<!Cyclo)(?<=[a-z])(?=[A-Z])", " ", component.name)
    return name.lower() if re.search("[a-z]{3}", name) else name


def is_compound_name(name: str) -> bool:
    compound = named(spelled_out(name))
    return bool(compound.known or compound.record or compound.inchi)


def is_unlisted(component: Component) -> bool:
    """Whether CoolProp lacks it. Only such a component of a mixture carries its formula."""
    return bool(component.formula)


@lru_cache(maxsize=256)
def _looked_up(name: str, given: Given) -> Fluid:
    from isenthalp.fluids.unlisted import unlisted_fluid  # its tables take seconds to load

    compound = named(name)
    label = compound.record.name if compound.record and given == Given() else name
    return unlisted_fluid(unlisted_substance(label, name, given), name, given)


def own_component(name: str, given: Given) -> Component:
    """A component from its constants. What is not given is looked up, if the name tells how.

    One of unknown formula is taken for a cut of petroleum, with about two hydrogens a carbon.
    """
    if known := identify(name):
        raise InputError(
            f"'{name}' is {known.name}, whose constants are known. Choose another name."
        )
    if not (
        given.molar_mass or given.formula or given.smiles or given.inchi or is_compound_name(name)
    ):
        raise InputError(f"{name} needs its molar_mass, Tc, pc and omega.")
    (component,) = _looked_up(name, given).substance.components
    if component.formula:
        return component
    carbons = max(round(component.molar_mass / (_CARBON + 2 * _HYDROGEN)), 1)
    return replace(component, formula=f"C{carbons}H{2 * carbons}")


def own_named(name: str, own: Own | None) -> Component | None:
    return next((c for key, c in (own or {}).items() if name_key(key) == name_key(name)), None)


def any_component(name: str, own: Own | None = None) -> Component:
    """The component of this name, code or structure. Its critical point may be unknown."""
    if component := own_named(name, own) or identify(name):
        return component
    if not is_compound_name(name):
        return find_component(name)  # which raises, and suggests a spelling
    compound = named(spelled_out(name))
    if compound.known:
        return compound.known
    return _looked_up(compound.registry_number or spelled_out(name), Given()).substance.components[
        0
    ]


@lru_cache(maxsize=256)
def component_fluid(component: Component) -> Fluid:
    """The pure fluid of a component that CoolProp lacks."""
    if not Substance((component,)).has_critical_point:
        raise InputError(
            f"no critical point is known for {component.name}, and a mixture's model needs one. "
            "Give its Tc, pc and omega as constants."
        )
    listed = _looked_up(component.cas or component.inchi, Given()) if component.inchi else None
    if listed and listed.substance.components == (component,):
        return listed
    from isenthalp.fluids.unlisted import unlisted_fluid

    given = Given(Tc=component.Tc, pc=component.pc, omega=component.omega)
    return unlisted_fluid(Substance((component,)), component.name, given)
