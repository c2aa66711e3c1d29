"""Heat capacities for a fluid whose data have none: evaluated tables first, then estimates.

Each has a relative standard uncertainty, set so that about 95 % of compounds lie within twice it.
`tests/validation/heat_capacities.py` counts how many do.
"""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.structure import is_salt, matches
from isenthalp.eos.substance import R, Substance
from isenthalp.fluids import joback, lookup
from isenthalp.fluids.estimated import smoothed_ideal_gas
from isenthalp.fluids.fluid import IdealGas
from isenthalp.fluids.liquid_cp import ROOM_T, LiquidCp
from isenthalp.labels import CP_ORIGINS

Family = Literal["hydrocarbon", "halogenated", "polar", "amine", "hydroxyl", "other"]


class _OfFamily(NamedTuple):
    exponent: float  # d ln cp/d ln T of the liquid near room temperature
    u_exponent: float
    u_rowlinson_poling: float
    u_dadgostar_shaw: float
    u_lastovka_shaw: float


# From the compounds of Zábranský's tables, and for the last column those of TRC's.
_FAMILIES: dict[Family, _OfFamily] = {
    "hydrocarbon": _OfFamily(0.58, 0.2, 0.05, 0.12, 0.05),
    "halogenated": _OfFamily(0.4, 0.3, 0.09, 0.28, 0.5),
    "polar": _OfFamily(0.46, 0.2, 0.08, 0.2, 0.07),
    "amine": _OfFamily(0.3, 0.25, 0.18, 0.2, 0.07),
    "hydroxyl": _OfFamily(0.9, 0.4, 0.18, 0.25, 0.07),
    "other": _OfFamily(0.45, 0.4, 0.22, 0.4, 0.5),
}
_HALOGENS = {"F", "Cl", "Br", "I"}
_ORGANIC = {"C", "H", "O", "N", "S", *_HALOGENS}
_HYDROXYL, _AMINE = "[OX2;!H0]", "[#7X3;!H0]"  # SMARTS of an O and an N with a hydrogen
_SIMPLE_OMEGA = 0.22  # ammonia, at 0.25, has the lowest ω of the liquids that associate
_RATIO_LIMITS = (0.4, 0.9)  # of T/Tc, between which corresponding states are used

_U_CONFIRMED = 0.01  # of a table that a second one agrees with
_CONTRADICTED = 2.0  # times an estimate's uncertainty
_OVERLAP_K = 10.0  # how near two tables must come to be compared
_U_SLOPE = 0.08  # tables that agree at room temperature may be 4 % apart at 400 K


def family_of(formula: str, inchi: str) -> Family:
    """The class of a compound, as far as its formula and its structure (either may be "") tell."""
    elements = set(formula_atoms(formula)) if formula else set()
    if "C" not in elements or elements - _ORGANIC or is_salt(inchi):
        return "other"
    if elements & {"O", "N"} and not inchi:
        return "other"
    if "O" in elements and matches(inchi, _HYDROXYL):
        return "hydroxyl"
    if "N" in elements and matches(inchi, _AMINE):
        return "amine"
    if elements & _HALOGENS:
        return "halogenated"
    return "hydrocarbon" if elements == {"C", "H"} else "polar"


def _is_physical(sampled: lookup.Sampled) -> bool:
    return bool(sampled.T[0] > 0 and (sampled.cp >= 2.49 * R).all())


def _atoms(substance: Substance) -> float:
    formula = substance.components[0].formula
    return sum(formula_atoms(formula).values()) if formula else 0.0


def ideal_gas_uncertainty(source: str, family: Family) -> float:
    return CP_ORIGINS[source].u or _FAMILIES[family].u_lastovka_shaw


def ideal_gas(substance: Substance, family: Family) -> IdealGas:
    """From the best source that has the compound; unknown if not even its formula is known."""
    cas = substance.components[0].cas
    found = list(lookup.ideal_gas_tables(cas)) if cas else []
    if (terms := joback.cp0_coefficients(substance.components[0].inchi)) is not None:
        found.append(lookup.joback(terms))
    if atoms := _atoms(substance):
        found.append(lookup.lastovka_shaw(atoms, substance.molar_mass))
    best = next(filter(_is_physical, found), None)
    if best is None:
        return IdealGas.unknown()
    u = ideal_gas_uncertainty(best.source, family)
    smoothed = smoothed_ideal_gas(best.T, best.cp, substance.Tc)
    return replace(smoothed, source=best.source, relative_u=u)


def _curve(sampled: lookup.Sampled, u: float, family: Family) -> LiquidCp:
    usual = _FAMILIES[family]
    T, cp = sampled.T.tolist(), sampled.cp.tolist()
    return LiquidCp(sampled.source, T, cp, u, usual.exponent, usual.u_exponent, _U_SLOPE)


def _gap(first: LiquidCp, second: LiquidCp) -> float | None:
    """|ln| of their ratio, as near room temperature as both reach; None if they do not meet."""
    low, high = max(first.T[0], second.T[0]), min(first.T[-1], second.T[-1])
    if low > high + _OVERLAP_K:
        return None
    T: Floats = np.clip([ROOM_T], min(low, high), max(low, high))
    return float(abs(np.log(first.cp(T) / second.cp(T)))[0])


def tabulated_liquid_cp(cas: str, family: Family, estimates: list[LiquidCp]) -> list[LiquidCp]:
    """Each is as uncertain as it is far from the nearest other table.

    One that stands alone is checked against the best estimate, which catches gross misprints.
    """
    estimate = min(estimates, key=lambda curve: curve.u, default=None)
    found = filter(_is_physical, lookup.liquid_tables(cas))
    tables = [_curve(sampled, CP_ORIGINS[sampled.source].u, family) for sampled in found]
    checked = []
    for table in tables:
        gaps = [_gap(table, other) for other in tables if other is not table]
        nearest = min((gap for gap in gaps if gap is not None), default=None)
        if nearest is None and estimate and (gap := _gap(table, estimate)):
            nearest = gap if gap > _CONTRADICTED * estimate.u else None
        checked.append(table if nearest is None else replace(table, u=max(_U_CONFIRMED, nearest)))
    return checked


def estimated_liquid_cp(substance: Substance, ideal: IdealGas, family: Family) -> list[LiquidCp]:
    """By corresponding states and from the formula, as far as each has what it needs."""
    usual, found = _FAMILIES[family], []
    if substance.has_critical_point and ideal.is_known:
        T = np.linspace(*_RATIO_LIMITS, 21) * substance.Tc
        is_simple = family == "other" and substance.omega < _SIMPLE_OMEGA and not _atoms(substance)
        u = _FAMILIES["halogenated" if is_simple else family].u_rowlinson_poling
        if (
            ideal.relative_u > CP_ORIGINS["cp0-joback"].u
        ):  # u holds that much of cp0's error already
            u = float(np.hypot(u, ideal.relative_u))
        found.append((lookup.rowlinson_poling(T, substance.Tc, substance.omega, ideal.cp(T)), u))
    if atoms := _atoms(substance):
        found.append((lookup.dadgostar_shaw(atoms, substance.molar_mass), usual.u_dadgostar_shaw))
    return [_curve(sampled, u, family) for sampled, u in found if _is_physical(sampled)]
