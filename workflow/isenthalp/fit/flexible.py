"""Fit `helmholtz` to densities, sound speeds and heat capacities together.

Gauss-Newton steps alternate with estimates of the prior's scale, the scatter and the systematic
offsets, all by marginal likelihood. So there is nothing to tune.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Mask, blocks
from isenthalp.eos.equation import Equation, Residual
from isenthalp.eos.helmholtz import TERMS
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import R
from isenthalp.fit import prior
from isenthalp.fit.error_model import ErrorModel
from isenthalp.fit.observations import CP, RHO, Observations, TooFewPoints, W, isotherms
from isenthalp.fit.result import FitResult, Residuals, covered_region, covered_vapour, folds
from isenthalp.fit.steps import damped_step, first_guess
from isenthalp.numerics.hyperprior import Hyperprior
from isenthalp.numerics.regression import Posterior, compress, posterior, triangle, upper_root
from isenthalp.thermo.fitted import Fit
from isenthalp.thermo.fluid import Fluid
from isenthalp.thermo.local import Local, local_of, sensitivity
from isenthalp.thermo.roots import density_in_phase

MODEL = MODELS["helmholtz"]
_COUNT = len(TERMS)
_MOST_STEPS = 40
_FIXED_CP = 0.01  # the model's own cp serves where the data fix it to this
_FIXED_STIFFNESS, _SOFT = 0.1, 0.5  # a relative uncertainty; a low (∂p/∂ρ)/RT
_DISAGREEMENT = 3.0  # between two series, in units of their combined uncertainty


class _Linearised(NamedTuple):
    """(model − data)/data, and its gradient in the coefficients."""

    deviation: Floats
    gradient: Floats
    rho: Floats
    amplification: Floats  # of an error in pressure, which a flat isotherm magnifies in density


def _linearise(equation: Equation, fluid: Fluid, data: Observations, last: Floats) -> _Linearised:
    """`last` holds the densities of the step before, which bound the search for roots."""
    deviation, amplification = np.full(len(data), np.nan), np.ones(len(data))
    gradient, rho = (
        np.zeros((len(data), _COUNT)),
        np.where(data.quantity == RHO, data.value, np.nan),
    )
    derived: dict[int, Callable[[Local], Floats]] = {
        W: lambda at: at.sound_speed(at.cp, fluid.substance.molar_mass),
        CP: lambda at: at.cp,
    }
    for quantity in np.unique(data.quantity).tolist():
        rows = np.flatnonzero(data.quantity == quantity)
        for block in blocks(len(rows)):
            at = rows[block]
            T, p, value = data.T[at], data.p[at], data.value[at]
            if quantity == RHO:  # an error in Z over the isotherm's slope needs no root
                Z, local = p / (value * R * T), local_of(equation, fluid.ideal, T, value)
                stiffness = np.maximum(local.stiffness, 0.02)
                deviation[at] = (Z - local.Z) / stiffness
                gradient[at] = equation.Z_gradient(T, value) / -stiffness[:, None]
                amplification[at] = Z / stiffness
                continue
            rho[at] = _density_near(equation, fluid, T, p, last[at])
            local = local_of(equation, fluid.ideal, T, rho[at])
            deviation[at] = derived[quantity](local) / value - 1
            gradient[at] = (
                sensitivity(equation, fluid.ideal, local, derived[quantity]) / value[:, None]
            )
    unsolved = ~np.isfinite(deviation + gradient.sum(axis=1))
    deviation[unsolved], gradient[unsolved] = np.nan, 0
    return _Linearised(deviation, gradient, rho, amplification)


def _density_near(equation: Equation, fluid: Fluid, T: Floats, p: Floats, last: Floats) -> Floats:
    isotherms, target, rho = equation.isotherms(T), p / (R * T), last
    for _ in range(12):
        value, slope = isotherms(rho)
        step = np.clip((value - target) / slope, -0.1 * rho, 0.1 * rho)
        rho = np.where(slope > 0, rho - step, np.nan)
    lost = ~(abs(step) < 1e-9 * rho)
    if lost.any():
        top = 4.5 * fluid.substance.rhoc if np.isnan(last).all() else 1.2 * float(np.nanmax(last))
        rho[lost] = density_in_phase(equation, fluid, T[lost], p[lost], (0, top))
    return rho


def _learn(system: Floats, errors: ErrorModel, theta: Floats) -> tuple[Posterior, Floats, Floats]:
    """The posterior, the prior's widths and their parameters."""
    hyperprior = Hyperprior.join(prior.HYPERPRIOR, errors.hyperprior)
    base = np.append(prior.WIDTHS, errors.usual_widths)
    for _ in range(2):
        widths = hyperprior.widths(base, theta)
        solved = posterior(system, widths)
        theta = hyperprior.improve(theta, widths, solved)
    left_open = np.sum((solved.root / widths[:, None])[:_COUNT] ** 2)
    widths = hyperprior.widths(base, theta)
    widths[:_COUNT] *= prior.margin(theta, _COUNT - left_open)
    return posterior(system, widths), widths, theta


def _error_root(
    system: Floats, widths: Floats, least_offsets: Floats, estimate: Floats, jackknife: Floats
) -> Floats:
    """A root of the coefficients' mean square error, allowing for offsets that leave no trace.

    The estimate has only the offsets that the data show: each one more costs it precision. The
    jackknife shows errors that neighbours share, such as those of terms that the bank lacks.
    """
    wary = posterior(system, np.maximum(widths, np.append(widths[:_COUNT], least_offsets)))
    bias = wary.mean[:_COUNT] - estimate
    return upper_root(np.column_stack([wary.root[:_COUNT], bias, jackknife]))


def fit_flexible(fluid: Fluid, data: Observations, basis: str) -> FitResult:
    """Few points will do: where they say little, the uncertainty stays the prior's."""
    errors = ErrorModel(data)
    theta: Floats = np.zeros(len(prior.HYPERPRIOR.spread) + len(errors.hyperprior.spread))
    rho: Floats = np.full(len(data), np.nan)
    previous: Floats = np.full(len(data), np.inf)
    with np.errstate(all="ignore"):
        coefficients = first_guess(fluid, data)
        for step in range(_MOST_STEPS):
            equation = Equation(MODEL, fluid.substance, coefficients)
            now = _linearise(equation, fluid, data, rho)
            design = np.hstack([now.gradient, errors.design])
            values = now.gradient @ coefficients - now.deviation
            sigma = errors.weighting
            sigma[np.isnan(values)] = 1e6
            system = compress(design, np.nan_to_num(values), sigma)
            solved, widths, theta = _learn(system, errors, theta)
            moved = now.gradient @ (solved.mean[:_COUNT] - coefficients)
            rooted = (data.quantity != RHO) & np.isfinite(now.deviation)
            coefficients = damped_step(equation, fluid, data.T[rooted], now.rho[rooted], solved)
            rho = now.rho
            leverage = np.concatenate(
                [((design[b] @ solved.root) ** 2).sum(axis=1) for b in blocks(len(data))]
            )
            # Trust the data no faster than the linearisation comes true.
            floor = (
                0.1 * float(np.median(abs(moved[data.quantity != RHO])))
                if data.quantity.any()
                else 0
            )
            residual = design @ solved.mean - values
            errors.learn_scatter(residual, leverage / sigma**2, now.amplification, floor)
            settled = np.mean(abs(np.log(sigma / previous))) < 0.02
            previous = sigma
            unrest = float(np.sqrt(np.mean((moved / sigma) ** 2)))
            if step > 3 and settled and unrest < 0.05:
                break
        equation = Equation(MODEL, fluid.substance, coefficients)
        held_out, jackknife = _cross_validate(data, design, np.nan_to_num(values), sigma, widths)
        del design
        now = _linearise(equation, fluid, data, rho)
        root = _error_root(system, widths, errors.least_widths, coefficients, jackknife)
        root *= max(unrest, 1)  # steps that never came to rest leave that much more open
        root *= prior.strain(theta)
        good = ~errors.outlier & np.isfinite(now.deviation)
        good = good if good.any() else np.isfinite(now.rho)
        good &= _fixes_stiffness(equation, fluid, root, data.T, now.rho)
        if not good.any():
            raise TooFewPoints(
                "the data do not show how the density depends on the pressure. Add densities at "
                "other pressures, or sound speeds."
            )
        region = covered_region(fluid, MODEL, data.T[good], now.rho[good])
        fit = Fit(MODEL.name, basis, coefficients, root, region, float(data.p.max()), (True, True))
        fit = replace(fit, vapour=covered_vapour(fluid, data.T[good], now.rho[good]))
        fit = replace(fit, own_cp=_fixes_cp(equation, fluid, fit, data[good], now.rho[good]))
    details = {"disagreements": _disagreements(data, now.deviation, errors.uncertainty)}
    residuals = Residuals(data, now.deviation, held_out, errors.inflation, errors.outlier)
    return FitResult(fit, residuals, details)


def _cross_validate(
    data: Observations, design: Floats, values: Floats, sigma: Floats, widths: Floats
) -> tuple[Floats, Floats]:
    """Of the last linearisation: each point's deviation when its isotherm is held out, with no
    help from offsets; and a root of the coefficients' jackknife covariance.
    """
    # A series on one isotherm, such as the start of the sound methods, has no others to stand in.
    series, labels = data.series, isotherms(data.T)
    alone = np.array([not np.ptp(labels[series == s]) for s in range(series.max() + 1)])[series]
    parts = [on & ~alone for on in folds(data.T)]
    systems = [compress(design[on], values[on], sigma[on]) for on in (*parts, alone)]
    deviation, estimates = np.full(len(data), np.nan), np.empty((_COUNT, len(parts)))
    if not parts:
        return deviation, estimates
    for k, on in enumerate(parts):
        others = triangle(np.vstack(systems[:k] + systems[k + 1 :]))
        estimates[:, k] = posterior(others, widths).mean[:_COUNT]
        deviation[on] = design[on, :_COUNT] @ estimates[:, k] - values[on]
    whole = posterior(triangle(np.vstack(systems)), widths).mean[:_COUNT, None]
    return deviation, (estimates - whole) * np.sqrt(1 - 1 / len(parts))


def _fixes_stiffness(
    equation: Equation, fluid: Fluid, root: Floats, T: Floats, rho: Floats
) -> Mask:
    """Where ∂p/∂ρ is known. A liquid's densities on one isobar leave it, and so w, open."""
    fixed = np.empty(len(T), dtype=bool)
    for block in blocks(len(T)):
        at, ones = local_of(equation, fluid.ideal, T[block], rho[block]), np.ones_like(T[block])
        gradient = equation.gradient(at.T, at.rho, Residual(ones, ones, 0 * ones, 0 * ones))
        u = np.linalg.norm(gradient @ root, axis=1)
        fixed[block] = u < _FIXED_STIFFNESS * np.maximum(at.stiffness, _SOFT)
        # Scatter on one isobar passes for a flat isotherm, which no real liquid has.
        fixed[block] &= (at.stiffness > _SOFT) | (at.rho < 2 * fluid.substance.rhoc)
    return fixed


def _fixes_cp(
    equation: Equation, fluid: Fluid, fit: Fit, data: Observations, rho: Floats
) -> tuple[bool, bool]:
    """Whether the data fix cp in general, and where they are cut off from the dilute gas."""
    every = slice(None, None, len(data) // 500 + 1)
    T, p, rho = data.T[every], data.p[every], rho[every]
    local = local_of(equation, fluid.ideal, T, rho)
    gradient = sensitivity(equation, fluid.ideal, local, lambda at: np.log(abs(at.cp)))
    u = np.linalg.norm(gradient @ fit.root, axis=1)
    cut_off = fit.is_cut_off(T, rho > fluid.substance.rhoc, fluid.real_phase(T, p).liquid)
    reaches_gas = bool(rho.min() < 0.5 * fluid.substance.rhoc)
    caloric = reaches_gas or bool((data.quantity != RHO).any())

    def fixed(on: Mask) -> bool:
        return bool(caloric and on.any() and np.median(u[on]) < _FIXED_CP)

    return reaches_gas or fixed(~cut_off), fixed(cut_off)


def _disagreements(
    data: Observations, deviation: Floats, uncertainty: Floats
) -> list[dict[str, Any]]:
    """Pairs of series that differ by more than their uncertainty, where their ranges overlap."""
    series, found = data.series, []
    members = [series == s for s in range(len(uncertainty))]
    for second, other in enumerate(members):
        for first, one in enumerate(members[:second]):
            quantity = data.quantity[one][0]
            shared = np.isfinite(deviation) & (quantity == data.quantity[other][0])
            for x, slack in ((data.T, 0.02), (data.p, 0.2)):
                shared &= x >= (1 - slack) * max(x[one].min(), x[other].min())
                shared &= x <= (1 + slack) * min(x[one].max(), x[other].max())
            if min((shared & one).sum(), (shared & other).sum()) < 3:
                continue
            gap = np.median(deviation[shared & other]) - np.median(deviation[shared & one])
            if abs(gap) > _DISAGREEMENT * np.hypot(uncertainty[first], uncertainty[second]):
                pair = [int(data.dataset[on][0]) for on in (one, other)]
                found.append({"datasets": pair, "quantity": int(quantity), "gap": float(gap)})
    return found
