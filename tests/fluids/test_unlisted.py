"""Fluids that CoolProp lacks. Some that it has stand in for them, to give true values."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.backends.coolprop import ReferenceBackend
from isenthalp.compounds.formula import formula_mass
from isenthalp.compounds.identity import named
from isenthalp.compounds.structure import standard_inchi
from isenthalp.eos.fitted import Fit
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.groups import family_of
from isenthalp.fluids.unlisted import unlisted_fluid
from isenthalp.labels import CP_SOURCES
from isenthalp.numerics.region import Region
from isenthalp.state.heat_capacity import HeatCapacity, estimated_cp
from isenthalp.state.properties import FluidModel
from samples import fluid_named, mesh

HOT_ALCOHOL = pytest.mark.xfail(
    strict=True, reason="at 390 K Perry's cp is 5 % high, and falls too little with pressure"
)


def unlisted(name, T_fluid=(), **constants):
    given = Given(**constants)
    substance = unlisted_substance("key", name, given)
    return unlisted_fluid(substance, name, given, T_fluid=np.array(T_fluid))


@pytest.mark.parametrize(
    "name", ["monoglyme", "1,2-Dimethoxyethane", "1-2-dimethoxyethane", "110-71-4"]
)
def test_a_compound_is_found_by_its_names(name):
    assert named(name).record.cas == "110-71-4"


@pytest.mark.parametrize("name", ["xylene", "butanol", "DME", "C4H10O2", "liquid", "monoglym", ""])
def test_a_loose_name_finds_nothing(name):
    assert named(name).record is None


def test_formulas():
    assert formula_mass("CH3(CH2)6CH3") == pytest.approx(PropsSI("M", "n-Octane"), rel=1e-4)
    for written in ("c8h18", "C8H18)", "(C8H18", "Xx2", "C0"):
        with pytest.raises(InputError, match="cannot read the formula"):
            formula_mass(written)
    with pytest.raises(InputError, match="Give only the one"):
        unlisted("x", formula="C8H18", molar_mass=0.2)


@pytest.mark.parametrize(
    ("formula", "smiles", "family"),
    [
        ("C4H10O", "CCC(C)O", "hydroxyl"),
        ("C4H8O2", "CCOC(=O)C", "polar"),
        ("C4H11N", "CCNCC", "amine"),
        ("C2H3N", "CC#N", "polar"),
        ("C4H10O", "", "other"),  # an ether or an alcohol
        ("C8H18", "", "hydrocarbon"),
    ],
)
def test_families(formula, smiles, family):
    assert family_of(formula, standard_inchi(smiles)) == family


def test_what_is_looked_up_is_right_and_recorded():
    fluid = Fluid.from_record(unlisted("toluene", pc=4.1e6).to_record())
    assert fluid.Tc == pytest.approx(PropsSI("Tcrit", "Toluene"), rel=2e-3)
    assert fluid.substance.pc == 4.1e6
    assert {"compound", "Tc", "omega", "T_boil", "T_triple", "cp0"} <= set(fluid.origins)
    assert "pc" not in fluid.origins
    T = np.array([320.0])
    boiling = PropsSI("P", "T", T, "Q", 0, "Toluene")
    assert fluid.vapour_pressure(T) == pytest.approx(boiling, rel=0.03)
    for curve in fluid.liquid_cp:
        error = curve.cp(T) / PropsSI("Cpmolar", "T", T, "Q", 0, "Toluene") - 1
        assert abs(error) < 2 * curve.relative_u(T)


def test_constants_that_may_be_estimates_are_marked():
    assert {"Tc", "pc"} <= set(unlisted("methyl-decanoate").estimated_constants)


def test_a_label_that_names_another_compound_is_not_looked_up():
    fluid = unlisted("toluene", molar_mass=0.25)
    assert not fluid.origins
    with pytest.raises(InputError, match="needs Tc, pc and omega"):
        FluidModel(fluid, MODELS["pr"])


def test_a_listed_melting_point_far_above_the_data_is_dropped():
    assert unlisted("toluene", [300]).melting_point == pytest.approx(178, abs=2)
    assert unlisted("toluene", [120, 150]).melting_point is None


def test_a_misprinted_table_loses_to_an_estimate():
    """Zábranský's entry for this ester gives 8000 J/(mol K), about twenty times its estimates."""
    best = min(unlisted("methyl decanoate").liquid_cp, key=lambda curve: curve.u)
    assert best.source == "structure"


def test_an_estimated_cp0_is_named_and_enters_u():
    propane = {"Tc": 369.89, "pc": 4.2512e6, "omega": 0.1521}
    with pytest.raises(InputError, match="needs the ideal-gas heat capacity"):
        FluidModel(unlisted("x", molar_mass=0.0441, **propane), MODELS["pr"])
    T, p = mesh([350, 450], [1e5])
    states = FluidModel(unlisted("x", formula="C3H8", **propane), MODELS["pr"]).evaluate(T, p)
    assert {CP_SOURCES[code] for code in states.cp_source} == {"cp0-lastovka-shaw"}
    assert (states.u_mu > 0.045 * states.mu).all()
    true = PropsSI("d(T)/d(P)|Hmolar", "T", T, "P", p, "Propane")
    assert (abs(states.mu - true) < 2 * states.u_mu).all()


@pytest.mark.parametrize("name", ["Toluene", "Decane", pytest.param("Ethanol", marks=HOT_ALCOHOL)])
def test_a_tabulated_cp_is_carried_to_high_pressure_within_its_u(name):
    """For a fitted Helmholtz equation whose data leave the liquid's cp open."""
    true, (T, p) = ReferenceBackend(fluid_named(name)), mesh([290, 340, 390], [1e6, 2e7, 6e7])
    at = true.derivatives(T, true.density(T, p))
    region = Region.around(np.log(T), at.rho, 1e-3, 1)
    fit = Fit("helmholtz", "measured", np.zeros(0), np.zeros((0, 0)), region, p.max(), False, False)
    heat_capacity = HeatCapacity(unlisted(name), "auto", MODELS["helmholtz"], fit)
    cp = heat_capacity(at, p, np.ones(len(T), dtype=bool))
    assert {CP_SOURCES[code] for code in cp.source} <= {"zabransky", "perry", "crc"}
    assert not cp.doubtful.any()
    assert (abs(cp.value / at.cp - 1) < 2 * cp.relative_u).all()


def test_lee_kesler_gives_no_cp_for_a_heavy_liquid():
    assert np.isnan(estimated_cp(fluid_named("MethylStearate"), *mesh([330], [1e5]))).all()


def test_vapour_pressures_give_the_boiling_point_without_a_critical_point():
    T, given = np.linspace(330, 380, 6), Given(molar_mass=0.092)
    p_sat = PropsSI("P", "T", T, "Q", 0, "Toluene")
    fluid = unlisted_fluid(unlisted_substance("x", "x", given), "x", given, T_sat=T, p_sat=p_sat)
    assert fluid.T_boil == pytest.approx(PropsSI("T", "P", 101325, "Q", 0, "Toluene"), abs=1)


def test_a_list_that_the_others_contradict_is_overruled():
    """IUPAC's list has cyclohexane's row under this number. Six others have about 532.8 K."""
    fluid = unlisted("methylcyclopentane")
    assert fluid.Tc == pytest.approx(532.8, abs=0.5)
    assert fluid.substance.pc == pytest.approx(3.79e6, rel=0.005)
    assert fluid.substance.omega == pytest.approx(0.232, abs=0.005)
    assert "unlike IUPAC" in fluid.origins["Tc"]


@pytest.mark.parametrize("name", ["trilinolenin", "tripalmitin", "methyl tridecanoate"])
def test_an_impossible_critical_point_is_not_used(name):
    fluid = unlisted(name)
    assert not fluid.substance.has_critical_point
    assert "impossible" in fluid.notes()[0]
