"""The reference equation on a lattice of states, against which the other models are measured."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.backends.choice import choose_backend
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.fluids.fluid import Fluid
from isenthalp.state.reduced import ISOTHERM_STEP, reduced_temperature, temperature_axis
from isenthalp.state.suitability import check_model

# Pressures crowd on both sides of the boiling curve, or of its continuation above Tc.
_BELOW = np.array([1e-5, 1e-3, 0.03, 0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 0.95, 0.98, 0.997])
_ABOVE = 0.004 * 1.55 ** np.arange(33)  # added, in units of pc or of the curve's own pressure
_WILSON_SLOPE = 5.373  # of ln(p/pc) against 1 − Tc/T, over 1 + ω
_LOWEST_REDUCED_T = 0.2  # no reference equation reaches lower
# CoolProp's time grows with the square of the number of components. For natural gases it mixes
# by GERG-2008's rules, so that GERG-2008 itself gives nearly the same numbers, and far sooner.
_FEW_COMPONENTS = 3


class Isotherm(NamedTuple):
    """The reference equation at rising pressures. SI and molar."""

    T: Floats
    p: Floats
    rho: Floats
    cp: Floats
    mu: Floats


class ReferenceGrid:
    """Isotherms of a fluid's reference equation, each computed when it is first asked for.

    Isotherm `i` lies at `i * ISOTHERM_STEP` on the temperature axis. All models share them.
    """

    def __init__(self, fluid: Fluid, eos: str) -> None:
        self._fluid, self.eos = fluid, eos
        self._backend, p_max = choose_backend(fluid, MODELS[eos], None)
        self.p_max = MODELS[eos].range.extended_p_max or p_max
        Tc, coldest = fluid.substance.Tc, float(fluid.lowest_temperature(np.array(1e5)))
        self._span = np.array([max(coldest, _LOWEST_REDUCED_T * Tc), fluid.ideal.trusted[1]])
        ends = temperature_axis(self._span / Tc) / ISOTHERM_STEP
        self.rows = range(int(np.floor(ends[0])), int(np.ceil(ends[1])) + 1)
        self._isotherms: dict[int, Isotherm] = {}

    def isotherms(self, rows: list[int]) -> list[Isotherm]:
        if missing := [row for row in rows if row not in self._isotherms]:
            self._isotherms |= zip(missing, self._compute(missing), strict=True)
        return [self._isotherms[row] for row in rows]

    def _boiling_pressure(self, T: Floats) -> Floats:
        """The vapour pressure, continued straight above Tc. A mixture's is a rough estimate."""
        substance, saturation = self._fluid.substance, self._fluid.saturation
        T_r, slope = T / substance.Tc, _WILSON_SLOPE * (1 + substance.omega)
        cold = np.minimum(T_r, 1)
        level = saturation.curves[0](np.sqrt(1 - cold)) if saturation else slope * (cold - 1)
        return np.asarray(substance.pc * (np.exp(level / cold) + slope * (T_r - cold)))

    def _compute(self, rows: list[int]) -> list[Isotherm]:
        substance = self._fluid.substance
        temperatures = substance.Tc * reduced_temperature(np.array(rows) * ISOTHERM_STEP)
        temperatures = np.maximum(temperatures, self._span[0] * (1 + 1e-6))
        ladders = []
        for boiling in np.minimum(self._boiling_pressure(temperatures), self.p_max):
            ladder = np.append(boiling * _BELOW, boiling + max(boiling, substance.pc) * _ABOVE)
            ladders.append(np.append(ladder[ladder < self.p_max], self.p_max))
        row = np.repeat(np.arange(len(rows)), [len(ladder) for ladder in ladders])
        T, p = temperatures[row], np.concatenate(ladders)
        # A little way into the solid is of use for interpolation. Far into it, the equation fails.
        near = ~self._fluid.is_solid(1.1 * T, p)
        row, T, p = row[near], T[near], p[near]
        with np.errstate(all="ignore"):
            state = self._backend.derivatives(T, self._backend.density(T, p))
            mu = state.mu_times_cp / state.cp
            stable: Mask = (state.stiffness > 0) & (state.cv > 0) & np.isfinite(mu)
        columns = np.array([T, p, state.rho, state.cp, mu])
        return [Isotherm(*columns[:, stable & (row == i)]) for i in range(len(rows))]


@lru_cache(maxsize=64)
def reference_grid(fluid: Fluid) -> ReferenceGrid | None:
    """The fluid's grid, or None if no reference equation describes it."""
    if not fluid.has_reference:
        return None
    names = ["reference", "gerg2008"]
    if len(fluid.substance.components) > _FEW_COMPONENTS:
        names.reverse()
    for name in names:
        try:
            check_model(MODELS[name], fluid.substance, fluid.has_reference)
            return ReferenceGrid(fluid, name)
        except InputError:  # it lacks a component, or a pair of them
            continue
    return None
