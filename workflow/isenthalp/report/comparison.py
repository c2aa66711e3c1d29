"""Fluids side by side, on the isobars that they share."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from isenthalp.report import marks
from isenthalp.report.document import (
    MU_LABEL,
    NO_VALUE,
    T_LABEL,
    Picture,
    Section,
    Table,
    flagged,
    number,
    pressure,
    temperature,
)
from isenthalp.report.results import REFERENCE_MODEL
from isenthalp.report.sampling import Curve, read_isobar, row_count
from isenthalp.report.scores import FLAG_NOTE
from isenthalp.report.sheet import Easel, Sheet, house_style, shortened

_MOST_ISOBARS = 4
_ROOM_TEMPERATURE = 300.0

Tables = dict[str, dict[int, Path]]  # of one fluid: by model, best first, then by pascals


class _Entry(NamedTuple):
    key: str
    model: str
    curves: dict[str, Curve]


def _entry(key: str, tables: Tables, p: int) -> _Entry:
    """A fluid's best model that is mostly ok there; failing that, the one that is most often."""
    curves = {model: read_isobar(files[p]) for model, files in tables.items()}
    shares = {name: curve.ok.mean() for name, curve in curves.items()}
    model = next(
        (name for name in curves if shares[name] > 0.5), max(shares, key=shares.__getitem__)
    )
    return _Entry(key, model, curves)


def _picture(easel: Easel, p: int, entries: list[_Entry], part: int) -> Picture:
    sheet = Sheet(easel, f"Fluids at {pressure(p)}", height=3.2)
    axes, shown = sheet.panel("", T_LABEL, MU_LABEL), []
    for (key, model, curves), look in zip(entries, marks.LOOKS, strict=False):
        marks.draw_curve(sheet, axes, curves[model], look, f"{shortened(key, 24)} ({model})")
        shown.append(curves[model])
    for _, model, curves in entries:
        if model != REFERENCE_MODEL and REFERENCE_MODEL in curves:
            shown.append(curves[REFERENCE_MODEL])
            marks.draw_curve(sheet, axes, shown[-1], marks.REFERENCE, "reference equations")
    marks.frame(axes, shown)
    return sheet.save(f"fluids-{p}Pa" + f"-{part}" * (part > 1), "")


def _at_one_temperature(p: int, entries: list[_Entry]) -> list[Table]:
    grids = [set(entry.curves[entry.model].x.tolist()) for entry in entries]
    common = sorted(set.intersection(*grids))
    if not common:
        return []
    T = min(common, key=lambda value: abs(value - _ROOM_TEMPERATURE))

    def value(curve: Curve) -> float:
        return float(np.append(curve.y[curve.x == T], np.nan)[0])

    def cell(curve: Curve | None) -> str:
        if curve is None:
            return NO_VALUE
        return flagged(number(value(curve), 4), "ok" if curve.ok[curve.x == T].all() else None)

    models = list(dict.fromkeys([*(entry.model for entry in entries), REFERENCE_MODEL]))
    highest = sorted(entries, key=lambda e: -np.nan_to_num(value(e.curves[e.model]), nan=-np.inf))
    rows = [[entry.key, *(cell(entry.curves.get(name)) for name in models)] for entry in highest]
    title = f"μJT in K/MPa at {pressure(p)} and {temperature(T)}, highest first"
    return [Table(title, ["Fluid", *models], rows, note=FLAG_NOTE)]


def comparison_section(fluids: dict[str, Tables], folder: Path) -> Section | None:
    sharing: dict[int, list[str]] = {}
    lengths = {}
    for key, tables in fluids.items():
        files = next(iter(tables.values()))
        lengths[key] = row_count(next(iter(files.values())))
        for p in files:
            sharing.setdefault(p, []).append(key)
    # A fluid with a single temperature is a point, not a curve, and so counts for less.
    shared = sorted(
        (p for p, keys in sharing.items() if len(keys) > 1),
        key=lambda p: (-sum(lengths[key] > 1 for key in sharing[p]), -len(sharing[p]), p),
    )
    if not shared:
        return None
    text = "Each fluid is drawn with its best model among those that are mostly ok on that isobar."
    if len(shared) > _MOST_ISOBARS:
        text += f" These are the {_MOST_ISOBARS} most shared of {len(shared):,} shared isobars."
    section = Section("Fluids compared", [text])
    with house_style():
        easel = Easel(folder)
        for p in sorted(shared[:_MOST_ISOBARS]):
            entries = [_entry(key, fluids[key], p) for key in sharing[p]]
            for part, group in enumerate(marks.in_groups(entries), 1):
                section.pictures.append(_picture(easel, p, group, part))
            section.tables += _at_one_temperature(p, entries)
    return section
