"""`isenthalp jt`: the Joule-Thomson coefficient at one state."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from isenthalp.cli import options
from isenthalp.cli.options import blaming, command_model, read_option

if TYPE_CHECKING:
    from isenthalp.units.display import Display


def _lines(row: dict[str, Any], display: "Display") -> list[tuple[str, str | None]]:
    from isenthalp.cli.answer import verdict

    mu, u = row["mu_JT_K_per_Pa"], row["u_mu_JT_K_per_Pa"]
    Z, alpha, degree = row["Z"], row["alpha_p_per_K"], display.leading("temperature")
    return [
        ("Joule-Thomson coefficient", display.show(mu, "Joule-Thomson coefficient", u)),
        ("density", display.show(row["rho_mol_per_m3"], "density")),
        ("compressibility factor", Z and f"{Z:.5g}"),
        ("cp", display.show(row["cp_J_per_mol_K"], "heat capacity")),
        ("expansion coefficient", alpha and f"{alpha * degree.factor:.5g} 1/{degree.text}"),
        ("speed of sound", display.show(row["w_m_per_s"], "speed")),
        *((name, row[name]) for name in ("phase", "cp_source", "basis")),
        ("status", verdict(row["reason"])),
    ]


def jt(
    fluid: Annotated[str, typer.Argument(help=options.FLUID_HELP)],
    T: Annotated[str, typer.Option("--T", help=options.T_HELP)],
    p: Annotated[str, typer.Option("--p", help=options.P_HELP)],
    eos: options.Eos = None,
    cp: options.Cp = "auto",
    normalise: options.Normalise = False,
    c6_split: options.C6Split = None,
    components: options.Components = None,
    kij: options.Kij = None,
    units: options.Units = None,
    as_json: options.AsJson = False,
) -> None:
    """The Joule-Thomson coefficient at one state."""
    import numpy as np

    from isenthalp.cli.answer import first_row, print_answer, print_json
    from isenthalp.formats.state_columns import USUAL_COLUMNS
    from isenthalp.units.display import choose_display, read_units

    T_K, T_units = read_option("--T", T, "temperature")
    p_Pa, p_units = read_option("--p", p, "pressure")
    with blaming("--units"):
        asked = read_units(units)
    answers = command_model(fluid, eos, cp, normalise, c6_split, components, kij)
    label, model, notes = answers.label, answers.models[0], answers.notes
    row = first_row(answers.table(np.array([T_K]), np.array([p_Pa]), USUAL_COLUMNS))
    if as_json:
        print_json(row, notes)
        return
    display = choose_display(asked, T_units, p_units, model.fluid.substance.molar_mass)
    state = display.show(T_K, "temperature", form=".6g"), display.show(p_Pa, "pressure", form=".6g")
    print_answer(f"{label} by {row['eos']}, {', '.join(state)}", _lines(row, display), list(notes))
