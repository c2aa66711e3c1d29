"""Find the columns of a table that give a composition, and what their headings say."""

import re
from contextlib import suppress
from itertools import compress, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Mask
from isenthalp.errors import InputError
from isenthalp.readers.readings import Readings
from isenthalp.readers.tabular.numbers import is_missing
from isenthalp.units.analyses import entry_name, is_usual_entry
from isenthalp.units.fluid_labels import is_compound
from isenthalp.units.quantities import is_unit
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
_AMOUNT = re.compile(
    r"(?i)[ _-]?(?<![a-z])(content|concentration|conc\.?|share|blend|admixture)(?![a-z])( of)?"
)
_IMPURITY = 0.01  # papers state a sample's water content, and treat it as pure below this
_OTHER_UNIT = re.compile(r"\[.+\]|\(.*/.*\)")
_DECIMAL = re.compile(r"\d*([.,])\d+ ?%?")
_THOUSANDS_COMMA = r"^([1-9]\d{0,2}),(\d{3}(?:\.\d*)?)$"
_ROWS_SUMMED = 200
_MOST_STRAYS = 10  # columns, of which every choice is tried
_CLOSED = 5e-4  # rounding leaves a whole analysis this near to 1
_USUAL_COVERAGE = 2.0
# A column of fractions without a unit is in percent if a row's sum exceeds this.
_MAX_SUM_OF_FRACTIONS = 1.5


class FractionColumn(NamedTuple):
    heading: str
    name: str  # the catalog's, a cut such as C6+, another compound as written, or "" if it is none
    by_mass: bool
    by_volume: bool
    values: Floats  # fractions of 1; NaN where the cell holds no number
    unreadable: Mask  # cells that are neither a number nor empty
    uncertainty: Floats | None
    scale: float  # of the numbers as written


def _numbers(cells: "pd.Series[str]") -> tuple[Floats, Mask]:
    """No fraction is over a thousand percent, so a comma marks decimals."""
    codes, texts = pd.factorize(cells.fillna("").astype(str))  # analyses repeat from row to row
    plain = texts.str.normalize("NFKC").str.replace(",", ".").str.rstrip(" %")
    plain = plain.str.replace(r"^< ?[\d.]+$", "0", regex=True)  # not detected
    numbers = pd.to_numeric(pd.Series(plain), errors="coerce").to_numpy(np.float64, copy=True)
    unreadable = ~np.isfinite(numbers)
    numbers[unreadable] = np.nan
    unreadable[unreadable] = [text[:1] == "#" or not is_missing(text) for text in texts[unreadable]]
    return numbers[codes], unreadable[codes]


def _has_decimal_points(extras: pd.DataFrame) -> bool:
    """Whether the columns that are not in ppm write decimals with a point, and never a comma."""
    cells = extras.head(_ROWS_SUMMED).filter(regex="(?i)^(?!.*ppm)").to_numpy(str).ravel()
    return {match[1] for match in map(_DECIMAL.fullmatch, cells) if match} == {"."}


def _component_name(written: str, numbered: list[str]) -> str:
    if written.startswith("(") and written.endswith(")"):
        written = written[1:-1]
    if written.isdecimal():
        return numbered[int(written) - 1] if 0 < int(written) <= len(numbered) else ""
    if "=" in written or not (
        written in numbered or is_usual_entry(written) or is_compound(written)
    ):
        return ""
    with suppress(InputError):
        return entry_name(written)
    return written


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
            cells = extras[heading]
            if "ppm" in unit.lower() and _has_decimal_points(extras):  # then 1,200 is over 1000
                cells = cells.str.replace(_THOUSANDS_COMMA, r"\1\2", regex=True)
            numbers, unreadable = _numbers(cells)
            in_percent = cells.astype(str).head().str.endswith("%").any()
            scale = _scale(unit) or (1e-2 if in_percent else None)
            usual = np.nanmedian(numbers) if np.isfinite(numbers).any() else np.nan
            is_faulty = name and (unit or match["symbol"]) and np.isnan(usual) and unreadable.any()
            if is_faulty or 0 <= usual * (scale or 1e-2) <= 1:
                found.append((heading, match, name, numbers, unreadable, scale))
    unitless = [np.nan_to_num(numbers) for *_, numbers, _, scale in found if not scale]
    is_percent = unitless and np.median(np.sum(unitless, axis=0)) > _MAX_SUM_OF_FRACTIONS
    columns = []
    for heading, match, name, numbers, unreadable, stated_scale in found:
        scale = stated_scale or (1e-2 if is_percent else 1.0)
        basis = f"{match['words'] or ''} {match['unit'] or ''}".lower()
        by_mass = bool(_BY_MASS.search(basis)) or (
            match["symbol"] in ("w", "W") and "mol" not in basis
        )
        subjects = {match.string[: match.end("name")], match["name"].strip("()")}
        subjects |= {match["symbol"]} if match["symbol"] else set()
        u = _uncertainty(extras, subjects, scale)
        columns.append(
            FractionColumn(
                heading, name, by_mass, "vol" in basis, numbers * scale, unreadable, u, scale
            )
        )
    return columns


def described_fractions(extras: pd.DataFrame) -> dict[str, FractionColumn]:
    """By heading, columns such as `CO2 content (%)`, each under its plain heading, `CO2 (%)`."""
    found = {}
    for heading in filter(_AMOUNT.search, map(str, extras)):
        plain = _AMOUNT.sub("", heading).strip(" _")
        if (match := _HEADING.fullmatch(tidy(plain))) and match["unit"]:
            columns = fraction_columns(pd.DataFrame({plain: extras[heading]}), [])
            if columns and columns[0].name:
                found[heading] = columns[0]
    return found


def check_impurities(table: Readings) -> None:
    for heading, column in described_fractions(table.extras).items():
        if (column.values > _IMPURITY).any():
            raise InputError(
                f"{table.place}: '{heading}' shows that these are data of a mixture. Head it like "
                f"'{column.name} [mass%]' or '{column.name} [mol%]', or map it to `ignore`."
            )


def _strays(extras: pd.DataFrame, scale: float) -> dict[str, Floats]:
    """Return the columns whose numbers could be fractions, as such."""
    found = {}
    for heading in map(str, extras):
        text = tidy(heading)
        match = _HEADING.fullmatch(text)
        unit = match["unit"] if match else None
        has_other_unit = _OTHER_UNIT.search(text) or is_unit(
            re.split(r"[ _/(]", text, maxsplit=1)[-1][:30]
        )
        if not (_UNCERTAINTY.fullmatch(text) or (has_other_unit and not unit and text[2:])):
            numbers, unreadable = _numbers(extras[heading])
            values = np.nan_to_num(numbers) * (_scale(unit or "") or scale)
            if unreadable.mean() < 0.5 and values.max() > 0 and 0 <= np.median(values) <= 1:
                found[heading] = values
    return found


def _closing(strays: dict[str, Floats], gap: Floats) -> list[str]:
    """Return the columns whose sum is the gap, if there are such."""
    names = [name for name, x in strays.items() if np.median(x - gap) < _CLOSED][:_MOST_STRAYS]
    choices = np.array([*product([0, 1], repeat=len(names))])
    misses = abs(gap - choices @ np.reshape([strays[name] for name in names], (-1, len(gap))))
    best = int(misses.mean(axis=1).round(12).argmin())
    is_closed = np.median(misses[best]) < _CLOSED and misses[best].mean() < abs(gap).mean() / 2
    return list(compress(names, choices[best])) if is_closed else []


def check_other_columns(table: Readings, columns: list[FractionColumn]) -> list[str]:
    """Refuse columns of numbers that would make up the sum of the fractions. Returns notes.

    They are components, whatever their headings say, and a trace of one may move a dew point far.
    """
    if table.extras.columns.empty:
        return []
    rows = slice(None, None, len(table.lines) // _ROWS_SUMMED + 1)
    extras = table.extras.iloc[rows].drop(columns=[column.heading for column in columns])
    if not columns and sum(cell[:1].isdigit() for cell in extras.iloc[0]) < 2:
        return []
    total = sum((np.nan_to_num(c.values[rows]) for c in columns), np.zeros(len(extras)))
    scale = max((column.scale for column in columns), default=1.0)
    is_whole = np.median(abs(1 - total)) <= _CLOSED
    doubtful = [n for n in extras.columns if is_fraction_heading(n) and not _UNCERTAINTY.match(n)]
    # Without the main components, percentages look like fractions.
    for factor in (1.0, 1e-2) if scale == 1 and not is_whole else (1.0,):
        strays = _strays(extras, scale * factor)
        if len(names := _closing(strays, 1 - total * factor)) > (not columns):
            raise InputError(
                f"{table.place}: {' and '.join(map(repr, names))} would make up the sum of a "
                "composition, but no such component is known. Head it with its component's name. "
                "If it is none, add a unit in square brackets, as in 'SG [air = 1]'."
            )
        doubtful += [name for name, x in strays.items() if not is_whole or np.median(x) <= _CLOSED]
    listed = ", ".join(map(repr, dict.fromkeys(doubtful)))
    return [f"{table.place}: not counted as a component: {listed}."] if columns and listed else []
