"""Where the Gauss-Newton steps of `helmholtz` begin, and how far each goes."""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos.equation import Equation, Residual
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import R
from isenthalp.fit import prior
from isenthalp.fit.observations import RHO, Observations
from isenthalp.numerics.regression import Posterior, compress, posterior
from isenthalp.thermo.fluid import Fluid
from isenthalp.thermo.local import local_of
from isenthalp.thermo.roots import density_in_phase

_MOST_POINTS = 300
_SIGMA_DENSITY, _SIGMA_STIFFNESS = 1e-3, 0.2  # relative
_SIGMA_CV, _LEAST_LIQUID_CV = 0.1, 0.5  # of the residual part, in units of R
_DAMPED_POINTS = 60
_TRUSTED = (0.004, 0.1, 0.04, 0.04)  # relative changes of ρ, ∂p/∂ρ, ∂p/∂T and cv
_LONGEST = 6.0  # step, in units of those


def first_guess(fluid: Fluid, data: Observations) -> Floats:
    """Coefficients that imitate Lee and Kesler's equation at the states of the data.

    Each point needs a root on a rising isotherm, which the ideal gas does not have in a liquid.
    """
    zero = np.zeros(len(prior.WIDTHS))
    parts = [data[data.quantity == quantity] for quantity in np.unique(data.quantity)]
    data = Observations.join(*(part[:: len(part) // _MOST_POINTS + 1] for part in parts))
    estimate = Equation(MODELS["lkp"], fluid.substance)
    liquid = fluid.real_phase(data.T, data.p).liquid
    rho = density_in_phase(estimate, fluid, data.T, data.p)
    known = estimate.residual(data.T, rho)
    measured = liquid & (data.quantity == RHO) & np.isfinite(rho)
    if measured.any():  # corresponding states miss a polar liquid's density by up to a quarter
        rho[liquid] *= np.median(data.value[measured] / rho[measured])
    rho = np.where(data.quantity == RHO, data.value, rho)
    on = np.isfinite(rho + known.cv)
    T, p, rho, ones = data.T[on], data.p[on], rho[on], np.ones(on.sum())
    blank = Equation(MODELS["helmholtz"], fluid.substance, zero)
    slope = blank.gradient(T, rho, Residual(ones, ones, 0 * ones, 0 * ones))
    caloric = blank.gradient(T, rho, Residual(0 * ones, 0 * ones, 0 * ones, ones))
    stiffness = np.maximum(known.Z + known.Z_rho, 0.1)[on]
    # For a cold alcohol, corresponding states give a cv below the ideal gas's, or even below zero.
    cv = np.where(liquid, np.maximum(known.cv, _LEAST_LIQUID_CV), known.cv)[on]
    system = compress(
        np.vstack([blank.Z_gradient(T, rho), slope, caloric]),
        np.concatenate([p / (rho * R * T) - 1, stiffness - 1, cv]),
        np.concatenate(
            [_SIGMA_DENSITY * stiffness, _SIGMA_STIFFNESS * stiffness, _SIGMA_CV * ones]
        ),
    )
    return posterior(system, prior.WIDTHS).mean


def damped_step(
    equation: Equation, fluid: Fluid, T: Floats, rho: Floats, goal: Posterior
) -> Floats:
    """Coefficients on the way to `goal`, near enough to keep the linearisation at (T, ρ) true.

    As in Levenberg's method, what the data fix least is held back most.
    """
    now = equation.coefficients
    if not len(T):
        return goal.mean[: len(now)]
    T, rho = (x[:: len(x) // _DAMPED_POINTS + 1] for x in (T, rho))
    at = local_of(equation, fluid.ideal, T, rho)
    scales = (at.stiffness, at.stiffness, abs(at.Z + at.Z_T) + 1, abs(at.cv) / R + 1)
    rows = np.vstack(
        [
            equation.gradient(T, rho, Residual(*(np.eye(4)[k, :, None] / (trusted * scale))))
            for k, (trusted, scale) in enumerate(zip(_TRUSTED, scales, strict=True))
        ]
    ) / np.sqrt(len(T))
    mean, root = goal.mean[: len(now)], goal.root[: len(now)]
    system = compress(rows @ root, rows @ (now - mean), np.ones(len(rows)))
    step = mean + root @ posterior(system, np.ones(root.shape[1])).mean - now
    return np.asarray(now + step / max(np.linalg.norm(rows @ step) / _LONGEST, 1))
