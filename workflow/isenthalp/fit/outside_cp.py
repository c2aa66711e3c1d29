"""A table, a reference equation or an estimate of a liquid's cp, as one more series of a fit."""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, ONE_ISOBAR_PA, OUTSIDE_CP, RHO, Observations
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid
from isenthalp.fluids.group_cp import is_named_as_salt, salt_cp
from isenthalp.fluids.liquid_cp import ROOM_T, LiquidCp, least_uncertain
from isenthalp.labels import Phase

_POINTS = 7  # as many as `liquid` has coefficients of cp
_SALT_ALPHA = 6e-4  # 1/K: carries a salt's volume to room temperature


def _from_volume(fluid: Fluid, data: Observations) -> tuple[LiquidCp, ...]:
    """A salt without a structure takes its cp from its densities at the lowest pressures."""
    compound, points = fluid.compound, data.only(RHO)
    if not compound or compound.inchi or not is_named_as_salt(compound.names) or not len(points):
        return ()
    points = points[points.p <= points.p.min() + ONE_ISOBAR_PA]
    volumes = np.exp(_SALT_ALPHA * (ROOM_T - points.T)) / points.value
    return (salt_cp(float(np.median(volumes))),)


def with_outside_cp(
    fluid: Fluid, data: Observations, T: Floats
) -> tuple[Observations, LiquidCp | None]:
    """The data with points of the best curve over the range of `T`, and that curve, if any."""
    T = np.unique(np.linspace(T.min(), T.max(), _POINTS))
    curve = least_uncertain(fluid.liquid_cp + _from_volume(fluid, data), T)
    if curve is None:
        return data, None
    p = np.fmax(fluid.vapour_pressure(T), ATMOSPHERE)
    points = Observations.of(CP, T, p, curve.cp(T), T * np.nan, OUTSIDE_CP)
    return Observations.join(data, replace(points, phase=np.full(len(T), Phase.LIQUID))), curve
