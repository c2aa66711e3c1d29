"""What `isenthalp.fit` returns."""

from __future__ import annotations

import json
from html import escape
from itertools import cycle
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.formats.files import replacing
from isenthalp.formats.fits import parse_fit
from isenthalp.state.properties import FluidModel
from isenthalp.units.arguments import check_type

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STATISTICS = {
    "dataset": "data set",
    "property": "property",
    "n": "points",
    "n_outliers": "outliers",
    "rms_pct": "RMS [%]",
    "bias_pct": "bias [%]",
    "max_pct": "largest [%]",
    "cross_validated_rms_pct": "held out [%]",
}
_AXES = {"T_K": ("T [K]", 1.0), "p_Pa": ("p [MPa]", 1e6)}
_MARKERS = "os^Dv<>"  # seven, so that they do not repeat with the ten colours
_MOST_NAMED = 20  # data sets in a legend


class Fit:
    """A fitted model, from `fit`. Printed, it gives its deviations from each data set.

    `eos` is the model's name, and `notes` lists what you should know of the data and the fit.
    `residuals` has a row for each fitted value: `deviation_pct` is the model less the data,
    `held_out_pct` the same without the point's isotherm, and `outlier` marks a point that was
    down-weighted. For a DataFrame, `row` is the point's label in its index.

    `save(path)` writes the JSON file that `--eos` and `eos` take. `plot()` draws the deviations
    against T and p, and returns the Matplotlib figure.
    """

    def __init__(self, record: str, residuals: pd.DataFrame, notes: list[str]) -> None:
        self._record, self._stored = record, parse_fit(record.encode(), "the fit")
        self.eos, self.residuals, self.notes = self._stored.fit.model, residuals, notes

    @property
    def _model(self) -> FluidModel:
        return FluidModel(self._stored.fluid, MODELS[self.eos], self._stored.fit)

    def save(self, path: str | PathLike[str]) -> None:
        check_type("path", path, (str, PathLike), "a path")
        file = Path(path).expanduser()
        if file.suffix.lower() != ".json":
            raise InputError(f"a fit is saved as JSON. Name the file {file.name or 'fit'}.json.")
        with replacing(file) as draft:
            draft.write_bytes(self._record.encode())

    def _title(self) -> str:
        points = self.residuals
        spans = [
            f"{values.min():.5g} to {values.max():.5g} {label[3:-1]}".replace(
                f" to {values.min():.5g} ", " "
            )
            for name, (label, factor) in _AXES.items()
            if len(values := points[name].dropna() / factor)
        ]
        fluid = self._stored.fluid
        name = fluid.compound.name if fluid.compound else fluid.substance.name
        return f"{name} by {self.eos}: {len(points)} values at {' and '.join(spans)}"

    def _statistics(self) -> pd.DataFrame:
        rows = pd.DataFrame(json.loads(self._record)["residuals"], columns=list(_STATISTICS))
        shares = [name for name in _STATISTICS if name.endswith("_pct")]
        rows[shares] = (
            rows[shares].astype(float).map(lambda x: "" if pd.isna(x) else f"{round(x, 4) + 0:.4f}")
        )
        return rows.rename(columns=_STATISTICS)

    def __repr__(self) -> str:
        table = self._statistics().to_string(index=False)
        return "\n".join([self._title(), table, *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        table = self._statistics().to_html(index=False, border=0)
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return f"<p><b>{escape(self._title())}</b></p>{table}<ul>{notes}</ul>"

    def plot(self) -> Figure:
        from matplotlib import pyplot

        points = self.residuals
        by_property = list(points.groupby("property", sort=False))
        names = points["dataset"].unique()
        styles = {
            name: {"marker": marker, "color": f"C{i % 10}", "linestyle": "", "markersize": 4}
            for i, (name, marker) in enumerate(zip(names, cycle(_MARKERS)))
        }
        figure, panels = pyplot.subplots(
            len(by_property),
            len(_AXES),
            sharex="col",
            sharey="row",
            squeeze=False,
            figsize=(9, 0.8 + 2.4 * len(by_property)),
            layout="constrained",
        )
        legend = {}
        for (quantity, rows), its_panels in zip(by_property, panels, strict=True):
            its_panels[0].set_ylabel(f"{quantity}: model − data [%]")
            for axes, (column, (_, factor)) in zip(its_panels, _AXES.items(), strict=True):
                axes.axhline(0, color="0.6", linewidth=0.8)
                for name, own in rows.groupby("dataset", sort=False):
                    x, y, off = own[column] / factor, own["deviation_pct"], own["outlier"]
                    (legend[name],) = axes.plot(x, y, **styles[name])
                    if off.any():
                        (legend["outlier"],) = axes.plot(x[off], y[off], "ko", mfc="none", ms=10)
        for axes, (label, _) in zip(panels[-1], _AXES.values(), strict=True):
            axes.set_xlabel(label)
        figure.suptitle(self._title(), parse_math=False)
        if len(legend) <= _MOST_NAMED:
            labels = [str(name).replace("$", r"\$") for name in legend]
            figure.legend(
                list(legend.values()), labels, loc="outside lower center", ncols=4, frameon=False
            )
        return figure
