"""Turn documents into the text of their data sets, on all cores. Nothing here needs the study."""

import gc
import hashlib
import multiprocessing
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from isenthalp.atlas.collect import FoundSet, LeftOut, collect
from isenthalp.atlas.coverage import coverage_of
from isenthalp.atlas.documents import Document
from isenthalp.atlas.ledger import Coverage, Identity, folder_name
from isenthalp.atlas.plain_form import plain_text
from isenthalp.cores import usable_cores
from isenthalp.errors import InputError

# Two papers may well agree in a value or two, but not in more unless one repeats the other.
_MOST_ROWS_ALIKE_BY_CHANCE = 2
_BYTES_BEFORE_WORKERS = 10_000_000  # less is read in the time that workers take to start
_WAITING_PER_CORE = 32  # documents; enough to keep the others busy beside a long one
# Allocations between two searches for garbage. At Python's 700, those take a third of the time.
_COLLECTION_THRESHOLD = 200_000


class PlainSet(NamedTuple):
    identity: Identity
    stem: str  # for its file
    text: str
    numbers: str  # the same for a set that repeats it
    coverage: list[Coverage]


class Task(NamedTuple):
    document: Document
    checksum: str
    mixtures: bool
    is_known: bool  # it need not be converted


Converted = tuple[list[PlainSet], list[LeftOut]]


def digest(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def _numbers(found: FoundSet) -> str:
    """The ledger holds digests of this text, so its form must stay."""
    data = found.data
    names = [n for n in data.rows.columns if not n.startswith("u_") and n not in ("line", "phase")]
    cells = (["" if x != x else f"{x:.9g}" for x in data.rows[n].tolist()] for n in names)
    rows = [["", *names], *zip(map(str, data.rows.index), *cells, strict=True)]
    origin = data.source or data.file if len(data.rows) <= _MOST_ROWS_ALIKE_BY_CHANCE else ""
    return f"{origin} " + "".join(",".join(row) + "\n" for row in rows)


def _plain(found: FoundSet, path: Path) -> PlainSet:
    # One of several papers in a table is named after its source.
    stem = path.stem if found.data.name == path.stem else folder_name(found.data.name)
    stem = f"{stem[:60]}-{found.data.properties[0]}"
    return PlainSet(
        Identity.of(found), stem, plain_text(found), _numbers(found), coverage_of(found)
    )


def convert(task: Task) -> Converted:
    """One file in thousands may break a reader, and that must not lose the others."""
    path, content, *_ = task.document
    try:
        sets, left_out = collect(path, task.mixtures, content)
        return [_plain(found, path) for found in sets], left_out
    except Exception as error:
        return [], [LeftOut("the file", f"reading it failed with {error!r}.", True)]


def converted(tasks: Iterable[Task]) -> Iterator[tuple[Task, Converted | None]]:
    """The tasks in their order, each with its sets unless it is known or could not be read."""
    cores, size = usable_cores(), 0
    waiting = deque[tuple[Task, Future[Converted] | None]]()
    context = multiprocessing.get_context("spawn")
    # No process starts before the first task is submitted.
    pool = ProcessPoolExecutor(cores, context, gc.set_threshold, (_COLLECTION_THRESHOLD,))
    try:
        for task in tasks:
            is_new = not (task.is_known or task.document.fault)
            size += len(task.document.content) * is_new
            if cores == 1 or size < _BYTES_BEFORE_WORKERS:
                yield task, convert(task) if is_new else None
                continue
            waiting.append((task, pool.submit(convert, task) if is_new else None))
            if len(waiting) > _WAITING_PER_CORE * cores:
                first, future = waiting.popleft()
                yield first, future.result() if future else None
        for task, future in waiting:
            yield task, future.result() if future else None
    except BrokenExecutor:
        raise InputError(
            "a process that was reading the files was killed, perhaps because memory ran out. "
            "The study is unchanged. Run the command again."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
