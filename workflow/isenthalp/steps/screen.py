"""Screen a fluid's data: find their outliers, and which of the optional models they can carry.

Both take fitting. The fits are kept, so that the rule `fit` repeats none of them.
"""

from contextlib import suppress
from pathlib import Path

from isenthalp.data.observations import W
from isenthalp.eos.refitted import STOCK
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.fit.liquid.fit import remarks_on
from isenthalp.fit.liquid.selection import is_liquid_on_one_isobar
from isenthalp.formats.files import write_json
from isenthalp.steps.fitting import FluidFits
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.residuals import findings
from isenthalp.steps.settings import Settings


def _refusals(settings: Settings, study: Prepared, fits: FluidFits) -> dict[str, str]:
    """The optional models that the data cannot carry, each with the reason."""
    refusals = {}
    for name in settings["optional"]:
        if name == "helmholtz" and is_liquid_on_one_isobar(study.fluid, fits.observations):
            refusals[name] = "helmholtz needs data at several pressures."  # the trial is slow
            continue
        try:
            fits.result(MODELS[name])
        except InputError as error:
            refusals[name] = str(error)
    return refusals


def run(settings: Settings, prepared: Path, trials: Path, choices: Path) -> Outcome:
    study = Prepared.read(prepared)
    fits = FluidFits(settings, study)
    refusals = _refusals(settings, study, fits)
    carried = [name for name in settings["optional"] if name not in refusals]
    fitted = {*carried, *settings["required"]}
    remarks = [
        f"{name} uses its correlations: too few gas densities to fit."
        for name in refusals
        if not MODELS[name].needs_fit
    ]
    with suppress(InputError):  # the rule `fit` says what each model lacks
        if "liquid" in fitted:
            liquid = fits.result(MODELS["liquid"])
            remarks += [*findings(liquid, study.sources), *remarks_on(liquid)]
    with suppress(InputError):
        if fitted - {"liquid", *STOCK} and len(fits.observations):
            remarks += findings(fits.shared(), study.sources)
    fits.save(trials)
    has_sound_speeds = bool((study.observations().quantity == W).any())
    # The sound methods start from a Helmholtz fit or its constants. `liquid` needs neither.
    write_json(
        choices, {"fitted": carried, "sound": has_sound_speeds and study.fluid.ideal.is_known}
    )
    lacking = [reason for name, reason in refusals.items() if MODELS[name].needs_fit]
    if lacking and not study.sources:
        lacking = [f"no data files were found in resources/data/{settings['fluid']}/."]
    return Outcome(remarks, {"unfitted": " ".join(lacking[::-1])} if lacking and not fitted else {})
