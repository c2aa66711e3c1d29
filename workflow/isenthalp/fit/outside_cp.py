"""A table, a reference equation or an estimate of a liquid's cp, as one more series of a fit."""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, OUTSIDE_CP, Observations
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid
from isenthalp.fluids.liquid_cp import LiquidCp, least_uncertain
from isenthalp.labels import Phase

_POINTS = 7  # as many as `liquid` has coefficients of cp


def with_outside_cp(
    fluid: Fluid, data: Observations, T: Floats
) -> tuple[Observations, LiquidCp | None]:
    """The data with points of the best curve over the range of `T`, and that curve, if any."""
    T = np.unique(np.linspace(T.min(), T.max(), _POINTS))
    curve = least_uncertain(fluid.liquid_cp, T)
    if curve is None:
        return data, None
    p = np.fmax(fluid.vapour_pressure(T), ATMOSPHERE)
    points = Observations.of(CP, T, p, curve.cp(T), T * np.nan, OUTSIDE_CP)
    return Observations.join(data, replace(points, phase=np.full(len(T), Phase.LIQUID))), curve
