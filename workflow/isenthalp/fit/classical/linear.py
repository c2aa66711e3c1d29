"""Fit the models whose Z is linear in their coefficients: `virial`, `lir` and `dseos`.

An error in Z, over the isotherm's slope ∂(ρZ)/∂ρ, is a relative error in density. So weighted
linear least squares in Z minimizes the deviations in density, and no root need be solved for.

The global method fits all coefficients at once. The two-step method of the literature fits each
isotherm's parameters, and then those against T.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.autodiff.equation import Equation
from isenthalp.data.observations import Observations, TooFewPoints, isotherms
from isenthalp.eos import dense, virial
from isenthalp.eos.model import Expr
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import R, Substance
from isenthalp.numerics.regression import compress, posterior

# ∂(ρZ)/∂ρ vanishes at the critical point, where a point's weight would grow without bound.
MIN_ISOTHERM_SLOPE = 0.1
_REWEIGHTINGS = 5  # the weights depend on the fit, but only weakly
_FIRST_MODEL_ERROR = 1e-3  # relative, in density; the residuals then correct it
_CURVE_POINTS = 40  # for the report's plot of the parameters against T
_FLAT_PRIOR = 1e9  # reduced coefficients are far smaller
_SINGULAR = 1e-11  # smallest singular value of a design with columns of unit length


class Solution(NamedTuple):
    """Fitted coefficients, L such that their covariance is L·Lᵀ, and what the report draws."""

    coefficients: Floats
    covariance_factor: Floats
    details: dict[str, Any]


class _IsothermForm(NamedTuple):
    """A model as Z = Z0 + Σ basis_j(T, ρ)·parameter_j(T)."""

    names: tuple[str, ...]
    basis: Callable[[Floats, Floats, Substance], list[Floats]]
    parameters: Callable[[float, tuple[float, ...]], Sequence[Expr]]  # of T/Tc and the coefficients


_FORMS = {
    "virial": _IsothermForm(
        ("B2·ρc", "C·ρc²"),
        lambda T, rho, f: [(rho / f.rhoc) ** n for n in (1, 2)],
        lambda T_r, c: virial.reduced_coefficients(1 / T_r, c),
    ),
    "lir": _IsothermForm(
        ("A·ρc²", "B·ρc⁴"),
        lambda T, rho, f: [(rho / f.rhoc) ** n for n in (2, 4)],
        lambda T_r, c: dense.lir_coefficients(1 / T_r, c),
    ),
    "dseos": _IsothermForm(
        ("A0", "A1", "A2"),
        lambda T, rho, f: [
            dense.dseos_abscissa(rho, f) ** n * rho * f.Tc / (f.rhoc * T) for n in range(3)
        ],
        dense.dseos_coefficients,
    ),
}


def _least_squares(design: Floats, values: Floats, sigma: Floats) -> tuple[Floats, Floats] | None:
    """The solution and its covariance factor, or None if the points cannot determine it."""
    system = compress(design, values, sigma)
    columns = system[:, :-1] / np.linalg.norm(system[:, :-1], axis=0)
    if len(values) < design.shape[1] or np.linalg.svd(columns, compute_uv=False)[-1] < _SINGULAR:
        return None
    solved = posterior(system, np.full(design.shape[1], _FLAT_PRIOR))
    return solved.mean, solved.covariance_factor


def _parameter_map(name: str, T_r: float) -> Floats:
    """The matrix from a model's coefficients to its parameters on one isotherm."""
    units = np.eye(len(MODELS[name].parameters)).tolist()
    return np.array([[float(x) for x in _FORMS[name].parameters(T_r, tuple(u))] for u in units]).T


def _fit_each_isotherm(
    name: str, fluid: Substance, data: Observations, values: Floats, sigma: Floats
) -> list[tuple[float, Floats, Floats]]:
    """T, the parameters and their uncertainties, for each isotherm with a point to spare."""
    basis = np.column_stack(_FORMS[name].basis(data.T, data.value, fluid))
    labels = isotherms(data.T)
    isotherm_fits = []
    for on in (labels == k for k in range(labels.max() + 1)):
        solved = on.sum() > basis.shape[1] and _least_squares(basis[on], values[on], sigma[on])
        if solved:
            isotherm_fits.append(
                (float(data.T[on].mean()), solved[0], np.linalg.norm(solved[1], axis=1))
            )
    return isotherm_fits


def _fit_in_temperature(
    name: str, Tc: float, isotherm_fits: list[tuple[float, Floats, Floats]]
) -> tuple[Floats, Floats] | None:
    """The coefficients and their covariance factor from the isotherms, all weighted alike."""
    if not isotherm_fits:
        return None
    design = np.vstack([_parameter_map(name, T / Tc) for T, _, _ in isotherm_fits])
    values = np.concatenate([parameters for _, parameters, _ in isotherm_fits])
    solved = _least_squares(design, values, np.ones_like(values))
    if not solved:
        return None
    residuals = (design @ solved[0] - values).reshape(len(isotherm_fits), -1)
    errors = np.sqrt(
        np.mean(residuals**2 + np.array([u for _, _, u in isotherm_fits]) ** 2, axis=0)
    )
    return _least_squares(design, values, np.tile(errors, len(isotherm_fits)))


def fit_linear(
    name: str, fluid: Substance, data: Observations, inflation: Floats, two_step: bool = False
) -> Solution:
    """The coefficients of the model `name` that best fit the densities.

    `inflation` multiplies each point's uncertainty, to down-weight outliers. The model's own error
    is added to the stated uncertainties, and adjusted until χ² per degree of freedom is 1.
    """
    model, T, rho = MODELS[name], data.T, data.value
    count = len(model.parameters)
    zero_model = Equation(model, fluid, np.zeros(count))
    design = zero_model.Z_gradient(T, rho)
    values = (data.p - zero_model.pressure(T, rho)) / (rho * R * T)
    slope, model_error = np.ones_like(T), _FIRST_MODEL_ERROR
    for _ in range(_REWEIGHTINGS):
        sigma = np.hypot(data.relative_u, model_error) * inflation * slope
        solved = _least_squares(design, values, sigma)
        if not solved:
            raise TooFewPoints(
                f"the {len(data)} densities in the range of {name} cannot determine its {count} "
                "coefficients. It needs several pressures at each of several temperatures."
            )
        chi2 = (((design @ solved[0] - values) / sigma) ** 2).sum() / max(len(T) - count, 1)
        typical = np.median(data.relative_u)
        model_error = np.sqrt(max(chi2 * (typical**2 + model_error**2) - typical**2, 1e-14))
        slope = np.maximum(
            Equation(model, fluid, solved[0]).isotherms(T)(rho)[1], MIN_ISOTHERM_SLOPE
        )

    isotherm_fits = _fit_each_isotherm(name, fluid, data, values, sigma)
    if two_step:
        solved = _fit_in_temperature(name, fluid.Tc, isotherm_fits)
        if not solved:
            raise TooFewPoints(
                f"the two-step fit of {name} needs {2 if name == 'lir' else 4} isotherms of at "
                f"least {len(_FORMS[name].names) + 1} densities each; the data have "
                f"{len(isotherm_fits)}. Use fit_method: global."
            )
    assert solved
    details = _parameter_curves(name, fluid.Tc, T, solved[0], isotherm_fits)
    return Solution(*solved, {"by_isotherm": details})


def _parameter_curves(
    name: str,
    Tc: float,
    T: Floats,
    coefficients: Floats,
    isotherm_fits: list[tuple[float, Floats, Floats]],
) -> dict[str, Any]:
    """The parameters of single isotherms, beside the fitted curves."""
    grid = np.linspace(T.min(), T.max(), _CURVE_POINTS)
    return {
        "names": _FORMS[name].names,
        "T_K": [row[0] for row in isotherm_fits],
        "values": [row[1].tolist() for row in isotherm_fits],
        "u": [row[2].tolist() for row in isotherm_fits],
        "curve_T_K": grid.tolist(),
        "curve": [(_parameter_map(name, k / Tc) @ coefficients).tolist() for k in grid.tolist()],
    }
