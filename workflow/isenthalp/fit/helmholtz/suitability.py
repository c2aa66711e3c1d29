"""Whether a fluid's data can carry `helmholtz`, judged by where they lie. No fit is run."""

import numpy as np

from isenthalp.data.observations import P_SAT, RHO, RHO_LIQUID, B, Observations, W, isotherms
from isenthalp.data.phase import placed
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.vapour_pressure import vapour_pressure
from isenthalp.labels import Phase

MIN_POINTS = 12
MIN_TEMPERATURES = 3  # μJT needs a slope in T, and its uncertainty a curvature
_MIN_PRESSURE_RANGE = 0.2  # of pc: it compresses a liquid by about 0.1 %


def missing_data(fluid: Fluid, data: Observations) -> str | None:
    """What the data lack for `helmholtz`, as a sentence; None if they can carry it."""
    if not fluid.substance.has_critical_point:
        return "helmholtz needs the critical temperature and pressure."
    data = placed(fluid, data)
    temperatures = len(np.unique(isotherms(data.T)))
    if len(data) < MIN_POINTS or temperatures < MIN_TEMPERATURES:
        return (
            f"helmholtz needs at least {MIN_POINTS} measurements, at {MIN_TEMPERATURES} or more "
            f"temperatures; the data have {len(data)} at {temperatures}."
        )
    # The ideal gas gives a gas its density at zero pressure, so one isobar is enough there.
    if (data.only(RHO, W, B).phase == Phase.GAS).sum() >= MIN_TEMPERATURES:
        return None
    if not len(data.only(RHO, RHO_LIQUID)):
        return "helmholtz needs densities, or the sound speeds of a gas."
    if len(np.unique(isotherms(data.only(P_SAT).T))) >= MIN_TEMPERATURES:
        return None
    liquid, least = data.only(RHO, W), _MIN_PRESSURE_RANGE * fluid.substance.pc
    if len(liquid):
        above_boiling = liquid.p - (vapour_pressure(fluid, liquid.T) if fluid.saturation else 0)
        if min(np.ptp(liquid.p), np.ptp(above_boiling)) > least:
            return None
    return (
        "helmholtz needs a liquid's densities or sound speeds over a range of pressure, or "
        "vapour pressures."
    )
