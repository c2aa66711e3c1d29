"""The regularities of dense fluids, and the extension of one of them to the ideal gas."""

import symengine as se

from isenthalp.eos import virial
from isenthalp.eos.model import Expr, Model, Range, reduced_densities, series
from isenthalp.eos.substance import R, Substance

_LIR_PARAMETERS = ("A2", "A1", "B1")


def lir_coefficients(u: Expr, coefficients: tuple[Expr, ...]) -> tuple[Expr, Expr]:
    """A·ρc² and B·ρc⁴ at u = Tc/T."""
    A2, A1, B1 = coefficients
    return A2 - A1 * u, B1 * u


def lir(T: Expr, rho: Expr, fluid: Substance, *coefficients: Expr) -> Expr:
    """The linear isotherm regularity: Z = 1 + Aρ² + Bρ⁴."""
    A, B = lir_coefficients(fluid.Tc / T, coefficients)
    return series(rho / fluid.rhoc, (1, A, B), (0, 2, 4))


def dseos_coefficients(t: Expr, coefficients: tuple[Expr, ...]) -> list[Expr]:
    """A0, A1 and A2 at t = T/Tc."""
    rows = (coefficients[i : i + 4] for i in (0, 4, 8))
    return [series(t, (a, b, c)) - d * t * se.log(t) for a, b, c, d in rows]


def dseos_abscissa(rho: Expr, fluid: Substance) -> Expr:
    """Density about that of a typical liquid: powers of ρ itself are nearly collinear."""
    return rho / (2.75 * fluid.rhoc) - 1


def dseos(T: Expr, rho: Expr, fluid: Substance, *coefficients: Expr) -> Expr:
    """The dense-system equation: p·v² is quadratic in density, here in units of RTc/ρc."""
    t = T / fluid.Tc
    reduced_pv2 = series(dseos_abscissa(rho, fluid), dseos_coefficients(t, coefficients))
    return reduced_pv2 * rho / (fluid.rhoc * t)


def elir(T: Expr, rho: Expr, fluid: Substance, *coefficients: Expr) -> Expr:
    """The extended LIR. This form is Isenthalp's reconstruction, not the published equation.

    It is the lowest polynomial that has the virial B2 and C, and joins the LIR at the Boyle
    density with Z and two density derivatives continuous.
    """
    B2, C = virial.reduced_coefficients(fluid.Tc / T, coefficients[:-3])
    A, B = lir_coefficients(fluid.Tc / T, coefficients[-3:])
    delta, boyle = rho / fluid.rhoc, fluid.boyle_density / fluid.rhoc
    gap = se.Piecewise((1 - delta / boyle, delta <= boyle), (0, True))
    K = (C - A) * boyle**2 + 3 * B2 * boyle
    bridge = (B2 * boyle + K) * (1 - gap**4) / 4 - K * (1 - gap**5) / 5
    return A * delta**2 / 2 + B * delta**4 / 4 + bridge


def boyle_temperature(fluid: Substance) -> float:
    """The correlation of Tao and Mason."""
    return fluid.Tc * (2.6455 - 1.1941 * fluid.omega)


def boyle_volume(fluid: Substance) -> float:
    """T·dB2/dT at the Boyle temperature, from the same source."""
    return R * fluid.Tc / fluid.pc * (0.1646 + 0.1014 * fluid.omega)


MODELS = [
    Model(
        "lir",
        "Linear isotherm regularity",
        lir,
        reduced_densities(8),
        "Z",
        Range("dense"),
        parameters=_LIR_PARAMETERS,
    ),
    Model(
        "dseos",
        "Dense-system equation of state",
        dseos,
        reduced_densities(8),
        "Z",
        Range("dense"),
        parameters=tuple(f"{letter}{i}" for i in range(3) for letter in "abcd"),
    ),
    Model(
        "elir",
        "Extended linear isotherm regularity, as reconstructed by Isenthalp",
        elir,
        reduced_densities(4),
        range=Range("dilute"),
        parameters=(*virial.PARAMETERS, *_LIR_PARAMETERS),
    ),
]
