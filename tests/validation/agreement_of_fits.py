"""`helmholtz` and `liquid` on the same computed data."""

from dataclasses import replace
from functools import cache

import numpy as np

from isenthalp.data.observations import CP, RHO, Observations
from isenthalp.eos.registry import MODELS
from isenthalp.fit.cp_data import smooth_cp
from isenthalp.fit.methods import Fitter
from isenthalp.fluids.reference_cp import reference_liquid_cp
from isenthalp.state.properties import FluidModel
from samples import fluid_named, mesh, sampled, truth
from validation.fits import Errors

BOTH = ("helmholtz", "liquid")
LIQUIDS = ("Toluene", "n-Heptane", "n-Decane", "o-Xylene", "Ethanol", "MDM", "Water")


def many_sets(name, count):
    """Five densities a set, with an offset of 0.03 %. Every third set is under pressure."""
    fluid, random, parts = fluid_named(name), np.random.default_rng(0), []
    for k in range(count):
        T, p = random.uniform(280, 330) + 8.0 * np.arange(5), random.uniform(1e6, 4e7)
        points = sampled(fluid, RHO, T, np.full(5, 101325.0 if k % 3 else p), 5e-5, k, k)
        parts.append(replace(points, value=points.value * random.normal(1, 3e-4)))
    return Observations.join(*parts)


@cache
def errors_of_both(name, cp_factor):
    """From 45 densities to 40 MPa, and nine heat capacities times `cp_factor` unless it is None."""
    fluid, T = fluid_named(name), np.linspace(295, 359, 9)
    fluid = replace(fluid, liquid_cp=reference_liquid_cp(fluid.substance))
    data = sampled(fluid, RHO, *mesh(T, np.linspace(2e5, 4e7, 5)), 5e-5)
    if cp_factor:
        heat = sampled(fluid, CP, *mesh(T, [2e5]), 1e-3, 1, 1)
        heat = replace(heat, value=cp_factor * heat.value)
        data, fluid = (
            Observations.join(data, heat),
            replace(fluid, measured_cp=smooth_cp(fluid, heat)),
        )
    fitter, states = Fitter(fluid, data), mesh((T[1:] + T[:-1]) / 2, [1e6, 1e7, 2e7, 3e7])
    models = (FluidModel(fluid, MODELS[eos], fitter.fit(MODELS[eos]).fit) for eos in BOTH)
    return [Errors.of(model.evaluate(*states), truth(fluid, "mu", *states)) for model in models]


def same_data():
    cases = {"Densities alone": None, "With cp": 1, "With cp 1.5 % high": 1.015}
    yield ["Liquid", *cases]
    for name in LIQUIDS:
        found = (errors_of_both(name, factor) for factor in cases.values())
        yield [
            name,
            *(
                " / ".join(
                    f"{100 * np.median(e.u / abs(e.true)):.2f} ({e.coverage:.0f})" for e in pair
                )
                for pair in found
            ),
        ]
