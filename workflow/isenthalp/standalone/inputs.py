"""Say in a config's terms what the arguments of `isenthalp.fit` say, and the reverse."""

import re
from collections.abc import Mapping
from functools import partial
from numbers import Real
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isenthalp.config.schema import Constants, read_key
from isenthalp.errors import InputError, suggestion

_UNNAMED = "unnamed fluid"
# The library takes a bare number for SI. A config would ask for its unit.
_SI_UNITS = {"molar_mass": "kg/mol", "pc": "Pa", "rhoc": "mol/m3"} | dict.fromkeys(
    ("Tc", "T_triple", "T_boil"), "K"
)
_HEAVIEST = 2.0  # kg/mol: hydrogen's molar mass in g/mol is just above


def _key(name: str) -> str:
    """A SMILES or a composition may be no name for a folder, which a key has to be."""
    try:
        return read_key(name)
    except InputError:
        return _UNNAMED


def _constant(name: str, value: Any) -> Any:
    if name not in _SI_UNITS or not isinstance(value, Real):
        return float(value) if isinstance(value, Real) else value
    if name == "molar_mass" and float(value) > _HEAVIEST:
        raise InputError(f'a bare molar_mass is in kg/mol. Do you mean "{value} g/mol"?')
    return f"{float(value)!r} {_SI_UNITS[name]}"


def fluid_section(fluid: object) -> tuple[str, dict[str, Any]]:
    """The key and the config entry for a name, for constants, or for a composition."""
    if isinstance(fluid, str) and fluid.strip():
        return _key(fluid.strip()), {"substance": fluid}
    if not isinstance(fluid, Mapping) or not fluid:
        raise InputError(
            f'fluid must be a name, or a mapping such as {{"formula": "C7H8"}}, and not {fluid!r}.'
        )
    known = [*Constants.model_fields, "name"]
    if fluid.keys().isdisjoint(known):
        return _UNNAMED, {"composition": {name: _constant("", x) for name, x in fluid.items()}}
    for name in fluid.keys() - known:
        raise InputError(
            f"fluid: unknown constant '{name}'.{suggestion(str(name), known)} Choose from "
            f"{', '.join(known)}."
        )
    constants = {name: _constant(name, value) for name, value in fluid.items() if name != "name"}
    if not constants:
        return fluid_section(fluid["name"])
    return _key(str(fluid.get("name", _UNNAMED))), {"constants": constants}


def _as_csv(frame: pd.DataFrame) -> str:
    """With its index, unless that only numbers the rows: labels may tell compounds apart."""
    last = frame.index.get_level_values(-1)
    if last.name is None and last.dtype.kind in "iu":
        if frame.index.nlevels == 1:
            return frame.to_csv(index=False, lineterminator="\n")
        frame = frame.droplevel(-1)
    return frame.to_csv(lineterminator="\n")


def data_entries(data: object, folder: Path) -> tuple[list[Any], dict[Path, pd.DataFrame]]:
    """The config's entries, and by file the DataFrames, which are written to the folder."""
    items = list(data) if isinstance(data, list | tuple) else [data]
    if not items:
        raise InputError("data is empty. Give a DataFrame or a path.")
    entries: list[Any] = []
    frames = {}
    for number, item in enumerate(items, 1):
        if isinstance(item, pd.DataFrame | pd.Series):
            # Files are read in the order of their names.
            suffix = f" {number:0{len(str(len(items)))}}" * (len(items) > 1)
            frames[path := folder / f"DataFrame{suffix}.csv"] = pd.DataFrame(item)
            path.write_bytes(_as_csv(frames[path]).encode())
            entries.append(path.as_posix())
        elif isinstance(item, str | PathLike):
            text = fspath(item)  # or a DOI, which is no path
            entries.append(Path(text).expanduser().as_posix() if text[:1] == "~" else text)
        else:
            raise InputError(
                f"data must be a DataFrame, a path or a list of those, not {type(item).__name__}."
            )
    return entries, frames


def _labels_by_line(frame: pd.DataFrame) -> dict[int, Any]:
    """The index's labels, by line of the CSV file. A cell with a line break takes several."""
    line, labels = _as_csv(frame.iloc[:0]).count("\n"), {}
    for label, cells in zip(
        frame.index, frame.select_dtypes(exclude="number").to_numpy(), strict=True
    ):
        for _ in range(1 + sum(str(cell).count("\n") for cell in cells)):
            labels[line := line + 1] = label
    return labels


def with_row_labels(residuals: pd.DataFrame, frames: Mapping[Path, pd.DataFrame]) -> pd.DataFrame:
    """With the column `row`: each point's label in the index of its DataFrame."""
    rows = np.full(len(residuals), None, dtype=object)
    for path, frame in frames.items():
        labels = _labels_by_line(frame)
        own = residuals["dataset"].str.fullmatch(rf"{path.stem}( \(.*)?")
        for i in np.flatnonzero(own).tolist():
            rows[i] = labels[int(residuals["line"].iat[i])]
    return residuals.assign(row=pd.Series(rows).infer_objects()) if frames else residuals


def in_callers_terms(text: str, frames: Mapping[Path, pd.DataFrame]) -> str:
    """The text, with DataFrames and their rows in place of the temporary files and their lines."""

    def rows(found: re.Match[str], path: Path) -> str:
        labels = _labels_by_line(frames[path])
        if not all(int(line) in labels for line in re.findall(r"\d+", found[1])):
            return path.stem  # its headings
        return f"{path.stem}, row " + re.sub(r"\d+", lambda n: str(labels[int(n[0])]), found[1])

    for path in frames:
        lines = rf"{re.escape(path.as_posix())}[,:] lines? (\d+(?:(?:, | to |-)\d+)*)"
        text = re.sub(lines, partial(rows, path=path), text).replace(path.as_posix(), path.stem)
    return text
