"""Keep the tables that a build replaces, in `results/previous`.

Snakemake deletes a job's outputs before the job starts. So they are linked into `previous` first,
and a build that fails or is killed loses none. What `previous` held is put aside meanwhile, and
comes back if the build replaces nothing.
"""

import filecmp
import os
import shutil
from pathlib import Path

from isenthalp.formats.contents import DATASETS_FILE

PREVIOUS = "previous"
_COMPARED = ("tables", "sound", "valves", "recommended")
_KEPT = (*_COMPARED, "inversion", "saturation", "fits")
# What the file `_state` says: the build has not ended, or has ended without all of its results.
_UNDER_WAY, _INCOMPLETE = "under way", "incomplete"


def _aside(results: Path) -> Path:
    return results / "work" / "previous-before"


def _state(results: Path) -> Path:
    return results / "work" / "build-state"


def copies(results: Path) -> tuple[Path, Path]:
    """The folders that may hold earlier tables, laid out as `results` is."""
    return results / PREVIOUS, _aside(results)


def _files(folder: Path, kinds: tuple[str, ...]) -> list[str]:
    paths = (path for kind in kinds for path in (folder / kind).rglob("[!.]*") if path.is_file())
    return [path.relative_to(folder).as_posix() for path in paths]


def _discard(folder: Path, results: Path) -> None:
    """In one step, so that an interruption cannot leave a part of it that passes for the whole."""
    discarded = results / "work" / "discarded"
    shutil.rmtree(discarded, ignore_errors=True)
    if folder.exists():
        shutil.rmtree(folder.rename(discarded), ignore_errors=True)


def is_holding(results: Path) -> bool:
    """Whether `previous` stands in for the results of a build that was not completed."""
    return _state(results).exists()


def hold(results: Path) -> None:
    """Before a build. After a killed one, the older copy of a table stays: no diff has shown it."""
    previous, state = results / PREVIOUS, _state(results)
    state.parent.mkdir(parents=True, exist_ok=True)
    if not state.exists() and previous.exists():
        _discard(_aside(results), results)
        previous.rename(_aside(results))
    renew = state.exists() and state.read_text() == _INCOMPLETE
    state.write_text(_UNDER_WAY)
    listing = [DATASETS_FILE] if (results / DATASETS_FILE).is_file() else []
    for name in [*_files(results, _KEPT), *listing]:
        copy = previous / name
        if copy.exists() and not renew:
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        draft = copy.with_name(f".{copy.name}.draft")
        draft.unlink(missing_ok=True)
        try:
            os.link(results / name, draft)  # a build replaces files, and never edits one
        except OSError:
            shutil.copy2(results / name, draft)
        draft.replace(copy)
        draft.unlink(missing_ok=True)  # renaming a link onto its own file leaves both names


def lost(results: Path) -> list[str]:
    """The files that only `previous` has now."""
    return [name for name in _files(results / PREVIOUS, _KEPT) if not (results / name).exists()]


def settle(results: Path, is_complete: bool = True) -> set[str]:
    """After a build. Returns the tables that it replaced."""
    previous = results / PREVIOUS
    replaced = {
        name
        for name in _files(previous, _COMPARED)
        if (results / name).exists()
        and not (results / name).samefile(previous / name)
        and not filecmp.cmp(results / name, previous / name, shallow=False)
    }
    if replaced:
        _discard(_aside(results), results)
    if not is_complete and lost(results):
        _state(results).write_text(_INCOMPLETE)
        return replaced
    if not replaced:
        _discard(previous, results)
        if _aside(results).exists():
            _aside(results).rename(previous)
    _state(results).unlink(missing_ok=True)
    return replaced
