"""A fluid's recommended table: at each state, the row of the model that is best there."""

import heapq
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from isenthalp.arrays import Floats
from isenthalp.formats.columns import RECOMMENDED
from isenthalp.formats.parquet import in_row_groups, read_about, write_parts
from isenthalp.labels import REASONS
from isenthalp.publish.read import of_kind
from isenthalp.score.recommendation import ABSENT, Candidates, recommend
from isenthalp.steps.notes import Outcome
from isenthalp.steps.settings import Settings

_SAME_T_DECIMALS = 8  # two grids may reach one temperature by different roundings


class _Piece(NamedTuple):
    """Some of one model's rows on one isobar."""

    p: float
    eos: str
    rows: pa.Table


def _files_by_model(folders: list[Path]) -> list[list[Path]]:
    """A model has a file for each isobar, in rising pressure. A sound method has one file."""
    models = []
    for folder in sorted(folders):
        names = of_kind((f"tables/{path.name}" for path in folder.iterdir()), "tables")
        files = [folder / Path(name).name for name in names]
        if files and files[0].name.endswith("Pa.parquet"):
            models.append(files)
        else:
            models += [[file] for file in files]
    return models


def _pieces(files: list[Path]) -> Iterator[_Piece]:
    for path in files:
        with pq.ParquetFile(path, pre_buffer=False) as file:
            for i in range(file.num_row_groups):
                rows = file.read_row_group(i, list(RECOMMENDED.columns), use_threads=False)
                isobars, starts = np.unique(rows["p_Pa"].to_numpy(), return_index=True)
                for p, start, end in zip(isobars, starts, [*starts[1:], len(rows)], strict=False):
                    yield _Piece(p, rows["eos"][0].as_py(), rows[start:end])


def _best_rows(pieces: list[_Piece]) -> pa.Table:
    """The recommended rows of one isobar, in rising temperature."""
    rows = pa.concat_tables(piece.rows.replace_schema_metadata() for piece in pieces)
    models = list(dict.fromkeys(piece.eos for piece in pieces))
    model = np.repeat([models.index(x.eos) for x in pieces], [len(x.rows) for x in pieces])
    T, state = np.unique(rows["T_K"].to_numpy().round(_SAME_T_DECIMALS), return_inverse=True)

    def by_model(values: Any, absent: float) -> Any:
        table = np.full((len(models), len(T)), absent)
        table[model, state] = values
        return table

    mu: Floats = by_model(rows["mu_JT_K_per_Pa"].to_numpy(), np.nan)
    u_mu: Floats = by_model(rows["u_mu_JT_K_per_Pa"].to_numpy(), np.nan)
    codes = pc.index_in(rows["reason"], pa.array(REASONS)).fill_null(-1).to_numpy() + 1
    chosen = recommend(Candidates(models, mu, u_mu, by_model(codes, ABSENT)))
    return rows.take(by_model(np.arange(len(rows)), -1)[chosen, np.arange(len(T))])


def _provenance(models: list[list[Path]], settings: Settings) -> dict[str, Any]:
    """That of each model which competed, and what they have in common."""
    parts = {}
    for first, *_ in models:
        is_isobar = first.name.endswith("Pa.parquet")
        eos = first.parent.name if is_isobar else f"sound-{first.stem}"
        parts[eos] = read_about(pq.read_schema(first), first)["provenance"]
    by_zero: dict[str, list[str]] = {}
    for eos, part in parts.items():
        if part["zero"]:
            by_zero.setdefault(part["zero"], []).append(eos)
    zeros = [f"{zero} ({', '.join(names)})" for zero, names in by_zero.items()]
    shared = ("substance", "molar_mass_kg_per_mol")
    data = {data["name"]: data for part in parts.values() for data in part["data"]}
    if settings["compact"]:  # `data` lists them once
        parts = {eos: part | {"data": []} for eos, part in parts.items()}
    return {key: part[key] for part in parts.values() for key in shared} | {
        "parts": parts,
        "data": list(data.values()),
        "equations": parts.get("reference", {}).get("equations", []),
        "zero": "; ".join(zeros) or None,
        "software": settings["software"],
    }


def run(settings: Settings, tables: list[Path], recommended: Path) -> Outcome:
    """`tables` are the folders of the fluid's models, and that of its sound tables."""
    models = _files_by_model(tables)
    counts = {column: Counter[str]() for column in ("status", "reason", "eos")}

    def isobars() -> Iterator[pa.Table]:
        merged = heapq.merge(*map(_pieces, models), key=lambda piece: piece.p)
        for _, pieces in groupby(merged, lambda piece: piece.p):
            rows = _best_rows(list(pieces))
            for column, counter in counts.items():
                found = pc.value_counts(rows[column].drop_null()).to_pylist()
                counter.update({entry["values"]: entry["counts"] for entry in found})
            yield rows

    parts = in_row_groups(RECOMMENDED, isobars())
    write_parts(recommended, RECOMMENDED, parts, _provenance(models, settings))
    facts = {"statuses": counts["status"], "reasons": counts["reason"], "models": counts["eos"]}
    return Outcome(facts={"recommended": {name: dict(found) for name, found in facts.items()}})
