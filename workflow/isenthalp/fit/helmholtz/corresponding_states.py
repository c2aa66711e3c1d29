"""What is expected of any fluid's boiling curve, as further rows of the fit.

Vapour pressures tie the liquid to the gas across the two-phase region, where there are no data,
and give the liquid's cp only through their second derivative. Two things steady that:

- The critical point closes the region: the critical isotherm is level there, at pc.
- Corresponding states. At each T/Tc, the features (T/Tc)·ln(p_sat/pc), ln(ρ_liquid·RTc/pc), the
  liquid's residual cv/R and B·pc/RTc are nearly linear in ω. Their departures from those lines
  are correlated, and are taken to follow Student's distribution, so that data can overrule them.
  The lines and the covariance were learned from other fluids, as docs/fitting.md describes.

A liquid's sound speeds without its heat capacities leave cv open, and get the rows for cv alone.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from isenthalp.arrays import Floats
from isenthalp.data.observations import CP, CV, P_SAT, Observations, W, isotherms
from isenthalp.eos.helmholtz import TERMS
from isenthalp.eos.model import GENERALIZED_OMEGA
from isenthalp.eos.substance import R, Substance
from isenthalp.eos.tables import read_rows
from isenthalp.fit.helmholtz.linearised import cv_gradient, stiffness_gradient, virial_gradient
from isenthalp.fit.helmholtz.liquid_cv import is_dense_liquid
from isenthalp.fit.helmholtz.saturation import coldest_saturation, saturated_states
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.fluid import Fluid

_SIGMA_STIFFNESS = 0.005  # (∂p/∂ρ)/RT at the critical point: as if Tc were 0.3 % off
_SIGMA_PRESSURE = 0.01  # relative, of pc
_SIGMA_ASYMMETRY = 0.02  # of the stiffness at 1.1 and 0.9 ρc: as if ρc were 6 % off
_IF_ESTIMATED = 10  # the factor on these three where Tc or pc is itself an estimate
# A covariance learned from some forty fluids is too narrow for a new one, by about this factor.
_NEW_FLUID = 2.0
_SIGMA_OMEGA = 0.02  # sources of ω differ by this much
# Of ω/(RTc/pc)^(1/3), in L/mol. Alkanes, refrigerants and siloxanes stay below 0.42, and ammonia
# has 0.38. Water has 0.55, and methanol and ethanol about 0.7.
_HIGHEST_NORMAL_OMEGA = 0.45
_CV_BANDS = 5  # of temperature, in which a liquid's cv is compared with its line
_SIGMA_CV = 0.3  # in units of R: the part of its departure that the bands do not share
_DEGREES_OF_FREEDOM = 4  # of Student's distribution: the usual choice for heavy tails


class _Learned(NamedTuple):
    feature: NDArray[np.str_]
    reduced_T: Floats
    line: Floats  # the intercept and the slope in ω
    covariance: Floats


@cache
def _learned() -> _Learned:
    rows = read_rows("isenthalp.fit.helmholtz", "corresponding_states")
    table = np.array([list(row.values())[1:] for row in rows], dtype=float)
    covariance = np.diag(table[:, 3] ** 2) + table[:, 4:] @ table[:, 4:].T
    features = np.array([row["feature"] for row in rows])
    # Only water and the alcohols correlate the density with the rest. That would make every dense
    # polar liquid, such as R-32, look associated.
    is_density = features == "liquid_density"
    covariance *= is_density == is_density[:, None]
    return _Learned(features, table[:, 0], table[:, 1:3], covariance)


def spread_with(omega: Floats) -> Floats:
    """The factor on the departures from the lines: large molecules differ more than small ones."""
    return 0.7 + omega


def may_associate(substance: Substance) -> bool:
    """Whether ω is too high for a molecule of this size, as it is where hydrogen bonds form."""
    litres = 1e3 * R * substance.Tc / substance.pc
    return bool(substance.omega > _HIGHEST_NORMAL_OMEGA * litres ** (1 / 3))


def _critical_point(equation: TermEquation, fluid: Fluid) -> Floats:
    substance = fluid.substance
    scan = substance.rhoc * np.linspace(0.8, 1.25, 46)
    flattest = scan[equation.isotherms(np.array([fluid.Tc]))(scan)[1].argmin()]
    T, rho = np.full(3, fluid.Tc), np.array([flattest, 0.9 * substance.rhoc, 1.1 * substance.rhoc])
    stiffness, Zc = stiffness_gradient(equation, T, rho), substance.pc / (flattest * R * fluid.Tc)
    rows = [
        np.append(stiffness[0], -1) / _SIGMA_STIFFNESS,
        np.append(equation.Z_gradient(T, rho)[0], Zc - 1) / (Zc * _SIGMA_PRESSURE),
        np.append(stiffness[2] - stiffness[1], 0) / _SIGMA_ASYMMETRY,
    ]
    is_estimated = bool({"Tc", "pc"} & set(fluid.estimated_constants))
    return np.asarray(np.array(rows) / (_IF_ESTIMATED if is_estimated else 1))


def _features(equation: TermEquation, fluid: Fluid, data: Observations) -> Floats:
    """Rows [gradient | value] of each learned feature; NaN where the equation has none."""
    learned, pc = _learned(), fluid.substance.pc
    t, node = np.unique(learned.reduced_T, return_inverse=True)
    T, volume = t * fluid.Tc, R * fluid.Tc / pc
    (p, rho, _, found), p_gradient = saturated_states(equation, fluid, data, T)
    at, virial = equation.residual(T, rho), virial_gradient(equation, T) / volume
    compression = p_gradient / (rho * R * T)[:, None] - equation.Z_gradient(T, rho)
    by_name = {
        "vapour_pressure": (p_gradient * (t / p)[:, None], t * np.log(p / pc)),
        "liquid_density": (compression / (at.Z + at.Z_rho)[:, None], np.log(rho * volume)),
        "liquid_cv": (cv_gradient(equation, T, rho), at.cv),
        "B": (virial, virial @ equation.coefficients),
    }
    tables = {name: np.column_stack(parts) for name, parts in by_name.items()}
    rows = np.array([tables[name][k] for name, k in zip(learned.feature, node, strict=True)])
    rows[~(found & (coldest_saturation(fluid, data) <= T))[node]] = np.nan
    return rows


def _student_rows(
    equation: TermEquation, gradient: Floats, departure: Floats, covariance: Floats
) -> Floats:
    """Rows [design | value] over σ, for features that depart so far from their lines."""
    factor = np.linalg.cholesky(covariance)
    design, departure = (solve_triangular(factor, x, lower=True) for x in (gradient, departure))
    # Student's distribution, as a Gaussian whose scale follows the departures. The data determine
    # about half of the features; the rest stay near their lines, and say nothing of the scale.
    variance = (_DEGREES_OF_FREEDOM + departure @ departure) / (
        _DEGREES_OF_FREEDOM + len(departure) / 2
    )
    rows = np.column_stack([design, design @ equation.coefficients - departure])
    return np.asarray(rows / np.sqrt(np.maximum(variance, 1)))


def _expected(omega: float) -> tuple[Floats, Floats]:
    """The mean and the covariance of the features, for a fluid with this acentric factor."""
    learned = _learned()
    covariance = learned.covariance * (_NEW_FLUID * spread_with(np.array(omega))) ** 2
    slope = _SIGMA_OMEGA * learned.line[:, 1]
    return learned.line @ [1, omega], covariance + np.outer(slope, slope)


def _boiling_curve(equation: TermEquation, fluid: Fluid, data: Observations) -> Floats:
    rows, (mean, covariance) = _features(equation, fluid, data), _expected(fluid.substance.omega)
    on = np.isfinite(rows).all(axis=1)
    if not on.any():
        return rows[:0]
    return _student_rows(equation, rows[on, :-1], (rows[:, -1] - mean)[on], covariance[on][:, on])


def _liquid_cv(equation: TermEquation, fluid: Fluid, T: Floats, rho: Floats) -> Floats:
    """The rows for cv alone, at the lightest of these liquid states in each band of T."""
    band = isotherms(T, _CV_BANDS)
    at = [np.where(band == k, rho, np.inf).argmin() for k in np.unique(band)]
    T, rho, on = T[at], rho[at], _learned().feature == "liquid_cv"
    mean, covariance = _expected(fluid.substance.omega)
    nodes = _learned().reduced_T[on]
    weights = np.column_stack([np.interp(T / fluid.Tc, nodes, unit) for unit in np.eye(len(nodes))])
    covariance = weights @ covariance[on][:, on] @ weights.T + _SIGMA_CV**2 * np.eye(len(T))
    departure = equation.residual(T, rho).cv - weights @ mean[on]
    return _student_rows(equation, cv_gradient(equation, T, rho), departure, covariance)


def pseudo_observations(
    equation: TermEquation, fluid: Fluid, data: Observations, rho: Floats
) -> Floats:
    """Linearised rows [design | value], divided by their σ. `rho` holds the data's densities."""
    rows: list[Floats] = [np.empty((0, len(TERMS) + 1))]
    classical = fluid.substance.omega > GENERALIZED_OMEGA[0]  # not hydrogen or helium
    if P_SAT in data.quantity:
        rows.append(_critical_point(equation, fluid))
        if classical:
            rows.append(_boiling_curve(equation, fluid, data))
    elif classical:
        liquid = is_dense_liquid(fluid, data.T, rho)
        if (liquid & (data.quantity == W)).any() and not len(data[liquid].only(CP, CV)):
            rows.append(_liquid_cv(equation, fluid, data.T[liquid], rho[liquid]))
    return np.vstack(rows)
