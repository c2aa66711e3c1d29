"""Joule-Thomson coefficients and valve outlet temperatures.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from isenthalp.bundle import snakefile
from isenthalp.errors import InputError

if TYPE_CHECKING:
    from isenthalp.api import preheat, properties, throttle
    from isenthalp.publish.read import read_tables

__all__ = ["InputError", "preheat", "properties", "read_tables", "snakefile", "throttle"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'isenthalp' has no attribute '{name}'")
    module = "isenthalp.publish.read" if name == "read_tables" else "isenthalp.api"
    return getattr(import_module(module), name)


def __dir__() -> list[str]:
    return __all__
