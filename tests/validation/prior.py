"""Learn the widths of the prior of `helmholtz` from reference states, by marginal likelihood.

Each set of states rescales the widths as a fit would. The widths move from a smooth guess to where
all sets together are most likely.
"""

from math import log1p

import numpy as np
from CoolProp.CoolProp import PropsSI

from isenthalp.autodiff.equation import Equation
from isenthalp.eos.helmholtz import TERMS
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import R
from isenthalp.fit.helmholtz.prior import HYPERPRIOR
from isenthalp.numerics.hyperprior import evidence_slopes
from isenthalp.numerics.regression import compress, posterior
from samples import fluid_named, mesh
from studies import ROOT
from validation import saturation_prior
from validation.fits import GRIDS, NOISE, TUNED, grid

WEIGHT = 3  # of each kind of region, in sets. More would follow single equations' quirks.
STEEPEST = 36  # slope of one set: one that the terms cannot follow must not steer the rest
DRAWS, STEPS = 6, 25


def first_guess(term):
    """ln(width)."""
    decay, d, t = term
    if t <= 0:  # soft repulsion starts at τ^¼; only a very hot gas needs lower powers
        return first_guess(term._replace(t=0.25)) - 3 + 4 * t
    if decay == 4:  # only a cold vapour feels these
        return -3 - 0.6 * t
    # The second and third virial coefficients are smoother in T than the rest.
    virial = {1: 0.9 - 0.8 * t, 2: -0.2 * t}.get(d, 0)
    if decay:  # small corrections, for the critical region and the liquid
        return virial - 2.6 * decay - 1.15 * (d - 1) + 1.25 * log1p(t)
    return virial - 1.7 * (d - 1) - 0.5 * log1p(t)


def regions(name):
    """Kinds of region in which users measure, with isotherms and pressures."""
    substance = fluid_named(name).substance
    Tc, pc = substance.Tc, substance.pc
    coldest, hottest, highest = (PropsSI(key, substance.name) for key in ("Tmin", "Tmax", "pmax"))

    def isotherms(low, high, count):
        return np.linspace(max(low * Tc, 1.1 * coldest), high * Tc, count)

    def top(reduced):
        return max(2 * pc, min(reduced * pc, highest))

    shares, end = np.linspace(0.04, 1, 25), hottest / Tc
    yield "supercritical", *grid(name)
    yield "dense", isotherms(1.05, np.clip(end, 1.4, 2.6), 12), shares * top(10)
    yield "liquid", isotherms(0.6, 0.95, 10), np.linspace(1.05 * pc, top(8), 12)
    yield "both phases", isotherms(0.7, 1.4, 14), np.geomspace(0.03 * pc, top(6), 25)
    if end > 4:
        yield "hot", isotherms(2.5, min(end, 10), 10), shares * top(25)
    if end > 9:
        yield "hot", isotherms(6, min(end, 15), 10), shares * top(70)
    if name in GRIDS:
        yield from [("simple gas", *grid(name))] * DRAWS


def noisy_system(name, T, p, random):
    """Densities, which are linear in the coefficients."""
    substance, (T, p) = fluid_named(name).substance, mesh(T, p)
    rho, Z, slope = PropsSI(["Dmolar", "Z", "d(P)/d(Dmolar)|T"], "T", T, "P", p, substance.name).T
    on = np.isfinite(rho) & (slope > 0.03 * R * T)  # clear of the critical point
    T, rho, Z, stiffness = T[on], rho[on], Z[on], (slope / (R * T))[on]
    terms = Equation(MODELS["helmholtz"], substance, np.zeros(len(TERMS))).Z_gradient(T, rho)
    values = (Z - 1) / stiffness + NOISE * random.standard_normal(len(T))
    return compress(terms / stiffness[:, None], values, np.full(len(T), NOISE))


def learn(systems, weights):
    """ln(width) of each term, by Fisher scoring. Its prior is the first guess ± 1."""
    guess = np.array([first_guess(term) for term in TERMS])
    learned, thetas = guess.copy(), np.zeros((len(systems), len(HYPERPRIOR.spread)))
    for _ in range(STEPS):
        slope, information = guess - learned, np.eye(len(TERMS))
        for system, weight, theta in zip(systems, weights, thetas, strict=True):
            widths = np.exp(learned) * HYPERPRIOR.widths(theta)
            solved = posterior(system, widths)
            theta[:] = HYPERPRIOR.improve(theta, widths, solved)
            own, curvature = evidence_slopes(widths, solved)
            share = weight * min(1, STEEPEST / abs(own).sum())
            slope, information = slope + share * own, information + share * curvature
        step = np.linalg.solve(information, slope)
        learned += 0.6 * step / max(1, abs(step).max())
    return learned


def main():
    random = np.random.default_rng(1000)  # no check draws this noise
    kinds, systems = zip(
        *((kind, noisy_system(name, *at, random)) for name in TUNED for kind, *at in regions(name)),
        strict=True,
    )
    learned = learn(systems, [WEIGHT / kinds.count(kind) for kind in kinds])
    lines = [
        "# Written by `make prior`, from states of CoolProp's reference equations.",
        "decay,d,t,ln_width",
        *(f"{decay},{d},{t},{x:.2f}" for (decay, d, t), x in zip(TERMS, learned, strict=True)),
    ]
    path = ROOT / "workflow/isenthalp/fit/helmholtz/data/prior_widths.csv"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
    saturation_prior.main()
