"""The warnings of single cases, in sentences."""

import numpy as np
from numpy.typing import NDArray

from isenthalp.arrays import Floats, Mask
from isenthalp.eos.substance import Component, Substance
from isenthalp.equilibrium.hydrate_formers import Role, role_of
from isenthalp.equilibrium.hydrates import HydrateLine
from isenthalp.equilibrium.inhibitors import MOST_INHIBITOR, inhibitor_of
from isenthalp.fluids.components import plain_name
from isenthalp.labels import Phase
from isenthalp.valves.mixture import NEAR_BOILING_K
from isenthalp.valves.ph_flash import NO_SOLID, Outlet

Texts = NDArray[np.object_]  # None where there is nothing to say

NO_FREE_WATER = "the analysis has no free water"  # by which that warning is recognised


def add_note(notes: Texts, where: Mask, text: str) -> None:
    notes[where] = [f"{old} {text}" if old else text for old in notes[where]]


def _named(components: list[Component]) -> str:
    names = [plain_name(c) for c in components]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def outlet_notes(substance: Substance, outlet: Outlet) -> Texts:
    """On an inlet that is about to boil, and on the component that freezes."""
    notes = np.full(len(outlet.T), None, dtype=object)
    taken = {Phase.LIQUID: ", and was taken for liquid", Phase.GAS: ", and was taken for vapour"}
    for i in np.flatnonzero(outlet.boiling_margin < NEAR_BOILING_K):
        distance = max(np.ceil(100 * outlet.boiling_margin[i]), 1) / 100
        notes[i] = (
            f"The inlet is within {distance:.2f} K of boiling{taken.get(outlet.phase_in[i], '')}"
            ". If it is saturated, give its quality in place of its temperature: --quality 0 for "
            "liquid, 1 for vapour."
        )
    for index in np.unique(outlet.solid[outlet.solid != NO_SOLID]):
        name = _named([substance.components[index]])
        if substance.components[index] not in (substance.written or substance).components:
            name = f"trace that is counted as {name}"
        add_note(notes, outlet.solid == index, f"The {name} may freeze out.")
    return notes


def add_hydrate_notes(
    notes: Texts, substance: Substance, fractions: Floats | None, line: HydrateLine
) -> None:
    """On what the hydrate temperature leaves out. A refrigerant, say, gets none."""
    z = np.broadcast_to(
        substance.fractions if fractions is None else fractions,
        (len(notes), len(substance.components)),
    )

    def add(components: list[Component], where: Mask, text: str) -> None:
        if components:
            present = z[:, [c in components for c in substance.components]].sum(axis=1) > 0
            add_note(notes, where & present, text.format(_named(components)))

    def those(*roles: Role) -> list[Component]:
        return [c for c in substance.components if role_of(c) in roles]

    def total(*roles: Role) -> Floats:
        return np.asarray(z[:, [role_of(c) in roles for c in substance.components]].sum(axis=1))

    if not those(Role.GUEST):
        return
    add(
        those(Role.POSSIBLE_GUEST) or those(Role.WEAK_GUEST),
        ~line.known & (total(Role.GUEST) > total(Role.POSSIBLE_GUEST, Role.WEAK_GUEST)),
        "The hydrate temperature is not known: {} may enter the hydrate, and the model lacks it.",
    )
    inhibitors, has_line = list(filter(inhibitor_of, substance.components)), np.isfinite(line.T)
    add(
        inhibitors,
        has_line & ~(line.inhibitor > 0),
        f"The hydrate temperature is that without the {{}}, since {NO_FREE_WATER}.",
    )
    add(
        inhibitors,
        has_line & (line.inhibitor > MOST_INHIBITOR),
        f"The water holds over {100 * MOST_INHIBITOR:.0f} mass% of {{}}; no more is counted.",
    )
    others = [c for c in those(Role.AQUEOUS) if c.name != "Water" and c not in inhibitors]
    add(others, has_line, "The hydrate temperature is that without the {}, which would lower it.")
