"""Read a config file. Its errors name the line and the key."""

import re
import reprlib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import Node

from isenthalp.config.schema import Config, UnknownKey
from isenthalp.errors import InputError
from isenthalp.readers.encoding import decode

_LARGEST_BYTES = 10_000_000  # an archive's compounds take a twentieth of that
_MOST_VALUES = 500_000
_MOST_ERRORS = 5
# What word processors and web pages make of spaces and quotes.
_TYPESET = str.maketrans("\xa0\u202f“”„", '  """', "\u200b")


def _check_keys(node: Node, path: Path, budget: Iterator[int]) -> None:
    """The library overlooks a repeated key beside a merge, and 1 beside "1"."""
    if next(budget, None) is None:
        raise InputError(f"{path} is too large once its aliases are expanded. Use fewer.")
    lines: dict[str, int] = {}
    for item in node.value if isinstance(node.value, list) else ():
        if isinstance(item, tuple):
            key, item = item
            line = key.start_mark.line + 1
            if not isinstance(key.value, str):
                raise InputError(f"{path}, line {line}: a key must be a name, not a list or keys.")
            name = unicodedata.normalize("NFC", key.value)
            if name in lines:
                is_cut = re.match(r"\d+ ?[^\d-]", name)
                remedy = "Write decimals with a point: a comma ends a value." if is_cut else ""
                raise InputError(
                    f"{path}, line {line}: duplicate key '{name}', given first in line "
                    f"{lines[name]}. {remedy or 'Keep one.'}"
                )
            lines[name] = line
        _check_keys(item, path, budget)


def _parse(path: Path) -> Any:
    text, yaml = decode(path.read_bytes(), path)[0].translate(_TYPESET), YAML()
    written = None
    if root := yaml.compose(text):
        _check_keys(root, path, iter(range(_MOST_VALUES)))
        written = yaml.constructor.construct_document(root)
    if written is None:
        raise InputError(f"{path} is empty. It needs the key fluids: see docs/config.md.")
    return written


def read_yaml(path: Path) -> Any:
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise InputError(f"{path} is over 10 MB, too large for a config. Use ranges for grids.")
        return _parse(path)
    except OSError as error:
        raise InputError(
            f"cannot open {path}: {error.strerror}. Name a study's folder with -d, or start one "
            "with `isenthalp init STUDY`."
        ) from None
    except InputError:
        raise
    except MarkedYAMLError as error:
        raise InputError(
            f"{path}, line {error.problem_mark.line + 1}: not valid YAML ({error.problem}). "
            "Indent with spaces, not tabs; close every bracket and quote; write paths with /; and "
            "inside brackets, quote a value that has brackets of its own."
        ) from None
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML ({str(error).splitlines()[0]}).") from None


class Document:
    """A config as written, and where it came from."""

    def __init__(self, written: Any, source: object) -> None:
        self._written, self._source = written, source

    def locate(self, keys: Sequence[Any]) -> str:
        """The file, line and dotted path of a key, as far as it exists."""
        node, line, path = self._written, None, []
        for key in keys:
            if isinstance(node, Mapping):
                key = next((k for k in node if str(k) == str(key)), key)
            in_list = isinstance(node, list) and isinstance(key, int)
            if in_list or (isinstance(node, Mapping) and key in node):
                line = (getattr(getattr(node, "lc", None), "data", None) or {}).get(key, [line])[0]
                node = node[key]
            if not isinstance(key, int) and key != "[key]":
                path.append(str(key))
        where = f"{self._source}" if line is None else f"{self._source}, line {line + 1}"
        return f"{where}: {'.'.join(path)}" if path else where

    def _explain(self, error: Any) -> str:
        keys, cause = error["loc"], error.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            keys = (*keys, cause.key) if isinstance(cause, UnknownKey) else keys
            return f"{self.locate(keys)}: {cause}"
        if error["type"] == "missing":
            return f"{self.locate(keys)}: this key is missing. Add it."
        if error["type"] == "too_short":
            return f"{self.locate(keys)}: this is empty. Give at least one entry."
        needs_keys = "model" in error["type"] or error["type"] == "dict_type"
        wanted = (
            "this needs `key: value` pairs, indented below it or in {}"
            if needs_keys
            else error["msg"]
        )
        return f"{self.locate(keys)}: {wanted}, not {reprlib.repr(error['input'])}."

    def validate(self) -> Config:
        try:
            return Config.model_validate(self._written)
        except ValidationError as error:
            lines = map(self._explain, error.errors()[:_MOST_ERRORS])
            raise InputError("\n".join(lines)) from None
