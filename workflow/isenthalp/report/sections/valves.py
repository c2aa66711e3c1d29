"""Valve outlets: ours, the measured ones, and those that someone else predicted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.report.document import (
    FLAG_NOTE,
    Picture,
    Section,
    Table,
    flagged,
)
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.layout import shortened
from isenthalp.report.drawing.panel import Style
from isenthalp.report.drawing.sheet import LARGE, Sheet
from isenthalp.report.results import Results
from isenthalp.report.sections.valve_margins import (
    MOST_LISTED,
    case_names,
    margin_conclusion,
    margin_table,
    own_labels,
)
from isenthalp.report.sections.valve_paths import (
    PathChart,
    has_own_analysis,
    path_picture,
)
from isenthalp.score.advice import valve_errors
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.words import (
    MEGA,
    counted,
    fixed,
)

_PHASE_NOTES = {"two_phase": " (gas and liquid)"}
_BIAS = Style("black", marker="tick", size=14)
_QUOTED = "quoted, not computed here"


@dataclass(frozen=True, eq=False)
class Valves:
    outlets: pd.DataFrame  # each model has the same cases, in the same order
    scores: pd.DataFrame
    quoted: dict[str, Floats]  # outlet temperatures, case by case
    quoted_from: str  # the file, and what its comments say
    chart: PathChart | None = None

    @cached_property
    def by_model(self) -> dict[str, tuple[Floats, Mask]]:
        """Outlet temperatures, and whether they are ok."""
        groups = self.outlets[["eos", "T_out_K", "status"]].groupby(
            "eos", observed=True, sort=False
        )
        return {
            str(model): (rows["T_out_K"].to_numpy(), (rows["status"] == "ok").to_numpy())
            for model, rows in groups
        }

    def outlets_by(self, model: str) -> pd.DataFrame:
        return self.outlets[self.outlets["eos"] == model]

    @property
    def cases(self) -> pd.DataFrame:
        return self.outlets.iloc[: len(self.outlets) // len(self.by_model)]


def _cooling(results: Results, valves: Valves) -> Picture:
    cases, sheet = valves.cases, Sheet(f"{results.key}: cooling across the valve", LARGE)
    panel = sheet.panel("", "pressure drop [MPa]", "inlet minus outlet [K]")
    drop, T = (cases["p_Pa"] - cases["p_out_Pa"]).to_numpy() / MEGA, cases["T_K"].to_numpy()
    order = [REFERENCE_MODEL, *results.best_first, *valves.by_model]
    models = [model for model in dict.fromkeys(order) if model in valves.by_model][:3]
    for model, look in zip(models, marks.LOOKS, strict=False):
        T_out, ok = valves.by_model[model]
        marks.draw_points(panel, drop[ok], (T - T_out)[ok], look, model, measured=False)
        bad = ~ok & np.isfinite(T_out)
        marks.draw_crosses(panel, drop[bad], (T - T_out)[bad], look.colour)
    cooling = T - cases["T_out_measured_K"].to_numpy()
    on = np.isfinite(cooling)
    marks.draw_data(panel, drop[on], cooling[on], np.full(on.sum(), np.nan), measured=True)
    caption = f"{len(models)} of the {len(valves.by_model)} calculations are drawn."
    return sheet.save(
        results.folder, "valves", caption if len(models) < len(valves.by_model) else ""
    )


def _errors(results: Results, valves: Valves) -> Picture:
    measured = valves.cases["T_out_measured_K"].to_numpy()
    rows = valves.by_model | {
        f"{name} (quoted)": (T_out, np.isfinite(T_out)) for name, T_out in valves.quoted.items()
    }
    size = LARGE[0] + 60, 90 + 24 * len(rows)
    sheet = Sheet(f"{results.key}: error of the outlet temperature", size)
    panel = sheet.panel("", "predicted minus measured [K]", "")
    for i, (name, (T_out, ok)) in enumerate(rows.items()):
        error, own = T_out - measured, name in valves.by_model
        known, level = np.isfinite(error), np.full(len(error), float(i))
        look, label = (marks.LOOKS[0], "computed here") if own else (marks.LOOKS[1], _QUOTED)
        marks.draw_points(panel, error[known & ok], level[known & ok], look, label, False)
        marks.draw_crosses(panel, error[known & ~ok], level[known & ~ok], look.colour)
        if known.any():
            panel.draw(error[known].mean(), i, _BIAS, layer=4)
    panel.key("bias", _BIAS, last=True)
    panel.x.zero_line = True
    panel.y.names = [shortened(name, 32) for name in rows]
    panel.y.limits = len(rows) - 0.4, -0.6
    panel.x.fit(np.concatenate([[0], *(mark.x for mark in panel.marks)]))
    caption = "One point a case. Left of zero, the prediction is colder than the measurement."
    return sheet.save(results.folder, "valve-errors", caption)


def _scores(valves: Valves) -> Table:
    rows = [
        [row["eos"], _QUOTED if row["eos"] in valves.quoted else "computed here", row["dataset"]]
        + [fixed(row["mean_error_K"]), fixed(row["max_error_K"]), fixed(row["above_3K_pct"], 0)]
        + [fixed(row["bias_K"])]
        + [f"{row[name]:,}" for name in ("n", "n_flagged", "n_missing")]
        for row in valves.scores.to_dict("records")
    ]
    header = ["Calculation", "Origin", "Cases from"]
    header += ["Mean error [K]", "Largest [K]", "Above 3 K [%]", "Bias [K]"]
    header += ["Cases", "Flagged", "No value"]
    title = "Each calculation's error against the measured outlets"
    return Table(title, header, rows, labels=3, kind="measured")


def _listing(valves: Valves) -> Table:
    cases = valves.cases.head(MOST_LISTED)
    columns = {}
    if cases["T_out_measured_K"].notna().any():
        columns["Measured [K]"] = [fixed(T) for T in cases["T_out_measured_K"]]
    for model, rows in valves.outlets.groupby("eos", observed=True, sort=False):
        columns[f"{model} [K]"] = [
            flagged(fixed(row["T_out_K"]), row["status"]) + _PHASE_NOTES.get(row["phase"], "")
            for row in rows.head(len(cases)).to_dict("records")
        ]
    for name, T_out in valves.quoted.items():
        columns[f"{name}, quoted [K]"] = [fixed(T) for T in T_out[: len(cases)]]
    title = "Each calculation's outlet temperature"
    if len(cases) < len(valves.cases):
        title += f": the first {len(cases)} of {len(valves.cases):,} cases"
    body = [
        list(row) for row in zip(case_names(valves.cases, cases), *columns.values(), strict=True)
    ]
    quantities = dict.fromkeys(columns, "T")
    return Table(title, ["Valve case", *columns], body, note=FLAG_NOTE, quantities=quantities)


def search_words(valves: Valves) -> list[str]:
    """By which the index finds a fluid's valves: the subject, and the first of their names."""
    words = ["valves", "hydrate margins", "dew point"]
    for name in own_labels(valves.cases)[1]:
        words += map(str, valves.cases[name].dropna().unique()[:MOST_LISTED])
    return words


def valve_section(results: Results, valves: Valves) -> Section:
    model = valves.chart.model if valves.chart else next(iter(valves.by_model))
    outlets = valves.outlets_by(model)
    section = Section(
        "Valves", conclusion=margin_conclusion(outlets), main_table=margin_table(model, outlets)
    )
    if valves.chart:
        section.pictures += filter(None, [path_picture(results, outlets, valves.chart)])
    if unsolved := int(valves.cases["reason"].isin(["bad_input", "outlet_above_inlet"]).sum()):
        section.warnings.append(
            f"A fault in the input left {counted(unsolved, 'case')} without a result."
        )
    if results.fluid.substance.is_mixture and not has_own_analysis(valves.cases).all():
        section.warnings.append(
            "A case without a gas analysis of its own takes the composition at the top of this "
            "page. Unless that was measured at these valves, the margins rest on an assumption."
        )
    section.pictures.append(_cooling(results, valves))
    if len(valves.scores):
        own = valves.scores[valves.scores["eos"] == model]
        section.text.append(
            f"{valve_errors(own)} Do not rely on a smaller margin than that. A measured outlet "
            "also reflects heat from the surroundings, the true composition and the instruments, "
            "so these errors do not show which model is best."
        )
        section.pictures.append(_errors(results, valves))
        section.tables.append(_scores(valves))
    else:
        section.text.append("No case has a measured outlet, so nothing tests these predictions.")
    if valves.quoted:
        section.text.append(f"The quoted predictions are from {valves.quoted_from}")
    if len(valves.by_model) + len(valves.quoted) > 1:
        section.tables.append(_listing(valves))
    return section
