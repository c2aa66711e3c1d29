"""A `helmholtz` fit as a fluid file that CoolProp loads with `add_fluids_as_JSON`.

The file is loaded and compared with the fit before anyone is given it.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from isenthalp.arrays import Floats
from isenthalp.eos import helmholtz
from isenthalp.eos.substance import R
from isenthalp.errors import InputError
from isenthalp.export.coolprop_fluid import fluid_record
from isenthalp.formats.files import read_json, replacing
from isenthalp.formats.fits import StoredFit, read_fit
from isenthalp.labels import Status
from isenthalp.state.properties import FluidModel
from isenthalp.state.saturation import boiling_curve
from isenthalp.state.uncertainty import mu_scale

(MODEL,) = helmholtz.MODELS  # its terms are of a form that CoolProp evaluates
_TOLERANCE = 1e-3  # relative, of μJT and of the vapour pressure
_MIN_CONVERGED = 0.99  # the share of CoolProp's flashes that must give the state back
_FLASH_TOLERANCE_K = 0.01
_GRID = 25  # temperatures, and pressures, of the comparison


class CannotExport(InputError):
    """The fit cannot stand alone in CoolProp."""


def _check_complete(stored: StoredFit) -> None:
    """Raise `CannotExport`, with the data that are lacking, unless the fit is a whole equation."""
    fit, curve = stored.fit, stored.fluid.saturation
    if fit.model != MODEL.name:
        raise CannotExport(f"CoolProp can take only a fit of helmholtz, and this is {fit.model}.")
    if curve is None or curve.bubble:
        raise CannotExport("a CoolProp fluid file holds a pure fluid, and this is a mixture.")
    if not fit.boiling:
        raise CannotExport(
            "the fit has no boiling curve, from which CoolProp takes the phase. Add vapour "
            "pressures (a column p_sat) over a wide range of temperature."
        )
    if not (fit.cp_known_in_gas and fit.cp_known_in_liquid):
        raise CannotExport(
            "the fit borrows the liquid's cp, which CoolProp cannot. Add the liquid's heat "
            "capacities, or vapour pressures, and its densities over a range of pressure."
        )


def _ok_states(model: FluidModel, limits: dict[str, Any]) -> tuple[Floats, Floats]:
    """Those states of a grid over the fit's range at which it is `ok`."""
    (low, high), top = limits["T_K"], limits["p_max_Pa"]
    pressures = np.append(np.geomspace(1e-4, 0.3, _GRID // 2), np.linspace(0.35, 1, _GRID // 2))
    grid = np.meshgrid(np.linspace(low, high, _GRID + 2)[1:-1], top * pressures)
    T, p = (axis.ravel() for axis in grid)
    ok = model.evaluate(T, p).status == Status.OK
    return T[ok], p[ok]


def load(record: dict[str, Any]) -> Any:
    """A CoolProp state of this fluid. CoolProp cannot forget a name, so it gets one of its own."""
    import CoolProp.CoolProp as coolprop

    name = "isenthalp-" + hashlib.sha256(json.dumps(record).encode()).hexdigest()[:16]
    if name not in coolprop.FluidsList():
        info = record["INFO"] | {"NAME": name, "CAS": name}
        coolprop.add_fluids_as_JSON("HEOS", json.dumps([record | {"INFO": info}]))
    return coolprop.AbstractState("HEOS", name)


def compare(model: FluidModel, state: Any, T: Floats, p: Floats) -> tuple[Floats, Floats]:
    """CoolProp's relative difference in μJT at each state, and its error of T in K when it is
    given p and h of that state. Each is NaN where CoolProp fails.
    """
    import CoolProp.CoolProp as coolprop

    theirs, error = np.full((2, len(T)), np.nan)
    for i in range(len(T)):
        try:
            state.update(coolprop.PT_INPUTS, p[i], T[i])
            theirs[i] = state.first_partial_deriv(coolprop.iT, coolprop.iP, coolprop.iHmolar)
            state.update(coolprop.HmolarP_INPUTS, state.hmolar(), p[i])
            error[i] = state.T() - T[i]
        except (ValueError, RuntimeError):
            state.unspecify_phase()  # a flash that fails may leave a phase imposed
    ours = model.evaluate(T, p)
    scale = mu_scale(ours.mu, ours.rho, ours.cp, model.fluid.substance.rhoc)
    return (theirs - ours.mu) / scale, error


def compare_boiling(model: FluidModel, state: Any) -> Floats:
    """CoolProp's error of T in K when it is given p and h of a wet state; NaN where it fails."""
    import CoolProp.CoolProp as coolprop

    curve = boiling_curve(model)
    ok = (curve.status == Status.OK) & (state.Tmin() < curve.T)
    errors = np.full(ok.sum(), np.nan)
    for i, (T, p) in enumerate(zip(curve.T[ok], curve.p[ok], strict=True)):
        try:
            state.update(coolprop.QT_INPUTS, 0.3, T)
            state.update(coolprop.HmolarP_INPUTS, state.hmolar(), p)
            errors[i] = state.T() - T
        except (ValueError, RuntimeError):
            state.unspecify_phase()
    return errors


def _align_zero(model: FluidModel, record: dict[str, Any], T: Floats, p: Floats) -> None:
    """Give the record the zero of h and s that the tables have, by matching one of these states."""
    import CoolProp.CoolProp as coolprop

    ours, state = model.evaluate(T, p), load(record)
    state.specify_phase(coolprop.iphase_gas)  # at given T and ρ, any phase will do
    for i in np.flatnonzero(np.isfinite(ours.h))[:1]:
        state.update(coolprop.DmolarT_INPUTS, ours.rho[i], T[i])
        lead = record["EOS"][0]["alpha0"][0]
        lead["a1"] = float(state.smolar() - ours.s[i]) / R
        lead["a2"] = float(ours.h[i] - state.hmolar()) / (R * model.fluid.Tc)


def _verified(model: FluidModel, record: dict[str, Any], T: Floats, p: Floats) -> dict[str, Any]:
    """The figures of the comparison with CoolProp. Raises `CannotExport` if it fails."""
    state = load(record)
    difference, error = compare(model, state, T, p)
    converged = abs(np.append(error, compare_boiling(model, state))) < _FLASH_TOLERANCE_K
    largest = float(np.max(abs(np.nan_to_num(difference))))
    if largest > _TOLERANCE or converged.mean() < _MIN_CONVERGED:
        raise CannotExport(
            f"CoolProp does not reproduce this fit: μJT differs by up to {100 * largest:.2g} %, "
            f"and {(~converged).sum()} of {len(converged)} p-h flashes fail. The equation is too "
            "irregular beside its data. Add densities of the gas, and near the critical point."
        )
    return {
        "states": len(T),
        "max_mu_JT_difference_pct": float(f"{100 * largest:.1g}"),
        "ph_flashes": len(converged),
        "ph_flashes_converged": int(converged.sum()),
    }


def fluid_file(stored: StoredFit, sources: list[dict[str, Any]]) -> dict[str, Any]:
    """The fluid as CoolProp describes one, checked. `sources` is the key `data` of the fit."""
    _check_complete(stored)
    model = FluidModel(stored.fluid, MODEL, stored.fit)
    with np.errstate(all="ignore"):
        record = fluid_record(model, stored.key, sources)
    if record is None:
        raise CannotExport(
            "the fit's boiling curve does not reach a critical point. Add vapour pressures and "
            "densities nearer to Tc, and check Tc and pc."
        )
    T, p = _ok_states(model, record["ISENTHALP"]["range"])
    if not len(T):
        raise CannotExport("the fit has no `ok` state. Add densities over a range of pressure.")
    _align_zero(model, record, T, p)
    record["ISENTHALP"]["checked"] = _verified(model, record, T, p)
    return record


def export_fit(fit_path: Path, to: Path) -> str:
    """Write the fit at `fit_path` as a CoolProp fluid, and return a line that says so."""
    if not fit_path.exists():
        raise CannotExport(
            f"there is no {fit_path}. Add helmholtz to the fluid's eos, with densities and vapour "
            "pressures as its data, and run the study."
        )
    stored = read_fit(fit_path)
    try:
        record = fluid_file(stored, read_json(fit_path).get("data", []))
    except CannotExport as reason:
        raise CannotExport(f"{stored.key} cannot go to CoolProp: {reason}") from None
    with replacing(to) as draft:
        draft.write_text(json.dumps([record], indent=1) + "\n", encoding="utf-8")
    limits = record["ISENTHALP"]["range"]
    return (
        f"Wrote {to}: the CoolProp fluid {record['INFO']['NAME']}, for {limits['T_K'][0]:.4g} to "
        f"{limits['T_K'][1]:.4g} K and up to {limits['p_max_Pa'] / 1e6:.3g} MPa. CoolProp does not "
        "say when it extrapolates."
    )
