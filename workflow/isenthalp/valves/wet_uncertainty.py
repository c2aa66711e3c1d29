"""The uncertainty of a mixture's outlet where phases split, boil or condense in the valve.

It is found by solving the same valve again. Where multi-fluid models cover the stream, it is the
distance to the furthest of them. Elsewhere it adds in squares the distance to Peng-Robinson, the
shift of that outlet under each doubtful parameter, and its shift under the error of the enthalpy.
If they lack only minor components, their distance for the rest replaces the doubts about that rest.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.eos.gerg2008 import COMPONENTS as NATURAL_GAS
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Substance
from isenthalp.equilibrium.best_models import reference_mixtures, varied_mixtures
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.state.named import named_model
from isenthalp.valves.mixture import MixtureStream

_MOST_LACKING = 0.2  # mole fraction: without more than this, the rest is another kind of stream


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


def _distance_to_references(valves: Valves, T_out: Floats) -> Floats:
    """To the furthest multi-fluid model; NaN if none has an outlet."""
    distance = np.full(len(T_out), np.nan)
    for mixture in reference_mixtures(valves.stream.mixture.components):
        distance = np.fmax(distance, abs(valves.outlet_by(mixture) - T_out))
    return distance


def _error_without(valves: Valves, lacking: Mask) -> Floats:
    """Peng-Robinson's distance to the multi-fluid models, for the stream less these components."""
    whole, z = valves.stream.mixture, valves.stream.z[~lacking]
    rest = tuple(c for c, lacks in zip(whole.components, lacking, strict=True) if not lacks)
    model = named_model(Substance(rest, tuple(z.mean(axis=1) / z.mean(axis=1).sum())), "pr")
    cubic = mixture_of(MODELS["pr"], rest, whole.given_kij)
    stream = MixtureStream(model, cubic, z / z.sum(axis=0), valves.stream.has_analyses)
    valves = valves._replace(stream=stream)
    return _distance_to_references(valves, valves.outlet_by(cubic))


def _shift(valves: Valves, raised: Mixture, lowered: Mixture, centre: Floats) -> Floats:
    T_out = valves.outlet_by(raised)
    failed = np.flatnonzero(np.isnan(T_out))  # as where a fourth phase appears
    T_out[failed] = valves.take(failed).outlet_by(lowered)
    return np.asarray(T_out - centre)


def _from_parameters(valves: Valves, u_h: Floats) -> Floats:
    """u(T_out) in K where no better model serves. `u_h` is that of the enthalpy as one phase."""
    components, kij = valves.stream.mixture.components, valves.stream.mixture.given_kij
    cubic = mixture_of(MODELS["pr"], components, kij)
    centre = valves.T_out if cubic is valves.stream.mixture else valves.outlet_by(cubic)

    # Most of a gas with some glycol or a heavy cut is covered, and that part's error can be told.
    lacking = np.array([component.name not in NATURAL_GAS for component in components])
    share = np.broadcast_to(valves.stream.z[lacking].sum(axis=0), len(u_h))
    of_rest = np.full(len(u_h), np.nan)
    rows = np.flatnonzero((share <= _MOST_LACKING) & np.isnan(valves.quality) & lacking.any())
    if len(rows):
        of_rest[rows] = _error_without(valves.take(rows), lacking)
    is_told = np.isfinite(of_rest)

    u_h = np.where(is_told, share * u_h, u_h)
    of_enthalpy = np.fmax(*(abs(valves.outlet_by(cubic, h) - centre) for h in (u_h, -u_h)))
    variance = (centre - valves.T_out) ** 2 + np.nan_to_num(of_rest) ** 2 + of_enthalpy**2
    both_ways = (varied_mixtures(components, kij, sign) for sign in (1, -1))
    for (names, raised), (_, lowered) in zip(*both_ways, strict=True):
        rows = np.flatnonzero(~(is_told & (names <= set(NATURAL_GAS))))
        variance[rows] += _shift(valves.take(rows), raised, lowered, centre[rows]) ** 2
    return np.asarray(np.sqrt(variance))


def wet_uncertainty(valves: Valves, u_h: Floats) -> Floats:
    """u(T_out) in K, less that of the multi-fluid models themselves; NaN if nothing tells it."""
    u_T = _distance_to_references(valves, valves.T_out)
    left = np.flatnonzero(np.isnan(u_T))
    if len(left):
        u_T[left] = _from_parameters(valves.take(left), u_h[left])
    return u_T
