"""The properties beside μJT, their uncertainties, and the choice of columns."""

import lzma
from dataclasses import replace

import numpy as np
import pytest

from isenthalp import InputError, properties
from isenthalp.eos.registry import MODELS
from isenthalp.formats.columns import TABLE
from isenthalp.formats.fits import parse_fit
from isenthalp.state.properties import FluidModel
from isenthalp.state.states import FIELDS
from isenthalp.state.uncertainty import Uncertainty
from studies import ROOT
from validation import companions


def stored(name):
    content = (ROOT / f"tests/publish/format-1-fits/{name}.json.xz").read_bytes()
    return parse_fit(lzma.decompress(content), name)


def test_the_derived_properties_are_coolprops_own():
    T, p = np.array([250.0, 320, 320, 400]), np.array([5e6, 1e5, 9e6, 30e6])
    rows = properties("CO2", T, p, columns="all")
    assert tuple(rows) == TABLE.columns
    for column, true in companions.true_values("CO2", T, p).items():
        assert rows[column].to_numpy() == pytest.approx(true, rel=1e-6, abs=0)
        assert rows[f"u_{column}"].isna().all()


@pytest.mark.parametrize("name", ["argon_helmholtz", "toluene_liquid"])
def test_u_is_the_change_with_each_independent_error_of_the_fit(name):
    """The whole model is evaluated again, so this shares no derivative with the code."""
    _, fluid, fit = stored(name)
    T, p, step = np.array([300.0, 335]), np.array([5e6, 25e6]), 1e-4

    def at(shift):
        moved = replace(fit, coefficients=fit.coefficients + step * shift)
        return FluidModel(fluid, MODELS[fit.model], moved).evaluate(T, p, wanted=frozenset(FIELDS))

    centre, moved = at(0), [at(column) for column in fit.covariance_factor.T]
    for field in (field[2:] for field in FIELDS if field.startswith("u_")):
        changes = [(getattr(x, field) - getattr(centre, field)) / step for x in moved]
        u = np.linalg.norm(changes, axis=0)
        assert getattr(centre, f"u_{field}") == pytest.approx(u, rel=0.01, abs=0), field


@pytest.mark.parametrize("name", ["toluene_dseos", "gas_gerg2008-fitted"])
def test_u_holds_what_a_stiff_form_misses(name):
    _, fluid, fit = own = stored(name)
    T, p = np.random.default_rng(0).uniform([285, 2e6], [345, 19e6], (50, 2)).T
    rows, true = (
        properties(fluid.substance.name, T, p, eos, columns="all") for eos in (own, "reference")
    )
    for column in ("alpha_p_per_K", "kappa_T_per_Pa", "gamma_V_Pa_per_K"):
        assert (abs(rows[column] - true[column]) < 2 * rows[f"u_{column}"]).all(), fit.model
        assert (rows[f"u_{column}"] < 0.05 * rows[column]).all()


def test_a_missing_cp_hides_no_density():
    """The heat capacities end at 340 K, and the densities at 380 K."""
    fit, T = stored("toluene_liquid"), [375, 395]
    rows = properties("toluene", T, 30e6, fit, cp="measured", columns="all")
    whole = properties("toluene", T, 30e6, fit, columns="all")
    assert rows.reason[0] == "no_cp" and rows.status[0] == "out_of_range"
    for column in ("rho_mol_per_m3", "alpha_p_per_K", "kappa_T_per_Pa", "gamma_V_Pa_per_K"):
        for name in (column, f"u_{column}"):
            assert rows[name][0] == pytest.approx(whole[name][0], rel=1e-9, abs=0)
        assert np.isnan(rows[column][1])  # beyond the densities too
    assert rows[["mu_JT_K_per_Pa", "cv_J_per_mol_K", "u_kappa_s_per_Pa"]].isna().all(axis=None)


@pytest.mark.parametrize("eos", ["pr", "toluene_liquid"])
def test_a_column_is_the_same_alone_as_among_all(eos):
    case = "toluene", [100, 300, 395, 450], [1e5, 1e7, 1e7, 1e5], stored(eos) if "_" in eos else eos
    every = properties(*case, columns="all")
    for column in every:
        assert properties(*case, columns=[column]).equals(every[[column]]), column
    assert list(properties(*case, columns=("status", "T_K"))) == ["status", "T_K"]


def test_what_is_not_asked_for_is_not_computed(monkeypatch):
    monkeypatch.setattr(Uncertainty, "errors", None)
    rows = properties("toluene", 300, 1e7, stored("toluene_liquid"), columns=["kappa_T_per_Pa"])
    assert rows.notna().all(axis=None)


@pytest.mark.parametrize("columns", [["kappa_T"], "mu", [], 3])
def test_an_unknown_column_is_refused(columns):
    with pytest.raises(InputError, match=r"unknown column.*kappa_T_per_Pa"):
        properties("argon", 300, 1e6, "pr", columns=columns)


@pytest.mark.slow
def test_hidden_liquids_get_a_papers_properties():
    for column, (error, u) in companions.errors().items():
        assert np.median(error) < 0.01 and np.mean(error < 2 * u) >= 0.9, column
