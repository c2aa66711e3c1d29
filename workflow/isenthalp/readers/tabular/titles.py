"""What a table's titles and subheadings say that would change the meaning of its numbers."""

import re
from collections.abc import Iterable

from isenthalp.compounds.catalog import identify, is_same_fluid
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.readers.readings import QUANTITIES, Place, Series
from isenthalp.readers.tabular.about import entry

_SUBJECT = re.compile(
    r"(?i)\b(?:densit\w+|sound|speeds?|capacit\w+|coefficients?|factors?|data|measurements"
    r"|properties|results) (?:of|for|in) (?:(?:pure|compressed|liquid|gaseous) )*(.+)"
)
_LEAD = re.compile(r"(?i)^[#%!/\s]*(?:table \w+\W+)?")
_RUN = re.compile(r"(?i)[cd]\d|mm")  # aliases of fluids, but more often labels
_GAUGE = re.compile(r"(?i)gau?ge pressure|\b(is|are|as) gau?ge\b|\(gau?ge\)|^\W*gau?ge\W*$")
_ABSOLUTE = re.compile(r"(?i)abs|bara\b|psia\b|[ (\[]a[)\]]|[rai] a\b")


def _named(text: str) -> Component | None:
    """By the whole line, or after such words as "densities of"."""
    names = [_LEAD.sub("", text)]
    if subject := _SUBJECT.search(text):
        words = subject[1].split()
        names += [" ".join(words[:count]) for count in (3, 2, 1)]
    # Short symbols, such as C1 and D4, more often label a run.
    found = (identify(name.strip(".,:")) for name in names if len(name.strip(".,:")) > 2)
    return next(filter(None, found), None)


def fluids_named(prose: Iterable[tuple[int, str]]) -> dict[int, Component]:
    """By line."""
    found = ((line, _named(text[:300])) for line, text in prose if not entry(text))
    return {line: component for line, component in found if component}


def fluid_of_sheet(name: str, given: Substance | None) -> Component | None:
    """The fluid that a sheet is named after: "argon", "N2 run 3"."""
    parts = [name] if given and given.is_mixture else [name, *re.split(r"[ _,]", name)]
    if any(part.lower().endswith(("yl", "o")) and not identify(part) for part in parts[1:-1]):
        parts = [name]  # "ethyl benzene" and "chloro ethane" are compounds of their own
    found = [c for part in parts if not _RUN.fullmatch(part) and (c := identify(part))]
    if not given:
        return found[0] if len(set(found)) == 1 else None
    return max(found, key=lambda component: is_same_fluid(component, given), default=None)


def check_datum(prose: Iterable[tuple[int, str]], values: list[Series], place: Place) -> None:
    """A gauge pressure read as absolute is off by too little to look implausible."""
    pressures = [s for s in values if QUANTITIES[s.quantity].dimension == "pressure"]
    if not pressures or any(s.unit.offset or _ABSOLUTE.search(s.heading) for s in pressures):
        return
    for line, text in prose:
        if _GAUGE.search(text) and "absolute" not in text.lower():
            unit = pressures[0].unit.text
            raise InputError(
                f"{place.at(line)}: this speaks of gauge pressure, but '{pressures[0].heading}' "
                f"does not. Write its unit as {unit}(g) if it is gauge, or {unit}(a) if absolute."
            )
