"""The error that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_LINE = 1000  # characters


class InputError(ValueError):
    """Bad input. The message names the file, line or key, the cause and the remedy."""

    def __init__(self, message: str = "") -> None:
        """A message may quote the input, which may be a whole damaged file."""
        super().__init__("\n".join(map(_shortened, str(message).split("\n"))))


def _shortened(line: str) -> str:
    half = _LONGEST_LINE // 2
    return line if len(line) <= _LONGEST_LINE else f"{line[:half]} … {line[-half:]}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" for the nearest known word, or nothing."""
    nearest = get_close_matches(word, list(known), n=1, cutoff=0.6)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
