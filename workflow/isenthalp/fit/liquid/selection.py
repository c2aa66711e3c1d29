"""Which points the liquid surface takes, and where they prove the fluid to be a liquid."""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import CP, P_SAT, RHO, RHO_LIQUID, Observations, TooFewPoints, W
from isenthalp.eos.liquid import HIGHEST_REDUCED_T
from isenthalp.eos.liquid_fit import LiquidLimits
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid
from isenthalp.labels import Phase

LEAST_REDUCED_DENSITY = 1.5  # no liquid below HIGHEST_REDUCED_T is lighter
_LEAST_SPREAD = 0.01  # of T, between the coldest density and the warmest
_STEEP_PATH_PA = 50e6  # dp/d ln T: a boiling curve is flatter, and an isochore has 100 MPa or more
_NARROW_PATH = 0.15  # of the range of pressure: points nearer to one line count as on it
_NEIGHBOURHOOD = 0.15  # of T: how far from the densities other points are still taken
_LEAST_MEAN_T_ALPHA = 0.03  # over a wider gap than that, even cold water has twice this
_SOFTEST = 3e-9  # 1/Pa: the compressibility of a warm liquid

_SPAN_MARGIN = 0.04  # of T: how far beyond the data the surface has values
_OK_MARGIN = 0.02  # and how far they can be `ok`, if the fluid is known to be a liquid there
_SAME_T = 0.5  # K
_SAME_P = 0.03  # relative: 0.1 MPa is as good as the day's atmospheric pressure
_PRESSURE_REACH = 50e6  # Pa beyond the data. The prior knows nothing of much higher pressures.
_MELTING_SLOPE = 0.3e-6  # K/Pa: melting lines rise by 0.1 to 0.3 K/MPa as a rule
_STEEPEST_MELTING_SLOPE = 0.55e-6  # K/Pa: cyclohexane's rises by over 0.5 K/MPa
_FLATTEST_BOILING = 5.0  # −d ln p_sat/d(T₁/T) at T₁, which is about 6 at a critical point
_STEEPEST_BOILING = 14.0  # the same, which is about 13 where an alcohol boils


def with_boiling_liquid(fluid: Fluid, data: Observations) -> Observations:
    """The same data, with each saturated liquid's density at its pressure, where that is known.

    A pressure of under 1 atm hardly matters, so it is enough to know that the liquid boils later.
    """
    p = fluid.vapour_pressure(data.T)
    if not fluid.saturation:
        ambient = (data.phase == Phase.LIQUID) & (data.p < (1 + _SAME_P) * ATMOSPHERE)
        p[data.T <= np.max(data.T[ambient], initial=fluid.T_boil or 0)] = ATMOSPHERE
        if len(boiling := data.only(P_SAT)):
            x, ln_p = np.unique([1 / boiling.T, np.log(boiling.value)], axis=1)
            p = np.fmax(p, np.exp(np.interp(1 / data.T, x, ln_p, np.nan, ln_p[-1])))
    on = (data.quantity == RHO_LIQUID) & np.isfinite(p)
    return replace(data, quantity=np.where(on, RHO, data.quantity), p=np.where(on, p, data.p))


def is_cold_liquid(fluid: Fluid, data: Observations) -> Mask:
    """Whether each placed point is a density, sound speed or cp of a liquid well below Tc."""
    liquid = np.isin(data.quantity, (RHO, W, CP)) & (data.p > 0) & (data.phase == Phase.LIQUID)
    is_dense = data.value > LEAST_REDUCED_DENSITY * fluid.substance.rhoc
    liquid &= np.isfinite(data.value) & (is_dense | (data.quantity != RHO))
    return np.asarray(liquid & (data.T <= HIGHEST_REDUCED_T * fluid.Tc))


def across_impossible_gap(data: Observations) -> Mask:
    """The fewer points on either side of a gap in T across which the liquid would not expand.

    Nothing in the gap could contradict them, so the surface would bend to pass through both sides.
    """
    points = data.only(RHO)
    points = points[np.lexsort((points.p, points.T))]
    ln_T, ln_rho = np.log(points.T), np.log(points.value)
    for cold in np.flatnonzero(np.diff(ln_T) > _NEIGHBOURHOOD):
        compression = _SOFTEST * max(points.p[cold + 1] - points.p[cold], 0)
        expansion = ln_rho[cold] - ln_rho[cold + 1] + compression
        if expansion < _LEAST_MEAN_T_ALPHA * (ln_T[cold + 1] - ln_T[cold]):
            colder = data.T < np.mean(points.T[cold : cold + 2])
            return np.asarray(colder if 2 * (cold + 1) <= len(points) else ~colder)
    return np.zeros(len(data), dtype=bool)


def _refuse_one_isochore(T: Floats, p: Floats) -> None:
    """Where p rises steeply in step with T, expansion cannot be told from compression."""
    line = np.polynomial.Polynomial.fit(np.log(T), p, 1).convert()
    slope = line.deriv()(0.0)
    if abs(slope) > _STEEP_PATH_PA and np.ptp(p - line(np.log(T))) < _NARROW_PATH * np.ptp(p):
        raise TooFewPoints(
            "liquid cannot tell expansion from compression, since the pressure of its densities "
            "changes in step with their temperature, as on one isochore. Add densities off that "
            "line, best at one pressure and several temperatures."
        )


def near_densities(data: Observations) -> Observations:
    """The densities, and the other points at about their temperatures."""
    T = data.T[data.quantity == RHO]
    if not len(T) or T.max() < (1 + _LEAST_SPREAD) * T.min():
        found = "none"
        if len(T):
            found = f"{len(T)}, all at about {T.mean():.0f} K"
        raise TooFewPoints(
            "liquid needs densities of the liquid at two or more temperatures, some kelvins apart "
            f"and well below the critical point; the data have {found}. Add such points, widen "
            "fit_range, or remove liquid from eos."
        )
    _refuse_one_isochore(T, data.p[data.quantity == RHO])
    low, high = (1 - _NEIGHBOURHOOD) * T.min(), (1 + _NEIGHBOURHOOD) * T.max()
    return data[(low <= data.T) & (high >= data.T)]


def span_of(T: Floats) -> tuple[float, float]:
    return float(T.min() * (1 - _SPAN_MARGIN)), float(T.max() * (1 + _SPAN_MARGIN))


def _lower_hull(x: Floats, y: Floats) -> tuple[list[float], list[float]]:
    """The corners of the lower convex hull of points with rising x."""
    hull: list[tuple[float, float]] = []
    for x2, y2 in zip(x.tolist(), y.tolist(), strict=True):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x2 - x0) < (y2 - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x2, y2))
    return [corner[0] for corner in hull], [corner[1] for corner in hull]


def _boiling_bound(T: Floats, p: Floats) -> tuple[list[float], list[float]]:
    """1/T, and the most that ln p_sat can be there, if the fluid is a liquid at these states.

    ln p_sat is nearly straight in 1/T, so it lies below the hull of any points that lie above it.
    """
    x, ln_p = np.array(_lower_hull(*np.unique([1 / T, np.log(p)], axis=1)))
    hot, cold = 1 / np.array(span_of(T))[::-1]
    at_hot = np.min(ln_p + _STEEPEST_BOILING * (1 - hot / x))
    at_cold = np.min(ln_p + _FLATTEST_BOILING * (1 - cold / x))
    return _lower_hull(np.array([hot, *x, cold]), np.array([at_hot, *ln_p, at_cold]) - _SAME_P)


def _coldest(fluid: Fluid, T: Floats, p: Floats, p_max: float) -> tuple[list[float], list[float]]:
    """Pressures, and the temperature at each above which the liquid is known not to freeze."""
    nodes = np.unique([*np.linspace(0, p_max, 40), *np.quantile(p, np.linspace(0, 1, 9))])
    shown = [np.min(T + _MELTING_SLOPE * np.maximum(node - p, 0)) - _SAME_T for node in nodes]
    lowest = np.array(shown)
    if melting := fluid.melting_point:
        lowest = np.minimum(lowest, melting + _STEEPEST_MELTING_SLOPE * nodes)
    return nodes.tolist(), np.maximum(lowest, T.min() * (1 - _OK_MARGIN)).tolist()


def limits_of(fluid: Fluid, T: Floats, p: Floats) -> LiquidLimits:
    """Where a surface that was fitted to a liquid at these states may be `ok`."""
    T_max, p_max = float(T.max() * (1 + _OK_MARGIN)), float(p.max() + _PRESSURE_REACH)
    coldest, bound = _coldest(fluid, T, p, p_max), None
    if not fluid.substance.has_critical_point:
        if fluid.T_boil:
            T, p = np.append(T, fluid.T_boil), np.append(p, ATMOSPHERE)
        bound = _boiling_bound(T, p)
    return LiquidLimits(T_max, p_max, coldest, bound)
