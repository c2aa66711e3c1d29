"""A model's mixture of given components, with composition as a variable."""

from functools import lru_cache

import numpy as np

from isenthalp.autodiff.mixture import Mixture
from isenthalp.autodiff.multi_fluid import MultiFluidMixture
from isenthalp.autodiff.one_fluid import OneFluidMixture
from isenthalp.eos.gerg2008 import borrowed_for_water
from isenthalp.eos.mixing import Binary, Components, OneFluid, given_changes
from isenthalp.eos.model import Model
from isenthalp.eos.reference import mixture_state
from isenthalp.eos.substance import Kij
from isenthalp.errors import InputError

_COOLPROP_TOLERANCE = 1e-9  # of a_res/RT


def altered_mixture(model: Model, components: Components, changes: Binary) -> Mixture:
    """The mixture with some binary parameters replaced. `Mixture.binary` names them all."""
    assert model.mixing
    rule = model.mixing(components, changes)
    if isinstance(rule, OneFluid):
        return OneFluidMixture(components, rule)
    return MultiFluidMixture(components, rule)


def mixture_of(model: Model, components: Components, kij: Kij = ()) -> Mixture:
    """The mixture with the model's own binary parameters, but for the kij that a user gave."""
    return _mixture_of(model, components, kij)  # a cache tells a default from the same value given


@lru_cache(maxsize=64)
def _mixture_of(model: Model, components: Components, kij: Kij) -> Mixture:
    mixture = altered_mixture(model, components, given_changes(components, kij))
    mixture.given_kij = kij
    if model.library:
        _compare_with_coolprop(mixture)
    if changes := borrowed_for_water(components, mixture.binary):
        mixture.for_equilibria = altered_mixture(model, components, changes)
    return mixture


def _compare_with_coolprop(mixture: Mixture) -> None:
    """Refuse an equation that was misread: a later CoolProp may have new kinds of term."""
    import CoolProp.CoolProp as coolprop

    names = [component.name for component in mixture.components]
    state, x = mixture_state(names), np.full((len(names), 1), 1 / len(names))
    T = np.array([1.05, 1.5]) * state.T_reducing()
    rho = np.array([0.9, 2]) * state.rhomolar_reducing()
    for i, ours in enumerate(mixture.isotherms(T, x).helmholtz(rho)):
        state.update(coolprop.DmolarT_INPUTS, rho[i], T[i])
        if not abs(ours - state.alphar()) < _COOLPROP_TOLERANCE:
            raise InputError(
                f"CoolProp {coolprop.get_global_param_string('version')} has an equation for "
                f"{', '.join(names)} that Isenthalp cannot read. Install CoolProp 8.1, or choose "
                "another model, such as gerg2008 or pr."
            )
