"""A table's numbers as they were written, with what is known about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.compounds.identity import Compound
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError
from isenthalp.readers.dataset import PROPERTY_COLUMNS, Kind
from isenthalp.units.quantities import Dimension, Unit

MolarMass = float | Floats | None  # in kg/mol; one for each row if the composition varies


class Quantity(NamedTuple):
    column: str
    dimension: Dimension | None


QUANTITIES = {
    "T": Quantity("T_K", "temperature"),
    "p": Quantity("p_Pa", "pressure"),
    "rho": Quantity(PROPERTY_COLUMNS["rho"], "density"),
    "v": Quantity(PROPERTY_COLUMNS["rho"], "volume"),
    "Z": Quantity(PROPERTY_COLUMNS["rho"], None),
    "w": Quantity(PROPERTY_COLUMNS["w"], "speed"),
    "cp": Quantity(PROPERTY_COLUMNS["cp"], "heat capacity"),
    "cp0": Quantity(PROPERTY_COLUMNS["cp0"], "heat capacity"),
    "mu_JT": Quantity(PROPERTY_COLUMNS["mu_JT"], "Joule-Thomson coefficient"),
    "cv": Quantity(PROPERTY_COLUMNS["cv"], "heat capacity"),
    "p_sat": Quantity(PROPERTY_COLUMNS["p_sat"], "pressure"),
    "rho_sat_liquid": Quantity(PROPERTY_COLUMNS["rho_sat_liquid"], "density"),
    "v_sat_liquid": Quantity(PROPERTY_COLUMNS["rho_sat_liquid"], "volume"),
    "rho_sat_vapour": Quantity(PROPERTY_COLUMNS["rho_sat_vapour"], "density"),
    "v_sat_vapour": Quantity(PROPERTY_COLUMNS["rho_sat_vapour"], "volume"),
    "B": Quantity(PROPERTY_COLUMNS["B"], "volume"),
    "alpha_p": Quantity(PROPERTY_COLUMNS["alpha_p"], "expansivity"),
    "T_in": Quantity("T_K", "temperature"),
    "p_in": Quantity("p_Pa", "pressure"),
    "p_out": Quantity("p_out_Pa", "pressure"),
    "T_out": Quantity("T_out_measured_K", "temperature"),
    "T_out_min": Quantity("T_out_min_K", "temperature"),
    "quality": Quantity("quality", None),
}
AT_STATE = ("rho", "v", "Z", "w", "cp", "cv", "mu_JT", "alpha_p")  # these need both T and p
SIGNED = ("mu_JT", "B", "alpha_p")  # these may be zero or negative
SATURATED = ("rho_sat_liquid", "rho_sat_vapour", "v_sat_liquid", "v_sat_vapour")
PROPERTIES = (*AT_STATE, "cp0", "p_sat", *SATURATED, "B")
VOLUMES = ("v", "v_sat_liquid", "v_sat_vapour")  # these are stored as densities


class NoTable(InputError):
    """Nothing here is ours to read. In a workbook, that only skips the sheet."""


@dataclass(frozen=True)
class Place:
    """A file, or a sheet of one."""

    file: str
    sheet: str | None = None
    origins: tuple[int, ...] = ()  # the file's line for each row of a table that was rearranged

    def __str__(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    def at(self, lines: int | np.integer | Sequence[int] | Ints) -> str:
        numbers = np.unique(np.take(self.origins, np.asarray(lines) - 1) if self.origins else lines)
        word = "line" if self.sheet is None else "row"
        if len(numbers) > 1:
            word += "s"
        more = f" and {len(numbers) - 8:,} more" if len(numbers) > 8 else ""
        return f"{self}, {word} {', '.join(map(str, numbers[:8]))}{more}"


@dataclass(frozen=True, eq=False)
class Series:
    """A column. An uncertainty's unit includes its coverage factor."""

    quantity: str
    heading: str
    numbers: Floats
    unit: Unit
    relative: bool = False
    position: int | None = None  # among the cells of a row
    faults: Mapping[int, str] = field(default_factory=dict)  # by line: why a cell gave no number

    def in_si(self, molar_mass: MolarMass) -> Floats:
        if isinstance(molar_mass, np.ndarray):
            return self.unit.to_si(self.numbers, 1.0) * molar_mass**self.unit.mass_power
        return self.unit.to_si(self.numbers, molar_mass)


class Composition(NamedTuple):
    """Mole fractions and their uncertainties, with a column for each component."""

    components: tuple[Component, ...]
    x: Floats
    u: Floats


THERMOML = "ThermoML"


@dataclass(frozen=True)
class About:
    """What a file says of itself."""

    fluid: str = ""
    kind: Kind = "measured"
    source: str = ""
    licence: str = ""
    decimal: str = ""
    formula: str = ""
    phase: str = ""
    origin: str = ""  # THERMOML, if the numbers came from such a file: their units are then certain


@dataclass(frozen=True, eq=False)
class Readings:
    place: Place
    part: str  # tells it from the file's other tables
    lines: Ints
    values: list[Series]
    uncertainties: list[Series]
    extras: pd.DataFrame
    about: About
    notes: list[str] = field(default_factory=list)
    titled: dict[int, Component] = field(default_factory=dict)  # fluids that lines of text name
    prose: Sequence[tuple[int, str]] = ()  # its titles and footnotes, each with its line
    phases: NDArray[np.object_] | None = None  # "gas", "liquid" or None, as the file labels them
    composition: Composition | None = None
    compound: Compound | None = None  # as a ThermoML file or the table's columns describe it

    @property
    def quantities(self) -> set[str]:
        return {series.quantity for series in self.values}

    @property
    def is_valve_cases(self) -> bool:
        return "p_out" in self.quantities

    def molar_mass(self, substance: Substance | None) -> MolarMass:
        if self.composition is None:
            return substance.molar_mass if substance else None
        return np.asarray(self.composition.x @ [c.molar_mass for c in self.composition.components])

    def take(self, rows: Ints | Mask) -> Self:
        def cut(columns: list[Series]) -> list[Series]:
            return [replace(series, numbers=series.numbers[rows]) for series in columns]

        mixed = self.composition
        return replace(
            self,
            phases=None if self.phases is None else self.phases[rows],
            composition=mixed and mixed._replace(x=mixed.x[rows], u=mixed.u[rows]),
            lines=self.lines[rows],
            values=cut(self.values),
            uncertainties=cut(self.uncertainties),
            extras=self.extras.iloc[rows].reset_index(drop=True),
        )

    def without(self, rows: Mask, reason: str, remedy: str = "Check the file.") -> Self:
        """Leave rows out, and say so."""
        if not rows.any():
            return self
        where = self.place.at(self.lines[rows])
        if rows.all():
            raise NoTable(f"{where}: {reason}, and no other row is left. {remedy}")
        return replace(self.take(~rows), notes=[*self.notes, f"{where}: {reason}; left out."])
