"""Find densities that a compound's structure rules out.

An archive sometimes lists a dilute solution's densities as those of the solute. They are smooth and
precise, so no fit would object.
"""

import numpy as np

from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.structure import formula_of, is_salt, molecule
from isenthalp.readers.dataset import PROPERTY_COLUMNS, Dataset

# Shares of a liquid's molar volume near 298 K, in cm³/mol: a robust linear fit to 1,051 liquids of
# the NIST ThermoML Archive. It misses them by 1.9 % at the median, and one in a hundred by 13 %.
_ATOMS = {"C": 10.9, "H": 3.0, "N": 7.6, "O": 5.3, "S": 20.0, "P": 14.0, "B": 12.8, "Si": 34.5}
_ATOMS |= {"F": 8.1, "Cl": 16.0, "Br": 20.2, "I": 30.4}
_MOLECULE, _SALT, _RING = 14.3, 6.3, -9.8
_LARGEST_RATIO = 1.25  # twice that 13 %
_ROOM_K = 280, 330
_AMBIENT_PA = 120e3  # a liquid under more may be a liquefied gas, whose volume is larger


def _estimate(inchi: str) -> float | None:
    """In cm³/mol, for an organic compound of the elements above."""
    if (read := molecule(inchi)) is None:
        return None
    atoms = formula_atoms(formula_of(inchi))
    if "C" not in atoms or not atoms.keys() <= _ATOMS.keys():
        return None
    rest = (_SALT if is_salt(inchi) else _MOLECULE) + _RING * read.GetRingInfo().NumRings()
    return float(rest + sum(_ATOMS[element] * count for element, count in atoms.items()))


def why_too_light(data: Dataset, inchi: str) -> str:
    """A sentence if the set's densities of the liquid at room conditions are far too low."""
    rows = data.rows
    if not inchi or PROPERTY_COLUMNS["rho"] not in rows or "phase" not in rows:
        return ""
    T, p, rho = (rows[name].to_numpy() for name in ("T_K", "p_Pa", PROPERTY_COLUMNS["rho"]))
    on = (rows["phase"] == "liquid").to_numpy() & (rho > 0) & (p < _AMBIENT_PA)
    on &= (_ROOM_K[0] <= T) & (_ROOM_K[1] >= T)
    if not on.any() or not (expected := _estimate(inchi)):
        return ""
    ratio = 1e6 / np.median(rho[on]) / expected
    if ratio <= _LARGEST_RATIO:
        return ""
    return (
        f"the densities of {data.fluid} are {100 * (1 - 1 / ratio):.0f} % below what its structure "
        "suggests, so they may be those of a solution. If they are right, list the file under the "
        "fluid's `data` in the config."
    )
