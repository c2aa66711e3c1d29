"""Data for tests: states from CoolProp's reference equations, and measured files."""

from dataclasses import replace

import numpy as np
import pandas as pd
from CoolProp.CoolProp import FluidsList, PropsSI

from isenthalp.data.observations import (
    CP,
    CV,
    P_SAT,
    QUANTITIES,
    RHO,
    RHO_LIQUID,
    RHO_VAPOUR,
    B,
    Observations,
    W,
)
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Options
from isenthalp.fluids.library import library_fluid
from isenthalp.readers.dataset import PROPERTY_COLUMNS
from isenthalp.readers.reader import read_datasets
from isenthalp.state.properties import FluidModel
from isenthalp.units.compositions import read_fluid
from studies import ROOT

_OUTPUTS = {RHO: "Dmolar", W: "A", CP: "Cpmolar", CV: "Cvmolar", "mu": "d(T)/d(P)|Hmolar"}
# The output and the second input of what depends on T alone.
_OF_T = {
    P_SAT: ("P", "Q", 0),
    RHO_LIQUID: ("Dmolar", "Q", 0),
    RHO_VAPOUR: ("Dmolar", "Q", 1),
    B: ("Bvirial", "Dmolar", 1e-9),
}


def coolprop_fluids():
    """CoolProp's own fluids, without those that an export's check has added to this process."""
    return sorted(name for name in FluidsList() if not name.startswith("isenthalp-"))


def published(name):
    return pd.read_csv(ROOT / "tests" / "data" / name, comment="#")


def fluid_named(name, **options):
    return library_fluid(replace(read_fluid(name), options=Options(**options)))


def model_of(name, eos, fit=None, cp="auto", **options):
    return FluidModel(fluid_named(name, **options), MODELS[eos], fit, cp)


def mesh(T, p):
    return [axis.ravel() for axis in np.meshgrid(np.asarray(T, float), np.asarray(p, float))]


def truth(fluid, quantity, T, p):
    """Straight from CoolProp, through none of our code."""
    if quantity in _OF_T:
        output, *given = _OF_T[quantity]
        return PropsSI(output, "T", T, *given, fluid.substance.name)
    return PropsSI(_OUTPUTS[quantity], "T", T, "P", p, fluid.substance.name)


def sampled(fluid, quantity, T, p, noise=0.0, seed=0, dataset=0):
    """With relative Gaussian noise, and no stated uncertainty."""
    factors = 1 + noise * np.random.default_rng(seed).standard_normal(len(T))
    values = truth(fluid, quantity, T, p) * factors
    return Observations.of(quantity, T, p, values, np.full(len(T), np.nan), dataset)


def from_files(fluid, *paths):
    parts = []
    for i, path in enumerate(paths):
        (data,) = read_datasets(path, fluid.substance)
        for quantity, name in enumerate(QUANTITIES):
            column = PROPERTY_COLUMNS[name]
            if column in data.rows:
                columns = data.rows.reindex(columns=["T_K", "p_Pa", column, f"u_{column}"])
                parts.append(Observations.of(quantity, *columns.to_numpy().T.copy(), i))
    return Observations.join(*parts)


def aad(ours, theirs):
    return 100 * np.mean(abs(ours / theirs - 1))


def nad(ours, theirs):
    return 100 * np.sum(abs(ours - theirs)) / np.sum(abs(theirs))
