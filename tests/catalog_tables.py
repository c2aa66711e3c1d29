"""The tables that the package holds of CoolProp, chemicals and pint, so as not to load them.

`python tests/catalog_tables.py` writes them again. Tests keep each in step with its source.
"""

import csv
import re
from pathlib import Path
from statistics import median

import CoolProp.CoolProp as coolprop

import isenthalp
from isenthalp.eos.substance import R
from samples import coolprop_fluids

SOLID_OVER_LIQUID_DENSITY = 1.12  # at the triple point, as chemicals.volume.Goodman has it
BASE_UNITS = {"kg": "kilogram", "m": "meter", "s": "second", "K": "kelvin", "mol": "mole"}


def blend_names():
    listed = coolprop.get_global_param_string("predefined_mixtures").split(",")
    return sorted(name.removesuffix(".mix") for name in listed if name.endswith(".mix"))


def blend_parts(state):
    names = (coolprop.get_fluid_param_string(name, "name") for name in state.fluid_names())
    return dict(zip(names, state.get_mole_fractions(), strict=True))


def blends():
    """CoolProp shows a blend only once it has all its pairs, so this adds pairs: run it last."""
    yield "name", "fractions"
    for name in blend_names():
        state = None
        while state is None:
            try:
                state = coolprop.AbstractState("HEOS", f"{name}.mix")
            except ValueError as error:
                pair = re.search(r"\[(.*),(.*)\]", str(error)).groups()
                coolprop.apply_simple_mixing_rule(*pair, "linear")
        yield name, "|".join(f"{part}={x:.12g}" for part, x in blend_parts(state).items())


def pairs():
    names = coolprop_fluids()
    cas = {name: coolprop.get_fluid_param_string(name, "CAS") for name in names}
    listed = coolprop.get_global_param_string("mixture_binary_pairs_list").split(",")
    known = {frozenset(pair.split("&")) for pair in listed}
    yield "name", "partners"
    for i, first in enumerate(names):
        partners = [name for name in names[i + 1 :] if {cas[first], cas[name]} in known]
        if partners:
            yield first, "|".join(partners)


def solids():
    from chemicals.phase_change import Hfus, Hfus_methods, Tm

    states, fusion = {}, {}
    for name in coolprop_fluids():
        if coolprop.get_fluid_param_string(name, "pure") != "true":
            continue
        state, cas = (
            coolprop.AbstractState("HEOS", name),
            coolprop.get_fluid_param_string(name, "CAS"),
        )
        melting = Tm(cas)
        # Some equations end well above the triple point, and CoolProp calls that end by its name.
        if melting and state.Ttriple() < min(melting + 5, 2 * melting):
            states[name] = state
            if "CRC" in Hfus_methods(cas):
                fusion[name] = Hfus(cas, method="CRC")
    usual_entropy = median(heat / states[name].Ttriple() for name, heat in fusion.items())
    yield "name", "T_triple", "p_triple", "f_triple", "h_sublimation", "v_solid", "melting_slope"
    for name, state in states.items():
        T = state.Ttriple()
        heat = fusion.get(name, usual_entropy * T)
        state.update(coolprop.QT_INPUTS, 1, T)
        p, fugacity = state.p(), state.p() * state.fugacity_coefficient(0)
        liquid = state.saturated_liquid_keyed_output(coolprop.iDmolar)
        state.specify_phase(coolprop.iphase_liquid)
        state.update(coolprop.DmolarT_INPUTS, liquid, T)
        to_ideal_gas = R * T * (1 - state.tau() * state.dalphar_dTau()) - p / liquid
        slope = T * (1 - 1 / SOLID_OVER_LIQUID_DENSITY) / (liquid * heat)
        if state.has_melting_line() and name in fusion:
            low, high = (state.melting_line(coolprop.iT, coolprop.iP, k) for k in (1e6, 1e7))
            slope = (high - low) / 9e6
        volume = 1 / liquid - slope * heat / T  # Clapeyron's equation
        yield name, *(f"{v:.6g}" for v in (T, p, fugacity, to_ideal_gas + heat, volume, slope))


def units():
    import pint

    from isenthalp.units.quantities import UNIT_NAMES

    registry = pint.UnitRegistry()
    yield "name", "factor", *BASE_UNITS
    for name in UNIT_NAMES:
        base = registry.Quantity(1.0, name).to_base_units()
        powers = dict(base.unit_items())
        yield name, repr(base.magnitude), *(f"{powers.get(u, 0):g}" for u in BASE_UNITS.values())


def joback():
    from thermo.group_contribution.joback import JOBACK_GROUPS_LIST

    yield "group", "smarts", *"abcd"
    # What thermo adds to the groups' sums, in Joback.Cpig_coeffs.
    yield "constant", "", "-37.93", "0.21", "-0.000391", "2.06e-07"
    for group in sorted(JOBACK_GROUPS_LIST, key=lambda group: -group.priority):
        terms = [getattr(group, f"Cp{k}") for k in "abcd"]
        if None not in terms:
            yield group.group, group.smarts, *map(repr, terms)


HEADS = {
    joback: (
        "fluids",
        "Joback and Reid's contributions to cp0 = a + bT + cT² + dT³, in J/(mol K), and the\n"
        "SMARTS of their groups, as the thermo package (MIT licence) has them.",
    ),
    units: ("units", "Each unit in SI, and its powers of the base units. From pint (BSD licence)."),
    pairs: (
        "compounds",
        "The pairs of fluids for which CoolProp 8.1 has mixing parameters, each pair once.",
    ),
    solids: (
        "equilibrium",
        "Pure solids, SI and molar. The triple point and its fugacity are CoolProp 8.1's.\n"
        "h_sublimation, from the solid to the ideal gas, adds to CoolProp's liquid the\n"
        "CRC Handbook's heat of fusion, as the chemicals package (MIT licence) has it; where it\n"
        "has none, the median entropy of fusion of the others. melting_slope, dT/dp, is that of\n"
        "CoolProp's melting line, or else that of a solid 12 % denser than its liquid.\n"
        "v_solid follows by Clapeyron's equation.",
    ),
    blends: (
        "compounds",
        "The mixtures that CoolProp 8.1 (MIT licence) lists as .mix, by mole fraction.",
    ),
}

if __name__ == "__main__":
    for table, (package, head) in HEADS.items():
        path = Path(isenthalp.__file__).parent / package / "data" / f"{table.__name__}.csv"
        rows = list(table())
        with path.open("w", newline="") as file:
            file.writelines(f"# {line}\n" for line in head.splitlines())
            file.write("# Written by tests/catalog_tables.py.\n")
            csv.writer(file, lineterminator="\n").writerows(rows)
