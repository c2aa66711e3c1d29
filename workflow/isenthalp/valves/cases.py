"""All that is reported of valve cases: outlets, dew and hydrate temperatures, and preheating."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.equilibrium.hydrates import HydrateLine, hydrate_line, inhibitor_needed
from isenthalp.equilibrium.inhibitors import INHIBITORS, MOST_INHIBITOR, inhibitor_of
from isenthalp.errors import InputError, suggestion
from isenthalp.fluids.components import any_component, is_compound_name
from isenthalp.labels import NO_PHASE, Phase, Reason
from isenthalp.state.properties import FluidModel
from isenthalp.valves.notes import Texts, add_hydrate_notes, add_note, outlet_notes
from isenthalp.valves.ph_flash import Inlet, Outlet
from isenthalp.valves.saturation import first_condensation
from isenthalp.valves.stand_ins import with_written_analysis
from isenthalp.valves.throttle import preheat, throttle

LIMITS = ("hydrate", "dew")
_TRACE_SETS_DEW_POINT = (
    "A trace that the model lacks sets the dew point. Peng-Robinson gives its effect."
)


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
    written: Floats | None = None  # like `fractions`, before traces were stood in for

    def take(self, rows: Ints) -> "Cases":
        """These cases alone."""
        given = {name: values for name, values in vars(self).items() if values is not None}
        return Cases(**{name: values[rows] for name, values in given.items()})


@dataclass(frozen=True)
class KeepAbove:
    """The lines, of `LIMITS`, that preheating is to keep the outlet above, and by how many K."""

    lines: tuple[str, ...] = ()
    margin: float = 0.0
    inhibitor: str | None = None  # whose dose, in place of heat, keeps that margin to hydrate


def read_inhibitor(name: str) -> str:
    """The key of `INHIBITORS` for any name of methanol or of ethylene glycol."""
    with suppress(InputError):
        if is_compound_name(name) and (found := inhibitor_of(any_component(name))):
            return found.name
    raise InputError(f"'{name}' is no inhibitor that is described. Choose methanol or MEG.")


def read_keep_above(
    lines: str | Iterable[str] | None, margin: float = 0.0, inhibitor: str | None = None
) -> KeepAbove:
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
    if margin and not (names or inhibitor):
        raise InputError("a margin needs a line to keep above: hydrate or dew.")
    return KeepAbove(names, margin, None if inhibitor is None else read_inhibitor(inhibitor))


class Flow(NamedTuple):
    rate: Floats | float  # in kg/s or mol/s
    by_mass: bool
    unit: str  # as it was typed


class Heating(NamedTuple):
    T_out_min: Floats  # the highest of the limits; NaN where there is none
    T_required: Floats
    duty: Floats  # J/mol
    reason: Ints


class Dose(NamedTuple):
    inhibitor: str
    mass_fraction: Floats  # that the free water needs; NaN where that is not known, or too much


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
    dose: Dose | None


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


def _heating(
    model: FluidModel,
    cases: Cases,
    keep: KeepAbove,
    outlet: Outlet,
    T_dew: Floats,
    hydrate: HydrateLine,
) -> Heating:
    lowest = np.full_like(T_dew, np.nan) if cases.T_out_min is None else cases.T_out_min
    unknown = np.zeros(len(lowest), dtype=bool)
    if "dew" in keep.lines:
        lowest = np.fmax(lowest, T_dew + keep.margin)
        unknown |= np.isnan(T_dew) & ((outlet.phase == Phase.TWO_PHASE) | np.isnan(outlet.T))
    if "hydrate" in keep.lines:
        lowest = np.fmax(lowest, hydrate.T + keep.margin)
        unknown |= ~hydrate.known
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
    substance, warnings = model.fluid.substance, outlet_notes(model.fluid.substance, outlet)
    if substance.written:
        given = Inlet(good.T, good.p, good.quality)
        both = good.written, fractions
        sets = with_written_analysis(substance, both, given, good.p_out, outlet, T_dew)
        add_note(warnings, sets, _TRACE_SETS_DEW_POINT)
        substance, fractions = substance.written, good.written
    hydrate = hydrate_line(substance, good.p_out, fractions)
    add_hydrate_notes(warnings, substance, fractions, hydrate)
    heating = dose = None
    if keep.inhibitor:
        T_kept = np.where(hydrate.known, outlet.T - keep.margin, np.nan)
        inhibitor = INHIBITORS[keep.inhibitor]
        needed = inhibitor_needed(substance, inhibitor, T_kept, good.p_out, fractions)
        too_cold = f"Even {100 * MOST_INHIBITOR:.0f} mass% of {inhibitor.name} does not suffice."
        add_note(warnings, np.isnan(needed) & np.isfinite(T_kept), too_cold)
        dose = Dose(inhibitor.name, in_place(needed))
    if keep.lines or cases.T_out_min is not None:
        found = _heating(model, good, keep, outlet, T_dew, hydrate)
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
        T_hydrate=in_place(hydrate.T),
        notes=in_place(warnings, notes),
        heating=heating,
        dose=dose,
    )
