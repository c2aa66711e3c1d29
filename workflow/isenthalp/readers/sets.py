"""Split a table into one data set for each source, since each has errors of its own.

A column that is not understood is passed over only if the values do not depend on it.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Ints
from isenthalp.errors import InputError
from isenthalp.readers.ambient import ASSUMED
from isenthalp.readers.dataset import PROPERTY_COLUMNS, Dataset, doi_in
from isenthalp.readers.labels import filled_down, first_labels, groups_of
from isenthalp.readers.tabular.about import KINDS

_SOURCE_HEADING = re.compile(
    r"(?i)(data ?)?(source|set)|(doi|ref|reference|citation|paper|author|lab|laboratory)s?\.?"
)
_CITATION = re.compile(r"(?!(?i:mon|tue|wed|thu|fri|sat|sun)\b)[^\W\d_]{2}[^\d]*(19|20)\d\d(?!\d)")
_ROWS_COMPARED = 5000
_CLEARLY_LARGER = 5  # times the scatter among the rows that share a label
_NEGLIGIBLE = 1e-4  # a relative difference below what laboratories agree to
# Laboratories seldom differ by more than this, so the rows are of another fluid or state.
_LARGEST_DISAGREEMENT = {"rho": 0.01, "w": 0.02, "cp": 0.1}
_PHASE_CHANGE = 1.0  # a step in the logarithm of a value
_HIDDEN_PRESSURE = 0.004  # in density; about 5 MPa more on a liquid


def _names_sources(column: "pd.Series[str]") -> bool:
    labels, repeats = first_labels(column), not column.head(_ROWS_COMPARED).is_unique
    if any(map(doi_in, labels)):
        return True
    is_cited = bool(labels) and all(map(_CITATION.match, labels))
    if _SOURCE_HEADING.fullmatch(str(column.name)):  # but it may hold values, or number the rows
        is_plain = repeats or not re.match("(?i)ref|set", str(column.name))
        return is_cited or (is_plain and not any(re.fullmatch(r"\d*[.,]\d+", s) for s in labels))
    return is_cited and repeats


def _off_chord(state: Ints, T: Floats, y: Floats) -> Floats:
    """Return how far each inner row lies off the line through its neighbours on an isobar."""
    span = T[2:] - T[:-2]
    share = np.divide(T[1:-1] - T[:-2], span, out=np.full(len(span), 0.5), where=span > 0)
    off = abs(y[1:-1] - y[:-2] - share * (y[2:] - y[:-2]))
    return np.where((state[2:] == state[:-2]) & (off < _PHASE_CHANGE), off, np.nan)


def _effect(rows: pd.DataFrame, labels: "pd.Series[str]", column: str) -> float:
    """Return by how much the values differ from label to label at like states; 0 if not clearly."""
    same = rows.filter(regex="^x_|^phase$").assign(p=np.log(rows["p_Pa"] + 1).round(3))
    points = pd.DataFrame(
        {
            "label": labels.factorize()[0],
            "state": same.groupby(list(same), dropna=False).ngroup(),
            "T": rows["T_K"],
            "y": np.log(rows[column]),
        }
    ).dropna()
    points["group"] = points.groupby(["state", "label"]).ngroup()
    own = points.sort_values(["group", "T"])
    within = pd.Series(_off_chord(*(own[name].to_numpy() for name in ("group", "T", "y"))))
    mixed = points.sort_values(["state", "T", "label"])
    between = _off_chord(*(mixed[name].to_numpy() for name in ("state", "T", "y")))
    # Only where the ranges of two labels overlap. Elsewhere a step may be the fluid's own.
    T, group = mixed["T"].to_numpy(), mixed["group"].to_numpy()
    hottest = mixed.groupby("group")["T"].transform("max").to_numpy()
    overlaps = pd.Series(between[(group[:-2] != group[1:-1]) & (hottest[:-2] >= T[1:-1])])
    if overlaps.count() < 2 or not within.count():
        return 0.0
    effect = float(overlaps.median())
    return effect if effect > max(_CLEARLY_LARGER * within.median(), _NEGLIGIBLE) else 0.0


def _changes_values(data: Dataset, name: str) -> bool:
    """Whether a column's labels differ as laboratories do. A larger difference is an error."""
    labels = data.extras[name].head(_ROWS_COMPARED)
    if not 1 < labels.nunique() <= len(labels) / 2:
        return False
    numbers = pd.to_numeric(labels.drop_duplicates().str.replace(",", "."), errors="coerce")
    is_variable = numbers.notna().all() and not (numbers.sort_values().diff().dropna() == 1).all()
    rows = data.rows.head(_ROWS_COMPARED)
    compared = filter(data.properties.__contains__, _LARGEST_DISAGREEMENT)
    effects = {quantity: _effect(rows, labels, PROPERTY_COLUMNS[quantity]) for quantity in compared}
    for quantity, effect in effects.items():
        if effect > (0 if is_variable else _LARGEST_DISAGREEMENT[quantity]):
            raise InputError(
                f"{data.file}: at like T and p, {quantity} differs by {100 * effect:.2g} % with "
                f"the column '{name}'. If it tells compounds apart, write their names in it. If it "
                "is a pressure or a composition, head it like p [MPa] or x_ethanol. If it names "
                "papers or runs, head it 'source'."
            )
    return any(effects.values())


def _check_one_pressure(data: Dataset) -> None:
    rho = data.rows.get(PROPERTY_COLUMNS["rho"])
    if rho is not None and data.headings.get("p_Pa") == ASSUMED:
        state = [data.rows[name] for name in data.rows.filter(regex="^x_")]
        isotherms = rho.groupby([data.rows["T_K"].round(1), *state])
        if (isotherms.max() / isotherms.min() - 1).median() > _HIDDEN_PRESSURE:
            others = "".join(f" Is it '{name}'?" for name in data.extras.columns[:5])
            raise InputError(
                f"{data.file}: there is no column for p, yet the densities at one temperature "
                f"differ. Head the column of the pressures like p [MPa].{others}"
            )


def _split(data: Dataset, labels: pd.DataFrame, cited: int = 0) -> list[Dataset]:
    """Return a set for each row of labels, of which the first `cited` name its source."""
    groups, sets = groups_of(labels), []
    for cells, rows in groups:
        name = f"{data.name} ({', '.join(filter(None, cells))[:80] or 'no source'})"
        own = data.rows.iloc[rows].reset_index(drop=True)
        part = replace(
            data,
            name=name if len(groups) > 1 else data.name,
            rows=own.loc[:, own.notna().any() | (own.columns == "p_Pa")],
            extras=data.extras.iloc[rows].reset_index(drop=True),
            kind=KINDS.get(cells[-1].lower(), data.kind),
            source=", ".join(filter(None, [*cells[:cited], data.source])),
        )
        sets.append(part)
    return sets


def by_source(data: Dataset) -> list[Dataset]:
    """Return a data set for each paper, and for each other label that the values depend on."""
    columns = {} if data.is_valve_cases else {str(k): cells for k, cells in data.extras.items()}
    cited = [name for name, cells in columns.items() if _names_sources(cells)]
    cited += [name for name in columns if cited and name.lower() == "year"]
    kinds = {name: {s.lower() for s in first_labels(cells)} for name, cells in columns.items()}
    used = [*cited, *(name for name, found in kinds.items() if found and found <= set(KINDS))]
    labels, sets = data.extras[used], []
    for part in _split(data, filled_down(labels), len(cited)) if used else [data]:
        runs = [name for name in columns if _changes_values(part, name)][:1]
        sets += _split(part, part.extras[runs]) if runs else [part]
        used += runs
    for part in sets:
        _check_one_pressure(part)
    headings = " and ".join(map(repr, dict.fromkeys(used)))
    note = [f"{data.file}: read as {len(sets)} data sets, by {headings}."] * (len(sets) > 1)
    return [replace(part, notes=[] if k else data.notes + note) for k, part in enumerate(sets)]
