"""Time the public calls beside their peers. A peer that is looped over gets fewer states."""

import tempfile
from functools import partial
from pathlib import Path
from timeit import timeit

import numpy as np
import pyaga8
import teqp
import thermo
from CoolProp.CoolProp import PropsSI

import isenthalp
from benchmarks.timing import seconds
from isenthalp.data.observations import Observations, W
from isenthalp.eos.substance import R
from isenthalp.fit.sampling import sample_reference
from isenthalp.formats.fits import StoredFit, write_fit
from samples import fluid_named, sampled, truth
from validation.fits import fit
from validation.stations import LEAN

STATES, VALVES, FOR_PEERS = 1_000_000, 100_000, 20_000
MU = "d(T)/d(P)|Hmolar"
_AGA8_NAMES = {"CO2": "carbon_dioxide", "n-butane": "n_butane"}


def _mixed_states():
    """Argon: gas, liquid and supercritical."""
    random = np.random.default_rng(0)
    return random.uniform(100, 300, STATES), np.exp(random.uniform(*np.log([1e5, 3e7]), STATES))


def _compare(what, ours, count, peers):
    """`ours` solves `count` states, and each peer fewer."""
    own, *others = seconds(ours, *peers.values())
    own, others = 1e6 * own / count, [1e6 * other / FOR_PEERS for other in others]
    return [
        (
            f"{what}, against {name}",
            f"{other / own:.1f}× ({own:.2f} against {other:.1f} µs)",
        )
        for name, other in zip(peers, others, strict=True)
    ]


def _whole(function, *columns):
    return lambda: function(*(column[:FOR_PEERS] for column in columns))


def _looped(function, *columns):
    return _whole(lambda *some: list(map(function, *(x.tolist() for x in some))), *columns)


def _cubic_peers(T, p):
    argon = fluid_named("argon").substance
    model = teqp.canonical_PR([argon.Tc], [argon.pc], [argon.omega])
    x = np.ones(1)

    def by_thermo(T, p):
        eos = thermo.PR(Tc=argon.Tc, Pc=argon.pc, omega=argon.omega, T=T, P=p)
        if eos.more_stable_phase == "l":
            return (T * eos.dV_dT_l - eos.V_l) / (2.5 * R + eos.Cp_dep_l)
        return (T * eos.dV_dT_g - eos.V_g) / (2.5 * R + eos.Cp_dep_g)

    def by_teqp(T, rho):
        _, A01, A02 = model.get_Ar02n(T, rho, x)
        A11, A20 = model.get_Ar11(T, rho, x), model.get_Ar20(T, rho, x)
        below = (1 + A01 - A11) ** 2 + (1.5 - A20) * (1 + 2 * A01 + A02)
        return -(A01 + A02 + A11) / (below * R * rho)

    table = isenthalp.properties("argon", T[:FOR_PEERS], p[:FOR_PEERS], "pr")
    rho = table["rho_mol_per_m3"].to_numpy()
    for peer, second in ((by_thermo, p[0]), (by_teqp, rho[0])):
        assert np.isclose(peer(T[0], second), table["mu_JT_K_per_Pa"].iloc[0], 1e-4, 0)
    return {
        "CoolProp's `PR::` array call": _whole(
            lambda T, p: PropsSI(MU, "T", T, "P", p, "PR::Argon"), T, p
        ),
        "a loop over thermo": _looped(by_thermo, T, p),
        "a loop over teqp, given the densities": _looped(by_teqp, T, rho),
    }


def _cubic():
    T, p = _mixed_states()
    ours = partial(isenthalp.properties, "argon", T, p, "pr")
    peers = _cubic_peers(T, p)
    rows = _compare("`pr`", ours, STATES, peers)
    name, peer = next(iter(peers.items()))
    few = partial(ours, columns=["mu_JT_K_per_Pa", "u_mu_JT_K_per_Pa", "status"])
    rows += _compare("`pr` with only μJT, its u and status", few, STATES, {name: peer})
    turns = [[timeit(call, number=1) for call in (ours, few, peer)] for _ in range(7)]
    *own, other = np.min(turns, axis=0)
    ratios = " and ".join(f"{other / FOR_PEERS / (elapsed / STATES):.1f}×" for elapsed in own)
    return [*rows, (f"Those two by the clock, on two threads, against {name}", ratios)]


def _fitted():
    """Densities alone do not fix a liquid's cp, so that fit asks CoolProp for it, row by row."""
    (T, p), fluid = _mixed_states(), fluid_named("argon")
    densities = sample_reference(fluid, (95, 310))
    speeds = sampled(fluid, W, densities.T, densities.p, 1e-4)
    peer = {"CoolProp's reference": _whole(lambda *at: truth(fluid, "mu", *at), T, p)}

    def timed(what, data):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "helmholtz.json"
            write_fit(path, StoredFit("argon", fluid, fit(fluid, data)[0].fit), {})
            return _compare(what, partial(isenthalp.properties, "argon", T, p, path), STATES, peer)

    return [
        *timed("`helmholtz` with u, fitted to ρ and w", Observations.join(densities, speeds)),
        *timed("The same, fitted to ρ alone", densities),
    ]


def _natural_gas():
    composition, gerg = pyaga8.Composition(), pyaga8.Gerg2008()
    for name, fraction in (part.split("=") for part in LEAN.split(",")):
        setattr(composition, _AGA8_NAMES.get(name, name), float(fraction))
    gerg.set_composition(composition)

    def state(T, p):
        gerg.temperature, gerg.pressure = T, p / 1000
        gerg.calc_density(0)
        gerg.calc_properties()
        return gerg.jt

    def valve(T, p, p_out):
        state(T, p)
        h, step = gerg.h, np.inf
        while abs(step) > 1e-6:
            state(T, p_out)
            step = (h - gerg.h) / gerg.cp
            T += step
        return T

    random = np.random.default_rng(0)
    T, p = random.uniform(270, 320, STATES), random.uniform(2e6, 10e6, STATES)
    case = T[:VALVES], p[:VALVES], p[:VALVES] * random.uniform(0.2, 0.9, VALVES)
    table = partial(isenthalp.properties, LEAN, T, p, "bwrs")
    valves = partial(isenthalp.throttle, LEAN, *case, "bwrs")
    loop, newton = _looped(state, T, p), _looped(valve, *case)
    return [
        *_compare("`bwrs`, seven components", table, STATES, {"a loop over pyaga8": loop}),
        *_compare("`bwrs` valves", valves, VALVES, {"Newton steps over pyaga8": newton}),
    ]


def run():
    return _cubic() + _natural_gas() + _fitted()
