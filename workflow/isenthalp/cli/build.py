"""Drive Snakemake for `isenthalp run`, and show its progress."""

import fcntl
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from isenthalp.bundle import bundled
from isenthalp.cli.summary import closing_lines
from isenthalp.config.study import load_study
from isenthalp.errors import InputError
from isenthalp.stages.execute import BAD_INPUT
from isenthalp.stages.job import Job
from isenthalp.stages.plan import Plan

_MOST_PROBLEMS = 5


@contextmanager
def exclusive(study: Path) -> Iterator[IO[str]]:
    """One build at a time. Unlike Snakemake's lock, this one ends with a killed process."""
    path = study / "results" / "work" / "lock"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("Waiting for another build of this study to end.", file=sys.stderr)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock


def _command(study: Path, cores: int | None, arguments: list[str]) -> list[str]:
    # The receipts' names decide what is out of date, so Snakemake's own records are not needed.
    return [
        *(sys.executable, "-m", "snakemake", "--cores", str(cores or "all")),
        *("--snakefile", str(bundled("Snakefile")), "--directory", str(study)),
        *("--nolock", "--ignore-incomplete", "--drop-metadata", "--scheduler", "greedy"),
        "--keep-going",
        *arguments,
    ]


def _follow(process: "subprocess.Popen[bytes]", pending: list[Job]) -> None:
    """Print each job as its receipt appears."""
    waiting = list(pending)
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
        for job in [job for job in waiting if job.receipt.exists()]:
            waiting.remove(job)
            count = f"[{len(pending) - len(waiting)}/{len(pending)}]"
            print(f"{count} {job.stage} {job.fluid or ''}".rstrip(), flush=True)
        if process.returncode is not None:
            return


def _problems(pending: list[Job]) -> list[str]:
    logs = (job.log.read_text(encoding="utf-8") for job in pending if job.log.exists())
    return [log.partition(BAD_INPUT)[2].strip() for log in logs if BAD_INPUT in log]


def _snakemake(plan: Plan, cores: int | None, arguments: list[str], lock: IO[str]) -> int:
    pending, command = plan.pending(), _command(plan.study.folder, cores, arguments)
    for job in pending:
        job.log.unlink(missing_ok=True)
    log = plan.last.results / "work" / "snakemake.log"
    # The user's own arguments may ask Snakemake for anything, so then it speaks for itself.
    with Path(os.devnull if arguments else log).open("w") as file:
        output = None if arguments else file
        process = subprocess.Popen(command, stdout=output, stderr=output, pass_fds=[lock.fileno()])
        try:
            _follow(process, [] if arguments else pending)
        finally:
            process.wait()
    if process.returncode and not arguments:
        problems = _problems(pending)[:_MOST_PROBLEMS] or [f"the build stopped. See {log}."]
        raise InputError(f"\n{BAD_INPUT}".join(problems))
    return process.returncode


def build(study: Path, cores: int | None, dry_run: bool, arguments: list[str]) -> int:
    """Returns the exit status."""
    loaded = load_study(study)
    if dry_run and arguments:
        return subprocess.call(_command(study, cores, ["--dry-run", *arguments]))
    if dry_run:
        names = [f"{job.stage} {job.fluid or ''}".rstrip() for job in Plan(loaded).pending()]
        print(
            "\n  ".join([f"{len(names)} jobs would run:", *names])
            if names
            else "Nothing to be done."
        )
        return 0
    with exclusive(study) as lock:
        plan = Plan(loaded)
        pending = plan.pending()
        if not pending and not arguments:
            print(f"Nothing to be done. The report is {plan.last.results / 'report.html'}.")
            return 0
        status = _snakemake(plan, cores, arguments, lock)
        if pending and not status and plan.last.receipt.exists():
            print(*closing_lines(plan, pending), sep="\n")
        return status
