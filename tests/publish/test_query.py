"""A results folder or a release as `eos`. The data are computed from reference equations."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp import InputError, preheat, properties, read_tables, throttle
from isenthalp.config.study import load_study
from isenthalp.steps.release import publish
from samples import mesh
from studies import ROOT, build, write_study

CONFIG = """
fluids:
  solvent: {substance: 2-methylhexane, eos: [liquid]}
  propane:
    eos: [liquid, pr, reference]
    inversion: false
    isobars: [1 MPa, 10 MPa, 30 MPa]
    temperatures: {from: 200 K, to: 400 K, step: 10 K}
  butane:
    eos: [liquid, pr]
    inversion: false
    isobars: [1 MPa, 10 MPa, 30 MPa]
    temperatures: {from: 200 K, to: 600 K, step: 10 K}
  argon:
    constants: {Tc: 160 K, pc: 5 MPa, omega: 0.01, formula: Ar}
    eos: [pr]
    inversion: false
    isobars: [5 MPa]
    temperatures: [300 K]
  feed:
    composition: {methane: 0.9, nitrogen: 0.1}
    eos: [pr]
    inversion: false
    valves: [resources/valves.csv]
  gas:
    composition: {methane: 0.8, nitrogen: 0.2}
    eos: [pr]
    inversion: false
    isobars: [5 MPa]
    temperatures: [300 K]
"""
SOLVENT = [
    *("solvent", "Solvent", "2-methylhexane", "591-76-4", "GXDHCNNESPLIKD-UHFFFAOYSA-N"),
    *("InChI=1S/C7H16/c1-4-5-6-7(2)3/h7H,4-6H2,1-3H3", "CCCCC(C)C", "C(C)(C)CCCC"),
]


def liquid_data(name, temperatures):
    T, p = mesh(temperatures, [3e6, 10e6, 20e6, 30e6])
    columns = {"rho [kg/m3]": "D", "cp [J/(kg K)]": "C"}
    values = {head: PropsSI(key, "T", T, "P", p, name) for head, key in columns.items()}
    values |= {"u(rho) [%]": 0.01, "u(cp) [%]": 0.1}
    return pd.DataFrame({"T [K]": T, "p [Pa]": p} | values).to_csv(index=False)


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    """Heptane's values stand in for those of its isomer, which has no reference equation."""
    files = {
        "resources/data/solvent/a.csv": liquid_data("n-Heptane", range(280, 361, 10)),
        "resources/data/propane/a.csv": liquid_data("propane", range(200, 281, 10)),
        "resources/data/butane/a.csv": liquid_data("butane", range(240, 321, 10)),
        "resources/valves.csv": "T_in [K],p_in [bar],p_out [bar]\n300,30,10\n",
    }
    folder = write_study(tmp_path_factory.mktemp("atlas"), CONFIG, files)
    build(folder)
    publish(load_study(folder), str(folder / "releases"), "1")
    return folder


@pytest.mark.parametrize("identifier", SOLVENT)
def test_any_identifier_finds_the_fit_between_the_rows(atlas, identifier):
    own = properties("x", 311.1, 7.7e6, atlas / "results/fits/solvent/liquid.json").iloc[0]
    row = properties(identifier, 311.1, 7.7e6, str(atlas / "releases/latest")).iloc[0]
    assert (row.fluid, row.eos, row.status) == (identifier, "liquid", "ok")
    assert row.mu_JT_K_per_Pa == own.mu_JT_K_per_Pa


@pytest.mark.parametrize("place", ["", "results", "releases", "releases/1"])
def test_the_tables_own_states_get_its_rows(atlas, place):
    table = (
        read_tables(atlas, "recommended").query("fluid == 'butane'").sample(frac=1, random_state=0)
    )
    rows = properties("butane", table.T_K, table.p_Pa, atlas / place, columns="all")
    assert set(table.eos) == {"liquid", "pr"} and rows.eos.tolist() == table.eos.tolist()
    for name in ("mu_JT_K_per_Pa", "u_kappa_T_per_Pa", "h_J_per_mol"):
        assert rows[name].tolist() == pytest.approx(table[name].tolist(), 1e-6, 0, nan_ok=True)
    assert rows.status.tolist() == table.status.tolist()
    assert rows.basis.tolist() == table.basis.tolist()


def test_a_release_answers_wherever_it_was_published(atlas, place):
    publish(load_study(atlas), place, "2")
    rows = properties("butane", [250, 500], 4e6, f"{place}/latest")
    assert rows.equals(properties("butane", [250, 500], 4e6, atlas))


def test_a_state_gets_the_same_model_whatever_else_is_asked(atlas):
    T = np.linspace(243, 543, 14)
    together = properties("R600", T, 12e6, atlas, columns=["eos"]).eos.tolist()
    assert len(set(together)) == 2
    assert together == [properties("106-97-8", one, 12e6, atlas).eos[0] for one in T]


def test_a_fluid_with_constants_of_its_own_keeps_them(atlas):
    stored = read_tables(atlas).query("fluid == 'argon'").mu_JT_K_per_Pa.item()
    assert properties("argon", 300, 5e6, atlas).mu_JT_K_per_Pa[0] == pytest.approx(stored, 1e-9, 0)
    assert abs(properties("argon", 300, 5e6, "pr").mu_JT_K_per_Pa[0] / stored - 1) > 0.05


def test_a_mixture_is_found_by_its_composition(atlas):
    """`feed` has the same components and no table, and must not stand in the way."""
    gas = {"nitrogen": 0.2, "methane": 0.8}
    assert properties(gas, 280, 3e6, atlas).equals(properties(gas, 280, 3e6, "pr"))
    with pytest.raises(InputError, match="has no fluid"):
        properties("methane=0.7,nitrogen=0.3", 280, 3e6, atlas)
    with pytest.raises(InputError, match="has no model for feed"):
        properties("feed", 280, 3e6, atlas)


def test_each_valve_gets_a_model_that_holds_at_its_outlet(atlas):
    """The second outlet boils, which `liquid` cannot follow."""
    case = "propane", 250, 25e6, [5e6, 1e5]
    rows, reference = throttle(*case, atlas), throttle(*case)
    assert rows.status.tolist() == ["ok", "ok"] and rows.eos[1] == "reference"
    assert rows.T_out_K.tolist() == pytest.approx(reference.T_out_K.tolist(), abs=0.1)
    heated = preheat("propane", 350, 2e6, 1e5, 330, atlas)
    assert heated.T_in_required_K[0] == preheat("propane", 350, 2e6, 1e5, 330).T_in_required_K[0]


def test_the_commands_take_a_release(atlas, cli, tmp_path):
    how = "591-76-4", "--eos", atlas / "releases/latest"
    assert "by liquid" in cli("jt", *how, "--T", "300 K", "--p", "5 MPa")
    row = json.loads(
        cli("valve", *how, "--T", "300 K", "--p", "20 MPa", "--p-out", "4 MPa", "--json")
    )
    assert row["status"] == "ok" and row["T_out_K"] > 300
    (tmp_path / "log.csv").write_text("T_in [K],p_in [MPa],p_out [MPa]\n250,25,0.1\n250,25,5\n")
    cli(
        "valve",
        "propane",
        "--eos",
        atlas,
        "--cases",
        tmp_path / "log.csv",
        "--to",
        tmp_path / "o.csv",
    )
    outlets = pd.read_csv(tmp_path / "o.csv")
    assert outlets.phase.tolist() == ["two_phase", "liquid"] and set(outlets.status) == {"ok"}


def test_what_a_release_lacks_or_has_lost_is_named(atlas, tmp_path):
    with pytest.raises(InputError, match=r"no fluid 'toluene'.*fluids\.parquet"):
        properties("toluene", 300, 5e6, atlas)
    with pytest.raises(InputError, match="does not exist"):
        properties("toluene", 300, 5e6, "releases/none")
    release = shutil.copytree(atlas / "releases/1", tmp_path / "1")
    with (release / "fits/solvent/liquid.json").open("a") as file:
        file.write(" ")
    with pytest.raises(InputError, match="has changed since it was published"):
        properties("2-methylhexane", 300, 5e6, release)
    assert properties("propane", 300, 5e6, release).status[0] == "ok"


def test_a_fits_file_refuses_only_the_name_of_another_compound(atlas):
    path = atlas / "results/fits/solvent/liquid.json"
    for name in ("batch 7", *SOLVENT):
        assert properties(name, 300, 5e6, path).status[0] == "ok"
    for name in ("heptane", "3-methylhexane", "c1ccccc1N", "methane=0.5,ethane=0.5", "R454B"):
        with pytest.raises(InputError, match="is a fit for solvent"):
            properties(name, 300, 5e6, path)


def test_a_release_without_identifiers_answers_by_key():
    release = ROOT / "tests/publish/format-1"
    assert properties("methane", 310, 4e6, release).equals(properties("methane", 310, 4e6))
    with pytest.raises(InputError, match="give the fluid's key: methane"):
        properties("74-82-8", 310, 4e6, release)
