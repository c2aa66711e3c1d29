"""Everything that the report says of one fluid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from isenthalp.compounds.catalog import fluid_rows
from isenthalp.compounds.identity import Compound, names_of
from isenthalp.compounds.names import spelt_out
from isenthalp.fluids.components import plain_name
from isenthalp.report.atlas import atlas_entry
from isenthalp.report.disagreements import Disagreement, disagreements_of
from isenthalp.report.document import Section
from isenthalp.report.lookup import lookup_record
from isenthalp.report.overview import Overview, overview_of
from isenthalp.report.papers import Finding
from isenthalp.report.results import Results
from isenthalp.report.sections.fits import fit_section
from isenthalp.report.sections.papers import paper_findings
from isenthalp.report.sections.plane import inversion_section
from isenthalp.report.sections.refits import refit_section
from isenthalp.report.sections.saturation import saturation_section
from isenthalp.report.sections.scores import models_section
from isenthalp.report.sections.sound import sound_section
from isenthalp.report.sections.sources import Source, sources_of
from isenthalp.report.sections.valves import Valves, search_words, valve_section
from isenthalp.words import MEGA, number

_SURELY_CUT = 60  # characters: nobody types so long a key, and `init --from` cuts one at 70
_SECTIONS = (
    fit_section,
    refit_section,
    sound_section,
    models_section,
    inversion_section,
    saturation_section,
)


@dataclass(frozen=True)
class Chapter:
    key: str
    title: str
    # For the search box: the compound's own names; those of its components and valves.
    names: list[str]
    parts: list[str]
    molar_mass: float
    about: str
    overview: Overview
    lookup: dict[str, Any] | None
    sources: list[Source]
    notes: list[str]
    sections: list[Section]
    valves: Section | None
    findings: list[Finding]  # its share of the page on the three papers
    models: list[str]  # the short names that its plots and tables may use
    atlas: dict[str, Any]  # its line on the front page of an atlas
    disagreements: list[Disagreement]


def _about(results: Results) -> str:
    substance = results.fluid.substance
    if substance.is_mixture:
        largest_first = sorted(substance.parts, key=lambda part: -part[0])
        parts = ", ".join(f"{plain_name(part)} {100 * x:.4g}" for x, part in largest_first)
        return f"A mixture, in mol %: {parts}."
    [component] = substance.components
    facts = [substance.name] if substance.name.lower() != _title(results).lower() else []
    listed = Compound.of_catalog(component.name) if component.name in fluid_rows() else component
    formula, cas = component.formula or listed.formula, component.cas or listed.cas
    facts += [formula, cas and f"CAS {cas}"]
    facts.append(f"{number(1000 * substance.molar_mass, 5)} g/mol")
    if substance.has_critical_point:
        Tc, pc = number(substance.Tc, 5), number(substance.pc / MEGA, 4)
        facts.append(f"critical point {Tc} K, {pc} MPa")
    return " · ".join(filter(None, facts))


def _title(results: Results) -> str:
    """The compound's name as it was published, if the key is that without its brackets, or cut."""
    name = results.fluid.compound.name if results.fluid.compound else results.key
    bare_name, bare_key = (re.sub("[^a-z0-9]", "", spelt_out(t)) for t in (name, results.key))
    is_cut = len(name) >= len(results.key) > _SURELY_CUT and bare_name.startswith(bare_key)
    # A name that a key could hold as it is, such as CoolProp's CarbonDioxide, says no more.
    is_plainer = bare_name == bare_key and re.search("[^A-Za-z0-9,+-]", name)
    return name if is_cut or is_plainer else results.key


def write_chapter(
    results: Results, valves: Valves | None, notes: list[str], remedies: Sequence[str] = ()
) -> Chapter:
    """Returns the fluid's chapter, and writes its figures into `results.folder`.

    `remedies` say what its fits lack. They lead a page that has no usable value.
    """
    table = results.recommended
    overview = overview_of(results, table) if table else Overview()
    if remedies and not overview.ok_range:
        verdict = overview.conclusion or "There is no table, since no model could be fitted."
        overview.conclusion = " ".join(
            [verdict, *(text[0].upper() + text[1:] for text in remedies)]
        )
    sections = list(filter(None, (make(results) for make in _SECTIONS)))
    substance = results.fluid.substance
    names = [name for component in substance.components for name in names_of(component)]
    return Chapter(
        key=results.key,
        title=_title(results),
        names=[] if substance.is_mixture else names,
        parts=[*(names if substance.is_mixture else []), *(search_words(valves) if valves else [])],
        molar_mass=substance.molar_mass,
        about=_about(results),
        overview=overview,
        lookup=lookup_record(results, table) if table else None,
        sources=sources_of(results),
        notes=[note for note in notes if note not in results.fluid.notes()],
        sections=sections,
        valves=valve_section(results, valves) if valves else None,
        findings=paper_findings(results, valves),
        models=[*results.models, *results.sound, *(valves.by_model if valves else [])],
        atlas=atlas_entry(results),
        disagreements=disagreements_of(results),
    )
