"""`helmholtz` against the reference equations that its data come from. Errors are in percent."""

from dataclasses import replace

import numpy as np
import pytest

from isenthalp.data.observations import CP, RHO, Observations, TooFewPoints, W
from isenthalp.labels import CP_SOURCES, Status
from isenthalp.steps.residuals import findings
from samples import fluid_named, from_files, mesh, nad, sampled, truth
from studies import DATA
from validation import fits

pytestmark = pytest.mark.slow

UNTUNED = ("oxygen", "krypton", "neon", "N2O", "R134a", "R152a")


@pytest.mark.parametrize("name", fits.GRIDS)
def test_noisy_densities_of_the_fluids_it_was_tuned_on(name):
    assert fits.synthetic(name).nad <= 0.12


@pytest.mark.parametrize("name", UNTUNED)
def test_noisy_densities_of_other_fluids(name):
    assert fits.synthetic(name).nad <= 0.2


@pytest.mark.parametrize("name", [*fits.GRIDS, *UNTUNED])
def test_the_uncertainty_is_neither_bold_nor_timid(name):
    errors = fits.synthetic(name)
    assert errors.ok.sum() >= 500 and errors.coverage >= 90 and errors.caution <= 3


@pytest.mark.parametrize("name", ["helium", "R32", "water", "methanol"])
def test_the_uncertainty_covers_the_errors_of_unusual_fluids(name):
    errors = fits.synthetic(name, 2)
    assert errors.ok.sum() >= 100 and errors.coverage >= 90 and errors.caution <= 3


@pytest.mark.parametrize("name", ["R32", "methanol"])
def test_the_uncertainty_holds_over_a_wide_range(name):
    errors = fits.in_region(name, fits.wide_range, 1)
    assert errors.ok.sum() >= 100 and errors.coverage >= 95


@pytest.mark.parametrize(
    ("name", "region", "noise"),
    [
        ("MDM", fits.wide_range, 2e-4),
        ("R161", fits.wide_range, 2e-4),
        ("water", fits.wide_range, 1e-3),
        ("propane", fits.wide_range, 1e-3),
        ("n-decane", fits.low_pressure_liquid, 2e-4),
    ],
)
def test_noise_that_exceeds_a_liquids_compression_does_not_bend_its_isotherms(name, region, noise):
    errors = fits.in_region(name, region, 2, noise)
    assert errors.nad <= 2 and errors.ok.mean() > 0.5 and errors.coverage >= 90


def test_a_run_says_when_the_terms_do_not_suit_the_data():
    def notes(name):
        fluid = fluid_named(name)
        data = sampled(fluid, RHO, *fits.cold_vapour(name)[0], fits.NOISE)
        return findings(fits.fit(fluid, replace(data, dataset=data.dataset - 1))[0], [])

    (note,) = notes("methanol")
    assert "u is widened" in note and notes("n-heptane") == []


def test_a_vapour_that_the_terms_cannot_follow_is_flagged_and_gets_a_large_uncertainty():
    errors = fits.in_region("methanol", fits.cold_vapour, 1)
    assert not errors.ok.any() and (abs(errors.ours - errors.true) <= 2 * errors.u).all()


def test_a_thin_gas_whose_data_hardly_show_its_imperfection_is_not_ok():
    fluid, states = fluid_named("nitrogen"), mesh(range(280, 341, 10), np.linspace(2e4, 1e5, 5))
    found = fits.fit(fluid, sampled(fluid, RHO, *states, 2e-3))[1].evaluate(*states)
    assert (found.u_mu > 0.1 * abs(found.mu)).all()
    assert (found.status == Status.EXTRAPOLATED).all()


def test_good_data_keep_a_thin_gas_ok_through_its_inversion_temperature():
    fluid, states = fluid_named("hydrogen"), mesh(range(140, 281, 10), np.linspace(1e6, 10e6, 10))
    model = fits.fit(fluid, sampled(fluid, RHO, *states, 2e-5))[1]
    found = model.evaluate(*mesh(range(170, 231, 2), [1e5]))
    assert found.mu[0] > 0 > found.mu[-1] and (found.status == Status.OK).all()


def test_isotherms_a_fifth_of_a_kelvin_apart_are_distinct_in_cold_helium():
    assert fits.in_region("helium", fits.cold_vapour, 1).coverage >= 90


def test_measured_methane():
    assert fits.measured("methane").nad <= 0.35


@pytest.mark.external
@pytest.mark.parametrize(("name", "limit"), [("nitrogen", 0.8), ("hydrogen", 2), ("toluene", 0.5)])
def test_other_measured_fluids(name, limit, external):
    errors = fits.measured(name, external)
    assert np.isfinite(errors.ours).all() and errors.nad <= limit


@pytest.mark.external
def test_the_errors_of_a_few_rough_points_do_not_pass_for_an_unusual_fluid(external):
    fluid = fluid_named("CO2")
    data = from_files(fluid, external / "measured/carbon-dioxide/density_gas.csv")
    states = fits.fit(fluid, data)[1].evaluate(data.T, data.p)
    errors = fits.Errors.of(states, truth(fluid, "mu", data.T, data.p))
    assert errors.ok.mean() > 0.8 and errors.coverage >= 90


@pytest.mark.parametrize("name", fits.GRIDS)
def test_wrong_points_are_named_and_do_little_harm(name):
    wrong, named, errors = fits.with_outliers(name, 0)
    assert named.tolist() == wrong.tolist()
    assert errors.nad <= 2 * fits.synthetic(name, 1).nad


def test_sets_that_disagree_are_reported():
    fluid, (T, p) = fluid_named("argon"), fits.grid("argon")
    first, second = (sampled(fluid, RHO, *mesh(T, p[k::2]), fits.NOISE, k, k) for k in (0, 1))

    def found(factor):
        data = Observations.join(first, replace(second, value=second.value * factor))
        return fits.fit(fluid, data)[0].details["disagreements"]

    (pair,) = found(1.005)
    assert pair["datasets"] == [1, 0] and pair["gap"] == pytest.approx(0.005, rel=0.05)
    assert found(1) == []


def test_a_corner_of_the_bounding_box_without_data_is_extrapolated():
    data = fits.noisy_densities("argon", 0)
    _, model = fits.fit(fluid_named("argon"), data[(data.T < 230) | (data.p < 6e6)])
    states = model.evaluate(np.array([210.0, 390, 390, 450]), np.array([15e6, 4e6, 20e6, 4e6]))
    assert states.status.tolist() == [Status.OK] * 2 + [Status.EXTRAPOLATED] * 2


def test_liquid_data_do_not_blur_where_a_thin_vapours_data_end():
    fluid, T = fluid_named("toluene"), np.arange(400, 481, 20)
    states = np.hstack([mesh(T, [1e4, 2e4, 3e4]), mesh(T, [2e6, 5e6, 10e6])])
    _, model = fits.fit(fluid, sampled(fluid, RHO, *states, 1e-5))
    covered = model.fit.covers(*mesh([450], [1, 7, 25]))  # mol/m³; the data reach 8
    assert covered.tolist() == [True, True, False]


def test_cross_validation_sees_the_noise():
    residuals = fits.fit(fluid_named("argon"), fits.noisy_densities("argon", 0))[0].residuals
    fitted, held_out = (np.median(abs(x)) for x in (residuals.deviation, residuals.held_out))
    assert fitted == pytest.approx(0.6745 * fits.NOISE, rel=0.2)  # the median of |N(0, 1)|
    assert fitted < held_out < 2 * fitted


def test_a_liquid_gets_its_own_cp_only_from_caloric_data():
    fluid, states = fluid_named("n-heptane"), mesh(range(260, 381, 20), np.linspace(1e6, 40e6, 8))
    rho, w, cp = (sampled(fluid, q, *states, n) for q, n in ((RHO, 1e-4), (W, 1e-4), (CP, 1e-3)))
    T, p = mesh([290, 350], [8e6, 30e6])
    for data, source in ((rho, "reference"), (Observations.join(rho, w, cp), "eos")):
        found = fits.fit(fluid, data)[1].evaluate(T, p)
        assert (found.cp_source == CP_SOURCES.index(source)).all()
        assert (found.status == Status.OK).all()
        assert nad(found.mu, truth(fluid, "mu", T, p)) < 0.5


def test_a_dense_isotherm_without_dilute_data_borrows_its_cp():
    """Methane's cold set is all dense, and its warm set does not fix the cp there."""
    fluid = fluid_named("methane")
    _, model = fits.fit(fluid, from_files(fluid, *sorted((DATA / "methane").iterdir())))
    T, p = mesh([210, 300], [20e6])
    states = model.evaluate(T, p)
    assert [CP_SOURCES[i] for i in states.cp_source] == ["reference", "eos"]
    assert states.mu == pytest.approx(truth(fluid, "mu", T, p), rel=0.01)


@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_liquids_densities_on_one_isobar_are_refused(noise):
    fluid = fluid_named("toluene")
    with pytest.raises(TooFewPoints, match="other pressures, or sound speeds"):
        fits.fit(fluid, sampled(fluid, RHO, *mesh(range(260, 371, 5), [101325]), noise))


def speeds_and_one_isobar(name, T, p, quantities):
    """Errors of a fit to a liquid's sound speeds, and to `quantities` on their lowest isobar."""
    fluid, T, p = fluid_named(name), np.linspace(*T, 8), np.linspace(*p, 9)
    noise = {RHO: 2e-5, CP: 1e-3}
    edge = (sampled(fluid, q, *mesh(T, p[:1]), noise[q], q + 1, 1) for q in quantities)
    _, model = fits.fit(fluid, Observations.join(sampled(fluid, W, *mesh(T, p), 1e-4), *edge))
    between = mesh((T[1:] + T[:-1]) / 2, (p[1:] + p[:-1]) / 2)
    return fits.Errors.of(model.evaluate(*between), truth(fluid, "mu", *between))


@pytest.mark.parametrize("quantities", [(RHO,), (RHO, CP)])
def test_a_cold_alcohol_to_which_corresponding_states_give_a_negative_cv(quantities):
    errors = speeds_and_one_isobar("ethanol", (231, 314), (1e5, 60e6), quantities)
    assert errors.nad <= 1 and errors.coverage >= 90


@pytest.mark.parametrize("quantities", [(RHO,), (RHO, CP)])
@pytest.mark.parametrize(
    ("name", "T"), [("ethanol", (231, 314)), ("MD3M", (283, 383)), ("MethylOleate", (352, 477))]
)
def test_cold_liquids_that_corresponding_states_do_not_describe(name, T, quantities):
    errors = speeds_and_one_isobar(name, T, (1e5, 30e6), quantities)
    assert errors.nad <= 1 and errors.coverage >= 90


def test_the_densities_of_a_very_stiff_liquid():
    fluid, p = fluid_named("MethylOleate"), np.linspace(1e6, 40e6, 10)
    _, model = fits.fit(fluid, sampled(fluid, RHO, *mesh(np.linspace(274, 391, 10), p), 2e-4))
    T, p = mesh([300, 340, 380], p)
    assert nad(model.evaluate(T, p).mu, truth(fluid, "mu", T, p)) < 0.2


def test_the_uncertainty_allows_for_a_cv_that_sound_speeds_leave_open():
    errors = speeds_and_one_isobar("R32", (211, 281), (1.4e6, 60e6), (RHO,))
    assert errors.ok.any() and errors.coverage >= 90


def test_too_few_points_say_how_many_are_needed():
    with pytest.raises(TooFewPoints, match=r"at least 12 densities.* the data have 5 at 5"):
        fits.fit(fluid_named("argon"), fits.noisy_densities("argon", 0)[:5])
