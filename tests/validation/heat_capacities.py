"""Whether each rung of the ladders for cp and cp0 is as uncertain as it says."""

from collections import defaultdict
from functools import cache

import numpy as np
from chemicals import heat_capacity
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.lists import by_code
from isenthalp.errors import InputError
from isenthalp.fluids import cp_ladder, lookup
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.unlisted import unlisted_fluid
from samples import coolprop_fluids

ROOM_T = 298.15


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
                if curve.source not in ("rowlinson-poling", "dadgostar-shaw"):
                    found[f"`{curve.source}`", "CoolProp"].append(compared(curve, T, true))
    for cas in sorted(filter(None, heat_capacity.zabransky_dict_iso_s)):
        compound, fluid = looked_up(cas) or (None, None)
        if not fluid or not fluid.liquid_cp or fluid.liquid_cp[0].source != "zabransky":
            continue
        best = fluid.liquid_cp[0]
        T = np.clip(ROOM_T, best.T[0], best.T[-1])
        family = cp_ladder.family_of(compound.formula, compound.inchi)
        for curve in fluid.liquid_cp if best.u <= 0.02 and 250 < T < 400 else ():
            if curve.source in ("rowlinson-poling", "dadgostar-shaw"):
                label = f"`{curve.source}`" + (f", {family}" if "poling" in curve.source else "")
                found[label, "Zábranský"].append(compared(curve, T, best.cp(np.array([T]))[0]))
    return table(found)


def ideal_gas():
    found, T = defaultdict(list), 350.0
    for name, (compound, _) in with_reference().items():
        family = cp_ladder.family_of(compound.formula, compound.inchi)
        atoms = sum(formula_atoms(compound.formula).values())
        true = PropsSI("Cp0molar", "T", T, "Dmolar", 1e-3, name)
        estimate = lookup.lastovka_shaw(atoms, compound.molar_mass)
        for sampled in (*lookup.ideal_gas_tables(compound.cas), estimate):
            error = np.log(abs(np.interp(T, sampled.T, sampled.cp)) / true)
            u = cp_ladder.ideal_gas_uncertainty(sampled.source, family)
            found[f"`{sampled.source}`", "CoolProp"].append((error, u))
    return table(found)
