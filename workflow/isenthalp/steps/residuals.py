"""Describe how a fit meets its data: point by point, in summary, and in words."""

from typing import Any

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.data.observations import QUANTITIES
from isenthalp.eos.registry import MODELS
from isenthalp.fit.agreement import missed_series
from isenthalp.fit.result import FitResult, Residuals
from isenthalp.steps.inputs import REFERENCE_SET, Source

_MAX_NAMED = 8  # outliers in a note; the fit's file lists them all


def residual_table(fluid: str, eos: str, result: Residuals, sources: list[Source]) -> pd.DataFrame:
    """One row a point. Points from the reference equation have the data set −1, and no line."""
    data, lines = result.data, np.full(len(result.data), np.nan)
    for i, source in enumerate(sources):
        lines[data.dataset == i] = source.all_rows["line"].to_numpy()[data.row[data.dataset == i]]
    return pd.DataFrame(
        {
            "fluid": fluid,
            "eos": eos,
            "dataset": np.array([*(s.data.name for s in sources), REFERENCE_SET])[data.dataset],
            "kind": np.array([*(s.data.kind for s in sources), "reference"])[data.dataset],
            "property": np.array(QUANTITIES)[data.quantity],
            "point": data.row,
            "line": pd.array(lines, dtype="Int64"),
            "T_K": data.T,
            "p_Pa": data.p,
            "data": data.value,
            "deviation_pct": 100 * result.deviation,
            "held_out_pct": 100 * result.held_out,
            "weight": result.inflation**-2.0,
            "outlier": result.outlier,
        }
    )


def _rms(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(values**2))) if len(values) else np.nan


def _statistics(points: pd.DataFrame) -> dict[str, Any]:
    good = points[~points["outlier"]]
    deviation = good["deviation_pct"]
    return {
        "n": len(points),
        "n_outliers": len(points) - len(good),
        "rms_pct": _rms(deviation.to_numpy()),
        "aad_pct": float(deviation.abs().mean()),
        "bias_pct": float(deviation.mean()),
        "max_pct": float(deviation.abs().max()),
        "cross_validated_rms_pct": _rms(good["held_out_pct"].to_numpy()),
    }


def diagnostics(table: pd.DataFrame, result: FitResult, sources: list[Source]) -> dict[str, Any]:
    """The diagnostic keys of a fit's file. The statistics count the outliers, and omit them."""
    files = {source.data.name: source.data.file for source in sources}
    listed = ["line", "property", "T_K", "p_Pa", "deviation_pct", "weight"]
    outliers = table[table["outlier"] & table["line"].notna()]
    pairs = result.details.get("disagreements", [])
    # Any other model misses good data by design.
    missed = missed_series(result.residuals) if MODELS[result.fit.model].follows_data else []
    return result.details | {
        "statistics": _statistics(table),
        "residuals": [
            {"dataset": dataset, "property": name, **_statistics(points)}
            for (dataset, name), points in table.groupby(["dataset", "property"], sort=False)
        ],
        "outliers": [
            {"file": files[row["dataset"]], **{key: row[key] for key in listed}}
            for row in outliers.to_dict("records")
        ],
        "missed_sets": [
            {
                "file": sources[series["dataset"]].data.file,
                "property": QUANTITIES[series["quantity"]],
                "median_pct": 100 * series["median"],
                "uncertainty_pct": 100 * series["u"] or None,
            }
            for series in missed
            if series["dataset"] >= 0
        ],
        "disagreements": [
            {
                "files": [sources[i].data.file for i in pair["datasets"]],
                "property": QUANTITIES[pair["quantity"]],
                "first_minus_second_pct": 100 * pair["gap"],
            }
            for pair in pairs
            if min(pair["datasets"]) >= 0
        ],
    }


def outlier_notes(table: pd.DataFrame, sources: list[Source]) -> list[str]:
    notes, files = [], {source.data.name: source.data.file for source in sources}
    for name, rows in table[table["outlier"] & table["line"].notna()].groupby(
        "dataset", sort=False
    ):
        lines = sorted(rows["line"].unique())
        named = ", ".join(map(str, lines[:_MAX_NAMED]))
        more = f" and {len(lines) - _MAX_NAMED} more" if len(lines) > _MAX_NAMED else ""
        notes.append(f"outliers down-weighted in {files[str(name)]}, line {named}{more}.")
    return notes


def _missed_note(model: str, missed: dict[str, Any]) -> str:
    u = missed["uncertainty_pct"]
    expected = f"its stated uncertainty of {u:.2g} %" if u else "good measurements scatter"
    return (
        f"{model} misses {missed['property']} of {missed['file']} by {missed['median_pct']:.2g} % "
        f"(the median), far more than {expected}. Check its units, phase and sample, or set "
        "use: score for it."
    )


def findings(result: FitResult, sources: list[Source]) -> list[str]:
    """Notes for the user: outliers, sets that disagree or are missed, and faults of the fit."""
    table = residual_table("", "", result.residuals, sources)
    found = diagnostics(table, result, sources)
    notes = outlier_notes(table, sources) + [
        f"{' and '.join(pair['files'])} disagree in {pair['property']} by "
        f"{abs(pair['first_minus_second_pct']):.2g} %, more than their uncertainty."
        for pair in found["disagreements"]
    ]
    notes += [_missed_note(result.fit.model, missed) for missed in found["missed_sets"]]
    return [*notes, *result.remarks]
