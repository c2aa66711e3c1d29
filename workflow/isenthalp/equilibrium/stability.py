"""The phase of a mixture of one composition, at many states.

Each state's verdict is the tangent-plane test's. Among many states most are far from any phase
boundary, so the test is first made on a lattice in ln T and ln p, where that saves work.
"""

from functools import lru_cache

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.eos.mixing import Components
from isenthalp.eos.substance import Kij
from isenthalp.equilibrium.best_models import best_mixtures
from isenthalp.equilibrium.phases import Equilibrium, columns
from isenthalp.equilibrium.tangent_plane import find_new_phase

GAS, LIQUID, SPLIT, NO_ROOT = 1, 2, 3, 4  # a supercritical fluid counts as a gas
_UNKNOWN, _MIXED = 0, 5  # of a lattice's cell

_CORNER = np.array([[0.0], [-5.0]])  # of the lattices, in ln(T/K) and ln(p/Pa)
_EXTENT = np.array([[7.2], [28.0]])
_COARSE_STEP = np.array([[0.02], [0.16]])  # about 6 K and 17 %: phase boundaries bend less sharply
_REFINEMENTS = (1, 4)
_FEW_STATES = 32


def phases_by_test(mixture: Mixture, T: Floats, p: Floats, z: Floats) -> Ints:
    """`GAS`, `LIQUID`, `SPLIT` or `NO_ROOT` for each state, by the test itself."""
    codes = np.empty(len(T), np.int8)
    for at in blocks(len(T)):
        with np.errstate(all="ignore"):
            state = Equilibrium.undivided(mixture, T[at], p[at], columns(z, at))
            unstable = find_new_phase(mixture, state, refine=False).unstable
        cold = mixture.critical_temperature(columns(z, at)) > T[at]
        liquid = cold & (state.reduced_density[0] > 1)
        codes[at] = np.select([state.count == 0, unstable, liquid], [NO_ROOT, SPLIT, LIQUID], GAS)
    return codes


class _Lattice:
    """Verdicts at nodes, found as they are needed. A cell has one if 4 × 4 nodes around it agree.

    An envelope too narrow to hold a node is seen all the same: it parts a liquid from a gas.
    """

    def __init__(self, mixture: Mixture, z: Floats, step: Floats) -> None:
        self._mixture, self._z, self._step = mixture, z, step
        self._shape = tuple((_EXTENT / step).astype(int).ravel())
        self._nodes, self._cells = np.zeros((2, *self._shape), np.int8)
        self._cells[[0, -2, -1]] = self._cells[:, [0, -2, -1]] = _MIXED  # they lack neighbours
        around = np.arange(-1, 3)
        self._stencil = np.add.outer(around * self._shape[1], around).reshape(-1, 1)

    def __call__(self, logs: Floats) -> Ints:
        i, j = ((logs - _CORNER) / self._step).astype(np.intp)
        cells = np.ravel_multi_index((i, j), self._shape, mode="clip")
        new = cells[self._cells.take(cells) == _UNKNOWN]
        distinct = np.unique(new)
        nodes = np.unique(distinct + self._stencil)
        nodes = nodes[self._nodes.take(nodes) == _UNKNOWN]
        if 2 * len(nodes) < len(new):
            T, p = np.exp(np.array(np.unravel_index(nodes, self._shape)) * self._step + _CORNER)
            self._nodes.put(nodes, phases_by_test(self._mixture, T, p, self._z))
            around = self._nodes.take(distinct + self._stencil)
            self._cells.put(distinct, np.where((around == around[0]).all(0), around[0], _MIXED))
        return np.asarray(self._cells.take(cells))


@lru_cache(maxsize=32)
def _lattices(mixture: Mixture, fractions: tuple[float, ...]) -> list[_Lattice]:
    z = np.array(fractions)[:, None]
    return [_Lattice(mixture, z, _COARSE_STEP / refinement) for refinement in _REFINEMENTS]


def phases_at(mixture: Mixture, T: Floats, p: Floats, z: Floats) -> Ints:
    """`GAS`, `LIQUID`, `SPLIT` or `NO_ROOT`. `z` has one column, or one for each state."""
    codes = np.full(len(T), GAS, np.int8)
    rows = np.flatnonzero((mixture.Tc.max() > T) & (p > 0))  # nothing condenses above every Tc
    if z.shape[1] == 1 and len(rows) > _FEW_STATES:
        for lattice in _lattices(mixture, tuple(z[:, 0])):
            codes[rows] = found = lattice(np.log([T[rows], p[rows]]))
            rows = rows[(found == _UNKNOWN) | (found == _MIXED)]
    codes[rows] = phases_by_test(mixture, T[rows], p[rows], columns(z, rows))
    return codes


def real_phases(
    components: Components, T: Floats, p: Floats, z: Floats, kij: Kij = ()
) -> tuple[Mask, Mask, Mask]:
    """Whether the real mixture is a liquid, whether it splits, and whether that is in doubt."""
    first, *others = (phases_at(mixture, T, p, z) for mixture in best_mixtures(components, kij))
    doubtful = first == NO_ROOT
    for other in others:
        doubtful |= other != first
    return first == LIQUID, first == SPLIT, doubtful
