"""Density at (T, p): scan each isotherm for rising crossings, choose one, and refine it."""

from collections.abc import Callable

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask, blocks
from isenthalp.autodiff.equation import Equation
from isenthalp.eos.substance import R
from isenthalp.fluids.fluid import Fluid

_NODES = 48
_FINE_NODES = 1500  # near the critical point, where a loop can hide between two nodes
_FLAT = 0.02  # (∂p/∂ρ)/RT below which a root counts as near the critical point


class _Scan:
    """p − p(wanted) at evenly spaced densities, one row a state."""

    def __init__(
        self, equation: Equation, T: Floats, p: Floats, low: float, high: Floats, count: int
    ) -> None:
        self._equation, self._T, self._target = equation, T, p / (R * T)
        self.rho = low + (high[:, None] - low) * np.linspace(0, 1 - 1e-9, count)
        if low == 0:  # a cold vapour's whole branch can lie below the first node
            self.rho[:, 1] = np.minimum(self.rho[:, 1], 1.5 * self._target)
        self.excess = equation.pressure(T[:, None], self.rho) - p[:, None]
        self.crossings: Mask = (self.excess[:, :-1] < 0) & (self.excess[:, 1:] >= 0)

    def refine(self, rows: Ints, intervals: Ints) -> Floats:
        """Newton's method, falling back on bisection, inside the given intervals."""
        low, high = self.rho[rows, intervals], self.rho[rows, intervals + 1]
        below, above = self.excess[rows, intervals], self.excess[rows, intervals + 1]
        rho = low + (high - low) * below / (below - above)
        found, active = np.full(len(rows), np.nan), np.arange(len(rows))
        for _ in range(60):
            if not len(active):
                break
            isotherms = self._equation.isotherms(self._T[rows[active]])
            target = self._target[rows[active]]
            for _ in range(2):
                value, slope = isotherms(rho)
                low, high = np.where(value < target, rho, low), np.where(value < target, high, rho)
                newton = rho - (value - target) / slope
                previous = rho
                rho = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
            done = abs(rho - previous) <= 1e-11 * rho
            found[active[done]] = rho[done]
            active, rho, low, high = active[~done], rho[~done], low[~done], high[~done]
        return found


def _first(mask: Mask) -> Ints:
    return np.asarray(mask.argmax(axis=1))


def _last(mask: Mask) -> Ints:
    return int(mask.shape[1]) - 1 - _first(mask[:, ::-1])


def _with_fine_pass(
    equation: Equation, T: Floats, p: Floats, solve: Callable[[Floats, Floats, int], Floats]
) -> Floats:
    """The roots that `solve` finds, with those near the critical point sought again more finely."""
    rho = np.empty_like(T)
    for block in blocks(len(T), 4096):
        rho[block] = solve(T[block], p[block], _NODES)
    flat = np.flatnonzero(equation.isotherms(T)(rho)[1] < _FLAT)
    for block in blocks(len(flat), 32):
        rho[flat[block]] = solve(T[flat[block]], p[flat[block]], _FINE_NODES)
    return rho


def more_stable(equation: Equation, T: Floats, p: Floats, liquid: Floats, vapour: Floats) -> Floats:
    """Of two roots, the one with the lower Gibbs energy."""

    def gibbs(rho: Floats) -> Floats:
        Z = p / (rho * R * T)
        return np.asarray(equation.helmholtz(T, rho) + Z - np.log(Z))

    return np.where(gibbs(liquid) < gibbs(vapour), liquid, vapour)


def stable_root(equation: Equation, T: Floats, p: Floats) -> Floats:
    """The vapour root or the densest one, whichever has the lower Gibbs energy; NaN if none."""

    def solve(T: Floats, p: Floats, count: int) -> Floats:
        scan = _Scan(equation, T, p, 0, equation.max_density(T), count)
        first, last = _first(scan.crossings), _last(scan.crossings)
        rho = np.full_like(T, np.nan)
        rows = np.flatnonzero(scan.crossings.any(axis=1))
        rho[rows] = scan.refine(rows, last[rows])
        # A crossing beyond the first fall of the isotherm is on a false loop, not a vapour.
        rows = rows[first[rows] < last[rows]]
        rows = rows[first[rows] < _first(np.diff(scan.excess[rows], axis=1) < 0)]
        if len(rows):
            vapour = scan.refine(rows, first[rows])
            rho[rows] = more_stable(equation, T[rows], p[rows], rho[rows], vapour)
        return rho

    return _with_fine_pass(equation, T, p, solve)


def density_in_phase(
    equation: Equation,
    fluid: Fluid,
    T: Floats,
    p: Floats,
    limits: tuple[float, float] = (0, np.inf),
    covered: Callable[[Floats, Floats], Mask] | None = None,
) -> Floats:
    """The root in the real fluid's phase, or else any other; among several, one in the data.

    This is for fitted equations. No data lie between the phases, so their Gibbs energies cannot
    compare a liquid with a vapour.
    """
    substance = equation.substance

    def solve(T: Floats, p: Floats, count: int) -> Floats:
        scan = _Scan(
            equation, T, p, limits[0], np.minimum(equation.max_density(T), limits[1]), count
        )
        liquid, crossings = fluid.real_phase(T, p).liquid, scan.crossings
        rows, intervals = np.nonzero(crossings & (crossings.sum(axis=1) > 1)[:, None])
        rank = crossings.astype(np.int8)
        if len(rows):
            roots = scan.refine(rows, intervals)
            on_side = ((roots > substance.rhoc) == liquid[rows]) | (T[rows] >= substance.Tc)
            rank[rows, intervals] += 2 * on_side + (covered(T[rows], roots) if covered else 0)
        best = rank == rank.max(axis=1, keepdims=True)
        chosen = np.where(liquid, _last(best), _first(best))
        rho = np.full_like(T, np.nan)
        rows = np.flatnonzero(crossings.any(axis=1))
        rho[rows] = scan.refine(rows, chosen[rows])
        return rho

    return _with_fine_pass(equation, T, p, solve)
