"""The ideal gas's heat capacity from a structure, by Joback and Reid's group contributions."""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.compounds.structure import is_salt, matches, molecule
from isenthalp.eos.tables import read_rows


def cp0_coefficients(inchi: str) -> Floats | None:
    """Those of T⁰ to T³, for cp0 in J/(mol K). None unless the groups cover every atom."""
    read = molecule(inchi) if inchi and not is_salt(inchi) else None
    if read is None:
        return None
    constant, *groups = read_rows(__package__, "joback")
    free, found = set(range(read.GetNumAtoms())), [constant]
    for group in groups:  # larger groups come first, and take their atoms
        for atoms in matches(inchi, group["smarts"]):
            if free.issuperset(atoms):
                free.difference_update(atoms)
                found.append(group)
    if free:
        return None
    return np.asarray(np.sum([[float(group[k]) for k in "abcd"] for group in found], axis=0))
