"""The phase test of mixtures, against CoolProp's flash of the reference equations."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import isenthalp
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
    name = "&".join(f"{component}[{x}]" for component, x in parts.items())
    p = np.linspace(1e6, p_max, 5)
    dew = np.array([PropsSI("T", "P", pressure, "Q", 1, name) for pressure in p])
    inside, outside = (isenthalp.properties(parts, dew + dT, p, eos) for dT in (-0.2, 10))
    assert (inside["status"] != "ok").all() and (outside["status"] == "ok").all()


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
