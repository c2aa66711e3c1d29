"""What all fits share. The data and the truth are from CoolProp's reference equations."""

import re
from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.data.composition import MixtureData
from isenthalp.data.observations import CP, P_SAT, RHO, RHO_LIQUID, SOLID, Observations
from isenthalp.data.phase import with_phases
from isenthalp.eos.registry import MODELS
from isenthalp.fit.elimination import Elimination, batches_of
from isenthalp.fit.engine import Linearised, Prior, solve
from isenthalp.fit.errors import SeriesErrors
from isenthalp.fit.methods import Fitter
from isenthalp.fit.mixtures.fixed import with_composition_error
from isenthalp.fluids.reference_cp import reference_liquid_cp
from isenthalp.labels import CP_SOURCES, REFERENCE_U, Phase, Status
from isenthalp.numerics.hyperprior import Hyperprior
from isenthalp.numerics.regression import compress, posterior
from isenthalp.state.properties import FluidModel
from samples import fluid_named, mesh, sampled, truth
from validation import agreement_of_fits as both
from validation import fits
from validation.liquids import hidden
from validation.mixture_fits import blend

ATM = 101325.0
DODECANE = fluid_named("n-Dodecane")
AMBIENT = mesh(np.linspace(283, 363, 9), [ATM])
DENSITIES = sampled(DODECANE, RHO, *AMBIENT, 3e-5)
HEAT = sampled(DODECANE, CP, *AMBIENT, 2e-3, 1, 1)


def as_hidden_liquid(*parts, known=DODECANE):
    fluid = hidden(known.substance.molar_mass)
    result = Fitter(fluid, Observations.join(*parts)).fit(MODELS["liquid"])
    return result, FluidModel(fluid, MODELS["liquid"], result.fit)


def assert_right_or_flagged(model, known, T, p):
    states = model.evaluate(T, p)
    ok = states.status == Status.OK
    if ok.any():
        error = abs(states.mu[ok] - truth(known, "mu", T[ok], p[ok]))
        assert (error < 2 * states.u_mu[ok]).all()
    return ok


def test_eliminating_the_errors_gives_the_posterior_of_the_whole_regression():
    """The identity is checked against one dense matrix with a column for every error."""
    data = with_phases(DODECANE, both.many_sets("n-Dodecane", 7))
    data = Observations.join(data, replace(DENSITIES, dataset=DENSITIES.dataset + 7))
    errors, random = SeriesErrors(None, data), np.random.default_rng(0)
    widths = errors.scales(errors.usual_scatter)
    columns, sigma = 1e-4 * random.normal(size=(len(data), 4)), np.full(len(data), 1e-4)
    eliminated = Elimination(batches_of(errors), columns, sigma, widths)
    ours = posterior(eliminated.system, np.ones(3))
    design = [columns[:, :3]]
    for series, kind, shapes in errors.shapes:
        design.append(np.zeros((len(data), shapes.shape[1])))
        design[-1][errors.rows[series]] = widths[series, kind] * shapes
    design = np.hstack(design)
    whole = posterior(compress(design, columns[:, 3], sigma), np.ones(design.shape[1]))
    root, explained = whole.covariance_factor, eliminated.explained(ours)
    assert ours.mean == pytest.approx(whole.mean[:3])
    assert ours.covariance_factor @ ours.covariance_factor.T == pytest.approx(root[:3] @ root[:3].T)
    assert explained.residual == pytest.approx(columns[:, 3] - design @ whole.mean)
    assert explained.leverage == pytest.approx(np.square(design @ root).sum(axis=1) / sigma**2)


@pytest.mark.parametrize("cp_factor", [None, 1, 1.015], ids=["no cp", "cp", "cp too high"])
@pytest.mark.parametrize("name", ["Toluene", "n-Heptane"])
def test_helmholtz_and_liquid_state_a_like_uncertainty_that_covers_them(name, cp_factor):
    found = both.errors_of_both(name, cp_factor)
    u = [np.median(errors.u / abs(errors.true)) for errors in found]
    assert max(u) < 1.3 * min(u) and all(errors.coverage >= 90 for errors in found)


@pytest.mark.parametrize("model", ["liquid", "helmholtz"])
def test_hundreds_of_sets_with_usual_offsets_raise_no_alarm(model):
    result = Fitter(fluid_named("Toluene"), both.many_sets("Toluene", 500)).fit(MODELS[model])
    assert not result.details["disagreements"] and not result.residuals.outlier.any()


def test_a_fit_to_an_equations_values_is_never_more_certain_than_that_equation():
    fluid, data = (
        fluid_named("argon"),
        sampled(fluid_named("argon"), RHO, *mesh(*fits.grid("argon"))),
    )
    result, model = fits.fit(fluid, replace(data, computed=np.ones(len(data), dtype=bool)))
    states = model.evaluate(data.T, data.p)
    assert result.fit.basis == "reference" and (states.u_mu >= REFERENCE_U * abs(states.mu)).all()


def test_a_borrowed_reference_cp_brings_its_uncertainty():
    assert min(np.min(e.u / abs(e.ours)) for e in both.errors_of_both("Toluene", None)) >= 0.99e-2


@pytest.mark.parametrize(("coldest", "melting"), [(203, 275), (283, 308)])
def test_a_step_in_cp_is_a_melting_point(coldest, melting):
    T = np.arange(coldest, 364.0, 10)
    liquid = np.interp(T, HEAT.T, HEAT.value)
    values = np.where(T < melting, 0.7 * liquid, liquid)
    heat = Observations.of(CP, T, 0 * T + ATM, values, T * np.nan, 1)
    assert (with_phases(hidden(0.17), heat).phase == SOLID).tolist() == list(T < melting)
    model = as_hidden_liquid(DENSITIES, heat)[1]
    ok = assert_right_or_flagged(model, DODECANE, *mesh(range(250, 361, 10), [ATM]))
    assert not ok[:3].any() and ok[4:].all()


def test_a_cp_that_rises_as_a_sample_evaporates_is_named_and_widens_u():
    heat = sampled(DODECANE, CP, *mesh(np.arange(283, 364), [ATM]), 2e-4, 1, 1)
    heat = replace(heat, value=heat.value * (1 + 0.3 * np.exp((heat.T - 363) / 10)))
    result, model = as_hidden_liquid(DENSITIES, heat)
    assert "heat capacities vary in a way that is very unusual" in result.remarks[0]
    assert_right_or_flagged(model, DODECANE, *mesh([350, 355, 360], [ATM]))


def test_a_misprinted_cp_is_no_melting_point():
    for row, factor in ((4, 1.3), (4, 0.7), (8, 1.3)):
        typed = replace(HEAT, value=HEAT.value * np.where(HEAT.row == row, factor, 1))
        assert SOLID not in with_phases(hidden(0.17), typed).phase


def test_the_density_beside_a_solids_cp_is_the_solids_too():
    heat = replace(HEAT, value=HEAT.value * np.where(HEAT.T < 300, 0.7, 1))
    for dataset, expected in ((1, DENSITIES.T < 300), (0, DENSITIES.T < 0)):
        data = Observations.join(replace(DENSITIES, dataset=0 * DENSITIES.row + dataset), heat)
        assert ((with_phases(DODECANE, data).only(RHO).phase == SOLID) == expected).all()


def test_the_rise_of_cp_toward_an_unknown_critical_point_is_no_melting_point():
    T = DODECANE.Tc * np.array([0.7, 0.8, 0.9, 0.95, 0.98, 0.995, 0.998])
    heat = sampled(DODECANE, CP, T, 1.001 * truth(DODECANE, P_SAT, T, None))
    assert (with_phases(hidden(0.17), heat).phase == Phase.LIQUID).all()


def test_a_cp_that_compression_lowers_is_no_solids():
    water, T = fluid_named("water"), np.array([265.0, 270, 275, 280, 290])
    heat = sampled(water, CP, T, np.where(T < 273, 200e6, ATM))
    assert heat.value[2] > 1.1 * heat.value[1]
    assert (with_phases(water, heat).phase == Phase.LIQUID).all()


@pytest.mark.parametrize("name", ["helium", "hydrogen", "neon", "argon", "propane"])
@pytest.mark.parametrize(("factor", "phase"), [(1.02, Phase.LIQUID), (0.98, Phase.GAS)])
def test_a_cp_beside_the_boiling_curve_is_given_its_own_phase(name, factor, phase):
    fluid = fluid_named(name)
    T = fluid.Tc * np.linspace(0.6, 0.85, 6)
    heat = sampled(fluid, CP, T, factor * truth(fluid, P_SAT, T, None))
    assert (with_phases(fluid, heat).phase == phase).all()


def test_a_point_without_a_solution_at_the_start_is_fitted_once_it_has_one():
    class Level:
        """One coefficient, ln of the factor on every value. The first point has no root at 0."""

        zero = np.zeros(1)
        prior = Prior(zero, np.eye(1), Hyperprior(np.eye(1), zero, zero + 1, zero, zero))

        def start(self):
            return self.zero

        def linearise(self, coefficients):
            lost = (DENSITIES.row == 0) & (coefficients[0] == 0)
            return Linearised(np.where(lost, np.nan, coefficients - 0.1), 1.0 * ~lost[:, None])

        def limit_step(self, coefficients, goal, factor):
            return goal

    with np.errstate(invalid="ignore"):
        residuals = solve(Level(), SeriesErrors(None, with_phases(DODECANE, DENSITIES))).residuals
    assert not residuals.outlier.any() and (residuals.inflation == 1).all()


@pytest.mark.parametrize("shift", [273.15, 45], ids=["celsius as kelvin", "an overlap"])
def test_a_set_that_cannot_be_right_does_not_widen_the_range(shift):
    second = sampled(DODECANE, RHO, *mesh([290, 310, 330, 350], [ATM]), 3e-5, 2, 2)
    wrong = sampled(DODECANE, RHO, *mesh(np.linspace(303, 353, 6), [ATM]), 3e-5, 3, 3)
    model = as_hidden_liquid(DENSITIES, HEAT, second, replace(wrong, T=wrong.T - shift))[1]
    ok = assert_right_or_flagged(model, DODECANE, *mesh(range(250, 361, 10), [ATM]))
    assert not ok[:3].any() and ok[4:].all()


def test_gauge_pressures_that_the_fit_cannot_follow_give_no_wrong_ok_row():
    fluid = fluid_named("R134a")
    gas = sampled(fluid, RHO, *mesh(range(320, 441, 20), np.linspace(2e5, 1.1e6, 8)), 2e-4)
    liquid = sampled(fluid, RHO, *mesh(range(260, 341, 20), [3e6, 1e7, 2e7]), 2e-4, 1, 1)
    data = Observations.join(gas, liquid)
    model = fits.fit(fluid, replace(data, p=data.p - ATM))[1]
    assert_right_or_flagged(model, fluid, *mesh(range(260, 441, 10), [5e5, 1e6, 3e6, 1e7]))


def test_a_table_that_contradicts_the_heat_capacities_is_named_and_widens_u():
    fluid = replace(DODECANE, liquid_cp=reference_liquid_cp(DODECANE.substance))
    data = Observations.join(DENSITIES, replace(HEAT, value=0.9 * HEAT.value))
    result = Fitter(fluid, data).fit(MODELS["liquid"])
    assert "% below the reference equation" in result.remarks[0]
    assert_right_or_flagged(FluidModel(fluid, MODELS["liquid"], result.fit), fluid, *AMBIENT)


@pytest.mark.parametrize(("factor", "side"), [(0.5, "below"), (4.184, "above")])
def test_the_remark_on_a_cp_in_wrong_units_has_its_size_and_sign(factor, side):
    fluid = replace(DODECANE, liquid_cp=reference_liquid_cp(DODECANE.substance))
    data = Observations.join(DENSITIES, replace(HEAT, value=factor * HEAT.value))
    (remark,) = Fitter(fluid, data).fit(MODELS["liquid"]).remarks
    size = re.search(rf"are (\S+) % {side} the reference", remark)[1]
    assert float(size) == pytest.approx(100 * abs(factor - 1), rel=0.01)


def test_only_the_temperatures_of_a_measured_cp_are_called_measured():
    sources = as_hidden_liquid(DENSITIES, HEAT[:1])[1].evaluate(*AMBIENT).cp_source
    assert [CP_SOURCES[sources[i]] for i in (0, -1)] == ["measured", "typical-liquid"]


def test_saturated_densities_of_an_unknown_liquid_are_fitted_or_counted():
    T = np.linspace(290, 520, 15)
    rho = PropsSI("Dmolar", "T", T, "Q", 0, "n-Dodecane")
    boiling = Observations.of(RHO_LIQUID, T, T * np.nan, rho, T * np.nan, 2)
    result = as_hidden_liquid(DENSITIES, boiling)[0]
    hotter = np.sum(T > DENSITIES.T.max())
    assert result.details["points_left_out"] == hotter < len(T)
    assert f"leaves out {hotter} densities of the saturated liquid" in " ".join(result.remarks)
    pressures = sampled(DODECANE, P_SAT, T, T * np.nan, dataset=3)
    assert as_hidden_liquid(DENSITIES, boiling, pressures)[0].details["points_left_out"] == 0


def test_densities_on_one_isobar_do_not_take_helmholtz_from_saturation_data():
    fluid, T = fluid_named("Toluene"), np.linspace(380, 570, 14)
    parts = [sampled(fluid, q, T, T * np.nan, 5e-4, q, q) for q in (P_SAT, RHO_LIQUID)]
    isobar = sampled(fluid, RHO, *mesh(np.linspace(280, 370, 12), [ATM]), 5e-5)
    fitter = Fitter(fluid, Observations.join(isobar, *parts))
    assert fitter.lacks(MODELS["helmholtz"]) is None and fitter.fit(MODELS["helmholtz"]).fit.boiling


def test_the_error_of_a_composition_adds_to_that_of_the_form():
    fluid = fluid_named("methanol")
    data = sampled(fluid, RHO, *fits.cold_vapour("methanol")[0], fits.NOISE)
    result, mixture = fits.fit(fluid, data)[0], blend("methanol", "ethanol", 0.001).substance
    own = MixtureData.at(mixture, data)
    after = with_composition_error(result, mixture, replace(own, u_x=own.x * 0 + 1e-4)).fit
    assert result.fit.discrepancy.any() and (after.discrepancy >= result.fit.discrepancy).all()
