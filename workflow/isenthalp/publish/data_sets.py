"""The data sets behind a results folder or a release, and how two such lists differ."""

from collections.abc import Container
from pathlib import PurePosixPath
from typing import NamedTuple

from isenthalp.formats.contents import DATASETS_FILE
from isenthalp.formats.parquet import read_about
from isenthalp.publish.read import Results
from isenthalp.words import counted


class DataSet(NamedTuple):
    fluid: str
    name: str
    file: str
    sha256: str
    source: str
    doi: str
    rows: int
    role: str
    why_excluded: str = ""


class DataChange(NamedTuple):
    fluid: str
    dataset: str
    file: str
    doi: str
    change: str  # added, removed or changed
    how: str


def _fitted_sets(results: Results, fluids: Container[str] | None) -> list[DataSet]:
    """From the fits' own metadata, which the first releases have too."""
    found: dict[DataSet, None] = {}
    for path in map(PurePosixPath, results.names("fits")):
        if fluids is None or path.parts[1] in fluids:
            with results.parquet(str(path)) as file:
                described = read_about(file.schema_arrow, path)["provenance"].get("data", [])
            for data in (data for data in described if "file" in data):
                texts = (data.get(key, "") for key in ("name", "file", "sha256", "source", "doi"))
                name, file_name, sha256, source, doi = texts
                rows = data.get("rows", 0)
                found[
                    DataSet(path.parts[1], name, file_name, sha256, source, doi, rows, "fitted")
                ] = None
    return list(found)


def data_sets(results: Results, fluids: Container[str] | None = None) -> list[DataSet]:
    """All of them; but only the fitted ones, if an earlier version built the results."""
    if not results.has(DATASETS_FILE):
        return _fitted_sets(results, fluids)
    with results.parquet(DATASETS_FILE) as file:
        rows = file.read().rename_columns({"dataset": "name"}).to_pylist()
    return [
        DataSet._make(row[key] if key == "rows" else row[key] or "" for key in DataSet._fields)
        for row in rows
        if fluids is None or row["fluid"] in fluids
    ]


def _differences(old: DataSet, new: DataSet) -> list[str]:
    found = {
        f"it was {old.file}": old.file != new.file,
        "its file has other contents": old.sha256 != new.sha256,
        f"{counted(new.rows, 'row')}, not {old.rows:,}": old.rows != new.rows,
        f"{new.role}, not {old.role}": old.role != new.role,
        f"excluded: {new.why_excluded or 'nothing'}": old.why_excluded != new.why_excluded,
    }
    return [text for text, is_so in found.items() if is_so]


def data_changes(old: Results, new: Results) -> list[DataChange]:
    """A set is the same one if it has the same file and name, or if its file was only renamed."""
    read = data_sets if old.has(DATASETS_FILE) and new.has(DATASETS_FILE) else _fitted_sets
    before, after = ({data[:3]: data for data in read(side, None)} for side in (old, new))
    gone: dict[tuple[str, str, int], list[DataSet]] = {}
    for data in (data for key, data in before.items() if key not in after):
        gone.setdefault((data.fluid, data.sha256, data.rows), []).append(data)
    changes = []
    for key, data in after.items():
        alike = gone.get((data.fluid, data.sha256, data.rows))
        earlier = before.get(key) or (alike.pop(0) if alike else None)
        if earlier is None:
            changes.append((data, "added", f"{counted(data.rows, 'row')}, {data.role}"))
        elif how := _differences(earlier, data):
            changes.append((data, "changed", "; ".join(how)))
    for data in (data for alike in gone.values() for data in alike):
        changes.append((data, "removed", f"{counted(data.rows, 'row')}, {data.role}"))
    return sorted(DataChange(*data[:3], data.doi, *change) for data, *change in changes)
