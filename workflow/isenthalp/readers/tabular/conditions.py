"""Lines such as "T = 300 K", which papers set above a block of rows instead of a column."""

import re

import numpy as np

from isenthalp.arrays import Ints
from isenthalp.errors import InputError
from isenthalp.readers.readings import AT_STATE, QUANTITIES, Place, Series
from isenthalp.readers.tabular.about import entry
from isenthalp.readers.tabular.grid import Grid
from isenthalp.readers.tabular.header import Header, with_unit
from isenthalp.readers.tabular.headings import Heading, read_heading
from isenthalp.units.quantities import Dimension, Unit, find_unit, lone_number
from isenthalp.units.spelling import split_number, tidy

_CONDITION = re.compile(r"[#%!\s]*(?:(?:isotherm|isobar)\W+)?([^=:]+)[=:]([^=:]+)", re.IGNORECASE)
_MENTION = re.compile(
    r"(?i)(?P<at>\bat |@ ?|\b[pT] ?= ?)?(?<![\w.,])(?P<number>-?\d+(?:[.,]\d+)?) ?"
    r"(?P<unit>°? ?[^\W\d_]+(?:\([ag]\))?)(?![\w/·*])"
)
_ATMOSPHERIC = re.compile(r"(?i)\b(?:atmospheric|ambient) pressure")
_DIMENSIONS: dict[str, Dimension] = {"T": "temperature", "p": "pressure"}


def mentions(text: str, quantity: str) -> list[tuple[float, bool]]:
    """Return each T or p that the text gives, in SI, and whether it follows "at" or "p ="."""
    found = []
    for match in _MENTION.finditer(_ATMOSPHERIC.sub("1 atm", tidy(text[:500]))):
        if match["unit"] != "at" and (unit := find_unit(match["unit"], _DIMENSIONS[quantity])):
            is_unclear = bool(re.fullmatch(r"[1-9]\d{0,2},\d{3}", match["number"]))
            number = float(match["number"].replace(",", "" if is_unclear else "."))
            found.append((unit.to_si(number), bool(match["at"]) and not is_unclear))
    return found


class Conditions:
    """The temperature or pressure of a table whose header has none."""

    def __init__(self, grid: Grid, place: Place, header: Header, above: Ints, below: Ints) -> None:
        self._grid, self._place = grid, place
        named = {QUANTITIES[h.quantity].column for h in header.headings if h.quantity and h.unit}
        self._wanted = {q for q in ("T", "p") if QUANTITIES[q].column not in named}
        if any(heading.quantity == "p_out" for heading in header.headings):
            self._wanted = set()
        self._found: dict[str, dict[int, float]] = {}
        if self._wanted:
            for i in np.concatenate([above, below[~grid.is_data[below]]]).tolist():
                self._read(i)
        self.notes: list[str] = []
        if any(heading.unit and heading.quantity in AT_STATE for heading in header.headings):
            for quantity in sorted(self._wanted - set(self._found)):
                self._read_titles(above, quantity)
        self.rows = sorted(i for values in self._found.values() for i in values)

    def _read(self, i: int) -> None:
        match = _CONDITION.fullmatch(self._grid.text(i))
        parts = split_number(match[2]) if match else None
        if match and parts:
            heading = read_heading(with_unit(match[1].strip(), parts[1]))
            if heading.unit and heading.quantity in self._wanted:
                # No table has isotherms of hundreds of thousands of degrees.
                digits = parts[0].replace(",", ".") if heading.quantity == "T" else parts[0]
                try:
                    value = heading.unit.to_si(lone_number(digits))
                except InputError as error:
                    raise InputError(f"{self._place.at(i + 1)}: {error}") from None
                self._found.setdefault(heading.quantity, {})[i] = value

    def _read_titles(self, above: Ints, quantity: str) -> None:
        """From a title such as "Density at 10 MPa", if the titles give no other value."""
        texts = {int(i): self._grid.text(i) for i in above if not entry(self._grid.text(i))}
        found = {mention: i for i, text in texts.items() for mention in mentions(text, quantity)}
        if len(found) == 1:
            (((value, is_condition), i),) = found.items()
            if is_condition and "calibr" not in texts[i].lower():
                self._found[quantity] = {i: value}
                self.notes.append(f"{self._place.at(i + 1)}: {quantity} is taken from this title.")

    @property
    def headings(self) -> list[Heading]:
        return [Heading(quantity, quantity, Unit("")) for quantity in self._found]

    def series(self, rows: Ints, prose: Ints) -> list[Series]:
        """A value for each of the rows, from the last such line above it."""
        series = []
        for quantity, values in self._found.items():
            which = np.searchsorted(list(values), rows) - 1
            # A line that was not understood may have changed the value.
            doubts = [i for i in prose[prose < rows.max()] if re.search(r"\d", self._grid.text(i))]
            idle = [i for k, i in enumerate(values) if k not in which]
            if stray := [*doubts, *rows[which < 0], *idle]:
                raise InputError(
                    f"{self._place.at(min(stray) + 1)}: it is not clear which {quantity} holds "
                    f"from here on. Put one line such as 'T = 300 K' or 'p = 5 MPa' above each "
                    f"block and no other text, or give {quantity} a column."
                )
            unit = "K" if quantity == "T" else "Pa"
            numbers = np.array(list(values.values()))[which]
            series.append(Series(quantity, f"{quantity} = …", numbers, Unit(unit)))
        return series
