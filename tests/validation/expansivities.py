"""The α of fits to the archive's densities, against calorimetric values that they never see."""

import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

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
    name = reference_names().get(rows["inchikey"].iloc[0])
    fit = fit_liquid(fluid, observations(rows), {name}).fit
    measured = measured[fit.limits.contain(*measured[["T", "p"]].to_numpy().T)]
    T, p = measured[["T", "p"]].to_numpy().T
    state = fit.surface.at(T, p)
    gradient = fit.surface.gradient(state, lambda at: np.log(at.alpha))
    u = np.linalg.norm(gradient @ fit.covariance_factor, axis=1)
    reference = PropsSI("isobaric_expansion_coefficient", "T", T, "P", p, name) if name else np.nan
    error, of_reference = (np.log(alpha / measured["value"]) for alpha in (state.alpha, reference))
    return measured.assign(error=error, u_fit=u, of_reference=of_reference)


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
        *("Paper", "Compounds", "Points", "Median error", "Median u"),
        *("Its stated u", "Within 2u", "CoolProp's error, where it has the fluid"),
    ]
    found = found.assign(stated=found["u"] / found["value"])
    for doi, rows in [*found.groupby("doi"), ("All", found)]:
        error, u = rows["error"], np.hypot(rows["u_fit"], rows["stated"])
        sizes = error.abs().median(), rows["u_fit"].median(), rows["stated"].median()
        counts = rows["inchikey"].nunique(), len(rows)
        within = percent(np.mean(abs(error) < 2 * u))
        theirs = rows["of_reference"].abs().median()
        theirs = f"{100 * theirs:.1f} %" if np.isfinite(theirs) else ""
        yield [doi, *counts, *(f"{100 * size:.1f} %" for size in sizes), within, theirs]


def external_calorimetric(external):
    return summary(comparisons(external))
