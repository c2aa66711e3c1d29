"""Which measurement would do most for the rows that a fitted model has to flag."""

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.labels import Reason
from isenthalp.state.properties import FluidModel, States

_MOST_NODES = 40  # on each axis of the grid that is looked at
_FEW = 0.05  # of the rows: a grid that overhangs its data by less needs no advice
_CP_SHARE = 0.5  # of the variance of μJT, above which cp is what limits it


def _thinned(axis: Floats) -> Floats:
    nodes = np.linspace(0, len(axis) - 1, _MOST_NODES).round().astype(int)
    return np.asarray(axis[np.unique(nodes)])


def _variance_share_of_cp(model: FluidModel, T: Floats, p: Floats, states: States) -> Floats:
    at = model.backend.derivatives(T, states.rho)
    if model.model.is_liquid_only:  # the error of its cp is in the covariance
        without_cp = model.uncertainty.of_coefficients(at, lambda at: at.mu_times_cp / states.cp)
        return np.asarray(1 - without_cp / states.u_mu**2)
    cp = model.heat_capacity(at, p, model.fluid.real_phase(T, p).liquid)
    return np.asarray((cp.relative_u * states.mu / states.u_mu) ** 2)


def _stretch(values: Floats, unit: str) -> str:
    low, high = (f"{value:.4g}" for value in (values.min(), values.max()))
    return f"{low} {unit}" if low == high else f"{low} to {high} {unit}"


def helpful_measurement(
    model: FluidModel, temperatures: Floats, isobars: Floats, is_automatic: bool = False
) -> list[str]:
    """A sentence for the user, or none if few rows of this grid are flagged for want of data.

    A grid that `is_automatic` overhangs the data only at its rim, which nobody asked for.
    """
    if not model.fit or not model.model.follows_data:  # more data would not extend a stiff one
        return []
    if model.fit.basis == "reference" and model.fluid.has_reference:  # nobody measures for these
        return []
    T, p = (axis.ravel() for axis in np.meshgrid(_thinned(temperatures), _thinned(isobars)))
    states = model.evaluate(T, p)
    with np.errstate(all="ignore"):
        by_cp = _variance_share_of_cp(model, T, p, states) > _CP_SHARE
    uncertain = states.reason == Reason.UNCERTAIN
    lacking: dict[str, Mask] = {
        "cp": (uncertain & by_cp) | np.isin(states.reason, (Reason.UNCERTAIN_CP, Reason.NO_CP)),
        "slope": uncertain & ~by_cp,
        "range": np.isin(states.reason, (Reason.BEYOND_DATA, Reason.NO_DATA)),
    }
    if is_automatic:
        del lacking["range"]
    else:
        lacking["range"] &= model.backend.reach(model.fluid.Tc) > T
    kind = max(lacking, key=lambda name: lacking[name].sum())
    rows, is_liquid = lacking[kind], model.model.is_liquid_only
    if rows.mean() <= _FEW:
        return []
    at_T, at_p = _stretch(T[rows], "K"), _stretch(p[rows] / 1e6, "MPa")
    measurement = {
        "cp": f"heat capacities at {at_T} and {'any one pressure' if is_liquid else at_p}",
        "slope": f"precise densities over a wider range of temperature, at {at_p}",
        "range": f"densities at {at_T} and {at_p}",
    }[kind]
    return [
        f"The fit {model.model.name} has too few data for {100 * rows.mean():.0f} % of its states, "
        f"and flags them. What would help most: {measurement}."
    ]
