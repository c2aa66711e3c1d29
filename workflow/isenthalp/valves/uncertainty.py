"""The standard uncertainty of a valve's outlet temperature.

An error δμ of the Joule-Thomson coefficient misplaces the enthalpy by ∫ cp·δμ dp along the
expansion, and so the outlet by that over its own cp. A model's errors keep their sign over wide
regions, so they are added in full:

    u(T_out) = ∫ cp·u(μJT) dp / cp_out

A boiling outlet lies on the model's boiling curve whatever its enthalpy, and has that curve's
error instead. For a mixture that changes phase, see `wet_uncertainty`.
"""

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import REFERENCE_U, Phase, Reason
from isenthalp.state.properties import FluidModel
from isenthalp.state.uncertainty import MAX_RELATIVE_U
from isenthalp.valves.mixture import MixtureStream
from isenthalp.valves.ph_flash import Condition, Inlet, Stream
from isenthalp.valves.wet_uncertainty import Valves, wet_uncertainty

# Radau's quadrature: the share of the way, and its weight. Its last point is the outlet.
_PATH = (
    ((4 - 6**0.5) / 10, (16 - 6**0.5) / 36),
    ((4 + 6**0.5) / 10, (16 + 6**0.5) / 36),
    (1.0, 1 / 9),
)
# Relative, of the heat of vaporization, which μJT on neither side of the boiling curve tells.
_LATENT_HEAT_U = 0.05
_BOILING_POINT_U = 2e-4  # relative, of a pure fluid's true boiling point
_HARMLESS_U_K = 0.5  # no outlet is flagged for an uncertainty below this


def is_too_uncertain(u_T: Floats, T_in: Floats, T_out: Floats) -> Mask:
    """Where u exceeds both a tenth of the change in temperature and half a kelvin."""
    return np.asarray(u_T > np.maximum(MAX_RELATIVE_U * abs(T_out - T_in), _HARMLESS_U_K))


def outlet_uncertainty(
    model: FluidModel, stream: Stream, given: Inlet, inlet: Condition, outlet: Condition
) -> Floats:
    """u(T_out) in K. NaN for a reference equation, and where the outlet has no temperature."""
    u_T = np.full(len(outlet.T), np.nan)
    at = np.flatnonzero(np.isfinite(outlet.T + inlet.T + inlet.p + outlet.p))
    if model.uncertainty.origin == "none" or not len(at):
        return u_T
    given, inlet, outlet = given.take(at), inlet.take(at), outlet.take(at)
    u_h, cp = _along_path(model, inlet.T, inlet.p, outlet.T, outlet.p)
    if isinstance(stream, MixtureStream):
        found: Floats = u_h / cp
        wet = np.flatnonzero(_changes_phase(given, inlet, outlet))
        valves = Valves(stream.take(at), *given, outlet.p, outlet.T).take(wet)
        cooling = (inlet.T - outlet.T)[wet]
        of_references = np.hypot(REFERENCE_U * cooling, _BOILING_POINT_U * valves.T_out)
        if len(wet):
            found[wet] = np.hypot(wet_uncertainty(valves, u_h[wet]), of_references)
    else:
        found = _of_one_fluid(model, given.quality, inlet, outlet, u_h / cp, cp)
    # Where nothing tells the error, it may be as large as the change itself.
    u_T[at] = np.where(np.isnan(found), abs(outlet.T - inlet.T), found)
    return u_T


def _changes_phase(given: Inlet, inlet: Condition, outlet: Condition) -> Mask:
    split = (inlet.phase == Phase.TWO_PHASE) | (outlet.phase == Phase.TWO_PHASE)
    evaporates = (inlet.phase == Phase.LIQUID) & (outlet.phase != Phase.LIQUID)
    doubts = Reason.NEAR_PHASE_BOUNDARY, Reason.FREEZES_OUT
    in_doubt = np.isin([inlet.reason, outlet.reason], doubts).any(axis=0)
    return np.asarray(split | evaporates | in_doubt | np.isfinite(given.quality))


def _of_one_fluid(
    model: FluidModel, quality: Floats, inlet: Condition, outlet: Condition, u_T: Floats, cp: Floats
) -> Floats:
    """From `u_T` as one phase, and the outlet's cp."""
    fraction = outlet.vapour_fraction
    u_T = np.hypot(u_T, _of_evaporation(model, inlet.T, inlet.p, outlet.T, fraction, quality))
    if len(wet := np.flatnonzero((fraction > 0) & (fraction < 1))):
        T, p, fraction = outlet.T[wet], outlet.p[wet], fraction[wet]
        # Close to the saturated liquid or vapour, the real outlet may have one phase.
        to_edge = np.minimum(fraction, 1 - fraction) * _latent_heat(model, T, p) / cp[wet]
        dry = np.fmax(u_T[wet] - to_edge / 2, 0)
        u_T[wet] = np.hypot(_of_boiling_point(model.fluid, T, p, fraction), dry)
    return u_T


def _along_path(
    model: FluidModel, T_in: Floats, p_in: Floats, T_out: Floats, p_out: Floats
) -> tuple[Floats, Floats]:
    """∫ cp·u(μJT) dp, on a straight path between the two ends; and the outlet's cp."""
    u_h = np.zeros(len(T_in))
    for share, weight in _PATH:
        T, p = T_in + share * (T_out - T_in), p_in + share * (p_out - p_in)
        cp, u_mu = model.cp_and_uncertainty(T, p)
        u_h += weight * abs(p_in - p_out) * cp * u_mu
    return u_h, cp


def _latent_heat(model: FluidModel, T: Floats, p: Floats) -> Floats:
    """The rise of the model's enthalpy across its boiling point T."""
    backend = model.backend
    liquid, vapour = (
        backend.enthalpy(side, backend.density(side, p)) for side in (T * 0.999, T * 1.001)
    )
    return vapour - liquid


def _of_evaporation(
    model: FluidModel, T_in: Floats, p_in: Floats, T_out: Floats, fraction: Floats, quality: Floats
) -> Floats:
    """What a liquid or boiling inlet adds to the uncertainty of an outlet that has evaporated."""
    fluid, u_T = model.fluid, np.zeros(len(T_in))
    cold = np.flatnonzero((fraction > 0) & (fluid.Tc > T_in))
    if len(cold):
        dense = model.backend.density(T_in[cold], p_in[cold]) > model.backend.critical_density
        at = cold[np.where(np.isnan(quality[cold]), dense, quality[cold] < 1)]
        u_T[at] = _LATENT_HEAT_U * abs(T_in - T_out)[at]
    at = np.flatnonzero(np.isfinite(quality))  # the model's boiling curve has placed these inlets
    u_T[at] += _of_boiling_point(fluid, T_in[at], p_in[at], quality[at])
    return u_T


def _of_boiling_point(fluid: Fluid, T: Floats, p: Floats, fraction: Floats) -> Floats:
    """How far T is from the real fluid's boiling point at p, and how well that is known."""
    saturation = fluid.saturation
    if saturation is None:
        return T * np.nan

    def ln_p_r(T_r: Floats) -> Floats:
        x, dew, bubble = np.sqrt(1 - T_r), saturation.curves[0], saturation.curves[-1]
        return (fraction * dew(x) + (1 - fraction) * bubble(x)) / T_r

    step, T_r = 1e-3, np.minimum(T / fluid.Tc, 1)
    slope = (ln_p_r(T_r) - ln_p_r(T_r - step)) / (step * fluid.Tc)
    missed = (np.log(p / fluid.substance.pc) - ln_p_r(T_r)) / slope - (T - T_r * fluid.Tc)
    u_real = _BOILING_POINT_U * T
    if saturation.estimated:  # its error is an expanded one, of (T/Tc)·ln p
        u_real = np.hypot(u_real, saturation.error_at(np.sqrt(1 - T_r)) / (2 * T_r * slope))
    return np.asarray(np.hypot(missed, u_real))
