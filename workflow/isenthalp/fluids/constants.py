"""A fluid that CoolProp lacks, as far as a config describes it. Cheap: nothing large is loaded."""

from dataclasses import replace
from typing import NamedTuple

from isenthalp.compounds.catalog import find_component
from isenthalp.compounds.formula import formula_atoms, formula_mass, is_same_molar_mass
from isenthalp.compounds.identity import named
from isenthalp.compounds.structure import formula_of, read_structure
from isenthalp.eos.substance import Component, R, Substance, estimated_Zc
from isenthalp.errors import InputError


class Given(NamedTuple):
    """The constants that the user gave, SI and molar."""

    molar_mass: float | None = None
    formula: str | None = None
    Tc: float | None = None
    pc: float | None = None
    omega: float | None = None
    rhoc: float | None = None
    T_triple: float | None = None
    T_boil: float | None = None
    smiles: str | None = None
    inchi: str | None = None


def _with_structure(name: str, given: Given) -> Given:
    """With the standard InChI and the formula, if the constants or the name are a structure."""
    stated = ((given.smiles, "SMILES"), (given.inchi, "InChI"))
    structures = {read_structure(text, kind) for text, kind in stated if text}
    if len(structures) > 1:
        raise InputError("smiles and inchi are of different compounds. Give only the right one.")
    if not structures and not (given.formula or given.molar_mass) and named(name).inchi:
        structures = {read_structure(name, "SMILES")}
    if not structures:
        return given
    inchi = structures.pop()
    formula = formula_of(inchi)
    if formula and given.formula and formula_atoms(formula) != formula_atoms(given.formula):
        raise InputError(
            f"the structure has the formula {formula}, not {given.formula}. Give only the one "
            "that is right."
        )
    if not (formula or given.formula or given.molar_mass):
        raise InputError("the structure has isotopes other than deuterium. Add its molar_mass.")
    return given._replace(formula=formula or given.formula, inchi=inchi, smiles=None)


def given_molar_mass(name: str, given: Given) -> float:
    """The molar mass in kg/mol: as given, from the structure or formula, or by the name."""
    given = _with_structure(name, given)
    of_formula = formula_mass(given.formula) if given.formula else None
    if of_formula and given.molar_mass and not is_same_molar_mass(given.molar_mass, of_formula):
        raise InputError(
            f"the formula {given.formula} has a molar mass of {1e3 * of_formula:.5g} g/mol, not "
            f"{1e3 * given.molar_mass:.5g} g/mol. Give only the one that is right."
        )
    if molar_mass := given.molar_mass or of_formula:
        return molar_mass
    compound = named(name).record
    # For a name that neither library has, find_component raises, and suggests a spelling.
    return compound.molar_mass if compound else find_component(name).molar_mass


def critical_density(Tc: float, pc: float, omega: float) -> float:
    """In mol/m³, by Lee and Kesler's estimate of the critical compressibility factor."""
    return pc / (estimated_Zc(omega) * R * Tc)


def is_plausible(substance: Substance) -> bool:
    """Whether a fluid could have this critical point."""
    return 0.1 < substance.Zc < 0.45 and 1e4 < substance.pc < 1e9


def unlisted_substance(key: str, name: str, given: Given) -> Substance:
    """The substance of a fluid without a reference equation, labelled `key`.

    It has a critical point only if Tc, pc and ω are all given. `unlisted_fluid` looks up the rest.
    """
    given = _with_structure(name, given)
    molar_mass = given_molar_mass(name, given)
    if not 1e-3 < molar_mass < 50:
        raise InputError(
            f"a molar mass of {1e3 * molar_mass:g} g/mol is not that of a fluid. Check the units."
        )
    temperatures = [T for T in (given.T_triple, given.T_boil, given.Tc) if T]
    if given.Tc and max(temperatures[:-1], default=0) >= given.Tc:
        raise InputError("T_triple and T_boil must be below Tc. Check the units.")
    compound = None if given.molar_mass or given.formula else named(name).record
    formula, cas = (compound.formula, compound.cas) if compound else (given.formula or "", "")
    part = Component.without_critical_point(key, molar_mass, formula, cas)
    part = replace(part, inchi=given.inchi or "")
    if given.Tc is None or given.pc is None or given.omega is None:
        return Substance((part,))
    rhoc = given.rhoc or critical_density(given.Tc, given.pc, given.omega)
    substance = Substance((replace(part, Tc=given.Tc, pc=given.pc, rhoc=rhoc, omega=given.omega),))
    if not is_plausible(substance):
        raise InputError(
            f"pc = {given.pc:g} Pa, a molar mass of {1e3 * molar_mass:g} g/mol and a critical "
            f"compressibility factor of {substance.Zc:.3g} are not those of a fluid. "
            "Check the units."
        )
    return substance
