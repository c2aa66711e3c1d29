"""A fit with its diagnostics."""

from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import Observations, isotherms
from isenthalp.eos.fitted import THIN, Fit
from isenthalp.eos.model import Model
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.region import Region

FOLDS = 5  # of cross-validation: each holds out every fifth isotherm
_SMOOTH_ABOVE = 1.2  # T/Tc: above it an isochore is nearly straight, and an isotherm may be missing
_WIDEST_GAP = 0.2  # in ln T, between isotherms there. u shows what the gap costs.
_DILUTE = 0.35  # of the critical density: below it, little lies between a point and the ideal gas


@dataclass(frozen=True, eq=False)
class Residuals:
    """Deviations are (model − data)/data, one for each of `data`."""

    data: Observations
    deviation: Floats
    held_out: Floats  # the deviation when the point's whole isotherm is left out; may be NaN
    inflation: Floats  # of a point's assumed scatter: above 1, it is down-weighted
    outlier: Mask

    @classmethod
    def join(cls, *parts: Self) -> Self:
        arrays = (np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)[1:])
        return cls(Observations.join(*(part.data for part in parts)), *arrays)

    def __getitem__(self, on: Mask) -> Self:
        return type(self)(*(getattr(self, f.name)[on] for f in fields(self)))


@dataclass(frozen=True, eq=False)
class FitResult:
    fit: Fit
    residuals: Residuals
    details: dict[str, Any] = field(default_factory=dict)
    uncertainty_inflation: float = 1.0  # above 1 where the terms do not suit the data


def covered_region(fluid: Fluid, model: Model, T: Floats, rho: Floats) -> Region:
    """Where the data lie, in (ln T, ρ). The ideal gas counts as data beside a dilute point."""
    dilute = (rho < _DILUTE * fluid.substance.rhoc) & model.reaches_ideal_gas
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


def folds(T: Floats) -> list[Mask]:
    """Sets of whole isotherms to hold out in turn; none if there is only one isotherm."""
    fold = isotherms(T) % FOLDS
    return [fold == k for k in np.unique(fold)] if fold.any() else []
