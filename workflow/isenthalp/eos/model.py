"""What a model is: one function, with its bounds, range and source."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

from isenthalp.eos.substance import Substance

Expr = Any  # a SymEngine expression or a float; SymEngine ships no types


@dataclass(frozen=True)
class Range:
    """Where a model is meant to hold. Rows beyond it are `extrapolated`."""

    densities: Literal["dilute", "dense", "all"] = "all"  # against the Boyle density
    reduced_T: tuple[float, float] = (0.0, inf)
    T: tuple[float, float] = (0.0, inf)
    p_max: float = inf
    omega: tuple[float, float] = (-inf, inf)
    extended_p_max: float | None = None  # if its authors state a wider range of less accuracy


# Corresponding states fail for hydrogen and helium, whose acentric factors are below -0.1.
GENERALIZED_OMEGA = (-0.1, 1.0)


@dataclass(frozen=True)
class Model:
    """An equation of state.

    `function(T, rho, fluid, *coefficients)` takes SymEngine symbols in K and mol/m³. It returns
    the residual Helmholtz energy over RT, or Z if `form` says so. `max_density` takes the same
    arguments without `rho`, and bounds the search for a root. Either may raise `InputError` for
    a fluid that it cannot describe. A multi-fluid model has neither, and nor has a liquid's Gibbs
    energy.

    `mixing(components, changes)` returns a description from `eos.mixing`, with the binary
    parameters in `changes` replaced. Fugacities and phase equilibria follow from it.
    """

    name: str
    source: str
    function: Callable[..., Expr] | None = None
    max_density: Callable[..., Expr] | None = None
    form: Literal["helmholtz", "Z", "gibbs"] = "helmholtz"
    range: Range = Range()
    mixtures: bool = False
    parameters: tuple[str, ...] = ()
    correlated: Callable[[Substance], Sequence[float]] | None = None  # coefficients without data
    correlated_range: Callable[[Substance], Range] | None = None  # where those hold
    mixing: Callable[..., Any] | None = None
    library: bool = False  # CoolProp evaluates it
    check: Callable[[Substance], None] | None = None  # refuses a fluid that it cannot describe
    components: Collection[str] | None = None  # their names, if it has no others
    spans_inversion: bool = True  # false if it misses a branch of the inversion curve
    is_reference: bool = False  # other models are measured against it, and it states no u
    follows_data: bool = False  # its form is flexible enough to meet good data within their errors

    @property
    def needs_fit(self) -> bool:
        return bool(self.parameters) and self.correlated is None

    @property
    def can_boil(self) -> bool:
        """Whether it gives a gas and a liquid in equilibrium. A stiff fit does not."""
        return self.reaches_ideal_gas and (not self.needs_fit or self.follows_data)

    @property
    def reaches_ideal_gas(self) -> bool:
        """Whether it holds down to zero density."""
        return self.range.densities != "dense"

    @property
    def is_liquid_only(self) -> bool:
        """Whether it is a Gibbs energy in T and p, with cp and compressibility as free curves."""
        return self.form == "gibbs"

    @property
    def needs_critical_point(self) -> bool:
        return not self.is_liquid_only

    @property
    def needs_ideal_gas(self) -> bool:
        return not self.is_liquid_only

    @property
    def has_own_cp(self) -> bool:
        return self.reaches_ideal_gas or self.is_liquid_only


def series(x: Expr, coefficients: Sequence[Expr], powers: Sequence[float] | None = None) -> Expr:
    """Σ c·x^n, with n = 0, 1, 2, ... unless `powers` says otherwise."""
    powers = range(len(coefficients)) if powers is None else powers
    return sum(c * x**n for c, n in zip(coefficients, powers, strict=True))


def reduced_densities(multiple: float) -> Callable[..., float]:
    """A `max_density` of so many critical densities."""
    return lambda T, fluid, *coefficients: multiple * fluid.rhoc
