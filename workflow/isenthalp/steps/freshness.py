"""Whether a study's results are those of its present config, data and software."""

import shutil
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from isenthalp.steps.notes import NOTES, RESULTS, WORK, Notes
from isenthalp.steps.settings import Parameters

_LAST = NOTES / "checksums.json"
_FIRST_STEPS = ("prepare", "screen")  # a build runs these before it plans the others


def _read(path: Path) -> Notes | None:
    with suppress(OSError, ValueError, TypeError):
        return Notes.read(path)
    return None


def _is_current(job: Notes, parameters: Parameters) -> bool:
    return job.has_settings_of(parameters) and job.is_intact(parameters.study.folder / RESULTS)


def whole_build(parameters: Parameters) -> list[Notes] | None:
    """The notes of every job, if the last build was whole and nothing has changed since."""
    folder = parameters.study.folder
    last = _read(folder / _LAST)
    if last is None:
        return None
    jobs = [last]
    for name in last.facts["notes"]:
        if (job := _read(folder / name)) is None:
            return None
        jobs.append(job)
    return jobs if all(_is_current(job, parameters) for job in jobs) else None


def finished_fluids(parameters: Parameters) -> set[str]:
    """The fluids that are as the last whole build left them, and for which nothing has changed."""
    folder = parameters.study.folder
    if (last := _read(folder / _LAST)) is None:
        return set()
    ended, states = (folder / _LAST).stat().st_mtime_ns, defaultdict[str, list[bool]](list)
    for name in last.facts["notes"]:
        if parts := Path(name).relative_to(NOTES).with_suffix("").parts[1:]:
            job = _read(folder / name)
            is_same = job and (folder / name).stat().st_mtime_ns <= ended
            states[parts[0]].append(bool(job and is_same and _is_current(job, parameters)))
    return {key for key, current in states.items() if all(current)}


def outdated(parameters: Parameters) -> dict[Path, Notes | None]:
    """The notes of jobs whose settings have changed or whose files are damaged, by their path."""
    folder = parameters.study.folder
    found = {path: _read(path) for path in sorted((folder / NOTES).rglob("*.json"))}
    return {path: job for path, job in found.items() if not (job and _is_current(job, parameters))}


def _is_within(results: Path, path: Path) -> bool:
    """Notes and links may have come with a copied study: they must not reach beyond results/."""
    return results.resolve() in path.parent.resolve().parents


def discard_outdated(parameters: Parameters) -> None:
    """Remove those notes, and any damaged output, so that Snakemake makes them again."""
    results = parameters.study.folder / RESULTS
    for key in parameters.cases:
        # Without its notes, nothing tells whether a work file is whole, and later jobs read it.
        notes = (parameters.study.folder / NOTES / step / f"{key}.json" for step in _FIRST_STEPS)
        work = parameters.study.folder / WORK / "fluids" / key
        if not all(_read(path) for path in notes if path.exists()) and _is_within(results, work):
            shutil.rmtree(work, ignore_errors=True)
    for path, job in outdated(parameters).items():
        path.unlink()
        if job and not job.is_intact(results):
            for output in (results / name for name in job.outputs):
                if not _is_within(results, output):
                    continue
                if output.is_dir():
                    shutil.rmtree(output)
                else:
                    output.unlink(missing_ok=True)
