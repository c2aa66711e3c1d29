"""The sound methods against the reference equations. Errors are in percent."""

import numpy as np
import pytest

from samples import aad
from validation import acoustic
from validation.fits import Errors

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("method", "noise", "limit"),
    [("isotherm", 0, 0.12), ("surface", 0, 0.03), ("surface", acoustic.NOISE, 0.08)],
)
def test_the_papers_argon_case(method, noise, limit):
    for seed in range(3 if noise else 1):
        errors = acoustic.argon(method, noise, seed)
        assert errors.ok.all() and aad(errors.ours, errors.true) <= limit


@pytest.mark.external
@pytest.mark.parametrize("name", ["toluene", "water"])
def test_measured_liquids(name, external):
    errors, density = acoustic.measured(name, external)
    assert errors.ok.all() and aad(errors.ours, errors.true) <= 0.1 and density <= 0.01


def test_the_surface_does_not_take_waters_starting_densities_for_scatter():
    errors = acoustic.synthetic("water", ("surface",), 0)["surface"]
    assert errors.ok.all() and errors.nad <= 0.1


@pytest.mark.external
def test_measured_helium(external):
    errors, _ = acoustic.measured("helium", external)
    assert errors.ok.all() and errors.nad <= 0.2


@pytest.mark.external
def test_one_laboratorys_densities_lead_to_anothers(external):
    count, error = acoustic.toluene_without_reference_density(external)
    assert count > 50 and error < 0.03


@pytest.mark.parametrize(
    ("names", "methods"),
    [(acoustic.GASES, ("isotherm", "surface")), (acoustic.LIQUIDS, ("isobar", "surface"))],
)
def test_the_truth_lies_within_twice_the_uncertainty(names, methods):
    found = [acoustic.synthetic(name, methods, seed) for seed, name in enumerate(names)]
    for method in methods:
        errors = Errors.pooled(each[method] for each in found)
        assert np.mean(errors.ok) > 0.8 and errors.coverage >= 90
