"""Stage 2: one model's tables of a fluid, a Parquet file for each isobar."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa

from isenthalp.arrays import Floats, blocks
from isenthalp.eos.substance import Options
from isenthalp.formats.columns import TABLE
from isenthalp.formats.frames import states_frame
from isenthalp.formats.parquet import to_arrow, write_parts
from isenthalp.labels import REASONS, STATUSES, Reason
from isenthalp.state.advice import helpful_measurement
from isenthalp.state.properties import FluidModel
from isenthalp.state.states import FIELDS
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.settings import Settings

_BATCH = 250_000  # rows in memory at once


def _parts(
    key: str, model: FluidModel, T: Floats, isobars: Floats, counts: Counter[Reason]
) -> Iterator[tuple[float, pa.Table]]:
    """The rows in pieces of one isobar each. Short isobars are solved together."""
    for some in blocks(len(isobars), max(_BATCH // max(len(T), 1), 1)):
        for stretch in blocks(len(T), _BATCH):
            states_T, states_p = (axis.ravel() for axis in np.meshgrid(T[stretch], isobars[some]))
            states = model.evaluate(states_T, states_p, wanted=frozenset(FIELDS))
            counts.update(dict(zip(Reason, np.bincount(states.reason).tolist(), strict=False)))
            frame = states_frame(key, model.model.name, model.basis, states_T, states_p, states)
            table, length = to_arrow(TABLE, frame, check_key=False), len(T[stretch])
            for i, p in enumerate(isobars[some]):
                yield p, table.slice(i * length, length)


def run(settings: Settings, prepared: Path, fits: list[Path], tables: Path) -> Outcome:
    study, name = Prepared.read(prepared), settings["model"]
    model, provenance = study.model(settings, name, fits)
    provenance |= model.provenance
    T, isobars = study.grid(settings)
    tables.mkdir(parents=True, exist_ok=True)
    counts = Counter[Reason]()
    parts = _parts(settings["fluid"], model, T, isobars, counts)
    # A query needs the fluid. A fit's file holds it, and the catalog's name stands for it.
    fluid = study.fluid
    is_plain = fluid.has_reference and fluid.substance.options == Options()
    is_stored = fits or (is_plain and model.cp_choice != "measured")
    once: dict[str, object] = {} if is_stored else {"fluid_data": fluid.to_record()}
    for p, pieces in groupby(parts, lambda piece: piece[0]):
        rows = (rows for _, rows in pieces)
        write_parts(tables / f"{p:.0f}Pa.parquet", TABLE, rows, provenance | once)
        once = {"data": []} if settings["compact"] else {}  # the first isobar lists them
    statuses, reasons = Counter[str](), Counter[str]()
    for reason, count in (+counts).items():
        statuses[STATUSES[reason.status]] += count
        if reason:
            reasons[REASONS[reason - 1]] = count
    is_automatic = not (settings["temperatures"] or settings["isobars"])
    advice = helpful_measurement(model, T, isobars, is_automatic)
    facts = {"statuses": {name: dict(statuses)}, "reasons": {name: dict(reasons)}}
    return Outcome(advice, {**facts, "remedy": advice[0]} if advice else facts)
