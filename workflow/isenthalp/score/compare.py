"""Put each model's value beside each value of a data set, at the data's own states."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.data.phase import phase_codes, pressure_in_phase
from isenthalp.eos.registry import MODELS
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import STATUSES, Status
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.state.properties import FluidModel
from isenthalp.state.saturation import predict
from isenthalp.state.states import States

AT_T_AND_P = ("mu_JT", "rho", "w", "cp", "cv", "alpha_p")
AT_T_ALONE = ("p_sat", "rho_sat_liquid", "rho_sat_vapour", "B")
MOST_REFERENCE_STATES = 2000  # more would not change a score
_LEAST_ISOBARS = 40  # of a grid that has so many, however long they are
_NEAR_VACUUM_PA = 1.0  # where a value that is stated for p = 0 is compared
_LEAST_MOVED = 0.9  # of its pressure: a gas that is further from its phase has a wrong label
_POINT_KEY = ["eos", "dataset", "property", "point"]


@dataclass(frozen=True, eq=False)
class DataSet:
    """`rows` has `line`, `T_K`, `p_Pa`, and SI columns named as the properties, or `u_` and so."""

    name: str
    kind: str  # measured or reference
    fluid: Fluid
    rows: pd.DataFrame

    @cached_property
    def has_pressure(self) -> Mask:
        return self.rows["p_Pa"].notna().to_numpy()

    @cached_property
    def states(self) -> tuple[Floats, Floats]:
        """T and p of the rows that have a pressure.

        A point that is listed just across the vapour pressure is moved into its own phase.
        """
        T, p = (self.rows[name].to_numpy(float)[self.has_pressure] for name in ("T_K", "p_Pa"))
        p = np.where(p == 0, _NEAR_VACUUM_PA, p)
        moved = pressure_in_phase(self.fluid, T, p, phase_codes(self.rows)[self.has_pressure])
        return T, np.where(moved > _LEAST_MOVED * p, moved, p)

    @cached_property
    def regions(self) -> Any:
        """For those rows, the real fluid's side of the Boyle density."""
        dense = self.fluid.is_dense(*self.states, self.fluid.real_phase(*self.states).liquid)
        return np.where(dense, "above_boyle", "below_boyle")


def joined(sets: list[DataSet]) -> DataSet:
    """Sets of one fluid as one, so that a model solves all their states at once.

    The columns `dataset`, `kind` and `point` say where each row came from.
    """
    rows = pd.concat([data.rows for data in sets])
    counts = [len(data.rows) for data in sets]
    rows = rows.assign(
        dataset=np.repeat([data.name for data in sets], counts),
        kind=np.repeat([data.kind for data in sets], counts),
        point=rows.index,
    )
    return DataSet("", "", sets[0].fluid, rows.reset_index(drop=True))


class Prediction(NamedTuple):
    """One model's values, with their uncertainties under `u_<property>`."""

    eos: str
    basis: str
    values: Mapping[str, Floats]
    status: Any  # names


def _values(states: States) -> dict[str, Floats]:
    return {
        "mu_JT": states.mu,
        "u_mu_JT": states.u_mu,
        "rho": states.rho,
        "w": states.w,
        "cp": states.cp,
        "cv": states.cv,
        "alpha_p": states.alpha,
    }


def grid_sample(T: Floats, p: Floats) -> list[Floats]:
    """T and p of an even sample of a grid's states."""
    p = p[:: (len(p) - 1) // max(_LEAST_ISOBARS, MOST_REFERENCE_STATES // len(T)) + 1]
    T = T[:: (len(T) * len(p) - 1) // MOST_REFERENCE_STATES + 1]
    return [axis.ravel() for axis in np.meshgrid(T, p)]


def reference_set(
    name: str, fluid: Fluid, T: Floats, p: Floats, properties: Iterable[str]
) -> DataSet:
    """The reference equation's values, where it holds."""
    states = FluidModel(fluid, MODELS[REFERENCE_MODEL]).evaluate(T, p)
    values, ok = _values(states), states.status == Status.OK
    columns = {name: np.where(ok, values[name], np.nan) for name in properties}
    rows = pd.DataFrame(columns).assign(T_K=T, p_Pa=p, line=np.nan)
    return DataSet(name, "reference", fluid, rows)


def _points(data: DataSet, on: Mask, name: str, found: Prediction, region: Any) -> pd.DataFrame:
    """One property's points. `found` has an entry for each row of the data that is `on`."""
    rows = data.rows[on]
    given, model = rows[name].to_numpy(), found.values[name]
    columns = {
        **{column: rows[column].array for column in ("line", "T_K", "p_Pa")},
        "eos": found.eos,
        "basis": found.basis,
        "status": found.status,
        "dataset": np.asarray(rows.get("dataset", data.name)),
        "kind": np.asarray(rows.get("kind", data.kind)),
        "point": np.asarray(rows.get("point", rows.index)),
        "region": region,
        "property": name,
        "data": given,
        "u_data": np.asarray(rows.get(f"u_{name}", np.nan)),
        "model": model,
        "u_model": found.values.get(f"u_{name}", np.nan),
        "deviation_pct": 100 * (model - given) / np.where(given == 0, np.nan, abs(given)),
    }
    return pd.DataFrame(columns)[~np.isnan(given)]


def compare(data: DataSet, found: Prediction) -> Iterator[pd.DataFrame]:
    """The points of each property. `found` has an entry for each of `data.states`."""
    for name in AT_T_AND_P:
        if name in data.rows and name in found.values and data.has_pressure.any():
            yield _points(data, data.has_pressure, name, found, data.regions)


def compare_model(data: DataSet, model: FluidModel) -> Iterator[pd.DataFrame]:
    """The points of each property that the data set holds."""
    eos, basis = model.model.name, model.basis
    if data.has_pressure.any():
        states = model.evaluate(*data.states)
        status = np.take(STATUSES, states.status)
        yield from compare(data, Prediction(eos, basis, _values(states), status))
    for name in filter(data.rows.__contains__, AT_T_ALONE):
        if (given := data.rows[name].notna().to_numpy()).any():
            values, codes = predict(model, name, data.rows["T_K"].to_numpy(float)[given])
            found = Prediction(eos, basis, {name: values}, np.take(STATUSES, codes))
            yield _points(data, given, name, found, region=None)


def is_fitted(points: pd.DataFrame, residuals: Iterable[pd.DataFrame]) -> Mask:
    """Whether each point is among those that its model was fitted to."""
    index, fitted = pd.MultiIndex.from_frame(points[_POINT_KEY]), np.zeros(len(points), dtype=bool)
    for used in residuals:
        fitted |= index.isin(pd.MultiIndex.from_frame(used[_POINT_KEY]))
    return fitted
