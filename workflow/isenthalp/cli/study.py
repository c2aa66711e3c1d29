"""`isenthalp init`."""

import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from isenthalp.bundle import bundled
from isenthalp.errors import InputError

_DATA = "resources/data/methane"
_WAITING = "resources/incoming"
_FIRST, _SECOND = "density_goodwin1972.csv", "density_douslin1964.csv"


def init(
    study: Annotated[Path, typer.Argument(help="The folder to make it in.")],
    more: Annotated[
        list[str] | None, typer.Argument(hidden=True, metavar="", help="More for --from.")
    ] = None,
    sources: Annotated[
        list[str] | None,
        typer.Option(
            "--from",
            metavar="FILES_OR_FOLDERS...",
            help="ThermoML files, tables, workbooks, or a .zip or .tar.* of them; nist:thermoml "
            "downloads NIST's whole archive. Run it again to add more.",
        ),
    ] = None,
    mixtures: Annotated[
        bool, typer.Option("--mixtures", help="With --from, take mixtures too.")
    ] = False,
    no_data: Annotated[
        bool, typer.Option("--no-data", help=f"Leave the example's data in {_WAITING}.")
    ] = False,
) -> None:
    """Start a study from your own files, or from a small example."""
    if sources and no_data:
        raise InputError("--no-data is for the example. Leave it out beside --from.")
    if not sources and (more or mixtures):
        raise InputError("name the files after --from: isenthalp init STUDY --from FILES.")
    if sources:
        from isenthalp.cli.atlas import init_from

        init_from(study, [*sources, *(more or [])], mixtures)
    else:
        _copy_example(study, no_data)


def _copy_example(study: Path, no_data: bool) -> None:
    sources = {
        study / "config/config.yaml": "config/examples/starter.yaml",
        study / (_WAITING if no_data else _DATA) / _FIRST: f"{_DATA}/{_FIRST}",
        study / _WAITING / _SECOND: f"{_DATA}/{_SECOND}",
    }
    for path in sources:
        if path.exists():
            raise InputError(f"{path} exists already. Choose another folder.")
    (study / _DATA).mkdir(parents=True, exist_ok=True)
    for path, source in sources.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(bundled(source), path)
    print(f"Started a study of methane in {study}. Its settings are in config/config.yaml.")
    first = f"Put a file of densities in {_DATA}, then build" if no_data else "Build"
    print(f"{first} it with: isenthalp run -d {shlex.quote(str(study))}")
