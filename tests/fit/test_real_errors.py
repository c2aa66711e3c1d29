"""`helmholtz` on computed data that have the flaws of real ones. Errors are in percent."""

from dataclasses import replace

import numpy as np
import pytest

from isenthalp.data.observations import CP, P_SAT, RHO, Observations, W
from isenthalp.data.phase import placed
from isenthalp.fit.agreement import missed_series
from isenthalp.labels import Phase
from samples import fluid_named, mesh, sampled, truth
from validation import fits, saturation

pytestmark = pytest.mark.slow


def stating(data, relative_u):
    return replace(data, u=relative_u * data.value)


def errors_at(model, T, p):
    return fits.Errors.of(model.evaluate(T, p), truth(model.fluid, "mu", T, p))


BORROWED_CP = pytest.mark.xfail(strict=True, reason="both have the 1 % of the reference's cp")


@pytest.mark.parametrize(
    ("stated", "factor"), [(4e-3, 1), pytest.param(4e-3, 3, marks=BORROWED_CP), (0.2, 3)]
)
def test_a_stated_uncertainty_widens_u_and_never_causes_a_refusal(stated, factor):
    fluid = fluid_named("n-hexane")
    data = sampled(fluid, RHO, *mesh([273, 293, 313, 333], [1e5, 1e7, 2e7, 3e7]), 3e-4)
    plain, cautious = (
        errors_at(fits.fit(fluid, one)[1], *mesh([285, 305], [1.5e7]))
        for one in (data, stating(data, stated))
    )
    assert (cautious.u > factor * plain.u).all()
    assert (abs(cautious.ours - cautious.true) < 2 * cautious.u).all()


def heptane():
    """Sound speeds every 5 K, and heat capacities every kelvin: the folds must not align."""
    fluid, T = fluid_named("n-heptane"), np.arange(293, 319, 5)
    w = sampled(fluid, W, *mesh(T, np.linspace(1e5, 1e8, 8)), 2e-4, 1, 1)
    cp = sampled(fluid, CP, *mesh(range(293, 314), [1e5]), 1e-4, 2, 2)
    return fluid, stating(w, 4e-4), stating(cp, 1.5e-3), mesh([296, 305, 315], [1e7, 5e7])


def test_sound_speeds_with_densities_and_heat_capacities_on_one_isobar():
    fluid, w, cp, states = heptane()
    rho = stating(sampled(fluid, RHO, *mesh(np.unique(w.T), [1e5]), 2e-5), 7e-5)
    errors = errors_at(fits.fit(fluid, Observations.join(rho, w, cp))[1], *states)
    assert errors.ok.all() and errors.nad < 1.5 and errors.coverage >= 90


def test_sound_speeds_reveal_a_densimeters_error_of_compression_and_the_run_says_so():
    fluid, w, cp, states = heptane()
    rho = sampled(fluid, RHO, *mesh(range(283, 329, 5), np.linspace(1e5, 65e6, 8)), 1e-4)
    rho = stating(replace(rho, value=rho.value * (1 + 2e-3 * rho.p / 65e6)), 7e-5)
    before = errors_at(fits.fit(fluid, Observations.join(rho, cp))[1], *states)
    result, model = fits.fit(fluid, Observations.join(rho, cp, w))
    after = errors_at(model, *states)
    assert (abs(after.ours - after.true) < abs(before.ours - before.true) + after.u).all()
    (missed,) = missed_series(result.residuals)
    assert missed["quantity"] == RHO and missed["median"] == pytest.approx(1e-3, rel=0.3)


def test_the_heat_capacities_of_an_alcohol_are_followed():
    fluid, T = fluid_named("methanol"), np.linspace(275, 395, 6)
    rho = sampled(fluid, RHO, *mesh(T, np.linspace(1e6, 4e7, 7)), 1e-4)
    cp = sampled(fluid, CP, *mesh(T, [1e6, 1.2e7]), 1e-3, 1, 1)
    residuals = fits.fit(fluid, Observations.join(rho, cp))[0].residuals
    assert np.mean(abs(residuals.deviation[residuals.data.quantity == CP])) < 2e-3


@pytest.mark.parametrize("quantity", [RHO, W, CP])
def test_a_value_places_its_point_on_the_other_side_of_the_vapour_pressure(quantity):
    fluid, T = fluid_named("R236ea"), np.array([300.0, 300.0])
    boiling = truth(fluid, P_SAT, T, None)
    data = replace(sampled(fluid, quantity, T, boiling * [1.01, 0.99]), p=boiling * [0.99, 1.01])
    assert placed(fluid, data).phase.tolist() == [Phase.LIQUID, Phase.GAS]


def test_a_label_places_a_point_that_its_value_cannot():
    fluid, T = fluid_named("R236ea"), np.array([405.0])
    boiling = truth(fluid, P_SAT, T, None)
    data = replace(sampled(fluid, W, T, 1.001 * boiling), p=0.999 * boiling)
    assert placed(fluid, data).phase[0] == Phase.GAS
    assert placed(fluid, replace(data, phase=np.array([Phase.LIQUID]))).phase[0] == Phase.LIQUID


def test_a_liquids_sound_speeds_just_under_the_vapour_pressure_are_fitted():
    fluid, T = fluid_named("R236ea"), np.linspace(280, 360, 6)
    boiling = truth(fluid, P_SAT, T, None)
    compressed = mesh(T, [2e6, 4e6, 6e6])
    data = Observations.join(
        replace(sampled(fluid, W, T, 1.001 * boiling, 1e-4), p=0.995 * boiling),
        *(sampled(fluid, quantity, *compressed, 1e-4, 1) for quantity in (W, RHO)),
    )
    assert (abs(fits.fit(fluid, data)[0].residuals.deviation) < 1e-3).all()


@pytest.mark.external
@pytest.mark.xfail(strict=True, reason="they take μJT from 0.7 to 1.3 % off, with a u of 1.1 %")
def test_measured_sound_speeds_do_not_spoil_measured_densities(external):
    before, after = (
        saturation.hard_liquid(label, external)
        for label in ("heptane: compressed ρ, cp", "the same, with w")
    )
    assert after.nad < min(before.nad + 0.5, 100 * np.median(after.u / abs(after.true)))
