# What the rules share. A rule's output is a receipt: see isenthalp/stages/job.py.

from pathlib import Path

from snakemake.exceptions import WorkflowError

from isenthalp.config.study import load_study
from isenthalp.errors import InputError
from isenthalp.stages.execute import Workers
from isenthalp.stages.plan import Plan

STUDY = Path(config.get("study", "."))
FLUID_WORK = str(STUDY / "results/work/fluids/{fluid}")
STUDY_WORK = str(STUDY / "results/work/study")
WORKERS = Workers()

try:
    _own = {key: value for key, value in config.items() if key != "study"}
    PLAN = Plan(load_study(STUDY, _own if "fluids" in _own else None))
except InputError as error:
    raise WorkflowError(str(error)) from None


wildcard_constraints:
    fluid="[^/]+",
    digest=r"[0-9a-f]+\.\d+",


onstart:
    # Does what --force-use-threads does. Otherwise each `run:` starts a Snakemake and loads
    # CoolProp anew, which gives the same results several times slower.
    _executor = getattr(workflow.scheduler, "_executor", None)
    if hasattr(_executor, "use_threads"):
        _executor.use_threads = True


def needs(stage):
    """A job's inputs. The data's checksums are in the receipt's name, so their dates don't count."""

    def inputs(wildcards):
        job = PLAN.job(stage, wildcards.get("fluid"))
        receipts = [str(earlier.receipt) for earlier in job.upstream]
        return receipts + [ancient(str(file)) for file in job.reads]

    return inputs


def settings(stage):
    return lambda wildcards: PLAN.job(stage, wildcards.get("fluid")).parameter


def every_receipt(wildcards):
    return [str(job.receipt) for job in PLAN.jobs]


def perform(stage, wildcards, output):
    problem = WORKERS.run(PLAN.job(stage, wildcards.get("fluid")), Path(output.receipt))
    if problem:
        raise WorkflowError(problem)
