"""A fluid's measured heat capacities, smoothed, and where they reach."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.numerics.patch import Patch

_ASSUMED_U = 3e-3  # relative, where the data state none


@dataclass(frozen=True, eq=False)
class MeasuredCp:
    """ln cp over (1/T, p), for the liquid and for the rest apart: cp jumps between them."""

    sides: dict[bool, Patch]  # by whether it is the liquid
    shared_u: float  # relative: smoothing does not average away an error that all points share
    computed: bool = False  # some of the files hold values from an equation

    @classmethod
    def through(cls, T: Floats, p: Floats, cp: Floats, u: Floats, liquid: Mask) -> Self:
        sigma = np.where(u > 0, u / cp, _ASSUMED_U / 10)
        sides, shared = {}, float(np.median(np.where(u > 0, sigma, _ASSUMED_U)))
        for side in np.unique(liquid).tolist():
            on = liquid == side
            x, y = 1 / T[on], p[on]
            # A liquid's cp hardly feels the pressure, so one isobar serves its neighbours.
            pads = (2e-4 * x.min(), max(0.01 * y.max(), 2e5 if side else 0))
            sides[side], _ = Patch.through(x, y, np.log(cp[on]), sigma[on], pads, (9, 6))
            shared = max(shared, float(np.median(sigma[on])) * sides[side].surface.scatter)
        return cls(sides, shared)

    def __call__(self, T: Floats, p: Floats, liquid: Mask) -> tuple[Floats, Floats]:
        """cp and its relative uncertainty; NaN beyond the data."""
        cp, u = np.full((2, len(T)), np.nan)
        for side, patch in self.sides.items():
            on = (liquid == side) & patch.region.contains(1 / T, p)
            x, y = 1 / T[on], p[on]
            cp[on] = np.exp(patch.surface(x, y))
            u[on] = np.hypot(patch.surface.uncertainty(x, y), self.shared_u)
        return cp, u

    def to_record(self) -> dict[str, Any]:
        sides = [{"liquid": side, **patch.to_record()} for side, patch in self.sides.items()]
        return {"shared_u": self.shared_u, "computed": self.computed, "sides": sides}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        sides = {side["liquid"]: Patch.from_record(side) for side in record["sides"]}
        return cls(sides, record["shared_u"], record["computed"])
