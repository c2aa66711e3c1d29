"""A valve's margins to condensation and to hydrate, in sentences."""

from collections.abc import Callable, Mapping
from math import isnan
from typing import Any

from isenthalp.eos.substance import Substance
from isenthalp.equilibrium.hydrate_model import ICE_POINT
from isenthalp.equilibrium.inhibitors import inhibitor_of
from isenthalp.valves.notes import NO_FREE_WATER

# Within this, the error of the hydrate line or of the dew point may put the outlet on either side.
_CLOSE = 1.0  # K
_SOLID = (
    "The outlet would be cold enough for a component to freeze, such as water to ice or CO2 to dry "
    "ice. For the preheating that avoids it, add --keep-above hydrate,dew or --T-out-min."
)


def _kelvin(difference: float) -> str:
    return f"{difference:.1f} K"


def _number(row: Mapping[str, Any], name: str) -> float | None:
    value = row.get(name)
    return None if value is None or isnan(value) else float(value)


def margins(row: Mapping[str, Any], show: Callable[[float], str] = _kelvin) -> list[str]:
    """Sentences on a row of the valve table. `show` writes a temperature difference given in K."""
    T, dew, hydrate = (_number(row, name) for name in ("T_out_K", "T_dew_K", "T_hydrate_K"))
    if T is None:
        return [_SOLID] if row.get("reason") == "solid" else []
    doubt = _CLOSE + 2 * (_number(row, "u_T_out_K") or 0)

    def side(limit: float, name: str) -> str:
        where = f"{show(abs(T - limit))} {'above' if limit <= T else 'below'}"
        return f"The outlet is {where} its {name}"

    def clear(limit: float, outcome: str) -> str:
        return ", which is too close to rely on" if T - limit < doubt else f": {outcome}"

    sentences = []
    if row.get("phase") == "two_phase":
        liquid = f"{100 * (1 - row['vapour_fraction']):.3g} mol% of it is liquid"
        inside = dew is not None and dew - T > 0.05  # a pure fluid boils at its dew point
        start = side(dew, "dew point") if dew and inside else "The outlet is saturated"
        if inside and row["vapour_fraction"] == 0:
            liquid = "it is two dense phases, such as free water beside the rest"
        sentences.append(f"{start}: {liquid}.")
    elif dew is not None and dew <= T:
        sentences.append(f"{side(dew, 'dew point')}{clear(dew, 'nothing condenses')}.")
    elif dew is not None and row.get("reason") in ("trace_solid", "freezes_out"):
        solid = "a trace freezes out" if row["reason"] == "trace_solid" else "solid forms"
        sentences.append(f"{side(dew, 'dew or frost point')}: {solid}.")
    elif dew is not None and row.get("phase") != "liquid":
        sentences.append(f"{side(dew, 'dew point')}, but is one dense phase. Warming splits it.")
    if hydrate is not None:
        forms = ": hydrate can form if free water is present"
        outcome = forms if hydrate > T else clear(hydrate, "no hydrate forms")
        sentences.append(f"{side(hydrate, 'hydrate temperature')}{outcome}.")
        if hydrate < ICE_POINT:
            sentences.append("Over ice, a hydrate temperature below freezing is only a rough one.")
        if T < ICE_POINT:
            sentences.append("The outlet is below freezing: uninhibited water turns to ice.")
    if _number(row, "inhibitor_mass_fraction"):
        sentences.append(
            f"That much {row['inhibitor']} keeps the margin without heating. It must be in the "
            "water behind the valve: add what the gas and the condensate carry off."
        )
    return sentences


def inhibitor_remarks(row: Mapping[str, Any], substance: Substance) -> list[str]:
    """That an inhibitor in the analysis is counted, unless the row's note says otherwise."""
    found = filter(None, map(inhibitor_of, (substance.written or substance).components))
    names = " and ".join(inhibitor.name for inhibitor in found)
    if not names or _number(row, "T_hydrate_K") is None or NO_FREE_WATER in (row["note"] or ""):
        return []
    return [f"The hydrate temperature allows for the {names} that reaches the free water."]
