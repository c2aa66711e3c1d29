"""Flows and heat duties, as a plant writes them."""

import re
from math import inf

from isenthalp.eos.substance import R
from isenthalp.errors import InputError
from isenthalp.typeset import tidy
from isenthalp.units.quantities import Unit, bare_unit, lone_number, parse_quantity, to_si
from isenthalp.units.spelling import split_number
from isenthalp.valves.cases import Flow

_POUND = to_si(1.0, "lb/mol", "molar mass")
_BTU = to_si(1.0, "Btu/mol", "enthalpy")
_CUBIC_FOOT = to_si(1.0, "ft3/mol", "volume")
_SECONDS = {
    "s": 1,
    "sec": 1,
    "min": 60,
    "h": 3600,
    "hr": 3600,
    "hour": 3600,
    "d": 86400,
    "day": 86400,
}


def _ideal_moles(volume: float, temperature: str) -> float:
    return (
        parse_quantity("1 atm", "pressure")
        * volume
        / (R * parse_quantity(temperature, "temperature"))
    )


_MASSES = {"kg": 1.0, "g": 1e-3, "t": 1e3, "tonne": 1e3, "lb": _POUND, "klb": 1e3 * _POUND}
_NORMAL, _STANDARD = _ideal_moles(1, "0 degC"), _ideal_moles(1, "15 degC")
_SCF = _ideal_moles(_CUBIC_FOOT, "60 degF")
# Before scf, M is a thousand and MM a million. Before Sm3 or Nm3, either is a million.
_MOLES = {
    **{"mol": 1.0, "kmol": 1e3, "kgmol": 1e3, "lbmol": 1e3 * _POUND},
    **{"scf": _SCF, "mscf": 1e3 * _SCF, "mmscf": 1e6 * _SCF},
    **{
        prefix + name: factor * moles
        for name, moles in (("nm3", _NORMAL), ("sm3", _STANDARD))
        for prefix, factor in (("", 1), ("k", 1e3), ("m", 1e6), ("mm", 1e6))
    },
}
_RUN_TOGETHER = {"m": "min", "h": "h", "d": "d"}  # as in scfm, MMscfd and tph
_WATTS = {
    **{"w": 1.0, "kw": 1e3, "mw": 1e6, "mj/h": 1e6 / 3600, "gj/h": 1e9 / 3600},
    **{"btu/h": _BTU / 3600, "mmbtu/h": 1e6 * _BTU / 3600},
    "kcal/h": to_si(1.0, "kcal/mol", "enthalpy") / 3600,
}


def duty_units(flow: Flow) -> list[Unit]:
    """Those that go with the unit of the flow."""
    is_customary = re.search(r"(?i)lb|scf", flow.unit)
    return [Unit("kW", 1e3), *([Unit("Btu/h", _WATTS["btu/h"])] if is_customary else [])]


def _key(unit: str) -> str:
    return re.sub(r"[\s^]", "", bare_unit(unit).lower().replace("³", "3"))


def find_flow_unit(unit: str) -> Flow | None:
    """The flow of one such unit."""
    text = _key(unit)
    if short := re.fullmatch(r"(m{0,2}scf)([mhd])|(t)p([hd])", text):
        text = f"{short[1] or short[3]}/{_RUN_TOGETHER[short[2] or short[4]]}"
    amount, _, time = text.partition("/")
    if time not in _SECONDS or amount not in _MASSES | _MOLES:
        return None
    return Flow((_MASSES | _MOLES)[amount] / _SECONDS[time], amount in _MASSES, bare_unit(unit))


def read_flow(text: object) -> Flow:
    """A flow such as "5000 Nm3/h", "2 kg/s" or "10 MMscfd"."""
    digits, unit = split_number(tidy(str(text))) or ("", "")
    if not (one := find_flow_unit(unit)):
        raise InputError(
            f"cannot read '{text}' as a flow. Give a mass, moles or a standard volume in a time: "
            "2 kg/s, 7 t/h, 300 kmol/h, 5000 Nm3/h, 5000 Sm3/h or 10 MMscfd."
        )
    if not 0 <= (number := lone_number(digits)) < inf:
        raise InputError(f"the flow is {text}; it must be zero or more.")
    return one._replace(rate=number * one.rate)


def split_duty_units(text: str | None) -> tuple[list[Unit], str]:
    """The units of power in a list such as "degF,MMBtu/h", and the rest of the list."""
    duties, others = [], []
    for word in (text or "").split(","):
        if watts := _WATTS.get(_key(word).replace("/hr", "/h")):
            duties.append(Unit(word.strip(), watts))
        else:
            others.append(word)
    return duties, ",".join(others)
