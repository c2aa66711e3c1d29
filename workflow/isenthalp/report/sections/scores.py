"""The models compared: advice, rankings, scores by data set, and small μJT sets point by point."""

from collections.abc import Iterator

import pandas as pd

from isenthalp.report.document import (
    FLAG_NOTE,
    Section,
    Table,
    flagged,
)
from isenthalp.report.naming import spelled_out
from isenthalp.report.results import Results
from isenthalp.report.sections.deviations import deviation_pictures
from isenthalp.report.sections.isobars import isobar_pictures, status_table
from isenthalp.report.sections.plane import states_picture
from isenthalp.score.advice import advise
from isenthalp.words import (
    MEGA,
    PROPERTY_NAMES,
    REGION_NAMES,
    counted,
    listed,
    number,
)

_MOST_LISTED = 30  # points of a data set that is printed whole


def _rankings(results: Results) -> Iterator[Table]:
    for kind, against in (("measured", "measured μJT"), ("reference", "an equation's μJT")):
        for region, where in REGION_NAMES.items():
            ranking = results.ranking[results.ranking["region"] == region]
            ranked = ranking[ranking["kind"] == kind]
            if not len(ranked):
                continue
            rows = [
                [
                    row["eos"],
                    number(row["nad_pct"]),
                    str(row["rank"]),
                    f"{row['n_flagged']:,}",
                    row["basis"],
                ]
                for row in ranked.to_dict("records")
            ]
            yield Table(
                f"Ranking against {against}, {where}: {counted(ranked['n'].iloc[0], 'point')}",
                ["Model", "Deviation [%]", "Rank", "Flagged points", "Parameters from"],
                rows,
                note="All models are compared on the same points, flagged ones too. A model with "
                "too few values there is not ranked.",
                kind=kind,
            )


def _summaries(results: Results) -> Iterator[Table]:
    header = ["Model", "Data set", "Property"]
    header += ["Deviation [%]", "Mean of percentages", "Bias [%]", "Largest [%]", "Wrong sign"]
    header += ["Within 2u [%]", "Points", "Flagged", "No value", "Fitted to it"]
    for kind, title in (("measured", "measured"), ("reference", "computed")):
        scores = results.summary[results.summary["kind"] == kind].to_dict("records")
        rows = []
        for row in sorted(scores, key=lambda row: (row["dataset"], row["property"])):
            sampled = row["dataset"] == results.sampled_set
            fitted = row["fitted"] or (sampled and results.is_fitted_to_reference(row["eos"]))
            rows.append(
                [row["eos"], row["dataset"], PROPERTY_NAMES[row["property"]]]
                + [number(row[f"{name}_pct"]) for name in ("nad", "aad", "bias", "max")]
                + [f"{row['wrong_sign']:,}", number(row["within_2u_pct"])]
                + [f"{row[name]:,}" for name in ("n", "n_flagged", "n_missing")]
                + ["yes" if fitted else "no"]
            )
        if rows:
            yield Table(
                f"Each model against each {title} data set", header, rows, labels=3, kind=kind
            )


def _point_by_point(name: str, points: pd.DataFrame) -> Table:
    data = points.drop_duplicates("point")
    kind = str(data["kind"].iloc[0])
    lines = [
        ["T [K]", *(f"{T:.6g}" for T in data["T_K"])],
        ["p [MPa]", *(f"{p / MEGA:.6g}" for p in data["p_Pa"])],
        [kind.replace("reference", "computed"), *(number(MEGA * mu, 4) for mu in data["data"])],
    ]
    for model, rows in points.groupby("eos", observed=True, sort=False):
        if rows["model"].isna().all():
            continue
        values = zip(rows["model"], rows["status"], strict=True)
        lines.append([str(model), *(flagged(number(MEGA * mu, 4), ok) for mu, ok in values)])
    upright = len(lines) <= len(lines[0])
    header, *body = [list(line) for line in zip(*lines, strict=True)] if upright else lines
    title = f"μJT in K/MPa at the states of {name}"
    return Table(title, header, body, labels=int(not upright), note=FLAG_NOTE, kind=kind)


def models_section(results: Results) -> Section | None:
    points = results.points
    if not len(points) and not results.tables:
        return None
    heading = "Models compared" if len(results.models) + len(results.sound) > 1 else "Scores"
    section = Section(heading, advice=advise(results, results.extent))
    if len(results.models) + len(results.sound) > 1 and results.recommended:
        section.conclusion = (
            "You need not choose a model: the recommended values at the top of this page have done "
            "so, state by state. This part shows how close each model comes to the evidence."
        )
    if results.tables:
        pictures = list(isobar_pictures(results))
        if len(results.models) > 1:  # a single model's curves are the recommended ones
            section.pictures += pictures
        statuses = {model: results.statuses[model] for model in results.tables}
        section.tables.append(status_table(statuses))
        if unusable := [model for model in statuses if not results.has_ok_rows(model)]:
            section.warnings.append(
                f"No value can be used from {listed(list(map(spelled_out, unusable)))}."
            )
    section.pictures += filter(None, [*deviation_pictures(results), states_picture(results)])
    section.tables += [*_rankings(results), *_summaries(results)]
    given = points[(points["property"] == "mu_JT") & (points["dataset"] != results.sampled_set)]
    for name, rows in given.groupby("dataset", observed=True, sort=False):
        if rows["point"].nunique() <= _MOST_LISTED:
            section.tables.append(_point_by_point(str(name), rows))
    return section
