"""The root of a rising function of one variable, for many cases at once."""

from collections.abc import Callable

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask

_MAX_ITERATIONS = 150
_SLOWEST_SHRINKING = 0.7  # a step must be under this share of the last, or the bracket is halved
_GROWTH = 1.3  # of a positive x, while nothing bounds it from above

# Of (x, rows): the values of those cases, and their slopes. A slope of NaN is one not known.
Rising = Callable[[Floats, Ints], tuple[Floats, Floats | float]]


def bracketed_root(
    function: Rising,
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: Floats | float,
    width: Floats | float | None = None,
    secant: bool = False,
) -> tuple[Floats, Mask]:
    """Where the function passes zero, and whether the steps settled there within `tolerance`.

    Newton's method runs inside a shrinking bracket, which is halved wherever a step would leave it
    or the slope is unknown. With `secant`, the function's own slope serves the first step only.

    If the function jumps over zero, or has one sign throughout, the steps never settle. The bracket
    then closes on the jump or on its own end, to `width` or else `tolerance`. A value of NaN counts
    as negative, and a start of NaN gives NaN.
    """
    x, settled = start.copy(), np.zeros(len(start), dtype=bool)
    low, high, tolerance, width, last_step, last_x, last_value = (
        np.full(len(x), given, dtype=float)
        for given in (low, high, tolerance, tolerance if width is None else width, np.inf, 0, 0)
    )
    at = np.flatnonzero(np.isfinite(x))
    for iteration in range(_MAX_ITERATIONS):
        if not len(at):
            break
        now = x[at]
        value, slope = function(now, at)
        if secant:
            slope = (value - last_value[at]) / (now - last_x[at]) if iteration else slope
            last_x[at], last_value[at] = now, value
        step, beyond = -value / np.where(slope > 0, slope, np.nan), value > 0
        low[at], high[at] = np.where(beyond, low[at], now), np.where(beyond, now, high[at])
        settled[at] = done = abs(step) < tolerance[at]
        bounded = np.isfinite(high[at])
        ahead = now + np.where(bounded, step, np.minimum(step, now))
        trusted = (ahead > low[at]) & (ahead < high[at])
        trusted &= abs(step) < _SLOWEST_SHRINKING * last_step[at]
        halved = np.where(bounded, (low[at] + high[at]) / 2, _GROWTH * now)
        x[at] = np.where(trusted | done, ahead, halved)
        last_step[at] = abs(x[at] - now)
        at = at[~done & (trusted | (high[at] - low[at] > width[at]))]
    x[at] = np.nan
    return x, settled
