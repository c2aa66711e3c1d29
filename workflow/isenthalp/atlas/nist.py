"""Download the whole NIST ThermoML Archive. A transfer that breaks off is resumed."""

import os
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.request import Request, urlopen

from isenthalp.errors import InputError
from isenthalp.formats.files import locked, replacing, sha256, write_error
from isenthalp.readers.archive import ADDRESS_SETTING, CACHE

ENTRY = "nist:thermoml"
FILE = "ThermoML.v2020-09-30.tgz"
BYTES = 189_433_115
SHA256 = "231161b5e443dc1ae0e5da8429d86a88474cb722016e5b790817bb31c58d7ec2"
CREDIT = (
    "The data are from the ThermoML Archive of the National Institute of Standards and Technology, "
    f"{FILE}, doi:10.18434/mds2-2422. Isenthalp selects data sets from it, and converts them to "
    "other units and to CSV. They remain their authors' and publishers'. Credit NIST and the "
    "papers, and check their terms before you pass the data on."
)

_NIST = "https://data.nist.gov/od/ds/mds2-2422"
_TIMEOUT_SECONDS = 60
_CHUNK = 1 << 18


def _continue(address: str, part: Path, progress: Callable[[float], None]) -> None:
    """Add to the partial file what one request brings."""
    done = part.stat().st_size
    headers = {"User-Agent": "isenthalp"} | ({"Range": f"bytes={done}-"} if done else {})
    with urlopen(Request(address, headers=headers), timeout=_TIMEOUT_SECONDS) as response:
        if response.status != HTTPStatus.PARTIAL_CONTENT:  # this server sends it all again
            done = 0
        while done <= BYTES and (chunk := response.read1(_CHUNK)):
            try:
                with part.open("ab" if done else "wb") as file:
                    done += file.write(chunk)
            except OSError as error:
                raise write_error(part, error) from None
            progress(min(done / BYTES, 1))


def _transfer(address: str, part: Path, by_hand: str, progress: Callable[[float], None]) -> None:
    """It goes on for as long as each request gets further than the last."""
    part.touch()
    while (before := part.stat().st_size) < BYTES:
        cause = "the transfer ended early"
        try:
            _continue(address, part, progress)
        except InputError:
            raise
        except (OSError, HTTPException, ValueError) as error:
            cause = str(getattr(error, "reason", error))
        if (done := part.stat().st_size) <= before:
            kept = f" {done / 1e6:.0f} of {BYTES / 1e6:.0f} MB are kept, in {part}." * bool(done)
            raise InputError(
                f"{address} cannot be downloaded ({cause}).{kept} Run the command again to go on, "
                f"or {by_hand}."
            )


def download(study: Path, progress: Callable[[float], None] = lambda share: None) -> Path:
    """Return the archive's file in the study, whose checksum is right."""
    path, part = study / CACHE / FILE, study / CACHE / f".{FILE}.part"
    base, by_hand = os.environ.get(ADDRESS_SETTING) or _NIST, f"save NIST's file as {path}"
    with locked(path.with_name(f".{FILE}.lock"), "another download of the archive"):
        if path.exists():
            if sha256(path) != SHA256:
                raise InputError(
                    f"{path} is not NIST's file: its SHA-256 differs. Delete it to download it "
                    "again, or name it by its path to use it as it is."
                )
        elif not base.lower().startswith(("http://", "https://")):
            raise InputError(
                f"{ENTRY} is not downloaded, since {ADDRESS_SETTING} is '{base}' and no web "
                f"address. Correct or unset it, or {by_hand}."
            )
        else:
            address = f"{base.rstrip('/')}/{FILE}"
            _transfer(address, part, by_hand, progress)
            if sha256(part) != SHA256:
                part.unlink()
                raise InputError(
                    f"what came from {address} is not NIST's file: its SHA-256 differs. It was "
                    f"deleted. Run the command again, or {by_hand}."
                )
            part.replace(path)
    with replacing(path.with_name("README.txt")) as draft:
        draft.write_text(f"{CREDIT}\n", encoding="utf-8")
    return path
