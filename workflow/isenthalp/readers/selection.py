"""Make sure that a table is of the right fluid, and of one phase at a time."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.compounds.catalog import identify, is_in_catalog, is_same_fluid
from isenthalp.compounds.identity import named
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.readers.composition import components_named, of_components, with_composition
from isenthalp.readers.fractions import fraction_columns
from isenthalp.readers.readings import AT_STATE, NoTable, Readings
from isenthalp.units.compositions import read_fluid
from isenthalp.units.spelling import tidy

_FLUID_COLUMN = r"fluid|substance|compound|gas|refrigerant"
_SURE_FRACTION = (
    r"x_?\d|.*\b(mole|mass) fraction.*"  # a station's records have columns of all kinds
)
_FRACTION_COLUMN = rf"[xyw] ?_?(\d|\(.+\)).*|[xy]_\w+|{_SURE_FRACTION}"
_PURITY = r"(?:,| \(| \d)[^a-zA-Z]*$"
_STATE_OR_GRADE = re.compile(r"(?i)\b(pure|(high.)?purity|grade|liquid|gas(eous)?|vapou?r)\b")
_MIXED = re.compile(r"(?i)\+|mixture|blend")
_TWO_PHASES = r"(?i)two.?phase|2.?phase|liquid\W+(?:and\W+)?(?:vapou?r|gas)|\bL ?\+ ?[VG]\b"
_SOLID = r"(?i)^(?:solid|crystal|glass|cr?$|s$)"
_PHASE_LABELS = {
    "liquid": r"(?:(?:compressed|subcooled|saturated|sat\.?) )?(?:l|liq|liquid)",
    "gas": r"(?:(?:superheated|saturated|sat\.?) )?(?:g|v|gas|gaseous|vap|vapou?r)",
}


def _component(label: str) -> Component | None:
    """Without a grade: "argon (99.999 %)", "nitrogen 5.0", "liquid R-32"."""
    plain = _STATE_OR_GRADE.sub("", label).strip(" ,()")
    return identify(label) or identify(plain) or identify(re.sub(_PURITY, "", plain))


def stated_fluid(label: str) -> Substance | None:
    """Return the fluid of the catalog, or the mixture of such, that a label names."""
    if "=" in label:
        try:
            return read_fluid(label, normalise=True)
        except InputError:
            return None
    component = _component(label)
    return Substance((component,)) if component else None


def _agree(stated: Substance, given: Substance) -> bool:
    if not stated.is_mixture:
        return is_same_fluid(stated.components[0], given)
    same = stated.components == given.components
    return same and np.allclose(stated.fractions, given.fractions, atol=1e-3)


def _is_pure(substance: Substance) -> bool:
    """A fluid that is given by its constants may stand for a blend."""
    own = substance.components[0]
    return not substance.is_mixture and is_in_catalog(own)


def _labels(table: Readings, pattern: str) -> "pd.Series[str] | None":
    names = [name for name in table.extras if re.fullmatch(pattern, str(name), re.IGNORECASE)]
    return table.extras[names[0]] if names else None


def fluid_column(table: Readings) -> "pd.Series[str] | None":
    return _labels(table, _FLUID_COLUMN)


def _own_substance(table: Readings, label: str) -> tuple[Readings, Substance | None]:
    """Return the fluid that the table itself names, by its compound, its columns or a label."""
    if table.composition and len(table.composition.components) > 1:
        components, x, _ = table.composition
        return table, Substance(components, tuple(np.nanmean(x, axis=0).tolist()))
    if label and (stated := stated_fluid(label)):
        return table, stated
    compound = table.compound or named(label, table.about.formula)
    return table, Substance((compound.component,)) if compound.component else None


def substance_of(table: Readings, given: Substance | None) -> tuple[Readings, Substance | None]:
    """Return the table with its composition, and the fluid as whose data it is read."""
    if not table.is_valve_cases:
        table = with_composition(table, given)
    label, column = table.about.fluid, fluid_column(table)
    if not given:
        if not label and column is not None and column.nunique() == 1:
            label = column.iloc[0]
        return _own_substance(table, label)
    if table.composition and components_named(label):
        return table, given
    stated = stated_fluid(label) if label else None
    own = given.components[0]
    if stated:
        is_other = not _agree(stated, given)
    else:
        compound = named(label, table.about.formula)
        is_other = bool(_MIXED.search(label)) and _is_pure(given)
        is_other |= bool(label) and not (compound.is_named_as(own) or compound.may_be(own))
    if is_other and label.casefold() != own.name.casefold():
        raise NoTable(
            f"{table.place}: the data are of {label}, not of {given.name}. Move the file to that "
            "fluid, or correct its 'fluid:' line."
        )
    if label and not stated and _is_pure(given):
        note = f"{table.place}: its fluid '{label}' is taken to be {given.name}."
        return replace(table, notes=[*table.notes, note]), given
    return table, given


def _of_fluid(table: Readings, substance: Substance | None) -> Readings:
    column = fluid_column(table)
    if column is None:
        return table
    stated = {label: stated_fluid(label) for label in column.unique()[:1000]}
    if table.is_valve_cases and not any(stated.values()):
        return table  # an operator's own names for the gases of a station
    own = [
        label
        for label, fluid in stated.items()
        if substance
        and (_agree(fluid, substance) if fluid else label.casefold() == substance.name.casefold())
    ]
    if len(stated) == 1 and not (substance and any(stated.values())):
        return table
    if not substance:
        raise InputError(
            f"{table.place}: the column '{column.name}' names several fluids. Choose one with "
            "--fluid."
        )
    others = ~column.isin(own).to_numpy()
    return table.without(others, f"the column '{column.name}' does not say {substance.name}")


def _check_titles(table: Readings, substance: Substance) -> None:
    """Nitrogen and carbon monoxide, or two isomers, are too alike for the numbers to tell."""
    own = [line for line, fluid in table.titled.items() if is_same_fluid(fluid, substance)]
    top = table.lines.min()
    is_settled = bool(table.about.fluid) or min(own, default=top) < top
    for line, fluid in table.titled.items():
        if line not in own and not (is_settled and line < top):
            raise InputError(
                f"{table.place.at(line)}: this names {fluid.name}, but the rows below it would be "
                f"read as {substance.name}. Give each table its own header, and above that a "
                "line such as '# fluid: argon'."
            )


def _with_phases(table: Readings) -> Readings:
    """Return the rows of one fluid phase, with the file's labels for gas and liquid."""
    labels = _labels(table, "phase|state")
    if labels is None and not table.about.phase:
        return table
    if labels is None:
        labels = pd.Series([table.about.phase] * len(table.lines))
    codes, words = pd.factorize(labels.fillna(""))
    words = words.map(tidy)
    phases = np.full(len(words), None, object)
    for phase, pattern in _PHASE_LABELS.items():
        phases[words.str.rstrip(".").str.fullmatch(pattern, case=False)] = phase
    table = replace(table, phases=phases[codes] if any(phases) else None)
    if table.quantities.isdisjoint(AT_STATE):
        return table.without(words.str.contains(_SOLID)[codes], "a solid")
    is_split = words.str.contains(_TWO_PHASES)[codes]
    table = table.without(is_split, "two phases")
    return table.without(words.str.contains(_SOLID)[codes[~is_split]], "a solid")


def own_rows(table: Readings, substance: Substance | None) -> Readings:
    """Return the rows that are of the substance or its components, and in one fluid phase."""
    if substance and not substance.is_mixture and fluid_column(table) is None:
        _check_titles(table, substance)
    table = _of_fluid(table, substance)
    if table.is_valve_cases:
        analysis = [column.heading for column in fraction_columns(table.extras, []) if column.name]
        unnamed = replace(table, extras=table.extras.drop(columns=analysis))
        _check_unnamed_fractions(unnamed, _SURE_FRACTION, substance)
        return table
    if not table.composition:
        _check_unnamed_fractions(table, _FRACTION_COLUMN, substance)
    return _with_phases(of_components(table, substance) if substance else table)


def _check_unnamed_fractions(table: Readings, pattern: str, substance: Substance | None) -> None:
    fractions = _labels(table, pattern)
    if fractions is not None and fractions.nunique() > 1:
        raise InputError(
            f"{table.place}: '{fractions.name}' looks like a composition, and it varies. Name its "
            "component, as in x_methane; if the column is something else, rename it."
        )
    if fractions is not None and substance and _is_pure(substance):
        value = fractions.iloc[0]
        if re.fullmatch(r"0?[.,](?!99)\d*[1-9]\d*", value):  # 0.99… is a purity
            raise InputError(
                f"{table.place}: '{fractions.name}' is {value}, so these look like data of a "
                f"mixture, not of {substance.name}. Give the fluid its `composition`; if the "
                "column is something else, rename it."
            )
