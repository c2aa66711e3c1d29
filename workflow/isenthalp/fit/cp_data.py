"""Smooth a fluid's measured heat capacities, and find how far to trust the result."""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, Observations
from isenthalp.data.phase import with_phases
from isenthalp.fit.errors import lone_uncertainty, table_row
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.measured_cp import MeasuredCp
from isenthalp.labels import Phase
from isenthalp.numerics.error_map import error_map
from isenthalp.numerics.patch import Patch
from isenthalp.numerics.smooth import Surface
from isenthalp.state.heat_capacity import estimated_cp

_PROBES = 40  # on each side of the data's box
_FAR_FROM_RIDGE = 0.8  # of Tc: a colder liquid's cp is smooth


def _missed_between(fluid: Fluid, patch: Patch, T: Floats, p: Floats, liquid: bool) -> Floats:
    """A map of the error that smoothing makes between the points.

    The ridge of cp above the critical point can lie between them, unseen. So Lee and Kesler's cp
    is sampled at the same states and smoothed alike, and its error is taken for that of the data.
    """
    box = patch.region.box
    if not fluid.ideal.is_known or (liquid and T.max() < _FAR_FROM_RIDGE * fluid.Tc):
        return error_map(box, T[:0], T[:0], T[:0])
    known = np.log(estimated_cp(fluid, T, p))
    on = np.isfinite(known)
    axes = np.linspace(*box.x, _PROBES), np.linspace(*box.y, _PROBES)
    x, y = (axis.ravel() for axis in np.meshgrid(*axes))
    inside = patch.region.contains(x, y) & (y > 0) & on.any()
    inside[inside] = fluid.real_phase(1 / x[inside], y[inside]).liquid == liquid
    x, y = x[inside], y[inside]
    squares: Floats = np.zeros(0)
    if len(x):
        sigma = np.full(on.sum(), table_row(CP)["scatter"])
        alike = Surface.through(1 / T[on], p[on], known[on], sigma, box, patch.surface.degrees)
        squares = (alike(x, y) - np.log(estimated_cp(fluid, 1 / x, y))) ** 2
    return error_map(box, x, y, squares)


def smooth_cp(fluid: Fluid, points: Observations) -> MeasuredCp:
    """Smooth surfaces through the heat capacities of the liquid, and through the others."""
    points = with_phases(fluid, points)
    T, p, cp, u, liquid = points.T, points.p, points.value, points.u, points.phase == Phase.LIQUID
    sigma = np.where(u > 0, u / cp, table_row(CP)["scatter"])
    sides, misfits = {}, {}
    for side in np.unique(liquid).tolist():
        on = liquid == side
        x, y = 1 / T[on], p[on]
        # A liquid's cp hardly feels the pressure, so one isobar serves its neighbours.
        pads = (2e-4 * x.min(), max(0.01 * y.max(), 2e5 if side else 0))
        sides[side] = patch = Patch.through(x, y, np.log(cp[on]), sigma[on], pads, (9, 6))[0]
        at_points = error_map(patch.region.box, x, y, (patch.surface(x, y) - np.log(cp[on])) ** 2)
        with np.errstate(all="ignore"):
            misfits[side] = np.maximum(at_points, _missed_between(fluid, patch, T[on], y, side))
    return MeasuredCp(sides, misfits, lone_uncertainty(fluid, points), bool(points.computed.any()))
