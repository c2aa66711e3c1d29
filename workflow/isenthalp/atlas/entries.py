"""Translate between a compound's identity and its entry in the config."""

from dataclasses import replace

from isenthalp.atlas.config_text import Settings
from isenthalp.atlas.ledger import Identity
from isenthalp.atlas.paths import DATA
from isenthalp.compounds.catalog import identify
from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.identity import Compound, named
from isenthalp.compounds.structure import formula_of, read_structure, standard_inchi
from isenthalp.config.schema import Constants, FluidSection
from isenthalp.errors import InputError


def identity_in_config(key: str, section: FluidSection) -> Identity | None:
    """Return the compound of an entry, or None if it is a mixture."""
    label = section.substance or key
    given = section.constants or Constants()
    compound = named(label, given.formula or "")
    if section.composition or ("=" in label and not compound.inchi):
        return None
    if inchi := standard_inchi(text) if (text := given.inchi or given.smiles) else "":
        compound = replace(Compound.of_structure(inchi, compound.names), cas=compound.cas)
    return Identity.of_compound(compound)


def _structure(identity: Identity) -> Settings | None:
    """Return its InChI, unless a build would refuse that, or find another formula in it."""
    try:
        formula = formula_of(read_structure(identity.inchi, "InChI")) if identity.inchi else ""
        is_usable = formula and formula_atoms(formula) == formula_atoms(identity.formula)
    except InputError:
        return None
    return {"formula": identity.formula, "inchi": identity.inchi} if is_usable else None


def entry_for(key: str, identity: Identity, fractions: list[float]) -> Settings:
    """Return the least that the config must say of the fluid. With a formula, it loads quickly."""
    if identity.is_mixture:
        parts = zip(identity.catalog, fractions, strict=True)
        return {
            "composition": {name: x for name, x in parts if x},
            "data": [f"{DATA.as_posix()}/{key}"],
        }
    if identity.catalog:
        is_its_name = (known := identify(key)) and known.name == identity.catalog[0]
        return {} if is_its_name else {"substance": identity.catalog[0]}
    constants: Settings = {"constants": _structure(identity) or {"formula": identity.formula}}
    return {"substance": identity.cas, **constants} if identity.cas else constants
