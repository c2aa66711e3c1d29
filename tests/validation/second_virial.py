"""The coefficients of `b2: vaporization-refit`, and how good they are."""

import numpy as np
from CoolProp.CoolProp import PropsSI

from isenthalp.eos.song_mason import VAPORIZATION_RANGE
from isenthalp.eos.substance import R
from samples import aad, fluid_named, mesh, model_of, truth

FITTED = (
    *("argon", "krypton", "nitrogen", "oxygen", "methane"),
    *("ethane", "propane", "n-butane", "CO2"),
)
HELD_OUT = ("xenon", "CO", "ethylene", "propylene", "isobutane", "n-pentane", "benzene", "N2O")
POLAR = ("R32", "R134a", "ammonia")


def _temperatures(name):
    fluid = fluid_named(name)
    low, high = fluid.Tc * np.array(VAPORIZATION_RANGE)
    return np.linspace(max(low, fluid.freezing[1][0] + 1), high, 12)


def refit():
    """Least squares on the relative error of μJT·cp at zero pressure, T·dB2/dT − B2."""
    rows = []
    for name in FITTED:
        (component,), T = fluid_named(name).substance.components, _temperatures(name)
        B2, slope = (
            PropsSI(key, "T", T, "Dmolar", 1e-3, component.name)
            for key in ("Bvirial", "dBvirial_dT")
        )
        X, powers = component.boiling_enthalpy / (R * T[:, None]), np.array([0, 2, 4])
        wanted = (T * slope - B2) * component.triple_density
        rows.append(-(powers + 1) * X**powers / wanted[:, None])
    design = np.vstack(rows)
    return np.linalg.lstsq(design, np.ones(len(design)))[0]


def error(names, b2):
    """The mean AAD of μJT at 1 kPa, over the fitted range, against the reference equations."""
    errors = []
    for name in names:
        T, p = mesh(_temperatures(name), [1e3])
        model = model_of(name, "ism", b2=b2)
        errors.append(aad(model.evaluate(T, p).mu, truth(model.fluid, "mu", T, p)))
    return np.mean(errors)
