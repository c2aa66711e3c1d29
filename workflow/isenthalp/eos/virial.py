"""The virial equation to the third coefficient, with a temperature dependence of our own."""

from isenthalp.eos.model import Expr, Model, Range, reduced_densities, series
from isenthalp.eos.substance import Substance

B_POWERS = (0, 1, 2, 4)
C_POWERS = (0, 3, 8)
PARAMETERS = (*(f"b{n}" for n in B_POWERS), *(f"c{n}" for n in C_POWERS))


def reduced_coefficients(u: Expr, coefficients: tuple[Expr, ...]) -> tuple[Expr, Expr]:
    """B2·ρc and C·ρc² at u = Tc/T."""
    return series(u, coefficients[:4], B_POWERS), series(u, coefficients[4:], C_POWERS)


def virial(T: Expr, rho: Expr, fluid: Substance, *coefficients: Expr) -> Expr:
    """Z = 1 + B2·ρ + C·ρ²."""
    B, C = reduced_coefficients(fluid.Tc / T, coefficients)
    delta = rho / fluid.rhoc
    return B * delta + C * delta**2 / 2


MODELS = [
    Model(
        "virial",
        "Virial series; the dependence on T is Isenthalp's",
        virial,
        reduced_densities(2.2),
        range=Range("dilute"),
        parameters=PARAMETERS,
    )
]
