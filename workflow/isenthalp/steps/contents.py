"""List the study's fluids and data sets, one row each, from what the fluids' jobs left."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

from isenthalp.formats.contents import DATASETS, FLUIDS
from isenthalp.formats.files import read_json
from isenthalp.formats.parquet import read_about, write_table
from isenthalp.labels import explain
from isenthalp.steps.notes import RESULTS, Notes, Outcome, facts_of
from isenthalp.steps.settings import Settings

Row = dict[str, Any]

_SAMPLE = 2000  # values of u from each batch of rows, so that a large table needs little memory
_READ = ["T_K", "p_Pa", "mu_JT_K_per_Pa", "u_mu_JT_K_per_Pa", "status", "cp_source"]


def _identity(prepared: Path) -> Row:
    fluid = read_json(prepared)["fluid"]
    parts, compound = fluid["substance"]["components"], fluid.get("compound") or {}
    fractions = fluid["substance"]["fractions"]
    name, *synonyms = compound.get("names") or [
        compound.get("cas") or " + ".join(part["name"] for part in parts)
    ]
    codes = ("formula", "cas", "inchikey", "inchi", "smiles")
    return {key: compound.get(key) or None for key in codes} | {
        "name": name,
        "synonyms": "|".join(synonyms) or None,
        "molar_mass_kg_per_mol": float(np.dot(fractions, [part["molar_mass"] for part in parts])),
        "has_reference": fluid["has_reference"],
    }


def _ok_rows(recommended: Path) -> Row:
    """The range of a table's ok rows, their median u, and their commonest source of cp."""
    T: list[float] = []
    p: list[float] = []
    shares, sources = [], Counter[str]()
    with pq.ParquetFile(recommended, pre_buffer=False) as file:
        for batch in file.iter_batches(columns=_READ, use_threads=False):
            ok = batch.filter(pc.equal(batch["status"], "ok"))
            if not len(ok):
                continue
            T += pc.min_max(ok["T_K"]).as_py().values()
            p += pc.min_max(ok["p_Pa"]).as_py().values()
            mu, u = (ok[name].to_numpy(zero_copy_only=False) for name in _READ[2:4])
            stated = np.isfinite(u) & (mu != 0)
            shares.append((u[stated] / abs(mu[stated]))[:: len(ok) // _SAMPLE + 1])
            found = pc.value_counts(ok["cp_source"]).to_pylist()
            sources.update({entry["values"]: entry["counts"] for entry in found})
    if not T:
        return {}
    share = np.concatenate(shares)
    return {
        "T_min_K": min(T),
        "T_max_K": max(T),
        "p_min_Pa": min(p),
        "p_max_Pa": max(p),
        "typical_u_pct": 100 * float(np.median(share)) if len(share) else None,
        "cp_source": sources.most_common(1)[0][0],
    }


def _why_not_ok(jobs: list[Notes], reasons: dict[str, int]) -> str:
    if reasons:
        return explain(max(reasons, key=reasons.__getitem__))
    unfitted = (job.facts["unfitted"] for job in jobs if "unfitted" in job.facts)
    return next(unfitted, "the config asks for no table")


def _fluid(key: str, prepared: Path, jobs: list[Notes], datasets: list[Row]) -> Row:
    counts: Row = next(iter(facts_of(jobs, "recommended", "recommended")), {})
    statuses = counts.get("statuses", {})
    rows_ok = statuses.get("ok", 0)
    used = (data for data in datasets if data["role"] != "excluded")
    return {
        "fluid": key,
        **_identity(prepared),
        "models": "|".join(sorted(counts.get("models", {}))) or None,
        "rows": sum(statuses.values()),
        "rows_ok": rows_ok,
        **(_ok_rows(RESULTS / "recommended" / f"{key}.parquet") if rows_ok else {}),
        "papers": len({(data["doi"] or "").lower() or data["source"] for data in used} - {None}),
        "why_not_ok": None if rows_ok else _why_not_ok(jobs, counts.get("reasons", {})),
    }


def _users(jobs: list[Notes]) -> dict[str, list[str]]:
    """By the name of a data set, the models that were fitted to it or derived from it."""
    users = defaultdict(list)
    for job in jobs:
        for name in job.files if job.step in ("fit", "sound") else ():
            path = RESULTS / name
            if path.suffix == ".parquet" and name.startswith("fits/" if job.model else "sound/"):
                for data in read_about(pq.read_schema(path), path)["provenance"]["data"]:
                    users[data["name"]].append(job.model or f"sound-{path.stem}")
    return users


def dataset_rows(key: str, jobs: list[Notes]) -> list[Row]:
    """The rows of one fluid's data sets, from the notes of its jobs."""
    users, rows = _users(jobs), []
    for job in jobs:
        for data in job.facts.get("data", []):
            is_valves, excluded = job.step == "valves", data.get("excluded", [])
            models = [] if is_valves else users.get(data["name"], [])
            role = "valve cases" if is_valves else "fitted" if models else "scored"
            copied = ("file", "sha256", "kind", "source", "doi", "licence")
            rows.append(
                {"fluid": key, "dataset": data["name"], "rows": data["rows"]}
                | {name: data[name] or None for name in copied}
                | {
                    "properties": "|".join(data["properties"]) or None,
                    "role": role if data["rows"] else "excluded",
                    "fitted_by": "|".join(sorted(models)) or None,
                    "rows_excluded": sum(part["rows"] for part in excluded),
                    "why_excluded": "; ".join(part["text"] for part in excluded) or None,
                }
            )
    return rows


def run(
    settings: Settings, prepared: list[Path], earlier: list[Path], fluids: Path, datasets: Path
) -> Outcome:
    jobs = defaultdict(list)
    for job in map(Notes.read, earlier):
        jobs[job.fluid].append(job)
    of_fluids, of_data = [], []
    for key, path in zip(settings["fluids"], prepared, strict=True):
        own = dataset_rows(key, jobs[key])
        of_fluids.append(_fluid(key, path, jobs[key], own))
        of_data += own
    for key, problem in settings["left_out"].items():
        why = ": ".join(filter(None, ["its build failed", problem]))
        of_fluids.append({"fluid": key, "name": key, "rows": 0, "rows_ok": 0, "why_not_ok": why})
    for path, layout, rows in ((fluids, FLUIDS, of_fluids), (datasets, DATASETS, of_data)):
        cells = [[row.get(name) for name in layout.columns] for row in rows]
        frame = pd.DataFrame(cells, columns=list(layout.columns), dtype=object)
        write_table(path, layout, frame, {"software": settings["software"]})
    return Outcome()
