"""The identity of a compound, and how a name, a code or a structure leads to it.

Codes (InChIKey, CAS number) prevail over names. A name counts only if it is a listed synonym of one
compound alone, and if that compound has the stated formula. A formula alone never identifies a
compound, since isomers share one.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any, Self

from isenthalp.compounds import lists, structure
from isenthalp.compounds.catalog import aliases, fluid_rows, identify, is_in_catalog, is_same_fluid
from isenthalp.compounds.formula import formula_mass, is_same_molar_mass
from isenthalp.compounds.names import name_key
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.typeset import tidy

_CAS_NUMBER = re.compile(r"(?i)(?:CAS(?:[ -]?(?:RN|No\.?))?[ :]*)?(\d{2,7}-\d\d-\d)")
_INCHIKEY = re.compile(r"(?i)(?:InChIKey=)?([A-Z]{14}-[A-Z]{8}[SN]A-[A-Z])")
_STEREO = re.compile(r"\b(?:cis|trans|meso|endo|exo|[dl](?=-))\b|\((?:\d*[ezrs],?)+\)|\([-+]\)")
_LOCANTS = re.compile(r"\b(?:\d+(?:,\d+)*|[omp]|sec|tert)-")


def _is_same_stereoisomer(name: str, entry: lists.Entry) -> bool:
    """PubChem lists the names of stereoisomers under their parent too, and the reverse."""
    if name_key(name) == name_key(entry.name):
        return True
    return bool(_STEREO.search(name.lower())) == bool(re.search("/[bt]", entry.inchi))


@cache
def _by_name_key(formula: str) -> dict[str, list[lists.Entry]]:
    """Return the compounds of a formula by their synonyms.

    A name without its locants is entered too, so that "butanol" is seen to fit several.
    """
    index, bare = defaultdict(list), defaultdict(list)
    for entry in lists.isomers(formula):
        for name in set(map(name_key, entry.synonyms)):
            index[name].append(entry)
        bare[name_key(_LOCANTS.sub("", entry.name))].append(entry)
    return {name: entries + bare.get(name, []) for name, entries in index.items()}


def _entry_of(name: str, formula: str) -> lists.Entry | None:
    """Among the isomers of one formula, an abbreviation or a trade name is unambiguous too."""
    found = [entry] if (entry := lists.by_name(name)) else []
    if formula and not (entry and entry.formula == formula and _is_same_stereoisomer(name, entry)):
        found = _by_name_key(formula).get(name_key(name)) or found
    found = [entry for entry in found if _is_same_stereoisomer(name, entry)]
    is_one = len({entry.inchikey for entry in found}) == 1
    return found[0] if is_one and not lists.is_too_loose(name, found[0]) else None


@dataclass(frozen=True)
class Compound:
    """A compound, as far as a file or a user describes it. `completed` adds what follows."""

    names: tuple[str, ...]  # its name, and then its synonyms
    formula: str = ""
    cas: str = ""
    inchikey: str = ""
    inchi: str = ""
    smiles: str = ""

    @classmethod
    def of_catalog(cls, name: str) -> Self:
        """The fluid that has this name in CoolProp. A blend has no formula and no codes."""
        row = fluid_rows()[name]
        cas = row["cas"] if _CAS_NUMBER.fullmatch(row["cas"]) else ""
        names = tuple(dict.fromkeys([name, *aliases(name)]))
        return cls(names, row["formula"], cas, row["inchikey"], row["inchi"], row["smiles"])

    @classmethod
    def of_structure(cls, inchi: str, names: tuple[str, ...] = ()) -> Self:
        key, smiles = structure.inchikey_of(inchi), structure.smiles_of(inchi)
        return cls(names, structure.formula_of(inchi), "", key, inchi, smiles)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        return replace(cls(**record), names=tuple(record["names"]))

    @property
    def name(self) -> str:
        return (*self.names, self.cas or self.inchikey or self.formula or "an unnamed compound")[0]

    @property
    def is_salt(self) -> bool:
        """False too if its structure is unknown."""
        return structure.is_salt(self.inchi)

    @cached_property
    def molar_mass(self) -> float | None:
        """By its formula, in kg/mol."""
        try:
            return formula_mass(self.formula)
        except InputError:
            return None

    def _fits_formula(self, molar_mass: float) -> bool:
        return not self.molar_mass or is_same_molar_mass(molar_mass, self.molar_mass)

    @cached_property
    def _structure_key(self) -> str:
        return self.inchikey or (self.inchi and structure.inchikey_of(self.inchi))

    @cached_property
    def _codes(self) -> list[str]:
        return list(filter(None, [self._structure_key, self.cas]))

    @cached_property
    def record(self) -> lists.Entry | None:
        """Its entry in the lists of the chemicals package, if exactly one fits."""
        if self._codes:
            found = [lists.by_code(code) for code in self._codes]
            if self.cas and self.formula and not any(found):  # a number that was superseded
                found = [_entry_of(self.cas, self.formula)]
        else:
            found = [_entry_of(name, self.formula) for name in self.names]
        entries = {e.inchikey: e for e in found if e and self._fits_formula(e.molar_mass)}
        return next(iter(entries.values())) if len(entries) == 1 else None

    @cached_property
    def known(self) -> Component | None:
        """The fluid of the catalog that it is. An unknown code settles that it is none."""
        found = set(filter(None, map(identify, self._codes or self.names)))
        if not (found or self._codes) and self.record:
            found = set(filter(None, [identify(self.record.cas)]))
        found = {component for component in found if self._fits_formula(component.molar_mass)}
        return found.pop() if len(found) == 1 else None

    @property
    def registry_number(self) -> str:
        return self.record.cas if self.record else self.cas

    def completed(self) -> "Compound":
        """With the names, formula and codes that the catalog, the lists and its structure add."""
        if self.known:
            other = Compound.of_catalog(self.known.name)
        elif entry := self.record:
            names = entry.name, *filter(None, entry.synonyms[:1])
            other = Compound(names, entry.formula, entry.cas, entry.inchikey, entry.inchi)
        else:
            other = Compound(())
        inchi = self.inchi or other.inchi
        return Compound(
            tuple(dict.fromkeys(self.names + other.names)),
            (self.formula if self.molar_mass else other.formula)
            or (inchi and structure.formula_of(inchi)),
            other.cas or self.cas,
            self._structure_key or other.inchikey,
            inchi,
            self.smiles or other.smiles or (inchi and structure.smiles_of(inchi)),
        )

    @cached_property
    def component(self) -> Component | None:
        """The catalog's; else one with no critical point, if its molar mass can be told."""
        if self.known:
            return self.known
        formula = self.formula if self.molar_mass else self.completed().formula
        if not formula:
            return None
        name = self.record.name if self.inchi and self.record and not self.names else self.name
        part = Component.without_critical_point(
            name, formula_mass(formula), formula, self.registry_number
        )
        return replace(part, inchi=self.inchi)

    def is_named_as(self, own: Component) -> bool:
        """Whether its name, code or structure says that it is this component."""
        if self.known:
            return is_same_fluid(self.known, Substance((own,)))
        if is_in_catalog(own) or not self._fits_formula(own.molar_mass):
            return False
        if own.inchi and self._structure_key:
            return self._structure_key == structure.inchikey_of(own.inchi)
        if name_key(own.name) in map(name_key, self.names):
            return True
        number = _registry_number(own)
        return bool(number) and number in (self.cas, self.registry_number)

    def may_be(self, own: Component) -> bool:
        """Whether nothing says that it is another compound than this component."""
        if self.known or not self._fits_formula(own.molar_mass):
            return False
        if self.record and not is_same_molar_mass(self.record.molar_mass, own.molar_mass):
            return False
        if is_in_catalog(own):
            return not self.registry_number
        if own.inchi and self._structure_key:
            return self._structure_key.startswith(
                structure.inchikey_of(own.inchi)[: lists.SKELETON]
            )
        number = _registry_number(own)
        return not (number and self.registry_number) or number == self.registry_number


def _registry_number(component: Component) -> str:
    return named(component.cas or component.inchi or component.name).registry_number


def _may_be_smiles(text: str) -> bool:
    """CO and NO are formulas as well. A SMILES repeats an element, or has a bond or a branch."""
    symbols = re.findall(r"Cl|Br|[A-Z]", text)
    if len(symbols) == len(set(symbols)) and "".join(symbols) == re.sub(r"\d", "", text):
        return False
    # Outside its brackets a SMILES has few letters, so RDKit need not be loaded for a name.
    return bool(re.fullmatch(r"(?:\[[^]]+\]|Cl|Br|[BCNOPSFIbcnops\d()=#.\-/\\%:])+", text))


@lru_cache(maxsize=2**14)
def named(label: str, formula: str = "") -> Compound:
    """Return what a name, CAS number, InChIKey, InChI or SMILES itself says of a compound."""
    text = tidy(label)
    if number := _CAS_NUMBER.fullmatch(text):
        return Compound((), formula, number[1].lstrip("0"))
    if key := _INCHIKEY.fullmatch(text):
        return Compound((), formula, inchikey=key[1].upper())
    is_structure = structure.is_inchi(text) or (_may_be_smiles(text) and not identify(text))
    if is_structure and (inchi := structure.standard_inchi(text)):
        compound = Compound.of_structure(inchi)
        return replace(compound, formula=formula or compound.formula)
    return Compound((label,), formula)


def resolve(identifier: str, formula: str = "") -> Compound | None:
    """Return all that is known of the compound with this name, code or structure.

    None if it identifies no single compound. A formula helps to tell what a loose name means.
    """
    compound = named(identifier, formula)
    return compound.completed() if compound.known or compound.record or compound.inchi else None


def names_of(component: Component) -> list[str]:
    """The names, formula and CAS number by which a reader may search for it."""
    is_listed = component.name in fluid_rows() and not component.formula
    own = Compound.of_catalog(component.name) if is_listed else Compound(())
    names = (component.name, component.formula, component.cas, own.formula, own.cas, *own.names)
    return list(dict.fromkeys(filter(None, names)))
