"""The pure fluids' measurements in the NIST ThermoML Archive, as one table.

The archive is at doi:10.18434/mds2-2422. It is read here apart from the product's readers, whose
plausibility checks would hide the gross errors that a table of errors has to learn from.
"""

import hashlib
import tarfile
import tempfile
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from chemicals.elements import molecular_weight, simple_formula_parser

FILE = "nist-archive.tar.xz"
_NS = "{http://www.iupac.org/namespaces/ThermoML}"
# The quantity, its factor to SI, and the power of the molar mass that makes it molar.
_PROPERTIES = {
    "Mass density, kg/m3": ("rho", 1, -1),
    "Amount density, mol/m3": ("rho", 1, 0),
    "Speed of sound, m/s": ("w", 1, 0),
    "Molar heat capacity at constant pressure, J/K/mol": ("cp", 1, 0),
    "Molar heat capacity at saturation pressure, J/K/mol": ("cp", 1, 0),
    "Molar heat capacity at constant volume, J/K/mol": ("cv", 1, 0),
    "Vapor or sublimation pressure, kPa": ("p_sat", 1e3, 0),
    "2nd virial coefficient, m3/mol": ("B", 1, 0),
}
_COLUMNS = ["doi", "authors", "inchikey", "inchi", "name", "molar_mass", "block", "quantity"]
_COLUMNS += ["phase", "saturated", "T", "p", "value", "u"]


def is_held_out(inchikey):
    """A third of the compounds set no constant. Stereoisomers go together."""
    return hashlib.sha256(inchikey[:14].encode()).digest()[0] % 3 == 0


def _text(element, path):
    return element.findtext("/".join(_NS + tag if tag.isalnum() else tag for tag in path), "")


def _conditions(block, point):
    found = {
        _text(c, ["ConstraintID", "ConstraintType", "*"]): _text(c, ["nConstraintValue"])
        for c in block.findall(_NS + "Constraint")
    }
    values = {
        _text(v, ["nVarNumber"]): _text(v, ["nVarValue"])
        for v in point.findall(_NS + "VariableValue")
    }
    for variable in block.findall(_NS + "Variable"):
        name = _text(variable, ["VariableID", "VariableType", "*"])
        found[name] = values.get(_text(variable, ["nVarNumber"]))
    return [float(found.get(name) or "nan") for name in ("Temperature, K", "Pressure, kPa")]


def _block_rows(block, molar_mass, properties):
    phases = {_text(e, ["ePhase"]) for e in block.findall(_NS + "PhaseID")}
    if any(phase.startswith(("Crystal", "Glass", "Ideal", "Liquid crystal")) for phase in phases):
        return
    for declared in block.findall(_NS + "Property"):
        name, number = declared.findtext(f".//{_NS}ePropName"), _text(declared, ["nPropNumber"])
        computed = any(
            declared.find(f".//{_NS}{tag}") is not None
            for tag in ("Prediction", "CriticalEvaluation")
        )
        direct = _text(declared, ["ePresentation"]).startswith("Direct")
        if name not in properties or computed or not direct:
            continue
        quantity, factor, power = properties[name]
        phase, factor = _text(declared, ["PropPhaseID", "ePropPhase"]), factor * molar_mass**power
        for point in block.findall(_NS + "NumValues"):
            T, p = _conditions(block, point)
            for entry in point.findall(_NS + "PropertyValue"):
                if _text(entry, ["nPropNumber"]) == number and _text(entry, ["nPropValue"]):
                    expanded = _text(entry, ["CombinedUncertainty", "nCombExpandUncertValue"])
                    values = float(_text(entry, ["nPropValue"])), float(expanded or "nan") / 2
                    saturated = phases >= {"Liquid", "Gas"}
                    yield quantity, phase, saturated, T, 1e3 * p, *(factor * v for v in values)


def _paper_rows(file, properties=_PROPERTIES):
    try:
        root = ElementTree.parse(file).getroot()
    except ElementTree.ParseError:  # a few files are not well-formed
        return
    surnames = (a.text.split(",")[0].lower() for a in root.findall(f"{_NS}Citation/{_NS}sAuthor"))
    paper = _text(root, ["Citation", "sDOI"]), ";".join(surnames)
    compounds = {_text(c, ["RegNum", "nOrgNum"]): c for c in root.findall(_NS + "Compound")}
    for number, block in enumerate(root.findall(_NS + "PureOrMixtureData")):
        parts = block.findall(_NS + "Component")
        compound = compounds.get(_text(parts[0], ["RegNum", "nOrgNum"]))
        if len(parts) > 1 or compound is None:
            continue
        tags = ("sStandardInChIKey", "sStandardInChI", "sCommonName", "sFormulaMolec")
        *about, formula = (_text(compound, [tag]) for tag in tags)
        try:
            molar_mass = molecular_weight(simple_formula_parser(formula)) / 1e3
        except (ValueError, KeyError):
            continue
        if about[0] and molar_mass:
            for row in _block_rows(block, molar_mass, properties):
                yield *paper, *about, molar_mass, number, *row


@cache
def measurements(external):
    """One row a value, SI and molar. Reading takes minutes, so the table is kept for next time."""
    path = Path(external) / FILE
    digest = hashlib.sha256(path.read_bytes() + str(_COLUMNS).encode()).hexdigest()[:16]
    kept = Path(tempfile.gettempdir()) / f"isenthalp-nist-{digest}.parquet"
    if not kept.is_file():
        with tarfile.open(path, "r|*") as archive:
            papers = (archive.extractfile(m) for m in archive if m.name.endswith(".xml"))
            table = pd.DataFrame(
                [r for file in papers for r in _paper_rows(file)], columns=_COLUMNS
            )
        table = table[np.isfinite(table["T"] * table["value"])]
        table.assign(held_out=table["inchikey"].map(is_held_out)).to_parquet(kept)
    return pd.read_parquet(kept)


def expansivities(external, papers):
    """The values of α in the papers whose DOIs end like these, with the same columns."""
    wanted = {"Isobaric coefficient of expansion, 1/K": ("alpha", 1, 0)}
    endings = tuple(f"/{paper}.xml" for paper in papers)
    with tarfile.open(Path(external) / FILE, "r|*") as archive:
        files = (archive.extractfile(m) for m in archive if m.name.endswith(endings))
        rows = [row for file in files for row in _paper_rows(file, wanted)]
    return pd.DataFrame(rows, columns=_COLUMNS)
