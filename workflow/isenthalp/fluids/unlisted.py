"""Assemble a fluid that CoolProp lacks: from what the user gave, its data, and what is listed."""

from dataclasses import dataclass, field, replace

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.compounds.formula import formula_atoms, is_same_molar_mass
from isenthalp.compounds.identity import Compound, named
from isenthalp.compounds.lists import Entry
from isenthalp.eos.substance import Substance
from isenthalp.fluids import cp_ladder, lookup
from isenthalp.fluids.constants import Given, critical_density, is_plausible
from isenthalp.fluids.estimated import ambrose_walton, estimated_isochore, smoothed_ideal_gas
from isenthalp.fluids.fluid import (
    ATMOSPHERE,
    ESTIMATE_ERROR,
    UNKNOWN_MELTING_K,
    Fluid,
    IdealGas,
    Saturation,
)
from isenthalp.fluids.groups import family_of
from isenthalp.fluids.vapour_pressure import acentric_factor, with_vapour_pressures
from isenthalp.labels import CP_ORIGINS

_NO_POINTS = np.zeros(0)
_UNITS = {"Tc": (1, " K"), "pc": (1e6, " MPa"), "omega": (1, ""), "rhoc": (1, " mol/m3")}
_USUAL_OMEGA = 0.3  # where nothing tells it. It only starts a fit and places the boiling curve.
_SUPERCOOLING = 15.0  # K: if all data lie further below a listed melting point, it is wrong
_NEAR_ATMOSPHERE = 2.0  # in ln p
_OMEGA_LIMITS = (-0.5, 2.0)
# Group contributions run away for large molecules, and some listed boiling points are those under
# vacuum. Both show in these limits, which hold for a compound with three or more carbon atoms.
_HIGHEST_ORGANIC_TC = 1200.0  # K: p-terphenyl, among the highest that were measured, has 908
_LOWEST_ORGANIC_OMEGA = 0.1  # cyclopropane has 0.13
# Errors of (T/Tc)·ln p_sat, each for a unit of T/Tc from where the curve is known.
_ERROR_FROM_BOILING_POINT = {True: 0.3, False: 1.0}  # by whether the critical point is measured
_ERROR_OF_USUAL_OMEGA = 3.0
_ERROR_WITHOUT_BOILING_POINT = 0.5  # of a curve from estimated constants alone
_ERROR_OF_LISTED_BOILING_POINT = 0.1  # from a collection that holds estimates


@dataclass
class _Constants:
    """The values so far, and the origins of those that the user did not give."""

    values: dict[str, float]
    origins: dict[str, str] = field(default_factory=dict)
    estimated: list[str] = field(default_factory=list)

    def offer(self, name: str, value: float, origin: str, is_measured: bool) -> None:
        """Take the value, unless the constant has one."""
        if name not in self.values:
            scale, unit = _UNITS.get(name, (1, " K"))
            self.values[name] = float(value)
            self.origins[name] = f"{value / scale:.5g}{unit} ({origin})"
            if not is_measured:
                self.estimated.append(name)

    def drop(self, *names: str) -> None:
        """Forget what was looked up for these."""
        for name in set(names) & set(self.origins):
            del self.values[name], self.origins[name]
        self.estimated = [name for name in self.estimated if name in self.origins]


def _identity(substance: Substance, name: str) -> tuple[Compound, Entry | None]:
    """The compound, and its entry in the lists if it has one.

    A name counts only if the molar mass agrees: a label may be another compound's by chance.
    """
    part = substance.components[0]
    stated = named(name, part.formula)
    if part.inchi:
        # The lists may have it under the CAS number that is given, and with another InChI.
        compound = replace(Compound.of_structure(part.inchi, stated.names), cas=stated.cas)
    else:
        compound = replace(stated, cas=part.cas or stated.cas)
    entry = compound.record
    if entry and not is_same_molar_mass(entry.molar_mass, part.molar_mass):
        entry = None
    if entry or part.inchi:
        return compound.completed(), entry
    return Compound(stated.names or (part.name,), part.formula, stated.cas, stated.inchikey), None


def _omega_of_boiling_point(values: dict[str, float]) -> float | None:
    """The ω with which Ambrose and Walton's vapour pressure is 1 atm at the boiling point."""
    if not values.get("T_boil", np.inf) < values["Tc"] or values["pc"] < ATMOSPHERE:
        return None
    omegas, t = np.linspace(*_OMEGA_LIMITS, 2501), values["T_boil"] / values["Tc"]
    misses = ambrose_walton(np.sqrt([1 - t]), omegas) - t * np.log(ATMOSPHERE / values["pc"])
    return float(omegas[abs(misses).argmin()])


def _boiling_point(T_sat: Floats, p_sat: Floats) -> float | None:
    """From a straight line of 1/T in ln p, through the vapour pressures near 1 atm."""
    level = np.log(p_sat / ATMOSPHERE)
    near = abs(level) < _NEAR_ATMOSPHERE
    if len(np.unique(level[near])) < 2:
        return None
    return float(1 / np.polyfit(level[near], 1 / T_sat[near], 1)[1])


def _gather(given: Given, entry: Entry | None, T_sat: Floats, p_sat: Floats) -> _Constants:
    """Each constant from the first of: the user, the data, the lists, an estimate."""
    own = {key: value for key, value in given._asdict().items() if isinstance(value, int | float)}
    known, listed = _Constants(own), lookup.constants(entry.cas) if entry else {}
    if given.Tc and given.pc and given.omega is not None:  # these then rule the boiling curve
        listed = {name: found for name, found in listed.items() if name == "T_triple"}
    elif T_boil := _boiling_point(T_sat, p_sat):
        known.offer("T_boil", T_boil, "from the vapour pressures", True)
    omega = listed.pop("omega", None)
    for name, found in listed.items():
        doubt = "" if found.is_measured else ", may be an estimate"
        known.offer(name, found.value, f"{found.method}{doubt}", found.is_measured)
    if not {"Tc", "pc"} <= set(known.values):
        known.drop("Tc", "pc", "rhoc")
        return known
    Tc, pc = known.values["Tc"], known.values["pc"]
    is_sure = not {"Tc", "pc"} & set(known.estimated)
    if (T_sat < Tc).any():
        of_data = acentric_factor(Tc, pc, T_sat, p_sat)
        known.offer("omega", of_data, "from the vapour pressures", is_sure)
    # The lists' ω belongs to their own Tc and pc, which may not be those taken here.
    if (of_boiling := _omega_of_boiling_point(known.values)) is not None:
        known.offer("omega", of_boiling, "from the boiling point", is_sure)
    if omega:
        known.offer("omega", omega.value, f"{omega.method}, may be an estimate", False)
    known.offer("omega", _USUAL_OMEGA, "assumed", False)
    return known


def _drop_absurd(known: _Constants, formula: str) -> None:
    """Forget looked-up constants that no organic compound can have together, and say so."""
    values = known.values
    if not formula or formula_atoms(formula).get("C", 0) < 3 or "Tc" not in known.origins:
        return
    is_too_hot = values["Tc"] > _HIGHEST_ORGANIC_TC
    if is_too_hot or ("omega" in known.origins and values["omega"] < _LOWEST_ORGANIC_OMEGA):
        found = f"Tc {values['Tc']:.0f} K with omega {values['omega']:.2g}"
        is_listed = "vapour pressures" not in known.origins.get("T_boil", "")
        known.drop("Tc", "pc", "omega", "rhoc", *["T_boil"] * (is_listed and not is_too_hot))
        known.origins["critical point"] = f"not used, since {found} is impossible"


def _with_critical_point(substance: Substance, known: _Constants) -> Substance:
    """Unchanged if the constants are incomplete, or are estimates that contradict each other."""
    values = known.values
    if substance.has_critical_point or not {"Tc", "pc", "omega"} <= set(values):
        return substance
    Tc, pc, omega = values["Tc"], values["pc"], values["omega"]
    if "rhoc" in known.estimated:
        known.drop("rhoc")
    known.offer("rhoc", critical_density(Tc, pc, omega), "estimated from Tc, pc and omega", False)
    component = replace(substance.components[0], Tc=Tc, pc=pc, omega=omega, rhoc=values["rhoc"])
    completed = replace(substance, components=(component,))
    is_ordered = max(values.get("T_boil", 0), values.get("T_triple", 0)) < Tc
    if is_plausible(completed) and is_ordered and _OMEGA_LIMITS[0] < omega < _OMEGA_LIMITS[1]:
        return completed
    known.drop("Tc", "pc", "omega", "rhoc")
    return substance


def _saturation(substance: Substance, known: _Constants) -> Saturation:
    """Ambrose and Walton's curve, through the boiling point if there is one."""
    x = np.linspace(0, 0.95, 200)
    t, omega, error = 1 - x**2, _omega_of_boiling_point(known.values), np.zeros(len(x))
    is_measured = not {"Tc", "pc"} & set(known.estimated)
    if omega is not None:
        t_boil = known.values["T_boil"] / substance.Tc
        error = _ERROR_FROM_BOILING_POINT[is_measured] * abs(t - t_boil)
        error *= np.minimum((1 - t) / (1 - t_boil), 1) if is_measured else 1
        error += _ERROR_OF_LISTED_BOILING_POINT * ("T_boil" in known.estimated)
    elif not is_measured:
        error += _ERROR_WITHOUT_BOILING_POINT
    elif "omega" in known.estimated:
        error = _ERROR_OF_USUAL_OMEGA * (1 - t)
    dew = ambrose_walton(x, substance.omega if omega is None else omega).tolist()
    errors = (ESTIMATE_ERROR + error).tolist() if error.any() else None
    return Saturation(float(x[-1]), dew, estimated=True, error=errors)


def unlisted_fluid(
    substance: Substance,
    name: str,
    given: Given,
    T_cp0: Floats = _NO_POINTS,
    cp0: Floats = _NO_POINTS,
    T_sat: Floats = _NO_POINTS,
    p_sat: Floats = _NO_POINTS,
    T_fluid: Floats = _NO_POINTS,
) -> Fluid:
    """The fluid of an `unlisted_substance`, with its ideal-gas cp and vapour pressure data if any.

    `T_fluid` are temperatures at which it was measured as a fluid.
    CoolProp is not consulted. `origins` of the result says what was looked up or estimated.
    """
    compound, entry = _identity(substance, name)
    known = _gather(given, entry, T_sat, p_sat)
    if len(T_fluid) and T_fluid.max() + _SUPERCOOLING < known.values.get("T_triple", 0):
        known.drop("T_triple")  # the lists give some boiling points as melting points
    if entry:
        part = replace(substance.components[0], formula=entry.formula, cas=entry.cas)
        substance = replace(substance, components=(replace(part, inchi=compound.inchi),))
        found = f"{entry.name}, {entry.formula}, CAS {entry.cas}, in {lookup.PACKAGE}"
        known.origins = {"compound": found} | known.origins
    _drop_absurd(known, substance.components[0].formula)
    substance = _with_critical_point(substance, known)
    family = family_of(substance.components[0].formula, compound.inchi)

    ideal, saturation, isochore = IdealGas.unknown(), None, ([0.0], [0.0])
    if substance.has_critical_point:
        saturation, isochore = _saturation(substance, known), estimated_isochore(substance)
        if len(np.unique(T_cp0.round(1))) > 1:
            ideal = smoothed_ideal_gas(T_cp0, cp0, substance.Tc)
        else:
            ideal = cp_ladder.ideal_gas(substance, family)
    if ideal.source:
        known.origins["cp0"] = f"by {ideal.source}, to {100 * ideal.relative_u:.2g} %"
    liquid_cp, misprints = cp_ladder.liquid_cp(substance, ideal)
    if misprints:
        wrong = " and ".join(CP_ORIGINS[source].wording for source in misprints)
        known.origins["cp"] = f"without {wrong}, which the structure contradicts"
    unknown_melting = 0.1 * substance.Tc if substance.has_critical_point else UNKNOWN_MELTING_K
    fluid = Fluid(
        substance,
        ideal,
        saturation,
        ([0.0], [known.values.get("T_triple", unknown_melting)]),
        isochore,
        has_reference=False,
        liquid_cp=liquid_cp,
        T_boil=known.values.get("T_boil"),
        origins=known.origins,
        estimated_constants=tuple(known.estimated),
        compound=compound,
    )
    has_boiling_data = substance.has_critical_point and (T_sat < substance.Tc).any()
    return with_vapour_pressures(fluid, T_sat, p_sat) if has_boiling_data else fluid
