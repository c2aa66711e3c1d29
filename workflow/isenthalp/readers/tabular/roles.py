"""Decide which column holds what, from the header as a whole."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from isenthalp.errors import InputError
from isenthalp.readers.dataset import PROPERTY_COLUMNS
from isenthalp.readers.fractions import is_fraction_heading
from isenthalp.readers.readings import AT_STATE, PROPERTIES, QUANTITIES, SATURATED, NoTable
from isenthalp.readers.tabular.headings import Heading, Uncertainty, meanings, with_slash
from isenthalp.units.quantities import Dimension, Unit, find_unit, is_unit

FRACTIONS = {"%": 1e-2, "pct": 1e-2, "percent": 1e-2, "‰": 1e-3, "ppm": 1e-6, "-": 1.0, "1": 1.0}
REMEDY = "Correct the heading, or map it under `columns` in the config."

_VALVE = ("T_in", "p_in", "p_out", "T_out", "T_out_min", "quality")
_SAYS_SATURATED = re.compile(r"(?i)sat|boil|[′″']")
_DIFFERENCES: dict[Dimension | None, Dimension] = {
    "temperature": "temperature difference",
    "pressure": "pressure difference",
}
_USUAL_COVERAGE = 2.0
# A word for pressure, or a unit of it that is no part of a viscosity's or a compressibility's.
_PRESSURE_HEADING = re.compile(
    r"(?i)^p(?:[ti]{0,2}\W?\d|\b|_)|pres|druck|"
    r"(?<![a-z])(?<!1/)(?:[hkmg]?pa|[mk]?bar[ag]?|psi[ag]?|atm|torr)\W*$"
)


class Role(NamedTuple):
    position: int
    quantity: str
    heading: str
    unit: Unit
    relative: bool = False
    coverage: float = 1.0


@dataclass
class Roles:
    values: list[Role] = field(default_factory=list)
    uncertainties: list[Role] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def quantities(self) -> set[str]:
        return {role.quantity for role in self.values}

    @property
    def used(self) -> list[Role]:
        return self.values + self.uncertainties


def _saturation_names(headings: list[Heading]) -> dict[str, str]:
    """Return what a pressure, and a density named after its phase, mean in this table.

    "Liquid density" is saturated only if a heading says so, or if the vapour's stands beside it.
    """
    named = {h.quantity for h in headings if h.quantity and h.unit}
    said = {h.quantity for h in headings if h.unit and _SAYS_SATURATED.search(h.text)}
    phased = named.intersection(SATURATED)
    has_both_phases = len({QUANTITIES[quantity].column for quantity in phased}) == 2
    is_saturated = (
        has_both_phases
        or not said.isdisjoint({"T", *SATURATED})
        or ("p_sat" in named and "p" not in named)
    )
    at_state = named.intersection(AT_STATE)
    if is_saturated:
        return {} if at_state else {"p": "p_sat"}
    names = {q: "" if at_state & {"rho", "v"} else q.partition("_")[0] for q in SATURATED}
    if "p" in named and all(h.doubtful for h in headings if h.quantity == "p_sat"):
        names["p_sat"] = ""  # ps may be a static or a suction pressure
    return names


def _renaming(headings: list[Heading]) -> dict[str, str]:
    """The quantities that this kind of table has, by the name that a heading may give them."""
    named = {heading.quantity for heading in headings if heading.unit or not heading.doubtful}
    has_property = bool(named.intersection((*AT_STATE, "cp0")))
    numbered = not any(re.search("(?i)out|exit|after|down", h.text) for h in headings if h.quantity)
    if named & {"p_out", "T_out"} and not (has_property and (numbered or "p_out" not in named)):
        plain = {q: f"{q}_in" for q in ("T", "p") if f"{q}_in" not in named}
        return {quantity: quantity for quantity in _VALVE} | plain
    inlet = {f"{q}_in": q for q in ("T", "p") if not named & {q, f"{q}_out"}}
    names = {q: q for q in ("T", "p", *PROPERTIES)} | inlet | _saturation_names(headings)
    return {written: quantity for written, quantity in names.items() if quantity}


def _values(headings: list[Heading], names: dict[str, str]) -> list[Role]:
    roles = [
        Role(j, names[heading.quantity], heading.text, heading.unit)
        for j, heading in enumerate(headings)
        if heading.unit and heading.quantity in names
    ]
    # Beside another sound speed, u in m/s is its uncertainty.
    speeds = [role for role in roles if role.quantity == "w"]
    symbols = [role for role in speeds if headings[role.position].uncertainty]
    symbols.sort(key=lambda role: role.heading.startswith("U"))
    surplus = symbols[1:] if len(symbols) == len(speeds) else symbols
    return [role for role in roles if role not in surplus]


def _absolute_unit(stated: Uncertainty, subject: Role) -> Unit | None:
    dimension = QUANTITIES[subject.quantity].dimension
    if not stated.unit or (dimension is None and stated.unit in ("-", "1")):
        return replace(subject.unit, offset=0.0)
    if not dimension:
        return None
    dimension = _DIFFERENCES.get(dimension, dimension)
    return find_unit(
        with_slash(stated.unit, dimension) if stated.subject else stated.unit, dimension
    )


class _UnclearUncertainty(InputError):
    """The column is left unread, and the rest of the table is used."""


def _subject(
    j: int, headings: list[Heading], stated: Uncertainty, values: list[Role]
) -> Role | None:
    """Return the column that the uncertainty in column j belongs to."""
    heading = headings[j]
    if stated.subject:
        named = meanings(stated.subject)
        suited = [
            r for r in values if r.quantity in named or headings[r.position].quantity in named
        ]
        if not suited:  # u(T) beside T_in, or u(rho) beside a saturated density
            suited = [r for r in values if r.quantity.partition("_")[0] in named]
    elif stated.unit and stated.unit.lower() not in FRACTIONS:
        suited = [role for role in values if _absolute_unit(stated, role)]
    else:
        left = [role for role in values if role.position == j - 1]
        properties = [role for role in values if role.quantity in PROPERTIES]
        is_last = all(role.position < j for role in values)
        may_be_speed = heading.quantity == "w" and not stated.unit
        if not properties and not may_be_speed:
            return None
        # After the last of several properties, it could be meant for any of them.
        if may_be_speed or not set(left) & set(properties) or (is_last and len(properties) > 1):
            raise _UnclearUncertainty(
                f"it is not clear what '{heading.text}' holds. Write u [m/s] for a sound speed, "
                "or name the subject of an uncertainty, as in u(rho) [%]."
            )
        suited = left
    return min(suited, key=lambda role: (role.position > j, abs(role.position - j)), default=None)


def _coverage(stated: Uncertainty, caseless: bool, in_text: set[float]) -> tuple[float, str]:
    """The coverage factor, and what was assumed."""
    if stated.coverage:
        return stated.coverage, ""
    if stated.capital and caseless and not (stated.expanded or in_text):
        return 1.0, "a standard uncertainty; add (k=2) to the heading if it is expanded"
    if not (stated.capital or stated.expanded):
        doubt = "a standard uncertainty, although the text gives a coverage factor"
        return 1.0, doubt if in_text - {1.0} else ""
    k = next(iter(in_text)) if len(in_text) == 1 else _USUAL_COVERAGE
    return k, f"an expanded uncertainty with k = {k:g}; add (k=…) to the heading to change that"


def _add_uncertainty(roles: Roles, j: int, headings: list[Heading], in_text: set[float]) -> None:
    heading, stated = headings[j], headings[j].uncertainty
    subject = _subject(j, headings, stated, roles.values) if stated else None
    if not stated or not subject:
        return
    fraction = FRACTIONS.get(stated.unit.lower() or ("1" if stated.relative else ""))
    if subject.quantity == "Z" and fraction == 1 and not stated.relative:
        fraction = None
    unit = Unit(stated.unit, fraction) if fraction else _absolute_unit(stated, subject)
    if not unit or (stated.relative and not fraction):
        raise _UnclearUncertainty(
            f"'{stated.unit}' in '{heading.text}' is not a unit for this uncertainty of "
            f"{subject.quantity}. Use % for a relative one, else a unit of {subject.quantity}."
        )
    # A capital U tells nothing where every heading starts with a capital.
    others = [other.text for other in headings if other.quantity and other is not heading]
    caseless = all(text == text.upper() for text in [*others, heading.text])
    k, assumed = _coverage(stated, caseless, in_text)
    if assumed:
        roles.notes.append(f"'{heading.text}' is taken as {assumed}.")
    if not stated.subject:
        roles.notes.append(f"'{heading.text}' is taken as the uncertainty of '{subject.heading}'.")
    if not stated.unit and not fraction and subject.unit.text:
        roles.notes.append(f"'{heading.text}' has no unit, and is taken in {subject.unit.text}.")
    unit = replace(unit, factor=unit.factor / stated.scale)
    roles.uncertainties.append(Role(j, subject.quantity, heading.text, unit, bool(fraction), k))


def _check_complete(
    roles: Roles, headings: list[Heading], names: dict[str, str], ignored: set[int]
) -> None:
    has = roles.quantities
    columns = {QUANTITIES[quantity].column for quantity in has}
    is_valve, has_property = "p_out" in names, bool(has.intersection(PROPERTIES))
    needed = ["T", "p"] if has.intersection(AT_STATE) or not has_property else ["T"]
    if is_valve:
        has_quality = "quality" in has and has & {"T_in", "p_in"}
        needed = ["p_out"] if has_quality else ["T_in", "p_in", "p_out"]
    for heading in headings:
        quantity = names.get(heading.quantity or "")
        if heading.problem and quantity and QUANTITIES[quantity].column not in columns:
            wanted = quantity in needed or (quantity in PROPERTIES and not has_property)
            if wanted or not heading.doubtful:
                raise InputError(f"in '{heading.text}', {heading.problem} {REMEDY}")
    found = ", ".join(f"'{heading.text}'" for heading in headings[:20] if heading.text)
    if not (is_valve or has_property):
        raise NoTable(
            f"none of {found} is a property that is read ({', '.join(PROPERTY_COLUMNS)}), and "
            f"valve cases need T_in, p_in and p_out. {REMEDY}"
        )
    missing = [quantity for quantity in needed if quantity not in has]
    if missing == ["p"] and "p_sat" not in has:  # a liquid's table may do without: see ambient.py
        for heading in (h for j, h in enumerate(headings) if j not in ignored and not h.unit):
            if not heading.uncertainty and _PRESSURE_HEADING.search(heading.text):
                raise InputError(
                    f"there is no column for p, but '{heading.text}' may be one. Head it like "
                    "p [MPa]; or map it under `columns` in the config, to that or to `ignore`."
                )
    elif missing:
        raise InputError(f"there is no column for {' or '.join(missing)} among {found}. {REMEDY}")


def _has_known_unit(text: str) -> bool:
    return "%" in text or any(
        is_unit(text[cut.end() :]) or is_unit(text[cut.start() :])
        for cut in re.finditer(r"[ _/(\[]", text[:120])
    )


def assign(headings: list[Heading], ignored: set[int], coverages: set[float]) -> Roles:
    """`coverages` are the factors k that the table's titles and footnotes give."""
    names = _renaming(headings)
    roles = Roles(_values(headings, names))
    _check_complete(roles, headings, names, ignored)
    taken = {role.position for role in roles.values}
    for j in sorted(set(range(len(headings))) - taken):
        try:
            _add_uncertainty(roles, j, headings, coverages)
        except _UnclearUncertainty as reason:
            roles.notes.append(f"{reason} Until then it is not used.")
            ignored = ignored | {j}
    taken = {role.position for role in roles.used} | ignored
    unused = [
        f"'{heading.text}'"
        for j, heading in enumerate(headings)
        if j not in taken
        and (heading.problem or heading.uncertainty or _has_known_unit(heading.text))
        and not is_fraction_heading(heading.text)
    ]
    if unused:
        roles.notes.append(f"not read: {', '.join(unused)}.")
    return roles
