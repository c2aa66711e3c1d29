"""`isenthalp init --from`: take in files, and say what became of them."""

import shlex
import sys
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from isenthalp.atlas import nist
from isenthalp.atlas.collect import MIXTURE
from isenthalp.atlas.paths import LEFT_OUT, WAITING, find_sources
from isenthalp.atlas.update import Changes, take_in
from isenthalp.config.study import config_file
from isenthalp.errors import InputError
from isenthalp.words import counted

_MOST_NAMES = 8
_MOST_FAULTS = 10
_BAR_STEPS = 1000


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return "; ".join(names[:_MOST_NAMES]) + more


def _say(text: str, indent: str = "") -> None:
    wrapper = textwrap.TextWrapper(100, indent, f"{indent}  ")
    wrapper.break_long_words = wrapper.break_on_hyphens = False
    print(wrapper.fill(text))


@contextmanager
def _bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield what shows the share that is done, and the time that is left, on a terminal."""
    with typer.progressbar(
        length=_BAR_STEPS, label=label, file=sys.stderr, hidden=not sys.stderr.isatty()
    ) as bar:
        yield lambda share: bar.update(max(round(share * _BAR_STEPS) - bar.pos, 0))


def _print_left_out(changes: Changes, study: Path) -> None:
    by_reason = defaultdict(list)
    for key, reason in changes.waiting.items():
        by_reason[reason].append(key)
    faults = [(file, part) for file, part in changes.left_out if part.is_fault]
    mixtures = sum(part.why == MIXTURE for _, part in changes.left_out)
    others = len(changes.left_out) - len(faults) - mixtures
    if not (changes.waiting or changes.left_out):
        return
    print(f"Left out ({study / LEFT_OUT} has the whole list):")
    for reason, keys in sorted(by_reason.items()):
        _say(f"{counted(len(keys), 'fluid')}, {reason}: {_listed(keys)}.", "  ")
    if by_reason:
        _say(f"Their data are kept in {WAITING.as_posix()}/, for later files to add to.", "  ")
    files_by_fault = defaultdict(list)
    for file, part in faults:
        files_by_fault[part.why].append(file)
    for fault, files in list(files_by_fault.items())[:_MOST_FAULTS]:
        _say(f"{_listed(list(dict.fromkeys(files)))}: {fault}", "  ")
    if len(files_by_fault) > _MOST_FAULTS:
        _say(f"{len(files_by_fault) - _MOST_FAULTS} more files or tables with faults.", "  ")
    if mixtures:
        _say(
            f"{counted(mixtures, 'set')} of mixtures that --mixtures would take.",
            "  ",
        )
    if others:
        _say(
            f"{counted(others, 'note')} on solids, other properties, rows and assumptions.",
            "  ",
        )


def init_from(study: Path, entries: list[str], mixtures: bool) -> None:
    if study.exists() and not study.is_dir():
        raise InputError(f"{study} is a file. Name the study's folder first, then --from.")
    for entry in entries:
        if entry.lower().startswith("nist:") and entry.lower() != nist.ENTRY:
            raise InputError(f"--from: {entry} is unknown. Did you mean {nist.ENTRY}?")
    named = [entry for entry in entries if entry.lower() != nist.ENTRY]
    files = find_sources(study, named) if named else []
    if named != entries:
        with _bar(f"Getting {nist.FILE}") as show:
            files.insert(0, nist.download(study, show))
        _say(nist.CREDIT)
    with _bar("Reading") as show:
        changes = take_in(study, files, mixtures, show)
    known = f", and passed over {changes.files_known} read before" if changes.files_known else ""
    print(f"Read {counted(changes.files_read, 'file')}{known}.")
    if changes.added:
        count = counted(len(changes.added), "fluid")
        _say(f"Added {count} to {config_file(study)}: {_listed(changes.added)}.")
    if changes.updated:
        _say(f"New data for {counted(len(changes.updated), 'fluid')}: {_listed(changes.updated)}.")
    _print_left_out(changes, study)
    for remark in changes.remarks:
        _say(f"Note: {remark}")
    if not config_file(study).exists():
        raise InputError(
            "no fluid has enough data, so there is no study to build yet. A fluid needs densities "
            "at three or more temperatures. Run the command again with more files."
        )
    if changes.added or changes.updated:
        print(f"Build with: isenthalp run -d {shlex.quote(str(study))}")
    else:
        print("The study is unchanged.")
