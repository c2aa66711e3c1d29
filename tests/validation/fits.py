"""How near `helmholtz` comes to the reference equation's μJT, and whether it knows."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

from isenthalp.data.observations import RHO
from isenthalp.eos.registry import MODELS
from isenthalp.fit.methods import Fitter
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.unlisted import unlisted_fluid
from isenthalp.labels import Status
from isenthalp.state.properties import FluidModel
from samples import coolprop_fluids, fluid_named, from_files, mesh, nad, sampled, truth
from studies import DATA

NOISE = 2e-4
# Lowest and highest T, isotherms, and highest p.
GRIDS = {
    "argon": (160, 400, 13, 21e6),
    "CO2": (315, 450, 10, 15e6),
    "methane": (220, 400, 10, 20e6),
}
# The prior's widths are learned from these, about every second pure fluid of the library.
_TUNED = """
    Nitrogen Ethane Xenon Ethylene SulfurHexafluoride R23 Toluene 1-Butene Benzene Chlorine
    CycloPropane D4 D6 DiethylEther DimethylEther EthylBenzene Fluorine HydrogenChloride
    IsoButane Isohexane MD2M MD4M MM MethylLinolenate MethylPalmitate Neopentane Propylene
    Propyne R1123 R1130(E) R1132a R115 R12 R123 R1234ze(Z) R1243zf R13 R1336mzz(Z) R14 R142b
    R161 R218 R227EA R236FA R245fa R40 RC318 Tetrahydrofuran cis-2-Butene n-Butane n-Dodecane
    n-Hexane n-Octane n-Perfluorobutane n-Perfluoropentane o-Xylene trans-2-Butene
    OrthoDeuterium
"""
TUNED = (*GRIDS, *_TUNED.split())
# Some of the fluids that they are not learned from.
OTHERS = (
    *("oxygen", "krypton", "neon", "CO", "N2O", "propane", "R134a", "hydrogen"),
    *("helium", "R152a", "R32", "ammonia", "water"),
)
# The files, and the range of T and p in which a fit to them is scored.
MEASURED = {
    "methane": ("density_*.csv", (250, 380), (2e6, 20e6)),
    "nitrogen": ("density.csv", (270, 480), (1e6, 20e6)),
    "hydrogen": ("density.csv", (360, 470), (5e6, 85e6)),
    "toluene": ("density_a.csv", (250, 400), (1e6, 28e6)),
}


class Errors(NamedTuple):
    """One entry a state."""

    ours: np.ndarray
    true: np.ndarray
    u: np.ndarray
    ok: np.ndarray

    @classmethod
    def of(cls, states, true):
        return cls(states.mu, true, states.u_mu, states.status == Status.OK)

    @classmethod
    def pooled(cls, parts):
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def nad(self):
        """Over the rows that have a value."""
        scored = np.isfinite(self.ours)
        return nad(self.ours[scored], self.true[scored])

    @property
    def coverage(self):
        """Percent of the `ok` rows within 2u."""
        return 100 * np.mean((abs(self.ours - self.true) <= 2 * self.u)[self.ok])

    @property
    def caution(self):
        """The median u over the RMS error."""
        error = (self.ours - self.true)[self.ok]
        return np.median(self.u[self.ok]) / np.sqrt(np.mean(error**2))


def grid(name):
    """Isotherms and pressures. Other fluids get a like grid in reduced terms."""
    substance = fluid_named(name).substance
    Tc = substance.Tc
    hottest = min(2 * Tc, max(fluid_named(name).ideal.trusted[1], 1.5 * Tc))
    low, high, count, p_max = GRIDS.get(name, (1.07 * Tc, hottest, 12, 3.5 * substance.pc))
    return np.linspace(low, high, count), np.linspace(p_max / 25, p_max, 25)


def all_untuned():
    """Every pure fluid of the library that the prior's widths are not learned from."""
    tuned = {fluid_named(name).substance.name for name in TUNED}
    pure = (name for name in coolprop_fluids() if get_fluid_param_string(name, "pure") == "true")
    return sorted(set(pure) - tuned)


def wide_range(name):
    """States of both phases from near the triple point, and states between their isotherms."""
    c = fluid_named(name).substance
    coldest, hottest, highest = (PropsSI(key, c.name) for key in ("Tmin", "Tmax", "pmax"))
    T = np.linspace(max(1.1 * coldest, 0.5 * c.Tc), min(hottest, 2.5 * c.Tc), 22)
    p = np.geomspace(0.02 * c.pc, min(5 * c.pc, highest), 22)
    return mesh(T, p), mesh((T[1:] + T[:-1]) / 2, p)


def cold_vapour(name):
    """States at up to 90 % of the vapour pressure, and states between their isotherms."""
    c = fluid_named(name).substance

    def states(T):
        T, share = mesh(T, np.linspace(0.1, 0.9, 9))
        return T, share * PropsSI("P", "T", T, "Q", 1, c.name)

    T = np.linspace(max(1.1 * PropsSI("Tmin", c.name), 0.6 * c.Tc), 0.95 * c.Tc, 9)
    return states(T), states((T[1:] + T[:-1]) / 2)


def low_pressure_liquid(name):
    """Liquid states up to 1.5 pc only, and states between their isotherms."""
    c = fluid_named(name).substance
    T = np.linspace(max(1.1 * PropsSI("Tmin", c.name), 0.5 * c.Tc), 0.85 * c.Tc, 10)
    p = np.linspace(0.5 * c.pc, 1.5 * c.pc, 10)
    return mesh(T, p), mesh((T[1:] + T[:-1]) / 2, p)


def in_region(name, region, draws, noise=NOISE):
    fluid, (fitted, scored) = fluid_named(name), region(name)
    models = (fit(fluid, sampled(fluid, RHO, *fitted, noise, seed))[1] for seed in range(draws))
    true = truth(fluid, "mu", *scored)
    return Errors.pooled(Errors.of(model.evaluate(*scored), true) for model in models)


def noisy_densities(name, seed):
    return sampled(fluid_named(name), RHO, *mesh(*grid(name)), NOISE, seed)


def fit(fluid, data):
    result = Fitter(fluid, data).fit(MODELS["helmholtz"])
    return result, FluidModel(fluid, MODELS["helmholtz"], result.fit)


def between_isotherms(name, model):
    T, p = grid(name)
    T, p = mesh((T[1:] + T[:-1]) / 2, p)
    return Errors.of(model.evaluate(T, p), truth(model.fluid, "mu", T, p))


@cache
def synthetic(name, draws=5):
    fluid = fluid_named(name)
    models = (fit(fluid, noisy_densities(name, seed))[1] for seed in range(draws))
    return Errors.pooled(between_isotherms(name, model) for model in models)


def with_outliers(name, seed):
    """The rows made 2 % wrong, one in fifty; the rows named; and the fit's errors."""
    data, random = noisy_densities(name, seed), np.random.default_rng(seed)
    wrong = np.sort(random.choice(len(data), len(data) // 50, replace=False))
    values = data.value.copy()
    values[wrong] *= 1 + 0.02 * random.choice([-1, 1], len(wrong))
    result, model = fit(fluid_named(name), replace(data, value=values))
    return wrong, np.flatnonzero(result.residuals.outlier), between_isotherms(name, model)


def measured(name, external=None):
    pattern, T, p = MEASURED[name]
    fluid, folder = fluid_named(name), DATA if name == "methane" else external / "measured"
    _, model = fit(fluid, from_files(fluid, *sorted((folder / name).glob(pattern))))
    T, p = mesh(np.linspace(*T, 14), np.linspace(*p, 10))
    return Errors.of(model.evaluate(T, p), truth(fluid, "mu", T, p))


def unknown_r1234yf(external):
    """Errors in the gas and in the liquid, from three files, constants and ideal-gas cp alone."""
    known, T = fluid_named("R1234yf"), np.arange(240.0, 401, 10)
    c = known.substance
    given = Given(c.molar_mass, Tc=c.Tc, pc=c.pc, omega=c.omega)
    substance = unlisted_substance("hidden", "hidden", given)
    fluid = unlisted_fluid(
        substance, "hidden", given, T, PropsSI("Cp0molar", "T", T, "P", 1e3, c.name)
    )
    _, model = fit(fluid, from_files(known, *sorted((external / "measured/r1234yf").iterdir())))
    T, shares = mesh(range(280, 341, 10), np.linspace(0.1, 0.8, 8))
    gas = T, shares * PropsSI("P", "T", T, "Q", 1, c.name)
    liquid = mesh(range(290, 351, 10), np.linspace(5e6, 95e6, 10))
    return [Errors.of(model.evaluate(*at), truth(known, "mu", *at)) for at in (gas, liquid)]
