"""The arguments that `jt` and `valve` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isenthalp.errors import InputError

if TYPE_CHECKING:
    from isenthalp.query.answers import Answers
    from isenthalp.units.analyses import Split
    from isenthalp.units.quantities import Dimension, Unit

FLUID_HELP = (
    'A name, such as argon or R454B; mole fractions: "methane=0.96,ethane=0.04"; or the file of a '
    "gas analysis."
)
T_HELP = 'With its unit: "300 K", "15 degC".'
P_HELP = 'With its unit: "5 MPa", "34 barg".'

Eos = Annotated[
    str | None,
    typer.Option(
        help="A model's name, a fit's JSON file, or a results folder or release, whose best model "
        "answers. The default is reference, or pr for a mixture that has no reference equation."
    ),
]
Cp = Annotated[str, typer.Option(help="auto, eos, measured, reference or a correlation's name.")]
Normalise = Annotated[bool, typer.Option("--normalise", help="Rescale fractions to sum to 1.")]
C6Split = Annotated[
    str | None,
    typer.Option(help="Hexane, heptane and octane in C6+, in mol%. The default is 47/35/17."),
]
Components = Annotated[
    list[str] | None,
    typer.Option(
        "--component",
        help='Define one: "C7+: Tc=620 K, pc=25 bar, omega=0.4, molar_mass=140 g/mol".',
    ),
]
Kij = Annotated[
    list[str] | None, typer.Option("--kij", help='For pr, srk or bwrs: "methane/H2S=0.08".')
]
Units = Annotated[
    str | None,
    typer.Option(
        help="The units to show: degF,psig,degF/psi. The default is SI and the units you typed."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")]


@contextmanager
def blaming(flag: str) -> Iterator[None]:
    """Name the option in any error about its value."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def read_option(flag: str, text: str | None, dimension: "Dimension") -> tuple[float, list["Unit"]]:
    """An option's value in SI and the unit that it was typed in; NaN and none if it is absent."""
    from isenthalp.units.quantities import parse_quantity, split_quantity

    if text is None:
        return float("nan"), []
    with blaming(flag):
        return parse_quantity(text, dimension), [split_quantity(text, dimension)[1]]


def command_model(
    fluid: str,
    eos: str | None,
    cp: str,
    normalise: bool,
    c6_split: "Split",
    components: list[str] | None = None,
    kij: list[str] | None = None,
) -> "Answers":
    """The models that a command's arguments name."""
    from isenthalp.query.models import choose_models
    from isenthalp.units.analyses import read_split
    from isenthalp.units.compositions import split_entries
    from isenthalp.units.own_parameters import read_components, split_components

    with blaming("--c6-split"):
        read_split(c6_split)
    with blaming("--component"):
        constants = split_components(components or ())
        read_components(constants)
    if not all("=" in text for text in kij or ()):
        raise InputError('--kij: write each pair with its value, as in "methane/H2S=0.08".')
    pairs = {pair: str(value) for pair, value in split_entries(";".join(kij or ())).items()}
    if "=" in fluid or not (Path(fluid).suffix and Path(fluid[:250]).is_file()):
        return choose_models(fluid, eos, cp, normalise, c6_split, True, constants, pairs)
    from isenthalp.readers.gas_report import read_gas_report

    if not (analysis := read_gas_report(Path(fluid))):
        raise InputError(
            f"{fluid} is no gas analysis. That has a row for each component, under a header such "
            "as Component,mol%. For a file of valve cases, use valve --cases."
        )
    with blaming(fluid):
        chosen = choose_models(analysis, eos, cp, normalise, c6_split, True, constants, pairs)
    return replace(chosen, label=fluid)
