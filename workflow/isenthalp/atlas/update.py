"""Take data files into a study, new or old.

Each data set becomes a small CSV file in its fluid's folder, so that a build reads only that, and a
new paper changes only the fluids that it is about. The sets of a compound with too few data wait in
another folder until later files make up the rest.
"""

import csv
import hashlib
import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from isenthalp.atlas.collect import FoundSet, LeftOut, collect
from isenthalp.atlas.config_text import Settings, add_fluids
from isenthalp.atlas.coverage import coverage_of, is_near, temperatures_of, usable_compositions
from isenthalp.atlas.entries import entry_for, identity_in_config
from isenthalp.atlas.ledger import (
    Coverage,
    Identities,
    Identity,
    Ledger,
    SourceFile,
    StoredSet,
    folder_name,
    unused_name,
)
from isenthalp.atlas.paths import DATA, LEFT_OUT, WAITING
from isenthalp.atlas.plain_form import plain_text
from isenthalp.config.load import Document, read_yaml
from isenthalp.config.schema import AUTO, Config
from isenthalp.config.study import config_file
from isenthalp.formats.files import replacing, sha256
from isenthalp.words import counted

# Two papers may well agree in a value or two, but not in more unless one repeats the other.
_MOST_ROWS_ALIKE_BY_CHANCE = 2


@dataclass
class Changes:
    """What one run did. Fluids are given by their keys."""

    files_read: int = 0
    files_known: int = 0
    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    waiting: dict[str, str] = field(default_factory=dict)  # why each is not in the config
    left_out: list[tuple[str, LeftOut]] = field(default_factory=list)  # with its file
    remarks: list[str] = field(default_factory=list)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _fingerprint(key: str, found: FoundSet) -> str:
    rows = found.data.rows.filter(regex="^(?!u_|line$|phase$)")
    origin = found.data.source or found.data.file if len(rows) <= _MOST_ROWS_ALIKE_BY_CHANCE else ""
    return _digest(f"{key} {origin} {rows.to_csv(float_format='%.9g')}")[:20]


class _Update:
    def __init__(self, study: Path, mixtures: bool) -> None:
        self._study, self._mixtures, self.changes = study, mixtures, Changes()
        self._ledger, self._config_path = Ledger.read(study), config_file(study)
        self._config: Config | None = None
        if self._config_path.exists():
            self._config = Document(read_yaml(self._config_path), self._config_path).validate()
        self._sections = self._config.fluids if self._config else {}
        self._folded_sections = {key.casefold(): key for key in self._sections}
        self._in_config = Identities(
            {
                key: identity
                for key, section in self._sections.items()
                if key not in self._ledger.fluids and (identity := identity_in_config(key, section))
            }
        )
        self._by_checksum = {s.sha256: name for name, s in reversed(self._ledger.sources.items())}
        self._sets = defaultdict[str, dict[str, StoredSet]](dict)  # by fluid and fingerprint
        for source in self._ledger.sources.values():
            for stored in source.sets:
                self._sets[stored.fluid][stored.fingerprint] = stored
        # To be written, by fluid and file name.
        self._texts = defaultdict[str, dict[str, str]](dict)
        self._read_now: set[str] = set()
        self._outdated: list[StoredSet] = []

    def _config_key(self, key: str) -> str | None:
        """Return the fluid's key in the config, where the user may have chosen another."""
        fluid = self._ledger.fluids[key]
        if fluid.identity.is_mixture:
            return key if fluid.offered else None
        if key in self._sections:
            return key
        return next(iter(self._in_config.keys_of(fluid.identity)), None)

    def _paths(self, key: str, name: str) -> list[Path]:
        """Return where a set's file may lie."""
        folders = (DATA / (self._config_key(key) or key), DATA / key, WAITING / key)
        return [self._study / folder / name for folder in folders]

    def _file_name(self, key: str, stem: str, text: str, old: list[StoredSet]) -> str:
        taken = {stored.file for stored in self._sets[key].values()}
        own = {stored.file for stored in old if stored.fluid == key}
        for folder in {path.parent for path in self._paths(key, stem)}:
            others = (path for path in folder.glob("*.csv") if path.name not in own | taken)
            # A file with this very text was written by a run that was cut short.
            taken |= {path.name for path in others if sha256(path) != _digest(text)}
        stems = {name.removesuffix(".csv").casefold() for name in taken}
        return f"{unused_name(stem, stems.__contains__)}.csv"

    def read(self, path: Path) -> None:
        sources, changes = self._ledger.sources, self.changes
        try:
            name = Path(os.path.relpath(path.resolve(), self._study.resolve())).as_posix()
        except ValueError:  # on another drive
            name = path.resolve().as_posix()
        try:
            checksum = sha256(path)
        except OSError as error:
            changes.left_out.append((str(path), LeftOut("the file", f"{error.strerror}.", True)))
            return
        if (known_as := self._by_checksum.get(checksum)) and sources[known_as].sha256 == checksum:
            name, source = known_as, sources[known_as]
            # A file without usable data may have been moved to a folder that names its fluid.
            is_settled = source.sets or not any(part.is_fault for part in source.left_out)
            if is_settled and source.mixtures >= self._mixtures:
                if known_as in self._read_now:
                    changes.left_out.append(
                        (str(path), LeftOut("the file", f"it is a copy of {known_as}.", True))
                    )
                else:
                    changes.files_known += 1
                return
        before = sources.get(name)
        mixtures = self._mixtures or bool(before and before.mixtures)
        old = before.sets if before else []
        sets, left_out = collect(path, mixtures)
        changes.files_read += 1
        self._read_now.add(name)
        if old and not sets:  # a damaged new version must not take the data of the old one away
            changes.left_out += [(str(path), part) for part in left_out]
            return
        source = sources[name] = SourceFile(sha256=checksum, mixtures=mixtures, left_out=left_out)
        self._by_checksum[checksum] = name
        for stored in old:
            self._sets[stored.fluid].pop(stored.fingerprint, None)
        for found in sets:
            self._store(path, found, source, old)
        self._outdated += old
        changes.left_out += [(str(path), part) for part in source.left_out]

    def _store(self, path: Path, found: FoundSet, source: SourceFile, old: list[StoredSet]) -> None:
        identity = Identity.of(found)
        own = self._in_config.keys_of(identity)
        key = self._ledger.key_of(
            identity, lambda k: k in self._folded_sections and self._folded_sections[k] not in own
        )
        fingerprint, text = _fingerprint(key, found), plain_text(found)
        if first := self._sets[key].get(fingerprint):
            source.left_out.append(LeftOut(f"a set of {key}", f"it repeats {first.file}"))
            return
        # One of several papers in a table is named after its source.
        stem = path.stem if found.data.name == path.stem else folder_name(found.data.name)
        name = self._file_name(key, f"{stem[:60]}-{found.data.properties[0]}", text, old)
        self._texts[key][name] = text
        stored = self._sets[key][fingerprint] = StoredSet(
            fluid=key,
            file=name,
            sha256=_digest(text),
            fingerprint=fingerprint,
            coverage=coverage_of(found),
        )
        source.sets.append(stored)

    def _retire_outdated(self) -> set[str]:
        """Remove the sets of a file's earlier version, unless edited. Returns their fluids."""
        changed = set()
        for stored in self._outdated:
            texts, name = self._texts[stored.fluid], stored.file
            path = next(filter(Path.exists, self._paths(stored.fluid, name)), None)
            if name in texts and _digest(texts[name]) == stored.sha256:
                del texts[name]
            elif not path:  # the user deleted it
                texts.pop(name, None)
            elif sha256(path) != stored.sha256:
                texts.pop(name, None)
                self.changes.remarks.append(
                    f"{path} is kept as you edited it, though the file that it came from changed."
                )
            else:
                path.unlink()
                changed.add(stored.fluid)
        return changed

    def _offer(self, key: str, coverage: list[Coverage]) -> dict[str, Settings]:
        """Return the config's new entries for a fluid: none, one, or one for each composition."""
        fluid, entries = self._ledger.fluids[key], {}
        identity = fluid.identity
        if not identity.is_mixture and self._config_key(key):
            fluid.offered = [[1.0]]
        for fractions in usable_compositions(coverage, len(identity.catalog) == 1):
            if not any(is_near(fractions, other) for other in fluid.offered):
                fluid.offered.append(fractions)
                label = "-".join([key, *(f"{x:.3f}" for x in fractions[:-1])])
                settings = entry_for(key, identity, fractions)
                if self._config and AUTO not in (self._config.eos or []):
                    settings["eos"] = AUTO
                if not (identity.is_mixture and label in self._sections):
                    entries[label] = settings
        return entries

    def _why_waiting(self, key: str, coverage: list[Coverage]) -> str:
        if self._ledger.fluids[key].offered:
            return "removed from the config"
        if self._ledger.fluids[key].identity.is_mixture:
            return "too few densities at any one composition"
        count = len(temperatures_of(coverage))
        return f"densities at only {counted(count, 'temperature')}" if count else "no densities"

    def _place(self, key: str, config_key: str | None) -> bool:
        """Write the fluid's new sets, and move in those that waited. Returns whether any were."""
        waiting = self._study / WAITING / key
        folder = self._study / DATA / config_key if config_key else waiting
        texts = self._texts[key]
        for name, text in texts.items():
            with replacing(folder / name) as draft:
                draft.write_bytes(text.encode())
        moved = [p for p in waiting.glob("*") if not (folder / p.name).exists()]
        for path in moved:
            folder.mkdir(parents=True, exist_ok=True)
            path.rename(folder / path.name)
        if waiting.is_dir() and not any(waiting.iterdir()):
            waiting.rmdir()
        return bool(texts or moved)

    def _check_is_read(self, key: str) -> None:
        section, folder = self._sections.get(key), DATA / key
        if (
            section
            and section.data is not None
            and folder not in (Path(e.path) for e in section.data)
        ):
            self.changes.remarks.append(
                f"{key} lists its data in the config: add {folder.as_posix()} to that list."
            )

    def write(self) -> None:
        """Write the data, then the config, then the ledger, so that a run can be cut short."""
        changes, coverage = self.changes, defaultdict[str, list[Coverage]](list)
        for source in self._ledger.sources.values():
            for stored in source.sets:
                coverage[stored.fluid] += stored.coverage
        changed, entries = self._retire_outdated(), dict[str, Settings]()
        for key in sorted(self._ledger.fluids):
            config_key = self._config_key(key)
            new = self._offer(key, coverage[key])
            entries |= new
            is_changed = self._place(key, config_key or (key if new else None)) or key in changed
            if config_key and is_changed:
                changes.updated.append(config_key)
                self._check_is_read(config_key)
            elif not (config_key or new):
                changes.waiting[key] = self._why_waiting(key, coverage[key])
        if entries:
            add_fluids(self._config_path, entries)
        changes.added = list(entries)
        self._ledger.write(self._study)
        self._write_left_out()

    def _write_left_out(self) -> None:
        rows = [
            (f"{WAITING.as_posix()}/{key}", "the fluid", why)
            for key, why in self.changes.waiting.items()
        ]
        for name, source in self._ledger.sources.items():
            rows += [(name, part.what, part.why) for part in source.left_out]
        with (
            replacing(self._study / LEFT_OUT) as draft,
            draft.open("w", encoding="utf-8", newline="") as file,
        ):
            csv.writer(file, lineterminator="\n").writerows([("file", "what", "why"), *rows])


def take_in(
    study: Path,
    files: list[Path],
    mixtures: bool = False,
    progress: Callable[[int], None] = lambda done: None,
) -> Changes:
    """Return what changed in the study, after adding to it what is new in the files."""
    update = _Update(study, mixtures)
    for done, path in enumerate(files, 1):
        update.read(path)
        progress(done)
    update.write()
    return update.changes
