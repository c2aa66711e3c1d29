"""A fluid's model by name, for callers that have no prepared study."""

from functools import lru_cache

from isenthalp.compounds.catalog import identify
from isenthalp.eos.fitted import Fit
from isenthalp.eos.registry import find_model
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.fluids import quick_load
from isenthalp.fluids.components import spelled_out
from isenthalp.fluids.fluid import Fluid
from isenthalp.state.properties import FluidModel


def listed_fluid(substance: Substance) -> Fluid:
    from isenthalp.fluids.library import library_fluid  # CoolProp takes seconds to load

    quick_load.complete(c.name for c in substance.components)
    return library_fluid(substance)


@lru_cache(maxsize=64)
def named_model(substance: Substance, name: str, cp: str = "auto") -> FluidModel:
    """A model that needs no fit, of one of CoolProp's fluids or of any mixture."""
    model = find_model(name)
    return FluidModel(listed_fluid(substance), model, cp=cp)


def refitted_model(substance: Substance, fit: Fit, cp: str = "auto") -> FluidModel:
    """A mixture model with fitted binary parameters, at any composition of its components."""
    return FluidModel(listed_fluid(substance), find_model(fit.model), fit, cp)


@lru_cache(maxsize=64)
def unlisted_compound(name: str) -> Fluid:
    """The fluid of a compound that only the chemicals package knows. Any other name is refused."""
    from isenthalp.fluids.constants import Given, unlisted_substance
    from isenthalp.fluids.unlisted import unlisted_fluid

    name = spelled_out(name)
    substance = unlisted_substance(name, name, Given())
    if known := identify(substance.components[0].cas or name):  # by a synonym, or by a slip
        raise InputError(f"unknown fluid '{name}'. Did you mean '{known.name.lower()}'?")
    return unlisted_fluid(substance, name, Given())
