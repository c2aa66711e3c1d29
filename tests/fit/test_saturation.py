"""Saturation data in the fit of `helmholtz`, boiling curves, and the export to CoolProp.

The data are computed from CoolProp's reference equations, which give the expected values too.
"""

import json
from dataclasses import replace
from functools import cache

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.autodiff.equation import Equation, Residual
from isenthalp.data.observations import CV, P_SAT, RHO, RHO_LIQUID, RHO_VAPOUR, B, Observations, W
from isenthalp.data.phase import placed
from isenthalp.eos.registry import MODELS
from isenthalp.export.coolprop import CannotExport, export_fit, fluid_file
from isenthalp.fit.helmholtz import prior
from isenthalp.fit.helmholtz.linearised import linearise
from isenthalp.fit.helmholtz.suitability import missing_data
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.vapour_pressure import acentric_factor
from isenthalp.formats.fits import StoredFit, read_fit, write_fit
from isenthalp.labels import CP_SOURCES, Phase, Status
from isenthalp.state.saturation import boiling_curve, predict, saturated_states
from isenthalp.valves.throttle import throttle
from samples import aad, fluid_named, mesh, model_of, sampled, truth
from validation import fits, saturation

NAME = "R125"


def of_T(quantity, T, noise, dataset):
    T = np.asarray(T, float)
    return sampled(fluid_named(NAME), quantity, T, T * np.nan, noise, dataset, dataset)


@cache
def every_kind():
    """A hidden fluid's data of all the kinds that a boiling curve needs or gives."""
    known, T = fluid_named(NAME), np.linspace(230, 330, 11)
    gas_T, share = mesh(np.linspace(230, 330, 6), [0.3, 0.6, 0.85])
    data = Observations.join(
        saturation.new_refrigerant(NAME)[0],
        sampled(known, RHO, gas_T, share * truth(known, P_SAT, gas_T, None), 2e-4, 2, 2),
        of_T(RHO_LIQUID, T, 2e-4, 3),
        of_T(RHO_VAPOUR, T, 2e-3, 4),
        of_T(B, np.linspace(260, 360, 6), 5e-3, 5),
        sampled(known, CV, *mesh([260, 280, 300], [8e6]), 5e-3, 6, 6),
    )
    return data, *fits.fit(saturation.hidden(NAME, data), data)


def test_the_terms_as_matrices_are_the_equation():
    substance, random = fluid_named(NAME).substance, np.random.default_rng(0)
    coefficients = prior.WIDTHS * random.standard_normal(len(prior.WIDTHS))
    T, rho = random.uniform([200, 10], [500, 14e3], (20, 2)).T.copy()
    weights = Residual(*random.standard_normal((4, 20)))

    def results(at):
        values = at.helmholtz(T, rho), at.pressure(T, rho), at.isotherms(T)(rho)
        return *values, at.residual(T, rho), at.Z_gradient(T, rho), at.gradient(T, rho, weights)

    general = results(Equation(MODELS["helmholtz"], substance, coefficients))
    for ours, theirs in zip(results(TermEquation(substance, coefficients)), general, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-10)


def test_the_gradient_of_every_kind_of_deviation_is_its_finite_difference():
    _, result, model = every_kind()
    data, fluid = result.residuals.data, model.fluid
    step = 1e-3 * result.fit.covariance_factor @ np.ones(len(prior.WIDTHS))
    before, after = (
        linearise(TermEquation(fluid.substance, c), fluid, data, data.T * np.nan)
        for c in (result.fit.coefficients, result.fit.coefficients + step)
    )
    for quantity in np.unique(data.quantity):
        on = data.quantity == quantity
        change = (after.deviation - before.deviation)[on]
        assert before.gradient[on] @ step == pytest.approx(change, abs=0.01 * abs(change).max())


@pytest.mark.parametrize(
    ("name", "quantity", "limit"),
    [
        ("p_sat", P_SAT, 0.1),
        ("rho_sat_liquid", RHO_LIQUID, 0.05),
        ("rho_sat_vapour", RHO_VAPOUR, 0.3),
        ("B", B, 1),
    ],
)
def test_the_fit_gives_back_what_it_was_given(name, quantity, limit):
    T = np.linspace(265, 325, 7)
    values, status = predict(every_kind()[2], name, T)
    assert (status == Status.OK).all()
    assert aad(values, truth(fluid_named(NAME), quantity, T, None)) < limit


def test_vapour_pressures_give_a_liquid_its_cp():
    data, states = saturation.new_refrigerant(NAME)
    _, model = fits.fit(saturation.hidden(NAME, data), data)
    errors = saturation.errors_of(model, fluid_named(NAME), *states)
    assert (model.evaluate(*states).cp_source == CP_SOURCES.index("eos")).all()
    assert errors.ok.mean() >= 0.8 and errors.nad <= 2.5 and errors.coverage >= 90


def test_vapour_pressures_and_saturated_densities_alone_give_a_boiling_curve():
    T = np.linspace(220, 335, 14)
    data = Observations.join(of_T(P_SAT, T, 5e-4, 0), of_T(RHO_LIQUID, T, 5e-4, 1))
    fluid = saturation.hidden(NAME, data)
    curve = saturated_states(fits.fit(fluid, data)[1], T[1:-2])
    liquid, vapour = (PropsSI("Hmolar", "T", curve.T, "Q", q, NAME) for q in (0, 1))
    assert missing_data(fluid, data) is None and (curve.status == Status.OK).all()
    assert aad(curve.h_vaporization, vapour - liquid) < 2


def test_the_fits_own_curve_gives_the_phase_and_a_wet_outlet():
    model, T = every_kind()[2], np.array([280.0, 280.0])
    states = model.evaluate(T, truth(fluid_named(NAME), P_SAT, T, None) * [0.99, 1.01])
    assert states.phase.tolist() == [Phase.GAS, Phase.LIQUID]
    assert (states.status == Status.OK).all()
    outlet = throttle(model, np.array([300.0]), np.array([3e6]), np.array([4e5]))
    h = PropsSI("Hmolar", "T", 300, "P", 3e6, NAME)
    T_out, quality = PropsSI(["T", "Q"], "Hmolar", h, "P", 4e5, NAME)
    assert outlet.status[0] == Status.OK and outlet.T[0] == pytest.approx(T_out, abs=0.1)
    assert outlet.vapour_fraction[0] == pytest.approx(quality, abs=0.01)


def test_the_acentric_factor_comes_from_vapour_pressures_despite_a_misprint():
    c, T = fluid_named(NAME).substance, np.linspace(260, 330, 10)
    p = truth(fluid_named(NAME), P_SAT, T, None) * np.where(np.arange(10) == 3, 10, 1)
    assert acentric_factor(c.Tc, c.pc, T, p) == pytest.approx(c.omega, abs=0.003)


@pytest.mark.parametrize(
    ("eos", "library", "limit"), [("pr", "PR", 0.05), ("gerg2008", "HEOS", 0.5)]
)
def test_a_models_boiling_curve_is_that_of_an_independent_implementation(eos, library, limit):
    model = model_of("propane", eos)
    curve, c = boiling_curve(model), model.fluid.substance
    on = (curve.T > 200) & (curve.T < 360)
    state = coolprop.AbstractState(library, "propane")
    scale = state.T_critical() / c.Tc, c.pc / state.p_critical()  # its constants differ slightly

    def theirs(T):
        state.update(coolprop.QT_INPUTS, 0, T * scale[0])
        return state.p() * scale[1]

    assert (curve.status[on] == Status.OK).all()
    assert aad(curve.p[on], np.array([theirs(T) for T in curve.T[on]])) < limit


@pytest.mark.parametrize("eos", ["vdw", "lee-kesler", "gerg2008", "reference"])
def test_a_boiling_curve_obeys_clapeyrons_equation(eos):
    curve = saturated_states(model_of("argon", eos), np.array([119.99, 120, 120.01]))
    change_of_volume = 1 / curve.rho_vapour[1] - 1 / curve.rho_liquid[1]
    slope = curve.h_vaporization[1] / (120 * change_of_volume)
    assert (curve.p[2] - curve.p[0]) / 0.02 == pytest.approx(slope, rel=1e-4)


def test_a_boiling_curve_far_from_the_fluids_is_not_ok():
    assert saturated_states(model_of("argon", "vdw"), np.array([125.0])).status[0] != Status.OK


def test_a_blend_has_no_boiling_curve_and_its_vapour_pressures_are_left_out():
    assert not len(boiling_curve(model_of("R407C", "pr")).T)
    assert not len(placed(fluid_named("R407C"), of_T(P_SAT, [250, 260], 0, 0)))


def test_coolprop_loads_the_exported_file_and_gives_our_numbers(tmp_path):
    _, result, model = every_kind()
    path, sources = tmp_path / "helmholtz.json", [{"file": "p.csv", "source": "Computed"}]
    write_fit(path, StoredFit("new fluid", model.fluid, result.fit), {"data": sources})
    assert read_fit(path).fit.boiling == result.fit.boiling
    export_fit(path, tmp_path / "out.json")
    text = (tmp_path / "out.json").read_text()
    coolprop.add_fluids_as_JSON("HEOS", text)
    T, p = mesh([250, 290], [2e5, 5e6])
    ours = model.evaluate(T, p)
    keys = ["d(T)/d(P)|Hmolar", "Dmolar", "Hmolar", "Smolar"]
    theirs = PropsSI(keys, "T", T, "P", p, "new-fluid-isenthalp").T
    np.testing.assert_allclose(theirs, [ours.mu, ours.rho, ours.h, ours.s], rtol=1e-4)
    about = json.loads(text)[0]["ISENTHALP"]
    assert about["data"][0]["source"] == "Computed"
    assert about["range"]["T_K"] == pytest.approx([result.residuals.data.T.min(), 360], abs=0.2)


@pytest.mark.parametrize(
    ("change", "lacking"),
    [
        ({"boiling": None}, "Add vapour pressures"),
        ({"cp_known_in_liquid": False}, "heat capacities"),
    ],
)
def test_a_fit_that_cannot_stand_alone_is_refused_with_what_it_lacks(change, lacking):
    _, result, model = every_kind()
    with pytest.raises(CannotExport, match=lacking):
        fluid_file(StoredFit("new", model.fluid, replace(result.fit, **change)), [])


def test_which_data_can_carry_helmholtz():
    fluid, T = fluid_named("toluene"), range(280, 401, 10)

    def lacks(*parts):
        return missing_data(fluid, Observations.join(*parts))

    isobar = sampled(fluid, RHO, *mesh(T, [2e5]))
    assert "range of pressure" in lacks(isobar, sampled(fluid, W, *mesh(T, [2e5])))
    assert "at least 12" in lacks(isobar[:5])
    assert lacks(isobar, sampled(fluid, W, *mesh(T, [2e5, 2e7]))) is None
    assert lacks(sampled(fluid, RHO, *mesh(range(450, 571, 10), [1e5]))) is None


@pytest.mark.external
@pytest.mark.parametrize(
    "folder",
    [
        "r236ea",
        "hfe143m",
        "ethane",
        pytest.param(
            "r1233zde",
            marks=pytest.mark.xfail(strict=True, reason="p_sat is 0.6 % off, and μJT 2.7 %"),
        ),
    ],
)
def test_measured_vapour_pressures_of_a_hidden_fluid(folder, external):
    result, _, _, errors = saturation.measured(folder, external)
    assert saturation.vapour_pressure_aad(result) <= 0.5
    assert errors.ok.mean() >= 0.8 and errors.nad <= 2.5 and errors.coverage >= 90


def test_an_alcohols_vapour_pressures_give_no_confident_cp():
    """Corresponding states would put ethanol's cp 22 % too high, with a u of 4 %."""
    known, states = fluid_named("ethanol"), mesh(np.linspace(283, 343, 7), [1e5, 1e7, 2e7, 4e7])
    T = np.linspace(283, 343, 13)
    data = Observations.join(
        sampled(known, RHO, *states), sampled(known, P_SAT, T, T * np.nan, dataset=1)
    )
    found = fits.fit(saturation.hidden("ethanol", data), data)[1].evaluate(*states)
    covered = abs(found.mu - truth(known, "mu", *states)) < 2 * found.u_mu
    assert (covered | (found.status != Status.OK)).all()
