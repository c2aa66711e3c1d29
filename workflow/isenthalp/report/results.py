"""One fluid's results, as its page of the report sees them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import REFERENCE_MODELS
from isenthalp.report.recommended import Recommended
from isenthalp.report.sampling import read_rows, row_count
from isenthalp.score.fluid_scores import Extent, FluidScores, Record
from isenthalp.state.isenthalps import Isenthalps
from isenthalp.valves.saturation import Line

_FEW_TEMPERATURES = 5  # a curve through fewer is no curve


def isobar_files(files: list[Path], results: Path) -> dict[str, dict[int, Path]]:
    """A fluid's tables by model and pascals, from the files that its tables job wrote."""
    tables: dict[str, dict[int, Path]] = {}
    for file in files:
        if file.is_relative_to(results / "tables"):
            tables.setdefault(file.parent.name, {})[int(file.stem.removesuffix("Pa"))] = file
    return tables


@dataclass(frozen=True, eq=False, kw_only=True)
class Results(FluidScores):
    key: str
    fluid: Fluid
    folder: Path | None  # for its figures
    summary: pd.DataFrame
    sources: list[Record] = field(default_factory=list)
    reference_source: str = ""  # the paper of the reference equation
    recommended: Recommended | None = None
    tables: dict[str, dict[int, Path]] = field(default_factory=dict)  # by model, then pascals
    inversion: dict[str, Path] = field(default_factory=dict)
    saturation: dict[str, Path] = field(default_factory=dict)
    residuals: dict[str, Path] = field(default_factory=dict)  # of fits and of sound methods
    isenthalps: Isenthalps | None = None
    envelope: list[Line] = field(default_factory=list)  # a mixture's dew and bubble lines

    @cached_property
    def isobars(self) -> list[int]:
        return sorted(next(iter(self.tables.values()), {}))

    @cached_property
    def first_table(self) -> Path:
        return next(iter(self.tables.values()))[self.isobars[0]]

    @cached_property
    def temperature_count(self) -> int:
        return row_count(self.first_table)

    @cached_property
    def extent(self) -> Extent | None:
        """Of the tables, if there are any."""
        if not self.tables:
            return None
        ends = np.array([0, self.temperature_count - 1])
        cold, hot = read_rows(self.first_table, ends, ["T_K"])["T_K"].to_pylist()
        return Extent((cold, hot), (self.isobars[0], self.isobars[-1]))

    @property
    def against_pressure(self) -> bool:
        """Whether the grid has too few temperatures to be drawn along its isobars."""
        few = min(len(self.isobars), _FEW_TEMPERATURES)
        return bool(self.tables) and self.temperature_count < few

    def rests_on_reference(self, model: str) -> bool:
        return model in REFERENCE_MODELS or self.is_fitted_to_reference(model)

    def set_names(self, drawn: Iterable[str]) -> list[str]:
        """In one order, so that a data set keeps its look from figure to figure."""
        return sorted(set(drawn), key=lambda name: (name == self.sampled_set, name))
