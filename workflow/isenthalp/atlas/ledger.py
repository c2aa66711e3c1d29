"""What earlier runs of `init --from` took into a study.

With it, a file is read once, a compound keeps its key, and what the user deleted stays deleted.
"""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import Self

from pydantic import BaseModel

from isenthalp.atlas.collect import FoundSet, LeftOut
from isenthalp.atlas.paths import LEDGER
from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.identity import Compound
from isenthalp.compounds.names import name_key, spelt_out
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.formats.files import is_reserved_on_windows, replacing

_LONGEST_KEY = 70  # characters, so that the paths of results stay within Windows' limit


class Identity(BaseModel):
    """A compound, or the components of a mixture."""

    name: str
    catalog: list[str] = []  # the catalog's names
    formula: str = ""
    cas: str = ""
    inchikey: str = ""
    inchi: str = ""  # only if a file or the config gave it
    spellings: list[str] = []

    @classmethod
    def of_compound(cls, compound: Compound) -> Self:
        # "ethane, 1,2-dibromo-" and "NMP" make poor keys.
        is_poor = ", " in compound.name or re.fullmatch(r"[\dA-Z,-]+", compound.name)
        if known := compound.known:
            return cls(name=known.name if is_poor else compound.name, catalog=[known.name])
        record, component = compound.record, compound.component
        return cls(
            name=record.name if record and is_poor else compound.name,
            formula=component.formula if component else "",
            cas=compound.registry_number,
            inchikey=compound.inchikey or (record.inchikey if record else ""),
            inchi=compound.inchi,
            spellings=[name_key(name) for name in compound.names],
        )

    @classmethod
    def of_mixture(cls, substance: Substance) -> Self:
        names = sorted(component.name for component in substance.components)
        return cls(name=" + ".join(names), catalog=names)

    @classmethod
    def of(cls, found: FoundSet) -> Self:
        return (
            cls.of_compound(found.compound) if found.compound else cls.of_mixture(found.substance)
        )

    @property
    def is_mixture(self) -> bool:
        return len(self.catalog) > 1

    def is_same(self, other: "Identity") -> bool:
        """A code that both have decides. Without one, a name and the formula must both agree."""
        if self.catalog or other.catalog:
            return self.catalog == other.catalog
        for own, others in ((self.cas, other.cas), (self.inchikey, other.inchikey)):
            if own and others:
                return own == others
        if set(self.spellings).isdisjoint(other.spellings):
            return False
        formulas = [formula_atoms(formula) for formula in (self.formula, other.formula) if formula]
        return all(atoms == formulas[0] for atoms in formulas)

    def learn(self, other: "Identity") -> None:
        self.cas, self.inchikey = self.cas or other.cas, self.inchikey or other.inchikey
        self.inchi = self.inchi or other.inchi
        self.spellings = list(dict.fromkeys(self.spellings + other.spellings))


class Identities:
    """Finds the keys of the fluids that have an identity, without trying them all."""

    def __init__(self, identities: Mapping[str, Identity]) -> None:
        self._identities: dict[str, tuple[int, Identity]] = {}
        self._keys = defaultdict[str, set[str]](set)
        for key, identity in identities.items():
            self.add(key, identity)

    @staticmethod
    def _marks(identity: Identity) -> list[str]:
        """Two identities that are the same share at least one of these."""
        marks = "|".join(identity.catalog), identity.cas, identity.inchikey, *identity.spellings
        return list(filter(None, marks))

    def add(self, key: str, identity: Identity) -> None:
        self._identities.setdefault(key, (len(self._identities), identity))
        for mark in self._marks(identity):
            self._keys[mark].add(key)

    def keys_of(self, identity: Identity) -> list[str]:
        """In the order in which they were added."""
        keys = {key for mark in self._marks(identity) for key in self._keys.get(mark, ())}
        same = (key for key in keys if self._identities[key][1].is_same(identity))
        return sorted(same, key=lambda key: self._identities[key][0])


class Fluid(BaseModel):
    identity: Identity
    offered: list[list[float]] = []  # the compositions put in the config; [1] for a compound


class Coverage(BaseModel):
    """What a set holds at one composition."""

    fractions: list[float]
    points: int  # at a T and p
    temperatures: list[int]  # of its densities, to the nearest kelvin


class StoredSet(BaseModel):
    fluid: str  # its key in `Ledger.fluids`
    file: str
    sha256: str  # as it was written, to tell whether the user has edited it
    fingerprint: str  # of its numbers
    coverage: list[Coverage]


class SourceFile(BaseModel):
    sha256: str
    mixtures: bool
    sets: list[StoredSet] = []
    left_out: list[LeftOut] = []


class Ledger(BaseModel):
    fluids: dict[str, Fluid] = {}
    sources: dict[str, SourceFile] = {}  # by path, from the study

    @classmethod
    def read(cls, study: Path) -> Self:
        path = study / LEDGER
        try:
            return cls.model_validate_json(path.read_bytes()) if path.exists() else cls()
        except ValueError:
            raise InputError(
                f"{path} is damaged. Restore it; or delete it, and name all the files again."
            ) from None

    def write(self, study: Path) -> None:
        text = json.dumps(self.model_dump(exclude_defaults=True), ensure_ascii=False, indent=1)
        with replacing(study / LEDGER) as draft:
            draft.write_text(f"{text}\n", encoding="utf-8")

    @cached_property
    def _index(self) -> Identities:
        return Identities({key: fluid.identity for key, fluid in self.fluids.items()})

    def key_of(self, identity: Identity, is_taken: Callable[[str], bool]) -> str:
        """Return the fluid's key. A new fluid gets one in lower case that is not taken."""
        if keys := self._index.keys_of(identity):
            key = keys[0]
            self.fluids[key].identity.learn(identity)
        else:
            key = unused_name(folder_name(identity.name), lambda k: k in self.fluids or is_taken(k))
            self.fluids[key] = Fluid(identity=identity)
        self._index.add(key, self.fluids[key].identity)
        return key


def folder_name(name: str) -> str:
    """Return a name in lower case that needs no quotes in a shell or in YAML."""
    name = spelt_out(name).replace(" + ", "+")
    name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    name = re.sub(r"[^a-z0-9,+]+", "-", name.replace("'", "").replace(", ", " "))[
        :_LONGEST_KEY
    ].strip("-,+")
    is_usable = re.search("[a-z]", name) and not is_reserved_on_windows(name)
    return name if is_usable else f"compound-{name}".rstrip("-")


def unused_name(name: str, is_taken: Callable[[str], bool]) -> str:
    """Return the name, with a number after it if need be. `is_taken` is asked in lower case."""
    names = chain([name], (f"{name}-{n}" for n in count(2)))
    return next(candidate for candidate in names if not is_taken(candidate.casefold()))
