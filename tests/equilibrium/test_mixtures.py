"""The phase test of mixtures, against CoolProp's flash of the reference equations."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import isenthalp
from isenthalp.eos import reference
from samples import mesh

RICH = "C1=0.85,C2=0.085,C3=0.025,iC4=0.003,nC4=0.005,nitrogen=0.012,CO2=0.02"


@pytest.mark.parametrize("eos", ["bwrs", "lkp", "pr", "gerg2008", "reference"])
def test_a_gas_that_condenses_gets_no_number(eos):
    table = isenthalp.properties(RICH, [220, 280], 4e6, eos)
    assert table["status"].tolist() == ["two_phase", "ok"]
    assert table["mu_JT_K_per_Pa"].isna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("parts", "p_max"),
    [
        ({"Methane": 0.8, "Propane": 0.2}, 6e6),
        ({"Methane": 0.99, "n-Hexane": 0.01}, 3e6),
        ({"Methane": 0.995, "Ethane": 0.005}, 3e6),
        ({"CO2": 0.95, "Nitrogen": 0.05}, 6e6),
    ],
)
@pytest.mark.parametrize("eos", ["pr", "gerg2008"])
def test_nothing_just_inside_the_dew_line_is_ok(parts, p_max, eos):
    name, p = coolprop_name(parts), np.linspace(1e6, p_max, 5)
    dew = np.array([PropsSI("T", "P", pressure, "Q", 1, name) for pressure in p])
    inside, outside = (isenthalp.properties(parts, dew + dT, p, eos) for dT in (-0.2, 10))
    assert (inside["status"] != "ok").all()
    # A cubic's own error may be too large for `ok`, which is not a doubt of the phase.
    assert ((outside["status"] == "ok") | (outside["reason"] == "uncertain") & (eos == "pr")).all()


def test_water_drops_out_of_a_wet_gas():
    """Its partial pressure of 10 kPa is water's vapour pressure at 319 K."""
    table = isenthalp.properties("methane=0.998,water=0.002", [290, 345], 5e6, "gerg2008")
    assert table["status"].tolist() == ["two_phase", "ok"]


def test_mass_fractions_give_the_same_table_as_their_mole_fractions():
    masses = {name: x * PropsSI("M", name) for name, x in (("methane", 0.8), ("hydrogen", 0.2))}
    by_mass = {name: f"{100 * m / sum(masses.values())} mass%" for name, m in masses.items()}
    ours, theirs = (
        isenthalp.properties(gas, *mesh([260, 320], [1e6, 9e6]), "bwrs")["mu_JT_K_per_Pa"]
        for gas in (by_mass, "hydrogen=0.2,methane=0.8")
    )
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-9)


def coolprop_name(parts):
    return "&".join(f"{component}[{x}]" for component, x in parts.items())


@pytest.mark.parametrize(
    ("parts", "T"),
    [
        ({"Propane": 0.5, "Propylene": 0.5}, 300),
        ({"R1234yf": 0.53, "R134a": 0.47}, 300),
        ({"R125": 0.4118, "R143a": 0.5882}, 273.15),
        ({"R32": 0.5, "Propane": 0.5}, 300),
        ({"R134a": 0.8, "IsoButane": 0.2}, 300),
        ({"CO2": 0.95, "Oxygen": 0.05}, 254),
        ({"CO2": 0.95, "Argon": 0.05}, 270),
        ({"CO2": 0.97, "Hydrogen": 0.03}, 270),
        ({"Methane": 0.9, "Hydrogen": 0.1}, 158),
    ],
)
def test_the_phase_is_right_or_in_doubt_where_the_cubic_boils_elsewhere(parts, T):
    dew, bubble = (PropsSI("P", "T", T, "Q", q, coolprop_name(parts)) for q in (1, 0))
    p = np.array([0.97 * dew, 0.995 * dew, (dew + bubble) / 2, 1.005 * bubble, 1.03 * bubble])
    p = np.append(p, bubble - 0.05 * (bubble - dew))
    real = np.array(["gas", "gas", "two_phase", "liquid", "liquid", "two_phase"])
    table = isenthalp.properties(parts, T, p)
    assert table["phase"].tolist() == real.tolist()
    assert (table["status"][real != "two_phase"] == "ok").all()
    cubic = isenthalp.properties(parts, T, p, "pr")
    assert (cubic["phase"] == real)[cubic["status"] == "ok"].all()


@pytest.mark.parametrize(
    ("parts", "p", "p_out"),
    [({"R1234yf": 0.53, "R134a": 0.47}, 7.3e5, 2e5), ({"R32": 0.5, "Propane": 0.5}, 3e6, 1.7e6)],
)
def test_a_refrigerant_blends_valve_keeps_coolprops_enthalpy(parts, p, p_out):
    row, name = isenthalp.throttle(parts, 300, p, p_out).iloc[0], coolprop_name(parts)
    assert row.status == "ok"
    h_out = PropsSI("Hmolar", "T", row.T_out_K, "P", p_out, name)
    assert h_out == pytest.approx(PropsSI("Hmolar", "T", 300, "P", p, name), abs=0.1)


def test_a_departure_function_that_the_package_lacks_is_refused(monkeypatch):
    assert reference._departure("Methane", "Ethane")
    monkeypatch.setattr("CoolProp.CoolProp.get_mixture_binary_pair_data", lambda *pair: "Newer")
    with pytest.raises(isenthalp.InputError, match="departure function 'Newer'"):
        reference._departure("Methane", "Ethane")
