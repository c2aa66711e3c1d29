"""How the fits meet their data: residuals, outliers, disagreements and parameters."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Ints
from isenthalp.report.disagreements import cited, disagreements_of, oddest_first
from isenthalp.report.document import (
    P_LABEL,
    T_LABEL,
    Picture,
    Section,
    Table,
)
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.panel import Label, Panel, Style
from isenthalp.report.drawing.sheet import MEDIUM, SMALL, Sheet
from isenthalp.report.results import Results
from isenthalp.report.sampling import read_frame
from isenthalp.report.sections.deviations import DEVIATION_LABEL, draw_sets, fit_deviations_view
from isenthalp.score.compare import AT_T_ALONE
from isenthalp.words import (
    MEGA,
    PROPERTY_NAMES,
    counted,
    number,
)

_MOST_OUTLIERS = 50  # in a table
_MOST_LABELS = 5  # of outliers in a panel
_RING = Style("black", marker="circle", size=12)
_ONE_ISOBAR = 3  # pressures within this ratio, like 1 atm and 1 bar, are drawn against T
_AMBIENT_PA = 80e3, 110e3
_MOST_WARNINGS = 10
_LABEL_SIZE = 0.16, 0.12  # as fractions of a panel's width and height


def _apart(places: Floats, order: Ints) -> list[int]:
    """The first few points whose labels would not overlap."""
    chosen: list[int] = []
    while len(order) and len(chosen) < _MOST_LABELS:
        chosen.append(order[0])
        order = order[(abs(places[order] - places[order[0]]) > _LABEL_SIZE).any(axis=1)]
    return chosen


def _ring_outliers(panel: Panel, x: Floats, rows: pd.DataFrame) -> None:
    """Only lines of a file: a sampled state is exact, and its misfit is the model's."""
    on = _named_outliers(rows).to_numpy() & rows["deviation_pct"].notna().to_numpy()
    if not on.any():
        return
    deviation, lines = rows["deviation_pct"].to_numpy()[on], rows["line"].to_numpy()[on]
    panel.fit_axes()
    assert panel.y.limits
    x, y = x[on], np.clip(deviation, *panel.y.limits)
    panel.draw(x, y, _RING, layer=4, clipped=False)
    panel.key("outlier", _RING, last=True)
    places = np.column_stack([panel.x.fraction(x), panel.y.fraction(y)])
    for i in _apart(places, np.argsort(-abs(deviation), kind="stable")):
        panel.labels.append(Label(x[i], y[i], f"{lines[i]:.0f}"))


def _panels(model: str, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, bool]]:
    """Each one's heading and rows, and whether they are drawn against T rather than p."""
    for quantity, rows in table.groupby("property", observed=True, sort=False):
        heading, p = f"{model}: {PROPERTY_NAMES[str(quantity)]}", rows["p_Pa"].to_numpy()
        by_T = quantity in AT_T_ALONE or not p.max() > _ONE_ISOBAR * p.min()
        yield heading, rows, by_T and rows["T_K"].nunique() > 1
        # Against p, the points of all the papers that used an open instrument form one stripe.
        ambient = rows[(p > _AMBIENT_PA[0]) & (p < _AMBIENT_PA[1])]
        if not by_T and min(ambient["dataset"].nunique(), ambient["T_K"].nunique()) > 2:
            yield f"{heading}, 1 atm", ambient, True


def residual_picture(
    results: Results, residuals: dict[str, pd.DataFrame], title: str, name: str
) -> Picture:
    count = sum(table["property"].nunique() for table in residuals.values())
    sheet = Sheet(f"{results.key}: {title}", SMALL if count > 3 else MEDIUM)
    sets = results.set_names(s for rows in residuals.values() for s in rows["dataset"].unique())
    labels = {s["name"]: cited(s) for s in results.sources if cited(s) != s["file"]}
    if len(sets) > len(marks.LOOKS):  # only the first get a look of their own
        sets = oddest_first(results, sets)
    caption = (
        "Each point shows by what percentage the fit is above the data; below zero, the fit is "
        "lower. Each panel has its own scale."
    )
    for model, table in residuals.items():
        for heading, rows, by_T in _panels(model, table):
            p, y = rows["p_Pa"].to_numpy() / MEGA, rows["deviation_pct"].to_numpy()
            panel = sheet.panel(heading, T_LABEL if by_T else P_LABEL, DEVIATION_LABEL)
            x = rows["T_K"].to_numpy() if by_T else p
            panel.x.use_log_if_wide(x.min(), x.max())
            draw_sets(panel, rows, x, y, sets, np.ones(len(x), dtype=bool), labels)
            fit_deviations_view(panel, x, y, y[~rows["outlier"].to_numpy()])
            _ring_outliers(panel, x, rows)
    if any(_named_outliers(table).any() for table in residuals.values()):
        caption += " The number beside an outlier is its line in the file."
    if any((table["property"] == "B").any() for table in residuals.values()):
        caption += " Where the second virial coefficient is near zero, 100 % means 10 cm³/mol."
    return sheet.save(results.folder, name, caption)


def _named_outliers(table: pd.DataFrame) -> "pd.Series[bool]":
    return table["outlier"] & table["line"].notna()


def outlier_tables(results: Results, residuals: dict[str, pd.DataFrame]) -> list[Table]:
    """Each point once, with the fit that comes nearest to it: a stiff model adds its own misfit."""
    found = pd.concat([table[_named_outliers(table)] for table in residuals.values()])
    if not len(found):
        return []
    found = found.sort_values("deviation_pct", key=abs, kind="stable")
    found = found.drop_duplicates(["dataset", "property", "point"]).iloc[::-1]
    files = {source["name"]: source["file"] for source in results.sources}
    rows = [
        [
            files[row["dataset"]],
            PROPERTY_NAMES[row["property"]],
            row["eos"],
            f"{row['line']:.0f}",
            f"{row['T_K']:.6g}",
            number(row["p_Pa"] / MEGA, 4),
            number(row["deviation_pct"]),
            number(row["weight"], 2),
        ]
        for row in found.head(_MOST_OUTLIERS).to_dict("records")
    ]
    header = ["File", "Property", "Nearest fit", "Line", T_LABEL, P_LABEL, "Deviation [%]"]
    note = "These points lie far from the rest. They stay in the fit, with less weight than 1."
    if len(found) > len(rows):
        note += f" These are the {len(rows)} largest; fits/{results.key}/ lists them all."
    title = counted(len(found), "outlier")
    return [Table(title, [*header, "Weight"], rows, labels=3, note=note, folded=False)]


def _statistics(results: Results) -> Table:
    rows = [
        [model, fit["fit_method"] if fit.get("by_isotherm") else "global", row["dataset"]]
        + [PROPERTY_NAMES[row["property"]], f"{row['n']:,}", f"{row['n_outliers']:,}"]
        + [number(row[f"{name}_pct"], 2) for name in ("rms", "cross_validated_rms", "bias", "max")]
        for model, fit in results.fits.items()
        for row in fit["residuals"]
    ]
    note = (
        "RMS is the root mean square of the deviations, without outliers. The cross-validated one "
        "is that of each isotherm when it is left out of the fit and predicted."
    )
    if any("binary" in fit for fit in results.fits.values()):
        note += " For a refitted mixture model it leaves out compositions, if there are several."
    if sampled := all(map(results.is_fitted_to_reference, results.fits)):
        note += " Sampled states are exact: an outlier is one that the model cannot follow."
    header = ["Model", "Method", "Data set", "Property", "Points", "Outliers", "RMS [%]"]
    return Table(
        "How far each fit is from each data set",
        [*header, "Cross-validated RMS [%]", "Bias [%]", "Largest [%]"],
        rows,
        labels=4,
        note=note,
        folded=sampled,
    )


def _warnings(results: Results) -> list[str]:
    found = disagreements_of(results)
    texts, named = list(map(str, found)), {one.dataset for one in found}
    by_file = {source["file"]: source for source in results.sources}
    texts += [
        f"The model {model} misses the {PROPERTY_NAMES[missed['property']]} of "
        f"{cited(by_file[missed['file']])} by {number(abs(missed['median_pct']), 2)} %, far more "
        "than their uncertainty."
        for model, fit in results.fits.items()
        for missed in fit.get("missed_sets", [])
        if by_file[missed["file"]]["name"] not in named
    ]
    texts = list(dict.fromkeys(texts))
    more = len(texts) - _MOST_WARNINGS
    return texts[:_MOST_WARNINGS] + [f"The notes from the build have {more} more."] * (more > 0)


def _parameter_picture(results: Results) -> Picture | None:
    """For two-step fits, and wherever there are data files: there it shows a bad isotherm."""
    fits = {
        model: fit
        for model, fit in results.fits.items()
        if fit.get("by_isotherm", {}).get("T_K")
        and (fit["fit_method"] == "two-step" or not results.is_fitted_to_reference(model))
    }
    if not fits:
        return None
    sheet = Sheet(f"{results.key}: fitted parameters against T", SMALL)
    for model, fit in fits.items():
        found, measured = fit["by_isotherm"], fit["basis"] == "measured"
        T, values, u, grid, curve = (
            np.array(found[key], dtype=float)
            for key in ("T_K", "values", "u", "curve_T_K", "curve")
        )
        for i, name in enumerate(found["names"]):
            panel = sheet.panel(f"{model}: {name}", T_LABEL, "reduced value")
            look = marks.MEASURED if measured else marks.COMPUTED
            label = f"one isotherm of {'measured' if measured else 'computed'} densities, ±2u"
            marks.draw_points(panel, T, values[:, i], look, label, measured)
            line = Style(marks.LOOKS[0].colour, marks.LOOKS[0].width)
            panel.draw(grid, curve[:, i], line)
            panel.key(f"{fit['fit_method']} fit", line)
            panel.fit_axes()  # before the bars: one uncertain isotherm must not flatten the others
            low, high = (values[:, i] + side * u[:, i] for side in (-2, 2))
            panel.bars(T, low, high, Style("black", 1))
    caption = (
        "Each point is fitted to the densities of one temperature alone. A two-step fit draws its "
        "line through these points. A global fit uses all densities at once, so its line need not "
        "meet them."
    )
    return sheet.save(results.folder, "parameters", caption)


def fit_section(results: Results) -> Section | None:
    if not results.fits:
        return None
    residuals = {model: read_frame(results.residuals[model]) for model in results.fits}
    text = (
        "These plots show how closely each model follows the data that it was fitted to. A close "
        "fit does not prove that its μJT is right."
    )
    if all(map(results.is_fitted_to_reference, results.fits)):
        text = (
            "These models were fitted to values of the reference equation, not to measurements. "
            "The plots show how closely each can follow that equation."
        )
    pictures = [residual_picture(results, residuals, "each fit against its data", "residuals")]
    pictures += filter(None, [_parameter_picture(results)])
    tables = [_statistics(results), *outlier_tables(results, residuals)]
    return Section("Fits", [text], pictures, tables, _warnings(results))
