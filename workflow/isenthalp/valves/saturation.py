"""A model's dew and bubble temperatures, and its phase envelope."""

from collections.abc import Callable

import numpy as np

from isenthalp.arrays import Floats, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.equilibrium.envelope import LOWEST_PRESSURE, Line, envelope
from isenthalp.equilibrium.newton import LOG_T
from isenthalp.equilibrium.phases import columns, log_fugacities
from isenthalp.equilibrium.saturation import flash_quality
from isenthalp.equilibrium.solids import known_solids
from isenthalp.equilibrium.stability import best_mixtures
from isenthalp.state.phase import composition, model_for_freezing, own_mixture
from isenthalp.state.properties import FluidModel
from isenthalp.valves.boiling import CLEAR, boiling_at, is_blend

__all__ = ["Line", "bubble_temperature", "dew_temperature", "frost_temperature", "phase_envelope"]

_SPACINGS = (0.04, 0.0025)  # in ln p, of the nodes between which a line is interpolated
_INTERPOLATION_ERROR_K = 1e-4
_FROST_SUBSTITUTIONS = 6  # the fugacity coefficient changes little with T, so each gains a digit
_FROST_SEARCH_K = 30  # above the triple point: an ideal gas's frost point may be this much too high


def _along_line(solve: Callable[[Floats], Floats], p: Floats) -> Floats:
    """T at many pressures: interpolated where nodes show the line to be smooth, or else solved."""
    T, rows = np.full(len(p), np.nan), np.flatnonzero(p > 0)
    around = np.arange(-2, 3)[:, None]
    for spacing in _SPACINGS:
        position = np.log(p[rows]) / spacing
        nearest = np.rint(position).astype(int)
        nodes = np.unique(np.unique(nearest) + around)
        if 2 * len(nodes) >= len(np.unique(position)):
            break
        values = solve(np.exp(nodes * spacing))[np.searchsorted(nodes, nearest) + around]
        quartic = np.linalg.inv(np.vander(around[:, 0], increasing=True)) @ values
        smooth = abs(quartic[-1]) < _INTERPOLATION_ERROR_K
        found = np.polynomial.polynomial.polyval(position - nearest, quartic, tensor=False)
        T[rows[smooth]] = found[smooth]
        rows = rows[~smooth & np.isfinite(values).any(axis=0)]
    distinct, places = np.unique(p[rows], return_inverse=True)
    T[rows] = solve(distinct)[places]
    return T


def _mixture(model: FluidModel) -> Mixture:
    """The model's own, or for a fit of one composition the best that there is."""
    own = own_mixture(model.fluid, model.backend)
    return own or best_mixtures(model.fluid.substance.components)[0]


def _temperature(model: FluidModel, p: Floats, quality: int, fractions: Floats | None) -> Floats:
    def solve(p: Floats) -> Floats:
        if not model.fluid.substance.is_mixture:
            side = 1 + CLEAR if quality else 1 - CLEAR  # so that the fluid is in that phase there
            return np.asarray(boiling_at(model, p).T[quality] * side)
        T, z = np.empty(len(p)), composition(model.fluid) if fractions is None else fractions.T
        for at in blocks(len(p)):
            qualities = np.full_like(p[at], quality)
            T[at] = flash_quality(_mixture(model), p[at], qualities, columns(z, at), LOG_T).T
        return T

    with np.errstate(all="ignore"):
        return _along_line(solve, p) if fractions is None else solve(p)


def dew_temperature(model: FluidModel, p: Floats, fractions: Floats | None = None) -> Floats:
    """The temperature at which the first liquid forms on cooling, be it water; NaN if none does.

    `fractions` gives each pressure a row of its own mole fractions.
    """
    return _temperature(model, p, 1, fractions)


def frost_temperature(model: FluidModel, p: Floats, fractions: Floats | None = None) -> Floats:
    """The temperature at which ice first forms from a mixture of one phase; NaN if it does not."""
    names = [component.name for component in model.fluid.substance.components]
    if "Water" not in names:
        return np.full(len(p), np.nan)
    water, ice, mixture = (
        names.index("Water"),
        known_solids()["Water"],
        model_for_freezing(_mixture(model)),
    )
    z = composition(model.fluid) if fractions is None else fractions.T

    def solve(p: Floats) -> Floats:
        T = ice.saturation_temperature(np.log(z[water] * p), p)
        rows = np.flatnonzero((T > 0) & (ice.T_triple + _FROST_SEARCH_K > T))
        for _ in range(_FROST_SUBSTITUTIONS if len(rows) else 0):
            ln_f = log_fugacities(mixture, T[rows], p[rows], columns(z, rows))[water]
            T[rows] = ice.saturation_temperature(ln_f, p[rows])
        return np.where((T > 0) & (ice.T_triple > T), T, np.nan)

    with np.errstate(all="ignore"):
        return _along_line(solve, p) if fractions is None else solve(p)


def bubble_temperature(model: FluidModel, p: Floats, fractions: Floats | None = None) -> Floats:
    """The temperature at which the liquid starts to boil; NaN if it does not."""
    return _temperature(model, p, 0, fractions)


def phase_envelope(model: FluidModel) -> list[Line]:
    """The dew and bubble lines, and water's dew line in a wet gas. A pure fluid has one line."""
    fluid = model.fluid
    if fluid.substance.is_mixture:
        return envelope(_mixture(model), composition(fluid))
    if fluid.saturation is None:
        return []
    pc = fluid.substance.pc
    p = pc * (LOWEST_PRESSURE / pc) ** (np.linspace(1, 0.02, 60) ** 2)
    with np.errstate(all="ignore"):
        bubble, dew = boiling_at(model, p).T
    boils = bubble >= fluid.lowest_temperature(p)
    lines = [Line("dew", dew[boils], p[boils]), Line("bubble", bubble[boils], p[boils])]
    return lines if is_blend(fluid) else lines[:1]
