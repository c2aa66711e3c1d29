"""Find the data files that a config's entry stands for."""

from pathlib import Path, PureWindowsPath

from isenthalp.errors import InputError, suggestion

_NOT_DATA = ("thumbs.db", "desktop.ini")


def is_passed_over(path: Path) -> bool:
    """Hidden files, editors' locks and backups, and notes for people."""
    name = path.name.lower()
    return (
        name in _NOT_DATA
        or name.startswith((".", "~$", "#", "readme", "license", "licence"))
        or name.endswith(("~", ".bak", ".swp", ".tmp", ".md", ".pdf"))
    )


def find_files(study: Path, entry: str) -> list[str]:
    """The entry's file, or those directly in its folder; relative to the study if the entry is."""
    written = Path(PureWindowsPath(entry).as_posix())
    path = study / written
    if path.is_dir():
        files = (file for file in path.iterdir() if file.is_file() and not is_passed_over(file))
        return sorted((written / file.name).as_posix() for file in files)
    if not path.is_file():
        nearby = [file.name for file in path.parent.glob("*")]
        raise InputError(
            f"{entry} does not exist.{suggestion(path.name, nearby)} Paths are relative to the "
            "study's folder."
        )
    return [written.as_posix()]
