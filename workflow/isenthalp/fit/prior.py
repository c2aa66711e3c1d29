"""How large the coefficients of `helmholtz` are expected to be, before any data.

The prior is centred on the ideal gas, so no other equation leaks into a fit. Its widths are a
starting point that each fit rescales by marginal likelihood; docs/fitting.md names the fluids
that they were chosen on.
"""

from math import log1p

import numpy as np

from isenthalp.eos.helmholtz import TERMS, Term
from isenthalp.numerics.hyperprior import Hyperprior

_VAPOUR = 4  # the decay of the terms that only a cold vapour feels


def _log_width(term: Term) -> float:
    decay, d, t = term
    if t <= 0:  # soft repulsion starts at τ^¼; only a very hot gas needs lower powers
        return _log_width(term._replace(t=0.25)) - 3 + 4 * t
    if decay == _VAPOUR:  # at first too small to matter
        return -3 - 0.6 * t
    # The second and third virial coefficients are smoother in T than the rest.
    virial = {1: 0.9 - 0.8 * t, 2: -0.2 * t}.get(d, 0)
    if decay:  # small corrections, for the critical region and the liquid
        return virial - 2.6 * decay - 1.15 * (d - 1) + 1.25 * log1p(t)
    return virial - 1.7 * (d - 1) - 0.5 * log1p(t)


WIDTHS = np.exp([_log_width(term) for term in TERMS])

_decay, _d, _t = np.array(TERMS).T
# What a fit may rescale, and how far in ln(width) before that needs evidence.
_FEATURES = [
    (np.ones(len(TERMS)), 0.5),
    (_d - 1, 0.15),
    (_t <= 0, 1.5),
    (np.log1p(abs(_t)) * (_decay == 0), 0.5),
    *((_decay == decay, 0.5) for decay in (1, 2, 3)),
    (_decay == _VAPOUR, 1.5),
]
_spread = np.array([spread for _, spread in _FEATURES])
HYPERPRIOR = Hyperprior(
    features=np.column_stack([feature for feature, _ in _FEATURES]),
    centre=0 * _spread,
    spread=_spread,
    low=-2 * _spread,
    high=6 * _spread,
)
