"""Whether the u of a wet outlet holds, on kinds of stream that set none of its constants."""

from contextlib import ExitStack, nullcontext
from functools import cache
from unittest import mock

import numpy as np

from isenthalp.equilibrium import best_models
from isenthalp.errors import InputError
from isenthalp.labels import Phase, Status
from isenthalp.valves import wet_uncertainty
from isenthalp.valves.throttle import throttle
from validation.mixtures import Family, draw_family

_COLD = {"T": (215, 260), "p_bar": (40, 90), "p_out_share": (0.1, 0.5)}
_CONDENSER = {"T": (290, 325), "p_bar": (18, 40), "p_out_share": (0.06, 0.35)}
KINDS = {
    "Gas condensate": Family(
        "C1", {"C2": 0.12, "C3": 0.1, "nC5": 0.06, "nC7": 0.05, "nC9": 0.02}, (290, 370), (80, 250)
    ),
    "Demethaniser feed": Family("C1", {"C2": 0.25, "C3": 0.15, "nC4": 0.05, "N2": 0.03}, **_COLD),
    "Acid gas": Family("H2S", {"CO2": 0.6, "C1": 0.1}, (280, 320), (70, 130), (0.1, 0.35)),
    "Gas rich in CO2": Family("C1", {"CO2": 0.7, "C3": 0.1}, (250, 280), (70, 140), (0.2, 0.5)),
    "LNG": Family("C1", {"N2": 0.08, "C2": 0.1, "C3": 0.03}, (120, 165), (30, 60), (0.02, 0.08)),
    "Nitrogen rejection": Family("N2", {"C1": 0.8}, (100, 140), (25, 45), (0.04, 0.2)),
    "Liquid air": Family("N2", {"O2": 0.6, "Ar": 0.1}, (95, 115), (15, 40), (0.04, 0.1)),
    "Captured CO2": Family(
        "CO2", {"N2": 0.04, "CO": 0.01, "H2S": 0.02, "Ar": 0.02}, (270, 305), (90, 160), (0.1, 0.35)
    ),
    "NGL": Family("C2", {"C3": 0.4, "nC4": 0.3, "nC6": 0.15}, (280, 340), (30, 70), (0.03, 0.2)),
    "Gas with free water": Family(
        "C1", {"C2": 0.1, "CO2": 0.1, "water": 0.03}, (310, 350), (60, 150), (0.3, 0.8)
    ),
    "Hydrogen with LPG": Family(
        "H2", {"C1": 0.3, "C3": 0.25, "nC5": 0.15}, (270, 320), (40, 100), (0.2, 0.7)
    ),
    "R-32/134a/1234ze(E)": Family("R1234ze(E)", {"R32": 0.4, "R134a": 0.5}, **_CONDENSER),
    "R-152a/134a/isobutane": Family("R134a", {"R152a": 0.5, "isobutane": 0.3}, **_CONDENSER),
}
CASES_EACH = 170
ALL = "every component"
# A minor component of some kinds, as a heavy cut or a glycol would be.
MINOR = {
    "Gas condensate": "n-Heptane",
    "Demethaniser feed": "n-Butane",
    "LNG": "Nitrogen",
    "Captured CO2": "HydrogenSulfide",
    "NGL": "n-Hexane",
    "Gas with free water": "Water",
}
MODELS = ("pr", "srk", "lkp", "bwrs")


def _withholding(what):
    """As if no multi-fluid model had the stream's pairs; or the component of this name."""
    if not what:
        return nullcontext()
    stack, real = ExitStack(), best_models._with_references

    def with_references(components, first_only):
        lacks = what == ALL or what in [component.name for component in components]
        return [] if lacks else real(components, first_only)

    stack.enter_context(mock.patch.object(best_models, "_with_references", with_references))
    rest = [name for name in wet_uncertainty.NATURAL_GAS if name != what]
    stack.enter_context(mock.patch.object(wet_uncertainty, "NATURAL_GAS", rest))
    return stack


@cache
def outlets(kind, eos, count=CASES_EACH, withheld=None):
    """None if the model lacks a component."""
    for cached in (best_models.best_mixtures, best_models.reference_mixtures):
        cached.cache_clear()
    try:
        with _withholding(withheld):
            seed = [1, list(KINDS).index(kind)]
            model, T, p, p_out, x = draw_family(KINDS[kind], eos, count, seed)
            return throttle(model, T, p, p_out, fractions=x)
    except InputError:
        return None
    finally:
        for cached in (best_models.best_mixtures, best_models.reference_mixtures):
            cached.cache_clear()


def judged(kind, eos, count=CASES_EACH, withheld=None):
    """Of the wet valves: which are `ok`, u, and the distance to the further multi-fluid model."""
    ours = outlets(kind, eos, count, withheld)
    if ours is None:
        return np.empty((3, 0))
    true = [found for name in ("reference", "gerg2008") if (found := outlets(kind, name, count))]
    wet = (true[0].phase == Phase.TWO_PHASE) & (true[0].status == Status.OK)
    distance = np.fmax.reduce([abs(ours.T - found.T) for found in true])
    return np.array([ours.status == Status.OK, ours.u_T, distance])[:, wet]


def _cells(ok, u, distance):
    ok = ok.astype(bool)
    within = np.mean(distance[ok] <= 2 * u[ok])
    return [f"{100 * ok.mean():.0f}", f"{100 * within:.1f}", f"{np.median(u[ok]):.2f}"]


def coverage():
    yield [
        "The multi-fluid models",
        "Model",
        "Wet valves",
        "`ok`, %",
        "Within 2u, %",
        "Median u, K",
    ]
    for label, withheld in (
        ("cover the stream", dict.fromkeys(KINDS)),
        ("lack a minor component", MINOR),
        ("are withheld", dict.fromkeys(KINDS, ALL)),
    ):
        for eos in MODELS:
            found = np.hstack([judged(kind, eos, withheld=w) for kind, w in withheld.items()])
            yield [label, f"`{eos}`", f"{found.shape[1]:,}", *_cells(*found)]
