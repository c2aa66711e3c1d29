"""Read a number as people write it."""

import re

from isenthalp.typeset import tidy as tidy

NUMBER = r"[-+]?(?:\d+(?:[ '’]\d{3})*[\d.,]*|[.,]\d+)(?:(?<=[.,]\d{3})(?: \d{3})*(?: \d{1,2})?)?"
_LEADING = re.compile(
    rf"(?P<digits>{NUMBER})(?:[eEdD](?P<power>[-+]?\d+)"
    r"| ?[x×*·] ?10(?:(?:\^|\*\*)(?P<raised>[-+]?\d+)|(?P<lowered>-\d+)))?",
    re.ASCII,
)


def split_number(text: str) -> tuple[str, str] | None:
    """The number that starts the text, with its points and commas as written, and the rest."""
    text = re.sub(r"^([-+]) ", r"\1", tidy(text))
    match = _LEADING.match(text)
    if not match:
        return None
    power = match["power"] or match["raised"] or match["lowered"]
    digits = re.sub("[ '’]", "", match["digits"])
    return digits + (f"e{power}" if power else ""), text[match.end() :].strip()
