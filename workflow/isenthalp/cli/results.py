"""`isenthalp publish`, `verify`, `diff` and `export`: what is done with built results."""

import sys
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from isenthalp.cli.run import StudyFolder
from isenthalp.errors import InputError
from isenthalp.words import counted, listed

_MOST_FAULTS = 50

Source = Annotated[str, typer.Argument(help="A results folder or a release.")]
Several = list[str] | None


class Kind(StrEnum):
    RECOMMENDED = "recommended"
    TABLES = "tables"
    SOUND = "sound"
    VALVES = "valves"
    INVERSION = "inversion"
    SATURATION = "saturation"


class Format(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    LATEX = "latex"
    TAIT = "tait"
    DEVIATIONS = "deviations"
    COOLPROP = "coolprop"


_TABLES = (".csv", ".xlsx", ".tex")
_OF_TABLES = {"--isobar", "--units", "--columns", "--matrix", "--coverage"}
# Each format's suffixes, and the options that it takes beside --fluid and --eos.
_FORMATS = {
    Format.CSV: ((".csv",), _OF_TABLES),
    Format.XLSX: ((".xlsx",), _OF_TABLES),
    Format.LATEX: ((".tex",), _OF_TABLES),
    Format.DEVIATIONS: ((".svg",), {"--units", "--columns"}),
    Format.TAIT: (_TABLES, set()),
    Format.COOLPROP: ((".json",), set()),
}
_USUAL_COVERAGE = 2.0


def publish(
    study: StudyFolder = Path(),
    to: Annotated[str | None, typer.Option(help="A folder, or s3://bucket/path.")] = None,
    version: Annotated[str | None, typer.Option(help="The release's name, such as 1.0.0.")] = None,
) -> None:
    """Publish the results as a release that never changes."""
    from isenthalp.cli.build import exclusive
    from isenthalp.steps import release

    with exclusive(study) as loaded:
        print(*release.publish(loaded, to, version), sep="\n")


def verify(
    release: Annotated[str, typer.Argument(help="<to>/<version>, or <to>/latest.")],
) -> None:
    """Find a release's changed, missing and extra files."""
    from isenthalp.publish.verify import verify_release

    where, listing, faults, searched = verify_release(release)
    if faults:
        lines = [f"  {fault}: {name}" for name, fault in faults.items()]
        if len(lines) > _MOST_FAULTS:
            lines[_MOST_FAULTS:] = [f"  and {len(lines) - _MOST_FAULTS:,} more"]
        head = f"{where} is not as it was published. Fetch it again."
        raise InputError("\n".join([head, *lines]))
    print(f"{where} is intact: version {listing.version}, {len(listing.checksums) + 1} files.")
    if not searched:
        print("Extra files were not looked for: that needs the permission s3:ListBucket.")
    print(f"SHA-256 of its datapackage.json: {listing.sha256}")


def diff(
    old: Source,
    new: Source,
    each_table: Annotated[
        bool, typer.Option("--each-table", help="By isobar, not by model.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")] = False,
) -> None:
    """Show which data sets changed, and which tables moved, how far and where."""
    from isenthalp.cli.changes import change_json, change_lines, data_lines
    from isenthalp.publish.data_sets import data_changes
    from isenthalp.publish.diff import compare
    from isenthalp.publish.read import open_results

    sides = open_results(old), open_results(new)
    found, data = compare(*sides), data_changes(*sides)
    if as_json:
        print(change_json(*found, data))
    else:
        print(*change_lines(*found, each_table), *data_lines(data), sep="\n")


def _format_of(to: Path, asked: Format | None, options: list[str]) -> Format:
    suffix = to.suffix.lower()
    chosen = asked or next(
        (f for f, (suffixes, _) in _FORMATS.items() if suffixes == (suffix,)), None
    )
    if chosen is None or (chosen == Format.COOLPROP and not asked):
        raise InputError(
            f"{to} must end in .csv or .xlsx, in .tex, or for plots in .svg. For CoolProp, add "
            "--format coolprop."
        )
    suffixes, allowed = _FORMATS[chosen]
    if suffix not in suffixes:
        raise InputError(f"{to} must end in {' or '.join(suffixes)}, for --format {chosen}.")
    if unused := [option for option in options if option not in allowed]:
        raise InputError(f"--format {chosen} has no use for {listed(unused)}. Leave that out.")
    return chosen


def _keys(source: str, fluids: list[str]) -> list[str]:
    """A fluid may be given by any name or code that the results list for it."""
    from isenthalp.formats.contents import FLUIDS_FILE
    from isenthalp.publish.read import open_results
    from isenthalp.query.identifiers import keys_of

    with suppress(InputError):  # what is wrong with the source is said when its tables are read
        if fluids and (results := open_results(source)).has(FLUIDS_FILE):
            with results.parquet(FLUIDS_FILE) as file:
                rows = file.read().to_pylist()
            return [key for name in fluids for key in keys_of(rows, name) or [name]]
    return fluids


def export(
    source: Source,
    to: Annotated[Path, typer.Option(help="A .csv, .xlsx, .tex, .svg or .json file.")],
    table: Annotated[Kind, typer.Option(help="Which kind of table.")] = Kind.TABLES,
    fluid: Annotated[Several, typer.Option(help="Only this fluid. May be repeated.")] = None,
    eos: Annotated[Several, typer.Option(help="Only this model. May be repeated.")] = None,
    isobar: Annotated[
        Several, typer.Option(help='Only this one: "5 MPa". May be repeated.')
    ] = None,
    units: Annotated[
        Several, typer.Option(help="Instead of SI: degC,barg,K/bar,kg/m3,kJ/kg")
    ] = None,
    columns: Annotated[
        Several, typer.Option(help="Only these properties, with their u: rho,kappa_T,mu_JT")
    ] = None,
    matrix: Annotated[
        bool, typer.Option("--matrix", help="Temperatures down and pressures across, rounded.")
    ] = False,
    coverage: Annotated[
        float | None,
        typer.Option(help="Round by U = k·u with this k. For --matrix and LaTeX it is 2."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
    file_format: Annotated[
        Format | None,
        typer.Option("--format", help="tait and coolprop write a fit. Else the suffix decides."),
    ] = None,
) -> None:
    """Write tables in your units; a paper's tables, Tait equation or plots; or a CoolProp fluid."""
    options = {"--isobar": isobar, "--units": units, "--columns": columns, "--matrix": matrix}
    given = [name for name, value in options.items() if value]
    file_format = _format_of(to, file_format, given + ["--coverage"] * (coverage is not None))
    if coverage is not None and not 1 <= coverage <= 10:
        raise InputError(
            f"--coverage is a factor from 1 to 10, not {coverage:g}. For 95 %, give 2."
        )
    if to.exists() and not overwrite:
        raise InputError(f"{to} exists already. Choose another name, or add --overwrite.")
    from isenthalp.export.tables import Choice
    from isenthalp.export.units import read_units
    from isenthalp.publish.read import open_tables

    choice = Choice(table.value, _keys(source, fluid or []), eos or (), isobar or (), columns or ())
    shown = read_units(units or ())
    if file_format == Format.COOLPROP:
        from isenthalp.export.fits import export_to_coolprop

        if any(name.lower() != "helmholtz" for name in choice.models):
            raise InputError("--format coolprop writes the helmholtz fit. Leave out --eos.")
        print(export_to_coolprop(open_tables(source, "fits"), choice.fluids, to))
    elif file_format == Format.TAIT:
        from isenthalp.export.tait import export_tait

        print(export_tait(open_tables(source, "fits"), choice, to))
    elif file_format == Format.DEVIATIONS:
        from isenthalp.export.deviations import export_deviations

        print(export_deviations(open_tables(source, "fits"), choice, shown, to))
    elif matrix or coverage or file_format == Format.LATEX:
        from isenthalp.export.manuscript import manuscript

        results = open_tables(source, table.value)
        print(manuscript(results, choice, shown, coverage or _USUAL_COVERAGE, matrix).write(to))
    else:
        from isenthalp.export.tables import export as export_rows

        rows = export_rows(open_tables(source, table.value), choice, shown, to)
        print(f"Wrote {counted(rows, 'row')} to {to}. Check each row's status before using it.")
    _warn_if_stale(Path(source).resolve())


def _warn_if_stale(results: Path) -> None:
    from isenthalp.config.study import config_file, load_study
    from isenthalp.steps.freshness import whole_build
    from isenthalp.steps.settings import Parameters

    if results.name != "results" or not config_file(results.parent).is_file():
        return
    with suppress(InputError):  # a config that no longer loads has changed too
        if whole_build(Parameters(load_study(results.parent))):
            return
    print(
        "Warning: the study has changed since it was built. Run it, and export again.",
        file=sys.stderr,
    )
