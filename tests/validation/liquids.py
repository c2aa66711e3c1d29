"""The model `liquid` on published densities, with the fluid hidden from it."""

from functools import cache

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from scipy.spatial import Delaunay

from isenthalp.data.observations import CP, RHO, Observations, W
from isenthalp.eos.registry import MODELS
from isenthalp.eos.tables import read_rows
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.unlisted import unlisted_fluid
from isenthalp.labels import Status
from isenthalp.state.properties import FluidModel

REFERENCE_U = 0.005  # what we assume of a reference equation's μJT in a liquid
HEADER = ["Cases", "Count", "Rows `ok`", "Least `ok`", "Median NAD", "Median u", "Within 2u"]
SCALES = {"Pa": 1, "MPa": 1e6}


def hidden(molar_mass):
    given = Given(molar_mass)
    return unlisted_fluid(unlisted_substance("x", "x", given), "x", given)


def read(path, molar_mass, dataset=0):
    """The files hold T, p, a value and perhaps its uncertainty."""
    table = pd.read_csv(path, comment="#")
    T, p, value, *u = table.to_numpy(float).T
    quantity = {"rho": RHO, "w": W, "cp": CP}[table.columns[2].split()[0]]
    scale = molar_mass if quantity == RHO else 1
    p = p * SCALES[table.columns[1][3:-1]]
    return Observations.of(quantity, T, p, value / scale, (u or [T * np.nan])[0] / scale, dataset)


def reference(name, key, T, p):
    """NaN where the reference equation has no liquid."""
    known = (PropsSI("Tmin", name) <= T) & (p <= PropsSI("pmax", name))
    known &= p > PropsSI("P", "T", T, "Q", 0, name)
    return np.where(known, PropsSI(key, "T", T, "P|liquid", p, name), np.nan)


def eight_cp(name, densities, seed):
    """From the reference equation with 0.2 % noise, on the lowest isobar that is all liquid."""
    T = np.linspace(max(densities.T.min(), PropsSI("Tmin", name)), densities.T.max(), 8)
    p = densities.p[densities.p > PropsSI("P", "T", T[-1], "Q", 0, name)].min() + 0 * T
    cp = reference(name, "Cpmolar", T, p) * np.random.default_rng(seed).normal(1, 0.002, 8)
    return Observations.of(CP, T, p, cp, T * np.nan, 99)


def inside(data):
    """An even grid within the convex hull of the data."""
    T = np.linspace(data.T.min(), data.T.max(), 15)
    if np.ptp(data.p) < 1e6:
        return T, 0 * T + np.median(data.p)
    T, p = (axis.ravel() for axis in np.meshgrid(T, np.linspace(data.p.min(), data.p.max(), 12)))
    hull = Delaunay(np.column_stack([data.T, data.p / 1e6]))
    on = hull.find_simplex(np.column_stack([T, p / 1e6]), tol=1e-9) >= 0
    return T[on], p[on]


def blind_model(name, data, fluid=None):
    """The prior is made without the fluid's own reference equation."""
    fluid = fluid or hidden(PropsSI("M", name))
    without = {name, "HeavyWater"} if name == "Water" else {name}
    return FluidModel(fluid, MODELS["liquid"], fit_liquid(fluid, data, without=without).fit)


def judged(name, model, T, p):
    """The share of rows that are `ok`; and their NAD, median u and share within 2u."""
    true = reference(name, "d(T)/d(P)|Hmolar", T, p)
    T, p, true = (values[np.isfinite(true)] for values in (T, p, true))
    states = model.evaluate(T, p)
    ok = states.status == Status.OK
    if not ok.any():
        return 0, np.nan, np.nan, np.nan
    error, u, true = abs(states.mu - true)[ok], states.u_mu[ok], abs(true[ok])
    within = error <= 2 * np.hypot(u, REFERENCE_U * true)
    return ok.mean(), error.sum() / true.sum(), np.median(u / true), within.mean()


def percent(share, digits=0):
    return "–" if np.isnan(share) else f"{100 * share:.{digits}f} %"


def summary(label, cases):
    ok, nad, u, within = np.array(cases).T
    some = ok > 0
    figures = (np.median(nad[some]), np.median(u[some]), within[some].mean()) if some.any() else ()
    nad, u, within = figures or [np.nan] * 3
    shares = [percent(ok.mean()), percent(ok.min())]
    return [label, len(cases), *shares, percent(nad, 2), percent(u, 2), percent(within)]


@cache
def cases(folder, with_cp=True, beyond=0.0):
    """Each file's figures: inside its data, or so many pascals above its isobar."""
    found = {}
    for seed, path in enumerate(sorted(folder.glob("*.csv"))):
        name = path.stem
        densities = read(path, PropsSI("M", name))
        parts = [densities, eight_cp(name, densities, seed)] if with_cp else [densities]
        T, p = inside(densities)
        found[name] = judged(name, blind_model(name, Observations.join(*parts)), T, p + beyond)
    return found


def external_hidden(external):
    one, compressed = (external / "liquids" / name for name in ("one-isobar", "compressed"))
    rows = {
        "One isobar": cases(one),
        "Compressed": cases(compressed),
        "One isobar, judged 10 MPa above it": cases(one, beyond=10e6),
        "One isobar, judged 40 MPa above it": cases(one, beyond=40e6),
        "One isobar, no cp": cases(one, with_cp=False),
        "Compressed, no cp": cases(compressed, with_cp=False),
    }
    return [HEADER, *(summary(label, list(found.values())) for label, found in rows.items())]


def computed():
    """Random stretches of every third liquid of the prior, with 0.005 % noise."""
    names = [row["name"] for row in read_rows("isenthalp.fit.liquid", "reference_liquids")][::3]
    found = {"One isobar": [], "Compressed": []}
    for seed, name in enumerate(names):
        random, Tc = np.random.default_rng(seed), PropsSI("Tcrit", name)
        lowest = max(1.15 * PropsSI("Tmin", name), 0.42 * Tc)
        high = random.uniform(min(1.12 * lowest, 0.84 * Tc), 0.84 * Tc)
        T = np.linspace(max(min(lowest, 0.92 * high), random.uniform(0.65, 0.9) * high), high, 8)
        p_low = max(1.2 * PropsSI("P", "T", high, "Q", 0, name), 101325)
        for label, isobars in zip(found, ([p_low], np.linspace(p_low, 45e6, 7)), strict=True):
            states = [axis.ravel() for axis in np.meshgrid(T, isobars)]
            rho = reference(name, "Dmolar", *states) * random.normal(1, 5e-5, len(states[0]))
            densities = Observations.of(RHO, *states, rho, rho * np.nan)[np.isfinite(rho)]
            data = Observations.join(densities, eight_cp(name, densities, seed))
            found[label].append(judged(name, blind_model(name, data), *inside(densities)))
    return [HEADER, *(summary(label, figures) for label, figures in found.items())]


SOUND = "heptane-sound/sound-jct.2008.05.014"
HEPTANE_CP = "heptane-sound/cp-je060200b"
HARD = {
    "Heptane: w(T, p), with ρ and cp at 1 atm": ("n-Heptane", "heptane-sound/*"),
    "Heptane: ρ(T, p), cp": ("n-Heptane", "heptane-compressed/*", HEPTANE_CP),
    "Heptane: ρ(T, p), cp, w(T, p)": ("n-Heptane", "heptane-compressed/*", HEPTANE_CP, SOUND),
    "Heptane: ρ(T, p), w(T, p), no cp": ("n-Heptane", "heptane-compressed/*", SOUND),
    "Dodecane: w(T, p), ρ at 1 atm, no cp": ("n-Dodecane", "dodecane-sound/*"),
    "Cyclohexane: ρ(T, p), cp(T, p)": ("CycloHexane", "cyclohexane/*"),
    "Methanol: ρ(T, p), cp": ("Methanol", "methanol/*"),
    "Propylene glycol: ρ(T, p), w(T, p), no cp": ("PropyleneGlycol", "propylene-glycol/*"),
}


def external_by_name(external):
    """Compounds that CoolProp lacks, at the states of their own densities."""
    rows = [["Compound", "Given", "Rows `ok`", "Median u", "`cp_source`"]]
    for name in ("bmim-bf4", "2-methylfuran", "monoglyme", "methyl-decanoate"):
        given = Given(formula="C8H15BF4N2" if name == "bmim-bf4" else None)
        fluid = unlisted_fluid(unlisted_substance(name, name, given), name, given)
        files = sorted((external / "hard" / name).glob("[cds]*.csv"))
        molar_mass = fluid.substance.molar_mass
        data = Observations.join(*(read(file, molar_mass, i) for i, file in enumerate(files)))
        fit, densities = fit_liquid(fluid, data).fit, data[data.quantity == RHO]
        states = FluidModel(fluid, MODELS["liquid"], fit).evaluate(densities.T, densities.p)
        ok, u = states.status == Status.OK, states.u_mu / abs(states.mu)
        figures = percent(ok.mean()), percent(np.median(u[ok]), 1), f"`{fit.cp_source}`"
        rows.append([name, "formula" if given.formula else "name", *figures])
    return rows


def external_mixed(external):
    """Published sets of several quantities, with nothing from the reference equation."""
    rows = [["Data", "Rows `ok`", "NAD", "Median u", "Within 2u"]]
    for label, (name, *patterns) in HARD.items():
        files = [file for text in patterns for file in sorted(external.glob(f"hard/{text}.csv"))]
        data = Observations.join(*(read(f, PropsSI("M", name), i) for i, f in enumerate(files)))
        states = inside(data[data.quantity != CP])
        ok, nad, u, within = judged(name, blind_model(name, data), *states)
        rows.append([label, percent(ok), percent(nad, 2), percent(u, 2), percent(within)])
    return rows
