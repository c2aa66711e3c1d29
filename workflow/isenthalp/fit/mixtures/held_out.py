"""Whether a refit beats its stock model on data that it has not seen."""

from typing import Any

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.composition import samples
from isenthalp.data.observations import QUANTITIES
from isenthalp.fit.mixtures.deviations import Comparison
from isenthalp.fit.result import folds

Parts = list[tuple[str, Mask]]

CLEAR_RATIO = 1.1  # average deviations that differ by less count as alike
_IN_WORDS = {"rho": "density", "w": "speed of sound", "cp": "heat capacity"}


def parts_to_hold_out(comparison: Comparison) -> tuple[str | None, Parts]:
    """What is held out, and each part's name and rows. Pure components are never held out."""
    data, mixed = comparison.data, comparison.data.is_mixed
    sample = np.full(len(data), -1)
    sample[mixed] = samples(data.x[mixed])
    parts = []
    if sample.max() > 0:
        for on in (sample == number for number in range(sample.max() + 1)):
            fractions = zip(comparison.components, data.x[on].mean(axis=0), strict=True)
            parts.append((", ".join(f"{c.name} {x:.4g}" for c, x in fractions if x > 0), on))
        return "compositions", parts
    for fold in folds(data.points[mixed]):
        on = mixed.copy()
        on[mixed] = fold
        low, high = (f"{T:.0f} K" for T in np.percentile(data.points.T[on], [0, 100]))
        parts.append((low if low == high else f"every fifth isotherm, {low} to {high}", on))
    return "isotherms" if parts else None, parts


def summary(
    comparison: Comparison, by: str | None, parts: Parts, deviation: Floats, outlier: Mask
) -> dict[str, Any]:
    """Average deviations without the outliers. Each `deviation` is from a fit without its part."""
    stock, quantity = comparison.stock.deviation, comparison.data.points.quantity
    usable = np.isfinite(deviation + stock) & ~outlier

    def averages(on: Mask) -> list[dict[str, Any]]:
        return [
            {
                "property": QUANTITIES[code],
                "n": int(np.sum(rows := on & usable & (quantity == code))),
                "stock_aad_pct": 100 * float(abs(stock[rows]).mean()),
                "refit_aad_pct": 100 * float(abs(deviation[rows]).mean()),
            }
            for code in np.unique(quantity[on & usable])
        ]

    each = [{"left_out": name, **row} for name, on in parts for row in averages(on)]
    return {"by": by, "overall": averages(usable), "parts": each}


def outcome(held_out: dict[str, Any]) -> str | None:
    """better, worse, mixed or alike; None if nothing could be held out."""
    rows = held_out["overall"]
    better = any(row["stock_aad_pct"] > CLEAR_RATIO * row["refit_aad_pct"] for row in rows)
    worse = any(row["refit_aad_pct"] > CLEAR_RATIO * row["stock_aad_pct"] for row in rows)
    if not rows:
        return None
    if better:
        return "mixed" if worse else "better"
    return "worse" if worse else "alike"


def verdict(name: str, stock: str, has_moved: bool, held_out: dict[str, Any]) -> str:
    """A sentence on whether the refit is worth using."""
    if not has_moved:
        return (
            f"{name} keeps the published parameters, and so equals {stock}: no change that the "
            "data support would bring it closer to them."
        )
    found = outcome(held_out)
    if found is None:
        return (
            f"{name} could not be tested against {stock}: the data have one composition and one "
            "isotherm, so none could be held out."
        )
    comparison = {
        "better": "beats",
        "worse": "is worse than",
        "mixed": "partly beats",
        "alike": "is no better than",
    }[found]
    figures = "; ".join(
        f"{row['refit_aad_pct']:.2g} % against {row['stock_aad_pct']:.2g} % in "
        f"{_IN_WORDS[row['property']]}"
        for row in held_out["overall"]
    )
    return f"{name} {comparison} {stock} on {held_out['by']} held out: {figures}, on average."
