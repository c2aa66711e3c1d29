"""How far a mixture model is from each measurement, and how that moves with its parameters."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Mask, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.backends.derivatives import StateDerivatives
from isenthalp.backends.nearby import mixture_derivatives, nearby_density
from isenthalp.data.composition import MixtureData
from isenthalp.data.observations import CP, RHO, W
from isenthalp.eos.mixing import Binary, Components
from isenthalp.eos.model import Model
from isenthalp.eos.refitted import Key
from isenthalp.eos.substance import Substance
from isenthalp.equilibrium.density import branch_density, stable_density
from isenthalp.equilibrium.mixtures import altered_mixture
from isenthalp.equilibrium.phases import MIXTURE_BLOCK
from isenthalp.labels import Phase

STEP = 1e-6  # of a parameter or a mole fraction, in a forward difference


class Solved(NamedTuple):
    """A model at the data's states. A deviation is (model − data)/data, and NaN without a root."""

    binary: Binary
    state: StateDerivatives
    deviation: Floats


def ideal_heat_capacities(mixture: Mixture, T: Floats) -> Floats:
    """cp of each component's ideal gas, one row a component."""
    if mixture.ideal_cp:
        return mixture.ideal_cp(T)
    from isenthalp.fluids.library import library_fluid  # CoolProp takes seconds to load

    return np.array([library_fluid(Substance((c,))).ideal.cp(T) for c in mixture.components])


class Comparison:
    """One model beside one set of data, for any values of its binary parameters."""

    def __init__(self, model: Model, components: Components, data: MixtureData) -> None:
        self.model, self.components, self.data = model, components, data
        self._molar_masses = np.array([component.molar_mass for component in components])
        points, stock = data.points, self.mixture({})
        self.published = {k: v for k, v in stock.binary.items() if k[2] in model.parameters}
        # The pairs that have a departure function.
        self.well_studied = {k[:2] for k, value in stock.binary.items() if k[2] == "F" and value}
        self._is_caloric = bool((points.quantity != RHO).any())
        self._ideal_cp = (
            ideal_heat_capacities(stock, points.T) if self._is_caloric else 0 * data.x.T
        )
        # The branch is that of a measured density or a label, or else the stable one.
        rho = points.value
        if self._is_caloric:
            rho = np.where(points.quantity == RHO, rho, self._density(stock, None))
        self.reducing_density: Floats = 1 / (data.x @ (1 / stock.rhoc[:, 0]))
        self.liquid = rho > self.reducing_density
        self.liquid |= (points.phase == Phase.LIQUID) & (points.quantity != RHO)
        is_cold = points.T < data.x @ [component.Tc for component in components]
        phase = np.where(self.liquid & is_cold, Phase.LIQUID, Phase.GAS)
        self.data = replace(data, points=replace(points, phase=phase))
        self.stock = self.solve({})

    def mixture(self, binary: Binary) -> Mixture:
        return altered_mixture(self.model, self.components, binary)

    def _density(self, mixture: Mixture, liquid: Mask | None) -> Floats:
        T, x = self.data.points.T, self.data.x.T
        target, rho = self.data.points.p / (mixture.gas_constant * T), np.empty(len(T))
        for at in blocks(len(T), MIXTURE_BLOCK):
            curves = mixture.isotherms(T[at], x[:, at])
            if liquid is None:
                rho[at] = stable_density(curves, T[at], target[at])
            else:
                rho[at] = branch_density(curves, T[at], target[at], liquid[at])
        return rho

    def _state(self, mixture: Mixture, rho: Floats, x: Floats) -> StateDerivatives:
        ideal_cp = (x.T * self._ideal_cp).sum(axis=0)
        return mixture_derivatives(mixture, self.data.points.T, rho, x.T, ideal_cp)

    def _deviation(self, state: StateDerivatives, x: Floats) -> Floats:
        points = self.data.points
        w = state.sound_speed(state.cp, 1.0) / np.sqrt(x @ self._molar_masses)
        value = np.select([points.quantity == W, points.quantity == CP], [w, state.cp], state.rho)
        return np.asarray(value / points.value - 1)

    def solve(self, binary: Binary) -> Solved:
        mixture, x = self.mixture(binary), self.data.x
        state = self._state(mixture, self._density(mixture, self.liquid), x)
        return Solved(binary, state, self._deviation(state, x))

    def _slope(self, at: Solved, mixture: Mixture, x: Floats) -> Floats:
        rho = nearby_density(mixture, at.state, x.T)
        if self._is_caloric:
            deviation = self._deviation(self._state(mixture, rho, x), x)
        else:
            deviation = rho / self.data.points.value - 1
        return np.nan_to_num((deviation - at.deviation) / STEP)

    def gradient(self, at: Solved, keys: Sequence[Key]) -> Floats:
        """The slope of each deviation in each of these parameters, one column a parameter."""
        values, slopes = {**self.published, **at.binary}, np.empty((len(self.data), len(keys)))
        for column, key in enumerate(keys):
            mixture = self.mixture({**at.binary, key: values[key] + STEP})
            slopes[:, column] = self._slope(at, mixture, self.data.x)
        return slopes

    def composition_errors(self) -> Floats:
        """What one standard uncertainty of each mole fraction does to each deviation.

        Densities and heat capacities are measured by mass, so their molar values also err with
        the molar mass.
        """
        x, quantity, mixture = self.data.x, self.data.points.quantity, self.mixture({})
        by_mass = np.select([quantity == RHO, quantity == CP], [1, -1])
        errors = np.zeros(x.shape)
        for k, direction in enumerate(self.data.directions()):
            of_mass = (direction @ self._molar_masses) / (x @ self._molar_masses)
            slope = self._slope(self.stock, mixture, x + STEP * direction) + by_mass * of_mass
            errors[:, k] = slope * self.data.u_x[:, k]
        return errors
