"""h and s of what does not reach the ideal gas by itself, against the reference equation's."""

import numpy as np
import pytest

from isenthalp.data.observations import CP, RHO, Observations, W
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.sound.methods import SoundSolver
from samples import fluid_named, mesh, model_of, sampled
from validation.acoustic import ARGON_P, ARGON_T


@pytest.mark.parametrize(
    ("name", "method", "data", "states"),
    [
        ("argon", "isotherm", (ARGON_T, ARGON_P), ([220, 240], [2e6, 7e6])),
        (
            "toluene",
            "isobar",
            (range(260, 381, 20), np.linspace(2e5, 60e6, 8)),
            ([270, 370], [1e6, 50e6]),
        ),
    ],
)
def test_a_sound_table_has_the_real_enthalpy_and_entropy(name, method, data, states):
    fluid, (T, p) = fluid_named(name), mesh(*states)
    solution = SoundSolver(fluid, sampled(fluid, W, *mesh(*data)), ()).solve(method)
    found = solution.evaluate(T, p, caloric=True)
    true = model_of(name, "reference").evaluate(T, p)
    assert found.h == pytest.approx(true.h, abs=1e-3 * np.ptp(true.h))
    assert found.s == pytest.approx(true.s, abs=1e-3 * np.ptp(true.s))


def test_a_borrowed_cp_leaves_no_enthalpy():
    found = model_of("argon", "pr", cp="reference").evaluate(*mesh([200], [5e6]))
    assert np.isfinite(found.mu).all() and np.isnan([found.h, found.s]).all()


@pytest.mark.parametrize(
    ("name", "eos", "T", "p"),
    [("toluene", "liquid", 330, 5e6), ("C1=0.9,C2=0.1", "gerg2008", 280, 8e6)],
)
def test_a_liquid_fit_and_a_mixture_share_the_references_zero(name, eos, T, p):
    fluid, fit = fluid_named(name), None
    if eos == "liquid":
        states = mesh(range(280, 361, 20), [1e5, 5e6, 10e6, 20e6])
        data = [sampled(fluid, kind, *states, 1e-5, dataset=i) for i, kind in enumerate((RHO, CP))]
        fit = fit_liquid(fluid, Observations.join(*data)).fit
    at = T + np.array([0, -0.01, 0.01]), p * np.array([1, 0.999, 1.001])
    found, true = (model_of(name, *how).evaluate(*at) for how in ((eos, fit), ("reference",)))
    assert found.h == pytest.approx(true.h, abs=10) and found.s == pytest.approx(true.s, abs=0.03)
    dh, ds, dp = (values[2] - values[1] for values in (found.h, found.s, at[1]))
    assert dh == pytest.approx(T * ds + dp / found.rho[0], rel=1e-4)
