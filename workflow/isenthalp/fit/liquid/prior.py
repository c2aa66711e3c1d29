"""What is expected of a liquid's surface before its data are seen.

The table `reference_liquids` holds the surfaces of about ninety reference equations. Liquids with
the same T·α are in corresponding states, so each of them is cut to the stretches of temperature in
which its T·α is near that of the data. The mean and covariance of those stretches are the prior.
"""

from collections.abc import Collection
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from isenthalp.arrays import Floats, Ints
from isenthalp.eos.liquid import PARAMETERS, SLICES, TERMS
from isenthalp.eos.tables import read_rows
from isenthalp.fit.engine import Prior
from isenthalp.numerics.hyperprior import Hyperprior

LN_V, LN_CP = SLICES["ln_v0"].start, SLICES["ln_cp0"].start  # the levels of those two curves

_NODES = chebyshev.chebpts1(max(TERMS.values()))
_FROM_NODES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_SHIFT = 0.03  # in ln T, from one stretch of a reference liquid to its next
_WIDEST_RATIO = 2.3  # of a stretch's temperatures: few reference liquids reach further
_BANDWIDTH = 0.2  # of T·α: how near a stretch must be to count
_SMALL_T_ALPHA = 0.25  # below it, the bandwidth shrinks no further
_FEWEST_LIQUIDS = 12  # the bandwidth grows until so many count
_FREE_T_ALPHA = 0.25  # the spread of T·α itself, which the data chose and must not count twice
_FREE_LN_V = 0.05
# Liquids that have no reference equation, such as salts and polyols, differ from those that have.
# For each curve, the further spread of its level, and of its slope and curvature in T/T_mid.
_EXTRA_SPREAD = {
    "ln_v0": (0.0, 0.0, 0.02),
    "ln_kappa0": (0.2, 0.3, 0.4),
    "ln_C": (0.05, 0.07, 0.1),
    "D": (3e-3, 0.0, 0.0),
    "ln_cp0": (0.2, 0.2, 0.3),
}
_LN_WIDENING = 0.7  # the spread of the logarithm of a factor on those, for an unusual liquid
_GROWTH = 1.5  # from one Taylor coefficient to the next, as for a singularity at 1.7 T_mid


@cache
def _reference_liquids() -> tuple[list[str], Floats, Floats]:
    """Their names, spans and coefficients."""
    rows = read_rows(__package__, "reference_liquids")
    spans = np.array([[row["T_low"], row["T_high"]] for row in rows], dtype=float)
    coefficients = np.array([[row[name] for name in PARAMETERS] for row in rows], dtype=float)
    return [row["name"] for row in rows], spans, coefficients


def mean_T_alpha(span: tuple[float, float], coefficients: Floats) -> Floats:
    """T·α at zero pressure, as a mean over the span. `coefficients` may have a row a surface."""
    return np.asarray(coefficients[..., LN_V + 1] * (span[1] + span[0]) / (span[1] - span[0]))


def _stretches(ratio: float, without: Collection[str]) -> tuple[Floats, Floats, Ints]:
    """The coefficients of every stretch from some T to ratio·T, that T, and its liquid's number."""
    names, spans, coefficients = _reference_liquids()
    starts = spans[:, :1] * np.exp(_SHIFT * np.arange(40))
    allowed = np.array([name not in without for name in names])
    liquid, step = np.nonzero((starts * ratio <= spans[:, 1:]) & allowed[:, None])
    T = starts[liquid, step, None] * (1 + (ratio - 1) * (_NODES + 1) / 2)
    low, high = spans[liquid].T[:, :, None]
    basis = chebyshev.chebvander(2 * (T - low) / (high - low) - 1, len(_NODES) - 1)
    curves = [
        np.einsum("snk,sk->sn", basis[..., :count], coefficients[liquid, SLICES[name]])
        @ _FROM_NODES[:count].T
        for name, count in TERMS.items()
    ]
    return np.hstack(curves), starts[liquid, step], liquid


def _weights(distance: Floats, liquid: Ints, bandwidth: float) -> Floats:
    """One weight a stretch, with sum 1."""
    while True:
        weights = np.exp(((abs(distance).min() ** 2) - distance**2) / (2 * bandwidth**2))
        by_liquid = np.bincount(liquid, weights) / weights.sum()
        if by_liquid @ by_liquid <= 1 / _FEWEST_LIQUIDS or not bandwidth <= 1:
            return np.asarray(weights / weights.sum())
        bandwidth *= 1.2


def _extra_widths(half_width: float) -> Floats:
    """A Taylor term t^k gives the kth Chebyshev coefficient half_width^k / 2^(k − 1)."""
    widths = []
    for name, count in TERMS.items():
        level, slope, curvature = _EXTRA_SPREAD[name]
        k = np.arange(1, count)
        taylor = np.where(k == 1, slope, curvature * _GROWTH ** (k - 2.0))
        widths += [level, *(2 * taylor * (half_width / 2) ** k)]
    return np.array(widths)


def liquid_prior(
    span: tuple[float, float], T_alpha: float, ln_v: float, without: Collection[str] = ()
) -> Prior:
    """The prior of a liquid whose mean T·α and ln v over the span are roughly these.

    `without` names reference liquids to leave out, so that a test on them is blind.
    """
    ratio = min(span[1] / span[0], _WIDEST_RATIO)
    stretches, T_low, liquid = _stretches(ratio, without)
    stretches[:, LN_CP] -= stretches[:, LN_V]  # liquids have much the same cp for their volume
    stretches[:, LN_V] = 0
    theirs = mean_T_alpha((1, ratio), stretches)
    distance = theirs - np.clip(T_alpha, theirs.min(), theirs.max())
    scale = max(T_alpha, _SMALL_T_ALPHA)
    root = np.sqrt(_weights(distance, liquid, _BANDWIDTH * scale))[:, None]
    # In corresponding states a cryogen is softer than an oil, so the temperature itself counts too.
    ln_T_offset = np.log(T_low / np.clip(span[0], T_low.min(), T_low.max()))
    line = root * np.column_stack([np.ones(len(distance)), distance, ln_T_offset])
    mean, trend, _ = solved = np.linalg.lstsq(line, root * stretches)[0]
    scatter = np.linalg.qr(root * stretches - line @ solved, mode="r")
    level = np.zeros(len(PARAMETERS))
    level[[LN_V, LN_CP]] = 1
    covariance_factor = np.vstack([scatter, _FREE_T_ALPHA * scale * trend, _FREE_LN_V * level]).T
    half_width = (span[1] - span[0]) / (span[1] + span[0])
    # A fit may widen the extra spread of the volume, and that of the course of cp.
    index = np.arange(len(PARAMETERS))
    features = np.zeros((covariance_factor.shape[1] + len(index), 2))
    features[-len(index) :] = np.column_stack([index < LN_CP, index > LN_CP])
    zero = np.zeros(2)
    hyperprior = Hyperprior(features, zero, zero + _LN_WIDENING, zero, zero + 6 * _LN_WIDENING)
    basis = np.hstack([covariance_factor, np.diag(_extra_widths(half_width))])
    return Prior(mean + ln_v * level, basis, hyperprior)
