"""The command line. Commands import what they need when they run, so that --help is quick."""

import io
import sys
from typing import Annotated

import typer

from isenthalp.cli import check, jt, results, run, study, valve
from isenthalp.errors import InputError

app = typer.Typer(
    help="Joule-Thomson property tables from a fluid's measurements.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (
    *(study.init, run.run, check.check, jt.jt, valve.valve),
    *(results.diff, results.export, results.publish, results.verify),
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"isenthalp {version('isenthalp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None: ...


def main() -> None:
    # Windows gives a pipe or a file its ANSI code page, which has no μ or ρ.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    try:
        app()
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
