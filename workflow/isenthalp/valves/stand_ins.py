"""What a trace does to a valve, when the model counts it as another component.

Peng-Robinson takes both the written analysis and the one with stand-ins. Where their dew points
differ, the trace sets it, and the written analysis gives the dew point and the phases. The distance
between their outlets is the trace's effect, and goes into u.
"""

from dataclasses import replace

import numpy as np

from isenthalp.arrays import Floats, Ints, Mask
from isenthalp.eos.substance import Substance
from isenthalp.eos.water import joins_water
from isenthalp.labels import REFERENCE_U, Phase, Reason, status_of
from isenthalp.state.named import named_model
from isenthalp.valves.ph_flash import Inlet, Outlet
from isenthalp.valves.saturation import first_condensation
from isenthalp.valves.throttle import unjudged_outlet
from isenthalp.valves.uncertainty import is_too_uncertain

_ALIKE = 0.1  # in ln p, of the dew and bubble pressures by Raoult's law: about 1.5 K
_SAME_DEW_POINT = 1.0  # K
_SMALL_SHIFT = 10.0  # K: up to here the rest of the stream, and so the better model, still matters
_NO_EFFECT = 0.05  # K


def _by_raoult(substance: Substance, fractions: Floats | None, T: Floats) -> Floats:
    """ln p of the dew point, of the aqueous components' own, and of the bubble point."""
    z = np.atleast_2d(substance.fractions if fractions is None else fractions).T
    Tc, pc, omega = np.array([(c.Tc, c.pc, c.omega) for c in substance.components]).T[..., None]
    p_sat = pc * np.exp(5.373 * (1 + omega) * (1 - Tc / T))  # Wilson's estimate
    aqueous = np.array([[joins_water(c)] for c in substance.components])
    condensing = aqueous & (Tc > 1.5 * T)  # not ammonia, which stays in the gas
    sums = [z / p_sat, np.where(condensing, z / p_sat, 1e-30), z * p_sat]
    return np.asarray(np.log(np.sum(sums, axis=1)))


def with_written_analysis(
    substance: Substance,
    fractions: tuple[Floats | None, Floats | None],
    given: Inlet,
    p_out: Floats,
    outlet: Outlet,
    T_dew: Floats,
) -> Mask:
    """Correct `outlet` and `T_dew` in place, and return where the trace sets the dew point.

    `fractions` are each case's own, as written and with stand-ins.
    """
    assert substance.written
    both = substance.written, replace(substance, written=None)
    T, sets = np.fmin(outlet.T, np.nan_to_num(outlet.T_in, nan=300)), np.zeros(len(p_out), bool)
    written, counted = (_by_raoult(*each, T) for each in zip(both, fractions, strict=True))
    rows = np.flatnonzero((abs(written - counted) > _ALIKE).any(axis=0))
    if not len(rows):
        return sets
    models = [named_model(each, "pr") for each in both]

    def of_rows(k: int, rows: Ints) -> Floats | None:
        x = fractions[k]
        return None if x is None or not both[k].is_mixture else x[rows]

    real, lumped = (first_condensation(models[k], p_out[rows], of_rows(k, rows)) for k in (0, 1))
    sets[rows] = np.isfinite(real) & ~(abs(real - lumped) <= _SAME_DEW_POINT)
    shifted = np.where(abs(real - lumped) < _SMALL_SHIFT, T_dew[rows] + real - lumped, np.nan)
    T_dew[sets] = np.where(np.isnan(shifted), real, shifted)[sets[rows]]

    may_be_wet = (outlet.vapour_fraction[rows] < 1) | (outlet.T[rows] < T_dew[rows])
    rows = rows[may_be_wet & np.isfinite(outlet.T[rows])]
    if not len(rows):
        return sets
    true, other = (
        unjudged_outlet(models[k], given.take(rows), p_out[rows], of_rows(k, rows)) for k in (0, 1)
    )
    change = abs(outlet.T - outlet.T_in)[rows]
    effect = np.where(np.isnan(true.T + other.T), change, abs(true.T - other.T))
    u_model = np.where(np.isnan(outlet.u_T[rows]), REFERENCE_U * change, outlet.u_T[rows])
    counts = sets[rows] | (effect > _NO_EFFECT)
    outlet.u_T[rows[counts]] = np.hypot(u_model, effect)[counts]
    condenses = sets[rows] & (true.phase == Phase.TWO_PHASE) & (outlet.vapour_fraction[rows] == 1)
    outlet.phase[rows[condenses]] = Phase.TWO_PHASE
    outlet.vapour_fraction[rows[condenses]] = true.vapour_fraction[condenses]
    uncertain = is_too_uncertain(outlet.u_T, outlet.T_in, outlet.T) * np.int8(Reason.UNCERTAIN)
    uncertain[rows[sets[rows] & (true.solid >= 0)]] = Reason.TRACE_SOLID
    np.maximum(outlet.reason, uncertain, out=outlet.reason)
    outlet.status[:] = status_of(outlet.reason)
    return sets
