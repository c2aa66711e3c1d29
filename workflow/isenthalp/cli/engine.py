"""Run Snakemake on a study, in this process, so that its passes share the warm workers."""

import io
import sys
from collections.abc import Sequence
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from shutil import which

from isenthalp.bundle import bundled, snakefile
from isenthalp.cli.progress import Event, Progress, job_title, listening
from isenthalp.cores import usable_cores
from isenthalp.errors import InputError
from isenthalp.publish.previous import PREVIOUS
from isenthalp.steps.notes import RESULTS, WORK
from isenthalp.steps.pool import WORKERS

_PROFILES = "config/profiles"
_DEPLOYED_CODE = ".snakemake/pip-deployments"  # Snakemake adds it to Python's search path
# Snakemake weighs every waiting job each time that one ends. A sample of this many for each core
# keeps the time of a study with many fluids in proportion to their number.
_WEIGHED_JOBS_PER_CORE = 4


def _find_profile(study: Path, name: str) -> Path:
    folders = (Path(name), study / _PROFILES / name, bundled(_PROFILES) / name)
    found = next((folder for folder in folders if any(folder.glob("*.yaml"))), None)
    if found is None:
        raise InputError(f"'{name}' is not a profile. Give slurm, or a folder with a config.yaml.")
    if found.name == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError(
            "SLURM needs Snakemake's plugin. Install Isenthalp with its extra slurm, or run: "
            "pip install snakemake-executor-plugin-slurm"
        )
    if found.name == "slurm" and not which("sbatch"):
        raise InputError("sbatch was not found. Run this on a login node of the cluster.")
    return found.resolve()


def _refuse_deployed_code(study: Path) -> None:
    folder = study / _DEPLOYED_CODE
    if folder.exists():
        raise InputError(
            f"{folder} holds Python packages, which Snakemake would run. Delete that folder: "
            "a build does not need it."
        )


@dataclass(frozen=True)
class Snakemake:
    study: Path
    cores: int | None = None
    profile: str | None = None
    arguments: Sequence[str] = ()  # the user's own

    @property
    def log(self) -> Path:
        return self.study / WORK / "snakemake.log"

    @property
    def is_local(self) -> bool:
        elsewhere = ("--executor", "-e", "--profile")
        return not self.profile and not any(a.startswith(elsewhere) for a in self.arguments)

    def _options(self) -> list[str]:
        # On a cluster, --cores is for each submission, and the profile states it.
        where = ["--profile", str(_find_profile(self.study, self.profile))] if self.profile else []
        cores = self.cores or usable_cores()
        if self.cores or not self.profile:
            where += ["--cores", str(cores)]
        if self.is_local:
            where += ["--scheduler-subsample", str(_WEIGHED_JOBS_PER_CORE * cores)]
            where += ["--profile", "none"]  # clusters often set SNAKEMAKE_PROFILE
        # The command holds a lock of its own, which a kill releases. Snakemake's would remain.
        return [
            *(*where, "--snakefile", snakefile(), "--directory", str(self.study)),
            *("--workflow-profile", str(bundled("profiles/default"))),
            *("--nolock", "--rerun-incomplete", "--keep-going"),
        ]

    def call(self, *arguments: str) -> int:
        """Returns the exit status. Snakemake speaks for itself."""
        if not self.profile:
            _refuse_deployed_code(self.study)
        from snakemake.cli import args_to_api, parse_args
        from snakemake.exceptions import print_exception

        WORKERS.take_every_job, options = self.is_local, self._options()
        try:
            parser, parsed = parse_args([*options, *arguments])
            if self.is_local:
                # The limit spares a cluster's scheduler. Its timers multiply with the jobs, and
                # would take a fifth of a local build's time.
                parsed.max_jobs_per_timespan = None
            with chdir(Path.cwd()):
                return 0 if args_to_api(parsed, parser) else 1
        except SystemExit as end:  # after its help, or an option that it does not know
            return int(end.code or 0)
        except Exception as error:
            print_exception(error)
            return 1

    def build(self, *arguments: str, heading: str = "Building:") -> int:
        """Returns the exit status. Snakemake's messages go to its log, and progress is shown."""
        with (
            Progress(heading, sys.stdout) as progress,
            self.log.open("a", encoding="utf-8", buffering=1) as log,
            redirect_stdout(log),
            redirect_stderr(log),
            listening(progress.on_event),
        ):
            status = self.call(*arguments)
        if progress.was_interrupted:
            raise InputError(
                "the build was interrupted. Run it again to complete it. Until then, the last good "
                f"tables are in {self.study / RESULTS / PREVIOUS}."
            )
        return status

    def planned_jobs(self, *arguments: str) -> list[str]:
        messages, titles = io.StringIO(), []

        def note(name: str, event: Event) -> None:
            if name == "job_info" and (title := job_title(event)):
                titles.append(title)

        with redirect_stdout(messages), redirect_stderr(messages), listening(note):
            status = self.call("--dry-run", *arguments)
        if status:
            raise InputError(f"Snakemake cannot plan the build.\n{messages.getvalue()}")
        return list(dict.fromkeys(titles))
