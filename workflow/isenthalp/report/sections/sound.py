"""The tables that were derived from sound speeds."""

import numpy as np
import pandas as pd

from isenthalp.report.document import (
    FLAG_NOTE,
    MU_LABEL,
    P_LABEL,
    Picture,
    Section,
    Table,
    flagged,
    temperature,
)
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.sheet import LARGE, Sheet
from isenthalp.report.results import Results
from isenthalp.report.sampling import grid_positions, isotherms, read_frame, read_rows, row_count
from isenthalp.report.sections.fits import outlier_tables, residual_picture
from isenthalp.report.sections.isobars import ON_A_CURVE, data_on, draw_data_on, status_table
from isenthalp.score.fluid_scores import Record
from isenthalp.words import (
    MEGA,
    number,
)

_LISTED = 6  # isotherms, and isobars on each
_ORIGINS = {"data": "the data files", "reference": "the reference equation"}


def _account(method: Record) -> str:
    start = method["start"]
    sets = ", ".join(
        about["name"] + ("" if about["kind"] == "measured" else " (computed, not measured)")
        for about in method["data"]
    )
    text = (
        f"The table sound-{method['method']} derives μJT from the sound speeds in {sets}. Its "
        f"method, {method['method']}, was chosen {method['chosen']}. The calculation starts "
        f"{start['line']}, with densities from {_ORIGINS[start['rho']]} and cp from "
        f"{_ORIGINS[start['cp']]}."
    )
    return f"{text} It also uses the ideal-gas cp." if method["uses_ideal_gas_cp"] else text


def _reference_values(results: Results, model: str) -> pd.DataFrame:
    points = results.points
    on = (points["eos"] == model) & (points["dataset"] == results.sampled_set)
    return points[on & (points["property"] == "mu_JT")]


def _picture(results: Results, model: str) -> Picture:
    path, reference = results.sound[model]["table"], _reference_values(results, model)
    curves = isotherms(read_rows(path, grid_positions(path, len(marks.LOOKS), row_count(path))))
    sheet = Sheet(f"{results.key}: μJT from sound speeds, {model}", LARGE)
    panel = sheet.panel("By isotherm", P_LABEL, MU_LABEL)
    widths = sheet.panel("Half-width of the band", P_LABEL, "2u [K/MPa]")
    data, half_widths = [], []
    for (T, curve), look in zip(curves.items(), marks.LOOKS, strict=False):
        marks.draw_curve(panel, curve, look, temperature(T))
        half_widths.append(curve._replace(y=2 * curve.u, u=np.full_like(curve.u, np.nan)))
        marks.draw_curve(widths, half_widths[-1], look, temperature(T))
        data.append(draw_data_on(panel, data_on(results.data, "T_K", T, curve.x)))
        rows = reference[(reference["T_K"] == T) & reference["model"].notna()]
        if len(rows):
            rows = rows.iloc[:: len(rows) // 15 + 1]
            p, mu = rows["p_Pa"].to_numpy() / MEGA, rows["data"].to_numpy() * MEGA
            marks.draw_points(panel, p, mu, marks.COMPUTED, "reference equation", False)
    marks.fit_view(panel, list(curves.values()), data)
    marks.fit_view(widths, half_widths, [np.zeros(1)])
    caption = f"Where the band is thinner than its line, read it in the second panel. {ON_A_CURVE}"
    return sheet.save(results.folder, model, caption)


def _values(results: Results, model: str) -> Table:
    path = results.sound[model]["table"]
    table = read_rows(path, grid_positions(path, _LISTED, _LISTED)).to_pandas()
    reference = _reference_values(results, model)[["T_K", "p_Pa", "data", "deviation_pct"]]
    table = table.merge(reference, how="left", on=["T_K", "p_Pa"]).sort_values(["T_K", "p_Pa"])
    header = ["T [K]", P_LABEL, MU_LABEL, "u [K/MPa]", "Reference equation", "Deviation [%]"]
    rows = [
        [
            f"{row['T_K']:.6g}",
            f"{row['p_Pa'] / MEGA:.6g}",
            flagged(number(MEGA * row["mu_JT_K_per_Pa"], 5), row["status"]),
            number(MEGA * row["u_mu_JT_K_per_Pa"], 2),
            number(MEGA * row["data"], 5),
            number(row["deviation_pct"], 2),
        ]
        for row in table.to_dict("records")
    ]
    width = len(header) if len(reference) else 4
    count = row_count(path)
    title = f"Values of {model}: {len(rows)} of {count:,} rows"
    return Table(title, header[:width], [row[:width] for row in rows], labels=0, note=FLAG_NOTE)


def sound_section(results: Results) -> Section | None:
    if not results.sound:
        return None
    residuals = {model: read_frame(results.residuals[model]) for model in results.sound}
    pictures = [_picture(results, model) for model in results.sound]
    pictures.append(
        residual_picture(results, residuals, "each sound table against its data", "sound-residuals")
    )
    tables = [_values(results, model) for model in results.sound]
    tables.append(status_table({model: results.statuses[model] for model in results.sound}))
    text = [_account(method) for method in results.sound.values()]
    return Section("Speed of sound", text, pictures, tables + outlier_tables(results, residuals))
