"""What the report is made of. All text is plain: the page escapes it."""

import math
from dataclasses import dataclass, field

MEGA = 1e6  # Pa to MPa, and K/Pa to K/MPa
MU_LABEL, T_LABEL, P_LABEL = "μJT [K/MPa]", "T [K]", "p [MPa]"
PROPERTY_NAMES = {
    "mu_JT": "μJT",
    "rho": "density",
    "w": "sound speed",
    "cp": "cp",
    "cp0": "ideal-gas cp",
}
REGION_NAMES = {"below_boyle": "below the Boyle density", "above_boyle": "above the Boyle density"}
FLAG = "†"
NO_VALUE = "–"
_ATMOSPHERE = 101325


@dataclass(frozen=True)
class Picture:
    name: str  # of its file, in the folder of its chapter
    title: str
    caption: str
    width: int  # in pixels, like the height
    height: int


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words, and the others numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    note: str = ""
    kind: str = ""  # of its evidence: measured or reference
    folded: bool = True


@dataclass
class Section:
    heading: str
    text: list[str] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def number(value: float | None, digits: int = 3) -> str:
    """To so many significant digits, without an exponent where a person would write none."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    if value == 0:
        return "0"
    rounded = f"{value:.{digits - 1}e}"
    exponent = int(rounded.partition("e")[2])
    text = f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 7 else rounded
    return text.replace("-", "−")


def fixed(value: float, decimals: int = 2) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−") if math.isfinite(value) else NO_VALUE


def flagged(text: str, status: object) -> str:
    return text if status == "ok" or text == NO_VALUE else text + FLAG


def pressure(pascals: float) -> str:
    """Also in atmospheres where that is a whole number, for then the user wrote it so."""
    atmospheres, rest = divmod(int(pascals), _ATMOSPHERE)
    return f"{pascals / MEGA:.6g} MPa" + f" ({atmospheres} atm)" * (atmospheres > 0 and not rest)


def temperature(kelvins: float) -> str:
    return f"{kelvins:.6g} K"


def span(low: float, high: float, unit: str) -> str:
    return "–".join(dict.fromkeys(f"{float(f'{end:.3g}'):g}" for end in (low, high))) + f" {unit}"


def part_of(place: int, count: int) -> str:
    return f" ({place} of {count})" * (count > 1)
