"""Generous bounds on a fluid's properties, from a few of its constants.

They rest on the Peng-Robinson equation with a volume shift, in a form that needs no library and
takes a millisecond. They tell a wrong unit from a right one, and serve for nothing else.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.compounds.catalog import identify
from isenthalp.compounds.formula import formula_atoms
from isenthalp.eos.substance import Component, R, Substance
from isenthalp.eos.tables import read_rows

Constant = float | Floats

_OMEGA_A = 0.45724  # Peng and Robinson's, from the critical conditions
_OMEGA_B = 0.07780
# The equation is also tried with its critical temperature and pressure moved by these factors,
# so that near saturation and the critical point the bounds take in both phases.
_SHIFTS = np.array([[1.0, 1.0], [0.965, 1.05], [1.035, 0.95]])
_MIXTURE_SHIFTS = np.array([[1.0, 1.0], [0.92, 1.1], [1.1, 0.9]])
_CP0_TEMPERATURES = (50, 100, 200, 300, 500, 800)  # K: those of the table of compounds
# For a fluid of which only the molar mass is known. Densities are in kg/m3.
_LIGHTEST_LIQUID = 300.0  # a hydrocarbon just below its critical point
_LEAST_MOLAR_DENSITY_OF_LIGHT_LIQUID = 15e3  # mol/m3: hydrogen and helium are lighter still
_HEAVIEST_LIQUID = 3600.0  # above bromine and the iodoalkanes
_HEAVIEST_MELT = 22e3  # of salts and metals
_HOTTEST_ORGANIC_LIQUID = 600.0  # K
_NONMETALS = {"C", "H", "D", "N", "O", "F", "Cl", "Br", "He", "Ne", "Ar", "Kr", "Xe"}
_LEAST_Z_OF_GAS = 0.1
_GREATEST_Z_OF_DILUTE_GAS = 1.5


class Range(NamedTuple):
    low: Floats
    middle: Floats
    high: Floats
    gap: tuple[Floats, Floats] | None = None  # what lies between these is excluded too

    def excludes(self, values: Floats) -> Mask:
        """A state without an estimate is excluded; a missing value is not."""
        inside = (values >= self.low) & (values <= self.high)
        if self.gap:
            inside &= (values <= self.gap[0]) | (values >= self.gap[1])
        return ~inside & ~np.isnan(values)


@cache
def _compound_table() -> dict[Component | None, dict[str, str]]:
    return {identify(row["name"]): row for row in read_rows("isenthalp.compounds", "fluid_facts")}


def frozen_below(substance: Substance) -> float:
    """A temperature below which the substance is certainly no fluid.

    No fluid of the catalog freezes under a fifth of its critical temperature. A listed triple
    point may only be the end of an equation, so it counts up to a third.
    """
    if not substance.has_critical_point:
        return 0.0

    def of(component: Component) -> float:
        row = _compound_table().get(component)
        return min(0.85 * (float(row["T_lowest"]) if row else 0.2 * component.Tc), component.Tc / 3)

    return sum(x * of(component) for x, component in substance.parts)


def edmister_pressure(T: Floats, Tc: Constant, pc: Constant, omega: Constant) -> Floats:
    """Return a rough vapour pressure, from log₁₀(p/pc) = 7/3·(1 + ω)(1 − Tc/T)."""
    return np.asarray(pc * 10 ** (7 / 3 * (1 + omega) * (1 - Tc / T)))


def _ideal_cv(component: Component, T: Floats) -> Floats:
    """Return the least, a usual and the greatest ideal-gas cv, as rows."""
    if row := _compound_table().get(component):
        cp = np.interp(T, _CP0_TEMPERATURES, [float(value) for value in row["cp0"].split()])
        return np.asarray(
            R * np.array([np.maximum(cp / 1.3 - 1, 1.5), cp - 1, cp * (1.3 + T / 4000) - 1])
        )
    # From one atom, to a fully excited hydrocarbon of this molar mass.
    atoms = max(component.molar_mass / 4.2e-3, 5)
    return R * np.outer([1.5, 1.5 + 0.5 * atoms, 3 * atoms], np.ones_like(T))


def _compressibility(A: Floats, B: Floats) -> Floats:
    """Return the root Z of the cubic that has the lowest Gibbs energy."""
    companion = np.zeros((*A.shape, 3, 3))
    companion[..., 1, 0] = companion[..., 2, 1] = 1
    terms = (1 - B, 3 * B**2 + 2 * B - A, A * B - B**2 - B**3)
    companion[..., 0, :] = np.nan_to_num(np.stack(terms, axis=-1), posinf=0, neginf=0)
    roots = np.linalg.eigvals(companion)
    A, B = A[..., None], B[..., None]
    Z = np.where((abs(roots.imag) < 1e-14) & (roots.real > B), roots.real, np.nan)
    ratio = (Z + (1 + 2**0.5) * B) / (Z + (1 - 2**0.5) * B)
    gibbs = Z - np.log(Z - B) - A / (8**0.5 * B) * np.log(ratio)
    stable = np.nan_to_num(gibbs, nan=np.inf).argmin(axis=-1)
    return np.take_along_axis(Z, stable[..., None], axis=-1)[..., 0]


class Bounds:
    """Each array has a row for each shift of the constants, and a column for each state.

    `fractions` has a row of mole fractions for each state, if they are not the substance's.
    """

    def __init__(
        self, substance: Substance, T: Floats, p: Floats, fractions: Floats | None = None
    ) -> None:
        if fractions is None:
            fractions = np.tile(substance.fractions, (len(T), 1))
        parts = list(zip(fractions.T, substance.components, strict=True))

        def mean(constant: str) -> Floats:
            return np.asarray(fractions @ [getattr(c, constant) for c in substance.components])

        self._T, self._Tc, self._pc = T, mean("Tc"), mean("pc")
        self._omega, self._molar_mass = mean("omega"), mean("molar_mass")
        self._rhoc = 1 / (fractions @ np.array([1 / c.rhoc for c in substance.components]))
        self._Zc = self._pc / (self._rhoc * R * self._Tc)
        shifts = _MIXTURE_SHIFTS if substance.is_mixture else _SHIFTS
        root_a, slope, b = np.zeros((3, len(shifts), len(T)))
        for x, component in parts:
            Tc, pc = component.Tc * shifts[:, :1], component.pc * shifts[:, 1:]
            omega = max(component.omega, -0.1)  # the correlation ends near there
            m = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
            scale = x * R * Tc * np.sqrt(_OMEGA_A / pc)
            root_alpha = np.maximum(1 + m * (1 - np.sqrt(T / Tc)), 0)
            root_a += scale * root_alpha
            slope -= scale * m / (2 * np.sqrt(T * Tc)) * (root_alpha > 0)
            b += x * _OMEGA_B * R * Tc / pc
        a, da = root_a**2, 2 * root_a * slope
        v = _compressibility(a * p / (R * T) ** 2, b * p / (R * T)) * R * T / p
        denominator = v**2 + 2 * b * v - b**2
        self._minus_dp_dv = R * T / (v - b) ** 2 - 2 * a * (v + b) / denominator**2
        self._dp_dT = R / (v - b) - da / denominator
        self._covolume = b
        # Liquids of a low critical compressibility factor are denser than the equation has them.
        unit = R * self._Tc / self._pc
        self._v = v - 0.45 * (0.262 - np.minimum(self._Zc, 0.30)) * unit
        self.is_liquid: Mask = (b / v).min(axis=0) > 0.6
        self._cv = np.sum([x * _ideal_cv(component, T) for x, component in parts], axis=0)
        # The equation errs in proportion to the packing: 0 in the ideal gas, 0.9 in a cold liquid.
        # It errs more for helium, for water and the alcohols, and where Zc is a guess.
        is_known = all(component in _compound_table() for component in substance.components)
        is_usual = is_known & (self._omega > -0.3) & (self._Zc > 0.245)
        self._error_scale = np.where(is_usual, 1.0, 2.0)
        self._relative_error = (b / v).max(axis=0) * self._error_scale

    def _widened(self, low: Floats, middle: Floats, high: Floats, margin: Floats) -> Range:
        return Range(low.min(axis=0) / margin, middle[0], high.max(axis=0) * margin)

    def _cp(self) -> tuple[Floats, Floats, Floats]:
        expansion = self._T * self._dp_dT**2 / self._minus_dp_dv
        least, usual, most = self._cv
        margin = 1 + self._relative_error
        return (
            (least + expansion / margin) / margin**0.5,
            usual + expansion,
            (most + expansion * margin) * margin**0.5,
        )

    def density(self) -> Range:
        rho = 1 / self._v
        return self._widened(rho, rho, rho, 1.05 + 0.25 * self._relative_error)

    def sound_speed(self) -> Range:
        def speed(cv: Floats) -> Floats:
            isentropic_slope = self._minus_dp_dv + self._T * self._dp_dT**2 / cv
            return np.asarray(self._v * np.sqrt(isentropic_slope / self._molar_mass))

        fastest, usual, slowest = map(speed, self._cv)
        return self._widened(slowest, usual, fastest, 1.05 + 1.1 * self._relative_error)

    def heat_capacity(self) -> Range:
        return self._widened(*self._cp(), 1.2 + 0.3 * self._relative_error)

    def isochoric_heat_capacity(self) -> Range:
        """It rises in a liquid and near the critical point, but stays below cp."""
        return Range(self._cv[0] / 1.2, self._cv[1], self.heat_capacity().high)

    def vapour_pressure(self) -> Range:
        """Around Edmister's line, which errs when cold."""
        p = np.minimum(edmister_pressure(self._T, self._Tc, self._pc, self._omega), self._pc)
        exponent = np.log10(edmister_pressure(self._T, self._Tc, 1.0, self._omega))
        margin = 10 ** (self._error_scale * (0.15 + 0.06 * abs(exponent) + 0.03 * exponent**2))
        return Range(p / margin, p, p * margin)

    def saturated_liquid_density(self) -> Range:
        """Around Rackett's equation, ρ = ρc·Zc^(−(1 − T/Tc)^(2/7))."""
        rho = self._rhoc * self._Zc ** -(np.maximum(1 - self._T / self._Tc, 0) ** (2 / 7))
        margin = 1 + 0.25 * self._error_scale + 0.4 * (0.95 * self._Tc < self._T)
        return Range(rho / margin, rho, rho * margin)

    def saturated_vapour_density(self) -> Range:
        """Z falls from 1 to Zc along the line, and below 1/2 only near the critical point."""
        low, p, high, _ = self.vapour_pressure()
        Z = 1 - (1 - self._Zc) * (p / self._pc) ** 0.8
        ideal = 1 / (R * self._T)
        return Range(low * ideal, p * ideal / Z, 2 * high * ideal / Z)

    def second_virial(self) -> Range:
        """Around Abbott's correlation. Polar molecules lie far below it."""
        T_r, unit = self._T / self._Tc, R * self._Tc / self._pc
        B = unit * (0.083 - 0.422 / T_r**1.6 + self._omega * (0.139 - 0.172 / T_r**4.2))
        attraction = np.minimum(B, 0)
        return Range(6 * attraction - 0.2 * unit, B, attraction / 5 + 0.4 * unit)

    def ideal_heat_capacity(self) -> Range:
        least, usual, most = self._cv + R
        return Range(least / 1.1, usual, most)

    def joule_thomson(self) -> Range:
        mu_times_cp = self._T * self._dp_dT / self._minus_dp_dv - self._v
        least, usual, most = self._cp()
        margin = (0.45 + 0.2 * self._relative_error) * abs(mu_times_cp) + 0.6 * self._covolume
        ends = np.array([(mu_times_cp + s * margin) / cp for s in (-1, 1) for cp in (least, most)])
        high = ends.max(axis=(0, 1))
        # A cold vapour of polar molecules forms pairs, of which the equation knows nothing.
        is_cold_vapour = (high > 0) & (self._Tc > self._T)
        return Range(
            ends.min(axis=(0, 1)), (mu_times_cp / usual)[0], high * (1 + 2 * is_cold_vapour)
        )


def _may_be_metal(substance: Substance | None) -> bool:
    formula = substance.components[0].formula if substance else ""
    return bool(formula) and formula_atoms(formula).keys().isdisjoint(_NONMETALS)


def bounds_of_any_fluid(
    molar_mass: Floats, T: Floats, p: Floats, substance: Substance | None
) -> dict[str, Range]:
    """Return, by property, what a fluid of this molar mass can be. The middle is a liquid's."""
    one, is_melt = np.ones_like(T), (T > _HOTTEST_ORGANIC_LIQUID) | _may_be_metal(substance)
    ideal = p / (R * T)
    lightest = np.minimum(_LIGHTEST_LIQUID / molar_mass, _LEAST_MOLAR_DENSITY_OF_LIGHT_LIQUID)
    heaviest = np.where(is_melt, _HEAVIEST_MELT, _HEAVIEST_LIQUID) / molar_mass
    usual, most_compressed_gas = 1000 / molar_mass, ideal / _LEAST_Z_OF_GAS
    least_gas = np.minimum(ideal / _GREATEST_Z_OF_DILUTE_GAS, lightest / 2)
    # From one atom or a heavy halide, to hydrogen or a liquid near its critical point.
    least_cp = np.maximum(2.3 * R, np.where(is_melt, 0, 150) * molar_mass)
    cp = Range(least_cp, 1900 * molar_mass, 200 + 8000 * molar_mass)
    return {
        "rho": Range(least_gas, usual, heaviest, (most_compressed_gas, lightest)),
        "w": Range(30 * one, 1300 * one, np.where(is_melt, 7000.0, 3300.0)),
        "cp": cp,
        "cv": cp._replace(low=cp.low / 2),
        "cp0": cp._replace(low=2.3 * R * one),
        "p_sat": Range(0 * one, 1e5 * one, 3e7 * one),  # water's critical pressure is 2.2e7 Pa
        "rho_sat_liquid": Range(lightest / 2, usual, heaviest),
        "rho_sat_vapour": Range(0 * one, usual / 100, heaviest / 2),
    }
