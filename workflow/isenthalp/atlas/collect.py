"""Read a file that comes with no config: its data sets, and the compound of each."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from isenthalp.atlas.volume import why_too_light
from isenthalp.compounds.catalog import is_in_catalog
from isenthalp.compounds.identity import Compound, named
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.readers.choices import Choices
from isenthalp.readers.composition import with_composition
from isenthalp.readers.dataset import Dataset
from isenthalp.readers.fluid_columns import by_fluid
from isenthalp.readers.reader import as_dataset, find_tables
from isenthalp.readers.readings import Readings
from isenthalp.readers.selection import substance_of
from isenthalp.readers.sets import by_source
from isenthalp.readers.thermoml import NoPoints
from isenthalp.units.fluid_labels import stated_fluid

# Words of a file's name that say what was measured or when, and so are no part of a compound's.
_NOT_A_NAME = (
    r"(?:densit(?:y|ies)|rho|sound|speeds?|cp|cv|heat|capacity|pvt|data|measured|measurements"
    r"|compressed|liquid|gas|vapou?r|pressures?|psat|run ?\d*|[a-z]*(?:19|20)\d\d[a-z]?)"
)
_AROUND_A_NAME = re.compile(rf"(?i)^(?:{_NOT_A_NAME}(?:[ _-]+|$))+|(?:[ _-]+{_NOT_A_NAME})+$")
MIXTURE = "a mixture, which is taken only with --mixtures"


class FoundSet(NamedTuple):
    data: Dataset
    substance: Substance
    compound: Compound | None  # None for a mixture


class LeftOut(NamedTuple):
    what: str
    why: str
    is_fault: bool = False  # whether the user can mend it


def _by_name(label: str) -> Compound | None:
    """All of the name must be a compound's: "ethyl benzene" is not benzene."""
    bare = _AROUND_A_NAME.sub("", label).replace("_", " ")
    is_label_of_run = re.fullmatch(r"(?i)[cd]\d|mm|.", bare)
    compound = named(bare)
    return compound if bare and not is_label_of_run and compound.component else None


def _compound_of(table: Readings, path: Path) -> Compound:
    """By what the table says; else by its title, or the name of its sheet, file or folder."""
    if table.compound:
        return table.compound
    label, formula = table.about.fluid, table.about.formula
    if label:
        stated = None if formula else stated_fluid(label)
        known = Compound((label,)).known
        return named(stated.name if stated and not known else label, formula)
    if len(titles := set(table.titled.values())) == 1:
        return named(titles.pop().name, formula)
    labels = [table.place.sheet or "", path.stem, path.absolute().parent.name]
    found = next(filter(None, map(_by_name, labels)), None)
    if not (found or formula):
        raise InputError(
            "it does not say what fluid it is of. Add a line such as '# fluid: argon' above the "
            "header, or put the file in a folder that is named after the fluid. If no library "
            "knows the name, add its formula too: '# formula: C8H15BF4N2'."
        )
    return replace(found or named(_AROUND_A_NAME.sub("", path.stem) or path.stem), formula=formula)


def _found(table: Readings, path: Path, mixtures: bool) -> FoundSet | LeftOut:
    what = table.part
    if table.is_valve_cases:
        return LeftOut(what, "valve cases, which belong under `valves` in the config")
    table = with_composition(table, None)
    if table.composition or "=" in table.about.fluid:
        substance = substance_of(table, None)[1]
        if substance and substance.is_mixture:
            if not mixtures:
                return LeftOut(what, MIXTURE)
            if not all(map(is_in_catalog, substance.components)):
                return LeftOut(what, "a mixture with a compound that the catalog lacks")
            return FoundSet(as_dataset(path.stem, table, None, False), substance, None)
    if " + " in table.about.fluid:
        raise InputError("it is of a mixture. Give each component a column such as x_methane.")
    compound = _compound_of(table, path)
    if not compound.component:
        raise InputError(
            f"the molar mass of '{compound.name}' is unknown. Add a column with its SMILES or "
            "formula; or, if the file has one compound, a line such as '# formula: C4H10O2'."
        )
    substance = Substance((compound.component,))
    if not (table.compound or table.about.fluid):
        note = f"taken to be of {substance.name}, by its title or the name of its file or folder."
        table = replace(table, notes=[*table.notes, note])
    about = replace(table.about, fluid=substance.name, formula=compound.component.formula)
    data = as_dataset(path.stem, replace(table, about=about), substance, False)
    if not compound.known and (reason := why_too_light(data, compound.inchi)):
        return LeftOut(what, reason, True)
    return FoundSet(data, substance, compound)


def _reason(text: object, path: Path) -> str:
    """Return a reader's message without the file's name, and without advice about a config."""
    reason = str(text).replace(path.as_posix(), "", 1).lstrip(",: ")
    return re.sub(r" If the data are right, set `trust.*", "", reason)


def collect(
    path: Path, mixtures: bool, content: bytes | None = None
) -> tuple[list[FoundSet], list[LeftOut]]:
    """Return the file's data sets, and what is left out of it. No fault of the file is raised."""
    try:
        tables, notes = find_tables(path, None, {}, Choices(), content)
    except NoPoints as error:
        tables, notes = [], error.notes
    except InputError as error:
        return [], [LeftOut("the file", _reason(error, path), True)]
    sets, left_out = [], [LeftOut("part of the file", _reason(note, path)) for note in notes]
    parts = []
    for whole in tables:
        try:
            parts += by_fluid(whole, None)
        except InputError as error:
            left_out.append(LeftOut(whole.part, _reason(error, path), True))
    for table in parts:
        try:
            found = _found(table, path, mixtures)
            papers = [] if isinstance(found, LeftOut) else by_source(found.data)
        except InputError as error:
            found = LeftOut(table.part, _reason(error, path), True)
        if isinstance(found, LeftOut):
            left_out.append(found)
        else:
            sets += [found._replace(data=data) for data in papers]
            left_out += [LeftOut(table.part, _reason(note, path)) for note in found.data.notes]
    return sets, left_out
