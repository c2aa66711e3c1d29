"""The mixture models with composition as a variable, against identities and other programs."""

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

from isenthalp.backends import mixture as mixture_backend
from isenthalp.backends.derivatives import StateDerivatives
from isenthalp.compounds.catalog import find_component
from isenthalp.eos.gerg2008 import COMPONENTS
from isenthalp.eos.mixing import with_binary
from isenthalp.eos.registry import MODELS
from isenthalp.eos.tables import read_rows
from isenthalp.equilibrium.density import stable_density
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.equilibrium.phases import log_fugacities
from samples import model_of
from validation.mixtures import aga8_state
from validation.stations import LEAN


def mixture(eos, *names):
    return mixture_of(MODELS[eos], tuple(map(find_component, names)))


def test_gerg_equals_pyaga8_over_all_21_components():
    gerg, random = mixture("gerg2008", *COMPONENTS), np.random.default_rng(0)
    x = np.hstack([np.eye(21), random.dirichlet(np.full(21, 0.3), 100).T])
    T, p = random.uniform(660, 700, 121), random.uniform(1e5, 6e7, 121)
    x[:, -50:] = 0.1 * x[:, -50:] + 0.9 * np.eye(21)[:, :1]  # natural gases, which may be colder
    T[-50:] -= 350
    isotherms, R = gerg.isotherms(T, x), gerg.gas_constant
    rho = stable_density(isotherms, T, p / (R * T))
    Z, Z_rho, Z_T, cv = isotherms.residual(rho)
    cv = (gerg.ideal_cp(T) * x).sum(axis=0) + R * (cv - 1)
    ours = StateDerivatives(T, rho, Z, Z_rho, Z_T, cv, R)
    for i in range(len(T)):
        state = aga8_state(gerg.components, x[:, i])
        state.temperature, state.pressure = T[i], p[i] / 1000
        state.calc_density(0)
        state.calc_properties()
        assert rho[i] == pytest.approx(1000 * state.d, rel=1e-8)
        assert (ours.mu_times_cp / ours.cp)[i] == pytest.approx(state.jt / 1000, rel=1e-8, abs=0)


@pytest.mark.parametrize("many", [np.inf, 0], ids=["arrays", "tape"])
def test_a_table_of_gerg_equals_pyaga8(many, monkeypatch):
    monkeypatch.setattr(mixture_backend, "_MANY_STATES", many)
    model, T, p = model_of(LEAN, "gerg2008"), np.array([250.0, 400]), np.full(2, 9e6)
    states, substance = model.evaluate(T, p), model.fluid.substance
    state = aga8_state(substance.components, substance.fractions)
    for i in range(2):
        state.temperature, state.d = T[i], states.rho[i] / 1000
        state.calc_properties()
        assert state.z == pytest.approx(states.Z[i], rel=1e-10)
        assert state.jt / 1000 == pytest.approx(states.mu[i], rel=1e-8, abs=0)


@pytest.mark.parametrize("eos", [name for name, model in MODELS.items() if model.mixing])
def test_fugacities_are_the_slopes_of_the_helmholtz_energy(eos):
    model = mixture(eos, "methane", "CO2", "propane", "hexane", "nitrogen")
    moles, T, volume, step = np.array([[4, 3, 1, 1, 1]]).T / 10, np.full(5, 300.0), 1 / 9000, 1e-6

    def total(n):
        amount = n.sum(axis=0)
        return amount * model.isotherms(T, n / amount).helmholtz(amount / volume)

    slopes = (total(moles + step * np.eye(5)) - total(moles - step * np.eye(5))) / (2 * step)
    mu = model.isotherms(T[:1], moles).potentials(np.array([1 / volume])).mu
    assert mu[:, 0] == pytest.approx(slopes, abs=1e-7)


@pytest.mark.parametrize(
    ("names", "T"),
    [(("CO2", "Nitrogen", "Water"), 330), (("R125", "R32"), 360), (("Ammonia", "Propane"), 420)],
)
def test_the_reference_has_coolprops_fugacities(names, T):
    x = np.array([0.9, 0.099, 0.001] if len(names) == 3 else [0.5, 0.5])
    state = coolprop.AbstractState("HEOS", "&".join(names))
    state.set_mole_fractions(list(x))
    state.specify_phase(coolprop.iphase_gas)
    state.update(coolprop.DmolarT_INPUTS, 0.9 * state.rhomolar_reducing(), T)
    at = np.array([float(T)]), np.array([state.p()])
    ours = np.exp(log_fugacities(mixture("reference", *names), *at, x[:, None]))
    assert ours[:, 0] == pytest.approx([state.fugacity(i) for i in range(len(x))], rel=1e-8)


def test_every_departure_function_of_coolprop_is_known():
    known = {row["name"] for row in read_rows("isenthalp.eos", "departure_terms")}
    for pair in coolprop.get_global_param_string("mixture_binary_pairs_list").split(","):
        numbers = pair.split("&")
        if float(coolprop.get_mixture_binary_pair_data(*numbers, "F")):
            assert coolprop.get_mixture_binary_pair_data(*numbers, "function") in known


def test_altered_binary_parameters_act_as_coolprops_do():
    components = tuple(map(find_component, ("Methane", "Helium")))
    changes = {("Methane", "Helium", "beta_T"): 1.1, ("Methane", "Helium", "gamma_v"): 0.9}
    altered = mixture_of(with_binary(MODELS["reference"], changes), components)
    state = coolprop.AbstractState("HEOS", "Methane&Helium")
    state.set_binary_interaction_double(0, 1, "betaT", 1.1)
    state.set_binary_interaction_double(0, 1, "gammaV", 0.9)
    state.set_mole_fractions([0.7, 0.3])
    state.specify_phase(coolprop.iphase_gas)
    state.update(coolprop.DmolarT_INPUTS, 8000, 280)
    isotherm = altered.isotherms(np.array([280.0]), np.array([[0.7], [0.3]]))
    assert isotherm.helmholtz(np.array([8000.0])) == pytest.approx(state.alphar(), rel=1e-10)


def test_a_reference_mixture_has_coolprops_ideal_gas():
    """The equation of R-134a is reduced by another temperature than its critical one."""
    cp = model_of("R134a=0.5,R32=0.5", "reference").evaluate(np.array([350.0]), np.array([1e5])).cp
    theirs = coolprop.PropsSI("Cpmolar", "T", 350, "P", 1e5, "R134a[0.5]&R32[0.5]")
    assert cp == pytest.approx(theirs, rel=1e-8)
