"""Which backend evaluates a model. All other code asks the backend what it can do."""

from isenthalp.backends.derivatives import Backend
from isenthalp.backends.liquid import LiquidBackend
from isenthalp.backends.mixture import MixtureBackend
from isenthalp.backends.refitted import RefittedBackend
from isenthalp.backends.symbolic import SymbolicBackend
from isenthalp.eos.fitted import Fit
from isenthalp.eos.liquid_fit import LiquidFit
from isenthalp.eos.model import Model
from isenthalp.eos.refitted import BinaryFit
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.fluids.fluid import Fluid


def choose_backend(fluid: Fluid, model: Model, fit: Fit | None) -> tuple[Backend, float]:
    """The backend, and the highest pressure that it is meant for."""
    if isinstance(fit, LiquidFit):
        liquid = LiquidBackend(fluid, fit)
        return liquid, liquid.p_max
    if model.library:
        from isenthalp.backends.coolprop import ReferenceBackend

        reference = ReferenceBackend(fluid)
        return reference.vectorised if fluid.substance.is_mixture else reference, reference.p_max
    p_max = 1.01 * fit.p_max if fit else model.range.p_max
    if model.mixing and not model.function:
        mixture = mixture_of(model, fluid.substance.components)
        if isinstance(fit, BinaryFit):
            return RefittedBackend(fluid, mixture, fit), p_max
        return MixtureBackend(fluid, mixture), p_max
    return SymbolicBackend(fluid, model, fit), p_max
