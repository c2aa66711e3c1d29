"""Valves with two phases at either end. Expected values are CoolProp's, or identities."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.equilibrium.flash import flash_pT
from isenthalp.errors import InputError
from isenthalp.labels import NO_PHASE, Phase, Reason, Status
from isenthalp.valves.saturation import dew_temperature
from isenthalp.valves.throttle import preheat, throttle
from samples import model_of
from validation.mixtures import coolprop_enthalpy, draw, lowest_distance

NAN = np.nan


def valve(fluid, T, p_bar, p_out_bar, quality=NAN, eos="reference"):
    T, p, p_out, quality = np.array([[T, 1e5 * p_bar, 1e5 * p_out_bar, quality]]).T
    outlet = throttle(model_of(fluid, eos), T, p, p_out, quality=quality)
    return outlet._make(values[0] for values in outlet)


@pytest.mark.parametrize(
    ("case", "T_out", "fraction"),
    [
        (("methane=0.995,hexane=0.003,octane=0.002", 288.15, 70, 20), 265.63, 0.9962),
        (("R134a", NAN, 8, 2, 0), 263.07, 0.277),
        (("water", NAN, 20, 1, 0.9568), 393.16, 1),
        (("R410A", 308.15, 26, 9), 276.90, 0.236),
        (("air", 150, 200, 1.01325), 80.92, 0.717),
        (("R452A", 308.15, 25, 5), 266.93, 0.350),
        (("R454B", 308.15, 25, 5), 260.58, 0.291),
    ],
)
def test_known_outlets(case, T_out, fraction):
    found = valve(*case)
    assert found.status == Status.OK and abs(found.T - T_out) < 0.006
    assert found.vapour_fraction == pytest.approx(fraction, abs=5e-4)


@pytest.mark.parametrize("eos", ["reference", "gerg2008", "pr"])
def test_dry_ice_from_impure_carbon_dioxide_gets_no_number_and_no_phase(eos):
    found = valve("CO2=0.9,nitrogen=0.1", 298.15, 150, 3.5, eos=eos)
    assert (found.reason, found.phase) == (Reason.SOLID, NO_PHASE) and np.isnan(found.T)


def test_water_and_heptane_do_not_condense_together():
    """By Raoult's law both stay gaseous, and pyaga8's enthalpies then give 295.51 K."""
    gas = "C1=.18,C2=.19,C3=.357,iC4=.045,nC4=.135,iC5=.025,nC5=.03,nC6=.011,nC7=.014,water=.013"
    found = valve(gas, 296, 1.8, 1.5, eos="gerg2008")
    assert (found.status, found.phase) == (Status.OK, Phase.GAS) and abs(found.T - 295.51) < 0.006


@pytest.mark.parametrize(
    ("fluid", "name", "quality"),
    [
        ("R134a", "R134a", 0),
        ("R407C", "R407C", 0.3),
        ("R32=0.5,R134a=0.5", "R32[0.5]&R134a[0.5]", 0.3),
    ],
)
def test_an_inlet_by_quality_takes_its_pressure_or_its_temperature(fluid, name, quality):
    by_p = valve(fluid, NAN, 12, 3, quality)
    by_T = valve(fluid, by_p.T_in, NAN, 3, quality)
    assert by_p.T_in == pytest.approx(PropsSI("T", "P", 12e5, "Q", quality, name), abs=1e-4)
    assert by_T.p_in == pytest.approx(12e5, rel=1e-6) and abs(by_T.T - by_p.T) < 1e-4
    h = PropsSI("Hmolar", "P", 12e5, "Q", quality, name)
    assert PropsSI("Hmolar", "P", 3e5, "Q", by_p.vapour_fraction, name) == pytest.approx(h, abs=0.1)
    assert by_p.phase_in == (Phase.TWO_PHASE if quality else Phase.LIQUID)


@pytest.mark.parametrize("fluid", ["R134a", "R410A"])
def test_a_cubic_takes_a_quality(fluid):
    ours, true = (valve(fluid, 300, NAN, 2, 0, eos) for eos in ("pr", "reference"))
    assert abs(ours.T - true.T) < 0.3 and abs(ours.vapour_fraction - true.vapour_fraction) < 0.02


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (("R134a", NAN, 50, 2, 0.5), Reason.DOES_NOT_BOIL),
        (("R134a", 400, NAN, 2, 0.5, "pr"), Reason.DOES_NOT_BOIL),
        (("methane=0.8,propane=0.2", 400, NAN, 2, 0.5, "pr"), Reason.DOES_NOT_BOIL),
        (("R134a", 250, NAN, 2, 0), Reason.OUTLET_ABOVE_INLET),
    ],
)
def test_an_impossible_inlet_has_its_reason(case, reason):
    found = valve(*case)
    assert found.reason == reason and np.isnan(found.T)


@pytest.mark.parametrize(
    ("inlet", "message"), [((300, 8, 2, 0.5), "exactly two"), ((NAN, 8, 2, 50), "between 0 and 1")]
)
def test_a_bad_quality_is_refused(inlet, message):
    with pytest.raises(InputError, match=message):
        valve("R134a", *inlet)


@pytest.mark.parametrize("name", ["R134a", "R32[0.5]&R134a[0.5]"])
def test_the_inlets_distance_from_boiling(name):
    fluid = name.replace("[", "=").replace("]", "").replace("&", ",")
    found = valve(fluid, PropsSI("T", "P", 8e5, "Q", 0, name) - 0.2, 8, 2)
    assert found.phase_in == Phase.LIQUID and found.boiling_margin == pytest.approx(0.2, abs=1e-4)


@pytest.mark.parametrize("family", ["Rich gas", "R-125/143a"])
def test_valves_with_their_own_analyses_keep_their_enthalpy_and_are_stable(family):
    model, T, p, p_out, x = draw(family, "reference", count=6, seed=1)
    outlet = throttle(model, T, p, p_out, fractions=x)
    assert (outlet.status == Status.OK).all() and (outlet.phase == Phase.TWO_PHASE).any()
    h_in, h_out = coolprop_enthalpy(model, T, p, x), coolprop_enthalpy(model, outlet.T, p_out, x)
    assert h_out == pytest.approx(h_in, abs=0.01)
    dry = outlet.phase_in != Phase.TWO_PHASE
    assert (lowest_distance(model, T[dry], p[dry], x[dry], trials=10) > -1e-7).all()


def test_an_analysis_may_lack_a_component():
    model = model_of("methane=0.8,propane=0.1,water=0.1", "pr")  # in that order: C1, water, C3
    case = np.array([[300.0], [12e6], [2e6]])
    by_row = throttle(model, *case, fractions=np.array([[0.8, 0, 0.2]]))
    alone = throttle(model_of("methane=0.8,propane=0.2", "pr"), *case)
    assert by_row.phase == Phase.TWO_PHASE and abs(by_row.T - alone.T) < 1e-4


def test_many_wet_valves_equal_few():
    model, random = model_of("methane=0.8,propane=0.2", "pr"), np.random.default_rng(0)
    cases = random.uniform([290, 11e6, 2e6], [310, 14e6, 5e6], (150, 3)).T
    assert abs(throttle(model, *cases).T[-5:] - throttle(model, *cases[:, -5:]).T).max() < 1e-6


@pytest.mark.parametrize("fluid", ["propane", "methane=0.8,propane=0.2"])
def test_preheating_to_the_dew_point_leaves_a_dry_outlet(fluid):
    model, (T, p, p_out) = model_of(fluid, "gerg2008"), np.array([[290.0], [12e6], [2e6]])
    limit = dew_temperature(model, p_out)
    heated = preheat(model, T, p, p_out, limit)
    outlet = throttle(model, heated.T_required, p, p_out)
    assert heated.status == Status.OK and heated.duty > 0
    assert abs(outlet.T - limit) < 1e-4 and outlet.vapour_fraction > 1 - 1e-5


@pytest.mark.parametrize("eos", ["gerg2008", "pr"])
def test_free_water_below_its_melting_point_is_ice(eos):
    found = valve("methane=0.998,water=0.002", 290, 100, 30, eos=eos)
    assert found.reason == Reason.FREEZES_OUT and found.solid == 1 and found.T < 273


def test_ice_gives_up_its_heat_of_sublimation():
    """At 1 bar and 218 K nearly all the water is ice. CoolProp has the methane, IAPWS the ice."""
    from chemicals.iapws import iapws11_Psub

    water, T_in = 4e-4, 300.0
    found = valve(f"methane={1 - water},water={water}", T_in, 200, 1, eos="reference")
    left = iapws11_Psub(found.T) / 1e5
    assert 1 - found.vapour_fraction == pytest.approx(water - left, rel=0.01)
    dry = valve("methane", T_in, 200, 1)
    slope = np.log(iapws11_Psub(found.T + 0.5) / iapws11_Psub(found.T - 0.5))
    most = (
        (water - left)
        * 8.314
        * found.T**2
        * slope
        / PropsSI("Cpmolar", "T", dry.T, "P", 1e5, "CH4")
    )
    assert 0.3 * most < found.T - dry.T < most  # the inlet's water has given up a part already


@pytest.mark.parametrize("eos", ["gerg2008", pytest.param("pr", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("fluid", "T", "p_bar", "outlets_bar"),
    [
        ("CO2=0.997,water=0.003", 313.15, 120, (6, 115)),
        ("CO2=0.98,water=0.02", 339.6, 179.4, (72.5, 74)),  # over the upper critical end point
        ("C1=0.7,H2S=0.2,CO2=0.09,water=0.01", 300, 150, (3, 145)),
    ],
)
def test_a_sweep_of_the_outlet_pressure_has_no_hole(fluid, T, p_bar, outlets_bar, eos):
    p_out, ones = 1e5 * np.linspace(*outlets_bar, 16), np.ones(16)
    outlet = throttle(model_of(fluid, eos), T * ones, 1e5 * p_bar * ones, p_out)
    assert (np.diff(outlet.T) > 0).all()


def test_carbon_dioxide_boils_beside_water_at_nearly_its_own_temperature():
    found = valve("CO2=0.997,water=0.003", 313.15, 120, 45)
    assert found.status == Status.OK and 0 < found.vapour_fraction < 0.9
    assert abs(found.T - PropsSI("T", "P", 45e5, "Q", 0, "CO2")) < 0.2


def test_dry_ice_gets_no_number_though_water_freezes_first():
    assert valve("CO2=0.997,water=0.003", 313.15, 120, 2.4, eos="gerg2008").reason == Reason.SOLID


def test_no_phase_lies_on_a_false_loop_of_the_isotherm():
    """The search for this outlet once met a root at the critical density, 4 K too warm."""
    model, *case, x = draw("Impure CO2", "reference")
    (T, p, p_out), x = np.array(case)[:, [19]], x[[19]]
    outlet = throttle(model, T, p, p_out, fractions=x)
    h_out = coolprop_enthalpy(model, outlet.T, p_out, x)
    assert h_out == pytest.approx(coolprop_enthalpy(model, T, p, x), abs=0.01)
    phases = flash_pT(model.backend.mixture, np.array([290.99]), p_out, x.T)
    assert phases.count == 2 and abs(phases.reduced_density[:2] - 1).min() > 0.4
