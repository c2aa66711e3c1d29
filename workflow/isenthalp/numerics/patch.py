"""A smooth surface together with the region where its points lie."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.numerics.region import Region
from isenthalp.numerics.smooth import Surface

_OUTLIER = 5.0  # residuals, in units of the scatter
_PASSES = 4


@dataclass(frozen=True, eq=False)
class Patch:
    surface: Surface
    region: Region

    @classmethod
    def through(
        cls,
        x: Floats,
        y: Floats,
        z: Floats,
        sigma: Floats,
        pads: tuple[float, float],
        degrees: tuple[int, int],
    ) -> tuple[Self, Mask]:
        """The patch, and its outliers. Along an axis where the points agree, it is constant."""
        region = Region.around(x, y, *pads)
        degrees = (
            degrees[0] * bool(np.ptp(x) > 2 * pads[0]),
            degrees[1] * bool(np.ptp(y) > 2 * pads[1]),
        )
        outlier = np.zeros(len(z), dtype=bool)
        for _ in range(_PASSES):
            keep = ~outlier
            surface = Surface.through(x[keep], y[keep], z[keep], sigma[keep], region.box, degrees)
            scatter = sigma * surface.scatter
            leverage = (surface.uncertainty(x, y) / scatter) ** 2
            spread = np.sqrt(np.where(keep, np.maximum(1 - leverage, 0.02), 1 + leverage))
            score = abs(surface(x, y) - z) / (scatter * spread)
            # Outliers swell the estimated scatter, but not the median.
            score /= np.clip(1.4826 * np.median(score), 1 / surface.scatter, 1)
            found = score > max(_OUTLIER, 0.5 * score[keep].max())
            if (found == outlier).all():
                break
            outlier = found
        return cls(surface, region), ~keep

    def to_record(self) -> dict[str, Any]:
        return {"surface": self.surface.to_record(), "region": self.region.to_record()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        return cls(Surface.from_record(record["surface"]), Region.from_record(record["region"]))
