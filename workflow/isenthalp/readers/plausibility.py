"""Catch a wrong unit or fluid, and name the likely cause."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.compounds.catalog import find_component, is_in_catalog
from isenthalp.eos.substance import Substance
from isenthalp.eos.tables import read_rows
from isenthalp.errors import InputError
from isenthalp.readers.bounds import Bounds, Range, bounds_of_any_fluid, frozen_below
from isenthalp.readers.conversion import leading, si_columns
from isenthalp.readers.readings import QUANTITIES, THERMOML, VOLUMES, Readings, Series
from isenthalp.units.quantities import USUAL_UNITS, read_unit

_DENSITY = QUANTITIES["rho"].column
_ESTIMATES = {
    _DENSITY: Bounds.density,
    QUANTITIES["w"].column: Bounds.sound_speed,
    QUANTITIES["cp"].column: Bounds.heat_capacity,
    QUANTITIES["cp0"].column: Bounds.ideal_heat_capacity,
    QUANTITIES["mu_JT"].column: Bounds.joule_thomson,
    QUANTITIES["cv"].column: Bounds.isochoric_heat_capacity,
    QUANTITIES["p_sat"].column: Bounds.vapour_pressure,
    QUANTITIES["rho_sat_liquid"].column: Bounds.saturated_liquid_density,
    QUANTITIES["rho_sat_vapour"].column: Bounds.saturated_vapour_density,
    QUANTITIES["B"].column: Bounds.second_virial,
}
_HOTTEST = 5000.0  # K
_PRESSURES = (1.0, 1e10)  # Pa
_CHECKED_ROWS = 2000
_DIAGNOSED_ROWS = 40  # each is tried with every other unit, and as every other fluid
_REFUSED_SHARE = 0.25  # of rows outside the bounds
_SUSPECT_SHARE = 0.05  # with more, a wrong unit is looked for
_LARGE_LOG_DEVIATION = 0.1  # the mean of |ln(value / estimate)|
# A liquid's measured compression over the estimated one. A tenfold pressure moves it beyond.
_COMPRESSION = {_DENSITY: (0.48, 5.0), QUANTITIES["w"].column: (0.27, 3.5)}


def _sample_rows(count: int, most: int) -> np.ndarray:
    """Rows from all over the table; at random, so as not to fall in step with its isotherms."""
    return np.sort(np.random.default_rng(0).choice(count, min(count, most), replace=False))


def _compression(substance: Substance, name: str, T: Floats, p: Floats, values: Floats) -> float:
    """How a liquid's property rises with pressure, over the estimate's; 1 if the data don't show.

    The property itself hardly depends on the pressure, so only this slope shows a wrong unit.
    """
    if len(T) < 8 or np.ptp(p) < 0.5 * p.max():
        return 1.0
    lowest = np.full_like(p, max(p.min(), substance.pc))
    at_own, at_lowest = (_ESTIMATES[name](Bounds(substance, T, q)).middle for q in (p, lowest))
    rise, t = np.log(at_own / at_lowest), T / T.mean() - 1
    warming = np.vander(t, 4)
    if not np.isfinite(rise).all():
        return 1.0
    # What a function of T alone leaves unexplained, of the estimate's rise and of the data.
    both = np.column_stack([rise, np.log(values)])
    x, y = (both - warming @ np.linalg.lstsq(warming, both, rcond=1e-9)[0]).T
    slope = x @ y / (x @ x)
    error = np.std(y - slope * x) / np.sqrt(x @ x * (1 - 5 / len(T)))
    is_shown = np.std(x) > max(5e-5, 0.3 * np.std(rise)) and error < 0.1 * slope
    return float(slope) if is_shown else 1.0


class _Comparison:
    """Which of the rows lie outside the bounds, by column.

    Without `use_constants`, or without a critical point, the bounds are those of any fluid.
    """

    def __init__(
        self, table: Readings, substance: Substance | None, use_constants: bool = True
    ) -> None:
        molar_mass = table.molar_mass(substance)
        self.columns = columns = si_columns(table.values, molar_mass)
        self.uses_constants = bool(use_constants and substance and substance.has_critical_point)
        T = columns.get("T_K", np.full(len(table.lines), np.nan))
        if "p_Pa" in columns:  # zero stands for the ideal-gas limit
            columns["p_Pa"] = np.where(columns["p_Pa"] == 0, _PRESSURES[0], columns["p_Pa"])
        p = columns.get("p_Pa", T * np.nan)
        coldest = frozen_below(substance) if substance and use_constants else 0.0
        self.ranges = {
            name: Range(np.full_like(T, low), np.full_like(T, usual), np.full_like(T, high))
            for name, (low, usual, high) in _state_ranges(coldest).items()
            if name in columns
        }
        if set(columns) <= {"T_K", "p_Pa", QUANTITIES["cp0"].column}:
            self.ranges.pop("p_Pa", None)
            self.ranges["T_K"] = Range(0 * T, T, 0 * T + 4 * _HOTTEST)  # an ideal gas never freezes
        self.compression, self.has_usual_slope, self.log_deviation = 1.0, True, 0.0
        with np.errstate(all="ignore"):
            if substance and self.uses_constants and set(columns) & set(_ESTIMATES):
                self._estimate(substance, T, p, table.composition.x if table.composition else None)
            elif molar_mass is not None:
                spans = bounds_of_any_fluid(molar_mass * np.ones_like(T), T, p, substance)
                by_column = {QUANTITIES[name].column: span for name, span in spans.items()}
                self._compare({name: by_column[name] for name in columns if name in by_column})
            self.outside: dict[str, Mask] = {
                name: span.excludes(columns[name]) for name, span in self.ranges.items()
            }

    def _compare(self, ranges: dict[str, Range]) -> None:
        self.ranges |= ranges
        if ranges:
            gaps = np.log(abs(np.array([self.columns[n] / r.middle for n, r in ranges.items()])))
            finite = gaps[np.isfinite(gaps)]
            self.log_deviation = float(abs(finite).mean()) if len(finite) else np.inf

    def _estimate(self, substance: Substance, T: Floats, p: Floats, x: Floats | None) -> None:
        bounds = Bounds(substance, T, p, x)
        self._compare(
            {name: _ESTIMATES[name](bounds) for name in self.columns if name in _ESTIMATES}
        )
        for name in filter(self.columns.__contains__, _COMPRESSION):
            values = self.columns[name]
            on = bounds.is_liquid & (values > 0) & (substance.Tc * 0.9 > T)
            on &= ~self.ranges[name].excludes(values)
            if on.mean() > 0.5 and not substance.is_mixture:
                self.compression = _compression(substance, name, T[on], p[on], values[on])
                low, high = _COMPRESSION[name]
                self.has_usual_slope = low < self.compression < high
                return

    def share(self, name: str) -> float:
        return float(self.outside[name].sum() / max(np.isfinite(self.columns[name]).sum(), 1))

    @property
    def worst(self) -> str:
        """A wrong temperature or pressure also makes every property look wrong."""
        refused = [name for name in self.outside if self.share(name) > _REFUSED_SHARE]
        return refused[0] if refused else max(self.outside, key=self.share)

    def holds(self, share: float) -> bool:
        return self.share(self.worst) <= share and self.has_usual_slope


def _state_ranges(coldest: float) -> dict[str, tuple[float, float, float]]:
    temperatures, pressures = (coldest, np.nan, _HOTTEST), (_PRESSURES[0], np.nan, _PRESSURES[1])
    return {
        "T_K": temperatures,
        "p_Pa": pressures,
        "p_out_Pa": pressures,
        "T_out_measured_K": temperatures,
    }


def _possible_mistakes(values: list[Series]) -> Iterator[tuple[str, list[Series]]]:
    """Each way in which one mistake could have been made, and the values with it undone."""
    first = list(leading(values).values())[::-1]
    for series in first:
        dimension = QUANTITIES[series.quantity].dimension
        # A valve's inlet and outlet are likely to share their mistake.
        alike = [
            s
            for s in first
            if s.unit.equals(series.unit) and QUANTITIES[s.quantity].dimension == dimension
        ]
        if not dimension or series is not alike[0]:
            continue
        for text in USUAL_UNITS[dimension]:
            unit = read_unit(text, dimension)
            for group in [alike] + ([[s] for s in alike] if len(alike) > 1 else []):
                if not unit.equals(series.unit):
                    names = " and ".join(f"'{s.heading}'" for s in group)
                    verb = "is" if len(group) == 1 else "are"
                    changed = [replace(s, unit=unit) if s in group else s for s in first]
                    yield f"{names} {verb} in {text}, not {series.unit.text}", changed
    for i, one in enumerate(first):
        for other in first[i + 1 :]:
            swapped = {one: other.numbers, other: one.numbers}
            changed = [replace(s, numbers=swapped.get(s, s.numbers)) for s in first]
            yield f"'{one.heading}' and '{other.heading}' are swapped", changed


def _causes(
    table: Readings, substance: Substance, use_constants: bool, share: float, within: float
) -> list[str]:
    """Return the mistakes that would explain the data, the best first."""
    comparisons = (
        (text, _Comparison(replace(table, values=changed), substance, use_constants))
        for text, changed in _possible_mistakes(table.values)
    )
    ranked = [
        (round(v.log_deviation + 0.02 * abs(np.log(v.compression)), 2), text)
        for text, v in comparisons
        if v.holds(share) and v.log_deviation <= within
    ]
    ranked.sort(key=lambda entry: entry[0])
    return [text for log_deviation, text in ranked[:2] if log_deviation < 2 * ranked[0][0] + 0.1]


def _other_fluids(table: Readings) -> list[str]:
    names = (row["name"] for row in read_rows("isenthalp.compounds", "fluids"))
    comparisons = ((name, _Comparison(table, Substance((find_component(name),)))) for name in names)
    ranked = sorted((v.log_deviation, name) for name, v in comparisons if v.holds(_SUSPECT_SHARE))
    return [
        name
        for log_deviation, name in ranked[:3]
        if log_deviation < min(2 * ranked[0][0] + 0.005, 0.1)
    ]


def _finding(table: Readings, comparison: _Comparison, substance: Substance | None) -> str:
    whose = substance.name if substance else "any fluid"
    name = comparison.worst
    series, outside = leading(table.values)[name], comparison.outside[name]
    if comparison.share(name) <= _SUSPECT_SHARE and comparison.compression != 1:
        return (
            f"{table.place}: the data are implausible for {whose}: the liquid's properties change "
            f"with pressure {comparison.compression:.2g} times as much as expected."
        )
    i = int(outside.argmax())
    value, span = comparison.columns[name][i], comparison.ranges[name]
    side = "high" if (value > span.high[i]) != (series.quantity in (*VOLUMES, "Z")) else "low"
    return (
        f"{table.place.at(table.lines[i])}: {series.numbers[i]:g} under '{series.heading}' is "
        f"implausibly {side} for {whose}; {outside.sum()} of {len(outside)} rows checked are off."
    )


def _are_constants_in_doubt(table: Readings, substance: Substance, comparison: _Comparison) -> bool:
    """Whether the data contradict only constants that were typed or estimated.

    Those of an ionic liquid or an oil are far from any that the Peng-Robinson equation can use.
    """
    if all(is_in_catalog(c) for c in substance.components) or not comparison.uses_constants:
        return False
    is_subcritical = np.nanmedian(comparison.columns.get("T_K", np.inf)) < substance.Tc
    if not (is_subcritical and _Comparison(table, substance, False).holds(_SUSPECT_SHARE)):
        return False
    few = table.take(_sample_rows(len(table.lines), _DIAGNOSED_ROWS))
    return not _causes(
        few, substance, True, 0, min(_LARGE_LOG_DEVIATION, comparison.log_deviation / 4)
    )


def check_plausible(table: Readings, substance: Substance | None, trust: bool) -> list[str]:
    """Refuse a table that is wrong as a whole. Returns notes on single rows that look wrong."""
    table = table.take(_sample_rows(len(table.lines), _CHECKED_ROWS))
    comparison, place = _Comparison(table, substance), table.place
    is_unchecked = not (substance or table.is_valve_cases)
    notes = [f"{place}: no known fluid is named, so its values are unchecked."] * is_unchecked
    if (
        substance
        and not comparison.holds(0)
        and _are_constants_in_doubt(table, substance, comparison)
    ):
        if not comparison.holds(_REFUSED_SHARE):
            notes.append(f"{place}: the data do not suit the fluid's Tc, pc and omega; kept.")
        comparison = _Comparison(table, substance, use_constants=False)
    outliers = np.any(list(comparison.outside.values()), axis=0)
    if outliers.any():
        notes.append(f"{place.at(table.lines[outliers])}: implausible, but kept. Check for a typo.")
    # A wrong unit may push only the densest rows out of bounds; undoing it then mends them all.
    is_doubtful = not comparison.holds(_SUSPECT_SHARE) and outliers.sum() > 2
    is_wrong = not comparison.holds(_REFUSED_SHARE)
    # Where the bounds are wide, densities may lie inside them and yet fit another unit far better.
    is_far = (
        set(comparison.columns) == {"T_K", "p_Pa", _DENSITY}
        and comparison.log_deviation > _LARGE_LOG_DEVIATION
    )
    is_far &= comparison.uses_constants and not 0.7 < comparison.compression < 2
    if has_sure_units := table.about.origin == THERMOML:
        is_wrong = comparison.share(comparison.worst) > _REFUSED_SHARE
        is_doubtful = is_far = False
    if not (is_wrong or is_doubtful or is_far):
        return notes
    finding = _finding(table, comparison, substance)
    if trust:
        return [f"{finding} The config trusts them."]
    few = table.take(_sample_rows(len(table.lines), _DIAGNOSED_ROWS)) if is_wrong else table
    share = _SUSPECT_SHARE if is_wrong else 0
    within = np.inf if is_wrong or is_doubtful else comparison.log_deviation / 4
    causes = []
    if substance and not has_sure_units:
        causes = _causes(few, substance, comparison.uses_constants, share, within)
    if not (is_wrong or causes):
        return notes
    if (
        is_wrong
        and _DENSITY in comparison.columns
        and substance
        and not (causes or table.composition)
    ):
        fluids = _other_fluids(few)
        causes = [f"they are of another fluid, such as {' or '.join(fluids)}"] if fluids else []
    cause = f" Likely cause: {'; or '.join(causes)}." if causes else ""
    check = "the paper" if has_sure_units else "the units and the fluid"
    raise InputError(
        f"{finding}{cause} Check {check}. If the data are right, set "
        "`trust: true` on the file's entry in the config."
    )
