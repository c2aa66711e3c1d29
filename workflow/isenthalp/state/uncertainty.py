"""The standard uncertainty of μJT, for every kind of model, and the limit that `ok` sets on it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.backends.derivatives import Backend, Quantity, StateDerivatives
from isenthalp.eos.fitted import Fit
from isenthalp.eos.model import Model
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import REFERENCE_U
from isenthalp.state.distance import DistanceMap
from isenthalp.state.heat_capacity import CORRELATIONS, Cp
from isenthalp.state.reference_grid import Isotherm, ReferenceGrid, reference_grid
from isenthalp.state.typical_error import error_scale, typical_error

MAX_RELATIVE_U = 0.1  # a row with a larger uncertainty is not `ok`
# μJT is zero on the inversion curve. Near it, errors are judged against the μJT that this value
# of Tα − 1 would give.
_SMALL_EXPANSION = 0.1
# An error of 3 % in Tc moves a gas's μJT by about 10 %, and one of 10 % in pc by as much.
_ESTIMATED_CONSTANTS_U = 0.15
_SHARE_OF_SPAN = 0.25  # of a fit's range of ln T: how far an error of Tα keeps its sign
_MAX_U_COMPRESSIBILITY = 0.06  # relative: the speed of sound is then known to 3 %

Origin = Literal["none", "fit", "distance to the reference", "errors for similar fluids"]


def mu_scale(mu: Floats, rho: Floats, cp: Floats, rhoc: float = 0) -> Floats:
    """What an error of μJT is judged against: |μJT|, with a floor for the inversion curve.

    μJT·cp stays of the order of the critical volume however thin a gas is, so the floor does too.
    """
    return np.asarray(np.maximum(abs(mu), _SMALL_EXPANSION / abs(np.maximum(rho, rhoc) * cp)))


def exceeds_uncertainty_limit(
    mu: Floats, u_mu: Floats, rho: Floats, cp: Floats, rhoc: float = 0
) -> Mask:
    """Where the uncertainty is too large for an `ok` row, or is unknown."""
    return np.asarray(~(u_mu <= MAX_RELATIVE_U * mu_scale(mu, rho, cp, rhoc)))


class Uncertainty(ABC):
    """Gives u(μJT) of one model for one fluid. Each kind of evidence has its subclass."""

    def __init__(self, fluid: Fluid, backend: Backend) -> None:
        self._fluid, self._backend, self._rhoc = fluid, backend, float(fluid.substance.rhoc)

    @property
    @abstractmethod
    def origin(self) -> Origin: ...

    @abstractmethod
    def of_form(self, state: StateDerivatives, p: Floats, cp: Cp, mu: Floats) -> Floats:
        """The variance of μJT from what the model's form cannot follow."""

    def __call__(
        self, state: StateDerivatives, p: Floats, cp: Cp, mu: Floats
    ) -> tuple[Floats, Mask]:
        """u in K/Pa, and where it is too large for an `ok` row. A reference states none."""
        if self.origin == "none":
            return np.full_like(mu, np.nan), np.zeros(len(mu), dtype=bool)
        variance = self.of_form(state, p, cp, mu)
        if self._factor.size:
            variance = variance + self.of_coefficients(state, _mu_with(cp))
        if np.any(cp.relative_u):
            variance += (mu * cp.relative_u) ** 2
        u = np.sqrt(variance).astype(float, copy=False)
        too_large = exceeds_uncertainty_limit(mu, u, state.rho, cp.value, self._rhoc)
        return u, too_large | (p > self._p_max)

    @property
    def _p_max(self) -> float:
        """The pressure beyond which the evidence proves nothing."""
        return np.inf

    def errors(self, state: StateDerivatives, quantity: Quantity) -> Floats:
        """What each independent error of the fitted coefficients adds: one row a state."""
        return self._backend.gradient(state, quantity) @ self._factor

    @property
    def _factor(self) -> Floats:
        return np.empty((0, 0))

    def of_coefficients(self, state: StateDerivatives, quantity: Quantity) -> Floats:
        """The variance of a quantity that follows from the covariance of the coefficients."""
        errors = self.errors(state, quantity)
        return np.asarray(np.einsum("ij,ij->i", errors, errors))

    @property
    def _density_per_slope(self) -> float:
        """The form's error of ln ρ over that of Tα. In a gas, Z − 1 and Tα − 1 are of one size."""
        return 1.0

    def basic_errors(
        self, state: StateDerivatives, p: Floats, cp: Cp
    ) -> Callable[[str], tuple[Floats, Floats]]:
        """The errors of ρ, α, κT or cp, as `Responses.uncertainties` takes them.

        The form's error is known for μJT alone. All of it counts as an error of Tα, and κT, the
        other slope of the same surface, errs by the same share. So does the model's own cp.
        """
        known = np.isfinite(cp.value)  # any cp serves to turn μJT's error back into that of Tα
        some = cp._replace(
            value=np.where(known, cp.value, 1.0), relative_u=np.where(known, cp.relative_u, 0.0)
        )
        mu = state.mu_times_cp / some.value
        u_mu = np.sqrt(self.of_form(state, p, some, mu))
        u_T_alpha = u_mu * state.rho * some.value
        share = u_T_alpha / np.maximum(abs(state.T_alpha), _SMALL_EXPANSION)
        # An external cp that states no error is not thereby exact.
        external = np.where(np.greater(cp.relative_u, 0), cp.relative_u, np.nan)
        of_cp = np.where(cp.is_external, external, np.hypot(cp.relative_u, share))
        parts: dict[str, tuple[Quantity, Floats]] = {
            "rho": (lambda at: at.rho, state.rho * u_T_alpha * self._density_per_slope),
            "alpha": (lambda at: at.alpha, u_T_alpha / state.T),
            "kappa_T": (lambda at: at.kappa, state.kappa * share),
            "cp": (lambda at: np.where(cp.is_external, 0, at.cp), cp.value * of_cp),
        }
        return lambda name: (self.errors(state, parts[name][0]), parts[name][1])

    def knows_compressibility(self, state: StateDerivatives) -> Mask:
        """Where data fix it, and so the speed of sound. Densities on one isobar do not."""
        kappa = state.kappa
        variance = self.of_coefficients(state, lambda at: at.kappa / kappa)
        return np.asarray(variance <= _MAX_U_COMPRESSIBILITY**2)


def _mu_with(cp: Cp) -> Quantity:
    """μJT as a function of the model's state. An external cp does not move with the model."""
    return lambda at: at.mu_times_cp / np.where(cp.is_external, cp.value, at.cp)


class FitUncertainty(Uncertainty):
    """From the coefficients' covariance, and from what the model's form cannot follow."""

    def __init__(self, fluid: Fluid, fit: Fit, backend: Backend) -> None:
        super().__init__(fluid, backend)
        self._fit = fit

    @property
    def origin(self) -> Origin:
        return "fit"

    @property
    def _factor(self) -> Floats:
        return self._fit.covariance_factor

    def of_form(self, state: StateDerivatives, p: Floats, cp: Cp, mu: Floats) -> Floats:
        of_mu_times_cp, of_mu = self._fit.discrepancy_at(state.T, state.rho)
        variance = np.asarray(np.where(cp.is_external, of_mu_times_cp / cp.value, of_mu) ** 2)
        if not self._fit.least_u:
            return variance
        # A cp from the same equation has brought its share of that already.
        of_source = self._fit.least_u * mu_scale(mu, state.rho, cp.value, self._rhoc)
        return np.asarray(variance + np.maximum(of_source**2 - (mu * cp.relative_u) ** 2, 0))

    @property
    def _density_per_slope(self) -> float:
        """A fit meets the densities on average, so the error of their slope changes its sign."""
        return float(np.ptp(self._fit.region.box.x)) * _SHARE_OF_SPAN


class UnfittedUncertainty(Uncertainty):
    """From the distance to the fluid's reference equation, or else from that of similar fluids."""

    def __init__(self, fluid: Fluid, model: Model, backend: Backend, cp_choice: str) -> None:
        super().__init__(fluid, backend)
        self._model, self._cp_choice = model, cp_choice

    @property
    def origin(self) -> Origin:
        # GERG-2008's short equations of pure fluids are up to a quarter off in μJT.
        has_better = not (self._model.library or self._fluid.substance.is_mixture)
        is_best = self._model.is_reference and not has_better
        if is_best and self._cp_choice in ("auto", "eos", "reference"):
            return "none"
        return "distance to the reference" if self._grid else "errors for similar fluids"

    @cached_property
    def _grid(self) -> ReferenceGrid | None:
        return reference_grid(self._fluid)

    @cached_property
    def _distance(self) -> DistanceMap | None:
        grid = self._grid
        return DistanceMap(self._fluid.substance, grid, self._predict) if grid else None

    @property
    def _p_max(self) -> float:
        return self._grid.p_max if self._grid else np.inf

    def of_form(self, state: StateDerivatives, p: Floats, cp: Cp, mu: Floats) -> Floats:
        # Single precision is ample here, and twice as quick.
        T, p, rho, mu, cp_value = (
            values.astype(np.float32) for values in (state.T, p, state.rho, mu, cp.value)
        )
        scale = mu_scale(mu, rho, cp_value, self._rhoc)
        error = self._error(T, p, rho, mu, cp_value)
        # Where nothing tells the error, it may be as large as the value.
        unknown = np.flatnonzero(np.isnan(error))
        error[unknown] = scale[unknown]
        # The errors were measured against reference equations, which are not exact either.
        return np.asarray(error**2 + (REFERENCE_U * scale) ** 2)

    def _error(self, T: Floats, p: Floats, rho: Floats, mu: Floats, cp: Floats) -> Floats:
        if self._distance:
            return self._distance(T, p, rho)
        substance = self._fluid.substance
        error = typical_error(self._model.name, substance, T, p, rho, mu, cp)
        if {"Tc", "pc"}.intersection(self._fluid.estimated_constants):
            scale = error_scale(substance, mu, rho, cp)
            error = np.hypot(error, _ESTIMATED_CONSTANTS_U * scale)
        return error

    def _predict(self, true: Isotherm) -> tuple[Floats, Floats, Mask]:
        state = self._backend.derivatives(true.T, self._backend.density(true.T, true.p))
        if self._cp_choice in CORRELATIONS:
            cp = CORRELATIONS[self._cp_choice](true.T, true.p, self._fluid.substance.molar_mass)
        else:  # a measured cp brings its own uncertainty
            cp = true.cp if self._cp_choice in ("reference", "measured") else state.cp
        liquid = (state.rho > self._backend.critical_density) & (self._fluid.Tc > true.T)
        return state.rho, np.where(cp > 0, state.mu_times_cp / cp, np.nan), liquid
