"""A model's typical error, for a fluid that has no reference equation to compare it with.

The table holds the errors over the fluids that have one, by model, class of fluid and reduced
state. `python tests/validation/typical_errors.py` computes it again.
"""

from functools import cache

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos.substance import QUANTUM_OMEGA, Component, R, Substance
from isenthalp.eos.tables import read_rows
from isenthalp.state.reduced import bilinear, reduced_state

X_START, X_STEP, ROWS = -1.2, 0.1, 29  # the temperature axis, from T/Tc = 0.23 to 13
Y_STEP, COLUMNS = 0.2, 36  # the density axis

_SIMPLE_OMEGA = 0.17  # the noble gases, air's components and hydrocarbons up to propane lie below
_HEAVY_OMEGA = 0.4  # octane and longer chains lie above
# A large acentric factor in a small molecule comes from polarity or hydrogen bonds. This is ω
# over RTc/pc, in mol/m³: hexane has 210, R-32 has 550, and water 1400.
_POLAR = 480
# The error is tabulated relative to |μJT| plus the μJT that this value of Tα − 1 would give. That
# sum is smooth across the inversion curve, which lies elsewhere for each fluid.
_TYPICAL_EXPANSION = 0.3


def fluid_class(component: Component) -> str:
    """quantum, simple, normal, heavy or polar: told by Tc, pc and ω, which every fluid has."""
    if component.omega < QUANTUM_OMEGA:
        return "quantum"
    if component.omega * component.pc / (R * component.Tc) > _POLAR:
        return "polar"
    if component.omega < _SIMPLE_OMEGA:
        return "simple"
    return "normal" if component.omega < _HEAVY_OMEGA else "heavy"


def error_scale(substance: Substance, mu: Floats, rho: Floats, cp: Floats) -> Floats:
    """What the tabulated errors are relative to, in K/Pa."""
    return np.asarray(abs(mu) + _TYPICAL_EXPANSION / abs(np.maximum(rho, substance.rhoc) * cp))


def table_indices(substance: Substance, T: Floats, p: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """The fractional row and column of each state."""
    x, y = reduced_state(substance, T, p, rho)
    return (x - X_START) / X_STEP, y / Y_STEP


@cache
def _stored(model: str, kind: str) -> Floats:
    table = np.full((ROWS, COLUMNS), np.nan, np.float32)
    for row in read_rows(__package__, "typical_errors"):
        if (row["eos"], row["class"]) == (model, kind):
            values = np.array(row["per_mille"].split(), dtype=float) / 1000
            table[int(row["row"]), : len(values)] = values
    return table


def typical_error(
    model: str, substance: Substance, T: Floats, p: Floats, rho: Floats, mu: Floats, cp: Floats
) -> Floats:
    """The standard uncertainty of μJT in K/Pa, and NaN where no fluid of the class tells it.

    A mixture takes the largest error among its components' classes.
    """
    table = np.max([_stored(model, fluid_class(c)) for c in substance.components], axis=0)
    relative = bilinear(table, *table_indices(substance, T, p, rho))
    return relative * error_scale(substance, mu, rho, cp)
