"""The amount and composition of each phase behind one valve."""

from typing import Any

import numpy as np

from isenthalp.equilibrium.phases import is_aqueous
from isenthalp.labels import PHASES, Phase
from isenthalp.state.named import named_model
from isenthalp.state.phase import composition, own_mixture
from isenthalp.state.properties import FluidModel
from isenthalp.valves.cases import Cases, Solved
from isenthalp.valves.mixture import MixtureStream


def _phase(name: str, fraction: float, composition: dict[str, float]) -> dict[str, Any]:
    return {"phase": name, "fraction": float(fraction), "composition": composition}


def _flashed(model: FluidModel, case: Cases, solved: Solved) -> list[dict[str, Any]]:
    """Empty if the model treats the stream as one fluid."""
    mixture = own_mixture(model.fluid, model.backend)
    if mixture is None:
        return []
    stream = MixtureStream(model, mixture, composition(model.fluid))
    names = [component.name for component in mixture.components]
    with np.errstate(all="ignore"):
        h = stream.inlet_enthalpy(case.T, case.p, case.quality)
        state, solid, (frozen,), _ = stream.phases_at_enthalpy(h, case.p_out, solved.T_out)
        has_gas = state.vapour_fraction(mixture)[0] > 0
    found = []
    for place, k in enumerate(np.argsort(state.reduced_density[: state.count[0], 0])):
        x = state.x[k, :, 0]
        is_watery = state.count[0] > 1 and x @ is_aqueous(mixture)[:, 0] > 0.5
        name = "gas" if has_gas and not place else "aqueous" if is_watery else "liquid"
        fractions = dict(zip(names, x.tolist(), strict=True))
        found.append(_phase(name, state.amounts[k, 0] * (1 - frozen), fractions))
    return [*found, _phase("solid", frozen, {names[solid[0]]: 1.0})] if frozen else found


def outlet_phases(model: FluidModel, case: Cases, solved: Solved) -> list[dict[str, Any]]:
    """Each phase's name, its share of the moles and its mole fractions, from the lightest on."""
    substance, phase, vapour = model.fluid.substance, solved.phase[0], solved.vapour_fraction[0]
    if np.isnan(solved.T_out[0]):
        return []
    whole = {component.name: x for x, component in substance.parts}
    if phase != Phase.TWO_PHASE and vapour in (0, 1):
        return [_phase(PHASES[phase], 1, whole)]
    found = _flashed(model, case, solved)
    is_of_trace = len(found) == 1 or (not found and vapour > 0.999)
    if substance.written and is_of_trace:  # only a trace that the model lacks may have condensed
        by_cubic = _flashed(named_model(substance.written, "pr"), case, solved)
        found = by_cubic if len(by_cubic) > 1 else found
    return found or [_phase("gas", vapour, whole), _phase("liquid", 1 - vapour, whole)]
