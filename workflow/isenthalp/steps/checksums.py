"""List the files of a whole build, and remove from `results/` what has left the config."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from isenthalp.formats.files import write_json
from isenthalp.publish.previous import PREVIOUS, copies
from isenthalp.steps.notes import LOGS, NOTES, RESULTS, WORK, Notes, Outcome
from isenthalp.steps.settings import Settings

# Only files of the kinds that the workflow writes there: anything else is the user's.
_MANAGED = {
    "fits": (".json", ".parquet"),
    "tables": (".parquet",),
    "recommended": (".parquet",),
    "sound": (".parquet",),
    "inversion": (".parquet",),
    "saturation": (".parquet",),
    "coolprop": (".json",),
    "valves": (".parquet",),
    "figures": (".png", ".svg"),
    "report": (),
    "scores": (),
}
OWN_FOLDERS = (*_MANAGED, PREVIOUS, "work")
_DIRECTORY_MARK = ".snakemake_timestamp"


def _prune(folder: Path, current: set[Path], suffixes: tuple[str, ...] | None = None) -> None:
    """Remove the files with these suffixes, or all, that are not current; then empty folders."""
    if any(path.is_symlink() for path in (folder, *folder.parents) if path != RESULTS):
        return  # what lies behind a link is not the study's
    for path in sorted([folder, *folder.rglob("*")], reverse=True):
        if path in current or (path.name == _DIRECTORY_MARK and path.parent in current):
            continue
        if path.is_dir() and not path.is_symlink():
            with suppress(OSError):  # not empty
                path.rmdir()
        elif (
            suffixes is None or path.suffix in (*suffixes, ".draft") or path.name == _DIRECTORY_MARK
        ):
            path.unlink(missing_ok=True)


def _of_fluids(folder: Path, keys: Iterable[str]) -> set[Path]:
    """What a folder holds of these fluids."""
    files = {folder / f"{key}{suffix}" for key in keys for suffix in (".parquet", ".log")}
    return files.union(*((folder / key).rglob("*") for key in keys))


def run(settings: Settings, earlier: list[Path], checksums: Path) -> Outcome:
    jobs = [Notes.read(path) for path in earlier]
    files = {name: file["sha256"] for job in jobs for name, file in job.files.items()}
    names = {*files, *(name for job in jobs for name in job.outputs)}
    for root in (RESULTS, *copies(RESULTS)):
        current = {root / name for name in names}
        for name, suffixes in _MANAGED.items():
            if root != RESULTS:  # these are the last good results of a fluid that failed
                current |= _of_fluids(root / name, settings["left_out"])
            _prune(root / name, current, suffixes)
    for draft in RESULTS.glob(".*.draft"):
        draft.unlink()
    notes = {*earlier, NOTES / checksums.name}
    logs = {(LOGS / path.relative_to(NOTES)).with_suffix(".log") for path in notes}
    current = {RESULTS / name for name in names} | notes | logs | {LOGS / "publish.log"}
    current |= {WORK / "fluids" / key / "screened" for key in settings["fluids"]}
    for step in LOGS.iterdir():
        current |= _of_fluids(step, settings["left_out"])
    for folder in (WORK / "fluids", WORK / "study", NOTES, LOGS):
        _prune(folder, current)
    published = {name: files[name] for name in sorted(files) if not name.startswith("work/")}
    write_json(checksums, {"files": published})
    return Outcome(facts={"notes": [path.as_posix() for path in earlier]})
