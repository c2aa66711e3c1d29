"""Stage 3: tables derived from a fluid's sound speeds."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, blocks
from isenthalp.data.observations import CP, RHO
from isenthalp.fit.result import Residuals
from isenthalp.formats.columns import RESIDUALS, SOUND
from isenthalp.formats.files import replacing
from isenthalp.formats.frames import states_frame
from isenthalp.formats.parquet import to_arrow, write_parts, write_table
from isenthalp.sound.methods import SoundSolver, suited_method
from isenthalp.sound.solution import Solution
from isenthalp.sound.start import MissingStart
from isenthalp.steps.notes import RESULTS, Outcome
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.residuals import outlier_notes, residual_table
from isenthalp.steps.settings import Settings

_BATCH = 250_000  # rows in memory at once


def _frame(
    key: str, eos: str, basis: str, solution: Solution, T: Floats, p: Floats
) -> pd.DataFrame:
    return states_frame(key, eos, basis, T, p, solution.evaluate(T, p, caloric=True))


def _all_residuals(solution: Solution) -> Residuals:
    """Of the sound speeds, and of the measured values that were smoothed onto the start."""
    starts = (smoothed.residuals for smoothed in solution.start.measured.values())
    return Residuals.join(solution.residuals, *starts)


def _store(
    settings: Settings,
    prepared: Prepared,
    method: str,
    solution: Solution,
    files: dict[str, Path],
    out: Outcome,
) -> None:
    key, eos, own = settings["fluid"], f"sound-{method}", settings["sound"] or {}
    grid = {axis: own.get(axis) or settings[axis] for axis in ("temperatures", "isobars")}
    T, p = prepared.grid({**settings, **grid})
    residuals = _all_residuals(solution)
    data = [source.describe() for source in prepared.used(residuals.data)]
    measured = len(solution.start.measured) == 2 and all(d["kind"] == "measured" for d in data)
    basis = "measured" if measured else "reference"
    about: dict[str, Any] = {
        "method": method,
        "chosen": "in the config" if own.get("methods") else "from the data",
        "start": {
            "line": str(solution.start.line),
            "rho": "data" if RHO in solution.start.measured else "reference",
            "cp": "data" if CP in solution.start.measured else "reference",
        },
        "uses_ideal_gas_cp": method == "surface",
        "molar_mass_kg_per_mol": prepared.fluid.substance.molar_mass,
        "data": data,
    }
    provenance = about | {
        "substance": prepared.fluid.substance.name,
        "zero": solution.zero.statement,
        "software": settings["software"],
    }
    states = (
        np.arange(*block.indices(len(T) * len(p))) for block in blocks(len(T) * len(p), _BATCH)
    )
    frames = (_frame(key, eos, basis, solution, T[i % len(T)], p[i // len(T)]) for i in states)
    write_parts(files["table"], SOUND, (to_arrow(SOUND, frame) for frame in frames), provenance)
    table = residual_table(key, eos, residuals, prepared.sources)
    write_table(files["residuals"], RESIDUALS, table, provenance)
    rows = pd.concat(s.data.rows.assign(source=i) for i, s in enumerate(prepared.sources))
    rows = rows[rows["p_Pa"].notna()]
    at_data = _frame(key, eos, basis, solution, rows["T_K"].to_numpy(), rows["p_Pa"].to_numpy())
    with replacing(files["at_data"]) as draft:
        at_data.assign(source=rows["source"].to_numpy()).to_parquet(draft)

    labels = pd.read_parquet(files["table"], columns=["status", "reason"])
    counts = labels["status"].value_counts().to_dict()
    out.undeclared.append(files["residuals"])
    paths = {name: file.as_posix() for name, file in files.items()}
    out.facts["methods"][method] = about | paths | {"basis": basis}
    out.facts["statuses"][eos] = counts
    out.facts["reasons"][eos] = labels["reason"].value_counts().to_dict()
    out.remarks += outlier_notes(table, prepared.sources)
    if counts.get("no_solution"):
        better = suited_method(solution.liquid)
        remedy = (
            "Try the method surface, or check the data"
            if better == method
            else f"Use the method {better}"
        )
        out.remarks.append(f"{eos} diverged on {counts['no_solution']} rows, left empty. {remedy}.")
    if counts.get("out_of_range") == len(T) * len(p):
        out.remarks.append(
            f"{eos} has no state of its grid inside the data. Give sound a grid of its own."
        )


def run(settings: Settings, prepared: Path, tables: Path, at_data: Path) -> Outcome:
    study, asked = Prepared.read(prepared), settings["sound"]
    for folder in (tables, at_data):
        folder.mkdir(parents=True, exist_ok=True)
    outcome, data = (
        Outcome(facts={"methods": {}, "statuses": {}, "reasons": {}}),
        study.observations(),
    )
    measured: tuple[int, ...] = (RHO,) if settings["cp"] == "reference" else (RHO, CP)
    if asked and asked["start"] == "reference":
        measured = ()
    try:
        solver = SoundSolver(study.fluid, data, measured)
        methods = asked["methods"] if asked and asked["methods"] else solver.default_methods()
        solutions = {method: solver.solve(method) for method in methods}
    except MissingStart as missing:
        if asked:
            raise
        outcome.remarks.append(f"no sound tables: {missing}")  # the speeds may be meant for a fit
        return outcome
    for method, solution in solutions.items():
        files = {
            "table": tables / f"{method}.parquet",
            "residuals": RESULTS / "fits" / settings["fluid"] / f"sound-{method}.parquet",
            "at_data": at_data / f"{method}.parquet",
        }
        _store(settings, study, method, solution, files, outcome)
    return outcome
