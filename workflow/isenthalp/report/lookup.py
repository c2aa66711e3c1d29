"""The numbers that a page's look-up works on. templates/lookup.js interpolates in them."""

from itertools import pairwise
from typing import Any

import pyarrow as pa

from isenthalp.labels import REASONS, explain
from isenthalp.report.origin import origin_of
from isenthalp.report.recommended import ALLOWANCE, MU, U_MU, U_OF_TABLE, Box, Recommended
from isenthalp.report.results import Results

_NUMBERS = {
    "mu": MU,
    "u": U_MU,
    "uOfTable": U_OF_TABLE,
    "rho": "rho_mol_per_m3",
    "cp": "cp_J_per_mol_K",
}
_LABELS = ("eos", "phase", "status", "reason")


def _isobar(rows: pa.Table, labels: dict[tuple[str | None, ...], int]) -> dict[str, Any]:
    """SI columns. A row's labels are its place in `labels`, to which new ones are added."""
    numbers = {
        name: [None if v is None else float(f"{v:.6g}") for v in rows[column].to_pylist()]
        for name, column in _NUMBERS.items()
    }
    words = zip(*(rows[name].to_pylist() for name in _LABELS), strict=True)
    codes = [labels.setdefault(row, len(labels)) for row in words]
    T = [round(value, 9) for value in rows["T_K"].to_pylist()]
    return {"p": rows["p_Pa"][0].as_py(), "T": T, **numbers, "labels": codes}


def _envelope_boxes(results: Results) -> list[Box]:
    """A mixture's two-phase region can lie between two isobars, and touch neither."""
    return [
        (min(T), max(T), min(p), max(p))
        for line in results.envelope
        for T, p in zip(pairwise(line.T.tolist()), pairwise(line.p.tolist()), strict=True)
    ]


def lookup_record(results: Results, table: Recommended) -> dict[str, Any]:
    labels: dict[tuple[str | None, ...], int] = {}
    isobars = [_isobar(rows, labels) for rows in table.isobars]
    return {
        "fluid": results.key,
        "isobars": isobars,
        "labels": [dict(zip(_LABELS, row, strict=True)) for row in labels],
        "models": {
            model: {
                "words": origin_of(results, table, model),
                "restsOnReference": results.rests_on_reference(model),
            }
            for model in table.ok_by_model
        },
        "allowance": ALLOWANCE,
        "reasons": {name: explain(name) for name in REASONS if name in table.reasons},
        "barriers": [*table.flagged_left_out, *_envelope_boxes(results)],
        "rowsShown": len(table.rows),
        "rows": table.row_count,
    }
