"""`isenthalp init` and `isenthalp run`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from isenthalp.bundle import bundled
from isenthalp.errors import InputError

StudyFolder = Annotated[Path, typer.Option("--directory", "-d", help="The study's folder.")]

_STARTER = {
    "config/config.yaml": "config/examples/starter.yaml",
    "resources/data/methane/density_goodwin1972.csv": (
        "resources/data/methane/density_goodwin1972.csv"
    ),
    "resources/incoming/density_douslin1964.csv": "resources/data/methane/density_douslin1964.csv",
}


def init(study: Annotated[Path, typer.Argument(help="The folder to make it in.")]) -> None:
    """Start a study from a small example."""
    for name in _STARTER:
        if (study / name).exists():
            raise InputError(f"{study / name} exists already. Choose another folder.")
    for name, source in _STARTER.items():
        (study / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(bundled(source), study / name)
    print(f"Started a study of methane in {study}. Its settings are in config/config.yaml.")
    print(f'Build it with: isenthalp run -d "{study}"')


def run(
    snakemake_arguments: Annotated[
        list[str] | None, typer.Argument(help="After --, arguments for Snakemake.")
    ] = None,
    study: StudyFolder = Path(),
    cores: Annotated[int | None, typer.Option(min=1, help="By default, all.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="List the jobs only.")] = False,
    profile: Annotated[
        str | None, typer.Option(help="Run on a cluster: slurm, or a Snakemake profile's folder.")
    ] = None,
) -> None:
    """Build what is missing or out of date."""
    from isenthalp.cli.build import build, list_jobs
    from isenthalp.cli.engine import Snakemake

    snakemake = Snakemake(study, cores, profile, snakemake_arguments or [])
    raise typer.Exit(list_jobs(snakemake) if dry_run else build(snakemake))
