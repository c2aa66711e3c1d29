"""Time the public calls on mixtures beside pyaga8 and CoolProp, which get fewer cases."""

import subprocess
import sys

import CoolProp.CoolProp as coolprop
import numpy as np

import isenthalp
from benchmarks.timing import seconds
from samples import fluid_named
from validation.mixtures import aga8_state
from validation.stations import LEAN

RICH = "C1=0.8,C2=0.08,C3=0.05,nC4=0.03,nC5=0.01,N2=0.01,CO2=0.02"
STATES, LOG_ROWS, WET_VALVES = 200_000, 100_000, 500
FOR_PYAGA8, FOR_COOLPROP = 20_000, 20


_FIRST_CALL = f"""
import time, numpy as np, isenthalp
random = np.random.default_rng(0)
T, p = random.uniform(270, 320, {STATES}), random.uniform(2e6, 10e6, {STATES})
isenthalp.properties("argon", 300, 1e6)  # loads CoolProp and pandas
start = time.process_time()
isenthalp.properties("{LEAN}", T, p, "gerg2008")
print(time.process_time() - start)
"""


def one_phase():
    random = np.random.default_rng(0)
    T, p = random.uniform(270, 320, STATES), random.uniform(2e6, 10e6, STATES)
    substance = fluid_named(LEAN).substance
    state = aga8_state(substance.components, substance.fractions)

    def loop():
        for temperature, pressure in zip(T[:FOR_PYAGA8].tolist(), p.tolist(), strict=False):
            state.temperature, state.pressure = temperature, pressure / 1000
            state.calc_density(0)
            state.calc_properties()

    ours, theirs = seconds(lambda: isenthalp.properties(LEAN, T, p, "gerg2008"), loop, repeats=3)
    ours, theirs = 1e6 * ours / STATES, 1e6 * theirs / FOR_PYAGA8
    yield (
        "`gerg2008` with its phase test, seven components, against a loop over pyaga8",
        f"{theirs / ours:.1f}× ({ours:.2f} against {theirs:.1f} µs)",
    )
    runs = (subprocess.check_output([sys.executable, "-c", _FIRST_CALL]) for _ in range(3))
    first = 1e6 * min(map(float, runs)) / STATES
    yield (
        f"The same, in a first call on {STATES:,} states, with its compiling",
        f"{theirs / first:.1f}× ({first:.2f} against {theirs:.1f} µs)",
    )


def condensing():
    random = np.random.default_rng(0)
    T, p = random.uniform(290, 305, WET_VALVES), random.uniform(10e6, 14e6, WET_VALVES)
    p_out = random.uniform(2e6, 4e6, WET_VALVES)
    substance = fluid_named(RICH).substance
    state = coolprop.AbstractState("HEOS", "&".join(c.name for c in substance.components))
    state.set_mole_fractions(list(substance.fractions))

    def loop():
        for i in range(FOR_COOLPROP):
            state.update(coolprop.PT_INPUTS, p[i], T[i])
            state.update(coolprop.HmolarP_INPUTS, state.hmolar(), p_out[i])

    def valves(eos):
        table = isenthalp.throttle(RICH, T, p, p_out, eos)
        assert (table["phase"] == "two_phase").all() and (table["status"] == "ok").all()

    *times, theirs = seconds(
        lambda: valves("gerg2008"), lambda: valves("reference"), loop, repeats=1
    )
    theirs *= 1e3 / FOR_COOLPROP
    for eos, ours in zip(
        ("gerg2008", "reference"), 1e3 * np.array(times) / WET_VALVES, strict=True
    ):
        yield (
            f"{WET_VALVES} condensing valves by `{eos}`, against CoolProp's flash",
            f"{theirs / ours:.0f}× ({ours:.1f} against {theirs:.0f} ms)",
        )


def log():
    random = np.random.default_rng(0)
    T, p = random.uniform(275, 300, LOG_ROWS), random.uniform(5e6, 8e6, LOG_ROWS)
    p_out = random.uniform(1.5e6, 4e6, LOG_ROWS)
    for eos in ("gerg2008", "reference"):
        (time,) = seconds(lambda eos=eos: isenthalp.throttle(LEAN, T, p, p_out, eos), repeats=1)
        yield f"{LOG_ROWS:,} valves of one pipeline gas by `{eos}`", f"{time:.1f} s"


def run():
    yield from one_phase()
    yield from condensing()
    yield from log()
