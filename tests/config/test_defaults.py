"""What a config may leave out: the grid, the models and the constants."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from isenthalp import InputError
from isenthalp.config.default_grid import covering_isobars, covering_temperatures
from isenthalp.config.study import load_study
from studies import write_study


def case(folder, entry, has_data=True):
    key = entry.partition(":")[0]
    files = {f"resources/data/{key}/a.csv": "not read here"} if has_data else {}
    return load_study(write_study(folder, f"fluids:\n  {entry}\n", files)).cases[0]


def test_data_in_celsius_get_a_grid_that_is_round_in_celsius():
    T = covering_temperatures(np.array([293.15, 303.16, 323.14, 343.15]))
    assert pytest.approx(273.15 + np.arange(20, 71, 2)) == T


@pytest.mark.parametrize(
    ("data", "isobars"),
    [
        ([101e3, 101e3], [101325]),
        ([81.5e3, 1e5, 101325], [101325]),
        ([1e5], [1e5]),
        ([np.nan, 0], [101325]),
        ([4.99e6, 5.01e6], [5e6]),
        ([1e5, 9.98e6, 60.1e6], [1e5, *np.arange(5e6, 61e6, 5e6)]),
    ],
)
def test_isobars_follow_the_data(data, isobars):
    assert covering_isobars(np.array(data)).tolist() == isobars


@given(st.floats(5, 900), st.floats(0, 900), st.floats(2e5, 1e8), st.floats(1.2, 100))
@example(5.0, 0.0, 48850001.0, 1.21875)
def test_a_grid_covers_its_data_to_a_tenth_of_a_step(T, span, p, ratio):
    grid = covering_temperatures(np.array([T, T + span]))
    step = grid[1] - grid[0] if len(grid) > 1 else 1
    assert len(grid) <= 43 and grid[-1] >= T + span - 0.101 * step
    assert grid[0] <= max(T + 0.101 * step, step)  # no temperature is zero
    isobars = covering_isobars(np.array([p, p * ratio]))
    step = np.diff(isobars).max()
    assert len(isobars) <= 15 and isobars[0] <= p + 0.101 * step
    assert isobars[-1] >= p * ratio - 0.101 * step


@pytest.mark.parametrize(
    ("entry", "models"),
    [
        ("argon: {}", ["reference"]),
        ("argon: {eos: auto}", ["helmholtz", "liquid", "reference"]),
        ("argon: {eos: [pr, auto]}", ["pr", "helmholtz", "liquid", "reference"]),
        ("2-methylfuran: {}", ["helmholtz", "liquid"]),
        ("oil: {constants: {formula: C17H34O2}}", ["helmholtz", "liquid"]),
        ("argon: {constants: {molar_mass: 40 g/mol}}", ["helmholtz", "liquid"]),
        ("a: {substance: argon, constants: {formula: Ar}}", ["reference"]),
    ],
)
def test_which_models_a_fluid_gets(tmp_path, entry, models):
    assert case(tmp_path, entry).eos == models


def test_a_model_that_is_named_must_be_fitted_even_beside_auto(tmp_path):
    found = case(tmp_path, "argon: {eos: [auto, liquid]}")
    assert (found.required_fits, found.optional_fits) == (["liquid"], ["helmholtz"])


@pytest.mark.parametrize(
    ("entry", "remedy"),
    [("2-methylfuran: {}", "resources/data/2-methylfuran/"), ("argon: {}", "missing isobars")],
)
def test_without_data_the_error_says_what_to_add(tmp_path, entry, remedy):
    with pytest.raises(InputError, match=remedy):
        case(tmp_path, entry, has_data=False)
