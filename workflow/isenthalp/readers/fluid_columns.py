"""Sort the rows of a table by the columns whose cells are compounds."""

import re
from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from isenthalp.compounds import structure
from isenthalp.compounds.catalog import identify
from isenthalp.compounds.formula import is_same_molar_mass
from isenthalp.compounds.identity import Compound, named
from isenthalp.compounds.names import name_key
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.readers.fractions import fraction_columns, is_fraction_heading
from isenthalp.readers.labels import filled_down, first_labels, groups_of
from isenthalp.readers.readings import Readings
from isenthalp.readers.tabular.numbers import is_missing
from isenthalp.units.fluid_labels import FORMULA, agree, is_compound, stated_fluid

_FLUID_HEADING = re.compile(r"(?i)fluid|substance|compound|gas|refrigerant")
_NAME_HEADING = re.compile(r"(?i)(compound |chemical )?name")  # beside a code, any name will do
_APPARATUS_HEADING = re.compile(r"(?i).*\b(purge|protective|crucible|pan|inhibitor|dosing)\b.*")
_NUMBERED = re.compile(r"[A-Za-z]{1,3}[-_ ]?\d+")
_FEWEST_TAGS = 5  # among fewer labels, one that names a compound is hardly chance
_MOST_REMARKS = 1000  # more labels than this are looked up only if most are compounds


def _are_tags(words: list[str], cells: "pd.Series[str]") -> bool:
    """Serial numbers, or a text for each row. Some name a fluid by chance, as r114 does."""
    if len(words) < _FEWEST_TAGS:
        return False
    is_varied = cells.nunique() > min(len(cells) / 2, _MOST_REMARKS)
    is_serial = is_varied or all(map(_NUMBERED.fullmatch, words))
    return is_serial and 2 * sum(bool(stated_fluid(w) or is_compound(w)) for w in words) < len(
        words
    )


def _names_fluids(cells: "pd.Series[str]", table: Readings, given: Substance | None) -> bool:
    words = [
        label for label in first_labels(cells) if not re.fullmatch(r"[-+\d.,]{1,6}|[\d.,]+", label)
    ]
    if _FLUID_HEADING.fullmatch(str(cells.name)):  # a log may have the operator's names for gases
        return any(map(stated_fluid, words)) if table.is_valve_cases else bool(words)
    if _APPARATUS_HEADING.fullmatch(str(cells.name).replace("_", " ")):  # a calorimeter's nitrogen
        return False
    is_own = given is not None and name_key(given.name) in map(name_key, words)
    is_named = is_own or any(map(is_compound, words))
    if is_named and (table.is_valve_cases or not is_own) and _are_tags(words, cells):
        return False
    return is_named and not (table.is_valve_cases and fraction_columns(table.extras.head(), []))


def _smiles_as_inchi(cells: "pd.Series[str]") -> "pd.Series[str]":
    """Among SMILES, CO is methanol."""
    if not any(named(s).smiles and not structure.is_inchi(s) for s in first_labels(cells)):
        return cells
    return cells.map({s: structure.standard_inchi(s) or s for s in cells.unique()})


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
    formulas = [cell for cell in cells if FORMULA.fullmatch(cell) and not identify(cell)]
    labels = [cell for cell in cells if not (is_missing(cell) or cell in formulas)] or formulas
    parts = [named(label, (*formulas, formula)[0]) for label in labels]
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
    names = [name for name in table.extras if _names_fluids(table.extras[name], table, given)]
    if not names:
        return [table]
    names += [n for n in table.extras if n not in names and _NAME_HEADING.fullmatch(str(n))]
    columns = filled_down(table.extras[names]).apply(_smiles_as_inchi)
    given = given or stated_fluid(table.about.fluid)
    headings = " and ".join(f"'{name}'" for name in columns)
    if (is_blank := (columns == "").all(axis=1).to_numpy()).any() and not given:
        table, columns = table.without(is_blank, f"no fluid under {headings}"), columns[~is_blank]
    groups = groups_of(columns)
    table, parts = replace(table, titled={}), []
    is_own, is_unnamed = np.zeros((2, len(table.lines)), bool)
    for cells, rows in groups:
        compounds = _compounds(cells, "" if groups[1:] else table.about.formula)
        if len(compounds) > 1 and not any(map(is_fraction_heading, table.extras.columns)):
            raise InputError(
                f"{table.place.at(table.lines[rows[0]])}: the columns {headings} name different "
                "compounds. If it is a mixture, add a column such as x1. Else remove the column "
                "that is not the sample's, or map it to `ignore` under `columns` in the config."
            )
        if len(compounds) > 1 or not given:
            label = " + ".join(c.name if c.names else c.inchi or c.name for c in compounds)
            compound = compounds[0] if len(compounds) == 1 and compounds[0].component else None
            about = replace(table.about, fluid=label, formula=compound.formula if compound else "")
            part = ", ".join(filter(None, [table.part, label[:80]]))
            parts.append(replace(table.take(rows), part=part, about=about, compound=compound))
        elif compounds and _is_own(compounds[0], given):
            is_own[rows] = True
        elif not any(map(is_compound, cells)):  # a sample's number, unless it is called a fluid
            is_unnamed[rows] = not (
                groups[1:] and any(map(_FLUID_HEADING.fullmatch, columns.columns))
            )
        elif len(groups) == 1 and compounds[0].may_be(given.components[0]):
            is_own[rows] = not given.is_mixture
    if not is_own.any() and is_unnamed.mean() > 0.5:
        is_own = is_unnamed
    if given and (is_own.any() or not parts):
        reason = f"the column {headings} does not say {given.name}"
        remedy = (
            "Write that name in its rows. If the column does not name the sample, remove it, or "
            "map it to `ignore` under `columns`."
        )
        parts.append(table.without(~is_own, reason, remedy))
    return parts
