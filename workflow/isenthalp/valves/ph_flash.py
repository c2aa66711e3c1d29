"""The state of a stream at either end of a valve, and the search for it by its enthalpy."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.labels import NO_PHASE, Phase, Reason
from isenthalp.numerics.bracket import bracketed_root
from isenthalp.state.properties import FluidModel, States

NO_SOLID = -1
_SETTLED = 1e-8  # the last Newton step, relative to T; the error that remains is about its square

# Of (T, rows): the enthalpy and cp of those cases as one phase, on its stable root.
Caloric = Callable[[Floats, Ints], tuple[Floats, Floats]]


class Inlet(NamedTuple):
    """Inlets as they were given: in each case, one of the three is NaN."""

    T: Floats
    p: Floats
    quality: Floats

    def take(self, rows: Ints) -> "Inlet":
        return Inlet(*(values[rows] for values in self))


class Condition(NamedTuple):
    """A stream's state in each case. SI and molar."""

    T: Floats
    p: Floats
    h: Floats  # on the model's own scale
    vapour_fraction: Floats
    phase: Ints
    reason: Ints
    solid: Ints  # the index of a mixture's component that freezes, or `NO_SOLID`

    @classmethod
    def unsolved(cls, T: Floats, p: Floats, reason: Reason = Reason.NO_SOLUTION) -> "Condition":
        h, fraction = np.full((2, len(T)), np.nan)
        phase, reasons = (np.full(len(T), code, np.int8) for code in (NO_PHASE, reason))
        return cls(T.copy(), p.copy(), h, fraction, phase, reasons, np.full(len(T), NO_SOLID))

    @classmethod
    def of_states(cls, T: Floats, p: Floats, h: Floats, states: States) -> "Condition":
        fraction = (states.phase != Phase.LIQUID).astype(float)
        solid = np.full(len(T), NO_SOLID)
        return cls(T.copy(), p.copy(), h, fraction, states.phase, states.reason, solid)

    def take(self, rows: Ints) -> "Condition":
        return Condition._make(values[rows] for values in self)

    def put(self, rows: Ints | Mask, other: "Condition") -> None:
        for ours, theirs in zip(self, other, strict=True):
            ours[rows] = theirs


class Outlet(NamedTuple):
    """A valve's cases. From `Status.OUT_OF_RANGE` on, a case has no outlet."""

    T: Floats
    vapour_fraction: Floats  # molar
    phase: Ints
    status: Ints
    reason: Ints  # the graver of the inlet's and the outlet's
    u_T: Floats
    T_in: Floats
    p_in: Floats
    phase_in: Ints
    vapour_fraction_in: Floats
    boiling_margin: Floats  # K between the inlet and boiling; NaN if it has a quality, or is far
    solid: Ints  # the component that freezes at either end, as in `Condition`


class Stream(Protocol):
    """A fluid in a number of cases. Each argument has one entry a case."""

    def take(self, rows: Ints) -> "Stream": ...

    def at_temperature(self, T: Floats, p: Floats) -> Condition: ...

    def at_quality(self, T: Floats, p: Floats, quality: Floats) -> Condition:
        """One of T and p is NaN in each case, and is found."""

    def at_enthalpy(self, h: Floats, p: Floats, guess: Floats) -> Condition: ...

    def boiling_margin(self, T: Floats, p: Floats) -> Floats: ...


def phase_at_quality(quality: Floats) -> Ints:
    codes = np.select([quality == 0, quality == 1], [Phase.LIQUID, Phase.GAS], Phase.TWO_PHASE)
    return codes.astype(np.int8)


def enthalpy(model: FluidModel, T: Floats, p: Floats) -> Floats:
    """The enthalpy of the fluid as one phase."""
    return model.backend.enthalpy(T, model.backend.density(T, p))


def caloric_of(model: FluidModel, p: Floats) -> Caloric:
    def caloric(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
        state, h, _ = model.backend.with_caloric(T, model.backend.density(T, p[rows]))
        return h, state.cp

    return caloric


def search_temperature(
    caloric: Caloric, h: Floats, guess: Floats, floor: Floats, tolerance: float
) -> tuple[Floats, Mask]:
    """The temperature of one phase with the enthalpy `h`, and whether there is such a one.

    The enthalpy rises with T, and jumps where the stable root changes. If `h` lies in the jump or
    below `floor`, the result is that place, to a width of `tolerance` times `floor`.
    """

    def excess(T: Floats, rows: Ints) -> tuple[Floats, Floats]:
        reached, cp = caloric(T, rows)  # where a model has no root, it is too cold for it
        return reached - h[rows], abs(cp)

    start = np.where(np.isfinite(h), np.maximum(guess, floor), np.nan)
    low = floor * (1 - 1e-10)
    return bracketed_root(excess, start, low, np.inf, _SETTLED * start, tolerance * floor)
