"""A model for one fluid, with every derivative that the properties need."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import symengine as se

from isenthalp.arrays import Floats
from isenthalp.autodiff.tape import Tape
from isenthalp.eos.model import Expr, Model
from isenthalp.eos.substance import R, Substance

_T, _RHO = se.symbols("T rho")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class Residual(NamedTuple):
    """What sets μJT, at (T, ρ). All are dimensionless."""

    Z: Floats
    Z_rho: Floats  # ρ ∂Z/∂ρ
    Z_T: Floats  # T ∂Z/∂T
    cv: Floats  # residual cv/R; NaN if the model does not reach the ideal gas


class _Symbolic:
    """A model's derivatives as tapes, each built when first used."""

    def __init__(self, model: Model, substance: Substance) -> None:
        assert model.function and model.max_density
        self.theta = [se.Symbol(f"c{i}") for i in range(len(model.parameters))]
        function = se.sympify(model.function(_T, _RHO, substance, *self.theta))
        self.bound = Tape([self.theta, [_T]], [model.max_density(_T, substance, *self.theta)])
        # Given only Z, what follows from `a` is the integrand of a quadrature in density.
        self.integrated = model.form == "Z"
        self.Z = function if self.integrated else 1 + _RHO * function.diff(_RHO)
        self.a = (function - 1) / _RHO if self.integrated else function

    def _tape(self, outputs: Sequence[Expr]) -> Tape:
        return Tape([self.theta, [_T], [_RHO]], outputs)

    @cached_property
    def _mechanical(self) -> list[Expr]:
        return [self.Z, _RHO * self.Z.diff(_RHO), _T * self.Z.diff(_T)]

    @cached_property
    def _cv(self) -> Expr:
        return -(_T**2 * self.a.diff(_T)).diff(_T)

    @cached_property
    def pressure(self) -> Tape:
        return self._tape([_RHO * self.Z])

    @cached_property
    def newton(self) -> Tape:
        return self._tape([_RHO * self.Z, self.Z + self._mechanical[1]])

    @cached_property
    def residual(self) -> Tape:
        return self._tape(self._mechanical if self.integrated else [*self._mechanical, self._cv])

    @cached_property
    def cv(self) -> Tape:
        return self._tape([self._cv])

    @cached_property
    def helmholtz(self) -> Tape:
        return self._tape([self.a])

    @cached_property
    def energy(self) -> Tape:
        return self._tape([-_T * self.a.diff(_T)])

    @cached_property
    def caloric(self) -> Tape:
        return self._tape([self.a, -_T * self.a.diff(_T), self.Z])

    @cached_property
    def with_caloric(self) -> Tape:
        u = -_T * self.a.diff(_T)
        h, s = R * _T * (u + self.Z - 1), R * (u - self.a - se.log(_RHO * _T))
        return self._tape([*self._mechanical, self._cv, h, s])

    @cached_property
    def Z_gradient(self) -> Tape:
        return self._tape([self.Z.diff(c) for c in self.theta])

    @cached_property
    def gradient(self) -> Tape:
        weights = se.symbols("w0 w1 w2 w3")
        parts = [*self._mechanical, se.S.Zero if self.integrated else self._cv]
        outputs = [
            sum(w * part.diff(c) for w, part in zip(weights, parts, strict=True))
            for c in self.theta
        ]
        return Tape([self.theta, [_T], [_RHO, *weights]], outputs)


# A fitted Helmholtz equation takes 5 MB here, and a worker meets hundreds in an atlas.
_symbolic = lru_cache(maxsize=64)(_Symbolic)


class Equation:
    """A model with its fluid and coefficients. Temperatures broadcast against densities."""

    def __init__(
        self, model: Model, substance: Substance, coefficients: Sequence[float] | Floats = ()
    ) -> None:
        self.model = model
        self.substance = substance
        self.coefficients = np.asarray(coefficients, dtype=float)
        self._symbolic = _symbolic(model, substance)
        self._bound_tapes: dict[Tape, Any] = {}

    def _constants(self, tape: Tape) -> Any:
        if tape not in self._bound_tapes:
            self._bound_tapes[tape] = tape.advance(0, None, *self.coefficients)
        return self._bound_tapes[tape]

    def _along(self, tape: Tape, T: Floats) -> Callable[..., list[Any]]:
        return tape.along(self._constants(tape), T)

    def _caloric(self, tape: Tape, T: Floats, rho: Floats) -> Floats:
        if not self.model.reaches_ideal_gas:
            return np.full(np.broadcast(T, rho).shape, np.nan)
        if self._symbolic.integrated:
            (integrand,) = self._along(tape, T[..., None])(rho[..., None] * (_NODES + 1) / 2)
            return np.asarray((integrand * _WEIGHTS).sum(axis=-1) * rho / 2)
        return np.asarray(self._along(tape, T)(rho)[0])

    def max_density(self, T: Floats) -> Floats:
        tape = self._symbolic.bound
        return np.broadcast_to(tape.finish(self._constants(tape), T)[0], T.shape)

    def pressure(self, T: Floats, rho: Floats) -> Floats:
        return np.asarray(self._along(self._symbolic.pressure, T)(rho)[0] * (R * T))

    def isotherms(self, T: Floats) -> Callable[[Floats], list[Floats]]:
        """A function of density that gives p/RT and its slope. Terms in T are computed once."""
        return self._along(self._symbolic.newton, T)

    def residual(self, T: Floats, rho: Floats) -> Residual:
        values = self._along(self._symbolic.residual, T)(rho)
        if self._symbolic.integrated:
            values.append(self._caloric(self._symbolic.cv, T, rho))
        return Residual(*np.broadcast_arrays(*values))

    def helmholtz(self, T: Floats, rho: Floats) -> Floats:
        """Residual Helmholtz energy over RT."""
        return self._caloric(self._symbolic.helmholtz, T, rho)

    def energy(self, T: Floats, rho: Floats) -> Floats:
        """Residual internal energy over RT."""
        return self._caloric(self._symbolic.energy, T, rho)

    def caloric(self, T: Floats, rho: Floats) -> tuple[Floats, Floats, Floats]:
        """`helmholtz`, `energy` and Z together, which is quicker than one by one."""
        if self._symbolic.integrated or not self.model.reaches_ideal_gas:
            Z = self.pressure(T, rho) / (rho * R * T)
            return self.helmholtz(T, rho), self.energy(T, rho), Z
        a, u, Z = self._along(self._symbolic.caloric, T)(rho)
        return a, u, Z

    def with_caloric(self, T: Floats, rho: Floats) -> list[Floats]:
        """The fields of `Residual`, and what h and s add to the ideal gas's functions of T.

        They share most of their work, so a table takes them from one tape.
        """
        if self._symbolic.integrated or not self.model.reaches_ideal_gas:
            a, u, Z = self.caloric(T, rho)
            return [*self.residual(T, rho), R * T * (u + Z - 1), R * (u - a - np.log(rho * T))]
        return list(np.broadcast_arrays(*self._along(self._symbolic.with_caloric, T)(rho)))

    def Z_gradient(self, T: Floats, rho: Floats) -> Floats:
        """∂Z/∂(coefficient) at constant T and ρ: one row a state."""
        return _rows(self._along(self._symbolic.Z_gradient, T)(rho), len(T))

    def gradient(self, T: Floats, rho: Floats, weights: Residual) -> Floats:
        """The same for a weighted sum of the fields of `Residual`."""
        return _rows(self._along(self._symbolic.gradient, T)(rho, *weights), len(T))


def _rows(columns: list[Any], count: int) -> Floats:
    matrix = np.empty((len(columns), count))
    for row, column in zip(matrix, columns, strict=True):
        row[:] = column
    return matrix.T
