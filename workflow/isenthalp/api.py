"""The library's functions. Arguments are SI, and arrays broadcast."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from os import PathLike
from types import NoneType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isenthalp.arrays import Floats
from isenthalp.errors import InputError
from isenthalp.formats.state_columns import read_columns
from isenthalp.query.answers import Answers
from isenthalp.query.models import FluidName, choose_models
from isenthalp.state.properties import FluidModel
from isenthalp.units.analyses import Split
from isenthalp.units.arguments import check_type, names_in, si_array, si_difference
from isenthalp.units.own_parameters import Constants, Pairs
from isenthalp.valves.cases import (
    Cases,
    KeepAbove,
    Solved,
    check_cases,
    read_keep_above,
    solve_cases,
)

if TYPE_CHECKING:  # the commands use this module too, and start faster without pandas
    import pandas as pd

    from isenthalp.standalone.result import Fit

    ModelName = str | PathLike[str] | Fit


# `preheat` returns these columns of the valve table, with the preheating's own status and reason.
_PREHEAT_LABELS = {"preheat_status": "status", "preheat_reason": "reason"}
_PREHEAT_COLUMNS = [
    *("fluid", "eos", "T_K", "p_Pa", "p_out_Pa", "T_out_min_K", "T_in_required_K"),
    *("preheat_J_per_mol", "preheat_J_per_kg", *_PREHEAT_LABELS, "T_dew_K", "T_hydrate_K", "note"),
]


def _stored(eos: Any) -> Any:
    """What a `Fit` holds. To import its class would load pandas."""
    return getattr(eos, "_stored", eos)


def _columns(**arguments: ArrayLike | None) -> list[Floats]:
    """The arguments, broadcast and flattened. None becomes NaN."""
    values = [si_array(name, value) for name, value in arguments.items()]
    try:
        return [array.ravel() for array in np.broadcast_arrays(*values)]
    except ValueError as error:
        given = ", ".join(name for name, value in arguments.items() if value is not None)
        raise InputError(f"{given} must be arrays that broadcast: {error}") from None


def _check_positive(**columns: Floats) -> None:
    for name, column in columns.items():
        if len(column) and not (column.min() > 0 and column.max() < np.inf):
            i = int(((column > 0) & (column < np.inf)).argmin())
            raise InputError(f"{name} must be finite and above zero; entry {i} is {column[i]}.")


def _noted(frame: pd.DataFrame, answers: Answers) -> pd.DataFrame:
    if answers.notes:
        frame.attrs["notes"] = list(answers.notes)
    return frame


def properties(
    fluid: FluidName,
    T_K: ArrayLike,
    p_Pa: ArrayLike,
    eos: ModelName = "reference",
    *,
    cp: str = "auto",
    normalise: bool = False,
    c6_split: Split = None,
    constants: Constants | None = None,
    kij: Pairs | None = None,
    columns: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """The Joule-Thomson coefficient μ = (∂T/∂p)_h = (Tα − 1)/(ρ·cp), and its companions.

    `fluid` is a name such as "argon" or "R454B", or mole fractions as a mapping or as
    "methane=0.96,ethane=0.04"; write "90 mass%", "500 ppm" or "balance" for other kinds.
    `normalise` rescales fractions that do not sum to 1. `c6_split`, such as (60, 30, 10), divides
    "C6+" into hexane, heptane and octane. `cp` says where the heat capacity comes from.
    `constants` defines components of one's own, as {"C7+": {"Tc": "620 K", "pc": "25 bar", "omega":
    0.4, "molar_mass": "140 g/mol"}}. `kij`, such as {"methane/H2S": 0.08}, is for pr, srk or bwrs.

    `eos` is a model's name, a `Fit`, a fit's JSON file, or a results folder or a release. In those
    two, `fluid` is found by its key, name, CAS number, InChIKey, InChI or SMILES, and each
    state gets the model that the recommended table would choose there.

    `columns` is a list of the tables' columns, or "all", which adds the compressibilities, cv, the
    thermal pressure coefficient, the internal pressure, and a fit's u of each property. Only what
    is asked for is computed.

    Returns one row a state. Check `status` before using a number.
    If anything was split or lumped, the frame's `attrs["notes"]` says so.

    >>> row = properties("methane", T_K=300, p_Pa=5e6).iloc[0]
    >>> print(f"{row.mu_JT_K_per_Pa * 1e6:.4f} K/MPa, {row.status}")
    3.9428 K/MPa, ok
    """
    from isenthalp.formats.frames import frame_of

    T, p = _columns(T_K=T_K, p_Pa=p_Pa)
    _check_positive(T_K=T, p_Pa=p)
    names = read_columns(columns)
    answers = choose_models(
        fluid, _stored(eos), cp, normalise, c6_split, constants=constants, kij=kij
    )
    return _noted(frame_of(answers.table(T, p, names)), answers)


def _valve_cases(
    T_K: ArrayLike | None,
    p_Pa: ArrayLike | None,
    p_out_Pa: ArrayLike,
    quality: ArrayLike | None,
    T_out_min_K: ArrayLike | None = None,
) -> Cases:
    """The cases of these arguments, which must all be sound."""
    given = _columns(
        T_K=T_K, p_Pa=p_Pa, p_out_Pa=p_out_Pa, quality=quality, T_out_min_K=T_out_min_K
    )
    T, p, p_out, vapour, lowest = np.array(given)  # a copy, which the frame may keep
    cases = Cases(T, p, p_out, vapour, None if T_out_min_K is None else lowest)
    if quality is None:
        if T_K is None or p_Pa is None:
            raise InputError("the inlet needs T_K and p_Pa, or one of them and a quality.")
        _check_positive(T_K=cases.T, p_Pa=cases.p)
    _check_positive(p_out_Pa=cases.p_out)
    if T_out_min_K is not None:
        _check_positive(T_out_min_K=lowest)
    check_cases(cases)
    return cases


def _keep_above(
    lines: str | Iterable[str] | None, margin: float, inhibitor: str | None
) -> KeepAbove:
    check_type("inhibitor", inhibitor, (str, NoneType), '"methanol" or "MEG"')
    names = names_in("keep_above", lines)
    return read_keep_above(names, si_difference("margin_K", margin), inhibitor)


def _valve_frame(
    answers: Answers, cases: Cases, solve: Callable[[FluidModel], Solved]
) -> pd.DataFrame:
    from isenthalp.formats.valve_table import valves_frame

    frame = answers.valves(lambda model: valves_frame(answers.label, model, cases, solve(model)))
    return _noted(frame, answers)


def throttle(
    fluid: FluidName,
    T_K: ArrayLike | None,
    p_Pa: ArrayLike | None,
    p_out_Pa: ArrayLike,
    eos: ModelName = "reference",
    *,
    quality: ArrayLike | None = None,
    cp: str = "auto",
    method: str | None = None,
    margin_K: float = 0.0,
    normalise: bool = False,
    c6_split: Split = None,
    constants: Constants | None = None,
    kij: Pairs | None = None,
    inhibitor: str | None = None,
) -> pd.DataFrame:
    """The outlet of an adiabatic valve, from h(T_out, p_out) = h(T, p).

    For a saturated or wet inlet, give its molar vapour fraction as `quality`, and None for `T_K`
    or `p_Pa`. `method` is "flash" (exact), "ode" (dT/dp = μ, the default with a cp that is not the
    model's own), or a single step with μ at the "inlet", "mean" or "outlet". The other arguments
    are those of `properties`. With `inhibitor`, "methanol" or "MEG", `inhibitor_mass_fraction` is
    what the free water needs to keep the outlet `margin_K` above its hydrate temperature.

    Returns by case `T_out_K` and its uncertainty, `vapour_fraction`, `phase`, `phase_in`, `status`
    and `reason`; `T_dew_K` and `T_hydrate_K` at the outlet's pressure; and in `note` any warning.

    >>> row = throttle("methane", T_K=300, p_Pa=20e6, p_out_Pa=1e6).iloc[0]
    >>> print(f"{row.T_out_K:.2f} K, {row.phase}")
    224.53 K, gas
    >>> row = throttle("R134a", T_K=None, p_Pa=8e5, p_out_Pa=2e5, quality=0).iloc[0]
    >>> print(f"{row.T_out_K:.2f} K, vapour fraction {row.vapour_fraction:.3f}")
    263.07 K, vapour fraction 0.277
    """
    check_type("method", method, (str, NoneType), 'a name such as "flash"')
    keep = _keep_above(None, margin_K, inhibitor)
    cases = _valve_cases(T_K, p_Pa, p_out_Pa, quality)
    answers = choose_models(
        fluid, _stored(eos), cp, normalise, c6_split, constants=constants, kij=kij
    )
    return _valve_frame(answers, cases, lambda model: solve_cases(model, cases, keep, method))


def preheat(
    fluid: FluidName,
    T_K: ArrayLike | None,
    p_Pa: ArrayLike | None,
    p_out_Pa: ArrayLike,
    T_out_min_K: ArrayLike | None = None,
    eos: ModelName = "reference",
    *,
    keep_above: str | Iterable[str] | None = None,
    margin_K: float = 0.0,
    quality: ArrayLike | None = None,
    normalise: bool = False,
    c6_split: Split = None,
    constants: Constants | None = None,
    kij: Pairs | None = None,
    inhibitor: str | None = None,
) -> pd.DataFrame:
    """The heating before a valve that keeps its outlet warm enough.

    The limit is `T_out_min_K`, or `margin_K` above the line that `keep_above` names: "hydrate",
    "dew" or both. Of several limits the highest holds. The other arguments are those of `throttle`.

    Returns by case that limit as `T_out_min_K`, `T_in_required_K`, `preheat_J_per_mol`,
    `preheat_J_per_kg`, `status` and `reason`. The heat is h(T_out_min, p_out) − h(T, p), or zero if
    the inlet is warm enough already.

    >>> row = preheat("methane", T_K=280, p_Pa=20e6, p_out_Pa=1e6, T_out_min_K=224.53).iloc[0]
    >>> print(f"{row.T_in_required_K:.1f} K")
    300.0 K
    """
    keep = _keep_above(keep_above, margin_K, inhibitor)
    if T_out_min_K is None and not keep.lines:
        raise InputError("preheating needs a limit. Give T_out_min_K, or keep_above='hydrate'.")
    cases = _valve_cases(T_K, p_Pa, p_out_Pa, quality, T_out_min_K)
    answers = choose_models(
        fluid, _stored(eos), "auto", normalise, c6_split, constants=constants, kij=kij
    )
    frame = _valve_frame(answers, cases, lambda model: solve_cases(model, cases, keep))
    dose = ["inhibitor", "inhibitor_mass_fraction"] if inhibitor else []
    return frame[_PREHEAT_COLUMNS + dose].rename(columns=_PREHEAT_LABELS)
