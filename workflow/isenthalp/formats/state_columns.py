"""Computed states by the names of the tables' columns, for a caller that must not load pandas."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from isenthalp.arrays import Floats, Ints
from isenthalp.errors import InputError, suggestion
from isenthalp.formats.columns import COMPANIONS, TABLE
from isenthalp.labels import CP_SOURCES, PHASES, REASONS, STATUSES
from isenthalp.state.states import States


class Labels(NamedTuple):
    """A column of text, as indices into `names`. A code of −1 is null."""

    codes: Ints
    names: Sequence[str]


_WITH_U = {
    "mu_JT_K_per_Pa": "mu",
    "rho_mol_per_m3": "rho",
    "cp_J_per_mol_K": "cp",
    "alpha_p_per_K": "alpha",
    "w_m_per_s": "w",
    "cv_J_per_mol_K": "cv",
    "kappa_T_per_Pa": "kappa_T",
    "kappa_s_per_Pa": "kappa_s",
    "gamma_V_Pa_per_K": "gamma_V",
    "p_internal_Pa": "p_internal",
}
_LABELS = {"phase": PHASES, "status": STATUSES, "cp_source": CP_SOURCES, "reason": REASONS}
# The field of `States` that each column holds.
_FIELDS = {
    **_WITH_U,
    **{f"u_{column}": f"u_{field}" for column, field in _WITH_U.items()},
    **{"Z": "Z", "rho_kg_per_m3": "rho_mass", "h_J_per_mol": "h", "s_J_per_mol_K": "s"},
    **{name: name for name in _LABELS},
}
USUAL_COLUMNS = tuple(name for name in TABLE.columns if name not in COMPANIONS)


def read_columns(columns: str | Iterable[str] | None) -> tuple[str, ...]:
    """The columns that a caller asks for: "all", one, a list, or by default the usual ones."""
    if columns is None:
        return USUAL_COLUMNS
    if isinstance(columns, str):
        return TABLE.columns if columns == "all" else read_columns([columns])
    names = tuple(dict.fromkeys(map(str, columns))) if isinstance(columns, Iterable) else ()
    for name in names or [str(columns)]:
        if name not in TABLE.columns:
            raise InputError(
                f"unknown column '{name}'.{suggestion(name, TABLE.columns)} Give \"all\", or a "
                f"list of these: {', '.join(TABLE.columns)}."
            )
    return names


def fields_of(columns: Iterable[str]) -> frozenset[str]:
    """The fields of `States` that these columns need."""
    return frozenset(_FIELDS[name] for name in columns if name in _FIELDS)


def state_columns(states: States, columns: Iterable[str]) -> dict[str, Floats | Labels]:
    """Those columns, but for `fluid`, `eos`, `T_K`, `p_Pa` and `basis`."""
    found = {name: getattr(states, _FIELDS[name]) for name in columns if name in _FIELDS}
    for name in found.keys() & _LABELS:
        found[name] = Labels(found[name] - 1 if name == "reason" else found[name], _LABELS[name])
    return found
