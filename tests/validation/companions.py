"""The properties that a paper on a liquid prints, for liquids known only by their molar mass."""

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

import isenthalp
from samples import mesh

# None of them is among the liquids from which the prior was learned.
LIQUIDS = (
    *("Chlorine", "D6", "IsoButane", "MM", "R1130(E)", "R1224YDZ", "R124", "R365MFC"),
    *("SulfurDioxide", "n-Perfluorohexane"),
)
DENSITY_NOISE, CP_NOISE = 1e-4, 5e-3


def true_values(name, T, p):
    """From CoolProp's own derivatives, through none of our formulas."""

    def of(key):
        return PropsSI(key, "T", T, "P", p, name)

    return {
        "rho_mol_per_m3": of("Dmolar"),
        "alpha_p_per_K": of("isobaric_expansion_coefficient"),
        "cp_J_per_mol_K": of("Cpmolar"),
        "w_m_per_s": of("A"),
        "kappa_T_per_Pa": of("isothermal_compressibility"),
        "kappa_s_per_Pa": of("d(Dmolar)/d(P)|Smolar") / of("Dmolar"),
        "cv_J_per_mol_K": of("Cvmolar"),
        "gamma_V_Pa_per_K": of("d(P)/d(T)|Dmolar"),
        "p_internal_Pa": -of("d(Umolar)/d(Dmolar)|T") * of("Dmolar") ** 2,
    }


def measurements(name, seed):
    """Densities on 8 isotherms and 7 isobars, and heat capacities on the lowest isobar."""
    random, Tc = np.random.default_rng(seed), PropsSI("Tcrit", name)
    temperatures = np.linspace(0.55, 0.75, 8) * Tc
    lowest = max(1.2 * PropsSI("P", "T", temperatures[-1], "Q", 0, name), 1e5)
    isobars = np.linspace(lowest, min(PropsSI("pmax", name), 40e6), 7)
    frames = []
    for heading, key, noise, (T, p) in (
        ("rho [kg/m3]", "D", DENSITY_NOISE, mesh(temperatures, isobars)),
        ("cp [J/(kg K)]", "C", CP_NOISE, mesh(temperatures, isobars[:1])),
    ):
        values = PropsSI(key, "T", T, "P", p, name) * random.normal(1, noise, len(T))
        frames.append(pd.DataFrame({"T [K]": T, "p [Pa]": p, heading: values}))
    return frames


def errors():
    """By column: the relative errors and u at random states among the data, of all liquids."""
    found = {}
    for seed, name in enumerate(LIQUIDS):
        frames = measurements(name, seed)
        fit = isenthalp.fit(frames, {"molar_mass": PropsSI("M", name)})
        states = frames[0].iloc[:, :2]
        T, p = np.random.default_rng(seed).uniform(states.min(), states.max(), (40, 2)).T
        rows = isenthalp.properties("hidden", T, p, fit, columns="all")
        for column, true in true_values(name, T, p).items():
            pair = abs(rows[column] / true - 1), rows[f"u_{column}"] / true
            found.setdefault(column, []).append(pair)
    return {column: np.concatenate(pairs, axis=1) for column, pairs in found.items()}


def hidden_liquids():
    yield ["Column", "Median error", "Median u", "Within 2u"]
    for column, (error, u) in errors().items():
        medians = (f"{100 * np.median(x):.2g} %" for x in (error, u))
        yield [f"`{column}`", *medians, f"{100 * np.mean(error < 2 * u):.0f} %"]
