"""cp from a structure, a formula or a salt's volume. True values are CoolProp's."""

from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.compounds.structure import formula_of, standard_inchi
from isenthalp.data.observations import CP, RHO, Observations
from isenthalp.eos.registry import MODELS
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.group_cp import group_cp, is_named_as_salt
from isenthalp.fluids.liquid_cp import ROOM_T, least_uncertain
from isenthalp.fluids.unlisted import unlisted_fluid
from isenthalp.labels import CP_SOURCES, Status
from isenthalp.state.properties import FluidModel
from samples import fluid_named, mesh, sampled, truth
from validation.heat_capacities import looked_up
from validation.liquid_cp_series import tabulated_compounds

ATM, ROOM = 101325, np.array([ROOM_T])
DODECANE = fluid_named("n-Dodecane")
AMBIENT = mesh(np.linspace(283, 373, 10), [ATM])
DENSITIES = sampled(DODECANE, RHO, *AMBIENT, 2e-5)
BMIM_BF4 = "CCCCn1cc[n+](C)c1.F[B-](F)(F)F"


def missed(how):
    return pytest.mark.xfail(strict=True, reason=f"at 298 K the structure's cp is {how}")


def unlisted(name="x", **constants):
    given = Given(**constants)
    return unlisted_fluid(unlisted_substance(name, name, given), name, given)


def of_smiles(smiles):
    inchi = standard_inchi(smiles)
    return group_cp(formula_of(inchi), inchi)


def untabulated_dodecane():
    return replace(unlisted(molar_mass=0.17033), liquid_cp=(of_smiles("C" * 12),))


def fitted(fluid, *parts):
    result = fit_liquid(fluid, Observations.join(*parts), without=["n-Dodecane"])
    return FluidModel(fluid, MODELS["liquid"], result.fit).evaluate(*AMBIENT), result.remarks


@pytest.mark.parametrize(
    ("name", "smiles"),
    [
        ("n-Undecane", "CCCCCCCCCCC"),
        ("EthylBenzene", "CCc1ccccc1"),
        pytest.param("MethylOleate", "CCCCCCCCC=CCCCCCCCC(=O)OC", marks=missed("9 % low, or 4u")),
        ("Dichloroethane", "ClCCCl"),
        pytest.param("MD2M", "C" + "[Si](C)(C)O" * 3 + "[Si](C)(C)C", marks=missed("6 % high")),
    ],
)
def test_the_estimates_cover_a_reference_equation(name, smiles):
    """Not blind: the contributions were learned from tables of most of these."""
    T = np.array([298.15, 330, 370])
    true = PropsSI("Cpmolar", "T", T, "Q", 0, name)
    for curve in (of_smiles(smiles), group_cp(formula_of(standard_inchi(smiles)))):
        assert (abs(curve.cp(T) / true - 1) < 2 * curve.relative_u(T)).all()
    assert of_smiles(smiles).cp(T) == pytest.approx(true, rel=0.05)


@pytest.mark.parametrize(
    "ways",
    [
        (BMIM_BF4, "F[B-](F)(F)F.CCCC[n+]1ccn(C)c1", standard_inchi(BMIM_BF4)),
        ("CC[NH3+].[O-][N+](=O)[O-]", "CCN.O[N+](=O)[O-]"),
        ("OCC[NH3+].CC(=O)[O-]", "OCCN.CC(=O)O"),
        ("Cn1cc[nH+]c1.[Cl-]", "C[n+]1cc[nH]c1.[Cl-]", "Cn1ccnc1.Cl"),
        ("CCn1cc[n+](C)c1.N#C[S-]", "CCn1cc[n+](C)c1.[N-]=C=S"),
        ("CC[NH+](CC)CC.[O-]S(=O)(=O)O", "CCN(CC)CC.OS(=O)(=O)O"),
    ],
)
def test_a_salt_has_one_cp_wherever_its_charges_and_protons_are_written(ways):
    first, *others = map(of_smiles, ways)
    for curve in others:
        assert [curve.u, *curve.values] == pytest.approx([first.u, *first.values], rel=1e-12)


def test_u_grows_for_what_the_table_has_hardly_seen():
    assert of_smiles("CC[Ge](C)(C)CC").u > 1.5 * of_smiles("CC[Si](C)(C)CC").u
    assert of_smiles("C12C3C4C1C5C2C3C45").u > 2 * of_smiles("CCCCCCCC").u


def test_what_is_no_liquid_near_room_temperature_gets_no_estimate():
    assert group_cp("H2") is None
    assert group_cp("CH4", Tc=190.6) is None


def test_densities_and_a_structure_earn_ok():
    states, remarks = fitted(untabulated_dodecane(), DENSITIES)
    assert {CP_SOURCES[code] for code in states.cp_source} == {"structure"}
    assert (states.status == Status.OK).all()
    assert (abs(states.mu - truth(DODECANE, "mu", *AMBIENT)) < 2 * states.u_mu).all()
    assert "the estimate from its structure" in remarks[0]


def test_the_structure_gives_the_slope_to_a_lone_measured_value():
    lone = sampled(DODECANE, CP, *mesh([298.15], [ATM]), dataset=1)
    states, _ = fitted(untabulated_dodecane(), DENSITIES, lone)
    assert states.mu == pytest.approx(truth(DODECANE, "mu", *AMBIENT), rel=0.01)


def test_the_formula_contradicts_another_compounds_cp():
    decane = sampled(fluid_named("n-Decane"), CP, *AMBIENT, 1e-3, dataset=1)
    states, remarks = fitted(unlisted(formula="C12H26"), DENSITIES, decane)
    assert "% below the estimate from its formula" in remarks[0]
    is_right = abs(states.mu - truth(DODECANE, "mu", *AMBIENT)) < 2 * states.u_mu
    assert (is_right | (states.status != Status.OK)).all()


@pytest.mark.parametrize("name", ["adiponitrile", "trilinolenin", "veratrole"])
def test_a_lone_misprinted_table_is_named_and_not_used(name):
    """The first is below its ideal gas's cp; the others are 1.7 and 9 times their kin's."""
    fluid = unlisted(name)
    assert least_uncertain(fluid.liquid_cp, ROOM).source == "structure"
    assert "which the structure contradicts" in fluid.notes()[0]


def test_a_lone_tabulated_value_takes_the_slope_of_the_structure():
    table, structure, *_ = unlisted("dibutyl sebacate").liquid_cp
    assert (table.source, structure.source) == ("crc", "structure")
    assert np.ptp(np.divide(table.values, structure.values)) < 1e-12


@pytest.mark.slow
def test_every_tabulated_compound_has_finite_curves():
    T = np.array([200.0, 300, 500])
    found = [pair for entry in tabulated_compounds() if (pair := looked_up(entry.cas))]
    assert len(found) > 900
    for entry, fluid in found:
        for curve in fluid.liquid_cp:
            assert (curve.cp(T) > 0).all() and np.isfinite(curve.error_shapes(T)).all(), entry.name


def test_salts_are_known_by_their_names():
    salts = ["[bmim][BF4]", "ethylammonium nitrate", "1-butylpyridinium-dicyanamide"]
    assert all(is_named_as_salt([name]) for name in salts)
    others = ["sodium nitrate", "zirconium chloride", "ethyl acetate", "[1]benzofuran", "oil"]
    assert not is_named_as_salt(others)


def test_a_salt_without_a_structure_takes_cp_from_its_volume():
    """The densities are made up, near this salt's. The structure is the independent estimate."""
    T, p = AMBIENT
    densities = Observations.of(RHO, T, p, (1200 - 0.7 * (T - ROOM_T)) / 0.226, T * np.nan, 0)
    by_volume, _ = fitted(unlisted("[xmim][BF4]", molar_mass=0.226), densities)
    by_structure, _ = fitted(unlisted(smiles=BMIM_BF4), densities)
    assert {CP_SOURCES[code] for code in by_volume.cp_source} == {"salt-volume"}
    assert by_volume.mu == pytest.approx(by_structure.mu, rel=0.04)
    assert (by_structure.status == Status.OK).all()
