"""Vapour pressures and saturated densities in the fit of `helmholtz`, and its boiling curve.

Maxwell's rule (`state.maxwell`) is stationary in both densities. So the gradient of the vapour
pressure in the coefficients c needs only the terms' values in the two phases:

    ∂p_sat/∂c = RT·(∂a_liquid/∂c − ∂a_vapour/∂c)/(v_vapour − v_liquid),    a = a_res/RT.
"""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import P_SAT, RHO, RHO_LIQUID, Observations
from isenthalp.eos.boiling import BoilingCurve
from isenthalp.eos.substance import R
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import Phase
from isenthalp.state.maxwell import Coexistence, coexistence

_SEARCH_MARGIN = 1.2  # on the estimate of the liquid's density, which can be 10 % low
_BOUND_MARGIN = 1.1  # on the densest saturated liquid, for later searches
_HOTTEST = 0.999  # T/Tc of the boiling curve's first node
_NODES = 60  # a spline through them holds ln p to 1e-6
_MAX_U_LN_P = 0.02  # the data determine the vapour pressure where u is below this: about 0.5 K


def coldest_saturation(fluid: Fluid, data: Observations) -> float:
    """The lowest temperature at which the fit keeps both phases in order: just below the data."""
    return float(min(data.T.min() - 0.05 * fluid.Tc, 0.8 * fluid.Tc))


def liquid_density_estimate(fluid: Fluid, data: Observations, T: Floats) -> Floats:
    """The saturated liquid's density by Rackett's equation, scaled to the measured liquid."""
    substance = fluid.substance

    def rackett(T: Floats) -> Floats:
        return np.asarray(substance.rhoc / substance.Zc ** ((1 - T / fluid.Tc).clip(0) ** (2 / 7)))

    measured = data.only(RHO, RHO_LIQUID)
    measured = measured[(measured.phase == Phase.LIQUID) & (0.95 * fluid.Tc > measured.T)]
    if not len(measured):
        return rackett(T)
    # Compression only raises the ratio, so its low end belongs to the saturated liquid.
    return rackett(T) * float(np.quantile(measured.value / rackett(measured.T), 0.1))


def saturated_states(
    equation: TermEquation, fluid: Fluid, data: Observations, T: Floats
) -> tuple[Coexistence, Floats]:
    """The equation's two phases at `T`, and the gradient of its vapour pressure in Pa."""
    estimate = liquid_density_estimate(fluid, data, np.minimum(T, 0.95 * fluid.Tc))
    phases = coexistence(equation, T, _SEARCH_MARGIN * estimate)
    liquid, vapour = (equation.helmholtz_gradient(T, rho) for rho in (phases.liquid, phases.vapour))
    return phases, (liquid - vapour) * (R * T / (1 / phases.vapour - 1 / phases.liquid))[:, None]


def boiling_curve(
    equation: TermEquation, fluid: Fluid, data: Observations, covariance_factor: Floats
) -> BoilingCurve | None:
    """The equation's vapour pressure, as far around the measured ones as it is well determined.

    It goes no colder than the data. None if there are no vapour pressures.
    """
    measured = data.only(P_SAT).T
    x = np.sqrt([1 - _HOTTEST, max(1 - data.T.min() / fluid.Tc, 0)])
    if not len(measured) or x[1] <= x[0]:
        return None
    for _ in range(2):  # over all temperatures, and then over those that pass
        x = np.linspace(x[0], x[-1], _NODES)
        T = fluid.Tc * (1 - x**2)
        phases, gradient = saturated_states(equation, fluid, data, T)
        u = np.linalg.norm(gradient @ covariance_factor, axis=1) / phases.p
        known = phases.found & (u < _MAX_U_LN_P)
        if known.all():
            top = _BOUND_MARGIN * float(phases.liquid.max())
            return BoilingCurve(fluid.Tc, T.tolist(), phases.p.tolist(), u.tolist(), top)
        run = np.cumsum(~known)  # equal along each unbroken run of nodes that pass
        middle = np.where(known, abs(T - np.median(measured)), np.inf).argmin()
        x = x[known & (run == run[middle])]
        if len(x) < 2:
            break
    return None
