"""The plane of T and p: where the tables and the data lie, isenthalps and inversion curves."""

from collections.abc import Iterator

import numpy as np

from isenthalp.fluids.fluid import Fluid
from isenthalp.report.document import P_LABEL, T_LABEL, Picture, Section, numbered, part_of
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.panel import Panel, Style
from isenthalp.report.drawing.sheet import LARGE, Sheet
from isenthalp.report.results import Results
from isenthalp.report.sampling import Curve, plain_curve, read_frame
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.state.isenthalps import Isenthalps
from isenthalp.words import MEGA, PROPERTY_NAMES, REGION_NAMES, number

_LIQUID_LIKE = Style("#dde7f0", fill="#dde7f0", alpha=0.7)
_TABLES = Style("black", 1.3, (6, 3))
_PHASE_BOUNDARY = Style("black", 1.6)
_ISENTHALP = marks.Look(marks.LOOKS[0].colour, "", 1.2)
_INVERSION = marks.Look(marks.LOOKS[1].colour, "", 2.6)
_NODES_PURE = 250  # on each axis, to find the liquid-like states
_NODES_MIXTURE = 30  # its phase is costly to find
_LONG_STEP = 3  # times the median; it marks a stretch where the model has no stable point
_HIGHEST_FLAGGED = 3  # times the highest ok pressure; a flagged peak beyond would dwarf the rest


def _shade_liquid_like(panel: Panel, fluid: Fluid) -> None:
    """From the lowest pressure at which the fluid is above its Boyle density, upward."""
    assert panel.x.limits and panel.y.limits
    nodes = _NODES_MIXTURE if fluid.substance.is_mixture else _NODES_PURE
    (cold, hot), (low, high) = panel.x.limits, panel.y.limits
    T = np.linspace(max(cold, hot / 1e3), hot, nodes)
    p = (np.geomspace if panel.y.log else np.linspace)(low if low > 0 else high / 1e3, high, nodes)
    all_T, all_p = (axis.ravel() for axis in np.meshgrid(T, MEGA * p))
    subcritical, liquid = all_T < fluid.Tc, np.zeros(len(all_T), dtype=bool)
    with np.errstate(all="ignore"):
        if subcritical.any():
            liquid[subcritical] = fluid.real_phase(all_T[subcritical], all_p[subcritical]).liquid
        dense = fluid.is_dense(all_T, all_p, liquid).reshape(nodes, nodes)
    if dense.any() and not dense.all():
        edge = np.where(dense.any(axis=0), p[dense.argmax(axis=0)], high)
        panel.draw(np.r_[T, hot, T[0]], np.r_[edge, high, high], _LIQUID_LIKE, layer=0)
        panel.key(REGION_NAMES["above_boyle"], _LIQUID_LIKE)


def states_picture(results: Results) -> Picture | None:
    """A map of the data and the tables. None where it would show one line, or nothing new."""
    data = results.data[results.data["p_Pa"] > 0]
    pressures = data["p_Pa"].to_numpy() / MEGA
    if results.extent:
        pressures = np.append(pressures, np.divide(results.extent.p, MEGA))
    both_regions = results.points["region"].nunique() > 1
    if not (len(data) or both_regions) or pressures.max() < 1.1 * pressures.min():
        return None
    sheet = Sheet(f"{results.key}: range of the tables and data", LARGE)
    panel = sheet.panel("", T_LABEL, P_LABEL)
    if results.extent:
        (cold, hot), (low, high) = results.extent
        corners = [cold, hot, hot, cold, cold], np.array([low, low, high, high, low]) / MEGA
        panel.draw(*corners, _TABLES, layer=4)
        panel.key("range of the tables", _TABLES)
    for look, (name, words) in zip(marks.LOOKS, PROPERTY_NAMES.items(), strict=False):
        for kind, rows in data[data["property"] == name].groupby("kind", observed=True):
            T, p, measured = rows["T_K"].to_numpy(), rows["p_Pa"].to_numpy(), kind == "measured"
            label = f"{'measured' if measured else 'computed'} {words}"
            marks.draw_points(panel, T, p / MEGA, look, label, measured)
    panel.y.use_log_if_wide(pressures.min(), pressures.max())
    panel.fit_axes()
    caption, substance = (
        "A model is tested only near the data: elsewhere, its deviation may be far larger.",
        results.fluid.substance,
    )
    if substance.has_critical_point:
        _shade_liquid_like(panel, results.fluid)
        boyle = number(substance.boyle_density * substance.molar_mass)
        caption += f" Liquid-like states are above the Boyle density, taken as {boyle} kg/m³."
    return sheet.save(results.folder, "states", caption)


def _inversion_curve(results: Results, model: str) -> Curve:
    rows = read_frame(results.inversion[model])
    T, p = rows["T_K"].to_numpy(), rows["p_Pa"].to_numpy() / MEGA
    steps, curve = np.diff(np.log(T)), plain_curve(T, p, (rows["status"] == "ok").to_numpy())
    return curve._replace(joined=steps < _LONG_STEP * np.median(steps)) if len(steps) else curve


def _inversion_pictures(results: Results, curves: dict[str, Curve]) -> Iterator[Picture]:
    reference = [curves[REFERENCE_MODEL]] if REFERENCE_MODEL in curves else []
    groups = [
        {model: look for model, look in zip(group, marks.LOOKS, strict=False) if model in curves}
        for group in marks.in_groups(results.best_first)
    ]
    groups = [group for group in groups if group] or [{}]
    for i, looks in enumerate(groups, 1):
        sheet = Sheet(f"{results.key}: inversion curves{part_of(i, len(groups))}", LARGE)
        panel = sheet.panel("", T_LABEL, P_LABEL)
        for model, look in looks.items():
            marks.draw_curve(panel, curves[model], look, model)
        for curve in reference:
            marks.draw_curve(panel, curve, marks.REFERENCE, "reference equation")
        shown = [curves[model] for model in looks] + reference
        peak = max(curve.y.max() for curve in shown)
        peak_ok = max(curve.y[curve.ok].max(initial=0) for curve in shown) or peak
        panel.y.limits = 0, 1.06 * min(peak, _HIGHEST_FLAGGED * peak_ok)
        caption = "μJT is zero on the curve. Under it, throttling cools; elsewhere it warms."
        if any(model in results.fits for model in looks):
            caption += " A fitted model is followed only as far as its data reach."
        yield sheet.save(results.folder, numbered("inversion", i), caption)


def _isenthalp_picture(results: Results, lines: Isenthalps, inversion: Curve) -> Picture:
    sheet = Sheet(f"{results.key}: isenthalps by {lines.model}", LARGE)
    panel = sheet.panel("", P_LABEL, T_LABEL)
    for T, ok in zip(lines.T, lines.ok, strict=True):
        marks.draw_curve(panel, plain_curve(lines.p / MEGA, T, ok), _ISENTHALP, "constant enthalpy")
    turned = inversion._replace(x=inversion.y, y=inversion.x)
    marks.draw_curve(panel, turned, _INVERSION, "inversion curve")
    panel.x.limits, panel.y.limits = (0, lines.p[-1] / MEGA), lines.T_range
    if lines.model in results.saturation:
        rows = read_frame(results.saturation[lines.model])
        panel.draw(rows["p_Pa"] / MEGA, rows["T_K"], _PHASE_BOUNDARY)
        if rows["p_Pa"].notna().any():
            panel.key("boiling curve", _PHASE_BOUNDARY)
    for line in results.envelope:
        panel.draw(line.p / MEGA, line.T, _PHASE_BOUNDARY)
        panel.key("phase envelope", _PHASE_BOUNDARY)
    caption = (
        "A valve takes the fluid leftward along one line, whose slope is μJT. It cools inside the "
        "inversion curve, and warms outside."
    )
    return sheet.save(results.folder, "isenthalps", caption)


def inversion_section(results: Results) -> Section | None:
    curves = {model: _inversion_curve(results, model) for model in results.inversion}
    if not curves:
        return None
    pictures, lines = list(_inversion_pictures(results, curves)), results.isenthalps
    if lines and np.isfinite(lines.T).any():
        pictures.insert(0, _isenthalp_picture(results, lines, curves[lines.model]))
    text = "A valve cools the fluid only inside its inversion curve, on which μJT is zero."
    return Section("Inversion", [text], pictures)
