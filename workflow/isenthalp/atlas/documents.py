"""The files that `--from` stands for, one after another. An archive is read without unpacking."""

import lzma
import re
import tarfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, BinaryIO, NamedTuple
from zipfile import BadZipFile, ZipFile

from isenthalp.errors import InputError
from isenthalp.readers.encoding import LARGEST_BYTES, check_size, read_bytes
from isenthalp.readers.sources import is_not_data

_ARCHIVE = re.compile(r"(?i).*\.(zip|tgz|txz|tbz2?|tar(\.(gz|xz|bz2))?)")
_PACKED = (".zip", ".tar", ".tgz", ".gz", ".xz", ".bz2", ".7z", ".rar", ".zst")
# RuntimeError is what zipfile raises for a password, or for a method that it lacks.
_DAMAGE = (tarfile.TarError, BadZipFile, lzma.LZMAError, zlib.error, EOFError, RuntimeError)


class Document(NamedTuple):
    """A file inside an archive has the path that it would have if the archive were a folder."""

    path: Path
    content: bytes
    fault: str = ""  # why it could not be read
    share: float = 1.0  # how much of its archive has been read with it


def _members(file: BinaryIO, is_zip: bool) -> Iterator[tuple[str, Callable[[], IO[bytes] | None]]]:
    """Each regular file's name, and what opens it before the next is asked for."""
    file.seek(0)
    if is_zip:
        with ZipFile(file) as zipped:
            for entry in zipped.infolist():
                if not entry.is_dir():
                    yield entry.filename, partial(zipped.open, entry)
    else:
        with tarfile.open(fileobj=file) as tarred:
            for member in tarred:
                if member.isfile():
                    yield member.name, partial(tarred.extractfile, member)


def _document(path: Path, read: Callable[[], bytes]) -> Document:
    if path.suffix.lower() in _PACKED:
        fault = "it is packed, and only a .zip or a .tar.* that is no part of another is opened."
        return Document(path, b"", f"{fault} Unpack it.")
    try:
        return Document(path, read())
    except InputError as error:
        return Document(path, b"", str(error))


def _content(opened: Callable[[], IO[bytes] | None]) -> bytes:
    stream = opened()
    content = stream.read(LARGEST_BYTES + 1) if stream else b""
    check_size(len(content), "it")
    return content


def _inside(archive: Path) -> Iterator[Document]:
    size, papers, twins = archive.stat().st_size, set[str](), set[str]()

    def those(file: BinaryIO, is_wanted: Callable[[PurePosixPath], bool]) -> Iterator[Document]:
        for name, opened in _members(file, archive.suffix.lower() == ".zip"):
            parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".", "..")]
            is_data = parts and not any(is_not_data(part) or part == "__MACOSX" for part in parts)
            if is_data and is_wanted(PurePosixPath(*parts)):
                path = archive.joinpath(*parts)
                yield _document(path, partial(_content, opened))._replace(share=file.tell() / size)

    def is_no_json(name: PurePosixPath) -> bool:
        if name.suffix in (".xml", ".json"):
            (papers if name.suffix == ".xml" else twins).add(str(name.with_suffix("")))
        return name.suffix != ".json"

    # NIST gives each paper as XML and as JSON, in either order. A JSON file without its XML is
    # known only at the end, and takes a second reading.
    with archive.open("rb") as file:
        yield from those(file, is_no_json)
        if alone := {f"{name}.json" for name in twins - papers}:
            yield from those(file, lambda name: str(name) in alone)


def documents(path: Path) -> Iterator[Document]:
    """The file itself, or the data files in it if it is an archive. No fault is raised."""
    if not _ARCHIVE.fullmatch(path.name):
        yield _document(path, partial(read_bytes, path))
        return
    try:
        yield from _inside(path)
    except (*_DAMAGE, OSError) as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        yield Document(path, b"", f"it cannot be read to its end ({cause}). Get it again.")
