"""The errors that the points of one series share: an offset, and errors that vary with T and p.

A series is one quantity of one data set. All errors are relative. A stated uncertainty is taken to
be mostly an offset, so that a set of small scatter still shows a slope.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.data.observations import CP, RHO, Observations, W, isotherms
from isenthalp.fluids.liquid_cp import LiquidCp


class Usual(NamedTuple):
    """The errors of a laboratory that works well."""

    unstated: float  # the offset of a series that states no uncertainty
    least_offset: float  # whatever it states: many state only their repeatability
    smooth: float  # at one pressure
    smooth_compressed: float  # an instrument for high pressures is harder to calibrate
    scatter: float
    least_scatter: float  # some tables are smoothed, and show none


USUAL = {
    RHO: Usual(3e-4, 2e-4, 1.5e-4, 5e-4, 3e-5, 3e-6),
    W: Usual(1e-3, 5e-4, 4e-4, 1e-3, 2e-4, 2e-5),
    CP: Usual(1e-2, 7e-3, 3e-3, 5e-3, 2e-3, 3e-4),
}
# A smooth error cannot be told from the liquid's own behaviour. It is expected to be larger in a
# series whose visible errors are large: by these multiples of its offset and of the others.
SMOOTH_PER_OFFSET = 0.3
SMOOTH_PER_VISIBLE = 1.0
# Under pressure the surface's form is no better than this share of the smooth error. A fit that
# followed a smoothed table more closely would pay for its last digits with the compressibility.
_FORM_PER_SMOOTH = 0.2
ROUGH_PER_SMOOTH = 0.15  # in a laboratory that works well

# Smooth and rough errors are sums of waves, in ln T and in p: wavenumbers and relative amplitudes.
Waves = tuple[tuple[float, float], ...]
_SMOOTH_WAVES = ((3.0, 1.0), (9.0, 0.3)), ((0.0, 1.0), (1 / 70e6, 0.8))
_ROUGH_WAVES = (
    ((4.0, 1.0), (15.0, 1.0), (40.0, 0.5)),
    ((0.0, 1.0), (1 / 25e6, 1.0), (1 / 10e6, 0.5)),
)
# The densimeters of different laboratories differ by about this share of the compression, whatever
# they state. That decides how well densities and sound speeds together fix cp.
_COMPRESSION_ERROR = 0.02
# Without sound speeds only the prior could correct it, and that knows less than most densimeters.
_UNCHECKED_COMPRESSION_ERROR = 0.004
_TAIT_C = 0.09  # a liquid's compression is about C·ln(1 + p/B)
_TAIT_B = np.array([30e6, 150e6])  # Pa: of a soft liquid and a stiff one
_AMBIENT_PA = 0.2e6  # below it, a series under pressure is often measured with another instrument
_AMBIENT_DRIFT = 3.0  # of that instrument's error in ln T, for a unit of its offset
_NEGLIGIBLE = 0.02  # the amplitude below which a pattern of error is left out
ONE_ISOBAR_PA = 1e6  # the spread of pressure that still counts as one isobar
_MOST_ISOTHERMS = 30  # of a series, with an offset of their own

_CURVE_SCATTER = 2e-3  # of the points that stand for a tabulated or estimated cp
_CURVE_SLOPE_PER_U = 4.0  # the error of its d ln cp/d ln T, in units of its relative uncertainty


class Kind(Enum):
    OFFSET = auto()
    SMOOTH = auto()
    ROUGH = auto()
    AMBIENT = auto()
    ISOTHERM = auto()
    FIXED = auto()  # of a size that the data do not change


@dataclass(frozen=True, eq=False)
class SharedError:
    """The error of a series' points is patterns·z, where each z has the same normal spread."""

    kind: Kind
    series: int
    patterns: Floats  # one row for each point of the series


@dataclass(frozen=True, eq=False)
class Series:
    rows: Ints
    offset: float
    smooth: float
    scatter: float
    least_scatter: float
    is_curve: bool = False  # its points stand for a table or an estimate


def _waves(x: Floats, waves: Waves) -> Floats:
    """Cosines and sines, whose sum with standard normal factors has unit variance."""
    numbers, amplitudes = np.array(waves).T
    amplitudes = amplitudes / np.linalg.norm(amplitudes)
    angles = x[:, None] * numbers
    return np.hstack([amplitudes * np.cos(angles), amplitudes * np.sin(angles)])


def _wave_patterns(points: Observations, of_T: Waves, of_p: Waves) -> Floats:
    """The fewest patterns that make up the waves at these states, less their mean."""
    T = points.T
    in_T, in_p = _waves(np.log(T), of_T), _waves(points.p, of_p)
    waves = (in_T[:, :, None] * in_p[:, None, :]).reshape(len(T), -1)
    patterns, sizes, _ = np.linalg.svd(waves - waves.mean(axis=0), full_matrices=False)
    return np.asarray((patterns * sizes)[:, sizes > _NEGLIGIBLE * np.sqrt(len(T))])


def _measured(
    number: int, rows: Ints, points: Observations, has_sound_speeds: bool
) -> tuple[Series, list[SharedError]]:
    usual, stated = USUAL[int(points.quantity[0])], points.relative_u
    offset = float(np.median(stated[stated > 0])) if stated.any() else usual.unstated
    is_compressed = np.ptp(points.p) > ONE_ISOBAR_PA
    smooth = usual.smooth_compressed if is_compressed else usual.smooth
    least_scatter = _FORM_PER_SMOOTH * smooth if is_compressed else usual.least_scatter
    scatter = max(usual.scatter, least_scatter)
    series = Series(rows, max(offset, usual.least_offset), smooth, scatter, least_scatter)
    errors = [
        SharedError(Kind.OFFSET, number, np.ones((len(rows), 1))),
        SharedError(Kind.SMOOTH, number, _wave_patterns(points, *_SMOOTH_WAVES)),
        SharedError(Kind.ROUGH, number, _wave_patterns(points, *_ROUGH_WAVES)),
    ]
    if is_compressed and points.quantity[0] == RHO:
        compression = _TAIT_C * np.log((_TAIT_B + points.p[:, None]) / (_TAIT_B + points.p.min()))
        share = _COMPRESSION_ERROR if has_sound_speeds else _UNCHECKED_COMPRESSION_ERROR
        errors.append(SharedError(Kind.FIXED, number, share * compression))
    if is_compressed and (ambient := points.p < _AMBIENT_PA).any():
        drift = _AMBIENT_DRIFT * np.log(points.T / points.T[ambient].mean())
        errors.append(
            SharedError(Kind.AMBIENT, number, np.column_stack([ambient, ambient * drift]))
        )
    isotherm = isotherms(points.T, _MOST_ISOTHERMS)
    count = isotherm.max() + 1
    if 1 < count <= len(rows) / 2:
        errors.append(SharedError(Kind.ISOTHERM, number, np.eye(count)[isotherm]))
    return series, errors


def _of_curve(number: int, rows: Ints, T: Floats, curve: LiquidCp) -> tuple[Series, SharedError]:
    beyond = curve.beyond(T)
    inside = np.log(T) - beyond
    patterns = [
        np.full(len(T), curve.u),
        min(_CURVE_SLOPE_PER_U * curve.u, curve.u_exponent) * (inside - inside.mean()),
        curve.u_slope * curve.from_room_temperature(T),
        curve.u_exponent * np.minimum(beyond, 0),
        curve.u_exponent * np.maximum(beyond, 0),
    ]
    series = Series(rows, curve.u, 0.0, _CURVE_SCATTER, _CURVE_SCATTER, is_curve=True)
    return series, SharedError(Kind.FIXED, number, np.column_stack(patterns))


def error_model(
    data: Observations, curve: LiquidCp | None, curve_dataset: int
) -> tuple[list[Series], list[SharedError]]:
    """The series, in the order of `data.series`, and the errors that their points share."""
    labels, every_series, errors = data.series, [], []
    for number in range(labels.max() + 1):
        rows = np.flatnonzero(labels == number)
        if curve and data.dataset[rows[0]] == curve_dataset:
            series, error = _of_curve(number, rows, data.T[rows], curve)
            errors.append(error)
        else:
            series, own = _measured(number, rows, data[rows], W in data.quantity)
            errors += own
        every_series.append(series)
    return every_series, errors
