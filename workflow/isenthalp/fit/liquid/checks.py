"""Checks of a fitted liquid against what else is known. A failed check widens u; no value moves."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, RHO, Observations, isotherms
from isenthalp.eos.liquid import PARAMETERS, LiquidSurface
from isenthalp.fit.liquid.errors import USUAL
from isenthalp.fit.liquid.prior import LN_CP, LN_V
from isenthalp.fit.liquid.solve import Solver
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid
from isenthalp.fluids.liquid_cp import least_uncertain

TABLE_U = 0.045  # relative: a cp curve that is more uncertain is an estimate, not a table
_DISAGREEMENT = 3.0  # in units of the combined uncertainty
# Rackett's equation gives T·α = 0.36·t·(1 − t)^(−5/7) at t = T/Tc. Alcohols lie 20 % below it.
_RACKETT = 0.36
_USUAL_EXPANSION = (0.7, 1.25)  # of that T·α
_LEAST_T_ALPHA = 0.13  # without a Tc: ionic liquids and polyols have 0.15 to 0.2
_LOW_T_ALPHA = 0.2
_CONVINCING_ISOTHERMS = 7  # a series with so many is believed, however odd its slope


class Doubt(NamedTuple):
    shift: Floats  # of the coefficients: one more standard deviation, along one direction
    remark: str = ""


def disagreements(solver: Solver, data: Observations) -> list[dict[str, Any]]:
    """Pairs of series that differ by more than their uncertainty.

    A series that is off the fit is paired with one that is near it, so one bad set makes one pair.
    """
    offsets, series, found = solver.offsets, solver.series, {}
    measured = sorted(
        (i for i in range(len(series)) if not series[i].is_curve), key=lambda i: abs(offsets[i])
    )
    for near, far in combinations(measured, 2):
        rows = [series[far].rows[0], series[near].rows[0]]
        gap, quantity = offsets[far] - offsets[near], data.quantity[rows[0]]
        limit = _DISAGREEMENT * np.hypot(series[far].offset, series[near].offset)
        differs = min(abs(gap), 2 * abs(offsets[far])) > limit
        if differs and quantity == data.quantity[rows[1]] and far not in found:
            datasets = data.dataset[rows].tolist()
            found[far] = {"datasets": datasets, "quantity": int(quantity), "gap": float(gap)}
    return list(found.values())


def discordant_sets(solver: Solver, data: Observations, quantity: int) -> Doubt | None:
    """The heavy tails let the fit side with one of two discordant sets. Either may be right."""
    offsets = [
        offset
        for offset, series in zip(solver.offsets, solver.series, strict=True)
        if data.quantity[series.rows[0]] == quantity and not series.is_curve
    ]
    if len(offsets) < 2:
        return None
    shift = np.zeros(len(PARAMETERS))
    shift[{RHO: LN_V, CP: LN_CP}[quantity]] = np.sqrt(
        np.median(np.square(offsets)) / (len(offsets) - 1)
    )
    return Doubt(shift)


def cp_against_table(fluid: Fluid, surface: LiquidSurface, data: Observations) -> Doubt | None:
    """If measured heat capacities contradict a table, u reaches half-way to the table."""
    T = data.T[data.quantity == CP]
    curve = least_uncertain(fluid.liquid_cp, T) if len(T) else None
    if curve is None or curve.u > TABLE_U:
        return None
    T = np.linspace(T.min(), T.max(), 5)
    gap = np.log(curve.cp(T) / surface.at(T, np.fmax(fluid.vapour_pressure(T), ATMOSPHERE)).cp)
    if (abs(gap) < 2 * np.hypot(curve.relative_u(T), USUAL[CP].least_offset)).all():
        return None
    low, high = surface.span
    x, shift = 2 * (T - low) / (high - low) - 1, np.zeros(len(PARAMETERS))
    line = chebyshev.chebfit(x, gap, int(np.ptp(x) > 0.2))
    shift[LN_CP : LN_CP + len(line)] = line / 2
    return Doubt(
        shift,
        f"the heat capacities differ from those of {curve.source} by up to "
        f"{100 * abs(gap).max():.2g} %, so u of liquid is widened.",
    )


def expansion_against_expectation(
    fluid: Fluid, surface: LiquidSurface, data: Observations
) -> Doubt | None:
    """A few densities may have any slope. If theirs is unlike a liquid's, u reaches that far."""
    points, substance = data[data.quantity == RHO], fluid.substance
    most = max(isotherms(points.T[points.series == i]).max() + 1 for i in np.unique(points.series))
    is_aqueous = any(part.name in ("Water", "HeavyWater") for part in substance.components)
    if most >= _CONVINCING_ISOTHERMS or is_aqueous:
        return None
    T = np.array([points.T.mean()])
    found = float((T * surface.at(T, np.fmax(fluid.vapour_pressure(T), ATMOSPHERE)).alpha)[0])
    expected, (least, greatest) = _LOW_T_ALPHA, (_LEAST_T_ALPHA, np.inf)
    if substance.has_critical_point:
        t = T[0] / fluid.Tc
        expected = _RACKETT * t * (1 - t) ** (-5 / 7)
        least, greatest = (expected * share for share in _USUAL_EXPANSION)
    if least <= found <= greatest:
        return None
    shift = np.zeros(len(PARAMETERS))
    shift[LN_V + 1] = (expected - found) / T[0] * np.ptp(surface.span) / 2
    return Doubt(
        shift,
        f"the densities give T·α = {found:.2f}, where about {expected:.2f} is usual, so u of "
        f"liquid is widened. Densities at {_CONVINCING_ISOTHERMS} or more temperatures would "
        "settle it.",
    )
