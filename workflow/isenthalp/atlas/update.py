"""Take data files into a study, new or old.

Each data set becomes a small CSV file in its fluid's folder, so that a build reads only that, and a
new paper changes only the fluids that it is about. The sets of a compound with too few data wait in
another folder until later files make up the rest.
"""

import csv
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from isenthalp.atlas.collect import LeftOut
from isenthalp.atlas.config_text import Settings, add_fluids
from isenthalp.atlas.conversion import Converted, PlainSet, Task, convert, converted, digest
from isenthalp.atlas.coverage import is_near, temperatures_of, usable_compositions
from isenthalp.atlas.documents import Document, documents
from isenthalp.atlas.entries import entry_for, identity_in_config
from isenthalp.atlas.ledger import (
    Coverage,
    Identities,
    Ledger,
    SourceFile,
    StoredSet,
    unused_name,
)
from isenthalp.atlas.paths import DATA, LEFT_OUT, WAITING
from isenthalp.config import load
from isenthalp.config.schema import AUTO, Config
from isenthalp.config.study import config_file
from isenthalp.formats.files import replacing, sha256
from isenthalp.words import counted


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


class _Update:
    def __init__(self, study: Path, mixtures: bool) -> None:
        self._study, self._mixtures, self.changes = study, mixtures, Changes()
        self._folder = study.resolve()
        self._ledger, self._config_path = Ledger.read(study), config_file(study)
        self._config: Config | None = None
        if self._config_path.exists():
            self._config = load.Document(
                load.read_yaml(self._config_path), self._config_path
            ).validate()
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
            taken |= {path.name for path in others if sha256(path) != digest(text)}
        stems = {name.removesuffix(".csv").casefold() for name in taken}
        return f"{unused_name(stem, stems.__contains__)}.csv"

    def _name(self, path: Path) -> str:
        try:
            return Path(os.path.relpath(path.resolve(), self._folder)).as_posix()
        except ValueError:  # on another drive
            return path.resolve().as_posix()

    def _earlier(self, checksum: str) -> tuple[str | None, bool]:
        """Return the name under which this content was read, and whether that reading stands."""
        name = self._by_checksum.get(checksum)
        if not name or (source := self._ledger.sources[name]).sha256 != checksum:
            return None, False
        # A file without usable data may have been moved to a folder that names its fluid.
        is_settled = bool(source.sets) or not any(part.is_fault for part in source.left_out)
        return name, is_settled and source.mixtures >= self._mixtures

    def task(self, document: Document) -> Task:
        checksum = digest(document.content)
        name, is_known = self._earlier(checksum)
        before = self._ledger.sources.get(name or self._name(document.path))
        return Task(
            document, checksum, self._mixtures or bool(before and before.mixtures), is_known
        )

    def take(self, task: Task, found: Converted | None) -> None:
        (path, _, fault, _), checksum, mixtures, _ = task
        sources, changes = self._ledger.sources, self.changes
        # Files that were still being converted when the task was made have been taken since.
        known_as, is_known = self._earlier(checksum)
        if is_known and known_as in self._read_now:
            fault = fault or f"it is a copy of {known_as}."
        if fault:
            changes.left_out.append((str(path), LeftOut("the file", fault, True)))
            return
        if is_known:
            changes.files_known += 1
            return
        name = known_as or self._name(path)
        old = sources[name].sets if name in sources else []
        sets, left_out = found or convert(task)
        changes.files_read += 1
        self._read_now.add(name)
        if old and not sets:  # a damaged new version must not take the data of the old one away
            changes.left_out += [(str(path), part) for part in left_out]
            return
        source = sources[name] = SourceFile(sha256=checksum, mixtures=mixtures, left_out=left_out)
        self._by_checksum[checksum] = name
        for stored in old:
            self._sets[stored.fluid].pop(stored.fingerprint, None)
        for plain in sets:
            self._store(plain, source, old)
        self._outdated += old
        changes.left_out += [(str(path), part) for part in source.left_out]

    def _store(self, plain: PlainSet, source: SourceFile, old: list[StoredSet]) -> None:
        identity, text = plain.identity, plain.text
        own = self._in_config.keys_of(identity)
        key = self._ledger.key_of(
            identity, lambda k: k in self._folded_sections and self._folded_sections[k] not in own
        )
        fingerprint = digest(f"{key} {plain.numbers}")[:20]
        if first := self._sets[key].get(fingerprint):
            source.left_out.append(LeftOut(f"a set of {key}", f"it repeats {first.file}"))
            return
        name = self._file_name(key, plain.stem, text, old)
        self._texts[key][name] = text
        stored = self._sets[key][fingerprint] = StoredSet(
            fluid=key,
            file=name,
            sha256=digest(text),
            fingerprint=fingerprint,
            coverage=plain.coverage,
        )
        source.sets.append(stored)

    def _retire_outdated(self) -> set[str]:
        """Remove the sets of a file's earlier version, unless edited. Returns their fluids."""
        changed = set()
        for stored in self._outdated:
            texts, name = self._texts[stored.fluid], stored.file
            path = next(filter(Path.exists, self._paths(stored.fluid, name)), None)
            if name in texts and digest(texts[name]) == stored.sha256:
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
    progress: Callable[[float], None] = lambda share: None,
) -> Changes:
    """Return what changed in the study, after adding to it what is new in the files.

    `progress` is told what share of the files' bytes has been read.
    """
    update = _Update(study, mixtures)
    sizes = [path.stat().st_size + 1 if path.exists() else 1 for path in files]

    def tasks() -> Iterator[Task]:
        done, total = 0, sum(sizes)
        for path, size in zip(files, sizes, strict=True):
            for document in documents(path):
                yield update.task(document._replace(share=(done + document.share * size) / total))
            done += size

    for task, found in converted(tasks()):
        update.take(task, found)
        progress(task.document.share)
    update.write()
    return update.changes
