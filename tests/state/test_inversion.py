import numpy as np
import pytest

from isenthalp.data.observations import RHO
from isenthalp.labels import Status
from isenthalp.state.inversion import inversion_curve
from samples import fluid_named, mesh, model_of, sampled
from validation.fits import fit


def test_nitrogen_has_both_branches():
    """CoolProp's μJT changes sign at these states."""
    curve = inversion_curve(model_of("nitrogen", "reference"))
    lower, upper = ~curve.is_upper, curve.is_upper
    assert np.interp(10e6, curve.p[lower], curve.T[lower]) == pytest.approx(117.67, abs=0.01)
    assert np.interp(-10e6, -curve.p[upper], curve.T[upper]) == pytest.approx(550.55, abs=0.02)
    assert curve.p.max() == pytest.approx(39.45e6, abs=0.005e6)


def test_van_der_waals_has_its_closed_form():
    model = model_of("argon", "vdw")
    curve, substance = inversion_curve(model), model.fluid.substance
    t = curve.T / substance.Tc
    assert curve.p / substance.pc == pytest.approx(24 * np.sqrt(3 * t) - 12 * t - 27, abs=1e-6)
    assert t.max() == pytest.approx(27 / 4, rel=2e-3) and (curve.is_upper == (t > 3)).all()


@pytest.mark.parametrize(
    ("name", "eos"), [("helium", "reference"), ("CO2", "pr"), ("C1=0.9,C2=0.1", "bwrs")]
)
def test_mu_changes_sign_across_the_curve(name, eos):
    model = model_of(name, eos)
    curve = inversion_curve(model)
    T, p = curve.T[25:-25], curve.p[25:-25]
    assert len(T) > 100
    assert (model.evaluate(T, 0.999 * p).mu > 0).all() and (
        model.evaluate(T, 1.001 * p).mu < 0
    ).all()


@pytest.mark.parametrize(("noise", "status"), [(1e-5, Status.OK), (3e-3, Status.EXTRAPOLATED)])
def test_a_fitted_curve_is_ok_only_where_the_fit_is_sure(noise, status):
    argon, states = fluid_named("argon"), mesh(np.linspace(180, 360, 8), np.linspace(5e6, 70e6, 8))
    _, model = fit(argon, sampled(argon, RHO, *states, noise))
    curve = inversion_curve(model)
    assert np.median(curve.status) == status
    assert (curve.status == model.evaluate(curve.T, curve.p).status).all()
