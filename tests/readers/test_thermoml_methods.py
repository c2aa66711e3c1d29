"""ThermoML blocks that are not what they seem, and right values that look wrong."""

import pytest
from CoolProp.CoolProp import PropsSI

from datafiles import ARGON, block, read, refusal, save, thermoml
from isenthalp.atlas.collect import collect
from isenthalp.atlas.plain_form import plain_text
from isenthalp.compounds.catalog import mixture
from samples import fluid_named

CP = "Molar heat capacity at constant pressure, J/K/mol"


def predicted(kind):
    return f"<Prediction><ePredictionType>{kind}</ePredictionType></Prediction>"


@pytest.mark.parametrize(
    "declared",
    [
        predicted("Molecular dynamics"),
        "<Prediction/>",
        "<eMethodName>Derived from equation of state</eMethodName>",
        "<sMethodName>Peng-Robinson EOS</sMethodName>",
    ],
)
def test_a_prediction_is_not_read_as_data(tmp_path, declared):
    data = read(tmp_path, thermoml(block(), block(CP, [(300, 100, 26)], declared=declared)))
    assert data.properties == ["rho"]
    assert any("computed, not measured" in note for note in data.notes)


def test_an_ideal_gas_is_taken_from_spectra_but_not_from_groups(tmp_path):
    def text(declared):
        rows, variables = [(300, 20.786)], ["Temperature, K"]
        return thermoml(block(CP, rows, variables, phase="Ideal gas", declared=declared))

    method = "<sMethodName>Statistical thermodynamic calculations</sMethodName>"
    assert read(tmp_path, text(method)).kind == "reference"
    assert "Group contribution" in refusal(tmp_path, text(predicted("Group contribution")))


def test_an_asymmetric_uncertainty_counts_with_its_larger_side(tmp_path):
    sides = "<nPositiveValue>0.4</nPositiveValue><nNegativeValue>0.3</nNegativeValue>"
    stated = f"<PropUncertainty><AsymExpandUncert>{sides}</AsymExpandUncert></PropUncertainty>"
    data = read(tmp_path, thermoml(block(CP, [(300, 100, 20.8)], stated=stated)))
    assert data.rows["u_cp_J_per_mol_K"][0] == pytest.approx(0.2)


def test_a_solution_is_not_its_one_listed_component(tmp_path):
    solvent = "<AuxiliarySubstance><eFunction>Solvent</eFunction></AuxiliarySubstance><Property>"
    for text in (
        block(constraints=[("Mass fraction", 0.2)]),
        block().replace("<Property>", solvent),
    ):
        assert "a solution" in refusal(tmp_path, thermoml(text))
    assert len(read(tmp_path, thermoml(block(constraints=[("Mole fraction", 1)]))).rows) == len(
        ARGON
    )


def test_no_unit_is_suspected_even_after_an_import(tmp_path):
    in_megapascals = [(T, p, rho) for T, p, rho in ARGON]
    message = refusal(tmp_path, thermoml(block(rows=in_megapascals)))
    assert "implausibl" in message
    assert "MPa" not in message and "unit" not in message.partition(":")[2]
    (found,), _ = collect(save(tmp_path, thermoml(block()), "paper.xml"), False)
    assert read(tmp_path, plain_text(found)).origin == "ThermoML"


def test_propylene_glycol_boils_where_its_equation_says(tmp_path):
    """CoolProp lists an acentric factor that its own equation contradicts."""
    rows = "".join(f"{T},{PropsSI('P', 'T', T, 'Q', 0, 'PropyleneGlycol')}\n" for T in (380, 460.7))
    assert not read(tmp_path, f"T [K],p_sat [Pa]\n{rows}", mixture({"propylene glycol": 1})).notes
    glycol = fluid_named("PropyleneGlycol").substance
    p_sat = PropsSI("P", "T", 0.7 * glycol.Tc, "Q", 0, "PropyleneGlycol")
    assert p_sat / glycol.pc == pytest.approx(10 ** (-1 - glycol.omega))


def test_a_metal_may_be_dense(tmp_path):
    table = "# fluid: {}\nT [K],p [MPa],rho [kg/m3]\n298.15,0.1,13530\n"
    assert not read(tmp_path, table.format("mercury"), None).notes
    assert "implausibly high" in refusal(tmp_path, table.format("1-hexanol"), None)


def test_cp_at_saturation_is_cp_below_the_boiling_point(tmp_path):
    rows = [(T, PropsSI("Cpmolar", "T", T, "Q", 0, "argon")) for T in (84, 86, 120, 130, 140)]
    name = "Molar heat capacity at saturation pressure, J/K/mol"
    data = read(tmp_path, thermoml(block(name, rows, ["Temperature, K"], phase="Liquid")))
    assert data.rows[["T_K", "cp_J_per_mol_K"]].values.tolist() == [list(row) for row in rows[:2]]
    assert "at 1 atm it would boil" in " ".join(data.notes)


def test_a_measured_expansivity_is_read_and_survives_the_plain_form(tmp_path):
    rows = [(T, 100, 1 / T) for T in (300, 400, 500)]  # an ideal gas's
    path = save(tmp_path, thermoml(block("Isobaric coefficient of expansion, 1/K", rows)), "a.xml")
    (found,), _ = collect(path, False)
    data = read(tmp_path, plain_text(found))
    assert list(data.rows["alpha_p_per_K"]) == pytest.approx([row[2] for row in rows])
