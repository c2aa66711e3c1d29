"""Put an assembled release in its place, then point `latest` at it."""

import re
from pathlib import Path

from isenthalp.errors import InputError
from isenthalp.publish.store import DESCRIPTOR, Folder, Store

LATEST = "latest"
_VERSION = re.compile(r"[A-Za-z0-9][A-Za-z0-9._+-]{0,99}(?<!\.)")


def check_version(version: str) -> None:
    if not _VERSION.fullmatch(version) or version.lower() in (LATEST, DESCRIPTOR):
        raise InputError(
            f"'{version}' cannot be a version, which names a folder. Use letters, digits and "
            f". _ + -, as in 1.0.0 or 2025-06, and not the word {LATEST}."
        )


def latest_version(releases: Store) -> str | None:
    pointer = releases.read(LATEST)
    if pointer is None:
        return None
    version = pointer.decode(errors="replace").strip()
    if not _VERSION.fullmatch(version):
        raise InputError(f"{releases / LATEST} does not name a version. Remove it, or mend it.")
    return version


def check_destination(releases: Store) -> None:
    if releases.modified(DESCRIPTOR) is not None:
        raise InputError(f"{releases} is a release, and never changes. Name the folder above it.")
    if isinstance(releases, Folder) and (releases.path / LATEST).is_dir():
        raise InputError(
            f"{releases / LATEST} is a folder, where a file must name the newest version. Move it."
        )
    latest_version(releases)


def deliver(release: Path, releases: Store, version: str) -> bool:
    """Returns whether the version is new. The same release again only completes what is left."""
    target = releases / version
    is_new = target.read(DESCRIPTOR) is None
    if is_new:
        target.install(release)
    published = target.read(DESCRIPTOR)
    if published is None:
        raise InputError(f"{target} was not completed. Publish again.")
    target.tidy()
    if published != (release / DESCRIPTOR).read_bytes():
        raise InputError(
            f"{target} exists with other contents, and is never overwritten. Choose a new version."
        )
    current = latest_version(releases)
    since = (releases / current).modified(DESCRIPTOR) if current else None
    if current != version and (is_new or (since or 0) <= (target.modified(DESCRIPTOR) or 0)):
        releases.write(LATEST, f"{version}\n".encode())
    return is_new
