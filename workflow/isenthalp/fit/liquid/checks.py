"""Checks of a fitted liquid against what liquids are like. They widen u; no value moves."""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import RHO, Observations, isotherms, members
from isenthalp.eos.liquid import PARAMETERS, LiquidSurface
from isenthalp.fit.engine import Prior, Solution
from isenthalp.fit.liquid.prior import LN_V
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid

# Rackett's equation gives T·α = 0.36·t·(1 − t)^(−5/7) at t = T/Tc. Alcohols lie 20 % below it.
_RACKETT = 0.36
_USUAL_EXPANSION = (0.7, 1.25)  # of that T·α
_LEAST_T_ALPHA = 0.13  # without a Tc: ionic liquids and polyols have 0.15 to 0.2
_LOW_T_ALPHA = 0.2
_CONVINCING_ISOTHERMS = 7  # a series with so many is believed, however odd its slope
_UNLIKE_A_LIQUID = 10.0  # a widening of the prior: 99 % of the archive's volumes need under half


def doubt_of_expansion(
    fluid: Fluid, surface: LiquidSurface, data: Observations
) -> tuple[Floats, list[str]]:
    """A few densities may have any slope. If theirs is unlike a liquid's, u reaches that far.

    Returns one more standard deviation of the coefficients, and a remark if that is not zero.
    """
    points, substance, shift = data.only(RHO), fluid.substance, np.zeros(len(PARAMETERS))
    if not len(points) or any(c.name in ("Water", "HeavyWater") for c in substance.components):
        return shift, []
    if any(
        isotherms(points.T[on]).max() + 1 >= _CONVINCING_ISOTHERMS for on in members(points.series)
    ):
        return shift, []
    T = np.array([points.T.mean()])
    found = float((T * surface.at(T, np.fmax(fluid.vapour_pressure(T), ATMOSPHERE)).alpha)[0])
    expected, (least, greatest) = _LOW_T_ALPHA, (_LEAST_T_ALPHA, np.inf)
    if substance.has_critical_point:
        t = T[0] / fluid.Tc
        expected = _RACKETT * t * (1 - t) ** (-5 / 7)
        least, greatest = (expected * share for share in _USUAL_EXPANSION)
    if least <= found <= greatest:
        return shift, []
    shift[LN_V + 1] = (expected - found) / T[0] * np.ptp(surface.span) / 2
    return shift, [
        f"the densities give T·α = {found:.2f}, where about {expected:.2f} is usual, so u of "
        f"liquid is widened. Densities at {_CONVINCING_ISOTHERMS} or more temperatures would "
        "settle it."
    ]


def doubt_of_form(prior: Prior, solution: Solution) -> tuple[Floats, list[str]]:
    """If the prior had to widen very far to follow the data, u reaches back to its mean.

    Returns further standard deviations of the coefficients, one column each, and remarks.
    """
    departure = solution.coefficients - prior.mean
    departure[LN_V] = 0  # the data chose that level of the prior themselves
    odd = np.exp(solution.theta) > _UNLIKE_A_LIQUID
    # Each coefficient errs on its own, since a single shift would pass through zero at some T.
    shifts = np.diag(departure * prior.hyperprior.features[-len(departure) :, odd].any(axis=1))
    return shifts, [
        f"the {what} vary in a way that is very unusual for a liquid, so u of liquid is widened. "
        "Look at them for a change of phase, a leak or a wrong unit."
        for what, is_odd in zip(("densities", "heat capacities"), odd, strict=True)
        if is_odd
    ]
