"""μJT and its companions at (T, p), each row with its phase, status and reason."""

from collections.abc import Collection, Set
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from isenthalp.arrays import BLOCK, LONG_BLOCK, Floats, Ints, Mask, blocks
from isenthalp.backends.choice import choose_backend
from isenthalp.backends.derivatives import StateDerivatives
from isenthalp.cores import usable_cores
from isenthalp.eos.fitted import Fit
from isenthalp.eos.model import Model
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.fluids.fluid import Fluid, RealPhase
from isenthalp.fluids.vapour_pressure import with_boiling_curve
from isenthalp.labels import NO_PHASE, Phase, Reason, Status, flag, status_of
from isenthalp.state.caloric import Caloric
from isenthalp.state.derived import Responses
from isenthalp.state.heat_capacity import Cp, HeatCapacity
from isenthalp.state.phase import is_wrong_phase, real_phase, solid_reason
from isenthalp.state.refit_uncertainty import RefitUncertainty
from isenthalp.state.states import USUAL, VOLUMETRIC, States
from isenthalp.state.suitability import check_cp, check_model
from isenthalp.state.uncertainty import FitUncertainty, Uncertainty, UnfittedUncertainty

__all__ = ["FluidModel", "States"]

# A longer array is cut into equal shares, each for one thread. The cut does not depend on the
# number of processors, so neither do the last digits. A table's batches are shorter than this.
_SHARE = 500_000


class FluidModel:
    """A fluid as one model describes it."""

    def __init__(
        self, fluid: Fluid, model: Model, fit: Fit | None = None, cp: str = "auto"
    ) -> None:
        check_model(model, fluid.substance, fluid.has_reference)
        check_cp(cp, model, fluid.substance, fluid.has_reference)
        if model.needs_fit and not fit:
            raise InputError(
                f"{model.name} has to be fitted first. Build a study with it, and give the path "
                f"of results/fits/<fluid>/{model.name}.json as the model."
            )
        if cp == "measured" and not fluid.measured_cp:
            raise InputError(
                "cp: measured needs a data file with T, p and cp columns. Add one, or use cp: auto."
            )
        if fit:
            model, fit = fit.applied(model, fluid.substance)
        fluid = with_boiling_curve(fluid, fit)
        self.fluid, self.model, self.fit, self.cp_choice = fluid, model, fit, cp
        self.backend, self._p_max = choose_backend(fluid, model, fit)
        self.heat_capacity = HeatCapacity(fluid, cp, model, fit)
        # With fitted binary parameters, h and s are as well tied as those of the stock model.
        self.caloric = Caloric(fluid, model, None if fit and fit.stock else fit, self.backend)
        self.uncertainty: Uncertainty
        if not fit:
            self.uncertainty = UnfittedUncertainty(fluid, model, self.backend, cp)
        elif fit.stock:
            self.uncertainty = RefitUncertainty(fluid, fit, self.backend, cp)
        else:
            self.uncertainty = FitUncertainty(fluid, fit, self.backend)

    def for_fluid(self, fluid: Fluid) -> "FluidModel":
        """The same mixture model at another composition, with its own cp."""
        return self if fluid is self.fluid else FluidModel(fluid, MODELS[self.model.name], self.fit)

    @property
    def basis(self) -> str:
        if self.fit:
            return self.fit.basis
        return "reference" if self.model.is_reference else "correlation"

    @property
    def provenance(self) -> dict[str, Any]:
        """What a table's metadata says of u, of the zero of h and s, and of further sources."""
        zero, papers = self.caloric.zero, []
        if self.model.library:
            from isenthalp.fluids.citations import reference_papers  # it loads CoolProp

            papers = reference_papers(self.fluid.substance)
        return {
            "u_from": self.uncertainty.origin,
            "zero": zero.statement if zero else None,
            "equations": papers,
            "looked_up": self.fluid.origins,
        }

    def evaluate(
        self, T: Floats, p: Floats, uncertainty: bool = True, wanted: Collection[str] = USUAL
    ) -> States:
        """μJT = (Tα − 1)/(ρ·cp), in K/Pa, at temperatures in K and pressures in Pa.

        Only the `wanted` fields of `States` are computed. A solver may pass `uncertainty=False`:
        u, h and s are then NaN, and u flags no row.
        """
        states = States.empty(len(T), wanted)

        def fill(share: slice) -> None:
            T_share, p_share = T[share], p[share]
            with np.errstate(all="ignore"):
                rho = self.backend.density(T_share, p_share)
                for at in blocks(len(rho), BLOCK if self.fit else LONG_BLOCK):
                    rows = {name: getattr(states, name)[share][at] for name in wanted}
                    self._fill(rows, T_share[at], p_share[at], rho[at], uncertainty)

        if len(T) > _SHARE and self._is_thread_safe:
            shares = -(-len(T) // _SHARE)
            with ThreadPoolExecutor(min(shares, usable_cores())) as pool:
                list(pool.map(fill, blocks(len(T), -(-len(T) // shares))))
        elif len(T):
            fill(slice(None))
        return states

    @property
    def _is_thread_safe(self) -> bool:
        """Whether it evaluates by arrays alone. A CoolProp state cannot serve two threads."""
        is_plain = not (self.fit or self.fluid.substance.is_mixture)
        own_cp = self.cp_choice in ("auto", "eos")
        return is_plain and own_cp and self.backend.is_thread_safe

    def _fill(
        self, rows: dict[str, Any], T: Floats, p: Floats, rho: Floats, uncertainty: bool
    ) -> None:
        """Write the fields that `rows` has room for."""
        substance, found = self.fluid.substance, dict[str, Any]()
        liquid = (rho > self.backend.critical_density) & (self.fluid.Tc > T)
        real = real_phase(self.fluid, self.backend, T, p, liquid)
        if with_caloric := uncertainty and ("h" in rows or "s" in rows):
            state, h, s = self.backend.with_caloric(T, rho)
        else:
            state = self.backend.derivatives(T, rho)
        cp = self.heat_capacity(state, p, real.liquid)
        mu, cv = state.mu_times_cp / cp.value, cp.value - state.cp_excess
        if with_caloric:
            found["h"], found["s"] = self.caloric.on_stated_zero(rho, h, s, ~cp.is_external)

        reason = self.range_reason(T, p, rho, real.liquid)
        flag(reason, real.doubtful, Reason.NEAR_PHASE_BOUNDARY)
        flag(reason, cp.doubtful | ~(cv >= 0), Reason.UNCERTAIN_CP)
        if uncertainty and not rows.keys().isdisjoint(("u_mu", "status", "reason")):
            found["u_mu"], too_large = self.uncertainty(state, p, cp, mu)
            flag(reason, too_large, Reason.UNCERTAIN)
        wrong_phase = is_wrong_phase(self.fluid, self.backend, T, p, rho, liquid, real)
        if not substance.is_mixture:
            # A model's own critical density may be half the real one. No liquid is that thin.
            too_thin = liquid & (rho < substance.rhoc)
            wrong_phase, liquid = wrong_phase | too_thin, liquid & ~too_thin
        flag(reason, wrong_phase, Reason.WRONG_PHASE)
        among_data = reason <= Reason.UNCERTAIN_CP.value
        self._mark_valueless(reason, state, p, cp, mu, real)
        status = status_of(reason)
        blank = status >= Status.OUT_OF_RANGE.value  # an enum would widen the array

        found |= {"mu": mu, "cv": cv, "status": status, "reason": reason, "cp_source": cp.source}
        found |= self._companions(rows.keys(), state, p, cp, uncertainty)
        if "phase" in rows:
            phase = self.fluid.label(T, p, (blank & real.liquid) | (~blank & liquid))
            phase[reason == Reason.TWO_PHASE.value] = Phase.TWO_PHASE
            phase[reason == Reason.SOLID.value] = NO_PHASE
            found["phase"] = phase

        valueless = without_volume = np.flatnonzero(blank)
        if self.fit and uncertainty:  # what its data support does not depend on a cp
            without_volume = np.flatnonzero(blank & ~(among_data & (reason == Reason.NO_CP.value)))
        for name, room in rows.items():
            room[:] = found.get(name, np.nan)
            if name not in ("phase", "status", "reason"):
                at = without_volume if name in VOLUMETRIC else valueless
                room[at] = -1 if name == "cp_source" else np.nan

    def _companions(
        self, wanted: Set[str], state: StateDerivatives, p: Floats, cp: Cp, uncertainty: bool
    ) -> dict[str, Floats]:
        """The wanted properties beside μJT, and for a fit their uncertainties."""
        T, rho, molar_mass = state.T, state.rho, self.fluid.substance.molar_mass
        found = {"rho": rho, "cp": cp.value}
        if "rho_mass" in wanted:
            found["rho_mass"] = rho * molar_mass
        if "Z" in wanted:
            found["Z"] = p / (rho * T * state.gas_constant)
        if "alpha" in wanted:
            found["alpha"] = state.alpha
        if "w" in wanted:
            found["w"] = state.sound_speed(cp.value, molar_mass)
        if not wanted <= USUAL:
            at = Responses(T, p, molar_mass, rho, state.alpha, state.kappa, cp.value)
            found |= {
                name: getattr(at, name) for name in wanted - USUAL if not name.startswith("u_")
            }
            if self.fit and uncertainty:
                names = [name[2:] for name in wanted - USUAL if name.startswith("u_")]
                u = at.uncertainties(names, self.uncertainty.basic_errors(state, p, cp))
                found |= {f"u_{name}": values for name, values in u.items()}
        speeds = found.keys() & {"w", "u_w"}
        if speeds and uncertainty and self.model.is_liquid_only:  # an `ok` row need not fix w
            unknown = ~self.uncertainty.knows_compressibility(state)
            for name in speeds:
                found[name][unknown] = np.nan
        return found

    def mu(self, T: Floats, p: Floats) -> Floats:
        """μJT of the model's root, without asking whether the fluid is in that phase."""
        with np.errstate(all="ignore"):
            state, cp = self._root_and_cp(T, p)
            return state.mu_times_cp / cp.value

    def _root_and_cp(self, T: Floats, p: Floats) -> tuple[StateDerivatives, Cp]:
        state = self.backend.derivatives(T, self.backend.density(T, p))
        liquid = (state.rho > self.backend.critical_density) & (self.fluid.Tc > T)
        return state, self.heat_capacity(state, p, liquid)

    def cp_and_uncertainty(self, T: Floats, p: Floats) -> tuple[Floats, Floats]:
        """cp and u(μJT) of the model's root, without asking whether the fluid is in that phase."""
        state, cp = self._root_and_cp(T, p)
        return cp.value, self.uncertainty(state, p, cp, state.mu_times_cp / cp.value)[0]

    def range_reason(self, T: Floats, p: Floats, rho: Floats, liquid: Mask) -> Ints:
        """`Reason` codes for the states beyond the model's stated range, or beyond its data."""
        valid, substance = self.model.range, self.fluid.substance
        if self.model.correlated_range and not self.fit:
            valid = self.model.correlated_range(substance)
        stated = [valid.T]
        if substance.has_critical_point:
            stated.append((valid.reduced_T[0] * substance.Tc, valid.reduced_T[1] * substance.Tc))
        if self.model.reaches_ideal_gas:
            stated.append(self.fluid.ideal.trusted)
        lows, highs = zip(*stated, strict=True)
        beyond = (max(lows) > T) | (min(highs) < T) | (p > self._p_max)
        if not self.fit and not valid.omega[0] <= substance.omega <= valid.omega[1]:
            beyond[:] = True
        if valid.densities == "dense":
            beyond |= rho < substance.boyle_density
        if valid.densities == "dilute":  # its own density may be far too low to tell
            beyond |= (rho > substance.boyle_density) | self.fluid.is_dense(T, p, liquid)
        reason = np.zeros(len(T), np.int8)
        flag(reason, beyond, Reason.BEYOND_MODEL_RANGE)
        if self.fit:
            flag(reason, ~self.fit.covers(T, rho) | (p > self._p_max), Reason.BEYOND_DATA)
            is_beyond = self.fit.is_beyond(substance.components, substance.fractions)
            flag(reason, is_beyond, Reason.COMPOSITION_BEYOND_DATA)
        return reason

    def _mark_valueless(
        self, reason: Ints, state: StateDerivatives, p: Floats, cp: Cp, mu: Floats, real: RealPhase
    ) -> None:
        """Mark the rows that get no values. A later cause explains an earlier, and replaces it."""
        own_cp = ~cp.is_external
        stable = (state.stiffness > 0) & ~(cp.value <= 0) & ~(own_cp & (state.cv <= 0))
        reason[~np.isfinite(mu)] = Reason.NO_CP
        reason[~stable] = Reason.NO_SOLUTION if self.model.reaches_ideal_gas else Reason.NO_DATA
        if self.fit:  # its roots are sought only near the densities of its data
            reason[np.isnan(state.rho)] = Reason.NO_DATA
        if not self.model.reaches_ideal_gas:
            reason[~real.liquid & (self.fluid.Tc > state.T)] = Reason.PHASE_NOT_COVERED
        reason[real.two_phase] = Reason.TWO_PHASE
        solid = solid_reason(self.fluid, self.backend, state.T, p, real.two_phase)
        np.maximum(reason, solid, out=reason)
        reason[solid == Reason.SOLID.value] = Reason.SOLID
