"""The line from which an integration starts, and the density and cp along it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import CP, RHO, Observations, isotherms
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.fit.errors import table_row
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import REFERENCE_U, Status
from isenthalp.sound.smoothed import DRAWS, Smoothed, coverage, generator
from isenthalp.state.properties import FluidModel

_NAMES = {RHO: "densities", CP: "heat capacities (cp)"}
_MIN_POINTS = 4  # of density, and of cp: one more than a curvature along the line needs
_MIN_REACH = 0.2  # share of the sound speeds that a starting line must lead to
_SLACK = 0.03  # of the pressure range: how far an isobar may lie from the lowest sound speeds
_SLACK_K = 0.2  # how far an isotherm may lie from the coldest sound speeds
_NEARLY_BEST = 0.98  # a lower line is preferred if it leads to this share of the best one's points
_BAND = 0.1  # the narrowest band of starting values: of the pressure range, or of the line's T
_BAND_OVERHANG = 0.25  # of the line's length: points beyond its ends steady the slope there


class MissingStart(InputError):
    """The data lack the densities or heat capacities to start from."""


class Line(NamedTuple):
    """Part of an isobar, or of an isotherm."""

    is_isobar: bool
    at: float  # p in Pa, or T in K
    low: float  # the ends, in the other variable
    high: float

    def states(self, shares: Floats) -> tuple[Floats, Floats]:
        """T and p at these fractions of the way along the line."""
        along, across = self.low + (self.high - self.low) * shares, np.full_like(shares, self.at)
        return (along, across) if self.is_isobar else (across, along)

    def __str__(self) -> str:
        if self.is_isobar:
            return f"at {self.at / 1e6:.4g} MPa, from {self.low:.5g} to {self.high:.5g} K"
        return f"at {self.at:.5g} K, from {self.low / 1e6:.4g} to {self.high / 1e6:.4g} MPa"


def pressure_slack(speeds: Observations) -> float:
    """How far in Pa the starting isobar may lie from the lowest sound speeds."""
    return _SLACK * float(np.ptp(speeds.p))


@dataclass(frozen=True, eq=False)
class Start:
    """The initial values of an integration."""

    fluid: Fluid
    line: Line
    measured: dict[int, Smoothed]  # by quantity; the reference equation gives the rest
    liquid: bool

    def draws(self, quantity: int, T: Floats, p: Floats) -> Floats:
        """As `Smoothed.draws`, for states along the line.

        The reference equation is taken as exact in a gas, where the ideal gas pins it. In a liquid
        it is no better than the data behind it, so it gets their usual offset and drift.
        """
        if quantity in self.measured:
            return self.measured[quantity].draws(T, p)
        states = FluidModel(self.fluid, MODELS["reference"]).evaluate(T, p)
        along = np.interp(T if self.line.is_isobar else p, self.line[2:], (-1, 1))
        offset, drift = generator(quantity).standard_normal((2, DRAWS, 1))
        u = REFERENCE_U if quantity == CP else table_row(RHO)["offset"]
        errors = self.liquid * u * np.vstack([0 * along, offset + drift * along])
        return np.asarray((states.rho if quantity == RHO else states.cp) * (1 + errors))


def _longest_run(usable: Mask) -> tuple[int, int]:
    """The first and last index of the longest run of True; equal if there is none."""
    edges = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2)
    first, end = edges[np.diff(edges).argmax()] if len(edges) else (0, 1)
    return int(first), int(end) - 1


def _candidates(is_isobar: bool, speeds: Observations, given: list[Observations]) -> Floats:
    """The lowest isobars or isotherms on which there are data of any kind."""
    found: list[float] = []
    for data in (speeds, *given):
        if is_isobar:
            low = data.p[data.p < speeds.p.min() + np.ptp(speeds.p) / 2]
            found += np.quantile(low, np.linspace(0, 1, 12) ** 2).tolist() if len(low) else []
        else:
            labels = isotherms(data.T)
            means = np.bincount(labels, data.T) / np.bincount(labels)
            found += means[:: len(means) // 20 + 1].tolist()
    return np.unique(found)


def _best_line(
    fluid: Fluid, speeds: Smoothed, liquid: bool, is_isobar: bool, given: list[Observations]
) -> Line | None:
    """The line that leads to the most sound speeds; the lowest among near equals."""
    data, regions = speeds.data, [coverage(points, liquid) for points in given]
    along, across = (data.T, data.p) if is_isobar else (data.p, data.T)
    slack = pressure_slack(data) if is_isobar else _SLACK_K
    shares, lines, counts = np.linspace(0, 1, 257), [], []
    for at in _candidates(is_isobar, data, given).tolist():
        T, p = Line(is_isobar, at, along.min(), along.max()).states(shares)
        real = fluid.real_phase(T, p)
        usable = speeds.covers(T, p)
        usable |= speeds.covers(T, p + slack) if is_isobar else speeds.covers(T + slack, p)
        usable &= (real.liquid == liquid) & ~real.two_phase & ~fluid.is_solid(T, p)
        for region in regions:
            usable &= region.contains(np.log(T), p)
        low, high = (T if is_isobar else p)[list(_longest_run(usable))].tolist()
        margin = 0.01 * np.ptp(along)
        reached = (along >= low - margin) & (along <= high + margin) & (across >= at - slack)
        lines.append(Line(is_isobar, at, low, high))
        counts.append(reached.sum() * (high - low > 10 * margin))
    if not counts or max(counts) < _MIN_REACH * len(data):
        return None
    return next(
        line for line, n in zip(lines, counts, strict=True) if n >= _NEARLY_BEST * max(counts)
    )


def _near(line: Line, points: Observations, speeds: Observations) -> Observations:
    """The points to smooth onto the line: a band around it, as narrow as the data allow."""
    along, across = (points.T, points.p) if line.is_isobar else (points.p, points.T)
    width = _BAND * (float(np.ptp(speeds.p)) if line.is_isobar else line.at)
    margin = _BAND_OVERHANG * (line.high - line.low)
    T, p = line.states(np.linspace(0.02, 0.98, 25))
    for factor in (1, 2, 4):
        on = abs(across - line.at) <= factor * width
        on &= (along >= line.low - margin) & (along <= line.high + margin)
        if on.sum() >= _MIN_POINTS and coverage(points[on], True).contains(np.log(T), p).all():
            return points[on]
    return points


def find_start(
    fluid: Fluid, speeds: Smoothed, liquid: bool, is_isobar: bool, given: dict[int, Observations]
) -> Start:
    """The best starting line with its values, or `MissingStart`, which says what is lacking.

    `given` has the points of each quantity that must be measured, in the sound speeds' phase.
    """

    def line_for(*points: Observations) -> Line | None:
        enough = all(len(some) >= _MIN_POINTS for some in points)
        return _best_line(fluid, speeds, liquid, is_isobar, list(points)) if enough else None

    wanted = line_for()
    if not wanted:
        kind = "isobar" if is_isobar else "isotherm"
        raise MissingStart(f"the sound speeds have no {kind} that is long enough to start from.")
    line = line_for(*given.values()) if given else wanted
    if not line:
        lacking = [q for q, points in given.items() if not line_for(points)] or list(given)
        remedy = "cp: reference (which all its tables then use), or " if lacking == [CP] else ""
        raise MissingStart(
            f"the sound speeds need {' and '.join(_NAMES[q] for q in lacking)} to start from: at "
            f"least {_MIN_POINTS} points, on or around the line {wanted}. Add them as a data file"
            + (f", or set {remedy}sound: {{start: reference}}." if fluid.has_reference else ".")
        )
    measured = {
        q: Smoothed(_near(line, points, speeds.data), liquid) for q, points in given.items()
    }
    if len(measured) < 2:
        states = FluidModel(fluid, MODELS["reference"]).evaluate(*line.states(np.array([0.0, 1.0])))
        if (states.status != Status.OK).any():
            raise MissingStart(f"the reference equation gives no starting values {line}.")
    return Start(fluid, line, measured, liquid)
