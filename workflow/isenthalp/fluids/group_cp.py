"""A liquid's heat capacity from its structure or its formula, by group contributions.

With the counts n of `groups`, N atoms other than hydrogen, and x = ln(T/298.15 K):

    cp = Σ n·a · exp(x·Σ n·b/N + x²·Σ n·c/N)

The tables hold a, b and c, and the covariance of a. `tests/validation/cp_groups.py` learns them.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from isenthalp.arrays import Floats
from isenthalp.compounds.structure import molecule
from isenthalp.eos.tables import read_rows
from isenthalp.fluids.groups import Counts, family_of, formula_groups, structure_groups
from isenthalp.fluids.liquid_cp import ROOM_T, LiquidCp

Method = Literal["structure", "formula"]

# J/(mol K): the spread of a group's contribution at each level, before any liquid with it is seen.
PRIOR_WIDTHS = {"base": 30, "element": 15, "function": 8, "atom": 5, "bond": 1.5, "centre": 1.5}
SPAN = (220.0, 450.0)  # K, of the heat capacities that the tables were learned from
FAR_FROM_CRITICAL = 0.75  # of Tc: above it, cp rises faster than any sum of groups
TAIL = 3.0  # turns the covariance into u: it is of Student's distribution, whose tails are long
_U_EXPONENT = 0.4  # of cp in T, beyond the span
_NODES = 24
# As in "[bmim][BF4]" or "1-butyl-3-methylimidazolium tetrafluoroborate". A metal's salt differs.
_ORGANIC_SALT = re.compile(
    r"(?i)^\[[^]]+\]\d?[ -]?\[[^]]+\]\d?$"
    r"|((yl|ol)\W*(amm|phosph|sulf|sulph)onium|zolium|idinium|aminium|(quin|ph)olinium|cholin)"
    r".+(ate|ide)\W*$"
)


class Sum(NamedTuple):
    """The sums of the contributions at 298.15 K."""

    cp: float  # J/(mol K)
    slope: float  # of ln cp in ln T
    curvature: float
    u_groups: float  # relative: that of the contributions alone


def counts_of(method: Method, formula: str, inchi: str) -> Counts:
    return structure_groups(formula, inchi) if method == "structure" else formula_groups(formula)


def level_of(group: str) -> str:
    return group.partition(" ")[0]


def unseen_variance(counts: Counts, seen: dict[str, int]) -> float:
    """What the groups that a table lacks may contribute."""
    return sum((n * PRIOR_WIDTHS[level_of(g)]) ** 2 for g, n in counts.items() if g not in seen)


@dataclass(frozen=True, eq=False)
class Contributions:
    rows: dict[str, int]  # of each group
    values: Floats  # a, b and c
    root: Floats  # lower triangular: root @ root.T is the inverse of the covariance of a

    def sum(self, counts: Counts) -> Sum:
        n = np.zeros(len(self.rows))
        for group in counts.keys() & self.rows.keys():
            n[self.rows[group]] = counts[group]
        cp, slope, curvature = (n @ self.values).tolist()
        whitened = solve_triangular(self.root, n, lower=True, check_finite=False)
        u = np.sqrt(whitened @ whitened + unseen_variance(counts, self.rows)) / abs(cp)
        size = counts["base atom"]
        return Sum(cp, slope / size, curvature / size, float(u))


@cache
def _contributions(method: Method) -> Contributions:
    rows = read_rows(__package__, f"cp_{method}")
    root = np.zeros((len(rows), len(rows)))
    for number, row in enumerate(rows):
        for entry in row["root"].split():
            column, value = entry.split(":")
            root[number, int(column)] = float(value)
    values = np.array([[row[name] for name in "abc"] for row in rows], dtype=float)
    return Contributions({row["group"]: number for number, row in enumerate(rows)}, values, root)


def calibration(method: str, family: str) -> dict[str, float]:
    """The row of the table `cp_families`. `misfit` is what sums of groups miss in that family."""
    rows = read_rows(__package__, "cp_families")
    row = next(row for row in rows if (row["method"], row["family"]) == (method, family))
    return {name: float(value) for name, value in list(row.items())[2:] if value}


def group_cp(formula: str, inchi: str = "", Tc: float = np.inf) -> LiquidCp | None:
    """From the structure, or else the formula. None for what is no liquid near room temperature."""
    inchi = inchi if inchi and molecule(inchi) else ""
    method: Method = "structure" if inchi else "formula"
    counts, highest = counts_of(method, formula, inchi), min(SPAN[1], FAR_FROM_CRITICAL * Tc)
    if "base atom" not in counts or highest <= SPAN[0]:
        return None
    found = _contributions(method).sum(counts)
    if found.cp <= 0:
        return None
    usual = calibration(method, family_of(formula, inchi))
    T = np.geomspace(SPAN[0], highest, _NODES)
    x = np.log(T / ROOM_T)
    cp = found.cp * np.exp(found.slope * x + found.curvature * x**2)
    u = float(np.hypot(usual["misfit"], TAIL * found.u_groups))
    return LiquidCp(method, T.tolist(), cp.tolist(), u, found.slope, _U_EXPONENT, usual["u_slope"])


def is_named_as_salt(names: Iterable[str]) -> bool:
    return any(_ORGANIC_SALT.search(name) for name in names)


def salt_cp(molar_volume: float) -> LiquidCp:
    """Of an organic salt of unknown structure, from its volume in m³/mol at room temperature."""
    usual = calibration("salt-volume", "salt")
    T = np.geomspace(*SPAN, _NODES)
    cp = usual["J_per_m3_K"] * molar_volume * (T / ROOM_T) ** usual["slope"]
    u, u_slope = usual["misfit"], usual["u_slope"]
    return LiquidCp("salt-volume", T.tolist(), cp.tolist(), u, usual["slope"], _U_EXPONENT, u_slope)
