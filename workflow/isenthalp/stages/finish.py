"""Remove from `results/` what has left the config."""

import shutil
from contextlib import suppress
from pathlib import Path

from isenthalp.stages.job import Job, Outcome

# Only files of the kinds that the workflow writes there: anything else is the user's.
_MANAGED = {
    "fits": (".json", ".parquet"),
    "tables": (".parquet",),
    "sound": (".parquet",),
    "inversion": (".parquet",),
    "valves": (".parquet",),
    "figures": (".png", ".svg"),
}


def _prune(folder: Path, suffixes: tuple[str, ...], current: set[Path]) -> None:
    for path in sorted([folder, *folder.rglob("*")], reverse=True):
        if path.is_dir():
            with suppress(OSError):  # not empty
                path.rmdir()
        elif path.suffix in (*suffixes, ".draft") and path not in current:
            path.unlink()


def run(job: Job) -> Outcome:
    current = {file for earlier in job.upstream for file in earlier.outcome.files}
    for name, suffixes in _MANAGED.items():
        _prune(job.results / name, suffixes, current)
    work = job.results / "work" / "fluids"
    fluids = {earlier.work for earlier in job.upstream}
    for folder in set(work.iterdir()) - fluids:
        shutil.rmtree(folder)
    records = {path for made in (*job.upstream, job) for path in (made.receipt, made.log)}
    for folder in (work, job.work):
        _prune(folder, (".parquet", ".receipt", ".log"), current | records)
    return Outcome()
