"""The local size of scattered errors, on an even grid over a box."""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.numerics.region import Box

MOST_MAPPED = 600  # points: more would change no map, and no median over the data
_NODES = 16  # on each side


def error_map(box: Box, x: Floats, y: Floats, squares: Floats) -> Floats:
    """The RMS of the points nearest to each node; zero if none is known."""
    known = np.isfinite(squares)
    if not known.any():
        return np.zeros((_NODES, _NODES))
    u, v = ((_NODES - 1) * axis for axis in box.unit(x[known], y[known]))
    rows = []
    for i in range(_NODES):
        distance = (u - i) ** 2 + (v - np.arange(_NODES)[:, None]) ** 2
        weights = np.exp(distance.min(axis=1, keepdims=True) - distance)
        rows.append(np.sqrt(weights @ squares[known] / weights.sum(axis=1)))
    return np.array(rows)


def error_at(grid: Floats, box: Box, x: Floats, y: Floats) -> Floats:
    """Beyond the box, the error at its edge."""
    from scipy.ndimage import map_coordinates

    position = np.clip(np.nan_to_num(box.unit(x, y)), 0, 1) * (len(grid) - 1)
    return np.asarray(map_coordinates(grid, position, order=1))
