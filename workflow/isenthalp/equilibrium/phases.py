"""One phase of a mixture, and phases that coexist. The last axis of every array is the state's."""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask, blocks
from isenthalp.autodiff.mixture import Mixture
from isenthalp.eos.water import joins_water
from isenthalp.equilibrium.density import branch_density, stable_density

MAX_PHASES = 3  # a gas, its condensate and free water
ABSENT = 1e-50  # the mole fraction that stands for zero, whose logarithm is needed
MIXTURE_BLOCK = 1024  # states at a time: each has hundreds of terms, which must stay in the cache
# In critical densities. A liquid is denser than this, unless it is near its critical point.
_SURELY_LIQUID = 1.8
_SMALL_CHANGE = 0.03  # of a mole fraction: it leaves a reduced density on its branch


class OnePhase(NamedTuple):
    rho: Floats
    reduced_density: Floats  # over the pseudo-critical density
    log_fugacities: Floats  # ln(f/Pa)
    residual_enthalpy: Floats  # J/mol


def columns(x: Floats, rows: Ints | slice | Mask) -> Floats:
    """The compositions of some states. One column serves for all."""
    return x if x.shape[-1] == 1 else x[..., rows]


def one_phase(
    mixture: Mixture,
    T: Floats,
    p: Floats,
    x: Floats,
    liquid: Mask | None = None,
    guess: Floats | None = None,
) -> OnePhase:
    """The states as one phase: on the stable root, or on the preferred branch if it has a root."""
    rho, reduced, enthalpy = np.empty((3, len(T)))
    log_f, RT = np.empty((len(x), len(T))), mixture.gas_constant * T
    for at in blocks(len(T), MIXTURE_BLOCK):
        isotherms, target = mixture.isotherms(T[at], columns(x, at)), p[at] / RT[at]
        if liquid is None:
            rho[at] = stable_density(isotherms, T[at], target)
        else:
            start = None if guess is None else guess[at]
            rho[at] = branch_density(isotherms, T[at], target, liquid[at], start)
        mu, energy, Z = isotherms.potentials(rho[at])
        log_f[:, at] = mu + np.log(columns(x, at) * (rho[at] * RT[at]))
        reduced[at], enthalpy[at] = rho[at] / isotherms.critical_density, RT[at] * (energy + Z - 1)
    return OnePhase(rho, reduced, log_f, enthalpy)


def density_guess(reduced_density: Floats, x: Floats, new_x: Floats) -> Floats:
    """Where to start the search for a phase's density after a change of its composition."""
    return np.where(abs(new_x - x).max(axis=-2) < _SMALL_CHANGE, reduced_density, np.nan)


def log_fugacities(
    mixture: Mixture, T: Floats, p: Floats, x: Floats, liquid: bool | None = None
) -> Floats:
    """ln(f/Pa) of each component in one phase: the stable root, or the liquid or vapour one."""
    branch = None if liquid is None else np.full(len(T), liquid)
    with np.errstate(all="ignore"):
        return one_phase(mixture, T, p, x, branch).log_fugacities


def is_aqueous(mixture: Mixture) -> Mask:
    """Whether each component is water or mixes with it, as a column."""
    return np.array([[joins_water(component)] for component in mixture.components])


def log_vapour_pressures(mixture: Mixture, T: Floats) -> Floats:
    """Wilson's estimate of ln(p_sat/Pa) of each component, which serves for first guesses."""
    return np.asarray(np.log(mixture.pc) + 5.373 * (1 + mixture.omega) * (1 - mixture.Tc / T))


@dataclass
class Equilibrium:
    """Up to `MAX_PHASES` phases at each state. Those that are present come first."""

    T: Floats
    p: Floats
    count: Ints  # of phases; 0 where nothing was found
    amounts: Floats  # by phase: its share of the moles
    x: Floats  # by phase and component
    rho: Floats  # by phase
    reduced_density: Floats  # by phase
    guess: Floats  # by phase: the reduced density to start a search from, or NaN
    log_fugacities: Floats  # by component
    residual_enthalpy: Floats  # of all phases together

    @classmethod
    def empty(cls, components: int, states: int) -> Self:
        def blank(*shape: int) -> Floats:
            return np.full((*shape, states), np.nan)

        count, amounts = np.zeros(states, dtype=int), np.zeros((MAX_PHASES, states))
        x, (rho, reduced, guess) = blank(MAX_PHASES, components), blank(3, MAX_PHASES)
        by_phase = x, rho, reduced, guess
        return cls(blank(), blank(), count, amounts, *by_phase, blank(components), blank())

    @classmethod
    def undivided(cls, mixture: Mixture, T: Floats, p: Floats, z: Floats) -> Self:
        """The feed as one phase, whether or not that is stable."""
        state, z = cls.empty(len(z), len(T)), np.maximum(z, ABSENT)
        phase = one_phase(mixture, T, p, z)
        state.T[:], state.p[:], state.count[:] = T, p, np.isfinite(phase.rho)
        state.amounts[0], state.x[:] = 1, z
        state.rho[0], state.reduced_density[0] = phase.rho, phase.reduced_density
        state.guess[0] = phase.reduced_density
        state.log_fugacities = phase.log_fugacities
        state.residual_enthalpy = phase.residual_enthalpy
        return state

    def __getitem__(self, rows: Ints | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[..., rows] for field in fields(self)))

    def __setitem__(self, rows: Ints | Mask | slice, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[..., rows] = getattr(other, field.name)

    def copy(self) -> Self:
        return self[np.arange(len(self.T))]

    @property
    def present(self) -> Mask:
        return np.asarray(np.arange(MAX_PHASES)[:, None] < self.count)

    def add_phase(self, rows: Ints, x: Floats, reduced_density: Floats) -> None:
        """Give those states one more phase, of no amount. Its density is left to be solved."""
        slot = self.count[rows]
        self.x[slot, :, rows], self.reduced_density[slot, rows] = x.T, reduced_density
        self.amounts[slot, rows], self.guess[slot, rows] = 0, reduced_density
        self.count[rows] += 1

    def move_to(self, x: Floats) -> None:
        """Give the first phases new compositions. Their densities are left to be solved."""
        first = slice(len(x))
        self.guess[first] = density_guess(self.reduced_density[first], self.x[first], x)
        self.x[first] = x

    def keep_phases(self, keep: Mask) -> None:
        """Drop the other phases, and share their amounts among those kept."""
        keep = keep & self.present
        order = np.argsort(~keep, axis=0, kind="stable")
        amounts = np.where(keep, self.amounts, 0)
        self.amounts = np.take_along_axis(amounts / amounts.sum(axis=0), order, 0)
        self.guess = np.take_along_axis(self.guess, order, 0)
        self.rho = np.take_along_axis(self.rho, order, 0)
        self.reduced_density = np.take_along_axis(self.reduced_density, order, 0)
        self.x, self.count = np.take_along_axis(self.x, order[:, None], 0), keep.sum(axis=0)

    def blank_unsolved(self) -> None:
        for values in (self.amounts, self.rho, self.log_fugacities, self.residual_enthalpy):
            values[..., self.count == 0] = np.nan

    def _is_oily(self, mixture: Mixture) -> Mask:
        """Which phases are present, and are not mostly water or what joins it."""
        return np.asarray(self.present & ((self.x * is_aqueous(mixture)).sum(axis=1) < 0.5))

    def has_two_oily_liquids(self, mixture: Mixture) -> Mask:
        """Where a liquid has split into two, of which neither is aqueous."""
        liquids = self._is_oily(mixture) & (self.reduced_density > _SURELY_LIQUID)
        liquids &= mixture.critical_temperature(self.x) > self.T
        return np.asarray(liquids.sum(axis=0) > 1)

    def vapour_fraction(self, mixture: Mixture) -> Floats:
        """The molar share of the vapour, which is 0 if all phases are liquids."""
        states = np.arange(len(self.T))
        lightest = np.where(self.present, self.reduced_density, np.inf).argmin(axis=0)
        density = self.reduced_density[lightest, states]
        cold = mixture.critical_temperature(self.x[lightest, :, states].T) > self.T
        # Of two phases near their critical point, both may look like liquids. Water is not one.
        partners = self._is_oily(mixture)
        partners[lightest, states] = False
        liquid = cold & (density > np.where(partners.any(axis=0), _SURELY_LIQUID, 1))
        return np.where(liquid, 0, self.amounts[lightest, states])
