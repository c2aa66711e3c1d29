"""Solve a file of valve cases, each row of which may carry its own gas analysis."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.compounds.catalog import substance_of
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.fluids.components import Own, any_component, is_unlisted
from isenthalp.formats.valve_table import VALVES, valves_frame
from isenthalp.readers.dataset import Dataset
from isenthalp.state.named import named_model, refitted_model
from isenthalp.state.properties import FluidModel
from isenthalp.units.analyses import Split, molar_mass_of, shares_of
from isenthalp.units.flows import find_flow_unit
from isenthalp.units.stand_ins import Shares, allowance, stand_in_note, stand_ins
from isenthalp.valves.cases import Cases, Flow, KeepAbove, solve_cases
from isenthalp.valves.notes import Texts
from isenthalp.valves.throttle import default_method

# Twenty components, each rounded to 0.01 %, may miss 100 % by this. Such a row is rescaled.
_ROUNDING = 1e-3
# Even on request, a sum further off than this is not normalised: a major component is missing.
_MOST_NORMALISED = 0.05
# Where a model holds for one composition, an analysis may differ by this in any mole fraction.
_SAME_COMPOSITION = 0.005


class LogOptions(NamedTuple):
    normalise: bool = False
    c6_split: Split = None
    T_out_min: float | None = None  # for the rows that give none
    keep: KeepAbove = KeepAbove()
    flow: Flow | None = None  # for all rows, in place of a column of the file
    own: Own | None = None


class RowAnalyses(NamedTuple):
    moles: pd.DataFrame  # mole fractions, one column a component; NaN in a row that is unusable
    components: dict[str, Component]  # by those columns
    problems: Texts
    notes: list[str]
    written: "RowAnalyses | None" = None  # if traces are stood in for

    @property
    def mean(self) -> Substance:
        mean = substance_of({self.components[str(k)]: x for k, x in self.moles.mean().items()})
        return replace(mean, written=self.written.mean if self.written else None)

    def fractions(self) -> Floats:
        """One row a case, in the order of the mean's components."""
        return self.moles[[component.name for component in self.mean.components]].to_numpy()


def _analysis_columns(rows: pd.DataFrame) -> list[str]:
    return [name for name in rows if str(name).startswith(("x_", "w_"))]  # type: ignore[misc]


def _rest_of_fluid(fluid: Substance, listed: set[str], by_mass: bool) -> tuple[Shares, float]:
    """The fluid's other components as mole fractions of their sum, and that sum on this basis."""
    others = [(x, c) for x, c in fluid.parts if c.name not in listed]
    moles = sum(x for x, _ in others)
    mass = sum(x * c.molar_mass for x, c in others) / fluid.molar_mass
    rest = {c if is_unlisted(c) else any_component(c.name): x / moles for x, c in others}
    return rest, mass if by_mass else moles


def row_analyses(data: Dataset, fluid: Substance | None, how: LogOptions) -> RowAnalyses | None:
    """Each row's mole fractions, or None if the file has no analysis.

    If the file lists only some components, the fluid's others make up the rest.
    """
    columns = _analysis_columns(data.rows)
    if not columns:
        return None
    if len({name[0] for name in columns}) > 1:
        raise InputError(f"{data.file} mixes mole and mass fractions. Use one basis for all.")
    amounts, by_mass = data.rows[columns].to_numpy(float), columns[0].startswith("w_")
    fluid = fluid and (fluid.written or fluid)
    own = {c.name: c for c in (fluid.components if fluid else ()) if is_unlisted(c)}
    entries = [shares_of(name[2:], how.c6_split, {**own, **(how.own or {})}) for name in columns]
    shares, notes = [s for s, _ in entries], [note for _, note in entries if note]
    total = amounts.sum(axis=1)
    shortfall = 1 - pd.Series(total).median()
    if fluid and shortfall > _ROUNDING:
        rest, usual = _rest_of_fluid(fluid, {c.name for s in shares for c in s}, by_mass)
        if usual > shortfall / 2:
            amounts = np.column_stack([amounts, np.maximum(1 - total, 0)])
            shares, total = [*shares, rest], amounts.sum(axis=1)
            notes.append(
                f"The rest of each analysis is the fluid's {', '.join(c.name for c in rest)}."
            )

    problems = np.full(len(total), None, dtype=object)
    for i in np.flatnonzero(
        ~(abs(total - 1) <= (_MOST_NORMALISED if how.normalise else _ROUNDING))
    ):
        remedy = (
            " Correct it, or ask to normalise." if abs(total[i] - 1) <= _MOST_NORMALISED else ""
        )
        problems[i] = f"The analysis sums to {100 * total[i]:.6g} %.{remedy}"
    problems[~(amounts >= 0).all(axis=1)] = "A fraction of the analysis is negative or unreadable."
    if by_mass:
        amounts = amounts / [molar_mass_of(s) for s in shares]
    amounts = np.where(problems.astype(bool)[:, None], np.nan, amounts)
    matrix = pd.DataFrame([{c.name: x for c, x in s.items()} for s in shares]).fillna(0.0)
    moles = pd.DataFrame(amounts @ matrix.to_numpy(), columns=matrix.columns)
    moles = moles.div(moles.sum(axis=1), axis=0)
    if problems.astype(bool).all():
        others = "".join(f" '{name}' is not counted." for name in data.extras.columns[:20])
        raise InputError(f"{data.file}: no row has a usable analysis. {problems[0]}{others}")
    components = {c.name: c for s in shares for c in s}
    return RowAnalyses(moles.loc[:, moles.max() > 0], components, problems, notes)


def _in_components_of(eos: str, analyses: RowAnalyses) -> RowAnalyses:
    """The analyses with stand-ins for the components that the model lacks."""
    moles, problems, notes = analyses.moles.copy(), analyses.problems.copy(), list(analyses.notes)
    found, components = stand_ins(analyses.mean, [eos]), dict(analyses.components)
    for group, most in allowance(found):
        names = [component.name for component in group]
        too_much = (moles[names].sum(axis=1) > most).to_numpy()
        problems[too_much] = f"There is too much {', '.join(names)} for {eos}. Use pr."
    for minor, shares in found.items():
        amounts = moles.pop(minor.name)
        for other, share in shares.items():
            moles[other.name] = moles.get(other.name, 0.0) + share * amounts
            components[other.name] = other
        notes.append(stand_in_note(minor, shares, [eos]))
    is_exact = all(len(shares) > 1 for shares in found.values())
    return RowAnalyses(moles, components, problems, notes, None if is_exact else analyses)


def _with_problems(cases: Cases, problems: Texts) -> Cases:
    """The cases with these problems too. One that a case has already is kept."""
    if cases.problems is not None:
        problems = np.where(cases.problems.astype(bool), cases.problems, problems)
    return replace(cases, problems=problems)


def _flagged(cases: Cases, rows: Mask, problem: str) -> Cases:
    return _with_problems(cases, np.where(rows, np.array(problem, object), np.array(None)))


def _has_other_composition(substance: Substance, moles: pd.DataFrame) -> Mask:
    own = pd.Series({c.name: x for x, c in substance.parts})
    names = own.index.union(moles.columns)
    off = moles.reindex(columns=names, fill_value=0) - own.reindex(names, fill_value=0)
    return np.asarray((off.abs() > _SAME_COMPOSITION).any(axis=1))


def _with_analyses(
    model: FluidModel, method: str, cases: Cases, analyses: RowAnalyses
) -> tuple[FluidModel, Cases]:
    """A model that has the components of all rows, and the cases with their fractions."""
    cases = _with_problems(cases, analyses.problems)
    mean = replace(analyses.mean, options=model.fluid.substance.options)
    if method == "flash" and model.fit and model.fit.stock:
        model = refitted_model(mean, model.fit, model.cp_choice)
    elif method == "flash" and not model.fit:
        model = named_model(mean, model.model.name, model.cp_choice)
    else:
        other = _has_other_composition(model.fluid.substance, analyses.moles)
        limited = "This fit" if method == "flash" else f"The method {method}"
        return model, _flagged(
            cases, other, f"{limited} holds for the fluid's own composition only."
        )
    fractions = analyses.fractions() if mean.is_mixture else None
    written = analyses.written.fractions() if analyses.written else None
    return model, replace(cases, fractions=fractions, written=written)


def _cases(rows: pd.DataFrame, T_out_min: float | None) -> Cases:
    def column(name: str) -> Floats:
        return rows[name].to_numpy(float) if name in rows else np.full(len(rows), np.nan)

    lowest = None
    if T_out_min or "T_out_min_K" in rows:
        lowest = np.nan_to_num(column("T_out_min_K"), nan=T_out_min or np.nan)
    problems = rows["problem"].fillna("").to_numpy(object) if "problem" in rows else None
    given = column("T_K"), column("p_Pa"), column("p_out_Pa"), column("quality")
    return Cases(*given, lowest, problems=problems)


def logged_flow(data: Dataset) -> tuple[Flow | None, list[str]]:
    """Each row's flow, from a column such as "flow [Nm3/h]", and a sentence on that choice."""
    found = {}
    for heading in data.extras:
        unit = re.search(r"[\[(]([^\[(]+)[\])]$|[ _,](\S+)$", str(heading))
        if unit and (one := find_flow_unit(unit[1] or unit[2])):
            found[str(heading)] = one
    if len(found) != 1:
        several = f"Several columns are flows ({', '.join(found)}), so none is used."
        return None, [several] if found else []
    ((heading, one),) = found.items()
    cells = (
        data.extras[heading].astype("string").str.replace(r"^(\d+),(?!\d{3}$)", r"\1.", regex=True)
    )
    rates = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    flow = one._replace(rate=np.where(rates >= 0, rates * one.rate, np.nan))
    notes = [f"The duty is for the flow in '{heading}'."]
    if not (rates >= 0).all():
        notes.append("A row whose flow is empty, negative or unreadable has no duty.")
    return flow, notes


def given_columns(data: Dataset) -> pd.DataFrame:
    """What the results repeat of a file: where each row is, its analysis and its other columns."""
    rows = data.rows.reindex(columns=["T_out_measured_K", "line", *_analysis_columns(data.rows)])
    taken = {*VALVES.columns, *rows.columns}
    extras = data.extras.rename(
        columns=lambda name: f"input_{name}" if name in taken else str(name)
    )
    return rows.assign(dataset=data.name).join(extras.set_axis(rows.index)).reset_index(drop=True)


def solve_log(
    label: str, model: FluidModel, data: Dataset, how: LogOptions, method: str | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """The valve table of a file, with a row for each of its own, and what was split or lumped."""
    cases, keep, notes = _cases(data.rows, how.T_out_min), how.keep, list[str]()
    method = method or default_method(model)
    if analyses := row_analyses(data, model.fluid.substance, how):
        analyses = _in_components_of(model.model.name, analyses)
        model, cases = _with_analyses(model, method, cases, analyses)
        notes += analyses.notes
    if method != "flash":  # the other methods follow μJT in one phase, and have no enthalpy
        if keep.lines or cases.T_out_min is not None:
            notes.append(f"The method {method} gives no preheating.")
        cases = _flagged(cases, ~np.isnan(cases.quality), f"The method {method} takes no quality.")
        cases, keep = replace(cases, T_out_min=None), replace(keep, lines=())
    solved, flow = solve_cases(model, cases, keep, method), how.flow
    if solved.heating and not flow:
        flow, remarks = logged_flow(data)
        notes += remarks
    frame = valves_frame(label, model, cases, solved, flow)
    return frame.assign(method=method, basis=model.basis).join(given_columns(data)), notes


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """The tables of several files or models, as one."""
    table = pd.concat(frames, ignore_index=True)
    # A column may hold numbers in one file and text in another.
    return table.astype({name: "string" for name in table if table[name].dtype == object})
