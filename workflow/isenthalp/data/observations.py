"""The measurements that a fit takes."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Self

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.errors import InputError

QUANTITIES = ("rho", "w", "cp", "p_sat", "rho_sat_liquid", "rho_sat_vapour", "B", "cv")
RHO, W, CP, P_SAT, RHO_LIQUID, RHO_VAPOUR, B, CV = range(len(QUANTITIES))
SATURATION = (P_SAT, RHO_LIQUID, RHO_VAPOUR)
UNLABELLED = -1  # the phase of a point whose file does not give one
SOLID = -2  # and of one that is no fluid's
# The numbers of the data sets that are in no file.
SAMPLED = -1  # states of the reference equation
OUTSIDE_CP = -2  # points that stand for a tabulated or estimated cp
ONE_ISOBAR_PA = 1e6  # the spread of a liquid's pressure that still counts as one isobar

_SMALL_B = 1e-5  # m³/mol: B passes through zero, and deviations are relative to at least this
_SAME_ISOTHERM_K = 0.3  # real isotherms wander by tens of millikelvin
_WIDEST_ISOTHERM_K = 2.0  # a chain of close temperatures is cut into bands of this width
_COLD_K = 50.0  # below it, both shrink with T: helium's whole vapour spans 3 K


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry a measured value, SI and molar."""

    quantity: Ints
    T: Floats
    p: Floats  # NaN for saturation data and B, which depend on T alone
    value: Floats
    u: Floats  # standard uncertainty of the value; NaN where none is stated
    dataset: Ints
    row: Ints  # of its data set
    phase: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))  # a `Phase`, if known
    computed: Mask = field(default_factory=lambda: np.zeros(0, dtype=bool))  # from an equation

    def __post_init__(self) -> None:
        if len(self.phase) != len(self.T):
            object.__setattr__(self, "phase", np.full(len(self.T), UNLABELLED))
        if len(self.computed) != len(self.T):
            object.__setattr__(self, "computed", self.dataset == SAMPLED)

    @classmethod
    def of(
        cls, quantity: int, T: Floats, p: Floats, value: Floats, u: Floats, dataset: int = 0
    ) -> Self:
        same = np.ones(len(T), dtype=int)
        return cls(same * quantity, T, p, value, u, same * dataset, np.arange(len(T)))

    @classmethod
    def join(cls, *parts: Self) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.T)

    def __getitem__(self, which: Mask | Ints | slice) -> Self:
        return type(self)(*(getattr(self, f.name)[which] for f in fields(self)))

    def only(self, *quantities: int) -> Self:
        return self[np.isin(self.quantity, quantities)]

    @property
    def scale(self) -> Floats:
        """What deviations are relative to: the size of the value."""
        return np.asarray(np.maximum(abs(self.value), _SMALL_B * (self.quantity == B)))

    @property
    def relative_u(self) -> Floats:
        """The stated uncertainty over the value; zero where none is stated."""
        return np.nan_to_num(self.u / self.scale)

    @cached_property
    def series(self) -> Ints:
        """0, 1, ... for each quantity of each data set: what shares its systematic errors."""
        return np.unique(self.dataset * len(QUANTITIES) + self.quantity, return_inverse=True)[1]


def members(*labels: Ints) -> list[Ints]:
    """The rows of each distinct combination of the labels."""
    group = np.unique(np.column_stack(labels), axis=0, return_inverse=True)[1].ravel()
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])


def isotherms(T: Floats, most: int | None = None) -> Ints:
    """Each point's isotherm, numbered in rising T. Scattered points fall into narrow bands."""
    if not len(T):
        return np.zeros(0, dtype=int)
    order = np.argsort(T, kind="stable")
    rising = np.where(T < _COLD_K, _COLD_K * (1 + np.log(T / _COLD_K)), T)[order]
    starts = np.diff(rising, prepend=-np.inf) > _SAME_ISOTHERM_K
    band = (rising - rising[starts][np.cumsum(starts) - 1]) // _WIDEST_ISOTHERM_K
    numbers = np.cumsum(starts | (np.diff(band, prepend=0) > 0)) - 1
    if most and numbers[-1] >= most:
        numbers = numbers * most // (numbers[-1] + 1)
    labels = np.empty_like(numbers)
    labels[order] = numbers
    return np.asarray(labels)


class TooFewPoints(InputError):
    """The data cannot determine a model."""


def require(model: str, found: Observations, points: int, temperatures: int, kind: str) -> None:
    """Raise `TooFewPoints` unless there are so many points, at so many temperatures."""
    count = len(np.unique(isotherms(found.T)))
    if len(found) < points or count < temperatures:
        raise TooFewPoints(
            f"{model} needs at least {points} {kind}, at {temperatures} or more temperatures; the "
            f"data have {len(found)} at {count}. Add such points, widen fit_range, set "
            f"fit_to: reference, or remove {model} from eos."
        )
