"""Predict each paper of the NIST ThermoML Archive from the other papers on its compound."""

import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.data.observations import QUANTITIES, Observations, TooFewPoints
from isenthalp.fit.errors import Kind, SeriesErrors
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.fit.liquid.problem import logarithm_of
from isenthalp.labels import Phase
from validation import nist
from validation.laboratories import reference_names, scatter_of
from validation.liquids import hidden, percent

MOST_PAPERS = 4  # left out of each compound, so that the common solvents do not decide the result
NAMES = {"rho": "Density", "w": "Speed of sound", "cp": "Heat capacity"}


def liquid_rows(external, held_out=True):
    table = nist.measurements(external)
    table = table[(table["held_out"] == held_out) & table["quantity"].isin(NAMES)]
    table = table[table["phase"].isin(["Liquid", "Metastable liquid"]) & (table["value"] > 0)]
    return table[table["p"] > 0]


def fluid_of(rows):
    """It is told its molar mass, and whether it is a salt. It has no table of cp."""
    fluid = hidden(rows["molar_mass"].iloc[0])
    own = replace(fluid.substance.components[0], inchi=rows["inchi"].iloc[0])
    return replace(fluid, substance=replace(fluid.substance, components=(own,)))


def observations(rows):
    columns = (rows[name].to_numpy() for name in ("T", "p", "value", "u"))
    return Observations(
        rows["quantity"].map(QUANTITIES.index).to_numpy(int),
        *columns,
        rows.groupby(["doi", "block"]).ngroup().to_numpy(),
        np.arange(len(rows)),
        np.full(len(rows), Phase.LIQUID),
    )


def _own_errors(fluid, data):
    """What the table of errors expects of each point, from its own series alone."""
    errors, variance = SeriesErrors(fluid, data), np.zeros(len(data))
    shown = [scatter_of(data.T[on], data.p[on], np.log(data.value[on])) for on in errors.rows]
    scatter = np.where(np.isnan(shown), errors.usual_scatter, shown)
    widths = errors.uncertainties(errors.scales(scatter))
    for series, kind, columns in errors.shapes:
        variance[errors.rows[series]] += np.square(widths[series, Kind(kind)] * columns).sum(axis=1)
    return np.sqrt(variance + scatter[data.series] ** 2)


def _predicted(fluid, rest, paper, without):
    """The paper's points that lie where the fit of the rest may be `ok`."""
    fit, data = fit_liquid(fluid, observations(rest), without).fit, observations(paper)
    own, inside = _own_errors(fluid, data), fit.limits.contain(data.T, data.p)
    for quantity in np.unique(data.quantity[inside]):
        on = inside & (data.quantity == quantity)
        state = fit.surface.at(data.T[on], data.p[on])
        logarithm = logarithm_of(quantity, fluid.substance.molar_mass)
        u = np.linalg.norm(fit.surface.gradient(state, logarithm) @ fit.covariance_factor, axis=1)
        error = abs(logarithm(state) - np.log(data.value[on]))
        yield {
            "quantity": QUANTITIES[quantity],
            "measured_twice": (rest["quantity"] == QUANTITIES[quantity]).any(),
            "error": np.median(error),
            "u": np.median(u),
            "within": np.mean(error <= 2 * np.hypot(u, own[on])),
            "within_stated": np.mean(error <= 2 * np.hypot(u, data.relative_u[on])),
        }


def predictions(table):
    """One row a paper and quantity."""
    found = []
    for key, rows in table.groupby("inchikey"):
        papers, fluid = rows["doi"].unique(), fluid_of(rows)
        without = {reference_names().get(key)}
        for doi in np.random.default_rng(0).permutation(papers)[:MOST_PAPERS]:
            rest, paper = rows[rows["doi"] != doi], rows[rows["doi"] == doi]
            with suppress(TooFewPoints), warnings.catch_warnings(action="ignore"):
                if len(rest):
                    parts = _predicted(fluid, rest, paper, without)
                    found += [{"compound": key, "doi": doi, **part} for part in parts]
    return pd.DataFrame(found)


def summary(found):
    yield [
        *(
            "Quantity",
            "Other papers measured it",
            "Compounds",
            "Papers",
            "Median error",
            "Median u",
        ),
        *("Within 2u", "With the stated uncertainty alone"),
    ]
    for quantity, name in NAMES.items():
        for twice, rows in found[found["quantity"] == quantity].groupby("measured_twice"):
            yield [
                *(name, "yes" if twice else "no", rows["compound"].nunique(), len(rows)),
                *(f"{100 * rows[column].median():.2g} %" for column in ("error", "u")),
                *(percent(rows[column].mean()) for column in ("within", "within_stated")),
            ]
    shares = (percent(found[column].mean()) for column in ("within", "within_stated"))
    yield ["All", "", found["compound"].nunique(), len(found), "", "", *shares]


def external_coverage(external):
    return summary(predictions(liquid_rows(external)))
