"""`isenthalp check`: what was understood of a data file."""

from pathlib import Path
from typing import Annotated

import typer


def check(
    file: Annotated[Path, typer.Argument(help="A data file, or a file of valve cases.")],
    fluid: Annotated[str | None, typer.Option(help="Its fluid, if the file names none.")] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print it in the tables' columns.")] = False,
) -> None:
    """Show what is understood of a data file."""
    import pandas as pd

    from isenthalp.io.composition import read_fluid
    from isenthalp.io.reader import read_datasets
    from isenthalp.io.spreadsheet import csv_text

    datasets = read_datasets(file, read_fluid(fluid) if fluid else None)
    if csv:
        print(csv_text(pd.concat(data.rows.drop(columns="line") for data in datasets)), end="")
        return
    for data in datasets:
        print(f"{data.name}: {len(data.rows)} rows, {data.kind}. {data.source}")
        for name, values in data.rows.drop(columns="line").items():
            print(f"  {name}: {values.min():.6g} to {values.max():.6g}")
