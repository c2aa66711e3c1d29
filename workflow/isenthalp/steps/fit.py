"""Stage 1: fit one model to a fluid's data, or to states from its reference equation.

If `screen` has just tried the model, its fit is taken over. It serves only once, so a job that is
forced, or whose files were deleted, fits again.
"""

import shutil
from pathlib import Path

from isenthalp.data.observations import TooFewPoints
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.formats.files import replacing
from isenthalp.steps.fitting import FluidFits, trial_files
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.settings import Settings


def run(settings: Settings, prepared: Path, choices: Path, fit: Path, residuals: Path) -> Outcome:
    trials = trial_files(choices, settings["model"])
    if all(trial.is_file() for trial in trials):
        for trial, target in zip(trials, (fit, residuals), strict=True):
            with replacing(target) as draft:
                shutil.copyfile(trial, draft)
            trial.unlink()
        return Outcome()
    study = Prepared.read(prepared)
    try:
        FluidFits(settings, study).write(MODELS[settings["model"]], fit, residuals)
    except TooFewPoints as few:
        if study.sources or settings["fit_to"] == "reference":
            raise
        folder = f"resources/data/{settings['fluid']}/"
        raise InputError(f"no data files were found in {folder}. {few}") from None
    return Outcome()
