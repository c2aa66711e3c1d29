"""The stable phases of a mixture at given T and p, or at given enthalpy and p.

Phases are added one at a time, each from the tangent-plane test, until that finds no more.
"""

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.autodiff.mixture import Mixture
from isenthalp.equilibrium.newton import (
    FIRST_AMOUNT,
    LOG_P,
    IdealExcess,
    Specification,
    converge,
    evaluate_phases,
    solve_linear,
)
from isenthalp.equilibrium.phases import ABSENT, MAX_PHASES, Equilibrium, one_phase
from isenthalp.equilibrium.tangent_plane import find_new_phase, normalised

# Steps of successive substitution before each attempt by Newton's method. The later attempts are
# for states near a critical point.
_SUBSTITUTIONS = (3, 20, 100)
_VANISHED = 1e-13  # the least amount of a phase during substitution
_MAX_ROUNDS = 5  # of adding a phase: one may replace another
_MAX_TEMPERATURES = 36  # tried in a p-h flash, before it gives up
_CLOSED = 1e-7  # the relative width of its bracket on T, where both ends have stable phases
_WIDTH_AT_LIMIT = 1e-3  # where the cold end has none: the model's range ends there
_SAME_ROOT = 1e-4  # relative, of a density
_SAME_PHASE = 0.01  # in ln ρ and mole fraction together, at the two ends of a closed bracket
_LONGEST_STEP = 0.1  # of T, relative
_NEARLY_STABLE = 0.1  # of G/RT: a root this little above the stable one is tried as a phase
_MANY_STATES = 100
_STATES_A_CELL = 10
_NEIGHBOURHOOD = np.array([[0.004], [0.04]])  # the smallest cell, in ln T and ln p


def feed(z: Floats, states: int) -> Floats:
    """Mole fractions with a column for each state, and none exactly zero."""
    return np.broadcast_to(np.maximum(z, ABSENT), (len(z), states))


def _amounts(z: Floats, solubility: Floats, amounts: Floats) -> Floats:
    """The phases' amounts β ≥ 0 at fixed fugacity coefficients; `solubility` is their inverse.

    They minimise Michelsen's convex function Σ β_k − Σ z_i·ln Σ β_k/φ_ik.
    """
    diagonal = range(len(amounts))
    for _ in range(30):
        ratios = solubility / (amounts[:, None] * solubility).sum(axis=0)
        gradient = 1 - (z * ratios).sum(axis=1)
        hessian = np.einsum("kim,lim->klm", z * ratios, ratios)
        # This term bends the step of a shrinking phase, so that it approaches zero from above.
        hessian[diagonal, diagonal] += np.maximum(gradient, 0) / amounts + 1e-12
        step = solve_linear(hessian, -gradient)
        step /= np.maximum(abs(step).max(axis=0), 1)
        before, amounts = amounts, np.maximum(np.maximum(amounts + step, amounts / 100), _VANISHED)
        if not (abs(amounts - before) > 1e-4 * amounts).any():
            break
    return amounts


def _substitute(mixture: Mixture, state: Equilibrium, z: Floats, steps: int) -> None:
    """Lower the Gibbs energy at constant T and p, and drop the phases that vanish."""
    for count in range(2, MAX_PHASES + 1):
        rows = np.flatnonzero(state.count == count)
        if not len(rows):
            continue
        part, z_part = state[rows], z[:, rows]
        for _ in range(steps):
            log_f = evaluate_phases(mixture, part, count).log_fugacities.swapaxes(0, 1)
            minus_log_phi = np.log(part.x[:count]) - log_f
            solubility = np.exp(minus_log_phi - minus_log_phi.max(axis=0))
            amounts = _amounts(z_part, solubility, np.maximum(part.amounts[:count], 1e-3))
            moles = z_part * solubility / (amounts[:, None] * solubility).sum(axis=0)
            part.amounts[:count] = amounts
            part.move_to(normalised(np.log(moles)))
        part.keep_phases(part.amounts > _VANISHED)
        state[rows] = part


def _drop_false_roots(mixture: Mixture, state: Equilibrium) -> None:
    """Reject phases whose density a fresh search does not find.

    A density that is carried from step to step may slip onto a loop between the branches.
    """
    k, rows = np.nonzero(state.present)
    liquid, x = state.reduced_density[k, rows] > 1, state.x[k, :, rows].T
    fresh = one_phase(mixture, state.T[rows], state.p[rows], x, liquid).rho
    state.count[rows[abs(fresh / state.rho[k, rows] - 1) > _SAME_ROOT]] = 0


def _converge_present(mixture: Mixture, guess: Equilibrium, given: Specification) -> Equilibrium:
    """Newton's solution, without the phases whose amounts come out negative."""
    state = converge(mixture, guess, given)
    for _ in range(MAX_PHASES - 1):
        rows = np.flatnonzero((state.present & (state.amounts < 0)).any(axis=0))
        if not len(rows):
            break
        part = state[rows]
        part.keep_phases(part.amounts > np.where(part.present, part.amounts, 1).min(axis=0))
        if FIRST_AMOUNT in given.held:
            part.amounts[0] = guess.amounts[0, rows]
        state[rows] = converge(mixture, part, given.take(rows))
    _drop_false_roots(mixture, state)
    return state


def _split(mixture: Mixture, guess: Equilibrium, given: Specification) -> Equilibrium:
    """The equilibrium at constant T and p, from phases of which the last is new."""
    state, rows = guess.copy(), np.arange(len(guess.T))
    gibbs = (given.z * guess.log_fugacities).sum(axis=0)
    for steps in _SUBSTITUTIONS:
        _substitute(mixture, guess, given.z[:, rows], steps)
        state[rows] = found = _converge_present(mixture, guess, given.take(rows))
        lower = (given.z[:, rows] * found.log_fugacities).sum(axis=0) < gibbs[rows] + 1e-11
        failed = (found.count < 2) | ~lower
        state.count[rows[failed]] = 0
        rows, guess = rows[failed], guess[failed]
        guess.guess[:] = np.nan  # the densities are sought afresh
        if not len(rows):
            break
    return state


def stabilise(mixture: Mixture, state: Equilibrium, given: Specification) -> None:
    """Add phases to an equilibrium until it is stable. Where that fails, its count becomes 0."""
    isothermal = given.held == Specification(given.z).held
    rows = np.flatnonzero(state.count > 0)
    for _ in range(_MAX_ROUNDS):
        if not len(rows):
            return
        trial = find_new_phase(mixture, state[rows])
        full = trial.unstable & (state.count[rows] == MAX_PHASES)
        state.count[rows[full]] = 0
        grow = trial.unstable & ~full
        rows = rows[grow]
        if len(rows):
            state.add_phase(rows, trial.x[:, grow], trial.reduced_density[grow])
            solve = _split if isothermal else _converge_present
            state[rows] = solve(mixture, state[rows], given.take(rows))
            rows = rows[state.count[rows] > 0]
    state.count[rows] = 0


def flash_pT(mixture: Mixture, T: Floats, p: Floats, z: Floats) -> Equilibrium:
    """The stable phases of the feed `z` at temperatures in K and pressures in Pa."""
    with np.errstate(all="ignore"):
        state = Equilibrium.undivided(mixture, T, p, z)
        stabilise(mixture, state, Specification(feed(z, len(T))))
    state.blank_unsolved()
    return state


def _add_other_root(mixture: Mixture, state: Equilibrium, too_cold: Mask, count: int) -> Ints:
    """Give the states of `count` phases the other root of their main one, if that is about to boil
    or condense. Returns those states.

    A nearly pure fluid or an azeotrope boils in too narrow a range of T to be hit otherwise. Beside
    free water, one boils at a single temperature.
    """
    main = np.where(state.present, state.amounts, -1).argmax(axis=0)
    liquid = state.reduced_density[main, np.arange(len(main))] > 1
    rows = np.flatnonzero((state.count == count) & (liquid == too_cold))
    x = state.x[main[rows], :, rows].T
    other = one_phase(mixture, state.T[rows], state.p[rows], x, ~liquid[rows])
    gibbs = (x * (other.log_fugacities - state.log_fugacities[:, rows])).sum(axis=0)
    near = ((other.reduced_density > 1) != liquid[rows]) & (gibbs < _NEARLY_STABLE)
    rows = rows[near]
    state.add_phase(rows, x[:, near], other.reduced_density[near])
    state.amounts[count, rows] = state.amounts[main[rows], rows] / 2
    state.amounts[main[rows], rows] /= 2
    return np.asarray(rows)


def _from_guess(
    mixture: Mixture, guess: Equilibrium, given: Specification, floor: Floats
) -> Equilibrium:
    found = _converge_present(mixture, guess, given)
    found.count[~(floor <= found.T)] = 0
    stabilise(mixture, found, given)
    return found


def _by_lever_rule(cold: Equilibrium, warm: Equilibrium, share: Floats) -> Equilibrium:
    """That `share` of the warm phases with the rest of the cold, at all but the same T."""
    state = warm.copy()
    state.amounts *= share
    state.residual_enthalpy = share * warm.residual_enthalpy + (1 - share) * cold.residual_enthalpy
    for k in range(MAX_PHASES):
        gaps = abs(np.log(warm.rho / cold.rho[k])) + abs(warm.x - cold.x[k]).max(axis=1)
        gaps[~warm.present] = np.inf
        slot = gaps.argmin(axis=0)
        new = cold.present[k] & (gaps.min(axis=0) > _SAME_PHASE) & (state.count < MAX_PHASES)
        slot[new], rows = state.count[new], np.flatnonzero(cold.present[k])
        state.add_phase(np.flatnonzero(new), cold.x[k][:, new], cold.reduced_density[k, new])
        state.rho[slot[new], new] = cold.rho[k, new]
        state.amounts[slot[rows], rows] += ((1 - share) * cold.amounts[k])[rows]
    return state


def _bracketing(
    mixture: Mixture, given: Specification, p: Floats, guess: Floats, floor: Floats
) -> Equilibrium:
    """Newton's method starts from the stable phases at a guess of T. If it fails, the enthalpy
    there narrows a bracket on T, which gives the next guess. Close to a critical point it may never
    succeed: the two ends of the closed bracket are then mixed. An unsolved state keeps its last T.
    """
    assert given.enthalpy
    T, low, high = guess.copy(), floor.copy(), np.full_like(guess, np.inf)
    state, cold, warm = (Equilibrium.empty(len(given.z), len(p)) for _ in range(3))
    rows, (deficit, surplus) = np.arange(len(p)), np.full((2, len(p)), np.nan)
    for _ in range(_MAX_TEMPERATURES):
        if not len(rows):
            break
        now = T[rows]
        start = flash_pT(mixture, now, p[rows], given.z[:, rows])
        ideal, cp = given.enthalpy(now, rows)
        excess = ideal + start.residual_enthalpy
        too_cold = ~(excess >= 0)  # where a model has no solution, it is too cold for it
        below, above = rows[too_cold], rows[~too_cold]
        low[below], deficit[below], cold[below] = now[too_cold], -excess[too_cold], start[too_cold]
        high[above], surplus[above] = now[~too_cold], excess[~too_cold]
        warm[above] = start[~too_cold]

        _add_other_root(mixture, start, too_cold, 1)
        found = _from_guess(mixture, start, given.take(rows), floor[rows])
        start.count[found.count > 0] = 0
        if len(at := _add_other_root(mixture, start, too_cold, 2)):
            found[at] = _from_guess(mixture, start[at], given.take(rows[at]), floor[rows[at]])
        unsolved = found.count == 0
        found.T[unsolved], found.p = now[unsolved], p[rows]
        state[rows] = found

        step = np.nan_to_num(-excess / (cp * now), nan=1)
        ahead = now * (1 + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
        middle = (low[rows] + high[rows]) / 2
        T[rows] = np.where(too_cold, np.minimum(ahead, middle), np.maximum(ahead, middle))
        width = np.where(np.isnan(deficit[rows]), _WIDTH_AT_LIMIT, _CLOSED)
        rows = rows[unsolved & (high[rows] - low[rows] > width * now)]
    rows = np.flatnonzero((state.count == 0) & (high - low <= _CLOSED * high) & (deficit > 0))
    rows = rows[np.isfinite(surplus[rows])]
    state[rows] = _by_lever_rule(cold[rows], warm[rows], (deficit / (deficit + surplus))[rows])
    return state


def _neighbours(T: Floats, p: Floats) -> Ints:
    """For each state, the index of the one that is solved first in its cell of the T-p plane."""
    position = np.log([T, p]) / _NEIGHBOURHOOD
    for size in (1, 2, 4, 8):
        i, j = np.floor(position / size)
        _, first, cell = np.unique(i + 1j * j, return_index=True, return_inverse=True)
        if len(first) * _STATES_A_CELL < len(T):
            break
    return np.asarray(first[cell])


def flash_ph(
    mixture: Mixture, excess: IdealExcess, p: Floats, z: Floats, guess: Floats, floor: Floats
) -> Equilibrium:
    """The stable phases at the enthalpy that `excess` states, above the temperatures `floor`.

    Most of many states of one feed start from the solution of a neighbour.
    """
    given = Specification(feed(z, len(p)), (LOG_P,), excess)
    state, every = Equilibrium.empty(len(z), len(p)), np.arange(len(p))
    first = _neighbours(guess, p) if z.shape[1] == 1 and len(p) > _MANY_STATES else every

    def search(rows: Ints) -> None:
        state[rows] = _bracketing(mixture, given.take(rows), p[rows], guess[rows], floor[rows])

    with np.errstate(all="ignore"):
        search(np.flatnonzero(first == every))
        rows = np.flatnonzero(first != every)
        start = state[first[rows]]
        start.p, start.guess[:] = p[rows], np.nan
        state[rows] = _from_guess(mixture, start, given.take(rows), floor[rows])
        search(rows[state.count[rows] == 0])
    state.blank_unsolved()
    return state
