"""The fluids under `eos: auto` whose build failed. The rest of the study goes on without them."""

from contextlib import suppress
from pathlib import Path

from isenthalp.formats.files import read_json, write_json

_FILE = Path("results/work/failures.json")


def read_failures(study: Path) -> dict[str, str]:
    """What went wrong, by the fluid's key."""
    with suppress(OSError, ValueError, AttributeError):
        return {key: str(problem) for key, problem in read_json(study / _FILE).items()}
    return {}


def record_failures(study: Path, failures: dict[str, str]) -> None:
    if failures:
        write_json(study / _FILE, failures)
    else:
        (study / _FILE).unlink(missing_ok=True)
