"""Wording that the commands, the scores and the report share."""

import math

MEGA = 1e6  # Pa in a MPa, and K/MPa in a K/Pa
NO_VALUE = "–"
PROPERTY_NAMES = {
    "mu_JT": "μJT",
    "rho": "density",
    "w": "sound speed",
    "cp": "cp",
    "cv": "cv",
    "cp0": "ideal-gas cp",
    "p_sat": "vapour pressure",
    "rho_sat_liquid": "saturated liquid density",
    "rho_sat_vapour": "saturated vapour density",
    "B": "second virial coefficient",
    "alpha_p": "expansivity",
}
REGION_NAMES = {"below_boyle": "gas-like states", "above_boyle": "liquid-like states"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: list[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def number(value: float | None, digits: int = 3) -> str:
    """To so many significant digits, without an exponent where a person would write none."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    if value == 0:
        return "0"
    rounded = f"{value:.{digits - 1}e}"
    exponent = int(rounded.partition("e")[2])
    text = f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 7 else rounded
    return text.replace("-", "−")


def fixed(value: float, decimals: int = 2) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−") if math.isfinite(value) else NO_VALUE


def span(low: float, high: float, unit: str) -> str:
    """As in "90–400 K", or one value if both ends round to it."""
    return "–".join(dict.fromkeys(f"{float(f'{end:.3g}'):g}" for end in (low, high))) + f" {unit}"
