"""The phase of the real fluid at (T, p), and whether a model's root lies in it."""

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.autodiff.mixture import Mixture
from isenthalp.backends.derivatives import Backend
from isenthalp.equilibrium.best_models import best_mixtures
from isenthalp.equilibrium.flash import flash_pT
from isenthalp.equilibrium.phases import log_fugacities
from isenthalp.equilibrium.solids import freezing_component, is_trace, solids_of
from isenthalp.equilibrium.stability import SPLIT, phases_at, real_phases
from isenthalp.fluids.fluid import Fluid, RealPhase
from isenthalp.labels import Reason

_CONDENSED = 1.1  # critical densities: above Tc and below pc, no real fluid is denser


def own_mixture(fluid: Fluid, backend: Backend) -> Mixture | None:
    """The model with composition as a variable, if the fluid is a mixture and the model has one."""
    if fluid.substance.is_mixture and backend.mixture:
        return backend.mixture.for_equilibria
    return None


def composition(fluid: Fluid) -> Floats:
    """The mole fractions as a column."""
    return np.array(fluid.substance.fractions)[:, None]


def compare_with_real(
    mixture: Mixture, T: Floats, p: Floats, z: Floats, liquid: Mask, split: Mask
) -> RealPhase:
    """Whether a mixture splits is for its own model to say. A simple model is in doubt where the
    best one that there is disagrees.
    """
    if mixture.has_reference_components:
        return RealPhase(liquid, split, np.zeros_like(split))
    real_liquid, real_split, doubtful = real_phases(mixture.components, T, p, z, mixture.given_kij)
    doubtful |= real_split != split
    return RealPhase(np.where(doubtful | split, liquid, real_liquid), split, doubtful)


def real_phase(fluid: Fluid, backend: Backend, T: Floats, p: Floats, liquid: Mask) -> RealPhase:
    """The phase against which a model's states are judged. `liquid` says what its roots are."""
    mixture, z = own_mixture(fluid, backend), composition(fluid)
    if mixture is None:
        return fluid.real_phase(T, p)
    return compare_with_real(mixture, T, p, z, liquid, phases_at(mixture, T, p, z) == SPLIT)


def is_wrong_phase(
    fluid: Fluid, backend: Backend, T: Floats, p: Floats, rho: Floats, liquid: Mask, real: RealPhase
) -> Mask:
    low_p = p < fluid.substance.pc
    if fluid.substance.is_mixture:  # above pc its liquid and gas need not differ
        return np.asarray((liquid != real.liquid) & low_p)
    condensed_above_Tc = low_p & (fluid.Tc <= T) & (rho > _CONDENSED * backend.critical_density)
    return np.asarray((liquid != real.liquid) | condensed_above_Tc)


def model_for_freezing(mixture: Mixture) -> Mixture:
    """The model whose fugacities are compared with a solid's. A cubic's would miss ice: its vapour
    pressure of water is too low.
    """
    if mixture.has_reference_components:
        return mixture
    return best_mixtures(mixture.components, mixture.given_kij)[0]


def solid_reason(fluid: Fluid, backend: Backend, T: Floats, p: Floats, split: Mask) -> Ints:
    """The `Reason` code `SOLID` where the fluid may freeze, or `TRACE_SOLID`; else 0."""
    if not (fluid.substance.is_mixture and fluid.substance.has_critical_point):
        return fluid.is_solid(T, p).view(np.int8) * np.int8(Reason.SOLID)
    own = own_mixture(fluid, backend)
    mixture = model_for_freezing(own) if own else best_mixtures(fluid.substance.components)[0]
    z = composition(fluid)

    def at_equilibrium(rows: Ints) -> Floats:
        log_f, wet = log_fugacities(mixture, T[rows], p[rows], z), rows[split[rows]]
        log_f[:, split[rows]] = flash_pT(mixture, T[wet], p[wet], z).log_fugacities
        return log_f.T

    frozen = freezing_component(solids_of(mixture.components), z.T, T, p, at_equilibrium)
    reason = np.where(is_trace(z[frozen, 0]), Reason.TRACE_SOLID, Reason.SOLID)
    return np.where(frozen >= 0, reason, Reason.NONE).astype(np.int8)
