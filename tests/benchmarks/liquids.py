"""The fit of `liquid`, and its evaluation with u."""

from time import process_time

import numpy as np

from isenthalp.data.observations import CP, RHO, Observations, W
from isenthalp.eos.registry import MODELS
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.state.properties import FluidModel
from samples import fluid_named, mesh, sampled


def run():
    fluid, T = fluid_named("toluene"), np.linspace(283, 353, 8)
    heat = sampled(fluid, CP, *mesh(T, [1e5]), 2e-3)
    compressed = mesh(T, np.linspace(1e5, 6e7, 13))
    cases = {
        "ten laboratories at 1 atm": [
            sampled(fluid, RHO, *mesh(T + i / 2, [1e5]), 5e-5, i, i + 1) for i in range(10)
        ],
        "104 densities and 104 sound speeds under pressure": [
            sampled(fluid, quantity, *compressed, 1e-4, dataset=1) for quantity in (RHO, W)
        ],
    }
    fit_liquid(fluid, Observations.join(heat, *cases["ten laboratories at 1 atm"]))  # loads SciPy
    for what, parts in cases.items():
        start = process_time()
        fit = fit_liquid(fluid, Observations.join(heat, *parts)).fit
        yield f"A fit of `liquid`: {what}", f"{process_time() - start:.2f} s"
    states = mesh(np.linspace(283, 353, 500), np.linspace(1e5, 6e7, 100))
    start = process_time()
    FluidModel(fluid, MODELS["liquid"], fit).evaluate(*states)
    yield "`liquid` with u, a state", f"{1e6 * (process_time() - start) / 50_000:.0f} µs"
