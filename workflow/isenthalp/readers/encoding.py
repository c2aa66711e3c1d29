"""Read a user's file, whatever system saved it."""

import codecs
import re
from pathlib import Path

from isenthalp.errors import InputError, suggestion

LARGEST_BYTES = 250_000_000

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def check_size(size: int, what: object, limit: int | None = None) -> None:
    limit = limit or LARGEST_BYTES
    if size > limit:
        raise InputError(
            f"{what} is too large: the limit is {limit / 1e6:g} MB. Split it, or keep only the "
            "table that is needed."
        )


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, path)
        with path.open("rb") as file:
            raw = file.read() if path.is_file() else file.read(LARGEST_BYTES + 1)
    except FileNotFoundError:
        nearby = (file.name for file in path.parent.glob("*"))
        hint = suggestion(path.name, nearby) or " Check the path."
        raise InputError(f"{path} does not exist.{hint}") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(
            f"cannot open {path}: {error.strerror}. Check its permissions, and close it in other "
            "programs."
        ) from None
    check_size(len(raw), path)
    return raw


def _encodings(raw: bytes) -> list[str]:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return [name]
    head = raw[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decode(raw: bytes, path: object) -> tuple[str, str]:
    """The text with \\n for line ends, and its encoding."""
    for name in _encodings(raw):
        try:
            text = raw.decode(name).rstrip("\x1a")
        except UnicodeError:
            continue
        # One NUL after the last line is a terminator. More are what a crash leaves of lost rows.
        text = text[:-1] if text.endswith("\n\0") else text
        start = text.partition("\0")[0] if "\0" in text else ""
        if "\n" in start and not re.search(r"[\x01-\x08\x0e-\x1f]", start):
            line = start.count("\n") + 1
            raise InputError(
                f"{path}, line {line}: the file is damaged: it has NUL bytes, as a crash or a "
                "broken copy leaves in place of data. Get it again, or delete that line."
            )
        if "\0" in text:
            break
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        for old, new in (("\ufeff", ""), ("\u2028", "\n"), ("\x85", "\n")):
            text = text.replace(old, new)
        return text, name
    raise InputError(
        f"{path} is not text in UTF-8, UTF-16 or Windows-1252, or it is damaged. Save it again "
        "as UTF-8; if it holds no data, move it out of the data folder."
    )
