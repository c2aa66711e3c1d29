"""Learn the table of errors, `fit/data/errors.csv`, from the differences between laboratories.

Each difference is taken to follow Student's distribution, with a scale that depends on what is
known of the two series. The table holds the most probable coefficients. Run by `make prior`.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize
from scipy.stats import t as student

from isenthalp.fit import errors
from validation.laboratories import differences

TABLE = Path(errors.__file__).parent / "data" / "errors.csv"
HEAD = """\
# How laboratories err: relative scales of Student's distribution, as `fit/errors.py` explains.
# Learned from the NIST ThermoML Archive (doi:10.18434/mds2-2422), of which no measurement is held
# here. Written by tests/validation/error_table.py.
"""
LAWS = {
    "offset": ("offset", "offset_per_stated", "offset_per_scatter"),
    "slope": ("slope", "slope_per_offset", "slope_per_scatter"),
    "pressure": ("pressure", "pressure_per_offset", "pressure_per_scatter"),
}
SIDES = ("", "other_")
LN_SPREAD = 1.0  # the liquids' densities are the prior of the other rows, to within this
# The share of laboratories that twice the standard uncertainty covers. A value's error has several
# kinds, which add in squares, so 90 % of each gives about 95 % of the values. The offset is most of
# a value's error, and needs 95 % itself, unless a fit has a table or an estimate to check it with.
COVERED, COVERED_IF_UNCHECKED = 0.9, 0.95
FEWEST_COMPOUNDS = 10  # of a row: a kind of sample with fewer takes the liquids' row


def _variance(law, rows, row, offset_is_seen):
    """Of the difference, from both series' scales. A reference equation's side is NaN."""
    total = 0
    for side in SIDES:
        scatter = rows[side + "scatter"]
        floor, per_stated, per_scatter = (row[name] for name in LAWS["offset"])
        square = floor**2 + (per_stated * rows[side + "stated"]) ** 2 + (per_scatter * scatter) ** 2
        if law != "offset":
            floor, per_offset, per_scatter = (row[name] for name in LAWS[law])
            # A difference may belong to either series.
            square = np.maximum(square, offset_is_seen * rows["offset"] ** 2 / 2)
            square = floor**2 + per_offset**2 * square + (per_scatter * scatter) ** 2
        total = total + np.nan_to_num(square)
    return total


def _most_probable(law, rows, row, centre, spread):
    """`row`, with the best values of the numbers that `centre` names."""
    rows, start = rows[rows[law].notna()], np.log(list(centre.values()))
    arrays = {name: rows[name].to_numpy() for name in rows}

    def with_values(x):
        return row | dict(zip(centre, np.exp(x), strict=True))

    def cost(x):
        tried, known = with_values(x), dict(arrays)
        if "unstated" in centre:
            known |= {s + "stated": tried["unstated"] + 0 * known[s + "stated"] for s in SIDES}
        scale = np.sqrt(_variance(law, known, tried, True) + known[f"u_{law}"] ** 2)
        density = student.logpdf(known[law] / scale, errors.DEGREES_OF_FREEDOM) - np.log(scale)
        return np.sum(((x - start) / spread) ** 2) / 2 - known["weight"] @ density

    return with_values(minimize(cost, start, method="Nelder-Mead").x)


def _learn_row(rows, centre, spread):
    row = {"scatter": rows["scatter"].median()}
    for law, names in LAWS.items():
        row = _most_probable(law, rows, row, {name: centre[name] for name in names}, spread)
    return _most_probable("offset", rows, row, {"unstated": rows["stated"].median()}, spread)


def _tail(law, groups, table, share):
    """The factor on the scale with which 2u covers that share, if no offset is seen."""
    parts = [
        rows.assign(variance=_variance(law, rows, table[key], False))
        for key, rows in groups.items()
    ]
    rows = pd.concat(parts).dropna(subset=law)

    def excess(factor):
        u = np.sqrt(factor**2 * rows["variance"] + rows[f"u_{law}"] ** 2)
        return np.average(abs(rows[law]) <= 2 * u, weights=rows["weight"]) - share

    return brentq(excess, 0.1, 100)


def _completed(rows):
    """A series too short to show its scatter has the usual one."""
    typical, is_paired = rows["scatter"].median(), rows["other_stated"].notna()
    return rows.assign(
        scatter=rows["scatter"].fillna(typical),
        other_scatter=rows["other_scatter"].fillna(typical).where(is_paired),
        # The comparisons of a common solvent share their series, and are far from independent.
        weight=rows.groupby("compound")["offset"].transform("size") ** -0.5,
    )


def learn(compared):
    groups = {
        key: _completed(rows)
        for key, rows in compared.groupby(["quantity", "sample"])
        if rows["compound"].nunique() >= FEWEST_COMPOUNDS
    }
    densities = groups["rho", "liquid"]
    first = _learn_row(densities, {name: 0.1 for law in LAWS.values() for name in law}, 10.0)
    table = {}
    for (quantity, sample), rows in groups.items():
        # Sizes go with the stated uncertainties, and ratios are alike for all quantities.
        ratio = rows["stated"].median() / densities["stated"].median()
        centre = {name: value * (ratio if name in LAWS else 1) for name, value in first.items()}
        if quantity != "rho" or sample == "gas":  # only a liquid's density has a compression
            centre |= {a: centre[b] for a, b in zip(LAWS["pressure"], LAWS["offset"], strict=True)}
        counts = {"compounds": rows["compound"].nunique(), "comparisons": len(rows)}
        table[quantity, sample] = counts | _learn_row(rows, centre, LN_SPREAD)
    tails = {f"{law}_tail": _tail(law, groups, table, COVERED) for law in LAWS}
    unchecked = tails | {"offset_tail": _tail("offset", groups, table, COVERED_IF_UNCHECKED)}
    return pd.DataFrame(
        {
            "quantity": quantity,
            "sample": sample,
            **row,
            **(tails if quantity == "cp" else unchecked),
        }
        for (quantity, sample), row in table.items()
    )


def usual():
    """The standard uncertainties of a series that has the usual scatter, and states none."""
    yield ["Quantity", "Sample", "Compounds", "Scatter, %", "Offset, %", "Slope in ln T, %"]
    for _, row in pd.read_csv(TABLE, comment="#").iterrows():
        lone = {"stated": row["unstated"], "scatter": row["scatter"], "offset": 0}
        lone |= {"other_stated": np.nan, "other_scatter": np.nan}
        sizes = [row[f"{law}_tail"] * np.sqrt(_variance(law, lone, row, False)) for law in LAWS]
        figures = (f"{100 * size:.2g}" for size in (row["scatter"], *sizes[:2]))
        yield [f"`{row['quantity']}`", row["sample"], row["compounds"], *figures]


def write(compared):
    TABLE.write_text(HEAD + learn(compared).to_csv(index=False, float_format="%.3g"))


if __name__ == "__main__":
    if external := os.environ.get("ISENTHALP_EXTERNAL_DATA"):
        warnings.simplefilter("ignore", RuntimeWarning)  # of series too short for a statistic
        write(differences(external))
    else:
        print("The table of errors is kept, since ISENTHALP_EXTERNAL_DATA is not set.")
