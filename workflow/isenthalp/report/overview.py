"""What a fluid's page opens with, and its line of the index: the recommended μJT in brief."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from isenthalp.labels import explain
from isenthalp.report.document import (
    MU_LABEL,
    P_LABEL,
    T_LABEL,
    Picture,
    pressure,
    temperature,
)
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.layout import bare
from isenthalp.report.drawing.panel import Axis, Panel
from isenthalp.report.drawing.sheet import LARGE, Sheet
from isenthalp.report.drawing.svg import svg
from isenthalp.report.naming import spelled_out
from isenthalp.report.origin import origin_of
from isenthalp.report.recommended import ALLOWANCE, U_OF_TABLE, Recommended
from isenthalp.report.results import Results
from isenthalp.report.sampling import (
    Curve,
    curve_of,
    equals,
    isotherms,
    read_isobar,
    spread,
    thinned,
)
from isenthalp.report.sections.isobars import data_on, draw_data_on
from isenthalp.score.deviations import discordant
from isenthalp.score.evidence import REFERENCE_MODEL, against_measured_mu
from isenthalp.words import MEGA, counted, number

_THUMBNAIL = 150, 60
_THUMBNAIL_POINTS = 40  # of a curve
_PLOT_POINTS = 400
_MINOR_SHARE = 0.1  # a model that gives fewer of the ok rows is not named in the index
_LEAST_COMPARED = 10  # states, before two models are said to contradict each other


@dataclass
class Overview:
    # Phrases for the index
    ok_range: list[str] = field(default_factory=list)  # of T and of p
    coverage: str = ""
    uncertainty: str = ""
    checked: str = ""  # against measured μJT
    rests_on: list[str] = field(default_factory=list)
    thumbnail: str = ""  # SVG
    # For the fluid's page
    conclusion: str = ""
    reasons: dict[str, str] = field(default_factory=dict)  # for it, by their heading
    shares: list[str] = field(default_factory=list)  # of the models in the usable rows
    warnings: list[str] = field(default_factory=list)
    picture: Picture | None = None


def _bands_overlap(curves: list[Curve]) -> bool:
    """Whether the bands of two neighbouring curves cover each other over most of their length."""
    for one, other in pairwise(curves):
        gap = abs(one.y - np.interp(one.x, other.x, other.y))
        if (gap < 4 * one.u).mean() > 0.5:
            return True
    return False


def _curves(results: Results, table: Recommended, most_points: int) -> dict[float, Curve]:
    """By pressure or by temperature: as many as can be told apart, and at least two."""
    if results.against_pressure:
        found = isotherms(table.rows)
    else:
        longest = max(map(len, table.isobars))  # a sound table may add short ones
        found = {
            p: curve_of(thinned(rows, 0, longest // most_points + 1), "T_K")
            for p, rows in zip(table.pressures, table.isobars, strict=True)
            if 2 * len(rows) > longest
        }
    levels = [level for level, curve in found.items() if curve.ok.any()] or list(found)
    for count in range(len(marks.LOOKS), 1, -1):
        chosen = {levels[i]: found[levels[i]] for i in spread(len(levels), count)}
        if not _bands_overlap(list(chosen.values())):
            break
    return chosen


def _picture(results: Results, table: Recommended) -> Picture:
    by_p, curves = results.against_pressure, _curves(results, table, _PLOT_POINTS)
    sheet = Sheet(f"{results.key}: recommended μJT", LARGE)
    panel, data = sheet.panel("", P_LABEL if by_p else T_LABEL, MU_LABEL), []
    x = np.concatenate([curve.x for curve in curves.values()])
    panel.x.use_log_if_wide(x.min(), x.max())
    for (level, curve), look in zip(curves.items(), marks.LOOKS, strict=False):
        marks.draw_curve(panel, curve, look, temperature(level) if by_p else pressure(level))
        on_curve = data_on(results.data, "T_K" if by_p else "p_Pa", level, curve.x)
        data.append(draw_data_on(panel, on_curve[on_curve["kind"] == "measured"]))
    marks.fit_view(panel, list(curves.values()), data)
    caption = "Where μJT is positive, the fluid cools in a valve; where it is negative, it warms."
    if "±2u" in panel.legend:
        caption += " The band spans twice the standard uncertainty u; the line may hide it."
    if not by_p and len(curves) < table.isobar_count:
        caption += f" {len(curves)} of the {table.isobar_count:,} isobars are drawn."
    return sheet.save(results.folder, "recommended", caption)


def _thumbnail(results: Results, table: Recommended) -> str:
    panel = Panel("", Axis(""), Axis(""))
    curves = list(_curves(results, table, _THUMBNAIL_POINTS).values())
    for curve, look in zip(curves, marks.LOOKS, strict=False):
        marks.draw_curve(panel, curve, marks.Look(look.colour, "", 1.4), "")
    marks.fit_view(panel, curves)
    return svg(bare(panel, *_THUMBNAIL), _THUMBNAIL, f"{results.key}: recommended μJT")


def _dissent(results: Results, table: Recommended) -> Iterator[str]:
    """A warning for each other fit to measurements that contradicts most recommended values."""
    drawn = [table.isobars[i] for i in spread(len(table.isobars), len(marks.LOOKS))]
    for model, fit in results.fits.items():
        if fit["basis"] != "measured":
            continue
        files, differs = results.tables.get(model, {}), []
        for rows in drawn:
            if (path := files.get(round(rows["p_Pa"][0].as_py()))) is None:
                continue
            ours, other = curve_of(rows, "T_K"), read_isobar(path)
            _, i, j = np.intersect1d(ours.x, other.x, return_indices=True)
            both = ours.ok[i] & other.ok[j] & ~equals(rows, "eos", model)[i]
            u = MEGA * np.asarray(rows[U_OF_TABLE])
            differs += discordant(ours.y[i], u[i], other.y[j], other.u[j])[both].tolist()
        if len(differs) >= _LEAST_COMPARED and np.mean(differs) > 0.5:
            yield (
                f"Treat the ± with caution. The model “{spelled_out(model)}”, fitted to the same "
                "data, differs from these values by more than both uncertainties allow."
            )


def _limits(low: float, high: float, unit: str) -> str:
    """With enough digits that the look-up accepts each limit as it is printed."""
    return " to ".join(dict.fromkeys(f"{end:.6g}" for end in (low, high))) + f" {unit}"


def _coverage(ok: int, count: int) -> str:
    if ok == count:
        return f"All {count:,} states can be used" if count > 1 else "Its one state can be used"
    return f"{f'{ok:,}' if ok else 'None'} of the {counted(count, 'state')} can be used"


def _share(count: int, total: int) -> str:
    return "All" if count == total else f"{min(100 * count / total, 99):.0f} %"


def _against_measurements(results: Results, model: str) -> tuple[str, str]:
    """A phrase for the index, and a sentence for the page."""
    found = against_measured_mu(results.points, model)
    if not found:
        return "", "This study has no measured μJT to test these values against."
    ends = " to ".join(dict.fromkeys(number(end(found.nad_pct_by_set), 2) for end in (min, max)))
    by_set = ", depending on the data set" if len(found.nad_pct_by_set) > 1 else ""
    sentence = (
        f"The main source differs from {counted(found.points, 'measured value')} of μJT by "
        f"{ends} % on average{by_set}. "
        "That includes the errors of the measurements, and states outside this table."
    )
    return f"Measured μJT differs by {ends} %", sentence


def _basis(results: Results, table: Recommended, origins: dict[str, str]) -> str:
    """A sentence on the main source. `origins` are by model, the most used first."""
    first, *others = origins
    if any(map(results.is_fitted_to_reference, origins)) and all(
        model == REFERENCE_MODEL or results.is_fitted_to_reference(model) for model in origins
    ):
        reference = origin_of(results, table, REFERENCE_MODEL)
        return f"All values rest on {reference}, directly or through a model that follows it."
    return f"{'Its main source is' if others else 'It comes from'} {origins[first]}."


def overview_of(results: Results, table: Recommended) -> Overview:
    ok = table.ok_by_model.total()
    overview = Overview(
        coverage=_coverage(ok, table.row_count),
        thumbnail=_thumbnail(results, table),
        picture=_picture(results, table),
        warnings=[
            f"Do not use {counted(count, 'state')}: {explain(reason)}."
            for reason, count in table.reasons.most_common()
        ],
    )
    overview.warnings += _dissent(results, table)
    if table.ok_extent is None:
        overview.conclusion = "No value of this table is fit to use."
        return overview
    (cold, hot), (low, high) = table.ok_extent
    overview.ok_range = [_limits(cold, hot, "K"), _limits(low / MEGA, high / MEGA, "MPa")]
    models, u = table.ok_by_model.most_common(), table.typical_u_pct
    origins = {model: origin_of(results, table, model) for model, _ in models}
    main = [model for i, (model, count) in enumerate(models) if not i or count >= _MINOR_SHARE * ok]
    # The index need not name each model that merely follows the reference equation.
    sources = (REFERENCE_MODEL if results.is_fitted_to_reference(m) else m for m in main)
    texts = dict.fromkeys(origin_of(results, table, model) for model in sources)
    overview.rests_on = [text[0].upper() + text[1:] for text in texts]
    counts = table.ok_by_model
    overview.shares = [f"{_share(counts[model], ok)} from {origins[model]}" for model in main]
    if rest := [model for model in origins if model not in main]:
        others = origins[rest[0]] if len(rest) == 1 else f"{len(rest)} other models"
        overview.shares.append(f"The rest from {others}")
    overview.checked, test = _against_measurements(results, main[0])
    overview.uncertainty = f"± {number(u, 2)} %" if np.isfinite(u) else "not known"

    typical = f"typically uncertain by {number(u, 2)} %" if np.isfinite(u) else "of unknown error"
    overview.conclusion = (
        f"Use the value that the look-up gives. It is {typical}. {_basis(results, table, origins)}"
    )
    if (count := len(results.tables) + len(results.sound)) > 1:
        overview.reasons["Why these values"] = (
            f"This study computes μJT with {count} models. At each state, it recommends the least "
            "uncertain one that holds there."
        )
        if any(map(results.is_fitted_to_reference, origins)):
            overview.reasons["Why these values"] += (
                " A model that was fitted to the reference equation is no more accurate "
                "than that equation, and its uncertainty says so."
            )
    if any(map(results.rests_on_reference, origins)):
        overview.reasons["What the ± includes"] = (
            f"Wherever a value rests on a reference equation, the ± includes {ALLOWANCE}. That is "
            "our allowance: the authors of such equations publish no uncertainty of μJT."
        )
    overview.reasons["Against measurements"] = test
    return overview
