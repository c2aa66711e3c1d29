"""The cases of the survey of 14 equations of state. μJT is in K/Pa, and errors in percent."""

from functools import cache

import numpy as np
import pandas as pd

from isenthalp.eos.registry import MODELS
from isenthalp.fit.methods import Fitter
from isenthalp.fit.sampling import sample_reference
from isenthalp.report.sections.papers import printed_table
from isenthalp.state.properties import FluidModel
from samples import aad, fluid_named, mesh, model_of, nad, truth
from studies import DATA

ATM = 101325.0
TOLUENE_ISOBARS = (1.01325e5, 70e5, 250e5, 700e5, 1000e5)
REFRIGERANTS = ("R-32", "R-152a", "R-134a", "R-23")
_AS_PRINTED = {"Bertholet": "berthelot"}


@cache
def _fitter(name, T_range):
    fluid = fluid_named(name)
    return Fitter(fluid, sample_reference(fluid, T_range))


@cache
def survey_model(name, eos, T_range):
    """As in the default study: fitted to reference states where it has parameters."""
    fit = _fitter(name, T_range).fit(MODELS[eos]).fit if MODELS[eos].parameters else None
    return model_of(name, eos, fit=fit, cp="reference")


def argon_measured():
    rows = pd.read_csv(DATA / "argon" / "mu_jt_40atm.csv", comment="#")
    return rows["T [K]"].to_numpy(), rows["mu_JT [K/atm]"].to_numpy() / ATM


def argon_printed():
    """The survey's Table 2, by our model names."""
    table = printed_table("survey_table2_argon")
    return {
        _AS_PRINTED.get(name, name.lower()): rows["mu_K_per_atm"].to_numpy() / ATM
        for name, rows in table.groupby("model", sort=False)
    }


def argon_at_40_atm(eos):
    T, _ = argon_measured()
    return survey_model("argon", eos, (140, 400)).evaluate(T, np.full_like(T, 40 * ATM)).mu


def toluene_tabulated():
    """The survey's Table 1: Goodwin's values, which come from his equation."""
    rows = pd.read_csv(DATA / "toluene" / "mu_jt_goodwin.csv", comment="#")
    T, p, mu = rows.to_numpy(dtype=float).T
    return T, p * 1e5, mu / 1e5


def toluene(eos, T, p):
    return survey_model("toluene", eos, (210, 380)).evaluate(T, p).mu


def toluene_isobar_error(eos, p):
    T, p = mesh(toluene_tabulated()[0], [p])
    return aad(toluene(eos, T, p), truth(fluid_named("toluene"), "mu", T, p))


def dseos_on_measured_toluene(data):
    fluid, (T, p) = fluid_named("toluene"), mesh(range(250, 401, 10), np.linspace(1e6, 28e6, 10))
    fit = Fitter(fluid, data).fit(MODELS["dseos"]).fit
    model = FluidModel(fluid, MODELS["dseos"], fit, "reference")
    return nad(model.evaluate(T, p).mu, truth(fluid, "mu", T, p))


def refrigerant(name, eos):
    """At 300 K and 0.5 MPa."""
    return survey_model(name, eos, (270, 425)).evaluate(*mesh([300], [0.5e6])).mu[0]
