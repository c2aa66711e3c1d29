"""The page on the three papers: what each claims, and whether this build finds the same."""

from dataclasses import asdict, dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from isenthalp.report.document import Picture, Table
from isenthalp.report.sections.comparison import isobar_curve
from isenthalp.score.fluid_scores import Record
from isenthalp.words import listed, number

Verdict = Literal["Reproduced", "Partly reproduced", "Not reproduced"]


class Paper(NamedTuple):
    title: str
    about: str


PAPERS = {
    "survey": Paper(
        "The survey of 14 equations of state",
        "It asks which equation of state predicts μJT best, for dense and for dilute fluids. Our "
        "copy has no title, authors or year. We lack its densities, and fit the models to the "
        "reference equations instead.",
    ),
    "sound": Paper(
        "The sound paper: “Joule-Thomson coefficient of argon from speed of sound”",
        "By M. Bijedić and N. Neimarlija. It derives μJT from the speed of sound, starting from "
        "densities and heat capacities at one temperature.",
    ),
    "pipeline": Paper(
        "The pipeline study of natural gas in valves",
        "It predicts the temperature behind the valves of gas pipelines by five methods, and "
        "compares them with station records. Our copy has no title, authors or year.",
    ),
}
# The survey's refrigerants, by CoolProp's names: its two highest first. Its Figure 9 is at 0.5 MPa.
_REFRIGERANTS = {"R152A": "R-152a", "R32": "R-32", "R134a": "R-134a", "R23": "R-23"}
_REFRIGERANT_PA, _REFRIGERANT_K = 5e5, 300


@dataclass(frozen=True)
class Finding:
    """One claim of a paper, and what the study's own results say of it."""

    paper: str  # a key of PAPERS
    heading: str
    claim: str
    verdict: Verdict
    result: str
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def verdict_of(*tests: bool) -> Verdict:
    return "Reproduced" if all(tests) else "Partly reproduced" if any(tests) else "Not reproduced"


def _refrigerants(chapters: list[Record]) -> Finding | None:
    found = {}
    for chapter in chapters:
        name = _REFRIGERANTS.get(next(iter(chapter["names"]), ""))
        for isobar in chapter["lookup"]["isobars"] if name and chapter["lookup"] else ():
            if isobar["p"] == _REFRIGERANT_PA:
                curve = isobar_curve(chapter["lookup"], isobar)
                for i in np.flatnonzero(curve.ok & (curve.x == _REFRIGERANT_K)):
                    found[str(name)] = float(curve.y[i])
    if len(found) < len(_REFRIGERANTS):
        return None
    order = sorted(found, key=found.__getitem__, reverse=True)
    values = listed([f"{number(found[name])} for {name}" for name in order])
    return Finding(
        "survey",
        "Refrigerants (its Figure 9)",
        "Of four refrigerants, R-152a and R-32 cool most in a valve.",
        verdict_of(*(name in order[:2] for name in list(_REFRIGERANTS.values())[:2])),
        f"At {_REFRIGERANT_K} K and {_REFRIGERANT_PA / 1e6} MPa, the recommended μJT in K/MPa is "
        f"{values}. We did not compare other temperatures.",
    )


def papers_of(chapters: list[Record]) -> list[Record]:
    """Each paper that the study has findings on, with those and with their common verdict."""
    findings = [
        finding | {"fluid": chapter["key"], "models": chapter["models"]}
        for chapter in chapters
        for finding in chapter["findings"]
    ]
    if findings and (finding := _refrigerants(chapters)):
        findings.append(asdict(finding) | {"fluid": None, "models": []})
    papers = []
    for name, paper in PAPERS.items():
        if own := [finding for finding in findings if finding["paper"] == name]:
            verdicts = {finding["verdict"] for finding in own}
            verdict = verdicts.pop() if len(verdicts) == 1 else "Partly reproduced"
            papers.append(paper._asdict() | {"name": name, "verdict": verdict, "findings": own})
    return papers
