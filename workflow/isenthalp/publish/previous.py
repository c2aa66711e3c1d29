"""Keep the tables that a build replaces, in `results/previous`."""

import filecmp
import os
import shutil
from pathlib import Path

PREVIOUS = "previous"
_COMPARED = ("tables", "sound", "valves")
_KEPT = (*_COMPARED, "inversion", "fits")


def _held(results: Path) -> Path:
    return results / "work" / "before"


def copies(results: Path) -> tuple[Path, Path]:
    """The folders that may hold earlier tables, laid out as `results` is."""
    return results / PREVIOUS, _held(results)


def _files(folder: Path, kinds: tuple[str, ...]) -> list[str]:
    paths = (path for kind in kinds for path in (folder / kind).rglob("[!.]*") if path.is_file())
    return [path.relative_to(folder).as_posix() for path in paths]


def hold(results: Path) -> None:
    """Before a build. What is held already stays: the build that it was held for did not end."""
    held = _held(results)
    if held.exists():
        return
    draft = held.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    for name in _files(results, _KEPT):
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(results / name, draft / name)  # a build replaces files, and never edits one
        except OSError:
            shutil.copy2(results / name, draft / name)
    draft.rename(held)


def _discard(folder: Path, results: Path) -> None:
    """In one step, so that an interruption cannot leave a part of it that passes for the whole."""
    discarded = results / "work" / "discarded"
    shutil.rmtree(discarded, ignore_errors=True)
    if folder.exists():
        shutil.rmtree(folder.rename(discarded), ignore_errors=True)


def settle(results: Path) -> set[str]:
    """After a whole build. Returns the tables that it replaced; if any, what was held is kept."""
    held = _held(results)
    replaced = {
        name
        for name in _files(held, _COMPARED)
        if (results / name).exists()
        and not (results / name).samefile(held / name)
        and not filecmp.cmp(results / name, held / name, shallow=False)
    }
    if not replaced:
        _discard(held, results)
        return replaced
    _discard(results / PREVIOUS, results)
    held.rename(results / PREVIOUS)
    return replaced
