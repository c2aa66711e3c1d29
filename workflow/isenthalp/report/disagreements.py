"""The papers whose data disagree with the rest of a fluid's, or with its structure."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from isenthalp.eos.registry import MODELS
from isenthalp.report.results import Results
from isenthalp.report.sampling import read_frame
from isenthalp.score.fluid_scores import Record
from isenthalp.words import PROPERTY_NAMES, number

STRUCTURE = "the estimate from its structure"
REST = "the fit to all papers"
# In percent: some three times what laboratories usually differ by, even for salts.
_FAR_PCT = {"rho": 0.5, "w": 1.0, "cp": 8.0, "p_sat": 15.0}
_LEAST_SETS = 4  # of one property, before the fit stands for "the rest"
_SIGNIFICANT = 3  # standard uncertainties: among a thousand sets, two would be met by chance
_USUAL_CP_U = 0.02  # of a laboratory's heat capacities
_AUTHOR_AND_YEAR = re.compile(r"([^\W\d][^,;\d]{1,30}),.*?\(((?:19|20)\d\d)\)")


@dataclass(frozen=True)
class Disagreement:
    dataset: str
    paper: str
    doi: str
    property: str  # in words
    above_pct: float
    other: str  # what it is above
    other_doi: str = ""

    def __str__(self) -> str:
        return (
            f"Data disagree: the {self.property} of {self.paper} is "
            f"{number(abs(self.above_pct), 2)} % {'above' if self.above_pct > 0 else 'below'} "
            f"{'' if self.other in (STRUCTURE, REST) else 'that of '}{self.other}."
        )


def cited(source: Record) -> str:
    """As in "Smith 2005"; the file's name if its source has no such form."""
    found = _AUTHOR_AND_YEAR.match(source["source"])
    return f"{found[1]} {found[2]}" if found else str(source["file"])


def _with_other_papers(results: Results) -> Iterator[Disagreement]:
    by_file = {source["file"]: source for source in results.sources}
    for fit in results.fits.values():
        for pair in fit.get("disagreements", []):
            far, near = (by_file[file] for file in pair["files"])
            name, gap = PROPERTY_NAMES[pair["property"]], pair["first_minus_second_pct"]
            yield Disagreement(
                far["name"], cited(far), far["doi"], name, gap, cited(near), near["doi"]
            )


def _offsets(results: Results) -> dict[tuple[str, str], float]:
    """How far, in percent, each set's values of a property lie above the fit that is nearest."""
    found: dict[tuple[str, str], float] = {}
    for model, fit in results.fits.items():
        for row in fit["residuals"] if MODELS[model].follows_data else ():
            if (
                row["property"] in _FAR_PCT
                and (bias := row["bias_pct"]) is not None
                and bias > -100
            ):
                key, above = (row["dataset"], row["property"]), -100 * bias / (100 + bias)
                found[key] = min(found.get(key, above), above, key=abs)
    return found


def oddest_first(results: Results, names: list[str]) -> list[str]:
    """These data sets, by how far they lie from the fits."""
    distance = dict.fromkeys(names, 0.0)
    for (name, quantity), above in _offsets(results).items():
        distance[name] = max(distance.get(name, 0), abs(above) / _FAR_PCT[quantity])
    return sorted(names, key=lambda name: -distance[name])


def _with_the_rest(results: Results) -> Iterator[Disagreement]:
    """A fit widens the errors of a set that is off, so few such sets fail its own test."""
    by_name, offsets = {source["name"]: source for source in results.sources}, _offsets(results)
    for quantity, far in _FAR_PCT.items():
        own = {name: x for (name, q), x in offsets.items() if q == quantity and name in by_name}
        if len(own) >= _LEAST_SETS:
            limit = max(far, _SIGNIFICANT * float(np.median(np.abs([*own.values()]))))
            for name in (name for name, above in own.items() if abs(above) > limit):
                source, words = by_name[name], PROPERTY_NAMES[quantity]
                yield Disagreement(name, cited(source), source["doi"], words, own[name], REST)


def _with_structure(results: Results) -> Iterator[Disagreement]:
    curve = next((c for c in results.fluid.liquid_cp if c.source == "structure"), None)
    model = next((name for name in results.fits if MODELS[name].is_liquid_only), None)
    if not (curve and model and any("cp" in source["properties"] for source in results.sources)):
        return
    points = read_frame(results.residuals[model])  # these are of the liquid, far below Tc
    points = points[points["property"] == "cp"]
    for source in results.sources:
        if "cp" in source["properties"] and len(
            rows := points[points["dataset"] == source["name"]]
        ):
            T = rows["T_K"].to_numpy()
            gap = float(np.median(np.log(rows["data"].to_numpy() / curve.cp(T))))
            if abs(gap) > _SIGNIFICANT * np.hypot(np.median(curve.relative_u(T)), _USUAL_CP_U):
                above = 100 * float(np.expm1(gap))
                yield Disagreement(
                    source["name"], cited(source), source["doi"], "cp", above, STRUCTURE
                )


def disagreements_of(results: Results) -> list[Disagreement]:
    """The largest first. A set is named once for a property, though several fits may find it."""
    found: dict[tuple[str, str, bool], Disagreement] = {}
    for one in (*_with_other_papers(results), *_with_the_rest(results), *_with_structure(results)):
        found.setdefault((one.dataset, one.property, one.other == STRUCTURE), one)
    return sorted(found.values(), key=lambda one: -abs(one.above_pct))
