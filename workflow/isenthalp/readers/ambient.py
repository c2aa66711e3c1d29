"""Give a liquid's table without a pressure that of the room: bench instruments write none."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from isenthalp.arrays import Mask
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.readers.bounds import edmister_pressure
from isenthalp.readers.conversion import si_columns
from isenthalp.readers.readings import AT_STATE, QUANTITIES, THERMOML, Readings, Series
from isenthalp.readers.tabular.about import entry
from isenthalp.readers.tabular.conditions import mentions
from isenthalp.units.quantities import Unit

ASSUMED = "1 atm, assumed"  # in place of the pressure's heading
_ATMOSPHERE = 101325.0
_HIGHEST_AMBIENT = 3e5  # Pa: this would compress a liquid by 0.02 %
_BOILS_ABOVE = 1.3 * _ATMOSPHERE  # Edmister's estimate is this good at the normal boiling point
_DENSEST_GAS = 500.0  # mol/m3: an ideal gas at 1 atm and 25 K
_SLOWEST_LIQUID = 450.0  # m/s: perfluoroalkanes have about 500
_REMEDY = "Give p a column, or put a line such as 'p = 1 atm' or 'p = 5 MPa' above the header."


def _check_no_other_pressure(table: Readings) -> None:
    place = table.place
    texts = [text for _, text in table.prose if not entry(text)]
    texts += [PurePath(place.file).stem.replace("_", " "), place.sheet or ""]
    texts += table.extras.iloc[[0, -1]].to_numpy(str).ravel().tolist()
    for text in texts:
        if any(p > _HIGHEST_AMBIENT for p, _ in mentions(text, "p")):
            raise InputError(f"{place}: there is no column for p, but it says '{text}'. {_REMEDY}")


def _is_no_liquid(table: Readings, substance: Substance | None) -> Mask:
    """Return the rows that their label, their values or the boiling point show to be a gas's."""
    columns = si_columns(table.values, table.molar_mass(substance))
    T = columns["T_K"]
    is_gas = np.zeros(len(T), bool) if table.phases is None else table.phases == "gas"
    for name, least in (("rho", _DENSEST_GAS), ("w", _SLOWEST_LIQUID)):
        is_gas |= columns.get(QUANTITIES[name].column, np.inf) < least
    is_gas |= columns.get(QUANTITIES["mu_JT"].column, -1.0) > 0  # a cold liquid warms in a valve
    if substance and substance.has_critical_point:  # by Raoult's law
        x = table.composition.x if table.composition else np.array(substance.fractions)
        boiling = [edmister_pressure(T, c.Tc, c.pc, c.omega) for c in substance.components]
        is_gas |= (x * np.transpose(boiling)).sum(axis=1) > _BOILS_ABOVE
    return np.asarray(is_gas)


def with_pressure(table: Readings, substance: Substance | None) -> Readings:
    """Return the table at 1 atm if its properties need a pressure, and it gives none."""
    if "p" in table.quantities or table.quantities.isdisjoint(AT_STATE):
        return table
    _check_no_other_pressure(table)
    with np.errstate(all="ignore"):  # an impossible temperature is refused later
        is_gas = _is_no_liquid(table, substance)
    if is_gas.mean() > 0.5 and table.about.origin != THERMOML:
        raise InputError(
            f"{table.place}: there is no column for p, and these are no data of a liquid at 1 atm. "
            f"{_REMEDY} Head a saturated liquid's density rho_sat_liquid, and an ideal gas's heat "
            "capacity cp0."
        )
    table = table.without(is_gas, "no pressure is given, and at 1 atm it would boil")
    p = Series("p", ASSUMED, np.full(len(table.lines), _ATMOSPHERE), Unit("Pa"))
    note = f"{table.place}: no pressure is given, so it is taken as a liquid at 1 atm."
    return replace(table, values=[*table.values, p], notes=[*table.notes, note])
