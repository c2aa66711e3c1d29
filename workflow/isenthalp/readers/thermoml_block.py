"""Read one PureOrMixtureData element of a ThermoML document."""

import math
import re
from collections.abc import Iterator
from statistics import NormalDist
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.eos.substance import Component
from isenthalp.errors import InputError
from isenthalp.readers.composition import by_mole
from isenthalp.readers.dataset import Kind
from isenthalp.readers.markup import line_of, text_of
from isenthalp.readers.readings import (
    AT_STATE,
    QUANTITIES,
    THERMOML,
    About,
    Composition,
    Place,
    Readings,
    Series,
)
from isenthalp.units.quantities import Unit, find_unit

_NAMES = {
    "Temperature": "T",
    "Boiling temperature at pressure P": "T",
    "Normal boiling temperature": "T",
    "Pressure": "p",
    # The archive's name for a pressure that was measured at a set density, too.
    "Vapor or sublimation pressure": "p",
    "Mass density": "rho",
    "Amount density": "rho",
    "Molar density": "rho",
    "Specific volume": "v",
    "Molar volume": "v",
    "Compressibility factor": "Z",
    "Speed of sound": "w",
    "Molar heat capacity at constant pressure": "cp",
    "Specific heat capacity at constant pressure": "cp",
    "Molar heat capacity at saturation pressure": "cp",
    "Specific heat capacity at saturation pressure": "cp",
    "Molar heat capacity at constant volume": "cv",
    "Specific heat capacity at constant volume": "cv",
    "Joule-Thomson coefficient": "mu_JT",
    "2nd virial coefficient": "B",
    "Isobaric coefficient of expansion": "alpha_p",
}
_PHASES = {"liquid": "liquid", "metastable liquid": "liquid", "gas": "gas"}
_AIR = "air at 1 atmosphere"
_ATMOSPHERE = 101325.0
# Best first: the element, and the prefix of its tags.
_UNCERTAINTIES = (
    ("CombinedUncertainty", "Comb"),
    ("PropUncertainty", ""),
    ("VarUncertainty", ""),
    ("ConstrUncertainty", ""),
)
_COMPUTED = re.compile(
    r"(?i)equation of state|\bEOS\b|statistical (thermo|mech)|ab initio|molecular (dyn|mech)"
    r"|simulat|monte carlo|group contribution|estimated by the compiler|predict"
)
# From spectra or quantum chemistry, an ideal gas's cp is as good as any measurement of it.
_RIGOROUS = re.compile(r"(?i)statistical|ab initio")
_OF_COMPOSITION = re.compile(r"(?i)fraction|molality|concentration|ratio of|solvent|ionic strength")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?0*\d{1,2})?|NaN|")


class Skipped(Exception):
    """Why a property of a block is not read."""


def identity_of(element: Element) -> tuple[str, ...]:
    """Return the numbers by which a block refers to a compound."""
    paths = ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
    return tuple(f"{path} {text_of(element, path)}" for path in paths if text_of(element, path))


def _meaning(label: str) -> tuple[str, Unit] | None:
    """From a name with its unit, such as "Mass density, kg/m3"."""
    name, _, written = label.partition(", ")
    if name not in _NAMES:
        return None
    dimension = QUANTITIES[_NAMES[name]].dimension
    unit = find_unit(written, dimension) if dimension else Unit("")
    return (_NAMES[name], unit) if unit else None


def _kind(declaration: Element, phase: str) -> Kind:
    """Raises `Skipped` for a prediction: its error is unknown, and may be tens of percent."""
    tags = ("ePredictionType", "eMethodName", "sMethodName")
    method = " ".join(filter(None, (text_of(declaration, f".//{tag}") for tag in tags)))
    if declaration.find(".//CriticalEvaluation") is not None:
        return "reference"
    if declaration.find(".//Prediction") is None and not _COMPUTED.search(method):
        return "measured"
    if phase == "ideal gas" and (not method or _RIGOROUS.search(method)):
        return "reference"
    raise Skipped(f"computed, not measured ({method[:60] or 'a prediction'})")


class Block:
    """`components` are the block's, in its order; there are none if it is read as a pure fluid."""

    def __init__(self, element: Element, place: Place, components: tuple[Component, ...]) -> None:
        self._element, self._place, self._components = element, place, components
        self._points = element.findall("NumValues")
        self._phases = {text_of(e, "ePhase").lower() for e in element.findall("PhaseID")}

    def _number(self, parent: Element | None, tag: str) -> float:
        element = None if parent is None else parent.find(tag)
        if element is None:
            return np.nan
        text = text_of(element, ".")
        if _NUMBER.fullmatch(text):
            return float(text or "nan")
        raise InputError(
            f"{self._place.at(line_of(element))}: '{text[:60]}' in <{tag}> is not a number. "
            "Correct it, or get the file again."
        )

    def _entries(self, declaration: Element) -> list[Element | None]:
        """Return, for each point, the element with its value of what is declared."""
        if declaration.tag == "Constraint":
            return [declaration] * len(self._points)
        key = "nVarNumber" if declaration.tag == "Variable" else "nPropNumber"
        number, tag = text_of(declaration, key), f"{declaration.tag}Value"
        return [
            next((entry for entry in point.findall(tag) if text_of(entry, key) == number), None)
            for point in self._points
        ]

    def _values(self, declaration: Element) -> Floats:
        tags = {"Constraint": "nConstraintValue", "Variable": "nVarValue", "Property": "nPropValue"}
        tag = tags[declaration.tag]
        return np.array([self._number(entry, tag) for entry in self._entries(declaration)])

    def _declared_conditions(self) -> Iterator[tuple[str, Element]]:
        """Each is a variable, with a value for each point, or a constraint on them all."""
        for element in [*self._element.findall("Variable"), *self._element.findall("Constraint")]:
            yield text_of(element, f"{element.tag}ID/{element.tag}Type/*"), element

    def _conditions(self, label: str) -> list[Series]:
        series = [
            Series(meaning[0], name, self._values(element), meaning[1])
            for name, element in self._declared_conditions()
            if (meaning := _meaning(name))
        ]
        is_ambient = _AIR in self._phases or label.startswith("Normal boiling")
        if is_ambient and not any(s.quantity == "p" for s in series):
            series.append(Series("p", "1 atm", np.full(len(self._points), _ATMOSPHERE), Unit("Pa")))
        return series

    def _coverage(self, declaration: Element, stated: Element, prefix: str) -> float:
        key = f"n{prefix}UncertAssessNum"
        assessments = declaration.findall(stated.tag)
        assessment = next((e for e in assessments if text_of(e, key) == text_of(stated, key)), None)
        k = self._number(assessment, f"n{prefix}CoverageFactor")
        level = self._number(assessment, f"n{prefix}UncertLevOfConfid")
        if k > 0:
            return k
        # By convention k is 2 at 95 %, and where nothing is stated.
        return NormalDist().inv_cdf(0.5 + level / 200) if 1 < level < 100 and level != 95 else 2.0

    def _width(self, stated: Element, kind: str) -> float:
        """Of an asymmetric uncertainty, the larger side."""
        tags = (f"n{kind}Value", f"Asym{kind}/nPositiveValue", f"Asym{kind}/nNegativeValue")
        widths = (abs(self._number(stated, tag)) for tag in tags if stated.find(tag) is not None)
        return max(filter(math.isfinite, widths), default=math.nan)

    def _uncertainty(self, declaration: Element, entry: Element | None) -> float:
        for element, prefix in _UNCERTAINTIES:
            for stated in [] if entry is None else entry.findall(element):
                try:
                    standard = self._width(stated, f"{prefix}StdUncert")
                    expanded = self._width(stated, f"{prefix}ExpandUncert")
                    if np.isfinite(standard):
                        return standard
                    if np.isfinite(expanded):
                        return expanded / self._coverage(declaration, stated, prefix)
                except InputError:  # a value is of use without its uncertainty
                    continue
        return np.nan

    def _uncertainties(self, declaration: Element) -> Floats:
        return np.array([self._uncertainty(declaration, e) for e in self._entries(declaration)])

    def _composition(self) -> Composition | None:
        """From the mole or mass fractions of all components but one, or a binary's molality."""
        count = len(self._components)
        if count < 2:
            whole = np.ones((len(self._points), 1))
            return Composition(self._components, whole, whole * np.nan) if count else None
        parts = [set(identity_of(part)) for part in self._element.findall("Component")]
        fractions, u = np.full((2, len(self._points), count), np.nan)
        labels, given = set(), set()
        for label, element in self._declared_conditions():
            for about in element.findall(f"{element.tag}ID"):
                for k in (k for k in range(count) if parts[k].intersection(identity_of(about))):
                    fractions[:, k], u[:, k] = self._values(element), self._uncertainties(element)
                    labels.add(label)
                    given.add(k)
        if labels == {"Molality, mol/kg"} and count == 2 and len(given) == 1:
            solvent_mass = self._components[1 - min(given)].molar_mass
            ratio = fractions * solvent_mass  # moles of solute to a mole of solvent
            fractions, u = ratio / (1 + ratio), u * solvent_mass / (1 + ratio) ** 2
        elif labels not in ({"Mole fraction"}, {"Mass fraction"}) or len(given) < count - 1:
            raise Skipped("a composition that is not given as mole or mass fractions")
        for k in set(range(count)) - given:
            fractions[:, k] = np.maximum(1 - fractions[:, sorted(given)].sum(axis=1), 0)
        fractions /= fractions.sum(axis=1, keepdims=True)
        return by_mole(self._components, fractions, u, labels == {"Mass fraction"})

    def _on_saturation_line(self, quantity: str, phase: str, given: set[str]) -> dict[str, str]:
        """Return the names that the quantities of a block with liquid and gas take."""
        if self._components:
            raise Skipped("a phase equilibrium, which is not read for a mixture")
        if quantity in ("T", "p") and {quantity} | given >= {"T", "p"}:
            return {"p": "p_sat"}
        if quantity in ("rho", "v") and "T" in given and phase in _PHASES:
            side = "vapour" if phase == "gas" else "liquid"
            return {quantity: f"{quantity}_sat_{side}", "p": ""}
        return {}

    def _renaming(self, quantity: str, phase: str, given: set[str]) -> dict[str, str]:
        """Return the quantities that this block's phases give another meaning; "" drops one."""
        others = self._phases - {phase, _AIR}
        if any(re.search("crystal|glass", name) for name in {phase} | others):
            raise Skipped("a solid")
        if phase == "ideal gas" and quantity != "cp":
            raise Skipped("the ideal gas")
        names = {"cp": "cp0"} if phase == "ideal gas" else {}
        if {_PHASES.get(name) for name in self._phases} == {"liquid", "gas"}:
            names = self._on_saturation_line(quantity, phase, given)
        elif quantity == "T" or (quantity == "p" and (others or given.isdisjoint(AT_STATE))):
            raise Skipped("a property that is not used")
        elif others and self._components:
            raise Skipped("a phase equilibrium, which is not read for a mixture")
        needed = {"T", "p"} if names.get(quantity, quantity) in AT_STATE else {"T"}
        if not needed <= given | {quantity}:
            raise Skipped("no temperature or no pressure")
        return names

    def _check_is_undiluted(self) -> None:
        """A block need not list a solvent among its components."""
        roles = {text_of(e, "eFunction") for e in self._element.findall("AuxiliarySubstance")}
        is_solution = bool(roles & {"Solvent", "Buffer"})
        if len(self._element.findall("Component")) == 1:
            stated = (
                e for label, e in self._declared_conditions() if _OF_COMPOSITION.search(label)
            )
            is_solution |= any((self._values(element) != 1).any() for element in stated)
            is_solution |= any(phase.startswith("solution") for phase in self._phases)
        if is_solution:
            raise Skipped("a solution whose solvent is not among its components")

    def read(self, declaration: Element, part: str, about: About) -> Readings:
        """Return the points of one declared property, or raise `Skipped`."""
        label = text_of(declaration, ".//ePropName")
        if not (meaning := _meaning(label)):
            raise Skipped("a property that is not used")
        if not text_of(declaration, "ePresentation").startswith("Direct value"):
            raise Skipped("differences or ratios, not direct values")
        self._check_is_undiluted()
        (quantity, unit), conditions = meaning, self._conditions(label)
        phase = text_of(declaration, "PropPhaseID/ePropPhase").lower()
        given = {series.quantity for series in conditions}
        if "at saturation pressure" in label:
            if _PHASES.get(phase) != "liquid":
                raise Skipped("not of the liquid")
            # Below the normal boiling point this is cp at 1 atm, within 0.1 %. Without a pressure,
            # the table is given that one, and loses the rows that are known to be hotter.
            conditions = [series for series in conditions if series.quantity == "T"]
            given.add("p")
        names = self._renaming(quantity, phase, given)
        kind = _kind(declaration, phase)
        numbers, u = self._values(declaration), self._uncertainties(declaration)
        if np.isnan(numbers).all():
            raise Skipped("no values, or only limits")
        if quantity != "p" or names:  # a density that is a variable belongs to every property
            conditions = [series for series in conditions if series.quantity in ("T", "p")]
        values = [
            Series(name, series.heading, series.numbers, series.unit)
            for series in [*conditions, Series(quantity, label, numbers, unit)]
            if (name := names.get(series.quantity, series.quantity))
        ]
        stated = Series(values[-1].quantity, "its stated uncertainty", u, unit)
        is_labelled = phase in _PHASES and not names
        return Readings(
            self._place,
            part,
            np.array([line_of(point) for point in self._points]),
            values,
            [] if np.isnan(u).all() else [stated],
            pd.DataFrame(index=pd.RangeIndex(len(u))),
            About(about.fluid, kind, about.source, origin=THERMOML),
            phases=np.full(len(u), _PHASES[phase], object) if is_labelled else None,
            composition=self._composition(),
        )
