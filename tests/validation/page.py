"""One function a table of the manual. Each yields its header, then its rows."""

import numpy as np

from isenthalp.labels import Phase, Reason, Status
from isenthalp.report.sections.papers import printed_table
from samples import aad, fluid_named, from_files, mesh, model_of, nad
from validation import acoustic, fits, second_virial, stations, survey
from validation.fits import Errors

_SURE = ["Rows `ok`, %", "Within 2u, %", "Median u / RMS error"]


def _sure(errors):
    if not errors.ok.any():
        return ["0", "", ""]
    return [f"{100 * errors.ok.mean():.0f}", f"{errors.coverage:.0f}", f"{errors.caution:.1f}"]


def argon_at_40_atm():
    yield ["Model", "The survey's AAD, %", "Ours, %"]
    measured, printed = survey.argon_measured()[1], survey.argon_printed()
    printed.pop("exp", None)
    ours = {eos: aad(survey.argon_at_40_atm(eos), measured) for eos in [*printed, "reference"]}
    for eos in sorted(ours, key=ours.get):
        theirs = f"{aad(printed[eos], measured):.1f}" if eos in printed else ""
        yield [f"`{eos}`", theirs, f"{ours[eos]:.1f}"]


def _station_scores(T_out):
    return "{:.2f} / {:.2f} / {:.0f} / {:+.2f}".format(*stations.scores(T_out))


def station_methods():
    yield ["Method", "Here, with `bwrs`", "The study's", "Ours, lean gas", "Gap on 21–23, K"]
    for method, options in stations.METHODS.items():
        printed, lean = stations.printed(method), stations.outlets(stations.LEAN, **options)
        gap = abs(stations.outlets("methane", **options) - printed)[20:23].max()
        how = ", ".join(f"`{value}`" for value in options.values())
        yield [method, how, _station_scores(printed), _station_scores(lean), f"{gap:.3f}"]


def station_models():
    yield ["Exact flash", "Lean gas"]
    for eos in ("reference", "gerg2008", "bwrs", "lkp", "pr", "srk", "rk", "vdw"):
        yield [f"`{eos}`", _station_scores(stations.outlets(stations.LEAN, eos))]


def external_densities_from_sound(external):
    yield ["Points", "AAD of density, %"]
    count, error = acoustic.toluene_without_reference_density(external)
    yield [count, f"{error:.3f}"]


def toluene():
    isobars = [f"{p / 1e5:g} bar" for p in survey.TOLUENE_ISOBARS]
    yield ["Model", "Table 1: the survey's", "Table 1: ours", *isobars]
    T, p, tabulated = survey.toluene_tabulated()
    printed = printed_table("survey_table1_toluene")
    for eos in ("lir", "dseos"):
        errors = [aad(printed[f"{eos}_K_per_bar"] / 1e5, tabulated)]
        errors.append(aad(survey.toluene(eos, T, p), tabulated))
        errors += [survey.toluene_isobar_error(eos, p) for p in survey.TOLUENE_ISOBARS]
        yield [f"`{eos}`", *(f"{error:.2f}" for error in errors)]
    reference = aad(survey.toluene("reference", T, p), tabulated)
    yield ["`reference`", "", f"{reference:.2f}", *[""] * len(isobars)]


def refrigerants():
    yield ["Model", *survey.REFRIGERANTS]
    for eos in ("elir", "virial", "reference"):
        yield [
            f"`{eos}`",
            *(f"{survey.refrigerant(n, eos) * 1e6:.1f}" for n in survey.REFRIGERANTS),
        ]


def argon_sound():
    yield ["Method", "AAD, %", "Largest, %", "AAD with 0.01 % noise in w, three draws"]
    printed = printed_table("sound_table1_argon")
    theirs = 100 * abs(printed["mu_calc_K_per_MPa"] / printed["mu_ref_K_per_MPa"] - 1)
    yield ["The paper's Table 1", f"{theirs.mean():.2f}", f"{theirs.max():.2f}", ""]
    for method in ("isotherm", "surface"):
        exact, *noisy = (
            100 * abs(errors.ours / errors.true - 1)
            for noise, seed in ((0, 0), *((acoustic.NOISE, seed) for seed in range(3)))
            for errors in [acoustic.argon(method, noise, seed)]
        )
        spread = ", ".join(f"{errors.mean():.3f}" for errors in noisy)
        yield [f"`{method}`", f"{exact.mean():.3f}", f"{exact.max():.3f}", spread]


def unfitted_models():
    names = ("argon", "methane", "CO2", "propane", "R134a")
    yield ["Model", "Gas", "Supercritical", "Liquid"]
    T, p = mesh(np.linspace(0.75, 2, 26), np.geomspace(0.02, 5, 25))
    states = {n: (T * fluid_named(n).Tc, p * fluid_named(n).substance.pc) for n in names}
    real = {name: model_of(name, "reference").evaluate(*states[name]) for name in names}
    for eos in (
        *("lee-kesler", "bwrs", "srk", "pr", "rk", "deiters", "km", "als", "yl", "tcc"),
        *("ism", "sm", "berthelot", "vdw", "dieterici"),
    ):
        columns = []
        for name in names:
            ours = model_of(name, eos).evaluate(*states[name])
            ok = (ours.reason <= Reason.UNCERTAIN) & (real[name].status == Status.OK)
            columns.append([ours.mu[ok], real[name].mu[ok], real[name].phase[ok]])
        mu, true, phase = np.hstack(columns)
        each = (phase == kind for kind in (Phase.GAS, Phase.SUPERCRITICAL, Phase.LIQUID))
        yield [f"`{eos}`", *(f"{nad(mu[on], true[on]):.0f}" for on in each)]


def second_virial_coefficients():
    yield ["Fluids", "`tsonopoulos`", "`vaporization-refit`"]
    for names in (second_virial.FITTED, second_virial.HELD_OUT, second_virial.POLAR):
        errors = (second_virial.error(names, b2) for b2 in ("tsonopoulos", "vaporization-refit"))
        yield [", ".join(names), *(f"{error:.1f}" for error in errors)]


def noisy_densities():
    yield ["Fluid", "NAD, %", *_SURE]
    for name in (*fits.GRIDS, *fits.OTHERS):
        errors = fits.synthetic(name)
        yield [name + " *" * (name in fits.GRIDS), f"{errors.nad:.3f}", *_sure(errors)]


def untuned_fluids():
    yield ["Fluids", "Median NAD, %", "Above 0.2 %", *_SURE[1:]]
    each = {name: fits.synthetic(name) for name in fits.all_untuned()}
    above = ", ".join(f"{name} {e.nad:.3f}" for name, e in each.items() if e.nad > 0.2)
    judged = [errors for errors in each.values() if errors.ok.any()]
    yield [
        len(each),
        f"{np.median([errors.nad for errors in each.values()]):.3f}",
        above,
        f"at least {min(errors.coverage for errors in judged):.0f}",
        f"at most {max(errors.caution for errors in judged):.1f}",
    ]


def other_regions():
    yield ["Fluid", "Region", "NAD, %", *_SURE[:2]]
    for name in ("argon", "helium", "n-heptane", "R32", "water", "methanol"):
        for label, region in (("wide", fits.wide_range), ("cold vapour", fits.cold_vapour)):
            errors = fits.in_region(name, region, 3)
            yield [name, label, f"{errors.nad:.2f}", *_sure(errors)[:2]]


def outliers():
    yield ["Fluid", "Made wrong", "Of those, named", "Others named", "NAD, %", "Without them, %"]
    for name in fits.GRIDS:
        wrong, named, errors = fits.with_outliers(name, 0)
        found, clean = np.isin(named, wrong).sum(), fits.synthetic(name, 1)
        yield [name, len(wrong), found, len(named) - found, f"{errors.nad:.3f}", f"{clean.nad:.3f}"]


def _measured_densities(name, external=None):
    errors, (_, T, p) = fits.measured(name, external), fits.MEASURED[name]
    where = f"{T[0]}–{T[1]} K, {p[0] / 1e6:g}–{p[1] / 1e6:g} MPa"
    return [f"{name}, {where}", f"{errors.nad:.2f}", *_sure(errors)]


def methane_densities():
    yield ["Fluid", "NAD, %", *_SURE]
    yield _measured_densities("methane")


def external_densities(external):
    yield ["Fluid", "NAD, %", *_SURE]
    for name in ("nitrogen", "hydrogen", "toluene"):
        yield _measured_densities(name, external)
    data = from_files(fluid_named("toluene"), external / "measured/toluene/density_a.csv")
    yield ["the same, by `dseos`", f"{survey.dseos_on_measured_toluene(data):.2f}", "", "", ""]
    for phase, errors in zip(("gas", "liquid"), fits.unknown_r1234yf(external), strict=True):
        yield [f"R-1234yf as an unknown fluid, {phase}", f"{errors.nad:.2f}", *_sure(errors)]


def external_sound(external):
    yield ["Fluid", "Method", "AAD of μJT, %", "NAD, %", "AAD of ρ, %", *_SURE]
    for name, (method, _, _) in acoustic.MEASURED.items():
        errors, density = acoustic.measured(name, external)
        figures = f"{aad(errors.ours, errors.true):.3f}", f"{errors.nad:.3f}", f"{density:.4f}"
        yield [name, f"`{method}`", *figures, *_sure(errors)]


def noisy_sound():
    yield ["Fluid", "Method", "NAD, %", *_SURE]
    for name in (*acoustic.GASES, *acoustic.LIQUIDS):
        methods = ("isobar" if name in acoustic.LIQUIDS else "isotherm", "surface")
        draws = [acoustic.synthetic(name, methods, seed) for seed in range(3)]
        for method in methods:
            errors = Errors.pooled(draw[method] for draw in draws)
            yield [name, f"`{method}`", f"{errors.nad:.3f}", *_sure(errors)]
