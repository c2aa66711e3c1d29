"""Stage 4: every model against every data set of its fluid. score/ has the method."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from isenthalp.eos.registry import MODELS
from isenthalp.fluids.fluid import Fluid
from isenthalp.formats.columns import POINTS, RANKING, SUMMARY
from isenthalp.formats.parquet import write_table
from isenthalp.readers.dataset import PROPERTY_COLUMNS
from isenthalp.score.compare import (
    MOST_REFERENCE_STATES,
    DataSet,
    Prediction,
    compare,
    compare_model,
    grid_sample,
    is_fitted,
    joined,
    reference_set,
)
from isenthalp.score.deviations import disagreements, summarise
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.score.ranking import rank_models
from isenthalp.steps.compositions import by_composition
from isenthalp.steps.inputs import REFERENCE_SET, Source
from isenthalp.steps.notes import Notes, Outcome
from isenthalp.steps.prepared import Prepared, usable_models
from isenthalp.steps.settings import Settings

_PROPERTY_OF_COLUMN = {
    prefix + column: prefix + name
    for name, column in PROPERTY_COLUMNS.items()
    for prefix in ("", "u_")
}


def _data_set(source: Source, fluid: Fluid, rows: pd.DataFrame) -> DataSet:
    rows = rows.rename(columns=_PROPERTY_OF_COLUMN)
    return DataSet(source.data.name, source.data.kind, fluid, rows)


def _data_sets(prepared: Prepared) -> list[DataSet]:
    """One for each source, with the rows at the fluid's own composition."""
    return [_data_set(source, prepared.fluid, source.data.rows) for source in prepared.sources]


def _of_models(settings: Settings, prepared: Prepared, fits: list[Path]) -> Iterator[pd.DataFrame]:
    fluid, filled = prepared.fluid, [s for s in prepared.sources if len(s.data.rows)]
    own = [DataSet(s.data.name, s.data.kind, fluid, s.data.rows) for s in filled]
    if own:
        own = [replace(whole := joined(own), rows=whole.rows.rename(columns=_PROPERTY_OF_COLUMN))]
    names, grid = usable_models(settings, fits), prepared.grid(settings)
    at_any_composition, sampled = own, []
    if fluid.substance.is_mixture and any(MODELS[name].mixing for name in names):
        split = [(s, *part) for s in prepared.sources for part in by_composition(s, fluid)]
        at_any_composition = [_data_set(*part) for part in split]
    if fluid.has_reference and all(map(len, grid)) and set(names) - {REFERENCE_MODEL}:
        T, p = grid_sample(*grid)
        sampled = [reference_set(REFERENCE_SET, fluid, T, p, ["mu_JT"])]
    order = {source.data.name: i for i, source in enumerate(prepared.sources)} | {REFERENCE_SET: 0}
    for name in names:
        model, _ = prepared.model(settings, name, fits)
        sets = at_any_composition if model.model.mixing else own
        for data in sets if name == REFERENCE_MODEL else sets + sampled:
            if parts := list(compare_model(data, model.for_fluid(data.fluid))):
                points = pd.concat(parts)
                yield points.iloc[np.argsort(points["dataset"].map(order), kind="stable")]


def _prediction(table: pd.DataFrame) -> Prediction:
    values = {
        name: table[c].to_numpy(float) for c, name in _PROPERTY_OF_COLUMN.items() if c in table
    }
    eos, basis = (str(table[name].iloc[0]) for name in ("eos", "basis"))
    return Prediction(eos, basis, values, table["status"].astype(str).to_numpy())


def _of_sound(methods: list[dict[str, str]], prepared: Prepared) -> Iterator[pd.DataFrame]:
    for files in methods:
        at_data = pd.read_parquet(files["at_data"])
        for i, data in enumerate(_data_sets(prepared)):
            if len(rows := at_data[at_data["source"] == i]):
                yield from compare(data, _prediction(rows))
        if prepared.fluid.has_reference:
            table = pd.read_parquet(files["table"])
            table = table.iloc[:: (len(table) - 1) // MOST_REFERENCE_STATES + 1]
            T, p = table["T_K"].to_numpy(), table["p_Pa"].to_numpy()
            data = reference_set(REFERENCE_SET, prepared.fluid, T, p, ["mu_JT", "rho", "cp"])
            yield from compare(data, _prediction(table))


def run(
    settings: Settings, prepared: Path, fits: list[Path], sound: list[Path], **outputs: Path
) -> Outcome:
    study = Prepared.read(prepared)
    methods = [about for path in sound for about in Notes.read(path).facts["methods"].values()]
    parts = [*_of_models(settings, study, fits), *_of_sound(methods, study)]
    residuals = [fit.with_suffix(".parquet") for fit in fits] + [m["residuals"] for m in methods]
    points = summary = ranking = pd.DataFrame()
    remarks = []
    if parts:
        points = pd.concat(parts, ignore_index=True).assign(fluid=settings["fluid"])
        sampled = points["dataset"] == REFERENCE_SET
        points["fitted"] = is_fitted(points, map(pd.read_parquet, residuals)) & ~sampled
        # The sound tables meet the reference equation on a grid of their own.
        own_grid = points["eos"].str.startswith("sound-") & sampled
        summary, ranking = summarise(points), rank_models(points[~own_grid])
        remarks = disagreements(points[sampled])
    for layout, frame in ((POINTS, points), (SUMMARY, summary), (RANKING, ranking)):
        write_table(outputs[layout.name], layout, frame, {})
    return Outcome(remarks)
