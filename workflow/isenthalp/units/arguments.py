"""Check the arguments of the library's functions, which NumPy would convert all too readily."""

from collections.abc import Iterable, Mapping
from types import NoneType
from typing import Any

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.errors import InputError

_NO_NUMBERS = (bool, np.bool_, np.datetime64, np.timedelta64, complex)


def _magnitude(value: Any, unit: str) -> Any:
    """Return a quantity of pint, astropy or unyt in the unit, and anything else as it is."""
    if isinstance(value, list | tuple):
        return [v if type(v) is float else _magnitude(v, unit) for v in value]
    if hasattr(getattr(value, "dtype", None), "units"):  # a column of pint-pandas
        value = getattr(value, "array", value).quantity
    for method in ("m_as", "to_value"):
        if hasattr(value, method):
            return getattr(value, method)(unit)
    if np.ma.is_masked(value):
        raise ValueError("some of its entries are masked")
    if isinstance(value, _NO_NUMBERS):
        raise TypeError(f"it holds {value!r}")
    array = np.asarray(value)
    if array.dtype.kind in "bMmc":
        raise TypeError(f"it holds {array.dtype.name}")
    return _magnitude(array.tolist(), unit) if array.dtype == object and array.ndim else array


def si_array(name: str, value: object) -> Floats:
    """Return an argument in the SI unit that ends its name, such as p_Pa. None becomes NaN."""
    unit = name.rpartition("_")[2] if "_" in name else ""
    try:
        return np.asarray(np.nan if value is None else _magnitude(value, unit), dtype=float)
    except (TypeError, ValueError, OverflowError) as error:  # pint's and astropy's are among them
        in_unit = f" in {unit}" if unit else ""
        raise InputError(
            f"{name} must be a number{in_unit}, or an array of such: {error}"
        ) from None


def si_difference(name: str, value: Any) -> float:
    """Return one number, which is a difference: as a quantity, 3 °C is 3 K."""
    if hasattr(value, "m_as"):
        value = value - type(value)(0, value.units)
    number = si_array(name, value)
    if number.ndim or not np.isfinite(number):
        raise InputError(f"{name} must be one finite number, not {value!r}.")
    return float(number)


def check_type(name: str, value: object, types: tuple[type, ...], wanted: str) -> None:
    if not isinstance(value, types):
        raise InputError(f"{name} must be {wanted}, not {value!r}.")


def names_in(name: str, value: str | Iterable[str] | None) -> str | list[str] | None:
    check_type(name, value, (Iterable, NoneType), "a name, or a list of names")
    return value if value is None or isinstance(value, str) else list(map(str, value))


def check_fluid(fluid: object) -> None:
    wanted = 'a name such as "argon", or a mapping of names to fractions'
    check_type("fluid", fluid, (str, Mapping), wanted)
    for name in fluid if isinstance(fluid, Mapping) else ():
        check_type("each component of fluid", name, (str,), "a name")
