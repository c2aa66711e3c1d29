"""The covariance of the fitted coefficients, as a factor L such that it equals L·Lᵀ.

Independent contributions add as further columns of L.
"""

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.derivatives import derivatives_of
from isenthalp.data.observations import P_SAT, Observations, W, isotherms
from isenthalp.eos.fitted import Fit
from isenthalp.eos.helmholtz import TERMS
from isenthalp.fit.helmholtz.linearised import cv_gradient
from isenthalp.fit.helmholtz.optimum import Optimum, coefficients_of
from isenthalp.fit.result import FOLDS
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.error_map import error_map
from isenthalp.numerics.regression import compress, posterior, triangle, upper_root

_COUNT = len(TERMS)
_DENSE = 1.5  # ρ/ρc above which a sound speed is a liquid's
_LIQUID_RESIDUAL_CV = 3.0  # in units of R: the size that it has in alcohols and ammonia
_VAGUE_PRIOR_FACTOR = 10  # a prior this much wider shows what the data alone determine
_VAGUE_PRIOR_SHARE = 0.5  # of the uncertainty under that prior, which is added if cv is open
_UNSUITED_VAPOUR_ERROR = 0.25  # relative, of μJT: half the largest error in methanol's vapour
_MAX_PROBES = 500  # points at which cv is evaluated


def covariance_factor(best: Optimum, jackknife: Floats, stated: bool = True) -> Floats:
    """A factor of the coefficients' mean square error, with systematic errors at full size.

    The estimate itself allows only for the systematic errors that the data show, since each
    further one costs precision. But the equation absorbs a smooth error without any residual. So
    the posterior is computed again with all of them, and its shift counts as a bias. The
    jackknife adds errors that neighbouring points share, such as those of missing terms.
    Without `stated`, no series counts as more uncertain than one that states nothing.
    """
    of_errors = best.errors.least_widths(stated)
    least = np.append(best.widths[: -len(of_errors)], of_errors)
    cautious = posterior(best.system, np.maximum(best.widths, least))
    bias = coefficients_of(cautious.mean, best.modes) - best.coefficients
    spread = coefficients_of(cautious.covariance_factor, best.modes)
    factor = upper_root(np.column_stack([spread, bias, jackknife]))
    return factor * max(best.last_step_rms, 1)  # above 1 only if the iteration did not converge


def undetermined_cv_factor(
    equation: Equation, fluid: Fluid, data: Observations, best: Optimum
) -> Floats:
    """Columns for how the coefficients move with a liquid's cv, where the data leave that open.

    Sound speeds give the compressibility only together with cv. The prior holds cv near the ideal
    gas's, and is too sure of that in a polar liquid.
    """
    on = (data.quantity == W) & (best.rho > _DENSE * fluid.substance.rhoc)
    if not on.any() or P_SAT in data.quantity:  # vapour pressures determine cv
        return np.zeros(_COUNT)
    T, rho = (x[on][:: on.sum() // _MAX_PROBES + 1] for x in (data.T, best.rho))
    # The mean of cv, and its rise from the middle of the temperatures to their end.
    x = 2 * (T - T.mean()) / max(np.ptp(T), 0.1 * T.mean())
    line = np.linalg.lstsq(np.column_stack([np.ones_like(x), x]), cv_gradient(equation, T, rho))[0]
    widths = np.append(_VAGUE_PRIOR_FACTOR * best.widths[:_COUNT], best.widths[_COUNT:])
    measured = compress(best.design, best.values, best.sigma)  # without corresponding states
    vague = coefficients_of(posterior(measured, widths).covariance_factor, best.modes)
    u = np.linalg.norm(line @ vague, axis=1)
    along = np.nan_to_num(vague @ (line @ vague).T / u * np.minimum(_LIQUID_RESIDUAL_CV / u, 1))
    # An open cv also hides how unusual the fluid is, so the prior itself may be too narrow.
    return np.column_stack([along, vague * _VAGUE_PRIOR_SHARE * min(u[0] / _LIQUID_RESIDUAL_CV, 1)])


def vapour_discrepancy(
    equation: Equation, fluid: Fluid, fit: Fit, T: Floats, rho: Floats
) -> Floats:
    """`Fit.discrepancy` for terms that do not suit the data, whose states are at `T` and `rho`.

    They fail in a vapour that forms clusters. They follow its density there but not its slope in
    T, and neither the posterior nor the jackknife shows how far.
    """
    T, rho = (x[:: len(x) // _MAX_PROBES + 1] for x in (T, rho))
    at = derivatives_of(equation, fluid.ideal, T, rho)
    share = _UNSUITED_VAPOUR_ERROR * ((fluid.Tc > T) & (rho < fluid.substance.rhoc))
    errors = (share * at.mu_times_cp, share * at.mu_times_cp / at.cp)
    return np.array([error_map(fit.region.box, np.log(T), rho, error**2) for error in errors])


def _folds(data: Observations) -> list[Mask]:
    """The points to hold out in turn: whole isotherms, but never most of one series.

    A series on one isotherm, such as the start of the sound methods, is never held out.
    """
    series, fold = data.series, isotherms(data.T) % FOLDS
    for on in (series == s for s in range(series.max() + 1)):
        if np.bincount(fold[on]).max() > on.sum() / 2:
            own = isotherms(data.T[on]) % FOLDS
            fold[on] = own if own.any() else -1
    return [fold == k for k in np.unique(fold) if k >= 0]


def cross_validate(data: Observations, best: Optimum) -> tuple[Floats, Floats]:
    """Each point's deviation when its isotherm is held out, and a factor of the jackknife
    covariance of the coefficients.

    Both come from the last linearisation. The deviations are not corrected for systematic errors.
    """
    design, values, sigma, widths = best.design, best.values, best.sigma, best.widths
    parts = _folds(data)
    alone = ~np.any([np.zeros(len(data), dtype=bool), *parts], axis=0)
    systems = [compress(design[on], values[on], sigma[on]) for on in (*parts, alone)]
    systems.append(best.expectations)
    deviation, estimates = np.full(len(data), np.nan), np.empty((_COUNT, len(parts)))
    if not parts:
        return deviation, estimates
    for k, on in enumerate(parts):
        others = triangle(np.vstack(systems[:k] + systems[k + 1 :]))
        estimates[:, k] = coefficients_of(posterior(others, widths).mean, best.modes)
        deviation[on] = design[on, :_COUNT] @ estimates[:, k] - values[on]
    whole = coefficients_of(posterior(triangle(np.vstack(systems)), widths).mean, best.modes)[
        :, None
    ]
    return deviation, (estimates - whole) * np.sqrt(1 - 1 / len(parts))
