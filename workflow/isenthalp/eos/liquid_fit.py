"""A fitted liquid surface, and the states at which it may be used."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.eos.fitted import Fit
from isenthalp.eos.liquid import LiquidSurface
from isenthalp.labels import CP_SOURCES


@dataclass(frozen=True)
class LiquidLimits:
    """Where the surface holds and the fluid is known to be a liquid. Curves are polygons."""

    T_max: float
    p_max: float
    coldest: tuple[list[float], list[float]]  # p, and the lowest temperature there
    # 1/T, and ln of a pressure that the vapour pressure cannot exceed there. It is None if the
    # fluid has a boiling curve of its own.
    boiling_bound: tuple[list[float], list[float]] | None

    def contain(self, T: Floats, p: Floats) -> Mask:
        inside = (self.T_max >= T) & (p <= self.p_max) & (np.interp(p, *self.coldest) <= T)
        if self.boiling_bound:
            inside &= p >= np.exp(np.interp(1 / T, *self.boiling_bound))
        return np.asarray(inside)


@dataclass(frozen=True, eq=False, kw_only=True)
class LiquidFit(Fit):
    """Its cp and enthalpy are its own at every state, so it counts as knowing cp everywhere."""

    span: tuple[float, float]  # the temperatures of the surface
    limits: LiquidLimits
    cp_source: str  # what fixes cp, outside `measured_cp_span`
    measured_cp_span: tuple[float, float] | None  # in K, if data fix it there and a table elsewhere

    @cached_property
    def surface(self) -> LiquidSurface:
        return LiquidSurface(self.span, self.coefficients)

    def covers(self, T: Floats, rho: Floats) -> Mask:
        with np.errstate(invalid="ignore"):
            return self.limits.contain(T, self.surface.at_density(T, rho).p)

    def cp_sources(self, T: Floats) -> Ints:
        sources = np.full(len(T), CP_SOURCES.index(self.cp_source), np.int8)
        if self.measured_cp_span:
            low, high = self.measured_cp_span
            sources[(low <= T) & (high >= T)] = CP_SOURCES.index("measured")
        return sources

    def to_record(self, parameters: tuple[str, ...]) -> dict[str, Any]:
        own = {
            "span_K": self.span,
            "limits": vars(self.limits),
            "cp_source": self.cp_source,
            "measured_cp_span_K": self.measured_cp_span,
        }
        return super().to_record(parameters) | {"liquid": own}

    @classmethod
    def from_record(cls, record: dict[str, Any], parameters: tuple[str, ...]) -> Self:
        common, own = Fit.from_record(record, parameters), record["liquid"]
        return cls(
            **{field.name: getattr(common, field.name) for field in fields(Fit)},
            span=tuple(own["span_K"]),
            limits=LiquidLimits(**own["limits"]),
            cp_source=own["cp_source"],
            measured_cp_span=own["measured_cp_span_K"] and tuple(own["measured_cp_span_K"]),
        )
