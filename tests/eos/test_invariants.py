"""What must hold for every registered model."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

from isenthalp.arrays import blocks
from isenthalp.data.observations import CP
from isenthalp.eos import refitted, registry
from isenthalp.eos.substance import R
from isenthalp.labels import Reason, Status
from samples import fluid_named, mesh, model_of, truth
from validation.survey import survey_model

# These need other data, or a mixture, and have tests of their own.
_APART = ("liquid", *refitted.STOCK)
MODELS = {name: model for name, model in registry.MODELS.items() if name not in _APART}
# With the range of T that a model with parameters is fitted over.
FLUIDS = {"argon": (90, 500), "propane": (200, 600), "CO2": (225, 700)}
EVERY = pytest.mark.parametrize("eos", MODELS)
DILUTE = pytest.mark.parametrize("eos", [n for n, m in MODELS.items() if m.reaches_ideal_gas])
names = st.sampled_from(list(FLUIDS))
seeds = st.integers(0, 2**32 - 1)
quick = settings(max_examples=6)


def own_model(name, eos):
    """With the model's own cp, wherever it has one."""
    fit = survey_model(name, eos, FLUIDS[name]).fit
    return model_of(name, eos, fit, "eos" if MODELS[eos].reaches_ideal_gas else "auto")


def scattered(name, seed, count=150):
    """From the triple point to 5 Tc, and from 1 kPa to 100 MPa."""
    fluid, random = fluid_named(name), np.random.default_rng(seed)
    ends = np.log([[fluid.freezing[1][0], 1e3], [5 * fluid.Tc, 100e6]])
    return np.exp(np.vstack([random.uniform(*ends, (count, 2)), ends])).T.copy()


@EVERY
@quick
@given(names, seeds)
def test_every_state_has_its_values_or_a_reason(eos, name, seed):
    # Few of these states lie among the data of a dense model, so that gets more of them.
    T, p = scattered(name, seed, 150 if MODELS[eos].reaches_ideal_gas else 1000)
    states = own_model(name, eos).evaluate(T, p)
    valued, ok = states.status < Status.OUT_OF_RANGE, states.status == Status.OK
    for values in (states.mu, states.rho, states.Z, states.cp, states.alpha):
        assert (np.isfinite(values) == valued).all()
    assert ok.any() and (states.w[ok] > 0).all() and (states.cp[ok] > 0).all()
    assert ((states.reason == Reason.NONE) == ok).all()
    if eos == "reference":  # GERG-2008's short equations are measured against it
        assert np.isnan(states.u_mu).all()
    else:
        assert (states.u_mu[valued] > 0).all()


@DILUTE
@pytest.mark.parametrize("name", ["argon", "CO2"])
def test_enthalpy_and_entropy_agree_with_cp_and_the_density(eos, name):
    """dh = T·ds + v·dp, along both axes; and ∂h/∂T = cp."""
    model, (T, p), step = own_model(name, eos), scattered(name, 0, 60), 1e-5
    T, p = T[:-2], p[:-2]  # a step from the corners would leave the fluid
    at = model.evaluate(T, p)
    ok = (at.status == Status.OK) & np.isfinite(at.h)
    assert ok.any()
    for dT, dp in ((step * T, 0), (0, 100 * step * p)):
        up, down = (model.evaluate(T + sign * dT, p + sign * dp) for sign in (1, -1))
        dh, ds = (up.h - down.h) / 2, (up.s - down.s) / 2
        assert (dh - dp / at.rho)[ok] == pytest.approx((T * ds)[ok], rel=2e-4)
        if not np.any(dp):
            assert (dh / dT)[ok] == pytest.approx(at.cp[ok], rel=1e-4)


@DILUTE
def test_enthalpy_and_entropy_are_zero_for_the_standard_ideal_gas(eos):
    thin = own_model("argon", eos).evaluate(np.array([298.15]), np.array([1.01325]))
    assert thin.h[0] == pytest.approx(0, abs=1e-3)
    assert thin.s[0] == pytest.approx(R * np.log(1e5), rel=1e-5)


@EVERY
@quick
@given(names, seeds)
def test_the_root_has_the_pressure_and_is_mechanically_stable(eos, name, seed):
    model, (T, p) = own_model(name, eos), scattered(name, seed)
    states = model.evaluate(T, p)
    valued = np.isfinite(states.rho)
    assert (model.backend.derivatives(T[valued], states.rho[valued]).stiffness > 0).all()
    T, p, rho = (x[states.status == Status.OK] for x in (T, p, states.rho))

    def pressure(rho):
        at = model.backend.derivatives(T, rho)
        return at.Z * rho * at.gas_constant * T

    assert (pressure(rho * (1 - 1e-7)) < p).all() and (pressure(rho * (1 + 1e-7)) > p).all()


@EVERY
@quick
@given(names, seeds)
def test_derivatives_match_finite_differences(eos, name, seed):
    model, (T, p) = own_model(name, eos), scattered(name, seed, 60)
    states, backend, step = model.evaluate(T, p), model.backend, 1e-5
    T, rho = (x[states.status == Status.OK] for x in (T, states.rho))

    def slope(function, of_T):
        up, down = (
            function(T * f, rho) if of_T else function(T, rho * f) for f in (1 + step, 1 - step)
        )
        return (up - down) / (2 * step)

    def Z(T, rho):
        return backend.derivatives(T, rho).Z

    at, near = backend.derivatives(T, rho), {"rel": 1e-5, "abs": 1e-6}
    assert slope(Z, True) == pytest.approx(at.Z_T, **near)
    assert slope(Z, False) == pytest.approx(at.Z_rho, **near)
    if model.model.reaches_ideal_gas:  # μ = −(∂h/∂p)_T/cp, from the enthalpy alone
        RT = at.gas_constant * T
        h_T, h_rho = (slope(backend.enthalpy, of_T) / RT for of_T in (True, False))
        cp = at.gas_constant * (h_T - h_rho * at.T_alpha)
        assert cp == pytest.approx(at.cp, rel=1e-4)
        assert -h_rho / at.stiffness == pytest.approx(rho * at.mu_times_cp, **near)


@DILUTE
@pytest.mark.parametrize("name", FLUIDS)
def test_a_thin_gas_is_ideal_but_keeps_its_coefficient(eos, name):
    """As p → 0, μ·cp → T·dB2/dT − B2."""
    model = own_model(name, eos)
    T, p = mesh(model.fluid.Tc * np.array([0.9, 1.2, 1.6]), [0.01])
    states = model.evaluate(T, p)

    def B2(T):
        return (model.backend.derivatives(T, np.full(3, 0.01)).Z - 1) / 0.01

    assert abs(states.Z - 1).max() < 1e-7
    if eos != "gerg2008":  # which has an ideal gas of its own
        assert states.cp == pytest.approx(truth(model.fluid, CP, T, p), rel=1e-5)
    assert states.rho == pytest.approx(p / (R * T), rel=1e-5)
    limit = (B2(T * 1.001) - B2(T * 0.999)) / 0.002 - B2(T)
    assert states.mu * states.cp == pytest.approx(limit, rel=1e-3)


@pytest.mark.parametrize("eos", [n for n, m in MODELS.items() if m.range.densities != "all"])
@quick
@given(names, seeds)
def test_no_row_is_ok_on_the_wrong_side_of_the_boyle_density(eos, name, seed):
    T, p = scattered(name, seed)
    ok = own_model(name, eos).evaluate(T, p).status == Status.OK
    real = model_of(name, "reference").evaluate(T[ok], p[ok]).rho
    share = real / fluid_named(name).substance.boyle_density
    assert not (share < 0.97 if MODELS[eos].range.densities == "dense" else share > 1.01).any()


@pytest.mark.parametrize("eos", ["pr", "bwrs"])
@pytest.mark.parametrize("T_range", [(230, 303), (280, 280)])
def test_a_long_array_along_the_boiling_curve_keeps_each_states_phase(eos, T_range):
    backend, random = model_of("CO2", eos).backend, np.random.default_rng(0)
    T = np.append(random.uniform(*T_range, 12000), [220, 900])
    p = PropsSI("P", "T", T[:-2], "Q", 0, "CO2") * random.uniform(0.95, 1.05, 12000)
    p = np.append(p, [1e3, 1e8])
    with np.errstate(all="ignore"):
        apart = np.concatenate([backend.density(T[at], p[at]) for at in blocks(len(T), 4000)])
        assert np.allclose(backend.density(T, p), apart, 1e-9, 0)


@pytest.mark.parametrize("eos", ["pr", "bwrs", "lkp", "deiters", "helmholtz", "dseos"])
def test_a_state_gets_the_same_answer_in_a_long_array(eos):
    """Long arrays start from a lattice; short ones scan each isotherm."""
    model, (T, p) = own_model("CO2", eos), scattered("CO2", 0, 4000)
    near = np.random.default_rng(0).uniform([280, 4e6], [315, 9e6], (2000, 2)).T
    T, p = np.append(T, near[0]), np.append(p, near[1])
    together = model.evaluate(T, p)
    for half in (slice(0, None, 2), slice(1, None, 2)):
        apart = model.evaluate(T[half], p[half])
        ok = (apart.status == Status.OK) | (together.status[half] == Status.OK)
        assert (together.status[half] == apart.status)[ok].all()
        assert together.mu[half][ok] == pytest.approx(apart.mu[ok], rel=1e-6, abs=1e-15)
