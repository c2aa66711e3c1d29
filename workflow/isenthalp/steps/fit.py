"""Stage 1: fit one model to a fluid's data, or to states from its reference equation."""

from dataclasses import replace
from pathlib import Path

from isenthalp.data.observations import TooFewPoints
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.formats.columns import RESIDUALS
from isenthalp.formats.fits import StoredFit, write_fit
from isenthalp.formats.parquet import write_table
from isenthalp.steps.fitting import FluidFits
from isenthalp.steps.inputs import REFERENCE_SET
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.residuals import diagnostics, findings, residual_table
from isenthalp.steps.settings import Settings

_SAMPLED = {"name": REFERENCE_SET, "kind": "reference", "source": MODELS["reference"].source}


def run(settings: Settings, prepared: Path, trials: Path, fit: Path, residuals: Path) -> Outcome:
    key, name, study = settings["fluid"], settings["model"], Prepared.read(prepared)
    try:
        result = FluidFits(settings, study, trials).result(MODELS[name])
    except TooFewPoints as few:
        if study.sources or settings["fit_to"] == "reference":
            raise
        raise InputError(f"no data files were found in resources/data/{key}/. {few}") from None

    data = [source.describe() for source in study.used(result.residuals.data)] or [_SAMPLED]
    computed = any(about["kind"] == "reference" for about in data)
    fitted = replace(result.fit, basis="reference" if computed else "measured")
    table = residual_table(key, name, result.residuals, study.sources)
    head = {"fit_method": settings["fit_method"], "data": data}
    found = diagnostics(table, result, study.sources)
    write_fit(fit, StoredFit(key, study.fluid, fitted), head | found)
    write_table(residuals, RESIDUALS, table, {"data": data})
    if "verdict" not in result.details:
        return Outcome()
    # A refit of binary parameters has data of its own, which the rule `screen` has not seen.
    return Outcome([*findings(result, study.sources), result.details["verdict"]])
