"""The uncertainty of a mixture's outlet where phases split, boil or condense in the valve.

It is found by solving the same valve again. Where multi-fluid models cover the stream, it is the
distance to the furthest of them. Elsewhere it adds in squares the distance to Peng-Robinson, the
shift of that outlet under each doubtful parameter, and its shift under the error of the enthalpy.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.eos.registry import MODELS
from isenthalp.equilibrium.best_models import reference_mixtures, varied_mixtures
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.valves.mixture import MixtureStream


class Valves(NamedTuple):
    """Solved valves. Of the inlet's T, p and quality, the one that was not given is NaN."""

    stream: MixtureStream
    T: Floats
    p: Floats
    quality: Floats
    p_out: Floats
    T_out: Floats

    def take(self, rows: Ints) -> "Valves":
        return Valves(self.stream.take(rows), *(values[rows] for values in self[1:]))

    def outlet_by(self, mixture: Mixture, added_h: Floats | float = 0.0) -> Floats:
        """T_out by another mixture model, with this much enthalpy added; NaN if it has none."""
        T_out, added = np.empty(len(self.T)), np.broadcast_to(added_h, len(self.T))
        for block in blocks(len(T_out)):
            part = self.take(np.arange(len(T_out))[block])
            stream = replace(part.stream, mixture=mixture)
            h = stream.inlet_enthalpy(part.T, part.p, part.quality) + added[block]
            T_out[block] = stream.phases_at_enthalpy(h, part.p_out, part.T_out).fluid.T
        return T_out


def from_parameters(valves: Valves, u_h: Floats) -> Floats:
    """u(T_out) in K where no better model serves. `u_h` is that of the enthalpy as one phase."""
    components, kij = valves.stream.mixture.components, valves.stream.mixture.given_kij
    cubic = mixture_of(MODELS["pr"], components, kij)
    centre = valves.T_out if cubic is valves.stream.mixture else valves.outlet_by(cubic)
    variance = (centre - valves.T_out) ** 2
    variance += np.fmax(*(abs(valves.outlet_by(cubic, h) - centre) for h in (u_h, -u_h))) ** 2
    both_ways = (varied_mixtures(components, kij, sign) for sign in (1, -1))
    for raised, lowered in zip(*both_ways, strict=True):
        T_out = valves.outlet_by(raised)
        failed = np.flatnonzero(np.isnan(T_out))  # as where a fourth phase appears
        T_out[failed] = valves.take(failed).outlet_by(lowered)
        variance += (T_out - centre) ** 2
    return np.sqrt(variance)


def wet_uncertainty(valves: Valves, u_h: Floats) -> Floats:
    """u(T_out) in K, less that of the multi-fluid models themselves; NaN if nothing tells it."""
    u_T = np.full(len(u_h), np.nan)
    for mixture in reference_mixtures(valves.stream.mixture.components):
        u_T = np.fmax(u_T, abs(valves.outlet_by(mixture) - valves.T_out))
    left = np.flatnonzero(np.isnan(u_T))
    if len(left):
        u_T[left] = from_parameters(valves.take(left), u_h[left])
    return u_T
