"""Densities for many states at once: solve a lattice with care, and refine its guesses."""

from collections.abc import Callable

import numpy as np

from isenthalp.arrays import BLOCK, LONG_BLOCK, Floats, Ints, Mask, blocks
from isenthalp.eos.substance import R

Solver = Callable[[Floats, Floats], Floats]  # the density at (T, p)
# Of temperatures: the function of density that gives p/RT and its slope.
Isotherms = Callable[[Floats], Callable[[Floats], list[Floats]]]
# Of T, p, a liquid's density and a vapour's: that of the stable phase.
Chooser = Callable[[Floats, Floats, Floats, Floats], Floats]

_WORTHWHILE = 5000  # states
# A phase boundary has a wide jump in density, or else flat isotherms. A cell has neither if ln ρ
# varies over it by less than the first, and (∂p/∂ρ)/RT is above the second.
_SMALL_JUMP = 0.3
_STEEP = 0.3
_LAST_STEP = 1e-6  # relative; Newton's error is near its square
_FURTHEST = 0.05  # relative: a root further from the lattice's guess may be another one
_MARGIN = np.array([1e-2, 1e-4])  # in K and ln p: no rounding takes a state off the lattice


class _Lattice:
    """ln ρ, bilinear in T and ln p. Cells that a phase boundary may cross give NaN.

    Single precision is enough for a first guess, and numpy's exp and log are far quicker in it.
    """

    def __init__(
        self, isotherms: Isotherms, solve: Solver, T: Floats, p: Floats, critical_density: float
    ) -> None:
        self._cells = cells = int(np.clip(np.sqrt(len(T)) / 13, 24, 160))
        low = np.array([T.min(), np.log(p.min())]) - _MARGIN
        step = (np.array([T.max(), np.log(p.max())]) + _MARGIN - low) / cells
        self._low, self._scale = low.astype(np.float32), (1 / step).astype(np.float32)
        nodes = np.indices((cells + 1, cells + 1)).reshape(2, -1).T * step + low
        node_T = nodes[:, 0].copy()
        rho = solve(node_T, np.exp(nodes[:, 1]))
        corners = a, b, c, d = self._corners(np.log(rho))
        dense, slopes = corners > np.log(critical_density), isotherms(node_T)(rho)[1]
        smooth = (np.ptp(corners, axis=0) < _SMALL_JUMP) & (
            self._corners(slopes).min(axis=0) > _STEEP
        )
        a = np.where(smooth | (dense.any(axis=0) == dense.all(axis=0)), a, np.nan)
        self._terms = np.array([a, b - a, c - a, d - b - c + a], np.float32).reshape(4, -1).T.copy()
        self._extremes = np.exp([corners.max(axis=0), corners.min(axis=0)]).reshape(2, -1)

    def _corners(self, at_nodes: Floats) -> Floats:
        y = at_nodes.reshape(self._cells + 1, -1)
        return np.array([y[:-1, :-1], y[1:, :-1], y[:-1, 1:], y[1:, 1:]])

    def _locate(self, T: Floats, p: Floats) -> tuple[Ints, Floats, Floats]:
        u = (T.astype(np.float32) - self._low[0]) * self._scale[0]
        v = (np.log(p.astype(np.float32)) - self._low[1]) * self._scale[1]
        i, j = np.floor(u), np.floor(v)
        cell = (i * self._cells + j).astype(np.intp)
        u -= i
        v -= j
        return cell, u, v

    def extremes(self, T: Floats, p: Floats) -> Floats:
        """The highest and the lowest density at the corners of each state's cell."""
        return self._extremes.take(self._locate(T, p)[0], axis=1, mode="clip")

    def __call__(self, T: Floats, p: Floats) -> Floats:
        cell, u, v = self._locate(T, p)
        corner, along_T, along_p, mixed = self._terms.take(cell, axis=0, mode="clip").T
        return np.asarray(np.exp(corner + u * along_T + v * (along_p + u * mixed)), dtype=float)


def _polish(
    isotherms: Callable[[Floats], list[Floats]],
    target: Floats,
    rho: Floats,
    steps: int,
    furthest: float = _FURTHEST,
) -> tuple[Floats, Mask]:
    """The density at which p/RT is `target`, by Newton's method, and whether that converged."""
    seed = rho
    for _ in range(steps):
        value, slope = isotherms(rho)
        step = (value - target) / slope
        rho = rho - step
    return rho, (abs(step) < _LAST_STEP * rho) & (slope > 0) & (abs(rho - seed) < furthest * seed)


def many_densities(
    isotherms: Isotherms,
    solve: Solver,
    T: Floats,
    p: Floats,
    critical_density: float,
    gas_constant: float = R,
    block_size: int = LONG_BLOCK,
    choose: Chooser | None = None,
) -> Floats:
    """What `solve` gives, to 1e-10 or so, in a fraction of its time."""
    if len(T) < _WORTHWHILE:
        return solve(T, p)
    lattice = _Lattice(isotherms, solve, T, p, critical_density)

    def polish(at: slice | Ints, steps: int) -> tuple[Floats, Mask]:
        target = p[at] / (gas_constant * T[at])
        return _polish(isotherms(T[at]), target, lattice(T[at], p[at]), steps)

    rho, done = np.empty_like(T), np.empty(len(T), dtype=bool)
    for block in blocks(len(T), block_size):
        rho[block], done[block] = polish(block, 2)
    left = np.flatnonzero(~done)
    slow = left[np.isfinite(rho[left])]
    for block in blocks(len(slow), min(block_size, BLOCK)):
        at = slow[block]
        rho[at], done[at] = polish(at, 4)
    if choose:  # where the fluid boils within a cell, follow both phases from its corners
        boiling = left[np.isnan(rho[left])]
        for block in blocks(len(boiling)):
            at = boiling[block]
            T_at, p_at = T[at], p[at]
            along, target = isotherms(T_at), p_at / (gas_constant * T_at)
            (liquid, has_liquid), (vapour, has_vapour) = (
                _polish(along, target, seed, 5, _SMALL_JUMP)
                for seed in lattice.extremes(T_at, p_at)
            )
            rho[at] = choose(T_at, p_at, liquid, vapour)
            done[at] = (
                has_liquid & has_vapour & (liquid > critical_density) & (vapour < critical_density)
            )
    hard = left[~done[left]]
    rho[hard] = solve(T[hard], p[hard])
    return rho
