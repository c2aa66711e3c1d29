"""Read a data file: a text table, a workbook, ThermoML or ILThermo's JSON."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import pandas as pd

from isenthalp.compounds.catalog import is_same_fluid
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.readers.ambient import with_pressure
from isenthalp.readers.choices import Choices
from isenthalp.readers.composition import composition_columns
from isenthalp.readers.conversion import check_basis, convert
from isenthalp.readers.dataset import Dataset
from isenthalp.readers.encoding import decode, read_bytes
from isenthalp.readers.exclusions import check_lines, with_record, without_excluded
from isenthalp.readers.fluid_columns import by_fluid
from isenthalp.readers.gaps import usable_rows
from isenthalp.readers.json_files import parse_json
from isenthalp.readers.markup import parse_thermoml
from isenthalp.readers.plausibility import check_plausible
from isenthalp.readers.readings import About, NoTable, Place, Readings
from isenthalp.readers.selection import own_rows, substance_of
from isenthalp.readers.sets import by_source
from isenthalp.readers.tabular.table import read_tables
from isenthalp.readers.tabular.text import read_text
from isenthalp.readers.tabular.titles import fluid_of_sheet
from isenthalp.readers.thermoml import read_thermoml
from isenthalp.readers.valve_cases import valve_cases
from isenthalp.readers.workbook import is_workbook, read_sheets

_Found = tuple[list[Readings], list[str]]  # tables, and notes on the file as a whole


def _from_workbook(
    raw: bytes, file: str, substance: Substance | None, columns: Mapping[str, str], only: str | None
) -> _Found:
    tables: list[Readings] = []
    skipped = []
    for name, grid in read_sheets(raw, file, only):
        place, named = Place(file, name), None if only else fluid_of_sheet(name, substance)
        try:
            if grid is None:
                raise NoTable(f"{place} is hidden. To read it, name it under `sheet`.")
            found = read_tables(grid, place, columns)
            stated = found[0].about.fluid
            if named and substance and not (stated or is_same_fluid(named, substance)):
                raise NoTable(
                    f"{place} is named after another fluid, {named.name}. To read it all the "
                    "same, name it under `sheet`."
                )
        except NoTable as reason:
            skipped.append(str(reason))
            continue
        for table in found:
            about = replace(table.about, fluid=table.about.fluid or (named.name if named else ""))
            part = name if len(found) == 1 else f"{name}, {table.part}"
            tables.append(replace(table, part=part, about=about))
    if not tables:
        raise InputError("\n".join(skipped[:5]) or f"{file} has only empty sheets.")
    return tables, [f"{reason.partition('. ')[0].rstrip('.')}; left out." for reason in skipped]


def find_tables(
    path: Path,
    substance: Substance | None,
    columns: Mapping[str, str],
    choices: Choices,
    content: bytes | None = None,
) -> _Found:
    """Return the file's tables as they are written, and notes on the file as a whole.

    `content` is that of a file which was read already, or lies inside an archive.
    """
    raw, file = read_bytes(path) if content is None else content, path.as_posix()
    text, encoding = ("", "") if is_workbook(raw) else decode(raw, file)
    parsed = parse_json(text, file) if re.match(r'\s*\[?\s*\{\s*"', text[:1000]) else None
    if re.match(r"(?i)\s*<([?!]|[\w:]*DataReport|html|table)", text[:1000]):
        parsed = parse_thermoml(text, file)
    is_markup = isinstance(parsed, Element)
    for key, given, suits, form in (
        ("sheet", choices.sheet, not encoding, "a workbook"),
        ("compound", choices.compound, is_markup, "ThermoML"),
        ("columns", columns, not is_markup, "a table"),
    ):
        if given and not suits:
            raise InputError(f"{file}: `{key}` is for {form}, which this is not. Remove the key.")
    if not encoding:
        return _from_workbook(raw, file, substance, columns, choices.sheet)
    if isinstance(parsed, Element):
        return read_thermoml(parsed, Place(file), substance, choices.compound)
    if parsed is not None:
        return read_tables(parsed, Place(file), columns), []
    if not text or text.isspace():
        raise InputError(f"{file} is empty. Save it again, or remove it.")
    return read_text(text, Place(file), columns), []


def as_dataset(name: str, table: Readings, given: Substance | None, trust: bool) -> Dataset:
    """Return a table's usable rows of the fluid that is given, or else of the one it names."""
    table, substance = substance_of(table, given)
    if table.is_valve_cases:
        table, added = valve_cases(own_rows(table, substance))
    else:
        table = own_rows(table, substance)
        check_basis(table, table.molar_mass(substance))
        table = with_pressure(table, substance)
        table = usable_rows(table, substance.molar_mass if substance else None)
        added = pd.DataFrame(composition_columns(table.composition) if table.composition else {})
        if table.phases is not None:
            added["phase"] = pd.Series(table.phases, dtype="str")
    table, rows, origins = convert(table, table.molar_mass(substance))
    about = table.about
    fluid = substance.name if substance else table.compound.name if table.compound else about.fluid
    if table.composition and not given:
        fluid = " + ".join(component.name for component in table.composition.components)
    return Dataset(
        name,
        table.place.file,
        rows.assign(**{str(column): added[column] for column in added}),
        table.extras,
        about.kind,
        about.source,
        about.licence,
        table.notes + check_plausible(table, substance, trust),
        fluid,
        {column: series.heading for column, series in origins.items()},
        {column: series.unit for column, series in origins.items()},
        about.origin,
    )


@contextmanager
def _skipping(reasons: list[str]) -> Iterator[None]:
    try:
        yield
    except NoTable as reason:
        reasons.append(str(reason))


def _datasets(
    path: Path, substance: Substance | None, columns: Mapping[str, str], choices: Choices
) -> list[Dataset]:
    tables, notes = find_tables(path, substance, columns, choices)
    check_lines(tables, choices.exclude)
    datasets, skipped = list[Dataset](), list[str]()
    for whole in tables if len(tables) > 1 else [replace(tables[0], part="")]:
        parts = []
        with _skipping(skipped):
            parts = by_fluid(whole, substance)
        for table in parts:
            name = path.stem if len(tables) == len(parts) == 1 else f"{path.stem} ({table.part})"
            table, excluded = without_excluded(table, choices.exclude)
            kept = []
            if len(table.lines) or not excluded:
                with _skipping(skipped):
                    kept = by_source(as_dataset(name, table, substance, choices.trust))
            datasets += with_record(kept, excluded, name, table.place.file, table.about)
    if not datasets:
        raise InputError("\n".join(skipped[:5]))
    datasets[0].notes.extend(notes + [f"{s.partition('. ')[0]}; left out." for s in skipped])
    return datasets


def read_datasets(
    path: Path,
    substance: Substance | None = None,
    columns: Mapping[str, str] | None = None,
    choices: Choices | None = None,
) -> list[Dataset]:
    """The tables of a file, in SI and checked for plausibility.

    Without `substance`, the file itself names its fluid. `columns` maps a heading, or a column's
    number from 1, to what it holds.
    """
    choices = choices or Choices()
    try:
        return _datasets(path, substance, columns or {}, choices)
    except InputError:  # a file may be excluded as a whole because it cannot be read
        if reasons := [{"rows": 0, "text": e["why"]} for e in choices.exclude if not e["lines"]]:
            return with_record([], reasons, path.stem, path.as_posix(), About())
        raise
