"""What `prepare` leaves for a fluid's later stages."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.config import grids
from isenthalp.config.default_grid import covering_isobars, covering_temperatures
from isenthalp.data.observations import QUANTITIES, UNLABELLED, Observations
from isenthalp.eos.registry import MODELS
from isenthalp.fluids.fluid import Fluid
from isenthalp.formats.files import read_json, replacing, write_json
from isenthalp.formats.fits import read_fit
from isenthalp.labels import Phase
from isenthalp.readers.dataset import PROPERTY_COLUMNS, Dataset
from isenthalp.state.properties import FluidModel
from isenthalp.steps.inputs import Source
from isenthalp.steps.settings import Settings

_POINT = {
    "dataset": int,
    "row": int,
    "T_K": float,
    "p_Pa": float,
    "value": float,
    "u": float,
    "phase": int,
}
_PHASES = {"gas": Phase.GAS.value, "liquid": Phase.LIQUID.value}


def gather(sources: list[Source], name: str) -> pd.DataFrame:
    """One property's values, from every data set that is not for scoring only."""
    column, parts = PROPERTY_COLUMNS[name], []
    for i, source in enumerate(sources):
        rows = source.data.rows
        if source.use == "fit" and column in rows:
            part = rows[["T_K", "p_Pa"]].assign(
                dataset=i,
                row=range(len(rows)),
                value=rows[column],
                u=rows.get(f"u_{column}", np.nan),
                phase=[
                    _PHASES.get(str(label), UNLABELLED)
                    for label in rows.get("phase", [None] * len(rows))
                ],
            )
            parts.append(part[part["value"].notna()])
    return (pd.concat(parts) if parts else pd.DataFrame(columns=list(_POINT))).astype(_POINT)


@dataclass(frozen=True, eq=False)
class Prepared:
    fluid: Fluid
    sources: list[Source]

    def write(self, path: Path, sets: Path) -> None:
        """The fluid goes to the JSON file `path`, and its data sets to a folder beside that."""
        sets.mkdir(parents=True, exist_ok=True)
        for i, source in enumerate(self.sources):
            with replacing(sets / f"{i}.parquet") as draft:
                source.all_rows.to_parquet(draft, index=False)
        record = {"data": [s.describe() for s in self.sources], "fluid": self.fluid.to_record()}
        write_json(path, record | {"sets": sets.name})

    @classmethod
    def read(cls, path: Path) -> Self:
        record, sources = read_json(path), []
        fluid = Fluid.from_record(record["fluid"])
        for i, about in enumerate(record["data"]):
            rows = pd.read_parquet(path.parent / record["sets"] / f"{i}.parquet")
            credit = (about[key] for key in ("kind", "source", "licence"))
            data = Dataset(about["name"], about["file"], rows, pd.DataFrame(), *credit)
            sources.append(Source.of(data, about["sha256"], about["use"], fluid.substance))
        return cls(fluid, sources)

    def observations(self) -> Observations:
        """The measurements that may be fitted. μJT is never among them."""
        parts = []
        for quantity, name in enumerate(QUANTITIES):
            points = gather(self.sources, name)
            names = ("T_K", "p_Pa", "value", "u", "dataset", "row", "phase")
            columns = (points[column].to_numpy() for column in names)
            parts.append(Observations(np.full(len(points), quantity), *columns))
        return Observations.join(*parts)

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
