"""The reference equations, which CoolProp holds.

CoolProp evaluates a pure fluid itself. A mixture's equation is read from it, term by term, so that
its phase equilibria can be solved for many states at once.
"""

import json
from contextlib import suppress
from functools import cache, partial
from itertools import combinations
from typing import Any

import numpy as np
import symengine as se

from isenthalp.arrays import Floats
from isenthalp.eos.mixing import Binary, Components, MultiFluid, SpecialTerms, Term
from isenthalp.eos.model import Expr, Model
from isenthalp.eos.terms import decay, gaussian, read_terms
from isenthalp.errors import InputError

_PARAMETERS = {
    "beta_T": "betaT",
    "gamma_T": "gammaT",
    "beta_v": "betaV",
    "gamma_v": "gammaV",
    "F": "Fij",
}


def _non_analytic(tau: Expr, delta: Expr, *coefficients: Expr) -> Expr:
    """A critical term of the equations of carbon dioxide and water."""
    n, a, b, beta, A, B, C, D = coefficients
    square = (delta - 1) ** 2 + 1e-30  # its negative powers must stay finite at δ = 1
    theta = 1 - tau + A * square ** (1 / (2 * beta))
    distance = theta**2 + B * square**a
    return n * distance**b * delta * se.exp(-C * square - D * (tau - 1) ** 2)


def _association(tau: Expr, delta: Expr, *coefficients: Expr) -> Expr:
    """A term of the equation of ammonia."""
    n, d, t, eta, epsilon, beta, gamma, b = coefficients
    exponent = eta * (delta - epsilon) ** 2 + 1 / (beta * (tau - gamma) ** 2 + b)
    return n * delta**d * tau**t * se.exp(exponent)


# By CoolProp's name for the kind of term: the function, and the names of its coefficients.
_SPECIAL = {
    "ResidualHelmholtzNonAnalytic": (_non_analytic, "n a b beta A B C D"),
    "ResidualHelmholtzGaoB": (_association, "n d t eta epsilon beta gamma b"),
}


def _term(k: dict[str, float]) -> Term:
    """One term of any other kind. The kinds differ only in which coefficients they have."""
    in_delta = (
        decay(k.get("l", 0), k.get("g", 1))
        + decay(k.get("ld", 0), k.get("gd", 0))
        + gaussian(k.get("eta", 0), k.get("epsilon", 0))
    )
    in_tau = (
        decay(k.get("m", 0))
        + decay(k.get("lt", 0), k.get("gt", 0))
        + gaussian(k.get("beta", 0), k.get("gamma", 0))
    )
    return Term(k["n"], k["d"], k["t"], in_delta, in_tau)


@cache
def _equation(name: str) -> Any:
    import CoolProp.CoolProp as coolprop

    equation = json.loads(coolprop.get_fluid_param_string(name, "JSON"))[0]["EOS"][0]
    return {key: equation[key] for key in ("alphar", "STATES", "gas_constant")}


def _departure(first: str, second: str) -> tuple[Term, ...]:
    import CoolProp.CoolProp as coolprop

    numbers = [coolprop.get_fluid_param_string(name, "CAS") for name in (first, second)]
    name = ""
    for pair in (numbers, numbers[::-1]):  # CoolProp lists a pair in one order only
        with suppress(ValueError, RuntimeError):
            name = name or coolprop.get_mixture_binary_pair_data(*pair, "function")
    terms = read_terms("departure_terms", name)
    if name and not terms:
        raise InputError(
            f"this version of CoolProp mixes {first} and {second} with the departure function "
            f"'{name}', which Isenthalp lacks. Install CoolProp 8.1, or choose another model."
        )
    return terms


def _ideal_cp(names: list[str], gas_constant: float, T: Floats) -> Floats:
    import CoolProp.CoolProp as coolprop

    cp = np.empty((len(names), len(T)))
    for row, name in zip(cp, names, strict=True):
        state = coolprop.AbstractState("HEOS", name)
        state.specify_phase(coolprop.iphase_gas)
        # In a mixture, CoolProp reduces T by the critical point, not by the equation's own value.
        scale = state.T_reducing() / state.get_fluid_constant(0, coolprop.iT_critical)
        for i, temperature in enumerate((T * scale).tolist()):
            state.update(coolprop.DmolarT_INPUTS, 1e-6, temperature)
            row[i] = state.cp0molar()
        row += gas_constant - state.gas_constant()  # a mixture keeps each component's cv
    return cp


def mixture_state(names: list[str]) -> Any:
    """A CoolProp state of the mixture of these components."""
    import CoolProp.CoolProp as coolprop

    try:
        state = coolprop.AbstractState("HEOS", "&".join(names))
    except ValueError as error:
        raise InputError(
            f"CoolProp has no reference equation for a mixture of {', '.join(names)} ({error}). "
            "Choose another model, such as pr."
        ) from None
    state.set_mole_fractions([1 / len(names)] * len(names))
    state.specify_phase(coolprop.iphase_gas)
    return state


def _mixing(components: Components, changes: Binary) -> MultiFluid:
    names = [component.name for component in components]
    state = mixture_state(names)
    pure: list[list[Term]] = [[] for _ in names]
    special = []
    for i, name in enumerate(names):
        for group in _equation(name)["alphar"]:
            if group["type"] in _SPECIAL:
                function, keys = _SPECIAL[group["type"]]
                values = np.array([group[key] for key in keys.split()], dtype=float)
                falloff = min(group.get("C", [0])), min(group.get("D", [0]))
                special.append(SpecialTerms(i, function, values, falloff))
            else:
                columns = {key: v for key, v in group.items() if isinstance(v, list)}
                rows = zip(*columns.values(), strict=True)
                pure[i] += [_term(dict(zip(columns, row, strict=True))) for row in rows]
    binary, departures = {}, {}
    for (i, first), (j, second) in combinations(enumerate(names), 2):
        for ours, theirs in _PARAMETERS.items():
            binary[first, second, ours] = state.get_binary_interaction_double(i, j, theirs)
        if binary[first, second, "F"]:
            departures[i, j] = _departure(first, second)
    reducing = [_equation(name)["STATES"]["reducing"] for name in names]
    return MultiFluid(
        np.array([point["T"] for point in reducing], dtype=float),
        np.array([point["rhomolar"] for point in reducing], dtype=float),
        pure,
        departures,
        {**binary, **changes},
        state.gas_constant(),
        partial(_ideal_cp, names, state.gas_constant()),
        special,
    )


_SOURCE = "The fluid's reference equation, by CoolProp"
MODELS = [
    Model("reference", _SOURCE, mixtures=True, library=True, mixing=_mixing, is_reference=True)
]
