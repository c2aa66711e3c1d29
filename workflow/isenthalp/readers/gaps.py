"""Deal with the cells of a table of measurements that hold no usable value."""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.eos.substance import R
from isenthalp.errors import InputError
from isenthalp.readers.conversion import leading, si_columns
from isenthalp.readers.readings import AT_STATE, PROPERTIES, QUANTITIES, SIGNED, Readings, Series

# What loggers and spreadsheets write for a missing value, besides zero.
_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.25, -999.9, -999.99, -9999, -9999.9, -99999)
_MAX_IDEAL_GAS_GAMMA = 1.7  # cp/cv is 5/3 at most


def impossible(series: Series) -> Mask:
    """Return where a temperature, pressure or other positive quantity is not above zero."""
    return np.asarray(series.in_si(1.0) <= 0)


def refuse_impossible(table: Readings, series: Series, rows: Mask) -> None:
    if not rows.any():
        return
    dimension, i = QUANTITIES[series.quantity].dimension, int(rows.argmax())
    hints = {"temperature": " Is it in degC?", "pressure": " Is it a gauge pressure?"}
    hint = "" if series.unit.offset else hints.get(dimension or "", "")
    zero = "absolute zero" if dimension == "temperature" else "zero"
    raise InputError(
        f"{table.place.at(table.lines[i])}: {series.numbers[i]:g} under '{series.heading}' is "
        f"impossible: the {dimension or 'factor'} must be above {zero}.{hint} Correct the unit "
        "or the value."
    )


def _emptied(series: Series, rows: Mask) -> Series:
    return replace(series, numbers=np.where(rows, np.nan, series.numbers))


def _at_zero_pressure(table: Readings) -> Mask:
    zero = [s.numbers == 0 for s in table.values if s.quantity == "p" and not s.unit.offset]
    return zero[0] if zero else np.zeros(len(table.lines), bool)


def _is_ideal_gas(table: Readings, molar_mass: float | None) -> Mask:
    """Return the rows that show no sign of a fluid at ambient pressure, written as 0 gauge."""
    columns = si_columns(table.values, molar_mass)
    is_ideal = np.full(len(table.lines), True)
    if table.phases is not None:
        is_ideal &= table.phases != "liquid"
    if (rho := columns.get(QUANTITIES["rho"].column)) is not None:
        is_ideal &= ~((rho > 0) & np.isfinite(rho))
    if (w := columns.get(QUANTITIES["w"].column)) is not None and molar_mass:
        is_ideal &= ~(w**2 * molar_mass > _MAX_IDEAL_GAS_GAMMA * R * columns["T_K"])
    return is_ideal


def _with_ideal_gas_limit(table: Readings, molar_mass: float | None) -> Readings:
    """At p = 0, cp becomes cp0 and μJT stays. The other properties tell nothing more there."""
    densities = [s.numbers == 0 for s in table.values if s.quantity == "rho"]
    if densities:
        table = table.without(_at_zero_pressure(table) & densities[0], "no pressure and no density")
    zero = _at_zero_pressure(table)
    if not zero.any() or not table.quantities & set(AT_STATE):
        return table
    pressure = next(series for series in table.values if series.quantity == "p")
    refuse_impossible(table, pressure, zero & ~_is_ideal_gas(table, molar_mass))

    def split(columns: list[Series]) -> list[Series]:
        unused = set(AT_STATE) - {"mu_JT"}
        ideal = [replace(_emptied(s, ~zero), quantity="cp0") for s in columns if s.quantity == "cp"]
        return [_emptied(s, zero) if s.quantity in unused else s for s in columns] + ideal

    note = f"{table.place.at(table.lines[zero])}: p = 0 is taken as the ideal-gas limit."
    return replace(
        table,
        values=split(table.values),
        uncertainties=split(table.uncertainties),
        notes=[*table.notes, note],
    )


def _without_placeholders(table: Readings) -> Readings:
    """Empty the cells in which 0 or -9999 stands for no value, and refuse impossible ones."""
    values, notes = [], list(table.notes)
    for series in table.values:
        if series.quantity in SIGNED:
            wrong = np.isin(series.numbers, (-9999, -99999))
        else:
            wrong = impossible(series)
        if series.quantity == "p":
            wrong &= ~_at_zero_pressure(table)
        if wrong.any():
            placeholders = (*_PLACEHOLDERS, 0) if series.quantity in PROPERTIES else _PLACEHOLDERS
            refuse_impossible(table, series, wrong & ~np.isin(series.numbers, placeholders))
            if wrong.mean() > 0.5:
                refuse_impossible(table, series, wrong)
            notes.append(
                f"{table.place.at(table.lines[wrong])}: {series.numbers[wrong][0]:g} under "
                f"'{series.heading}' is taken as a placeholder for no value."
            )
        values.append(_emptied(series, wrong) if wrong.any() else series)
    return replace(table, values=values, notes=notes)


def _with_complete_rows(table: Readings, columns: dict[str, Floats]) -> Readings:
    """Leave out the rows that lack their state or all their values, and report every gap."""
    first, empty = leading(table.values), {name: np.isnan(v) for name, v in columns.items()}
    measured = [name for name in columns if first[name].quantity in PROPERTIES]
    kept, notes = np.ones(len(table.lines), bool), []
    for name in filter(columns.__contains__, ("T_K", "p_Pa")):
        lacking = empty[name] & kept
        if name == "p_Pa" and not table.quantities.isdisjoint(set(PROPERTIES) - set(AT_STATE)):
            at_state = [s for s in table.values if s.quantity in AT_STATE]
            lacking &= np.any([~np.isnan(s.numbers) for s in at_state], axis=0)
        if lacking.any():
            where, heading = table.place.at(table.lines[lacking]), first[name].heading
            if lacking.sum() > max(len(kept) / 2, 1):
                raise InputError(
                    f"{where}: no value under '{heading}' in most rows. If the value above still "
                    "holds, repeat it in each row; if the cells hold formulas, save them anew."
                )
            notes.append(f"{where}: no value under '{heading}'; left out.")
            kept &= ~lacking
    valueless = np.all([empty[name] for name in measured], axis=0) & kept
    if valueless.any():
        headings = " or ".join(dict.fromkeys(f"'{first[name].heading}'" for name in measured))
        notes.append(
            f"{table.place.at(table.lines[valueless])}: no value under {headings}; left out."
        )
        kept &= ~valueless
    if not kept.any():
        raise InputError(
            f"{notes[-1].removesuffix('; left out.')}, so no row is complete. Fill them in."
        )
    gaps: dict[str, Mask] = {}  # by heading, since one column may hold both cp and cp0
    for heading, gap in [
        *((first[name].heading, empty[name]) for name in measured),
        *((series.heading, np.isnan(series.numbers)) for series in table.uncertainties),
    ]:
        gaps[heading] = gaps.get(heading, kept) & gap
    notes += [
        f"{table.place.at(table.lines[gap])}: no value under '{heading}'; the rest of the row is "
        "used."
        for heading, gap in gaps.items()
        if gap.any()
    ]
    return replace(table if kept.all() else table.take(kept), notes=table.notes + notes)


def usable_rows(table: Readings, molar_mass: float | None) -> Readings:
    """Return the rows that have a state and a value, with a note on each that has not."""
    table = _without_placeholders(_with_ideal_gas_limit(table, molar_mass))
    return _with_complete_rows(table, si_columns(table.values, molar_mass))
