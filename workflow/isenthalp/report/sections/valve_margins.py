"""Which valves risk hydrate or condensation: a conclusion, and a table of the margins."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from isenthalp.formats.valve_table import VALVES
from isenthalp.labels import explain
from isenthalp.report.document import FLAG_NOTE, Table, flagged
from isenthalp.report.naming import spelled_out
from isenthalp.words import MEGA, counted, fixed, number

MOST_LISTED = 50
_MARGINS = {"Hydrate margin [K]": "T_hydrate_K", "Dew point margin [K]": "T_dew_K"}
_TEMPERATURES = {
    "Measured outlet [K]": "T_out_measured_K",
    "Inlet needed [K]": "T_in_required_K",
    "Inlet [K]": "T_K",
}
_PRESSURES = {"Inlet [MPa]": "p_Pa", "Outlet [MPa]": "p_out_Pa"}


def own_labels(cases: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The log's columns that name a case: the first if it counts them, and the first text."""
    own = cases.drop(columns=list(VALVES.columns), errors="ignore")
    own = own.drop(columns=own.filter(regex="^x_").columns)
    numbers = own.iloc[:, :1].apply(pd.to_numeric, errors="coerce")
    numbering = [str(c) for c in numbers if numbers[c].is_unique and (numbers[c] % 1 == 0).all()]
    texts = [str(c) for c in own if c not in numbering and not is_numeric_dtype(own[c])]
    return numbering, texts[:1]


def case_names(cases: pd.DataFrame, rows: pd.DataFrame) -> list[str]:
    """For some `rows` of the cases, as in "West-to-east, record 8"."""
    (numbering, texts), has_files = own_labels(cases), cases["dataset"].nunique() > 1
    names = []
    for row in rows.to_dict("records"):
        parts = [str(row[name]) for name in texts if pd.notna(row[name])]
        parts += [f"{name} {float(row[name]):.0f}" for name in numbering] or [
            f"line {row['line']:.0f}"
        ]
        names.append(", ".join([*parts, *([row["dataset"]] if has_files else [])]))
    return names


def _margins(outlets: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: outlets["T_out_K"] - outlets[c] for name, c in _MARGINS.items()})


def margin_conclusion(outlets: pd.DataFrame) -> str:
    """Of one model's outlets. A limit that is not known never counts as kept."""
    total = len(outlets)

    def some(count: int) -> str:
        return "the one valve case" if total == 1 else f"{count:,} of the {total:,} valve cases"

    margin, sentences = outlets["T_out_K"] - outlets["T_hydrate_K"], []
    if count := int((margin < 0).sum()):
        sentences.append(
            f"Hydrate can form in {some(count)} if free water is present: the outlet is up to "
            f"{fixed(-margin.min(), 1)} K below the hydrate temperature."
        )
    elif known := int(margin.notna().sum()):
        sentences.append(
            f"In {some(known)}, the outlet stays at least {fixed(margin.min(), 1)} K above the "
            "hydrate temperature."
        )
    if unknown := int(margin.isna().sum()):
        sentences.append(f"No hydrate margin was computed for {some(unknown)}.")
    if wet := int((outlets["phase"] == "two_phase").sum()):
        sentences.append(f"The outlet holds both gas and liquid in {some(wet)}.")
    elif outlets["phase"].notna().all():
        sentences.append("No outlet holds both gas and liquid.")
    if doubtful := int((outlets["status"] != "ok").sum()):
        sentences.append(f"The result is flagged as not fit to use in {some(doubtful)}.")
    return " ".join(sentences)


def _remark(row: "pd.Series[Any]") -> str:
    parts = ["gas and liquid"] if row["phase"] == "two_phase" else []
    parts += [explain(str(row["reason"]))] if pd.notna(row["reason"]) else []
    return "; ".join([*parts, *([str(row["note"])] if pd.notna(row["note"]) else [])])


def margin_table(model: str, outlets: pd.DataFrame) -> Table:
    """`outlets` are the model's rows."""
    least = _margins(outlets).min(axis=1).fillna(np.inf).to_numpy()
    rows = outlets.iloc[np.argsort(least, kind="stable")[:MOST_LISTED]]

    def computed(values: "pd.Series[float]") -> list[str]:
        return list(map(flagged, map(fixed, values), rows["status"]))

    margins = {str(name): computed(v) for name, v in _margins(rows).items() if v.notna().any()}
    temperatures = {"Outlet [K]": computed(rows["T_out_K"])} | {
        heading: list(map(fixed, rows[name]))
        for heading, name in _TEMPERATURES.items()
        if rows[name].notna().any()
    }
    pressures = {h: [number(p / MEGA, 6) for p in rows[name]] for h, name in _PRESSURES.items()}
    doses = {}
    if "inhibitor_mass_fraction" in rows and rows["inhibitor_mass_fraction"].notna().any():
        heading = f"Dose of {rows['inhibitor'].dropna().iloc[0]} in the water [mass %]"
        doses[heading] = [fixed(100 * dose, 1) for dose in rows["inhibitor_mass_fraction"]]
    columns = {"Valve case": case_names(outlets, rows)} | margins | doses | temperatures | pressures
    if any(remarks := [_remark(row) for _, row in rows.iterrows()]):
        columns["Remark"] = remarks
    title = "Margins at the outlet, the smallest first" if margins else "Outlets"
    if len(rows) < len(outlets):
        title += f": {len(rows)} of {counted(len(outlets), 'case')}"
    note = f"Model: {spelled_out(model)}."
    if margins:
        note = f"A margin is the outlet's temperature minus the limit: below zero is a risk. {note}"
    quantities = dict.fromkeys(margins, "dT") | dict.fromkeys(temperatures, "T")
    return Table(
        title,
        list(columns),
        [list(row) for row in zip(*columns.values(), strict=True)],
        note=f"{note} {FLAG_NOTE}" if (rows["status"] != "ok").any() else note,
        folded=False,
        quantities=quantities | dict.fromkeys(pressures, "p"),
    )
