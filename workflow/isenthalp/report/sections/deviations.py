"""Deviation plots: a panel for each model, and a figure for each property and kind of data."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.report.document import P_LABEL, T_LABEL, Picture, pressure, temperature
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.panel import Panel, Style
from isenthalp.report.drawing.sheet import SMALL, Sheet
from isenthalp.report.results import Results
from isenthalp.report.sampling import Curve, spread
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.words import MEGA, PROPERTY_NAMES

DEVIATION_LABEL = "deviation [%]"
# Properties that can pass through zero, where percentages fail: a unit, and its count in SI's.
_SIGNED = {"mu_JT": ("K/MPa", MEGA), "B": ("cm³/mol", 1e6)}
_ONE_ISOTHERM_K = 2  # data that span less are drawn against pressure
_WIDEST_VIEW = 4  # times the 95th percentile of the deviations
_MOST_ON_EDGE = 300
_ON_EDGE = Style("black", marker="tick", size=8)


def _with_deviation(points: pd.DataFrame, name: str) -> tuple[pd.DataFrame, str, str]:
    """The points with a column `deviation`, its axis label, and a caption."""
    scales = "Each panel has its own scale, which flagged values may exceed."
    if name in _SIGNED and points["data"].min() <= 0 <= points["data"].max():
        unit, factor = _SIGNED[name]
        gap = factor * (points["model"] - points["data"])
        caption = f"Above zero, the model is higher than the data. {scales}"
        return points.assign(deviation=gap), f"deviation [{unit}]", caption
    caption = f"Each point shows by what percentage the model is above the data. {scales}"
    return points.assign(deviation=points["deviation_pct"]), DEVIATION_LABEL, caption


def set_looks(names: list[str]) -> dict[str, tuple[marks.Look, str]]:
    """A look and a label for each data set. If there are too many, the last ones share theirs."""
    own = len(names) if len(names) <= len(marks.LOOKS) else len(marks.LOOKS) - 1
    rest = marks.LOOKS[-1], f"{len(names) - own} other sets"
    return {name: (marks.LOOKS[i], name) if i < own else rest for i, name in enumerate(names)}


def draw_sets(
    panel: Panel,
    rows: pd.DataFrame,
    x: Floats,
    y: Floats,
    names: list[str],
    ok: Mask,
    labels: Mapping[str, str] | None = None,
) -> None:
    """The deviations of `rows`, filled if measured; those that are not `ok` as crosses."""
    looks, is_measured = set_looks(names), (rows["kind"] == "measured").to_numpy()
    groups = {group: i for i, group in enumerate(dict.fromkeys(looks.values()))}
    places = {name: groups[group] for name, group in looks.items()}
    place = np.array([places.get(name, -1) for name in rows["dataset"].tolist()])
    order = sorted(groups, key=lambda group: group[1] in looks)  # the unnamed rest lies beneath
    for (look, name), measured in product(order, (True, False)):
        on = (place == groups[look, name]) & (is_measured == measured) & np.isfinite(y)
        if on.any():
            label = (labels or {}).get(name, name) + ("" if measured else " (not measured)")
            taken = {style.colour for key, (_, style) in panel.legend.items() if key == label}
            label = f"{label}, {name}" if taken - {look.colour} else label  # two sets of one paper
            marks.draw_points(panel, x[on & ok], y[on & ok], look, label, measured)
            marks.draw_crosses(panel, x[on & ~ok], y[on & ~ok], look.colour)


def fit_deviations_view(panel: Panel, x: Floats, y: Floats, typical: Floats) -> None:
    """Scale to the bulk of `typical`, and mark on the edge whatever lies beyond."""
    sizes = abs(typical[np.isfinite(typical)])
    sizes = sizes if len(sizes) else abs(y[np.isfinite(y)])
    if not len(sizes):
        panel.message = "no value"
        return
    bound = _WIDEST_VIEW * np.quantile(sizes, 0.95)
    limit = max(1.1 * abs(y[abs(y) <= bound]).max(initial=0), 1e-6)
    panel.y.limits, panel.y.zero_line = (-limit, limit), True
    beyond = np.flatnonzero(abs(y) > limit)
    if len(beyond):
        beyond = beyond[spread(len(beyond), _MOST_ON_EDGE)]
        panel.draw(x[beyond], limit * np.sign(y[beyond]), _ON_EDGE, layer=4, clipped=False)
        panel.key("beyond the scale", _ON_EDGE, last=True)


def _by_model(results: Results, points: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The models that have a value, the best first."""
    groups = dict(iter(points.groupby("eos", observed=True)))
    for model in (REFERENCE_MODEL, *results.best_first, *results.sound):
        if model in groups and groups[model]["model"].notna().any():
            yield model, groups[model]


def _from_files(results: Results, points: pd.DataFrame, name: str, kind: str) -> Picture | None:
    what = f"{'measured' if kind == 'measured' else 'computed'} {PROPERTY_NAMES[name]}"
    sheet = Sheet(f"{results.key}: deviation from {what}", SMALL)
    sets = results.set_names(points["dataset"].unique())
    by_p = np.ptp(points["T_K"].to_numpy()) < _ONE_ISOTHERM_K and points["p_Pa"].nunique() > 1
    points, y_label, caption = _with_deviation(points, name)
    for model, rows in _by_model(results, points):
        title = f"{model} (fitted to them)" if rows["fitted"].any() else model
        panel = sheet.panel(title, P_LABEL if by_p else T_LABEL, y_label)
        x = (rows["p_Pa"] / MEGA if by_p else rows["T_K"]).to_numpy()
        y, ok = rows["deviation"].to_numpy(), (rows["status"] == "ok").to_numpy()
        draw_sets(panel, rows, x, y, sets, ok)
        fit_deviations_view(panel, x, y, y[ok])
    if kind != "measured":
        caption += " These data come from an equation: they are not measurements."
    file = f"deviations-{name.lower().replace('_', '-')}-{kind}"
    return sheet.save(results.folder, file, caption) if sheet.panels else None


def _is_liquid(results: Results, rows: pd.DataFrame) -> Mask:
    if results.fluid.substance.is_mixture:  # its phase is costly to find, and this is near enough
        return (rows["region"] == "above_boyle").to_numpy()
    return results.fluid.real_phase(rows["T_K"].to_numpy(), rows["p_Pa"].to_numpy()).liquid


def _from_reference(results: Results, points: pd.DataFrame) -> Picture | None:
    by_p, pc = results.against_pressure, results.fluid.substance.pc
    along, level = ("p_Pa", "T_K") if by_p else ("T_K", "p_Pa")
    found, grid = np.unique(points[level]), np.unique(points[along])
    levels = found[spread(len(found), len(marks.LOOKS))]
    sheet = Sheet(f"{results.key}: μJT against the reference equation", SMALL)
    points, y_label, caption = _with_deviation(points, "mu_JT")
    for model, rows in _by_model(results, points):
        title = f"{model} (fitted to it)" if results.is_fitted_to_reference(model) else model
        panel = sheet.panel(title, P_LABEL if by_p else T_LABEL, y_label)
        given, y, at, p = (rows[name].to_numpy() for name in (along, "deviation", level, "p_Pa"))
        x, ok = given / MEGA if by_p else given, (rows["status"] == "ok").to_numpy()
        liquid = _is_liquid(results, rows)
        panel.x.use_log_if_wide(x.min(), x.max())
        for value, look in zip(levels, marks.LOOKS, strict=False):
            on = at == value
            adjacent = np.diff(np.searchsorted(grid, given[on])) == 1
            boils = np.diff(liquid[on]) & (p[on][1:] < pc)
            curve = Curve(x[on], y[on], np.full(on.sum(), np.nan), ok[on], adjacent & ~boils)
            marks.draw_curve(panel, curve, look, temperature(value) if by_p else pressure(value))
        on = np.isin(at, levels)
        if (on & ok).any():
            on &= ok
        fit_deviations_view(panel, x[on], y[on], y[on])
    caption = f"The reference is an equation, not a measurement. {caption}"
    return sheet.save(results.folder, "deviations", caption) if sheet.panels else None


def deviation_pictures(results: Results) -> list[Picture]:
    points, pictures = results.points, []
    sampled = points["dataset"] == results.sampled_set
    # The sound speeds that a sound table was derived from are shown with that table.
    own = ~sampled & ~(points["eos"].isin(list(results.sound)) & (points["property"] == "w"))
    groups = dict(iter(points[own].groupby(["kind", "property"], observed=True)))
    shown = [*(("measured", name) for name in PROPERTY_NAMES), ("reference", "mu_JT")]
    for kind, name in filter(groups.__contains__, shown):
        if not groups[kind, name]["fitted"].all():  # else the fits' residuals show the same
            pictures.append(_from_files(results, groups[kind, name], name, kind))
    on = sampled & points["eos"].isin(results.models)
    if on.any():
        pictures.append(_from_reference(results, points[on]))
    return [picture for picture in pictures if picture]
