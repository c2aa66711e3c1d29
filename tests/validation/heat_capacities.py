"""Whether each rung of the ladders for cp and cp0 is as uncertain as it says."""

from collections import defaultdict
from functools import cache

import numpy as np
from chemicals import heat_capacity
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.lists import by_code
from isenthalp.compounds.structure import inchikey_of
from isenthalp.errors import InputError
from isenthalp.fluids import cp_ladder, lookup
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.group_cp import calibration
from isenthalp.fluids.groups import family_of
from isenthalp.fluids.liquid_cp import ROOM_T, least_uncertain
from isenthalp.fluids.unlisted import unlisted_fluid
from samples import coolprop_fluids
from validation import cp_groups
from validation.liquid_cp_series import listed, series

ESTIMATES = ("structure", "formula", "rowlinson-poling")
LN_T_STEP = np.log(370 / ROOM_T)


def looked_up(cas):
    """The compound and its fluid, or None if the lists lack it."""
    try:
        compound = by_code(cas)
        return compound and (
            compound,
            unlisted_fluid(unlisted_substance("x", cas, Given()), cas, Given()),
        )
    except InputError:
        return None


@cache
def with_reference():
    names = coolprop_fluids()
    found = {name: looked_up(get_fluid_param_string(name, "CAS")) for name in names}
    return {name: pair for name, pair in found.items() if pair}


def table(found):
    rows = [["Source", "Against", "Compounds", "Median error", "Median u", "Within 2u"]]
    for (source, truth), pairs in sorted(found.items()):
        error, u = np.array(pairs).T
        figures = (f"{100 * np.median(values):.1f} %" for values in (abs(error), u))
        rows.append([source, truth, len(u), *figures, f"{100 * np.mean(abs(error) < 2 * u):.0f} %"])
    return rows


def compared(curve, T, true):
    T = np.array([T])
    return float(np.log(curve.cp(T)[0] / true)), float(curve.relative_u(T)[0])


def liquid():
    """Tables against reference equations, and estimates against tables that confirm each other."""
    found = defaultdict(list)
    for name, (_, fluid) in with_reference().items():
        T = min(ROOM_T, 0.75 * PropsSI("Tcrit", name))
        if PropsSI("Ttriple", name) < T:
            true = PropsSI("Cpmolar", "T", T, "Q", 0, name)
            for curve in fluid.liquid_cp:
                if curve.source not in ESTIMATES:
                    found[f"`{curve.source}`", "CoolProp"].append(compared(curve, T, true))
    for cas in sorted(filter(None, heat_capacity.zabransky_dict_iso_s)):
        compound, fluid = looked_up(cas) or (None, None)
        if not fluid or not fluid.liquid_cp or fluid.liquid_cp[0].source != "zabransky":
            continue
        best = fluid.liquid_cp[0]
        T = np.clip(ROOM_T, best.T[0], best.T[-1])
        family = family_of(compound.formula, compound.inchi)
        # The fluid's own curve has a u that was widened to its distance from this table.
        curve = cp_ladder.corresponding_states(fluid.substance, fluid.ideal, family, None)
        if curve and best.u <= 0.02 and 250 < T < 400:
            label = family if family not in ("salt", "inorganic") else "other"
            true = best.cp(np.array([T]))[0]
            found[f"`{curve.source}`, {label}", "Zábranský"].append(compared(curve, T, true))
    return table(found)


def ideal_gas():
    found, T = defaultdict(list), 350.0
    for name, (compound, _) in with_reference().items():
        family = family_of(compound.formula, compound.inchi)
        atoms = sum(formula_atoms(compound.formula).values())
        true = PropsSI("Cp0molar", "T", T, "Dmolar", 1e-3, name)
        estimate = lookup.lastovka_shaw(atoms, compound.molar_mass)
        for sampled in (*lookup.ideal_gas_tables(compound.cas), estimate):
            error = np.log(abs(np.interp(T, sampled.T, sampled.cp)) / true)
            u = cp_ladder.ideal_gas_uncertainty(sampled.source, family)
            found[f"`{sampled.source}`", "CoolProp"].append((error, u))
    return table(found)


def _figures(rows, u):
    """Of the typical series of each compound, and of each one's slope."""
    rows = rows.assign(u_estimate=u)
    slopes = rows[rows["width"] > 0.1].groupby("compound")["slope_error"].median().abs()
    rows = cp_groups.typical_series(rows)
    error, u = rows["error"].abs(), rows["u_estimate"]
    sizes = error.median(), error.quantile(0.9), LN_T_STEP * slopes.median(), u.median()
    shares = cp_groups.share_within_2u(rows, u), np.mean(error < 2 * u)
    return [len(rows), *(f"{100 * x:.1f} %" for x in sizes), *(f"{100 * x:.0f} %" for x in shares)]


def _u_of(method, rows):
    usual = [calibration(method, family) for family in rows["family"]]
    return cp_groups.u_of(rows, *(np.array([r[k] for r in usual]) for k in ("misfit", "u_slope")))


def external_estimates(external):
    """Against the archive's papers, each compound left out of the contributions."""
    yield [
        *("Source", "Liquids", "Judged on", "Compounds", "Median error", "90 % below"),
        *("Slope, at 370 K", "Median u", "Within 2u", "With u alone"),
    ]
    families = cp_groups.left_out("structure", external)["family"]
    for method in cp_groups.MISFIT:
        rows = cp_groups.left_out(method, external)
        rows = rows[rows["is_measured"]].assign(is_salt=families == "salt")
        dense = rows["volume"].notna()
        for liquids, on in {
            "molecular, with densities": dense & ~rows["is_salt"],
            "molecular, without": ~dense & ~rows["is_salt"],
            "salts, with densities": dense & rows["is_salt"],
        }.items():
            judged = {"the third": rows[on & rows["held_out"]], "all": rows[on]}
            for label, part in list(judged.items())[: 2 if method == "structure" else 1]:
                yield [f"`{method}`", liquids, label, *_figures(part, _u_of(method, part))]
    rows, usual = cp_groups.salt_volumes(external), calibration("salt-volume", "salt")
    rows = rows[rows["held_out"]].assign(
        error=np.log(usual["J_per_m3_K"] / rows["per_volume"]),
        slope_error=usual["slope"] - rows["slope"],
    )
    yield ["`salt-volume`", "salts, with densities", "the third", *_figures(rows, usual["misfit"])]


def external_tables(external):
    """The table that a compound gets after all checks, against the median of the papers."""
    rows, found = series(external), defaultdict(list)
    for inchi, papers in rows[rows["is_measured"]].groupby("inchi"):
        entry = listed(inchikey_of(inchi))
        _, fluid = (entry and looked_up(entry.cas)) or (None, None)
        T = ROOM_T * np.exp(papers["x"].to_numpy())
        tables = [c for c in fluid.liquid_cp if c.source not in ESTIMATES] if fluid else []
        if best := least_uncertain(tuple(tables), T):
            error = np.median(np.log(best.cp(T)) - papers["ln_cp"])
            u = np.hypot(np.median(best.relative_u(T)), papers["u"].median())
            found["Several tables" if len(tables) > 1 else "One table", "Papers"].append((error, u))
    return table(found)
