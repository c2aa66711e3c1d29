"""The table of valve cases: its layout, and its columns from solved cases."""

from typing import TYPE_CHECKING, Any

import numpy as np

from isenthalp.formats.columns import define_layout
from isenthalp.formats.state_columns import Labels
from isenthalp.labels import PHASES, REASONS, STATUSES, status_of
from isenthalp.state.properties import FluidModel
from isenthalp.valves.cases import Cases, Flow, Solved

if TYPE_CHECKING:
    import pandas as pd

PREHEAT_COLUMNS = "T_out_min_K T_in_required_K preheat_J_per_mol preheat_J_per_kg preheat_status"
VALVES = define_layout(
    "valves",
    "fluid eos T_K p_Pa p_out_Pa T_out_K vapour_fraction phase status T_out_measured_K method "
    "basis dataset line",
    "fluid eos dataset line",
    open=True,
    optional=f"reason phase_in quality u_T_out_K T_dew_K T_hydrate_K {PREHEAT_COLUMNS} "
    "preheat_reason preheat_W inhibitor inhibitor_mass_fraction note",
)


def valve_columns(
    fluid: str, model: FluidModel, cases: Cases, solved: Solved, flow: Flow | None = None
) -> dict[str, Any]:
    """Arrays and `Labels`, by column name."""
    substance, same = model.fluid.substance, np.zeros(len(cases.T), np.int8)
    fractions = substance.fractions if cases.fractions is None else cases.fractions
    molar_mass = np.dot(fractions, [c.molar_mass for c in substance.components])
    columns = {
        "fluid": Labels(same, [fluid]),
        "eos": Labels(same, [model.model.name]),
        "T_K": solved.T,
        "p_Pa": solved.p,
        "p_out_Pa": cases.p_out,
        "T_out_K": solved.T_out,
        "vapour_fraction": solved.vapour_fraction,
        "phase": Labels(solved.phase, PHASES),
        "status": Labels(status_of(solved.reason), STATUSES),
        "reason": Labels(solved.reason - 1, REASONS),
        "phase_in": Labels(solved.phase_in, PHASES),
        "quality": cases.quality,
        "u_T_out_K": solved.u_T_out,
        "T_dew_K": solved.T_dew,
        "T_hydrate_K": solved.T_hydrate,
    }
    if heating := solved.heating:
        columns |= {
            "T_out_min_K": heating.T_out_min,
            "T_in_required_K": heating.T_required,
            "preheat_J_per_mol": heating.duty,
            "preheat_J_per_kg": heating.duty / molar_mass,
            "preheat_status": Labels(status_of(heating.reason), STATUSES),
            "preheat_reason": Labels(heating.reason - 1, REASONS),
        }
        if flow:
            per_amount = heating.duty / molar_mass if flow.by_mass else heating.duty
            columns["preheat_W"] = flow.rate * per_amount
    if dose := solved.dose:
        columns["inhibitor"] = Labels(same, [dose.inhibitor])
        columns["inhibitor_mass_fraction"] = dose.mass_fraction
    return columns | {"note": solved.notes}


def valves_frame(
    fluid: str, model: FluidModel, cases: Cases, solved: Solved, flow: Flow | None = None
) -> "pd.DataFrame":
    """The same as a table. One valve on the command line needs none, nor pandas."""
    from isenthalp.formats.frames import frame_of

    return frame_of(valve_columns(fluid, model, cases, solved, flow))
