"""The temperature below which a stream forms hydrate, if free water is present.

The guests' fugacities are Soave-Redlich-Kwong's whichever model serves the valve, because the
hydrate's constants were fitted with them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.autodiff.mixture import Mixture
from isenthalp.eos.mixing import Components
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Substance
from isenthalp.equilibrium.flash import flash_pT
from isenthalp.equilibrium.hydrate_formers import Role, as_known_guests, role_of
from isenthalp.equilibrium.hydrate_model import driving_force, highest_ln_activity
from isenthalp.equilibrium.inhibitors import (
    Inhibitor,
    inhibitor_of,
    ln_water_activity,
    mass_fraction_for,
)
from isenthalp.equilibrium.mixtures import mixture_of
from isenthalp.equilibrium.phases import ABSENT, columns, log_fugacities
from isenthalp.numerics.bracket import bracketed_root
from isenthalp.numerics.line import along_line

LOWEST_T = 200.0  # K; a hydrate that needs it colder is not reported
_HIGHEST_T = 320.0  # K; above any hydrate of these guests up to the highest pressure
_HIGHEST_P = 100e6  # Pa; the lattice's volume is taken as constant
_TOLERANCE = 1e-3  # K
_FIRST_T = 280.0  # K
_USUAL_SLOPE = 0.018  # 1/K, at which the driving force over liquid water falls; for the first step
_MOST_UNKNOWN = 0.03  # mole fraction, in all, of guests that the model lacks
_MOST_DOUBT = 1.0  # K: if they may raise the line by more, it is not known
_PARTITIONS = 3  # each finds how the inhibitor divides at the last line, and gains a digit
# The kij with which that division is found. With its usual ones, SRK would lose the methanol to
# a condensate. These were chosen to give the losses of NeqSim's CPA, in methane and a rich gas.
_KIJ_METHANOL_WATER = -0.11
_KIJ_INHIBITOR_GAS = 0.3  # but for the acid gases, which dissolve well
_ACID_GASES = ("CarbonDioxide", "HydrogenSulfide")

Solution = dict[Inhibitor, Floats]  # mole fractions in the free water


class HydrateLine(NamedTuple):
    T: Floats  # NaN where none forms above `LOWEST_T`, and where it is not known
    known: Mask
    inhibitor: Floats  # the mass fraction in the free water that the analysis gives


@dataclass(frozen=True)
class _Stream:
    components: Components
    z: Floats  # one column, or one a case

    @classmethod
    def of(cls, substance: Substance, fractions: Floats | None) -> Self:
        z = np.atleast_2d(substance.fractions if fractions is None else fractions).T
        return cls(substance.components, z)

    def take(self, rows: Ints) -> "_Stream":
        return _Stream(self.components, columns(self.z, rows))

    def total(self, *roles: Role) -> Floats:
        return np.asarray(self.z[[role_of(c) in roles for c in self.components]].sum(axis=0))

    @property
    def srk(self) -> Mixture:
        kij = [("Methanol", "Water", _KIJ_METHANOL_WATER)]
        for inhibitor in filter(inhibitor_of, self.components):
            gases = (c.name for c in self.components if role_of(c) != Role.AQUEOUS)
            kij += [
                (inhibitor.name, gas, _KIJ_INHIBITOR_GAS) for gas in gases if gas not in _ACID_GASES
            ]
        return mixture_of(MODELS["srk"], self.components, tuple(kij))

    def dry(self) -> "_Stream":
        """Without what joins the free water."""
        keep = [i for i, c in enumerate(self.components) if role_of(c) != Role.AQUEOUS]
        total = self.z[keep].sum(axis=0)
        z = np.maximum(self.z[keep] / np.where(total > 0, total, 1), ABSENT)
        return _Stream(tuple(self.components[i] for i in keep), z)

    def guests(self, T: Floats, p: Floats, split: bool, bound: bool) -> dict[str, Floats]:
        """The fugacities by guest. With `bound`, they include the guests that the model lacks."""
        if split and len(self.components) > 1:
            ln_f = flash_pT(self.srk, T, p, self.z).log_fugacities
        else:
            ln_f = log_fugacities(self.srk, T, p, self.z)
        return as_known_guests(dict(zip(self.components, np.exp(ln_f), strict=True)), bound)

    def line(self, p: Floats, inhibitors: Solution, bound: bool = True) -> Floats:
        """The hydrate temperature of a dry stream over water with these inhibitors."""

        def force(T: Floats, rows: Ints, split: bool) -> Floats:
            fugacities = self.take(rows).guests(T, p[rows], split, bound)
            ln_a = ln_water_activity({each: x[rows] for each, x in inhibitors.items()}, T)
            return driving_force(T, p[rows], fugacities, ln_a)

        def root(start: Floats, split: bool) -> Floats:
            def rising(T: Floats, rows: Ints) -> tuple[Floats, float]:
                return -force(T, rows, split), _USUAL_SLOPE

            # The search need not settle. Taken as one phase, a stream jumps from vapour to liquid,
            # and so may the force over zero. Hydrate then forms below the jump.
            return bracketed_root(rising, start, LOWEST_T, _HIGHEST_T, _TOLERANCE, secant=True)[0]

        forms = force(np.full_like(p, LOWEST_T), np.arange(len(p)), split=False) > 0
        T = root(np.where(forms, _FIRST_T, np.nan), split=False)
        if len(self.components) > 1:
            T = root(T, split=True)  # where the stream is one phase, this costs a single flash
        return np.where(T > LOWEST_T + _TOLERANCE, T, np.nan)

    def aqueous_liquid(self, T: Floats, p: Floats) -> tuple[Mask, Solution]:
        """Where there is one, and each inhibitor's share of its water and inhibitors."""
        water = [component.name for component in self.components].index("Water")
        places = {each: i for i, c in enumerate(self.components) if (each := inhibitor_of(c))}
        state = flash_pT(self.srk, np.fmax(T, LOWEST_T), p, self.z)
        liquid = state.present & (state.reduced_density > 1)
        aqueous = np.where(liquid, state.x[:, [water, *places.values()]].sum(axis=1), 0)
        x, total = state.x[aqueous.argmax(axis=0), :, np.arange(len(p))].T, aqueous.max(axis=0)
        exists = total > 0.5
        return exists, {each: np.where(exists, x[i] / total, 0) for each, i in places.items()}

    def without_inhibitors(self) -> "_Stream":
        z = np.where([[bool(inhibitor_of(c))] for c in self.components], 0, self.z)
        return _Stream(self.components, z / z.sum(axis=0))

    @property
    def is_inhibited(self) -> bool:
        has_water = any(component.name == "Water" for component in self.components)
        return has_water and any(map(inhibitor_of, self.components))

    def inhibited_line(self, p: Floats) -> tuple[Floats, Floats]:
        """The hydrate temperature, and the mass fraction of inhibitor in the free water there."""
        dry, w = self.dry(), np.zeros(len(p))
        T = dry.line(p, {})
        if not self.is_inhibited:
            return T, w
        # The glycol that a dried gas carries over would not protect water that gets into it.
        is_wet = self.without_inhibitors().aqueous_liquid(T, p)[0]
        for _ in range(_PARTITIONS):
            x = {each: share * is_wet for each, share in self.aqueous_liquid(T, p)[1].items()}
            T, total = dry.line(p, x), np.asarray(sum(x.values()))
            w = np.asarray(sum(v * each.mass_fraction(total) for each, v in x.items()))
            w /= np.where(total > 0, total, 1)
        return T, w


def hydrate_line(substance: Substance, p: Floats, fractions: Floats | None = None) -> HydrateLine:
    """The temperature in K below which hydrate is stable with free water, at pressures in Pa.

    `fractions` gives each state a composition of its own, in one row a state.
    """
    stream, (T, w) = _Stream.of(substance, fractions), np.full((2, len(p)), np.nan)
    dry = stream.dry()
    known = (dry.total(Role.WEAK_GUEST, Role.POSSIBLE_GUEST) <= _MOST_UNKNOWN) & (p <= _HIGHEST_P)
    rows = np.flatnonzero(
        known & (dry.total(Role.GUEST, Role.POSSIBLE_GUEST) > len(dry.z) * ABSENT)
    )
    if not len(rows):
        return HydrateLine(T, known, w)

    def at_rows(solve: Callable[[Floats], Floats]) -> Floats:
        return along_line(solve, p[rows], _TOLERANCE) if fractions is None else solve(p[rows])

    stream, dry = stream.take(rows), dry.take(rows)
    with np.errstate(all="ignore"):
        T[rows] = at_rows(lambda p: stream.inhibited_line(p)[0])
        if stream.is_inhibited:
            w[rows] = at_rows(lambda p: 100 * stream.inhibited_line(p)[1]) / 100
        if dry.total(Role.POSSIBLE_GUEST).any():
            highest = at_rows(lambda p: dry.line(p, {})) if stream.is_inhibited else T[rows]
            lowest = at_rows(lambda p: dry.line(p, {}, bound=False))
            known[rows] = ~(highest - np.fmax(lowest, LOWEST_T) > _MOST_DOUBT)
    known &= ~(T >= _HIGHEST_T - _TOLERANCE)  # the search found no end to the hydrate
    return HydrateLine(np.where(known, T, np.nan), known, w)


def hydrate_temperature(substance: Substance, p: Floats, fractions: Floats | None = None) -> Floats:
    return hydrate_line(substance.written or substance, p, fractions).T


def inhibitor_needed(
    substance: Substance,
    inhibitor: Inhibitor,
    T: Floats,
    p: Floats,
    fractions: Floats | None = None,
) -> Floats:
    """The mass fraction in the free water that lowers the hydrate temperature to T.

    It is zero if none is needed, and NaN if the most that is described does not suffice.
    """
    dry = _Stream.of(substance, fractions).dry()
    has_guests = dry.total(Role.GUEST) > 0
    w = np.where(np.where(has_guests, LOWEST_T, 0) <= T, 0, np.nan)
    rows = np.flatnonzero((T >= LOWEST_T) & (T < _HIGHEST_T) & has_guests)
    if len(rows):
        T, p = T[rows], p[rows]
        with np.errstate(all="ignore"):
            fugacities = dry.take(rows).guests(T, p, split=True, bound=True)
            needed = mass_fraction_for(inhibitor, highest_ln_activity(T, p, fugacities), T)
            w[rows] = np.where(driving_force(T, p, fugacities) <= 0, 0, needed)
    return w
