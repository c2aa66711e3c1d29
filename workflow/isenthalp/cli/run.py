"""`isenthalp run`."""

import os
from pathlib import Path
from typing import Annotated

import typer

StudyFolder = Annotated[Path, typer.Option("--directory", "-d", help="The study's folder.")]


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
    from isenthalp.steps.pool import collect_seldom

    # Workers and cluster jobs start in the study's folder. Python must not import from there.
    os.environ["PYTHONSAFEPATH"] = "1"
    collect_seldom()
    snakemake = Snakemake(study, cores, profile, snakemake_arguments or [])
    raise typer.Exit(list_jobs(snakemake) if dry_run else build(snakemake))
