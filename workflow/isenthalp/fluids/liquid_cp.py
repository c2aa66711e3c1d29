"""A liquid's heat capacity at low pressure, as a table or an estimate gives it."""

from dataclasses import dataclass

import numpy as np

from isenthalp.arrays import Floats

ROOM_T = 298.15  # K
_SLOPE_PER_U = 4.0  # the error of a curve's d ln cp/d ln T, in units of its relative uncertainty
_CURVATURE_PER_SLOPE = 1.5  # the error of its second-order term, in units of `u_slope`


@dataclass(frozen=True)
class LiquidCp:
    """cp in J/(mol K) at rising temperatures, and as T to the power `exponent` beyond them."""

    source: str  # one of CP_SOURCES
    T: list[float]
    values: list[float]
    u: float  # relative, at the given temperatures
    exponent: float
    u_exponent: float
    u_slope: float = 0.0  # of ln cp in ln T among the values, if `u` holds at room temperature only

    def from_room_temperature(self, T: Floats) -> Floats:
        """ln T less ln 298.15 K, with each temperature held within the range of the values."""
        ends = self.T[0], self.T[-1]
        return np.asarray(np.log(np.clip(T, *ends) / np.clip(ROOM_T, *ends)))

    def beyond(self, T: Floats) -> Floats:
        """ln T, less that of the nearest temperature in the range of the values."""
        return np.asarray(np.log(T / np.clip(T, self.T[0], self.T[-1])))

    def cp(self, T: Floats) -> Floats:
        return np.asarray(
            np.interp(T, self.T, self.values) * np.exp(self.exponent * self.beyond(T))
        )

    def relative_u(self, T: Floats) -> Floats:
        inside = np.hypot(self.u, self.u_slope * self.from_room_temperature(T))
        return np.asarray(np.hypot(inside, self.u_exponent * self.beyond(T)))

    def error_shapes(self, T: Floats) -> Floats:
        """Its independent relative errors at one standard deviation. The first is an offset."""
        beyond = self.beyond(T)
        inside = np.log(T) - beyond
        shapes = [
            np.full(len(T), self.u),
            min(_SLOPE_PER_U * self.u, self.u_exponent) * (inside - inside.mean()),
            self.u_slope * self.from_room_temperature(T),
            _CURVATURE_PER_SLOPE * self.u_slope * self.from_room_temperature(T) ** 2,
            self.u_exponent * np.minimum(beyond, 0),
            self.u_exponent * np.maximum(beyond, 0),
        ]
        return np.column_stack(shapes)


def least_uncertain(curves: tuple[LiquidCp, ...], T: Floats) -> LiquidCp | None:
    """The curve that is best known over these temperatures, if there is any."""
    return min(curves, key=lambda curve: float(curve.relative_u(T).mean()), default=None)
