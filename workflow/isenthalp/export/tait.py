"""The Tait equation of a liquid's densities, in the form that papers print.

    ρ(T, p) = ρ0(T) / (1 − C·ln((B(T) + p)/(B(T) + p0)))

ρ0 and B are polynomials in T. It summarises the data for a reader; no table is made from it.
"""

from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyfit, polyval
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from isenthalp.arrays import Floats
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.export import latex
from isenthalp.export.spreadsheet import write_csv, write_workbook
from isenthalp.export.tables import Choice, among
from isenthalp.publish.read import Results
from isenthalp.words import MEGA, counted

P0 = 0.1  # MPa
EQUATION = (
    "rho = rho0 / (1 - C ln((B + p)/(B + p0))); rho0 = A0 + A1 T + A2 T^2 + A3 T^3; "
    "B = B0 + B1 T + B2 T^2; T in K, p and B in MPa, rho in kg/m3"
)
_TERMS_OF_RHO0, _TERMS_OF_B = 4, 3
_SPAN_FOR_CUBIC = 100.0  # K: over less, a parabola follows a liquid's density
_LEAST_COMPRESSION = 2.0  # MPa: a smaller range of pressure changes a density by under 0.2 %
_USUAL_C, _USUAL_B = 0.09, 100.0  # where the search starts; B in MPa
_NOTABLE_OFFSET = 1e-3  # of a data set's densities; good laboratories agree better
_DIGITS = 9  # the terms in powers of T cancel each other's first digits


def density(A: ArrayLike, B: ArrayLike, C: float, T: Floats, p: Floats) -> Floats:
    shift = polyval(T, np.asarray(B))
    with np.errstate(invalid="ignore"):
        return np.asarray(polyval(T, np.asarray(A)) / (1 - C * np.log((shift + p) / (shift + P0))))


def fit_tait(T: Floats, p: Floats, rho: Floats, weight: Floats) -> dict[str, float]:
    """A0 to A3, B0 to B2 and C, with zeros for the terms that the points cannot fix."""
    is_compressed = p > p.min() + _LEAST_COMPRESSION
    isotherms, compressed = (len(np.unique(some.round())) for some in (T, T[is_compressed]))
    n_A = min(isotherms, _TERMS_OF_RHO0 - int(np.ptp(T) < _SPAN_FOR_CUBIC))
    n_B = min(compressed, _TERMS_OF_B)
    if not compressed or len(np.unique(p.round(1))) < 3 or len(T) <= n_A + n_B + 1:
        raise InputError("it has too few liquid densities, or none at three or more pressures")
    middle, half = T.mean(), max(float(np.ptp(T)) / 2, 1.0)
    t = (T - middle) / half  # in T itself, the terms are too alike to be fitted

    def deviations(x: Floats) -> Floats:
        return np.asarray(np.sqrt(weight) * (density(x[:n_A], x[n_A:-1], x[-1], t, p) / rho - 1))

    A = polyfit(t, rho * (1 - _USUAL_C * np.log1p(p / _USUAL_B)), n_A - 1)
    start = [*A, _USUAL_B, *np.zeros(n_B - 1), _USUAL_C]
    x = least_squares(deviations, start, x_scale="jac", xtol=1e-13, ftol=1e-13, gtol=None).x
    found: dict[str, float] = {}
    for letter, own, count in (("A", x[:n_A], _TERMS_OF_RHO0), ("B", x[n_A:-1], _TERMS_OF_B)):
        terms = Polynomial(own)(Polynomial([-middle / half, 1 / half])).coef
        found |= {f"{letter}{i}": terms[i] if i < len(terms) else 0.0 for i in range(count)}
    return {name: float(f"{value:.{_DIGITS}g}") for name, value in (found | {"C": x[-1]}).items()}


def _liquid_densities(results: Results, residuals: PurePosixPath) -> pd.DataFrame:
    """Those that a fit rests on, without its outliers, in kg/m³ and beside the fit's own values."""
    substance = results.fit(str(residuals.with_suffix(".json"))).fluid.substance
    with results.parquet(str(residuals)) as file:
        points: pd.DataFrame = file.read().to_pandas()
    is_liquid = (points["T_K"] < substance.Tc) & (points["data"] > substance.boyle_density)
    points = points[(points["property"] == "rho") & is_liquid & ~points["outlier"]]
    rho = points["data"] * substance.molar_mass
    # A set that is high throughout, and covers only some pressures, would distort B and C.
    off = 1 / (1 + points["deviation_pct"] / 100)
    offset = off.groupby(points["dataset"], observed=True).transform("median")
    level = min(offset.dropna(), key=lambda ratio: abs(ratio - 1), default=1.0)
    return points.assign(rho=rho, model=rho / off, offset=(offset / level).fillna(1.0))


def _record(points: pd.DataFrame) -> dict[str, Any]:
    """The parameters, their range, and the misfit of the rounded parameters."""
    if points.empty:
        raise InputError("it has no liquid densities")
    T, p, rho, model = (points[name].to_numpy() for name in ("T_K", "p_Pa", "rho", "model"))
    p = p / MEGA
    parameters = fit_tait(T, p, rho / points["offset"].to_numpy(), points["weight"].to_numpy())
    *terms, C = parameters.values()
    tait = density(terms[:_TERMS_OF_RHO0], terms[_TERMS_OF_RHO0:], C, T, p)
    off = 100 * (tait / rho - 1)
    misfit = {
        "aad_pct": abs(off).mean(),
        "rms_pct": np.sqrt(np.mean(off**2)),
        "max_pct": abs(off).max(),
        "max_from_model_pct": 100 * abs(tait / model - 1).max(),
    }
    span = {"T_min_K": T.min(), "T_max_K": T.max(), "p_min_MPa": p.min(), "p_max_MPa": p.max()}
    return (
        {"fluid": points["fluid"].iloc[0], "eos": points["eos"].iloc[0], **parameters, "p0_MPa": P0}
        | {name: float(f"{value:.{_DIGITS}g}") for name, value in span.items()}
        | {"points": len(T)}
        | {name: float(f"{value:.2g}") for name, value in misfit.items()}
    )


def _in_latex(record: dict[str, Any]) -> str:
    def number(value: float) -> str:
        digits, _, power = f"{value:.{_DIGITS}g}".partition("e")
        return rf"${digits}\times10^{{{int(power)}}}$" if power else f"${digits}$"

    lines = [
        [latex.quantity(f"{letter}_{i}", f"{unit} K-{i}" if i else unit), number(value)]
        for letter, unit, count in (("A", "kg m-3", _TERMS_OF_RHO0), ("B", "MPa", _TERMS_OF_B))
        for i in range(count)
        if (value := record[f"{letter}{i}"])
    ]
    lines += [
        ["$C$", number(record["C"])],
        ["$T$/K", f"{record['T_min_K']:g} to {record['T_max_K']:g}"],
        ["$p$/MPa", f"{record['p_min_MPa']:g} to {record['p_max_MPa']:g}"],
        ["Points", str(record["points"])],
        [r"Mean absolute deviation/\%", number(record["aad_pct"])],
        [r"Root-mean-square deviation/\%", number(record["rms_pct"])],
        [r"Largest deviation/\%", number(record["max_pct"])],
    ]
    caption = (
        rf"The Tait equation of {latex.plain(record['fluid'])}: $\rho = \rho_0/\{{1 - C\ln[(B + p)/"
        rf"(B + p_0)]\}}$, with $\rho_0 = \sum A_i T^i$, $B = \sum B_i T^i$ and $p_0 = {P0}$~MPa."
    )
    return latex.table(caption, ["Parameter", "Value"], lines)


def export_tait(results: Results, choice: Choice, to: Path) -> str:
    """Write each chosen fluid's parameters, and return the lines that say so."""
    fits: dict[str, list[PurePosixPath]] = {}
    for path in map(PurePosixPath, results.names("fits")):
        is_chosen = not choice.models or path.stem in map(str.lower, choice.models)
        if is_chosen and path.stem in MODELS and MODELS[path.stem].follows_data:
            fits.setdefault(path.parts[1], []).append(path)
    if not fits:
        raise InputError("a Tait equation needs a fit that follows the data: liquid or helmholtz.")
    records, remarks = [], []
    for fluid in among(choice.fluids, list(fits), "fitted fluid"):
        try:
            points = max((_liquid_densities(results, f) for f in fits[fluid]), key=len)
            records.append(_record(points))
        except InputError as error:
            remarks.append(f"{fluid} gets no Tait equation: {str(error).rstrip('.')}.")
            continue
        offsets = points.groupby("dataset", observed=True)["offset"].first() - 1
        remarks += [
            f"{fluid}: the densities of {name} are off by {100 * offset:+.2g} %. The equation "
            "does not follow that offset, and the stated misfit includes it."
            for name, offset in offsets[offsets.abs() > _NOTABLE_OFFSET].items()
        ]
    if not records:
        raise InputError("\n".join(remarks))
    frame = pd.DataFrame(records).assign(equation=EQUATION)
    if to.suffix.lower() == ".tex":
        latex.write_latex(to, map(_in_latex, records), [])
    elif to.suffix.lower() == ".csv":
        write_csv(to, frame, for_people=True)
    else:
        write_workbook(to, {"tait": frame})
    done = f"Wrote the Tait equation of {counted(len(records), 'fluid')} to {to}."
    worst = f"It misses the densities by at most {frame['max_pct'].max():g} %."
    return "\n".join([*remarks, f"{done} {worst}"])
