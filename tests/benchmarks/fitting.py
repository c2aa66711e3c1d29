"""Time the fits. Each size runs in a process of its own, to show its memory."""

import multiprocessing
import resource

import numpy as np

from benchmarks.timing import seconds
from isenthalp.data.observations import RHO
from isenthalp.eos.registry import MODELS
from isenthalp.fit.methods import Fitter
from samples import fluid_named, sampled
from validation.agreement_of_fits import BOTH, many_sets
from validation.fits import NOISE, fit


def _measure(points):
    random, fluid = np.random.default_rng(0), fluid_named("argon")
    T, p = random.choice(np.linspace(160, 400, 25), points), random.uniform(1e6, 21e6, points)
    data = sampled(fluid, RHO, T, p, NOISE)
    (time,) = seconds(lambda: fit(fluid, data), repeats=1)
    return time, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _measure_sets(model):
    fluid, parts = fluid_named("toluene"), [many_sets("toluene", count) for count in (40, 400)]
    few, many = seconds(*(lambda d=data: Fitter(fluid, d).fit(MODELS[model]) for data in parts))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    figures = f"{many:.2f} s, {memory:.0f} MB, {many / few:.1f}× the time of 40 sets"
    return f"A fit of `{model}` to 400 data sets", figures


def run():
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        small, middle, large = pool.map(_measure, (1000, 10_000, 100_000), chunksize=1)
        of_sets = pool.map(_measure_sets, BOTH, chunksize=1)
    return [
        *of_sets,
        ("A fit of 1,000 points", f"{small[0]:.2f} s"),
        ("A fit of 100,000 points", f"{large[0]:.1f} s, {large[1]:.2f} GB"),
        ("Its time over that of 10,000 points", f"{large[0] / middle[0]:.1f}×"),
    ]
