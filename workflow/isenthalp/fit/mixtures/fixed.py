"""What the uncertainty of its composition adds to a fit of a mixture as one fluid.

A sample whose composition is off has another molar mass, so all of its molar densities err alike.
And the fit describes that sample, whose μJT is not quite that of the mixture which is named. Only
slopes in composition are needed, so Peng and Robinson's equation serves for any components.
"""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.backends.derivatives import StateDerivatives
from isenthalp.backends.nearby import mixture_derivatives, nearby_density
from isenthalp.data.composition import MixtureData
from isenthalp.data.observations import CP, RHO, Observations, W
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Substance
from isenthalp.fit.errors import table_row
from isenthalp.fit.mixtures.deviations import STEP, Comparison, ideal_heat_capacities
from isenthalp.fit.result import FitResult
from isenthalp.labels import Phase
from isenthalp.numerics.error_map import MOST_MAPPED, error_map

_MODEL = "pr"


def _comparison(substance: Substance, data: MixtureData) -> Comparison:
    """A row's distance from the substance's composition counts as one more error of it."""
    u_x = np.hypot(data.u_x, data.x - substance.fractions)
    return Comparison(MODELS[_MODEL], substance.components, replace(data, u_x=u_x))


def _at_T_and_p(data: MixtureData) -> MixtureData:
    return data[np.isin(data.points.quantity, (RHO, W, CP)) & (data.points.p > 0)]


def with_composition_in_u(substance: Substance, data: MixtureData) -> Observations:
    """The densities, sound speeds and heat capacities, with the composition's share in their u.

    Saturation data are left out: one fluid has no dew curve apart from its bubble curve.
    """
    data = _at_T_and_p(data)
    points = data.points
    if not len(points):
        return points
    with np.errstate(all="ignore"):
        added = np.linalg.norm(_comparison(substance, data).composition_errors(), axis=1)
    samples = np.where(points.phase == Phase.LIQUID, "liquid", "gas").tolist()
    rows = map(table_row, points.quantity.tolist(), samples)
    unstated = np.array([row["unstated"] for row in rows])
    own = np.where(points.relative_u > 0, points.relative_u, unstated)
    return replace(points, u=np.where(added > 0, points.value * np.hypot(own, added), points.u))


def with_composition_error(result: FitResult, substance: Substance, data: MixtureData) -> FitResult:
    """The fit, with the errors of μJT·cp and of μJT that the composition's uncertainty causes."""
    data = _at_T_and_p(data)
    data = data[:: len(data) // MOST_MAPPED + 1]
    with np.errstate(all="ignore"):
        comparison = _comparison(substance, data)
        mixture, rho = comparison.mixture({}), comparison.stock.state.rho
        T, x, ideal_cp = data.points.T, data.x, ideal_heat_capacities(mixture, data.points.T)

        def state(rho: Floats, x: Floats) -> StateDerivatives:
            return mixture_derivatives(mixture, T, rho, x.T, (x.T * ideal_cp).sum(axis=0))

        def values(at: StateDerivatives) -> Floats:
            return np.array([at.mu_times_cp, at.mu_times_cp / at.cp])

        base, squares = state(rho, x), np.zeros((2, len(T)))
        for direction, u in zip(data.directions(), comparison.data.u_x.T, strict=True):
            moved = x + STEP * direction
            slope = values(state(nearby_density(mixture, base, moved.T), moved)) - values(base)
            squares += (slope * u / STEP) ** 2
    rho = np.where(data.points.quantity == RHO, data.points.value, rho)
    maps = np.array([error_map(result.fit.region.box, np.log(T), rho, part) for part in squares])
    if result.fit.discrepancy is not None:
        maps = np.hypot(maps, result.fit.discrepancy)
    return replace(result, fit=replace(result.fit, discrepancy=maps))
