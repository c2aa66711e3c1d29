# The study, where its files lie, and how a rule runs its step.

import json
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.io import PeriodicityDetector

from isenthalp.config.study import load_study
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.steps.pool import WORKERS, Call
from isenthalp.steps.settings import Parameters

STUDY = Path(config.get("study", "."))
RESULTS = (STUDY / "results").as_posix()
WORK = f"{RESULTS}/work"
NOTES = f"{WORK}/notes"
LOGS = f"{WORK}/logs"

# Another workflow may hand over a whole config. Otherwise it is the study's own file.
HANDED_OVER = (
    {k: v for k, v in config.items() if k not in ("study", "commas")}
    if "fluids" in config
    else None
)

# After a failure, `isenthalp run` builds the report without the fluids at these positions.
LEFT_OUT = [int(position) for position in config.get("left_out", ())]

try:
    PARAMETERS = Parameters(WORKERS.study or load_study(STUDY, HANDED_OVER), LEFT_OUT)
except InputError as error:
    raise WorkflowError(str(error)) from None
CASES = PARAMETERS.cases

# A fluid's key in a path. It is the wildcard {fluid}, unless commas.smk has to split it.
SPLIT_AT_COMMAS = not WORKERS.take_every_job
PARTS = ["fluid", *(f"part{i + 2}" for i in range(config.get("commas", 0)))]
FLUID = ",".join(f"{{{part}}}" for part in PARTS)

# Snakemake takes a wildcard that ends in twenty repeats for a cycle of rules. A key may, as the
# SMILES of eicosane does, and Snakemake has no setting for it.
KEY_PARTS = {part for key in CASES for part in (key, *key.split(","))}
if any(map(PeriodicityDetector().is_periodic, filter(None, KEY_PARTS))):
    is_periodic = PeriodicityDetector.is_periodic
    PeriodicityDetector.is_periodic = lambda self, value, known=KEY_PARTS, check=is_periodic: (
        None if value in known else check(self, value)
    )


wildcard_constraints:
    **dict.fromkeys(PARTS, "[^/,]*" if SPLIT_AT_COMMAS else "[^/]+"),
    eos="|".join(MODELS),


def case_of(wildcards):
    key = ",".join(wildcards[part] for part in PARTS)
    if key not in CASES:
        raise WorkflowError(f"the config has no fluid '{key}'. It has {', '.join(CASES)}.")
    model = wildcards.get("eos")
    if model and model not in CASES[key].used_models:
        raise WorkflowError(f"{model} is not a model of {key}. Add it under eos in the config.")
    return CASES[key]


def of_fluid(files):
    """An input function, from a function of the fluid's case."""
    return lambda wildcards: files(case_of(wildcards))


def of_every_fluid(files):
    return [file for key in PARAMETERS.fluids for file in files(CASES[key])]


def settings(step):
    """A rule's one parameter: see isenthalp/steps/settings.py."""

    def parameter(wildcards):
        fluid = case_of(wildcards).key if wildcards.get("fluid") else None
        return PARAMETERS.of(step, fluid, wildcards.get("eos"))

    return parameter


def run_step(input, output, params, log):
    """Call the function `run` of isenthalp/steps/<rule>.py in a worker, with the files by name."""

    def local(files):
        if not isinstance(files, str):
            return [local(file) for file in files]
        path = Path(files)
        return path.relative_to(STUDY) if path.is_relative_to(STUDY) else path

    if not Path(log[0]).is_relative_to(LOGS):
        raise WorkflowError(
            "the rules' paths were moved. Name the study with the config key study."
        )
    inputs, outputs = ({name: local(f) for name, f in files.items()} for files in (input, output))
    problem = WORKERS.run(Call(STUDY.resolve(), inputs, outputs, params.settings, local(log[0])))
    if problem:
        raise WorkflowError(problem)


def publish_release(log):
    from isenthalp.steps.release import publish

    # `--config publish=...` prevails over the config file.
    given = {} if HANDED_OVER else config.get("publish", {})
    try:
        if not isinstance(given, dict) or not all(isinstance(v, str) for v in given.values()):
            raise InputError("""write --config 'publish={to: releases, version: "1.0"}'.""")
        lines = publish(PARAMETERS.study, given.get("to"), given.get("version"), HANDED_OVER)
    except (InputError, OSError) as error:
        raise WorkflowError(str(error)) from None
    Path(log[0]).write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(*lines, sep="\n")


include: "targets.smk"
