"""A smooth surface together with the region where its points lie."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.numerics.region import Region
from isenthalp.numerics.robust import LEAST_RESIDUAL_VARIANCE, MAD_TO_SIGMA
from isenthalp.numerics.smooth import Surface

_OUTLIER_SIGMAS = 5.0  # a standardized residual beyond this marks an outlier
_PASSES = 4  # of fitting and marking; each marks only the worst, which distort the others


@dataclass(frozen=True, eq=False)
class Patch:
    """A surface z(x, y), and the region in which it may be used."""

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
        """The patch through the points, and which of them are outliers.

        `pads` widen the region in x and y. Along an axis on which the points span no more than two
        pads, the surface is constant.
        """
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
            spread = np.sqrt(
                np.where(keep, np.maximum(1 - leverage, LEAST_RESIDUAL_VARIANCE), 1 + leverage)
            )
            standardized = abs(surface(x, y) - z) / (scatter * spread)
            # Outliers swell the estimated scatter, but not the median.
            standardized /= np.clip(MAD_TO_SIGMA * np.median(standardized), 1 / surface.scatter, 1)
            found = standardized > max(_OUTLIER_SIGMAS, 0.5 * standardized[keep].max())
            if (found == outlier).all():
                break
            outlier = found
        return cls(surface, region), ~keep

    def to_record(self) -> dict[str, Any]:
        return {"surface": self.surface.to_record(), "region": self.region.to_record()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        return cls(Surface.from_record(record["surface"]), Region.from_record(record["region"]))
