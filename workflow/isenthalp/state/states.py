"""The properties of many states, as arrays."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from isenthalp.arrays import Floats, Ints

_CODES = ("phase", "status", "cp_source", "reason")


@dataclass
class States:
    """One entry a state, in SI, and molar but for `rho_mass`. A missing value is NaN."""

    mu: Floats
    u_mu: Floats
    rho: Floats
    rho_mass: Floats
    Z: Floats
    cp: Floats
    cv: Floats
    alpha: Floats
    w: Floats
    h: Floats
    s: Floats
    kappa_T: Floats
    kappa_s: Floats
    gamma_V: Floats
    p_internal: Floats
    u_rho: Floats
    u_alpha: Floats
    u_cp: Floats
    u_w: Floats
    u_cv: Floats
    u_kappa_T: Floats
    u_kappa_s: Floats
    u_gamma_V: Floats
    u_p_internal: Floats
    phase: Ints
    status: Ints
    cp_source: Ints
    reason: Ints

    @classmethod
    def empty(cls, count: int, wanted: Collection[str]) -> Self:
        """Room for the wanted fields. The others are missing, read-only, and take no memory."""
        numbers = [name for name in FIELDS if name in wanted and name not in _CODES]
        # One allocation for all the floats: the system then gives it in large pages, and sooner.
        room = dict(zip(numbers, np.empty((len(numbers), count)), strict=True))
        return cls.of(count, **room, **{n: np.empty(count, np.int8) for n in _CODES if n in wanted})

    @classmethod
    def of(cls, count: int, **given: Floats | Ints) -> Self:
        """States whose other fields are missing."""
        number, code = np.broadcast_to(np.nan, count), np.broadcast_to(np.int8(-1), count)
        missing = {name: code if name in _CODES else number for name in FIELDS}
        return cls(**missing | given)  # type: ignore[arg-type]


FIELDS = tuple(field.name for field in fields(States))
# What solvers and scores use. The other fields cost several times as much for a fitted model.
USUAL = frozenset(
    ("mu", "u_mu", "rho", "rho_mass", "Z", "cp", "cv", "alpha", "w", "h", "s", *_CODES)
)
# What follows from p(T, ρ) alone, and so needs no heat capacity.
VOLUMETRIC = frozenset(
    prefix + name
    for name in ("rho", "rho_mass", "Z", "alpha", "kappa_T", "gamma_V", "p_internal")
    for prefix in ("", "u_")
)
