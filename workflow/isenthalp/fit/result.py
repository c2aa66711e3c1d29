"""A fit with its diagnostics."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.data.observations import OUTSIDE_CP, Observations, isotherms, members
from isenthalp.eos.fitted import THIN, Fit
from isenthalp.eos.model import Model
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.region import Region
from isenthalp.numerics.robust import group_medians

_REJECTED = 10.0  # a series' median deviation, in units of its uncertainty
FOLDS = 5  # of cross-validation: each holds out every fifth isotherm
_SMOOTH_ABOVE = 1.2  # T/Tc: above it an isochore is nearly straight, and an isotherm may be missing
_WIDEST_GAP = 0.2  # in ln T, between isotherms there. u shows what the gap costs.
DILUTE = 0.35  # of the critical density: below it, little lies between a point and the ideal gas


@dataclass(frozen=True, eq=False)
class Residuals:
    """Deviations are (model − data)/data, one for each of `data`."""

    data: Observations
    deviation: Floats
    held_out: Floats  # the deviation when the point's whole isotherm is left out; may be NaN
    inflation: Floats  # of a point's assumed scatter: above 1, it is down-weighted
    outlier: Mask
    uncertainty: Floats  # relative: what the table of errors expects of the point

    @property
    def trusted(self) -> Mask:
        """The points that the fit follows, which alone show where it holds.

        Outliers are not among them, and nor is a series that it rejects as a whole. If that
        leaves nothing, all points with a solution are.
        """
        series, misses = self.data.series, np.nan_to_num(abs(self.deviation), nan=np.inf)
        rejected = group_medians(misses / self.uncertainty, series)[series] > _REJECTED
        trusted = np.isfinite(misses) & ~self.outlier & ~rejected
        return np.asarray(trusted if trusted.any() else np.isfinite(misses))

    @classmethod
    def join(cls, *parts: Self) -> Self:
        arrays = (np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)[1:])
        return cls(Observations.join(*(part.data for part in parts)), *arrays)

    def __getitem__(self, on: Mask | Ints) -> Self:
        return type(self)(*(getattr(self, f.name)[on] for f in fields(self)))


@dataclass(frozen=True, eq=False)
class FitResult:
    fit: Fit
    residuals: Residuals
    details: dict[str, Any] = field(default_factory=dict)
    remarks: Sequence[str] = ()  # what a user should know, beyond outliers and disagreements


def covered_region(fluid: Fluid, model: Model, T: Floats, rho: Floats) -> Region:
    """Where the data lie, in (ln T, ρ). The ideal gas counts as data beside a dilute point."""
    dilute = (rho < DILUTE * fluid.substance.rhoc) & model.reaches_ideal_gas
    shares = np.linspace(0, 1, 4, endpoint=False)[:, None]
    T = np.append(T, np.tile(T[dilute], len(shares)))
    rho = np.append(rho, shares * rho[dilute])
    region = Region.around(np.log(T), rho, 3e-4, 0.005 * float(np.ptp(rho)) + 1e-9)
    return _bridged(region, np.log(_SMOOTH_ABOVE * fluid.Tc))


def _bridged(region: Region, lowest: float) -> Region:
    """The region, with the gaps in ln T that lie above `lowest` closed if they are narrow."""
    x = np.linspace(*region.box.x, len(region.mask))[:, None]
    colder = np.maximum.accumulate(np.where(region.mask, x, -np.inf))
    warmer = np.minimum.accumulate(np.where(region.mask, x, np.inf)[::-1])[::-1]
    return Region(region.box, region.mask | ((colder > lowest) & (warmer - colder < _WIDEST_GAP)))


def covered_vapour(fluid: Fluid, T: Floats, rho: Floats) -> Region | None:
    """Where the thin vapour's data lie, in (ln T, ln ρ). Each point covers what is thinner."""
    on = (fluid.Tc > T) & (rho < fluid.substance.rhoc)
    if not (rho[on] < THIN * rho.max()).any():
        return None
    y = np.linspace(np.log(rho[on]), np.log(rho[on].min()) - 1, 8)
    return Region.around(np.tile(np.log(T[on]), len(y)), y.ravel(), 3e-4, 0.02)


def folds(data: Observations) -> list[Mask]:
    """The points to hold out in turn: whole isotherms, but never most of one series.

    A series on one isotherm, such as the start of the sound methods, is never held out.
    """
    fold = isotherms(data.T) % FOLDS
    for rows in members(data.series):
        if np.bincount(fold[rows]).max() > len(rows) / 2:
            own = isotherms(data.T[rows]) % FOLDS
            fold[rows] = own if own.any() else -1
    fold[data.dataset == OUTSIDE_CP] = -1
    return [fold == k for k in np.unique(fold) if k >= 0]
