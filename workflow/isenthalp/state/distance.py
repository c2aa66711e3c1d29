"""How far a model's μJT lies from the reference equation's, at any state."""

from collections.abc import Callable
from threading import Lock

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.eos.substance import Substance
from isenthalp.state.reduced import ISOTHERM_STEP, bilinear, reduced_state
from isenthalp.state.reference_grid import Isotherm, ReferenceGrid

_DENSITY_STEP = 0.04  # about 4 % of the critical density
_COLUMNS = 300  # enough for the densest fluid state of any reference equation
_OTHER_PHASE = 1.5  # roots on two sides of the critical density, this far apart, are two phases
_COMPARING = Lock()  # a grid's CoolProp state cannot serve two threads at once

# The model's density, its μJT and whether it is a liquid, at the grid's states.
Prediction = Callable[[Isotherm], tuple[Floats, Floats, Mask]]


def _resampled(y: Floats, error: Floats, liquid: Mask) -> Floats:
    """One isotherm's errors on the even columns. Neither phase borrows from the other."""
    columns = np.arange(_COLUMNS) * _DENSITY_STEP
    row = np.full(_COLUMNS, np.nan)
    if not len(y):
        return row
    start = 0.0
    if not liquid.all():
        row[:] = np.interp(columns, y[~liquid], error[~liquid])
        start = y[~liquid][-1]
    if liquid.any():
        dense = columns > (start + y[liquid][0]) / 2
        row[dense] = np.interp(columns[dense], y[liquid], error[liquid])
    # A peak between two columns must not be lost.
    np.fmax.at(row, np.minimum(np.rint(y / _DENSITY_STEP).astype(int), _COLUMNS - 1), error)
    return row


class DistanceMap:
    """|μJT − μJT of the reference|, interpolated between the grid's states.

    An isotherm is compared when a state beside it is first asked for. So one state costs two
    isotherms, and its result does not depend on what else is asked.
    """

    def __init__(self, substance: Substance, grid: ReferenceGrid, predict: Prediction) -> None:
        self._substance, self._grid, self._predict = substance, grid, predict
        self._errors = np.full((len(grid.rows), _COLUMNS), np.nan, np.float32)
        self._compared = np.zeros(len(grid.rows), dtype=bool)

    def __call__(self, T: Floats, p: Floats, rho: Floats) -> Floats:
        """In K/Pa, given the model's density. NaN where the two could not be compared."""
        x, y = reduced_state(self._substance, T, p, rho)
        row = x * (1 / ISOTHERM_STEP) - self._grid.rows.start
        ends = np.nan_to_num([np.fmin.reduce(row), np.fmax.reduce(row)])
        first, last = np.clip(ends, 0, len(self._compared) - 2).astype(int)
        with _COMPARING:
            if missing := [i for i in range(first, last + 2) if not self._compared[i]]:
                self._compare(missing)
        return bilinear(self._errors, row, y * (1 / _DENSITY_STEP))

    def _compare(self, rows: list[int]) -> None:
        isotherms = self._grid.isotherms([self._grid.rows[i] for i in rows])
        row = np.repeat(rows, [len(isotherm.T) for isotherm in isotherms])
        if len(row):
            true = Isotherm(*np.concatenate(isotherms, axis=1))
            rho, mu, liquid = self._predict(true)
            y, error = reduced_state(self._substance, true.T, true.p, rho)[1], abs(mu - true.mu)
            # Rows in the wrong phase are flagged for that. They must not spoil their neighbours.
            real_liquid = (true.rho > self._substance.rhoc) & (self._substance.Tc > true.T)
            apart = np.maximum(rho / true.rho, true.rho / rho) > _OTHER_PHASE
            usable = np.isfinite(error) & ~((liquid != real_liquid) & apart)
            for i in rows:
                at = np.flatnonzero(usable & (row == i))
                at = at[np.argsort(y[at])]
                self._errors[i] = _resampled(y[at], error[at], liquid[at])
        self._compared[rows] = True
