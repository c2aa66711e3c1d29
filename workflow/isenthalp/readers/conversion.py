"""Turn readings into rows in SI, on a molar basis."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.eos.substance import R
from isenthalp.errors import InputError
from isenthalp.readers.readings import (
    QUANTITIES,
    SIGNED,
    VOLUMES,
    MolarMass,
    NoTable,
    Readings,
    Series,
)

_ORDER = list(dict.fromkeys(quantity.column for quantity in QUANTITIES.values()))
# How far two columns for one quantity may differ: a conversion rounded to three digits does not.
_ROUNDING = {"temperature": 5e-4, None: 2e-2}
_USUAL_ROUNDING = 5e-3


def _in_si(series: Series, state: dict[str, Floats], molar_mass: MolarMass) -> Floats:
    """A volume or a compressibility factor becomes a density."""
    values = series.in_si(molar_mass)
    if series.unit.offset and QUANTITIES[series.quantity].dimension == "temperature":
        return values.round(9)  # so that −22.65 °C is the same isotherm as 250.5 K
    if series.quantity == "Z":
        return state["p_Pa"] / (values * R * state["T_K"])
    return 1 / values if series.quantity in VOLUMES else values


def _by_preference(values: list[Series]) -> list[Series]:
    return sorted(values, key=lambda series: list(QUANTITIES).index(series.quantity))


def leading(values: list[Series]) -> dict[str, Series]:
    """Return, by column, the series that fills it."""
    return {QUANTITIES[s.quantity].column: s for s in reversed(_by_preference(values))}


def si_columns(values: list[Series], molar_mass: MolarMass) -> dict[str, Floats]:
    """Return the columns in SI. Of a quantity given twice, the second fills the first's gaps."""
    columns: dict[str, Floats] = {}
    with np.errstate(all="ignore"):
        for series in sorted(
            _by_preference(values), key=lambda s: _ORDER.index(QUANTITIES[s.quantity].column)
        ):
            name = QUANTITIES[series.quantity].column
            new, old = _in_si(series, columns, molar_mass), columns.get(name)
            columns[name] = new if old is None else np.where(np.isnan(old), new, old)
    return columns


def check_basis(table: Readings, molar_mass: MolarMass) -> None:
    """Refuse values on a mass basis if there is no molar mass to convert them with."""
    for series in table.values if molar_mass is None else []:
        try:
            series.in_si(None)
        except InputError as error:
            unknown = f"the molar mass of '{table.about.fluid}' is unknown. Add its SMILES in a "
            unknown += "column, or a line such as '# formula: C4H10O2'."
            cause = unknown if table.about.fluid else f"in '{series.heading}', {error}"
            raise NoTable(f"{table.place}: {cause}") from None


def _check_repeated_quantities(
    table: Readings, columns: dict[str, Floats], molar_mass: MolarMass
) -> None:
    first = leading(table.values)
    for series in table.values:
        name, dimension = QUANTITIES[series.quantity]
        if series is not first[name]:
            with np.errstate(all="ignore"):
                gap = abs(_in_si(series, columns, molar_mass) / columns[name] - 1)
            differs = gap > _ROUNDING.get(dimension, _USUAL_ROUNDING)
            if series.quantity == first[name].quantity and series.unit.equals(first[name].unit):
                differs = gap > 0  # no conversion explains it: one may be a calculated value
            if differs.sum() > np.isfinite(gap).sum() / 4:
                raise InputError(
                    f"{table.place.at(table.lines[differs][0])}: '{first[name].heading}' and "
                    f"'{series.heading}' give the same quantity, but disagree. Check their units "
                    "and the fluid; or remove one, or map its number to `ignore` under `columns`."
                )


def _uncertainty(
    table: Readings, stated: Series, value: Floats, molar_mass: MolarMass
) -> tuple[Floats | None, str]:
    """Return the standard uncertainty of `value` if it is usable, and a remark on it."""
    if (stated.numbers < 0).any():
        return None, "has negative values, as a deviation has, and is not used"
    if stated.unit.mass_power and molar_mass is None:
        return None, "is on a mass basis, and is not used since no fluid is named"
    u = stated.in_si(molar_mass)
    if stated.relative:
        u = u * abs(value)
    elif stated.quantity in (*VOLUMES, "Z"):
        subject = next(series for series in table.values if series.quantity == stated.quantity)
        u = u / subject.in_si(molar_mass) * value
    is_large = stated.quantity not in SIGNED and (u > abs(value) / 2).mean() > 0.5
    remark = "is over half of the value itself, so these rows count for little. Check its unit"
    return np.where(u > 0, u, np.nan), remark if is_large else ""  # zero is "not stated"


def convert(
    table: Readings, molar_mass: MolarMass
) -> tuple[Readings, pd.DataFrame, dict[str, Series]]:
    """Return the table with any new notes, its rows in SI, and the series behind each column."""
    columns, first = si_columns(table.values, molar_mass), leading(table.values)
    _check_repeated_quantities(table, columns, molar_mass)
    origins, notes = {name: first[name] for name in columns}, list(table.notes)
    blank = np.full(len(table.lines), np.nan)
    rows = {"T_K": blank, "p_Pa": blank.copy()} | {
        name: values
        for name, values in columns.items()
        if name == "p_out_Pa" or not np.isnan(values).all()
    }
    for stated in _by_preference(table.uncertainties):
        name = QUANTITIES[stated.quantity].column
        if name in rows and name in columns and f"u_{name}" not in rows:
            u, remark = _uncertainty(table, stated, columns[name], molar_mass)
            if remark:
                notes.append(f"{table.place}: the uncertainty '{stated.heading}' {remark}.")
            if u is not None:
                rows[f"u_{name}"], origins[f"u_{name}"] = u, stated
    order = [*_ORDER, *(f"u_{name}" for name in _ORDER)]
    ordered = {"line": table.lines.astype(np.int64)} | {n: rows[n] for n in order if n in rows}
    return replace(table, notes=notes), pd.DataFrame(ordered, copy=False), origins
