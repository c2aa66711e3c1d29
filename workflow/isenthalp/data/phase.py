"""The phase of each measured point, from its label, its value and the vapour pressure.

Liquids are often measured at their vapour pressure, or are listed at a nominal pressure. The
pressure alone would put half of such points into the gas.
"""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import (
    CP,
    CV,
    P_SAT,
    RHO,
    RHO_LIQUID,
    RHO_VAPOUR,
    SATURATION,
    UNLABELLED,
    B,
    Observations,
    W,
)
from isenthalp.eos.substance import R
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.vapour_pressure import vapour_pressure
from isenthalp.labels import Phase

# A vapour's sound speed is below the ideal gas's. A liquid's is above it, except near Tc.
_LIQUID_SPEED = 1.15  # times the ideal gas's: no vapour reaches it
_VAPOUR_SPEED = 1.0  # and no liquid falls below this, under _COLD
_COLD = 0.9  # T/Tc
# Near its vapour pressure, and under _COLD, a liquid's cp exceeds the ideal gas's by this many R
# or more. A vapour's does so only if it is dense, which makes the limit rise with p/pc.
_LIQUID_CP_EXCESS = 2.0
_NEAR_BOILING = 0.1  # in ln p: a heat capacity places its point only this near the vapour pressure
_CLEARANCE = 1.001  # a factor on the vapour pressure that puts a state clearly on one side


def has_one_boiling_curve(fluid: Fluid) -> bool:
    """False for a mixture or a blend, which boils over a range."""
    return fluid.saturation is not None and not fluid.saturation.bubble


def _by_value(fluid: Fluid, data: Observations, liquid: Mask, doubtful: Mask) -> Mask:
    """Whether each point is a liquid: as `liquid` says, unless its w or cp shows otherwise."""
    substance, quantity, value = fluid.substance, data.quantity, data.value
    cp0, cold = fluid.ideal.cp(data.T), _COLD * fluid.Tc > data.T
    speed = value / np.sqrt(cp0 / (cp0 - R) * R * data.T / substance.molar_mass)
    liquid = liquid | (quantity == W) & (speed > _LIQUID_SPEED)
    liquid &= ~((quantity == W) & cold & (speed < _VAPOUR_SPEED))
    near = doubtful | (abs(np.log(data.p / vapour_pressure(fluid, data.T))) < _NEAR_BOILING)
    large = (value - cp0) / R > _LIQUID_CP_EXCESS * (1 + 2 * data.p / substance.pc)
    return np.where((quantity == CP) & near & cold, large, liquid)


def placed(fluid: Fluid, data: Observations) -> Observations:
    """The observations that this fluid can have, each with a phase and a pressure.

    Saturation data get the vapour pressure, and B gets zero. From Tc on, the phase is the gas.
    """
    if not has_one_boiling_curve(fluid):
        data = data.only(RHO, W, CP, B, CV)
    p = np.where(data.quantity == B, 0, np.where(data.quantity == P_SAT, data.value, data.p))
    if (saturated := np.isin(data.quantity, (RHO_LIQUID, RHO_VAPOUR))).any():
        p[saturated] = vapour_pressure(fluid, data.T[saturated])
    data = replace(data, p=p)[np.isfinite(p)]
    with np.errstate(all="ignore"):
        real = fluid.real_phase(data.T, np.maximum(data.p, 1e-9))
        liquid = real.liquid
        if fluid.saturation:
            liquid = _by_value(fluid, data, liquid, real.doubtful)
            liquid = np.where(data.phase == UNLABELLED, liquid, data.phase == Phase.LIQUID)
            liquid = np.where(data.quantity == RHO, data.value > fluid.substance.rhoc, liquid)
            liquid &= fluid.Tc > data.T
    liquid = np.where(np.isin(data.quantity, (*SATURATION, B)), data.quantity == RHO_LIQUID, liquid)
    return replace(data, phase=np.where(liquid, Phase.LIQUID, Phase.GAS))


def pressure_in_phase(fluid: Fluid, data: Observations) -> Floats:
    """Each placed point's pressure, moved across the vapour pressure if its phase lies there."""
    if not fluid.saturation:
        return data.p
    boiling = vapour_pressure(fluid, data.T)
    moved = np.where(
        data.phase == Phase.LIQUID,
        np.maximum(data.p, boiling * _CLEARANCE),
        np.minimum(data.p, boiling / _CLEARANCE),
    )
    return np.where(fluid.Tc > data.T, moved, data.p)
