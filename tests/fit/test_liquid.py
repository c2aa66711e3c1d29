"""The model `liquid`. True values are CoolProp's, and the prior is made without the fluid."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.data.observations import CP, RHO, RHO_LIQUID, Observations, TooFewPoints, W
from isenthalp.eos.registry import MODELS
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.reference_cp import reference_liquid_cp
from isenthalp.fluids.unlisted import unlisted_fluid
from isenthalp.formats.fits import StoredFit, read_fit, write_fit
from isenthalp.labels import CP_SOURCES, Reason, Status
from isenthalp.state.advice import helpful_measurement
from isenthalp.state.properties import FluidModel
from isenthalp.valves.throttle import throttle
from samples import fluid_named, mesh, model_of, nad, sampled, truth

NAME, ATM = "n-Octane", 101325
OCTANE = fluid_named(NAME)
TEMPERATURES = np.linspace(283, 343, 13)
AMBIENT, COMPRESSED = mesh(TEMPERATURES, [ATM]), mesh(TEMPERATURES[::2], [ATM, 1e7, 3e7, 6e7])
DENSITIES = sampled(OCTANE, RHO, *AMBIENT, 2e-5)
HEAT = sampled(OCTANE, CP, *mesh(TEMPERATURES[::2], [ATM]), 2e-3, dataset=1)
SOUND = sampled(OCTANE, W, *COMPRESSED, 2e-4, dataset=2)


def hidden(**constants):
    given = Given(OCTANE.substance.molar_mass, **constants)
    return unlisted_fluid(unlisted_substance("x", "x", given), "x", given)


def fitted(*parts, fluid=None):
    fluid = fluid or hidden()
    result = fit_liquid(fluid, Observations.join(*parts), without=[NAME])
    return FluidModel(fluid, MODELS["liquid"], result.fit), result


@cache
def textbook():
    return fitted(DENSITIES, HEAT, SOUND)[0]


def assert_ok_and_covered(model, T, p, worst_nad, worst_u):
    states, true = model.evaluate(T, p), truth(OCTANE, "mu", T, p)
    assert (states.status == Status.OK).all()
    assert nad(states.mu, true) < worst_nad
    assert (abs(states.mu - true) < 2 * states.u_mu).all()
    assert np.median(100 * states.u_mu / abs(true)) < worst_u


def reason_at(model, T, p):
    return Reason(model.evaluate(np.array([T], float), np.array([p], float)).reason[0])


def test_one_isobar_serves_itself_and_higher_pressures_with_a_larger_u():
    model, _ = fitted(DENSITIES, HEAT)
    assert_ok_and_covered(model, *AMBIENT, 0.5, 1.5)
    assert_ok_and_covered(model, *mesh(TEMPERATURES[3:], [3e7]), 2, 3)
    low, high = model.evaluate(np.array([320.0, 320]), np.array([ATM, 3e7])).u_mu
    assert high > 1.2 * low


def test_sound_speeds_carry_one_isobar_to_high_pressure():
    assert_ok_and_covered(textbook(), *COMPRESSED, 0.5, 1.5)


def test_a_smooth_error_of_the_sound_speeds_does_not_bend_cp():
    bent = replace(SOUND, value=SOUND.value * (1 + 4e-3 * np.sin(SOUND.p / 2e7 + SOUND.T / 30)))
    assert_ok_and_covered(fitted(DENSITIES, HEAT, bent)[0], *COMPRESSED, 1, 2.5)


def test_a_densimeter_that_overstates_the_compression_gives_no_confident_cp():
    dense = sampled(OCTANE, RHO, *COMPRESSED, 2e-5)
    ambient = truth(OCTANE, RHO, dense.T, 0 * dense.T + ATM)
    dense = replace(dense, value=dense.value * (dense.value / ambient) ** 0.03)
    states = fitted(dense, SOUND)[0].evaluate(*COMPRESSED)
    assert (abs(states.mu - truth(OCTANE, "mu", *COMPRESSED)) < 2 * states.u_mu).all()


def test_a_large_stated_uncertainty_is_no_refusal():
    rough = replace(DENSITIES, u=4e-3 * DENSITIES.value)
    assert_ok_and_covered(fitted(rough, HEAT)[0], *AMBIENT, 0.5, 3)


def test_a_set_that_disagrees_is_named_and_does_not_drag():
    second = sampled(OCTANE, RHO, *mesh([290, 310, 330], [ATM]), 5e-5, seed=1, dataset=2)
    wrong = sampled(OCTANE, RHO, *mesh([300, 305, 310, 315], [ATM]), dataset=3)
    wrong = replace(wrong, value=wrong.value * (1.01 + 2e-4 * (wrong.T - 300)))
    model, result = fitted(DENSITIES, HEAT, second, wrong)
    assert [pair["datasets"][0] for pair in result.details["disagreements"]] == [3]
    assert_ok_and_covered(model, *AMBIENT, 0.5, 1.5)
    assert model.evaluate(*AMBIENT).rho == pytest.approx(DENSITIES.value, rel=2e-4)


@pytest.mark.parametrize(
    "worst_u",
    [
        2,
        pytest.param(1.5, marks=pytest.mark.xfail(strict=True, reason="u is 1.6 % by the archive")),
    ],
)
def test_sets_of_one_point_each_give_a_slope(worst_u):
    single = replace(sampled(OCTANE, RHO, *AMBIENT, 2e-4), dataset=np.arange(13) + 2)
    assert_ok_and_covered(fitted(single, HEAT)[0], *AMBIENT, 0.7, worst_u)


def test_a_misprint_is_an_outlier():
    typed = replace(DENSITIES, value=DENSITIES.value * np.where(DENSITIES.row == 11, 1.01, 1))
    model, result = fitted(typed, HEAT)
    assert np.flatnonzero(result.residuals.outlier).tolist() == [11]
    assert_ok_and_covered(model, *AMBIENT, 0.5, 1.5)


def test_two_discordant_heat_capacities_are_both_within_u():
    other = replace(HEAT, value=1.08 * HEAT.value, dataset=HEAT.dataset + 1)
    states = fitted(DENSITIES, HEAT, other)[0].evaluate(*AMBIENT)
    for factor in (1, 1.08):
        assert (abs(states.mu - truth(OCTANE, "mu", *AMBIENT) / factor) < 2 * states.u_mu).all()


def test_a_few_densities_of_an_unlikely_slope_are_doubted():
    few = sampled(OCTANE, RHO, *mesh([300, 305, 310], [ATM]))
    few = replace(few, value=few.value * (1 + 8e-4 * (few.T - 305)))
    model, result = fitted(few, HEAT, fluid=OCTANE)
    assert reason_at(model, 305, ATM) == Reason.UNCERTAIN
    assert "is usual" in result.remarks[0]


def test_without_a_cp_no_row_is_ok_and_the_run_asks_for_one():
    model, _ = fitted(DENSITIES)
    states = model.evaluate(*AMBIENT)
    assert (states.reason == Reason.UNCERTAIN).all()
    assert CP_SOURCES[states.cp_source[0]] == "typical-liquid"
    (advice,) = helpful_measurement(model, TEMPERATURES, np.array([ATM]))
    assert "heat capacities at 283 to 343 K" in advice
    assert not helpful_measurement(textbook(), TEMPERATURES, np.array([ATM]))


def test_a_reference_cp_serves_beyond_the_measured_one():
    fluid = replace(OCTANE, liquid_cp=reference_liquid_cp(OCTANE.substance))
    model, _ = fitted(DENSITIES, HEAT[:1], fluid=fluid)
    sources = model.evaluate(*AMBIENT).cp_source
    assert [CP_SOURCES[sources[i]] for i in (0, -1)] == ["measured", "reference"]
    assert_ok_and_covered(model, *AMBIENT, 0.5, 1.5)


@pytest.mark.parametrize(
    ("T", "p", "reason"),
    [
        (343, 1e5, Reason.NONE),
        (347, 1e5, Reason.BEYOND_DATA),  # it might boil
        (347, 1e6, Reason.NONE),
        (330, 2e4, Reason.BEYOND_DATA),
        (280, 1e5, Reason.BEYOND_DATA),  # it might freeze
        (400, 1e7, Reason.NO_DATA),
    ],
)
def test_a_hidden_liquid_is_ok_only_where_its_data_prove_it_one(T, p, reason):
    assert reason_at(textbook(), T, p) == reason


def test_known_boiling_and_melting_points_prevail_over_the_data():
    model = FluidModel(hidden(T_boil=330, T_triple=290), MODELS["liquid"], textbook().fit)
    assert reason_at(model, 340, ATM) == Reason.PHASE_NOT_COVERED
    assert reason_at(model, 340, 1e6) == Reason.NONE
    assert reason_at(model, 285, ATM) == Reason.SOLID


def test_gas_and_near_critical_points_are_left_out_without_knowing_tc():
    T, p = mesh(np.arange(400.0, 601, 20), [1e5, 5e6, 1e7, 2e7])
    model, result = fitted(DENSITIES, HEAT, sampled(OCTANE, RHO, T, p, 1e-4, dataset=2))
    assert 0.7 < result.residuals.data.T.max() / OCTANE.Tc < 0.9
    assert "leaves out" in result.remarks[0]
    assert_ok_and_covered(model, *AMBIENT, 0.5, 1.5)


@pytest.mark.parametrize("T", [[300], [500, 520, 540]], ids=["one temperature", "gas"])
def test_data_that_cannot_carry_it_say_what_is_lacking(T):
    with pytest.raises(TooFewPoints, match="densities of the liquid at two or more"):
        fitted(sampled(OCTANE, RHO, *mesh(T, [ATM])), HEAT)


def test_enthalpy_and_entropy_have_the_slopes_that_cp_and_the_volume_imply():
    model, (T, p) = textbook(), mesh([290, 335], [1e6, 5e7])

    def slopes(dT, dp):
        ends = [(T + sign * dT, p + sign * dp) for sign in (1, -1)]
        up, down = (model.backend.enthalpy_entropy(t, model.backend.density(t, q)) for t, q in ends)
        return np.subtract(up, down) / (2 * (dT + dp))

    at = model.evaluate(T, p)
    assert slopes(0.01, 0) == pytest.approx(np.array([at.cp, at.cp / T]), rel=1e-6)
    assert slopes(0, 1e4) == pytest.approx(np.array([-at.mu * at.cp, -at.alpha / at.rho]), rel=1e-6)
    assert at.w == pytest.approx(truth(OCTANE, W, T, p), rel=1e-3)


def test_a_valve_warms_the_liquid_as_the_reference_equation_does():
    case = [np.array([value]) for value in (300.0, 4e7, 1e6)]
    ours, true = throttle(textbook(), *case), throttle(model_of(NAME, "reference"), *case)
    assert ours.status[0] == Status.OK
    assert pytest.approx(true.T - 300, rel=0.01) == ours.T - 300


def test_a_stored_fit_gives_the_same_rows(tmp_path):
    model, (T, p) = textbook(), mesh([280, 300, 347], [1e5, 1e7])
    write_fit(tmp_path / "liquid.json", StoredFit("x", model.fluid, model.fit), {})
    stored = read_fit(tmp_path / "liquid.json")
    again = FluidModel(stored.fluid, MODELS["liquid"], stored.fit).evaluate(T, p)
    for name in ("mu", "u_mu", "reason", "cp_source"):
        np.testing.assert_array_equal(getattr(again, name), getattr(model.evaluate(T, p), name))


def test_saturated_densities_serve_where_the_vapour_pressure_is_known():
    rho = PropsSI("Dmolar", "T", TEMPERATURES, "Q", 0, NAME)
    boiling = Observations.of(RHO_LIQUID, TEMPERATURES, rho * np.nan, rho, rho * np.nan)
    assert_ok_and_covered(fitted(boiling, HEAT, fluid=OCTANE)[0], *AMBIENT, 0.5, 1.5)


def test_one_isochore_is_refused():
    T = np.linspace(300, 320, 9)
    p = PropsSI("P", "T", T, "Dmass", 700, NAME)
    with pytest.raises(TooFewPoints, match="one isochore"):
        fitted(sampled(OCTANE, RHO, T, p), HEAT)


def test_a_smoothed_table_keeps_its_compressibility():
    """Each isotherm is a parabola in p, as some papers print them: smooth, and slightly wrong."""
    T, p = np.linspace(300, 420, 6), np.linspace(5e5, 4e7, 9)
    exact = sampled(OCTANE, RHO, *mesh(T, p))
    parabolas = np.polyfit(p / 1e7, exact.value.reshape(len(p), -1), 2)
    table = replace(exact, value=(np.vander(p / 1e7, 3) @ parabolas).ravel())
    rho = fitted(table, HEAT)[0].evaluate(table.T, table.p).rho
    assert rho == pytest.approx(exact.value, rel=3e-3)


def test_a_cryogen_on_one_isobar_is_not_given_an_oils_compressibility():
    nitrogen, states = fluid_named("Nitrogen"), mesh(np.linspace(88, 98, 8), [1.1e6])
    data = Observations.join(*(sampled(nitrogen, quantity, *states) for quantity in (RHO, CP)))
    fit = fit_liquid(nitrogen, data, without=["Nitrogen"]).fit
    found = FluidModel(nitrogen, MODELS["liquid"], fit).evaluate(*states)
    assert (abs(found.mu - truth(nitrogen, "mu", *states)) < 2 * found.u_mu).all()


def test_a_speed_of_sound_is_given_only_where_data_fix_the_compressibility():
    assert np.isnan(fitted(DENSITIES, HEAT)[0].evaluate(*AMBIENT).w).all()
    assert textbook().evaluate(*AMBIENT).w == pytest.approx(truth(OCTANE, W, *AMBIENT), rel=2e-3)


def test_the_rim_of_a_grid_that_follows_the_data_calls_for_no_measurement():
    wide = np.linspace(200, 400, 21), np.array([ATM])
    assert "densities" in helpful_measurement(textbook(), *wide)[0]
    assert not helpful_measurement(textbook(), *wide, is_automatic=True)
