"""The perturbation equations of Song and Mason, and of Ihm, Song and Mason.

Both follow from B2(T), its Boyle temperature and volume, and one shape parameter.
"""

from dataclasses import replace

import symengine as se

from isenthalp.eos.dense import boyle_temperature, boyle_volume
from isenthalp.eos.model import GENERALIZED_OMEGA, Expr, Model, Range, series
from isenthalp.eos.substance import R, Substance
from isenthalp.errors import InputError

B_POWERS = (0, 1, 2, 3, 4, 8)  # of Tc/T in B2·ρc
_SHARED = (*(f"b{n}" for n in B_POWERS), "T_boyle_K", "v_boyle_m3_per_mol")

# B2·ρt = k0 + k2·X² + k4·X⁴ with X = ΔHvap/RT: the form of Boushehri and Mason, with
# coefficients fitted here. tests/eos/test_song_mason.py repeats the fit.
VAPORIZATION_REFIT = (-1.615, -0.0796, -0.0002241)
VAPORIZATION_RANGE = (0.7, 1.5)  # of T/Tc; above it the form misses the Boyle point


def _scales(T: Expr, fluid: Substance, coefficients: tuple[Expr, ...]) -> tuple[Expr, Expr, Expr]:
    """B2, α and b in m³/mol. α and b are the universal functions of Tao and Mason."""
    *terms, T_boyle, v_boyle, _ = coefficients
    tau = T / T_boyle
    alpha = v_boyle * (
        -0.0648 * se.exp(-2.6038 * tau) + 1.8067 * (1 - se.exp(-0.9726 * tau**-0.25))
    )
    return series(fluid.Tc / T, terms, B_POWERS) / fluid.rhoc, alpha, alpha + T * alpha.diff(T)


def song_mason(T: Expr, rho: Expr, fluid: Substance, *coefficients: Expr) -> Expr:
    B2, alpha, b = _scales(T, fluid, coefficients)
    gamma = coefficients[-1]
    scale = 1 + 3 * gamma
    g1 = 3 - (1 + 6 * gamma + 3 * gamma**2) / scale
    g2 = 3 - (2 + 2.64 * gamma + 7 * gamma**2) / scale
    eta = b * rho / scale
    hard = -g2 * se.log(1 - eta) + (g1 - 2 * g2) * eta / (1 - eta)
    hard += (1 - g1 + g2) * ((1 - eta) ** -2 - 1) / 2
    return (B2 - alpha) * rho + alpha / b * scale * hard


def ihm_song_mason(T: Expr, rho: Expr, fluid: Substance, *coefficients: Expr) -> Expr:
    B2, alpha, b = _scales(T, fluid, coefficients)
    core = coefficients[-1] * b
    attraction = (B2 - alpha) / (0.22 * core) * se.log(1 + 0.22 * core * rho)
    return attraction - alpha / core * se.log(1 - core * rho)


def _tsonopoulos(fluid: Substance) -> tuple[float, ...]:
    simple = (0.1445, -0.330, -0.1385, -0.0121, 0, -0.000607)
    deviation = (0.0637, 0, 0.331, -0.423, 0, -0.008)
    terms = ((s + fluid.omega * d) / fluid.Zc for s, d in zip(simple, deviation, strict=True))
    return (*terms, boyle_temperature(fluid), boyle_volume(fluid))


def _from_vaporization(fluid: Substance) -> tuple[float, ...]:
    (component,) = fluid.components
    enthalpy, density = component.boiling_enthalpy, component.triple_density
    if enthalpy is None or density is None:
        raise InputError(
            f"b2: vaporization-refit needs the heat of vaporization and the triple-point density "
            f"of {fluid.name}, which are not known. Use b2: tsonopoulos."
        )
    X = enthalpy / (R * fluid.Tc)
    k0, k2, k4 = (k * fluid.rhoc / density for k in VAPORIZATION_REFIT)
    return (k0, 0, k2 * X**2, 0, k4 * X**4, 0, 0.45 * enthalpy / R, 1.625 / density)


def _correlated(fluid: Substance) -> tuple[float, ...]:
    refit = fluid.options.b2 == "vaporization-refit"
    return _from_vaporization(fluid) if refit else _tsonopoulos(fluid)


_RANGE = Range("dilute", omega=GENERALIZED_OMEGA)


def _correlated_range(fluid: Substance) -> Range:
    refit = fluid.options.b2 == "vaporization-refit"
    return replace(_RANGE, reduced_T=VAPORIZATION_RANGE) if refit else _RANGE


MODELS = [
    Model(
        "sm",
        "Song and Mason",
        song_mason,
        lambda T, fluid, *c: 0.8 * (1 + 3 * c[-1]) / _scales(T, fluid, c)[2],
        range=_RANGE,
        parameters=(*_SHARED, "gamma"),
        correlated=lambda fluid: (*_correlated(fluid), 1.0),
        correlated_range=_correlated_range,
    ),
    Model(
        "ism",
        "Ihm, Song and Mason",
        ihm_song_mason,
        lambda T, fluid, *c: 1 / (c[-1] * _scales(T, fluid, c)[2]),
        range=_RANGE,
        parameters=(*_SHARED, "lambda"),
        correlated=lambda fluid: (*_correlated(fluid), 0.454),
        correlated_range=_correlated_range,
    ),
]
