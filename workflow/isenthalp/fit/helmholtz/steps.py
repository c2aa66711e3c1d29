"""Where the Gauss-Newton steps of `helmholtz` begin, and how far each goes."""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation, Residual
from isenthalp.backends.derivatives import derivatives_of
from isenthalp.backends.roots import density_in_phase
from isenthalp.data.observations import CP, CV, RHO, SATURATION, Observations, W
from isenthalp.data.phase import pressure_in_phase
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import R
from isenthalp.fit.helmholtz import prior
from isenthalp.fit.helmholtz.linearised import cv_gradient, stiffness_gradient
from isenthalp.fit.helmholtz.saturation import coldest_saturation, liquid_density_estimate
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.vapour_pressure import vapour_pressure
from isenthalp.labels import Phase
from isenthalp.numerics.regression import compress, posterior, triangle

_MAX_POINTS = 300  # of each quantity: more would not improve a start
# How closely the start follows the cubic equation. Only the density must be near the truth.
_SIGMA_DENSITY = 1e-3  # relative
_SIGMA_STIFFNESS = 0.2  # relative
_SIGMA_CV = 0.1  # in units of R
_SATURATED_STATES = 12  # along the boiling curve
_SIGMA_SATURATED = 0.02  # relative, of their estimated densities and pressures
_MAX_DAMPED_POINTS = 60  # at which a step's length is measured
# The relative changes of ρ, ∂p/∂ρ, ∂p/∂T and cv over which w and cp are nearly linear.
_TRUST_RADII = (0.004, 0.1, 0.04, 0.04)
_MAX_STEP = 6.0  # in units of those


def _cubic_states(fluid: Fluid, data: Observations) -> tuple[Floats, Floats]:
    """The densities of placed points, and the stiffness and residual cv/R of the cubic there."""
    cubic, p = (
        Equation(MODELS["pr"], fluid.substance),
        pressure_in_phase(fluid, data.T, data.p, data.phase),
    )
    liquid, measured = data.phase == Phase.LIQUID, data.quantity == RHO
    rho = density_in_phase(cubic, fluid, data.T, p)
    at = cubic.residual(data.T, rho)
    if (known := liquid & measured & np.isfinite(rho)).any():
        # A cubic misses a polar liquid's density by up to a quarter.
        rho[liquid] *= np.median(data.value[known] / rho[known])
    return np.where(measured, data.value, rho), np.array([np.maximum(at.Z + at.Z_rho, 0.1), at.cv])


def _both_phases(fluid: Fluid, data: Observations) -> Observations:
    """Saturated liquids, and then as many vapours, over the data's temperatures below Tc."""
    T = np.linspace(coldest_saturation(fluid, data), 0.97 * fluid.Tc, _SATURATED_STATES)
    p, rho = vapour_pressure(fluid, T), liquid_density_estimate(fluid, data, T)
    liquid, vapour = (Observations.of(quantity, T, p, rho, T * np.nan) for quantity in (RHO, W))
    return replace(
        Observations.join(liquid, vapour), phase=np.repeat([Phase.LIQUID, Phase.GAS], len(T))
    )


def _imitating(
    blank: TermEquation, fluid: Fluid, data: Observations, sigma: float
) -> tuple[Floats, Floats]:
    """Rows [design | value] over σ for Z, the stiffness and cv; and the points' densities."""
    rho, (stiffness, cv) = _cubic_states(fluid, data)
    T = data.T
    parts = (
        (blank.Z_gradient(T, rho), data.p / (rho * R * T) - 1, sigma * stiffness),
        (stiffness_gradient(blank, T, rho), stiffness - 1, _SIGMA_STIFFNESS * stiffness),
        (cv_gradient(blank, T, rho), cv, np.full(len(T), _SIGMA_CV)),
    )
    rows = [np.column_stack([design, values]) / u[:, None] for design, values, u in parts]
    return np.vstack(rows)[np.tile(np.isfinite(rho + cv), 3)], rho


def first_guess(fluid: Fluid, data: Observations) -> Floats:
    """Coefficients that imitate Peng and Robinson's equation at the states of the data.

    Each point needs a root on a rising isotherm, which the ideal gas does not have in a liquid.
    Lee and Kesler's equation can lack one too, or give a cv below zero, in a cold liquid.
    Saturation data need both phases, with equal Gibbs energies.
    """
    blank = TermEquation(fluid.substance, np.zeros(len(prior.WIDTHS)))
    parts = [data.only(quantity) for quantity in (RHO, W, CP, CV)]
    points = Observations.join(*(part[:: len(part) // _MAX_POINTS + 1] for part in parts))
    rows: list[Floats] = [np.zeros((1, len(prior.WIDTHS) + 1))]
    if len(points):
        rows.append(_imitating(blank, fluid, points, _SIGMA_DENSITY)[0])
    if len(data.only(*SATURATION)):
        phases = _both_phases(fluid, data)
        imitation, rho = _imitating(blank, fluid, phases, _SIGMA_SATURATED)
        ideal = np.log(rho) + phases.p / (rho * R * phases.T)
        liquid, vapour = np.split(
            np.column_stack([blank.helmholtz_gradient(phases.T, rho), -ideal]), 2
        )
        rows += [imitation, np.nan_to_num(liquid - vapour) / _SIGMA_SATURATED]
    return posterior(triangle(np.vstack(rows)), prior.WIDTHS).mean


def damped_step(
    equation: Equation, fluid: Fluid, T: Floats, rho: Floats, goal: Floats, factor: Floats
) -> Floats:
    """Coefficients on the way to `goal`, near enough to keep the linearisation at (T, ρ) true.

    As in Levenberg's method, the directions that the data determine least are damped most.
    `factor` is that of the covariance of `goal`.
    """
    now = equation.coefficients
    if not len(T):
        return goal
    T, rho = (x[:: len(x) // _MAX_DAMPED_POINTS + 1] for x in (T, rho))
    at = derivatives_of(equation, fluid.ideal, T, rho)
    scales = (at.stiffness, at.stiffness, abs(at.Z + at.Z_T) + 1, abs(at.cv) / R + 1)
    rows = np.vstack(
        [
            equation.gradient(T, rho, Residual(*(np.eye(4)[k, :, None] / (radius * scale))))
            for k, (radius, scale) in enumerate(zip(_TRUST_RADII, scales, strict=True))
        ]
    ) / np.sqrt(len(T))
    system = compress(rows @ factor, rows @ (now - goal), np.ones(len(rows)))
    step = goal + factor @ posterior(system, np.ones(factor.shape[1])).mean - now
    return np.asarray(now + step / max(np.linalg.norm(rows @ step) / _MAX_STEP, 1))
