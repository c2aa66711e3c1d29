"""The fluids' recommended values side by side, on the isobars that they share."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from isenthalp.report.document import (
    FLAG_NOTE,
    MU_LABEL,
    T_LABEL,
    Picture,
    Section,
    Table,
    flagged,
    numbered,
    part_of,
    pressure,
    temperature,
)
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.layout import shortened
from isenthalp.report.drawing.sheet import LARGE, Sheet
from isenthalp.report.sampling import Curve
from isenthalp.score.fluid_scores import Record
from isenthalp.words import MEGA, counted, number

_MOST_ISOBARS = 4
_MOST_DRAWN = 18  # fluids on one isobar; an atlas is compared in the table
_ROOM_TEMPERATURE = 300.0


def isobar_curve(lookup: Record, isobar: Record) -> Curve:
    """From the record that report/lookup.py makes, in K and K/MPa."""
    T, mu, u = (np.array(isobar[name], dtype=float) for name in ("T", "mu", "u"))
    labels = [lookup["labels"][code] for code in isobar["labels"]]
    ok = np.array([row["status"] == "ok" for row in labels])
    side = np.array([{"gas": -1, "liquid": 1}.get(row["phase"], 0) for row in labels])
    return Curve(T, MEGA * mu, MEGA * u, ok, side[1:] * side[:-1] >= 0)


def _pictures(folder: Path, p: int, curves: dict[str, Curve]) -> Iterator[Picture]:
    groups = marks.in_groups(list(curves)[:_MOST_DRAWN])
    for i, group in enumerate(groups, 1):
        sheet = Sheet(f"Fluids at {pressure(p)}{part_of(i, len(groups))}", LARGE)
        panel = sheet.panel("", T_LABEL, MU_LABEL)
        for key, look in zip(group, marks.LOOKS, strict=False):
            marks.draw_curve(panel, curves[key], look, shortened(key, 24))
        marks.fit_view(panel, [curves[key] for key in group])
        yield sheet.save(folder, numbered(f"fluids-{p}Pa", i), "")


def _at_one_temperature(p: int, curves: dict[str, Curve]) -> list[Table]:
    """At the temperature that most fluids share."""
    counts = Counter(T for curve in curves.values() for T in curve.x.tolist())
    T = max(sorted(counts), key=lambda value: (counts[value], -abs(value - _ROOM_TEMPERATURE)))
    values = [
        (key, curve.y[i], curve.u[i], "ok" if curve.ok[i] else None)
        for key, curve in curves.items()
        for i in np.flatnonzero(curve.x == T)
    ]
    if len(values) < 2:
        return []
    values.sort(key=lambda row: -np.nan_to_num(row[1], nan=-np.inf))
    rows = [[key, flagged(number(mu, 4), status), number(u, 2)] for key, mu, u, status in values]
    title = f"At {pressure(p)} and {temperature(T)}, the fluid that cools most first"
    header = ["Fluid", MU_LABEL, "± [K/MPa]"]
    return [Table(title, header, rows, note=FLAG_NOTE, folded=len(rows) > _MOST_DRAWN)]


def comparison_section(lookups: dict[str, Record], folder: Path) -> Section | None:
    """`lookups` are the records of report/lookup.py, by fluid."""
    sharing: dict[int, dict[str, Record]] = defaultdict(dict)
    for key, lookup in lookups.items():
        for isobar in lookup["isobars"]:
            sharing[round(isobar["p"])][key] = isobar
    # A fluid with a single temperature is a point, not a curve, and so counts for less.
    lines = {p: [k for k, rows in own.items() if len(rows["T"]) > 1] for p, own in sharing.items()}
    shared = sorted(
        (p for p, own in sharing.items() if len(own) > 1),
        key=lambda p: (-len(lines[p]), -len(sharing[p]), p),
    )
    if not shared:
        return None
    text = (
        "These are the recommended values of each fluid's own page, at pressures that several "
        "fluids have in common. The higher μJT is, the more a fluid cools in a valve."
    )
    if len(shared) > _MOST_ISOBARS:
        text += f" The {_MOST_ISOBARS} pressures with the most fluids are shown."
    section = Section("Fluids compared", [text])
    for p in sorted(shared[:_MOST_ISOBARS]):
        keys = lines[p] if len(lines[p]) > 1 else list(sharing[p])
        curves = {key: isobar_curve(lookups[key], sharing[p][key]) for key in keys}
        if len(curves) > _MOST_DRAWN:
            section.text.append(
                f"The first {_MOST_DRAWN} of the {counted(len(curves), 'fluid')} at {pressure(p)} "
                "are drawn."
            )
        section.pictures += _pictures(folder, p, curves)
        section.tables += _at_one_temperature(p, curves)
    return section
