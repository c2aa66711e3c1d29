"""A stream of a mixture whose model has phase equilibria of its own."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from isenthalp.arrays import Floats, Ints, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.backends.derivatives import StateDerivatives
from isenthalp.backends.mixture import MixtureBackend, own_ideal_gases
from isenthalp.eos.refitted import BinaryFit
from isenthalp.eos.substance import Substance
from isenthalp.equilibrium.density import stable_density
from isenthalp.equilibrium.flash import flash_ph, flash_pT
from isenthalp.equilibrium.newton import LOG_P, LOG_T
from isenthalp.equilibrium.phases import MIXTURE_BLOCK, Equilibrium, columns
from isenthalp.equilibrium.saturation import flash_quality
from isenthalp.equilibrium.stability import LIQUID, SPLIT, phases_at
from isenthalp.fluids.fluid import IdealGas
from isenthalp.labels import NO_PHASE, Phase, Reason
from isenthalp.state.phase import compare_with_real, freezing_reason, model_for_freezing
from isenthalp.state.properties import FluidModel
from isenthalp.valves.ph_flash import (
    Caloric,
    Condition,
    caloric_of,
    phase_at_quality,
    search_temperature,
)

NEAR_BOILING_K = 0.5
_BRACKET = 3e-3  # relative, of T: the search as one phase gives only a first guess of a wet state
_FLOOR = 0.5  # of the mean triple point. Mixtures stay fluid well below that mean.


@lru_cache(maxsize=16)
def _component_ideal_gases(mixture: Mixture) -> list[IdealGas]:
    if mixture.ideal_cp:
        return own_ideal_gases(mixture, np.eye(len(mixture.Tc)), float(np.median(mixture.Tc)))
    from isenthalp.fluids.library import library_fluid  # CoolProp takes seconds to load

    return [library_fluid(Substance((component,))).ideal for component in mixture.components]


@dataclass(frozen=True)
class MixtureStream:
    model: FluidModel
    mixture: Mixture
    z: Floats  # one column for the fluid's own composition, or else one a case
    has_analyses: bool = False  # whether `z` is given by case

    def take(self, rows: Ints) -> "MixtureStream":
        return replace(self, z=self.z[:, rows]) if self.has_analyses else self

    @property
    def _single_phase_model(self) -> Mixture:
        """The mixture that gives the properties of one phase."""
        backend = self.model.backend
        return backend.mixture if isinstance(backend, MixtureBackend) else self.mixture

    def _ideal(self, T: Floats) -> tuple[Floats, Floats]:
        """The enthalpy and cp of the ideal gas."""
        if self.has_analyses:
            each = [(gas.enthalpy(T), gas.cp(T)) for gas in _component_ideal_gases(self.mixture)]
            h, cp = (np.array(each) * self.z[:, None]).sum(axis=0)
            return h, cp
        backend = self.model.backend
        gas = backend.ideal if isinstance(backend, MixtureBackend) else self.model.fluid.ideal
        return gas.enthalpy(T), gas.cp(T)

    def _caloric(self, p: Floats) -> Caloric:
        if not self.has_analyses:
            return caloric_of(self.model, p)

        def caloric(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
            (h, cp), R = self.take(rows)._ideal(T), self.mixture.gas_constant
            for at in blocks(len(T), MIXTURE_BLOCK):
                isotherms = self._single_phase_model.isotherms(T[at], self.z[:, rows[at]])
                rho = stable_density(isotherms, T[at], p[rows[at]] / (R * T[at]))
                (Z, Z_rho, Z_T, cv), (_, u, _) = isotherms.with_caloric(rho)
                h[at] += R * T[at] * (u + Z - 1)
                cp[at] = StateDerivatives(T[at], rho, Z, Z_rho, Z_T, cp[at] + R * (cv - 1), R).cp
            return h, cp

        return caloric

    def _solid_reason(self, state: Equilibrium) -> Ints:
        judge, T, p = model_for_freezing(self.mixture), state.T, state.p

        def log_fugacities(rows: Ints) -> Floats:
            if judge is self.mixture:
                return state.log_fugacities[:, rows]
            return flash_pT(judge, T[rows], p[rows], columns(self.z, rows)).log_fugacities

        return freezing_reason(judge, T, p, self.z, log_fugacities)

    def _describe(self, state: Equilibrium, compare: bool = True) -> Condition:
        """The condition of stable phases, with what speaks against each case."""
        T, p, mixture, split = state.T, state.p, self.mixture, state.count > 1
        fraction = state.vapour_fraction(mixture)
        liquid = ~split & (fraction == 0)
        densest = np.where(state.present, state.rho, 0).max(axis=0)
        reason = self.model.range_reason(T, p, densest, fraction < 1)
        if self.has_analyses and isinstance(self.model.fit, BinaryFit):
            beyond = self.model.fit.is_beyond(mixture.components, self.z.T)
            reason = np.maximum(reason, beyond * np.int8(Reason.COMPOSITION_BEYOND_DATA))
        if compare:
            real = compare_with_real(mixture, T, p, self.z, liquid, split)
            wrong = (real.liquid != liquid) & (p < self.model.fluid.substance.pc)
            reason = np.maximum(reason, real.doubtful * np.int8(Reason.NEAR_PHASE_BOUNDARY))
            reason = np.maximum(reason, wrong * np.int8(Reason.WRONG_PHASE))
        solid = self._solid_reason(state)
        reason = np.where(state.count > 0, np.maximum(reason, solid), np.int8(Reason.NO_SOLUTION))
        reason[solid == Reason.SOLID] = Reason.SOLID
        above_pc = p >= (self.z * mixture.pc).sum(axis=0)
        supercritical = above_pc & (mixture.critical_temperature(self.z) <= T)
        phase = np.select(
            [reason >= Reason.SOLID, split, liquid, supercritical],
            [NO_PHASE, Phase.TWO_PHASE, Phase.LIQUID, Phase.SUPERCRITICAL],
            Phase.GAS,
        )
        h = self._ideal(np.nan_to_num(T, nan=1))[0] + state.residual_enthalpy
        if self._single_phase_model is not mixture:
            rows = np.flatnonzero(state.count == 1)
            h[rows] = self._caloric(p)(T[rows], rows)[0]
        return Condition(T, p, h, fraction, phase.astype(np.int8), reason)

    def _as_one_phase(self, T: Floats, p: Floats) -> Condition:
        """The condition of the states that do not split; the others are only marked."""
        if self.has_analyses:
            found = Condition.unsolved(T, p, Reason.TWO_PHASE)
            whole = np.flatnonzero(phases_at(self.mixture, T, p, self.z) != SPLIT)
            for rows in (whole[block] for block in blocks(len(whole))):
                state = Equilibrium.undivided(self.mixture, T[rows], p[rows], self.z[:, rows])
                found.put(rows, self.take(rows)._describe(state))
            return found
        states = self.model.evaluate(T, p, uncertainty=False)
        return Condition.of_states(T, p, self.model.backend.enthalpy(T, states.rho), states)

    def at_temperature(self, T: Floats, p: Floats) -> Condition:
        found = self._as_one_phase(T, p)
        left = np.flatnonzero(found.reason >= Reason.TWO_PHASE)
        for block in blocks(len(left)):
            rows = left[block]
            part = self.take(rows)
            found.put(rows, part._describe(flash_pT(self.mixture, T[rows], p[rows], part.z)))
        return found

    def at_quality(self, T: Floats, p: Floats, quality: Floats) -> Condition:
        found = Condition.unsolved(T, p, Reason.DOES_NOT_BOIL)
        for unknown, known, missing in ((LOG_T, p, T), (LOG_P, T, p)):
            rows = np.flatnonzero(np.isnan(missing))
            z = columns(self.z, rows)
            state = flash_quality(self.mixture, known[rows], quality[rows], z, unknown)
            rows, state = rows[state.count > 0], state[state.count > 0]
            if len(rows):
                wet = self.take(rows)._describe(state, compare=False)
                phase = np.where(wet.phase == NO_PHASE, NO_PHASE, phase_at_quality(quality[rows]))
                found.put(rows, wet._replace(vapour_fraction=quality[rows], phase=phase))
        return found

    def _flash(self, h: Floats, p: Floats, guess: Floats, floor: Floats) -> Condition:
        def excess(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
            ideal, cp = self.take(rows)._ideal(np.nan_to_num(T, nan=1))
            return ideal - h[rows], cp

        return self._describe(flash_ph(self.mixture, excess, p, self.z, guess, floor))

    def at_enthalpy(self, h: Floats, p: Floats, guess: Floats) -> Condition:
        floor = _FLOOR * self.model.fluid.lowest_temperature(p)
        T, settled = search_temperature(self._caloric(p), h, guess, floor, _BRACKET)
        found, rows = Condition.unsolved(T, p), np.flatnonzero(settled)
        found.put(rows, self.take(rows)._as_one_phase(T[rows], p[rows]))
        # As one phase, a wet stream is too cold: it may even seem to freeze.
        wet = found.reason >= Reason.SOLID
        left, T = np.flatnonzero(wet & np.isfinite(h)), np.where(np.isnan(T), guess, T)
        for block in blocks(len(left)):
            rows = left[block]
            found.put(rows, self.take(rows)._flash(h[rows], p[rows], T[rows], floor[rows]))
        return found

    def boiling_margin(self, T: Floats, p: Floats) -> Floats:
        """Found only where a liquid would start to boil within `NEAR_BOILING_K`, or just has."""
        margin = np.full(len(T), np.nan)
        rows = np.flatnonzero(self.mixture.critical_temperature(self.z) > T)
        colder, warmer = (
            phases_at(self.mixture, T[rows] + shift, p[rows], columns(self.z, rows)) == LIQUID
            for shift in (-NEAR_BOILING_K, NEAR_BOILING_K)
        )
        rows = rows[colder & ~warmer]
        z, none = columns(self.z, rows), np.zeros(len(rows))
        margin[rows] = abs(flash_quality(self.mixture, p[rows], none, z, LOG_T).T - T[rows])
        return margin
