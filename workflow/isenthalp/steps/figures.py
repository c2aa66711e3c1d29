"""A fluid's plots, and the rest of its chapter of the report."""

from collections.abc import Container
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from isenthalp.eos.registry import MODELS
from isenthalp.equilibrium.hydrates import hydrate_temperature
from isenthalp.fluids.fluid import Fluid
from isenthalp.formats.files import read_json, write_json
from isenthalp.readers.predictions import read_predictions
from isenthalp.report.chapter import write_chapter
from isenthalp.report.recommended import read_recommended, with_reference_error
from isenthalp.report.results import Results, isobar_files
from isenthalp.report.sampling import read_frame
from isenthalp.report.sections.valve_paths import PathChart, cases_to_draw
from isenthalp.report.sections.valves import Valves
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.state.isenthalps import Isenthalps, isenthalps
from isenthalp.state.properties import FluidModel
from isenthalp.steps.inputs import REFERENCE_SET
from isenthalp.steps.notes import RESULTS, Notes, Outcome, facts_of
from isenthalp.steps.prepared import Prepared, usable_models
from isenthalp.steps.settings import Settings
from isenthalp.valves.paths import Paths, valve_paths
from isenthalp.valves.saturation import Line, phase_envelope

# A chart reaches so far beyond the inversion curve, or beyond the valves.
_BEYOND_IN_T = 1.1
_BEYOND_IN_P = 1.3
_FLAGGED_REACH = 2  # times the hottest ok point of the curve; beyond, all would be dotted
_HYDRATE_POINTS = 30


def _reference_source(fluid: Fluid) -> str:
    if not fluid.has_reference:
        return ""
    from isenthalp.fluids.citations import reference_citation  # CoolProp takes seconds to load

    return reference_citation(fluid.substance)


def _results(
    settings: Settings, prepared: Path, fits: list[Path], jobs: list[Notes], figures: Path
) -> Results:
    files = [RESULTS / name for job in jobs for name in job.files]
    work = {file.stem: file for file in files if file.parent == prepared.parent}
    sound = {
        f"sound-{name}": about | {"table": Path(about["table"])}
        for methods in facts_of(jobs, "sound", "methods")
        for name, about in methods.items()
    }
    residuals = {file.stem: file.with_suffix(".parquet") for file in fits}
    residuals |= {name: Path(about["residuals"]) for name, about in sound.items()}
    fluid = Fluid.from_record(read_json(prepared)["fluid"])
    recommended = [file for file in files if file.is_relative_to(RESULTS / "recommended")]
    found = Results(
        key=settings["fluid"],
        fluid=fluid,
        models=usable_models(settings, fits),
        folder=None if settings["compact"] else figures,
        sampled_set=REFERENCE_SET,
        points=read_frame(work["points"], ("fluid", "basis", "line", "u_model")),
        summary=read_frame(work["summary"]),
        ranking=read_frame(work["ranking"]),
        sources=[about for job in jobs for about in job.facts.get("data", [])],
        reference_source=_reference_source(fluid),
        recommended=read_recommended(recommended[0]) if recommended else None,
        saturation={f.stem: f for f in files if f.is_relative_to(RESULTS / "saturation")},
        tables=isobar_files(files, RESULTS),
        statuses={k: v for job in jobs for k, v in job.facts.get("statuses", {}).items()},
        inversion={f.stem: f for f in files if f.is_relative_to(RESULTS / "inversion")},
        fits={file.stem: read_json(file) for file in fits},
        residuals=residuals,
        sound=sound,
    )
    if found.recommended is None:
        return found
    table = with_reference_error(found.recommended, fluid.substance.rhoc)
    return replace(found, recommended=table)


def _most_trusted(found: Results, names: Container[str]) -> str | None:
    """Of `names`, the model to draw the fluid with. GERG-2008 is quicker than the reference."""
    first = ["gerg2008"] if found.fluid.substance.is_mixture else []
    recommended = found.recommended.ok_by_model.most_common() if found.recommended else []
    order = [*first, REFERENCE_MODEL, *(name for name, _ in recommended), *found.best_first]
    return next((name for name in order if name in names and name in found.models), None)


def _isenthalps(model: FluidModel, inversion: Path) -> Isenthalps | None:
    curve = read_frame(inversion)
    if len(curve) < 2:
        return None
    hottest, trusted = _BEYOND_IN_T * curve["T_K"].max(), curve["T_K"][curve["status"] == "ok"]
    if len(trusted):
        hottest = min(hottest, _FLAGGED_REACH * trusted.max())
    highest = _BEYOND_IN_P * curve["p_Pa"][curve["T_K"] <= hottest].max()
    return isenthalps(model, (curve["T_K"].min() / _BEYOND_IN_T, hottest), highest)


def _path_chart(model: FluidModel, outlets: pd.DataFrame, envelope: list[Line]) -> PathChart:
    cases = cases_to_draw(outlets)
    T, p, p_out, quality = (
        cases[c].to_numpy(float) for c in ("T_K", "p_Pa", "p_out_Pa", "quality")
    )
    if not len(cases):
        return PathChart(model.model.name, Paths(T, p, T > 0), [], T, T)
    pressures = _BEYOND_IN_P * p.max() * np.linspace(0.1, 1, _HYDRATE_POINTS) ** 2
    hydrate = hydrate_temperature(model.fluid.substance, pressures)
    paths = valve_paths(model, T, p, p_out, quality)
    return PathChart(model.model.name, paths, envelope or phase_envelope(model), pressures, hydrate)


def _valves(settings: Settings, jobs: list[Notes]) -> Valves | None:
    files = [RESULTS / name for job in jobs if job.step == "valves" for name in job.outputs]
    if not files:
        return None
    outlets, scores = map(read_frame, files)
    source, quoted = settings["valve_predictions"] or "", {}
    if source:
        cases = outlets[outlets["eos"] == outlets["eos"].iloc[0]]
        quoted = read_predictions(Path(source), cases)
        lines = Path(source).read_text("utf-8-sig", "replace").splitlines()
        comments = (line.lstrip("# ") for line in lines if line.startswith("#"))
        source = " ".join([f"{source}.", *comments])
    return Valves(outlets, scores, quoted, source)


def run(
    settings: Settings,
    prepared: Path,
    fits: list[Path],
    results: list[Path],
    earlier: list[Path],
    figures: Path,
    chapter: Path,
) -> Outcome:
    """`earlier` are the notes of the fluid's other jobs, which list the files of `results`."""
    jobs = [Notes.read(path) for path in earlier]
    figures.mkdir(parents=True, exist_ok=True)
    fits = sorted(fits, key=lambda file: not MODELS[file.stem].follows_data)
    remarks = list(dict.fromkeys(remark for job in jobs for remark in job.remarks))
    found = _results(settings, prepared, fits, jobs, figures)

    @cache
    def model_named(name: str, cp: str | None = None) -> FluidModel:
        return Prepared(found.fluid, []).model(settings, name, fits, cp)[0]

    if name := _most_trusted(found, found.inversion):
        model = model_named(name, "auto")  # with a borrowed cp, a model has no enthalpy
        found = replace(found, isenthalps=_isenthalps(model, found.inversion[name]))
    if found.fluid.substance.is_mixture and (name := _most_trusted(found, found.models)):
        sets = {s.data.name: len(s.data.rows) for s in Prepared.read(prepared).sources}
        found = replace(found, envelope=phase_envelope(model_named(name)), own_row_counts=sets)
    valves = _valves(settings, jobs)
    if valves and (name := _most_trusted(found, valves.by_model)):
        chart = _path_chart(model_named(name), valves.outlets_by(name), found.envelope)
        valves = replace(valves, chart=chart)
    remedies = [*facts_of(jobs, "screen", "unfitted"), *facts_of(jobs, "tables", "remedy")[-1:]]
    write_json(chapter, asdict(write_chapter(found, valves, remarks, remedies)))
    return Outcome(facts={"models": found.models})
