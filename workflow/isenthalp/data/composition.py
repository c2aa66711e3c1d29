"""Measurements of a mixture, each at its own composition."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.data.observations import Observations, members
from isenthalp.eos.substance import Substance

# Where no uncertainty is stated, that of a mole fraction is taken as that of a mixture made up by
# weighing from commercial components: this much, or for a minor component this share of itself.
_UNSTATED_U = 5e-4
_UNSTATED_RELATIVE_U = 0.005
_SAME_SAMPLE = 0.005  # rows whose mole fractions differ by less are of one sample
_MOST_SAMPLES = 8  # more compositions than this are merged with their neighbours
_PURE = 0.9999  # a mole fraction above which a row says nothing of any pair


def composition_uncertainty(x: Floats, stated: Floats) -> Floats:
    """The standard uncertainty of each mole fraction: the stated one, or else a typical one."""
    typical = np.minimum(_UNSTATED_U, _UNSTATED_RELATIVE_U * np.minimum(x, 1 - x))
    return np.where(np.isnan(stated), typical, stated)


def samples(x: Floats) -> Ints:
    """A number for each row's composition, which rises along their main direction of change.

    Each new number goes to the composition furthest from those that have one. The other rows
    join the nearest.
    """
    main = x[:, np.ptp(x, axis=0).argmax()]
    centres = [int(main.argmin())]
    distances = [abs(x - x[centres[0]]).max(axis=1)]
    while len(centres) < _MOST_SAMPLES and (gap := np.min(distances, axis=0)).max() > _SAME_SAMPLE:
        centres.append(int(gap.argmax()))
        distances.append(abs(x - x[centres[-1]]).max(axis=1))
    return np.asarray(np.array(distances)[np.argsort(main[centres])].argmin(axis=0))


@dataclass(frozen=True, eq=False)
class MixtureData:
    """`x` and `u_x` have a row for each point, and a column for each component."""

    points: Observations
    x: Floats
    u_x: Floats  # standard uncertainties

    @classmethod
    def at(cls, substance: Substance, points: Observations) -> Self:
        """Points that are all of exactly this composition."""
        x = np.tile(substance.fractions, (len(points), 1))
        return cls(points, x, 0 * x)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, which: Mask | Ints | slice) -> Self:
        return type(self)(self.points[which], self.x[which], self.u_x[which])

    @property
    def is_mixed(self) -> Mask:
        return np.asarray(self.x.max(axis=1) < _PURE)

    def directions(self) -> list[Floats]:
        """For each component, the change of `x` if it grows at the expense of the main one."""
        units = np.eye(self.x.shape[1])
        return [unit - units[self.x.argmax(axis=1)] for unit in units]

    @cached_property
    def groups(self) -> list[Ints]:
        """The rows of each quantity of each sample of each data set."""
        points, sample = self.points, np.empty(len(self), dtype=int)
        for rows in members(points.dataset):
            sample[rows] = samples(self.x[rows])
        return members(points.dataset, points.quantity, sample)
