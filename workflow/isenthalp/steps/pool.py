"""Run the rules' steps in worker processes that outlive them.

Loading CoolProp takes longer than most jobs, so a new process for each would triple a build's time.
"""

import atexit
import gc
import json
import multiprocessing
import os
import threading
import traceback
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import chdir, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from isenthalp.cores import usable_cores
from isenthalp.errors import InputError
from isenthalp.formats.files import sha256
from isenthalp.steps.notes import CHECKSUMS, write_notes

if TYPE_CHECKING:  # the workers need not load the config's libraries
    from isenthalp.config.study import Study

BAD_INPUT = "Error: "  # starts the part of a log that says what the user has to mend

# Allocations between two searches for garbage. At Python's 700, the libraries' objects are
# searched again and again while they load.
_COLLECTION_THRESHOLD = 50_000


class Call(NamedTuple):
    """A job as a worker gets it. All paths but the first are relative to the study."""

    study: Path
    inputs: Mapping[str, Path | list[Path]]
    outputs: Mapping[str, Path]
    parameter: str
    log: Path


def collect_seldom() -> None:
    gc.set_threshold(_COLLECTION_THRESHOLD)
    atexit.register(gc.freeze)


def _start_worker() -> None:
    # One thread: jobs share the cores, and sums must not depend on how many there are.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    gc.set_threshold(_COLLECTION_THRESHOLD)
    # Unloading the libraries would take a second, and CoolProp would report its cached states.
    atexit.register(os._exit, 0)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _run(call: Call) -> None:
    from threadpoolctl import threadpool_limits

    settings, outputs = json.loads(call.parameter), dict(call.outputs)
    notes = outputs.pop("notes")
    CHECKSUMS.unlink(missing_ok=True)  # it describes a whole build, and this job starts another
    step = import_module(f"isenthalp.steps.{settings['step']}")
    with threadpool_limits(1):
        outcome = step.run(settings, **call.inputs, **outputs)
    if any(sha256(Path(name)) != value for name, value in settings.get("sha256", {}).items()):
        raise InputError("the data changed during the build. Run it again.")
    print(*outcome.remarks, sep="\n")
    write_notes(notes, call.parameter, list(outputs.values()), outcome)


def perform(call: Call) -> str | None:
    """Run a job in this process. Returns what went wrong, if anything; the log has it too."""
    with chdir(call.study), call.log.open("w", encoding="utf-8") as log, redirect_stdout(log):
        try:
            _run(call)
            return None
        except (InputError, OSError) as error:
            fluid = json.loads(call.parameter)["fluid"]
            problem = f"{fluid}: {error}" if fluid else str(error)
        except Exception as error:
            traceback.print_exc(file=log)
            problem = f"a step failed with {error!r}. The details are in {call.study / call.log}."
        print(BAD_INPUT + problem)
        return problem


def _load(modules: list[str]) -> None:
    for name in modules:
        import_module(name)


class Workers:
    """A pool that starts its processes when jobs need them, and again after one was killed."""

    def __init__(self) -> None:
        self.size = usable_cores()
        # Set by `isenthalp run` without a cluster: no job then goes to another Snakemake.
        self.take_every_job = False
        # Set by it for a large study, which each pass would take many seconds to load again.
        self.study: Study | None = None
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    def _running(self) -> ProcessPoolExecutor:
        with self._lock:
            if self._pool is None:
                context = multiprocessing.get_context("spawn")
                self._pool = ProcessPoolExecutor(self.size, context, _start_worker)
            return self._pool

    def warm_up(self, modules: list[str]) -> None:
        """Load libraries while Snakemake starts. A failure is reported by the job that needs it."""
        for _ in range(self.size):
            self._running().submit(_load, modules)

    def run(self, call: Call) -> str | None:
        """Returns what went wrong, if anything."""
        pool = self._running()
        try:
            return pool.submit(perform, call).result()
        except BrokenExecutor:
            with self._lock:
                if self._pool is pool:
                    self._pool = None
            problem = (
                "a job was killed, perhaps because memory ran out. Run it again, with fewer "
                "--cores if it recurs."
            )
            with (call.study / call.log).open("a", encoding="utf-8") as log:
                print(BAD_INPUT + problem, file=log)
            return problem


WORKERS = Workers()
