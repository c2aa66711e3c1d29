"""Whether the data of a fluid are enough to give it a place in the config."""

import numpy as np

from isenthalp.atlas.collect import FoundSet
from isenthalp.atlas.ledger import Coverage
from isenthalp.readers.composition import SAME_COMPOSITION, fractions_of

LEAST_TEMPERATURES = 3  # two fix the expansivity, and a third checks it
_LEAST_SPAN_K = 4  # over less, the scatter hides the expansivity
# A fluid of the catalog has a reference equation to compare any property with.
_LEAST_POINTS_OF_LISTED_FLUID = 10
_DENSITIES = ["rho_mol_per_m3", "rho_sat_liquid_mol_per_m3"]


def coverage_of(found: FoundSet) -> list[Coverage]:
    """Return what the set holds at each composition, with the components in the order of names."""
    rows, names = found.data.rows, [component.name for component in found.substance.components]
    x = fractions_of(rows, found.substance)[:, np.argsort(names)].round(6)
    has_density = np.zeros(len(rows), bool)
    for name in filter(rows.__contains__, _DENSITIES):
        has_density |= np.isfinite(rows[name].to_numpy())
    T, has_pressure = rows["T_K"].to_numpy(), np.isfinite(rows["p_Pa"].to_numpy())
    compositions, which = np.unique(x, axis=0, return_inverse=True)
    return [
        Coverage(
            fractions=fractions.tolist(),
            points=int(has_pressure[which == k].sum()),
            temperatures=np.unique(T[has_density & (which == k)].round()).astype(int).tolist(),
        )
        for k, fractions in enumerate(compositions)
    ]


def is_near(first: list[float], second: list[float]) -> bool:
    return max(abs(a - b) for a, b in zip(first, second, strict=True)) <= SAME_COMPOSITION


def temperatures_of(parts: list[Coverage]) -> set[int]:
    return {T for part in parts for T in part.temperatures}


def usable_compositions(parts: list[Coverage], is_listed_compound: bool) -> list[list[float]]:
    """Return the compositions with enough data, pooled over sets. A compound's only one is [1]."""
    usable: list[list[float]] = []
    for part in sorted(parts, key=lambda part: -part.points):
        is_end_point = len(part.fractions) > 1 and max(part.fractions) >= 1 - SAME_COMPOSITION
        if is_end_point or any(is_near(part.fractions, other) for other in usable):
            continue
        pooled = [other for other in parts if is_near(other.fractions, part.fractions)]
        T, points = temperatures_of(pooled), sum(other.points for other in pooled)
        can_be_fitted = len(T) >= LEAST_TEMPERATURES and max(T) - min(T) >= _LEAST_SPAN_K
        if can_be_fitted or (is_listed_compound and points >= _LEAST_POINTS_OF_LISTED_FLUID):
            usable.append(part.fractions)
    return sorted(usable)
