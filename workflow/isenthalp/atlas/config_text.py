"""Add fluids to the text of a config, and leave every other character as the user wrote it."""

import json
import re
from functools import cache
from pathlib import Path

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from isenthalp.errors import InputError
from isenthalp.formats.files import replacing
from isenthalp.readers.encoding import decode

Settings = dict[str, "str | float | list[str] | Settings"]

_LOADER = YAML(typ="safe")
_NEW_CONFIG = """\
# Each fluid's data are the files in resources/data/<its key>/, and its grid follows them.
# Edit freely: `isenthalp init --from` only ever adds fluids. Build with: isenthalp run
eos: auto # the reference equation if there is one, and each fit that the data can carry
fluids:
"""


@cache
def _quoted(text: str, is_inline: bool = True) -> str:
    """Return the text, in quotes if YAML would read it as a number, a truth value or a list."""
    is_plain = re.fullmatch(r"\w[\w+/().-]*" if is_inline else r"\w[\w+/().,-]*", text)
    is_text = (
        is_plain and _LOADER.load(text) == text and not re.fullmatch("(?i)y|n|yes|no|on|off", text)
    )
    return text if is_text else json.dumps(text, ensure_ascii=False)


def _inline(value: str | float | list[str] | Settings) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_quoted(key)}: {_inline(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_quoted, value))}]"
    return _quoted(value) if isinstance(value, str) else f"{value:.6f}".rstrip("0")


def _lines(fluids: dict[str, Settings], indent: int) -> str:
    return "".join(
        f"{' ' * indent}{_quoted(key, is_inline=False)}: {_inline(settings)}\n"
        for key, settings in fluids.items()
    )


def _with_fluids(text: str, fluids: dict[str, Settings]) -> str:
    sections = YAML().compose(text).value
    k = [key.value for key, _ in sections].index("fluids")
    listed = sections[k][1]
    if listed.flow_style:
        start = listed.start_mark.index + 1
        return f"{text[:start]}{_inline(dict(fluids))[1:-1]}, {text[start:]}"
    lines = text.splitlines(keepends=True)
    end = sections[k + 1][0].start_mark.line if k + 1 < len(sections) else len(lines)
    while re.match(r"\s*$|#|\.\.\.", lines[end - 1]):  # these belong to what follows
        end -= 1
    above = "".join(lines[:end]).removesuffix("\n")
    return f"{above}\n{_lines(fluids, listed.value[0][0].start_mark.column)}{''.join(lines[end:])}"


def add_fluids(path: Path, fluids: dict[str, Settings]) -> None:
    """Write a new config, or add to the end of the `fluids` of one that is valid."""
    text, line_end = _NEW_CONFIG + _lines(fluids, 2), "\n"
    if path.exists():
        raw = path.read_bytes()
        old, line_end = decode(raw, path)[0], "\r\n" if b"\r\n" in raw else "\n"
        try:
            text, expected = _with_fluids(old, fluids), YAML(typ="safe").load(old)
            expected["fluids"] |= YAML(typ="safe").load(_lines(fluids, 0))
            is_intact = YAML(typ="safe").load(text) == expected
        except (YAMLError, ValueError):
            is_intact = False
        if not is_intact:
            raise InputError(
                f"{path} is laid out so that fluids cannot be added to it. Add these under "
                f"`fluids` yourself, and run the command again:\n{_lines(fluids, 2)}"
            )
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline=line_end)
