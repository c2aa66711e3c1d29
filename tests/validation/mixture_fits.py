"""Fits to the data of mixtures: as one fluid, and of binary parameters."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.backends.choice import choose_backend
from isenthalp.data.composition import MixtureData, composition_uncertainty
from isenthalp.data.observations import RHO, Observations, TooFewPoints
from isenthalp.eos.mixing import with_binary
from isenthalp.eos.refitted import STOCK
from isenthalp.eos.registry import MODELS
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.errors import InputError
from isenthalp.fit.mixtures.refit import fit_binary
from isenthalp.fluids.library import library_fluid
from isenthalp.fluids.reference_cp import reference_liquid_cp
from isenthalp.labels import Phase, Status
from isenthalp.readers.reader import read_datasets
from isenthalp.state.properties import FluidModel
from isenthalp.steps.fitting import FluidFits
from isenthalp.steps.inputs import Source
from isenthalp.steps.prepared import Prepared
from isenthalp.units.compositions import read_fluid
from samples import mesh, nad

SETTINGS = {"fit_range": {"low": None, "high": None}, "fit_to": "measured", "fit_method": "global"}
GASES = ("methane+hydrogen", "nitrogen+co2")
DENSE = ("co2+propane", "methanol+ethanol", "r32+r125")


def blend(first, second, x):
    """The fluid with the mole fraction `x` of the second component."""
    substance = read_fluid({first: 1 - x, second: x})
    return replace(library_fluid(substance), liquid_cp=reference_liquid_cp(substance))


def studies(external, name):
    """Each composition of a file: the second component's fraction, the fluid and its fits."""
    path, (first, second) = external / "mixtures" / f"{name}.csv", name.split("+")
    for x in np.sort(pd.read_csv(path, comment="#")[f"x_{second}"].unique()):
        fluid = blend(first, second, x)
        sets = read_datasets(path, fluid.substance)
        sources = [Source.of(data, "", "fit", fluid.substance) for data in sets]
        yield x, fluid, FluidFits(SETTINGS, Prepared(fluid, sources))


def against_reference(fluid, fits, eos):
    """On a grid over the data: the rows `ok`, and for those, our states and the reference's μJT."""
    data = fits.observations
    T, p = mesh(*(np.linspace(axis.min(), axis.max(), 15) for axis in (data.T, data.p)))
    ours = FluidModel(fluid, MODELS[eos], fits.result(MODELS[eos]).fit).evaluate(T, p)
    reference = FluidModel(fluid, MODELS["reference"]).evaluate(T, p)
    one_phase = np.isfinite(reference.mu)
    ok = (ours.status == Status.OK) & one_phase
    return ok.sum() / one_phase.sum(), ours.mu[ok], ours.u_mu[ok], ours.phase[ok], reference.mu[ok]


def external_as_one_fluid(external):
    yield [
        *("Mixture", "x of the second", "Model", "Rows `ok`, %", "Of them liquid, %", "NAD, %"),
        *("Within 2u, %", "The reference's AAD in density, %"),
    ]
    for name in (*GASES, *DENSE):
        for x, fluid, fits in studies(external, name):
            data = fits.observations
            rho = FluidModel(fluid, MODELS["reference"]).backend.density(data.T, data.p)
            missed = f"{100 * np.nanmean(abs(rho / data.value - 1)):.2f}"
            for eos in ["helmholtz", "liquid"] if name in DENSE[1:] else ["helmholtz"]:
                try:
                    share, mu, u, phase, true = against_reference(fluid, fits, eos)
                except TooFewPoints:
                    yield [name, f"{x:.3f}", f"`{eos}`", "refused", "", "", "", missed]
                    continue
                within, liquid = abs(mu - true) <= 2 * u, phase == Phase.LIQUID
                figures = (
                    [
                        f"{100 * liquid.mean():.0f}",
                        f"{nad(mu, true):.1f}",
                        f"{100 * within.mean():.0f}",
                    ]
                    if share
                    else [""] * 3
                )
                yield [name, f"{x:.3f}", f"`{eos}`", f"{100 * share:.0f}", *figures, missed]


def external_held_out(external):
    yield ["Mixture", "Left out", *(f"`{name}`" for name in STOCK)]
    for name in (*GASES, *DENSE):
        _, _, fits = next(studies(external, name))
        cells = {}
        for eos in STOCK:
            try:
                held_out = fits.result(MODELS[eos]).details["held_out"]
            except InputError:  # GERG-2008 lacks a component
                continue
            for row in held_out["parts" if held_out["by"] == "compositions" else "overall"]:
                cell = f"{row['refit_aad_pct']:.3g} / {row['stock_aad_pct']:.3g}"
                cells.setdefault(row.get("left_out", "isotherms"), {})[eos] = cell
        for left_out, row in cells.items():
            yield [name, left_out, *(row.get(eos, "") for eos in STOCK)]


def altered(fluid, eos, binary):
    """The backend of a `-fitted` model's stock equation with these parameters."""
    return choose_backend(fluid, with_binary(STOCK[eos], binary), None)[0]


def computed(fluids, eos, binary, T, p, noise=0.0, seed=0):
    """Densities of each fluid by the altered model, with relative Gaussian noise."""
    random, parts = np.random.default_rng(seed), []
    for fluid in fluids:
        rho = altered(fluid, eos, binary).density(T, p)
        rho *= 1 + noise * random.standard_normal(len(T))
        parts.append(Observations.of(RHO, T, p, rho, np.nan * rho))
    x = np.repeat([fluid.substance.fractions for fluid in fluids], len(T), axis=0)
    return MixtureData(Observations.join(*parts), x, composition_uncertainty(x, np.nan * x))


def recovery():
    yield [
        *("Model", "Compositions", "Parameters", "Within 2u, %", "RMS error / RMS alteration"),
        "μJT within 2u at x = 0.8, %",
    ]
    pairs = ["methane+nitrogen", "methane+helium", "methane+hydrogen", "CO2+argon", "CO2+methane"]
    T, p = mesh(np.linspace(310, 400, 5), np.linspace(1e6, 20e6, 10))
    random = np.random.default_rng(1)
    for eos in STOCK:
        for fractions in ([0.3], [0.1, 0.3, 0.6]):
            rows, covered = [], []
            for seed, pair in enumerate(pairs * 2):
                *fluids, far = (blend(*pair.split("+"), x) for x in (*fractions, 0.8))
                published = mixture_of(STOCK[eos], far.substance.components).binary
                true = {
                    key: value + random.normal() * (0.08 if key[2] == "kij" else 0.025 * value)
                    for key, value in published.items()
                    if key[2] in MODELS[eos].parameters
                }
                data = computed(fluids, eos, true, T, p, 3e-4, seed)
                fit = fit_binary(MODELS[eos], fluids[0].substance, data).fit
                u = np.linalg.norm(fit.covariance_factor, axis=1)
                found = dict(zip(fit.keys, zip(fit.coefficients, u, strict=True), strict=True))
                for key, value in true.items():  # a pair that did not move counts as missed
                    fitted, u_fitted = found.get(key, (published[key], 0))
                    rows.append((fitted - value, u_fitted, published[key] - value))
                ours, backend = (
                    FluidModel(far, MODELS[eos], fit).evaluate(T, p),
                    altered(far, eos, true),
                )
                state = backend.derivatives(T, backend.density(T, p))
                covered.append(abs(ours.mu - state.mu_times_cp / state.cp) <= 2 * ours.u_mu)
            error, u, alteration = np.transpose(rows)
            yield [
                *(
                    f"`{eos}`",
                    len(fractions),
                    len(rows),
                    f"{100 * np.mean(abs(error) <= 2 * u):.0f}",
                ),
                f"{np.linalg.norm(error) / np.linalg.norm(alteration):.2f}",
                f"{100 * np.mean(covered):.0f}",
            ]
