"""`isenthalp valve --cases`: solve a log, write its outlets, and sum them up."""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.export.spreadsheet import long_csv_text, write_csv_text, write_workbook
from isenthalp.formats.valve_table import VALVES
from isenthalp.labels import explain
from isenthalp.query.answers import Answers
from isenthalp.readers.dataset import Dataset
from isenthalp.readers.reader import read_datasets
from isenthalp.state.properties import FluidModel
from isenthalp.steps.valve_logs import LogOptions, logged_flow, row_analyses, solve_log, stacked
from isenthalp.units.flows import duty_units
from isenthalp.units.quantities import Dimension, Unit, read_unit
from isenthalp.words import counted

ChosenUnits = dict[Dimension, list[Unit]]

# The columns that are repeated in the reader's units.
_CONVERTED: dict[str, Dimension] = {
    "T_K": "temperature",
    "p_Pa": "pressure",
    "p_out_Pa": "pressure",
    **dict.fromkeys(("T_out_K", "T_out_measured_K", "T_dew_K", "T_hydrate_K"), "temperature"),
    **dict.fromkeys(("T_out_min_K", "T_in_required_K"), "temperature"),
}
_DECIMALS = 6  # of those; the round trip through SI leaves noise in the last digits
_LINES_NAMED = 3  # of the rows with one reason


def check_target(source: Path, to: Path | None, overwrite: bool) -> None:
    if to and to.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--to: {to} must end in .csv or .xlsx.")
    if to and to.exists() and source.exists() and to.samefile(source):
        raise InputError(f"--to: {to} is the log itself, which would be lost. Choose another name.")
    if to and to.exists() and not overwrite:
        raise InputError(f"{to} exists already. Choose another name, or add --overwrite.")


def _read(path: Path, substance: Substance | None) -> list[Dataset]:
    logs = [data for data in read_datasets(path, substance) if data.is_valve_cases]
    if not logs:
        raise InputError(
            f"{path} has no column for the outlet pressure. Head the columns like this: "
            "T_in [degC],p_in [barg],p_out [barg]."
        )
    return logs


def _own_fluid(data: Dataset, how: LogOptions) -> str:
    """The fluid of a file for which the command names none."""
    if analyses := row_analyses(data, None, how):
        return analyses.mean.name
    if not data.fluid:
        raise InputError(
            f"{data.file} has no analysis and names no fluid. Name it first, as in: "
            f"isenthalp valve methane --cases {data.file}"
        )
    return data.fluid


def _by_model(
    data: Dataset, how: LogOptions, models: Callable[[str], Answers]
) -> list[tuple[Dataset, Answers]]:
    """A file's rows, grouped by the model that takes their components.

    Methanol in a few rows must not cost the others their reference equation.
    """
    whole, analyses = models(_own_fluid(data, how)), row_analyses(data, None, how)
    if analyses is None or whole.models[0].model.is_reference:
        return [(data, whole)]
    moles = analyses.moles.ffill().bfill()  # an unusable row goes with its neighbour
    names = pd.Series(whole.models[0].model.name, moles.index)
    for _, alike in moles.groupby([moles[name] > 0 for name in moles]):
        mean = analyses._replace(moles=alike.loc[:, alike.max() > 0]).mean
        with suppress(InputError):  # a given kij, say, is for a component that these rows lack
            names[alike.index] = models(mean.name).models[0].model.name
    groups = [(names == name).to_numpy() for name in names.unique()]
    parts = [replace(data, rows=data.rows[rows], extras=data.extras[rows]) for rows in groups]
    return [(part, models(_own_fluid(part, how))) for part in parts]


def _file_units(data: Dataset) -> ChosenUnits:
    """The units in which the file gives its temperatures and pressures."""
    units: ChosenUnits = {}
    for name, dimension in _CONVERTED.items():
        if name in data.units:
            units.setdefault(dimension, [data.units[name]])
    return units


def _converted(
    table: pd.DataFrame, units: ChosenUnits, duties: list[Unit]
) -> dict[str, "pd.Series[float]"]:
    """Columns in these units, by their headings. SI needs none."""
    columns = {}
    for name, dimension in _CONVERTED.items():
        if name not in table or (name == "T_out_measured_K" and table[name].isna().all()):
            continue
        for unit in units.get(dimension, []):
            if unit.factor != 1 or unit.offset:
                columns[f"{name.rpartition('_')[0]} [{unit.text}]"] = (
                    table[name] - unit.offset
                ) / unit.factor
    if "preheat_J_per_kg" in table:
        for unit in units.get("enthalpy") or [read_unit("kJ/kg", "enthalpy")]:
            heat = table["preheat_J_per_kg" if unit.mass_power else "preheat_J_per_mol"]
            columns[f"preheat [{unit.text}]"] = heat / unit.factor
    for unit in duties if "preheat_W" in table else ():
        columns[f"duty [{unit.text}]"] = table["preheat_W"] / unit.factor
    if "inhibitor" in table:
        dose = 100 * table["inhibitor_mass_fraction"]
        columns[f"{table['inhibitor'].iloc[0]} in the water [mass%]"] = dose
    return {heading: column.round(_DECIMALS) for heading, column in columns.items()}


def _for_people(table: pd.DataFrame, units: ChosenUnits, duties: list[Unit]) -> pd.DataFrame:
    """The file's own columns, the answers in the reader's units, their verdict, and all in SI."""
    converted = _converted(table, units, duties)
    analysis = [name for name in table if str(name).startswith(("x_", "w_"))]
    own = [name for name in table if name not in (*VALVES.columns, *analysis, *converted)]
    first = ["line", *own, *converted, "status", "reason", "note"]
    table = table.assign(**converted)
    return table[list(dict.fromkeys([*first, *table.columns]))]


def _summary(table: pd.DataFrame) -> list[str]:
    def rows(part: pd.DataFrame) -> str:
        lines = ", ".join(map(str, part["line"][:_LINES_NAMED]))
        more = ", ..." if len(part) > _LINES_NAMED else ""
        return f"{counted(len(part), 'row')} (line {lines}{more})"

    lines = [f"{counted(len(table), 'row')}, {(table['status'] == 'ok').sum():,} ok."]
    for reason, part in table.groupby("reason", observed=True):
        lines.append(f"  {rows(part)}: {explain(str(reason))}.")
    findings = {
        "there is a remark in the column `note`": table["note"].notna() & table["T_out_K"].notna(),
        "the outlet has two phases": (table["phase"] == "two_phase") & table["T_out_K"].notna(),
        "hydrate can form if free water is present": table["T_out_K"] < table["T_hydrate_K"],
    }
    if "preheat_J_per_mol" in table:
        findings["preheating is needed"] = table["preheat_J_per_mol"] > 0
    if "inhibitor" in table:
        findings["an inhibitor is needed, unless it is heated"] = (
            table["inhibitor_mass_fraction"] > 0
        )
    return lines + [f"  {rows(table[at])}: {text}." for text, at in findings.items() if at.any()]


def solve_file(
    path: Path,
    to: Path | None,
    fluid: str | None,
    models: Callable[[str], Answers],
    method: str | None,
    how: LogOptions,
    asked: ChosenUnits,
    duties: list[Unit],
) -> None:
    """Write the outlets to a file, or as CSV to standard output, and print a summary."""
    named = models(fluid) if fluid else None
    logs, frames, notes = _read(path, named.models[0].fluid.substance if named else None), [], []

    def solve(data: Dataset, model: FluidModel) -> pd.DataFrame:
        frame, log_notes = solve_log(fluid or data.fluid or "analysis", model, data, how, method)
        notes.extend(log_notes)
        return frame

    for data in logs:
        parts = [(data, named)] if named else _by_model(data, how, models)
        notes += [*data.notes, *(note for _, own in parts for note in own.notes)]
        solved = pd.concat([own.valves(partial(solve, part)) for part, own in parts])
        frames.append(solved.sort_values("line", kind="stable"))
    table = stacked(frames)
    if flow := how.flow or logged_flow(logs[0])[0]:
        duties = duties or duty_units(flow)
    if how.flow and "preheat_W" not in table:
        notes.append("The flow is not used: a duty needs --keep-above or --T-out-min.")
    sheet = _for_people(table, _file_units(logs[0]) | asked, duties)
    if to is None:
        sys.stdout.write(long_csv_text(sheet))
    elif to.suffix.lower() == ".csv":
        write_csv_text(to, long_csv_text(sheet), for_people=True)
    else:
        write_workbook(to, {"outlets": sheet})
    written = [f"Wrote {to}."] if to else []
    report = [*_summary(table), *dict.fromkeys(notes), *written]
    print(*report, sep="\n", file=sys.stdout if to else sys.stderr)
