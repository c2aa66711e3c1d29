"""What the two integrations share: Runge-Kutta steps, and their result on a regular grid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats


class Fields(NamedTuple):
    """SI and molar. Each field's axes are the draw, T and p; draw 0 is the best estimate."""

    T: Floats
    p: Floats
    rho: Floats
    cp: Floats
    alpha: Floats

    @property
    def mu(self) -> Floats:
        return (self.T[:, None] * self.alpha - 1) / (self.rho * self.cp)


def march(slope: Callable[[float, Floats], Floats], start: Floats, nodes: Floats) -> Floats:
    """The solution at each node, along a new first axis. A draw that diverges becomes NaN alone."""
    path = [start]
    for x, h in zip(nodes[:-1].tolist(), np.diff(nodes).tolist(), strict=True):
        y = path[-1]
        k1 = slope(x, y)
        k2 = slope(x + h / 2, y + k1 * h / 2)
        k3 = slope(x + h / 2, y + k2 * h / 2)
        path.append(y + h * (k1 + 2 * k2 + 2 * k3 + slope(x + h, y + k3 * h)) / 6)
    return np.array(path)
