"""Heat capacities for a fluid whose data have none: evaluated tables first, then estimates.

Each has a relative standard uncertainty, set so that about 95 % of compounds lie within twice it.
`tests/validation/heat_capacities.py` counts how many do.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.compounds.formula import formula_atoms
from isenthalp.eos.substance import R, Substance
from isenthalp.fluids import joback, lookup
from isenthalp.fluids.estimated import smoothed_ideal_gas
from isenthalp.fluids.fluid import IdealGas
from isenthalp.fluids.group_cp import group_cp
from isenthalp.fluids.groups import Family, family_of
from isenthalp.fluids.liquid_cp import ROOM_T, LiquidCp
from isenthalp.labels import CP_ORIGINS


class _OfFamily(NamedTuple):
    u_rowlinson_poling: float
    u_lastovka_shaw: float


# From the compounds of Zábranský's tables, and for the last column those of TRC's.
_FAMILIES: dict[Family, _OfFamily] = {
    "hydrocarbon": _OfFamily(0.05, 0.05),
    "halogenated": _OfFamily(0.09, 0.5),
    "polar": _OfFamily(0.08, 0.07),
    "amine": _OfFamily(0.18, 0.07),
    "hydroxyl": _OfFamily(0.18, 0.07),
    "salt": _OfFamily(0.22, 0.5),
    "inorganic": _OfFamily(0.22, 0.5),
    "other": _OfFamily(0.22, 0.5),
}
_SIMPLE_OMEGA = 0.22  # ammonia, at 0.25, has the lowest ω of the liquids that associate
_RATIO_LIMITS = (0.4, 0.9)  # of T/Tc, between which corresponding states are used

_USUAL_EXPONENT = (0.45, 0.4)  # d ln cp/d ln T and its uncertainty, where there is no estimate

_U_CONFIRMED = 0.01  # of a table that a second one agrees with
_U_PER_GAP = 0.6  # of a table that an estimate contradicts: the table is more often right
_MISPRINT = 6.0  # times the estimate's uncertainty: no sum of groups is that far off
_OVERLAP_K = 10.0  # how near two tables must come to be compared
_U_SLOPE = 0.08  # tables that agree at room temperature may be 4 % apart at 400 K
_U_BEYOND = 1.5  # times the uncertainty of the estimate's slope, since cp curves beyond a table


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


def _curve(sampled: lookup.Sampled, u: float, estimate: LiquidCp | None) -> LiquidCp:
    """Where the values end, cp goes on with the slope of the estimate."""
    source, T, cp = sampled.source, sampled.T.tolist(), sampled.cp.tolist()
    if estimate is None or T[0] > estimate.T[-1]:
        return LiquidCp(source, T, cp, u, *_USUAL_EXPONENT, _U_SLOPE)
    if len(T) == 1 and abs(T[0] - ROOM_T) < _OVERLAP_K:
        values = np.array(estimate.values) * cp[0] / estimate.cp(sampled.T)
        return replace(estimate, source=source, values=values.tolist(), u=u)
    ends = np.array([T[0] - 1, T[-1] + 1])
    exponent = np.diff(np.log(estimate.cp(ends))) / np.diff(np.log(ends))
    return LiquidCp(source, T, cp, u, float(exponent[0]), _U_BEYOND * estimate.u_slope, _U_SLOPE)


def _nearest_room_temperature(low: float, high: float) -> Floats:
    return np.clip([ROOM_T], min(low, high), max(low, high))


def _gap(first: LiquidCp, second: LiquidCp, T: Floats) -> float:
    return float(abs(np.log(first.cp(T) / second.cp(T)))[0])


def _nearest_other(table: LiquidCp, tables: list[LiquidCp]) -> float:
    """Its least gap to another table, as near room temperature as both reach; else infinity."""
    gaps = [np.inf]
    for other in tables:
        low, high = max(table.T[0], other.T[0]), min(table.T[-1], other.T[-1])
        if other is not table and low <= high + _OVERLAP_K:
            gaps.append(_gap(table, other, _nearest_room_temperature(low, high)))
    return min(gaps)


def _against(table: LiquidCp, estimate: LiquidCp) -> tuple[float, float]:
    """Their gap, and the estimate's uncertainty there. An estimate reaches any temperature."""
    T = _nearest_room_temperature(table.T[0], table.T[-1])
    return _gap(table, estimate, T), float(estimate.relative_u(T)[0])


def _is_misprint(table: LiquidCp, estimate: LiquidCp | None, ideal: IdealGas) -> bool:
    T = _nearest_room_temperature(table.T[0], table.T[-1])
    if ideal.is_known and table.cp(T)[0] < (1 - 2 * ideal.relative_u) * ideal.cp(T)[0]:
        return True
    gap, u = _against(table, estimate) if estimate else (0.0, 1.0)
    return gap > _MISPRINT * u


def _checked_u(table: LiquidCp, tables: list[LiquidCp], estimate: LiquidCp | None) -> float:
    """A table is as uncertain as it is far from the nearest other. The estimate checks a lone one.

    An estimate that agrees rules out the large errors, for which a table's own u has to allow.
    """
    if (nearest := _nearest_other(table, tables)) < np.inf:
        return max(_U_CONFIRMED, nearest)
    if estimate is None:
        return table.u
    gap, u = _against(table, estimate)
    return max(min(table.u, float(np.hypot(_U_CONFIRMED, u / 2))), _U_PER_GAP * gap)


def corresponding_states(
    substance: Substance, ideal: IdealGas, family: Family, estimate: LiquidCp | None
) -> LiquidCp | None:
    if not (substance.has_critical_point and ideal.is_known):
        return None
    T = np.linspace(*_RATIO_LIMITS, 21) * substance.Tc
    is_simple = substance.omega < _SIMPLE_OMEGA and not _atoms(substance)
    u = _FAMILIES["halogenated" if is_simple else family].u_rowlinson_poling
    if ideal.relative_u > CP_ORIGINS["cp0-joback"].u:  # u holds that much of cp0's error already
        u = float(np.hypot(u, ideal.relative_u))
    sampled = lookup.rowlinson_poling(T, substance.Tc, substance.omega, ideal.cp(T))
    return _curve(sampled, u, estimate) if _is_physical(sampled) else None


def liquid_cp(substance: Substance, ideal: IdealGas) -> tuple[tuple[LiquidCp, ...], list[str]]:
    """The tables and estimates of the liquid's cp, and the sources that are taken for misprints."""
    part = substance.components[0]
    Tc = substance.Tc if substance.has_critical_point else np.inf
    groups = group_cp(part.formula, part.inchi, Tc) if part.formula else None
    states = corresponding_states(substance, ideal, family_of(part.formula, part.inchi), groups)
    found = filter(_is_physical, lookup.liquid_tables(part.cas) if part.cas else ())
    tables = [_curve(table, table.u or CP_ORIGINS[table.source].u, groups) for table in found]
    estimate = groups or states
    misprints = [
        table.source
        for table in tables
        if _nearest_other(table, tables) > 2 * table.u and _is_misprint(table, estimate, ideal)
    ]
    tables = [table for table in tables if table.source not in misprints]
    tables = [replace(table, u=_checked_u(table, tables, estimate)) for table in tables]
    estimates = [curve for curve in (groups, states) if curve]
    if tables:  # an estimate is no better than its distance from them
        gaps = [min(_against(table, curve)[0] for table in tables) for curve in estimates]
        estimates = [replace(c, u=max(c.u, gap)) for c, gap in zip(estimates, gaps, strict=True)]
    return (*tables, *estimates), misprints
