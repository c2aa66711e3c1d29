"""A census of the unfitted models on random states: does `ok` mean that the number can be used?"""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from isenthalp.compounds.catalog import mixture
from isenthalp.eos.refitted import STOCK
from isenthalp.eos.registry import MODELS
from isenthalp.eos.tables import read_rows
from isenthalp.errors import InputError
from isenthalp.fit.methods import Fitter
from isenthalp.fit.sampling import sample_reference
from isenthalp.fluids.library import library_fluid
from isenthalp.labels import REFERENCE_MODELS, Status
from isenthalp.state.inversion import inversion_curve, spans_inversion
from isenthalp.state.properties import FluidModel
from isenthalp.valves.throttle import throttle

UNFITTED = [
    name for name, model in MODELS.items() if not model.needs_fit and name not in REFERENCE_MODELS
]
MIXTURES = [
    {"methane": 0.9, "ethane": 0.06, "propane": 0.02, "nitrogen": 0.02},
    {"CO2": 0.9, "nitrogen": 0.1},
    {"methane": 0.7, "hydrogen": 0.3},
    {"propane": 0.5, "n-butane": 0.5},
    {"R32": 0.7, "R125": 0.3},
    {"nitrogen": 0.6, "argon": 0.4},
]
VALVE_FLUIDS = ["methane", "nitrogen", "hydrogen", "CO2", "propane", "hexane", "R134a", "water"]
ODD_FLUIDS = [
    *("Air", "SES36", "R410A", "Helium", "Neon"),
    *("Water", "Methanol", "PropyleneGlycol", "D6", "MethylOleate"),
]
VALVE_MODELS = ["pr", "srk", "lkp", "bwrs"]
FLUIDS, STATES, MIXTURE_STATES = 36, 400, 100


def catalogue():
    return [row["name"] for row in read_rows("isenthalp.compounds", "fluids")]


def random_states(fluid, count, random):
    """From the triple point to 3 Tc, and from 0.01 to 30 pc: gas, liquid and supercritical."""
    Tc, pc = fluid.substance.Tc, fluid.substance.pc
    coldest = max(float(fluid.lowest_temperature(np.array(1e5))), 0.35 * Tc)
    T = np.exp(random.uniform(np.log(coldest), np.log(min(3 * Tc, fluid.ideal.trusted[1])), count))
    return T, pc * np.exp(random.uniform(np.log(0.01), np.log(30), count))


def models_of(fluid):
    for name in UNFITTED:
        try:
            yield name, FluidModel(fluid, MODELS[name])
        except InputError:  # it is for pure fluids, or has no constants for this one
            continue


def rows_of(fluid, count, random):
    """Each model's rows, at the random states where the reference equation is `ok`."""
    T, p = random_states(fluid, count, random)
    true = FluidModel(fluid, MODELS["reference"]).evaluate(T, p)
    T, p, mu = (values[true.status == Status.OK] for values in (T, p, true.mu))
    for name, model in models_of(fluid):
        found = model.evaluate(T, p)
        columns = {"T": T, "p": p, "true": mu, "mu": found.mu, "u": found.u_mu}
        yield pd.DataFrame(columns).assign(
            eos=name, fluid=fluid.substance.name, ok=found.status == Status.OK, reason=found.reason
        )


@cache
def _census():
    random = np.random.default_rng(0)
    parts = []
    for amounts in [{str(name): 1} for name in random.choice(catalogue(), FLUIDS, replace=False)]:
        parts += rows_of(library_fluid(mixture(amounts)), STATES, random)
    for amounts in MIXTURES:
        parts += rows_of(library_fluid(mixture(amounts)), MIXTURE_STATES, random)
    return pd.concat(parts, ignore_index=True)


def summary(label, rows):
    error, size = abs(rows["mu"] - rows["true"]), abs(rows["true"])
    ok, close = rows["ok"], error <= 0.03 * size
    shares = [
        (ok.mean(), 0),
        (rows["u"][ok].notna().mean(), 0),
        ((error <= 2 * rows["u"])[ok].mean(), 1),
        (((error > 0.25 * size) & (error > 0.05e-6))[ok].mean(), 2),
        (ok[close].mean(), 0),
    ]
    return [label, f"{len(rows):,}", *(f"{100 * share:.{digits}f} %" for share, digits in shares)]


HEADER = [
    "Rows",
    "`ok`",
    "Of those, with u",
    "Within 2u",
    "Off by over 25 % and 0.05 K/MPa",
    "`ok`, of those within 3 %",
]


def with_reference():
    rows = _census()
    by_model = [summary(f"`{name}`", part) for name, part in rows.groupby("eos", sort=False)]
    mixed = rows["fluid"].str.contains("=")
    totals = [summary("All, mixtures", rows[mixed]), summary("All", rows)]
    return [["Model", *HEADER], *by_model, *totals]


def outlets_of(fluid, count, random, models=VALVE_MODELS):
    """Each model's outlets of random valves, where the reference equation's are `ok`."""
    T, p = random_states(fluid, count, random)
    p_out = p * np.exp(random.uniform(np.log(0.02), 0, count))
    true = throttle(FluidModel(fluid, MODELS["reference"]), T, p, p_out)
    for name, model in models_of(fluid):
        if name in models:
            found = throttle(model, T, p, p_out)
            fraction = found.vapour_fraction
            columns = {
                "error": abs(found.T - true.T),
                "u": found.u_T,
                "ok": found.status == Status.OK,
                "outlet": np.where((fraction > 0) & (fraction < 1), "wet", "dry"),
                "kind": "Mixtures" if fluid.substance.is_mixture else "Pure fluids",
            }
            yield pd.DataFrame(columns)[(true.status == Status.OK) & np.isfinite(found.T)]


def valves():
    random, parts = np.random.default_rng(0), []
    for amounts in [*({name: 1} for name in VALVE_FLUIDS), *MIXTURES]:
        parts += outlets_of(
            library_fluid(mixture(amounts)), 60 if len(amounts) > 1 else 300, random
        )
    lines = [["Outlets", "Cases", "`ok`", "Of those, within 2u", "Median u", "Median error"]]
    for (kind, outlet), rows in pd.concat(parts).groupby(["kind", "outlet"]):
        ok = rows[rows["ok"]]
        shares = (len(ok) / len(rows), (ok["error"] <= 2 * ok["u"]).mean())
        lines.append(
            [
                f"{kind}, {outlet}",
                f"{len(rows):,}",
                *(f"{100 * share:.1f} %" for share in shares),
                *(f"{ok[name].median():.2f} K" for name in ("u", "error")),
            ]
        )
    return lines


def _outcome(fluid, model, fitter):
    """Whether a table can be had; with a fitter, also a fit, valves and an inversion curve."""
    T, p = random_states(fluid, 40, np.random.default_rng(0))
    try:
        solved = FluidModel(fluid, model, fitter().fit(model).fit if model.needs_fit else None)
        solved.evaluate(T, p)
        if fitter:
            throttle(solved, T[:5], p[:5], p[:5] / 2)
            if spans_inversion(model):
                inversion_curve(solved)
    except InputError:
        return "refused"
    except Exception as error:
        print(f"{fluid.substance.name}, {model.name}: {error!r}")
        return "failed"
    return "solved"


def _fitter(fluid):
    coldest = 1.02 * float(fluid.lowest_temperature(np.array(1e5)))
    span = max(coldest, 0.5 * fluid.Tc), min(fluid.ideal.trusted[1], 2 * fluid.Tc)
    return cache(lambda: Fitter(fluid, sample_reference(fluid, span)))


def outcomes(label, names, in_full):
    """The flexible fits are left out: they take seconds each, and have their own census."""
    models = [
        model
        for name, model in MODELS.items()
        if name not in ("helmholtz", "liquid", *STOCK) and (in_full or not model.needs_fit)
    ]
    found = Counter()
    for name in names:
        fluid = library_fluid(mixture({name: 1}))
        fitter = _fitter(fluid) if in_full else None
        found.update(_outcome(fluid, model, fitter) for model in models)
    counts = (f"{found[kind]:,}" for kind in ("solved", "refused", "failed"))
    return [label, len(names), len(models), *counts]


def every_fluid():
    return [
        ["Asked for", "Fluids", "Models", "Solved", "Refused, with the cause", "Any other error"],
        outcomes("Tables", catalogue(), in_full=False),
        outcomes("Also fits, valves and inversion curves", ODD_FLUIDS, in_full=True),
    ]
