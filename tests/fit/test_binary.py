"""Refits of binary parameters. The data are computed with known parameters, which are the truth."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import isenthalp
from isenthalp.data.composition import MixtureData, samples
from isenthalp.data.observations import CP, RHO, SOLID, Observations, TooFewPoints, W
from isenthalp.eos.refitted import STOCK, distance_beyond
from isenthalp.eos.registry import MODELS
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.errors import InputError
from isenthalp.fit.mixtures.refit import fit_binary
from isenthalp.fit.sampling import sample_reference
from isenthalp.formats.fits import StoredFit, read_fit, write_fit
from isenthalp.labels import Phase
from isenthalp.state.properties import FluidModel
from samples import fluid_named, mesh
from validation.mixture_fits import altered, blend, computed

T, P = mesh(np.linspace(310, 400, 4), np.linspace(1e6, 20e6, 8))
FRACTIONS = (0.1, 0.3, 0.5)
CHANGES = {"beta_T": 0.02, "gamma_T": -0.04, "beta_v": 0.01, "gamma_v": 0.03, "kij": 0.09}
EVERY = pytest.mark.parametrize("eos", STOCK)


def true_binary(eos, fluid, pair=("CarbonDioxide", "Methane")):
    published = mixture_of(STOCK[eos], fluid.substance.components).binary
    return {
        key: value + CHANGES[key[2]]
        for key, value in published.items()
        if key[2] in CHANGES and set(key[:2]) == set(pair)
    }


@cache
def refit(eos):
    """Methane with 10 to 50 % carbon dioxide: the first fluid, the truth, the data and the fit."""
    fluids = [blend("methane", "CO2", x) for x in FRACTIONS]
    true = true_binary(eos, fluids[0])
    data = computed(fluids, eos, true, T, P, noise=2e-4)
    return fluids[0], true, data, fit_binary(MODELS[eos], fluids[0].substance, data)


def true_mu(fluid, eos, binary):
    backend = altered(fluid, eos, binary)
    state = backend.derivatives(T, backend.density(T, P))
    return state.mu_times_cp / state.cp


def assert_recovered(fit, true):
    u = np.linalg.norm(fit.covariance_factor, axis=1)
    assert set(fit.keys) == set(true)
    assert (abs(fit.coefficients - [true[key] for key in fit.keys]) < 2 * u).all()
    return u


@pytest.fixture
def stored(tmp_path):
    def write(eos):
        fluid, _, _, result = refit(eos)
        write_fit(tmp_path / f"{eos}.json", StoredFit("blend", fluid, result.fit), result.details)
        return tmp_path / f"{eos}.json"

    return write


@EVERY
def test_altered_parameters_are_recovered_and_beat_the_stock_model(eos):
    _, true, _, result = refit(eos)
    assert_recovered(result.fit, true)
    held_out = result.details["held_out"]
    assert (held_out["by"], held_out["outcome"], len(held_out["parts"])) == (
        "compositions",
        "better",
        3,
    )
    assert all(row["refit_aad_pct"] < row["stock_aad_pct"] / 3 for row in held_out["parts"])
    assert np.isfinite(result.residuals.held_out).all() and not result.residuals.outlier.any()


BETA_V = pytest.mark.xfail(strict=True, reason="u of β_v is 0.012, and its change 0.01")


@pytest.mark.parametrize(
    "eos", [pytest.param(eos, marks=[BETA_V] * eos.startswith("gerg")) for eos in STOCK]
)
def test_each_alteration_exceeds_its_uncertainty(eos):
    fit = refit(eos)[3].fit
    u = np.linalg.norm(fit.covariance_factor, axis=1)
    assert (u < [abs(CHANGES[key[2]]) for key in fit.keys]).all()


CALORIMETER = pytest.mark.xfail(
    strict=True, reason="no calorimeter is believed to 0.01 %, so the fit stays 0.03 % off"
)


@pytest.mark.parametrize(
    ("quantity", "declared"), [(W, False), (CP, True), pytest.param(CP, False, marks=CALORIMETER)]
)
@pytest.mark.parametrize("eos", ["gerg2008-fitted", "pr-fitted"])
def test_sound_speeds_or_heat_capacities_alone_inform_a_pair(eos, quantity, declared):
    fluid = blend("methane", "CO2", 0.5)
    backend = altered(fluid, eos, true := true_binary(eos, fluid))
    state = backend.derivatives(T, backend.density(T, P))
    value = state.cp if quantity == CP else state.sound_speed(state.cp, fluid.substance.molar_mass)
    x = np.tile(fluid.substance.fractions, (len(T), 1))
    points = Observations.of(quantity, T, P, value, 1e-4 * value)
    data = MixtureData(replace(points, computed=np.full(len(T), declared)), x, 0 * x)
    result = fit_binary(MODELS[eos], fluid.substance, data)
    assert_recovered(result.fit, true)
    assert result.details["held_out"]["by"] == "isotherms"
    assert abs(result.residuals.deviation).max() < 2e-4


def test_only_the_pair_that_the_data_inform_moves():
    fluid = fluid_named("methane=0.6,CO2=0.399,nitrogen=0.001")
    true = true_binary("gerg2008-fitted", fluid)
    data = computed([fluid], "gerg2008-fitted", true, T, P, noise=2e-4)
    assert_recovered(fit_binary(MODELS["gerg2008-fitted"], fluid.substance, data).fit, true)


def helium_blend(factor_on_gamma_T=1.0):
    """Methane with 10 % helium, and its densities by GERG-2008."""
    fluid = blend("methane", "helium", 0.1)
    published = mixture_of(STOCK["gerg2008-fitted"], fluid.substance.components).binary
    binary = {k: factor_on_gamma_T * value for k, value in published.items() if k[2] == "gamma_T"}
    grid = mesh(np.linspace(250, 400, 6), np.linspace(1e6, 19e6, 10))
    return fluid, computed([fluid], "gerg2008-fitted", binary, *grid, noise=1e-4)


@pytest.mark.parametrize("factor", [0.75, 1.25])
def test_gerg_2008_moves_to_data_that_lie_1_percent_from_it(factor):
    fluid, data = helium_blend(factor)
    result = fit_binary(MODELS["gerg2008-fitted"], fluid.substance, data)
    (held_out,) = result.details["held_out"]["overall"]
    assert held_out["stock_aad_pct"] == pytest.approx(1, abs=0.1)
    assert held_out["refit_aad_pct"] < 0.05 and " beats " in result.details["verdict"]


@pytest.mark.xfail(strict=True, reason="a gap that does not change with T is blamed on methane")
def test_gerg_2008_moves_to_data_whose_gap_of_1_percent_grows_with_the_density_alone():
    fluid, data = helium_blend()
    rho = data.points.value
    data = replace(data, points=replace(data.points, value=rho * (1 + 0.01 * rho / rho.mean())))
    assert fit_binary(MODELS["gerg2008-fitted"], fluid.substance, data).fit.adjustment.any()


@pytest.mark.parametrize("eos", ["pr-fitted", "srk-fitted"])
def test_a_cubic_converges_on_data_without_scatter(eos):
    fluid = blend("methane", "nitrogen", 0.3)
    data = MixtureData.at(fluid.substance, sample_reference(fluid, (280, 400)))
    result = fit_binary(MODELS[eos], fluid.substance, data)
    assert result.remarks == [result.details["verdict"]]
    assert np.linalg.norm(result.fit.covariance_factor) < 0.05  # the width of the prior


def test_a_refit_leaves_out_the_rows_of_a_solid():
    fluid, data = helium_blend()
    solid = data.points.T < 260
    data = replace(data, points=replace(data.points, phase=np.where(solid, SOLID, Phase.GAS)))
    result = fit_binary(MODELS["pr-fitted"], fluid.substance, data)
    assert len(result.residuals.data) == np.sum(~solid)


def test_a_cubics_poor_liquid_density_is_not_blamed_on_kij():
    """Alcohols mix almost ideally, and Peng and Robinson miss their densities by about 10 %."""
    T, p = mesh([300, 325, 350], [1e6, 10e6, 30e6])
    fluids = [blend("methanol", "ethanol", x) for x in (0.3, 0.7)]
    parts = []
    for fluid in fluids:
        volume = sum(
            x / PropsSI("Dmolar", "T", T, "P", p, c.name) for x, c in fluid.substance.parts
        )
        parts.append(Observations.of(RHO, T, p, 1 / volume, T * np.nan))
    x = np.repeat([fluid.substance.fractions for fluid in fluids], len(T), axis=0)
    data = MixtureData(Observations.join(*parts), x, 0 * x)
    result = fit_binary(MODELS["pr-fitted"], fluids[0].substance, data)
    assert result.fit.coefficients == pytest.approx([0], abs=0.02)


def test_data_that_inform_no_pair_leave_the_stock_model(tmp_path):
    fluid, dilute = blend("methane", "CO2", 0.01), np.full(len(T), 1e4)
    data = computed([fluid], "pr-fitted", {}, T, dilute, noise=2e-4)
    result = fit_binary(MODELS["pr-fitted"], fluid.substance, data)
    assert not result.fit.keys and "keeps the published" in result.details["verdict"]
    write_fit(tmp_path / "fit.json", StoredFit("blend", fluid, result.fit), {})
    states = FluidModel(fluid, MODELS["pr-fitted"], read_fit(tmp_path / "fit.json").fit).evaluate(
        T, P
    )
    assert states.mu == pytest.approx(FluidModel(fluid, MODELS["pr"]).evaluate(T, P).mu, 1e-8)


def test_an_outlier_and_a_discordant_set_are_named_and_do_no_harm():
    fluid, true, data, _ = refit("gerg2008-fitted")
    points, second = data.points, slice(len(T), 2 * len(T))
    good = replace(points, value=points.value * np.where(np.arange(len(points)) == 5, 1.03, 1))
    bad = replace(points[second], value=1.01 * points.value[second], dataset=np.ones(len(T), int))
    x, u_x = (np.vstack([array, array[second]]) for array in (data.x, data.u_x))
    both = MixtureData(Observations.join(good, bad), x, u_x)
    result = fit_binary(MODELS["gerg2008-fitted"], fluid.substance, both)
    assert_recovered(result.fit, true)
    assert np.flatnonzero(result.residuals.outlier).tolist() == [5]
    (pair,) = result.details["disagreements"]
    assert pair["datasets"] == [1, 0] and pair["gap"] == pytest.approx(0.01, abs=5e-4)


def test_a_pure_fluid_and_too_few_points_are_refused():
    fluid, _, data, _ = refit("pr-fitted")
    with pytest.raises(InputError, match="Methane is pure"):
        fit_binary(MODELS["pr-fitted"], fluid_named("methane").substance, data)
    with pytest.raises(TooFewPoints, match="the data have 3"):
        fit_binary(MODELS["pr-fitted"], fluid.substance, data[:3])


@EVERY
def test_the_library_takes_the_file_at_another_composition(eos, stored):
    path, true = stored(eos), refit(eos)[1]
    table = isenthalp.properties({"methane": 0.8, "CO2": 0.2}, T, P, path)
    error = abs(table["mu_JT_K_per_Pa"] - true_mu(blend("methane", "CO2", 0.2), eos, true))
    assert (error < 0.005 * table["mu_JT_K_per_Pa"]).all()
    assert set(table["reason"].dropna()) <= {"uncertain"} and (table["status"] == "ok").mean() > 0.5
    assert (read_fit(path).fit.covariance_factor == refit(eos)[3].fit.covariance_factor).all()


def test_the_order_of_the_components_does_not_matter():
    fluid, _, _, result = refit("gerg2008-fitted")
    own = fluid.substance
    turned = replace(own, components=own.components[::-1], fractions=own.fractions[::-1])
    first, second = (
        FluidModel(one, MODELS["gerg2008-fitted"], result.fit).evaluate(T, P)
        for one in (fluid, replace(fluid, substance=turned))
    )
    assert first.mu == pytest.approx(second.mu, 1e-9) and (first.status == second.status).all()


def test_beyond_the_compositions_of_the_data_u_grows_and_rows_are_extrapolated(stored):
    path = stored("gerg2008-fitted")
    rows = [
        isenthalp.properties({"methane": 1 - x, "CO2": x}, 370, 3e6, path).iloc[0]
        for x in (0.5, 0.6, 0.7, 0.8)
    ]
    assert [row.status for row in rows] == ["ok"] + 3 * ["extrapolated"]
    assert rows[-1].reason == "composition_beyond_data"
    assert (np.diff([row.u_mu_JT_K_per_Pa / row.mu_JT_K_per_Pa for row in rows]) > 0).all()
    pure = isenthalp.properties("methane", 370, 3e6, path).iloc[0]
    stock = isenthalp.properties("methane", 370, 3e6, "gerg2008").iloc[0]
    assert pure.mu_JT_K_per_Pa == pytest.approx(stock.mu_JT_K_per_Pa, 1e-12)
    with pytest.raises(InputError, match="has no Argon"):
        isenthalp.properties("methane=0.9,argon=0.1", 370, 3e6, path)


@pytest.mark.parametrize("eos", ["gerg2008-fitted", "srk-fitted"])
def test_a_valve_conserves_the_refits_enthalpy(eos, stored):
    gas, path = {"methane": 0.7, "CO2": 0.3}, stored(eos)
    outlet = isenthalp.throttle(gas, 390, 15e6, 5e6, path).iloc[0]
    h = isenthalp.properties(gas, [390, outlet.T_out_K], [15e6, 5e6], path)["h_J_per_mol"]
    assert h[0] == pytest.approx(h[1], abs=1e-3) and 0 < outlet.u_T_out_K < 3
    far = isenthalp.throttle({"methane": 0.2, "CO2": 0.8}, 390, 8e6, 5e6, path).iloc[0]
    assert (far.status, far.reason) == ("extrapolated", "composition_beyond_data")


def test_a_blend_of_measured_compositions_is_not_beyond_them():
    measured = np.array([[0.8, 0.2, 0], [0.8, 0, 0.2]])
    assert distance_beyond(measured, np.array([0.8, 0.1, 0.1])) < 1e-9
    assert distance_beyond(measured, np.array([0.6, 0.2, 0.2])) == pytest.approx(0.2, 1e-4)


def test_repeated_analyses_are_one_sample_and_many_compositions_are_merged():
    x = np.array([0.5, 0.1, 0.1004, 0.4991])
    assert samples(np.column_stack([x, 1 - x])).tolist() == [1, 0, 0, 1]
    x = np.linspace(0, 1, 200)
    numbers = samples(np.column_stack([x, 1 - x]))
    assert numbers.max() == 7 and (np.diff(numbers) >= 0).all()


def test_kij_from_densities_is_the_one_that_phase_equilibria_give():
    """The data are GERG-2008's. The expected value is ChemSep's, as `thermo` distributes it."""
    from thermo.interaction_parameters import IPDB

    fluids = [blend("methane", "CO2", x) for x in FRACTIONS]
    data = computed(fluids, "gerg2008-fitted", {}, T, P, noise=2e-4)
    (kij,) = fit_binary(MODELS["pr-fitted"], fluids[0].substance, data).fit.coefficients
    expected = IPDB.get_ip_specific("ChemSep PR", ["74-82-8", "124-38-9"], "kij")
    assert expected > 0.05 and kij == pytest.approx(expected, abs=0.03)
