"""Outlet temperatures for a fluid's files of valve cases, scored where they were measured."""

from pathlib import Path

import numpy as np
import pandas as pd

from isenthalp.errors import InputError
from isenthalp.formats.columns import VALVE_SCORES
from isenthalp.formats.parquet import write_table
from isenthalp.formats.valve_table import VALVES
from isenthalp.readers.predictions import read_predictions
from isenthalp.score.valves import score_valves
from isenthalp.steps.inputs import read_sources
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared, usable_models
from isenthalp.steps.settings import Settings
from isenthalp.steps.valve_logs import LogOptions, given_columns, solve_log, stacked
from isenthalp.units.flows import read_flow
from isenthalp.valves.cases import KeepAbove
from isenthalp.words import counted


def _variants(settings: Settings, fits: list[Path]) -> dict[str, tuple[str, str | None, str]]:
    """The model, method and source of cp, by the label that their rows carry as `eos`."""
    variants: dict[str, tuple[str, str | None, str]]
    variants = {name: (name, None, settings["cp"]) for name in usable_models(settings, fits)}
    for variant in settings["valve_methods"]:
        name, method, cp = variant["eos"], variant["method"], variant["cp"]
        variants["+".join([name, method] if cp == "auto" else [name, method, cp])] = (
            name,
            method,
            cp,
        )
    if not variants:
        raise InputError("the valve cases need a model. Name one under eos.")
    return variants


def _bad_rows(table: pd.DataFrame) -> list[str]:
    """A remark on each file that has rows which could not be solved as they are."""
    bad = table[table["reason"].isin(["bad_input", "outlet_above_inlet"])]
    return [
        f"{name}: {counted(rows['line'].nunique(), 'row')} flagged for the input, the first at "
        f"line {rows['line'].iloc[0]}. {rows['note'].iloc[0]}"
        for name, rows in bad.groupby("dataset", sort=False)
    ]


def run(
    settings: Settings,
    prepared: Path,
    fits: list[Path],
    data: list[Path],
    outlets: Path,
    scores: Path,
) -> Outcome:
    study, key = Prepared.read(prepared), settings["fluid"]
    sources, remarks = read_sources(settings, "valves", study.fluid.substance)
    keep = KeepAbove(tuple(settings["keep_above"]), settings["margin"], settings["inhibitor"])
    flow = read_flow(settings["flow"]) if settings["flow"] else None
    how = LogOptions(settings["normalise"], settings["c6_split"], settings["T_out_min"], keep, flow)
    frames = []
    for label, (name, method, cp) in _variants(settings, fits).items():
        model, _ = study.model(settings, name, fits, cp)
        for source in sources:
            frame, notes = solve_log(key, model, source.data, how, method)
            frames.append(frame.assign(eos=label))
            remarks += notes
    table = scored = stacked(frames)
    if settings["valve_predictions"]:
        cases = stacked([given_columns(source.data) for source in sources])
        others = read_predictions(Path(settings["valve_predictions"]), cases)
        quoted = [cases.assign(fluid=key, eos=n, T_out_K=v, status="ok") for n, v in others.items()]
        scored = pd.concat([table, *quoted], ignore_index=True)

    described = [source.describe() for source in sources]
    provenance = {
        "substance": study.fluid.substance.name,
        "data": described,
        "software": settings["software"],
    }
    write_table(outlets, VALVES, table, provenance)
    write_table(scores, VALVE_SCORES, score_valves(scored), provenance)
    flagged = int(np.sum(table["status"] != "ok"))
    remarks = [*dict.fromkeys(remarks), *_bad_rows(table)]
    return Outcome(remarks, {"data": described, "cases": len(table), "flagged": flagged})
