"""Any identifier leads to one compound. The codes are those of the chemicals package 1.5.2."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI, get_fluid_param_string
from thermo.group_contribution.joback import Joback

from datafiles import block, save, thermoml
from isenthalp.atlas.ledger import Ledger
from isenthalp.atlas.update import take_in
from isenthalp.compounds.catalog import aliases, fluid_rows, identify
from isenthalp.compounds.identity import Compound, resolve
from isenthalp.compounds.structure import standard_inchi
from isenthalp.config.study import load_study
from isenthalp.errors import InputError
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.joback import cp0_coefficients
from isenthalp.fluids.unlisted import unlisted_fluid
from isenthalp.readers.reader import read_datasets

PYRIDINE = "InChI=1S/C5H5N/c1-2-4-6-5-3-1/h1-5H"
SALT = "CCCCn1cc[n+](C)c1.F[B-](F)(F)F"


def case_of(tmp_path, **section):
    grid = {"eos": "pr", "isobars": ["1 MPa"], "temperatures": ["400 K"]}
    return load_study(tmp_path, {"fluids": {"mine": grid | section}}).cases[0]


def fluid_of(tmp_path, **section):
    case = case_of(tmp_path, **section)
    fluid = unlisted_fluid(case.substance, section.get("substance", "mine"), case.given)
    return Fluid.from_record(fluid.to_record())


@pytest.mark.parametrize(
    "identifier",
    ["Pyridine", "110-86-1", "CAS 110-86-1", "JUJWROOIHBZHMG-UHFFFAOYSA-N", PYRIDINE, "n1ccccc1"],
)
def test_each_identifier_gives_the_whole_identity(identifier):
    found = resolve(identifier)
    assert found.name.lower() == "pyridine"
    assert (found.cas, found.formula, found.inchi) == ("110-86-1", "C5H5N", PYRIDINE)
    assert (found.inchikey, found.smiles) == ("JUJWROOIHBZHMG-UHFFFAOYSA-N", "c1ccncc1")
    assert not found.is_salt


@pytest.mark.parametrize(
    ("text", "name"),
    [("OCC", "Ethanol"), ("CO", "CarbonMonoxide"), ("HFC-134a", "R134a"), ("NO", None)],
)
def test_a_formula_is_not_read_as_a_smiles(text, name):
    found = resolve(text)
    assert (found and found.known.name) == name


def test_no_name_of_the_catalog_leads_to_another_fluid():
    for name in fluid_rows():
        assert {identify(alias).name for alias in (name, *aliases(name))} == {name}
        compound = Compound.of_catalog(name)
        if compound.inchi:
            assert compound.inchi == get_fluid_param_string(name, "INCHI")
            assert compound.molar_mass == pytest.approx(PropsSI("M", name), rel=2e-3)
            assert resolve(compound.inchi).known.name == name


@pytest.mark.parametrize("smiles", [SALT, "CC[NH3+].CC([O-])=O", "[Na+].[Cl-]"])
def test_a_salt_is_known_by_its_structure(smiles):
    assert resolve(smiles).is_salt
    assert resolve(standard_inchi(smiles)) == resolve(smiles)


def test_the_config_takes_a_structure(tmp_path):
    fluid = fluid_of(tmp_path, constants={"smiles": SALT})
    assert fluid.compound.formula == "C8H15BF4N2"
    assert fluid.substance.molar_mass == pytest.approx(0.22602, rel=1e-4)
    assert fluid.compound.is_salt
    assert fluid.compound == fluid_of(tmp_path, constants={"inchi": standard_inchi(SALT)}).compound


def test_a_structure_finds_the_listed_constants(tmp_path):
    by_name = fluid_of(tmp_path, substance="pyridine")
    for section in ({"constants": {"smiles": "c1ccncc1"}}, {"substance": PYRIDINE}):
        assert fluid_of(tmp_path, **section).origins == by_name.origins
    assert case_of(tmp_path, substance="CCO").substance.name == "Ethanol"


@pytest.mark.parametrize(
    ("constants", "message"),
    [
        ({"smiles": "C1CC"}, "cannot read the SMILES"),
        ({"smiles": "CC O"}, "cannot read the SMILES"),
        ({"inchi": "InChI=1S/C5H5N/c1-9"}, "cannot read the InChI"),
        ({"smiles": "CCCCn1cc[n+](C)c1"}, "both ions"),
        ({"smiles": "CCO", "inchi": PYRIDINE}, "different compounds"),
        ({"smiles": "CCO", "formula": "C2H4O"}, "formula C2H6O"),
        ({"smiles": "CCO", "molar_mass": "60 g/mol"}, "46.0"),
    ],
)
def test_a_wrong_structure_is_refused(tmp_path, constants, message):
    with pytest.raises(InputError, match=message):
        case_of(tmp_path, constants=constants)


@pytest.mark.parametrize(
    "smiles", ["CCOC(C)=O", "CC(=O)O", "Oc1ccccc1C", "FC=C(F)C(F)(F)F", "CCC(=O)NC", "N#CCCS"]
)
def test_jobacks_sums_are_thermos(smiles):
    expected = Joback.Cpig_coeffs(Joback(smiles).counts)
    assert cp0_coefficients(standard_inchi(smiles)) == pytest.approx(expected)


def test_joback_gives_nothing_for_an_atom_that_it_lacks():
    assert cp0_coefficients(standard_inchi("C[Si](C)(C)C")) is None


def test_a_structure_that_no_list_has_gives_jobacks_cp0(tmp_path):
    smiles = "FC(F)C(Cl)=C(F)C(F)(F)CC(Br)F"
    critical = {"Tc": "600 K", "pc": "2.5 MPa", "omega": 0.4}
    ideal = fluid_of(tmp_path, constants={"smiles": smiles, **critical}).ideal
    assert ideal.source == "cp0-joback"
    assert ideal.cp(np.array([400.0])) == pytest.approx(Joback(smiles).Cpig(400), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        *(("polyethylene glycol", "C2H6O2"), ("poly(1-decene)", "C10H20"), ("polystyrene", "C8H8")),
        *(("petroleum ether", "C6H6"), ("silicone", "Si"), ("dimethicone", "C8H24O2Si3")),
        *(("dichloroethylene", "C2H4Cl2"), ("chlorotoluene", "C7H7Cl"), ("picoline", "C6H7N")),
        *(("butylene oxide", "C4H8O"), ("decalin", "C10H18"), ("2-butene", "")),
        *(("benzine", ""), ("formalin", "CH2O"), ("muriatic acid", ""), ("25322-68-3", "")),
    ],
)
def test_a_polymer_a_blend_or_a_name_without_its_isomer_is_no_compound(name, formula):
    assert resolve(name) is None
    assert resolve(name, formula) is None


@pytest.mark.parametrize(
    ("name", "smiles"),
    [
        ("2-picoline", "Cc1ccccn1"),
        ("butyl bromide", "CCCCBr"),
        ("γ-butyrolactone", "O=C1CCCO1"),
        ("methyl alcohol", "CO"),
        ("glycerine", "OCC(O)CO"),
    ],
)
def test_an_exact_synonym_still_counts(name, smiles):
    assert resolve(name).inchi == standard_inchi(smiles)


def test_a_structure_that_contradicts_the_substance_is_refused(tmp_path):
    assert case_of(tmp_path, substance="ethanol", constants={"smiles": "OCC"}).given is None
    with pytest.raises(InputError, match="not that of Ethanol"):
        case_of(tmp_path, substance="ethanol", constants={"smiles": "COC"})


def test_an_import_keeps_the_structure_and_the_whole_name(tmp_path):
    name, inchi = (
        "1-butyl-3-methylimidazolium bis(fluorosulfonyl)amide",
        standard_inchi("CCCCn1cc[n+](C)c1.FS(=O)(=O)[N-]S(F)(=O)=O"),
    )
    described = f"<sCommonName>{name}</sCommonName><sStandardInChI>{inchi}</sStandardInChI>"
    rows = [(300, 100, 1360), (320, 100, 1343), (340, 100, 1326)]  # made up
    text = thermoml(block(rows=rows, phase="Liquid"), compounds=[described])
    take_in(tmp_path, [save(tmp_path, text, "paper.xml")])
    (case,), (stored,) = load_study(tmp_path).cases, Ledger.read(tmp_path).fluids.values()
    compound = unlisted_fluid(case.substance, case.section.substance, case.given).compound
    assert (compound.name, compound.inchi, stored.identity.inchi) == (name, inchi, inchi)
    assert read_datasets(tmp_path / case.data[0].path, case.substance)[0].properties == ["rho"]
