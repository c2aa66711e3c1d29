"""Which model's row to recommend at each state of an isobar."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.labels import REFERENCE_MODELS, REFERENCE_U, Reason, Status, status_of

# A change of model puts a step in the curve. So a model is kept while its u is within this factor
# of the least one.
WORTH_A_CHANGE = 1.4
_SECOND_REFERENCE = 1.05  # of REFERENCE_U: a fluid's own equation goes before GERG-2008
_REFITTED = "gerg2008-fitted"
_NOT_ONE_FLUID = (Reason.SOLID, Reason.TWO_PHASE)
ABSENT = -1  # the reason code of a state that a model's table lacks


class Candidates(NamedTuple):
    """The models' rows on one isobar: a row of each array a model, in rising temperature."""

    models: Sequence[str]
    mu: Floats
    u_mu: Floats
    reason: Ints


def _ranked_u(rows: Candidates) -> Floats:
    """The uncertainty by which rows are compared; infinite where there is none."""
    u = rows.u_mu.copy()
    missed = np.zeros_like(u)
    if _REFITTED in rows.models:  # the mixture's own data show how far a reference is off
        at = list(rows.models).index(_REFITTED)
        missed = np.where(rows.reason[at] == Reason.NONE, rows.mu - rows.mu[at], 0)
    for i, name in enumerate(rows.models):
        if name in REFERENCE_MODELS:
            share = REFERENCE_U if name == "reference" else REFERENCE_U * _SECOND_REFERENCE
            u[i] = np.where(np.isnan(u[i]), np.hypot(share * rows.mu[i], missed[i]), u[i])
    return np.where(np.isnan(u), np.inf, u)


def _of_best_status(rows: Candidates) -> Mask:
    """The rows that compete at each state: the `ok` ones, or else the least gravely flagged."""
    severity = np.minimum(status_of(np.maximum(rows.reason, 0)), Status.OUT_OF_RANGE).astype(float)
    not_one_fluid = np.isin(rows.reason, _NOT_ONE_FLUID)
    severity[not_one_fluid] -= 0.5  # it says more than that a model has no value
    # Where the best reference finds a solid or two phases, no other model's value is of use.
    present = [name for name in REFERENCE_MODELS if name in rows.models]
    if present:
        judge = list(rows.models).index(present[0])
        severity[judge, not_one_fluid[judge]] = -1
    severity[rows.reason == ABSENT] = np.inf
    return np.asarray(severity == severity.min(axis=0))


def _eligible(rows: Candidates) -> tuple[Mask, Floats]:
    """The rows that may be chosen at each state, and their u over the least there."""
    competing = _of_best_status(rows)
    u = np.where(competing, _ranked_u(rows), np.inf)
    least = u.min(axis=0)
    eligible = competing & (u <= WORTH_A_CHANGE * least)
    with np.errstate(invalid="ignore", divide="ignore"):
        return eligible, np.where(eligible, np.nan_to_num(u / least, nan=1), 0)


def recommend_each(rows: Candidates, preferred: Mask) -> Ints:
    """For states in any order: the `preferred` model if it is eligible, or else the best one."""
    eligible, excess = _eligible(rows)
    return np.asarray(np.where(eligible, np.where(preferred, 0, excess), np.inf).argmin(axis=0))


def recommend(rows: Candidates) -> Ints:
    """The index of the chosen model at each state.

    It is always within WORTH_A_CHANGE of the least uncertain, and changes as seldom as that
    allows. Of the models that would serve equally far, the least uncertain is taken.
    """
    eligible, excess = _eligible(rows)
    count = eligible.shape[1]
    # For each model and state: the next state at which that model is no longer eligible.
    ends = np.where(eligible, count, np.arange(count))
    ends = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    chosen, start = np.empty(count, np.intp), 0
    while start < count:
        end = ends[:, start].max()
        lasting = np.flatnonzero(ends[:, start] == end)
        chosen[start:end] = lasting[excess[lasting, start:end].sum(axis=1).argmin()]
        start = end
    return chosen
