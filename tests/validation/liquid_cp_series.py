"""Liquids' heat capacities at low pressure, from the NIST ThermoML Archive and from `chemicals`.

Each paper or table of a compound is one row: ln cp, and its slope and curvature in ln T.
"""

from functools import cache

import numpy as np
import pandas as pd
from chemicals import heat_capacity

from isenthalp.compounds.lists import SKELETON, by_code
from isenthalp.compounds.structure import formula_of, inchikey_of
from isenthalp.data.observations import CP
from isenthalp.errors import InputError
from isenthalp.fit.errors import table_row
from isenthalp.fluids import lookup
from isenthalp.fluids.group_cp import FAR_FROM_CRITICAL, SPAN
from isenthalp.fluids.liquid_cp import ROOM_T
from validation.nist import is_held_out, measurements

HIGHEST_P = 1.1e6  # Pa: up to it, cp is that at 1 atm within 0.2 %
LEAST_WIDTHS = (0.05, 0.18)  # of a series in ln T, for it to give a slope and a curvature
TABLE_U = 0.015


def listed(code):
    try:
        return by_code(code)
    except InputError:
        return None


@cache
def highest_T(inchikey):
    entry = listed(inchikey)
    Tc = lookup.constants(entry.cas).get("Tc") if entry else None
    return min(SPAN[1], FAR_FROM_CRITICAL * Tc.value) if Tc else SPAN[1]


def summary(inchi, source, T, cp, u):
    """The level is that at `x`, nearest to room temperature, and the slope that at `middle`."""
    formula, key = formula_of(inchi), inchikey_of(inchi)
    on = (SPAN[0] <= T) & (highest_T(key) >= T) & (cp > 0) if formula else np.zeros(0, bool)
    if not on.any():
        return None
    x, y = np.log(T[on] / ROOM_T), np.log(cp[on])
    degree = min(sum(np.ptp(x) > width for width in (0.01, LEAST_WIDTHS[1])), len(set(x)) - 1)
    curve = np.polynomial.Polynomial(np.polynomial.polynomial.polyfit(x, y, degree))
    nearest, middle = np.clip(0, x.min(), x.max()), (x.min() + x.max()) / 2
    return {
        "compound": key[:SKELETON] + "D" * ("D" in formula),
        "inchi": inchi,
        "formula": formula,
        "held_out": is_held_out(key),
        "source": source,
        "u": u,
        "x": nearest,
        "ln_cp": curve(nearest),
        "middle": middle,
        "width": np.ptp(x),
        "slope": curve.deriv()(middle) if np.ptp(x) > LEAST_WIDTHS[0] else np.nan,
        "curvature": curve.coef[2] if degree == 2 else np.nan,
    }


def measured(external):
    table = measurements(external)
    is_liquid = table["phase"].isin(["Liquid", "Metastable liquid"]) & ~(table["p"] > HIGHEST_P)
    for (inchi, doi), points in table[is_liquid & (table["quantity"] == "cp")].groupby(
        ["inchi", "doi"]
    ):
        # The uncertainty that a fit would give this series.
        law = table_row(CP, "salt" if "." in inchi else "liquid")
        stated = (points["u"] / points["value"]).fillna(law["unstated"]).median()
        usual = law["offset_tail"] * np.hypot(law["offset"], law["offset_per_stated"] * stated)
        T, cp = points["T"].to_numpy(), points["value"].to_numpy()
        yield summary(inchi, doi, T, cp, max(stated, usual))


def tabulated_compounds():
    numbers = {*heat_capacity.zabransky_dict_iso_s, *heat_capacity.zabransky_dict_sat_s}
    numbers |= {*heat_capacity.zabransky_dict_const_s}
    numbers |= {*heat_capacity.Cp_data_Perry_Table_153_100.index}
    for table in (heat_capacity.CRC_standard_data, heat_capacity.Cp_data_Poling):
        numbers |= {*table.index[table["Cpl"] > 0]}
    return [entry for cas in sorted(filter(None, numbers)) if (entry := listed(cas))]


def tabulated():
    for entry in tabulated_compounds():
        inchi = f"InChI=1S/{entry.inchi.removeprefix('InChI=1S/')}"
        for table in lookup.liquid_tables(entry.cas):
            yield summary(inchi, table.source, table.T, table.cp, TABLE_U)


def molar_volumes(external):
    """Of the liquids with densities at three temperatures, as near room temperature as measured."""
    table = measurements(external)
    table = table[(table["quantity"] == "rho") & (table["phase"] == "Liquid")]
    table = table[~(table["p"] > HIGHEST_P)].assign(compound=table["inchikey"].str[:SKELETON])
    table = table[table.groupby("compound")["T"].transform("nunique") > 2]
    distance = abs(table["T"] - ROOM_T)
    near = table[distance < distance.groupby(table["compound"]).transform("min") + 3]
    return 1 / near.groupby("compound")["value"].median()


@cache
def series(external):
    rows = pd.DataFrame([row for row in (*measured(external), *tabulated()) if row])
    volumes = rows["compound"].map(molar_volumes(external))
    return rows.assign(is_measured=rows["source"].str.contains("/"), volume=volumes)
