"""The tables as curves, with the measurements that lie on them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from isenthalp.arrays import Floats
from isenthalp.labels import STATUSES
from isenthalp.report.document import (
    MU_LABEL,
    P_LABEL,
    T_LABEL,
    Picture,
    Table,
    numbered,
    part_of,
    pressure,
    temperature,
)
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.panel import Panel
from isenthalp.report.drawing.sheet import LARGE, MEDIUM, Sheet
from isenthalp.report.results import Results
from isenthalp.report.sampling import Curve, isotherms, read_isobar, read_rows, spread
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.words import (
    MEGA,
)

_MOST_PANELS = 6
_OF_THE_SURVEY = {"Argon": 160 * 101325}  # the isobar of its Figure 2, which has no data here
_MOST_ISOBARS = 100  # read for a curve against pressure
_NEAR = {"p_Pa": 0.01, "T_K": 0.001}  # a measurement this near to a curve's level is drawn on it
ON_A_CURVE = "Data within 1 % of an isobar, or 0.1 % of an isotherm, are drawn on it."
_STATUS_WORDS = {
    "ok": "Can be used",
    "extrapolated": "Too uncertain, or extrapolated",
    "phase_mismatch": "Wrong phase",
    "out_of_range": "Outside its range",
    "two_phase": "Two phases",
    "no_solution": "No solution",
}

Panels = dict[float, dict[str, Curve]]  # by pressure or temperature, then by model


def data_on(data: pd.DataFrame, column: str, level: float, ends: Floats) -> pd.DataFrame:
    """The μJT data on one curve, with `x` in the unit of its `ends`, and hardly beyond them."""
    x = data["T_K"].to_numpy() if column == "p_Pa" else data["p_Pa"].to_numpy() / MEGA
    near = abs(data[column].to_numpy() - level) <= _NEAR[column] * level
    slack = max(0.03 * (ends[-1] - ends[0]), 0.001 * ends[-1])
    on = near & (x >= ends[0] - slack) & (x <= ends[-1] + slack)
    on &= (data["property"] == "mu_JT").to_numpy()
    return data.iloc[np.flatnonzero(on)].assign(x=x[on])


def draw_data_on(panel: Panel, data: pd.DataFrame) -> Floats:
    """Returns the values drawn."""
    if not len(data):
        return np.empty(0)
    x, y, u = (data[name].to_numpy() for name in ("x", "data", "u_data"))
    measured = (data["kind"] == "measured").to_numpy()
    for on, kind in ((measured, True), (~measured, False)):
        marks.draw_data(panel, x[on], MEGA * y[on], MEGA * u[on], kind)
    return np.asarray(MEGA * y)


def _chosen_isobars(results: Results) -> list[int]:
    """Those with the most μJT data, then those farthest from any chosen."""
    isobars = np.array(results.isobars)
    if len(isobars) <= _MOST_PANELS:
        return results.isobars
    p = np.sort(results.data["p_Pa"][results.data["property"] == "mu_JT"].to_numpy())
    low, high = (np.searchsorted(p, isobars * (1 + side * _NEAR["p_Pa"])) for side in (-1, 1))
    counts, chosen = high - low, {0, len(isobars) - 1}
    if (printed := _OF_THE_SURVEY.get(results.fluid.substance.name, 0)) in results.isobars:
        chosen.add(results.isobars.index(printed))
    while len(chosen) < _MOST_PANELS:
        taken = np.array(sorted(chosen))
        counts[abs(isobars[:, None] / isobars[taken] - 1).min(axis=1) <= 2 * _NEAR["p_Pa"]] = 0
        distance = abs(np.arange(len(isobars))[:, None] - taken).min(axis=1)
        chosen.add(int(np.argmax(counts if counts.any() else distance)))
    return [results.isobars[i] for i in sorted(chosen)]


def _along_isobars(results: Results) -> Panels:
    return {
        p: {model: read_isobar(files[p]) for model, files in results.tables.items()}
        for p in _chosen_isobars(results)
    }


def _along_isotherms(results: Results) -> Panels:
    isobars = [results.isobars[i] for i in spread(len(results.isobars), _MOST_ISOBARS)]
    positions, panels = np.arange(results.temperature_count), Panels()
    for model, files in results.tables.items():
        rows = pa.concat_tables(read_rows(files[p], positions) for p in isobars)
        for T, curve in isotherms(rows).items():
            panels.setdefault(T, {})[model] = curve
    return panels


def _sheet(results: Results, panels: Panels, models: list[str], title: str) -> Sheet:
    sheet, by_p = Sheet(title, MEDIUM if len(panels) > 2 else LARGE), results.against_pressure
    looks = dict(zip(models, marks.LOOKS, strict=False))
    for level, curves in panels.items():
        heading = temperature(level) if by_p else pressure(level)
        panel = sheet.panel(heading, P_LABEL if by_p else T_LABEL, MU_LABEL)
        x = next(iter(curves.values())).x
        panel.x.use_log_if_wide(x[0], x[-1])
        shown = [curves[model] for model in models]
        for (model, look), curve in zip(looks.items(), shown, strict=True):
            marks.draw_curve(panel, curve, look, model)
        if REFERENCE_MODEL in curves:
            shown.append(curves[REFERENCE_MODEL])
            marks.draw_curve(panel, shown[-1], marks.REFERENCE, "reference equation")
        data = data_on(results.data, "T_K" if by_p else "p_Pa", level, x)
        marks.fit_view(panel, shown, [draw_data_on(panel, data)])
    return sheet


def isobar_pictures(results: Results) -> Iterator[Picture]:
    """Every model's μJT, in as many figures as it takes to tell the models apart."""
    by_p, count = results.against_pressure, len(results.isobars)
    panels = _along_isotherms(results) if by_p else _along_isobars(results)
    drawn = min(count, _MOST_ISOBARS) if by_p else len(panels)
    caption = "A dotted curve is flagged as not fit to use, and may run off the plot."
    if drawn < count:
        caption += f" {drawn} of the {count:,} isobars are drawn."
    if (results.data["property"] == "mu_JT").any():
        caption += f" {ON_A_CURVE}"
    groups = marks.in_groups(results.best_first) or [[]]
    for i, models in enumerate(groups, 1):
        title = f"{results.key}: μJT along {'isotherms' if by_p else 'isobars'}"
        if len(groups) > 1:
            title += f"{part_of(i, len(groups))}, best first"
        sheet = _sheet(results, panels, models, title)
        yield sheet.save(results.folder, numbered("mu-jt", i), caption)


def status_table(statuses: dict[str, dict[str, int]]) -> Table:
    found = [name for name in STATUSES if any(name in counts for counts in statuses.values())]
    names = list(dict.fromkeys(["ok", *found]))
    rows = [
        [model, *(f"{counts.get(name, 0):,}" for name in names)]
        for model, counts in statuses.items()
    ]
    header = ["Model", *(_STATUS_WORDS[name] for name in names)]
    return Table("How many states each model can be used for", header, rows)
