"""The labels of a row. Arrays hold their codes; tables hold their lower-case names."""

from enum import IntEnum
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray


class Phase(IntEnum):
    GAS = 0
    LIQUID = 1
    SUPERCRITICAL = 2
    TWO_PHASE = 3


NO_PHASE = -1  # stored as null: where solid may form, any of the phases above would mislead


class Status(IntEnum):
    """In rising order of severity. From `OUT_OF_RANGE` on, a row has no values."""

    OK = 0
    EXTRAPOLATED = 1
    PHASE_MISMATCH = 2
    OUT_OF_RANGE = 3
    TWO_PHASE = 4
    NO_SOLUTION = 5


class Reason(IntEnum):
    """Why a row is not `ok`.

    Each reason implies one status, and the codes rise with it. So `np.maximum` of two arrays of
    reasons keeps the graver one. Only the names are stored, so the codes may change.
    """

    status: Status
    explanation: str

    def __new__(cls, code: int, status: Status = Status.OK, explanation: str = "") -> "Reason":
        reason = int.__new__(cls, code)
        reason._value_, reason.status, reason.explanation = code, status, explanation
        return reason

    NONE = 0, Status.OK, ""
    UNCERTAIN = 1, Status.EXTRAPOLATED, "the uncertainty is too large"
    APPROXIMATE_METHOD = 2, Status.EXTRAPOLATED, "the valve method is too coarse for this expansion"
    UNCERTAIN_CP = 3, Status.EXTRAPOLATED, "the heat capacity is poorly known here"
    TRACE_SOLID = 4, Status.EXTRAPOLATED, "a trace of a component, such as ice, may freeze out"
    NEAR_PHASE_BOUNDARY = 5, Status.EXTRAPOLATED, "the fluid may be in another phase here"
    FREEZES_OUT = 6, Status.EXTRAPOLATED, "a component, such as water, may freeze out"
    BEYOND_MODEL_RANGE = 7, Status.EXTRAPOLATED, "the model is not meant for this state or fluid"
    BEYOND_DATA = 8, Status.EXTRAPOLATED, "the state lies beyond the fitted data"
    COMPOSITION_BEYOND_DATA = 9, Status.EXTRAPOLATED, "the composition lies beyond the fitted data"
    WRONG_PHASE = 10, Status.PHASE_MISMATCH, "the model gives another phase than the real fluid's"
    NO_CP = 11, Status.OUT_OF_RANGE, "the chosen source has no heat capacity here"
    NO_DATA = 12, Status.OUT_OF_RANGE, "there are no data near this state"
    PHASE_NOT_COVERED = 13, Status.OUT_OF_RANGE, "the model does not describe this phase"
    SOLID = 14, Status.OUT_OF_RANGE, "solid may form"
    DOES_NOT_BOIL = 15, Status.OUT_OF_RANGE, "a quality is given where the fluid does not boil"
    OUTLET_ABOVE_INLET = 16, Status.OUT_OF_RANGE, "the outlet pressure is above the inlet's"
    BAD_INPUT = 17, Status.OUT_OF_RANGE, "an input of this row is missing or impossible"
    TWO_PHASE = 18, Status.TWO_PHASE, "the fluid splits into two phases"
    NO_SOLUTION = 19, Status.NO_SOLUTION, "no stable solution was found"


_STATUS_OF_REASON = np.array([reason.status for reason in Reason], np.int8)


def status_of(reasons: NDArray[np.integer[Any]]) -> NDArray[np.int8]:
    """The status codes that these reason codes imply."""
    return _STATUS_OF_REASON.take(reasons)


def flag(reasons: NDArray[np.integer[Any]], where: NDArray[np.bool_], reason: Reason) -> None:
    """Give the rows this reason, unless they have a more severe one."""
    np.maximum(reasons, where.view(np.int8) * np.int8(reason), out=reasons)


def explain(reason: str) -> str:
    """A reason, named as in a table, in plain words."""
    return Reason[reason.upper()].explanation


REASONS = [reason.name.lower() for reason in Reason if reason]  # code 1 is the first
PHASES = [phase.name.lower() for phase in Phase]
STATUSES = [status.name.lower() for status in Status]

CpChoice = Literal[
    "auto", "eos", "measured", "reference", "power-law", "power-law-methane", "pipeline"
]
CP_CHOICES: tuple[str, ...] = get_args(CpChoice)

REFERENCE_MODELS = ("reference", "gerg2008")
# The reference equations state no uncertainty of cp or μJT, and so their rows have none. This share
# ranks them among the other models, and is the least that anything resting on them has.
REFERENCE_U = 0.01

CpKind = Literal["model", "measured", "reference", "correlation", "table", "estimate", "ideal gas"]


class CpSource(NamedTuple):
    """`u` is relative, of a value that no other source checks; zero if found case by case."""

    kind: CpKind
    wording: str
    u: float = 0.0


# Tables agree to 1 % as a rule, but one entry in twenty is 10 % off. Each u is set so that about
# 95 % of compounds lie within twice it, as `tests/validation/heat_capacities.py` counts.
CP_ORIGINS = {
    "eos": CpSource("model", "the equation of state"),
    "measured": CpSource("measured", "measurements"),
    "reference": CpSource("reference", "the reference equation", REFERENCE_U),
    "power-law": CpSource("correlation", "a power law for natural gas"),
    "power-law-methane": CpSource("correlation", "a power law for methane"),
    "pipeline": CpSource("correlation", "a correlation for pipeline gas"),
    "sound": CpSource("model", "the speed of sound"),
    # Most fluids are within 5 %, but water and alcohols are far worse.
    "lee-kesler": CpSource("estimate", "Lee and Kesler's estimate", 0.1),
    "zabransky": CpSource("table", "Zábranský's table", 0.02),
    "perry": CpSource("table", "Perry's table", 0.03),
    "crc": CpSource("table", "the CRC Handbook's value", 0.04),
    "poling": CpSource("table", "Poling's table", 0.03),
    "rowlinson-poling": CpSource("estimate", "Rowlinson and Poling's estimate"),
    "dadgostar-shaw": CpSource("estimate", "Dadgostar and Shaw's estimate"),  # in old files only
    "mixing-rule": CpSource("estimate", "an estimate from the components' heat capacities"),
    "typical-liquid": CpSource("estimate", "that of a typical liquid of its molar volume", 0.2),
    "cp0-trc": CpSource("ideal gas", "TRC's table for the ideal gas", 0.01),
    "cp0-poling": CpSource("ideal gas", "Poling's table for the ideal gas", 0.015),
    "cp0-joback": CpSource("ideal gas", "Joback's estimate for the ideal gas", 0.04),
    "cp0-lastovka-shaw": CpSource("ideal gas", "Lastovka and Shaw's estimate for the ideal gas"),
    "structure": CpSource("estimate", "the estimate from its structure"),
    "formula": CpSource("estimate", "the estimate from its formula"),
    "salt-volume": CpSource("estimate", "that of a typical salt of its molar volume"),
}
CP_SOURCES = list(CP_ORIGINS)

ValveMethod = Literal["flash", "ode", "inlet", "mean", "outlet"]
SoundMethod = Literal["isotherm", "isobar", "surface"]
