"""The prior of the coefficients of `helmholtz`: c_k ~ N(0, s_k²), independently.

    ln s_k = ln WIDTHS_k + Σ_j F_kj·θ_j

It is centred on the ideal gas, so no other equation enters a fit. WIDTHS were learned from
reference equations, as docs/fitting.md describes. Each fit finds the hyperparameters θ by marginal
likelihood; the features F let it rescale whole families of terms.
"""

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos.helmholtz import TERMS, Term
from isenthalp.eos.tables import read_rows
from isenthalp.numerics.hyperprior import Hyperprior

_VAPOUR_DECAY = 4  # l of the terms that matter only in a cold vapour

_LEARNED = {
    Term(int(row["decay"]), int(row["d"]), float(row["t"])): float(row["ln_width"])
    for row in read_rows("isenthalp.fit.helmholtz", "prior_widths")
}
WIDTHS = np.exp([_LEARNED[term] for term in TERMS])

_decay, _d, _t = np.array(TERMS).T
# Each column of F, with the standard deviation of its θ before any data.
_FEATURES = [
    (np.ones(len(TERMS)), 0.5),
    (_d - 1, 0.15),
    (_t <= 0, 1.5),
    (np.log1p(abs(_t)) * (_decay == 0), 0.5),
    *((_decay == decay, 0.5) for decay in (1, 2, 3)),
    (_decay == _VAPOUR_DECAY, 1.5),
]
_spread = np.array([spread for _, spread in _FEATURES])
HYPERPRIOR = Hyperprior(
    features=np.column_stack([feature for feature, _ in _FEATURES]),
    centre=0 * _spread,
    spread=_spread,
    low=-2 * _spread,
    high=6 * _spread,
)
# The most likely widths of an unusual fluid grow by their own scale to this power, which was
# chosen on helium, water and R-32.
_WIDENING_POWER = 3
_MAX_WIDENING = 4  # with more, the fit begins to follow the noise
_FEW_DETERMINED = 10  # coefficients: data that determine fewer get no widening
_MANY_DETERMINED = 20  # and those that determine more get all of it
VAGUE_FACTOR = 10  # a prior this much wider leaves the coefficients to the data
_MAX_SUITED_SCALE = 10  # of the widths: only clustering vapours, such as methanol's, need more


def _scale(theta: Floats) -> float:
    """The geometric mean of the factors by which a fit has rescaled the widths."""
    return float(np.exp(np.mean(HYPERPRIOR.features @ theta[: len(_FEATURES)])))


def widening(theta: Floats, determined: float) -> float:
    """The factor on the most likely widths, given how many coefficients the data determine.

    A fluid that needs more than the usual widths also needs them in terms that its data show only
    faintly. Without this factor, μJT would follow the usual fluid there, with too small a u. Few
    or rough data get none, since it is more likely their errors that are unusual.
    """
    share = np.interp(determined, (_FEW_DETERMINED, _MANY_DETERMINED), (0, 1))
    return float(np.clip(_scale(theta) ** _WIDENING_POWER, 1, _MAX_WIDENING) ** share)


def uncertainty_inflation(theta: Floats) -> float:
    """The factor by which u grows where the terms do not suit a fluid, as in a clustering vapour.

    They follow it only by huge coefficients that cancel, and then in value but not in slope.
    """
    return max(_scale(theta) / _MAX_SUITED_SCALE, 1)
