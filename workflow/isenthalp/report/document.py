"""What the report is made of. All text is plain: the page escapes it. Only SVG is markup."""

from dataclasses import dataclass, field

from isenthalp.score.advice import Advice
from isenthalp.words import MEGA, NO_VALUE

MU_LABEL, T_LABEL, P_LABEL = "μJT [K/MPa]", "T [K]", "p [MPa]"
FLAG = "†"
FLAG_NOTE = f"{FLAG} marks a value that is flagged as not fit to use, such as one too uncertain."
_ATMOSPHERE = 101325


@dataclass(frozen=True)
class Picture:
    name: str  # of its PNG file
    title: str
    caption: str
    panels: list[str]  # SVG
    legend: list[tuple[str, str]]  # a label, and its sample as SVG
    panel_width: int  # in pixels


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words, and the others numbers.

    A phone shows those labels in one column, which stays in view, so the result should come next.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    note: str = ""
    kind: str = ""  # of its evidence: measured or reference
    folded: bool = True
    # By heading, the columns that follow the reader's units: "T" or "dT" in K, or "p" in MPa.
    quantities: dict[str, str] = field(default_factory=dict)


@dataclass
class Section:
    heading: str
    text: list[str] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    conclusion: str = ""  # what the reader should take from it; it is shown first
    main_table: Table | None = None  # shown before the plots


def flagged(text: str, status: object) -> str:
    return text if status == "ok" or text == NO_VALUE else text + FLAG


def pressure(pascals: float) -> str:
    """Also in atmospheres where that is a whole number, for then the user wrote it so."""
    atmospheres, rest = divmod(int(pascals), _ATMOSPHERE)
    text = f"{pascals / MEGA:.6g} MPa"
    return f"{text} ({atmospheres} atm)" if atmospheres and not rest else text


def temperature(kelvins: float) -> str:
    return f"{kelvins:.6g} K"


def part_of(place: int, count: int) -> str:
    return f" ({place} of {count})" if count > 1 else ""


def numbered(name: str, place: int) -> str:
    """The file name of one part of a figure."""
    return name if place == 1 else f"{name}-{place}"
