"""The valves' paths against the phase envelope and the hydrate line, and the outlets' margins."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.report.document import P_LABEL, T_LABEL, Picture
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.panel import Panel, Style
from isenthalp.report.drawing.sheet import LARGE, Sheet
from isenthalp.report.results import Results
from isenthalp.report.sampling import plain_curve, spread
from isenthalp.valves.paths import Paths
from isenthalp.valves.saturation import Line
from isenthalp.words import MEGA

_MOST_PATHS = 30
_NEAR_K = 60  # a boundary this near to the paths is brought into view
_LEAST_CASES = 6  # on an axis, so that its ticks are whole numbers
_PATH = marks.Look(marks.LOOKS[0].colour, "", 1.3)
_HYDRATE = marks.LOOKS[1]
_DEW = marks.LOOKS[2]
_BOUNDARIES = {
    "dew": ("dew line", Style(_DEW.colour, 2.2)),
    "bubble": ("bubble line", Style("black", 1.6)),
    "water": ("dew line of water", Style(marks.LOOKS[3].colour, 2.2, (9, 3, 2, 3))),
}
_LIMITS = {"T_dew_K": ("dew point", _DEW), "T_hydrate_K": ("hydrate temperature", _HYDRATE)}


class PathChart(NamedTuple):
    model: str
    paths: Paths  # of the cases that `cases_to_draw` chose
    envelope: list[Line]
    hydrate_p: Floats
    hydrate_T: Floats


def has_own_analysis(outlets: pd.DataFrame) -> "pd.Series[bool]":
    return outlets.filter(regex="^x_").select_dtypes("number").notna().any(axis=1)


def cases_to_draw(outlets: pd.DataFrame) -> pd.DataFrame:
    """Of one model's solved cases at the config's composition: a sample, and the closest calls."""
    rows = outlets[outlets["T_out_K"].notna() & ~has_own_analysis(outlets)]
    if len(rows) <= _MOST_PATHS:
        return rows
    margins = [(rows["T_out_K"] - rows[limit]).fillna(np.inf) for limit in _LIMITS]
    closest = [int(margin.to_numpy().argmin()) for margin in margins]
    return rows.take(np.union1d(spread(len(rows), _MOST_PATHS - len(closest)), closest))


def _draw_paths(panel: Panel, chart: PathChart, is_pure: bool) -> None:
    T, p = chart.paths.T, chart.paths.p / MEGA
    for path in zip(T, p, chart.paths.ok, strict=True):
        marks.draw_curve(panel, plain_curve(*path), _PATH, "path, down to the outlet")
    marks.draw_points(panel, T[:, -1], p[:, -1], _PATH._replace(marker="circle"), "outlet", False)
    boundaries = [(line.T, line.p / MEGA, *_BOUNDARIES[line.kind]) for line in chart.envelope]
    if is_pure and len(boundaries) == 1:
        boundaries = [(*boundaries[0][:2], "boiling curve", boundaries[0][3])]
    hydrate = Style(_HYDRATE.colour, 2.2, (7, 4))
    boundaries.append((chart.hydrate_T, chart.hydrate_p / MEGA, "hydrate line", hydrate))
    top, seen = 1.15 * p.max(), [T[np.isfinite(T)]]
    cold, hot = seen[0].min() - _NEAR_K, seen[0].max() + _NEAR_K
    for line_T, line_p, label, style in boundaries:
        near = (line_T > cold) & (line_T < hot) & (line_p > 0.5 * p.min()) & (line_p < top)
        if near.any():
            panel.draw(line_T, line_p, style, layer=1)
            panel.key(label, style)
            if label != "bubble line":  # it lies far from a gas, and a liquid starts on it
                seen.append(line_T[near])
    panel.x.fit(np.concatenate(seen))
    panel.y.limits = 0, top


def _draw_margins(panel: Panel, outlets: pd.DataFrame) -> None:
    cases, ok = np.arange(1.0, len(outlets) + 1), (outlets["status"] == "ok").to_numpy()
    for limit, (name, look) in _LIMITS.items():
        margin = (outlets["T_out_K"] - outlets[limit]).to_numpy()
        if (on := np.isfinite(margin)).any():
            label = f"margin to the {name}"
            marks.draw_points(panel, cases[on & ok], margin[on & ok], look, label, False)
            marks.draw_crosses(panel, cases[on & ~ok], margin[on & ~ok], look.colour)
    panel.x.limits, panel.y.zero_line = (0, max(len(outlets) + 1, _LEAST_CASES)), True
    panel.y.fit(np.concatenate([[0], *(mark.y for mark in panel.marks)]))


def path_picture(results: Results, outlets: pd.DataFrame, chart: PathChart) -> Picture | None:
    """`outlets` are the rows of the chart's model."""
    sheet, caption = Sheet(f"{results.key}: the valves' paths by {chart.model}", LARGE), []
    if drawn := len(chart.paths.T):
        panel = sheet.panel("Paths", T_LABEL, P_LABEL)
        _draw_paths(panel, chart, not results.fluid.substance.is_mixture)
        if "hydrate line" in panel.legend:
            caption.append("Left of the hydrate line, hydrate can form if free water is present.")
        if drawn < len(outlets):
            caption.append(f"{drawn} of the {len(outlets):,} paths are drawn.")
    if (outlets["T_out_K"].notna() & outlets[list(_LIMITS)].notna().any(axis=1)).any():
        _draw_margins(
            sheet.panel("Margins at the outlet", "case, in the order of the file", "margin [K]"),
            outlets,
        )
        caption.append("A margin below zero means that the outlet is colder than that limit.")
    if has_own_analysis(outlets).any():
        caption.append("Cases with an analysis of their own appear among the margins only.")
    return sheet.save(results.folder, "valve-paths", " ".join(caption)) if sheet.panels else None
