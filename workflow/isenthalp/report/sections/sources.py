"""What a fluid's numbers rest on: data files, the reference equation, constants and models."""

from collections import defaultdict
from dataclasses import dataclass, replace

from isenthalp.eos.registry import MODELS
from isenthalp.report.results import Results
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.score.fluid_scores import Record
from isenthalp.words import PROPERTY_NAMES, counted, listed

_CHECKSUM_DIGITS = 12


@dataclass(frozen=True)
class Source:
    role: str
    citation: str  # the page links any DOI in it
    details: str = ""
    is_model: bool = False


def _data_file(source: Record) -> Source:
    holds = listed([PROPERTY_NAMES.get(name, name) for name in source["properties"]])
    kind = "Measured" if source["kind"] == "measured" else "Computed"
    citation, doi = source["source"] or "The file names no source", source.get("doi", "")
    if doi.lower() not in citation.lower():
        citation = ", ".join(filter(None, [source["source"], f"doi:{doi}"]))
    details = [counted(source["rows"], "row"), source["file"]]
    if source["use"] == "score":
        details.append("for scoring only")
    for part in source.get("excluded", []):
        details.append(f"{counted(part['rows'], 'row')} excluded, {part['text']}")
    if source["licence"]:
        details.append(f"licence: {source['licence']}")
    details.append(f"SHA-256 {source['sha256'][:_CHECKSUM_DIGITS]}…")
    role = f"{kind} {holds}" if holds else "Valve cases" if source["rows"] else "Excluded"
    return Source(role, citation, " · ".join(details))


def _one_a_paper(sets: list[Record]) -> list[Source]:
    papers = defaultdict(list)
    for i, source in enumerate(sets):
        papers[(source["source"], source["kind"]) if source.get("doi") else i].append(source)
    joined = []
    for own in papers.values():
        properties = list(dict.fromkeys(name for source in own for name in source["properties"]))
        first = _data_file(own[0] | {"properties": properties})
        joined.append(replace(first, details="; ".join(_data_file(s).details for s in own)))
    return joined


def sources_of(results: Results) -> list[Source]:
    sources = _one_a_paper(results.sources)
    if results.fluid.has_reference:
        citation = results.reference_source or "CoolProp names no paper for it"
        details = "Evaluated by CoolProp, which also gives the constants and the ideal-gas cp."
        sources.append(Source("Reference equation", citation, details))
    sources += [Source("Constants", note[0].upper() + note[1:]) for note in results.fluid.notes()]
    sources += [
        Source(f"Heat capacity of {model}", fit["heat_capacity"])
        for model, fit in results.fits.items()
        if fit.get("heat_capacity")
    ]
    models = [name for name in results.models if name != REFERENCE_MODEL]
    return sources + [Source(name, MODELS[name].source, is_model=True) for name in models]
