"""Fetch a paper's ThermoML file from the NIST archive, once. atlas/nist.py fetches it whole."""

import os
import re
from pathlib import Path
from urllib.parse import quote

from isenthalp.errors import InputError
from isenthalp.formats.files import replacing, sha256
from isenthalp.readers.encoding import check_size, decode
from isenthalp.readers.markup import LARGEST_XML_BYTES, parse_thermoml

CACHE = Path("resources/thermoml")
ADDRESS_SETTING = "ISENTHALP_THERMOML_URL"

_NIST = "https://trc.nist.gov/ThermoML"
_TIMEOUT_SECONDS = 30
_PREFIX = re.compile(r"\s*(?:doi:\s*|https?://(?:dx\.)?doi\.org/)", re.IGNORECASE)
_DOI = re.compile(r"10\.\d{4,9}/\w[!-~]{0,80}", re.ASCII)


def doi_of(entry: str) -> str | None:
    """The DOI, if the entry is written as one."""
    prefix = _PREFIX.match(entry)
    if not prefix:
        return None
    doi = entry[prefix.end() :].strip()
    if not _DOI.fullmatch(doi) or ".." in doi:
        raise InputError(f"'{entry}' is not a DOI. Write it like doi:10.1007/s10765-011-1120-x.")
    return doi


def _download(doi: str, target: Path) -> bytes:
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import Request, urlopen

    base = os.environ.get(ADDRESS_SETTING) or _NIST
    address = f"{base.rstrip('/')}/{quote(doi)}.xml"
    by_hand = f"save the paper's ThermoML file as {target}"
    if not base.lower().startswith(("http://", "https://")):
        raise InputError(
            f"doi:{doi} is not downloaded, since {ADDRESS_SETTING} is '{base}' and no web "
            f"address. Correct or unset it, or {by_hand}."
        )
    try:
        request = Request(address, headers={"User-Agent": "isenthalp"})
        with urlopen(request, timeout=_TIMEOUT_SECONDS) as response:
            raw: bytes = response.read(LARGEST_XML_BYTES + 1)
    except HTTPError as error:
        error.close()
        remedy = "Check the DOI; the archive covers only some journals and years."
        raise InputError(
            f"doi:{doi} cannot be downloaded: {address} answers {error.code} {error.reason}. "
            + (remedy if error.code == 404 else f"Try again later, or {by_hand}.")
        ) from None
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(
            f"doi:{doi} cannot be downloaded from {address} ({getattr(error, 'reason', error)}). "
            f"If you are offline, connect to the network once, or {by_hand}."
        ) from None
    check_size(len(raw), address, LARGEST_XML_BYTES)
    return raw


def _check_is_paper(raw: bytes, doi: str, origin: str) -> None:
    """A proxy's login page or a broken transfer must not stay in the cache."""
    root = parse_thermoml(decode(raw, origin)[0], origin)
    stated = root.findtext("Citation/sDOI", "").strip()
    if stated and stated.lower() != doi.lower():
        raise InputError(f"{origin} holds the paper doi:{stated}, not doi:{doi}. Check the DOI.")


def fetch(study: Path, doi: str) -> Path:
    """The cached file, relative to the study."""
    publisher, _, paper = doi.lower().partition("/")
    cached = CACHE / publisher / f"{quote(paper, safe='')}.xml"
    path = study / cached
    record = path.with_name(f"{path.name}.sha256")
    if not path.is_file():
        raw = _download(doi, path)
        _check_is_paper(raw, doi, f"the download of doi:{doi}")
        record.unlink(missing_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(raw)
    elif not record.is_file():
        _check_is_paper(path.read_bytes(), doi, str(path))
    if not record.is_file():
        with replacing(record) as draft:
            draft.write_text(f"{sha256(path)}  {path.name}\n", encoding="utf-8")
    elif not record.read_bytes().startswith(sha256(path).encode()):
        raise InputError(
            f"{path} has changed since it was downloaded: its checksum differs. Delete it to "
            "download it again; to use an edited copy, move it and list it by its path."
        )
    return cached
