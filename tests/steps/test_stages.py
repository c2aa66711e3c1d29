"""Small studies, from config to scores. Expected values are CoolProp's."""

import json
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import isenthalp
from isenthalp.errors import InputError
from samples import mesh, nad
from studies import DATA, ROOT, build, write_study

pytestmark = pytest.mark.slow

UNITS = {"rho": ("Dmolar", "mol/m3"), "w": ("A", "m/s"), "cp": ("Cpmolar", "J/(mol K)")}
UNITS |= {"cp0": ("Cp0molar", "J/(mol K)"), "mu_JT": ("d(T)/d(P)|Hmolar", "K/Pa")}
GAS = mesh(range(200, 341, 20), np.linspace(1e6, 12e6, 12))
LIQUID = mesh(range(260, 381, 20), np.linspace(2e5, 60e6, 8))


def text(name, quantity, T, p, factors=1):
    key, unit = UNITS[quantity]
    values = PropsSI(key, "T", T, "P", p, name) * factors
    table = pd.DataFrame({"T [K]": T, "p [Pa]": p, f"{quantity} [{unit}]": values})
    return "# kind: reference\n" + table.to_csv(index=False)


def built(folder, config, files):
    named = {f"resources/data/{name}": content for name, content in files.items()}
    build(write_study(folder, config, named), skip=("figures",))
    return folder / "results"


def error_of(table, name):
    true = PropsSI(UNITS["mu_JT"][0], "T", table["T_K"].values, "P", table["p_Pa"].values, name)
    return nad(table["mu_JT_K_per_Pa"], true)


def test_a_fluid_that_no_library_knows(tmp_path):
    config = """
        fluids:
          mystery:
            constants: {Tc: 150.687 K, pc: 4.863 MPa, omega: 0, molar_mass: 39.948 g/mol}
            isobars: [3 MPa, 8 MPa]
            temperatures: [230 K, 290 K]
            eos: [helmholtz, virial, pr]
            sound: {methods: [isotherm, surface]}
        """
    files = {f"resources/data/mystery/{q}.csv": text("Argon", q, *GAS) for q in UNITS}
    script = (
        "import sys; sys.modules['CoolProp'] = None\n"  # any import of it now fails
        "import pathlib, studies; studies.build(pathlib.Path(sys.argv[1]), ['figures'])"
    )
    study = write_study(tmp_path, config, files)
    subprocess.run([sys.executable, "-c", script, study], cwd=ROOT / "tests", check=True)
    results = study / "results"
    tables = pd.concat(pd.read_parquet(results / name) for name in ("tables/mystery", "sound"))
    scores = pd.read_parquet(results / "scores/summary.parquet").query("property == 'mu_JT'")
    for eos, limit in {"helmholtz": 0.1, "sound-surface": 0.1, "sound-isotherm": 0.5}.items():
        rows = tables[tables["eos"] == eos]
        assert (rows["status"] == "ok").all() and error_of(rows, "Argon") < limit
        assert scores.loc[scores["eos"] == eos, "nad_pct"].item() < 2 * limit
    assert not scores["fitted"].any()

    row = isenthalp.properties("mystery", 230, 3e6, results / "fits/mystery/helmholtz.json").iloc[0]
    stored = tables.query("eos == 'helmholtz' and T_K == 230 and p_Pa == 3e6").iloc[0]
    assert row.u_mu_JT_K_per_Pa == pytest.approx(stored.u_mu_JT_K_per_Pa, rel=1e-6)


@pytest.mark.parametrize(
    ("quantities", "source", "status", "limit"),
    [(["rho"], "rowlinson-poling", "extrapolated", 5), (["rho", "cp"], "reference", "ok", 0.3)],
)
def test_an_unknown_liquid_is_ok_only_with_heat_capacities(
    tmp_path, quantities, source, status, limit
):
    config = """
        fluids:
          oil:
            constants: {Tc: 591.75 K, pc: 4.126 MPa, omega: 0.266, molar_mass: 92.138 g/mol}
            isobars: [10 MPa, 40 MPa]
            temperatures: [290 K, 350 K]
            eos: [dseos]
        """
    files = {f"oil/{q}.csv": text("Toluene", q, *LIQUID) for q in [*quantities, "cp0"]}
    table = pd.read_parquet(built(tmp_path, config, files) / "tables")
    assert set(table["cp_source"]) == {source} and set(table["status"]) == {status}
    assert error_of(table, "Toluene") < limit


@pytest.fixture(scope="module")
def argon(tmp_path_factory):
    config = """
        fluids:
          argon:
            isobars: [2 MPa, 5 MPa]
            temperatures: [250 K, 310 K, 390 K]
            eos: [helmholtz, virial, ism]
            fit_method: two-step
            cp: measured
            data:
              - resources/data/argon
              - {path: resources/data/argon/held-out.csv, use: score}
        """
    noise = 1 + 1e-4 * np.random.default_rng(0).standard_normal(len(GAS[0]))
    noise[40] = 1.02
    files = {
        "argon/rho.csv": text("Argon", "rho", *GAS, noise),
        "argon/held-out.csv": text("Argon", "rho", GAS[0] + 0.5, GAS[1], 1.01),
        "argon/cp.csv": text("Argon", "cp", *GAS).replace("reference", "measured"),
    }
    return built(tmp_path_factory.mktemp("argon"), config, files)


def test_an_outlier_is_listed_with_its_file_and_line(argon):
    fit = json.loads((argon / "fits/argon/helmholtz.json").read_text())
    (outlier,) = fit["outliers"]
    assert (outlier["file"], outlier["line"]) == ("resources/data/argon/rho.csv", 43)
    (densities,) = (row for row in fit["residuals"] if row["property"] == "rho")
    assert densities["rms_pct"] < densities["cross_validated_rms_pct"] < 0.05
    assert fit["statistics"]["rms_pct"] < fit["statistics"]["cross_validated_rms_pct"]


@pytest.mark.xfail(strict=True, reason="0.07 %: exact heat capacities get a calorimeter's errors")
def test_heat_capacities_held_out_are_predicted_as_closely_as_densities(argon):
    fit = json.loads((argon / "fits/argon/helmholtz.json").read_text())
    assert fit["statistics"]["cross_validated_rms_pct"] < 0.05


def test_a_set_for_scoring_only_leaves_the_fit_alone(argon):
    scores = pd.read_parquet(argon / "scores/summary.parquet").query("eos == 'helmholtz'")
    held_out, fitted = (scores[scores["dataset"].str.contains(n)].iloc[0] for n in ("held", "rho"))
    assert fitted.fitted and not held_out.fitted
    assert held_out.bias_pct == pytest.approx(-0.99, abs=0.02)


def test_a_measured_cp_serves_only_where_it_was_measured(argon):
    table = pd.read_parquet(argon / "tables").query("eos == 'virial'")
    inside = table[table["T_K"] < 340]
    assert set(inside["cp_source"]) == {"measured"} and error_of(inside, "Argon") < 1
    assert set(table.loc[table["T_K"] > 340, "status"]) == {"out_of_range"}


def test_duckdb_reads_what_pandas_reads(argon):
    query = f"select sum(mu_JT_K_per_Pa), count(*) from '{argon}/tables/**/*.parquet'"
    table = pd.read_parquet(argon / "tables")
    assert duckdb.sql(query).fetchall()[0] == pytest.approx(
        (table["mu_JT_K_per_Pa"].sum(), 18), 1e-9
    )


def test_the_scores_show_a_cubics_wrong_sign_for_hydrogen(tmp_path):
    config = "fluids: {hydrogen: {isobars: 0.1 MPa, temperatures: 300 K, eos: pr}}"
    row = pd.read_parquet(built(tmp_path, config, {}) / "scores/summary.parquet").iloc[0]
    assert (row.kind, row.wrong_sign, row.n_flagged) == ("reference", 1, 1)


def test_a_sound_method_that_diverges_names_the_one_to_use(tmp_path):
    config = """
        fluids:
          toluene:
            isobars: [10 MPa, 40 MPa]
            temperatures: [300 K, 370 K]
            sound: {methods: isotherm, start: reference}
        """
    files = {"resources/data/toluene/w.csv": text("Toluene", "w", *LIQUID)}
    jobs = build(write_study(tmp_path, config, files), skip=("score",))
    assert "Use the method isobar" in " ".join(jobs["sound", "toluene"].remarks)


def test_a_fit_without_data_is_refused_not_sampled(tmp_path):
    config = "fluids: {argon: {isobars: 1 MPa, temperatures: 300 K, eos: virial}}"
    with pytest.raises(InputError, match="fit_to: reference"):
        built(tmp_path, config, {"argon/mu.csv": DATA / "argon/mu_jt_40atm.csv"})


def test_valve_cases_keep_their_columns_and_are_scored(tmp_path):
    config = "fluids: {methane: {eos: reference, valves: cases.csv}}"
    cases = "tag,T_in [K],p_in [MPa],p_out [MPa],T_out [K]\nV1,300,20,1,220.53\nV2,243.15,30,0.4,\n"
    build(write_study(tmp_path, config, {"cases.csv": cases}), skip=("figures",))
    table = pd.read_parquet(tmp_path / "results/valves/methane.parquet")
    assert table["tag"].tolist() == ["V1", "V2"]
    assert table["T_out_K"].tolist() == pytest.approx([224.53, 131.44], abs=0.005)
    row = pd.read_parquet(tmp_path / "results/scores/valves.parquet").iloc[0]
    assert (row.n, row.above_3K_pct, round(row.bias_K, 2)) == (1, 100, 4)


@pytest.fixture(scope="module")
def r1234yf(tmp_path_factory, external):
    config = """
        fluids:
          new:
            constants: {Tc: 367.85 K, pc: 3.382 MPa, omega: 0.276, molar_mass: 114.04 g/mol}
            isobars: [3 bar, 20 MPa]
            temperatures: [300 K, 320 K, 340 K]
            eos: [helmholtz]
        """
    files = {f"new/{path.name}": path for path in (external / "measured/r1234yf").iterdir()}
    files["new/cp0.csv"] = text("R1234yf", "cp0", *mesh(range(240, 401, 20), [1e3]))
    table = pd.read_parquet(built(tmp_path_factory.mktemp("r1234yf"), config, files) / "tables")
    gas, liquid = (table[table["phase"] == phase] for phase in ("gas", "liquid"))
    return gas, liquid, 100 * (liquid["u_mu_JT_K_per_Pa"] / liquid["mu_JT_K_per_Pa"]).abs().median()


@pytest.mark.external
def test_r1234yf_as_an_unknown_fluid(r1234yf):
    gas, liquid, stated = r1234yf
    assert set(gas["status"]) == {"ok"}
    assert error_of(gas, "R1234yf") < 200 * (gas["u_mu_JT_K_per_Pa"] / gas["mu_JT_K_per_Pa"]).mean()
    assert set(liquid["status"]) == {"extrapolated"}
    assert error_of(liquid, "R1234yf") < stated


@pytest.mark.external
@pytest.mark.xfail(strict=True, reason="1.4 %: its one file pools several laboratories' densities")
def test_the_gas_of_r1234yf_is_within_one_percent(r1234yf):
    assert error_of(r1234yf[0], "R1234yf") < 1


@pytest.mark.external
@pytest.mark.xfail(strict=True, reason="22 %: without a formula, its cp may be an alcohol's")
def test_the_estimated_cp_of_r1234yf_leaves_its_liquid_within_15_percent(r1234yf):
    assert r1234yf[2] < 15
