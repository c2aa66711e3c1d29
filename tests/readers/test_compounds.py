"""Which compound a file means. The CAS numbers are those of the chemicals package 1.5.2."""

import pytest

from datafiles import HEADER, block, read, read_all, refusal, save, thermoml
from isenthalp.compounds.identity import Compound
from isenthalp.eos.substance import Component, R, Substance, estimated_Zc

# An ionic liquid's usual density, on a straight line.
SALT = f"{HEADER}\n298.15,0.1,1205\n323.15,0.1,1187\n348.15,0.1,1169\n"


def unlisted(molar_mass, name="mine"):
    return Substance((Component.without_critical_point(name, molar_mass),))


def compound(name, formula):
    return f"<sCommonName>{name}</sCommonName><sFormulaMolec>{formula}</sFormulaMolec>"


@pytest.mark.parametrize(
    ("name", "formula", "cas"),
    [
        ("butanone", "C4H8O", "78-93-3"),
        ("2-butanol, DL-", "C4H10O", "78-92-2"),
        ("NMP", "C5H9NO", "872-50-4"),
        ("ethylene glycol, monomethyl ether", "C3H8O2", "109-86-4"),
        ("butanol", "C4H10O", ""),
        ("dioxane", "C4H8O2", ""),
        ("1-butanol", "C5H12O", ""),
    ],
)
def test_a_synonym_counts_if_it_fits_one_compound_of_the_formula(name, formula, cas):
    assert Compound((name,), formula).registry_number == cas


def test_a_file_names_its_own_fluid_by_name_and_formula(tmp_path):
    text = thermoml(block(rows=[(300, "1e002", 900)]), compounds=[compound("sample 7", "C10H20")])
    data = read(tmp_path, text, None)
    assert data.fluid == "sample 7"
    assert data.rows["rho_mol_per_m3"][0] == pytest.approx(900 / 0.14027, rel=1e-4)


def test_an_unlisted_fluid_finds_its_own_blocks_and_not_its_isomers(tmp_path):
    names = [compound(name, "C4H10O") for name in ("butan-1-ol", "butan-2-ol")]
    blocks = (block(rows=[(300, 100, 800 + k)], compounds=[k]) for k in (1, 2))
    text = thermoml(*blocks, compounds=names)
    data = read(tmp_path, text, unlisted(0.07412, "2-butanol"))
    assert data.rows["rho_mol_per_m3"][0] == pytest.approx(802 / 0.07412)
    assert "`compound`" in refusal(tmp_path, text, unlisted(0.07412))


def test_the_doi_of_an_old_file_is_in_its_name(tmp_path):
    text = thermoml(block(), doi="").replace("Test Journal", "Thermochim. Acta")
    assert read_all(save(tmp_path, text, "j.tca.1900.01.001.xml"))[0].doi.startswith("10.1016/j.")
    assert not read_all(save(tmp_path, text, "copy.xml"))[0].doi


def test_a_molar_mass_is_enough_to_tell_a_wrong_unit(tmp_path):
    assert not read(tmp_path, SALT, unlisted(0.226)).notes
    for right, wrong in (("1.205", "g/cm3, not kg/m3"), ("5332", "mol/m3, not kg/m3")):
        assert wrong in refusal(tmp_path, f"{HEADER}\n298.15,0.1,{right}\n", unlisted(0.226))


def test_a_guessed_critical_point_does_not_make_a_liquid_implausible(tmp_path):
    Tc, pc, omega = 1100, 1.5e6, 0.5
    guessed = Component("salt", Tc, pc, pc / (estimated_Zc(omega) * R * Tc), omega, 0.226)
    assert "do not suit" in read(tmp_path, SALT, Substance((guessed,))).notes[0]
