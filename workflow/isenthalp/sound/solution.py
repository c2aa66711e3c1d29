"""What a method gives at any state, and the properties that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, blocks
from isenthalp.eos.substance import R
from isenthalp.fit.result import Residuals
from isenthalp.labels import CP_SOURCES, NO_PHASE, REFERENCE_U, Phase, Reason, Status, status_of
from isenthalp.sound.enthalpy import Properties, anchor, enthalpy_entropy
from isenthalp.sound.smoothed import Smoothed
from isenthalp.sound.start import Start
from isenthalp.state.caloric import Zero, anchored_zero
from isenthalp.state.derived import Responses
from isenthalp.state.states import States
from isenthalp.state.uncertainty import exceeds_uncertainty_limit


class Values(NamedTuple):
    """SI and molar; NaN where the method has failed."""

    rho: Floats
    cp: Floats
    alpha: Floats
    w: Floats
    u_mu: Floats
    u_rho: Floats
    u_cp: Floats

    def mu(self, T: Floats) -> Floats:
        return (T * self.alpha - 1) / (self.rho * self.cp)


@dataclass(frozen=True, eq=False)
class Solution:
    speeds: Smoothed
    start: Start
    values: Callable[[Floats, Floats], Values]
    residuals: Residuals
    T_range: tuple[float, float] = (0, np.inf)  # what the integration reaches
    p_range: tuple[float, float] = (0, np.inf)
    without_u: Properties | None = None  # a quicker way to the first three of `values`

    @property
    def liquid(self) -> bool:
        return self.start.liquid

    def _labels(self, T: Floats, p: Floats) -> tuple[Ints, Ints]:
        fluid = self.start.fluid
        real = fluid.real_phase(T, p)
        inside = self.speeds.covers(T, p) & (real.liquid == self.liquid) & ~fluid.is_solid(T, p)
        inside &= (self.T_range[0] <= T) & (self.T_range[1] >= T)
        inside &= (p >= self.p_range[0]) & (p <= self.p_range[1])
        reason = np.zeros(len(T), np.int8)
        reason[real.doubtful] = Reason.NEAR_PHASE_BOUNDARY
        reason[~inside] = Reason.NO_DATA
        reason[fluid.is_solid(T, p)] = Reason.SOLID
        phase = fluid.label(T, p, real.liquid)
        reason[real.two_phase], phase[real.two_phase] = Reason.TWO_PHASE, Phase.TWO_PHASE
        phase[reason == Reason.SOLID] = NO_PHASE
        return phase, reason

    @cached_property
    def zero(self) -> Zero:
        """The zero of h and s."""
        return anchored_zero(self.start.fluid, *anchor(self.start.line), 0.0, 0.0)

    def _enthalpy_entropy(self, T: Floats, p: Floats) -> tuple[Floats, Floats]:
        properties = self.without_u or (lambda T, p: self.values(T, p)[:3])
        h, s = enthalpy_entropy(properties, self.start.line, self.liquid, T, p)
        return h - self.zero.h, s - self.zero.s

    def evaluate(self, T: Floats, p: Floats, caloric: bool = False) -> States:
        """States outside the sound speeds are `out_of_range`; diverged ones are `no_solution`.

        h and s cost several times as much as the rest, and are NaN unless `caloric` is set.
        """
        substance, (phase, reason) = self.start.fluid.substance, self._labels(T, p)
        inside = np.flatnonzero(status_of(reason) < Status.OUT_OF_RANGE)
        columns = np.full((len(Values._fields), len(T)), np.nan)
        with np.errstate(all="ignore"):
            for at in (inside[block] for block in blocks(len(inside))):
                columns[:, at] = self.values(T[at], p[at])
            found = Values(*columns)
            failed = ~(np.isfinite(columns[:4]).all(axis=0) & (found.rho > 0) & (found.cp > 0))
            columns[:, failed] = np.nan
            rho, cp, alpha, w, u_mu, u_rho, u_cp = found
            if self.speeds.data.computed.any():  # a table is never better than its source
                u_mu = np.hypot(u_mu, REFERENCE_U * found.mu(T))
            uncertain = exceeds_uncertainty_limit(found.mu(T), u_mu, rho, cp, substance.rhoc)
            reason[uncertain & (reason == Reason.NONE)] = Reason.UNCERTAIN
            reason[inside[failed[inside]]] = Reason.NO_SOLUTION
        kappa_T = 1 / (rho * substance.molar_mass * w**2) + T * alpha**2 / (rho * cp)
        derived = Responses(T, p, substance.molar_mass, rho, alpha, kappa_T, cp)
        source = np.where(failed, -1, CP_SOURCES.index("sound")).astype(np.int8)
        h, s = np.full((2, len(T)), np.nan)
        solved = np.flatnonzero(~failed) if caloric else inside[:0]
        with np.errstate(all="ignore"):
            for at in (solved[block] for block in blocks(len(solved))):
                h[at], s[at] = self._enthalpy_entropy(T[at], p[at])
        return States.of(
            len(T),
            mu=found.mu(T),
            u_mu=u_mu,
            rho=rho,
            rho_mass=rho * substance.molar_mass,
            Z=p / (rho * R * T),
            cp=cp,
            cv=derived.cv,
            alpha=alpha,
            w=w,
            h=h,
            s=s,
            kappa_T=kappa_T,
            kappa_s=derived.kappa_s,
            gamma_V=derived.gamma_V,
            p_internal=derived.p_internal,
            u_rho=u_rho,
            u_cp=u_cp,
            phase=phase,
            status=status_of(reason),
            cp_source=source,
            reason=reason,
        )
