"""The hydrate line."""

import numpy as np
import pytest

from isenthalp.eos.tables import read_rows
from isenthalp.equilibrium.hydrate_model import ICE_POINT, driving_force
from isenthalp.equilibrium.hydrates import hydrate_line, hydrate_temperature, inhibitor_needed
from isenthalp.equilibrium.inhibitors import INHIBITORS
from isenthalp.units.compositions import read_fluid
from validation.hydrates import errors, shift_errors

RICH = read_fluid("C1=0.8,C2=0.08,C3=0.06,nC4=0.03,nC6=0.03")


def line(gas, *p):
    return hydrate_temperature(read_fluid(gas), np.array(p, float))


@pytest.mark.external
def test_published_equilibrium_points(external):
    error = np.concatenate(list(errors(external).values()))
    assert abs(error).mean() < 0.4 and abs(error).max() < 1


def test_the_line_of_a_condensing_gas_has_its_equilibrium_fugacities():
    """They come from thermo's own SRK flash."""
    thermo = pytest.importorskip("thermo")
    parts, p = RICH.components, 3e6
    T = hydrate_temperature(RICH, np.array([p]))
    critical = {"Tcs": [c.Tc for c in parts], "Pcs": [c.pc for c in parts]}
    critical["omegas"] = [c.omega for c in parts]
    constants = thermo.ChemicalConstantsPackage(MWs=[1e3 * c.molar_mass for c in parts], **critical)
    phases = {
        "gas": thermo.CEOSGas(thermo.SRKMIX, critical),
        "liquid": thermo.CEOSLiquid(thermo.SRKMIX, critical),
    }
    split = thermo.FlashVL(constants, None, **phases).flash(T=T[0], P=p, zs=list(RICH.fractions))
    assert split.phase_count == 2
    fugacities = {c.name: np.array([f]) for c, f in zip(parts, split.gas.fugacities(), strict=True)}
    assert driving_force(T, np.array([p]), fugacities)[0] == pytest.approx(0, abs=2e-4)  # 0.01 K


def test_the_line_is_continuous_through_the_ice_point_and_long_logs_follow_it():
    p = np.geomspace(3e5, 3e7, 2000)
    T = hydrate_temperature(read_fluid("methane"), p)
    assert T[0] < ICE_POINT < T[-1] and (np.diff(T) > 0).all() and np.diff(T).max() < 0.1
    assert T[::7] == pytest.approx(line("methane", *p[::7]), abs=0.05)


def test_each_state_may_have_its_own_composition():
    x = np.array([[1, 0], [0.95, 0.05]])
    own = hydrate_temperature(read_fluid("C1=0.9,C3=0.1"), np.full(2, 4e6), x)
    assert own == pytest.approx([*line("C1", 4e6), *line("C1=0.95,C3=0.05", 4e6)], abs=0.005)


def test_water_and_an_inhibitor_without_water_leave_the_line():
    for gas in ("C1=0.9,water=0.1", "C1=0.99,methanol=0.01", "C1=0.9,water=0.07,ethanol=0.03"):
        assert line(gas, 5e6) == pytest.approx(line("C1", 5e6))


def test_inhibitors_shift_the_line_as_in_neqsim():
    assert abs(shift_errors(["Rich gas", "Gas with nitrogen"])["error"].to_numpy()).max() < 2


def test_the_freezing_points_are_coolprops():
    from CoolProp.CoolProp import PropsSI

    for row in read_rows("isenthalp.equilibrium", "freezing_points"):
        for ours, theirs in (("methanol", "MMA"), ("MEG", "MEG")):
            T = PropsSI("T_freeze", "T", 290, "P", 1e5, f"INCOMP::{theirs}[{row['mass_fraction']}]")
            assert float(row[ours]) == pytest.approx(T, abs=0.006)


@pytest.mark.parametrize("name", INHIBITORS)
def test_the_dose_is_what_puts_the_line_at_that_temperature(name):
    p = np.array([8e6])
    found = hydrate_line(read_fluid(f"C1=0.85,C3=0.03,water=0.1,{name}=0.02"), p)
    dry = read_fluid("C1=0.85,C3=0.03", normalise=True)
    T = np.array([found.T[0], 300, 205])
    needed = inhibitor_needed(dry, INHIBITORS[name], T, p.repeat(3))
    assert needed == pytest.approx([found.inhibitor[0], 0, np.nan], abs=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    "former", ["propylene=0.02", "neopentane=0.02", "cyclopentane=0.025", "cyclopentane=0.001"]
)
def test_a_former_that_the_model_lacks_leaves_the_line_unknown(former):
    found = hydrate_line(read_fluid(f"C1=balance,{former}"), np.array([2e6]))
    assert np.isnan(found.T[0]) and not found.known[0]


def test_traces_of_formers_in_a_natural_gas_raise_the_line_a_little():
    gas = "C1=balance,C2=0.05,C3=0.02"
    shift = line(f"{gas},neopentane=300 ppm,benzene=300 ppm", 4e6) - line(gas, 4e6)
    assert 0 < shift[0] < 1


@pytest.mark.parametrize(
    ("gas", "p", "known"),
    [("hydrogen", 5e6, True), ("nitrogen", 1e5, True), ("water", 1e5, True), ("C1", 2e8, False),
     ("R134a", 2e5, False), ("C1=0.7,ethylene=0.3", 5e6, False)],
)  # fmt: skip
def test_no_hydrate_is_told_from_an_unknown_one(gas, p, known):
    assert (
        np.isnan(line(gas, p)[0]) and hydrate_line(read_fluid(gas), np.array([p])).known[0] == known
    )


def test_the_glycol_that_a_dried_gas_carries_over_does_not_lower_the_line():
    assert line("C1=balance,water=40 ppm,MEG=5 ppm", 7e6) == pytest.approx(line("C1", 7e6))


@pytest.mark.parametrize(("gas", "p"), [("C2=0.5,C3=0.5", 1.25e6), ("C1=0.3,C3=0.7", 2.2e6)])
def test_the_line_has_no_hole_where_the_stream_as_one_phase_turns_liquid(gas, p):
    """The dose comes from the driving force at a given T, without a search for the line."""
    T = line(gas, p) + np.array([-0.01, 0.01])
    below, above = inhibitor_needed(read_fluid(gas), INHIBITORS["MEG"], T, np.full(2, p))
    assert below > 0 and above == 0


def test_a_cold_stream_without_guests_needs_no_inhibitor():
    T, p = np.array([100.0, np.nan]), np.full(2, 2e6)
    needed = inhibitor_needed(read_fluid("helium"), INHIBITORS["MEG"], T, p)
    assert needed == pytest.approx([0, np.nan], nan_ok=True)
