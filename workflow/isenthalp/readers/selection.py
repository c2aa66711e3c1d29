"""Make sure that a table is of the right fluid, and of one phase at a time."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.compounds.catalog import is_in_catalog, is_same_fluid
from isenthalp.compounds.identity import named
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.readers.composition import components_named, of_components, with_composition
from isenthalp.readers.fractions import check_impurities, fraction_columns
from isenthalp.readers.labels import first_labels
from isenthalp.readers.readings import AT_STATE, NoTable, Readings
from isenthalp.units.fluid_labels import agree, stated_fluid
from isenthalp.units.spelling import tidy

_SURE_FRACTION = r"x_?\d|.*\b(mole|mass|weight) fraction.*"  # a log has columns of all kinds
_FRACTION_COLUMN = rf"[xyw] ?_?(\d|\(.+\)).*|[xy]_\w+|{_SURE_FRACTION}"
_CONCENTRATION = r".*\b(molality|molarity|concentration|salinity)\b.*"
_REJECTED = r"invalid|not valid|reject(ed)?|outlier|excluded?|discard(ed)?|omit(ted)?|bad|failed"
_WARNING = r".*\b(do not|don't|not to be) used?\b.*"
_ACCEPTED = r"used?|included?|keep|valid|accept(ed)?"
_YES, _NO = r"y(es)?|true|1(\.0)?|x|\*", r"no?|false|0(\.0)?"
_MIXED = re.compile(r"(?i)\+|mixture|blend")
_TWO_PHASES = r"two.?phase|2.?phase|liquid\W+(?:and\W+)?(?:vapou?r|gas)|\bL ?\+ ?[VG]\b"
_SOLID = r"^(?:solid|crystal|glass|cr?$|s$)"
_PHASE_LABELS = {
    "liquid": r"(?:(?:compressed|subcooled|saturated|sat\.?) )?(?:l|liq|liquid)",
    "gas": r"(?:(?:superheated|saturated|sat\.?) )?(?:g|v|gas|gaseous|vap|vapou?r)",
}


def _is_pure(substance: Substance) -> bool:
    """A fluid that is given by its constants may stand for a blend."""
    own = substance.components[0]
    return not substance.is_mixture and is_in_catalog(own)


def _labels(table: Readings, pattern: str) -> "pd.Series[str] | None":
    names = [name for name in table.extras if re.fullmatch(pattern, str(name), re.IGNORECASE)]
    return table.extras[names[0]] if names else None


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
    label = table.about.fluid
    if not given:
        if not label and len(titles := set(table.titled.values())) == 1:
            label = titles.pop().name
        return _own_substance(table, label)
    if table.composition and components_named(label, given):
        return table, given
    stated = stated_fluid(label) if label else None
    own = given.components[0]
    if stated:
        is_other = not agree(stated, given)
    else:
        compound = named(label, table.about.formula)
        is_other = bool(_MIXED.search(label)) and _is_pure(given)
        is_other |= bool(label) and not (compound.is_named_as(own) or compound.may_be(own))
    if is_other and label.casefold() != own.name.casefold():
        raise NoTable(
            f"{table.place}: the data are of {label}, not of {given.name}. Move the file to that "
            "fluid, or correct the line that names it."
        )
    if label and not stated and _is_pure(given):
        note = f"{table.place}: its fluid '{label}' is taken to be {given.name}."
        return replace(table, notes=[*table.notes, note]), given
    return table, given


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


def _names_phases(column: "pd.Series[str]") -> bool:
    """Single letters may mean anything, except under the heading `phase`."""
    labels, pattern = first_labels(column), "|".join([*_PHASE_LABELS.values(), _SOLID, _TWO_PHASES])
    return bool(labels) and all(s[2:] and re.fullmatch(pattern, s, re.IGNORECASE) for s in labels)


def _without_rejected(table: Readings) -> Readings:
    """An instrument, or whoever compiled the table, may mark the rows that are wrong."""
    for name, cells in table.extras.items():
        question = re.fullmatch(rf"(?i)(?:is.)?(?:(?P<bad>{_REJECTED})|{_ACCEPTED})\??", str(name))
        if not question and any(label[0].isdigit() for label in first_labels(cells)[:2]):
            continue
        answer = [_YES if question["bad"] else _NO] if question else []
        mark = re.compile("|".join([_REJECTED, _WARNING, *answer]), re.IGNORECASE)
        if marks := list(filter(mark.fullmatch, cells.unique())):
            is_marked = table.extras[name].isin(marks).to_numpy()
            table = table.without(is_marked, f"the column '{name}' marks it as wrong")
    return table


def _with_phases(table: Readings) -> Readings:
    """Return the rows of one fluid phase, with the file's labels for gas and liquid."""
    by_cells = (table.extras[name] for name in table.extras if _names_phases(table.extras[name]))
    labels = next(by_cells, _labels(table, "phases?|state"))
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
        return table.without(words.str.contains(_SOLID, False)[codes], "a solid")
    is_split = words.str.contains(_TWO_PHASES, False)[codes]
    table = table.without(is_split, "two phases")
    return table.without(words.str.contains(_SOLID, False)[codes[~is_split]], "a solid")


def own_rows(table: Readings, substance: Substance | None) -> Readings:
    """Return the rows that are of the substance or its components, and in one fluid phase."""
    if substance and not substance.is_mixture:
        _check_titles(table, substance)
    if table.is_valve_cases:
        analysis = [column.heading for column in fraction_columns(table.extras, []) if column.name]
        unnamed = replace(table, extras=table.extras.drop(columns=analysis))
        _check_unnamed_fractions(unnamed, _SURE_FRACTION, substance)
        return table
    if not table.composition:
        _check_unnamed_fractions(table, _FRACTION_COLUMN, substance)
    amounts = _labels(table, _CONCENTRATION)
    if amounts is not None and amounts.str.contains("[1-9]").any():
        raise InputError(
            f"{table.place}: '{amounts.name}' shows that these are data of a solution. Give the "
            "composition as mole or mass fractions, as in w_ethanol, and remove that column."
        )
    check_impurities(table)
    table = _without_rejected(table)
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
