"""A stream that a model treats as one fluid: a pure fluid, a blend, or a fitted mixture.

The last cannot split into phases of different composition. Where it would, it gets no number.
"""

from dataclasses import dataclass

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.labels import NO_PHASE, Phase, Reason, Status, status_of
from isenthalp.state.properties import FluidModel, States
from isenthalp.valves.boiling import (
    boiling_at,
    boiling_pressure,
    is_blend,
    real_boiling_temperatures,
)
from isenthalp.valves.ph_flash import (
    Condition,
    caloric_of,
    phase_at_quality,
    search_temperature,
)

_BRACKET = 1e-9  # relative, of T
_SATURATION_ERROR = 0.01  # of T: a model that boils further from the real fluid is a mismatch
# A model's own boiling point may lie a little outside a blend's true range. This much of the heat
# of vaporization is then put down to that.
_QUALITY_SLACK = 0.02


@dataclass(frozen=True)
class OneFluidStream:
    model: FluidModel

    def take(self, rows: Ints) -> "OneFluidStream":
        return self

    def _states(self, T: Floats, p: Floats) -> States:
        """States whose enthalpy is wanted: none is `ok` where a fit's data do not fix it."""
        model = self.model
        # The error of a fit with few terms grows fast toward the edge of its data, where an average
        # along the expansion misses it. So there each end must be certain enough by itself.
        has_model_error = bool(model.fit and model.fit.discrepancy is not None)
        states = model.evaluate(T, p, uncertainty=has_model_error)
        if model.fit:
            liquid = states.phase == Phase.LIQUID
            unfixed = model.heat_capacity.needs_external_cp(T, states.rho, liquid)
            states.reason = np.maximum(states.reason, unfixed * np.int8(Reason.UNCERTAIN_CP))
        return states

    def _one_phase(self, T: Floats, p: Floats) -> Condition:
        states = self._states(T, p)
        return Condition.of_states(T, p, self.model.backend.enthalpy(T, states.rho), states)

    def _wet(self, T: Floats, p: Floats, h: Floats, quality: Floats) -> Condition:
        """Boiling states, each as good as the liquid and the vapour beside it."""
        fluid, found = self.model.fluid, Condition.unsolved(T, p, Reason.DOES_NOT_BOIL)
        rows = np.flatnonzero(np.isfinite(T + p + h))
        T, p, h, quality = T[rows], p[rows], h[rows], quality[rows]
        real, floor = real_boiling_temperatures(fluid, p), fluid.lowest_temperature(p)
        ends = real if is_blend(fluid) else (T, T)
        colder = np.maximum(ends[0] * (1 - _SATURATION_ERROR), floor)
        warmer = np.maximum(ends[1] * (1 + _SATURATION_ERROR), floor)
        reason = np.maximum(self._states(colder, p).reason, self._states(warmer, p).reason)
        reason[status_of(reason) > Status.PHASE_MISMATCH] = Reason.BEYOND_MODEL_RANGE
        if self.model.fit:  # only vapour pressures tell a fit the heat of vaporization
            untied = ~self.model.fit.ties_phases(T)
            reason = np.maximum(reason, untied * np.int8(Reason.BEYOND_DATA))
        if not is_blend(fluid):
            reason[(reason == Reason.NONE) & (p > fluid.substance.pc)] = Reason.WRONG_PHASE
        reason[floor * (1 - 1e-6) > T] = Reason.SOLID
        phase = np.where(reason == Reason.SOLID, NO_PHASE, phase_at_quality(quality))
        found.put(rows, Condition(T, p, h, quality, phase, reason, found.solid[rows]))
        return found

    def at_temperature(self, T: Floats, p: Floats) -> Condition:
        found = self._one_phase(T, p)
        rows = np.flatnonzero(found.reason == Reason.TWO_PHASE)
        if len(rows) and is_blend(self.model.fluid):  # its temperature tells how far it has boiled
            bubble, dew = real_boiling_temperatures(self.model.fluid, p[rows])
            quality = np.clip((T[rows] - bubble) / (dew - bubble), 0, 1)
            rows, quality = rows[np.isfinite(quality)], quality[np.isfinite(quality)]
            found.put(rows, self.at_quality(T[rows], p[rows], quality))
        return found

    def at_quality(self, T: Floats, p: Floats, quality: Floats) -> Condition:
        if self.model.fluid.saturation is None:
            return Condition.unsolved(T, p, Reason.PHASE_NOT_COVERED)
        p, rows = p.copy(), np.flatnonzero(np.isnan(p))
        if len(rows):
            p[rows] = boiling_pressure(self.model, T[rows], quality[rows])
        boiling = boiling_at(self.model, p)
        h = boiling.h[0] + quality * (boiling.h[1] - boiling.h[0])
        found = self._wet(np.where(np.isnan(T), boiling.temperature(quality), T), p, h, quality)
        found.p[rows[np.isnan(h[rows])]] = np.nan
        if self.model.fit:  # the real fluid boils there, but the fit lacks one of its phases
            boils = np.isfinite(real_boiling_temperatures(self.model.fluid, p)[0])
            found.reason[boils & np.isnan(h)] = Reason.PHASE_NOT_COVERED
        return found

    def at_enthalpy(self, h: Floats, p: Floats, guess: Floats) -> Condition:
        fluid, found = self.model.fluid, Condition.unsolved(h * np.nan, p)
        floor = fluid.lowest_temperature(p)
        T, settled = search_temperature(caloric_of(self.model, p), h, guess, floor, _BRACKET)
        rows = np.flatnonzero(np.isfinite(T))
        found.put(
            rows, Condition.of_states(T[rows], p[rows], h[rows], self._states(T[rows], p[rows]))
        )
        stuck = np.isfinite(T) & ~settled
        frozen = stuck & (floor * (1 + _BRACKET) > T)
        wet = (stuck & ~frozen) | (found.reason == Reason.TWO_PHASE)
        found.reason[frozen], found.phase[frozen] = Reason.SOLID, NO_PHASE
        if fluid.saturation is None:
            found.reason[wet], found.phase[wet] = Reason.TWO_PHASE, Phase.TWO_PHASE
        elif wet.any():
            rows = np.flatnonzero(wet)
            boiling = boiling_at(self.model, p[rows])
            quality = (h[rows] - boiling.h[0]) / (boiling.h[1] - boiling.h[0])
            boils = abs(quality - 0.5) < 0.5 + _QUALITY_SLACK
            quality = np.clip(quality, 0, 1)
            at, T_wet = rows[boils], boiling.temperature(quality)[boils]
            found.put(at, self._wet(T_wet, p[at], h[at], quality[boils]))
            # What is left is a gap in a fit's range, or a state on the real fluid's boiling curve.
            gaps = rows[~boils & stuck[rows]]
            found.reason[gaps] = Reason.NO_DATA if self.model.fit else Reason.NO_SOLUTION
        return found

    def boiling_margin(self, T: Floats, p: Floats) -> Floats:
        margin, cold = np.full(len(T), np.nan), np.flatnonzero(self.model.fluid.Tc + 1 > T)
        lines = real_boiling_temperatures(self.model.fluid, p[cold])
        margin[cold] = abs(lines - T[cold]).min(axis=0)
        return margin
