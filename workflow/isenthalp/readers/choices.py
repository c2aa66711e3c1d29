"""What a config says of a data file, beyond its columns."""

from collections.abc import Sequence
from typing import NamedTuple, TypedDict


class Exclusion(TypedDict):
    lines: list[tuple[int, int]]  # the first and last of each span; none for the whole file
    why: str


class Choices(NamedTuple):
    sheet: str | None = None
    compound: str | None = None
    trust: bool = False  # implausible values are noted, not refused
    exclude: Sequence[Exclusion] = ()
