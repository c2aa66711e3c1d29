"""The liquid's heat capacity by CoolProp, for a fit whose data have none."""

import CoolProp.CoolProp as coolprop
import numpy as np

from isenthalp.arrays import Floats
from isenthalp.compounds.catalog import missing_pairs
from isenthalp.eos.substance import Component, Substance
from isenthalp.fluids.components import is_unlisted
from isenthalp.fluids.fluid import ATMOSPHERE
from isenthalp.fluids.library import attempt, new_state
from isenthalp.fluids.liquid_cp import LiquidCp
from isenthalp.labels import REFERENCE_U

_U_MIXED_REFERENCE = 0.03  # few equations of mixtures were fitted to heat capacities
_U_MIXED = 0.04  # of the mole-fraction average, which omits the excess cp
_U_MIXED_ASSOCIATING = 0.12
_ALCOHOLS = {"Methanol", "Ethanol"}
_ASSOCIATING = {"Water", "HeavyWater", "PropyleneGlycol", "Ammonia", *_ALCOHOLS}
_NODES = 60
_EXPONENT = 0.45  # of cp in T, which carries it beyond the equations' range
_U_EXPONENT = 0.5  # its uncertainty: some liquids' cp does not rise with T at all
_HIGHEST_PURE = 0.88  # of Tc: above it, cp depends too much on the pressure
_HIGHEST_MIXED = 0.8  # of the lowest Tc, whose component's cp then rises faster than the mixture's


def _boiling_cp(component: Component, temperatures: Floats) -> Floats:
    state = new_state(Substance((component,)))

    def cp(T: float) -> float:
        state.update(coolprop.QT_INPUTS, 0, T)
        return float(state.cpmolar())

    return np.array([attempt(cp, T) for T in temperatures])


def _mixed_cp(substance: Substance, temperatures: Floats) -> Floats:
    """cp of the liquid at 1 atm, where it may be superheated, by the mixture's own equation."""
    state = new_state(substance)
    state.specify_phase(coolprop.iphase_liquid)

    def cp(T: float) -> float:
        state.update(coolprop.PT_INPUTS, ATMOSPHERE, T)
        return float(state.cpmolar()) if state.rhomolar() > 2 * substance.rhoc else np.nan

    return np.array([attempt(cp, T) for T in temperatures])


def _curve(source: str, T: Floats, cp: Floats, u: float) -> list[LiquidCp]:
    """The curve through the known values, if there are any."""
    known = (cp > 0) & (T[0] < T[-1])
    values = T[known].tolist(), cp[known].tolist()
    return [LiquidCp(source, *values, u, _EXPONENT, _U_EXPONENT)] if known.any() else []


def reference_liquid_cp(substance: Substance) -> tuple[LiquidCp, ...]:
    """That of the boiling liquid.

    A mixture has the average of its components where each is a liquid, and that of its own
    reference equation if there is one.
    """
    parts = substance.components
    if any(map(is_unlisted, parts)):
        return ()
    low = max(new_state(Substance((part,))).Ttriple() for part in parts)
    high = min(part.Tc for part in parts) * (_HIGHEST_MIXED if len(parts) > 1 else _HIGHEST_PURE)
    T = np.linspace(low, high, _NODES)
    cp = np.sum([x * _boiling_cp(part, T) for x, part in substance.parts], axis=0)
    if not substance.is_mixture:
        return tuple(_curve("reference", T, cp, REFERENCE_U))
    # Mixing makes or breaks hydrogen bonds, unless no component has any or all are alike.
    names = {part.name for part in parts}
    changes_bonds = bool(names & _ASSOCIATING) and not names <= _ALCOHOLS
    curves = _curve("mixing-rule", T, cp, _U_MIXED_ASSOCIATING if changes_bonds else _U_MIXED)
    T = np.linspace(low, _HIGHEST_PURE * substance.Tc, _NODES)
    if not changes_bonds and not missing_pairs(substance) and T[0] < T[-1]:
        curves += _curve("reference", T, _mixed_cp(substance, T), _U_MIXED_REFERENCE)
    return tuple(curves)
