"""Mixture models whose binary parameters are fitted to a fluid's data.

Each is its stock model with other values for some pairs: βT, γT, βv and γv of GERG-2008's reducing
functions, or k_ij of a cubic. The components' equations and the departure functions are unchanged.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Mask
from isenthalp.eos import cubic, gerg2008
from isenthalp.eos.fitted import Fit
from isenthalp.eos.mixing import Binary, Components, with_binary
from isenthalp.eos.model import Model
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.numerics.region import Box, Region

Key = tuple[str, str, str]  # the first component, the second, and the parameter

# In mole fraction: a mixture that is made up as 90 to 10 may miss that by nearly so much.
NEAR_COMPOSITION = 0.005
_ASYMMETRIC = ("beta_T", "beta_v")  # β_ji = 1/β_ij
_PARAMETERS = {
    "gerg2008": ("beta_T", "gamma_T", "beta_v", "gamma_v"),
    "pr": ("kij",),
    "srk": ("kij",),
}
_SUM_WEIGHT = 1e3  # of the equation that makes the weights of a convex combination sum to 1

STOCK = {
    f"{model.name}-fitted": model
    for model in (*gerg2008.MODELS, *cubic.MODELS)
    if model.name in _PARAMETERS
}
MODELS = [
    replace(
        with_binary(stock, {}),
        name=name,
        source=f"{stock.source}, with fitted binary parameters",
        parameters=_PARAMETERS[stock.name],
    )
    for name, stock in STOCK.items()
]


def distance_beyond(compositions: Floats, x: Floats) -> float:
    """How far the mole fractions `x` lie from any blend of these compositions, one a row.

    It is the largest difference of a mole fraction from the nearest such blend.
    """
    from scipy.optimize import nnls

    system = np.vstack([compositions.T, np.full(len(compositions), _SUM_WEIGHT)])
    weights = nnls(system, np.append(x, _SUM_WEIGHT))[0]
    return float(abs(weights @ compositions - x).max())


@dataclass(frozen=True, eq=False, kw_only=True)
class BinaryFit(Fit):
    """`coefficients` holds the parameters of the pairs that the data inform, named by `keys`."""

    components: tuple[str, ...]
    keys: tuple[Key, ...]
    published: Binary  # of every pair
    compositions: Floats  # those of the data, one a row, without the pure components
    # The data lie in reduced density. `region` has it times this pseudo-critical density.
    reducing_density: float

    @property
    def stock(self) -> str:
        return STOCK[self.model].name

    @property
    def adjustment(self) -> Floats:
        return self.coefficients - [self.published[key] for key in self.keys]

    def binary(self, components: Components, values: Floats | None = None) -> Binary:
        """The fitted parameters, or `values` in their place, for components in any order."""
        place = {component.name: i for i, component in enumerate(components)}
        found = {}
        values = self.coefficients if values is None else values
        for (first, second, name), value in zip(self.keys, values.tolist(), strict=True):
            if first in place and second in place:
                if place[first] < place[second]:
                    found[first, second, name] = value
                else:
                    found[second, first, name] = 1 / value if name in _ASYMMETRIC else value
        return found

    def applied(self, model: Model, substance: Substance) -> tuple[Model, Self]:
        """The model with the fitted parameters, and the fit with its region at that composition."""
        for component in substance.components:
            if component.name not in self.components:
                raise InputError(
                    f"this {self.model} fit has no {component.name}: it serves any composition of "
                    f"{', '.join(self.components)}. Fit a mixture with all of the components, or "
                    f"use {self.stock}."
                )
        box, ratio = self.region.box, substance.rhoc / self.reducing_density
        region = Region(Box(box.x, (ratio * box.y[0], ratio * box.y[1])), self.region.mask)
        return (
            with_binary(model, self.binary(substance.components)),
            replace(self, region=region, reducing_density=substance.rhoc),
        )

    def _in_own_order(self, components: Components, x: Floats | Sequence[float]) -> Floats:
        names = [component.name for component in components]
        return np.asarray(np.atleast_2d(x) @ np.equal.outer(names, self.components))

    def is_beyond(self, components: Components, x: Floats | Sequence[float]) -> Mask:
        fractions = self._in_own_order(components, x)
        distinct, inverse = np.unique(fractions, axis=0, return_inverse=True)
        distances = np.array([distance_beyond(self.compositions, row) for row in distinct])
        return np.asarray(distances[inverse.ravel()] > NEAR_COMPOSITION)

    def distance_to_data(self, substance: Substance) -> float:
        x = self._in_own_order(substance.components, substance.fractions)
        return float(abs(self.compositions - x).max(axis=1).min())

    def to_record(self, parameters: tuple[str, ...]) -> dict[str, Any]:
        names = tuple(f"{name}[{first},{second}]" for first, second, name in self.keys)
        values = dict(zip(self.keys, self.coefficients.tolist(), strict=True))
        u = dict(zip(self.keys, np.linalg.norm(self.covariance_factor, axis=1), strict=True))
        return super().to_record(names) | {
            "stock": self.stock,
            "components": self.components,
            "binary": [
                {
                    "pair": key[:2],
                    "parameter": key[2],
                    "published": published,
                    "value": values.get(key, published),
                    "u": float(u[key]) if key in u else None,
                    "moved": values.get(key, published) != published,
                }
                for key, published in self.published.items()
            ],
            "compositions": [
                dict(zip(self.components, x, strict=True)) for x in self.compositions.tolist()
            ],
            "reducing_density_mol_per_m3": self.reducing_density,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any], parameters: tuple[str, ...]) -> Self:
        rows = {(row["pair"][0], row["pair"][1], row["parameter"]): row for row in record["binary"]}
        keys = tuple(key for key, row in rows.items() if row["u"] is not None)
        names = tuple(f"{name}[{first},{second}]" for first, second, name in keys)
        common, components = Fit.from_record(record, names), tuple(record["components"])
        square = common.covariance_factor.reshape(len(keys), len(keys))  # it may be empty
        common = replace(common, covariance_factor=square)
        return cls(
            **{field.name: getattr(common, field.name) for field in fields(Fit)},
            components=components,
            keys=keys,
            published={key: row["published"] for key, row in rows.items()},
            compositions=np.array([[x[c] for c in components] for x in record["compositions"]]),
            reducing_density=record["reducing_density_mol_per_m3"],
        )
