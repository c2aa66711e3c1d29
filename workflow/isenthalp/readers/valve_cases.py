"""Turn a table of valve cases into rows. A bad row is kept, with what is wrong with it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.errors import InputError
from isenthalp.readers.conversion import leading, si_columns
from isenthalp.readers.fractions import (
    FractionColumn,
    check_other_columns,
    described_fractions,
    fraction_columns,
)
from isenthalp.readers.gaps import impossible, refuse_impossible
from isenthalp.readers.readings import Readings, Series
from isenthalp.units.analyses import entry_name

_MAX_BAD_SHARE = 0.5  # more bad rows than this point to a wrong unit or heading


def _without_impossible(table: Readings, series: Series) -> Series:
    """Return the series with NaN and a fault for each value such as -9999."""
    if series.quantity == "quality":
        return series
    wrong = impossible(series)
    if wrong.sum() > _MAX_BAD_SHARE * np.isfinite(series.numbers).sum():
        refuse_impossible(table, series, wrong)
    faults = {
        int(line): f"{number:g} is impossible"
        for line, number in zip(table.lines[wrong], series.numbers[wrong], strict=True)
    }
    numbers = np.where(wrong, np.nan, series.numbers)
    return replace(series, numbers=numbers, faults={**series.faults, **faults})


def _problems(table: Readings, columns: dict[str, Floats]) -> list[str]:
    first, problems = leading(table.values), [""] * len(table.lines)
    blank = np.full(len(table.lines), np.nan)
    given = {name: ~np.isnan(columns.get(name, blank)) for name in ("T_K", "p_Pa", "quality")}
    lacks_inlet = np.sum(list(given.values()), axis=0) < 2
    needed = dict.fromkeys(given, lacks_inlet) | {"p_out_Pa": np.full(len(blank), True)}
    if "T_K" in first and "p_Pa" in first:  # such a file may leave the quality empty
        needed["quality"] = lacks_inlet & False
    for name in filter(first.__contains__, needed):
        series = first[name]
        for i in np.flatnonzero(np.isnan(columns[name]) & needed[name]):
            fault = series.faults.get(int(table.lines[i]), "no value")
            problems[i] = problems[i] or f"{series.quantity}: {fault}"
    return problems


def _known(table: Readings, found: list[FractionColumn]) -> list[FractionColumn]:
    """Return the columns of known components. Any other must be empty or zero throughout."""
    known, faults = [], []
    for column in found:
        try:
            entry_name(column.name or column.heading)
            known.append(column)
        except InputError as error:
            if (column.values > 0).any():
                cause = str(error) if "ambiguous" in str(error) else "no such component is known."
                faults.append(f"In '{column.heading}', {cause}")
    if faults:
        raise InputError(
            f"{table.place}: the analysis cannot be read. {' '.join(faults)} Head each column with "
            "its component's name, or add its numbers to a cut such as C6+."
        )
    return known


def _analysis_columns(table: Readings) -> list[FractionColumn]:
    """A content by mass, such as a glycol's, describes another stream than the gas."""
    found = {column.heading: column for column in fraction_columns(table.extras, [])}
    for heading, column in described_fractions(table.extras).items():
        if not column.by_mass:
            found[heading] = column._replace(heading=heading)
    has_analysis = any(c.name or "mol" in c.heading.lower() for c in found.values())
    return _known(table, list(found.values())) if has_analysis else []


def _analysis(
    table: Readings, found: list[FractionColumn], problems: list[str]
) -> dict[str, Floats]:
    """Return the fractions as written, with 0 for an empty cell. Adds to `problems`."""
    columns: dict[str, Floats] = {}
    for column in found:
        name = f"{'w' if column.by_mass else 'x'}_{column.name}"
        if name in columns or column.by_mass != found[0].by_mass:
            raise InputError(
                f"{table.place}: '{column.heading}' is part of the analysis, but its component is "
                "given twice, or on another basis than the others. Correct or remove the column."
            )
        wrong = column.unreadable | (column.values < 0)
        columns[name] = np.where(wrong, np.nan, np.nan_to_num(column.values))
        for i in np.flatnonzero(wrong):
            cell = table.extras[column.heading].iloc[i]
            problems[i] = problems[i] or f"{column.name}: '{cell}' is not a fraction"
    return columns


def valve_cases(table: Readings) -> tuple[Readings, pd.DataFrame]:
    """Return the table with NaN in its bad cells, and its columns of analysis and `problem`."""
    table = replace(table, values=[_without_impossible(table, s) for s in table.values])
    columns = si_columns(table.values, None)
    problems = _problems(table, columns)
    if all(problems):
        raise InputError(
            f"{table.place.at(table.lines[0])}: {problems[0]}, and no row is complete. Fill them "
            "in; if the cells hold formulas, save them anew."
        )
    if "p_Pa" in columns and (rising := columns["p_out_Pa"] > columns["p_Pa"]).mean() > 0.5:
        raise InputError(
            f"{table.place.at(table.lines[rising])}: the outlet pressure is above the inlet "
            "pressure. A valve only lowers the pressure: are they swapped, or in different units?"
        )
    found = _analysis_columns(table)
    notes = [*table.notes, *check_other_columns(table, found)]
    added = pd.DataFrame({**_analysis(table, found, problems), "problem": problems})
    if len(bad := np.flatnonzero(added["problem"] != "")):
        where = table.place.at(table.lines[bad])
        notes.append(f"{where}: kept, but cannot be solved ({problems[bad[0]]}).")
    extras = table.extras.drop(columns=[column.heading for column in found])
    return replace(table, extras=extras, notes=notes), added
