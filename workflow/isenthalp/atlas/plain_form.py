"""Write a data set as a CSV file that people and the readers both understand."""

import numpy as np

from isenthalp.atlas.collect import FoundSet
from isenthalp.readers.composition import fractions_of
from isenthalp.readers.dataset import PROPERTY_COLUMNS
from isenthalp.readers.readings import QUANTITIES
from isenthalp.units.quantities import read_unit

_UNITS = {
    "temperature": "K",
    "pressure": "MPa",
    "density": "kg/m3",
    "volume": "cm3/mol",
    "speed": "m/s",
    "heat capacity": "J/(mol K)",
    "Joule-Thomson coefficient": "K/MPa",
    "expansivity": "1/K",
}


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.12g}"
    return "" if value is None else str(value)


def plain_text(found: FoundSet) -> str:
    """Return the set with its citation. `source line` says where each row was in its own file."""
    data, substance, compound = found
    rows, x = data.rows, fractions_of(data.rows, substance)
    molar_mass = x @ [component.molar_mass for component in substance.components]
    columns = {}
    for name in ("T", "p", *PROPERTY_COLUMNS):
        column, dimension = QUANTITIES[name]
        for heading, own in ((name, column), (f"u({name})", f"u_{column}")):
            if dimension and own in rows and np.isfinite(values := rows[own].to_numpy()).any():
                unit = read_unit(_UNITS[dimension], dimension)
                size = unit.factor * molar_mass**unit.mass_power
                columns[f"{heading} [{unit.text}]"] = (values / size).tolist()
    for k, component in enumerate(substance.components if substance.is_mixture else ()):
        columns[f"x_{component.name}"] = x[:, k].tolist()
        if f"u_x_{component.name}" in rows:
            columns[f"u_x_{component.name}"] = rows[f"u_x_{component.name}"].tolist()
    if "phase" in rows:
        columns["phase"] = rows["phase"].tolist()
    columns["source line"] = rows["line"].tolist()
    about = {
        "fluid": substance.name if compound else " + ".join(c.name for c in substance.components),
        "formula": substance.components[0].formula if compound else "",
        "kind": data.kind,
        "source": data.source,
        "licence": data.licence,
        "origin": data.origin,
    }
    lines = [f"# {key}: {value}" for key, value in about.items() if value]
    lines += [",".join(map(_cell, row)) for row in [columns, *zip(*columns.values(), strict=True)]]
    return "\n".join([*lines, ""])
