"""Whether a model and a source of cp can serve a fluid. Cheap enough to run on a config."""

import symengine as se

from isenthalp.eos.model import Model
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.labels import CP_CHOICES
from isenthalp.state.heat_capacity import CORRELATIONS, is_natural_gas


def check_model(model: Model, substance: Substance, has_reference: bool) -> None:
    if not substance.has_critical_point and model.needs_critical_point:
        raise InputError(
            f"{model.name} needs Tc, pc and omega, which are not all known for {substance.name}. "
            "Give them under constants, or use the model liquid, which needs none."
        )
    if substance.is_mixture and not model.mixtures:
        others = ", ".join(name for name, other in MODELS.items() if other.mixtures)
        raise InputError(f"{model.name} is for pure fluids. For a mixture, choose from {others}.")
    if model.is_reference and not has_reference:
        raise InputError(
            f"{model.name} does not know a fluid that is given by its constants. Choose a cubic "
            "such as pr, or helmholtz with density data."
        )
    if model.check:
        model.check(substance)
    elif model.max_density and not model.parameters:  # a bound refuses what it cannot describe
        model.max_density(se.Symbol("T"), substance)


def check_cp(cp: str, model: Model, substance: Substance, has_reference: bool) -> None:
    if cp not in CP_CHOICES:
        raise InputError(f"unknown cp '{cp}'. Choose from {', '.join(CP_CHOICES)}.")
    if cp == "eos" and not model.has_own_cp:
        raise InputError(
            f"{model.name} does not reach the ideal gas, so it has no cp of its own. "
            "Use cp: auto, measured or reference."
        )
    if cp == "reference" and not has_reference:
        raise InputError(
            "a fluid that is given by its constants has no reference cp. Use cp: auto or measured."
        )
    if cp in CORRELATIONS and not is_natural_gas(substance):
        raise InputError(
            f"the cp correlation {cp} holds only for natural gas of at least 70 mol% methane, "
            f"which {substance.name} is not. Use cp: auto."
        )
