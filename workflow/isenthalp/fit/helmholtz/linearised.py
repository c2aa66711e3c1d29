"""How far `helmholtz` is from each measurement, and how that moves with its coefficients."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, blocks
from isenthalp.autodiff.equation import Equation, Residual
from isenthalp.backends.derivatives import StateDerivatives, derivatives_of, sensitivity
from isenthalp.backends.roots import density_in_phase
from isenthalp.data.observations import CP, CV, P_SAT, RHO, SATURATION, B, Observations, W
from isenthalp.data.phase import pressure_in_phase
from isenthalp.eos.helmholtz import TERMS
from isenthalp.eos.substance import R
from isenthalp.fit.helmholtz.saturation import saturated_states
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import Phase

_MIN_STIFFNESS = 0.02  # (∂p/∂ρ)/RT: a flatter isotherm would make a density's deviation diverge
_MAX_DENSITY_SHIFT = 0.05  # relative, from the measured density: further off may lie another root
_NEAR_LN_P = 0.3  # within this, the deviation of a vapour pressure is the usual relative one
_ZERO_DENSITY = 1e-8  # ρ/ρc at which (Z − 1)/ρ is B


class Deviations(NamedTuple):
    """(model − data)/data, and its gradient in the coefficients. NaN where there is no root."""

    deviation: Floats
    gradient: Floats
    rho: Floats  # of the point's state; NaN for a vapour pressure or B
    amplification: Floats  # of an error in pressure, which a flat isotherm magnifies in density


def linearise(equation: TermEquation, fluid: Fluid, data: Observations, last: Floats) -> Deviations:
    """The deviations of placed observations. The search for roots starts at densities `last`."""
    count = len(data)
    found = Deviations(
        np.empty(count), np.empty((count, len(TERMS))), np.empty(count), np.empty(count)
    )
    for quantity in np.unique(data.quantity).tolist():
        rows = np.flatnonzero(data.quantity == quantity)
        for block in blocks(len(rows), 1024 if quantity in SATURATION else 4096):
            at = rows[block]
            if quantity == RHO:
                part = _densities(equation, data.T[at], data.p[at], data.value[at])
            elif quantity in SATURATION:
                part = _saturated(equation, fluid, data[at], data)
            elif quantity == B:
                part = _second_virial(equation, data[at])
            else:
                part = _caloric(equation, fluid, data[at], last[at])
            for whole, values in zip(found, part, strict=True):
                whole[at] = values
    unsolved = ~np.isfinite(found.deviation + found.gradient.sum(axis=1))
    found.deviation[unsolved], found.gradient[unsolved] = np.nan, 0
    found.amplification[unsolved] = 1
    return found


def stiffness_gradient(equation: Equation, T: Floats, rho: Floats) -> Floats:
    """The gradient of (∂p/∂ρ)/RT in the coefficients, at constant density."""
    ones = np.ones_like(T)
    return equation.gradient(T, rho, Residual(ones, ones, 0 * ones, 0 * ones))


def cv_gradient(equation: Equation, T: Floats, rho: Floats) -> Floats:
    """The gradient of cv/R in the coefficients, at constant density."""
    ones = np.ones_like(T)
    return equation.gradient(T, rho, Residual(0 * ones, 0 * ones, 0 * ones, ones))


def virial_gradient(equation: Equation, T: Floats) -> Floats:
    """The gradient of the second virial coefficient B in the coefficients."""
    rho = np.full(len(T), _ZERO_DENSITY * equation.substance.rhoc)
    return np.asarray(equation.Z_gradient(T, rho) / rho[:, None])


def _densities(
    equation: Equation,
    T: Floats,
    p: Floats,
    measured: Floats,
    p_gradient: Floats | None = None,
) -> Deviations:
    """Densities at a pressure, which may itself depend on the coefficients.

    Newton's method goes from the measured density toward the equation's own, since a fit that is
    linearised at the measured one could shrink the noise by bending the isotherms. The last step
    is taken linearly, so no root has to exist.
    """
    isotherms, target, rho = equation.isotherms(T), p / (R * T), measured
    for _ in range(3):
        value, slope = isotherms(rho)
        rho = rho - np.where(slope > _MIN_STIFFNESS, (value - target) / slope, 0)
        rho = np.clip(rho, (1 - _MAX_DENSITY_SHIFT) * measured, (1 + _MAX_DENSITY_SHIFT) * measured)
    value, slope = isotherms(rho)
    slope = np.maximum(slope, _MIN_STIFFNESS)
    gradient = equation.Z_gradient(T, rho) * (-rho / (slope * measured))[:, None]
    if p_gradient is not None:
        gradient += p_gradient / (R * T * slope * measured)[:, None]
    deviation = (rho - (value - target) / slope) / measured - 1
    return Deviations(deviation, gradient, measured, target / (rho * slope))


def _saturated(
    equation: TermEquation, fluid: Fluid, points: Observations, data: Observations
) -> Deviations:
    """Vapour pressures or saturated densities, which are `points` of all the `data`."""
    phases, gradient = saturated_states(equation, fluid, data, points.T)
    p = np.where((fluid.Tc >= points.T) & (phases.p > 0), phases.p, np.nan)
    if points.quantity[0] != P_SAT:
        return _densities(equation, points.T, p, points.value, gradient)
    # Far from the data, ln p is the more nearly linear in the coefficients.
    ratio = p / points.value
    near = abs(np.log(ratio)) < _NEAR_LN_P
    gradient /= np.where(near, points.value, p)[:, None]
    return Deviations(
        np.where(near, ratio - 1, np.log(ratio)), gradient, p * np.nan, np.ones(len(p))
    )


def _second_virial(equation: Equation, points: Observations) -> Deviations:
    terms, ones = virial_gradient(equation, points.T), np.ones(len(points))
    deviation = (terms @ equation.coefficients - points.value) / points.scale
    return Deviations(deviation, terms / points.scale[:, None], ones * np.nan, ones)


def _caloric(equation: Equation, fluid: Fluid, points: Observations, last: Floats) -> Deviations:
    """Sound speeds or heat capacities, at the equation's own density."""
    properties: dict[int, Callable[[StateDerivatives], Floats]] = {
        W: lambda at: at.sound_speed(at.cp, fluid.substance.molar_mass),
        CP: lambda at: at.cp,
        CV: lambda at: at.cv,
    }
    of, rho = properties[points.quantity[0]], _density_near(equation, fluid, points, last)
    state = derivatives_of(equation, fluid.ideal, points.T, rho)
    gradient = sensitivity(equation, fluid.ideal, state, of) / points.value[:, None]
    return Deviations(of(state) / points.value - 1, gradient, rho, np.ones(len(rho)))


def _newton(equation: Equation, T: Floats, p: Floats, rho: Floats) -> Floats:
    """The root on the rising branch that holds `rho`; NaN if there is none."""
    isotherms, target = equation.isotherms(T), p / (R * T)
    for _ in range(12):
        value, slope = isotherms(rho)
        step = np.clip((value - target) / slope, -0.1 * rho, 0.1 * rho)
        rho = np.where(slope > 0, rho - step, np.nan)
        if not (abs(step) >= 1e-9 * rho).any():
            break
    return np.where(abs(step) < 1e-9 * rho, rho, np.nan)


def _density_near(equation: Equation, fluid: Fluid, points: Observations, last: Floats) -> Floats:
    """The root nearest to `last`; where there is none, the root in the point's own phase."""
    rho = _newton(equation, points.T, points.p, last)
    if (lost := np.isnan(rho)).any():
        rhoc, points = fluid.substance.rhoc, points[lost]
        top = 4.5 * rhoc if np.isnan(last).all() else 1.2 * float(np.nanmax(last))
        p = pressure_in_phase(fluid, points.T, points.p, points.phase)
        start = density_in_phase(equation, fluid, points.T, p, (0, top))
        found = np.where(p == points.p, start, _newton(equation, points.T, points.p, start))
        # A liquid's value on the gas's root would pull the fit in a meaningless direction.
        rho[lost] = np.where((points.phase == Phase.LIQUID) & (found < 0.7 * rhoc), np.nan, found)
    return rho
