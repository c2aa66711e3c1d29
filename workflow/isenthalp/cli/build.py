"""What `isenthalp run` does before and after Snakemake."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from isenthalp.cli.engine import Snakemake
from isenthalp.cli.links import LOCK, check_results_folder, remove_links, remove_links_to_lock
from isenthalp.cli.summary import closing_lines, refit_lines, remark_lines, size_lines
from isenthalp.config.study import Study, load_study
from isenthalp.cores import usable_cores
from isenthalp.errors import InputError
from isenthalp.formats.files import locked
from isenthalp.publish import previous
from isenthalp.steps.failures import read_failures, record_failures
from isenthalp.steps.freshness import discard_outdated, finished_fluids, outdated, whole_build
from isenthalp.steps.notes import LOGS, NOTES, RESULTS, WORK, Notes
from isenthalp.steps.pool import BAD_INPUT, WORKERS
from isenthalp.steps.settings import Parameters
from isenthalp.words import counted

_MOST_PROBLEMS = 5
_MOST_FAILURES = 20
_MAIN_PASS = "Main pass, for the fits, the tables and the report:"
_FURTHER_PASS = "Further pass, for a report without the fluids that failed:"
_JOINING_RULES = ("all", "summaries", "contents", "report", "checksums")
# With one of these, Snakemake only looks at the study.
_ONLY_LOOKS = re.compile(
    r"-n|-[SDlh]|--(dry-?run|dag|rulegraph|filegraph|d3dag|(detailed-)?summary|list.*|lint|help)"
)

_IN_A_JOBS_FOLDER = re.compile(
    r"(?P<folder>results/(tables/(?P<of_tables>[^/]+)/(?P<model>[^/]+)"
    r"|(sound|inversion|saturation|coolprop|figures)/(?P<fluid>[^/]+)))(/[^/]*)?"
)


@contextmanager
def exclusive(folder: Path) -> Iterator[Study]:
    """One command at a time for a study. Results that cannot be written need no lock."""
    study = load_study(folder)
    check_results_folder(folder)
    remove_links_to_lock(folder)
    if (folder / WORK).exists() and not os.access(folder / WORK, os.W_OK):
        yield study
        return
    with locked(folder / LOCK, "another command on this study") as lock:
        yield load_study(folder) if lock.waited else study


def _dates(folder: Path, pattern: str) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in sorted(folder.rglob(pattern))}


class _Journal:
    """The notes and logs that jobs have written since this was made."""

    def __init__(self, study: Path) -> None:
        self._study = study
        self._before = _dates(study / NOTES, "*.json") | _dates(study / LOGS, "*.log")

    def _new(self, folder: Path, pattern: str) -> list[Path]:
        dates = _dates(self._study / folder, pattern)
        return [path for path, date in dates.items() if self._before.get(path) != date]

    def finished(self) -> list[Notes]:
        return [Notes.read(path) for path in self._new(NOTES, "*.json")]

    def problems(self) -> dict[str, str | None]:
        """Each distinct error, and the fluid that it concerns."""
        found: dict[str, str | None] = {}
        for log in self._new(LOGS, "*.log"):
            if problem := re.search(f"^{BAD_INPUT}(.*)", log.read_text("utf-8"), re.M | re.S):
                _, *rest = log.relative_to(self._study / LOGS).with_suffix("").parts
                found[problem[1].strip()] = rest[0] if rest else None
        return found


def list_jobs(snakemake: Snakemake) -> int:
    """Returns the exit status."""
    parameters = Parameters(load_study(snakemake.study))
    if snakemake.arguments:
        targets = (_as_target(argument, parameters.study) for argument in snakemake.arguments)
        return snakemake.call("--dry-run", *targets)
    titles = []
    if not whole_build(parameters):
        stale = [
            path.relative_to(snakemake.study).as_posix()
            for path, job in outdated(parameters).items()
            if job and parameters.has_job(job.fluid, job.model)
        ]
        titles = snakemake.planned_jobs("all", *(["--forcerun", *stale] if stale else []))
    head = f"{counted(len(titles), 'job')} would run:" if titles else "Nothing to be done."
    print(head, *titles, sep="\n  ")
    return 0


def _start_workers(snakemake: Snakemake, study: Study) -> None:
    """One a fluid at most: a second would load its libraries for longer than it could save."""
    WORKERS.size = min(snakemake.cores or usable_cores(), len(study.cases))
    if snakemake.is_local and not snakemake.arguments:
        WORKERS.warm_up(["isenthalp.steps.prepare", "isenthalp.steps.figures"])


def screen_fluids(snakemake: Snakemake, study: Study) -> bool:
    """Run every fluid's checkpoint. Returns whether all succeeded."""
    targets = [
        f"{WORK.as_posix()}/fluids/{case.key}/screened" for case in study.cases if case.is_screened
    ]
    heading = "First pass, to find which models the data can support:"
    return not targets or not snakemake.build("--", *targets, heading=heading)


def _record_failures(study: Study, journal: _Journal) -> bool:
    """Returns whether the study can do without the fluids that have failed so far."""
    problems = journal.problems()
    automatic = {case.key for case in study.cases if case.is_automatic}
    # A release will hold these words, and must not depend on where the study lies.
    here = f"{study.folder.resolve()}{os.sep}"
    failures = {
        key: text.removeprefix(f"{key}: ").replace(here, "")
        for text, key in reversed(problems.items())
        if key and key in automatic
    }
    are_some_left = len(failures) < len(study.cases)
    record_failures(study.folder, failures if are_some_left else {})
    return are_some_left and bool(problems) and set(problems.values()) <= automatic


def _build_in_passes(
    snakemake: Snakemake, study: Study, journal: _Journal, finished: set[str]
) -> bool:
    """Returns whether all was built, but for fluids under `auto` that failed."""

    def can_go_on() -> bool:
        before = read_failures(study.folder)
        return _record_failures(study, journal) and read_failures(study.folder) != before

    changed = replace(study, cases=[case for case in study.cases if case.key not in finished])
    # Snakemake plans the whole study anew after each checkpoint, so the checkpoints go first.
    if not (screen_fluids(snakemake, changed) or can_go_on()):
        return False
    if not study.is_compact:
        is_whole = not snakemake.build(heading=_MAIN_PASS)
        return is_whole or (can_go_on() and not snakemake.build(heading=_FURTHER_PASS))
    # To plan a thousand fluids takes Snakemake far longer than to build the few that changed.
    failed, heading = read_failures(study.folder), "Main pass, for the fits and the tables:"
    keys = [case.key for case in changed.cases if case.key not in failed]
    targets = [f"{NOTES.as_posix()}/figures/{key}.json" for key in keys]
    if targets and snakemake.build("--", *targets, heading=heading) and not can_go_on():
        return False
    heading = "Last pass, for the scores and the report:"
    return not snakemake.build("--allowed-rules", *_JOINING_RULES, heading=heading)


def _build_all(snakemake: Snakemake, study: Study, journal: _Journal, finished: set[str]) -> bool:
    """Returns whether the build succeeded. If not, the sound fluids still get their report."""
    record_failures(study.folder, {})  # each build tries them again
    if _build_in_passes(snakemake, study, journal, finished):
        return True
    left_out: list[int] = []
    while True:
        failed = set(journal.problems().values())
        positions = [i for i, case in enumerate(study.cases) if case.key in failed]
        if positions == left_out or len(positions) == len(study.cases):
            return False
        left_out = positions
        report = (RESULTS / "report.html").as_posix()
        if not snakemake.build(report, "--config", f"left_out={left_out}", heading=_FURTHER_PASS):
            return False


@contextmanager
def _loaded_once(snakemake: Snakemake, study: Study) -> Iterator[None]:
    """Hand a large study to the Snakefile, which runs in the study's folder."""
    WORKERS.study = (
        replace(study, folder=Path()) if study.is_compact and snakemake.is_local else None
    )
    try:
        yield
    finally:
        WORKERS.study = None


def _as_target(argument: str, study: Study) -> str:
    """A file in a folder that one job makes stands for that folder. Other arguments stay."""
    match = _IN_A_JOBS_FOLDER.fullmatch(argument)
    if not match:
        return argument
    key, model = match["of_tables"] or match["fluid"], match["model"]
    case = next((case for case in study.cases if case.key == key), None)
    if case is None:
        raise InputError(f"{argument}: the config has no fluid '{key}'.")
    if model and model not in case.eos:
        raise InputError(f"{argument}: {key} has no model {model}. Add it under eos in the config.")
    return match["folder"]


def _build_as_asked(snakemake: Snakemake, study: Study, arguments: list[str]) -> bool:
    """Returns whether Snakemake succeeded."""
    # Without records of the earlier build, Snakemake would take any file as up to date.
    has_records = all((study.folder / name).is_dir() for name in (".snakemake", NOTES))
    is_unrecorded = not has_records and any((study.folder / RESULTS).glob("tables/*"))
    # A partial build has only the jobs that are known when it starts.
    options = {argument.partition("=")[0] for argument in arguments}
    if options & {"--until", "-U", "--omit-from", "-O"} and not {"prepare", "screen"} & options:
        screen_fluids(snakemake, study)  # what fails here fails again below, in Snakemake's words
    return not snakemake.call(*arguments, *(["--forceall"] if is_unrecorded else []))


def _failure(snakemake: Snakemake, journal: _Journal) -> InputError:
    results, problems = snakemake.study / RESULTS, list(journal.problems())
    lines = problems[:_MOST_PROBLEMS] or [f"the build stopped. See {snakemake.log}."]
    text = f"\n{BAD_INPUT}".join(lines)
    if len(problems) > _MOST_PROBLEMS:
        text += f"\n{len(problems) - _MOST_PROBLEMS} more are in {snakemake.study / LOGS}."
    if any(job.step == "report" for job in journal.finished()):
        text += f"\nThe other fluids were built. Their report is {results / 'report.html'}."
    return InputError(text)


def failure_lines(failures: dict[str, str]) -> list[str]:
    """One line a fluid. The report and fluids.parquet have them all."""
    lines = [f"Left out, {key}: {' '.join(text.splitlines())}" for key, text in failures.items()]
    more = len(lines) - _MOST_FAILURES
    return lines[:_MOST_FAILURES] + [f"The report names {more} more that failed."] * (more > 0)


def _say_where_lost_files_are(results: Path) -> str:
    if not previous.is_holding(results) or not previous.lost(results):
        return ""
    return f"\nThe last good fits and tables are kept in {results / previous.PREVIOUS}."


def build(snakemake: Snakemake) -> int:
    """Returns the exit status."""
    if any(map(_ONLY_LOOKS.fullmatch, snakemake.arguments)):
        study = load_study(snakemake.study)
        return snakemake.call(*(_as_target(argument, study) for argument in snakemake.arguments))
    with exclusive(snakemake.study) as study:
        arguments = [_as_target(argument, study) for argument in snakemake.arguments]
        parameters, results = Parameters(study), study.folder / RESULTS
        was_incomplete = previous.is_holding(results)
        is_to_retry = was_incomplete or parameters.failures
        if not snakemake.arguments and not is_to_retry and whole_build(parameters):
            print(f"Nothing to be done. The report is {results / 'report.html'}.")
            return 0
        remove_links(study.folder)
        _start_workers(snakemake, study)
        for line in size_lines(study):
            print(line)
        previous.hold(results)
        finished = finished_fluids(parameters) if study.is_compact else set()
        discard_outdated(parameters)
        snakemake.log.unlink(missing_ok=True)
        journal = _Journal(study.folder)
        if snakemake.arguments:
            succeeded = _build_as_asked(snakemake, study, arguments)
        else:
            with _loaded_once(snakemake, study):
                succeeded = _build_all(snakemake, study, journal, finished)

        parameters = parameters.after_build()
        ran, jobs = journal.finished(), whole_build(parameters)
        lines = closing_lines(study, jobs, ran) if jobs and ran else remark_lines(ran)
        is_complete = not parameters.failures and (bool(jobs) or (succeeded and not was_incomplete))
        for line in lines + refit_lines(results, previous.settle(results, is_complete)):
            print(line)
        if succeeded and parameters.failures:
            print(*failure_lines(parameters.failures), sep="\n", end="")
            print(_say_where_lost_files_are(results))
        if succeeded and not jobs and not snakemake.arguments:
            raise InputError("the config or the data changed during the build. Run it again.")
        if not succeeded:
            error = "Snakemake failed." if snakemake.arguments else _failure(snakemake, journal)
            raise InputError(f"{error}{_say_where_lost_files_are(results)}")
        return 0
