"""The results that the three papers print, beside ours at the same states.

A fluid has a finding only if its own results hold those states, as the default study's do.
"""

from importlib.resources import files

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.report.document import FLAG_NOTE, MU_LABEL, T_LABEL, Table, flagged
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.sheet import LARGE, SMALL, Sheet
from isenthalp.report.naming import spelled_out, title_of
from isenthalp.report.papers import Finding, verdict_of
from isenthalp.report.results import Results
from isenthalp.report.sections.valve_margins import case_names
from isenthalp.report.sections.valves import Valves
from isenthalp.score.deviations import aad
from isenthalp.words import MEGA, fixed, listed, number

_ATM, _BAR = 101325.0, 1e5
_THEIRS, _OURS = marks.LOOKS[1], marks.LOOKS[0]
_SURVEY_SPELLING = {"Bertholet": "berthelot"}
_SURVEYS_BEST = ("virial", "elir", "sm", "ism")  # for dilute fluids
_STUDYS_BEST = (3, 4)  # of the pipeline study's methods
# The papers' inputs are not ours, so a value counts as theirs if it is within this percentage.
_SAME_PCT = 5
_FAR_PCT = 50  # a deviation of the survey's that is remarked on, if ours is under half of this
_WITH_FLAGGED = "The means include values that are flagged (†) in the next table."
# The pipeline study's methods: the calculation that stands for each here, and what it does.
_PIPELINE_METHODS = {
    "study-method-1": ("bwrs", "equal enthalpy"),
    "study-method-2": ("bwrs+outlet", "one step, with μJT at the outlet"),
    "study-method-3": ("bwrs+ode+power-law", "steps, with a power law for cp"),
    "study-method-4": ("bwrs+ode+power-law-methane", "steps, with that law for methane"),
    "study-method-5": ("bwrs+ode+pipeline", "steps, with a pipeline formula for cp"),
}


def printed_table(name: str) -> pd.DataFrame:
    """One of the papers' tables, from the folder `data`."""
    with (files("isenthalp.report") / "data" / f"{name}.csv").open("rb") as file:
        return pd.read_csv(file, comment="#")


def _at(points: pd.DataFrame, model: str, T: Floats, p: Floats | float) -> pd.DataFrame | None:
    """The model's μJT points at all of these states, from one data set, or None."""
    rows = points[(points["eos"] == model) & (points["property"] == "mu_JT")]
    for _, own in rows.groupby("dataset", observed=True):
        same = np.isclose(own["T_K"].to_numpy()[:, None], T)
        same &= np.isclose(own["p_Pa"].to_numpy()[:, None], p)
        if same.any(axis=0).all():
            return own.take(same.argmax(axis=0))
    return None


def _cells(rows: pd.DataFrame) -> list[str]:
    values = zip(rows["model"], rows["status"], strict=True)
    return [flagged(number(MEGA * mu, 4), status) for mu, status in values]


def _numbers(mu: Floats) -> list[str]:
    return [number(MEGA * value, 4) for value in mu]


def _upright(title: str, columns: dict[str, list[str]], note: str) -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(title, list(columns), rows, note=f"{note} {FLAG_NOTE}".strip())


def _side_by_side(title: str, label: str, pairs: dict[str, tuple[float, float]]) -> Sheet:
    """A row for each name, with the paper's value and ours."""
    sheet = Sheet(title, (LARGE[0], 80 + 22 * len(pairs)))
    theirs, ours = np.array(list(pairs.values())).T
    marks.draw_rows(sheet.panel("", label, ""), list(pairs), {"the paper's": theirs, "ours": ours})
    return sheet


def _argon_result(errors: dict[str, tuple[float, float]], same: list[str]) -> str:
    """`errors` are the survey's and ours, by model, in the order of ours."""
    best = list(errors)[: len(_SURVEYS_BEST)]
    places = [f"{title_of(model)}, {fixed(errors[model][1], 1)} %" for model in best]
    text = f"Our closest to the measurements are: {'; '.join(places)}."
    if behind := [f"“{title_of(m)}”" for m in _SURVEYS_BEST if m in errors and m not in best]:
        text += f" Of the survey's choice, we rank {listed(behind)} lower."
    text += f" For {len(same)} of {len(errors)} models, our values are within {_SAME_PCT} % of "
    text += "the survey's on average."
    far = [model for model, (theirs, ours) in errors.items() if theirs > _FAR_PCT > 2 * ours]
    if far:
        text += (
            f" For {len(far)}, the survey's own values miss its measurements by over {_FAR_PCT} %,"
        )
        text += " and ours by far less. We could not find the cause."
    return text


def _survey_argon(results: Results) -> Finding | None:
    measured = results.points[results.points["kind"] == "measured"]
    errors, same, lines = {}, [], []
    for name, printed in printed_table("survey_table2_argon").groupby("model", sort=False):
        model, T = _SURVEY_SPELLING.get(str(name), str(name).lower()), printed["T_K"].to_numpy()
        if (ours := _at(measured, model, T, 40 * _ATM)) is not None:
            theirs, data = printed["mu_K_per_atm"].to_numpy() / _ATM, ours["data"].to_numpy()
            errors[model] = aad(theirs, data), aad(ours["model"].to_numpy(), data)
            same += [model] if aad(ours["model"].to_numpy(), theirs) <= _SAME_PCT else []
            lines += [[f"{model}, survey", *_numbers(theirs)], [f"{model}, ours", *_cells(ours)]]
    if not errors:
        return None
    errors = dict(sorted(errors.items(), key=lambda item: item[1][1]))
    best = list(errors)[: len(_SURVEYS_BEST)]
    label = "mean deviation from measurement [%]"
    sheet = _side_by_side("Argon at 40 atm", label, errors)
    rows = [[spelled_out(m), *(fixed(error, 1) for error in pair)] for m, pair in errors.items()]
    return Finding(
        "survey",
        "Argon gas at 40 atm (its Table 2)",
        "Of twelve equations for dilute fluids, four predict measured μJT best: the virial series, "
        "the extended linear isotherm regularity, Song and Mason's, and Ihm, Song and Mason's.",
        # With fewer models in the study, the four would be the best for lack of rivals.
        verdict_of(*(model in best and len(errors) > len(best) for model in _SURVEYS_BEST)),
        _argon_result(errors, same),
        [sheet.save(results.folder, "paper-survey-argon", f"Against {len(T)} measured values.")],
        [
            Table(
                label.capitalize(),
                ["Model", "Survey", "Ours"],
                rows,
                note=_WITH_FLAGGED,
                folded=False,
            ),
            Table(
                "Every value of μJT, in K/MPa",
                ["Model", *(f"{value:g} K" for value in T)],
                [["measured", *_numbers(data)], *lines],
                note=f"The survey prints K/atm, which we converted. {FLAG_NOTE}",
            ),
        ],
    )


def _toluene_result(results: Results, errors: dict[str, tuple[float, float]]) -> tuple[bool, str]:
    """Whether dseos is the closer to the reference equation, and the result in words."""
    (_, dense), (_, linear) = errors["dseos"], errors["lir"]
    text = (
        f"Against the table's values, our dense-system equation is {fixed(dense, 1)} % off, and "
        f"our linear isotherm regularity {fixed(linear, 1)} %. We fit all isotherms at once, which "
        "helps the latter."
    )
    scores = results.summary[results.summary["dataset"] == results.sampled_set]
    gaps = dict(zip(scores["eos"], scores["aad_pct"], strict=True))
    if not set(errors) <= set(gaps):
        return dense < linear, text
    return gaps["dseos"] < gaps["lir"], (
        f"{text} Against the reference equation, on all of this study's isobars, they are "
        f"{number(gaps['dseos'], 2)} % and {number(gaps['lir'], 2)} % off."
    )


def _survey_toluene(results: Results) -> Finding | None:
    printed = printed_table("survey_table1_toluene")
    T, sheet = printed["T_K"].to_numpy(float), Sheet("Toluene at 1.01325 bar", SMALL)
    own = results.points[results.points["dataset"] != results.sampled_set]
    columns, errors = {T_LABEL: [f"{value:g}" for value in T]}, {}
    for model in ("lir", "dseos"):
        if (ours := _at(own, model, T, _ATM)) is not None:
            theirs = printed[f"{model}_K_per_bar"].to_numpy() / _BAR
            mu, data = ours["model"].to_numpy(), ours["data"].to_numpy()
            panel = sheet.panel(model, T_LABEL, MU_LABEL)
            marks.draw_points(panel, T, MEGA * theirs, _THEIRS, "the paper's", measured=False)
            marks.draw_points(panel, T, MEGA * mu, _OURS, "ours", measured=False)
            is_measured = ours["kind"].iloc[0] == "measured"
            marks.draw_data(panel, T, MEGA * data, np.full(len(T), np.nan), is_measured)
            columns |= {"Table's value": _numbers(data), f"{model}, survey": _numbers(theirs)}
            columns[f"{model}, ours"] = _cells(ours)
            errors[model] = aad(theirs, data), aad(mu, data)
    if len(errors) < 2:
        return None
    beats_on_reference, result = _toluene_result(results, errors)
    rows = [[spelled_out(model), *map(fixed, pair)] for model, pair in errors.items()]
    title = "Mean deviation from the table's values [%]"
    return Finding(
        "survey",
        "Liquid toluene at 1.01325 bar (its Table 1)",
        "For dense fluids, the dense-system equation of state is closer to the data than the "
        f"linear isotherm regularity: {fixed(errors['dseos'][0], 1)} % against "
        f"{fixed(errors['lir'][0], 1)} % in this table.",
        verdict_of(errors["dseos"][1] < errors["lir"][1], beats_on_reference),
        result,
        [sheet.save(results.folder, "paper-survey-toluene", "")],
        [
            Table(title, ["Model", "Survey", "Ours"], rows, folded=False),
            _upright(
                "Every value of μJT, in K/MPa",
                columns,
                "The survey prints K/bar, which we converted.",
            ),
        ],
    )


def _sound_paper(results: Results) -> Finding | None:
    printed = printed_table("sound_table1_argon")
    T, p, theirs, their_reference = printed.to_numpy(float).T
    sampled = results.points[results.points["dataset"] == results.sampled_set]
    found = {m: own for m in results.sound if (own := _at(sampled, m, T, MEGA * p)) is not None}
    if not found:
        return None
    columns = {"State": [f"{a:g} K, {b:g} MPa" for a, b in zip(T, p, strict=True)]}
    columns |= {"The paper's": _numbers(theirs / MEGA)}
    columns |= {"Its reference values": _numbers(their_reference / MEGA)}
    deviations = {"the paper's": 100 * (theirs / their_reference - 1)}
    for model, ours in found.items():
        columns[f"Ours, {model}"] = _cells(ours)
        deviations[f"ours, {model}"] = ours["deviation_pct"].to_numpy()
    columns["Reference equation"] = _numbers(ours["data"].to_numpy())
    sheet = Sheet("Argon: μJT from sound speeds", LARGE)
    panel = sheet.panel("", T_LABEL, "deviation from the reference [%]")
    looks = [_THEIRS, _OURS, *marks.LOOKS[2:]]
    for (name, values), look in zip(deviations.items(), looks, strict=False):
        marks.draw_points(panel, T, values, look, name, measured=False)
    panel.y.zero_line = True
    rows = [
        [name, fixed(abs(d).mean(), 3), fixed(abs(d).max(), 3)] for name, d in deviations.items()
    ]
    # The paper's own method decides, if the study has it.
    judged = "sound-isotherm" if "sound-isotherm" in found else next(iter(found))
    claimed, reached = (abs(deviations[name]).mean() for name in ("the paper's", f"ours, {judged}"))
    result = (
        f"Our values ({title_of(judged).lower()}) deviate by {number(reached, 2)} % on average."
    )
    if results.uses_computed_file(judged):
        result += (
            " We lack the paper's measured sound speeds and start from computed ones, so this "
            "tests the method and not the data."
        )
    header = ["Values", "Mean", "Largest"]
    return Finding(
        "sound",
        "Argon from 225 to 300 K (its Table 1)",
        f"μJT from sound speeds deviates from reference values by {number(claimed, 1)} % on "
        "average.",
        verdict_of(reached <= claimed),
        result,
        [sheet.save(results.folder, "paper-sound", "One point for each pressure.")],
        [
            Table("Deviation from the reference values [%]", header, rows, folded=False),
            _upright("Every value of μJT, in K/MPa", columns, ""),
        ],
    )


def _pipeline_study(results: Results, valves: Valves) -> Finding | None:
    cases, errors, rows = valves.cases, {}, []
    measured = cases["T_out_measured_K"].to_numpy()
    columns = {"Valve case": case_names(cases, cases), "Measured": [fixed(T) for T in measured]}
    for i, (quoted, (model, words)) in enumerate(_PIPELINE_METHODS.items(), 1):
        if quoted in valves.quoted and model in valves.by_model and np.isfinite(measured).any():
            theirs, (ours, ok) = valves.quoted[quoted], valves.by_model[model]
            gaps = [float(np.nanmean(abs(T - measured))) for T in (theirs, ours)]
            errors[i] = gaps[0], gaps[1]
            rows.append([f"{i}: {words}", *map(fixed, gaps)])
            columns[f"Method {i}, study"] = [fixed(T) for T in theirs]
            columns[f"Method {i}, ours"] = list(
                map(flagged, map(fixed, ours), np.where(ok, "ok", ""))
            )
    if len(errors) < len(_PIPELINE_METHODS):
        return None
    label = "mean error of the outlet temperature [K]"
    sheet = _side_by_side("Pipeline valves", label, {f"method {i}": e for i, e in errors.items()})
    best = sorted(sorted(errors, key=lambda i: errors[i][1])[: len(_STUDYS_BEST)])
    note = f"All five use the equation of Benedict, Webb, Rubin and Starling. {_WITH_FLAGGED}"
    return Finding(
        "pipeline",
        f"Outlets of {len(measured)} station records (its Tables 2 and 3)",
        "Methods 3 and 4, which take the heat capacity from a power law, predict the outlet best. "
        f"They err by {listed([fixed(errors[i][0]) for i in _STUDYS_BEST])} K on average.",
        verdict_of(*(i in best for i in _STUDYS_BEST)),
        f"Our best are methods {listed(list(map(str, best)))}, which err by "
        f"{listed([fixed(errors[i][1]) for i in best])} K. Our mean errors differ from the study's "
        f"by up to {fixed(max(abs(a - b) for a, b in errors.values()), 1)} K. It names no gas, so "
        "the composition is our assumption, and these records cannot show which method is right.",
        [sheet.save(results.folder, "paper-pipeline", f"Against {len(measured)} station records.")],
        [
            Table(
                "Mean error of the outlet temperature [K]",
                ["Method", "Study", "Ours"],
                rows,
                note=note,
                folded=False,
            ),
            _upright("Every outlet, in K", columns, "The study prints °C, which we converted."),
        ],
    )


def paper_findings(results: Results, valves: Valves | None) -> list[Finding]:
    makers = {"Argon": [_survey_argon, _sound_paper], "Toluene": [_survey_toluene]}
    found = [make(results) for make in makers.get(results.fluid.substance.name, [])]
    if valves and valves.quoted:
        found.append(_pipeline_study(results, valves))
    return list(filter(None, found))
