"""Plots of the data's deviations from a model, against T and against p, as one SVG file."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import cycle
from math import ceil
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.export.tables import Choice, among
from isenthalp.export.units import from_si, unit_of
from isenthalp.formats.files import replacing
from isenthalp.publish.data_sets import data_sets
from isenthalp.publish.read import Results
from isenthalp.words import PROPERTY_NAMES, counted, listed

_POINTS = "scores/points.parquet"
_MARKERS = "os^Dv<>phPX"  # their number shares no factor with that of the colours
_WIDTH, _PANEL_HEIGHT, _LEGEND_ROW = 7.0, 2.3, 0.19  # inches: a journal's full page
_LEGEND_LETTERS = 110  # in a line
_LONGEST_NAME = 45
_FAR = 4.0  # times the deviation that nine points in ten stay within
# Text stays text, so that it can be edited. The salt makes equal plots equal files.
_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "isenthalp", "font.size": 8}


def paper_name(source: str, doi: str, fallback: str) -> str:
    """A first author and a year, if the citation shows them; else its DOI, or its start."""
    text = source.replace(f"doi:{doi}", "").replace(doi, "").strip(" ,;") if doi else source
    years = re.findall(r"\(((?:19|20)\d\d)\)", text)
    authors = re.match(r"([^\W\d][^,;\d]{1,30}), [^,;\d]+(;?)", text)  # as in "Smith, A. B.;"
    if authors and years:
        return f"{authors[1]}{' et al.' * bool(authors[2])} ({years[-1]})"
    short = re.search(r"([^\W\d][^;,\d(]+?),? \(?((?:19|20)\d\d)\)?$", text)
    if short and len(short[1]) < _LONGEST_NAME:
        return f"{short[1]} ({short[2]})"
    name = f"doi:{doi}" if doi else text or fallback
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _papers(results: Results, fluid: str) -> dict[str, str]:
    """By data set, the name of its paper. Two papers never share one."""
    names: dict[str, str] = {}
    by_set, counts = {}, Counter[str]()
    for data in data_sets(results, {fluid}):
        paper = data.doi or data.source or data.name
        if paper not in names:
            name = paper_name(data.source, data.doi, data.name)
            counts[name] += 1
            names[paper] = f"{name} [{counts[name]}]" if counts[name] > 1 else name
        by_set[data.name] = names[paper]
    return by_set


def _recommended_rows(results: Results, fluid: str) -> Counter[str]:
    """By model, how many rows of the fluid's recommended table it gave."""
    if not results.has(name := f"recommended/{fluid}.parquet"):
        return Counter()
    with results.parquet(name) as file:
        return Counter(file.read(["eos"])["eos"].to_pylist())


def _points(results: Results, fluids: Sequence[str], models: Sequence[str]) -> pd.DataFrame:
    """Those of one fluid and one model: by default, of the fit that has a value at most of them."""
    with results.parquet(_POINTS) as file:
        table = file.read()
    table = table.filter(table["line"].is_valid())  # without states of the reference equation
    chosen = among(fluids, pc.unique(table["fluid"]).to_pylist(), "fluid with data")
    if not chosen:
        raise InputError("no fluid here has data, so there are no deviations to plot.")
    if len(chosen) > 1 or len(models) > 1:
        raise InputError("deviations are plotted for one --fluid, and one --eos, at a time.")
    points: pd.DataFrame = table.filter(pc.equal(table["fluid"], chosen[0])).to_pandas()
    counts = points.groupby("eos")["model"].count()
    fitted = {PurePosixPath(name).stem for name in results.names("fits")}
    rows = _recommended_rows(results, chosen[0])
    eos = max(
        among(models, list(counts.index), "model"),
        key=lambda n: (n in fitted and n in MODELS and MODELS[n].follows_data, counts[n], rows[n]),
    )
    return points[points["eos"] == eos]


def _draw(axes: Axes, x: "pd.Series[float]", points: pd.DataFrame, looks: dict[str, Any]) -> int:
    """Returns how many points are so far off that they are drawn at the edge."""
    off = points["off"].abs()
    limit = min(off.max(), _FAR * off.quantile(0.9)) or 1.0
    axes.axhline(0, color="0.4", linewidth=0.6)
    for paper, own in points.groupby("paper", sort=False):
        y, is_far = own["off"].clip(-limit, limit), own["off"].abs() > limit
        axes.plot(x[own.index][~is_far], y[~is_far], **looks[str(paper)], markerfacecolor="none")
        axes.plot(x[own.index][is_far], y[is_far], **looks[str(paper)])
    axes.set_ylim(-1.08 * limit, 1.08 * limit)
    axes.locator_params(axis="x", nbins=6)
    axes.tick_params(direction="in", top=True, right=True)
    return int((off > limit).sum())


def _figure(points: pd.DataFrame, properties: list[str], units: dict[str, str]) -> Figure:
    styles = zip(cycle(_MARKERS), cycle(colormaps["tab10"](np.arange(10))))
    looks = {
        paper: {"marker": marker, "color": colour, "linestyle": "", "ms": 4, "mew": 0.8}
        for paper, (marker, colour) in zip(points["paper"].unique(), styles, strict=False)
    }
    columns = min(max(_LEGEND_LETTERS // (max(map(len, looks)) + 8), 1), len(looks))
    height = _PANEL_HEIGHT * len(properties) + _LEGEND_ROW * (ceil(len(looks) / columns) + 2)
    figure = Figure((_WIDTH, height), layout="constrained")
    panels = figure.subplots(len(properties), 2, sharey="row", squeeze=False)
    for name, row in zip(properties, panels, strict=True):
        own = points[points["property"] == name]
        for axes, column in zip(row, ("T_K", "p_Pa"), strict=True):
            unit = unit_of(column, units)
            far = _draw(axes, from_si(own[column], column, unit, None), own, looks)
            axes.set_xlabel(f"{column[0]} / {unit.replace('deg', '°')}")
        if own["p_Pa"].max() < 2 * own["p_Pa"].min():  # one isobar, which needs no fine scale
            row[1].update_datalim([(0, 0)])
        row[0].set_ylabel("100 (data − model) / |model|")
        row[0].set_title(PROPERTY_NAMES.get(name, name), loc="left", fontsize=8)
        if far:
            row[1].set_title(
                f"filled: {counted(far, 'point')} off the scale", loc="right", fontsize=8
            )
        row[1].set_visible(bool(own["p_Pa"].notna().any()))
    keys = [Line2D([], [], **look, markerfacecolor="none") for look in looks.values()]
    legend = figure.legend(keys, list(looks), loc="outside lower center", ncols=columns)
    title = figure.suptitle(f"{points['fluid'].iloc[0]}, {points['eos'].iloc[0]}")
    legend.set_frame_on(False)
    for text in (title, *legend.get_texts()):
        text.set_parse_math(False)
    return figure


def export_deviations(results: Results, choice: Choice, units: dict[str, str], to: Path) -> str:
    """Write a pair of plots for each property, and return a line that says so."""
    points = _points(results, choice.fluids, choice.models)
    measured = [name for name in PROPERTY_NAMES if name in set(points["property"])]
    properties = among(choice.columns, measured, "measured property")
    points = points[points["property"].isin(properties)]
    off = 100 * (points["data"] - points["model"]) / points["model"].abs()
    papers = _papers(results, points["fluid"].iloc[0])
    shown = points.assign(off=off, paper=[papers.get(name, name) for name in points["dataset"]])
    shown = shown[np.isfinite(off)]
    if shown.empty:
        raise InputError(f"{points['eos'].iloc[0]} has no value at any of these points.")
    properties = [name for name in properties if name in set(shown["property"])]
    with rc_context(_STYLE):
        figure = _figure(shown, properties, {"K": "K", "Pa": "MPa"} | units)
        figure.savefig(content := io.BytesIO(), format="svg", metadata={"Date": None})
    with replacing(to) as draft:
        draft.write_bytes(content.getvalue())
    names = listed([PROPERTY_NAMES.get(name, name) for name in properties])
    missing = len(points) - len(shown)
    return (
        f"Plotted {counted(len(shown), 'point')} of {names} against {shown['eos'].iloc[0]} in {to}."
        + f" The model has no value at {missing:,} more." * bool(missing)
    )
