"""A line T(p) that is slow to solve, such as a dew line, at the many pressures of a long log."""

from collections.abc import Callable

import numpy as np

from isenthalp.arrays import Floats

# In ln p, of the nodes. The finer serve where the line bends or ends.
_SPACINGS = (0.04, 0.0025, 0.00016)
_AROUND = np.arange(-2, 3)[:, None]  # the nodes of one quartic


def along_line(solve: Callable[[Floats], Floats], p: Floats, tolerance: float) -> Floats:
    """`solve(p)`: interpolated in ln p where nodes show that to be within `tolerance`, else solved.

    The result is NaN where none of the five nearest nodes has a value. Where even the finest nodes
    do not show that, as at the very end of the line, the nearest serves: it is within 0.01 % in p.
    """
    T, rows = np.full(len(p), np.nan), np.flatnonzero(p > 0)
    for spacing in _SPACINGS:
        position = np.log(p[rows]) / spacing
        nearest = np.rint(position).astype(int)
        nodes = np.unique(np.unique(nearest) + _AROUND)
        if 2 * len(nodes) >= len(np.unique(position)):
            break
        values = solve(np.exp(nodes * spacing))[np.searchsorted(nodes, nearest) + _AROUND]
        quartic = np.linalg.inv(np.vander(_AROUND[:, 0], increasing=True)) @ values
        smooth = abs(quartic[-1]) < tolerance
        found = np.polynomial.polynomial.polyval(position - nearest, quartic, tensor=False)
        if spacing == _SPACINGS[-1]:
            T[rows] = np.where(smooth, found, values[len(_AROUND) // 2])
            return T
        T[rows[smooth]] = found[smooth]
        rows = rows[~smooth & np.isfinite(values).any(axis=0)]
    distinct, places = np.unique(p[rows], return_inverse=True)
    T[rows] = solve(distinct)[places]
    return T
