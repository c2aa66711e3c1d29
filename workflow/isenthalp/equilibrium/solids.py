"""Whether a component of a mixture freezes out, as a pure solid.

It does where its fugacity in the fluid exceeds that of its solid,

    ln f_solid = ln f_t − (Δh/R)·(1/T − 1/T_t) + v·(p − p_t)/(R·T).

Subscript t marks the triple point, Δh is the enthalpy of the ideal gas less that of the solid, and
v is the solid's volume. Both are taken as constant. Solid solutions and hydrates are left out.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.autodiff.mixture import Mixture
from isenthalp.eos.mixing import Components
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Component, R
from isenthalp.eos.tables import read_rows
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.equilibrium.phases import ABSENT, Equilibrium, is_aqueous, log_fugacities, one_phase

# If all of this mole fraction froze, its heat would warm a gas by about 0.25 K.
_TRACE = 2e-4
# Below its melting point, a component's fugacity coefficient is under this, except at pressures
# where the solid's own fugacity has risen more.
_LARGEST_FUGACITY_COEFFICIENT = 1.5
_LOW_PRESSURE = 1e5  # Pa, at which a listed melting point holds
_WALDEN = 56.5  # J/(mol K): the usual entropy of fusion, by Walden's rule
_FUSION_OF_ICE = 6010.0  # J/mol, as the chemicals package lists it


class Solid(NamedTuple):
    """A row of `data/solids.csv`. SI and molar."""

    T_triple: float
    p_triple: float
    f_triple: float
    h_sublimation: float
    v_solid: float
    melting_slope: float  # dT/dp

    def ln_fugacity(self, T: Floats, p: Floats) -> Floats:
        """ln(f/Pa) of the solid."""
        cooling = self.h_sublimation / R * (1 / T - 1 / self.T_triple)
        compression = self.v_solid * (p - self.p_triple) / (R * T)
        return np.asarray(np.log(self.f_triple) - cooling + compression)

    def saturation_temperature(self, ln_f: Floats, p: Floats) -> Floats:
        """The temperature at which the solid has this ln(f/Pa)."""
        level = np.log(self.f_triple) + self.h_sublimation / (R * self.T_triple) - ln_f
        return np.asarray((self.h_sublimation - self.v_solid * (p - self.p_triple)) / (R * level))

    def melting_temperature(self, p: Floats) -> Floats:
        """The pure solid's melting point, above which it cannot form from any mixture."""
        return np.asarray(self.T_triple + self.melting_slope * np.maximum(p - self.p_triple, 0))


@cache
def known_solids() -> dict[str, Solid]:
    """The solids by component. Helium is missing, and fluids whose triple point is not known."""
    rows = read_rows(__package__, "solids")
    return {row["name"]: Solid(*(float(row[key]) for key in Solid._fields)) for row in rows}


def _estimated_solid(component: Component) -> Solid | None:
    """From the melting point that the chemicals package lists, and Peng-Robinson's liquid there.

    Only the cubics take such a component, so their liquid is the one to compare with.
    """
    from chemicals.phase_change import Hfus, Tm  # their tables take a second to load

    T = Tm(component.cas)
    if not T or not 0 < T < component.Tc < np.inf:
        return None
    mixture, state = mixture_of(MODELS["pr"], (component,)), np.array([[T], [_LOW_PRESSURE]])
    with np.errstate(all="ignore"):
        liquid = one_phase(mixture, state[0], state[1], np.ones((1, 1)), np.array([True]))
    h_fusion = Hfus(component.cas) or _WALDEN * T
    f, h = np.exp(liquid.log_fugacities.item()), h_fusion - liquid.residual_enthalpy.item()
    return Solid(T, _LOW_PRESSURE, f, h, 1 / liquid.rho.item(), 0.0)


@lru_cache(maxsize=64)
def solids_of(components: Components) -> list[Solid | None]:
    """Each component's solid, or None if nothing is known of it, as for a cut of petroleum."""
    return [_estimated_solid(c) if c.cas else known_solids().get(c.name) for c in components]


def fugacities_for_freezing(mixture: Mixture, state: Equilibrium) -> Floats:
    """ln(f/Pa) of each component, to compare with its solid's.

    A cubic's liquid water has too low a fugacity, and would never freeze. So where it finds an
    aqueous liquid, only the water's activity a is taken from it. Ice is stable where
    ln a > −(Δh_fusion/R)·(1/T − 1/T_melting).
    """
    names = [component.name for component in mixture.components]
    if mixture.has_reference_components or "Water" not in names:
        return state.log_fugacities
    water, ice, ln_f = names.index("Water"), known_solids()["Water"], state.log_fugacities.copy()
    aqueous = state.present & ((state.x * is_aqueous(mixture)).sum(axis=1) > 0.5)
    rows = np.flatnonzero((aqueous & (state.reduced_density > 1)).any(axis=0))
    T, p, pure = state.T[rows], state.p[rows], np.full((len(names), 1), ABSENT)
    pure[water] = 1
    ln_activity = ln_f[water, rows] - log_fugacities(mixture, T, p, pure, liquid=True)[water]
    supercooling = _FUSION_OF_ICE / R * (1 / T - 1 / ice.melting_temperature(p))
    ln_f[water, rows] = ice.ln_fugacity(T, p) + supercooling + ln_activity
    return ln_f


def is_trace(fraction: Floats) -> Mask:
    """Whether so little can freeze that the fluid's own properties still hold."""
    return np.asarray(fraction <= _TRACE)


def freezing_component(
    solids: Sequence[Solid | None],
    x: Floats,
    T: Floats,
    p: Floats,
    ln_fugacity: Callable[[Ints], Floats],
) -> Ints:
    """For each state, the index of the most plentiful component that freezes out, or −1.

    `x` holds mole fractions, for all states or in one row a state. `ln_fugacity(rows)` returns
    ln(f/Pa) of each component at equilibrium in those states. It is asked only where a partial
    pressure is high enough for a solid, and where it gives NaN the partial pressure decides.
    """
    found = np.full(len(T), -1)
    if not len(T):
        return found
    x = np.broadcast_to(x, (len(T), len(solids)))
    extremes = np.array([0, np.nanmax(p, initial=0)])
    suspects = []
    for i, solid in enumerate(solids):
        if solid is None:
            continue
        rows = np.flatnonzero(solid.melting_temperature(extremes).max() > T)
        rows = rows[(solid.melting_temperature(p[rows]) > T[rows]) & (x[rows, i] > 0)]
        ln_partial, ln_solid = np.log(x[rows, i] * p[rows]), solid.ln_fugacity(T[rows], p[rows])
        possible = ln_partial + np.log(_LARGEST_FUGACITY_COEFFICIENT) > ln_solid
        if possible.any():
            suspects.append((i, rows[possible], ln_partial[possible], ln_solid[possible]))
    if not suspects:
        return found
    asked = np.unique(np.concatenate([rows for _, rows, _, _ in suspects]))
    ln_f, largest = ln_fugacity(asked), np.zeros(len(T))
    for i, rows, ln_partial, ln_solid in suspects:
        ln_fluid = ln_f[np.searchsorted(asked, rows), i]
        frozen = rows[np.where(np.isnan(ln_fluid), ln_partial, ln_fluid) > ln_solid]
        frozen = frozen[x[frozen, i] > largest[frozen]]
        found[frozen], largest[frozen] = i, x[frozen, i]
    return found
