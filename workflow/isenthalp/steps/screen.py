"""Screen a fluid's data: find their outliers, and which of the optional models they can carry.

Both take fitting. The fits are left in the stored format, so that the rule `fit` repeats none.
"""

from contextlib import suppress
from pathlib import Path

from isenthalp.data.observations import W
from isenthalp.eos.registry import MODELS
from isenthalp.formats.files import write_json
from isenthalp.steps.fitting import FluidFits, trial_files
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.residuals import findings
from isenthalp.steps.settings import Settings


def run(settings: Settings, prepared: Path, choices: Path) -> Outcome:
    study = Prepared.read(prepared)
    for stale in (file for name in MODELS for file in trial_files(choices, name)):
        stale.unlink(missing_ok=True)
    fits = FluidFits(settings, study)
    refusals, remarks = fits.choose(settings["optional"])
    carried = [name for name in settings["optional"] if name not in refusals]
    fitted = [*carried, *settings["required"]]
    for name in fitted:
        # The rule `fit` meets the failure again, and reports it for that model alone.
        with suppress(Exception):
            fits.write(MODELS[name], *trial_files(choices, name))
    for result in fits.fitter.checks_of_data:
        remarks += findings(result, study.sources)
    remarks = list(dict.fromkeys(remarks))
    has_sound_speeds = bool((study.observations().quantity == W).any())
    # The sound methods start from a Helmholtz fit or its constants. `liquid` needs neither.
    write_json(
        choices, {"fitted": carried, "sound": has_sound_speeds and study.fluid.ideal.is_known}
    )
    lacking = [reason for name, reason in refusals.items() if MODELS[name].needs_fit]
    if lacking and not study.sources:
        lacking = [f"no data files were found in resources/data/{settings['fluid']}/."]
    return Outcome(remarks, {"unfitted": " ".join(lacking[::-1])} if lacking and not fitted else {})
