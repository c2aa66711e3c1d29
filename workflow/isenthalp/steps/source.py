"""The source files that a step uses, so that an edit elsewhere does not run the step again."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# Any mention of a module, in an import or as the home of a data file. Parsing every module would
# add a second to each command. A test compares the result with the parser's.
_MENTION = re.compile(r"\bisenthalp((?:\.\w+)*)(?: import (\([^)]*\)|.*))?")
# What these mention shapes no result: the library's public names, and the config's code, whose
# values are in the job's parameter already.
_NOT_FOLLOWED = (PACKAGE / "__init__.py", PACKAGE / "steps" / "settings.py")


def _files_of(parts: list[str]) -> Iterator[Path]:
    """The module with this dotted name, and the packages that hold it."""
    for end in range(len(parts) + 1):
        path = PACKAGE.joinpath(*parts[:end])
        yield from filter(Path.is_file, [path / "__init__.py", path.with_suffix(".py")])


@cache
def _mentioned(module: Path) -> frozenset[Path]:
    if module in _NOT_FOLLOWED:
        return frozenset()
    names = {
        f"{dotted}.{name}"
        for dotted, imported in _MENTION.findall(module.read_text("utf-8"))
        for name in re.findall(r"\w+", imported) or ["__init__"]
    }
    return frozenset(file for name in names for file in _module(name))


@cache
def _module(dotted: str) -> tuple[Path, ...]:
    return tuple(_files_of(dotted.split(".")[1:]))


@cache
def _data_of(package: Path) -> list[Path]:
    """The files in the package's folders that are not packages, such as `data` and `templates`."""
    folders = [
        folder
        for folder in package.iterdir()
        if folder.is_dir()
        and folder.name not in ("__pycache__", "bundled")
        and not (folder / "__init__.py").exists()
    ]
    return [file for folder in folders for file in folder.rglob("[!.]*") if file.is_file()]


def source_files(step: str) -> set[Path]:
    """The step's module, all that it imports in turn, and the data of their packages."""
    found: set[Path] = set()
    new = set(_module(f".steps.{step}"))
    while new:
        found |= new
        new = {file for module in new for file in _mentioned(module)} - found
    return found | {file for folder in {m.parent for m in found} for file in _data_of(folder)}


@cache
def _digest(file: Path) -> bytes:
    name = file.relative_to(PACKAGE).as_posix()
    return hashlib.sha256(name.encode() + file.read_bytes()).digest()


def source_digest(step: str) -> str:
    return hashlib.sha256(b"".join(sorted(map(_digest, source_files(step))))).hexdigest()
