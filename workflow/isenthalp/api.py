"""The library's functions. Arguments are SI, and arrays broadcast."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from types import NoneType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from isenthalp.arrays import Floats
from isenthalp.compounds.catalog import blend, identify, missing_pairs
from isenthalp.eos.registry import MODELS, find_model
from isenthalp.errors import InputError
from isenthalp.fluids import quick_load
from isenthalp.formats.state_columns import fields_of, read_columns
from isenthalp.state.named import named_model, refitted_model, unlisted_compound
from isenthalp.state.properties import FluidModel
from isenthalp.units.analyses import Split, for_models
from isenthalp.units.arguments import check_fluid, check_type, names_in, si_array, si_difference
from isenthalp.units.compositions import read_analysis
from isenthalp.valves.cases import Cases, Solved, check_cases, read_keep_above, solve_cases

if TYPE_CHECKING:  # the commands use this module too, and start faster without pandas
    import pandas as pd

FluidName = str | Mapping[str, float | str]
ModelName = str | PathLike[str]

# `preheat` returns these columns of the valve table, with the preheating's own status and reason.
_PREHEAT_LABELS = {"preheat_status": "status", "preheat_reason": "reason"}
_PREHEAT_COLUMNS = [
    *("fluid", "eos", "T_K", "p_Pa", "p_out_Pa", "T_out_min_K", "T_in_required_K"),
    *("preheat_J_per_mol", "preheat_J_per_kg", *_PREHEAT_LABELS, "T_dew_K", "T_hydrate_K", "note"),
]


class ChosenModel(NamedTuple):
    label: str  # the fluid, as its user named it
    model: FluidModel
    notes: tuple[str, ...]  # what was split, lumped or chosen for the user


def _fitted_model(
    fluid: FluidName, path: Path, cp: str, normalise: bool, c6_split: Split
) -> ChosenModel:
    """The model of a fit's file. Only fitted binary parameters hold for other compositions."""
    from isenthalp.formats.fits import read_fit

    key, stored, fit = read_fit(path)
    names = {str(fluid).lower()}
    with suppress(InputError):  # the fit's own key need not be a name that we know
        names.add(read_analysis(fluid, normalise, c6_split).substance.name.lower())
    if names & {key.lower(), stored.substance.name.lower()}:
        label = fluid if isinstance(fluid, str) else stored.substance.name
        return ChosenModel(label, FluidModel(stored, MODELS[fit.model], fit, cp), ())
    if not fit.stock:
        raise InputError(f"{path} is a fit for {key}, not for {fluid}. Name the same fluid.")
    substance, notes = for_models(read_analysis(fluid, normalise, c6_split), [fit.stock])
    label = fluid if isinstance(fluid, str) else substance.name
    return ChosenModel(label, refitted_model(substance, fit, cp), notes)


def _unlisted_model(name: str, eos: str | None, cp: str) -> ChosenModel:
    """A compound that CoolProp lacks, from the constants that the chemicals package lists."""
    fluid = unlisted_compound(name)
    if not fluid.substance.has_critical_point:
        raise InputError(
            f"no critical point is listed for {name}. Build a study with its densities, and give "
            "the path of the fit as the model."
        )
    model, notes = find_model(eos or "pr"), [f"Constants {note}" for note in fluid.notes()]
    if model.is_reference:
        raise InputError(f"{model.name} has no equation for {name}. Choose a cubic such as pr.")
    if eos is None:
        notes.append(f"There is no reference equation for {name}, so pr is used.")
    return ChosenModel(name, FluidModel(fluid, model, cp=cp), tuple(notes))


def choose_model(
    fluid: FluidName,
    eos: ModelName | None,
    cp: str = "auto",
    normalise: bool = False,
    c6_split: Split = None,
    quickly: bool = False,
) -> ChosenModel:
    """The model that these arguments name. Without `eos` it is `reference`, if there is one.

    `quickly` is for a process of our own: see `fluids.quick_load`.
    """
    check_fluid(fluid)
    check_type("cp", cp, (str,), 'a name such as "auto"')
    check_type("normalise", normalise, (int, np.bool_, NoneType), "True or False")
    if eos is not None and (not isinstance(eos, str) or eos.lower().endswith(".json")):
        check_type("eos", eos, (str, PathLike), "a model's name or a path")
        return _fitted_model(fluid, Path(eos), cp, normalise, c6_split)
    if isinstance(fluid, str) and not ("=" in fluid or identify(fluid) or blend(fluid)):
        return _unlisted_model(fluid, eos, cp)
    name, written = find_model(eos or "reference").name, read_analysis(fluid, normalise, c6_split)
    substance, notes = for_models(written, [name])
    if eos is None and (pairs := missing_pairs(substance)):
        name = "pr"
        notes += (f"There is no reference equation for {' with '.join(pairs[0])}, so pr is used.",)
    if quickly:
        quick_load.load_coolprop_quickly()
    label = fluid if isinstance(fluid, str) else written.substance.name
    return ChosenModel(label, named_model(substance, name, cp), notes)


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


def _noted(frame: pd.DataFrame, chosen: ChosenModel) -> pd.DataFrame:
    if chosen.notes:
        frame.attrs["notes"] = list(chosen.notes)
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
    columns: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """The Joule-Thomson coefficient μ = (∂T/∂p)_h = (Tα − 1)/(ρ·cp), and its companions.

    `fluid` is a name such as "argon" or "R454B", or mole fractions as a mapping or as
    "methane=0.96,ethane=0.04"; write "90 mass%", "500 ppm" or "balance" for other kinds.
    `normalise` rescales fractions that do not sum to 1. `c6_split`, such as (60, 30, 10), divides
    "C6+" into hexane, heptane and octane. `eos` is a model's name or the path of a fit's JSON
    file. `cp` says where the heat capacity comes from.

    `columns` is a list of the tables' columns, or "all", which adds the compressibilities, cv, the
    thermal pressure coefficient, the internal pressure, and a fit's u of each property. Only what
    is asked for is computed.

    Returns one row a state. Check `status` before using a number.
    If anything was split or lumped, the frame's `attrs["notes"]` says so.

    >>> row = properties("methane", T_K=300, p_Pa=5e6).iloc[0]
    >>> print(f"{row.mu_JT_K_per_Pa * 1e6:.4f} K/MPa, {row.status}")
    3.9428 K/MPa, ok
    """
    from isenthalp.formats.frames import states_frame

    T, p = _columns(T_K=T_K, p_Pa=p_Pa)
    _check_positive(T_K=T, p_Pa=p)
    names = read_columns(columns)
    label, model, _ = chosen = choose_model(fluid, eos, cp, normalise, c6_split)
    states = model.evaluate(T, p, wanted=fields_of(names))
    T, p = (x.copy() if name in names else x for name, x in (("T_K", T), ("p_Pa", p)))
    frame = states_frame(label, model.model.name, model.basis, T, p, states, names)
    return _noted(frame, chosen)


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


def _valve_frame(chosen: ChosenModel, cases: Cases, solved: Solved) -> pd.DataFrame:
    from isenthalp.formats.valve_table import valves_frame

    return _noted(valves_frame(chosen.label, chosen.model, cases, solved), chosen)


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
    normalise: bool = False,
    c6_split: Split = None,
) -> pd.DataFrame:
    """The outlet of an adiabatic valve, from h(T_out, p_out) = h(T, p).

    For a saturated or wet inlet, give its molar vapour fraction as `quality`, and None for `T_K`
    or `p_Pa`. `method` is "flash" (exact), "ode" (dT/dp = μ, the default with a cp that is not the
    model's own), or a single step with μ at the "inlet", "mean" or "outlet". The other arguments
    are those of `properties`.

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
    cases = _valve_cases(T_K, p_Pa, p_out_Pa, quality)
    chosen = choose_model(fluid, eos, cp, normalise, c6_split)
    return _valve_frame(chosen, cases, solve_cases(chosen.model, cases, method=method))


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
    keep = read_keep_above(names_in("keep_above", keep_above), si_difference("margin_K", margin_K))
    if T_out_min_K is None and not keep.lines:
        raise InputError("preheating needs a limit. Give T_out_min_K, or keep_above='hydrate'.")
    cases = _valve_cases(T_K, p_Pa, p_out_Pa, quality, T_out_min_K)
    chosen = choose_model(fluid, eos, "auto", normalise, c6_split)
    frame = _valve_frame(chosen, cases, solve_cases(chosen.model, cases, keep))
    return frame[_PREHEAT_COLUMNS].rename(columns=_PREHEAT_LABELS)
