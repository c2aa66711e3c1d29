"""A compound's structure, read with RDKit. That is imported only when a structure is read.

A structure is kept as its standard InChI, so that all SMILES of a compound give the same numbers.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from isenthalp.errors import InputError

Molecule = Any  # RDKit's Mol
_LONGEST = 5000  # characters: ten times the InChI of a triglyceride
_SMILES = re.compile(r"[A-Za-z\[][A-Za-z\d@+\-\[\]()\\/%=#.:]*")
# An InChI leaves open whether an amide's hydrogen is on N or on O, and RDKit then puts it on O.
_IMIDIC_ACID = "[O,S;X2H1]-[CX3]=[NX2]"


@contextmanager
def _rdkit() -> Iterator[Any]:
    """Its module Chem, which would otherwise print each remark on a structure."""
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        yield Chem


def is_inchi(text: str) -> bool:
    return bool(re.match(r"(?i)inchi=|1S/", text.strip()))


def _with_prefix(inchi: str) -> str:
    return "InChI=" + re.sub(r"(?i)^inchi=|\s", "", inchi.strip())


@lru_cache(maxsize=1024)
def molecule(inchi: str) -> Molecule | None:
    """RDKit's molecule, which callers must not change. None if RDKit cannot read the InChI."""
    with _rdkit() as Chem:
        read = Chem.MolFromInchi(_with_prefix(inchi)) if 0 < len(inchi) < _LONGEST else None
        if read is None:
            return None
        while match := read.GetSubstructMatch(_pattern(_IMIDIC_ACID)):
            oxygen, carbon, nitrogen = match
            read.GetBondBetweenAtoms(oxygen, carbon).SetBondType(Chem.BondType.DOUBLE)
            read.GetBondBetweenAtoms(carbon, nitrogen).SetBondType(Chem.BondType.SINGLE)
            read.GetBondBetweenAtoms(carbon, nitrogen).SetStereo(Chem.BondStereo.STEREONONE)
            for index, change in ((oxygen, -1), (nitrogen, 1)):
                atom = read.GetAtomWithIdx(index)
                atom.SetNumExplicitHs(atom.GetTotalNumHs() + change)
                atom.SetNoImplicit(True)
            Chem.SanitizeMol(read)
        return read


@lru_cache(maxsize=256)
def _pattern(smarts: str) -> Molecule:
    with _rdkit() as Chem:
        return Chem.MolFromSmarts(smarts)


def matches(inchi: str, smarts: str) -> list[tuple[int, ...]]:
    """The atoms of each place where the structure has this pattern."""
    read = molecule(inchi)
    return list(read.GetSubstructMatches(_pattern(smarts))) if read else []


def standard_inchi(text: str) -> str:
    """Of a SMILES or an InChI; empty if the text is neither."""
    text = text.strip()
    with _rdkit() as Chem:
        if is_inchi(text):
            if re.match(r"(?i)(inchi=)?1S/", text):
                return _with_prefix(text) if molecule(text) else ""
            read = molecule(text)
        else:
            is_smiles = len(text) < _LONGEST and _SMILES.fullmatch(text)
            read = Chem.MolFromSmiles(text) if is_smiles else None
        inchi = str(Chem.MolToInchi(read)) if read else ""
    return inchi if molecule(inchi) else ""


@lru_cache(maxsize=2**14)
def inchikey_of(inchi: str) -> str:
    with _rdkit() as Chem:
        return str(Chem.InchiToInchiKey(_with_prefix(inchi)) or "")


def smiles_of(inchi: str) -> str:
    with _rdkit() as Chem:
        return str(Chem.MolToSmiles(read)) if (read := molecule(inchi)) else ""


def formula_of(inchi: str) -> str:
    """In Hill's order, with D for deuterium. Empty if the InChI cannot be read."""
    read, atoms = molecule(inchi), Counter[str]()
    for atom in read.GetAtoms() if read else ():
        is_deuterium = (atom.GetAtomicNum(), atom.GetIsotope()) == (1, 2)
        if atom.GetIsotope() and not is_deuterium:
            return ""
        atoms.update({"D" if is_deuterium else atom.GetSymbol(): 1})
        atoms.update(H=atom.GetTotalNumHs())
    first = [symbol for symbol in "CHD" if atoms["C"] and atoms[symbol]]
    order = [*first, *sorted(set(+atoms) - set(first))]
    return "".join(f"{symbol}{atoms[symbol] if atoms[symbol] > 1 else ''}" for symbol in order)


def is_salt(inchi: str) -> bool:
    """Whether it has several parts besides water. An InChI may write ions as an acid and a base."""
    parts = inchi.split("/")[1].split(".") if "/" in inchi else []
    parts = [part for part in parts if not re.fullmatch(r"\d*H2O", part) or "/p-" in inchi]
    return len(parts) > 1


def _charge(inchi: str) -> int:
    with _rdkit() as Chem:
        return int(Chem.GetFormalCharge(molecule(inchi)))


def read_structure(text: str, kind: str) -> str:
    """The standard InChI of a SMILES or an InChI that a user gave as one."""
    inchi = standard_inchi(text)
    shown = text if len(text) < 200 else f"{text[:200]}…"
    if not inchi:
        example = "CCOC(C)=O" if kind == "SMILES" else "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"
        raise InputError(
            f"cannot read the {kind} '{shown}'. Check it, and put it in quotes, as in '{example}'. "
            "If it is right, give the formula instead."
        )
    if charge := _charge(inchi):
        raise InputError(
            f"'{shown}' has a charge of {charge:+d}. Give both ions of a salt, with a point "
            "between them, as in 'CC[NH3+].[O-][N+](=O)[O-]'."
        )
    return inchi
