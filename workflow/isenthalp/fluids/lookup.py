"""A compound's constants and tabulated heat capacities, from the `chemicals` package.

This is slow to import and loads that package's tables, so it is imported only when it is needed.
"""

from collections.abc import Callable, Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import chemicals
import numpy as np
from chemicals import heat_capacity, miscdata

from isenthalp.arrays import Floats

PACKAGE = f"chemicals {chemicals.__version__}"
# Group-contribution methods, and collections that hold estimates without saying which they are.
_PREDICTIONS = {"JOBACK", "WILSON_JASPERSON", "FEDORS"}
_PARTLY_PREDICTED = {"PSRK", "PINAMARTINES", "YAWS", "ACENTRIC_DEFINITION"}
# Relative distances from the other lists beyond which a value is in doubt. 95 % of compounds lie
# within them.
_AGREEMENT = {"Tc": 0.02, "Pc": 0.15, "Vc": 0.15}
_LEAST_LISTS_TO_OVERRULE = 3
_U_OF_GRADE = {"V": 0.03, "VI": 0.06}  # of Zábranský's two worst grades
_NODES = 24  # temperatures at which a table's equation is sampled
_STANDARD_T = 298.15  # K
_JOBACK_SPAN = (250.0, 1000.0)  # K, over which its cubic is used


class Found(NamedTuple):
    value: float
    method: str  # the package's name of its source
    is_measured: bool


class Sampled(NamedTuple):
    """A heat capacity in J/(mol K), at rising temperatures."""

    source: str  # one of CP_SOURCES
    T: Floats
    cp: Floats
    u: float = 0.0  # relative, if the source grades its entries


def _values(constant: str, cas: str) -> list[Found]:
    """In the package's order of preference."""
    function, methods = getattr(chemicals, constant), getattr(chemicals, f"{constant}_methods")
    doubted = _PREDICTIONS | _PARTLY_PREDICTED
    return [Found(function(cas, method=m), m, m not in doubted) for m in methods(cas)]


def _middle(values: list[Found]) -> Found | None:
    """The median of what is not predicted: each list of such temperatures has misprints."""
    listed = [found for found in values if found.is_measured]
    listed = sorted(listed or [found for found in values if found.method not in _PREDICTIONS])
    return listed[len(listed) // 2] if listed else None


def _preferred(values: list[Found], agreement: float) -> Found | None:
    """The first list's value, unless most other lists agree on another: then theirs, in doubt."""
    first, others = values[:1], sorted(v for v in values[1:] if v.method not in _PREDICTIONS)
    if len(others) < _LEAST_LISTS_TO_OVERRULE or first[0].method == "HEOS":  # a reference equation
        return next(iter(first), None)
    middle = others[len(others) // 2]
    near = [v for v in values if abs(v.value / middle.value - 1) < agreement]
    if first[0] in near or 2 * len(near) <= len(others):
        return first[0]
    return Found(middle.value, f"{middle.method}, unlike {first[0].method}", False)


def _critical_point(cas: str) -> dict[str, Found | None]:
    values = {name: _values(name, cas) for name in _AGREEMENT}
    Tc = _preferred(values["Tc"], _AGREEMENT["Tc"])
    # A list with a wrong Tc may have another compound's row under this number.
    doubted = values["Tc"][0].method if Tc and Tc not in values["Tc"] else None
    pc, Vc = (
        _preferred([v for v in values[name] if v.method != doubted], _AGREEMENT[name])
        for name in ("Pc", "Vc")
    )
    return {"Tc": Tc, "pc": pc, "omega": next(iter(_values("omega", cas)), None), "rhoc": Vc}


def constants(cas: str) -> dict[str, Found]:
    """Those of Tc, pc, omega, rhoc, T_boil and T_triple that are listed, in SI."""
    found = _critical_point(cas)
    if volume := found["rhoc"]:
        found["rhoc"] = volume._replace(value=1 / volume.value)
    found["T_boil"], found["T_triple"] = _middle(_values("Tb", cas)), _middle(_values("Tm", cas))
    return {name: value for name, value in found.items() if value}


def _sampled(source: str, cp: Callable[[float], float], low: float, high: float) -> Sampled:
    T = np.unique(np.geomspace(low, high, _NODES).clip(low, high))  # some hold at one temperature
    return Sampled(source, T, np.array([cp(temperature) for temperature in T]))


@cache
def _zabransky_grades() -> dict[str, str]:
    """The worst grade of each compound's entries, which the package's own loader drops."""
    text = (files(chemicals) / "Heat Capacity" / "Zabransky.tsv").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in text.splitlines()[1:]]
    return {row[0].strip(): row[3].strip() for row in sorted(rows, key=lambda row: row[3])}


def liquid_tables(cas: str) -> Iterator[Sampled]:
    """The liquid's cp at low pressure, by each evaluated table that lists it."""
    tables = (
        heat_capacity.zabransky_dict_iso_s,  # at constant pressure
        heat_capacity.zabransky_dict_const_s,  # averaged over a range of temperature
        heat_capacity.zabransky_dict_sat_s,  # along the boiling curve
    )
    if spline := next((table[cas] for table in tables if cas in table), None):
        sampled = _sampled("zabransky", spline.force_calculate, spline.Tmin, spline.Tmax)
        yield sampled._replace(u=_U_OF_GRADE.get(_zabransky_grades()[cas], 0.0))
    perry = heat_capacity.Cp_data_Perry_Table_153_100
    if cas in perry.index:
        *terms, low, high = perry.loc[[cas]].iloc[0, 1:].astype(float)
        per_mol = np.polynomial.Polynomial(terms) / 1e3
        yield _sampled("perry", per_mol, low, high)
    at_298 = heat_capacity.CRC_standard_data["Cpl"].get(cas, np.nan)
    if at_298 > 0:
        yield Sampled("crc", np.array([_STANDARD_T]), np.array([at_298]))
    elif (at_298 := heat_capacity.Cp_data_Poling["Cpl"].get(cas, np.nan)) > 0:
        # Its values are often the CRC's, so it could not confirm them.
        yield Sampled("poling", np.array([_STANDARD_T]), np.array([at_298]))


def ideal_gas_tables(cas: str) -> Iterator[Sampled]:
    """The ideal gas's cp, from the best source down."""
    trc, poling = heat_capacity.TRC_gas_data, heat_capacity.Cp_data_Poling
    if cas in trc.index:
        low, high, *a = trc.loc[cas].iloc[1:11].astype(float)
        yield _sampled("cp0-trc", lambda T: heat_capacity.TRCCp(T, *a), max(low, 50), high)
    if cas in poling.index:
        low, high, *b = poling.loc[cas].iloc[1:8].astype(float)
        if np.isfinite([low, high, *b]).all():
            yield _sampled("cp0-poling", lambda T: heat_capacity.Poling(T, *b), low, high)
    predicted, number = miscdata.joback_predictions, int(cas.replace("-", ""))
    if number in predicted.index:
        terms = predicted.loc[number, ["Cpg0", "Cpg1", "Cpg2", "Cpg3"]].to_numpy(float)
        if np.isfinite(terms).all():
            yield joback(terms)


def joback(terms: Floats) -> Sampled:
    """The ideal gas's cp from the coefficients of Joback's cubic."""
    return _sampled("cp0-joback", np.polynomial.Polynomial(terms), *_JOBACK_SPAN)


def rowlinson_poling(T: Floats, Tc: float, omega: float, cp0: Floats) -> Sampled:
    """The liquid's cp by corresponding states, from that of the ideal gas."""
    cp = [heat_capacity.Rowlinson_Poling(t, Tc, omega, c) for t, c in zip(T, cp0, strict=True)]
    return Sampled("rowlinson-poling", T, np.array(cp))


def lastovka_shaw(atoms: float, molar_mass: float) -> Sampled:
    """The ideal gas's cp from the number of atoms in a unit of mass."""
    grams = 1e3 * molar_mass
    return _sampled(
        "cp0-lastovka-shaw",
        lambda T: heat_capacity.Lastovka_Shaw(T, atoms / grams, MW=grams),
        *_JOBACK_SPAN,
    )
