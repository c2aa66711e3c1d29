"""Real streams: any component, traces, inhibitors, flows, and the u of a wet outlet."""

import json

import numpy as np
import pandas as pd
import pytest

import isenthalp
from isenthalp.equilibrium.flash import feed, flash_pT
from isenthalp.equilibrium.newton import Specification, converge
from isenthalp.state.phase import composition
from isenthalp.units.compositions import read_fluid, split_entries
from isenthalp.units.flows import read_flow
from isenthalp.valves.mixture import MixtureStream
from samples import model_of
from studies import build, write_study
from validation import wet_valves

SOUR = "C1=0.6,H2S=0.3,CO2=0.1", 226, 5.8e6, 1.12e6
BLEND = "N2=0.36,C1=0.2,C2=0.12,C3=0.2,iC4=0.12"
CUT = {"Tc": "620 K", "pc": "25 bar", "omega": 0.4, "molar_mass": "140 g/mol"}
STATION = "--T", "10 degC", "--p", "70 barg", "--p-out", "30 barg", "--eos", "gerg2008"


def valve(*case, **options):
    return isenthalp.throttle(*case, **options).iloc[0]


@pytest.mark.parametrize("eos", ["pr", "bwrs"])
@pytest.mark.parametrize("case", [SOUR, (BLEND, 124, 20e5, 2e5)])
def test_a_wet_outlets_u_reaches_the_multi_fluid_models(case, eos):
    ours, true = valve(*case, eos), valve(*case, "gerg2008")
    assert abs(ours.T_out_K - true.T_out_K) < 2 * ours.u_T_out_K


@pytest.mark.parametrize("withheld", ["n-Heptane", wet_valves.ALL])
def test_doubt_about_the_parameters_gives_a_u_that_holds(withheld):
    ok, u, distance = wet_valves.judged("Gas condensate", "pr", 20, withheld)
    assert ok.mean() > 0.5 and np.mean(distance <= 2 * u) >= 0.9


@pytest.mark.parametrize(
    ("T", "p", "p_out", "ammonia", "T_out"),
    [(333.15, 15, 2, 40, 308.49), (353.15, 10, 1, 20, 328.85)],
)
def test_ammonia_with_water_is_within_2u_of_tillner_roth_and_friend(T, p, p_out, ammonia, T_out):
    row = valve(f"NH3={ammonia} mass%,water=balance", T, 1e5 * p, 1e5 * p_out, "pr")
    assert abs(row.T_out_K - T_out) < 2 * row.u_T_out_K


def test_a_given_kij_is_that_of_thermos_peng_robinson():
    thermo = pytest.importorskip("thermo")
    parts = read_fluid("C1=0.7,H2S=0.3").components  # H2S comes first
    constants = {key: [getattr(c, key[:-1]) for c in parts] for key in ("Tcs", "pcs", "omegas")}
    peer = thermo.PRMIX(*constants.values(), [0.3, 0.7], [[0, 0.08], [0.08, 0]], T=320, P=8e6)
    ours = isenthalp.properties("C1=0.7,H2S=0.3", 320, 8e6, "pr", kij={("H2S", "C1"): 0.08})
    assert ours["Z"][0] == pytest.approx(peer.Z_g, rel=1e-6)


def test_a_given_kij_brings_a_sour_gas_nearer_the_multi_fluid_outlet():
    row = valve(*SOUR, "pr", kij={"C1/H2S": 0.08, "C1/CO2": 0.1, "CO2/H2S": 0.1})
    assert row.status == "ok" and row.u_T_out_K < valve(*SOUR, "pr").u_T_out_K / 2


@pytest.mark.parametrize(
    ("eos", "options", "message"),
    [
        ("gerg2008", {"kij": {"C1/H2S": 0.1}}, "takes no kij"),
        ("lkp", {"kij": {"C1/H2S": 0.1}}, "takes no kij"),
        ("pr", {"kij": {"C1/N2": 0.1}}, "N2, which is not in the mixture"),
        ("pr", {"kij": {"C1/H2S": 8}}, "from -1 to 1"),
        ("pr", {"kij": {"C1": 0.1}}, "is for a pair"),
        ("pr", {"constants": {"oil": CUT}}, "oil, which is not in the mixture"),
        ("pr", {"constants": {"oil": {"Tcrit": 600}}}, "unknown constant 'Tcrit'"),
        ("pr", {"inhibitor": "ethanol"}, "Choose methanol or MEG"),
    ],
)
def test_what_cannot_be_used_is_refused(eos, options, message):
    with pytest.raises(isenthalp.InputError, match=message):
        valve(*SOUR, eos, **options)


def test_a_cold_blend_that_enters_as_two_liquids_is_flagged():
    """With a vapour in place of the second liquid its outlet is at 104.56 K, but that inlet has
    the higher Gibbs energy.
    """
    model, (T, p, p_out) = model_of(BLEND, "reference"), np.array([[120.0], [20e5], [2e5]])
    mixture, z = model.backend.mixture, composition(model.fluid)
    stable, boiling = flash_pT(mixture, T, p, z), flash_pT(mixture, T + 2, p, z)
    boiling.T = T
    boiling = converge(mixture, boiling, Specification(feed(z, 1)))
    assert (z * boiling.log_fugacities).sum() > (z * stable.log_fugacities).sum()
    stream = MixtureStream(model, mixture, z)
    outlet = stream.phases_at_enthalpy(stream._phases(boiling).h, p_out, T)
    assert outlet.fluid.T[0] == pytest.approx(104.56, abs=0.02)
    row = valve(BLEND, 120, 20e5, 2e5)
    assert row.status == "extrapolated" and row.T_out_K < 104


def test_the_component_that_may_freeze_is_named():
    """Peng-Robinson with published kij gives about 110.7 K."""
    row = valve("N2=0.1,C1=0.3,C2=0.3,C3=0.15,iC5=0.15", 110.93, 38.93e5, 4.805e5)
    assert row.reason == "freezes_out" and "isopentane may freeze" in row.note
    assert row.T_out_K == pytest.approx(110.7, abs=1)


@pytest.mark.parametrize("traces", ["NH3=10 ppm", "SO2=10 ppm,N2=100 ppm", "NO2=10 ppm,TEG=1 ppm"])
def test_traces_leave_dense_carbon_dioxide_its_reference_equation(traces):
    table = isenthalp.properties(f"CO2=balance,{traces}", 278.15, 1e7)
    pure = isenthalp.properties("CO2", 278.15, 1e7)["mu_JT_K_per_Pa"][0]
    assert table["mu_JT_K_per_Pa"][0] == pytest.approx(pure, rel=0.005)
    assert table["status"][0] == "ok" and "is counted as" in table.attrs["notes"][0]


def test_a_trace_that_sets_the_dew_point_keeps_it_and_has_its_effect_in_u():
    case = "C1=balance,hexadecane=150 ppm", 325, 7e6, 2e6
    row, by_cubic = valve(*case, "gerg2008"), valve(*case, "pr")
    assert row.T_dew_K == pytest.approx(by_cubic.T_dew_K) and "sets the dew point" in row.note
    assert row.phase == "two_phase" and row.status == "ok" and 0 < row.u_T_out_K < 1
    with pytest.raises(isenthalp.InputError, match="no equation for hexadecane"):
        valve("C1=0.99,hexadecane=0.01", *case[1:], "gerg2008")


@pytest.mark.parametrize(
    "name", ["NO2", "methylcyclohexane", "nC16", "MeOH", "MEG", "TEG", "1,3-butadiene", "110-86-1"]
)
def test_any_compound_may_be_a_component(name):
    gas = f"N2=0.999,{name}=0.001"
    row, pure = (valve(fluid, 600, 3e6, 1e6, "pr") for fluid in (gas, "N2"))
    assert row.T_out_K == pytest.approx(pure.T_out_K, abs=0.1)


def test_commas_in_names_are_told_from_decimal_commas():
    parts = {
        "C1": "0,9",
        "1,3-butadiene": "0.05",
        "1-butene": "4 mol%",
        "1,2-butadiene": "1,5 mol%",
    }
    assert split_entries(",".join(map("=".join, parts.items()))) == parts


def test_a_cut_with_the_constants_of_decane_behaves_as_decane():
    c = read_fluid("nC10").components[0]
    constants = {"oil": {"Tc": c.Tc, "pc": c.pc, "omega": c.omega, "molar_mass": c.molar_mass}}
    case = 333.15, 20e6, 5e6, "pr"
    cut, decane = (
        valve("C1=0.95,oil=0.05", *case, constants=constants),
        valve("C1=0.95,nC10=0.05", *case),
    )
    true = valve("C1=0.95,nC10=0.05", *case[:3], "gerg2008")
    assert abs(cut.T_out_K - true.T_out_K) < 2 * cut.u_T_out_K < 10
    assert cut.T_dew_K == pytest.approx(decane.T_dew_K, abs=0.01)
    assert cut.T_out_K == pytest.approx(decane.T_out_K, abs=0.5)  # its cp is an estimate


@pytest.mark.parametrize("other", ["methanol=1 ppm", "pyridine=1 ppm"])
def test_ice_is_found_beside_a_component_that_only_a_cubic_takes(other):
    """One ppm cannot keep 2,000 ppm of water from freezing, as it does by GERG-2008 without it."""
    case = np.array([283.0, 296.0, 310.0]), 70e5, 17e5
    gas = "C1=balance,C2=4 mol%,water=2000 ppm"
    cubic = isenthalp.throttle(f"{gas},{other}", *case, "pr")
    best = isenthalp.throttle(gas, *case, "gerg2008")
    assert list(cubic.reason == "freezes_out") == [True, True, False]
    assert list(best.reason == "freezes_out") == [True, True, False]


@pytest.mark.parametrize("inhibitor", ["methanol=0.006", "MEG=0.004"])
def test_inhibited_water_does_not_freeze_just_below_the_ice_point(inhibitor):
    row = valve(f"C1=balance,water=0.016,{inhibitor}", 288, 100e5, 50e5, "pr")
    assert 260 < row.T_out_K < 270 and row.reason != "freezes_out"


def test_wax_from_a_compound_that_coolprop_lacks_is_flagged():
    """Hexadecane melts at 291 K."""
    assert valve("C1=0.98,hexadecane=0.02", 275, 3e6, 1e6, "pr").reason == "freezes_out"


@pytest.mark.parametrize(
    ("case", "T_out", "T_hydrate"),
    [
        (("C1=0.9,C2=0.05,C3=0.02,water=0.02,methanol=0.01", 303.15, 150e5, 70e5), 277.2, 263.7),
        (("C1=0.95,water=0.04,ethylene glycol=0.01", 323.15, 300e5, 100e5), 293.8, 265.4),
    ],
)
def test_an_inhibited_gas_is_near_neqsims_cpa(case, T_out, T_hydrate):
    """CPA is SRK for the gas, and SRK is 2.2 K above GERG-2008 for the second gas less glycol."""
    row = valve(*case, "pr")
    assert row.status == "ok" and row.T_out_K == pytest.approx(T_out, abs=2)
    assert row.T_hydrate_K == pytest.approx(T_hydrate, abs=2)


@pytest.mark.parametrize("gas", ["C1=0.98,propylene=0.02", "C1=0.995,neopentane=0.005"])
def test_an_unknown_former_is_named_and_no_heat_is_promised(gas):
    row = isenthalp.preheat(gas, 308.15, 8e6, 2e6, eos="pr", keep_above="hydrate", inhibitor="MEG")
    assert (
        row[["T_hydrate_K", "preheat_J_per_mol", "inhibitor_mass_fraction"]].isna().all(axis=None)
    )
    assert gas.split(",")[1].split("=")[0] in row["note"][0]


@pytest.mark.parametrize(
    ("text", "rate"),  # an ideal gas has 22.414 L/mol at 0 °C, and 379.48 scf/lbmol at 60 °F
    [("7.2 t/h", 2), ("3600 Nm³/h", 1 / 0.022414), ("86.4 MMSCFD", 453.592e3 / 379.48)],
)
def test_flows(text, rate):
    assert read_flow(text).rate == pytest.approx(rate, rel=1e-4)


def test_the_json_has_the_duty_the_dose_and_the_phases(run):
    gas = "C1=0.86,C3=0.1,nC5=0.04"
    options = "--keep-above", "hydrate", "--inhibitor", "MeOH", "--flow", "2 kg/s", "--json"
    row = json.loads(run("valve", gas, *STATION, *options)[1])
    assert row["preheat_W"] == pytest.approx(2 * row["preheat_J_per_kg"]) and row["preheat_W"] > 0
    assert 0.1 < row["inhibitor_mass_fraction"] < 0.5 and row["inhibitor"] == "methanol"
    gas, liquid = row["phases"]
    assert (gas["phase"], liquid["phase"]) == ("gas", "liquid")
    assert gas["fraction"] == pytest.approx(row["vapour_fraction"])
    pentane = sum(phase["fraction"] * phase["composition"]["n-Pentane"] for phase in row["phases"])
    assert pentane == pytest.approx(0.04)


def test_a_flow_that_cannot_be_used_is_refused(run):
    assert "standard volume" in run("valve", "C1", *STATION, "--flow", "5 m3/h")[2]
    assert "Add --keep-above" in run("valve", "C1", *STATION, "--flow", "5 kg/s")[2]


def test_a_log_with_its_own_flows_and_glycol(run, tmp_path):
    log, outlets = tmp_path / "log.csv", tmp_path / "outlets.csv"
    log.write_text(
        "T_in [degC],p_in [barg],p_out [barg],C1 [mol%],H2O [mol%],MEG [mol%],flow [kmol/h]\n"
        "15,90,50,97,3,0,360\n15,90,50,96.5,3,0.5,720\n"
    )
    options = "--keep-above", "hydrate", "--margin", "3 K", "--inhibitor", "MEG"
    status, _, err = run("valve", "--cases", log, "--to", outlets, *options, "--units", "MW")
    assert status == 0, err
    table = pd.read_csv(outlets)
    assert table["T_hydrate_K"][0] - table["T_hydrate_K"][1] > 10
    assert table["duty [MW]"][0] == pytest.approx(1e-4 * table["preheat_J_per_mol"][0], rel=1e-3)
    assert table["duty [MW]"][0] > 0 and table["MEG in the water [mass%]"][0] > 10


def test_a_log_says_why_a_row_has_no_duty(run, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("T_in [K],p_in [bar],p_out [bar],flow [kg/s]\n280,70,20,1\n280,70,20,-5\n")
    status, _, err = run("valve", "methane", "--cases", log, "--T-out-min", "0 degC")
    assert status == 0 and "negative or unreadable has no duty" in err


def test_methanol_in_one_row_leaves_the_others_their_reference_equation(run, tmp_path):
    log, outlets = tmp_path / "log.csv", tmp_path / "outlets.csv"
    log.write_text(
        "T_in [K],p_in [bar],p_out [bar],C1 [mol%],C2 [mol%],MeOH [mol%]\n"
        "303,70,50,96,4,0\n303,70,50,95.5,4,0.5\n303,70,50,50,4,0\n303,70,50,96,4,0\n"
    )
    status, _, err = run("valve", "--cases", log, "--to", outlets)
    assert status == 0, err
    table, alone = pd.read_csv(outlets), valve("C1=0.96,C2=0.04", 303, 70e5, 50e5)
    assert list(table["line"]) == [2, 3, 4, 5] and table["reason"][2] == "bad_input"
    assert list(table["eos"][[0, 1, 3]]) == ["reference", "pr", "reference"]
    assert table["status"][3] == "ok"
    assert table["T_out_K"][3] == pytest.approx(alone.T_out_K, abs=0.01)
    status, out, err = run("valve", "--cases", log, "--kij", "C1/MeOH=0.1")
    assert status == 0 and out.count('"pr"') == 4, err


def test_a_study_with_a_cut_a_kij_an_inhibitor_and_a_flow(tmp_path):
    config = """
        fluids:
          gas:
            composition: {C1: 0.97, C7+: 0.03}
            component_constants: {C7+: {Tc: 620 K, pc: 25 bar, omega: 0.4, molar_mass: 140 g/mol}}
            kij: {C1/C7+: 0.04}
            eos: [pr]
            valves: [log.csv]
            keep_above: hydrate
            inhibitor: methanol
            flow: 1 kg/s
    """
    log = "T_in [K],p_in [MPa],p_out [MPa],C1 [mol%],C7+ [mol%]\n290,12,5,98,2\n"
    build(write_study(tmp_path, config, {"log.csv": log}), skip=["tables", "inversion", "figures"])
    row = pd.read_parquet(tmp_path / "results/valves/gas.parquet").iloc[0]
    given = {"constants": {"C7+": CUT}, "kij": {"C1/C7+": 0.04}, "inhibitor": "methanol"}
    alone = valve("C1=0.98,C7+=0.02", 290, 12e6, 5e6, "pr", **given)
    assert row.T_out_K == pytest.approx(alone.T_out_K, abs=1e-3)
    assert row.inhibitor_mass_fraction == pytest.approx(alone.inhibitor_mass_fraction, abs=1e-3)
    assert row.preheat_W == pytest.approx(row.preheat_J_per_kg) and row.preheat_W > 0


def test_gerg2008_has_a_u_for_a_pure_fluid_and_is_flagged_in_a_very_cold_liquid():
    T = [100, 250, 360]
    ours, true = (isenthalp.properties("propane", T, 2e6, eos) for eos in ("gerg2008", "reference"))
    error = abs(ours["mu_JT_K_per_Pa"] - true["mu_JT_K_per_Pa"])
    assert (error < 2 * ours["u_mu_JT_K_per_Pa"]).all()
    assert ours["status"].tolist() == ["extrapolated", "ok", "ok"]
    assert isenthalp.properties("C3=0.95,C2=0.05", 100, 2e6, "gerg2008")["status"][0] != "ok"
