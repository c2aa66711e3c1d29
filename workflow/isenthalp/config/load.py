"""Read a config file. Its errors name the line and the key."""

import codecs
import reprlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from isenthalp.config.schema import Config, UnknownKey
from isenthalp.errors import InputError

_LARGEST_BYTES = 1_000_000
_MOST_ERRORS = 5


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeError:
        return raw.decode("cp1252", errors="replace")


def read_yaml(path: Path) -> Any:
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise InputError(f"{path} is over 1 MB, too large for a config. Use ranges for grids.")
        return YAML().load(_decode(path.read_bytes()).replace("\r\n", "\n").replace("\xa0", " "))
    except OSError as error:
        raise InputError(
            f"cannot open {path}: {error.strerror}. Name a study's folder with -d, or start one "
            "with `isenthalp init STUDY`."
        ) from None
    except DuplicateKeyError as error:
        key = str(error.problem).split(" with value")[0].removeprefix("found ")
        raise InputError(f"{path}, line {error.problem_mark.line + 1}: {key}. Keep one.") from None
    except MarkedYAMLError as error:
        raise InputError(
            f"{path}, line {error.problem_mark.line + 1}: not valid YAML ({error.problem}). "
            "Indent with spaces, not tabs, and close every bracket and quote."
        ) from None
    except (YAMLError, ValueError, RecursionError) as error:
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
        wanted = "Input should be keys with values" if "model" in error["type"] else error["msg"]
        return f"{self.locate(keys)}: {wanted}, not {reprlib.repr(error['input'])}."

    def validate(self) -> Config:
        try:
            return Config.model_validate(self._written)
        except ValidationError as error:
            lines = map(self._explain, error.errors()[:_MOST_ERRORS])
            raise InputError("\n".join(lines)) from None
