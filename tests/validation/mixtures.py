"""A census of seeded valves on mixtures, each with a composition of its own."""

from collections import Counter
from functools import cache
from typing import NamedTuple

import CoolProp.CoolProp as coolprop
import numpy as np
import pyaga8

from isenthalp.compounds.catalog import find_component
from isenthalp.eos.gerg2008 import COMPONENTS
from isenthalp.equilibrium.flash import flash_pT
from isenthalp.equilibrium.phases import log_fugacities
from isenthalp.labels import Phase, Reason, Status
from isenthalp.state.phase import own_mixture
from isenthalp.valves.saturation import dew_temperature
from isenthalp.valves.throttle import throttle
from samples import model_of


class Family(NamedTuple):
    main: str  # makes up the rest
    others: dict  # the highest mole fraction of each
    T: tuple = (270, 320)
    p_bar: tuple = (30, 150)
    p_out_share: tuple = (0.05, 0.8)


_LEAN = {"C2": 0.05, "C3": 0.01, "iC4": 0.002, "nC4": 0.002, "N2": 0.04, "CO2": 0.02}
_RICH = _LEAN | {"C2": 0.14, "C3": 0.09, "iC4": 0.02, "nC4": 0.03, "nC5": 0.015, "nC6": 0.005}
_HEAVY = _LEAN | {"nC5": 0.003, "nC6": 0.002, "nC7": 0.0015, "nC8": 0.0008, "nC9": 0.0004}
_CONDENSER = {"T": (285, 330), "p_bar": (15, 40), "p_out_share": (0.06, 0.5)}
FAMILIES = {
    "Lean gas": Family("C1", _LEAN),
    "Rich gas": Family("C1", _RICH),
    "Gas with C7 to C9": Family("C1", _HEAVY),
    "Wet gas": Family("C1", _RICH | {"nC7": 0.003, "water": 0.002}, T=(300, 340)),
    "Impure CO2": Family("CO2", {"N2": 0.05, "O2": 0.01, "Ar": 0.02, "C1": 0.02, "H2": 0.01}),
    "Hydrogen blends": Family("C1", _LEAN | {"H2": 0.6, "nC6": 0.001}),
    "LPG": Family("C3", {"C2": 0.05, "iC4": 0.3, "nC4": 0.5, "iC5": 0.02}, (270, 330), (5, 25)),
    "R-32/125/134a": Family("R134a", {"R32": 0.5, "R125": 0.4}, **_CONDENSER),
    "R-32/1234yf/CO2": Family("R1234yf", {"R32": 0.85, "CO2": 0.08}, **_CONDENSER),
    "R-125/143a": Family("R125", {"R143a": 0.8}, **_CONDENSER),
}
CASES_EACH = 100
_AGA8_NAMES = (
    "methane nitrogen carbon_dioxide ethane propane isobutane n_butane isopentane n_pentane hexane "
    "heptane octane nonane decane hydrogen oxygen carbon_monoxide water hydrogen_sulfide helium "
    "argon"
)


def aga8_state(components, fractions):
    composition, names = pyaga8.Composition(), _AGA8_NAMES.split()
    for component, fraction in zip(components, fractions, strict=True):
        setattr(composition, names[COMPONENTS.index(component.name)], fraction)
    state = pyaga8.Gerg2008()
    state.set_composition(composition)
    return state


def draw(name, eos, count=CASES_EACH, seed=0):
    return draw_family(FAMILIES[name], eos, count, [seed, list(FAMILIES).index(name)])


def draw_family(family, eos, count, seed):
    """The model, and T, p, p_out and the mole fractions of each case."""
    random = np.random.default_rng(seed)
    drawn = {other: random.uniform(0, top, count) for other, top in family.others.items()}
    drawn[family.main] = 1 - sum(drawn.values())
    mean = {component: x.mean() for component, x in drawn.items()}
    model = model_of(",".join(f"{component}={x:.12f}" for component, x in mean.items()), eos)
    by_name = {find_component(component).name: x for component, x in drawn.items()}
    fractions = np.array([by_name[c.name] for c in model.fluid.substance.components]).T
    T, p = random.uniform(*family.T, count), 1e5 * random.uniform(*family.p_bar, count)
    return model, T, p, p * random.uniform(*family.p_out_share, count), fractions


def coolprop_state(model):
    return coolprop.AbstractState(
        "HEOS", "&".join(c.name for c in model.fluid.substance.components)
    )


def coolprop_enthalpy(model, T, p, fractions):
    """CoolProp's enthalpy of the phases that a p-T flash of ours finds."""
    phases = flash_pT(own_mixture(model.fluid, model.backend), T, p, fractions.T)
    state, h = coolprop_state(model), np.where(phases.count > 0, 0, np.nan)
    state.specify_phase(coolprop.iphase_gas)
    for k, i in zip(*np.nonzero(phases.present), strict=True):
        state.set_mole_fractions(list(phases.x[k, :, i]))
        state.update(coolprop.DmolarT_INPUTS, phases.rho[k, i], T[i])
        h[i] += phases.amounts[k, i] * state.hmolar()
    return h


def lowest_distance(model, T, p, fractions, trials=60):
    """The lowest tangent-plane distance that descents from random compositions reach."""
    mixture, random = own_mixture(model.fluid, model.backend), np.random.default_rng(0)
    feed = np.repeat(log_fugacities(mixture, T, p, fractions.T), trials, axis=1)
    T, p = np.repeat(T, trials), np.repeat(p, trials)
    w = random.dirichlet(np.full(len(feed), 0.2), len(T)).T + 1e-12
    lowest = np.zeros(len(T))
    for _ in range(8):
        w /= w.sum(axis=0)
        step = feed - log_fugacities(mixture, T, p, w)
        lowest = np.fmin(lowest, -(w * step).sum(axis=0))
        w *= np.exp(np.clip(np.nan_to_num(step), -30, 30))
    return lowest.reshape(-1, trials).min(axis=1)


def coolprop_dew(model, p, fractions):
    state, T = coolprop_state(model), np.full(len(p), np.nan)
    for i, x in enumerate(fractions):
        state.set_mole_fractions(list(x))
        try:
            state.update(coolprop.PQ_INPUTS, p[i], 1)
        except ValueError:
            continue
        T[i] = state.T()
    return T


@cache
def _solved(name, eos):
    model, T, p, p_out, fractions = cases = draw(name, eos)
    return *cases, throttle(model, T, p, p_out, fractions=fractions)


def _reasons(outlet):
    lost = Counter(Reason(code).name.lower() for code in outlet.reason[np.isnan(outlet.T)])
    return ", ".join(f"{count} `{name}`" for name, count in lost.most_common()) or "none"


def census():
    yield [
        "Stream",
        "Wet inlets, outlets",
        "No number",
        "Largest error of h, J/mol",
        "Unstable",
        "Dew point against CoolProp's, median K (cases)",
    ]
    for name in FAMILIES:
        model, T, p, p_out, x, outlet = _solved(name, "reference")
        at = np.isfinite(outlet.T)
        h_in, h_out = (
            coolprop_enthalpy(model, *end, x[at])
            for end in ((T[at], p[at]), (outlet.T[at], p_out[at]))
        )
        unstable = 0
        for T_end, p_end, phase in ((T, p, outlet.phase_in), (outlet.T, p_out, outlet.phase)):
            dry = (outlet.status == Status.OK) & (phase != Phase.TWO_PHASE)
            unstable += (lowest_distance(model, T_end[dry], p_end[dry], x[dry]) < -1e-7).sum()
        gap = abs(dew_temperature(model, p_out, x) - coolprop_dew(model, p_out, x))
        gap = gap[np.isfinite(gap)]
        wet = (int((phase == Phase.TWO_PHASE).sum()) for phase in (outlet.phase_in, outlet.phase))
        yield [
            name,
            ", ".join(map(str, wet)),
            _reasons(outlet),
            f"{abs(h_out - h_in).max():.0e}",
            str(unstable),
            f"{np.median(gap):.0e} ({len(gap)})" if len(gap) else "",
        ]


def other_models():
    yield [
        "Model",
        "Cases",
        "`ok`",
        "No number",
        "Of `ok` outlets from `reference`: median, largest K",
    ]
    for eos in ("gerg2008", "pr", "srk", "lkp", "bwrs"):
        lacking = {"gerg2008": "R-", "bwrs": "Wet"}.get(eos, "none")
        names = [name for name in FAMILIES if not name.startswith(lacking)]
        ours, true = (
            type(outlets[0])._make(map(np.concatenate, zip(*outlets, strict=True)))
            for outlets in ([_solved(name, e)[-1] for name in names] for e in (eos, "reference"))
        )
        ok = ours.status == Status.OK
        gap = abs(ours.T - true.T)[ok]
        yield [
            f"`{eos}`",
            str(len(ok)),
            str(ok.sum()),
            _reasons(ours),
            f"{np.nanmedian(gap):.2g}, {np.nanmax(gap):.2g}",
        ]
