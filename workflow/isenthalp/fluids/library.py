"""Ask CoolProp for a fluid's constants, ideal gas and phase boundaries."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from math import nan
from typing import Any

import CoolProp.CoolProp as coolprop
import numpy as np

from isenthalp.arrays import Floats
from isenthalp.compounds.identity import Compound
from isenthalp.eos.substance import Component, Substance
from isenthalp.equilibrium.solids import known_solids
from isenthalp.errors import InputError
from isenthalp.fluids.components import component_fluid, is_unlisted
from isenthalp.fluids.estimated import boyle_temperatures, estimated_isochore, rising
from isenthalp.fluids.fluid import ATMOSPHERE, Fluid, IdealGas, Saturation, Table

_SAME_OMEGA = 0.02  # a listed ω may have been rounded to two digits
_IN_MIXTURES = ("compound", "Tc", "pc", "omega", "cp0")  # what they use of a component
_MINOR = 0.1  # mole fraction
# CoolProp's melting line of these is for gigapascals, and misses their triple point by 12 K.
_MELTS_AS = dict.fromkeys(("Hydrogen", "OrthoHydrogen"), "ParaHydrogen")
_LOWEST_MELTING_P = 2e5  # Pa: a lower pressure leaves the melting point at the triple point
_HIGHEST_MELTING_P = 1e11  # Pa: far beyond every reference equation


def new_state(substance: Substance) -> Any:
    """A CoolProp state of the substance's reference equation."""
    try:
        state = coolprop.AbstractState("HEOS", "&".join(c.name for c in substance.components))
    except ValueError as error:
        raise InputError(
            f"CoolProp has no reference equation for the mixture {substance.name} ({error}). "
            "Choose another model, such as pr."
        ) from None
    if substance.is_mixture:
        state.set_mole_fractions(list(substance.fractions))
    return state


def attempt(function: Callable[..., float], *arguments: Any) -> float:
    """CoolProp raises for a state that it cannot solve; here that is NaN."""
    try:
        return float(function(*arguments))
    except (ValueError, RuntimeError):
        return nan


@cache
def _pure_state(name: str) -> Any:
    return coolprop.AbstractState("HEOS", name)


def _read(state: Any, pair: int, first: float, second: float, key: int) -> float:
    state.update(pair, first, second)
    return float(state.keyed_output(key))


def _single_phase(name: str, rho: float, temperatures: Floats, key: int) -> Floats:
    """One of CoolProp's outputs along an isochore, and NaN where it fails."""
    state = _pure_state(name)
    state.specify_phase(coolprop.iphase_gas)  # skips the phase search; the value is the same
    values = [attempt(_read, state, coolprop.DmolarT_INPUTS, rho, T, key) for T in temperatures]
    state.unspecify_phase()
    return np.array(values)


def _acentric_factor(state: Any) -> float:
    """CoolProp's, unless its own equation contradicts it: propylene glycol has 0.33 for 0.72."""
    T, listed = 0.7 * state.T_critical(), float(state.acentric_factor())
    if state.fluid_param_string("pure") != "true" or state.Ttriple() > T:
        return listed
    p_sat = attempt(_read, state, coolprop.QT_INPUTS, 0, T, coolprop.iP)
    defined = -1 - float(np.log10(p_sat / state.p_critical()))
    return defined if abs(defined - listed) > _SAME_OMEGA else listed


def _component(name: str) -> Component:
    """A compound's constants. One that sublimes at 1 atm has its triple point's latent heat."""
    state = _pure_state(name)
    boiling = max(ATMOSPHERE, state.keyed_output(coolprop.iP_triple) * 1.001)
    liquid, vapour = (
        attempt(_read, state, coolprop.PQ_INPUTS, boiling, q, coolprop.iHmolar) for q in (0, 1)
    )
    triple = attempt(_read, state, coolprop.QT_INPUTS, 0, state.Ttriple(), coolprop.iDmolar)
    critical = (state.T_critical(), state.p_critical(), state.rhomolar_critical())
    latent_heat, rho_triple = (None if np.isnan(x) else x for x in (vapour - liquid, triple))
    return Component(
        name, *critical, _acentric_factor(state), state.molar_mass(), latent_heat, rho_triple
    )


def _ideal_cp(name: str, T: Floats) -> Floats:
    """cp of the ideal gas. Far outside an equation's range CoolProp fails, and cp is held."""
    cp = _single_phase(name, 1e-6, T, coolprop.iCp0molar)
    known = np.isfinite(cp)
    return np.asarray(np.interp(T, T[known], cp[known]))


def _ideal_gas(substance: Substance) -> IdealGas:
    span = (0.1 * substance.Tc, 5000.0)
    nodes = np.geomspace(*span, 400)
    cp, u, highest = np.zeros(len(nodes)), 0.0, 0.0
    for x, component in substance.parts:
        if is_unlisted(component):
            gas = component_fluid(component).ideal
            cp += x * gas.cp(np.clip(nodes, *gas.span))
            u += x * gas.relative_u * gas.cp(np.array([substance.Tc]))[0]
            highest += x * gas.trusted[1]
        else:
            cp += x * _ideal_cp(component.name, nodes)
            highest += x * _pure_state(component.name).Tmax()
    relative_u = float(u / np.interp(substance.Tc, nodes, cp))
    return IdealGas(span, cp.tolist(), (0, highest), relative_u=relative_u)


def _saturation(component: Component) -> Saturation:
    """The vapour pressure from Tc to the triple point; for a blend, its dew and bubble curves."""
    state = _pure_state(component.name)
    x = np.linspace(0, np.sqrt(1 - state.Ttriple() / component.Tc), 200)
    t = 1 - x**2

    def curve(quality: int) -> list[float]:
        T = np.maximum(t * component.Tc, state.Ttriple())
        p = np.array(
            [attempt(_read, state, coolprop.QT_INPUTS, quality, k, coolprop.iP) for k in T]
        )
        p[0] = component.pc
        solved = p > 0
        return list(np.interp(x**2, x[solved] ** 2, t[solved] * np.log(p[solved] / component.pc)))

    is_blend = state.fluid_param_string("pure") != "true"
    return Saturation(float(x[-1]), curve(1), curve(0) if is_blend else None)


def _continued(ln_p: Floats, T: Floats, T_triple: float) -> tuple[Floats, Floats]:
    """A melting line, continued beyond its last point with T − T_triple as a power of p."""
    rise = T[-2:] - T_triple
    if len(rise) < 2 or not 0 < rise[0] < rise[1]:
        return ln_p, T
    power = np.log(rise[1] / rise[0]) / (ln_p[-1] - ln_p[-2])
    beyond = np.linspace(ln_p[-1], np.log(_HIGHEST_MELTING_P), 60)[1:]
    # Melting lines bend toward the pressure axis, so they rise no faster than in proportion.
    continued = T_triple + rise[1] * np.exp(min(power, 1) * (beyond - ln_p[-1]))
    return np.append(ln_p, beyond), np.append(T, continued)


def _triple_point(component: Component) -> float:
    if is_unlisted(component):
        return component_fluid(component).freezing[1][0]
    return float(_pure_state(component.name).Ttriple())


def _freezing(substance: Substance) -> Table:
    """ln p and the melting temperature; where nothing tells its slope, the triple point's."""
    triple = sum(x * _triple_point(c) for x, c in substance.parts)
    if substance.is_mixture:
        return [0.0], [triple]
    state = _pure_state(_MELTS_AS.get(substance.name, substance.name))
    p = np.geomspace(state.keyed_output(coolprop.iP_triple) * 1.001, 2e9, 500)
    if state.has_melting_line():
        T = np.array([attempt(state.melting_line, coolprop.iT, coolprop.iP, k) for k in p])
        T += triple - state.Ttriple()
    elif solid := known_solids().get(substance.name):
        p = np.geomspace(max(p[0], _LOWEST_MELTING_P), p[-1], 40)
        T = solid.melting_temperature(p) + triple - solid.T_triple
    else:
        return [0.0], [triple]
    if "Water" not in substance.name:  # only ice melts below its triple point
        T = np.maximum(T, triple)
    ln_p, T = _continued(np.log(p[np.isfinite(T)]), T[np.isfinite(T)], triple)
    return [float(np.log(p[0] / 1.001)), *ln_p.tolist()], [triple, *T.tolist()]


@lru_cache(maxsize=64)
def library_fluid(substance: Substance) -> Fluid:
    """The fluid of a compound that CoolProp has, or of a mixture of any components."""
    others = {c.name: component_fluid(c) for c in substance.components if is_unlisted(c)}
    if others and not substance.is_mixture:
        return others[substance.name]
    components = (c if is_unlisted(c) else _component(c.name) for c in substance.components)
    substance = replace(substance, components=tuple(components))
    if substance.is_mixture:
        saturation, isochore = None, estimated_isochore(substance)
    else:
        T = boyle_temperatures(substance)
        saturation = _saturation(substance.components[0])
        p = _single_phase(substance.name, substance.boyle_density, T, coolprop.iP)
        isochore = rising(T, p, substance.Tc)
    compound = None if substance.is_mixture else Compound.of_catalog(substance.name)
    ideal, freezing = _ideal_gas(substance), _freezing(substance)
    fluid = Fluid(substance, ideal, saturation, freezing, isochore, not others, compound=compound)
    for name, other in others.items():
        if used := [f"{key} {other.origins[key]}" for key in _IN_MIXTURES if key in other.origins]:
            fluid.origins[f"for {name},"] = ", ".join(used)
    # A minor component's estimates hardly matter to the whole.
    major = (others[c.name] for x, c in substance.parts if c.name in others and x > _MINOR)
    estimated = {key for other in major for key in other.estimated_constants}
    return replace(fluid, estimated_constants=tuple(sorted(estimated)))
