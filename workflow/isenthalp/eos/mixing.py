"""How a model depends on composition. `autodiff` derives the fugacities from these descriptions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos.model import Expr, Model, Range
from isenthalp.eos.substance import Component, Kij, Substance

Components = tuple[Component, ...]
# Binary parameters by (first component, second component, parameter), in the components' order.
Binary = Mapping[tuple[str, str, str], float]


@dataclass(frozen=True, eq=False)
class OneFluid:
    """A mixture as one fluid, whose constants follow from sums q = ΣΣ x_i·x_j·M_ij."""

    matrices: Sequence[Floats]  # one symmetric M a sum
    energy: Callable[..., Expr]  # a_res/RT of (T, ρ, *q)
    densities: Callable[..., tuple[Expr, Expr]]  # the critical and the highest density, of (*q)
    binary: Binary

    def sums(self, fractions: Sequence[float]) -> list[float]:
        x = np.array(fractions)
        return [float(x @ matrix @ x) for matrix in self.matrices]


class Term(NamedTuple):
    """n·δ^d·τ^t·exp[P(δ) + Q(τ)]. P and Q are sums of powers, given as (power, coefficient)."""

    n: float
    d: float
    t: float
    P: tuple[tuple[float, float], ...] = ()
    Q: tuple[tuple[float, float], ...] = ()


class SpecialTerms(NamedTuple):
    """Terms of a component's equation that `Term` cannot express."""

    component: int
    function: Callable[..., Expr]  # one term, of (τ, δ, *coefficients)
    coefficients: Floats  # one row a coefficient, one column a term
    falloff: tuple[float, float]  # (C, D): they vanish as exp[−C·(δ − 1)² − D·(τ − 1)²]


@dataclass(frozen=True, eq=False)
class MultiFluid:
    """A mixture from its components' own equations, in the form of Kunz and Wagner:

        a_res/RT = Σ x_i·α_i(τ, δ) + Σ_{i<j} x_i·x_j·F_ij·α_ij(τ, δ),   τ = T_r/T,   δ = ρ·v_r,
        Y_r = Σ x_i²·Y_i + Σ_{i<j} 2·x_i·x_j·β·γ·Y_ij·(x_i + x_j)/(β²·x_i + x_j).

    Y is T or v, each with its own β and γ. T_ij = √(T_i·T_j), and v_ij = (v_i^⅓ + v_j^⅓)³/8.
    """

    Tc: Floats
    rhoc: Floats
    pure: Sequence[Sequence[Term]]
    departures: Mapping[tuple[int, int], tuple[Term, ...]]
    binary: Binary  # beta_T, gamma_T, beta_v, gamma_v and F of every pair
    gas_constant: float
    ideal_cp: Callable[[Floats], Floats]  # in J/(mol K), one row a component
    special: Sequence[SpecialTerms] = field(default=())


def linear(values: Sequence[float] | Floats) -> Floats:
    """The matrix whose sum is Σ x_i·values_i, given that the fractions sum to 1."""
    return np.asarray(np.add.outer(values, values) / 2)


def given_changes(components: Components, kij: Kij) -> Binary:
    """The kij that a user gave, for those of the pairs that are among these components."""
    given = {frozenset(pair): value for *pair, value in kij}
    pairs = combinations((component.name for component in components), 2)
    return {(*pair, "kij"): given[frozenset(pair)] for pair in pairs if frozenset(pair) in given}


def binary_parameters(
    components: Components, parameter: str, value: Callable[[str, str], float], changes: Binary
) -> tuple[Binary, Floats]:
    """A symmetric parameter of each pair, by name and as a matrix with a zero diagonal."""
    named, matrix = {}, np.zeros((len(components), len(components)))
    for (i, first), (j, second) in combinations(enumerate(c.name for c in components), 2):
        key = first, second, parameter
        named[key] = matrix[i, j] = matrix[j, i] = changes.get(key, value(first, second))
    return named, matrix


def one_fluid_model(
    name: str,
    source: str,
    mixing: Callable[[Components, Binary], OneFluid],
    valid: Range,
    mixtures: bool = True,
) -> Model:
    """The model whose energy, at any fixed composition, is that of a one-fluid mixing rule."""

    def energy(T: Expr, rho: Expr, fluid: Substance) -> Expr:
        mixture = mixing(fluid.components, given_changes(fluid.components, fluid.options.kij))
        return mixture.energy(T, rho, *mixture.sums(fluid.fractions))

    def max_density(T: Expr, fluid: Substance) -> Expr:
        mixture = mixing(fluid.components, given_changes(fluid.components, fluid.options.kij))
        return mixture.densities(*mixture.sums(fluid.fractions))[1]

    rule = mixing if mixtures else None
    return Model(name, source, energy, max_density, range=valid, mixtures=mixtures, mixing=rule)


def _changed(
    mixing: Callable[[Components, Binary], OneFluid | MultiFluid],
    first: Binary,
    components: Components,
    second: Binary,
) -> OneFluid | MultiFluid:
    return mixing(components, {**first, **second})


def with_binary(model: Model, changes: Binary) -> Model:
    """A mixture model with some of its binary parameters replaced."""
    assert model.mixing
    mixing = partial(_changed, model.mixing, dict(changes))
    return replace(
        model, function=None, max_density=None, library=False, is_reference=False, mixing=mixing
    )
