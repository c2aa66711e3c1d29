"""How measurements err, whichever equation is fitted to them.

A series is one quantity of one data set. The relative error of its point i is

    e_i = Σ_j g_j(i)·b_j + ε_i

The scatter ε is the point's own. The systematic errors b, with the shapes g, are shared by the
series. Each kind of them follows Student's distribution, with a scale that the table `errors`
gives from what is known of the series:

    offset   = hypot(offset,   offset_per_stated·u,        offset_per_scatter·σ)
    slope    = hypot(slope,    slope_per_offset·offset,    slope_per_scatter·σ)
    pressure = hypot(pressure, pressure_per_offset·offset, pressure_per_scatter·σ)

u is the series' stated uncertainty, or `unstated`, and σ its scatter. The slope is in ln T. Each
`tail` turns a scale into a standard uncertainty: twice that covers 90 to 95 % of laboratories.
"""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.compounds.structure import is_salt
from isenthalp.data.observations import (
    CP,
    CV,
    ONE_ISOBAR_PA,
    OUTSIDE_CP,
    P_SAT,
    RHO,
    RHO_LIQUID,
    RHO_VAPOUR,
    B,
    Observations,
    W,
    isotherms,
    members,
)
from isenthalp.eos.tables import read_rows
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.liquid_cp import LiquidCp
from isenthalp.labels import REFERENCE_U, Phase

DEGREES_OF_FREEDOM = 2.0  # of Student's distribution: the archive's tails are at least this heavy

_TAILS = {"offset_tail", "slope_tail", "pressure_tail"}
# The archive has too few comparisons of some quantities, which take the row of a like one.
_ROW_OF = {
    **dict.fromkeys((RHO, RHO_LIQUID), "rho"),
    **dict.fromkeys((CP, CV, B), "cp"),
    **dict.fromkeys((P_SAT, RHO_VAPOUR), "p_sat"),
    W: "w",
}
# Errors that vary with the state are sums of waves: their wavenumbers, and relative amplitudes.
Waves = tuple[tuple[float, float], ...]
SMOOTH_IN_LN_T: Waves = ((3.0, 1.0), (9.0, 0.3))
_SMOOTH_IN_P: Waves = ((0.0, 1.0), (1.4, 0.8))
_ROUGH_IN_LN_T: Waves = ((4.0, 1.0), (15.0, 1.0), (40.0, 0.5))
_ROUGH_IN_P: Waves = ((0.0, 1.0), (4.0, 1.0), (10.0, 0.5))
_LIQUID_P_UNIT = 1e8  # Pa, of those waves and of the table. A gas's is its highest pressure.
_NEGLIGIBLE = 0.02  # the amplitude below which a shape is left out
_TAIT_C = 0.09  # a liquid's compression is about C·ln(1 + p/B)
_TAIT_B = np.array([30e6, 150e6])  # Pa: of a soft liquid and a stiff one
_SOFTENING = 2.5  # −d ln B/d ln T
_AMBIENT_PA = 0.2e6  # below it, a series under pressure is often measured with another instrument
_MOST_ISOTHERMS = 40  # of a series, with an offset of their own
_VISIBLE_PER_SCATTER = 0.3  # the scale of the errors that the residuals would show
_LEAST_SCATTER_PER_SMOOTH = 0.2  # smoothed tables show no scatter, yet no equation follows them
_LEAST_SCATTER = 2e-6  # relative: that of the best densimeters
_CURVE_SCATTER = 2e-3  # of the points that stand for a tabulated or estimated cp


class Kind(IntEnum):
    """Of systematic error. The equation can absorb those before `ROUGH` without a residual."""

    OFFSET = 0
    SMOOTH = 1  # in T and p
    PRESSURE = 2  # in step with p; of a liquid's density, with its compression
    ZERO = 3  # of a gauge or a densimeter: largest at the smallest value
    STATED = 4  # its shapes are standard uncertainties, such as that of a sample's composition
    ROUGH = 5
    ISOTHERM = 6
    MISFIT = 7  # what a stiff model's form cannot follow; its shapes have the expected size


class Shapes(NamedTuple):
    """Systematic errors of one kind in one series: a row for each point, a column an error."""

    series: int
    kind: Kind
    columns: Floats


@cache
def table_row(quantity: int, sample: str = "liquid") -> dict[str, float]:
    """The row of the table for a "liquid", a "salt" or a "gas"; the liquid's if it has none."""
    rows = {(row["quantity"], row["sample"]): row for row in read_rows(__package__, "errors")}
    row = rows.get((_ROW_OF[quantity], sample)) or rows[_ROW_OF[quantity], "liquid"]
    return {name: float(value) for name, value in list(row.items())[2:]}


def _is_gas(points: Observations) -> bool:
    return bool(np.mean(points.phase == Phase.GAS) > 0.5)


def _row_for(points: Observations, salt: bool) -> dict[str, float]:
    quantity = int(points.quantity[0])
    row = table_row(quantity, "gas" if _is_gas(points) else "salt" if salt else "liquid")
    if points.dataset[0] == OUTSIDE_CP:
        return row | dict.fromkeys(row.keys() - _TAILS, 0.0) | {"scatter": _CURVE_SCATTER}
    if not points.computed[0]:
        return row
    # Values of an equation have no laboratory's errors. The equation's own is added to u.
    own = REFERENCE_U if quantity in (CP, CV) else 0.0
    return row | dict.fromkeys(("offset", "slope", "pressure", "scatter"), 0.0) | {"unstated": own}


def _waves(x: Floats, waves: Waves) -> Floats:
    """Cosines and sines, whose sum with standard normal factors has unit variance."""
    numbers, amplitudes = np.array(waves).T
    amplitudes, angles = amplitudes / np.linalg.norm(amplitudes), x[:, None] * numbers
    return np.hstack([amplitudes * np.cos(angles), (amplitudes * np.sin(angles))[:, numbers > 0]])


def wave_products(x: Floats, y: Floats, of_x: Waves, of_y: Waves) -> Floats:
    """Shapes whose sum is a random smooth function of x and y, with unit variance."""
    return (_waves(x, of_x)[:, :, None] * _waves(y, of_y)[:, None, :]).reshape(len(x), -1)


def fewest_shapes(columns: Floats) -> Floats:
    """As few columns as give the same covariance."""
    squares, directions = np.linalg.eigh(columns.T @ columns / len(columns))
    return np.asarray(columns @ directions[:, squares > _NEGLIGIBLE**2])


def _rms_wavenumber(waves: Waves) -> float:
    numbers, amplitudes = np.array(waves).T
    return float(np.linalg.norm(numbers * amplitudes) / np.linalg.norm(amplitudes))


SLOPE_PER_SMOOTH = _rms_wavenumber(SMOOTH_IN_LN_T)


def zero_error_shape(points: Observations) -> Floats:
    """The relative effect of an instrument's zero error, which is 1 at the median value."""
    if points.quantity[0] in (W, CP, CV):
        return np.ones(len(points))
    return np.asarray(np.median(points.scale) / points.scale)


def _laboratory_shapes(points: Observations) -> Iterator[tuple[Kind, Floats]]:
    quantity, ln_T = points.quantity[0], np.log(points.T)
    yield Kind.OFFSET, np.ones((len(points), 1))
    is_liquid = not _is_gas(points)
    # On the boiling curve, p follows from T.
    p = points.p * (quantity in (RHO, W, CP, CV)) * (np.ptp(points.p) > ONE_ISOBAR_PA * is_liquid)
    scaled_p = p / (_LIQUID_P_UNIT if is_liquid else p.max() or 1)
    for kind, in_T, in_p in (
        (Kind.SMOOTH, SMOOTH_IN_LN_T, _SMOOTH_IN_P),
        (Kind.ROUGH, _ROUGH_IN_LN_T, _ROUGH_IN_P),
    ):
        products = wave_products(ln_T, scaled_p, in_T, in_p)
        yield kind, fewest_shapes(products - products.mean(axis=0))
    if p.any() and is_liquid and quantity == RHO:
        tait_B = _TAIT_B * np.exp(-_SOFTENING * (ln_T - ln_T.mean()))[:, None]
        compression = _TAIT_C * np.log((tait_B + p[:, None]) / (tait_B + p.min()))
        yield Kind.PRESSURE, compression / np.sqrt(len(_TAIT_B))
    elif p.any():
        yield Kind.PRESSURE, scaled_p[:, None] - scaled_p.mean()
    if p.any() and is_liquid and (ambient := p < _AMBIENT_PA).any():
        drift = SLOPE_PER_SMOOTH * (ln_T - ln_T[ambient].mean())
        yield Kind.SMOOTH, np.column_stack([ambient, ambient * drift])
    if np.ptp(zero_error := zero_error_shape(points)) > 1:
        yield Kind.ZERO, zero_error[:, None]
    isotherm = isotherms(points.T, _MOST_ISOTHERMS)
    if 1 < (count := isotherm.max() + 1) <= len(points) / 2:
        yield Kind.ISOTHERM, np.eye(count)[isotherm]


class SeriesErrors:
    """The systematic errors that each series of some data may have, and their expected sizes.

    Arrays of sizes have a row for each series, and a column for each `Kind`. `curve` is the source
    of the points of the data set `OUTSIDE_CP`, and `further` are errors that only the model knows.
    """

    def __init__(
        self,
        fluid: Fluid | None,
        data: Observations,
        curve: LiquidCp | None = None,
        further: Iterable[Shapes] = (),
    ) -> None:
        self.data, self.rows = data, members(data.series)
        self.shapes: list[Shapes] = list(further)
        salt = bool(fluid and any(is_salt(c.inchi) for c in fluid.substance.components))
        table, stated = [], []
        for number, rows in enumerate(self.rows):
            points = data[rows]
            table.append(_row_for(points, salt))
            given = points.relative_u[points.relative_u > 0]
            stated.append(np.median(given) if len(given) else 0.0)
            if curve and points.dataset[0] == OUTSIDE_CP:
                offset, varying = np.split(curve.error_shapes(points.T), [1], axis=1)
                table[-1] |= {"offset": offset[0, 0] / table[-1]["offset_tail"]}
                own = [(Kind.OFFSET, offset / offset), (Kind.STATED, varying)]
            else:
                own = list(_laboratory_shapes(points))
            self.shapes += [Shapes(number, kind, columns) for kind, columns in own]
        self._table = {name: np.array([row[name] for row in table]) for name in table[0]}
        self._is_gas = np.array([_is_gas(data[rows]) for rows in self.rows])
        self.stated: Floats = np.array(stated)
        self._u = np.where(self.stated > 0, self.stated, self._table["unstated"])
        self.first: Ints = np.array([rows[0] for rows in self.rows])
        self.is_outside = data.dataset[self.first] == OUTSIDE_CP
        self.usual_scatter: Floats = self._table["scatter"]
        # The part of a misfit that its shapes leave out passes for scatter.
        squares = np.zeros(len(self.rows))
        for series, kind, columns in self.shapes:
            if kind == Kind.MISFIT:
                squares[series] += np.square(columns).sum() / len(columns)
        self._least_scatter = np.maximum(_NEGLIGIBLE * np.sqrt(squares), _LEAST_SCATTER)

    def scales(self, scatter: Floats, offset: Floats | float = 0.0) -> Floats:
        """The scales of Student's distributions, for series with this scatter and `offset`."""
        table, scales = self._table, np.ones((len(scatter), len(Kind)))

        def law(name: str, per: str, size: Floats) -> Floats:
            parts = table[f"{name}_per_{per}"] * size, table[f"{name}_per_scatter"] * scatter
            return np.asarray(np.hypot(table[name], np.hypot(*parts)))

        scales[:, Kind.OFFSET] = law("offset", "stated", self._u)
        size = np.maximum(scales[:, Kind.OFFSET], np.abs(offset))
        scales[:, Kind.SMOOTH] = law("slope", "offset", size) / SLOPE_PER_SMOOTH
        scales[:, Kind.PRESSURE] = law("pressure", "offset", size)
        scales[:, [Kind.ZERO, Kind.ROUGH, Kind.ISOTHERM]] = _VISIBLE_PER_SCATTER * scatter[:, None]
        scales[:, Kind.STATED] = 1 / table["offset_tail"]
        return np.asarray(np.maximum(scales, _LEAST_SCATTER / 100))

    def uncertainties(self, scales: Floats) -> Floats:
        """The standard uncertainties that go with these scales. No series is better than stated."""
        tails = np.ones_like(scales)
        tails[:, [Kind.OFFSET, Kind.ZERO, Kind.STATED]] = self._table["offset_tail"][:, None]
        tails[:, Kind.SMOOTH] = self._table["slope_tail"]
        tails[:, Kind.PRESSURE] = self._table["pressure_tail"]
        tails[:, Kind.ROUGH :] = 0  # the residuals show these, if they are there
        found = scales * tails
        least = np.where(self.data.computed[self.first], self._u, self.stated)
        found[:, Kind.OFFSET] = np.maximum(found[:, Kind.OFFSET], least)
        # The ideal gas would show up an offset, so a gas's stated error is likelier to grow with p.
        varying = [Kind.SMOOTH, Kind.PRESSURE]
        least = np.outer(self.stated * self._is_gas, (1, 2))  # that shape spans ±½
        found[:, varying] = np.maximum(found[:, varying], least)
        return np.asarray(found)

    def least_scatter(self, scatter: Floats) -> Floats:
        """Of each series. A fit that followed one more closely would bend its derivatives."""
        least = _LEAST_SCATTER_PER_SMOOTH * self.scales(scatter)[:, Kind.SMOOTH]
        return np.where(self.is_outside, _CURVE_SCATTER, np.maximum(least, self._least_scatter))


def lone_uncertainty(fluid: Fluid, points: Observations) -> float:
    """The standard uncertainty of the offset of a typical one of these series."""
    errors = SeriesErrors(fluid, points)
    offsets = errors.uncertainties(errors.scales(errors.usual_scatter))[:, Kind.OFFSET]
    return float(np.median(offsets))
