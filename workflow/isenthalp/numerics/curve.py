"""A cubic spline on even nodes, which needs no search to evaluate."""

import numpy as np

from isenthalp.arrays import Floats


class Curve:
    """Interpolates `values` between `start` and `stop`, and holds the end values beyond."""

    def __init__(self, start: float, stop: float, values: Floats) -> None:
        from scipy.interpolate import CubicSpline

        self._start = start
        self._last = len(values) - 1
        self._scale = self._last / (stop - start)
        self._spline = CubicSpline(np.arange(len(values)), values)
        self._pieces = np.ascontiguousarray(self._spline.c)

    def __call__(self, x: Floats) -> Floats:
        position = np.clip((x - self._start) * self._scale, 0, self._last - 1e-11)
        whole = np.floor(position)
        piece = whole.astype(np.intp)
        position -= whole
        value: Floats = self._pieces[0].take(piece, mode="clip")
        for coefficients in self._pieces[1:]:
            value *= position
            value += coefficients.take(piece, mode="clip")
        return value

    def integral_at_nodes(self) -> Floats:
        return np.asarray(self._spline.antiderivative()(self._spline.x) / self._scale)
