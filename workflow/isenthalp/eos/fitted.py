"""A fitted equation: its coefficients, how sure they are, and where its data lie."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.eos.boiling import BoilingCurve
from isenthalp.eos.mixing import Components
from isenthalp.eos.model import Model
from isenthalp.eos.substance import Substance
from isenthalp.numerics.error_map import error_at
from isenthalp.numerics.region import Region

THIN = 0.03  # of the highest density: a thinner vapour spans only a few pixels of `Fit.region`
_NEAR_CRITICAL = 0.98  # T/Tc: a boiling curve that gets so far ties the phases at any higher T


@dataclass(frozen=True, eq=False)
class Fit:
    model: str
    basis: str  # "measured" or "reference"
    coefficients: Floats
    covariance_factor: Floats  # upper triangular; the covariance is it times its transpose
    region: Region  # covered by the data, in (ln T, ρ)
    p_max: float
    cp_known_in_gas: bool  # whether the data determine cp where they reach the dilute gas
    cp_known_in_liquid: bool  # and where `lacks_path_to_ideal_gas` from it
    # What a stiff model misses, on an even grid over the region's box: the error of μJT·cp in
    # m³/mol, and that of μJT in K/Pa with the model's own cp.
    discrepancy: Floats | None = None
    # In (ln T, ln ρ): beside liquid data, a cold vapour is too thin for `region` to resolve.
    vapour: Region | None = None
    boiling: BoilingCurve | None = field(
        default=None, kw_only=True
    )  # if fitted to vapour pressures
    # Relative, and zero in the files of earlier releases, whose rows must stay as they were.
    least_u: float = field(
        default=0.0, kw_only=True
    )  # of μJT: that of an equation it was fitted to
    reference_cp_u: float = field(default=0.0, kw_only=True)  # of a cp that it borrows

    @property
    def stock(self) -> str | None:
        """The model whose binary parameters it adjusts. Only such a fit serves any composition."""
        return None

    def applied(self, model: Model, substance: Substance) -> tuple[Model, Self]:
        """The model and the fit, as they are at the substance's composition."""
        return model, self

    def is_beyond(self, components: Components, x: Floats | Sequence[float]) -> Mask:
        """Whether each row of mole fractions lies outside the compositions of the data."""
        return np.zeros(len(np.atleast_2d(x)), dtype=bool)

    def distance_to_data(self, substance: Substance) -> float:
        """The largest difference of a mole fraction from the nearest composition of the data."""
        return 0.0

    @property
    def adjustment(self) -> Floats:
        """How far the fit moved each coefficient from its published value, if there is one."""
        return np.zeros_like(self.coefficients)

    def cp_sources(self, T: Floats) -> Ints | None:
        """Indices of `CP_SOURCES` for what fixes its cp. None if that is the ideal gas's cp."""
        return None

    def ties_phases(self, T: Floats) -> Mask:
        """Where vapour pressures tie the liquid's enthalpy and entropy to those of the gas."""
        if not self.boiling:
            return np.zeros(np.shape(T), dtype=bool)
        if self.boiling.T_K[0] > _NEAR_CRITICAL * self.boiling.Tc_K:
            T = np.minimum(T, self.boiling.T_K[0])
        return self.boiling.covers(T)

    def covers(self, T: Floats, rho: Floats) -> Mask:
        """Whether each state lies among the data."""
        x = np.log(T)
        covered = self.region.contains(x, rho)
        if self.vapour:
            box = self.vapour.box
            thin = np.flatnonzero((rho < THIN * self.region.box.y[1]) & (x < box.x[1]))
            y = np.log(np.maximum(rho[thin], np.exp(box.y[0] + 0.1)))
            covered[thin] = self.vapour.contains(x[thin], y)
        return covered

    def lacks_path_to_ideal_gas(self, T: Floats, dense: Mask, liquid: Mask) -> Mask:
        """Liquids, and dense states on isotherms without dilute data. Densities give no cp here."""
        cut_off = liquid.copy()
        at = np.flatnonzero(dense & ~liquid)
        cut_off[at] = ~self.covers(T[at], np.zeros(len(at)))
        return cut_off

    def discrepancy_at(self, T: Floats, rho: Floats) -> Floats:
        """The two errors of `discrepancy` at these states, one row each."""
        if self.discrepancy is None:
            return np.zeros((2, 1))
        box, x = self.region.box, np.log(T)
        return np.array([error_at(grid, box, x, rho) for grid in self.discrepancy])

    def to_record(self, parameters: tuple[str, ...]) -> dict[str, Any]:
        box = self.region.box
        return {
            "eos": self.model,
            "basis": self.basis,
            "parameters": dict(zip(parameters, self.coefficients.tolist(), strict=True)),
            "range": {
                "T_K": np.exp(box.x).tolist(),
                "rho_mol_per_m3": [max(box.y[0], 0), box.y[1]],
                "p_max_Pa": self.p_max,
                "region": self.region.to_record(),
                "vapour": self.vapour and self.vapour.to_record(),
            },
            "own_cp": {"gas": self.cp_known_in_gas, "liquid": self.cp_known_in_liquid},
            **({"boiling_curve": asdict(self.boiling)} if self.boiling else {}),
            "covariance": (self.covariance_factor @ self.covariance_factor.T).tolist(),
            "covariance_root": self.covariance_factor.tolist(),
            "discrepancy": None if self.discrepancy is None else self.discrepancy.tolist(),
            "least_relative_u": self.least_u,
            "reference_cp_relative_u": self.reference_cp_u,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any], parameters: tuple[str, ...]) -> Self:
        discrepancy, boiling = record["discrepancy"], record.get("boiling_curve")
        return cls(
            record["eos"],
            record["basis"],
            np.array([record["parameters"][name] for name in parameters]),
            np.array(record["covariance_root"]),
            Region.from_record(record["range"]["region"]),
            record["range"]["p_max_Pa"],
            record["own_cp"]["gas"],
            record["own_cp"]["liquid"],
            None if discrepancy is None else np.array(discrepancy),
            record["range"]["vapour"] and Region.from_record(record["range"]["vapour"]),
            boiling=BoilingCurve(**boiling) if boiling else None,
            least_u=record.get("least_relative_u", 0.0),
            reference_cp_u=record.get("reference_cp_relative_u", 0.0),
        )
