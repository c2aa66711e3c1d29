"""Write a value to the digits that its uncertainty justifies."""

from decimal import Decimal
from math import isfinite

_DIGITS_OF_U = 2
_DIGITS_WITHOUT_U = 5
_SMALLEST_PLAIN = -4  # the power of ten below which a number gets an exponent


def rounded(value: float, u: float) -> tuple[Decimal | None, Decimal | None]:
    """The value and its uncertainty, both to the second significant digit of the latter."""
    if not isfinite(value):
        return None, None
    if not (isfinite(u) and u > 0):
        return Decimal(f"{value:.{_DIGITS_WITHOUT_U - 1}e}"), None
    short = Decimal(f"{u:.{_DIGITS_OF_U - 1}e}")
    place = short.adjusted() + 1 - _DIGITS_OF_U
    return Decimal(round(Decimal(value).scaleb(-place))).scaleb(place), short


def as_text(number: Decimal | None) -> str:
    """With the zeros that are significant."""
    if number is None:
        return ""
    return f"{number:e}" if number.adjusted() < _SMALLEST_PLAIN else f"{number:f}"
