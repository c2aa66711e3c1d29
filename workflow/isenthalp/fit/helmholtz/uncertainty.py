"""What the form of `helmholtz` adds to the uncertainty that the regression gives."""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import derivatives_of
from isenthalp.data.observations import P_SAT, W
from isenthalp.eos.fitted import Fit
from isenthalp.eos.helmholtz import TERMS
from isenthalp.fit.engine import Solution
from isenthalp.fit.helmholtz.linearised import cv_gradient
from isenthalp.fit.helmholtz.prior import VAGUE_FACTOR
from isenthalp.fit.helmholtz.problem import HelmholtzProblem
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fit.liquid.selection import LEAST_REDUCED_DENSITY
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.error_map import MOST_MAPPED, error_map
from isenthalp.numerics.regression import posterior

_COUNT = len(TERMS)
_LIQUID_RESIDUAL_CV = 3.0  # in units of R: the size that it has in alcohols and ammonia
_VAGUE_PRIOR_SHARE = 0.5  # of the uncertainty under a vague prior, which is added if cv is open
_UNSUITED_VAPOUR_ERROR = 0.25  # relative, of μJT: half the largest error in methanol's vapour


def undetermined_cv_factor(problem: HelmholtzProblem, solution: Solution) -> Floats:
    """Columns for how the coefficients move with a liquid's cv, where the data leave that open.

    Sound speeds give the compressibility only together with cv. The prior holds cv near the ideal
    gas's, and is too sure of that in a polar liquid.
    """
    fluid, data = problem.fluid, problem.data
    equation = TermEquation(fluid.substance, solution.coefficients)
    on = (data.quantity == W) & (problem.rho > LEAST_REDUCED_DENSITY * fluid.substance.rhoc)
    if not on.any() or P_SAT in data.quantity:  # vapour pressures determine cv
        return np.zeros(_COUNT)
    T, rho = (x[on][:: on.sum() // MOST_MAPPED + 1] for x in (data.T, problem.rho))
    # The mean of cv, and its rise from the middle of the temperatures to their end.
    x = 2 * (T - T.mean()) / max(np.ptp(T), 0.1 * T.mean())
    line = np.linalg.lstsq(np.column_stack([np.ones_like(x), x]), cv_gradient(equation, T, rho))[0]
    widths = solution.widths.copy()
    widths[:_COUNT] *= VAGUE_FACTOR
    vague = problem.prior.basis @ posterior(solution.system, widths).covariance_factor
    u = np.linalg.norm(line @ vague, axis=1)
    along = np.nan_to_num(vague @ (line @ vague).T / u * np.minimum(_LIQUID_RESIDUAL_CV / u, 1))
    # An open cv also hides how unusual the fluid is, so the prior itself may be too narrow.
    return np.column_stack([along, vague * _VAGUE_PRIOR_SHARE * min(u[0] / _LIQUID_RESIDUAL_CV, 1)])


def vapour_discrepancy(
    equation: Equation, fluid: Fluid, fit: Fit, T: Floats, rho: Floats
) -> Floats:
    """`Fit.discrepancy` for terms that do not suit the data, whose states are at `T` and `rho`.

    They fail in a vapour that forms clusters. They follow its density there but not its slope in
    T, and the posterior does not show how far.
    """
    T, rho = (x[:: len(x) // MOST_MAPPED + 1] for x in (T, rho))
    at = derivatives_of(equation, fluid.ideal, T, rho)
    share = _UNSUITED_VAPOUR_ERROR * ((fluid.Tc > T) & (rho < fluid.substance.rhoc))
    errors = (share * at.mu_times_cp, share * at.mu_times_cp / at.cp)
    return np.array([error_map(fit.region.box, np.log(T), rho, error**2) for error in errors])
