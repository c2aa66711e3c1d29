"""The results of the three papers that the project follows. docs/provenance.md shows them."""

import numpy as np
import pytest

from samples import aad, fluid_named, from_files, mesh, truth
from validation import stations, survey


@pytest.mark.parametrize(("eos", "limit"), [("virial", 2), ("elir", 3)])
def test_argon_against_measurement(eos, limit):
    assert aad(survey.argon_at_40_atm(eos), survey.argon_measured()[1]) <= limit


@pytest.mark.parametrize("eos", ["sm", "ism"])
def test_song_mason_away_from_the_critical_point(eos):
    T, p = mesh(survey.argon_measured()[0], [40 * survey.ATM])
    warm = T > 193
    assert (
        aad(survey.argon_at_40_atm(eos)[warm], truth(fluid_named("argon"), "mu", T, p)[warm]) <= 2
    )


def test_lir_on_toluene():
    T, p, tabulated = survey.toluene_tabulated()
    assert aad(survey.toluene("lir", T, p), tabulated) <= 2.5


@pytest.mark.parametrize("p", survey.TOLUENE_ISOBARS)
def test_dseos_on_toluene(p):
    assert survey.toluene_isobar_error("dseos", p) <= 0.1


@pytest.mark.external
def test_dseos_on_measured_toluene(external):
    data = from_files(fluid_named("toluene"), external / "measured/toluene/density_a.csv")
    assert survey.dseos_on_measured_toluene(data) <= 0.3


@pytest.mark.parametrize("eos", ["virial", "elir"])
def test_the_refrigerants_that_cool_most(eos):
    order = sorted(survey.REFRIGERANTS, key=lambda name: -survey.refrigerant(name, eos))
    assert order[:2] == ["R-152a", "R-32"]


@pytest.mark.parametrize("method", stations.METHODS)
def test_the_five_methods_on_the_records_of_pure_methane(method):
    ours = stations.outlets("methane", **stations.METHODS[method]).to_numpy()
    assert abs(ours - stations.printed(method))[20:23].max() <= 0.06


@pytest.mark.parametrize("method", stations.METHODS)
def test_the_pipeline_studys_table_3_follows_from_its_other_tables(method):
    scores = stations.scores(stations.printed(method))[:3]
    assert scores == pytest.approx(stations.TABLE_3[method], abs=0.0051)


# Mean error, largest error, share above 3 K and bias, from a separate prototype.
PROTOTYPE = [
    ("gerg2008", {}, (1.70, 6.62, 24, -1.29)),
    ("bwrs", {}, (1.70, 6.60, 24, -1.31)),
    ("lkp", {}, (1.66, 6.49, 24, -1.23)),
    ("pr", {}, (2.92, 8.72, 36, -2.85)),
    ("srk", {}, (2.06, 7.44, 32, -1.79)),
    ("rk", {}, (1.72, 6.71, 24, -1.22)),
    ("vdw", {}, (1.41, 5.04, 20, -0.95)),
    ("bwrs", {"method": "ode"}, (1.70, 6.60, 24, -1.31)),
    ("bwrs", {"method": "inlet"}, (1.60, 6.84, 8, 0.47)),
    ("bwrs", {"method": "mean"}, (1.75, 6.67, 24, -1.38)),
    ("bwrs", {"method": "outlet"}, (3.46, 8.48, 44, -3.46)),
    ("bwrs", {"cp": "power-law"}, (1.57, 6.35, 12, 0.99)),
    ("bwrs", {"cp": "power-law", "method": "inlet"}, (2.16, 8.45, 28, 1.92)),
    ("bwrs", {"cp": "power-law-methane"}, (1.39, 5.32, 8, 0.33)),
    ("bwrs", {"cp": "power-law-methane", "method": "inlet"}, (1.78, 7.61, 24, 1.35)),
    ("bwrs", {"cp": "pipeline"}, (2.21, 7.46, 32, -2.07)),
    ("bwrs", {"cp": "pipeline", "method": "inlet"}, (1.44, 5.67, 12, -0.26)),
]


@pytest.mark.parametrize(("eos", "options", "expected"), PROTOTYPE)
def test_the_station_records_with_the_lean_gas(eos, options, expected):
    ours = stations.scores(stations.outlets(stations.LEAN, eos, **options))
    assert np.allclose(ours, expected, rtol=0, atol=0.05)
