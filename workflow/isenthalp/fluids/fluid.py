"""What is known of the real fluid, whichever model describes it."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.compounds.identity import Compound
from isenthalp.eos.substance import Substance
from isenthalp.fluids.liquid_cp import LiquidCp
from isenthalp.fluids.measured_cp import MeasuredCp
from isenthalp.labels import Phase
from isenthalp.numerics.curve import Curve

Table = tuple[list[float], list[float]]

ATMOSPHERE = 101325.0  # Pa
UNKNOWN_MELTING_K = 1.0  # the lowest temperature of a fluid of which nothing is known


@dataclass(frozen=True)
class IdealGas:
    """cp of the ideal gas in J/(mol K), on nodes that are even in ln T."""

    span: tuple[float, float]
    values: list[float]
    trusted: tuple[float, float]  # temperatures beyond these are extrapolated
    source: str = ""  # one of CP_SOURCES, unless it is CoolProp's or the user's own
    relative_u: float = 0.0

    @classmethod
    def unknown(cls) -> Self:
        """An ideal gas of which every property is NaN."""
        return cls((1.0, 1e4), [], (1.0, 1e4))

    @property
    def is_known(self) -> bool:
        return bool(self.values)

    @cached_property
    def _cp(self) -> Curve:
        start, stop = np.log(self.span)
        return Curve(start, stop, np.array(self.values))

    @cached_property
    def _enthalpy(self) -> Curve:
        slopes = self.values * np.geomspace(*self.span, len(self.values))
        start, stop = np.log(self.span)
        return Curve(start, stop, Curve(start, stop, slopes).integral_at_nodes())

    @cached_property
    def _entropy(self) -> Curve:
        start, stop = np.log(self.span)
        return Curve(start, stop, self._cp.integral_at_nodes())

    def cp(self, T: Floats) -> Floats:
        return self._cp(np.log(T)) if self.is_known else T * np.nan

    def cp_enthalpy_entropy(self, T: Floats) -> tuple[Floats, Floats, Floats]:
        """The three together, in half the time that they take one by one."""
        if not (self.is_known and len(T) and self.span[0] <= T.min() and T.max() <= self.span[1]):
            return self.cp(T), self.enthalpy(T), self.entropy(T)
        place = self._cp.locate(np.log(T))
        return self._cp.at(*place), self._enthalpy.at(*place), self._entropy.at(*place)

    def entropy(self, T: Floats) -> Floats:
        """∫ cp d(ln T) in J/(mol K), from an arbitrary zero. Beyond the nodes, cp is constant."""
        if not self.is_known:
            return T * np.nan
        beyond = np.log(T / np.clip(T, *self.span))
        cp = np.where(beyond < 0, self.values[0], self.values[-1])
        return np.asarray(self._entropy(np.log(T)) + cp * beyond)

    def enthalpy(self, T: Floats) -> Floats:
        """In J/mol from an arbitrary zero. Beyond the nodes, cp is constant."""
        if not self.is_known:
            return T * np.nan
        beyond = T - np.clip(T, *self.span)
        cp = np.where(beyond < 0, self.values[0], self.values[-1])
        return np.asarray(self._enthalpy(np.log(T)) + cp * beyond)


@dataclass(frozen=True)
class Saturation:
    """(T/Tc)·ln(p/pc) on nodes that are even in √(1 − T/Tc), where it is smooth.

    Only a blend that is treated as one fluid has a bubble curve apart from its dew curve.
    """

    x_max: float
    dew: list[float]
    bubble: list[float] | None = None
    estimated: bool = False
    error: list[float] | None = None  # expanded, of an estimated `dew`, on even nodes of its own

    def error_at(self, x: Floats) -> Floats | float:
        if not self.error:
            return ESTIMATE_ERROR
        return np.asarray(np.interp(x, np.linspace(0, self.x_max, len(self.error)), self.error))

    @cached_property
    def curves(self) -> list[Curve]:
        return [Curve(0, self.x_max, np.array(y)) for y in (self.dew, self.bubble) if y]


class RealPhase(NamedTuple):
    liquid: Mask
    two_phase: Mask
    doubtful: Mask  # so near an estimated phase boundary that it may lie on the other side


_ON_THE_LINE = 1e-5  # in ln p: a vapour pressure typed to six digits is on the line
ESTIMATE_ERROR = 0.03  # of (T/Tc)·ln p, for a vapour pressure from Tc, pc and ω
# Trouton's rule: the heat of vaporization over RT at the normal boiling point. It is about 10.5
# for most liquids and 13 for alcohols, so ln(p/atm) from it is in doubt by a share of itself.
_TROUTON = 11.5
_TROUTON_ERROR = 0.25


@dataclass(frozen=True, eq=False)
class Fluid:
    substance: Substance
    ideal: IdealGas
    saturation: Saturation | None  # none for a mixture, or without a critical point
    freezing: Table  # ln p, and the lowest temperature of the fluid there
    boyle_isochore: Table  # T, and p at the Boyle density
    has_reference: bool
    measured_cp: MeasuredCp | None = None
    liquid_cp: tuple[LiquidCp, ...] = ()  # what tables and estimates say, for want of data
    T_boil: float | None = None  # at 1 atm; serves where there is no critical point
    origins: dict[str, str] = field(default_factory=dict)  # of what was looked up or estimated
    estimated_constants: tuple[str, ...] = ()  # those keys of `origins` that are not measured
    compound: Compound | None = None  # its names, codes and structure; none for a mixture

    def notes(self) -> list[str]:
        """Sentences that say what was looked up or estimated, and where."""
        found = [f"{name} {origin}" for name, origin in self.origins.items()]
        return [f"not given, so looked up or estimated: {'; '.join(found)}."] if found else []

    @cached_property
    def Tc(self) -> float:
        """The critical temperature; for a mixture, Li's estimate of it."""
        fluid = self.substance
        if not fluid.is_mixture:
            return fluid.Tc
        return fluid.rhoc * sum(x * c.Tc / c.rhoc for x, c in fluid.parts)

    @cached_property
    def _freezing(self) -> Floats:
        return np.array(self.freezing)

    def lowest_temperature(self, p: Floats) -> Floats:
        return np.asarray(np.interp(np.log(p), *self._freezing))

    @property
    def melting_point(self) -> float | None:
        """At low pressure, if it is known. If not, `freezing` holds a tenth of Tc, or 1 K."""
        T = self.freezing[1][0]
        return None if T in (0.1 * self.substance.Tc, UNKNOWN_MELTING_K) else T

    def vapour_pressure(self, T: Floats) -> Floats:
        """NaN above Tc, and for a fluid that has no boiling curve."""
        if self.saturation is None:
            return T * np.nan
        t = np.where(self.Tc >= T, T / self.Tc, np.nan)
        level = self.saturation.curves[-1](np.sqrt(1 - np.nan_to_num(t)))
        return np.asarray(self.substance.pc * np.exp(level / t))

    def is_solid(self, T: Floats, p: Floats) -> Mask:
        solid = np.zeros(len(T), dtype=bool)
        ends = self.lowest_temperature(np.array([p.min(), p.max()]))
        cold = np.flatnonzero(ends.max() > T)
        if len(cold):
            solid[cold] = T[cold] < self.lowest_temperature(p[cold]) * (1 - 1e-12)
        return solid

    def is_dense(self, T: Floats, p: Floats, liquid: Mask) -> Mask:
        """Whether the real fluid is above its Boyle density."""
        return np.asarray((liquid | (self.Tc <= T)) & (p > np.interp(T, *self.boyle_isochore)))

    def real_phase(self, T: Floats, p: Floats) -> RealPhase:
        if not self.substance.has_critical_point:
            return self._phase_by_boiling_point(T, p)
        if self.saturation is None:
            from isenthalp.equilibrium.stability import real_phases

            fractions = np.array(self.substance.fractions)[:, None]
            return RealPhase(*real_phases(self.substance.components, T, p, fractions))
        real, cold = RealPhase(*np.zeros((3, len(T)), dtype=bool)), np.flatnonzero(self.Tc > T)
        t = T[cold] / self.Tc
        x, level = np.sqrt(1 - t), t * np.log(p[cold] / self.substance.pc)
        above = [level - curve(x) for curve in self.saturation.curves]
        real.liquid[cold] = above[-1] > 0
        if self.saturation.estimated:
            real.doubtful[cold] = abs(above[0]) < self.saturation.error_at(x)
        else:
            real.two_phase[cold] = (above[0] > -_ON_THE_LINE * t) & (above[-1] < _ON_THE_LINE * t)
        return real

    def _phase_by_boiling_point(self, T: Floats, p: Floats) -> RealPhase:
        """A liquid wherever it is not known to boil. A fit says where its data prove it one."""
        liquid, never = np.ones(len(T), dtype=bool), np.zeros(len(T), dtype=bool)
        if self.T_boil is None:
            return RealPhase(liquid, never, never.copy())
        ln_p_sat = _TROUTON * (1 - self.T_boil / T)
        above = np.log(p / ATMOSPHERE) - ln_p_sat
        doubtful = abs(above) < ESTIMATE_ERROR + _TROUTON_ERROR * abs(ln_p_sat)
        return RealPhase(above > 0, never, doubtful)

    def label(self, T: Floats, p: Floats, liquid: Mask) -> Ints:
        """Phase codes. `liquid` is false above Tc."""
        supercritical = (self.Tc <= T) & (p >= self.substance.pc)
        return liquid.view(np.int8) + supercritical.view(np.int8) * np.int8(Phase.SUPERCRITICAL)

    def to_record(self) -> dict[str, Any]:
        record = asdict(replace(self, measured_cp=None))
        return record | {
            "substance": self.substance.to_record(),
            "measured_cp": self.measured_cp and self.measured_cp.to_record(),
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        return cls(
            Substance.from_record(record["substance"]),
            IdealGas(**record["ideal"]),
            record["saturation"] and Saturation(**record["saturation"]),
            record["freezing"],
            record["boyle_isochore"],
            record["has_reference"],
            record["measured_cp"] and MeasuredCp.from_record(record["measured_cp"]),
            tuple(LiquidCp(**curve) for curve in record.get("liquid_cp", ())),
            record.get("T_boil"),
            record.get("origins", {}),
            tuple(record.get("estimated_constants", ())),
            Compound.from_record(record["compound"]) if record.get("compound") else None,
        )
