"""A release's `datapackage.json`: a Frictionless Data Package, made from the column register."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import quote

import pyarrow.parquet as pq

from isenthalp.errors import InputError
from isenthalp.formats.columns import COLUMNS, FORMAT_VERSION
from isenthalp.formats.files import check_format, sha256
from isenthalp.formats.layouts import LAYOUTS
from isenthalp.formats.parquet import read_about
from isenthalp.publish.store import DESCRIPTOR, Store

COMBINED = "tables.parquet"
# By folder: the file of a release that holds all of the folder's rows.
COMBINED_BY_KIND = {"recommended": "recommended.parquet", "tables": COMBINED}
# A schema is ten times as long as the rest of a file's entry. Up to this many files, it is
# repeated all the same, since a script that reads the JSON itself then finds it in place.
_MOST_WITH_OWN_SCHEMA = 5000
_MEDIA_TYPES = {
    "parquet": "application/vnd.apache.parquet",
    "csv": "text/csv",
    "json": "application/json",
    "html": "text/html",
    "md": "text/markdown",
    "yaml": "application/yaml",
    "cff": "application/yaml",
    "png": "image/png",
    "svg": "image/svg+xml",
}


@dataclass(frozen=True)
class About:
    """What a release says of itself. It holds no date, host or path: equal builds are equal."""

    version: str
    title: str
    licence: str | None
    data: list[dict[str, Any]]  # the rows of datasets.parquet
    models: dict[str, str]  # by name, its source
    equations: tuple[dict[str, Any], ...] = ()  # the papers of the reference equations
    authors: tuple[dict[str, str], ...] = ()  # each with the keys of CITATION.cff


class Listing(NamedTuple):
    version: str
    checksums: dict[str, str]  # by path
    sha256: str  # of the descriptor itself


def _field(name: str) -> dict[str, str]:
    column = COLUMNS[name]
    unit = {"unit": column.unit} if column.unit else {}
    return {"name": name, "type": column.type, "description": column.description} | unit


def _own_field(name: str, arrow_type: object) -> dict[str, str]:
    kinds = {"double": "number", "int64": "integer", "bool": "boolean"}
    kind = "string" if "string" in str(arrow_type) else kinds.get(str(arrow_type), "any")
    return {"name": name, "type": kind, "description": "A column of the input file"}


def _schema(path: Path) -> dict[str, Any]:
    schema = pq.read_schema(path)
    layout = LAYOUTS[read_about(schema, path)["table"]]
    fields = [
        _field(f.name) if f.name in layout.columns else _own_field(f.name, f.type) for f in schema
    ]
    return {"fields": fields, "primaryKey": list(layout.key)}


def _resource(folder: Path, path: str, taken: set[str]) -> dict[str, Any]:
    # Names are limited to these characters, so two paths can ask for the same one.
    name = re.sub(r"[^a-z0-9._-]+", "-", path.lower())
    if name in taken:
        name += f"-{len(taken)}"
    taken.add(name)
    file = folder / path
    kind = file.suffix.removeprefix(".")
    return {
        "name": name,
        "path": path,
        "type": "file",  # the frictionless package cannot check the hash of a Parquet "table"
        "format": kind,
        "mediatype": _MEDIA_TYPES.get(kind, "application/octet-stream"),
        "bytes": file.stat().st_size,
        "hash": f"sha256:{sha256(file)}",
    }


def _resources(folder: Path, paths: list[str]) -> Iterator[dict[str, Any]]:
    """Each file's entry. For a large release, this writes and lists the shared schemas too."""
    taken: set[str] = set()
    shared: dict[str, str] = {}  # by a schema's text, its path
    for path in sorted(paths):
        resource = _resource(folder, path, taken)
        if resource["format"] == "parquet":
            resource["schema"] = _schema(folder / path)
            if len(paths) > _MOST_WITH_OWN_SCHEMA and "/" in path:
                name = f"schemas/{path.partition('/')[0]}-{len(shared) + 1}.json"
                resource["schema"] = shared.setdefault(json.dumps(resource["schema"]), name)
        yield resource
    for text, path in shared.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_bytes(f"{text}\n".encode())
        yield _resource(folder, path, taken)


def _licences(licence: str | None) -> dict[str, Any]:
    if not licence:
        return {}
    if re.fullmatch(r"[A-Za-z0-9._-]+", licence):
        return {"licenses": [{"name": licence}]}
    if re.fullmatch(r"https?://\S+", licence):
        return {"licenses": [{"path": licence}]}
    return {"licenses": [{"path": "README.md", "title": licence}]}


def _contributor(author: dict[str, str]) -> dict[str, str]:
    names = (author.get(key) for key in ("name", "given-names", "family-names"))
    others = {"orcid": "path", "affiliation": "organization", "email": "email"}
    known = {theirs: author[ours] for ours, theirs in others.items() if ours in author}
    return {"title": " ".join(filter(None, names)), "role": "author"} | known


def doi_address(doi: str) -> str:
    """The DOI's URL. A DOI may hold any character, such as < and )."""
    return f"https://doi.org/{quote(doi)}"


def _sources(about: About) -> list[dict[str, str]]:
    works = (*about.data, *about.equations)
    cited = dict.fromkeys((work["source"] or work["file"], work.get("doi")) for work in works)
    return [
        {"title": title, "doi": doi, "path": doi_address(doi)} if doi else {"title": title}
        for title, doi in cited
    ]


def write_descriptor(folder: Path, paths: list[str], about: About) -> None:
    head = {
        "profile": "data-package",  # version 1: version 2 allows no resource of the type "file"
        "name": "joule-thomson-tables",
        "title": about.title,
        "version": about.version,
        "format_version": FORMAT_VERSION,
        "isenthalp": version("isenthalp"),
        **_licences(about.licence),
        **({"contributors": list(map(_contributor, about.authors))} if about.authors else {}),
        "sources": _sources(about),
    }
    # One key or file a line: indented throughout, it would outweigh the tables.
    lines = [f" {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items()]
    resources = ",\n".join(f"  {json.dumps(resource)}" for resource in _resources(folder, paths))
    text = "{\n" + "".join(lines) + f' "resources": [\n{resources}\n ]\n}}\n'
    (folder / DESCRIPTOR).write_bytes(text.encode())


def _inside(path: str) -> str:
    if PurePosixPath(path).is_absolute() or ".." in PurePosixPath(path).parts:
        raise ValueError(f"{path} lies outside the release")
    return path


def checksums_naming(release: Store, word: str) -> Iterator[tuple[str, str]]:
    """The paths that hold the word, with their checksums, from a descriptor with one file a line.

    An atlas lists tens of thousands of files, so only those lines are parsed.
    """
    needle = json.dumps(word)[1:-1].encode()
    with release.open(DESCRIPTOR) as file:
        while block := file.read(2**18) + file.readline():
            block, end = block + b"\n", 0
            while (at := block.find(needle, end)) >= 0:
                end = block.find(b"\n", at)
                line = block[block.rfind(b"\n", 0, at) + 1 : end].rstrip(b",")
                with suppress(ValueError, KeyError, TypeError, AttributeError):  # no file's line
                    resource = json.loads(line)
                    if word in resource["path"]:
                        yield _inside(resource["path"]), resource["hash"].removeprefix("sha256:")


def read_listing(release: Store) -> Listing | None:
    content, where = release.read(DESCRIPTOR), release / DESCRIPTOR
    if content is None:
        return None
    try:
        record = json.loads(content)
        check_format(record["format_version"], where)
        checksums = {
            _inside(resource["path"]): resource["hash"].removeprefix("sha256:")
            for resource in record["resources"]
        }
        return Listing(record["version"], checksums, hashlib.sha256(content).hexdigest())
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{where} is damaged, or is not Isenthalp's ({error!r}). Fetch the release again."
        ) from None
