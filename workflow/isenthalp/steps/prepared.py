"""What `prepare` leaves for a fluid's later stages."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.config import grids
from isenthalp.config.default_grid import covering_isobars, covering_temperatures
from isenthalp.data.observations import QUANTITIES, Observations, members
from isenthalp.data.phase import PHASE_LABELS, phase_codes, with_phases
from isenthalp.eos.registry import MODELS
from isenthalp.fluids.fluid import Fluid
from isenthalp.formats.files import read_json, replacing, write_json
from isenthalp.formats.fits import read_fit
from isenthalp.readers.dataset import PROPERTY_COLUMNS, Dataset
from isenthalp.state.properties import FluidModel
from isenthalp.steps.inputs import Source
from isenthalp.steps.settings import Settings

_ROWS = "rows.parquet"


def gather(sources: list[Source], *names: str, use: str | None = "fit") -> Observations:
    """The values of these properties, from every data set of that `use`, or else from all.

    A property that is never fitted, such as cp0, has the quantity −1.
    """
    none = np.empty(0)
    parts = [Observations.of(0, none, none, none, none)]
    for name in names:
        column, quantity = (
            PROPERTY_COLUMNS[name],
            QUANTITIES.index(name) if name in QUANTITIES else -1,
        )
        for i, source in enumerate(sources):
            rows = source.data.rows
            if column in rows and use in (source.use, None):
                T, p, value = (rows[key].to_numpy(float) for key in ("T_K", "p_Pa", column))
                u = rows[f"u_{column}"].to_numpy(float) if f"u_{column}" in rows else T * np.nan
                points = replace(
                    Observations.of(quantity, T, p, value, u, i),
                    phase=phase_codes(rows),
                    computed=np.full(len(T), source.data.kind == "reference"),
                )
                parts.append(points[~np.isnan(value)])
    return Observations.join(*parts)


def with_phase_labels(fluid: Fluid, sources: list[Source]) -> list[Source]:
    """The sources, with the `phase` of each row that has a density, a sound speed, cp or cv.

    It is decided here once, and the fits, the sound methods and the scores all follow it.
    """
    # A density comes last, so that it decides the phase of a row that has several values.
    points = with_phases(fluid, gather(sources, "cv", "cp", "w", "rho", use=None))
    labelled = list(sources)
    for on in members(points.dataset) if len(points) else ():
        number = points.dataset[on[0]]
        source, codes = sources[number], phase_codes(sources[number].all_rows)
        codes[points.row[on]] = points.phase[on]
        rows = source.all_rows.assign(phase=pd.Series(codes).map(PHASE_LABELS).to_numpy())
        own = source.data.rows.assign(phase=rows["phase"].to_numpy()[: len(source.data.rows)])
        every = None if source.mixture_rows is None else rows
        labelled[number] = replace(source, data=replace(source.data, rows=own), mixture_rows=every)
    return labelled


@dataclass(frozen=True, eq=False)
class Prepared:
    fluid: Fluid
    sources: list[Source]

    def write(self, path: Path, sets: Path) -> None:
        """The fluid goes to the JSON file `path`, and its data sets to a folder beside that."""
        sets.mkdir(parents=True, exist_ok=True)
        tables = [source.all_rows for source in self.sources]
        if tables:  # in one file, since a solvent has hundreds and each job reads them all
            with replacing(sets / _ROWS) as draft:
                pd.concat(tables, ignore_index=True).to_parquet(draft, index=False)
        record = {"data": [s.describe() for s in self.sources], "fluid": self.fluid.to_record()}
        write_json(path, record | {"sets": sets.name, "columns": [list(rows) for rows in tables]})

    @classmethod
    def read(cls, path: Path) -> Self:
        record, sources, start = read_json(path), [], 0
        fluid, extras = Fluid.from_record(record["fluid"]), pd.DataFrame()
        every = pd.read_parquet(path.parent / record["sets"] / _ROWS) if record["data"] else extras
        columns = {name: values.array for name, values in every.items()}
        for about, names in zip(record["data"], record["columns"], strict=True):
            own = slice(start, start := start + about["rows"])
            rows = pd.DataFrame({name: columns[name][own] for name in names}, copy=False)
            credit = (about[key] for key in ("kind", "source", "licence"))
            data = Dataset(about["name"], about["file"], rows, extras, *credit)
            sources.append(Source.of(data, about["sha256"], about["use"], fluid.substance))
        return cls(fluid, sources)

    def observations(self) -> Observations:
        """The measurements that may be fitted. μJT is never among them."""
        return gather(self.sources, *QUANTITIES)

    def grid(self, settings: Settings) -> tuple[Floats, Floats]:
        """The temperatures and the isobars: the config's, or else round ones that cover the data.

        Both are empty for a fluid that has neither.
        """
        T, isobars = settings["temperatures"], settings["isobars"]
        if T and isobars:
            return grids.temperatures(T), grids.isobars(isobars)
        if not self.sources:
            return np.empty(0), np.empty(0)
        rows = pd.concat(source.data.rows for source in self.sources)
        if rows.empty:  # a mixture that was measured only at other compositions
            rows = pd.concat(source.all_rows for source in self.sources)
        # Heat capacities and vapour pressures often reach far beyond the densities.
        volumetric = rows.filter(items=[PROPERTY_COLUMNS[n] for n in ("rho", "w", "mu_JT")])
        if (covered := volumetric.notna().any(axis=1).to_numpy()).any():
            rows = rows[covered]
        return (
            grids.temperatures(T) if T else covering_temperatures(rows["T_K"].to_numpy(float)),
            grids.isobars(isobars) if isobars else covering_isobars(rows["p_Pa"].to_numpy(float)),
        )

    def used(self, data: Observations) -> list[Source]:
        return [self.sources[i] for i in np.unique(data.dataset) if i >= 0]

    def model(
        self, settings: Settings, name: str, fits: list[Path], cp: str | None = None
    ) -> tuple[FluidModel, dict[str, Any]]:
        """A model, with its fit if that is among `fits`, and the provenance of its numbers."""
        model, cp = MODELS[name], cp or settings["cp"]
        file = next((path for path in fits if path.stem == name), None)
        provenance = {
            "substance": self.fluid.substance.name,
            "molar_mass_kg_per_mol": self.fluid.substance.molar_mass,
            "model": model.source,
            "cp": cp,
            "data": read_json(file)["data"] if file else [],
            "software": settings["software"],
        }
        return FluidModel(self.fluid, model, read_fit(file).fit if file else None, cp), provenance


def usable_models(settings: Settings, fits: list[Path]) -> list[str]:
    """The fluid's models, without the optional ones that its data could not carry."""
    fitted = {path.stem for path in fits}
    return [name for name in settings["eos"] if name in fitted or not MODELS[name].needs_fit]
