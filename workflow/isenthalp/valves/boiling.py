"""Where a pure fluid boils by a model, or a blend that is treated as one fluid."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.autodiff.equation import Equation
from isenthalp.backends.roots import density_in_phase
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.bracket import bracketed_root
from isenthalp.state.properties import FluidModel

CLEAR = 1e-7  # of T: far enough from the boiling curve for the root to be on that side
_TABLE_NODES = 4000  # enough to interpolate T to 1e-8
_OWN_SPAN = (0.15, 1.2)  # of Tc: where the boiling curve of any model lies
_TOLERANCE = 1e-10  # relative, of a model's own boiling temperature or pressure
_JUMP = 1.01  # the least ratio of densities that is boiling, rather than a steep isobar


class Boiling(NamedTuple):
    """The saturated liquid and vapour at a pressure, as the first and second row."""

    T: Floats
    h: Floats

    def temperature(self, quality: Floats) -> Floats:
        """A blend warms as it boils. As in CoolProp, that is taken as linear in the quality."""
        return np.asarray(self.T[0] + quality * (self.T[1] - self.T[0]))


def is_blend(fluid: Fluid) -> bool:
    return bool(fluid.saturation and fluid.saturation.bubble)


@lru_cache(maxsize=64)
def _real_lines(fluid: Fluid) -> tuple[Floats, list[Floats]]:
    """−1/T, and ln p of the bubble line and the dew line there. All three rise."""
    assert fluid.saturation
    x, curves = np.linspace(fluid.saturation.x_max, 0, _TABLE_NODES), fluid.saturation.curves
    T_r, log_pc = 1 - x**2, np.log(fluid.substance.pc)
    lines = [np.maximum.accumulate(log_pc + curve(x) / T_r) for curve in (curves[-1], curves[0])]
    return -1 / (T_r * fluid.Tc), lines


def real_boiling_temperatures(fluid: Fluid, p: Floats) -> Floats:
    """The real fluid's bubble and dew temperatures, as two rows; NaN where it does not boil."""
    if fluid.saturation is None:
        return np.full((2, len(p)), np.nan)
    inverse, lines = _real_lines(fluid)
    return -1 / np.array([np.interp(np.log(p), line, inverse, np.nan, np.nan) for line in lines])


def _bisect(is_below: Callable[[Floats, Ints], Mask], low: Floats, high: Floats) -> Floats:
    """Where `is_below(x, rows)` turns false, between positive limits."""

    def side(ln_x: Floats, rows: Ints) -> tuple[Floats, float]:
        return np.where(is_below(np.exp(ln_x), rows), -1.0, 1.0), np.nan

    low, high = np.log(low), np.log(high)
    return np.exp(bracketed_root(side, (low + high) / 2, low, high, _TOLERANCE)[0])


def _unfitted_equation(model: FluidModel) -> Equation | None:
    return None if model.fit else model.backend.equation


def _has_own_curve(model: FluidModel) -> bool:
    """Whether the model boils where its own Gibbs energies say, and not with the real fluid."""
    return bool(_unfitted_equation(model)) and not is_blend(model.fluid)


def _is_dense(model: FluidModel, T: Floats, p: Floats) -> Mask:
    return np.asarray(~(model.backend.density(T, p) < model.backend.critical_density))


def boiling_at(model: FluidModel, p: Floats) -> Boiling:
    """NaN where the model does not boil."""
    fluid, backend = model.fluid, model.backend
    if saturated := backend.saturated(p):
        T, rho = np.reshape(saturated, (2, 2, len(p))).swapaxes(0, 1)
        line = T
    else:
        if _has_own_curve(model):
            low, high = (np.full_like(p, fluid.Tc * end) for end in _OWN_SPAN)
            T = np.tile(_bisect(lambda T, at: _is_dense(model, T, p[at]), low, high), (2, 1))
        else:
            T = real_boiling_temperatures(fluid, p)
        line, T = T, T * np.array([[1 - CLEAR], [1 + CLEAR]])
        rho, rows = np.full_like(T, np.nan), np.flatnonzero(np.isfinite(T[0] + T[1]))
        for side in (0, 1):
            if is_blend(fluid) and (equation := _unfitted_equation(model)):
                rho[side, rows] = density_in_phase(equation, fluid, T[side, rows], p[rows])
            else:
                rho[side, rows] = backend.density(T[side, rows], p[rows])
    h = backend.enthalpy(T.ravel(), rho.ravel()).reshape(T.shape)
    return Boiling(*np.where(rho[0] > _JUMP * rho[1], [line, h], np.nan))


def boiling_pressure(model: FluidModel, T: Floats, quality: Floats) -> Floats:
    """The pressure at which the model has that quality at T; NaN where it does not boil."""
    fluid = model.fluid
    if fluid.saturation is None:
        return T * np.nan
    if _has_own_curve(model):
        low, high = np.full_like(T, 1e-6), np.full_like(T, 2 * fluid.substance.pc)
        return _bisect(lambda p, at: ~_is_dense(model, T[at], p), low, high)
    inverse, lines = _real_lines(fluid)
    bubble, dew = (np.exp(np.interp(-1 / T, inverse, line, np.nan, np.nan)) for line in lines)
    if not is_blend(fluid):
        return np.asarray(dew)

    def is_below(p: Floats, at: Ints) -> Mask:
        liquid, vapour = real_boiling_temperatures(fluid, p)
        return np.asarray(liquid + quality[at] * (vapour - liquid) < T[at])

    return _bisect(is_below, dew, bubble)
