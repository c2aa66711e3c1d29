"""Sort the rows of a table by the columns whose cells are compounds."""

import re
from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from isenthalp.compounds import structure
from isenthalp.compounds.formula import is_same_molar_mass
from isenthalp.compounds.identity import Compound, named
from isenthalp.compounds.names import name_key
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.readers.fractions import fraction_columns, is_fraction_heading
from isenthalp.readers.labels import filled_down, first_labels, groups_of, is_compound, stated_fluid
from isenthalp.readers.readings import Readings
from isenthalp.readers.selection import agree

_FLUID_HEADING = re.compile(r"(?i)fluid|substance|compound|gas|refrigerant")
_FORMULA_HEADING = re.compile(r"(?i)(molecular |chemical )?formula")


def _fluid_columns(table: Readings, given: Substance | None) -> pd.DataFrame:
    """Return those columns, with a SMILES column as InChI: there CO is methanol."""
    extras, own = table.extras, name_key(given.name) if given else ""
    has_analysis = table.is_valve_cases and any(c.name for c in fraction_columns(extras, []))
    columns = {}
    for name in map(str, extras):
        labels, is_headed = first_labels(extras[name]), _FLUID_HEADING.fullmatch(name)
        if _FORMULA_HEADING.fullmatch(name) or (has_analysis and not is_headed):
            continue
        words = [
            label for label in labels if not re.fullmatch(r"[-+\d.,eE :/]{1,5}|[\d.,]+", label)
        ]
        is_named = any(map(stated_fluid if is_headed else is_compound, words))
        # A station's log may have the operator's own names for its gases.
        if (
            is_named
            or (is_headed and labels and not table.is_valve_cases)
            or own in map(name_key, words)
        ):
            columns[name] = cells = filled_down(extras[name])
            if any(named(s).smiles and not structure.is_inchi(s) for s in words):
                inchis = {s: structure.standard_inchi(s) or s for s in cells.unique()}
                columns[name] = cells.map(inchis)
    return pd.DataFrame(columns)


def _is_same(first: Compound, second: Compound) -> bool:
    """Nothing contradicts it. A name beside a code need only have its molar mass."""
    one, other = first.completed(), second.completed()
    if not (one.molar_mass and other.molar_mass):
        return True
    if (first.names and second.names) or (first.inchi and second.inchi):
        return one.inchikey == other.inchikey
    return is_same_molar_mass(one.molar_mass, other.molar_mass)


def _compounds(cells: list[str], formula: str) -> list[Compound]:
    """Return the compounds of a row. Several of its cells may describe one, or a salt's ions."""
    found: list[Compound] = []
    parts = [named(cell, formula) for cell in cells if cell]
    if len(ions := [part for part in parts if re.search(r"/[qp][-+]\d$", part.inchi)]) == 2:
        parts = [named(".".join(ion.smiles for ion in ions)), *(p for p in parts if p not in ions)]
    for new in parts:
        k = next((k for k in reversed(range(len(found))) if _is_same(found[k], new)), None)
        if k is None:
            found.append(new)
        else:
            known = zip(astuple(found[k])[1:], astuple(new)[1:], strict=True)
            found[k] = Compound(found[k].names + new.names, *(a or b for a, b in known))
    return found


def _is_own(compound: Compound, given: Substance) -> bool:
    if stated := stated_fluid(compound.name):
        return agree(stated, given)
    return not given.is_mixture and compound.is_named_as(given.components[0])


def by_fluid(table: Readings, given: Substance | None) -> list[Readings]:
    """Return the given fluid's rows, or else a table for each fluid that the columns name."""
    columns = _fluid_columns(table, given)
    if columns.empty:
        return [table]
    given = given or stated_fluid(table.about.fluid)
    headings = " and ".join(f"'{name}'" for name in columns)
    if (is_blank := (columns == "").all(axis=1).to_numpy()).any() and not given:
        table, columns = table.without(is_blank, f"no fluid under {headings}"), columns[~is_blank]
    formulas = table.extras.filter(regex=f"(?i)^{_FORMULA_HEADING.pattern[4:]}$")
    groups = groups_of(columns)
    table, parts = replace(table, titled={}), []
    is_own, is_unnamed = np.zeros((2, len(table.lines)), bool)
    for cells, rows in groups:
        formula = "".join(formulas.iloc[rows[0], :1]) or table.about.formula
        compounds = _compounds(cells, formula)
        if len(compounds) > 1 and not any(map(is_fraction_heading, table.extras.columns)):
            raise InputError(
                f"{table.place.at(table.lines[rows[0]])}: the columns {headings} name different "
                "compounds. If it is a mixture, add a column such as x1. Else remove the column "
                "that is not the sample's, or map it to `ignore` under `columns` in the config."
            )
        if len(compounds) > 1 or not given:
            label = " + ".join(c.name if c.names else c.inchi or c.name for c in compounds)
            compound = compounds[0] if len(compounds) == 1 and compounds[0].component else None
            about = replace(table.about, fluid=label, formula=formula)
            part = ", ".join(filter(None, [table.part, label[:80]]))
            parts.append(replace(table.take(rows), part=part, about=about, compound=compound))
        elif compounds and _is_own(compounds[0], given):
            is_own[rows] = True
        elif not any(map(is_compound, cells)):
            is_unnamed[rows] = True  # a sample's number
        elif len(groups) == 1 and compounds[0].may_be(given.components[0]):
            is_own[rows] = not given.is_mixture
    if not is_own.any() and is_unnamed.mean() > 0.5:
        is_own = is_unnamed
    if given and (is_own.any() or not parts):
        reason = f"the column {headings} does not say {given.name}"
        remedy = "If it does not name the sample, remove it, or map it to `ignore` under `columns`."
        parts.append(table.without(~is_own, reason, remedy))
    return parts
