"""A pure fluid's vapour pressure: from its measurements, or from a fitted equation.

Throughout, x = √(1 − T/Tc) and y = (T/Tc)·ln(p_sat/pc), as in `Saturation`.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos.fitted import Fit
from isenthalp.errors import InputError
from isenthalp.fluids.estimated import ambrose_walton
from isenthalp.fluids.fluid import ESTIMATE_ERROR, Fluid, Saturation
from isenthalp.numerics.robust import MAD_TO_SIGMA

if TYPE_CHECKING:
    from isenthalp.numerics.regression import Posterior

# Measurements correct Ambrose and Walton's y by Wagner's terms, and by a constant for an error
# of pc or Tc. The widths of their prior allow about three times the error of that estimate.
_POWERS = np.array([0, 2, 3, 5, 10])
_WIDTHS = np.array([0.02, 0.1, 0.15, 0.2, 0.5])
_MIN_SCATTER = 2e-3  # of y: laboratories differ by about this
_OMEGAS = np.linspace(-0.45, 2.0, 246)  # from helium to the heaviest esters
_X_MAX, _NODES = 0.95, 200


def vapour_pressure(fluid: Fluid, T: Floats) -> Floats:
    """The pressure in Pa that divides the fluid's liquid from its gas; pc from Tc on."""
    return fluid.vapour_pressure(np.minimum(T, fluid.Tc))


def _smooth(Tc: float, pc: float, T: Floats, p_sat: Floats) -> tuple[float, "Posterior", float]:
    """The ω of the nearest estimate, the posterior of its correction, and the scatter of y."""
    from isenthalp.numerics.regression import compress, posterior  # SciPy would slow `jt`

    on = (Tc >= T) & (p_sat > 0)
    if not on.any():
        raise InputError(
            f"every vapour pressure lies above the critical temperature, {Tc:g} K. Check Tc, and "
            "the unit of T."
        )
    t = T[on] / Tc
    x, y = np.sqrt(1 - t), t * np.log(p_sat[on] / pc)
    omega = float(min(_OMEGAS, key=lambda omega: abs(y - ambrose_walton(x, omega)).sum()))
    design, excess = x[:, None] ** _POWERS, y - ambrose_walton(x, omega)
    residual = excess
    for _ in range(5):  # reweighted, so that a misprint does not bend the curve
        scatter = max(MAD_TO_SIGMA * float(np.median(abs(residual))), _MIN_SCATTER)
        sigma = scatter * np.maximum(abs(residual) / (3 * scatter), 1) ** 2
        solved = posterior(compress(design, excess, sigma), _WIDTHS)
        residual = excess - design @ solved.mean
    return omega, solved, scatter


def acentric_factor(Tc: float, pc: float, T: Floats, p_sat: Floats) -> float:
    """Pitzer's ω = −1 − log10(p_sat/pc) at 0.7 Tc, from vapour pressures at any temperatures."""
    omega, correction, _ = _smooth(Tc, pc, T, p_sat)
    x = np.sqrt([0.3])
    y = ambrose_walton(x, omega)[0] + x**_POWERS @ correction.mean
    return float(-1 - y / 0.7 / np.log(10))


def with_vapour_pressures(fluid: Fluid, T: Floats, p_sat: Floats) -> Fluid:
    """The fluid, with a smooth curve through these measurements as its phase boundary."""
    omega, correction, scatter = _smooth(fluid.Tc, fluid.substance.pc, T, p_sat)
    x = np.linspace(0, _X_MAX, _NODES)
    terms = x[:, None] ** _POWERS
    shift = terms @ correction.mean
    u = np.hypot(np.linalg.norm(terms @ correction.covariance_factor, axis=1), scatter)
    error = np.minimum(2 * u, max(ESTIMATE_ERROR, 2 * scatter) + abs(shift))
    y = ambrose_walton(x, omega) + shift
    saturation = Saturation(_X_MAX, y.tolist(), estimated=True, error=error.tolist())
    return replace(fluid, saturation=saturation)


def with_boiling_curve(fluid: Fluid, fit: Fit | None) -> Fluid:
    """The fluid, with the fit's own boiling curve as its phase boundary, if the fit has one.

    Beyond that curve's ends, the fluid's earlier boundary goes on, shifted to meet it.
    """
    earlier = fluid.saturation
    if not (fit and fit.boiling and earlier):
        return fluid
    curve, x = fit.boiling, np.linspace(0, earlier.x_max, _NODES)
    T = fluid.Tc * (1 - x**2)
    nearest = T.clip(curve.T_K[-1], curve.T_K[0])
    shift = nearest / fluid.Tc * np.log(curve.pressure(nearest) / vapour_pressure(fluid, nearest))
    beyond = abs(shift) + (earlier.error_at(x) if earlier.estimated else 0)
    own = 2 * curve.relative_u(T) * T / fluid.Tc
    error = np.where(curve.covers(T), own, np.maximum(own, beyond))
    y = earlier.curves[-1](x) + shift
    saturation = Saturation(earlier.x_max, y.tolist(), estimated=True, error=error.tolist())
    return replace(fluid, saturation=saturation)
