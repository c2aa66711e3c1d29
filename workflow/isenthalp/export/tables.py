"""Chosen tables in the user's units, for a spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import pandas as pd

from isenthalp.errors import InputError, suggestion
from isenthalp.export.spreadsheet import write_csv, write_workbook
from isenthalp.export.units import comma_separated, converted, heading, symbol_of
from isenthalp.formats.columns import COLUMNS
from isenthalp.formats.layouts import LAYOUTS
from isenthalp.formats.parquet import read_about
from isenthalp.publish.read import Results, no_tables
from isenthalp.units.quantities import parse_quantity, to_si

Notes = list[tuple[str, str]]  # each with its kind


@dataclass(frozen=True)
class Choice:
    """An empty list chooses all."""

    kind: str  # a folder of the results
    fluids: Sequence[str] = ()
    models: Sequence[str] = ()
    isobars: Sequence[str] = ()
    written_columns: Sequence[str] = ()  # each may list several, with commas

    @property
    def columns(self) -> list[str]:
        return comma_separated(self.written_columns)


def among(wanted: Sequence[str], present: Sequence[str], what: str) -> list[str]:
    known = {name.casefold(): name for name in present}
    for name in wanted:
        if name.casefold() not in known:
            hint = suggestion(name, present) or f" There are: {', '.join(known.values())}."
            hint += " Sound tables need --table sound." * name.startswith("sound-")
            raise InputError(f"these tables have no {what} '{name}'.{hint}")
    return [known[name.casefold()] for name in wanted] or list(present)


def _notes(provenance: dict[str, Any]) -> Notes:
    """What a workbook says of a table beside its columns: the zero of h and s, and the sources."""
    notes = [("zero", provenance["zero"])] if provenance.get("zero") else []
    for data in (*provenance.get("data", []), *provenance.get("equations", [])):
        source, doi = data["source"] or data["file"], data.get("doi")
        notes.append(("source", f"{source}; doi:{doi}" if doi and doi not in source else source))
    return notes


class Rows(NamedTuple):
    frame: pd.DataFrame
    layout: str
    notes: Notes


def read_rows(results: Results, choice: Choice, units: dict[str, str]) -> Rows:
    """The chosen rows, converted."""
    paths = [PurePosixPath(name) for name in results.names(choice.kind)]
    if not paths:
        raise no_tables(results, choice.kind)
    fluid_of = {path: path.with_suffix("").parts[1] for path in paths}
    fluids = among(choice.fluids, list(dict.fromkeys(fluid_of.values())), "fluid")
    isobars = {round(parse_quantity(text, "pressure")): text for text in choice.isobars}
    models, pressures, frames = dict[str, None](), set[int](), []
    notes: Notes = []
    for path in (path for path in paths if fluid_of[path] in fluids):
        with results.parquet(str(path)) as file:
            about, frame = read_about(file.schema_arrow, path), file.read().to_pandas()
        models |= dict.fromkeys(frame["eos"].unique())
        if choice.models:
            frame = frame[frame["eos"].str.casefold().isin([m.casefold() for m in choice.models])]
        if len(frame):  # in a compact study, only a model's first isobar lists its data
            notes += _notes(about["provenance"])
        if isobars:
            frame = frame[frame["p_Pa"].round().isin(isobars)]
            pressures.update(frame["p_Pa"].round().unique())
        frames.append(converted(frame, about, units))
    among(choice.models, list(models), "model")
    for pascals in isobars.keys() - pressures:
        raise InputError(
            f"these tables have no isobar at {isobars[pascals]} ({pascals} Pa). Add it to the "
            "config, or leave out --isobar."
        )
    if results.listing:
        notes.append(("release", results.listing.version))
    return Rows(pd.concat(frames, ignore_index=True), about["table"], list(dict.fromkeys(notes)))


def read_columns(names: list[str], rows: Rows) -> list[str]:
    """The properties that a user chose, each by its column or its symbol, such as kappa_T."""
    numeric = [n for n in LAYOUTS[rows.layout].columns if COLUMNS[n].unit and n in rows.frame]
    known = {symbol_of(name): name for name in reversed(numeric)} | {n: n for n in numeric}
    known |= {"rho_kg_per_m3": "rho_mol_per_m3"} if "rho_kg_per_m3" not in known else {}
    known |= {symbol.lower(): name for symbol, name in known.items()}
    for name in names:
        if known.get(name) not in rows.frame:
            offered = dict.fromkeys(symbol_of(n) for n in numeric if not n.startswith("u_"))
            raise InputError(
                f"these tables have no column '{name}'.{suggestion(name, known)} Choose from "
                f"{', '.join(offered)}. A study that an earlier version built has fewer."
            )
    return list(dict.fromkeys(known[name] for name in names))


def _with_columns(rows: Rows, chosen: list[str]) -> Rows:
    """Each chosen column keeps its u, and each row what identifies and judges it."""
    wanted = (name for column in chosen for name in (column, f"u_{column}"))
    names = dict.fromkeys(["fluid", "eos", *LAYOUTS[rows.layout].key, *wanted, "status", "reason"])
    return rows._replace(frame=rows.frame[[name for name in names if name in rows.frame]])


def about_sheet(headings: dict[str, str], units: dict[str, str], notes: Notes) -> pd.DataFrame:
    """What the columns mean, and where their numbers come from."""
    legend = [(text, COLUMNS[name].description) for name, text in headings.items()]
    if to_si(0.0, units.get("Pa", "Pa"), "pressure"):
        legend = [(h, text.replace("Absolute", "Gauge")) for h, text in legend]
    return pd.DataFrame(legend + notes, columns=["column", "meaning"])


def export(results: Results, choice: Choice, units: dict[str, str], path: Path) -> int:
    """Write the chosen rows to a CSV file or a workbook, unrounded, and return their number."""
    rows = read_rows(results, choice, units)
    if choice.columns:
        rows = _with_columns(rows, read_columns(choice.columns, rows))
    frame, layout, notes = rows
    headings = {name: heading(name, units) for name in LAYOUTS[layout].columns if name in frame}
    own = {name: f"input_{name}" for name in frame if name in headings.values()}
    frame = frame.rename(columns=own | headings)
    if path.suffix.lower() == ".csv":
        write_csv(path, frame, for_people=True)
    else:
        write_workbook(path, {choice.kind: frame, "about": about_sheet(headings, units, notes)})
    return len(frame)
