"""What the lines around a table say: its fluid, phase, kind, source and decimal mark."""

import re
from collections.abc import Iterable

from isenthalp.errors import InputError
from isenthalp.readers.dataset import Kind
from isenthalp.readers.readings import About, Place
from isenthalp.readers.tabular.grid import COMMENT
from isenthalp.units.fluid_labels import is_compound

_ENTRY = re.compile(
    r"(?is)(fluid|substance|kind|source|doi|licen[cs]e|decimal|formula|phase|origin(?=: ThermoML)"
    r"|sample|compound)(?:\s*[:=]|(?<=sample)(?: name)?\s*[:=\t,;])[\s,;]*(.+)"
)
_NUMBERED = re.compile(
    r"(?:^|\b(?:of|for|system|mixtures?) )((?:(?! of | for ).)+? \(1\) \+ .+\(\d\))"
)
_SYNONYMS = {"substance": "fluid", "license": "licence", "compound": "sample"}
KINDS: dict[str, Kind] = {
    "measured": "measured",
    "measurement": "measured",
    "measurements": "measured",
    "experimental": "measured",
    "reference": "reference",
    "computed": "reference",
    "calculated": "reference",
}
_MARKS = {"comma": ",", "point": "."}
_CHOICES = {"kind": "measured or reference", "decimal": "comma or point"}
_COVERAGE = re.compile(r"\bk\s*=\s*([1-4](?:[.,]\d+)?)(?!\d)")


def entry(text: str) -> tuple[str, str] | None:
    """The key and value of a line such as "# fluid: argon"."""
    match = _ENTRY.fullmatch(COMMENT.sub("", text, count=1) if COMMENT.match(text) else text)
    if not match:
        return None
    key, value = _SYNONYMS.get(match[1].lower(), match[1].lower()), " ".join(match[2].split())
    return None if key == "sample" and not is_compound(value) else (key, value)


def read_about(prose: Iterable[tuple[int, str]], place: Place, before: About) -> About:
    """From numbered lines. What they leave unsaid stays as it was `before`."""
    found: dict[str, str] = {}
    for line, text in prose:
        key, value = entry(text) or ("", "")
        if not key and (title := _NUMBERED.search(text[:300])):  # of ethanol (1) + water (2)
            found.setdefault(
                "sample", re.sub(r"^.*\b(system|mixtures?) |[{}#]", "", title[1]).strip()
            )
        if key == "doi":
            key, value = "source", f"doi:{value}"
        if key in _CHOICES:
            word = re.split(r"\W", value.lower())[0]
            known = KINDS.get(word) if key == "kind" else _MARKS.get(word)
            if not known:
                raise InputError(
                    f"{place.at(line)}: the {key} '{value}' is unknown. Write {_CHOICES[key]}."
                )
            value = known
        if key and found.setdefault(key, value) != value:
            if key not in ("source", "licence"):
                raise InputError(
                    f"{place.at(line)}: the {key} is given again, and differently. Keep one {key} "
                    "to a table."
                )
            found[key] += f"; {value}"
    return About(
        found.get("fluid", found.get("sample", before.fluid)),
        KINDS[found.get("kind", before.kind)],
        found.get("source", before.source),
        found.get("licence", before.licence),
        found.get("decimal", before.decimal),
        found.get("formula", "" if "fluid" in found else before.formula),
        found.get("phase", ""),
        found.get("origin", before.origin),
    )


def coverage_factors(texts: Iterable[str]) -> set[float]:
    return {float(k.replace(",", ".")) for text in texts for k in _COVERAGE.findall(text)}
