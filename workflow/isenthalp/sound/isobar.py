"""Integrate upward in p from the lowest isobar. This is for liquids.

With v per mole and M the molar mass, along each isotherm:

    (∂v/∂p)_T = −v²/(M·w²) − T(∂v/∂T)_p²/cp        (∂cp/∂p)_T = −T(∂²v/∂T²)_p

The temperature derivatives come from a Chebyshev series through v(T) at each step.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, RHO
from isenthalp.sound.marching import Fields, march
from isenthalp.sound.smoothed import Smoothed
from isenthalp.sound.start import Start, pressure_slack

_DEGREES = (3, 4, 6, 8, 10, 12)  # of the series in T; neighbours in this list are compared
_ISOTHERMS = 33  # at Chebyshev nodes, well over the highest degree
_STEPS = 48  # in p
_STEP_GROWTH = 1.5  # steps are shortest at low p, where a liquid is most compressible


def _derivative(T: Floats, degree: int, order: int) -> Floats:
    """The matrix that takes values at T to the derivatives of their series."""
    half = (T[-1] - T[0]) / 2
    x = (T - T[0]) / half - 1
    series = np.linalg.pinv(chebyshev.chebvander(x, degree))
    return np.asarray(chebyshev.chebval(x, chebyshev.chebder(series, order, 1 / half)))


def _integrate(speeds: Smoothed, start: Start, degree: int) -> Fields:
    """The fields from one integration, with series in T of this degree."""
    T, p_start = start.line.states((1 - np.cos(np.linspace(0, np.pi, _ISOTHERMS))) / 2)
    first, second = _derivative(T, degree, 1), _derivative(T, degree, 2)
    molar_mass = start.fluid.substance.molar_mass

    def slope(p: float, state: Floats) -> Floats:
        (v, cp), w = state, speeds.draws(T, np.full_like(T, p))
        return np.array(
            [-((v / w) ** 2) / molar_mass - T * (v @ first) ** 2 / cp, -T * (v @ second)]
        )

    at, data = start.line.at, speeds.data
    begin = np.array([1 / start.draws(RHO, T, p_start), start.draws(CP, T, p_start)])
    p = at + max(data.p.max() - at, 1e3) * np.linspace(0, 1, _STEPS + 1) ** _STEP_GROWTH
    path = march(slope, begin, p)
    lowest = max(data.p.min(), at - pressure_slack(data))
    if lowest < 0.99 * at:  # the starting values lie a little above the lowest sound speeds
        below = np.linspace(at, lowest, 3)
        p, path = (
            np.append(below[:0:-1], p),
            np.concatenate([march(slope, begin, below)[:0:-1], path]),
        )
    v, cp = np.moveaxis(path, 0, -1)
    return Fields(T, p, 1 / v, cp, np.einsum("dtp,tu->dup", v, first) / v)


def integrate_isobars(speeds: Smoothed, start: Start) -> tuple[Fields, Fields]:
    """The solution, and that of the next lower degree, where the two agree best.

    A low degree cannot follow the fluid. A high one, over a narrow range of T, lets errors grow.
    """

    def distance(pair: tuple[Fields, Fields]) -> float:
        return float(np.mean(np.fmin(abs(np.log(pair[0].cp[0] / pair[1].cp[0])), 1)))

    coarse, fine = min(pairwise(_integrate(speeds, start, n) for n in _DEGREES), key=distance)
    return fine, coarse
