"""The models that stand for a real mixture, against which the simpler ones are judged."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

from isenthalp.autodiff.mixture import Mixture
from isenthalp.compounds.catalog import fluid_rows
from isenthalp.compounds.formula import formula_atoms
from isenthalp.eos.mixing import Components, given_changes
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Component, Kij
from isenthalp.eos.water import joins_water
from isenthalp.equilibrium.mixtures import altered_mixture, mixture_of
from isenthalp.errors import InputError

_UNKNOWN_KIJ = (-0.1, 0.25)  # a generous span, for a pair of which nothing is known
# Standard uncertainties of Peng-Robinson's kij. Published values are near 0.1 for CO2, H2S or
# nitrogen with an alkane, and mostly under 0.04 for two alkanes. A value that was fitted to a pair
# drifts by about as much with temperature, and by more where hydrogen bonds form.
_U_UNLIKE = 0.1
_U_ALIKE_OR_GIVEN = 0.03
_U_AQUEOUS = 0.05
# Of ω. It moves a vapour pressure by 2 % at 0.7 Tc and by 5 % at 0.5 Tc, as the cubics err.
_U_OMEGA = 0.01


def family_of(component: Component) -> str:
    """Compounds of one family mix almost ideally. One that has no family is its own."""
    formula = component.formula or fluid_rows().get(component.name, {}).get("formula")
    elements = set(formula_atoms(formula)) if formula else set()
    if elements == {"C", "H"}:
        return "hydrocarbon"
    is_like_hfc = {"C", "H", "F"} <= elements <= {"C", "H", "F", "Cl"}
    return "hydrofluorocarbon" if is_like_hfc else component.name


def _with_references(components: Components, first_only: bool) -> list[Mixture]:
    found: list[Mixture] = []
    for model in (model for model in MODELS.values() if model.is_reference):
        if not (found and first_only):
            with suppress(InputError):
                found.append(mixture_of(model, components).for_equilibria)
    return found


@lru_cache(maxsize=64)
def reference_mixtures(components: Components) -> list[Mixture]:
    """Each multi-fluid model that has these components and all their pairs."""
    return _with_references(components, first_only=False)


@lru_cache(maxsize=64)
def best_mixtures(components: Components, kij: Kij = ()) -> list[Mixture]:
    """The models that tell the real mixture's phase. Where they disagree, it is in doubt.

    That is GERG-2008 or else the reference equation. Failing both, it is Peng-Robinson with its own
    or the given kij, and with a low and a high one for each pair of which nothing is known.
    """
    if found := _with_references(components, first_only=True):
        return found
    given = given_changes(components, kij)
    unknown = [
        (first.name, second.name, "kij")
        for first, second in combinations(components, 2)
        if family_of(first) != family_of(second)
        and "Water" not in (first.name, second.name)
        and (first.name, second.name, "kij") not in given
    ]
    guesses = [dict.fromkeys(unknown, value) for value in _UNKNOWN_KIJ if unknown]
    return [altered_mixture(MODELS["pr"], components, {**given, **k}) for k in ({}, *guesses)]


def _u_kij(first: Component, second: Component, is_given: bool) -> float:
    if is_given or family_of(first) == family_of(second):
        return _U_ALIKE_OR_GIVEN
    return _U_AQUEOUS if joins_water(first) and joins_water(second) else _U_UNLIKE


@lru_cache(maxsize=64)
def varied_mixtures(components: Components, kij: Kij, sign: int) -> list[tuple[set[str], Mixture]]:
    """Peng-Robinson with each independent error in turn, at one standard uncertainty.

    The pairs of two families err together, as those of CO2 with all alkanes do. So do all ω.
    Each comes with the names of the components that it concerns.
    """
    model, given = MODELS["pr"], given_changes(components, kij)
    usual = mixture_of(model, components, kij).binary
    groups: dict[frozenset[str], dict[tuple[str, str, str], float]] = {}
    for first, second in combinations(components, 2):
        key = first.name, second.name, "kij"
        group = groups.setdefault(frozenset(map(family_of, (first, second))), {})
        group[key] = usual[key] + sign * _u_kij(first, second, key in given)
    shifted = tuple(replace(c, omega=c.omega + sign * _U_OMEGA) for c in components)
    varied = [
        (
            {name for key in group for name in key[:2]},
            altered_mixture(model, components, {**given, **group}),
        )
        for group in groups.values()
    ]
    return [*varied, ({c.name for c in components}, altered_mixture(model, shifted, given))]
