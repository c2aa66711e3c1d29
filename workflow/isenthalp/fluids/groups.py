"""Count the groups whose contributions add up to a liquid's heat capacity.

A group's name starts with its level. Each level refines those before it, so a compound with an
unusual group still has a value from the coarser ones:

    base      the molecule itself, its number of atoms, and how small it is
    element   C
    function  an ester, a secondary alcohol; of a formula, what its hydrogen deficiency suggests
    atom      CH2-2r: a carbon with two hydrogens and two other neighbours, in a ring
    bond      two such atoms that are bonded
    centre    such an atom with all its neighbours, like Benson's groups

A salt's groups use neither charges nor bond orders, since an InChI does not say where they are.
"""

from collections import Counter
from math import exp
from typing import Any, Literal

from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.structure import is_salt, matches, molecule

Counts = dict[str, float]
Family = Literal[
    "hydrocarbon", "halogenated", "polar", "amine", "hydroxyl", "salt", "inorganic", "other"
]

_HALOGENS = {"F", "Cl", "Br", "I"}
_ORGANIC = {"C", "H", "D", "O", "N", "S", *_HALOGENS}
_OF_SALTS = {*_ORGANIC, "B", "P", "Si"}
_ALCOHOL = "[OX2H1][CX4]"
_DONORS = {"OH": "[OX2;!H0]", "NH": "[#7X3;!H0]", "acid": "[OX2H1][CX3]=O"}
# Much of an alcohol's cp goes into breaking hydrogen bonds, so what surrounds its OH matters.
_FUNCTIONS = _DONORS | {
    "primary alcohol": "[OX2H1][CX4;H2,H3]",
    "secondary alcohol": "[OX2H1][CX4H1]",
    "tertiary alcohol": "[OX2H1][CX4H0]",
    "phenol": "[OX2H1]c",
    "OH near an acceptor": "[OX2H1;$(O~*~*~[O,N])]",
    "OH beside a branch": "[OX2H1;$(O[CX4][C;D3,D4])]",
    "hindered lone OH": "[OX2H1;$(O[CX4;!H2;!H3]);!$(O~*~*~[O,N]);!$(O~*~*~*~[O,N])]",
    "ester": "[CX3](=O)[OX2H0]",
    "amide": "[CX3](=O)[NX3]",
    "ketone": "[CX3](=O)([#6])[#6]",
    "aromatic atom": "a",
    "ortho pair": "[!R]a:a[!R]",
    "adjacent branches": "[D3,D4;!R]-[D3,D4]",
}
_LARGE_RING = 8  # atoms: larger rings count as one kind
_SMALL = 4.0  # atoms: the first members of a homologous series depart from its line
_BENZENE_RING = 4  # its hydrogen deficiency


def family_of(formula: str, inchi: str) -> Family:
    """The class of a compound, as far as its formula and its structure (either may be "") tell."""
    elements = set(formula_atoms(formula)) if formula else set()
    if elements and "C" not in elements:
        return "inorganic"
    if is_salt(inchi) and elements <= _OF_SALTS:  # an InChI splits off any metal, bonded or not
        return "salt"
    if not elements or elements - _ORGANIC or (elements & {"O", "N"} and not inchi):
        return "other"
    if "O" in elements and matches(inchi, _DONORS["OH"]):
        return "hydroxyl"
    if "N" in elements and matches(inchi, _DONORS["NH"]):
        return "amine"
    if elements & _HALOGENS:
        return "halogenated"
    return "hydrocarbon" if elements <= {"C", "H", "D"} else "polar"


def _elements(formula: str) -> Counts:
    atoms = formula_atoms(formula)
    heavy = sum(count for element, count in atoms.items() if element not in ("H", "D"))
    counts = {f"element {element}": count for element, count in atoms.items()}
    counts["element H"] = atoms.get("H", 0) + atoms.get("D", 0)
    return counts | {"base molecule": 1, "base atom": heavy, "base small": exp(-heavy / _SMALL)}


def formula_groups(formula: str) -> Counts:
    """The elements, and what the hydrogen deficiency (rings plus double bonds) suggests."""
    atoms = Counter(formula_atoms(formula))
    monovalent = sum(atoms[element] for element in ("H", "D", *_HALOGENS))
    deficiency = max(1 + atoms["C"] + atoms["Si"] + (atoms["N"] + atoms["P"] - monovalent) / 2, 0)
    single_O = max(atoms["O"] - deficiency, 0)
    suggested = {
        "unsaturated": min(deficiency, 1),
        "twice unsaturated": deficiency >= 2,
        "benzene ring": deficiency // _BENZENE_RING,
        "any O": min(atoms["O"], 1),
        "any N": min(atoms["N"], 1),
        "any halogen": any(atoms[element] for element in _HALOGENS),
        "single-bonded O": single_O,
        "any single-bonded O": min(single_O, 1),
        "single-bonded N": max(atoms["N"] - deficiency, 0),
        "pair of O": min(atoms["O"] // 2, deficiency),
    }
    counts = _elements(formula) | {f"function {name}": n for name, n in suggested.items()}
    return {name: float(count) for name, count in counts.items() if count}


def _neighbours(atom: Any) -> list[int]:
    return [other.GetIdx() for other in atom.GetNeighbors() if other.GetAtomicNum() > 1]


def _atom_names(inchi: str, atoms: list[Any]) -> dict[int, str]:
    """A salt may be written as ions or as an acid and a base: H? may have gained or lost one."""
    salt, alcohols, names = is_salt(inchi), {oxygen for oxygen, _ in matches(inchi, _ALCOHOL)}, {}
    for atom in atoms:
        symbol, degree = atom.GetSymbol(), len(_neighbours(atom))
        is_basic = symbol == "N" or degree <= (symbol in ("O", "S"))
        is_open = salt and is_basic and atom.GetIdx() not in alcohols
        hydrogens = "?" if is_open else atom.GetTotalNumHs(includeNeighbors=True)
        names[atom.GetIdx()] = f"{symbol}H{hydrogens}-{degree}{'r' * atom.IsInRing()}"
    return names


def _functions(inchi: str, size: int) -> Counts:
    if is_salt(inchi):
        return {"function salt": 1, "function OH of a salt": len(matches(inchi, _ALCOHOL))}
    counts: Counts = {}
    for name, pattern in _FUNCTIONS.items():
        found = len(matches(inchi, pattern))
        counts |= {f"function {name}": found, f"function any {name}": min(found, 1)}
        if name in _DONORS:
            counts[f"base small with {name}"] = min(found, 1) * exp(-size / _SMALL)
            counts[f"base crowding of {name}"] = found**2 / size
    return counts


def structure_groups(formula: str, inchi: str) -> Counts:
    """Empty if the structure cannot be read."""
    read = molecule(inchi) if inchi else None
    atoms = [atom for atom in read.GetAtoms() if atom.GetAtomicNum() > 1] if read else []
    if not read or not atoms:
        return {}
    names, found = _atom_names(inchi, atoms), Counter[str]()
    for atom in atoms:
        own, around = atom.GetIdx(), _neighbours(atom)
        found[f"atom {names[own]}"] += 1
        found[f"centre {names[own]} ({' '.join(sorted(names[i] for i in around))})"] += 1
        found.update(f"bond {' '.join(sorted([names[own], names[i]]))}" for i in around if i > own)
    rings = read.GetRingInfo().AtomRings()
    found.update(f"atom ring of {min(len(ring), _LARGE_RING)}" for ring in rings)
    counts = _elements(formula) | _functions(inchi, len(atoms)) | found
    return {name: float(count) for name, count in counts.items() if count}
