"""Each model against an independent implementation, or against a paper."""

from itertools import product

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import isenthalp
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.roots import stable_root
from isenthalp.data.observations import CP, RHO
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Component, R, Substance
from isenthalp.errors import InputError
from isenthalp.labels import Phase, Reason
from samples import aad, fluid_named, mesh, model_of, published, truth
from validation import stations, survey

# Both tables come from a separate prototype with hand-written derivatives.
ARGON = published("argon_40atm_expected.csv")
BWRS = published("bwrs_expected.csv")


@pytest.mark.parametrize("name", ARGON["model"].unique())
def test_argon_at_40_atm(name):
    rows = ARGON[ARGON["model"] == name]
    options = {"tcc_alpha": "1995"} if name.endswith("1995") else {}
    model = model_of("argon", name.split("_")[0].lower(), cp="reference", **options)
    mu = model.evaluate(*mesh(rows["T_K"], [40 * survey.ATM])).mu
    assert mu * survey.ATM == pytest.approx(rows["mu_K_per_atm"].to_numpy(), rel=1e-4)


@pytest.mark.parametrize("eos", ["vdw", "dieterici", "berthelot"])
def test_the_surveys_rows_follow_at_the_real_density(eos):
    model, (T, p) = model_of("argon", eos), mesh(survey.argon_measured()[0], [40 * survey.ATM])
    rho, cp = (truth(model.fluid, quantity, T, p) for quantity in (RHO, CP))
    assert (
        aad(model.backend.derivatives(T, rho).mu_times_cp / cp, survey.argon_printed()[eos]) <= 0.3
    )


@pytest.mark.parametrize("gas", ["methane", "lean"])
def test_bwrs(gas):
    rows = BWRS[BWRS["gas"] == gas]
    model = model_of(stations.LEAN if gas == "lean" else gas, "bwrs")
    T, p = rows["T_K"].to_numpy(float), rows["p_MPa"].to_numpy() * 1e6
    rho, ideal = model.evaluate(T, p).rho, model.fluid.ideal
    local = model.backend.derivatives(T, rho)
    ours = {
        "rho_kmol_m3": rho / 1000,
        "Z": local.Z,
        "dp_dT_kPa_K": rho * R * (local.Z + local.Z_T) / 1000,
        "dp_drho_kPa_m3_kmol": R * T * local.stiffness,
        "h_res_kJ_kmol": model.backend.enthalpy(T, rho) - ideal.enthalpy(T),
        "cp_res_kJ_kmol_K": local.cp - ideal.cp(T),
    }
    for column, values in ours.items():
        assert values == pytest.approx(rows[column].to_numpy(), rel=1e-4), column


def test_gerg_gives_what_pyaga8_gives_when_called_directly():
    row = isenthalp.properties("methane", 300, 5e6, "gerg2008").iloc[0]
    assert abs(row.Z - 0.91955818) < 1e-8
    assert row.mu_JT_K_per_Pa * 1000 == pytest.approx(0.00394331, abs=1e-8)


@pytest.mark.parametrize("name", ["Methane", "CarbonDioxide", "n-Propane", "Toluene", "Water"])
@pytest.mark.parametrize("eos", ["pr", "srk"])
def test_cubics_agree_with_coolprops(name, eos):
    state = coolprop.AbstractState(eos.upper(), name)
    Tc, pc, omega = state.T_critical(), state.p_critical(), state.acentric_factor()
    substance = Substance((Component(name, Tc, pc, 1.0, omega, state.molar_mass()),))
    equation = Equation(MODELS[eos], substance)
    T, p = mesh(Tc * np.array([0.6, 0.8, 0.9, 1.1, 2]), pc * np.array([0.002, 0.2, 0.8, 1.5, 6]))
    rho = stable_root(equation, T, p)
    Z, Z_rho, Z_T, cv = equation.residual(T, rho)
    cp_residual = R * (cv - 1 + (Z + Z_T) ** 2 / (Z + Z_rho))
    ours = np.array([Z, (Z_T - Z_rho) / (rho * (Z + Z_rho)), cp_residual])
    theirs = []
    for temperature, pressure in zip(T, p, strict=True):
        state.update(coolprop.PT_INPUTS, pressure, temperature)
        cp = state.cpmolar()
        mu = state.first_partial_deriv(coolprop.iT, coolprop.iP, coolprop.iHmolar)
        theirs.append([state.compressibility_factor(), mu * cp, cp - state.cp0molar()])
    assert ours == pytest.approx(np.transpose(theirs), rel=1e-6)
    assert (Z < 0.05).any() and (Z > 0.99).any()  # both liquid and gas were met


@pytest.mark.parametrize(
    "eos", ["vdw", "berthelot", "dieterici", "rk", "srk", "pr", "als", "km", "tcc", "deiters"]
)
@pytest.mark.parametrize("name", ["argon", "propane", "R134a"])
def test_the_critical_point_is_the_fluids(name, eos):
    """A misprinted constant shows here first."""
    model = model_of(name, eos)
    substance, equation = model.fluid.substance, model.backend.equation
    T, rho = np.array([substance.Tc]), np.array([model.backend.critical_density])
    assert equation.pressure(T, rho)[0] == pytest.approx(substance.pc, rel=2e-3)
    assert equation.isotherms(T)(rho)[1][0] == pytest.approx(0, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "eos"),
    [
        *product(["argon", "propane", "R134a"], ["srk", "pr", "als", "km", "yl"]),
        *product(["argon", "n-octane"], ["lee-kesler"]),  # its two fluids, where no blend enters
    ],
)
def test_the_vapour_pressure_gives_back_the_acentric_factor(name, eos):
    """By its definition, log10(p/pc) = −1 − ω at 0.7 Tc."""
    substance = fluid_named(name).substance
    p = substance.pc * 10 ** (-1 - substance.omega + np.array([-0.02, 0.02]))
    states = model_of(name, eos).evaluate(np.full(2, 0.7 * substance.Tc), p)
    assert states.phase.tolist() == [Phase.GAS, Phase.LIQUID]


ANALYSIS = {
    "methane": 0.9,
    **dict.fromkeys(["nitrogen", "CO2", "ethane"], 0.03),
    **dict.fromkeys(["propane", "hydrogen", "oxygen", "CO", "H2S", "argon", "helium"], 0.001),
    **dict.fromkeys(["iC4", "nC4", "iC5", "nC5", "nC6"], 5e-4),
    **dict.fromkeys(["nC7", "nC8", "nC9", "nC10", "water"], 1e-4),
}


@pytest.mark.parametrize("eos", ["lee-kesler", "lkp", "srk", "rk", "reference"])
def test_an_analysis_of_21_components_is_near_gerg(eos):
    ours, gerg = (isenthalp.properties(ANALYSIS, 350, 5e6, e).iloc[0] for e in (eos, "gerg2008"))
    assert len(ANALYSIS) == 21 and ours.status == gerg.status == "ok"
    assert ours.mu_JT_K_per_Pa == pytest.approx(gerg.mu_JT_K_per_Pa, rel=0.05)


@pytest.mark.parametrize(
    ("eos", "fluid", "named"),
    [
        ("bwrs", "methane=0.99,helium=0.01", "Helium"),
        ("bwrs", "methane=0.999,water=0.001", "Water"),
        ("gerg2008", "methane=0.9,toluene=0.1", "Toluene"),
        ("als", "methane=0.9,ethane=0.1", "pure fluids"),
        ("virial", "methane", "fitted first"),
    ],
)
def test_a_model_says_what_it_lacks(eos, fluid, named):
    with pytest.raises(InputError, match=named):
        isenthalp.properties(fluid, 300, 1e6, eos)


@pytest.mark.parametrize("eos", ["vdw", "rk", "srk", "pr", "lee-kesler", "lkp", "bwrs", "gerg2008"])
def test_a_trace_leaves_a_fluid_as_it_is(eos):
    T, p = mesh([250, 320], [1e6, 9e6])
    pure, traced = (model_of(f, eos).evaluate(T, p) for f in ("methane", "C1=0.9999999,C2=1e-7"))
    assert traced.mu == pytest.approx(pure.mu, rel=1e-5)
    assert (traced.reason <= Reason.UNCERTAIN).all()  # a cubic's own error may be too large
