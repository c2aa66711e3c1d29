"""Read the files that a job's settings list."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.readers.choices import Choices
from isenthalp.readers.composition import is_own_composition
from isenthalp.readers.dataset import Dataset
from isenthalp.steps.settings import Settings

REFERENCE_SET = "reference-equation"  # the name of states that were sampled here


@dataclass(frozen=True, eq=False)
class Source:
    """A data set as a study uses it.

    `data` has the rows at the fluid's own composition, which may be none. If the file states
    compositions, `mixture_rows` has those rows and then the rest, with the columns `x_<name>`.
    """

    data: Dataset
    sha256: str
    use: str  # "fit" or "score"
    mixture_rows: pd.DataFrame | None = None

    @classmethod
    def of(cls, data: Dataset, sha256: str, use: str, substance: Substance) -> Self:
        """The source of a data set whose rows may be at any compositions."""
        columns = [name for name in data.rows if str(name).startswith("x_")]
        if data.is_valve_cases or not columns:
            return cls(data, sha256, use)
        is_own = is_own_composition(data.rows, substance)
        rows = data.rows.iloc[np.argsort(~is_own, kind="stable")].reset_index(drop=True)
        own = rows.iloc[: is_own.sum()].drop(columns=columns)
        extras = data.extras[is_own].reset_index(drop=True) if len(data.extras) else data.extras
        return cls(replace(data, rows=own, extras=extras), sha256, use, rows)

    @property
    def all_rows(self) -> pd.DataFrame:
        """The rows at every composition. Those of `data` have the same numbers here."""
        return self.data.rows if self.mixture_rows is None else self.mixture_rows

    def describe(self) -> dict[str, Any]:
        """What results say of the data set."""
        data = self.data
        about = {
            "name": data.name,
            "file": data.file,
            "sha256": self.sha256,
            "kind": data.kind,
            "source": data.source,
            "doi": data.doi,
            "licence": data.licence,
            "use": self.use,
            "rows": len(self.all_rows),
            "properties": data.properties,
        }
        about |= {"excluded": data.excluded} if data.excluded else {}
        if self.mixture_rows is None:
            return about
        return about | {"rows_at_own_composition": len(data.rows)}


def _with_distinct_names(sources: list[Source]) -> list[Source]:
    """The sources, with the file and then a number added to each name that is repeated."""
    counts = Counter([REFERENCE_SET, *(source.data.name for source in sources)])
    taken, named = Counter[str](), []
    for source in sources:
        data = source.data
        name = f"{data.name} ({data.file})" if counts[data.name] > 1 else data.name
        taken[name] += 1
        name += f" {taken[name]}" * (taken[name] > 1)
        named.append(replace(source, data=replace(data, name=name)))
    return named


def read_sources(
    settings: Settings, key: str, substance: Substance
) -> tuple[list[Source], list[str]]:
    """The data sets under `data` or `valves`, and what their reader had to say."""
    from isenthalp.readers.reader import read_datasets

    sources, notes = [], []
    first_with: dict[tuple[str, ...], str] = {}
    for entry in settings[key]:
        file, checksum = entry["path"], settings["sha256"][entry["path"]]
        content = checksum, entry["sheet"], entry["compound"], repr(entry["columns"])
        if content in first_with and not entry["exclude"]:
            notes.append(f"{file} is a copy of {first_with[content]}, and is left out.")
            continue
        first_with[content] = file
        choices = Choices(*(entry[name] for name in Choices._fields))
        datasets = read_datasets(Path(file), substance, entry["columns"], choices)
        suited = [data for data in datasets if data.is_valve_cases == (key == "valves")]
        if not suited and key == "valves":
            raise InputError(f"{file} needs the columns T_in, p_in and p_out, with units.")
        if not suited:
            raise InputError(f"{file} holds valve cases. List it under the key valves.")
        for data in datasets:
            if data in suited:
                sources.append(Source.of(data, checksum, entry["use"], substance))
            else:
                notes.append(f"{file}: '{data.name}' is not read under the key {key}.")
            notes += [note if file in note else f"{file}: {note}" for note in data.notes]
    if sources and not any(len(source.all_rows) for source in sources):
        raise InputError("the config excludes every row of its data. To use none, set `data: []`.")
    if elsewhere := sum(len(source.all_rows) - len(source.data.rows) for source in sources):
        notes.append(
            f"{elsewhere} of {sum(len(source.all_rows) for source in sources)} rows are at other "
            "compositions than the fluid's. They score the mixture models and feed the -fitted "
            "ones, but not helmholtz or liquid."
        )
    return _with_distinct_names(sources), list(dict.fromkeys(notes))
