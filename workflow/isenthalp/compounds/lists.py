"""Find a compound that CoolProp lacks in the name lists of the `chemicals` package.

The lists are searched as text. The package's own index of them takes four seconds and 200 MB to
build, and it accepts formulas and names that several isomers share.
"""

import re
from collections import defaultdict
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from importlib.util import find_spec, module_from_spec
from typing import NamedTuple

from isenthalp.compounds.catalog import identify
from isenthalp.compounds.names import spelt_out
from isenthalp.errors import InputError

# The curated lists come first. The last holds 71,000 compounds, and is read only if need be.
_LISTS = (
    "chemical identifiers example user db.tsv",
    "chemical identifiers pubchem small.tsv",
    "Inorganic db.tsv",
    "chemical identifiers pubchem large.tsv",
)
_CURATED = _LISTS[:-1]
SKELETON = 14  # the letters of an InChIKey that leave out stereochemistry and isotopes
_CAS, _FORMULA, _MASS, _SMILES, _INCHI, _INCHIKEY, _IUPAC, _NAME = range(1, 9)  # their columns
# Letter case and the kind of separator do not matter, so that a folder's name can be looked up.
_FOLDING = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZ _,\n\r", b"abcdefghijklmnopqrstuvwxyz---\t\t"
)
_SHORTEST_SYNONYM = 6  # shorter ones are abbreviations, such as DME, which have several meanings
# The synonyms include trade names and common words: "liquid" is listed for an insecticide.
_CHEMICAL_WORD = re.compile(
    r"(yl|[aey]ne|ole?|one|al|[ai]te|ide|ine?|yme|ile|an|form|acid|ether)\b"
)
# PubChem lists polymers under their monomer, and blends and solutions under their main part.
_NO_ONE_COMPOUND = re.compile(
    r"poly(?!ol\b)|oligo|petrol|silicone|methicone|formalin|[dt]r?imer\b|\bp[ep]g\b"
    r"|\biso(non|dec|undec|dodec|tridec|hexadec|paraff)"  # in trade, mixtures of branched isomers
    r"|\b(oil|spirit|fuel|solution|aqueous|mixture|mixed|isomer|resin|rubber|wax|crude)s?\b"
)
# CoolProp's fluids have their usual names in the catalog. Any other must be a systematic one.
_SYSTEMATIC = re.compile(r"yl|\d|(eth|prop|but|pent|hex|hept|oct|non|dec)[ae]n|oxide|fluor|chlor")
_POSITIONS = re.compile(r"((\d+|[omp]|ortho|meta|para|alpha|beta|gamma|delta)-+)+")
_LOCANTS = re.compile(r"\b(\d+|[omp]|cis|trans|sec|tert|alpha|beta|gamma)-|\(\d?[ezrs]\)-|-")


class Entry(NamedTuple):
    """A row of the lists."""

    name: str
    cas: str
    formula: str
    molar_mass: float  # kg/mol
    smiles: str
    inchi: str
    inchikey: str
    synonyms: tuple[str, ...]  # PubChem's, which include trade names and the names of other things


def _folded(text: str) -> str:
    return text.encode().translate(_FOLDING).decode()


def _key(name: str) -> str:
    return _folded(spelt_out(name))


@cache
def _file(name: str) -> Traversable:
    spec = find_spec("chemicals")
    if spec is None:
        raise InputError("looking up a compound needs the package chemicals. Install it.")
    return files(module_from_spec(spec)) / "Identifiers" / name  # which does not run the package


@cache
def _folded_list(name: str) -> bytes:
    return _file(name).read_bytes().translate(_FOLDING)


def _rows_with(name: str, key: str) -> list[list[str]]:
    """The rows of a list in which a whole cell is `key`."""
    text, cell, rows = _folded_list(name), f"\t{key}\t".encode(), []
    found = text.find(cell)
    with _file(name).open("rb") as file:
        while found >= 0:
            start = max(found - 2**17, 0)  # further back than the longest row
            file.seek(start)
            row = file.read(found - start).rpartition(b"\n")[2] + file.readline()
            rows.append(row.decode().rstrip("\r\n").split("\t"))
            found = text.find(cell, file.tell())
    return rows


def _is_exact_synonym(key: str, entry: Entry) -> bool:
    """False for an abbreviation, a trade name, a formula, and a name without its locants."""
    if len(key) < _SHORTEST_SYNONYM or key in (_folded(entry.formula), _folded(entry.smiles)):
        return False
    if not _CHEMICAL_WORD.search(key) or (identify(entry.cas) and not _SYSTEMATIC.search(key)):
        return False
    own, bare = _folded(entry.name), key.replace("-", "")
    return bare == own.replace("-", "") or bare != _LOCANTS.sub("", own)


def _names_an_isomer(key: str, entry: Entry) -> bool:
    """Whether locants before the name make it another compound's, as with "3-picoline"."""
    for name in _CURATED:
        text = _folded_list(name)
        for found in re.finditer(re.escape(f"-{key}\t".encode()), text):
            cell = text[text.rfind(b"\t", 0, found.start()) + 1 : found.end() - 1].decode()
            if _POSITIONS.fullmatch(cell.removesuffix(key)):
                others = (row[_INCHIKEY] for row in _rows_with(name, cell))
                if all(other[:SKELETON] != entry.inchikey[:SKELETON] for other in others):
                    return True
    return False


def is_too_loose(name: str, entry: Entry) -> bool:
    """Whether one of the entry's names also stands for a polymer, a blend or another isomer."""
    key, names = _key(name), list(map(_folded, entry.synonyms))
    if {f"cis-{key}", f"trans-{key}"} <= set(names) and not re.search("/[bt]", entry.inchi):
        return True
    if key in names[:2]:  # its own
        return False
    # By custom, "butyl bromide" is the normal isomer.
    is_normal = f"n-{key}" in names and re.match(r"[a-z]+yl(?!ene)", key)
    return bool(_NO_ONE_COMPOUND.search(key)) or (not is_normal and _names_an_isomer(key, entry))


def _entry(row: list[str]) -> Entry:
    mass, inchi = float(row[_MASS]) / 1e3, row[_INCHI] and f"InChI=1S/{row[_INCHI]}"
    codes = row[_SMILES], inchi, row[_INCHIKEY]
    return Entry(row[_NAME], row[_CAS], row[_FORMULA], mass, *codes, tuple(row[_IUPAC:]))


@cache
def _offsets(name: str) -> dict[bytes, list[int]]:
    """Where the rows of each CAS number, formula and InChIKey start in a list."""
    index, offset = defaultdict(list), 0
    with _file(name).open("rb") as file:
        for line in file:
            cells = line.split(b"\t", _IUPAC)
            for column in (_CAS, _FORMULA, _INCHIKEY):
                index[cells[column]].append(offset)
            offset += len(line)
    return dict(index)


def _indexed(name: str, cell: str) -> list[Entry]:
    entries = []
    with _file(name).open("rb") as file:
        for offset in _offsets(name).get(cell.encode(), []):
            file.seek(offset)
            entries.append(_entry(file.readline().decode().rstrip("\r\n").split("\t")))
    return entries


def _only(entries: list[Entry]) -> Entry | None:
    return entries[0] if len({entry.inchikey for entry in entries}) == 1 else None


@cache
def by_code(code: str) -> Entry | None:
    """The compound with this CAS number or InChIKey."""
    return _only(next(filter(None, (_indexed(name, code) for name in _LISTS)), []))


@cache
def by_name(text: str) -> Entry | None:
    """The compound with exactly this name, if there is only one."""
    key = _key(text)
    for name in _LISTS if key else ():
        if entries := [_entry(row) for row in _rows_with(name, key)]:
            own = [entry for entry in entries if key in map(_folded, entry.synonyms[:2])]
            return _only(own or [entry for entry in entries if _is_exact_synonym(key, entry)])
    return None


@cache
def isomers(formula: str) -> list[Entry]:
    """Each listed compound of this formula, written in Hill's order."""
    return [entry for name in _LISTS for entry in _indexed(name, formula)]
