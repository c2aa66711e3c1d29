"""How models, measurements and flagged rows look, in every figure alike.

Colour never stands alone: each has a marker of its own. Filled points are measured and hollow
ones computed. A flagged stretch of a curve is dotted, and a flagged point is a cross.
"""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple, TypeVar

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.report.drawing.layout import GREY
from isenthalp.report.drawing.panel import Panel, Style
from isenthalp.report.sampling import Curve, spread

_Item = TypeVar("_Item")
_MOST_POINTS = 1500  # of one series in one panel; more would only cover each other
_EXTREMES = 20  # of the highest and of the lowest points, which thinning keeps
_MARKERS_PER_CURVE = 6
_CROWDED = 60  # points, from which on they are drawn smaller
_DOTS = (2, 3)
_BAND_ALPHA = 0.2


class Look(NamedTuple):
    colour: str
    marker: str
    width: float = 1.9


# Colours of Okabe and Ito, less their yellow, which is too pale for a line.
LOOKS = [
    Look("#0072b2", "up"),
    Look("#d55e00", "diamond"),
    Look("#009e73", "down"),
    Look("#cc79a7", "pentagon"),
    Look("#e69f00", "left"),
    Look("#56b4e9", "right"),
]
REFERENCE = Look("#b4b4b4", "", 6.0)
MEASURED, COMPUTED = Look("black", "circle"), Look("black", "square")


def in_groups(items: Sequence[_Item]) -> list[list[_Item]]:
    """Even groups, in order, each small enough for every item to have its own look."""
    size = ceil(len(items) / ceil(len(items) / len(LOOKS))) if items else 1
    return [list(items[i : i + size]) for i in range(0, len(items), size)]


def _segments(curve: Curve, drawn: Mask) -> tuple[Floats, Floats]:
    """The points of the segments that are `drawn`, with NaN at each gap."""
    used = np.flatnonzero(~_is_alone(drawn))
    gaps = np.flatnonzero(~drawn[used[:-1]]) + 1
    return np.insert(curve.x[used], gaps, np.nan), np.insert(curve.y[used], gaps, np.nan)


def _is_alone(segments: Mask) -> Mask:
    """Whether each point is an end of none of the segments."""
    return np.asarray(~np.append(segments, False) & ~np.append(False, segments))


def _band(panel: Panel, curve: Curve, colour: str, solid: Mask) -> None:
    stated = curve.ok & np.isfinite(curve.u) & np.isfinite(curve.y)
    if not stated.any():
        return
    low, high = curve.y - 2 * curve.u, curve.y + 2 * curve.u
    banded = solid & stated[1:] & stated[:-1]
    for run in np.split(np.arange(len(low)), np.flatnonzero(~banded) + 1):
        if len(run) > 1:
            x, y = np.r_[curve.x[run], curve.x[run[::-1]]], np.r_[low[run], high[run[::-1]]]
            panel.draw(x, y, Style(colour, fill=colour, alpha=_BAND_ALPHA), layer=1)
    alone = stated & _is_alone(banded)
    if alone.any():
        panel.bars(curve.x[alone], low[alone], high[alone], Style(colour, 7, alpha=0.25), layer=1)
    panel.key("±2u", Style(GREY, fill=GREY, alpha=0.25), last=True)


def draw_curve(panel: Panel, curve: Curve, look: Look, label: str) -> None:
    """A segment is solid only if both of its ends are ok."""
    known = np.isfinite(curve.y)
    if not known.any():
        return
    joined = curve.joined & known[1:] & known[:-1]
    solid = joined & curve.ok[1:] & curve.ok[:-1]
    place = LOOKS.index(look) if look in LOOKS else len(LOOKS)
    layer = 1.5 if look == REFERENCE else 2.5 - place / 10  # the first model lies on top
    line = Style(look.colour, look.width)
    sign = Style(look.colour, marker=look.marker, fill="white")
    key = sign._replace(width=look.width) if look.marker else line
    panel.key(label, key, last=look == REFERENCE)
    if solid.any():
        panel.draw(*_segments(curve, solid), line, layer)
    if (joined & ~solid).any():
        panel.draw(*_segments(curve, joined & ~solid), line._replace(dash=_DOTS), layer)
        panel.key("flagged: do not use", Style(GREY, 2, _DOTS), last=True)
    _band(panel, curve, look.colour, solid)

    # Markers are staggered, so that curves which coincide can still be told apart.
    step = ceil(len(known) / _MARKERS_PER_CURVE) if len(known) > 2 * _MARKERS_PER_CURVE else 1
    marked = (np.arange(len(known)) - place * step // len(LOOKS)) % step == 0
    good = known & curve.ok & (marked & bool(look.marker) | _is_alone(solid))
    if good.any():
        dot = Style(look.colour, marker="circle", size=2 * look.width + 2, fill=look.colour)
        panel.draw(curve.x[good], curve.y[good], sign if look.marker else dot, layer)
    bad = known & ~curve.ok & _is_alone(joined)
    draw_crosses(panel, curve.x[bad], curve.y[bad], look.colour)
    pale = known & ~curve.ok & (marked | bad)
    if look.marker and pale.any():
        panel.draw(curve.x[pale], curve.y[pale], sign._replace(alpha=0.5), layer)


def _thinned(y: Floats) -> Mask:
    """Which points to draw: an even sample, and the extremes."""
    keep = np.zeros(len(y), dtype=bool)
    keep[spread(len(y), _MOST_POINTS)] = True
    order = np.argsort(y, kind="stable")
    keep[order[:_EXTREMES]] = keep[order[-_EXTREMES:]] = True
    return keep


def draw_crosses(panel: Panel, x: Floats, y: Floats, colour: str) -> None:
    if len(x):
        keep, cross = _thinned(y), Style(colour, marker="cross", size=5, alpha=0.7)
        panel.draw(x[keep], y[keep], cross)
        panel.key("flagged point", cross._replace(colour=GREY), last=True)


def draw_points(panel: Panel, x: Floats, y: Floats, look: Look, label: str, measured: bool) -> None:
    style = Style(look.colour, marker=look.marker, size=6, fill=look.colour if measured else "")
    panel.key(label, style, last=look not in LOOKS)
    if len(x):
        keep = _thinned(y)
        panel.draw(x[keep], y[keep], style._replace(size=6 if len(x) < _CROWDED else 3.6), layer=3)


def draw_data(panel: Panel, x: Floats, y: Floats, u: Floats, measured: bool) -> None:
    """Values from a data file, with bars of twice their stated uncertainty."""
    if not len(x):
        return
    look, label = (MEASURED, "measured") if measured else (COMPUTED, "computed, not measured")
    draw_points(panel, x, y, look, label, measured)
    on = np.isfinite(u) & _thinned(y)
    if on.any():
        panel.bars(x[on], (y - 2 * u)[on], (y + 2 * u)[on], Style("black", 1.1))


def draw_rows(panel: Panel, names: list[str], series: dict[str, Floats]) -> None:
    """A row for each name, with a point for each of two series: the other party's, then ours."""
    for (label, values), look in zip(series.items(), LOOKS[1::-1], strict=True):
        draw_points(panel, values, np.arange(float(len(names))), look, label, measured=False)
    panel.y.names, panel.y.limits = names, (len(names) - 0.4, -0.6)
    panel.x.limits = 0, 1.05 * (float(np.nanmax(list(series.values()))) or 1)


def fit_view(panel: Panel, curves: Sequence[Curve], data: Sequence[Floats] = ()) -> None:
    """Fit the y axis to what is ok and its bands: a flagged curve may run off to any value."""
    bands = [(curve.y + side * curve.u)[curve.ok] for curve in curves for side in (-2, 2)]
    trusted = np.concatenate([[], *(curve.y[curve.ok] for curve in curves), *bands, *data])
    rest = np.concatenate([[], *(curve.y for curve in curves)])
    trusted, rest = trusted[np.isfinite(trusted)], rest[np.isfinite(rest)]
    if not len(trusted) and not len(rest):
        panel.message = "no model has a value here"
        return
    low, high = (trusted.min(), trusted.max()) if len(trusted) else np.quantile(rest, [0.05, 0.95])
    reach = (high - low) or abs(high) or 1.0
    near = rest[(rest > low - reach / 4) & (rest < high + reach / 4)]
    low, high = near.min(initial=low), near.max(initial=high)
    margin = 0.06 * ((high - low) or reach)
    panel.y.limits, panel.y.zero_line = (low - margin, high + margin), bool(low < 0 < high)
