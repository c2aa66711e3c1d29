"""Translate between a compound's identity and its entry in the config."""

from dataclasses import replace

from isenthalp.atlas.config_text import Settings
from isenthalp.atlas.ledger import Identity
from isenthalp.atlas.paths import DATA
from isenthalp.compounds.catalog import blend, identify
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
    structure = _structure(identity)
    constants: Settings = {"constants": structure or {"formula": identity.formula}}
    # A key is a name without its brackets, and may be cut short. Beside a structure, the whole name
    # is only a label, unless it would be read as one of the catalog's fluids.
    name = identity.name
    is_label = structure and name != key and not ("=" in name or identify(name) or blend(name))
    substance = identity.cas or (name if is_label and named(name).names else "")
    return {"substance": substance, **constants} if substance else constants
