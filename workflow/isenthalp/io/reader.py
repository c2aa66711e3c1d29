"""Read a data file."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from isenthalp.eos.substance import R, Substance
from isenthalp.errors import InputError
from isenthalp.io.dataset import PROPERTY_COLUMNS, Dataset
from isenthalp.io.units import Dimension, to_si
from isenthalp.thermo.catalog import lookup

_QUANTITIES: dict[str, tuple[str, Dimension | None]] = {
    "T": ("T_K", "temperature"),
    "p": ("p_Pa", "pressure"),
    "rho": (PROPERTY_COLUMNS["rho"], "density"),
    "v": ("v", "volume"),
    "Z": ("Z", None),
    "w": (PROPERTY_COLUMNS["w"], "speed"),
    "cp": (PROPERTY_COLUMNS["cp"], "heat capacity"),
    "cp0": (PROPERTY_COLUMNS["cp0"], "heat capacity"),
    "mu_JT": (PROPERTY_COLUMNS["mu_JT"], "Joule-Thomson coefficient"),
    "T_in": ("T_K", "temperature"),
    "p_in": ("p_Pa", "pressure"),
    "p_out": ("p_out_Pa", "pressure"),
    "T_out": ("T_out_measured_K", "temperature"),
}
_HEADER = re.compile(r"(?:u\((?P<of>\w+)\)|(?P<name>\w+))\s*(?:\[(?P<unit>.*)\])?")


def read_datasets(
    path: Path, substance: Substance | None = None, columns: Mapping[str, str] | None = None
) -> list[Dataset]:
    """The tables of a file. Without `substance`, the file's own `# fluid:` line names it."""
    try:
        lines = list(enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1))
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
    comments = (text[1:].partition(":") for _, text in lines if text.startswith("#"))
    about = {key.strip(): value.strip() for key, _, value in comments}
    named = lookup(about.get("fluid", ""))
    molar_mass = substance.molar_mass if substance else named.molar_mass if named else None
    lines = [(number, text) for number, text in lines if text.strip() and text[0] != "#"]
    if len(lines) < 2:
        raise InputError(f"{path}: has no header and rows. Start with: T [K],p [MPa],rho [kg/m3]")
    header, *cells = csv.reader(text for _, text in lines)
    for (number, _), row in zip(lines[1:], cells, strict=True):
        if len(row) != len(header):
            raise InputError(
                f"{path}, line {number}: {len(row)} cells under {len(header)} headings."
            )
    table = pd.DataFrame(cells, columns=header)
    rows = pd.DataFrame({"line": [number for number, _ in lines[1:]]})
    matches = {heading: _HEADER.fullmatch(heading.strip()) for heading in header}
    known = {h: m for h, m in matches.items() if m and (m["of"] or m["name"]) in _QUANTITIES}
    for heading, match in sorted(known.items(), key=lambda item: bool(item[1]["of"])):
        column, dimension = _QUANTITIES[match["of"] or match["name"]]
        values = pd.to_numeric(table[heading], errors="coerce").to_numpy(dtype=float)
        if not np.isfinite(values).all():
            i = int(np.isfinite(values).argmin())
            raise InputError(f"{path}, line {lines[i + 1][0]}: '{table[heading][i]}' is no number.")
        if match["of"] and match["unit"] == "%":
            values = values / 100 * rows[column].abs().to_numpy()
        elif dimension:
            values = to_si(values, match["unit"] or "", dimension, molar_mass)
        rows[f"u_{column}" if match["of"] else column] = values
    if "T_K" not in rows or ("p_Pa" not in rows and PROPERTY_COLUMNS["cp0"] not in rows):
        raise InputError(f"{path}, line {lines[0][0]}: the header needs T and p, with units.")
    rows["p_Pa"] = rows.get("p_Pa", np.nan)
    if "v" in rows:
        rows[PROPERTY_COLUMNS["rho"]] = 1 / rows.pop("v")
    if "Z" in rows:
        rows[PROPERTY_COLUMNS["rho"]] = rows["p_Pa"] / (rows.pop("Z") * R * rows["T_K"])
    return [
        Dataset(
            path.stem,
            path.as_posix(),
            rows,
            table.drop(columns=list(known)),
            "reference" if about.get("kind", "").startswith("reference") else "measured",
            about.get("source", ""),
            about.get("licence", ""),
        )
    ]
