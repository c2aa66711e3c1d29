"""The fits of `virial`, `lir`, `dseos`, `elir`, `sm` and `ism`."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.autodiff.equation import Equation
from isenthalp.data.observations import RHO, Observations, TooFewPoints
from isenthalp.eos.registry import MODELS
from isenthalp.fit.classical.linear import fit_linear
from isenthalp.fit.methods import Fitter
from isenthalp.labels import Status
from samples import fluid_named, mesh, model_of, nad, sampled, truth
from validation.fits import Errors
from validation.survey import survey_model

ARGON = (140, 400)


@pytest.mark.parametrize("two_step", [False, True])
@pytest.mark.parametrize("eos", ["virial", "lir", "dseos"])
def test_a_model_gives_back_its_own_coefficients(eos, two_step):
    substance, known = fluid_named("argon").substance, survey_model("argon", eos, ARGON).fit
    low, high = (0.02, 0.25) if eos == "virial" else (2.1, 2.5)
    T, rho = mesh(np.linspace(150, 300, 7), substance.rhoc * np.linspace(low, high, 6))
    p = Equation(MODELS[eos], substance, known.coefficients).pressure(T, rho)
    data = Observations.of(RHO, T, p, rho, 1e-5 * rho)
    found = fit_linear(eos, substance, data, np.ones_like(T), two_step)
    assert found.coefficients == pytest.approx(known.coefficients, rel=1e-5)
    assert len(found.details["by_isotherm"]["T_K"]) == 7


def test_scattered_points_give_the_second_virial_coefficient():
    fluid, random = fluid_named("nitrogen"), np.random.default_rng(0)
    data = sampled(fluid, RHO, random.uniform(150, 300, 200), random.uniform(2e5, 9e6, 200), 1e-4)
    result = Fitter(fluid, data).fit(MODELS["virial"])
    assert result.residuals.data.value.max() <= 0.25 * fluid.substance.rhoc < data.value.max()
    T, rho = mesh([170, 220, 280], [1.0])
    B2 = model_of("nitrogen", "virial", result.fit).backend.derivatives(T, rho).Z - 1
    assert abs(B2 - PropsSI("Bvirial", "T", T, "Dmolar", 1, "Nitrogen")).max() < 0.3e-6


@pytest.mark.parametrize(
    ("eos", "cause"),
    [
        ("lir", "at least 5 densities above the Boyle density"),
        ("dseos", "at least 15 densities above the Boyle density"),
        ("virial", "at least 10 gas densities .* at 4 or more temperatures; the data have 18 at 3"),
    ],
)
def test_too_few_points_say_how_many_of_what_kind(eos, cause):
    fluid = fluid_named("argon")
    data = sampled(fluid, RHO, *mesh([250, 300, 350], np.linspace(1e6, 4e6, 6)))
    with pytest.raises(TooFewPoints, match=cause):
        Fitter(fluid, data).fit(MODELS[eos])


@pytest.mark.parametrize("eos", ["virial", "elir", "sm", "ism", "lir", "dseos"])
def test_the_uncertainty_allows_for_a_model_too_stiff_for_its_data(eos):
    model = survey_model("argon", eos, ARGON)
    T, p = mesh(np.linspace(145, 395, 26), np.geomspace(5e5, 95e6, 30))
    errors = Errors.of(model.evaluate(T, p), truth(model.fluid, "mu", T, p))
    assert errors.ok.sum() >= 10 and errors.coverage >= 90


@pytest.mark.parametrize("eos", ["sm", "ism"])
def test_song_mason_gains_from_a_fit_for_a_polar_gas(eos):
    T, p = mesh(range(300, 421, 20), [0.5e6])
    fitted, correlated = survey_model("R-32", eos, (270, 425)), model_of("R-32", eos)
    true = truth(fitted.fluid, "mu", T, p)
    assert (fitted.basis, correlated.basis) == ("reference", "correlation")
    assert nad(fitted.evaluate(T, p).mu, true) < nad(correlated.evaluate(T, p).mu, true) / 3


def test_a_dense_model_has_no_value_in_the_vapour():
    states = survey_model("toluene", "dseos", (210, 380)).evaluate(*mesh([370], [1e4, 1e6]))
    assert states.status.tolist() == [Status.OUT_OF_RANGE, Status.OK]
