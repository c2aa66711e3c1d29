"""The boiling curve of each of a fluid's models that has one, and the fit as a CoolProp fluid."""

from pathlib import Path

import pandas as pd

from isenthalp.eos.registry import MODELS
from isenthalp.export.coolprop import CannotExport, export_fit
from isenthalp.formats.columns import SATURATION
from isenthalp.formats.frames import labelled, reason_column
from isenthalp.formats.parquet import write_table
from isenthalp.labels import STATUSES
from isenthalp.state.saturation import boiling_curve, has_boiling_curve
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared, usable_models
from isenthalp.steps.settings import Settings


def run(
    settings: Settings, prepared: Path, fits: list[Path], curves: Path, coolprop: Path
) -> Outcome:
    study, remarks = Prepared.read(prepared), []
    for folder in (curves, coolprop):
        folder.mkdir(parents=True, exist_ok=True)
    for name in usable_models(settings, fits):
        if not has_boiling_curve(MODELS[name], study.fluid.substance):
            continue
        model, provenance = study.model(settings, name, fits)
        curve = boiling_curve(model)
        if not len(curve.T):
            continue
        frame = pd.DataFrame(
            {
                "fluid": settings["fluid"],
                "eos": name,
                "T_K": curve.T,
                "p_Pa": curve.p,
                "rho_liquid_mol_per_m3": curve.rho_liquid,
                "rho_vapour_mol_per_m3": curve.rho_vapour,
                "h_vaporization_J_per_mol": curve.h_vaporization,
                "status": labelled(curve.status, STATUSES),
                "basis": model.basis,
                "u_p_Pa": curve.u_p,
                "reason": reason_column(curve.reason),
            }
        )
        write_table(curves / f"{name}.parquet", SATURATION, frame, provenance)
        if MODELS[name].follows_data:
            try:
                export_fit(next(fit for fit in fits if fit.stem == name), coolprop / f"{name}.json")
            except CannotExport as reason:
                remarks.append(str(reason))
    return Outcome(remarks)
