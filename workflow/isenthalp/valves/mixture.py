"""A stream of a mixture whose model has phase equilibria of its own."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.backends.derivatives import StateDerivatives
from isenthalp.backends.mixture import own_ideal_gases
from isenthalp.eos.substance import Substance
from isenthalp.equilibrium.density import stable_density
from isenthalp.equilibrium.flash import feed, flash_ph, flash_pT
from isenthalp.equilibrium.freezing import freeze_out
from isenthalp.equilibrium.newton import LOG_P, LOG_T
from isenthalp.equilibrium.phases import MIXTURE_BLOCK, Equilibrium, columns, log_fugacities
from isenthalp.equilibrium.saturation import flash_quality
from isenthalp.equilibrium.solids import (
    freezing_component,
    fugacities_for_freezing,
    is_trace,
    solids_of,
)
from isenthalp.equilibrium.stability import LIQUID, SPLIT, phases_at
from isenthalp.fluids.fluid import IdealGas
from isenthalp.labels import NO_PHASE, Phase, Reason
from isenthalp.state.phase import compare_with_real, model_for_freezing
from isenthalp.state.properties import FluidModel
from isenthalp.valves.ph_flash import (
    NO_SOLID,
    Caloric,
    Condition,
    caloric_of,
    phase_at_quality,
    search_temperature,
)

NEAR_BOILING_K = 0.5
_BRACKET = 3e-3  # relative, of T: the search as one phase gives only a first guess of a wet state
_FLOOR = 0.5  # of the mean triple point. Mixtures stay fluid well below that mean.
# The mole fraction up to which a component that freezes leaves a stream that still flows. Dry ice
# from CO2 is no such case, and gets no number.
_MOST_FROZEN = 0.2


class Phases(NamedTuple):
    """A stream's fluid phases, and the pure solid beside them."""

    fluid: Equilibrium
    solid: Ints  # the component that freezes, or `NO_SOLID`
    frozen: Floats  # the moles of it that are taken as solid, in a mole of the stream
    h: Floats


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
        return self.model.backend.mixture or self.mixture

    def _ideal(self, T: Floats) -> tuple[Floats, Floats]:
        """The enthalpy and cp of the ideal gas."""
        if self.has_analyses:
            own = self._single_phase_model
            each = [(gas.enthalpy(T), gas.cp(T)) for gas in _component_ideal_gases(own)]
            h, cp = (np.array(each) * self.z[:, None]).sum(axis=0)
            return h, cp
        gas = self.model.backend.own_ideal_gas() or self.model.fluid.ideal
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

    def _freezing(self, T: Floats, p: Floats, state: Equilibrium | None = None) -> Ints:
        """The component that freezes from the phases of `state`, or else from one phase."""
        judge = model_for_freezing(self.mixture)

        def ln_fugacities(rows: Ints) -> Floats:
            at = T[rows], p[rows], columns(self.z, rows)
            if state is None:
                return log_fugacities(judge, *at).T
            phases = state[rows] if judge is self.mixture else flash_pT(judge, *at)
            return fugacities_for_freezing(judge, phases).T

        return freezing_component(solids_of(judge.components), self.z.T, T, p, ln_fugacities)

    def _share(self, component: Ints) -> Floats:
        """The mole fraction of one component in each case."""
        return feed(self.z, len(component))[component, np.arange(len(component))]

    def _phases(self, state: Equilibrium) -> Phases:
        """These fluid phases, with nothing taken as solid."""
        h = self._ideal(np.nan_to_num(state.T, nan=1))[0] + state.residual_enthalpy
        return Phases(state, self._freezing(state.T, state.p, state), np.zeros(len(h)), h)

    def _flash(
        self, z: Floats, T: Floats, p: Floats, h: Floats | None, frozen: Floats | float = 0.0
    ) -> Equilibrium:
        """The phases of the fluid `z` at T; or, from T as a guess, where the stream has `h`.

        `h` holds the heat of sublimation of what is `frozen`.
        """
        if h is None:
            return flash_pT(self.mixture, T, p, z)
        left = np.broadcast_to(1 - frozen, len(T))

        def excess(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
            ideal, cp = self.take(rows)._ideal(np.nan_to_num(T, nan=1))
            return (ideal - h[rows]) / left[rows], cp / left[rows]

        return flash_ph(self.mixture, excess, p, z, T, self._floor(p))

    def _floor(self, p: Floats) -> Floats:
        return _FLOOR * self.model.fluid.lowest_temperature(p)

    def _freeze(self, phases: Phases, index: int, rows: Ints, h: Floats | None) -> None:
        """Take the solid of one component out of these cases, where that finds an equilibrium."""
        solid = solids_of(self.mixture.components)[index]
        assert solid
        fluid = phases.fluid  # a cubic may keep its liquid where the best model freezes it
        rows = rows[~(fluid.log_fugacities[index] <= solid.ln_fugacity(fluid.T, fluid.p))[rows]]
        part, T, p = self.take(rows), fluid.T[rows], fluid.p[rows]

        def flash(z: Floats, frozen: Floats, at: Ints) -> Equilibrium:
            of_fluid = None if h is None else h[rows[at]] + frozen * solid.h_sublimation
            state = part.take(at)._flash(z, T[at], p[at], of_fluid, frozen)
            T[at] = np.where(state.count > 0, state.T, T[at])
            return state

        state, frozen = freeze_out(flash, feed(part.z, len(rows)), index, solid, T, p)
        h_residual = (1 - frozen) * state.residual_enthalpy - frozen * solid.h_sublimation
        found = np.isfinite(h_residual)
        phases.fluid[rows[found]], phases.frozen[rows[found]] = state[found], frozen[found]
        phases.h[rows[found]] = (part._ideal(T)[0] + h_residual)[found]
        # The temperature has changed, and a more plentiful component may freeze there.
        other = part._freezing(state.T, p, state)
        graver = (
            found & (other != NO_SOLID) & (part._share(other) > part._share(phases.solid[rows]))
        )
        phases.solid[rows[graver]] = other[graver]

    def _equilibrium(self, T: Floats, p: Floats, h: Floats | None = None) -> Phases:
        """The stable phases at T, or else at `h`, with the solid of a minor component."""
        phases = self._phases(self._flash(self.z, T, p, h))
        share, unsolved = self._share(phases.solid), phases.fluid.count == 0
        matters = (phases.solid != NO_SOLID) & (unsolved | ~is_trace(share))
        matters &= share <= _MOST_FROZEN
        for index in np.unique(phases.solid[matters]):
            self._freeze(phases, index, np.flatnonzero(matters & (phases.solid == index)), h)
        return phases

    def phases_at_enthalpy(self, h: Floats, p: Floats, guess: Floats) -> Phases:
        """The temperature is NaN where there is no solution."""
        phases = self._equilibrium(guess, p, h)
        phases.fluid.T[phases.fluid.count == 0] = np.nan
        return phases

    def _saturated(self, T: Floats, p: Floats, quality: Floats) -> Equilibrium:
        state = Equilibrium.empty(len(self.z), len(T))
        for unknown, known, missing in ((LOG_T, p, T), (LOG_P, T, p)):
            rows = np.flatnonzero(np.isnan(missing))
            z = columns(self.z, rows)
            state[rows] = flash_quality(self.mixture, known[rows], quality[rows], z, unknown)
        return state

    def inlet_enthalpy(self, T: Floats, p: Floats, quality: Floats) -> Floats:
        """From two of the three in each case. Nothing is judged."""
        h = np.full(len(T), np.nan)
        if len(rows := np.flatnonzero(np.isnan(quality))):
            h[rows] = self.take(rows)._equilibrium(T[rows], p[rows]).h
        if len(rows := np.flatnonzero(np.isfinite(quality))):
            part = self.take(rows)
            h[rows] = part._phases(part._saturated(T[rows], p[rows], quality[rows])).h
        return h

    def _reason(self, phases: Phases, fraction: Floats, compare: bool) -> Ints:
        """What speaks against each case. `fraction` is the vapour's share of the fluid."""
        state, mixture, fit = phases.fluid, self.mixture, self.model.fit
        T, p, split = state.T, state.p, state.count > 1
        densest = np.where(state.present, state.rho, 0).max(axis=0)
        reason = self.model.range_reason(T, p, densest, fraction < 1)

        def flag(where: Mask, why: Reason) -> None:
            np.maximum(reason, where * np.int8(why), out=reason)

        if self.has_analyses and fit:
            flag(fit.is_beyond(mixture.components, self.z.T), Reason.COMPOSITION_BEYOND_DATA)
        # No model here was fitted to such a split, and the enthalpy changes much with it.
        flag(state.has_two_oily_liquids(mixture), Reason.NEAR_PHASE_BOUNDARY)
        if compare:
            liquid = ~split & (fraction == 0)
            real = compare_with_real(mixture, T, p, self.z, liquid, split)
            flag(real.doubtful, Reason.NEAR_PHASE_BOUNDARY)
            wrong = (real.liquid != liquid) & (p < self.model.fluid.substance.pc)
            flag(wrong & (phases.frozen == 0), Reason.WRONG_PHASE)
        freezes, share = phases.solid != NO_SOLID, self._share(phases.solid)
        flag(freezes, Reason.TRACE_SOLID)
        flag(freezes & ~is_trace(share), Reason.FREEZES_OUT)
        flag(state.count == 0, Reason.NO_SOLUTION)
        reason[freezes & ((share > _MOST_FROZEN) | (state.count == 0))] = Reason.SOLID
        return reason

    def _describe(self, phases: Phases, compare: bool = True) -> Condition:
        state, mixture, h = phases.fluid, self.mixture, phases.h
        T, p, split, fraction = state.T, state.p, state.count > 1, state.vapour_fraction(mixture)
        reason = self._reason(phases, fraction, compare)
        above_pc = p >= (self.z * mixture.pc).sum(axis=0)
        supercritical = above_pc & (mixture.critical_temperature(self.z) <= T)
        phase = np.select(
            [reason >= Reason.SOLID, split, fraction == 0, supercritical],
            [NO_PHASE, Phase.TWO_PHASE, Phase.LIQUID, Phase.SUPERCRITICAL],
            Phase.GAS,
        )
        if self._single_phase_model is not mixture:
            rows = np.flatnonzero((state.count == 1) & (phases.frozen == 0))
            h[rows] = self._caloric(p)(T[rows], rows)[0]
        fraction = fraction * (1 - phases.frozen)
        return Condition(T, p, h, fraction, phase.astype(np.int8), reason, phases.solid)

    def _as_one_phase(self, T: Floats, p: Floats) -> Condition:
        """The condition of the states that do not split; the others are only marked."""
        if self.has_analyses:
            found = Condition.unsolved(T, p, Reason.TWO_PHASE)
            whole = np.flatnonzero(phases_at(self.mixture, T, p, self.z) != SPLIT)
            for rows in (whole[block] for block in blocks(len(whole))):
                part = self.take(rows)
                state = Equilibrium.undivided(self.mixture, T[rows], p[rows], part.z)
                found.put(rows, part._describe(part._phases(state)))
            found.reason[found.reason == Reason.FREEZES_OUT] = Reason.SOLID
            return found
        states = self.model.evaluate(T, p, uncertainty=False)
        found = Condition.of_states(T, p, self.model.backend.enthalpy(T, states.rho), states)
        rows = np.flatnonzero(found.reason == Reason.TRACE_SOLID)
        found.solid[rows] = self._freezing(T[rows], p[rows])
        return found

    def at_temperature(self, T: Floats, p: Floats) -> Condition:
        found = self._as_one_phase(T, p)
        left = np.flatnonzero(found.reason >= Reason.SOLID)
        for rows in (left[block] for block in blocks(len(left))):
            part = self.take(rows)
            found.put(rows, part._describe(part._equilibrium(T[rows], p[rows])))
        return found

    def at_quality(self, T: Floats, p: Floats, quality: Floats) -> Condition:
        found, state = (
            Condition.unsolved(T, p, Reason.DOES_NOT_BOIL),
            self._saturated(T, p, quality),
        )
        if len(rows := np.flatnonzero(state.count > 0)):
            part = self.take(rows)
            wet = part._describe(part._phases(state[rows]), compare=False)
            phase = np.where(wet.phase == NO_PHASE, NO_PHASE, phase_at_quality(quality[rows]))
            found.put(rows, wet._replace(vapour_fraction=quality[rows], phase=phase))
        return found

    def at_enthalpy(self, h: Floats, p: Floats, guess: Floats) -> Condition:
        T, settled = search_temperature(self._caloric(p), h, guess, self._floor(p), _BRACKET)
        found, rows = Condition.unsolved(T, p), np.flatnonzero(settled)
        found.put(rows, self.take(rows)._as_one_phase(T[rows], p[rows]))
        # As one phase, a wet stream is too cold: it may even seem to freeze.
        wet = found.reason >= Reason.SOLID
        left, T = np.flatnonzero(wet & np.isfinite(h)), np.where(np.isnan(T), guess, T)
        for rows in (left[block] for block in blocks(len(left))):
            part = self.take(rows)
            found.put(rows, part._describe(part._equilibrium(T[rows], p[rows], h[rows])))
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
