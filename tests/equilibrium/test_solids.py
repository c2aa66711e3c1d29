"""Components that freeze out of a mixture."""

import numpy as np
import pytest

import isenthalp
from isenthalp.equilibrium.solids import freezing_component, known_solids


def test_ice_follows_the_iapws_sublimation_line():
    from chemicals.iapws import iapws11_Psub

    T = np.array([200.0, 230, 260, 273])
    p = np.array([iapws11_Psub(t) for t in T])
    assert np.exp(known_solids()["Water"].ln_fugacity(T, p)) == pytest.approx(p, rel=0.01)


def test_dry_ice_sublimes_at_one_atmosphere_where_it_should():
    """The chemicals package lists that temperature, near 194.7 K, as the boiling point."""
    from chemicals.phase_change import Tb
    from CoolProp.CoolProp import AbstractState, DmolarT_INPUTS, iphase_gas

    T, gas = Tb("124-38-9", method="YAWS"), AbstractState("HEOS", "CO2")
    gas.specify_phase(iphase_gas)
    gas.update(DmolarT_INPUTS, 64.0, T)
    fugacity = 101325 * gas.fugacity_coefficient(0)
    solid = known_solids()["CarbonDioxide"].ln_fugacity(T + np.array([-0.3, 0.3]), 101325.0)
    assert solid[0] < np.log(fugacity) < solid[1]


def test_fugacities_are_asked_for_only_where_a_solid_is_possible():
    T, p, x = np.array([300.0, 200, 200, 200]), np.array([1e7, 1e4, 1e6, 1e6]), np.array([0.5, 0.5])
    asked = []

    def ln_fugacity(rows):
        asked.extend(rows)
        return np.log([[5e5, 5e5], [5e5, 1e4]])

    solids = [known_solids()[name] for name in ("Nitrogen", "CarbonDioxide")]
    assert freezing_component(solids, x, T, p, ln_fugacity).tolist() == [
        -1,
        -1,
        1,
        -1,
    ]
    assert asked == [2, 3]


@pytest.mark.parametrize("eos", ["reference", "gerg2008", "pr"])
def test_dry_ice_is_flagged_by_fugacity_and_has_no_phase(eos):
    """At the outlet's 204 K, CO2 sublimes at 2.15 bar, and its partial pressure is 2.95."""
    outlet = isenthalp.throttle("CO2=0.9,N2=0.1", 298.15, 150e5, 3.5e5, eos)
    states = isenthalp.properties("CO2=0.9,N2=0.1", 204.27, [3.5e5, 2e5], eos)
    for row in (outlet.iloc[0], states.iloc[0]):
        assert (row["status"], row["reason"]) == ("out_of_range", "solid")
    assert outlet[["phase", "T_out_K"]].isna().all(axis=None) and states["phase"].isna()[0]
    assert states["phase"][1] == "gas" and states["mu_JT_K_per_Pa"][1] > 0


def test_a_trace_of_ice_keeps_the_number():
    wet, dry = (
        isenthalp.throttle(gas, 280, 7e6, 1e6, "gerg2008").iloc[0]
        for gas in ("methane=balance,water=190 ppm", "methane")
    )
    assert (wet["status"], wet["reason"]) == ("extrapolated", "trace_solid")
    assert wet["T_out_K"] == pytest.approx(dry["T_out_K"], abs=0.3)
