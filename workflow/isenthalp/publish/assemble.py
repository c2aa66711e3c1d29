"""Lay a release out in a local folder."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from isenthalp.errors import InputError
from isenthalp.formats.columns import RECOMMENDED, TABLE
from isenthalp.formats.files import sha256
from isenthalp.formats.parquet import in_row_groups, read_about, write_parts
from isenthalp.publish.citation import CITATION, citation
from isenthalp.publish.descriptor import COMBINED_BY_KIND, About, write_descriptor
from isenthalp.publish.read import of_kind
from isenthalp.publish.readme import readme

_LAYOUTS = {"recommended": RECOMMENDED, "tables": TABLE}


def _batches(files: list[Path]) -> Iterator[pa.Table]:
    for file in files:
        with pq.ParquetFile(file, pre_buffer=False) as table:
            for batch in table.iter_batches(use_threads=False):
                yield pa.Table.from_batches([batch])


def _combine(folder: Path, kind: str, names: list[str]) -> list[dict[str, Any]]:
    """Write all of a folder's rows to one file, and return each model's or fluid's provenance."""
    provenance = {}
    for path in map(PurePosixPath, names):
        part = (path.parent if kind == "tables" else path.with_suffix("")).as_posix()
        if part not in provenance:
            provenance[part] = read_about(pq.read_schema(folder / path), path)["provenance"]
    rows = in_row_groups(_LAYOUTS[kind], _batches([folder / name for name in names]))
    write_parts(folder / COMBINED_BY_KIND[kind], _LAYOUTS[kind], rows, {"parts": provenance})
    return list(provenance.values())


def assemble(
    folder: Path, results: Path, checksums: dict[str, str], config: bytes, about: About
) -> None:
    """`checksums` lists the workflow's outputs under `results`, as they were built."""
    for name, checksum in checksums.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(results / name, folder / name)
        if sha256(folder / name) != checksum:
            raise InputError(
                f"{results / name} has changed since it was built. Delete it, build with "
                "`isenthalp run`, and publish again."
            )
    parts = [part for kind in _LAYOUTS for part in _combine(folder, kind, of_kind(checksums, kind))]
    papers = {str(paper): paper for part in parts for paper in part.get("equations", [])}
    about = replace(about, equations=tuple(papers.values()))
    (folder / "config.yaml").write_bytes(config)
    (folder / "README.md").write_bytes(readme(about, list(checksums)).encode())
    (folder / CITATION).write_bytes(citation(about).encode())
    added = [*COMBINED_BY_KIND.values(), "config.yaml", "README.md", CITATION]
    write_descriptor(folder, [*checksums, *added], about)
