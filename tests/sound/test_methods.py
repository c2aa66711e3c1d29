"""The sound methods on awkward data. Expected values are CoolProp's."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.data.observations import CP, RHO, Observations, W
from isenthalp.labels import Status
from isenthalp.sound.methods import SoundSolver
from isenthalp.sound.start import MissingStart
from samples import fluid_named, mesh, sampled, truth
from validation.acoustic import ARGON_P, ARGON_T
from validation.fits import Errors

LIQUID = mesh(range(260, 381, 20), np.linspace(2e5, 60e6, 8))


def solver(name, T, p, noise=0.0):
    return SoundSolver(fluid_named(name), sampled(fluid_named(name), W, T, p, noise), ())


def errors(solution, T, p):
    return Errors.of(solution.evaluate(T, p), truth(solution.start.fluid, "mu", T, p))


def test_the_method_follows_from_the_phase():
    assert solver("argon", *mesh(ARGON_T, ARGON_P)).default_methods() == ["surface"]
    assert solver("toluene", *LIQUID).default_methods() == ["isobar"]
    near_critical = mesh(range(230, 301, 10), np.linspace(8e6, 50e6, 8))
    assert solver("CO2", *near_critical).default_methods() == ["surface"]


@pytest.mark.parametrize(
    ("name", "method", "states", "at"),
    [
        ("argon", "isotherm", mesh(ARGON_T, ARGON_P), (240, 7e6)),
        ("argon", "surface", mesh(ARGON_T, ARGON_P), (240, 7e6)),
        ("toluene", "isobar", LIQUID, (310, 35e6)),
    ],
)
def test_every_derived_property_inside_the_data_and_none_outside(name, method, states, at):
    T, p = np.array([at, (states[0].max() + 10, at[1]), (at[0], 1.1 * states[1].max())]).T
    derived = solver(name, *states).solve(method).evaluate(T, p)
    assert derived.status.tolist() == [Status.OK] + [Status.OUT_OF_RANGE] * 2
    cp, cv, kappa = (
        PropsSI(key, "T", at[0], "P", at[1], name)
        for key in ("Cpmolar", "Cvmolar", "isothermal_compressibility")
    )
    for ours, theirs in (
        (derived.Z, PropsSI("Z", "T", at[0], "P", at[1], name)),
        (
            derived.alpha,
            PropsSI("isobaric_expansion_coefficient", "T", at[0], "P", at[1], name),
        ),
        (derived.cp, cp),
        (derived.cv, cv),
        (derived.kappa_T, kappa),
        (derived.kappa_s, kappa * cv / cp),
    ):
        assert ours[0] == pytest.approx(theirs, rel=1e-3) and np.isnan(ours[1:]).all()


@pytest.mark.parametrize("method", ["isotherm", "surface"])
def test_ragged_noisy_isotherms(method):
    random = np.random.default_rng(1)
    T = np.repeat([220.0, 236, 260, 275, 300, 330], 11) + random.normal(0, 0.02, 66)
    p = np.tile(np.linspace(1e6, 11e6, 11), 6) + random.uniform(-4e5, 4e5, 66)
    solution = solver("nitrogen", T, p, 1e-4).solve(method)
    found = errors(solution, *mesh([230, 270, 310], [3e6, 6e6, 9e6]))
    assert found.ok.all() and found.nad < 1 and found.coverage >= 90


@pytest.mark.parametrize(
    ("name", "method", "states"),
    [
        ("argon", "isotherm", mesh(np.linspace(160, 450, 12), np.linspace(5e6, 25e6, 9))),
        ("toluene", "isotherm", LIQUID),
        ("argon", "isobar", mesh(np.linspace(170, 300, 8), np.linspace(1e6, 20e6, 9))),
    ],
)
def test_an_integration_that_diverges_marks_nothing_wrong_as_ok(name, method, states):
    solution = solver(name, *states, 1e-4).solve(method)
    found = errors(solution, *states)
    assert (solution.evaluate(*states).status == Status.NO_SOLUTION).any()
    assert (abs(found.ours - found.true) <= 3 * found.u)[found.ok].all()


def test_measured_starting_values_are_smoothed_and_their_errors_carry_through():
    fluid, (T, p) = fluid_named("toluene"), mesh([280, 320, 360], [10e6, 50e6])
    line = mesh(np.linspace(258, 382, 15), [2e5])

    def solve(u_cp):
        rho, cp = (sampled(fluid, q, *line, n, q, q + 1) for q, n in ((RHO, 2e-5), (CP, 5e-4)))
        cp.u[:] = u_cp * cp.value
        data = Observations.join(sampled(fluid, W, *LIQUID, 1e-4), rho, cp)
        return SoundSolver(fluid, data, (RHO, CP)).solve("isobar").evaluate(T, p)

    good, again, poor = solve(1e-3), solve(1e-3), solve(1e-2)
    assert (good.u_mu == again.u_mu).all()
    assert (abs(good.mu - truth(fluid, "mu", T, p)) < 2 * good.u_mu).all()
    assert (abs(good.rho - truth(fluid, RHO, T, p)) < 2 * good.u_rho).all()
    assert (poor.u_mu > 1e-2 * 0.8 * abs(poor.mu)).all()  # μ is inverse to cp
    assert (poor.u_cp > 1e-2 * 0.8 * poor.cp).all() and (poor.u_cp > good.u_cp).all()


def test_missing_starting_values_are_named_with_their_place():
    fluid = fluid_named("toluene")
    data = Observations.join(sampled(fluid, W, *LIQUID), sampled(fluid, RHO, *LIQUID))
    with pytest.raises(MissingStart, match=r"need heat capacities .* 0.2 MPa, from 260 to 380 K"):
        SoundSolver(fluid, data, (RHO, CP)).solve("isobar")


def test_one_isotherm_is_too_little():
    with pytest.raises(MissingStart, match="3 or more temperatures"):
        solver("argon", *mesh([300], np.linspace(1e6, 9e6, 12)))
