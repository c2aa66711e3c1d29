"""A round grid that covers a fluid's data, for a config that gives none."""

from math import ceil, floor, log10

import numpy as np

from isenthalp.arrays import Floats

_MOST_TEMPERATURE_STEPS = 40  # enough to interpolate in, few enough to read
_MOST_PRESSURE_STEPS = 12  # each isobar is a file and a curve
_SMALLEST_TEMPERATURE_STEP = 1.0  # K
_CELSIUS_ZERO = 273.15
_ATMOSPHERE = 101325.0
_AMBIENT = (80e3, 105e3)  # Pa: an open instrument, up to some 2 km above the sea
# Data that pass a grid line by less than this share of a step do not call for another line.
_OVERHANG = 0.1
_ONE_ISOBAR = 1.05  # the ratio of pressures within which data lie on one isobar


def _round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least this."""
    decade = 10.0 ** floor(log10(least))
    return next(m * decade for m in (1, 2, 5, 10) if m * decade >= least * (1 - 1e-9))


def _multiples(low: float, high: float, step: float) -> Floats:
    return step * np.arange(floor(low / step + _OVERHANG), ceil(high / step - _OVERHANG) + 1)


def covering_temperatures(T: Floats) -> Floats:
    """In K, rising. They are round in °C if most of the data are."""
    in_celsius = np.mean(abs((T - _CELSIUS_ZERO + 0.5) % 1 - 0.5) < 0.03) > 0.5
    zero = _CELSIUS_ZERO if in_celsius else 0.0
    step = _round_step(max(float(np.ptp(T)) / _MOST_TEMPERATURE_STEPS, _SMALLEST_TEMPERATURE_STEP))
    values = (zero + _multiples(T.min() - zero, T.max() - zero, step)).round(9)
    return values[values > 0]


def _lowest_isobar(p: Floats) -> float:
    typical = float(np.median(p[p <= _ONE_ISOBAR * p.min()]))
    if _AMBIENT[0] <= typical <= _AMBIENT[1]:
        return 1e5 if abs(typical - 1e5) < 100 else _ATMOSPHERE
    return float(f"{typical:.3g}")


def covering_isobars(p: Floats) -> Floats:
    """In whole pascals, rising. Data without a pressure are taken to lie at one atmosphere."""
    p = p[p > 0]
    if not len(p):
        return np.array([_ATMOSPHERE])
    lowest, highest = _lowest_isobar(p), float(p.max())
    is_ambient = _AMBIENT[0] <= p.min() and highest <= _AMBIENT[1]
    if is_ambient or highest <= _ONE_ISOBAR * p.min():
        return np.array([max(round(lowest), 1.0)])
    step = _round_step((highest - p.min()) / _MOST_PRESSURE_STEPS)
    values = _multiples(min(lowest, p.min()), highest, step)  # `lowest` may have been rounded up
    if values[0] <= 0:  # the lowest data lie within a step of zero
        values[0] = lowest
    return np.unique(np.maximum(values.round(), 1))
