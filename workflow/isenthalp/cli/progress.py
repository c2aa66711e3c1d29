"""Follow the events that Snakemake logs, and show the jobs that end and the time that is left."""

import logging
import signal
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from math import sqrt
from types import FrameType
from typing import Any, TextIO

_WITHOUT_WORK = ("all", "screened", "total")  # two rules that run no step, and the counts' sum
# Before this, loading the libraries would dominate the estimate.
_SECONDS_BEFORE_ESTIMATE = 10
# A rule's jobs differ tenfold from fluid to fluid, so fewer than this say little of the rest.
_LEAST_TIMED_JOBS = 5
_LARGEST_RELATIVE_ERROR = 0.2  # of an estimate that is shown
# The jobs that join the fluids run once, and cannot be timed in advance. They take about this long.
_LEAST_SECONDS_SHOWN = 15

Event = Mapping[str, Any]


@contextmanager
def listening(on_event: Callable[[str, Event], None]) -> Iterator[None]:
    """Hand each event of Snakemake's logger interface, with its fields, to `on_event`."""
    from snakemake.logging import logger

    def listen(record: logging.LogRecord) -> bool:
        if event := getattr(record, "event", None):
            on_event(str(event), vars(record))
        return True

    logger.addFilter(listen)  # not a handler: Snakemake removes those whenever it starts
    try:
        yield
    finally:
        logger.removeFilter(listen)


def _step(rule: str) -> str:
    """Without the prefix of the copies that commas.smk makes."""
    return rule.partition("_")[2] if rule.startswith("commas") else rule


def job_title(job: Event) -> str | None:
    """As in "tables argon pr"; None for a job that does no work."""
    step, wildcards = _step(job["rule_name"]), dict(job["wildcards"])
    model = wildcards.pop("eos", "")
    fluid = ",".join(wildcards[part] for part in sorted(wildcards))
    return None if step in _WITHOUT_WORK else " ".join(filter(None, [step, fluid, model]))


@dataclass
class _Durations:
    count: int = 0
    total: float = 0.0
    squares: float = 0.0


class TimeLeft:
    """Each step's waiting jobs are taken to last as long as its finished ones."""

    def __init__(self, jobs_by_step: Mapping[str, int]) -> None:
        self._waiting = Counter(jobs_by_step)
        self._timed: dict[str, _Durations] = defaultdict(_Durations)

    def finish(self, step: str, seconds: float) -> None:
        self._waiting[step] -= 1
        timed = self._timed[step]
        timed.count += 1
        timed.total += seconds
        timed.squares += seconds**2

    def estimate(self, elapsed: float) -> float | None:
        """In seconds; None while it would be a guess."""
        work, variance = 0.0, 0.0
        for step, waiting in (+self._waiting).items():
            timed = self._timed[step]
            if timed.count < _LEAST_TIMED_JOBS:
                if waiting > 1:
                    return None
                continue
            mean = timed.total / timed.count
            scatter = max(timed.squares - timed.count * mean**2, 0) / (timed.count - 1)
            work += waiting * mean
            variance += scatter * (waiting + waiting**2 / timed.count)
        is_sound = work > 0 and sqrt(variance) <= _LARGEST_RELATIVE_ERROR * work
        if not is_sound or elapsed < _SECONDS_BEFORE_ESTIMATE:
            return None
        # Jobs run side by side, so the clock advances by less than their sum.
        seconds = work * elapsed / sum(timed.total for timed in self._timed.values())
        return seconds if seconds >= _LEAST_SECONDS_SHOWN else None


def _rounded(seconds: float) -> str:
    if seconds >= 5400:
        return f"{seconds / 3600:.1f} h"
    return f"{seconds / 60:.0f} min" if seconds >= 90 else f"{5 * round(seconds / 5)} s"


class Progress(ExitStack):
    """Shows one pass of Snakemake under its heading, while it is open as a context."""

    def __init__(self, heading: str, screen: TextIO) -> None:
        super().__init__()
        self._heading, self._screen = heading, screen
        self._running: dict[int, tuple[str, str, float]] = {}  # step, title and start, by number
        self._done, self._total, self._start = 0, 0, 0.0
        self._time_left = TimeLeft({})
        self.was_interrupted = False  # Snakemake catches the signal, and only reports a failure
        self.callback(self._clear)

    def on_event(self, name: str, event: Event) -> None:
        if name == "run_info" and not self._total:
            self._begin(event["stats"])
        elif name == "job_info" and (title := job_title(event)):
            self._running[event["jobid"]] = _step(event["rule_name"]), title, time.monotonic()
        elif name == "job_finished" and event["job_id"] in self._running:
            step, title, start = self._running.pop(event["job_id"])
            self._time_left.finish(step, time.monotonic() - start)
            self._show(title)

    def _begin(self, jobs_by_rule: Mapping[str, int]) -> None:
        jobs = Counter[str]()
        for rule, count in jobs_by_rule.items():
            if _step(rule) not in _WITHOUT_WORK:
                jobs[_step(rule)] += count
        self._total, self._time_left, self._start = jobs.total(), TimeLeft(jobs), time.monotonic()
        if jobs:
            print(self._heading, file=self._screen, flush=True)
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                earlier = signal.signal(number, self._interrupt)
                self.callback(signal.signal, number, earlier)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        """Also for SIGTERM: Snakemake's own handler hangs if it comes just as a job ends."""
        self.was_interrupted = True
        raise KeyboardInterrupt

    def _show(self, title: str) -> None:
        self._done += 1
        line = f"[{self._done}/{max(self._total, self._done)}] {title}"
        if seconds := self._time_left.estimate(time.monotonic() - self._start):
            line += f" (about {_rounded(seconds)} left in this pass)"
        self._clear()
        print(line, end="" if self._screen.isatty() else "\n", file=self._screen, flush=True)

    def _clear(self) -> None:
        if self._screen.isatty():
            self._screen.write("\r\x1b[K")
