"""Turn quantities that people type into SI.

Factors and dimensions are pint's, kept in `data/units.csv` because pint takes a second to load. Its
parser would not serve: it takes C for the coulomb, F for the farad and J/g*K for J·K/g.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from math import isclose, isfinite, prod
from typing import Literal, TypeVar, get_args

from isenthalp.arrays import Floats
from isenthalp.eos.substance import R
from isenthalp.eos.tables import read_rows
from isenthalp.errors import InputError
from isenthalp.units.spelling import split_number, tidy

Dimension = Literal[
    "temperature",
    "temperature difference",
    "pressure",
    "pressure difference",
    "density",
    "volume",
    "speed",
    "heat capacity",
    "Joule-Thomson coefficient",
    "molar mass",
    "enthalpy",
    "expansivity",
]
Number = TypeVar("Number", float, Floats)

# The SI unit on a molar basis, and the power of the molar mass that turns a mass basis into it.
_SI: dict[Dimension, tuple[str, int]] = {
    "temperature": ("K", 0),
    "temperature difference": ("K", 0),
    "pressure": ("Pa", 0),
    "pressure difference": ("Pa", 0),
    "density": ("mol/m3", -1),
    "volume": ("m3/mol", 1),
    "speed": ("m/s", 0),
    "heat capacity": ("J/(mol K)", 1),
    "Joule-Thomson coefficient": ("K/Pa", 0),
    "molar mass": ("kg/mol", 0),
    "enthalpy": ("J/mol", 1),
    "expansivity": ("K^-1", 0),
}
USUAL_UNITS: dict[Dimension, tuple[str, ...]] = {
    "temperature": ("K", "degC", "degF", "degR"),
    "temperature difference": ("K", "mK", "degF"),
    "pressure": ("MPa", "bar", "kPa", "Pa", "psi", "barg", "psig", "GPa", "Torr"),
    "pressure difference": ("MPa", "bar", "kPa"),
    "density": ("kg/m3", "mol/m3", "mol/L", "g/cm3", "lb/ft3", "mol/cm3"),
    "volume": ("m3/kg", "L/mol", "m3/mol", "cm3/mol", "cm3/g", "ft3/lb"),
    "speed": ("m/s", "ft/s", "km/s", "cm/s"),
    "heat capacity": ("J/(mol K)", "kJ/(kg K)", "J/(kg K)", "cal/(mol K)", "kJ/(mol K)"),
    "Joule-Thomson coefficient": ("K/MPa", "K/bar", "K/kPa", "K/Pa", "degF/psi"),
    "molar mass": ("g/mol", "kg/mol"),
    "enthalpy": ("kJ/kg", "J/mol", "Btu/lb"),
    "expansivity": ("1/K",),
}
# By pint's name: the spellings, which hold in any letter case.
_SPELLINGS = {
    "kelvin": "k kelvin kelvins",
    "millikelvin": "mk",
    "delta_degC": "c oc celsius centigrade",
    "delta_degF": "f of fahrenheit",
    "degR": "r rankine",
    "pascal": "pa pascal pascals",
    "hectopascal": "hpa",
    "kilopascal": "kpa kilopascal kilopascals",
    "megapascal": "mpa megapascal megapascals",
    "gigapascal": "gpa",
    "bar": "bar bars bara barg",
    "millibar": "mbar millibar",
    "kilobar": "kbar",
    "atm": "atm atmosphere atmospheres",
    "technical_atmosphere": "at",
    "psi": "psi psia psig",
    "ksi": "ksi kpsi",
    "torr": "torr",
    "mmHg": "mmhg",
    "inHg": "inhg",
    "newton": "n",
    "kilonewton": "kn",
    "meganewton": "mn",
    "force_kilogram": "kgf kp",
    "force_pound": "lbf",
    "kilogram": "kg",
    "gram": "g gm gram grams",
    "pound": "lb lbm lbs",
    "mole": "mol mole moles gmol",
    "millimole": "mmol",
    "kilomole": "kmol kmole kgmol kgmole",
    "pound*mole/gram": "lbmol lbmole",
    "meter": "m",
    "millimeter": "mm",
    "centimeter": "cm",
    "decimeter": "dm",
    "kilometer": "km",
    "foot": "ft",
    "inch": "in",
    "liter": "l liter litre",
    "milliliter": "ml cc",
    "second": "s sec",
    "mile_per_hour": "mph",
    "joule": "j",
    "kilojoule": "kj",
    "calorie": "cal",
    "kilocalorie": "kcal",
    "Btu_it": "btu",
}
_ANY_CASE = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_EXACT_CASE = {"Mg": "megagram", "mg": "milligram", "μK": "microkelvin", "mN": "millinewton"}
UNIT_NAMES = (*_SPELLINGS, *_EXACT_CASE.values(), "standard_gravity")
_ZERO_K = {"delta_degC": 273.15, "delta_degF": 459.67 / 1.8}  # where each scale reads 0
_ATMOSPHERE = 101325.0  # Pa, the zero of gauge pressures
_MOST_TERMS = 6  # J/(mol K) has three; text with many more only happens to be made of units

Terms = list[tuple[str, int]]  # pint's name of each unit in a product, and its power

_TERM = re.compile(r"([^\W\d]+)(?: ?(?:\^|\*\*)[({]?([-+]?\d)[)}]?|( ?-\d|\d))?(?!\d)")
_FACTOR = re.compile(r"(?:10(?:\^|\*\*|(?=-))|1[eE])([-+]?\d\d?)(?!\d)")
_DATUM = re.compile(
    r"(.+?)[ ,(\[-]*(?:(g|ga[u]?ge|ü)|a|abs\.?|absolute)[)\]]?", flags=re.IGNORECASE
)


@dataclass(frozen=True)
class Unit:
    """SI = value × factor × (molar mass)^mass_power + offset."""

    text: str
    factor: float = 1.0
    offset: float = 0.0
    mass_power: int = 0

    def to_si(self, value: Number, molar_mass: float | None = None) -> Number:
        if self.mass_power and molar_mass is None:
            raise InputError(
                f"'{self.text}' is on a mass basis, so the fluid must be named. Add a line such "
                "as '# fluid: argon' to the file, or use --fluid."
            )
        scaled = value * (self.factor * (molar_mass or 1.0) ** self.mass_power)
        return scaled + self.offset if self.offset else scaled

    def from_si(self, value: Number, molar_mass: float = 1.0) -> Number:
        return (value - self.offset) / (self.factor * molar_mass**self.mass_power)

    def equals(self, other: "Unit") -> bool:
        same_zero = (self.offset, self.mass_power) == (other.offset, other.mass_power)
        return same_zero and isclose(self.factor, other.factor)

    def as_gauge(self) -> "Unit":
        return replace(self, offset=_ATMOSPHERE)


@cache
def _definitions() -> dict[str, tuple[float, list[int]]]:
    """Each unit's factor to SI, and its powers of the base units."""
    return {
        row["name"]: (
            float(row["factor"]),
            [int(row[base]) for base in ("kg", "m", "s", "K", "mol")],
        )
        for row in read_rows(__package__, "units")
    }


def _factor(terms: Terms) -> float:
    return float(prod(_definitions()[name][0] ** power for name, power in terms))


def _base_powers(terms: Terms) -> list[int]:
    each = ([power * base for base in _definitions()[name][1]] for name, power in terms)
    return [sum(powers) for powers in zip(*each, strict=True)]


def _names(word: str) -> list[str]:
    """One unit, or two that were run together as in kJ/kgK."""

    def one(part: str) -> str:
        return _EXACT_CASE.get(part) or _ANY_CASE.get(part.lower(), "")

    cuts = ([one(word[:i]), one(word[i:])] for i in range(len(word) - 1, 0, -1))
    return [one(word)] if one(word) else next(filter(all, cuts), [])


def _terms(text: str) -> Terms:
    """Names and powers; none if any part is unknown. All that follows a slash divides."""
    text = re.sub(r"(?i)(?:°|deg(?:rees?)?\.?) ?(?=[cfkr])", " ", text)
    text = re.sub(r"(?i)\b(lb|kg|g)[- ](?=mole?\b(?! ?\^?-))", r"\1", text)
    text = re.sub(r"(?i)\b(mm|in) hg", r"\1hg", text)
    text = re.sub(r"^1 ?/ ?K$", "K^-1", text)
    terms = []
    for place, part in enumerate(re.split(r"(?i)/|\bper\b", text)):
        found = _TERM.findall(part)
        if not found or _TERM.sub("", part).strip(" *·.×-()[]{}"):
            return []
        for word, raised, attached in found:
            names, sign = _names(word), -1 if place else 1
            if not names:
                return []
            terms += [(name, sign) for name in names[:-1]]
            terms.append((names[-1], sign * int(raised or attached or 1)))
    return terms


def _convert(text: str, dimension: Dimension) -> Unit | None:
    scaled = _FACTOR.match(text)
    terms = _terms(text[scaled.end() :] if scaled else text)
    if not terms or len(terms) > _MOST_TERMS:
        return None
    scale, (si, power) = 10.0 ** int(scaled[1]) if scaled else 1.0, _SI[dimension]
    wanted = _base_powers(_terms(si))
    if _base_powers(terms) == wanted:
        zero = _ZERO_K.get(terms[0][0], 0.0) if dimension == "temperature" else 0.0
        if dimension == "pressure" and re.search(r"(?i)\b(bar|psi)g\b", text):
            zero = _ATMOSPHERE
        return Unit(text, scale * _factor(terms), zero)
    if power and _base_powers([*terms, ("kilogram", power), ("mole", -power)]) == wanted:
        return Unit(text, scale * _factor(terms), mass_power=power)
    weight = [*terms, ("standard_gravity", 1)]  # kg/cm2 and lb/in2 are pressures
    if si == "Pa" and _base_powers(weight) == wanted:
        return Unit(text, scale * _factor(weight))
    return None


def bare_unit(text: str) -> str:
    """The unit without the brackets around it."""
    text = tidy(text.replace("_", " "))
    inner = re.fullmatch(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(((?:[^()]|\([^()]*\))*)\)", text)
    return bare_unit(inner[inner.lastindex or 0]) if inner else text


@lru_cache(maxsize=4096)
def find_unit(text: str, dimension: Dimension) -> Unit | None:
    text = bare_unit(text)
    if len(text) > 60 or "mPa" in text:
        return None
    if dimension == "heat capacity" and text.upper() == "R":
        return Unit(text, R)
    datum = _DATUM.fullmatch(text) if dimension.startswith("pressure") else None
    if datum and (unit := _convert(datum[1], dimension)):
        unit = replace(unit, text=text)
        return unit.as_gauge() if datum[2] and dimension == "pressure" else unit
    return _convert(text, dimension)


def difference_unit(pressure: Unit) -> Unit:
    """The unit of a difference of such pressures: bar for barg, psi for psia."""
    datum = _DATUM.fullmatch(pressure.text)
    return (_convert(datum[1], "pressure") if datum else None) or replace(pressure, offset=0.0)


def is_unit(text: str) -> bool:
    """Whether the text is a unit of any quantity that data files hold."""
    kinds = (kind for kind in get_args(Dimension) if kind not in ("enthalpy", "expansivity"))
    return any(find_unit(text.replace("mPa", "MPa"), kind) for kind in kinds)


def read_unit(text: str, dimension: Dimension) -> Unit:
    unit, text = find_unit(text, dimension), bare_unit(text)
    if unit:
        return unit
    if "mPa" in text and find_unit(text.replace("mPa", "MPa"), dimension):
        raise InputError(
            "mPa is the millipascal, a billionth of an MPa. Write MPa if megapascals are meant; "
            "else give the values in Pa."
        )
    cause = f"'{text}' is not a unit of {dimension}" if text else f"the {dimension} has no unit"
    raise InputError(f"{cause}. Use one such as {', '.join(USUAL_UNITS[dimension][:6])}.")


def to_si(
    value: Number, unit: str, dimension: Dimension, molar_mass: float | None = None
) -> Number:
    """Convert to SI on a molar basis. A unit on a mass basis needs the molar mass, in kg/mol."""
    return read_unit(unit, dimension).to_si(value, molar_mass)


def lone_number(digits: str) -> float:
    """A number with no table around it to tell what its comma means."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"the comma in {digits} may mark decimals or thousands. "
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
        )
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits)
    try:
        return float(digits.replace(",", "" if grouped else "."))
    except ValueError:
        raise InputError(f"{digits} is not a number. Write it like 1234.5.") from None


def split_quantity(text: object, dimension: Dimension) -> tuple[float, Unit]:
    """The number and the unit of a quantity such as "40 atm"."""
    usual = USUAL_UNITS[dimension][0]
    if isinstance(text, Mapping | list) or text is None:
        raise InputError(f"one {dimension} is needed here: a number and a unit such as {usual}.")
    parts = split_number(str(text).strip("\"'“”„‘’"))
    if not parts:
        raise InputError(
            f"'{text}' is not a {dimension}. Write a number and a unit such as {usual}."
        )
    if not parts[1]:
        raise InputError(
            f"'{text}' has no unit. Write each {dimension} with one, like '{text} {usual}', and "
            "with a point for decimals."
        )
    return lone_number(parts[0]), read_unit(parts[1], dimension)


def parse_quantity(text: object, dimension: Dimension, molar_mass: float | None = None) -> float:
    """A positive quantity such as "40 atm" or "15 degC", in SI."""
    number, unit = split_quantity(text, dimension)
    value = unit.to_si(number, molar_mass)
    if not (isfinite(value) and value > 0):
        raise InputError(
            f"'{text}' is {value:g} {_SI[dimension][0]}; it must be finite and above zero."
        )
    return value
