"""Integrate upward in T from the lowest isotherm. This is for gases.

With ρ per mole and M the molar mass, along each of five isobars:

    cp = Tα² / [(∂ρ/∂p)_T − 1/(M·w²)]    (∂ρ/∂T)_p = −αρ    (∂α/∂T)_p = −α² − (ρ/T)(∂cp/∂p)_T

The pressure derivatives come from polynomials of p and cp in ρ. Polynomials in p err forty times
as much, and more isobars make the errors that enter at the low-pressure edge grow faster.

Source: Bijedić and Neimarlija, Joule-Thomson coefficient of argon from speed of sound.
"""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, RHO
from isenthalp.sound.marching import Fields, march
from isenthalp.sound.smoothed import Smoothed
from isenthalp.sound.start import Start

_ISOBARS = 5  # as in the paper
_STEPS = 60  # even in ln T
_OUTPUT_ISOBARS = 41  # close enough for a cubic spline between them
_NEWTON_STEPS = 5  # for the density on each of those, from an interpolated start


class _Lagrange:
    """The polynomial through values at nodes, along the last axis."""

    def __init__(self, nodes: Floats) -> None:
        self._nodes = nodes
        self._gaps = nodes[..., :, None] - nodes[..., None, :] + np.eye(_ISOBARS)
        self._weights = 1 / self._gaps.prod(axis=-1)

    def slopes(self, values: Floats) -> Floats:
        """The polynomial's derivative at each node."""
        rises = (values[..., None, :] - values[..., :, None]) / self._gaps
        return np.asarray((rises * self._weights[..., None, :]).sum(axis=-1) / self._weights)

    def __call__(self, values: Floats, x: Floats) -> Floats:
        gaps = x[..., :, None] - self._nodes[..., None, :]
        terms = self._weights[..., None, :] / np.where(gaps == 0, 1e-30, gaps)
        return np.asarray((terms * values[..., None, :]).sum(axis=-1) / terms.sum(axis=-1))


def integrate_isotherms(speeds: Smoothed, start: Start) -> Fields:
    """ρ, cp and α on a grid, from the starting isotherm to the warmest sound speeds."""
    T_start, p = start.line.states(np.linspace(0, 1, _ISOBARS))
    molar_mass = start.fluid.substance.molar_mass

    def T_alpha2_over_cp(T: float, curve: _Lagrange) -> Floats:
        """(∂ρ/∂p)_T − (∂ρ/∂p)_s, which equals Tα²/cp."""
        return 1 / curve.slopes(p) - 1 / (molar_mass * speeds.draws(np.full_like(p, T), p) ** 2)

    def slope(T: float, state: Floats) -> Floats:
        (rho, alpha), curve = state, _Lagrange(state[0])
        cp = T * alpha**2 / T_alpha2_over_cp(T, curve)
        return np.array([-alpha * rho, -(alpha**2) - rho / T * curve.slopes(cp) / curve.slopes(p)])

    rho, cp = (start.draws(quantity, T_start, p) for quantity in (RHO, CP))
    alpha = np.sqrt(cp * T_alpha2_over_cp(start.line.at, _Lagrange(rho)) / start.line.at)
    T = np.geomspace(start.line.at, max(speeds.data.T.max(), start.line.at + 0.1), _STEPS + 1)
    rho, alpha = np.moveaxis(march(slope, np.array([rho, alpha]), T), 0, 2)
    cp = np.stack(
        [T_alpha2_over_cp(k, _Lagrange(rho[:, i])) for i, k in enumerate(T.tolist())], axis=1
    )
    cp = T[:, None] * alpha**2 / cp

    # Between the isobars, the same polynomials in ρ carry p, cp and (∂p/∂T)_ρ.
    curve, p_out = _Lagrange(rho), np.linspace(p[0], p[-1], _OUTPUT_ISOBARS)
    dp_drho = curve.slopes(p)
    rho_out = _Lagrange(p)(rho, p_out)
    for _ in range(_NEWTON_STEPS):
        rho_out = rho_out - (curve(p, rho_out) - p_out) / curve(dp_drho, rho_out)
    expansion = curve(alpha * rho * dp_drho, rho_out) / (rho_out * curve(dp_drho, rho_out))
    return Fields(T, p_out, rho_out, curve(cp, rho_out), expansion)
