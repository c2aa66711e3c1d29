"""A flexible equation of state in the form of the reference equations, with many terms.

    a_res/RT = Σ c_k·δ^d·τ^t·exp(−δ^l),    δ = ρ/ρc,    τ = Tc/T

There is no exponential where l = 0. The exponents (l, d, t) are fixed, and the same for every
fluid. There are more coefficients c_k than data can determine, so the fit needs a prior
(`isenthalp.fit.helmholtz`).
"""

from itertools import groupby
from typing import NamedTuple

import symengine as se

from isenthalp.eos.model import Expr, Model, reduced_densities
from isenthalp.eos.substance import Substance


class Term(NamedTuple):
    decay: int  # l
    d: int
    t: float


TERMS = [
    Term(decay, d, t)
    for decay, densities, temperatures in (
        (0, range(1, 6), (-0.5, 0, 0.25, 0.5, 1, 2, 3, 5)),
        (1, range(2, 7), (1, 2, 3, 5)),
        (2, range(2, 7), (1, 2, 4, 6, 9, 13)),
        (3, range(2, 6), (6, 12, 18)),
        (4, (1,), (7, 10, 14)),  # the steep B2 of a cold polar vapour; nothing in the liquid
    )
    for d in densities
    for t in temperatures
]


def helmholtz(T: Expr, rho: Expr, fluid: Substance, *coefficients: Expr) -> Expr:
    """The residual Helmholtz energy over RT."""
    tau, delta = fluid.Tc / T, rho / fluid.rhoc
    energy: Expr = 0
    pairs = zip(TERMS, coefficients, strict=True)
    for (decay, d), group in groupby(pairs, key=lambda pair: pair[0][:2]):
        shape = delta**d * se.exp(-(delta**decay)) if decay else delta**d
        energy += shape * sum(c * tau**term.t for term, c in group)
    return energy


MODELS = [
    Model(
        "helmholtz",
        "Isenthalp's regularised Helmholtz equation",
        helmholtz,
        reduced_densities(8),
        mixtures=True,  # of one composition, as one fluid
        parameters=tuple(f"l{term.decay}_d{term.d}_t{term.t:g}" for term in TERMS),
        follows_data=True,
    )
]
