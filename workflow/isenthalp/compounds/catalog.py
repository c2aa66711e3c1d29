"""The catalog: the fluids and blends that CoolProp has, found without loading CoolProp."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import combinations

from isenthalp.compounds.formula import is_same_molar_mass
from isenthalp.compounds.names import name_key
from isenthalp.compounds.structure import inchikey_of
from isenthalp.eos.substance import Component, Substance
from isenthalp.eos.tables import read_rows
from isenthalp.errors import InputError, suggestion

# Names of gas analyses, refrigerant tables and ThermoML files that CoolProp lacks.
_MORE_ALIASES = {
    "Methane": ("C1", "R50"),
    "Ethane": ("C2", "R170"),
    "n-Propane": ("C3",),
    "IsoButane": ("i-butane", "iC4", "2-methylpropane"),
    "n-Butane": ("nC4",),
    "Isopentane": ("i-pentane", "iC5", "2-methylbutane"),
    "Neopentane": ("neoC5", "2,2-dimethylpropane"),
    "n-Pentane": ("nC5",),
    "n-Hexane": ("nC6",),
    "n-Heptane": ("nC7",),
    "n-Octane": ("nC8",),
    "n-Nonane": ("nC9",),
    "n-Decane": ("nC10",),
    "Water": ("steam",),
    "Methanol": ("MeOH",),
    "Ethanol": ("EtOH",),
    "R507A": ("R507",),
    "Propylene": ("propene",),
    "Ethylene": ("ethene",),
    "HydrogenSulfide": ("hydrogen sulphide",),
    "Acetone": ("propanone", "2-propanone"),
    "Dichloroethane": ("R150",),
}
# Streams that have no one composition, each with an example of how to write it.
_STREAMS = {
    "lpg": "propane=0.6,n-butane=0.4",
    **dict.fromkeys(("naturalgas", "lng", "cng"), "methane=0.95,ethane=0.04,nitrogen=0.01"),
    "biogas": "methane=0.6,CO2=0.4",
}
SUM_TOLERANCE = 1e-4 + 1e-12  # an analysis rounded to 0.01 % may miss 100 % by this
_REFRIGERANT = re.compile(r"(?:r|h?c?f[ceo]|hc|freon)[ce]?\d{2,4}[a-z\d]{0,5}")
_SAME_TC = 0.01  # how far a typed Tc may be from that of the fluid that it stands for


@cache
def fluid_rows() -> dict[str, dict[str, str]]:
    """The catalog's rows, by CoolProp's name of the fluid."""
    return {row["name"]: row for row in read_rows(__package__, "fluids")}


def aliases(name: str) -> list[str]:
    """The other names of one of CoolProp's fluids."""
    systematic = next(row for row in read_rows(__package__, "fluid_facts") if row["name"] == name)
    listed = f"{fluid_rows()[name]['aliases']}|{systematic['names']}".split("|")
    return list(filter(None, [*listed, *_MORE_ALIASES.get(name, ())]))


@cache
def _index() -> dict[str, Component]:
    index: dict[str, Component] = {}
    for row in fluid_rows().values():
        Tc, pc, rhoc, omega = (float(row[key]) for key in ("Tc", "pc", "rhoc", "omega"))
        component = Component(row["name"], Tc, pc, rhoc, omega, float(row["molar_mass"]))
        for name in filter(None, [row["name"], row["cas"], row["inchikey"], *aliases(row["name"])]):
            index.setdefault(name_key(name), component)
    return index


def identify(name: str) -> Component | None:
    """The catalog's fluid of this name, CAS number or InChIKey."""
    return _index().get(name_key(name))


def is_in_catalog(component: Component) -> bool:
    """False for a fluid that is given by its constants, whatever its name."""
    return identify(component.name) == component


def is_same_fluid(component: Component, substance: Substance) -> bool:
    """Whether the substance is this fluid of the catalog, by its codes or else by its constants."""
    own = substance.components[0]
    if substance.is_mixture:
        return False
    if is_in_catalog(own):
        return own == component
    if own.cas or own.inchi:
        return identify(own.cas or inchikey_of(own.inchi)) == component
    if not is_same_molar_mass(own.molar_mass, component.molar_mass):
        return False
    return not substance.has_critical_point or abs(own.Tc / component.Tc - 1) < _SAME_TC


@cache
def _blends() -> dict[str, dict[str, float]]:
    return {
        name_key(row["name"]): {
            name: float(x) for name, x in (part.split("=") for part in row["fractions"].split("|"))
        }
        for row in read_rows(__package__, "blends")
    }


def blend(name: str) -> Substance | None:
    """The mixture that CoolProp lists under this name, such as R454B or Air.mix, or None.

    Air and four refrigerants also have an equation as one fluid, which `identify` finds.
    """
    parts = _blends().get(name_key(name).removesuffix(".mix"))
    return mixture(parts) if parts else None


@cache
def _pairs() -> set[frozenset[str]]:
    rows = read_rows(__package__, "pairs")
    return {frozenset((row["name"], other)) for row in rows for other in row["partners"].split("|")}


def missing_pairs(substance: Substance) -> list[tuple[str, str]]:
    """The pairs of components that CoolProp cannot mix. With any, there is no `reference`."""
    pairs = combinations((c.name for c in substance.components), 2)
    return [pair for pair in pairs if frozenset(pair) not in _pairs()]


def is_refrigerant_number(name: str) -> bool:
    """Whether the name is one such as R-452A. Numbers that look alike are unrelated fluids."""
    return bool(_REFRIGERANT.fullmatch(name_key(name).removesuffix(".mix")))


def find_component(name: str) -> Component:
    if component := identify(name):
        return component
    if mixed := blend(name):
        raise InputError(f"{name} is a blend, and one fluid is needed here. It is {mixed.name}.")
    if example := _STREAMS.get(name_key(name)):
        raise InputError(f"{name} is a mixture. Give its analysis, as in '{example}'.")
    forms = (identify(f"{name}({form})") for form in "EZ")
    if isomers := [form for form in forms if form and form.name.endswith(")")]:
        known = " and ".join(isomer.name for isomer in isomers)
        raise InputError(f"{name} has an E and a Z isomer. Name one: CoolProp has {known}.")
    if is_refrigerant_number(name):
        raise InputError(
            f"unknown fluid '{name}': CoolProp has no refrigerant of that number. If it is a "
            "blend, give its components, as in 'R32=68.9 mass%,R1234yf=31.1 mass%'. In a config, "
            "any other fluid needs `constants`."
        )
    names = (known for known in (*_index(), *_blends()) if not is_refrigerant_number(known))
    raise InputError(
        f"unknown fluid '{name}'.{suggestion(name_key(name), names)} Give a name or CAS number "
        "that CoolProp or the chemicals package knows; in a config, any other fluid needs "
        "`constants: {smiles: ...}`, `{formula: ...}` or `{molar_mass: ...}`."
    )


def check_sum(total: float, normalise: bool) -> None:
    """Refuse fractions that do not sum to 1, unless they are to be normalised."""
    if total == 0 or (abs(total - 1) > SUM_TOLERANCE and not normalise):
        remedy = "Correct them, or ask to normalise them (`normalise: true`, or --normalise)."
        if 90 < total < 110:
            remedy = "If they are percentages, write 96 mol% or 96 mass%."
        raise InputError(f"the fractions sum to {total:.6g} ({100 * total:.6g} %), not 1. {remedy}")


def mixture(
    amounts: Mapping[str, float], by_mass: bool = False, normalise: bool = False
) -> Substance:
    """A substance from fractions that sum to 1. The order of the components does not matter."""
    parts: dict[Component, float] = {}
    for name, amount in amounts.items():
        component = find_component(name)
        if component in parts:
            raise InputError(f"{component.name} is given twice, once as '{name}'. Keep one.")
        if not 0 <= amount < float("inf"):
            raise InputError(f"the fraction of {name} is {amount}; it must be zero or more.")
        parts[component] = amount
    check_sum(sum(parts.values()), normalise)
    return substance_of({c: x / c.molar_mass if by_mass else x for c, x in parts.items()})


def substance_of(moles: Mapping[Component, float]) -> Substance:
    """The substance of these amounts, without the components of which there is none."""
    components = tuple(sorted((c for c in moles if moles[c] > 0), key=lambda c: c.name))
    total = sum(moles[c] for c in components)
    return Substance(components, tuple(moles[c] / total for c in components))
