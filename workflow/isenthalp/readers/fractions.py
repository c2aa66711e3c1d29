"""Find the columns of a table that give a composition, and what their headings say."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.compounds.catalog import identify
from isenthalp.readers.tabular.numbers import is_missing
from isenthalp.units.analyses import plus_fraction
from isenthalp.units.spelling import tidy

_BASIS = r"mol(?:e|ar)?|mass|wt|weight|vol(?:ume)?"
_UNIT = (
    rf"(?:(?:{_BASIS})[ ._-]*)?(?:%|percent|pct|ppm[vw]?|frac(?:tion)?)(?:[ _]*(?:{_BASIS}))?"
    r"|mol/mol|kg/kg|g/g|-"
)
_HEADING = re.compile(
    rf"(?i)(?:(?P<symbol>[xyzw])(?:[ _]+|(?=[(\d]))|(?P<words>(?:{_BASIS}) fraction),? (?:of )?)?"
    rf"(?P<name>.+?)(?:[ _,/]*[\[(]?(?P<unit>{_UNIT})[\])]?)?"
)
_UNCERTAINTY = re.compile(r"([uU])(?:\((.+?)\)(?=$|[ /\[])|_(\S+))(.*)")
_BY_MASS = re.compile(r"(?i)mass|wt|weight|ppmw|g/k?g")
_USUAL_COVERAGE = 2.0
# A column of fractions without a unit is in percent if a row's sum exceeds this.
_MAX_SUM_OF_FRACTIONS = 1.5


class FractionColumn(NamedTuple):
    heading: str
    name: str  # the catalog's, a plus fraction such as C6+, or "" if it is unknown
    by_mass: bool
    by_volume: bool
    values: Floats  # fractions of 1; NaN where the cell holds no number
    unreadable: Mask  # cells that are neither a number nor empty
    uncertainty: Floats | None


def _numbers(cells: "pd.Series[str]") -> tuple[Floats, Mask]:
    """No fraction is over a thousand percent, so a comma marks decimals."""
    codes, texts = pd.factorize(cells.fillna("").astype(str))  # analyses repeat from row to row
    plain = texts.str.replace(",", ".").str.rstrip(" %")
    numbers = pd.to_numeric(pd.Series(plain), errors="coerce").to_numpy(np.float64, copy=True)
    unreadable = ~np.isfinite(numbers)
    numbers[unreadable] = np.nan
    unreadable[unreadable] = [text[:1] == "#" or not is_missing(text) for text in texts[unreadable]]
    return numbers[codes], unreadable[codes]


def _component_name(written: str, numbered: list[str]) -> str:
    if written.startswith("(") and written.endswith(")"):
        written = written[1:-1]
    if cut := plus_fraction(written):
        return cut
    if written.isdecimal():
        return numbered[int(written) - 1] if 0 < int(written) <= len(numbered) else ""
    component = identify(written)
    return component.name if component else ""


def _scale(unit: str) -> float | None:
    if re.search(r"(?i)%|percent|pct", unit):
        return 1e-2
    return 1e-6 if "ppm" in unit.lower() else 1.0 if unit else None


def _uncertainty(extras: pd.DataFrame, subjects: set[str], scale: float) -> Floats | None:
    """From a column such as u(x_methane). One in % is in mol% only beside a fraction in %."""
    for heading in extras:
        match = _UNCERTAINTY.fullmatch(tidy(str(heading)))
        if match and (match[2] or match[3]) in subjects:
            is_clear = _scale(match[4]) in (None, scale) or re.search(_BASIS, match[4])
            if is_clear:
                u = _numbers(extras[heading])[0] * (_scale(match[4]) or scale)
                return np.where(u > 0, u / (_USUAL_COVERAGE if match[1] == "U" else 1), np.nan)
    return None


def is_fraction_heading(heading: str) -> bool:
    """Whether it names a component's fraction, or the uncertainty of one."""
    text = tidy(heading)[:200]
    if stated := _UNCERTAINTY.fullmatch(text):
        text = stated[2] or stated[3]
    match = _HEADING.fullmatch(text)
    return bool(match and (_component_name(match["name"], []) or re.fullmatch(r"[xw]\d", text)))


def fraction_columns(extras: pd.DataFrame, numbered: list[str]) -> list[FractionColumn]:
    """Return the columns such as `methane [mol%]`, `x_CO2`, `w(ethanol)` or `C6+`.

    `numbered` are the components that `x1`, `x2` and so on stand for.
    """
    found = []
    for heading in map(str, extras):
        match = _HEADING.fullmatch(tidy(heading)[:200])
        if not match or (match["name"].isdecimal() and not (match["symbol"] or match["words"])):
            continue
        name, unit = _component_name(match["name"], numbered), match["unit"] or ""
        if name or re.search(rf"(?i)({_BASIS})[ ._-]*%|ppm[vw]", unit):
            numbers, unreadable = _numbers(extras[heading])
            in_percent = extras[heading].astype(str).head().str.endswith("%").any()
            scale = _scale(unit) or (1e-2 if in_percent else None)
            usual = np.nanmedian(numbers) if np.isfinite(numbers).any() else np.nan
            if 0 <= usual * (scale or 1e-2) <= 1:
                found.append((heading, match, name, numbers, unreadable, scale))
    unitless = [np.nan_to_num(numbers) for *_, numbers, _, scale in found if not scale]
    is_percent = unitless and np.median(np.sum(unitless, axis=0)) > _MAX_SUM_OF_FRACTIONS
    columns = []
    for heading, match, name, numbers, unreadable, stated_scale in found:
        scale = stated_scale or (1e-2 if is_percent else 1.0)
        basis = f"{match['words'] or ''} {match['unit'] or ''}".lower()
        by_mass = bool(_BY_MASS.search(basis)) or (match["symbol"] == "w" and "mol" not in basis)
        subjects = {match.string[: match.end("name")], match["name"].strip("()")}
        subjects |= {match["symbol"]} if match["symbol"] else set()
        u = _uncertainty(extras, subjects, scale)
        columns.append(
            FractionColumn(heading, name, by_mass, "vol" in basis, numbers * scale, unreadable, u)
        )
    return columns
