"""Find the data files that a config's entry stands for."""

import re
import unicodedata
from pathlib import Path, PureWindowsPath

from isenthalp.errors import InputError, suggestion
from isenthalp.readers.archive import doi_of, fetch

_FOR_PEOPLE = (".md", ".pdf", ".doc", ".docx", ".pptx", ".png", ".jpg", ".jpeg", ".svg")
_LEFT_BY_PROGRAMS = ("~", ".bak", ".swp", ".tmp", ".lock", ":zone.identifier")
_NOT_DATA = re.compile(r"\..*|~\$.*|#.*#|thumbs\.db|desktop\.ini|(readme|licen[cs]e)(\.\w+)?")


def is_not_data(name: str) -> bool:
    """Hidden files, locks and backups, and notes for people."""
    name = name.lower()
    return bool(_NOT_DATA.fullmatch(name)) or name.endswith(_FOR_PEOPLE + _LEFT_BY_PROGRAMS)


def is_passed_over(path: Path) -> bool:
    """What is not data, and NIST's JSON beside its XML."""
    return is_not_data(path.name) or (path.suffix == ".json" and path.with_suffix(".xml").exists())


def _as_stored(study: Path, entry: str) -> Path:
    """An accented letter is one character or two, depending on the system that named the file."""
    if re.search(r"[\x00-\x1f\x85]", entry) or not entry.strip():
        raise InputError(
            f"{entry!r} is not a path. Write it with /, or without double quotes: inside those, "
            "a backslash starts an escape."
        )
    try:
        written = Path(PureWindowsPath(entry).as_posix())
        written = written.expanduser() if written.parts[:1] == ("~",) else written
        forms = (Path(unicodedata.normalize(form, str(written))) for form in ("NFC", "NFD"))
        return next((path for path in (written, *forms) if (study / path).exists()), written)
    except OSError as error:
        raise InputError(f"{entry[:200]} is no usable path: {error.strerror}.") from None


def is_folder(study: Path, entry: str) -> bool:
    return not doi_of(entry) and (study / _as_stored(study, entry)).is_dir()


def find_files(study: Path, entry: str) -> list[str]:
    """The entry's file, or those directly in its folder; relative to the study if the entry is."""
    if doi := doi_of(entry):
        return [fetch(study, doi).as_posix()]
    written = _as_stored(study, entry)
    path = study / written
    if path.is_dir():
        names = (
            file.name for file in path.iterdir() if not (file.is_dir() or is_passed_over(file))
        )
        files = [written / name for name in sorted(names)]
    else:
        files = [written]
    for file in files:
        if (study / file).is_symlink() and not (study / file).exists():
            raise InputError(f"{file} links to a file that is gone. Mend or remove the link.")
        if not (study / file).is_file():
            nearby = [
                other.name for other in (study / file).parent.glob("*") if other.name != file.name
            ]
            raise InputError(
                f"{file} does not exist as a file.{suggestion(file.name, nearby)} Paths are "
                "relative to the study's folder."
            )
    return [file.as_posix() for file in files]
