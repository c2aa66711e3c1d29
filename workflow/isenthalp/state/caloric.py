"""A model's enthalpy and entropy, moved to a zero that a table can state."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.backends.choice import choose_backend
from isenthalp.backends.derivatives import Backend
from isenthalp.eos.fitted import Fit
from isenthalp.eos.model import Model
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import R
from isenthalp.errors import InputError
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid

T_ZERO = 298.15  # K
_IDEAL_GAS = f"h and s are zero for the ideal gas at {T_ZERO} K and {ATMOSPHERE:.0f} Pa"
_THIN = 1e-9  # of an atmosphere: any fluid is an ideal gas at this pressure
_GAS_DATA = 0.5  # of the critical density: a fit whose data go lower reaches the ideal gas


class Zero(NamedTuple):
    """What is subtracted from a model's own h and s, and a sentence that says so."""

    h: float
    s: float
    statement: str


def _ideal_gas_zero(backend: Backend) -> Zero:
    T, rho = np.array([T_ZERO]), np.array([_THIN * ATMOSPHERE / (R * T_ZERO)])
    gas_constant = backend.derivatives(T, rho).gas_constant
    h, s = backend.enthalpy_entropy(T, rho * (R / gas_constant))
    return Zero(float(h[0]), float(s[0] + gas_constant * np.log(_THIN)), _IDEAL_GAS)


def anchored_zero(fluid: Fluid, T: float, p: float, h: float, s: float) -> Zero:
    """The zero for a model that does not reach the ideal gas, and has this h and s at (T, p).

    If the fluid has a reference equation, the model takes its h and s there, and so its zero.
    """
    state = f"{T:.6g} K and {p:.0f} Pa"
    if fluid.has_reference:
        with suppress(InputError):  # a mixture that CoolProp lacks
            reference, at = choose_backend(fluid, MODELS["reference"], None)[0], np.array([T])
            true = reference.enthalpy_entropy(at, reference.density(at, np.array([p])))
            zero = _ideal_gas_zero(reference)
            h_true, s_true = float(true[0][0]) - zero.h, float(true[1][0]) - zero.s
            if np.isfinite(h_true + s_true):
                through = f"{_IDEAL_GAS}, through the reference equation's values at {state}"
                return Zero(h - h_true, s - s_true, through)
    return Zero(h, s, f"h and s are zero at {state}")


class Caloric:
    """Gives h in J/mol and s in J/(mol K), such that dh = T·ds + v·dp and (∂h/∂T)_p = cp."""

    def __init__(self, fluid: Fluid, model: Model, fit: Fit | None, backend: Backend) -> None:
        self._fluid, self._model, self._fit, self._backend = fluid, model, fit, backend

    @cached_property
    def _temperatures(self) -> Floats:
        """Across the fit's data, the nearest to the middle first."""
        assert self._fit
        T = np.exp(np.linspace(*self._fit.region.box.x, 41))
        return T[np.argsort(abs(np.arange(41) - 20), kind="stable")]

    @cached_property
    def _has_gas_data(self) -> bool:
        fit, rhoc = self._fit, self._fluid.substance.rhoc
        return not fit or (
            self._model.reaches_ideal_gas
            and fit.cp_known_in_gas
            and fit.region.box.y[0] < _GAS_DATA * rhoc
        )

    @cached_property
    def _liquid_is_tied(self) -> bool:
        """Whether data fix the heat of vaporization: round the critical point, or by boiling."""
        if not self._fit or self._fit.boiling:
            return True
        T = self._temperatures
        return bool(self._fit.covers(T, np.full_like(T, self._fluid.substance.rhoc)).any())

    @cached_property
    def zero(self) -> Zero | None:
        """None if the model has no enthalpy."""
        if self._model.reaches_ideal_gas and (self._has_gas_data or self._liquid_is_tied):
            return _ideal_gas_zero(self._backend)
        if not self._fit or not self._fit.cp_known_in_liquid:
            return None
        # The standard state if the data cover it; else their middle, at the lowest pressure.
        pressures = np.geomspace(ATMOSPHERE, max(self._fit.p_max, ATMOSPHERE), 20).round()
        pressures[1:] = [float(f"{p:.2g}") for p in pressures[1:]]
        T, p = (
            axis.ravel()
            for axis in np.meshgrid(np.append(T_ZERO, self._temperatures.round(1)), pressures)
        )
        with np.errstate(all="ignore"):
            rho = self._backend.density(T, p)
            h, s = self._backend.enthalpy_entropy(T, rho)
            usable = np.isfinite(h + s) & (rho > self._fluid.substance.rhoc)
            usable &= self._fit.covers(T, rho)
        if not usable.any():
            return None
        i = usable.argmax()
        return anchored_zero(self._fluid, T[i], p[i], h[i], s[i])

    def on_stated_zero(
        self, rho: Floats, h: Floats, s: Floats, own_cp: Mask
    ) -> tuple[Floats, Floats]:
        """h and s on the stated zero. NaN where cp is not the model's own, or the zero fails."""
        if self.zero is None:
            return np.full_like(h, np.nan), np.full_like(s, np.nan)
        h, s = h - self.zero.h, s - self.zero.s
        if self._fit and not self._liquid_is_tied:  # then the zero holds on one side only
            dense = rho > self._fluid.substance.rhoc
            own_cp = own_cp & (~dense if self._has_gas_data else dense)
        if not own_cp.all():
            h, s = np.where(own_cp, h, np.nan), np.where(own_cp, s, np.nan)
        return h, s
