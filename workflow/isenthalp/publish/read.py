"""Open a results folder or a release."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from typing import IO, TYPE_CHECKING, Literal, get_args

import pyarrow as pa
import pyarrow.parquet as pq

from isenthalp.errors import InputError
from isenthalp.formats.columns import TABLE
from isenthalp.formats.parquet import empty_table, read_about
from isenthalp.publish.deliver import locate_release
from isenthalp.publish.descriptor import COMBINED, COMBINED_BY_KIND, Listing, read_listing
from isenthalp.publish.location import open_store
from isenthalp.publish.previous import PREVIOUS, is_holding, lost
from isenthalp.publish.store import DESCRIPTOR, Folder, Store
from isenthalp.units.arguments import check_type

if TYPE_CHECKING:
    from isenthalp.formats.fits import StoredFit

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["recommended", "tables", "sound", "valves", "inversion", "saturation"]
_CHECKSUMS = "checksums.json"  # what a whole build leaves in its results folder


def of_kind(names: Iterable[str], kind: str) -> list[str]:
    """The tables in one folder of the results: by fluid, model and rising pressure."""

    def order(name: str) -> tuple[list[str], int]:
        isobar = re.fullmatch(r"(.*)/(\d+)Pa\.parquet", name)
        return (isobar[1].split("/"), int(isobar[2])) if isobar else (name.split("/"), 0)

    pattern = re.compile(rf"{kind}(/[^./_][^/]*)+\.parquet")
    return sorted(filter(pattern.fullmatch, names), key=order)


def checksum(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := file.read(2**20):
        digest.update(block)
    return digest.hexdigest()


@dataclass(frozen=True)
class Results:
    store: Store
    listing: Listing | None  # None unless it is a release
    checksums: dict[str, str] | None = None  # by path; None if the files are taken as they are

    def names(self, kind: str) -> list[str]:
        """The paths of the tables in one folder of the results."""
        if self.checksums is not None:
            return of_kind(self.checksums, kind)
        return of_kind((f"{kind}/{name}" for name in (self.store / kind).names()), kind)

    def has(self, name: str) -> bool:
        if self.checksums is not None:
            return name in self.checksums
        return self.store.modified(name) is not None

    def fit(self, name: str) -> StoredFit:
        from isenthalp.formats.fits import parse_fit  # a reader of tables needs no model

        with self.open(name) as file:
            return parse_fit(file.read(), self.store / name)

    @property
    def _remedy(self) -> str:
        return "Fetch the release again." if self.listing else "Build with `isenthalp run`."

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """A file, as it was written if that is known."""
        where = self.store / name
        try:
            with self.store.open(name) as file:
                if self.checksums is not None and checksum(file) != self.checksums[name]:
                    if self.listing:
                        since = f"it was published. {self._remedy}"
                    else:  # a build trusts a file that has kept its size and date
                        since = "it was built. Delete it, and build with `isenthalp run`."
                    raise InputError(f"{where} has changed since {since}")
                file.seek(0)
                yield file
        except FileNotFoundError:
            raise InputError(f"{where} is missing. {self._remedy}") from None

    @contextmanager
    def parquet(self, name: str) -> Iterator[pq.ParquetFile]:
        """A table, in a format that this version knows."""
        try:
            with self.open(name) as file:
                table = pq.ParquetFile(file, pre_buffer=False)
                read_about(table.schema_arrow, self.store / name)
                yield table
        except pa.ArrowInvalid as error:
            raise InputError(f"{self.store / name} is damaged ({error}). {self._remedy}") from None


def find_release(store: Store) -> Results | None:
    """The release there, or the one that its `latest` pointer names."""
    release = locate_release(store)
    listing = release and read_listing(release)
    return Results(release, listing, listing.checksums) if release and listing else None


def no_release(store: Store) -> InputError:
    if isinstance(store, Folder) and not store.path.exists():
        return InputError(f"{store} does not exist. Check the path.")
    return InputError(
        f"{store} has no {DESCRIPTOR}: it is not a release, or not a complete one. Name a "
        "version's folder; if its publish or copy was interrupted, run that again."
    )


def open_results(source: str | PathLike[str]) -> Results:
    """A release, or a results folder with its tables taken as they are."""
    store = open_store(source)
    if release := find_release(store):
        return release
    if not isinstance(store, Folder) or not store.path.exists() or store.modified(COMBINED):
        raise no_release(store)
    for folder in (store.path, store.path / "results"):
        if any((folder / kind).is_dir() for kind in ("tables", "sound", "valves", "fits")):
            return Results(Folder(folder), None)
    raise InputError(
        f"{store} holds no tables. Name a release or a results folder, or build with "
        "`isenthalp run`."
    )


def open_tables(source: str | PathLike[str], kind: str) -> Results:
    """The same, for a reader that needs every table of one kind, whole and unchanged."""
    results = open_results(source)
    if results.listing or not isinstance(results.store, Folder):
        return results
    folder = results.store.path
    if is_holding(folder) and (missing := of_kind(lost(folder), kind)):
        raise InputError(
            f"{folder / missing[0]} is missing, because a build has not been completed. Complete "
            f"it with `isenthalp run`, or read the earlier tables from {folder / PREVIOUS}."
        )
    content = results.store.read(_CHECKSUMS)
    if content is None:  # built by an early version, or only in part
        return results
    try:
        return Results(results.store, None, dict(json.loads(content)["files"]))
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder / _CHECKSUMS} is damaged. Delete it, and build with `isenthalp run`."
        ) from None


def no_tables(results: Results, kind: str) -> InputError:
    present = ", ".join(other for other in get_args(Kind) if results.names(other))
    remedy = f"Choose from: {present}." if present else "Build some with `isenthalp run`."
    if kind == "recommended" and results.names("tables"):
        remedy = "Build the study again with `isenthalp run`, or read its `tables`."
    return InputError(f"{results.store} has no {kind}/. {remedy}")


def read_tables(source: str | PathLike[str], table: Kind = "tables") -> pd.DataFrame:
    """Every row of one kind of table, in SI. Check `status` before using a number.

    `source` is a results folder, its study, a release, or `<to>/latest`; a release may be on S3.
    `table` is "recommended" for the best row of each fluid and state, "tables" for the rows of
    all models, or "sound", "valves", "inversion" or "saturation". A table that is missing, or has
    changed since it was built or published, raises `InputError`.
    """
    check_type("source", source, (str, PathLike), "a path or a URL")
    if not isinstance(table, str) or table not in get_args(Kind):
        raise InputError(f"unknown table '{table}'. Choose from {', '.join(get_args(Kind))}.")
    results, parts = open_tables(source, table), []
    names = results.names(table)
    if not names and table != "tables":
        raise no_tables(results, table)
    if results.listing and table in COMBINED_BY_KIND:
        names = [COMBINED_BY_KIND[table]]
    for name in names:
        with results.parquet(name) as file:
            parts.append(file.read())
    if table == "valves":  # each fluid's cases bring columns of their own, of any type
        from pandas import concat

        frames: list[pd.DataFrame] = [part.to_pandas() for part in parts]
        return concat(frames, ignore_index=True)
    parts = parts or [empty_table(TABLE)]
    frame: pd.DataFrame = pa.concat_tables(parts, promote_options="default").to_pandas()
    return frame
