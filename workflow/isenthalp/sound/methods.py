"""Choose a method for a fluid's sound speeds, and run it."""

from functools import cache

import numpy as np

from isenthalp.data.observations import Observations, W, isotherms
from isenthalp.data.phase import with_phases
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import Phase, Status
from isenthalp.sound.gridded import from_fields
from isenthalp.sound.isobar import integrate_isobars
from isenthalp.sound.isotherm import integrate_isotherms
from isenthalp.sound.smoothed import Smoothed
from isenthalp.sound.solution import Solution
from isenthalp.sound.start import MissingStart, Start, find_start
from isenthalp.sound.surface import solve_surface

_MIN_POINTS = 9  # three pressures on each of three isotherms
_MIN_ISOTHERMS = 3  # the fewest that give a second derivative in T
_MIN_LIQUID_SPAN_PA = 1e6  # sound speeds over a narrower range of p count as one isobar
_MIN_GAS_SPAN = 0.1  # the same, as a share of the highest pressure
_MAX_DIVERGED = 0.25  # if `isobar` diverges at more of the sound speeds, `surface` replaces it


def suited_method(liquid: bool) -> str:
    """The name of the default method for a phase."""
    return "isobar" if liquid else "surface"


class SoundSolver:
    """One fluid's sound speeds. `solve(method)` returns a `Solution`; shared work is done once."""

    def __init__(self, fluid: Fluid, data: Observations, measured_start: tuple[int, ...]) -> None:
        """`measured_start` has the quantities that start from `data`, not from the reference."""
        self._fluid, self._measured_start = fluid, measured_start
        phase = with_phases(fluid, data).phase
        self._by_phase = {False: data[phase == Phase.GAS], True: data[phase == Phase.LIQUID]}
        self._phases = [side for side in (False, True) if self._has_enough(side)]
        if not self._phases:
            raise MissingStart(
                f"the sound methods need at least {_MIN_POINTS} sound speeds in one phase, at "
                f"{_MIN_ISOTHERMS} or more temperatures and several pressures; the data have "
                f"{np.sum(data.quantity == W)} in all. Add a file with the columns T, p and w."
            )
        self._speeds, self._start = cache(self._smooth), cache(self._find)
        self._surface, self.solve = cache(self._fit), cache(self._solve)

    def _points(self, liquid: bool, quantity: int) -> Observations:
        data = self._by_phase[liquid]
        return data[data.quantity == quantity]

    def _has_enough(self, liquid: bool) -> bool:
        speeds = self._points(liquid, W)
        if len(speeds) < _MIN_POINTS:
            return False
        spread = np.ptp(speeds.p) > (
            _MIN_LIQUID_SPAN_PA if liquid else _MIN_GAS_SPAN * speeds.p.max()
        )
        return bool(spread and isotherms(speeds.T).max() + 1 >= _MIN_ISOTHERMS)

    def _smooth(self, liquid: bool) -> Smoothed:
        return Smoothed(self._points(liquid, W), liquid)

    def _find(self, liquid: bool, is_isobar: bool) -> Start:
        given = {quantity: self._points(liquid, quantity) for quantity in self._measured_start}
        return find_start(self._fluid, self._speeds(liquid), liquid, is_isobar, given)

    def _fit(self, liquid: bool, is_isobar: bool) -> Solution:
        return solve_surface(self._speeds(liquid), self._start(liquid, is_isobar))

    def default_methods(self) -> list[str]:
        """One method for each phase that has data; `surface` for a lone liquid that diverges."""
        if self._phases == [True]:
            speeds = self._points(True, W)
            status = self.solve("isobar").evaluate(speeds.T, speeds.p).status
            if np.mean(status == Status.NO_SOLUTION) > _MAX_DIVERGED:
                return ["surface"]
        return [suited_method(liquid) for liquid in self._phases]

    def _solve(self, method: str) -> Solution:
        """The solution. Of data in both phases, `isobar` takes the liquid and others the gas."""
        liquid = max(self._phases) if method == "isobar" else min(self._phases)
        with np.errstate(all="ignore"):
            if method == "surface":
                try:
                    return self._surface(liquid, liquid)
                except MissingStart as missing:  # unlike an integration, it can start on either
                    try:
                        return self._surface(liquid, not liquid)
                    except MissingStart:
                        raise missing from None
            return self._integrate(liquid, method == "isobar")

    def _integrate(self, liquid: bool, is_isobar: bool) -> Solution:
        speeds, start = self._speeds(liquid), self._start(liquid, is_isobar)
        coarse = None
        if is_isobar:
            fields, coarse = integrate_isobars(speeds, start)
        else:
            fields = integrate_isotherms(speeds, start)
        T, p = (axis.ravel() for axis in np.meshgrid(fields.T, fields.p, indexing="ij"))
        surface = self._surface(liquid, is_isobar).values(T, p)
        return from_fields(speeds, start, fields, surface, coarse if liquid else None)
