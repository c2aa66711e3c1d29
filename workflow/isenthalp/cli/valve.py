"""`isenthalp valve`: the outlet of one valve, or of each row of a log."""

from functools import partial
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isenthalp.cli import options
from isenthalp.cli.options import blaming, command_model, read_option
from isenthalp.errors import InputError

if TYPE_CHECKING:
    from isenthalp.state.properties import FluidModel
    from isenthalp.units.display import Display
    from isenthalp.units.quantities import Unit
    from isenthalp.valves.cases import KeepAbove


def _option(flag: str, help: str) -> Any:
    return typer.Option(flag, help=help, show_default=False)


def _keep_above(lines: str | None, margin: str | None, inhibitor: str | None) -> "KeepAbove":
    from isenthalp.units.quantities import split_quantity
    from isenthalp.valves.cases import read_inhibitor, read_keep_above

    with blaming("--margin"):
        number, unit = split_quantity(margin or "0 K", "temperature difference")
    with blaming("--inhibitor"):
        inhibitor = None if inhibitor is None else read_inhibitor(inhibitor)
    with blaming("--keep-above"):
        return read_keep_above(lines, unit.to_si(number), inhibitor)


def _quality(text: str | None) -> float:
    """The vapour fraction of "0.95" or "95 %"; NaN for None."""
    from isenthalp.units.quantities import lone_number

    if text is None:
        return float("nan")
    with blaming("--quality"):
        quality = lone_number(text.strip(" %")) / (100 if "%" in text else 1)
        if not 0 <= quality <= 1:
            raise InputError(f"{text} is not between 0, saturated liquid, and 1, saturated vapour.")
    return quality


def _check_inlet(T: str | None, p: str | None, quality: str | None, p_out: str | None) -> None:
    if (T, p, quality).count(None) != 1:
        raise InputError(
            "the inlet takes two of --T, --p and --quality: --T and --p for one phase, or "
            "--quality with one of them for a saturated or wet stream."
        )
    if p_out is None:
        raise InputError('--p-out is missing. Give the outlet pressure, such as "16 barg".')


def _duty(watts: float | None, units: "list[Unit]") -> str | None:
    if not watts:
        return None
    first, *others = (f"{float(f'{unit.from_si(watts):.5g}'):.12g} {unit.text}" for unit in units)
    return f"{first} ({', '.join(others)})" if others else first


def _lines(
    row: dict[str, Any], display: "Display", duties: "list[Unit]"
) -> list[tuple[str, str | None]]:
    from isenthalp.cli.answer import verdict

    def temperature(name: str) -> str | None:
        return display.show(row[name], "temperature")

    vapour = row["vapour_fraction"]
    lines = [
        ("outlet temperature", display.show(row["T_out_K"], "temperature", row["u_T_out_K"])),
        ("vapour fraction", None if vapour is None else f"{vapour:.5g}"),
        ("phase", row["phase"]),
        ("inlet phase", row["phase_in"]),
        ("dew point at the outlet", temperature("T_dew_K")),
        ("hydrate temperature", temperature("T_hydrate_K")),
        ("status", verdict(row["reason"])),
    ]
    if "preheat_status" in row:
        duty = row["preheat_J_per_mol"]
        lines += [
            ("coldest outlet allowed", temperature("T_out_min_K")),
            ("inlet temperature needed", temperature("T_in_required_K")),
            ("preheating", "none is needed" if duty == 0 else display.show(duty, "enthalpy")),
            ("duty", _duty(row.get("preheat_W"), duties)),
            ("status of the preheating", verdict(row["preheat_reason"])),
        ]
    if "inhibitor" in row:
        dose = row["inhibitor_mass_fraction"]
        text = "not known" if dose is None else f"{ceil(1000 * dose) / 10:g} mass%"
        lines.append((f"{row['inhibitor']} in the water", "none is needed" if dose == 0 else text))
    return lines


def _print_valve(
    row: dict[str, Any], display: "Display", duties: "list[Unit]", notes: tuple[str, ...]
) -> None:
    from isenthalp.cli.answer import print_answer
    from isenthalp.valves.wording import margins

    inlet = [
        None if row["quality"] is None else f"quality {row['quality']:g}",
        display.show(row["T_K"], "temperature", form=".6g"),
        display.show(row["p_Pa"], "pressure", form=".6g"),
    ]
    outlet = display.show(row["p_out_Pa"], "pressure", form=".6g")
    title = f"{row['fluid']} by {row['eos']}, {', '.join(filter(None, inlet))} to {outlet}"
    remarks = [f"Warning: {row['note']}"] if row["note"] else []
    remarks += margins(row, display.difference)
    print_answer(title, _lines(row, display, duties), [*remarks, *notes])


def valve(
    fluid: Annotated[str | None, typer.Argument(help=options.FLUID_HELP)] = None,
    T: Annotated[str | None, _option("--T", f"The inlet's. {options.T_HELP}")] = None,
    p: Annotated[str | None, _option("--p", f"The inlet's. {options.P_HELP}")] = None,
    p_out: Annotated[str | None, _option("--p-out", "The outlet pressure.")] = None,
    quality: Annotated[
        str | None,
        _option("--quality", "The inlet's molar vapour fraction, in place of --T or --p."),
    ] = None,
    T_out_min: Annotated[
        str | None,
        _option("--T-out-min", "Also find the preheating that keeps the outlet this warm."),
    ] = None,
    keep_above: Annotated[
        str | None,
        _option("--keep-above", "The same, for the outlet's hydrate or dew point, or hydrate,dew."),
    ] = None,
    margin: Annotated[str | None, _option("--margin", 'How far above it: "3 K".')] = None,
    inhibitor: Annotated[
        str | None,
        _option("--inhibitor", "methanol or MEG: the dose that keeps the margin to hydrate."),
    ] = None,
    flow: Annotated[
        str | None, _option("--flow", 'Gives the preheating as a duty: "5000 Nm3/h", "2 kg/s".')
    ] = None,
    cases: Annotated[
        Path | None, _option("--cases", "Solve each row of this CSV file or workbook.")
    ] = None,
    to: Annotated[
        Path | None, _option("--to", "Write their outlets to this .csv or .xlsx file.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that file.")] = False,
    eos: options.Eos = None,
    cp: options.Cp = "auto",
    method: Annotated[str | None, typer.Option(help="flash, ode, inlet, mean or outlet.")] = None,
    normalise: options.Normalise = False,
    c6_split: options.C6Split = None,
    components: options.Components = None,
    kij: options.Kij = None,
    units: options.Units = None,
    as_json: options.AsJson = False,
) -> None:
    """The temperature behind a valve, and its margins to condensation and hydrate."""
    import numpy as np

    from isenthalp.cli.answer import first_row, print_json
    from isenthalp.formats.valve_table import valve_columns
    from isenthalp.units.display import choose_display, read_units
    from isenthalp.units.flows import duty_units, read_flow, split_duty_units
    from isenthalp.units.own_parameters import read_components, split_components
    from isenthalp.valves.cases import Cases, solve_cases
    from isenthalp.valves.compositions import outlet_phases
    from isenthalp.valves.wording import inhibitor_remarks

    keep = _keep_above(keep_above, margin, inhibitor)
    lowest, lowest_units = read_option("--T-out-min", T_out_min, "temperature")
    if (T_out_min or keep.lines) and (cp not in ("auto", "eos") or method not in (None, "flash")):
        flag = "--T-out-min" if T_out_min else "--keep-above"
        raise InputError(f"{flag} uses the exact flash. Leave out --cp and --method.")
    with blaming("--flow"):
        rate = None if flow is None else read_flow(flow)
    if rate and not (T_out_min or keep.lines or cases):
        raise InputError("--flow gives the duty of preheating. Add --keep-above or --T-out-min.")
    with blaming("--units"):
        duties, others = split_duty_units(units)
        asked = read_units(others)
    models = partial(
        command_model,
        eos=eos,
        cp=cp,
        normalise=normalise,
        c6_split=c6_split,
        components=components,
        kij=kij,
    )
    if cases:
        if T or p or p_out or quality or as_json:
            raise InputError(
                "--cases takes each valve from the file, and writes a table. Leave out --T, --p, "
                "--p-out, --quality and --json."
            )
        from isenthalp.cli.valve_log import check_target, solve_file
        from isenthalp.steps.valve_logs import LogOptions

        with blaming("--component"):
            own = read_components(split_components(components or ()))
        how = LogOptions(normalise, c6_split, lowest if T_out_min else None, keep, rate, own)
        check_target(cases, to, overwrite)
        solve_file(cases, to, fluid, models, method, how, asked, duties)
        return

    if to:
        raise InputError("--to writes the outlets of --cases. For one valve, use --json.")
    if fluid is None:
        raise InputError("name the fluid first, as in: isenthalp valve methane --T ...")
    _check_inlet(T, p, quality, p_out)
    T_K, T_units = read_option("--T", T, "temperature")
    p_Pa, p_units = read_option("--p", p, "pressure")
    p_out_Pa, p_out_units = read_option("--p-out", p_out, "pressure")
    if p_out_Pa > p_Pa:
        raise InputError(
            f"--p-out: the outlet pressure, {p_out}, is above the inlet pressure, {p}. A valve "
            "only lowers the pressure: are they swapped?"
        )
    given = np.array([[T_K], [p_Pa], [p_out_Pa], [_quality(quality)]])
    case = Cases(*given, T_out_min=np.array([lowest]) if T_out_min else None)  # type: ignore[misc]
    answers = models(fluid)
    label, model, notes = answers.label, answers.models[0], answers.notes

    def solve(by: "FluidModel") -> dict[str, Any]:
        solved = solve_cases(by, case, keep, method)
        row = first_row(valve_columns(label, by, case, solved, rate))
        return row | {"phases": outlet_phases(by, case, solved)} if as_json else row

    row = answers.valve(solve)
    if as_json:
        print_json(row, notes)
        return
    # With a temperature typed only in K, or none, Celsius is the likeliest second scale.
    celsius = read_option("", "0 degC", "temperature")[1]
    typed = [unit for unit in T_units + lowest_units if unit.factor != 1 or unit.offset] or celsius
    display = choose_display(asked, typed, p_units + p_out_units, model.fluid.substance.molar_mass)
    notes = (*inhibitor_remarks(row, model.fluid.substance), *notes)
    _print_valve(row, display, duties or (duty_units(rate) if rate else []), notes)
