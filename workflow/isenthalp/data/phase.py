"""The phase of each measured point, from its label, its value and the vapour pressure.

Liquids are often measured at their vapour pressure, or are listed at a nominal pressure. The
pressure alone would put half of such points into the gas.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.data.observations import (
    CP,
    CV,
    ONE_ISOBAR_PA,
    P_SAT,
    RHO,
    RHO_LIQUID,
    RHO_VAPOUR,
    SATURATION,
    SOLID,
    UNLABELLED,
    B,
    Observations,
    W,
    members,
)
from isenthalp.eos.substance import QUANTUM_OMEGA, R
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.vapour_pressure import vapour_pressure
from isenthalp.labels import Phase

if TYPE_CHECKING:
    import pandas as pd

PHASE_LABELS = {Phase.GAS.value: "gas", Phase.LIQUID.value: "liquid", SOLID: "solid"}

# A vapour's sound speed is below the ideal gas's. A liquid's is above it, except near Tc.
_LIQUID_SPEED = 1.15  # times the ideal gas's: no vapour reaches it
_VAPOUR_SPEED = 1.0  # and no liquid falls below this, under _COLD
_COLD = 0.9  # T/Tc
# Near its vapour pressure, and under _COLD, a liquid's cp exceeds the ideal gas's by this many R
# or more. A vapour's does so only if it is dense, which makes the limit rise with p/pc.
_LIQUID_CP_EXCESS = 2.0
_NEAR_BOILING = 0.1  # in ln p: a heat capacity places its point only this near the vapour pressure
# Without a critical point, these tell a liquid from a cold vapour.
_LEAST_LIQUID_DENSITY = 300.0  # kg/m³: below liquid methane's
_LEAST_LIQUID_SPEED = 200.0  # m/s: below that of a warm liquid fluorocarbon
_MELTING_STEP = 0.08  # in ln cp: most solids gain more on melting, and no scatter is so large
_STEEPEST_CP = 1.5  # d ln cp/d ln T of a liquid, which the lower alcohols come near
_CLEARANCE = 1.001  # a factor on the vapour pressure that puts a state clearly on one side


def phase_codes(rows: "pd.DataFrame") -> Ints:
    """The phase of each row of a data set, from its column `phase` if it has one."""
    codes = {label: code for code, label in PHASE_LABELS.items()}
    labels = rows["phase"] if "phase" in rows else [""] * len(rows)
    return np.array([codes.get(str(label), UNLABELLED) for label in labels], dtype=int)


def has_one_boiling_curve(fluid: Fluid) -> bool:
    """False for a mixture or a blend, which boils over a range."""
    return fluid.saturation is not None and not fluid.saturation.bubble


def _by_value(fluid: Fluid, data: Observations) -> Mask:
    """Whether each point is a liquid: by its pressure, unless its w or cp shows otherwise."""
    substance, quantity, value = fluid.substance, data.quantity, data.value
    real = fluid.real_phase(data.T, np.maximum(data.p, 1e-9))
    near = real.doubtful | real.two_phase
    if not (substance.has_critical_point and fluid.ideal.is_known):
        return np.asarray((real.liquid | near) & ((quantity != W) | (value > _LEAST_LIQUID_SPEED)))
    cp0, cold = fluid.ideal.cp(data.T), data.T < _COLD * fluid.Tc
    speed = value / np.sqrt(cp0 / (cp0 - R) * R * data.T / substance.molar_mass)
    liquid = real.liquid | (quantity == W) & (speed > _LIQUID_SPEED)
    liquid &= ~((quantity == W) & cold & (speed < _VAPOUR_SPEED))
    if fluid.saturation:
        near |= abs(np.log(data.p / vapour_pressure(fluid, data.T))) < _NEAR_BOILING
    large = (value - cp0) / R > _LIQUID_CP_EXCESS * (1 + 2 * data.p / substance.pc)
    if substance.omega < QUANTUM_OMEGA:  # its liquid's cp is small, often below the ideal gas's
        large = liquid | (value < cp0)
    return np.where((quantity == CP) & near & cold, large, liquid)


def _least_rise(values: Floats) -> Floats:
    """At each gap between two values, the lowest after it less the highest before it."""
    lowest_after = np.minimum.accumulate(values[::-1])[::-1][1:]
    return np.asarray(lowest_after - np.maximum.accumulate(values)[:-1])


def _below_melting(fluid: Fluid, data: Observations) -> Mask:
    """The rows on the cold side of a step in a liquid's cp, which is a melting point."""
    solid = np.zeros(len(data), dtype=bool)
    heat = np.flatnonzero(
        (data.quantity == CP) & (data.phase == Phase.LIQUID) & (data.T < _COLD * fluid.Tc)
    )
    for part in members(data.dataset[heat]) if len(heat) else ():
        rows = heat[part][np.argsort(data.T[heat[part]], kind="stable")]
        ln_T, p, ln_cp = np.log(data.T[rows]), data.p[rows], np.log(data.value[rows])
        # Toward the critical point cp rises ever more steeply, which the warmer points then show.
        with np.errstate(all="ignore"):
            slope = np.fmax((ln_cp[-1] - ln_cp[1:]) / (ln_T[-1] - ln_T[1:]), _STEEPEST_CP)
            is_step = _least_rise(ln_cp) - slope * np.diff(ln_T) > _MELTING_STEP
        # Compression lowers cp too, so a fall of pressure could explain the step.
        is_step &= _least_rise(-p) < ONE_ISOBAR_PA
        # One warm point alone may be a misprint.
        if len(found := np.flatnonzero(is_step[:-1])):
            cold = rows[: found[-1] + 1]
            on = (data.dataset == data.dataset[rows[0]]) & np.isin(data.row, data.row[cold])
            solid |= on & np.isin(data.T, data.T[cold])
    return solid


def with_phases(fluid: Fluid, data: Observations) -> Observations:
    """The points, each with a `Phase`: gas, liquid, or `SOLID` in the row of a solid's cp.

    A density tells its own phase. A label comes next, so points that have passed through here keep
    theirs. From Tc on, the phase is the gas.
    """
    substance, liquid = fluid.substance, data.phase == Phase.LIQUID
    is_open = np.isin(data.quantity, (W, CP, CV)) & (data.phase == UNLABELLED) & (data.p >= 0)
    if is_open.any():
        with np.errstate(all="ignore"):
            liquid[is_open] = _by_value(fluid, data[is_open])
    least = _LEAST_LIQUID_DENSITY / substance.molar_mass
    if substance.has_critical_point:
        least = substance.rhoc
    liquid = np.where(data.quantity == RHO, data.value > least, liquid) & (data.T < fluid.Tc)
    liquid = np.where(np.isin(data.quantity, (*SATURATION, B)), data.quantity == RHO_LIQUID, liquid)
    placed = replace(data, phase=np.where(liquid, Phase.LIQUID, Phase.GAS))
    placed.phase[(data.phase == SOLID) | _below_melting(fluid, placed)] = SOLID
    return placed


def placed(fluid: Fluid, data: Observations) -> Observations:
    """The observations that an equation of both phases can take, each with a phase and a pressure.

    Saturation data get the vapour pressure, and B gets zero.
    """
    if not has_one_boiling_curve(fluid):
        data = data.only(RHO, W, CP, B, CV)
    p = np.where(data.quantity == B, 0, np.where(data.quantity == P_SAT, data.value, data.p))
    if (saturated := np.isin(data.quantity, (RHO_LIQUID, RHO_VAPOUR))).any():
        p[saturated] = vapour_pressure(fluid, data.T[saturated])
    data = with_phases(fluid, replace(data, p=p)[np.isfinite(p)])
    return data[data.phase != SOLID]


def pressure_in_phase(fluid: Fluid, T: Floats, p: Floats, phase: Ints) -> Floats:
    """Each pressure, moved across the vapour pressure if the point's phase lies there."""
    if not fluid.saturation:
        return p
    boiling = vapour_pressure(fluid, T)
    moved = np.where(phase == Phase.LIQUID, np.maximum(p, boiling * _CLEARANCE), p)
    moved = np.where(phase == Phase.GAS, np.minimum(p, boiling / _CLEARANCE), moved)
    return np.where(T < fluid.Tc, moved, p)
