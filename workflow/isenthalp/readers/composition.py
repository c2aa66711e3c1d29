"""The composition of each row of a table of measurements."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.compounds.identity import named
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.readers.fractions import FractionColumn, check_other_columns, fraction_columns
from isenthalp.readers.readings import Composition, Readings

SAME_COMPOSITION = 1e-3  # mole fractions that differ by no more belong to one fluid
_SUM_TOLERANCE = 2e-3  # several fractions, each rounded to three decimals, may miss 1 by this
_PARTIAL_TOLERANCE = 5e-3  # how far a partial analysis may be from the fluid's own
_ROUNDING = 1e-12


def fractions_of(rows: pd.DataFrame, substance: Substance) -> Floats:
    """Return the mole fractions, with a row for each row and a column for each component."""
    return np.column_stack(
        [
            rows[f"x_{c.name}"].to_numpy() if f"x_{c.name}" in rows else np.full(len(rows), x)
            for x, c in substance.parts
        ]
    )


def is_own_composition(rows: pd.DataFrame, substance: Substance) -> Mask:
    """Return which rows lie within 0.001 of the substance's own mole fractions."""
    distance = abs(fractions_of(rows, substance) - substance.fractions).max(axis=1)
    return np.asarray(distance <= SAME_COMPOSITION + _ROUNDING)


def by_mole(
    components: tuple[Component, ...], fractions: Floats, u: Floats, by_mass: bool
) -> Composition:
    """Return the composition from fractions that sum to 1, by mass if `by_mass`.

    An uncertainty by mass is scaled by dx/dw = x(1 − x)/(w(1 − w)), which is exact for a binary.
    """
    if len(components) == 2:  # an error in one fraction is the same error in the other
        u = np.where(np.isnan(u), u[:, ::-1], u)
    if not by_mass:
        return Composition(components, fractions, u)
    moles = fractions / [component.molar_mass for component in components]
    x = moles / moles.sum(axis=1, keepdims=True)
    spread = fractions * (1 - fractions)
    slope = np.divide(x * (1 - x), spread, out=np.ones_like(x), where=spread > 0)
    return Composition(components, x, u * slope)


def _component(name: str, substance: Substance | None) -> Component | None:
    """Return the substance's own component of this name, else any that the name identifies."""
    compound = named(name)
    own = (c for c in (substance.components if substance else ()) if compound.is_named_as(c))
    return next(own, None) or compound.component


def components_named(label: str, substance: Substance | None) -> list[Component]:
    """Return the components of "methane (1) + hydrogen (2)", or none if one is unknown."""
    names = [re.sub(r" ?\(\d\)$", "", name.strip()) for name in label.strip("{} ").split(" + ")]
    if len(names) == 1:
        names = label.split("+")
    found = [_component(name.strip(), substance) for name in names] if len(names) > 1 else []
    return list(filter(None, found)) if all(found) else []


def _check_columns(
    table: Readings, columns: list[FractionColumn], components: list[Component | None]
) -> None:
    for column, component in zip(columns, components, strict=True):
        if not component:
            cause = "its component is unknown"
        elif components.count(component) > 1:
            cause = f"another column gives {column.name} too"
        elif column.by_mass != columns[0].by_mass:
            cause = "the columns mix mole and mass fractions"
        elif column.by_volume:
            cause = "fractions by volume do not fix the mole fractions of a liquid or a dense gas"
        elif (wrong := column.unreadable | (column.values < 0) | (column.values > 1)).any():
            raise InputError(
                f"{table.place.at(table.lines[wrong])}: the cell under '{column.heading}' is no "
                "fraction of a composition. Correct it, start the line with #, or map the column "
                "to `ignore`."
            )
        else:
            continue
        raise InputError(
            f"{table.place}: '{column.heading}' is a composition, but {cause}. Correct the "
            "heading, or map the column to `ignore`."
        )


def _repeats_own_fractions(columns: list[FractionColumn], substance: Substance) -> bool:
    """Whether the columns only restate a part of the substance's own analysis."""
    own = {c.name: (x, x * c.molar_mass / substance.molar_mass) for x, c in substance.parts}
    return not any(
        (abs(c.values - own.get(c.name, (0, 0))[c.by_mass]) > _PARTIAL_TOLERANCE).any()
        for c in columns
    )


def with_composition(table: Readings, substance: Substance | None) -> Readings:
    """Return the table with the composition that its columns give, if they give one.

    One component of the file's mixture, or else of the substance, may lack a column: it makes up
    the rest.
    """
    stated = components_named(table.about.fluid, substance)
    columns = fraction_columns(table.extras, [component.name for component in stated])
    if not any(column.name for column in columns):
        check_other_columns(table, [])
        return table
    by_name = {component.name: component for component in stated}
    found = [by_name.get(c.name) or _component(c.name, substance) for c in columns]
    _check_columns(table, columns, found)
    doubts = check_other_columns(table, columns)
    notes = table.notes + doubts
    table = replace(
        table, extras=table.extras.drop(columns=[c.heading for c in columns]), notes=notes
    )
    components = list(filter(None, found))
    names = {component.name for component in components}
    expected = stated or (substance.components if substance else ())
    lacking = [component for component in expected if component.name not in names]
    written = np.column_stack([column.values for column in columns])
    blank = np.full(len(written), np.nan)
    u = np.column_stack([blank if c.uncertainty is None else c.uncertainty for c in columns])
    fractions = np.nan_to_num(written)
    if len(lacking) == 1:
        rest = 1 - fractions.sum(axis=1)
        rest = np.where(rest > _ROUNDING, rest, 0)
        components, fractions = components + lacking, np.column_stack([fractions, rest])
        u = np.column_stack([u, blank])
    total, is_blank = fractions.sum(axis=1), np.asarray(np.isnan(written).all(axis=1))
    if (wrong := (abs(total - 1) > _SUM_TOLERANCE + _ROUNDING) & ~is_blank).any():
        if substance and _repeats_own_fractions(columns, substance):
            return table
        headings = ", ".join(f"'{column.heading}'" for column in columns)
        raise InputError(
            f"{table.place.at(table.lines[wrong])}: the composition under {headings} sums to "
            f"{total[wrong][0]:.6g}, not 1. Correct it, give each component a column, or map the "
            f"columns to `ignore`. {' '.join(doubts)}".rstrip()
        )
    fractions = fractions / np.where(is_blank, np.nan, total)[:, None]
    composition = by_mole(tuple(components), fractions, u, columns[0].by_mass)
    return replace(table, composition=composition).without(is_blank, "no composition")


def of_components(table: Readings, substance: Substance) -> Readings:
    """Return the rows that hold only the substance's components, listed in its order."""
    if table.composition is None:
        return table
    components, x, u = table.composition
    place = {component.name: k for k, component in enumerate(components)}
    order = [place.get(component.name, -1) for component in substance.components]
    x = np.column_stack([x, np.zeros(len(x))])[:, order]
    u = np.column_stack([u, np.full(len(u), np.nan)])[:, order]
    total = x.sum(axis=1, keepdims=True)
    is_foreign = total[:, 0] < 1 - SAME_COMPOSITION - _ROUNDING
    own = Composition(substance.components, x / np.where(total > 0, total, 1), u)
    table = replace(table, composition=own if substance.is_mixture else None)
    return table.without(is_foreign, f"a composition with components that {substance.name} lacks")


def composition_columns(composition: Composition) -> dict[str, Floats]:
    """Return `x_<name>` for each component, and `u_x_<name>` where an uncertainty is stated."""
    components, x, u = composition
    columns = {f"x_{c.name}": x[:, k] for k, c in enumerate(components)}
    return columns | {
        f"u_x_{c.name}": u[:, k] for k, c in enumerate(components) if np.isfinite(u[:, k]).any()
    }
