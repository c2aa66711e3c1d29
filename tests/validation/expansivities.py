"""The α of fits to the archive's densities, against calorimetric values that they never see."""

import warnings
from contextlib import suppress

import numpy as np
import pandas as pd

from isenthalp.data.observations import TooFewPoints
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.fluids.constants import Given, unlisted_substance
from isenthalp.fluids.unlisted import unlisted_fluid
from validation import nist
from validation.laboratories import reference_names
from validation.liquids import percent
from validation.papers_left_out import liquid_rows, observations

PAPERS = ("j.jct.2009.07.002", "je900672g", "je025620p", "je100657n")


def compared(rows, measured):
    """The calorimetric points that lie where the fit may be `ok`, with its errors and its u."""
    given = Given(inchi=rows["inchi"].iloc[0])
    fluid = unlisted_fluid(unlisted_substance("x", "x", given), "x", given)
    without = {reference_names().get(rows["inchikey"].iloc[0])}
    fit = fit_liquid(fluid, observations(rows), without).fit
    measured = measured[fit.limits.contain(*measured[["T", "p"]].to_numpy().T)]
    state = fit.surface.at(*measured[["T", "p"]].to_numpy().T)
    gradient = fit.surface.gradient(state, lambda at: np.log(at.alpha))
    u = np.linalg.norm(gradient @ fit.covariance_factor, axis=1)
    return measured.assign(error=np.log(state.alpha / measured["value"]), u_fit=u)


def comparisons(external):
    measured = nist.expansivities(external, PAPERS)
    table = pd.concat([liquid_rows(external, held_out) for held_out in (True, False)])
    table, found = table[~table["doi"].isin(measured["doi"])], []
    for key, points in measured.groupby("inchikey"):
        rows = table[table["inchikey"] == key]
        with suppress(TooFewPoints), warnings.catch_warnings(action="ignore"):
            found += [compared(rows, points)] if len(rows) else []
    return pd.concat(found)


def summary(found):
    yield [
        *("Paper", "Compounds", "Points", "Median error", "Mean of signed errors", "Median u"),
        *("Its stated u", "Within 2u"),
    ]
    found = found.assign(stated=found["u"] / found["value"])
    for doi, rows in [*found.groupby("doi"), ("All", found)]:
        error, u = rows["error"], np.hypot(rows["u_fit"], rows["stated"])
        sizes = error.abs().median(), error.mean(), rows["u_fit"].median(), rows["stated"].median()
        counts = rows["inchikey"].nunique(), len(rows)
        within = percent(np.mean(abs(error) < 2 * u))
        yield [doi, *counts, *(f"{100 * size:.1f} %" for size in sizes), within]


def external_calorimetric(external):
    return summary(comparisons(external))
