"""The temperature behind a valve, and the preheating that keeps it high enough.

Each array has one entry a case. An inlet is given by T and p, or by its molar `quality` and one of
them; what is not given is NaN, or None for all cases. `fractions` gives each case a row of its own
mole fractions, in the order of the fluid's components.
"""

from typing import NamedTuple, get_args

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.errors import InputError
from isenthalp.labels import NO_PHASE, Phase, Reason, Status, ValveMethod, status_of
from isenthalp.state.phase import composition, own_mixture
from isenthalp.state.properties import FluidModel
from isenthalp.valves.by_coefficient import by_coefficient
from isenthalp.valves.mixture import MixtureStream
from isenthalp.valves.one_fluid import OneFluidStream
from isenthalp.valves.ph_flash import NO_SOLID, Condition, Inlet, Outlet, Stream
from isenthalp.valves.uncertainty import is_too_uncertain, outlet_uncertainty


def default_method(model: FluidModel) -> ValveMethod:
    """The exact flash needs the model's own enthalpy; a cp from elsewhere needs the integral."""
    own = model.cp_choice == "eos" or (
        model.cp_choice == "auto" and (not model.fit or model.fit.cp_known_in_gas)
    )
    return "flash" if own or (model.cp_choice == "reference" and model.model.library) else "ode"


def _refuse(bad: Mask, message: str) -> None:
    if bad.any():
        where = f" in case {bad.argmax() + 1}" if len(bad) > 1 else ""
        raise InputError(message.format(where=where))


def _inlet_columns(
    T: Floats | None, p_in: Floats | None, p_out: Floats, quality: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """T, p and the quality as arrays, once they are known to describe an inlet."""
    blank = np.full(len(p_out), np.nan)
    T, p_in, quality = (blank if values is None else values for values in (T, p_in, quality))
    _refuse((quality < 0) | (quality > 1), "the quality{where} must lie between 0 and 1.")
    _refuse(
        np.isfinite([T, p_in, quality]).sum(axis=0) != 2,
        "the inlet{where} needs exactly two of its temperature, pressure and quality.",
    )
    rising = p_out > p_in
    if rising.any():
        i = rising.argmax()
        _refuse(
            rising,
            f"the outlet pressure ({p_out[i]:.6g} Pa) is above the inlet pressure "
            f"({p_in[i]:.6g} Pa){{where}}. A valve only lowers the pressure: are they swapped?",
        )
    return T, p_in, quality


def _stream(model: FluidModel, fractions: Floats | None) -> Stream:
    mixture = own_mixture(model.fluid, model.backend)
    if mixture and fractions is not None:
        return MixtureStream(model, mixture, np.ascontiguousarray(fractions.T), has_analyses=True)
    if mixture:
        return MixtureStream(model, mixture, composition(model.fluid))
    if fractions is not None and model.fluid.substance.is_mixture:
        raise InputError(
            f"{model.model.name} holds for one composition, so the cases cannot have their own. "
            "Choose a mixture model, such as gerg2008."
        )
    return OneFluidStream(model)


def _inlet(stream: Stream, T: Floats, p: Floats, quality: Floats, p_out: Floats) -> Condition:
    dry, wet = np.flatnonzero(np.isnan(quality)), np.flatnonzero(np.isfinite(quality))
    if not len(wet):
        return stream.at_temperature(T, p)
    inlet = Condition.unsolved(T, p)
    inlet.put(dry, stream.take(dry).at_temperature(T[dry], p[dry]))
    inlet.put(wet, stream.take(wet).at_quality(T[wet], p[wet], quality[wet]))
    inlet.reason[p_out > inlet.p] = Reason.OUTLET_ABOVE_INLET
    return inlet


def _has_values(reason: Ints) -> Mask:
    return np.asarray(status_of(reason) < Status.OUT_OF_RANGE.value)


def _at_same_enthalpy(stream: Stream, start: Condition, p: Floats) -> Condition:
    return stream.at_enthalpy(np.where(_has_values(start.reason), start.h, np.nan), p, start.T)


def unjudged_outlet(
    model: FluidModel, given: Inlet, p_out: Floats, fractions: Floats | None
) -> Condition:
    """The outlet by the exact flash, without its uncertainty or what speaks against the inlet."""
    stream = _stream(model, fractions)
    with np.errstate(all="ignore"):
        return _at_same_enthalpy(stream, _inlet(stream, *given, p_out), p_out)


def _judge(
    model: FluidModel, stream: Stream, given: Inlet, inlet: Condition, outlet: Condition
) -> tuple[Ints, Floats]:
    """Each case's reason, and the uncertainty of the temperature at one end, given the other."""
    reason = np.maximum(inlet.reason, outlet.reason)
    if model.fit and not own_mixture(model.fluid, model.backend):
        evaporated = (inlet.phase == Phase.LIQUID) & (outlet.phase == Phase.GAS)
        untied = evaporated & ~model.fit.ties_phases(inlet.T)
        reason = np.maximum(reason, untied * np.int8(Reason.BEYOND_DATA))
    T_out = np.where(_has_values(reason), outlet.T, np.nan)
    u_T = outlet_uncertainty(model, stream, given, inlet, outlet._replace(T=T_out))
    uncertain = is_too_uncertain(u_T, inlet.T, T_out)
    return np.maximum(reason, uncertain * np.int8(Reason.UNCERTAIN)), u_T


def throttle(
    model: FluidModel,
    T: Floats | None,
    p_in: Floats | None,
    p_out: Floats,
    method: str | None = None,
    *,
    quality: Floats | None = None,
    fractions: Floats | None = None,
) -> Outlet:
    """The outlet of an adiabatic valve: h(T_out, p_out) = h(T, p_in)."""
    T, p_in, quality = _inlet_columns(T, p_in, p_out, quality)
    method = method or default_method(model)
    if method not in get_args(ValveMethod):
        raise InputError(
            f"unknown method '{method}'. Choose from {', '.join(get_args(ValveMethod))}."
        )
    if method == "flash" and default_method(model) != "flash":
        raise InputError(
            f"the flash needs the enthalpy of {model.model.name} itself, so it cannot use a cp "
            "from elsewhere. Use the method ode."
        )
    if method != "flash" and (fractions is not None or np.isfinite(quality).any()):
        raise InputError(
            f"the method {method} follows one phase of one composition, so it takes neither a "
            "quality nor an analysis for each case. Use the flash, with a model's own cp."
        )
    stream = _stream(model, fractions)
    with np.errstate(all="ignore"):
        if method == "flash":
            inlet = _inlet(stream, T, p_in, quality, p_out)
            outlet = _at_same_enthalpy(stream, inlet, p_out)
        else:
            inlet, outlet = by_coefficient(model, method, T, p_in, p_out)
        margin = stream.boiling_margin(np.where(np.isnan(quality), T, np.nan), p_in)
        reason, u_T = _judge(model, stream, Inlet(T, p_in, quality), inlet, outlet)
    entered = _has_values(inlet.reason)
    reason = np.where(entered, reason, inlet.reason)
    solved, on_the_line = _has_values(reason), inlet.reason == Reason.TWO_PHASE
    return Outlet(
        T=np.where(solved, outlet.T, np.nan),
        vapour_fraction=np.where(solved, outlet.vapour_fraction, np.nan),
        phase=np.where(entered, outlet.phase, np.where(on_the_line, inlet.phase, NO_PHASE)),
        status=status_of(reason),
        reason=reason,
        u_T=u_T,
        T_in=inlet.T,
        p_in=inlet.p,
        phase_in=inlet.phase,
        vapour_fraction_in=np.where(entered, inlet.vapour_fraction, np.nan),
        boiling_margin=margin,
        solid=np.where(outlet.solid == NO_SOLID, inlet.solid, outlet.solid),
    )


class Preheat(NamedTuple):
    T_required: Floats  # the inlet temperature that gives exactly the lowest outlet allowed
    duty: Floats  # J/mol; zero if the inlet is warm enough
    status: Ints
    reason: Ints


def preheat(
    model: FluidModel,
    T: Floats | None,
    p_in: Floats | None,
    p_out: Floats,
    T_min: Floats,
    *,
    quality: Floats | None = None,
    fractions: Floats | None = None,
) -> Preheat:
    """Heating at the inlet pressure that keeps the outlet at `T_min` or above.

    A limit of NaN takes no heat. A limit on a pure fluid's boiling curve means its dry vapour.
    """
    T, p_in, quality = _inlet_columns(T, p_in, p_out, quality)
    if default_method(model) != "flash":
        remedy = "Use cp: auto with a model that reaches the ideal gas."
        if model.fit and model.cp_choice == "auto":
            remedy = "Its data do not fix that. Fit it to gas densities too, or use another model."
        raise InputError(f"preheating needs the enthalpy of {model.model.name} itself. {remedy}")
    stream, rows = _stream(model, fractions), np.flatnonzero(np.isfinite(T_min))
    T_required, duty = np.full(len(T), np.nan), np.zeros(len(T))
    with np.errstate(all="ignore"):
        inlet, stream = _inlet(stream, T, p_in, quality, p_out), stream.take(rows)
        outlet = stream.at_temperature(T_min[rows], p_out[rows])
        boiling = np.flatnonzero(outlet.reason == Reason.TWO_PHASE)
        if len(boiling) and not model.fluid.substance.is_mixture:
            dry = np.ones(len(boiling))
            outlet.put(boiling, stream.at_quality(np.nan * dry, outlet.p[boiling], dry))
        outlet.h[~_has_values(inlet.reason[rows])] = np.nan
        heated = _at_same_enthalpy(stream, outlet, np.nan_to_num(inlet.p[rows], nan=1))
        found, _ = _judge(
            model, stream, Inlet(heated.T, heated.p, np.nan * heated.T), heated, outlet
        )
    reason = inlet.reason.copy()
    given = np.maximum(inlet.reason[rows], outlet.reason)
    reason[rows] = np.where(_has_values(given), np.maximum(given, found), given)
    T_required[rows], duty[rows] = heated.T, np.maximum(outlet.h - inlet.h[rows], 0)
    T_required[~_has_values(reason)] = duty[~_has_values(reason)] = np.nan
    return Preheat(T_required, duty, status_of(reason), reason)
