"""`isenthalp check`: what was understood of a data file."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isenthalp.errors import InputError, suggestion

if TYPE_CHECKING:
    from isenthalp.config.case import Case
    from isenthalp.eos.substance import Substance
    from isenthalp.readers.dataset import Dataset

_FRACTION = re.compile("^[xw]_(?!m_per_s)")


def _substance(fluid: str | None, path: Path) -> "Substance | None":
    """The one that is asked for. Without one, a file in resources/data/argon is argon's."""
    from isenthalp.compounds.identity import named
    from isenthalp.eos.substance import Substance
    from isenthalp.units.compositions import read_fluid

    folder = path.absolute().parent
    name = fluid or (folder.name if folder.parent.parts[-2:] == ("resources", "data") else "")
    if component := name and named(name).component:
        return Substance((component,))
    return read_fluid(fluid) if fluid else None


def _read_predictions(path: Path, case: "Case", folder: Path) -> "Dataset":
    """They have a meaning only beside the fluid's valve cases."""
    import pandas as pd

    from isenthalp.readers.dataset import Dataset
    from isenthalp.readers.predictions import read_predictions
    from isenthalp.readers.reader import read_datasets

    found = [
        pd.concat([data.rows, data.extras], axis=1)
        for entry in case.valves
        for data in read_datasets(folder / entry.path, case.substance, entry.columns, entry.choices)
        if data.is_valve_cases
    ]
    cases = pd.concat(found, ignore_index=True)
    predicted = read_predictions(path, cases)
    headings = {f"T_out_{name}_K": name for name in predicted}
    rows = cases[["line", "T_K", "p_Pa", "p_out_Pa"]].assign(
        **{column: predicted[name] for column, name in headings.items()}
    )
    return Dataset(
        path.stem, str(path), rows, pd.DataFrame(), "reference", fluid=case.key, headings=headings
    )


def _read_in_study(path: Path, fluid: str | None, folder: Path) -> list["Dataset"]:
    """With the fluid and the settings that the config gives the file."""
    from isenthalp.config.study import load_study
    from isenthalp.readers.reader import read_datasets

    cases = load_study(folder).cases
    if fluid:
        keys = [case.key for case in cases]
        cases = [case for case in cases if case.key.casefold() == fluid.casefold()]
        if not cases:
            hint = suggestion(fluid, keys) or f" It has {', '.join(keys)}."
            raise InputError(f"--fluid: the study has no fluid '{fluid}'.{hint}")
    for case in cases:
        predictions = case.section.valve_predictions
        if predictions and (folder / predictions).resolve() == path.resolve():
            return [_read_predictions(path, case, folder)]
        for entry in case.data + case.valves:
            if (folder / entry.path).resolve() == path.resolve():
                return read_datasets(path, case.substance, entry.columns, entry.choices)
    if not fluid:
        raise InputError(f"the study does not use {path}. Name one of its fluids with --fluid.")
    return read_datasets(path, cases[0].substance)


def _read(file: str, fluid: str | None, study: Path | None) -> list["Dataset"]:
    from isenthalp.readers.archive import doi_of, fetch
    from isenthalp.readers.reader import read_datasets

    path, folder = Path(file), study or Path()
    if doi := doi_of(file):
        path = folder / fetch(folder, doi)
    elif not path.exists() and (folder / path).exists():
        path = folder / path
    if study:
        return _read_in_study(path, fluid, study)
    try:
        substance = _substance(fluid, path)
    except InputError as error:
        raise InputError(f"--fluid: {error} For a fluid of a study, add -d STUDY.") from None
    return read_datasets(path, substance)


def _describe(data: "Dataset") -> None:
    what = "valve cases" if data.is_valve_cases else "rows"
    print(f"{data.name}: {len(data.rows)} {what}, {data.fluid or 'no fluid named'}, {data.kind}")
    for label, text in (("source", data.source), ("licence", data.licence)):
        if text:
            print(f"  {label}: {text}")
    shown = {name: heading for name, heading in data.headings.items() if name in data.rows}
    width = max(map(len, shown.values()))
    for name, heading in shown.items():
        values = data.rows[name]
        span = f"{values.min():.6g} to {values.max():.6g}" if values.notna().any() else "none"
        print(f"  {heading:<{width}}  ->  {name}: {span}")
    for name in map(str, data.rows.filter(regex=_FRACTION.pattern)):
        print(f"  {name}: {data.rows[name].min():.6g} to {data.rows[name].max():.6g}")
    if "phase" in data.rows:
        counts = data.rows["phase"].value_counts()
        print(f"  phase: {', '.join(f'{count} {label}' for label, count in counts.items())}")
    if len(data.extras.columns):
        print(f"  other columns: {', '.join(data.extras.columns)}")


def _print_csv(datasets: list["Dataset"]) -> None:
    import pandas as pd

    from isenthalp.export.spreadsheet import csv_text

    frames = [data.rows.drop(columns="line") for data in datasets]
    # An analysis in one order, whichever its file has.
    frames = [
        frame[sorted(frame, key=lambda name: str(name) * bool(_FRACTION.match(str(name))))]
        for frame in frames
    ]
    if len({data.fluid for data in datasets}) > 1:
        for frame, data in zip(frames, datasets, strict=True):
            frame.insert(0, "fluid", data.fluid)
    print(csv_text(pd.concat(frames)), end="")


def _print_gas_report(path: Path, as_csv: bool) -> bool:
    """Returns whether the file is a gas analysis."""
    from isenthalp.readers.gas_report import read_gas_report

    entries = read_gas_report(path) if path.is_file() else ""
    if entries:
        print("component,amount" if as_csv else f"{path.stem}: a gas analysis, for jt and valve")
        for name, amount in (entry.split("=") for entry in entries.split(";")):
            print(f"{name},{amount}" if as_csv else f"  {name}: {amount}")
    return bool(entries)


def check(
    file: Annotated[str, typer.Argument(help="Data, valve cases, a gas analysis, or doi:10.…")],
    fluid: Annotated[str | None, typer.Option(help="Its fluid, if the file names none.")] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print it in the tables' columns.")] = False,
    study: Annotated[
        Path | None,
        typer.Option("--directory", "-d", help="Read it as this study's config says."),
    ] = None,
) -> None:
    """Show what is understood of a data file."""
    try:
        datasets = _read(file, fluid, study)
    except InputError as error:
        if "found no table" not in str(error) or not _print_gas_report(Path(file), csv):
            raise
        return
    if csv:
        _print_csv(datasets)
    else:
        for data in datasets:
            _describe(data)
    for note in dict.fromkeys(note for data in datasets for note in data.notes):
        print(f"Note: {note}", file=sys.stderr if csv else sys.stdout)
