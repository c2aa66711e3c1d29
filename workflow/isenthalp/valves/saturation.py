"""A model's dew and bubble temperatures, and its phase envelope."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from isenthalp.arrays import Floats, Mask, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.equilibrium.best_models import best_mixtures
from isenthalp.equilibrium.envelope import LOWEST_PRESSURE, Line, envelope
from isenthalp.equilibrium.newton import LOG_T
from isenthalp.equilibrium.phases import columns, log_fugacities
from isenthalp.equilibrium.saturation import flash_quality
from isenthalp.equilibrium.solids import known_solids
from isenthalp.equilibrium.stability import SPLIT, phases_at
from isenthalp.numerics.line import along_line
from isenthalp.state.phase import composition, model_for_freezing, own_mixture
from isenthalp.state.properties import FluidModel
from isenthalp.valves.boiling import CLEAR, boiling_at, is_blend

__all__ = ["Line", "bubble_temperature", "dew_temperature", "first_condensation", "phase_envelope"]

# Up to this many mean critical pressures, an envelope may be too narrow for the scan to hit it.
_ABOVE_CRITICAL = 1.1
_COLDEST = 0.85  # of the mixture's critical temperature, above which the top of a dew line lies
_SCAN_STEP = 0.005  # in ln T; it misses only the top 0.1 % or so in pressure
_INTERPOLATION_ERROR_K = 1e-4
_FROST_SUBSTITUTIONS = 6  # the fugacity coefficient changes little with T, so each gains a digit
_FROST_SEARCH_K = 30  # above the triple point: an ideal gas's frost point may be this much too high


def _mixture(model: FluidModel) -> Mixture:
    """The model's own, or for a fit of one composition the best that there is."""
    own = own_mixture(model.fluid, model.backend)
    return own or best_mixtures(model.fluid.substance.components)[0]


def _may_condense(model: FluidModel, p: Floats) -> Mask:
    """Whether a scan of each high isobar meets two phases. A search that fails takes a second."""
    fluid, sought = model.fluid, np.ones(len(p), dtype=bool)
    high = np.flatnonzero(p > _ABOVE_CRITICAL * fluid.substance.pc)
    if len(high):
        mixture = _mixture(model)
        ends = np.log([_COLDEST * fluid.Tc, mixture.Tc.max()])
        T, isobars = np.meshgrid(np.exp(np.arange(ends[0], ends[1], _SCAN_STEP)), p[high])
        splits = phases_at(mixture, T.ravel(), isobars.ravel(), composition(fluid)) == SPLIT
        sought[high] = splits.reshape(T.shape).any(axis=1)
    return sought


def _line(solve: Callable[[Floats], Floats], p: Floats, fractions: Floats | None) -> Floats:
    """Cases of one composition share a line."""
    with np.errstate(all="ignore"):
        return along_line(solve, p, _INTERPOLATION_ERROR_K) if fractions is None else solve(p)


def _solve(model: FluidModel, p: Floats, quality: int, fractions: Floats | None) -> Floats:
    if not model.fluid.substance.is_mixture:
        side = 1 + CLEAR if quality else 1 - CLEAR  # so that the fluid is in that phase there
        return np.asarray(boiling_at(model, p).T[quality] * side)
    T, rows = np.full(len(p), np.nan), np.arange(len(p))
    z = composition(model.fluid) if fractions is None else fractions.T
    if quality and fractions is None:
        rows = rows[_may_condense(model, p)]
    for at in (rows[block] for block in blocks(len(rows))):
        qualities = np.full_like(p[at], quality)
        T[at] = flash_quality(_mixture(model), p[at], qualities, columns(z, at), LOG_T).T
    return T


@lru_cache(maxsize=32)
def _remembered(model: FluidModel, p: tuple[float, ...], quality: int) -> Floats:
    """Long logs of one gas ask for the same nodes near the top of its envelope, which are slow."""
    return _solve(model, np.array(p), quality, None)


def _temperature(model: FluidModel, p: Floats, quality: int, fractions: Floats | None) -> Floats:
    def solve(p: Floats) -> Floats:
        if fractions is None:
            return _remembered(model, tuple(p.tolist()), quality)
        return _solve(model, p, quality, fractions)

    return _line(solve, p, fractions)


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

    return _line(solve, p, fractions)


def first_condensation(model: FluidModel, p: Floats, fractions: Floats | None = None) -> Floats:
    """The temperatures in K at which a liquid, or ice from a mixture, first forms; or NaN.

    Below 0 °C a gas meets its frost point first, and far below there is no liquid water to find.
    """
    T = dew_temperature(model, p, fractions)
    if model.fluid.substance.is_mixture:
        return np.asarray(np.fmax(T, frost_temperature(model, p, fractions)))
    return np.where(model.fluid.lowest_temperature(p) > T, np.nan, T)  # it would be solid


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
