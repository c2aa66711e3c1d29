"""Keep a build inside its study, whatever links a copy of the study has brought along.

A build deletes and overwrites files under `results/` and `.snakemake/`. Through a link there, it
would do so anywhere.
"""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from isenthalp.errors import InputError
from isenthalp.steps.checksums import OWN_FOLDERS
from isenthalp.steps.notes import NOTES, RESULTS, WORK

LOCK = WORK / "lock"


def check_results_folder(study: Path) -> None:
    """`results` itself may be a link, as to a cluster's scratch disk, but not to other files."""
    results = study / RESULTS
    if not results.is_symlink():
        return
    if not results.is_dir():
        raise InputError(f"{results} is a link to {results.resolve()}, which is not a folder.")
    # Not any `work/notes` or `checksums.json`: a home folder may have those.
    was_built = (study / LOCK).is_file() or any((study / NOTES / "prepare").glob("*.json"))
    if not was_built and {path.name for path in results.iterdir()} - {"README.md"}:
        raise InputError(
            f"{results} is a link to {results.resolve()}, which holds files that no build wrote. "
            "A build could delete them. Remove the link, or point it at an empty folder."
        )


def _links_under(path: Path) -> Iterator[Path]:
    if path.is_symlink():
        yield path
    elif path.is_dir():
        with os.scandir(path) as entries:
            inner = [Path(entry) for entry in entries if entry.is_symlink() or entry.is_dir()]
        for child in inner:
            yield from _links_under(child)


def _remove(links: Iterable[Path]) -> None:
    for link in links:
        target = link.readlink()
        link.unlink()
        print(
            f"Note: removed the link {link}, because a build replaces the files there. "
            f"{target} is untouched."
        )


def remove_links_to_lock(study: Path) -> None:
    """Those that taking the study's lock would follow."""
    _remove(path for path in (study / WORK, study / LOCK) if path.is_symlink())


def remove_links(study: Path) -> None:
    """Every link in the folders that a build owns. What lies behind it stays."""
    for folder in (*(RESULTS / name for name in OWN_FOLDERS), Path(".snakemake")):
        _remove(_links_under(study / folder))
