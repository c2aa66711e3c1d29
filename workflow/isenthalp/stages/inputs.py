"""Read the files that a job's settings list."""

from collections import Counter
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.io.dataset import PROPERTY_COLUMNS, Dataset
from isenthalp.stages.job import Job

REFERENCE_SET = "reference-equation"  # the name of states that were sampled here


@dataclass(frozen=True, eq=False)
class Source:
    """A data set as a study uses it."""

    data: Dataset
    sha256: str
    use: str  # "fit" or "score"

    def describe(self) -> dict[str, Any]:
        data = self.data
        return {
            "name": data.name,
            "file": data.file,
            "sha256": self.sha256,
            "kind": data.kind,
            "source": data.source,
            "licence": data.licence,
            "use": self.use,
            "rows": len(data.rows),
            "properties": [
                name for name, column in PROPERTY_COLUMNS.items() if column in data.rows
            ],
        }


def _with_distinct_names(sources: list[Source]) -> list[Source]:
    counts = Counter([REFERENCE_SET, *(source.data.name for source in sources)])
    return [
        replace(s, data=replace(s.data, name=f"{s.data.name} ({s.data.file})"))
        if counts[s.data.name] > 1
        else s
        for s in sources
    ]


def read_sources(job: Job, key: str, substance: Substance) -> tuple[list[Source], list[str]]:
    """The data sets under `data` or `valves`, and what their reader had to say."""
    from isenthalp.io.reader import read_datasets

    sources, notes = [], []
    first_with: dict[str, str] = {}
    for entry in job.settings[key]:
        file, checksum = entry["path"], job.settings["sha256"][entry["path"]]
        if first_with.setdefault(checksum, file) != file:
            notes.append(f"{file} is a copy of {first_with[checksum]}, and is left out.")
            continue
        with chdir(job.study):  # so that no stored path depends on where the study lies
            datasets = read_datasets(Path(file), substance, entry["columns"] or None)
        for data in datasets:
            if data.is_valve_cases and key != "valves":
                raise InputError(f"{file} holds valve cases. List it under the key valves.")
            if key == "valves" and not data.is_valve_cases:
                raise InputError(f"{file} needs the columns T_in, p_in and p_out, with units.")
            sources.append(Source(data, checksum, entry["use"]))
            notes += [note if file in note else f"{file}: {note}" for note in data.notes]
    return _with_distinct_names(sources), list(dict.fromkeys(notes))
