"""Bring typeset and typed text to one spelling."""

import re
import unicodedata

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_MISDECODED = re.compile(r"[ÂÃÎÏâ][^\x00-\x7f]+")
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("⋅∙•", "·")
    | dict.fromkeys("∕⁄", "/")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\xad", "")
)


def _decoded(run: re.Match[str]) -> str:
    """Excel opens UTF-8 as Windows-1252, and saves "°C" again as "Â°C"."""
    try:
        return b"".join(c.encode("latin-1" if c <= "ÿ" else "cp1252") for c in run[0]).decode()
    except UnicodeError:
        return run[0]


def tidy(text: str) -> str:
    """Superscripts become ^ and digits, dashes become hyphens, and all spaces become one."""
    if not text.isascii():
        text = _MISDECODED.sub(_decoded, text)
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_RAISED), text)
    return " ".join(unicodedata.normalize("NFKC", text.translate(_SIGNS)).split())
