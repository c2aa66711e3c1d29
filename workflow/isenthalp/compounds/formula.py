"""A chemical formula's atoms and molar mass."""

import re
from functools import cache

from isenthalp.eos.tables import read_rows
from isenthalp.errors import InputError

SAME_MOLAR_MASS = 5e-3  # relative: a molar mass rounded to three digits is still the same


def is_same_molar_mass(first: float, second: float) -> bool:
    return abs(first / second - 1) < SAME_MOLAR_MASS


def formula_atoms(formula: str) -> dict[str, float]:
    """The number of atoms of each element in a formula such as C4H10O2 or CH3(CH2)4OH."""
    masses = _atomic_masses()
    groups: list[dict[str, float]] = [{}]
    text = formula.replace(" ", "").translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉[]", "0123456789()"))
    parts = re.findall(r"(\()|([A-Z][a-z]?|\))(\d+(?:\.\d+)?)?|(.)", text)
    for opening, symbol, count, _ in parts:
        if opening:
            groups.append({})
            continue
        if symbol not in masses and not (symbol == ")" and len(groups) > 1):
            break
        for element, number in (groups.pop() if symbol == ")" else {symbol: 1.0}).items():
            groups[-1][element] = groups[-1].get(element, 0) + number * float(count or 1)
    else:
        if len(groups) == 1 and any(groups[0].values()):
            return groups[0]
    raise InputError(f"cannot read the formula '{formula}'. Write it as in C4H10O2 or C8H15BF4N2.")


def formula_mass(formula: str) -> float:
    """The molar mass in kg/mol."""
    masses = _atomic_masses()
    return sum(count * masses[element] for element, count in formula_atoms(formula).items()) / 1e3


@cache
def _atomic_masses() -> dict[str, float]:
    return {row["symbol"]: float(row["g_per_mol"]) for row in read_rows(__package__, "elements")}
