"""Time the workflow as a user runs it, on a copy of the default study."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
NEW_FILE = "resources/data/methane/density_douslin1964.csv"


def _seconds(*arguments: object, says: str) -> float:
    command = [sys.executable, "-P", "-m", "isenthalp", *map(str, arguments)]
    # An installed package has its byte code.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    if done.returncode or says not in done.stdout:
        raise RuntimeError(f"{command} did not say '{says}':\n{done.stdout}{done.stderr}")
    return time.perf_counter() - start


def run() -> list[tuple[str, str, str]]:
    """What was timed, its time and its target. Short commands count at their best of five."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder)
        for name in ("config", "resources"):
            shutil.copytree(ROOT / name, study / name)
        build = ("run", "-d", study, "--cores", 2)
        help_time = min(_seconds("--help", says="Usage") for _ in range(5))
        whole = _seconds(*build, says="Built")
        idle = min(_seconds(*build, says="Nothing to be done") for _ in range(5))
        (study / NEW_FILE).unlink()
        _seconds(*build, says="Built 1 of")
        shutil.copy(ROOT / NEW_FILE, study / NEW_FILE)
        refit = _seconds(*build, says="Rebuilt")
    return [
        ("The whole default study, with its report", f"{whole:.0f} s", "120 s"),
        ("Nothing to do", f"{idle:.1f} s", "3 s"),
        ("One new data file, to tables and report", f"{refit:.1f} s", "20 s"),
        ("isenthalp --help", f"{help_time:.2f} s", "0.3 s"),
    ]


if __name__ == "__main__":
    for what, measured, target in run():
        print(f"{what:<44}{measured:>8}   target {target}")
