"""Time the `helmholtz` fit. Each size runs in a process of its own, to show its memory."""

import multiprocessing
import resource

import numpy as np

from benchmarks.timing import seconds
from isenthalp.data.observations import RHO
from samples import fluid_named, sampled
from validation.fits import NOISE, fit


def _measure(points):
    random, fluid = np.random.default_rng(0), fluid_named("argon")
    T, p = random.choice(np.linspace(160, 400, 25), points), random.uniform(1e6, 21e6, points)
    data = sampled(fluid, RHO, T, p, NOISE)
    (time,) = seconds(lambda: fit(fluid, data), repeats=1)
    return time, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def run():
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        small, middle, large = pool.map(_measure, (1000, 10_000, 100_000), chunksize=1)
    return [
        ("A fit of 1,000 points", f"{small[0]:.2f} s"),
        ("A fit of 100,000 points", f"{large[0]:.1f} s, {large[1]:.2f} GB"),
        ("Its time over that of 10,000 points", f"{large[0] / middle[0]:.1f}×"),
    ]
