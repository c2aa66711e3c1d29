"""Valves as plants describe them: blends, wet inlets, margins and logs.

Expected outlets are CoolProp 8.1's, unless a model is named.
"""

import io
import json

import numpy as np
import pandas as pd
import pytest

import isenthalp
from isenthalp.equilibrium.newton import LOG_T
from isenthalp.equilibrium.saturation import flash_quality
from isenthalp.state.named import named_model
from isenthalp.state.phase import composition
from isenthalp.units.compositions import read_fluid
from isenthalp.valves.saturation import first_condensation
from studies import build, write_study

GAS = "methane=0.93,ethane=0.05,propane=0.02"
STATION = ("--T", "10 degC", "--p", "70 barg", "--p-out", "16 barg")
HEADER = "tag,T_in [degC],p_in [bar],p_out [bar]"


@pytest.mark.parametrize(
    ("fluid", "T", "p", "p_out", "quality", "T_out", "vapour"),
    [
        ("R134a", None, 8e5, 2e5, 0, 263.07, 0.277),
        ("water", None, 2e6, 1e5, 0.9568, 393.16, 1),
        ("R410A", 308.15, 26e5, 9e5, None, 276.90, 0.236),
        ("air", 150, 200e5, 101325, None, 80.92, 0.717),
        ("R452A", 308.15, 25e5, 5e5, None, 266.93, 0.350),
        ("R454B", 308.15, 25e5, 5e5, None, 260.58, 0.291),
    ],
)
def test_blends_and_wet_inlets(fluid, T, p, p_out, quality, T_out, vapour):
    row = isenthalp.throttle(fluid, T, p, p_out, quality=quality).iloc[0]
    assert row["status"] == "ok"
    assert row["T_out_K"] == pytest.approx(T_out, abs=0.01)
    assert row["vapour_fraction"] == pytest.approx(vapour, abs=1e-3)


def test_an_inlet_beside_its_boiling_point_gets_a_warning(run):
    case = "valve", "R134a", "--p", "8 bar", "--p-out", "2 bar"
    out = run(*case, "--T", "31.33 degC")[1]
    assert "within 0.01 K of boiling, and was taken for vapour" in out and "--quality 0" in out
    assert "Warning" not in run(*case, "--T", "30 degC")[1]
    row = json.loads(run(*case, "--quality", "0", "--json")[1])
    assert (row["T_K"], row["note"]) == (pytest.approx(304.48, abs=0.01), None)


def test_neopentane_is_counted_as_isopentane_by_gerg2008(run):
    gas = "methane=0.9499,ethane=0.05,neopentane=0.0001"
    case = "--T", "15 degC", "--p", "70 bar", "--p-out", "40 bar", "--eos", "gerg2008"
    out = run("valve", gas, *case)[1]
    assert "273.75 K" in out and "Neopentane is counted as isopentane" in out
    assert "isopentane" in isenthalp.properties(gas, 300, 1e6, "gerg2008").attrs["notes"][0]


def test_a_blend_that_coolprop_cannot_mix_gets_a_cubic_and_says_so(run):
    case = "valve", "R402A", "--quality", "0", "--T", "30 degC", "--p-out", "3 bar", "--json"
    row = json.loads(run(*case)[1])
    assert (row["eos"], row["phase"]) == ("pr", "two_phase") and "pr is used" in row["notes"][-1]
    assert run(*case, "--eos", "reference")[0] == 1


@pytest.mark.parametrize(("line", "column"), [("hydrate", "T_hydrate_K"), ("dew", "T_dew_K")])
def test_preheating_brings_the_outlet_to_its_margin(line, column):
    gas = "methane=0.95,propane=0.045,hexane=0.005"
    heated = isenthalp.preheat(gas, 290, 7e6, 2e6, eos="gerg2008", keep_above=line, margin_K=3)
    outlet = isenthalp.throttle(gas, heated["T_in_required_K"], 7e6, 2e6, "gerg2008").iloc[0]
    assert outlet["T_out_K"] - outlet[column] == pytest.approx(3, abs=1e-3)
    assert heated["preheat_J_per_mol"][0] > 0 and heated["status"][0] == "ok"


def test_no_heat_is_promised_where_the_hydrate_line_is_unknown():
    case = {"T_K": 290, "p_Pa": 4e6, "p_out_Pa": 2e6, "keep_above": "hydrate"}
    unknown, none = (isenthalp.preheat(gas, **case).iloc[0] for gas in ("ethylene", "hydrogen"))
    assert unknown["status"] != "ok" and np.isnan(unknown["preheat_J_per_mol"])
    assert (none["status"], none["preheat_J_per_mol"]) == ("ok", 0)


def test_the_margins_are_put_in_words_and_the_json_stays_in_si(run):
    case = "valve", GAS, *STATION, "--eos", "pr", "--units", "degF,psig"
    row, out = json.loads(run(*case, "--json")[1]), run(*case)[1]
    below = 1.8 * (row["T_hydrate_K"] - row["T_out_K"])
    assert f"{below:.1f} degF below its hydrate temperature: hydrate can form" in out
    assert f"{1.8 * row['T_out_K'] - 459.67:.2f} ± " in out and " K" not in out
    assert {"reason", "phase_in", "u_T_out_K", "T_dew_K"} <= set(row)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*STATION, "--quality", "0"), "two of --T, --p and --quality"),
        (("--p", "8 bar", "--p-out", "2 bar", "--quality", "95"), "--quality: 95 is not between"),
        (("--T", "300 K", "--p", "8 bar"), "--p-out is missing"),
        ((*STATION, "--keep-above", "hydrates"), "Did you mean 'hydrate'"),
        ((*STATION, "--margin", "3 K"), "a margin needs a line"),
        ((*STATION, "--keep-above", "dew", "--margin", "3"), "--margin: '3' has no unit"),
        ((*STATION, "--to", "out.csv"), "--to writes the outlets of --cases"),
        (("--cases", "log.csv", "--to", "out.pdf"), "must end in .csv or .xlsx"),
    ],
)
def test_an_unclear_valve_is_refused(run, arguments, message):
    status, _, err = run("valve", "methane", *arguments)
    assert status == 1 and message in err


def test_bad_rows_of_a_log_are_flagged_and_the_rest_are_solved(run, tmp_path):
    rows = [f"r{i},{10 + i / 1000},70,30" for i in range(10_000)]
    rows[5], rows[50] = "r5,-9999,70,30", "r50,10,#DIV/0!,30"
    rows[500], rows[5000] = "r500,10,70,70.1", "r5000,10,30,30.01"
    log, outlets = tmp_path / "log.csv", tmp_path / "outlets.csv"
    log.write_text("\n".join([HEADER, *rows]))
    status, out, _ = run("valve", "methane", "--cases", log, "--to", outlets, "--eos", "pr")
    table = pd.read_csv(outlets, low_memory=False)
    assert status == 0 and "2 rows (line 502, 5002)" in out
    bad = table[table["T_out_K"].isna()].set_index("tag")
    assert bad["reason"].to_dict() == {
        **dict.fromkeys(["r5", "r50"], "bad_input"),
        **dict.fromkeys(["r500", "r5000"], "outlet_above_inlet"),
    }
    assert "#DIV/0!" in bad["note"]["r50"]
    alone = isenthalp.throttle("methane", 283.15, 70e5, 30e5, "pr")["T_out_K"][0]
    assert table["T_out [degC]"][0] == pytest.approx(alone - 273.15)
    assert "would be lost" in run("valve", "methane", "--cases", log, "--to", log)[2]


ANALYSES = f"""{HEADER},C1 [mol%],C2 [mol%],neoC5 [mol%],C6+ [mol%]
a,10,70,30,95,4.9,0.01,0.09
b,10,70,30,80,20,0,0
c,10,70,30,80,10,0,0
"""


def check_analyses(table):
    gases = "C1=0.95,C2=0.049,neoC5=0.0001,C6+=0.0009", "C1=0.8,C2=0.2"
    for i, gas in enumerate(gases):
        case = gas, 283.15, 70e5, 30e5
        alone = isenthalp.throttle(*case, "gerg2008", c6_split="60/30/10").iloc[0]
        for name in ("T_out_K", "T_dew_K", "T_hydrate_K"):
            assert table[name][i] == pytest.approx(alone[name], abs=0.01), name
        heat = isenthalp.preheat(*case, eos="gerg2008", keep_above="hydrate", c6_split="60/30/10")
        assert table["preheat_J_per_kg"][i] == pytest.approx(heat["preheat_J_per_kg"][0], rel=1e-3)
    assert (table["reason"][2], table["note"][2]) == ("bad_input", "The analysis sums to 90 %.")


def test_each_row_may_have_its_own_analysis_and_gets_its_own_preheating(run, tmp_path):
    (tmp_path / "log.csv").write_text(ANALYSES)
    how = "--eos", "gerg2008", "--keep-above", "hydrate", "--c6-split", "60/30/10"
    out = run("valve", "--cases", tmp_path / "log.csv", "--to", tmp_path / "out.xlsx", *how)[1]
    assert "60 % n-hexane" in out and "counted as isopentane" in out
    check_analyses(pd.read_excel(tmp_path / "out.xlsx", engine="calamine"))


def test_the_same_in_a_study(tmp_path):
    config = """
        fluids:
          gas:
            composition: {methane: 0.95, ethane: 0.05}
            isobars: [5 MPa]
            temperatures: [300 K]
            eos: [gerg2008]
            valves: [log.csv]
            keep_above: hydrate
            c6_split: 60/30/10
    """
    build(
        write_study(tmp_path, config, {"log.csv": ANALYSES}),
        skip=["tables", "inversion", "figures"],
    )
    check_analyses(pd.read_parquet(tmp_path / "results/valves/gas.parquet"))


def test_the_fluid_makes_up_the_rest_of_a_partial_analysis(run, tmp_path):
    (tmp_path / "log.csv").write_text(f"{HEADER},hydrogen [mol%]\na,10,70,30,20\n")
    out = run("valve", "C1=0.9,C2=0.1", "--cases", tmp_path / "log.csv", "--eos", "gerg2008")[1]
    alone = isenthalp.throttle("C1=0.72,C2=0.08,H2=0.2", 283.15, 70e5, 30e5, "gerg2008")
    assert pd.read_csv(io.StringIO(out))["T_out_K"][0] == pytest.approx(alone["T_out_K"][0])


def test_a_log_may_give_qualities(run, tmp_path):
    (tmp_path / "log.csv").write_text("p_in [kPa],quality,p_out [kPa]\n800,0,200\n800,1.5,200\n")
    table = pd.read_csv(io.StringIO(run("valve", "R134a", "--cases", tmp_path / "log.csv")[1]))
    assert table["T_out_K"][0] == pytest.approx(263.07, abs=0.01)
    assert table["reason"][1] == "bad_input"


def test_rows_that_a_method_or_a_model_cannot_take_stop_no_others(run, tmp_path):
    def reasons(rows, *options):
        (tmp_path / "log.csv").write_text(f"{HEADER},C1 [mol%],benzene [mol%]\n{rows}")
        out = run("valve", "methane", "--cases", tmp_path / "log.csv", *options)[1]
        return pd.read_csv(io.StringIO(out))["reason"].fillna("").tolist()

    rows = "a,60,70,50,100,0\nb,60,70,50,99.2,0.8\n"
    assert (
        reasons(rows, "--method", "ode") == reasons(rows, "--eos", "gerg2008") == ["", "bad_input"]
    )
    assert reasons(rows, "--eos", "gerg2008", "--T-out-min", "0 degC") == ["", "bad_input"]


def test_no_cases_give_no_rows():
    for fluid in ("methane", GAS):
        assert isenthalp.throttle(fluid, [], [], [], "pr").empty
        assert isenthalp.preheat(fluid, [], [], [], eos="pr", keep_above="hydrate,dew").empty


def test_a_pure_fluid_has_no_dew_point_below_its_triple_point():
    assert np.isnan(isenthalp.throttle("CO2", 300, 2e6, 1e5)["T_dew_K"][0])


def test_a_long_logs_dew_points_are_those_of_single_cases_up_to_the_top_of_the_envelope():
    model, p = named_model(read_fluid("C1=0.9,C3=0.1"), "pr"), np.linspace(5e5, 1.2e7, 400)
    mixture, z = model.backend.mixture, composition(model.fluid)
    single = flash_quality(mixture, p[::19], np.ones(22), z, LOG_T).T
    assert np.isnan(single[-1]) and np.isfinite(single[12])
    for found in (first_condensation(model, p)[::19], first_condensation(model, p[::19])):
        assert found == pytest.approx(single, abs=0.02, nan_ok=True)


def test_a_stand_in_that_freezes_is_not_named_as_if_the_analysis_had_it():
    valve = isenthalp.throttle("C1=balance,C2=0.05,TEG=1 ppm", 260, 7e6, 2e6, "gerg2008")
    assert "The trace that is counted as n-decane may freeze out." in valve["note"][0]
