"""A mixture in equilibrium with the pure solid of one of its components, such as ice.

The unknown is how much of that component stays in the fluid. It is approached from too little, so
no supercooled liquid is needed: the multi-fluid equations have no liquid water below about 235 K.
"""

from collections.abc import Callable

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.equilibrium.phases import Equilibrium
from isenthalp.equilibrium.solids import Solid
from isenthalp.numerics.bracket import bracketed_root

_TOLERANCE = 1e-5  # of ln(the component in the feed / that in the fluid)
_WIDTH = 0.02  # the same, where a model's range ends just short of saturation
_DEEPEST = 80.0  # of that logarithm: beyond it the component counts as absent

# Of (the fluid's mole fractions, the moles of solid in a mole of feed, rows): the fluid's phases.
Flash = Callable[[Floats, Floats, Ints], Equilibrium]


def freeze_out(
    flash: Flash, z: Floats, index: int, solid: Solid, T: Floats, p: Floats
) -> tuple[Equilibrium, Floats]:
    """The fluid's phases, and the moles of solid in a mole of the feed `z`; NaN if none is found.

    `index` is the component that freezes, and `T` is near the temperature of the result.
    """
    state, amount = Equilibrium.empty(len(z), len(p)), np.full(len(p), np.nan)

    def undersaturation(depletion: Floats, rows: Ints) -> tuple[Floats, float]:
        fluid = z[:, rows]
        fluid[index] *= np.exp(-depletion)
        frozen = z[index, rows] - fluid[index]
        found = flash(fluid / fluid.sum(axis=0), frozen, rows)
        solved = found.count > 0
        state[rows[solved]], amount[rows[solved]] = found[solved], frozen[solved]
        return solid.ln_fugacity(found.T, p[rows]) - found.log_fugacities[index], 1.0

    as_ideal_gas = np.log(z[index] * p) - solid.ln_fugacity(T, p)
    start = np.clip(as_ideal_gas + 1, 1, _DEEPEST - 1)
    bracketed_root(undersaturation, start, 0, _DEEPEST, _TOLERANCE, _WIDTH, secant=True)
    return state, amount
