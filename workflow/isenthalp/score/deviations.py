"""Summarise deviations by data set. Δ is model minus data."""

from typing import Any, cast

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.labels import REFERENCE_U

_FAR = 3  # standard uncertainties: chance alone hardly ever gives this
_MANY_ROWS = 0.2  # a smaller share may be one corner of the range


def nad(model: Floats, data: Floats) -> float:
    """Σ|Δ| / Σ|value| in percent: unlike the AAD, it stays finite where μJT crosses zero."""
    total = abs(data).sum()
    return float(100 * abs(model - data).sum() / total) if total else np.nan


def aad(model: Floats, data: Floats) -> float:
    """The mean of |Δ| / |value| in percent, over the values that are not zero."""
    return _mean(abs(100 * (model - data)[data != 0] / data[data != 0]))


def discordant(one: Floats, u_one: Floats, other: Floats, u_other: Floats) -> Mask:
    """Where two values differ by more than twice the uncertainty of their difference."""
    return np.asarray(abs(one - other) > 2 * np.hypot(u_one, u_other))


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan


def _statistics(points: dict[str, Any]) -> dict[str, Any]:
    scored = ~np.isnan(points["model"])
    model, data, u, is_ok = (points[name][scored] for name in ("model", "data", "u_model", "ok"))
    relative = 100 * (model - data)[data != 0] / abs(data[data != 0])
    stated = np.isfinite(u) & is_ok
    return {
        "n": len(model),
        "n_flagged": int((~is_ok).sum()),
        "n_missing": len(scored) - len(model),
        "aad_pct": aad(model, data),
        "nad_pct": nad(model, data),
        "bias_pct": _mean(relative),
        "max_pct": float(abs(relative).max()) if len(relative) else np.nan,
        "wrong_sign": int((model * data < 0).sum()),
        "within_2u_pct": _mean(100.0 * (abs(model - data) <= 2 * u)[stated]),
        "fitted": bool(points["fitted"].any()),
    }


def summarise(points: pd.DataFrame) -> pd.DataFrame:
    """One row for each model, data set and property."""
    keys = ["fluid", "eos", "dataset", "kind", "basis", "property"]
    columns = {name: points[name].to_numpy(float) for name in ("model", "data", "u_model")}
    columns |= {"ok": (points["status"] == "ok").to_numpy(), "fitted": points["fitted"].to_numpy()}
    groups = points.groupby(keys, sort=False, observed=True).indices
    return pd.DataFrame(
        dict(zip(keys, cast("tuple[str, ...]", labels), strict=True))
        | _statistics({name: values[rows] for name, values in columns.items()})
        for labels, rows in sorted(groups.items(), key=lambda group: group[1][0])
    )


def disagreements(points: pd.DataFrame) -> list[str]:
    """A sentence for each fit to measurements whose `ok` rows are far from the reference equation.

    `points` compare μJT with that equation. Either side may be wrong, so no row is flagged for it.
    """
    rows = points.query("basis == 'measured' and status == 'ok' and property == 'mu_JT'")
    gap = (rows["model"] - rows["data"]).abs()
    is_far = gap > _FAR * np.hypot(rows["u_model"], REFERENCE_U * rows["data"])
    return [
        f"{eos} differs from the reference equation by over {_FAR} times their uncertainty in "
        f"{100 * share:.0f} % of its ok rows. Compare the data with that equation in the report."
        for eos, share in is_far.groupby(rows["eos"]).mean().items()
        if share > _MANY_ROWS
    ]
