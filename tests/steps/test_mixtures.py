"""A study of a mixture whose file holds several compositions."""

import numpy as np
import pandas as pd
import pytest

from isenthalp.data.observations import TooFewPoints
from isenthalp.eos.registry import MODELS
from isenthalp.formats.files import read_json
from isenthalp.labels import Phase, Status
from isenthalp.readers.dataset import Dataset
from isenthalp.state.properties import FluidModel
from isenthalp.steps.fitting import FluidFits
from isenthalp.steps.inputs import Source
from isenthalp.steps.prepared import Prepared
from samples import mesh
from studies import build, write_study
from validation.mixture_fits import (
    DENSE,
    GASES,
    SETTINGS,
    against_reference,
    blend,
    studies,
)

pytestmark = pytest.mark.slow

T, P = mesh(np.linspace(300, 400, 5), np.linspace(1e6, 20e6, 8))
CONFIG = """
    fluids:
      blend:
        composition: {methane: 70 mol%, CO2: 30 mol%}
        eos: [gerg2008, pr-fitted]
        isobars: [5 MPa]
        temperatures: {from: 300 K, to: 400 K, step: 50 K}
"""


def states_of(fluid, eos, T=T, p=P):
    return FluidModel(fluid, MODELS[eos]).evaluate(T, p)


def test_every_row_is_scored_at_its_own_composition_and_feeds_the_refit(tmp_path):
    lines = ["T [K],p [Pa],rho [kg/m3],x_co2"]
    for x in (0.5, 0.3, 0.1):
        rho = states_of(blend("methane", "CO2", x), "gerg2008").rho_mass
        lines += [f"{t},{p},{value},{x}" for t, p, value in zip(T, P, rho, strict=True)]
    write_study(tmp_path, CONFIG, {"resources/data/blend/all.csv": "\n".join(lines)})
    jobs = build(tmp_path, skip=["figures", "inversion", "recommended", "tables"])
    fit = read_json(tmp_path / "results/fits/blend/pr-fitted.json")
    assert (fit["data"][0]["rows"], fit["data"][0]["rows_at_own_composition"]) == (120, 40)
    assert fit["verdict"] in jobs["screen", "blend"].remarks
    residuals = pd.read_parquet(tmp_path / "results/fits/blend/pr-fitted.parquet")
    file = tmp_path / "results/scores/points.parquet"
    points = pd.read_parquet(file).query("dataset == 'all'").set_index("line").sort_index()
    stock, refit = (points[points["eos"] == eos] for eos in ("gerg2008", "pr-fitted"))
    assert stock.index.tolist() == list(range(2, 122)) and abs(stock["deviation_pct"]).max() < 1e-6
    expected = residuals.sort_values("line")["deviation_pct"].to_numpy()
    assert refit["fitted"].all() and refit["deviation_pct"].to_numpy() == pytest.approx(
        expected, abs=1e-6
    )


def fits_of(fluid, sample, T=T, p=P, **columns):
    """Fits to the reference equation's densities of `sample`, weighed as if it were `fluid`."""
    rho = states_of(sample, "reference", T, p).rho_mass / fluid.substance.molar_mass
    rho *= 1 + 1e-4 * np.random.default_rng(0).standard_normal(len(T))
    rows = pd.DataFrame(
        {"line": range(len(T)), "T_K": T, "p_Pa": p, "rho_mol_per_m3": rho, **columns}
    )
    source = Source.of(Dataset("set", "set.csv", rows, pd.DataFrame()), "", "fit", fluid.substance)
    return FluidFits(SETTINGS, Prepared(fluid, [source]))


def test_the_uncertainty_of_the_composition_enters_u():
    """The sample has 1 mol% more carbon dioxide than is thought, and its file admits as much."""
    fluid, sample = blend("nitrogen", "CO2", 0.2), blend("nitrogen", "CO2", 0.21)
    fits = fits_of(fluid, sample, u_x_CarbonDioxide=0.01, u_x_Nitrogen=0.01)
    share, mu, u, _, true = against_reference(fluid, fits, "helmholtz")
    assert share > 0.8 and (abs(mu - true) < 2 * u).all()
    share, mu, exact_u, _, true = against_reference(fluid, fits_of(fluid, fluid), "helmholtz")
    assert share > 0.9 and np.mean(abs(mu - true) < 2 * exact_u) > 0.95
    assert np.median(u) > 2 * np.median(exact_u)


@pytest.mark.parametrize(("first", "second"), [("methanol", "ethanol"), ("R32", "R125")])
def test_a_liquid_mixture_gets_ok_rows_from_densities_alone(first, second):
    fluid = blend(first, second, 0.4)
    fits = fits_of(fluid, fluid, *mesh(np.linspace(250, 285, 5), np.linspace(3e6, 30e6, 5)))
    share, mu, u, phase, true = against_reference(fluid, fits, "liquid")
    assert share > 0.9 and (phase == Phase.LIQUID).all() and (abs(mu - true) < 2 * u).all()


def test_a_fit_as_one_fluid_takes_its_phase_from_a_mixture_model():
    fluid = blend("nitrogen", "CO2", 0.5)
    fit = fits_of(fluid, fluid).result(MODELS["helmholtz"]).fit
    inside_the_envelope = FluidModel(fluid, MODELS["helmholtz"], fit).evaluate(*mesh([240], [6e6]))
    assert inside_the_envelope.phase[0] == Phase.TWO_PHASE
    assert inside_the_envelope.status[0] != Status.OK and np.isnan(inside_the_envelope.mu[0])


def test_data_at_other_compositions_are_named_when_helmholtz_has_none():
    fluid, sample = blend("nitrogen", "CO2", 0.2), blend("nitrogen", "CO2", 0.5)
    fits = fits_of(fluid, sample, x_CarbonDioxide=0.5, x_Nitrogen=0.5)
    with pytest.raises(TooFewPoints, match="40 are at others, such as CarbonDioxide"):
        fits.result(MODELS["helmholtz"])


RICH_IN_PROPANE = pytest.mark.xfail(
    strict=True, reason="0.37 against 0.30 % at the last composition, 0.2 beyond the others"
)


@pytest.mark.external
@pytest.mark.parametrize("name", [GASES[0], pytest.param(DENSE[0], marks=RICH_IN_PROPANE)])
def test_a_refit_is_no_worse_at_a_measured_composition_left_out(external, name):
    _, _, fits = next(studies(external, name))
    for row in fits.result(MODELS["gerg2008-fitted"]).details["held_out"]["parts"]:
        assert row["refit_aad_pct"] < 1.1 * row["stock_aad_pct"]
