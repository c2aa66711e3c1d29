"""Learn the group contributions to a liquid's cp, and how uncertain their sums are.

The contributions are learned from all compounds. The uncertainties are set on compounds left out
of that, but for the third that `nist.is_held_out` keeps for judging them.
"""

import os
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from isenthalp.fluids import group_cp
from isenthalp.fluids.group_cp import PRIOR_WIDTHS, Contributions, level_of, unseen_variance
from isenthalp.fluids.groups import family_of
from isenthalp.labels import CP_ORIGINS
from studies import ROOT
from validation.liquid_cp_series import series

FEWEST = 2  # compounds with a group, for it to enter the table
FOLDS = 30
DEGREES_OF_FREEDOM = 2.0  # of Student's distribution
STEPS = 8
# Scales of what sums of groups miss: relative in cp, and absolute in the slope and the curvature.
MISFIT = {"structure": (0.007, 0.06, 0.2), "formula": (0.03, 0.1, 0.3)}
SALT_MISFIT = 2.0  # times as much, since salts are measured less well
SHAPE_WIDTHS = {"base": 1, "element": 0.4, "function": 0.5, "atom": 0.3, "bond": 0.1, "centre": 0.1}
NOISE_OF_SHAPE = 0.01  # of ln cp, between the ends of a series and its middle
ROUGH_CP = {"base molecule": 30, "base atom": 16, "element H": 5}  # J/(mol K)
FINE_LEVELS = ("bond", "centre")  # these keep a variance but no covariance, for a small table
COVERED = 0.93  # the share of compounds that lie within 2u
MISPRINT = 0.5  # in ln cp: such a gap is the measurement's, and sets no uncertainty
LEAST = np.array([0.02, 0.1])  # of `misfit` and `u_slope`: with less, large molecules lie outside
SMALL_FAMILY, LEAST_OF_SMALL = 40, np.array([0.05, 0.15])  # so few compounds may have been lucky
CREDIT = """\
# Learned from the NIST ThermoML Archive (doi:10.18434/mds2-2422), of which no measurement is held
# here, and the tables of the package chemicals. Written by tests/validation/cp_groups.py.
"""

counts_of = cache(group_cp.counts_of)


def robust_regression(design, values, sigma, widths, guess):
    """The most probable coefficients under Student's errors, and their precision."""
    design = sparse.csr_array(design)
    weights = 1 / (1 + ((guess - values) / (10 * sigma)) ** 2) ** 2  # misprints must not lead
    for _ in range(STEPS):
        weighted = design.T * (weights / sigma**2)
        precision = (weighted @ design).toarray() + np.diag(widths**-2.0)
        found = cho_solve(cho_factor(precision), weighted @ values)
        squares = ((design @ found - values) / sigma) ** 2
        weights = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + squares)
    return found, precision


def by_compound(rows, values, u):
    """A row of each compound, the median of its values, and the uncertainty of that."""
    table = pd.DataFrame({"row": np.arange(len(rows)), "value": values, "weight": u**-2.0})
    table = table.assign(compound=rows["compound"].to_numpy()).dropna().groupby("compound")
    found = table["row"].first(), table["value"].median(), table["weight"].sum() ** -0.5
    return [column.to_numpy() for column in found]


def design_of(counts, compounds):
    """The number of each group's column, and the counts as a matrix."""
    seen = Counter(g for each in dict(zip(compounds, counts, strict=True)).values() for g in each)
    # With the rarest first, the root of the precision is sparse.
    groups = sorted((g for g in seen if seen[g] >= FEWEST), key=lambda g: (seen[g], g))
    index = {group: number for number, group in enumerate(groups)}
    design = np.zeros((len(counts), len(groups)))
    for row, each in zip(design, counts, strict=True):
        for group in each.keys() & index.keys():
            row[index[group]] = each[group]
    return index, design


def learn(method, rows):
    """The curvature first, then the slope and the level, each carried to room temperature."""
    counts = [counts_of(method, *pair) for pair in zip(rows["formula"], rows["inchi"], strict=True)]
    index, design = design_of(counts, rows["compound"])
    levels = [level_of(group) for group in index]
    shares = design / design[:, [index["base atom"]]]
    x, middle, width, u = rows[["x", "middle", "width", "u"]].to_numpy().T
    is_salt = rows["inchi"].str.contains(".", regex=False)
    misfit = np.outer(MISFIT[method], np.where(is_salt, SALT_MISFIT, 1))

    def shape(values, noise, misfit):
        on, values, noise = by_compound(rows, values.to_numpy(), noise)
        widths, sigma = np.array([SHAPE_WIDTHS[k] for k in levels]), np.hypot(noise, misfit[on])
        return robust_regression(shares[on], values, sigma, widths, np.median(values))[0]

    width = np.maximum(width, 1e-9)
    c = shape(rows["curvature"], NOISE_OF_SHAPE / (width / 2) ** 2, misfit[2])
    noise = np.hypot(NOISE_OF_SHAPE / width, 2 * misfit[2] * middle)
    b = shape(rows["slope"] - 2 * (shares @ c) * middle, noise, misfit[1])
    cp = np.exp(rows["ln_cp"].to_numpy() - (shares @ b) * x - (shares @ c) * x**2)
    on, cp, u = by_compound(rows, cp, np.hypot(u / 2, misfit[1] * x))
    # A misprint must not set its own weight, so the noise follows the size of the molecule.
    rough = sum(value * design[on, index[group]] for group, value in ROUGH_CP.items())
    unseen = [unseen_variance(counts[row], index) for row in on]
    sigma = np.sqrt(rough**2 * (u**2 + misfit[0][on] ** 2) + unseen)
    widths = np.array([PRIOR_WIDTHS[level] for level in levels], dtype=float)
    a, precision = robust_regression(design[on], cp, sigma, widths, rough)
    coarse = ~np.isin(levels, FINE_LEVELS)
    precision *= np.outer(coarse, coarse) | np.eye(len(levels), dtype=bool)
    return Contributions(index, np.column_stack([a, b, c]), np.linalg.cholesky(precision))


@cache
def left_out(method, external):
    """Each series, with the sums and the errors of a table learned without its compound."""
    rows, parts = series(external), []
    fold = rows.groupby("compound").ngroup() % FOLDS
    for number in range(FOLDS):
        table, part = learn(method, rows[fold != number]), rows[fold == number]
        pairs = list(zip(part["formula"], part["inchi"], strict=True))
        sums = pd.DataFrame([table.sum(counts_of(method, *p)) for p in pairs], index=part.index)
        families = [family_of(formula, inchi * (method == "structure")) for formula, inchi in pairs]
        parts.append(part.join(sums.add_prefix("sum_")).assign(family=families))
    t = pd.concat(parts)
    ln_cp = np.log(t["sum_cp"].abs()) + t["sum_slope"] * t["x"] + t["sum_curvature"] * t["x"] ** 2
    slope = t["sum_slope"] + 2 * t["sum_curvature"] * t["middle"]
    return t.assign(error=ln_cp - t["ln_cp"], slope_error=slope - t["slope"])


def typical_series(rows):
    """Of each compound, the series whose cp is the median."""
    ordered = rows.sort_values(["compound", "error"])
    groups = ordered.groupby("compound")
    return ordered[groups.cumcount() == (groups["error"].transform("size") - 1) // 2]


def u_of(rows, misfit, u_slope):
    """The estimate's relative u at the temperature of each series."""
    return np.hypot(np.hypot(misfit, group_cp.TAIL * rows["sum_u_groups"]), u_slope * rows["x"])


def share_within_2u(rows, u):
    """Allowing for each series' own uncertainty."""
    return np.mean(abs(rows["error"]) < 2 * np.hypot(u, rows["u"]))


def with_real_u(rows):
    """With the papers' u raised as far as their differences from each other demand.

    A table has the u that it gets if no other source checks it.
    """
    papers = rows[rows["is_measured"]]
    pairs = papers.merge(papers, on="compound").query("source_x < source_y")
    z = abs(pairs["error_x"] - pairs["error_y"]) / np.hypot(pairs["u_x"], pairs["u_y"])
    weights = 1 / pairs.groupby("compound")["u_x"].transform("size")
    widest = np.quantile(z, 0.95, weights=weights, method="inverted_cdf") if len(z) else 0
    of_table = rows["source"].map({name: source.u for name, source in CP_ORIGINS.items()})
    return rows.assign(u=of_table.fillna(rows["u"] * max(widest / 2, 1)))


def calibrated(rows):
    """The least `misfit` and `u_slope` with which enough of these compounds lie within 2u."""
    rows = with_real_u(rows[rows["error"].abs() < MISPRINT])
    wide = rows[rows["width"] > 0.1].groupby("compound")["slope_error"].median().abs()
    rows = typical_series(rows)
    misfit, u_slope = LEAST if len(rows) > SMALL_FAMILY else LEAST_OF_SMALL
    u_slope = max(wide.quantile(COVERED) / 2, u_slope)
    while share_within_2u(rows, u_of(rows, misfit, u_slope)) < COVERED:
        misfit *= 1.03
    return misfit, u_slope


def salt_volumes(external):
    """The series of salts with densities, and the cp per volume of each at room temperature."""
    rows = left_out("structure", external)
    rows = typical_series(with_real_u(rows[(rows["family"] == "salt") & rows["volume"].notna()]))
    at_room_T = np.exp(rows["ln_cp"] - rows["slope"].median() * rows["x"])
    return rows.assign(per_volume=at_room_T / rows["volume"])


def salt_row(external):
    rows = salt_volumes(external).query("not held_out")
    per_volume, slope = rows["per_volume"].median(), rows["slope"].median()
    gaps = (np.log(rows["per_volume"] / per_volume) / 2) ** 2 - rows["u"] ** 2
    u_slope = abs(rows["slope"][rows["width"] > 0.1] - slope).quantile(COVERED) / 2
    figures = f"{gaps.quantile(COVERED) ** 0.5:.3f},{u_slope:.2f},{per_volume:.4g},{slope:.2f}"
    return f"salt-volume,salt,{len(rows)},{figures}"


def table_lines(table):
    yield "# fluids/group_cp.py explains a, b and c. `root` holds column:value of a triangle L,"
    yield "# with L·Lᵀ the inverse of the covariance of a. Columns count the rows from 0."
    yield "group,a,b,c,root"
    for group, (a, b, c), row in zip(table.rows, table.values, table.root, strict=True):
        root = " ".join(f"{column}:{row[column]:.4g}" for column in np.flatnonzero(row))
        yield f"{group},{a:.3f},{b:.3f},{c:.3f},{root}"


def write(name, lines):
    path = ROOT / f"workflow/isenthalp/fluids/data/{name}.csv"
    path.write_text(CREDIT + "\n".join(lines) + "\n", encoding="utf-8")


def main(external):
    families = ["method,family,compounds,misfit,u_slope,J_per_m3_K,slope"]
    for method in MISFIT:
        write(f"cp_{method}", table_lines(learn(method, series(external))))
        for family, rows in left_out(method, external).query("not held_out").groupby("family"):
            misfit, u_slope = calibrated(rows)
            count = rows["compound"].nunique()
            families.append(f"{method},{family},{count},{misfit:.3f},{u_slope:.2f},,")
    write("cp_families", [*families, salt_row(external)])


if __name__ == "__main__":
    if external := os.environ.get("ISENTHALP_EXTERNAL_DATA"):
        main(Path(external))
    else:
        print("The group contributions are kept, since ISENTHALP_EXTERNAL_DATA is not set.")
