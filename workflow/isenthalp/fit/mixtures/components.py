"""The error that a cubic's density owes to its components, by corresponding states.

Each component is taken at the mixture's reduced temperature and pressure, where the cubic can be
compared with its reference equation. What that explains need not be blamed on k_ij.
"""

import numpy as np

from isenthalp.arrays import Floats, Mask, blocks
from isenthalp.data.composition import MixtureData
from isenthalp.data.observations import RHO
from isenthalp.eos.mixing import Components
from isenthalp.eos.model import Model
from isenthalp.eos.registry import MODELS
from isenthalp.equilibrium.density import branch_density
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.equilibrium.phases import MIXTURE_BLOCK

_OTHER_PHASE = 0.4  # two densities that differ by more lie on two sides of a boiling curve
_MINOR = 0.01  # a component that never has this share of the volume is left out


def _pure_density(model: Model, pure: Components, T: Floats, p: Floats, liquid: Mask) -> Floats:
    mixture, rho = mixture_of(model, pure), np.empty(len(T))
    for at in blocks(len(T), MIXTURE_BLOCK):
        curves, target = mixture.isotherms(T[at], np.ones((1, 1))), p / (mixture.gas_constant * T)
        rho[at] = branch_density(curves, T[at], target[at], liquid[at])
    return rho


def components_deviation(
    cubic: Model, components: Components, data: MixtureData, liquid: Mask
) -> Floats:
    """The components' mean relative error in density; zero at points of other quantities."""
    Tc, pc = np.array([(c.Tc, c.pc) for c in components]).T
    # The cubic's own pseudo-critical point, from a ∝ Tc²/pc and b ∝ Tc/pc.
    volumes = data.x * (Tc / pc)
    pseudo_Tc = (data.x @ (Tc / np.sqrt(pc))) ** 2 / volumes.sum(axis=1)
    T_r, p_r = data.points.T / pseudo_Tc, data.points.p * volumes.sum(axis=1) / pseudo_Tc
    shares = volumes / volumes.sum(axis=1, keepdims=True)
    total, weight = np.zeros((2, len(data)))
    for c, share in zip(components, shares.T, strict=True):
        if share.max() > _MINOR:
            state = (c,), T_r * c.Tc, p_r * c.pc, liquid
            error = _pure_density(cubic, *state) / _pure_density(MODELS["reference"], *state) - 1
            known = abs(error) < _OTHER_PHASE
            total, weight = total + np.where(known, share * error, 0), weight + share * known
    return np.where((data.points.quantity == RHO) & (weight > 0), total / weight, 0)
