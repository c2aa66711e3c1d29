"""`helmholtz` on real liquids and vapour pressures, with the fluid hidden; and its export."""

from dataclasses import replace
from functools import cache

import numpy as np
from CoolProp.CoolProp import PropsSI
from scipy.spatial import Delaunay

from isenthalp.data.observations import P_SAT, RHO, Observations, W
from isenthalp.eos.registry import MODELS
from isenthalp.export import coolprop
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.unlisted import unlisted_fluid
from isenthalp.formats.fits import StoredFit
from isenthalp.state.properties import FluidModel
from samples import fluid_named, from_files, mesh, sampled, truth
from validation.fits import Errors, fit

REFERENCE_U = 0.005  # of μJT in a liquid: our assumption
WITH_VAPOUR_PRESSURES = {
    "r236ea": "R236EA",
    "hfe143m": "HFE143m",
    "r1233zde": "R1233zd(E)",
    "ethane": "Ethane",
}
# The prior of the boiling curve was learned from none of these.
COMPUTED = (
    *("R134a", "R32", "R152a", "R125", "R1234yf", "propane", "n-heptane", "cyclohexane"),
    *("MDM", "oxygen", "acetone", "ammonia", "ethanol"),
)


def hidden(name, data):
    """The fluid from Tc, pc, its molar mass and cp0; and from ω only without vapour pressures."""
    known, measured = fluid_named(name), data.only(P_SAT)
    c, T = known.substance, known.Tc * np.geomspace(0.3, 1.6, 20)
    given = Given(c.molar_mass, Tc=c.Tc, pc=c.pc, omega=None if len(measured) else c.omega)
    substance = unlisted_substance("hidden", "hidden", given)
    return unlisted_fluid(
        substance, "hidden", given, T, known.ideal.cp(T), measured.T, measured.value
    )


def among(fluid, data, hottest):
    """States of a grid that are not vapour, and lie in the convex hull of such data."""

    def not_vapour(T, p):
        return fluid.real_phase(T, 1.02 * p).liquid | (fluid.Tc < T)

    data = data.only(RHO, W)
    points = np.column_stack([data.T, data.p])[not_vapour(data.T, data.p)]
    T, p = mesh(*(np.linspace(x.min(), x.max(), 22)[1:-1] for x in points.T))
    size = np.ptp(points, axis=0)
    on = Delaunay(points / size).find_simplex(np.column_stack([T, p]) / size) >= 0
    on &= not_vapour(T, p / 1.04) & (hottest * fluid.Tc > T)
    on &= (PropsSI("Tmax", fluid.substance.name) > T) & (PropsSI("pmax", fluid.substance.name) > p)
    return T[on], p[on]


def errors_of(model, known, T, p):
    """Against the reference equation, with its own uncertainty added to u."""
    errors = Errors.of(model.evaluate(T, p), truth(known, "mu", T, p))
    return errors._replace(u=np.hypot(errors.u, REFERENCE_U * errors.true))


def _cells(errors):
    ok = Errors(*(x[errors.ok] for x in errors))
    u = np.sqrt(ok.u**2 - (REFERENCE_U * ok.true) ** 2) / abs(ok.true)
    return [
        f"{100 * errors.ok.mean():.0f}",
        f"{ok.nad:.2f}",
        f"{100 * np.median(u):.1f}",
        f"{errors.coverage:.0f}",
    ]


_HEADINGS = ["Rows `ok`, %", "NAD, %", "Median u, %", "Within 2u, %"]


def _files(external, *patterns):
    return [path for pattern in patterns for path in sorted((external / "hard").glob(pattern))]


@cache
def measured(folder, external):
    """The fit, its model, the liquid states below 0.9 Tc among its data, and the errors there."""
    name = WITH_VAPOUR_PRESSURES[folder]
    known = fluid_named(name)
    data = from_files(known, *_files(external, f"{folder}/*"))
    result, model = fit(hidden(name, data), data)
    states = among(known, data, 0.9)
    return result, model, states, errors_of(model, known, *states)


def vapour_pressure_aad(result):
    return 100 * np.mean(abs(result.residuals.deviation[result.residuals.data.quantity == P_SAT]))


def in_coolprop(model, T, p):
    """The largest relative difference of μJT at these states; and the share of p-h flashes that
    give their state back, over the whole range of the data and inside the two-phase region.
    """
    record = coolprop.fluid_file(StoredFit("hidden", model.fluid, model.fit), [])
    state, limits = coolprop.load(record), record["ISENTHALP"]["range"]
    theirs = PropsSI("d(T)/d(P)|Hmolar", "T", T, "P", p, state.name())
    top = limits["p_max_Pa"]
    grid = mesh(np.linspace(*limits["T_K"], 32)[1:-1], np.geomspace(top / 1000, top, 30))
    misses = np.append(
        coolprop.compare(model, state, *grid)[1], coolprop.compare_boiling(model, state)
    )
    return np.max(abs(theirs / model.evaluate(T, p).mu - 1)), np.mean(abs(misses) < 0.01)


def external_vapour_pressures(external):
    yield [
        "Fluid",
        "AAD of p_sat, %",
        *_HEADINGS,
        "μJT in CoolProp differs by, %",
        "p-h flashes, %",
    ]
    for folder, name in WITH_VAPOUR_PRESSURES.items():
        result, model, (T, p), errors = measured(folder, external)
        difference, converged = in_coolprop(model, T[errors.ok], p[errors.ok])
        export = f"{100 * difference:.0e}", f"{100 * converged:.1f}"
        yield [name, f"{vapour_pressure_aad(result):.2f}", *_cells(errors), *export]


def new_refrigerant(name, seed=0, lowest_p_sat=0.7):
    """Computed liquid densities and vapour pressures, and liquid states between the isotherms."""
    fluid = fluid_named(name)
    c = fluid.substance
    coldest = max(0.55 * c.Tc, 1.03 * PropsSI("Tmin", c.name))
    T, p = np.linspace(coldest, 0.92 * c.Tc, 9), np.linspace(0.7, 5, 8) * c.pc
    boiling = np.linspace(max(coldest, lowest_p_sat * c.Tc), 0.98 * c.Tc, 16)
    data = Observations.join(
        sampled(fluid, RHO, *mesh(T, p), 1e-4, seed),
        sampled(fluid, P_SAT, boiling, boiling * np.nan, 5e-4, seed + 1, dataset=1),
    )
    return data, mesh((T[1:] + T[:-1]) / 2, p[1:-1])


def computed_vapour_pressures():
    yield ["Fluid", *_HEADINGS, "Exported"]
    for seed, name in enumerate(COMPUTED):
        data, states = new_refrigerant(name, 100 + 2 * seed)
        model = fit(hidden(name, data), data)[1]
        try:
            exported = bool(coolprop.fluid_file(StoredFit(name, model.fluid, model.fit), []))
        except coolprop.CannotExport:
            exported = False
        yield [
            name,
            *_cells(errors_of(model, fluid_named(name), *states)),
            "yes" if exported else "no",
        ]


HARD = {
    "heptane: ρ at 1 atm, w, cp": ("n-Heptane", "heptane-sound/*"),
    "heptane: compressed ρ, cp": ("n-Heptane", "heptane-compressed/*", "heptane-sound/cp*"),
    "the same, with w": ("n-Heptane", "heptane-compressed/*", "heptane-sound/[cs]*"),
    "cyclohexane: ρ, cp": ("CycloHexane", "cyclohexane/*"),
    "methanol: ρ, cp": ("Methanol", "methanol/*"),
}


def hard_liquid(label, external):
    name, *patterns = HARD[label]
    known = fluid_named(name)
    data = from_files(known, *_files(external, *patterns))
    fluid = hidden(name, data)
    # On its own cp, so that the fit alone is judged.
    own = replace(fit(fluid, data)[0].fit, cp_known_in_liquid=True)
    model = FluidModel(fluid, MODELS["helmholtz"], own)
    return errors_of(model, known, *among(known, data, 1))


def external_hard_liquids(external):
    yield ["Data", *_HEADINGS]
    for label in HARD:
        yield [label, *_cells(hard_liquid(label, external))]


def external_ours_or_the_references(external):
    yield [
        "Fluid",
        "Median deviation from the densities, %: ours",
        "the reference's",
        "NAD, %: measured data",
        "computed twin",
        "Within 2u, %: measured data",
        "computed twin",
    ]
    cases = {
        "hfe143m": "HFE143m",
        "diethyl-ether": "DiethylEther",
        "propylene-glycol": "PropyleneGlycol",
    }
    for folder, name in cases.items():
        fluid = fluid_named(name)
        data = from_files(fluid, *_files(external, f"{folder}/*"))
        data = Observations.join(data.only(RHO), data.only(W))
        result, model = fit(fluid, data)
        exact = np.where(data.quantity == RHO, *(truth(fluid, q, data.T, data.p) for q in (RHO, W)))
        ours = result.residuals.deviation
        # The twin scatters as the data do about our fit, with the signs drawn anew.
        noise = np.nan_to_num(ours) * np.random.default_rng(0).choice([-1, 1], len(data))
        twin = fit(fluid, replace(data, value=exact * (1 + noise)))[1]
        states, on = among(fluid, data, np.inf), data.quantity == RHO
        found = [errors_of(one, fluid, *states) for one in (model, twin)]
        medians = (100 * np.nanmedian(abs(x[on])) for x in (ours, exact / data.value - 1))
        nads = (Errors(*(x[e.ok] for x in e)).nad for e in found)
        yield [
            name,
            *(f"{x:.2g}" for x in (*medians, *nads)),
            *(f"{e.coverage:.0f}" for e in found),
        ]
