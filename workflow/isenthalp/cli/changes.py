"""Put a comparison of two sets of results into words, or into JSON."""

import json
from dataclasses import asdict
from math import isnan
from pathlib import PurePosixPath

from isenthalp.formats.files import with_nulls
from isenthalp.publish.data_sets import DataChange
from isenthalp.publish.diff import Change, Movement, by_model
from isenthalp.words import counted

# By column: its label, its factor from SI and its unit.
_SHOWN = {
    "mu_JT_K_per_Pa": ("μJT", 1e6, "K/MPa"),
    "T_out_K": ("the outlet", 1, "K"),
    "p_Pa": ("the vapour pressure", 1e-6, "MPa"),
}
_MOST_ISOBARS = 6


def _title(change: Change) -> str:
    model = f"{change.fluid}, {change.eos}"
    if change.tables[0].startswith("recommended/"):
        return model
    if not change.tables[0].startswith("tables/"):
        return f"{model}, {change.tables[0]}"
    pascals = (PurePosixPath(name).stem.removesuffix("Pa") for name in change.tables)
    isobars = [f"{int(p) / 1e6:.10g}" if p.isdigit() else p for p in pascals]
    if len(isobars) > _MOST_ISOBARS:
        return f"{model}, {len(isobars):,} isobars from {isobars[0]} to {isobars[-1]} MPa"
    return f"{model}, at {', '.join(isobars)} MPa"


def _movement(kind: str, movement: Movement, column: str) -> list[str]:
    if not (shift := movement.largest):
        return []
    label, factor, unit = _SHOWN[column]
    step = shift.new - shift.old
    sizes = [f"{100 * step / abs(shift.old):+.3g} %"] if shift.old and unit != "K" else []
    sizes += [] if isnan(shift.u) else [f"u = {factor * shift.u:.2g} {unit}"]
    verdict = "no uncertainty is stated"
    if movement.with_u:
        verdict = f"{movement.beyond_2u or 'none'} by more than twice the uncertainty"
    if 0 < movement.with_u < movement.moved:
        verdict += f", which {movement.moved - movement.with_u:,} lack"
    return [
        f"{label} moved in {movement.moved:,} of {counted(movement.rows, f'{kind} row')}; "
        f"{verdict}",
        f"  most at {shift.T_K:.6g} K, {shift.p_Pa / 1e6:.6g} MPa: {factor * step:+.3g} {unit}"
        + (f" ({', '.join(sizes)})" if sizes else ""),
    ]


def _describe(change: Change) -> list[str]:
    lines = _movement("ok", change.ok, change.column)
    lines += _movement("flagged", change.flagged, change.column)
    if change.other_columns and not lines:
        lines.append(f"only these columns moved: {', '.join(sorted(change.other_columns))}")
    if change.labels:
        labels = ", ".join(f"{count:,} {how}" for how, count in change.labels.most_common())
        lines.append(f"relabelled: {labels}")
    for count, how in ((change.rows_added, "added"), (change.rows_removed, "removed")):
        lines += [f"{counted(count, 'row')} {how}"] * bool(count)
    if count := change.rows_recomputed:
        lines.append(
            f"the old fit was evaluated at the {counted(count, 'new state')}, to compare them"
        )
    return [f"{_title(change)}:", *(f"  {line}" for line in lines)]


def change_lines(
    changes: list[Change], compared: int, each_table: bool = False, most: int | None = None
) -> list[str]:
    """`most` limits how many models are described."""
    if not changes:
        return [f"No number moved in {counted(compared, 'table')}."]
    tables = len({change.tables[0] for change in changes})
    head = f"{tables:,} of {counted(compared, 'table')} changed."
    if any(change.ok.with_u for change in changes):
        beyond = sum(change.ok.beyond_2u for change in changes)
        rows = counted(beyond, "ok row") if beyond else "No ok row"
        head += f" {rows} moved by more than twice the stated uncertainty."
    groups = changes if each_table else by_model(changes)
    lines = [head, *(line for group in groups[:most] for line in _describe(group))]
    left_out = len(groups) - len(groups[:most])
    return lines + [f"And {counted(left_out, 'more model')}."] * bool(left_out)


def data_lines(changes: list[DataChange], most: int | None = None) -> list[str]:
    lines = []
    for change in changes[:most]:
        is_part = change.dataset != PurePosixPath(change.file).stem
        name = ", ".join(
            filter(
                None, [change.file, change.dataset * is_part, change.doi and f"doi:{change.doi}"]
            )
        )
        lines.append(f"  {change.fluid}: {change.change} {name} ({change.how})")
    left_out = len(changes) - len(lines)
    more = [f"  and {left_out:,} more"] * bool(left_out)
    return ["Data sets:", *lines, *more] if changes else []


def change_json(changes: list[Change], compared: int, data: list[DataChange]) -> str:
    records = []
    for change in changes:
        record = {"table": change.tables[0]} | vars(change)
        del record["tables"]
        record["other_columns"] = sorted(change.other_columns)
        for kind, movement in (("ok", change.ok), ("flagged", change.flagged)):
            largest = movement.largest._asdict() if movement.largest else None
            record[kind] = asdict(movement) | {"largest": largest}
        records.append(record)
    sets = [change._asdict() for change in data]
    return json.dumps(with_nulls({"compared": compared, "changes": records, "datasets": sets}))
