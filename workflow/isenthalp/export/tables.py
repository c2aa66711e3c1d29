"""Chosen tables in the user's units, for a spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import pandas as pd

from isenthalp.errors import InputError, suggestion
from isenthalp.export.spreadsheet import write_csv, write_workbook
from isenthalp.formats.columns import COLUMNS
from isenthalp.formats.layouts import LAYOUTS
from isenthalp.formats.parquet import read_about
from isenthalp.publish.read import Results, no_tables
from isenthalp.units.quantities import Dimension, parse_quantity, read_unit, to_si

# By a column's SI unit: what the user's unit must measure, and how the column's name ends.
_CONVERTED: dict[str, tuple[Dimension, str]] = {
    "K": ("temperature", "_K"),
    "Pa": ("pressure", "_Pa"),
    "K/Pa": ("Joule-Thomson coefficient", "_K_per_Pa"),
    "mol/m3": ("density", "_mol_per_m3"),
    "J/(mol K)": ("heat capacity", "_J_per_mol_K"),
    "J/mol": ("enthalpy", "_J_per_mol"),
    "m/s": ("speed", "_m_per_s"),
}
_UNCONVERTED = {
    "1/K": "_per_K",
    "1/Pa": "_per_Pa",
    "Pa/K": "_Pa_per_K",
    "kg/m3": "_kg_per_m3",
    "J/kg": "_J_per_kg",
}
# A molar column, and the column that holds the same by mass.
_BY_MASS = {"rho_mol_per_m3": "rho_kg_per_m3", "preheat_J_per_mol": "preheat_J_per_kg"}
_ROUNDING = 1e-11  # relative, of a conversion to SI


@dataclass(frozen=True)
class Choice:
    """An empty list chooses all."""

    kind: str  # a folder of the results
    fluids: Sequence[str] = ()
    models: Sequence[str] = ()
    isobars: Sequence[str] = ()


def _si_unit_of(unit: str) -> str:
    for si, (dimension, _) in _CONVERTED.items():
        try:
            to_si(1.0, unit, dimension, molar_mass=1.0)
        except InputError:
            continue
        return si
    kinds = ", ".join(dimension for dimension, _ in _CONVERTED.values())
    raise InputError(
        f"'{unit}' is not a unit of any of: {kinds}. Write for example --units degC,barg,K/bar."
    )


def read_units(written: Sequence[str]) -> dict[str, str]:
    """By SI unit, the one that replaces it."""
    units: dict[str, str] = {}
    for unit in filter(None, (part.strip() for text in written for part in text.split(","))):
        si = _si_unit_of(unit)
        if units.setdefault(si, unit) != unit:
            raise InputError(f"{units[si]} and {unit} both measure {_CONVERTED[si][0]}. Keep one.")
    return units


def _from_si(values: "pd.Series[float]", name: str, unit: str, molar_mass: float | None) -> Any:
    dimension = _CONVERTED[str(COLUMNS[name].unit)][0]
    # Every unit is a straight line in SI. A long step keeps its offset out of its slope's digits.
    zero, far = (to_si(value, unit, dimension, molar_mass) for value in (0.0, 2.0**30))
    slope = (far - zero) / 2.0**30
    if name.startswith("u_") or name == "p_internal_Pa":  # differences have no gauge or offset
        return values / slope
    converted = (values - zero) / slope
    # Give back the number that was typed, before it became SI or an isobar of whole pascals.
    slack = 0.5 * (values == values.round()) if name == "p_Pa" else 0
    slack = (slack + _ROUNDING * values.abs()) / slope
    shortest = converted
    for decimals in range(6, -1, -1):
        short = converted.round(decimals)
        shortest = short.where((short - converted).abs() <= slack, shortest)
    return shortest + 0.0


def _heading(name: str, units: dict[str, str]) -> str:
    """As in a data file: `T [degC]`, `u(mu_JT) [K/bar]`."""
    si = COLUMNS[name].unit
    if si is None or si == "1":
        return name
    symbol = name.removesuffix(_CONVERTED[si][1] if si in _CONVERTED else _UNCONVERTED.get(si, ""))
    symbol = f"u({symbol[2:]})" if symbol.startswith("u_") else symbol
    return f"{symbol} [{units.get(si, si)}]"


def _among(wanted: Sequence[str], present: Sequence[str], what: str) -> list[str]:
    known = {name.casefold(): name for name in present}
    for name in wanted:
        if name.casefold() not in known:
            hint = suggestion(name, present) or f" There are: {', '.join(known.values())}."
            hint += " Sound tables need --table sound." * name.startswith("sound-")
            raise InputError(f"these tables have no {what} '{name}'.{hint}")
    return [known[name.casefold()] for name in wanted] or list(present)


def _converted(frame: pd.DataFrame, about: dict[str, Any], units: dict[str, str]) -> pd.DataFrame:
    """One file's rows in the user's units. A unit by mass leaves one of two twin columns."""
    molar_mass = about["provenance"].get("molar_mass_kg_per_mol")
    for name, si in about["units"].items():
        if si not in units:
            continue
        values, mass = frame[name], molar_mass
        if (
            _BY_MASS.get(name) in about["units"]
            and read_unit(units[si], _CONVERTED[si][0]).mass_power
        ):
            values, mass = frame[_BY_MASS[name]], 1.0
            frame = frame.drop(columns=_BY_MASS[name])
        frame = frame.assign(**{name: _from_si(values, name, units[si], mass)})
    return frame


def _notes(provenance: dict[str, Any]) -> list[tuple[str, str]]:
    """What a workbook says of a table beside its columns: the zero of h and s, and the sources."""
    notes = [("zero", provenance["zero"])] if provenance.get("zero") else []
    for data in (*provenance.get("data", []), *provenance.get("equations", [])):
        source, doi = data["source"] or data["file"], data.get("doi")
        notes.append(("source", f"{source}; doi:{doi}" if doi and doi not in source else source))
    return notes


class _Rows(NamedTuple):
    frame: pd.DataFrame
    layout: str
    notes: list[tuple[str, str]]


def _read(results: Results, choice: Choice, units: dict[str, str]) -> _Rows:
    """The chosen rows, converted."""
    paths = [PurePosixPath(name) for name in results.names(choice.kind)]
    if not paths:
        raise no_tables(results, choice.kind)
    fluid_of = {path: path.with_suffix("").parts[1] for path in paths}
    fluids = _among(choice.fluids, list(dict.fromkeys(fluid_of.values())), "fluid")
    isobars = {round(parse_quantity(text, "pressure")): text for text in choice.isobars}
    models, pressures, frames = dict[str, None](), set[int](), []
    notes: list[tuple[str, str]] = []
    for path in (path for path in paths if fluid_of[path] in fluids):
        with results.parquet(str(path)) as file:
            about, frame = read_about(file.schema_arrow, path), file.read().to_pandas()
        models |= dict.fromkeys(frame["eos"].unique())
        if choice.models:
            frame = frame[frame["eos"].str.casefold().isin([m.casefold() for m in choice.models])]
        if isobars:
            frame = frame[frame["p_Pa"].round().isin(isobars)]
            pressures.update(frame["p_Pa"].round().unique())
        frames.append(_converted(frame, about, units))
        if len(frame):
            notes += _notes(about["provenance"])
    _among(choice.models, list(models), "model")
    for pascals in isobars.keys() - pressures:
        raise InputError(
            f"these tables have no isobar at {isobars[pascals]} ({pascals} Pa). Add it to the "
            "config, or leave out --isobar."
        )
    return _Rows(pd.concat(frames, ignore_index=True), about["table"], list(dict.fromkeys(notes)))


def export(results: Results, choice: Choice, units: dict[str, str], path: Path) -> int:
    """Write the chosen rows to a CSV file or a workbook, and return their number."""
    frame, layout, notes = _read(results, choice, units)
    headings = {name: _heading(name, units) for name in LAYOUTS[layout].columns if name in frame}
    own = {name: f"input_{name}" for name in frame if name in headings.values()}
    frame = frame.rename(columns=own | headings)
    if path.suffix.lower() == ".csv":
        write_csv(path, frame, for_people=True)
        return len(frame)
    legend = [(heading, COLUMNS[name].description) for name, heading in headings.items()]
    pressure = units.get("Pa", "Pa")
    if to_si(0.0, pressure, "pressure"):
        legend = [(h, text.replace("Absolute", "Gauge")) for h, text in legend]
    legend += notes
    if results.listing:
        legend.append(("release", results.listing.version))
    about = pd.DataFrame(legend, columns=["column", "meaning"])
    write_workbook(path, {choice.kind: frame, "about": about})
    return len(frame)
