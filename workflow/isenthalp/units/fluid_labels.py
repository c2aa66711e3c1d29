"""Tell whether a label, which may be anything, names a fluid."""

import re

import numpy as np

from isenthalp.compounds import structure
from isenthalp.compounds.catalog import identify, is_same_fluid
from isenthalp.compounds.identity import named
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.units.compositions import read_fluid

FORMULA = re.compile(r"(?:(?i:n|i|iso|neo)-?)?C(?:\d*H\d+[A-Za-z\d]*\+?|\d+\+)")
_PURITY = r"(?:,| \(| \d)[^a-zA-Z]*$"
_STATE_OR_GRADE = re.compile(
    r"(?i)\b((ultra.?)?pure|(high.)?purity|grade|liquid|gas(eous)?|vapou?r"
    r"|distilled|deioni[sz]ed|degassed|check|standard|blank)\b"
)
# Names of fluids or SMILES, but more often the labels of runs, or someone's initials.
_RUN = re.compile(r"(?i:[cd]\d+|r\d\d?|mm)|[A-Z]{1,2}|[a-z]{1,2}")
# Only a name with such an ending is worth a search of the lists of compounds.
_CHEMICAL_WORD = re.compile(
    r"(?i)[a-z]{2}(yl|[aey]ne|ole?|one|al|[ai]te|ide|ine?|yme|ile|an|form|id|er)\b"
)
_SYSTEMATIC = re.compile(r"(?i)\d-\(?[a-z]+yl|ium,? .*(ate|ide)\b|^\[\w+\] ?\[\w+\]$")


def _component(label: str) -> Component | None:
    """Without a grade: "argon (99.999 %)", "nitrogen 5.0", "liquid R-32"."""
    plain = _STATE_OR_GRADE.sub("", label).strip(" ,.()")
    return identify(label) or identify(plain) or identify(re.sub(_PURITY, "", plain))


def stated_fluid(label: str) -> Substance | None:
    """Return the fluid of the catalog, or the mixture of such, that a label names."""
    if "=" in label:
        try:
            return read_fluid(label, normalise=True)
        except InputError:
            return None
    component = _component(label)
    return Substance((component,)) if component else None


def is_compound(label: str) -> bool:
    """Whether the text is a fluid's name, formula, CAS number, InChI, InChIKey or SMILES."""
    if _RUN.fullmatch(label) or len(label) > 1000:
        return False
    if stated_fluid(label) or _SYSTEMATIC.search(label) or FORMULA.fullmatch(label):
        return True
    compound = named(label)
    if compound.cas:  # its check digit tells it from a date or a sample's number
        digits = [int(digit) for digit in reversed(compound.cas.replace("-", ""))]
        is_date = re.fullmatch(r"(19|20)\d\d-[01]\d-\d", label)
        return not is_date and sum(k * d for k, d in enumerate(digits)) % 10 == digits[0]
    if not compound.names:  # II and B-B are SMILES too
        return structure.is_inchi(label) or not compound.smiles or label.upper().count("C") > 1
    return bool(_CHEMICAL_WORD.search(label) and compound.record)


def agree(stated: Substance, given: Substance) -> bool:
    if not stated.is_mixture:
        return is_same_fluid(stated.components[0], given)
    same = stated.components == given.components
    return same and np.allclose(stated.fractions, given.fractions, atol=1e-3)
