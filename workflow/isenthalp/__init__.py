"""Joule-Thomson coefficients and valve outlet temperatures.

The names in `__all__` are the public interface. Every submodule is private.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from isenthalp.bundle import snakefile
from isenthalp.errors import InputError

if TYPE_CHECKING:
    from isenthalp.api import preheat, properties, throttle
    from isenthalp.publish.read import read_tables
    from isenthalp.standalone.result import Fit
    from isenthalp.standalone.run import fit

__all__ = [
    "Fit",
    "InputError",
    "fit",
    "preheat",
    "properties",
    "read_tables",
    "snakefile",
    "throttle",
]
_MODULES = {"Fit": "standalone.result", "fit": "standalone.run", "read_tables": "publish.read"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'isenthalp' has no attribute '{name}'")
    return getattr(import_module(f"isenthalp.{_MODULES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        """Importing the private package `fit` must not hide the public function of that name."""
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
