"""The part of the prior that leaves a liquid's cv free.

A function of T alone, added to the liquid's Helmholtz energy, changes its cv and none of its
densities. The terms can form such a function, but only in combinations that nearly cancel, and
independent coefficients make those far too unlikely: a fit would bend the densities, or miss the
heat capacities of an alcohol by percents. So each such combination, called a mode here, gets a
prior of its own, and the coefficients are c = c_independent + modes·amplitudes.
"""

import numpy as np
from numpy.polynomial.legendre import legvander

from isenthalp.arrays import Floats, Mask
from isenthalp.data.observations import CP, CV, Observations
from isenthalp.fit.helmholtz import prior
from isenthalp.fit.helmholtz.linearised import cv_gradient, linearise, stiffness_gradient
from isenthalp.fit.helmholtz.terms import TermEquation
from isenthalp.fluids.fluid import Fluid
from isenthalp.numerics.regression import compress, posterior

# In units of R: the mean of cv over the liquid's temperatures, and Legendre polynomials of the
# first three degrees across them. Alcohols and water have about twice these.
_AMPLITUDES = np.array([2.0, 1.0, 0.4, 0.15])
_DENSE = 1.8  # ρ/ρc: a lighter liquid is too near the gas to differ from it by a function of T
_MIN_SPAN = 0.2  # of Tc, for the polynomials: cv cannot change by those amplitudes over less
_MAX_POINTS = 150  # at which the modes are formed
# How closely a mode keeps to its aim.
_SIGMA_DENSITY = 2e-5  # relative: below the scatter of good measurements
_SIGMA_STIFFNESS = 1e-3  # relative
_SIGMA_CV = 0.02  # in units of R


def is_dense_liquid(fluid: Fluid, T: Floats, rho: Floats) -> Mask:
    return (rho > _DENSE * fluid.substance.rhoc) & (fluid.Tc > T)


def cv_modes(equation: TermEquation, fluid: Fluid, data: Observations) -> Floats:
    """One column of coefficients a mode, scaled to an amplitude of N(0, 1).

    There are none without a liquid's heat capacities: nothing else holds their amplitudes.
    """
    none = np.zeros((len(prior.WIDTHS), 0))
    if not len(data.only(CP, CV)):
        return none
    parts = [data.only(quantity) for quantity in np.unique(data.quantity)]
    points = Observations.join(*(part[:: len(part) // _MAX_POINTS + 1] for part in parts))
    rho = linearise(equation, fluid, points, points.T * np.nan).rho
    dense = is_dense_liquid(fluid, points.T, rho)
    if not (dense & np.isin(points.quantity, (CP, CV))).any():
        return none
    solved = np.isfinite(rho)
    T, rho, dense = points.T[solved], rho[solved], dense[solved]
    at = equation.residual(T, rho)
    stiffness = np.maximum(at.Z + at.Z_rho, 1)
    low, high = float(T[dense].min()), float(T[dense].max())
    x = (2 * T[dense] - low - high) / max(high - low, _MIN_SPAN * fluid.Tc)
    design = np.vstack(
        [
            equation.Z_gradient(T, rho) / (_SIGMA_DENSITY * stiffness)[:, None],
            stiffness_gradient(equation, T, rho) / (_SIGMA_STIFFNESS * stiffness)[:, None],
            cv_gradient(equation, T[dense], rho[dense]) / _SIGMA_CV,
        ]
    )
    aims = np.vstack([np.zeros((2 * len(T), len(_AMPLITUDES))), legvander(x, len(_AMPLITUDES) - 1)])
    ones, widths = np.ones(len(design)), prior.VAGUE_FACTOR * prior.WIDTHS
    modes = [posterior(compress(design, aim / _SIGMA_CV, ones), widths).mean for aim in aims.T]
    return np.asarray(np.column_stack(modes) * _AMPLITUDES)
