"""GERG-2008, the multi-fluid equation of 21 components of natural gas.

`MultiFluid` states the equation. It has its own ideal gas and gas constant.

Kunz and Wagner, J. Chem. Eng. Data 57 (2012) 3032, doi:10.1021/je300655b.
"""

from functools import partial
from itertools import combinations
from math import inf

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos.mixing import Binary, Components, MultiFluid
from isenthalp.eos.model import Model, Range
from isenthalp.eos.substance import Substance
from isenthalp.eos.tables import read_rows
from isenthalp.eos.terms import read_terms
from isenthalp.errors import InputError

_GAS_CONSTANT = 8.314472
_IDEAL_GAS_CONSTANT = 8.31451  # R*, with which the ideal-gas heat capacities were fitted
_UNADJUSTED = {"beta_T": 1.0, "gamma_T": 1.0, "beta_v": 1.0, "gamma_v": 1.0, "F": 0.0}
_SIMILAR_ALKANES = {
    "Ethane": "n-Propane",
    "IsoButane": "n-Butane",
    "Isopentane": "n-Pentane",
    "n-Heptane": "n-Hexane",
    "n-Nonane": "n-Decane",
}

_ROWS = {row["name"]: row for row in read_rows(__package__, "gerg2008_components")}
COMPONENTS = tuple(_ROWS)


def _ideal_cp(names: list[str], T: Floats) -> Floats:
    cv = np.zeros((len(names), len(T)))
    for total, name in zip(cv, names, strict=True):
        row = _ROWS[name]
        total += float(row["n0"])
        for k, hyperbolic in enumerate((np.sinh, np.cosh, np.sinh, np.cosh), 1):
            if theta := float(row[f"theta{k}"]):
                x = np.minimum(theta / T, 300)  # the term has long vanished, and sinh overflows
                total += float(row[f"n{k}"]) * (x / hyperbolic(x)) ** 2
    return _IDEAL_GAS_CONSTANT * cv + _GAS_CONSTANT


def _pair(first: str, second: str) -> tuple[dict[str, float], str]:
    """A pair's parameters, and the name of its departure function."""
    for row in read_rows(__package__, "gerg2008_pairs"):
        if {row["first"], row["second"]} == {first, second}:
            values = {name: float(row[name] or 0) for name in _UNADJUSTED}
            if row["first"] != first:
                values |= {name: 1 / values[name] for name in ("beta_T", "beta_v")}
            return values, row["departure"]
    return _UNADJUSTED, ""


def borrowed_for_water(components: Components, binary: Binary) -> Binary:
    """Parameters for water with each alkane that has none: those of the most similar alkane.

    GERG-2008 leaves these pairs unadjusted. That hardly matters in a gas, but makes water and
    heptane, say, mix as liquids, so that a wet gas would seem to condense far too early.
    """
    names = [component.name for component in components]
    changes: dict[tuple[str, str, str], float] = {}
    for first, second in combinations(names, 2):
        if "Water" in (first, second) and binary.get((first, second, "gamma_T")) == 1:
            like = [_SIMILAR_ALKANES.get(name, name) for name in (first, second)]
            if like != [first, second]:
                changes |= {(first, second, key): value for key, value in _pair(*like)[0].items()}
    return changes


def _names(components: Components) -> list[str]:
    for component in components:
        if component.name not in _ROWS:
            raise InputError(
                f"gerg2008 has no constants for {component.name}. It covers "
                f"{', '.join(COMPONENTS)}. Choose another model."
            )
    return [component.name for component in components]


def check_components(substance: Substance) -> None:
    _names(substance.components)


def _mixing(components: Components, changes: Binary) -> MultiFluid:
    names = _names(components)
    binary: dict[tuple[str, str, str], float] = {}
    departures = {}
    for (i, first), (j, second) in combinations(enumerate(names), 2):
        values, departure = _pair(first, second)
        binary |= {(first, second, name): value for name, value in values.items()}
        if departure:
            departures[i, j] = read_terms("departure_terms", departure)
    return MultiFluid(
        np.array([float(_ROWS[name]["Tc_K"]) for name in names]),
        np.array([float(_ROWS[name]["rhoc_mol_per_m3"]) for name in names]),
        [read_terms("gerg2008_terms", name) for name in names],
        departures,
        {**binary, **changes},
        _GAS_CONSTANT,
        partial(_ideal_cp, names),
    )


# Below this, μJT of liquid ethane, propane and the butanes leaves their reference equations'.
_LOWEST_REDUCED_T = 0.35
_NORMAL_RANGE = Range(
    reduced_T=(_LOWEST_REDUCED_T, inf), T=(90, 450), p_max=35e6, extended_p_max=70e6
)
MODELS = [
    Model(
        "gerg2008",
        "GERG-2008",
        range=_NORMAL_RANGE,
        mixtures=True,
        mixing=_mixing,
        check=check_components,
        components=COMPONENTS,
        is_reference=True,
    )
]
