"""One measured quantity of one phase, smoothed over T and p, with random draws of its errors."""

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import RHO, Observations, W
from isenthalp.fit.errors import table_row
from isenthalp.fit.result import Residuals
from isenthalp.numerics.patch import Patch
from isenthalp.numerics.region import Region

DRAWS = 64  # Monte Carlo draws; they give an uncertainty to 1/√(2·64), or 9 % of itself
_SEED = 1852  # any fixed number
_MIN_SCATTER = 1e-6  # relative, of a gas's sound speeds
# The least scatter of other data, as a share of their stated uncertainty. Isotherms are often
# smoother than they agree with each other, and a few starting values cannot show their scatter;
# yet the integrations differentiate both twice.
_MIN_SCATTER_SHARE = 0.5
_SAME_T = 3e-4  # in ln T: about 0.1 K at room temperature
_SAME_P = 0.002  # of the highest pressure
_SAME_P_LIQUID_PA = 1e5  # a liquid hardly changes over a bar
_DEGREES = (10, 8)  # the highest in T and in p; the prior damps those that the data do not need
# A liquid is smoothed in ln(p + offset), as in Tait's equation. This is offset/(highest p).
_LIQUID_OFFSET = 0.3


def generator(quantity: int) -> np.random.Generator:
    """A seeded random stream for each quantity: results repeat, and errors are independent."""
    return np.random.default_rng([_SEED, quantity])


def _pads(p: Floats, liquid: bool) -> tuple[float, float]:
    """How far in ln T and in p a state may lie from a point and still be covered by it."""
    return _SAME_T, max(_SAME_P * p.max(), _SAME_P_LIQUID_PA if liquid else 0)


def coverage(data: Observations, liquid: bool) -> Region:
    """Where the points lie, in (ln T, p)."""
    return Region.around(np.log(data.T), data.p, *_pads(data.p, liquid))


class Smoothed:
    """A Chebyshev series for the logarithm of a quantity, which is called with T and p."""

    def __init__(self, data: Observations, liquid: bool) -> None:
        quantity = int(data.quantity[0])
        self.data, self._is_gas_density = data, quantity == RHO and not liquid
        # Stated uncertainties are mostly systematic, so they set only the points' relative weights.
        usual = table_row(quantity, "liquid" if liquid else "gas")["offset"]
        stated = np.where(data.relative_u > 0, data.relative_u, usual)
        gas_speeds = quantity == W and not liquid
        least = _MIN_SCATTER if gas_speeds else _MIN_SCATTER_SHARE * float(np.median(stated))
        sigma = least * stated / np.median(stated)
        z = np.log(data.value / self._scale(data.T, data.p))
        pads = _pads(data.p, liquid)
        self._offset = _LIQUID_OFFSET * data.p.max() if liquid else None
        x, y = self._axes(data.T, data.p)
        pad = float(np.ptp(self._axes(data.T[:2], data.p.min() + np.array([0, pads[1]]))[1]))
        patch, self._outlier = Patch.through(x, y, z, sigma, (pads[0], pad), _DEGREES)
        self._surface = surface = patch.surface
        self.region = coverage(data[~self._outlier], liquid)
        self.shared_u = max(float(np.median(stated)), least * surface.scatter)

        # An offset, and a drift with T and with p, add to what the scatter leaves open.
        random = generator(quantity)
        errors = surface.covariance_factor @ random.standard_normal((len(surface.mean), DRAWS))
        drifts = (
            np.indices((surface.degrees[0] + 1, surface.degrees[1] + 1)).sum(axis=0).ravel() <= 1
        )
        errors[drifts] += self.shared_u * random.standard_normal((drifts.sum(), DRAWS))
        self._coefficients = surface.mean[:, None] + np.column_stack([0 * surface.mean, errors])

    def _axes(self, T: Floats, p: Floats) -> tuple[Floats, Floats]:
        return np.log(T), np.log(p + self._offset) if self._offset else p

    def _scale(self, T: Floats, p: Floats) -> Floats:
        """What is divided out before smoothing: the ideal gas's p/T, from a gas's density."""
        return p / T if self._is_gas_density else np.ones_like(T * p)

    def __call__(self, T: Floats, p: Floats) -> Floats:
        return np.exp(self._surface(*self._axes(T, p))) * self._scale(T, p)

    def draws(self, T: Floats, p: Floats) -> Floats:
        """The best estimate, then `DRAWS` others, along a new first axis."""
        logs = self._surface.design(*self._axes(T, p)) @ self._coefficients
        return np.asarray(np.exp(np.moveaxis(logs, -1, 0)) * self._scale(T, p))

    def covers(self, T: Floats, p: Floats) -> Mask:
        return self.region.contains(np.log(T), p)

    @property
    def residuals(self) -> Residuals:
        data, inflation = self.data, np.where(self._outlier, np.inf, 1)
        deviation = self(data.T, data.p) / data.value - 1
        return Residuals(
            data,
            deviation,
            deviation * np.nan,
            inflation,
            self._outlier,
            np.full(len(data), self.shared_u),
        )
