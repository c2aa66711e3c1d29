"""All that is reported of valve cases: outlets, dew and hydrate temperatures, and preheating."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.equilibrium.hydrates import hydrate_temperature, is_covered
from isenthalp.errors import InputError, suggestion
from isenthalp.labels import NO_PHASE, Phase, Reason
from isenthalp.state.properties import FluidModel
from isenthalp.valves.mixture import NEAR_BOILING_K
from isenthalp.valves.ph_flash import Outlet
from isenthalp.valves.saturation import first_condensation
from isenthalp.valves.throttle import preheat, throttle

LIMITS = ("hydrate", "dew")

Texts = NDArray[np.object_]  # None where there is nothing to say


@dataclass(frozen=True)
class Cases:
    """One entry a case, in SI. NaN is a value that was not given.

    The inlet is set by two of `T`, `p` and `quality`, its molar vapour fraction.
    """

    T: Floats
    p: Floats
    p_out: Floats
    quality: Floats
    T_out_min: Floats | None = None  # the coldest outlet allowed, if preheating is asked for
    fractions: Floats | None = None  # each case's own composition, in one row a case
    problems: Texts | None = None  # what was wrong with a case as it was read

    def take(self, rows: Ints) -> "Cases":
        """These cases alone."""
        given = {name: values for name, values in vars(self).items() if values is not None}
        return Cases(**{name: values[rows] for name, values in given.items()})


@dataclass(frozen=True)
class KeepAbove:
    """The lines, of `LIMITS`, that preheating is to keep the outlet above, and by how many K."""

    lines: tuple[str, ...] = ()
    margin: float = 0.0


def read_keep_above(lines: str | Iterable[str] | None, margin: float = 0.0) -> KeepAbove:
    """From "hydrate", "dew", "hydrate,dew" or a list."""
    words = lines.split(",") if isinstance(lines, str) else lines or ()
    names = tuple(word.strip().lower() for word in words)
    for name in names:
        if name not in LIMITS:
            raise InputError(
                f"cannot keep the outlet above '{name}'.{suggestion(name, LIMITS)} Choose hydrate, "
                "dew, or both: hydrate,dew."
            )
    if not 0 <= margin < np.inf:
        raise InputError(f"the margin is {margin:g} K; it must be zero or more.")
    if margin and not names:
        raise InputError("a margin needs a line to keep above: hydrate or dew.")
    return KeepAbove(names, margin)


class Heating(NamedTuple):
    T_out_min: Floats  # the highest of the limits; NaN where there is none
    T_required: Floats
    duty: Floats  # J/mol
    reason: Ints


class Solved(NamedTuple):
    """One entry a case. A case that was not solved has NaN, no phase, and its reason."""

    T: Floats  # of the inlet; given, or found from the quality
    p: Floats
    phase_in: Ints
    T_out: Floats
    u_T_out: Floats
    vapour_fraction: Floats
    phase: Ints
    reason: Ints
    T_dew: Floats
    T_hydrate: Floats
    notes: Texts
    heating: Heating | None


def find_problems(cases: Cases) -> tuple[Ints, Texts]:
    """The reason for each case that cannot be solved as it is given, and what is wrong with it."""
    T, p, p_out, quality = cases.T, cases.p, cases.p_out, cases.quality
    wet = ~np.isnan(quality)
    reason, notes = np.zeros(len(T), np.int8), np.full(len(T), None, dtype=object)

    def flag(bad: Mask, text: str, why: Reason = Reason.BAD_INPUT) -> None:
        reason[bad], notes[bad] = why, text

    # A later finding replaces an earlier one, so the most specific come last.
    flag(p_out > p, "The outlet pressure is above the inlet's.", Reason.OUTLET_ABOVE_INLET)
    flag(~wet & (np.isnan(T) | np.isnan(p)), "The inlet needs T and p, or one and a quality.")
    flag(wet & (np.isnan(T) == np.isnan(p)), "With a quality, give either the inlet's T or its p.")
    flag(np.isnan(p_out), "The outlet pressure is missing.")
    flag((quality < 0) | (quality > 1), "The quality must be between 0 and 1.")
    for name, values in (("T", T), ("p", p), ("p_out", p_out), ("T_out_min", cases.T_out_min)):
        if values is not None:
            flag((values <= 0) | np.isinf(values), f"{name} must be finite and above zero, in SI.")
    if cases.problems is not None:
        unread = cases.problems.astype(bool)
        reason[unread], notes[unread] = Reason.BAD_INPUT, cases.problems[unread]
    return reason, notes


def check_cases(cases: Cases) -> None:
    """Refuse the first case that cannot be solved as it is given."""
    reason, notes = find_problems(cases)
    if not reason.any():
        return
    i = int(np.flatnonzero(reason)[0])
    where = f" in case {i + 1}" if len(reason) > 1 else ""
    if reason[i] == Reason.OUTLET_ABOVE_INLET:
        raise InputError(
            f"the outlet pressure ({cases.p_out[i]:.6g} Pa) is above the inlet pressure "
            f"({cases.p[i]:.6g} Pa){where}. A valve only lowers the pressure: are they swapped?"
        )
    raise InputError(f"the valve cannot be solved{where}. {notes[i]}")


def _boiling_warnings(outlet: Outlet) -> Texts:
    notes = np.full(len(outlet.T), None, dtype=object)
    for i in np.flatnonzero(outlet.boiling_margin < NEAR_BOILING_K):
        distance = max(np.ceil(100 * outlet.boiling_margin[i]), 1) / 100
        taken = {
            Phase.LIQUID: ", and was taken for liquid",
            Phase.GAS: ", and was taken for vapour",
        }
        notes[i] = (
            f"The inlet is within {distance:.2f} K of boiling{taken.get(outlet.phase_in[i], '')}. "
            "If it is saturated, give its quality in place of its temperature: --quality 0 for "
            "liquid, 1 for vapour."
        )
    return notes


def _heating(
    model: FluidModel,
    cases: Cases,
    keep: KeepAbove,
    outlet: Outlet,
    T_dew: Floats,
    T_hydrate: Floats,
) -> Heating:
    lowest = np.full_like(T_dew, np.nan) if cases.T_out_min is None else cases.T_out_min
    unknown = np.zeros(len(lowest), dtype=bool)
    if "dew" in keep.lines:
        lowest = np.fmax(lowest, T_dew + keep.margin)
        unknown |= np.isnan(T_dew) & ((outlet.phase == Phase.TWO_PHASE) | np.isnan(outlet.T))
    if "hydrate" in keep.lines:
        lowest = np.fmax(lowest, T_hydrate + keep.margin)
        unknown |= ~is_covered(model.fluid.substance, cases.p_out, cases.fractions)
    found = preheat(
        model,
        cases.T,
        cases.p,
        cases.p_out,
        lowest,
        quality=cases.quality,
        fractions=cases.fractions,
    )
    # Where a line is not known, "no heat is needed" would be a guess.
    lowest, T_required, duty = np.where(unknown, np.nan, [lowest, found.T_required, found.duty])
    reason = np.where(unknown, np.int8(Reason.PHASE_NOT_COVERED), found.reason)
    return Heating(lowest, T_required, duty, reason)


def solve_cases(
    model: FluidModel, cases: Cases, keep: KeepAbove | None = None, method: str | None = None
) -> Solved:
    """Each case's outlet, and its preheating if a limit is set. A bad case stops no other."""
    keep = keep or KeepAbove()
    reason, notes = find_problems(cases)
    rows = np.flatnonzero(reason == Reason.NONE)
    good = cases.take(rows)
    fractions = good.fractions

    def in_place(values: Any, otherwise: Any = np.nan) -> Any:
        full = np.full(len(reason), otherwise, dtype=values.dtype)
        full[rows] = values
        return full

    outlet = throttle(
        model, good.T, good.p, good.p_out, method, quality=good.quality, fractions=fractions
    )
    T_dew = first_condensation(model, good.p_out, fractions)
    T_hydrate = hydrate_temperature(model.fluid.substance, good.p_out, fractions)
    heating = None
    if keep.lines or cases.T_out_min is not None:
        found = _heating(model, good, keep, outlet, T_dew, T_hydrate)
        lowest, T_required, duty = map(in_place, found[:3])
        heating = Heating(lowest, T_required, duty, in_place(found.reason, reason))
    return Solved(
        T=in_place(outlet.T_in, cases.T),
        p=in_place(outlet.p_in, cases.p),
        phase_in=in_place(outlet.phase_in, NO_PHASE),
        T_out=in_place(outlet.T),
        u_T_out=in_place(outlet.u_T),
        vapour_fraction=in_place(outlet.vapour_fraction),
        phase=in_place(outlet.phase, NO_PHASE),
        reason=in_place(outlet.reason, reason),
        T_dew=in_place(T_dew),
        T_hydrate=in_place(T_hydrate),
        notes=in_place(_boiling_warnings(outlet), notes),
        heating=heating,
    )
