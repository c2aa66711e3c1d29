"""Read a ThermoML document: its citation, its compounds, and the blocks that are of use."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePath
from xml.etree.ElementTree import Element

from isenthalp.compounds.catalog import is_in_catalog
from isenthalp.compounds.identity import Compound
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError, suggestion
from isenthalp.readers.markup import text_of
from isenthalp.readers.readings import About, NoTable, Place, Readings
from isenthalp.readers.thermoml_block import Block, Skipped, identity_of
from isenthalp.words import counted

# NIST names each file after its paper's DOI, which older files do not state. By journal: the
# DOI's prefix, and the form of the rest.
_JOURNALS = {
    "Thermochim. Acta": ("10.1016", r"j\.tca\.\d{4}\.\d\d\.\d{3}"),
    "J. Chem. Thermodyn.": ("10.1016", r"j\.jct\.\d{4}\.\d\d\.\d{3}"),
    "Fluid Phase Equilib.": ("10.1016", r"j\.fluid\.\d{4}\.\d\d\.\d{3}"),
    "Int. J. Thermophys.": ("10.1007", r"s10765-\d{3}-\d{4,5}-[\dxyz]"),
    "J. Chem. Eng. Data": ("10.1021", r"je\d{6}[\da-z]?|acs\.jced\.\d[a-z]\d{5}"),
}


class NoPoints(NoTable):
    """A sound document with nothing of use in it. `notes` say what it holds."""

    def __init__(self, message: str, notes: list[str] | None = None) -> None:
        super().__init__(message)
        self.notes = notes or []


def _compound(element: Element) -> Compound:
    tags = ("sCommonName", "sIUPACName", "sCASName")
    names = (text_of(name, ".") for tag in tags for name in element.findall(tag))
    return Compound(
        tuple(filter(None, names)),
        text_of(element, "sFormulaMolec"),
        re.sub(r"^(\d+)(\d\d)(\d)$", r"\1-\2-\3", text_of(element, "RegNum/nCASRNum")),
        text_of(element, "sStandardInChIKey"),
        text_of(element, "sStandardInChI"),
    )


def _citation(root: Element, file: str) -> str:
    def part(tag: str) -> str:
        return text_of(root, f"Citation/{tag}")

    doi, stem = part("sDOI"), PurePath(file).stem
    if not doi and part("sPubName") in _JOURNALS:
        prefix, form = _JOURNALS[part("sPubName")]
        doi = f"{prefix}/{stem}" if re.fullmatch(form, stem) else ""
    # NIST gives first names in brackets after the initials.
    authors = (re.sub(r"\[.*\]", "", text_of(a, ".")) for a in root.findall("Citation/sAuthor"))
    year = f"({part('yrPubYr')})" if part("yrPubYr") else ""
    journal = " ".join(filter(None, [part("sPubName"), part("sVol"), year, part("sPage")]))
    parts = ["; ".join(authors), part("sTitle"), journal, f"doi:{doi}" if doi else ""]
    return ", ".join(filter(None, parts))


def _chosen(compounds: list[Compound], chosen: str, place: Place) -> list[Compound]:
    def labels(compound: Compound) -> list[str]:
        return list(filter(None, (*compound.names, compound.inchikey, compound.cas)))

    named = [c for c in compounds if chosen.casefold() in map(str.casefold, labels(c))]
    if not named:
        names = [name for compound in compounds for name in labels(compound)]
        hint = suggestion(chosen, names) or f" It has {'; '.join(c.name for c in compounds)}."
        raise InputError(f"{place} has no compound '{chosen}'.{hint}")
    return named


def _matched(
    compounds: list[Compound], substance: Substance, chosen: str | None, place: Place
) -> tuple[dict[Compound, Component], list[str]]:
    """Return the substance's component for each compound that is one, and what was assumed."""
    own = substance.components[0]
    if chosen:
        taken = _chosen(compounds, chosen, place)
    else:
        found = {c: part for c in compounds for part in substance.components if c.is_named_as(part)}
        if found or substance.is_mixture or is_in_catalog(own):
            return found, []
        # The user has put the file with this fluid, and only one of its compounds can be it.
        taken = [compound for compound in compounds if compound.may_be(own)]
        if len(taken) != 1:
            return {}, []
    is_assumed = not (taken[0].known and taken[0].is_named_as(own))
    note = f"{place}: '{taken[0].name}' is taken to be {substance.name}."
    return dict.fromkeys(taken, own), [note] if is_assumed else []


def _components(
    parts: list[Compound | None], matched: dict[Compound, Component] | None, is_mixture: bool
) -> tuple[Component, ...]:
    """Return a mixture block's components, or raise `Skipped` if the block is not wanted."""
    compounds = list(filter(None, parts))
    if not parts or len(compounds) < len(parts):
        raise Skipped("a compound that is not listed")
    if len(parts) == 1:
        if matched is None:
            return ()
        if compounds[0] not in matched:
            raise Skipped(f"another compound, '{compounds[0].name}'")
        if not is_mixture:
            return ()
    if not is_mixture:
        raise Skipped("a mixture")
    found: list[Component] = []
    for compound in compounds:
        component = compound.known if matched is None else matched.get(compound)
        if not component or component in found:
            lacking = "the catalog" if matched is None else "the fluid"
            raise Skipped(f"a mixture with a compound that {lacking} lacks")
        found.append(component)
    return tuple(found)


def read_thermoml(
    root: Element, place: Place, substance: Substance | None, chosen: str | None
) -> tuple[list[Readings], list[str]]:
    """Return a table for each block and property, and notes on what was skipped."""
    listed = [(identity_of(element), _compound(element)) for element in root.findall("Compound")]
    by_identity = {key: compound for keys, compound in listed for key in keys}
    compounds = [compound for _, compound in listed]
    matched, notes = _matched(compounds, substance, chosen, place) if substance else (None, [])
    about, tables, skipped = About(source=_citation(root, place.file)), [], Counter[str]()
    for number, element in enumerate(root.findall("PureOrMixtureData"), 1):
        count, declarations = len(element.findall("NumValues")), element.findall("Property")
        parts = [
            next((by_identity[key] for key in identity_of(part) if key in by_identity), None)
            for part in element.findall("Component")
        ]
        try:
            components = _components(parts, matched, not substance or substance.is_mixture)
        except Skipped as reason:
            skipped[str(reason)] += count
            continue
        name = " + ".join(c.name for c in filter(None, parts))
        block = Block(element, place, components)
        for k, declaration in enumerate(declarations, 1):
            part = f"block {number}.{k}" if len(declarations) > 1 else f"block {number}"
            try:
                table = block.read(declaration, part, about)
            except Skipped as reason:
                skipped[f"'{text_of(declaration, './/ePropName')}' of {name}: {reason}"] += count
                continue
            is_own = not substance and len(parts) == 1
            tables.append(replace(table, compound=parts[0]) if is_own else table)
    if reactions := root.findall("ReactionData/NumValues"):
        skipped["reactions"] += len(reactions)
    lines = [f"{counted(count, 'point')} of {what}" for what, count in skipped.items()]
    notes = [f"{place}: skipped {line}." for line in lines] + notes
    if not tables:
        whose = f" of {substance.name}" if substance else ""
        held = "; ".join(lines[:8]) or "no points"
        raise NoPoints(
            f"{place} holds no data{whose} that can be used. It has {held}. Remove the file; "
            "or, if one of its compounds is this fluid, name it under `compound` in the config.",
            notes,
        )
    return tables, notes
