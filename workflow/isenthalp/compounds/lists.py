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

from isenthalp.errors import InputError

# The curated lists come first. The last holds 71,000 compounds, and is read only if need be.
_LISTS = (
    "chemical identifiers example user db.tsv",
    "chemical identifiers pubchem small.tsv",
    "Inorganic db.tsv",
    "chemical identifiers pubchem large.tsv",
)
_CAS, _FORMULA, _MASS, _SMILES, _INCHI, _INCHIKEY, _IUPAC, _NAME = range(1, 9)  # their columns
# Letter case and the kind of separator do not matter, so that a folder's name can be looked up.
_FOLDING = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZ _,\n\r", b"abcdefghijklmnopqrstuvwxyz---\t\t"
)
_SHORTEST_SYNONYM = 6  # shorter ones are abbreviations, such as DME, which have several meanings
# The synonyms include trade names and common words: "liquid" is listed for an insecticide.
_CHEMICAL_WORD = re.compile(
    r"(yl|[aey]ne|ole?|one|al|[ai]te|ide|ine?|yme|ile|an|form|acid|ether)\b|^\d+-\d\d-\d$"
)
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


def _is_exact_synonym(key: str, row: list[str]) -> bool:
    """False for an abbreviation, a trade name, a formula, and a name that omits the isomer."""
    if len(key) < _SHORTEST_SYNONYM or key in (_folded(row[_FORMULA]), _folded(row[_SMILES])):
        return False
    if not _CHEMICAL_WORD.search(key) or key.endswith(("-oil", "-spirit", "-fuel")):
        return False
    own, bare = _folded(row[_NAME]), key.replace("-", "")
    return bare == own.replace("-", "") or bare != _LOCANTS.sub("", own)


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
    key = _folded(" ".join(text.split()))
    for name in _LISTS if key else ():
        if rows := _rows_with(name, key):
            own = [row for row in rows if key in (_folded(row[_IUPAC]), _folded(row[_NAME]))]
            return _only([*map(_entry, own or [r for r in rows if _is_exact_synonym(key, r)])])
    return None


@cache
def isomers(formula: str) -> list[Entry]:
    """Each listed compound of this formula, written in Hill's order."""
    return [entry for name in _LISTS for entry in _indexed(name, formula)]
