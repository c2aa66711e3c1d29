"""What the rules `prepare`, `screen` and `fit` do together, in the smallest studies."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import isenthalp
from isenthalp.fit import methods
from isenthalp.fit.helmholtz import fit as helmholtz
from isenthalp.steps import figures, report
from steps.made_up import DRAWS_NOTHING, FITTED, FLUIDS, config, write
from studies import build, run, write_study

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def draws_nothing(monkeypatch):
    names = {}
    exec(DRAWS_NOTHING, names)
    for step in (figures, report):
        monkeypatch.setattr(step, "run", names["run"])


def gas_study(folder, eos):
    return write_study(write(folder), config({FITTED: FLUIDS[FITTED] | {"eos": eos}}))


def test_a_build_solves_once_and_a_forced_fit_solves_again(tmp_path, monkeypatch):
    calls, solve = [], helmholtz.solve
    monkeypatch.setattr(helmholtz, "solve", lambda *given: calls.append(1) or solve(*given))
    run(gas_study(tmp_path, "[helmholtz]"))
    assert len(calls) == 1
    run(tmp_path, "--forcerun", "fit")
    assert len(calls) == 2
    # `screen` tries each model again if one is added, and must leave none for a forced fit.
    run(gas_study(tmp_path, "[helmholtz, virial]"))
    assert not list(tmp_path.rglob("trial-*"))


def test_a_required_fit_that_breaks_down_costs_no_other_model_its_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(methods, "fit_classical", lambda *given: 1 / 0)
    run(gas_study(tmp_path, "[helmholtz, virial]"), tables := f"results/tables/{FITTED}/helmholtz")
    assert list((tmp_path / tables).glob("*.parquet"))
    with pytest.raises(isenthalp.InputError, match=r"ZeroDivisionError.*fit/.*virial\.log"):
        run(tmp_path)


def test_an_optional_fit_that_breaks_down_is_one_remark(tmp_path, monkeypatch):
    monkeypatch.setattr(methods, "fit_classical", lambda *given: 1 / 0)
    (remark,) = build(gas_study(tmp_path, "[ism]"))["screen", FITTED].remarks
    assert remark.startswith("the fit of ism broke down (ZeroDivisionError")
    assert list((tmp_path / f"results/tables/{FITTED}/ism").glob("*.parquet"))


def test_a_saturated_liquid_listed_under_its_vapour_pressure_stays_a_liquid(tmp_path):
    """The data and the truth are from CoolProp's equation of hexane."""
    T = np.arange(340.0, 401, 5)
    p, rho, cp = (PropsSI(key, "T", T, "Q", 0, "n-Hexane") for key in ("P", "Dmolar", "Cpmolar"))
    rows = {"T [K]": T, "p [Pa]": 0.995 * p, "phase": "liquid"}
    files = {
        f"resources/data/hexane/{name}.csv": pd.DataFrame(rows | column).to_csv(index=False)
        for name, column in (("rho", {"rho [mol/m3]": rho}), ("cp", {"cp [J/(mol K)]": cp}))
    }
    settings = """
        fluids:
          hexane:
            isobars: [0.2 MPa, 0.25 MPa]
            temperatures: [370 K]
            eos: [reference, pr]
            cp: measured
            inversion: false
        """
    build(write_study(tmp_path, settings, files))
    points = pd.read_parquet(tmp_path / "results/scores/points.parquet")
    scored = points[(points["eos"] == "reference") & (points["property"] == "rho")]
    assert len(scored) == len(T) and scored["deviation_pct"].abs().max() < 0.01
    table = isenthalp.read_tables(tmp_path)
    gas, liquid = (
        table[(table["eos"] == "pr") & (table["p_Pa"] == p)].iloc[0] for p in (2e5, 2.5e5)
    )
    assert (liquid["phase"], liquid["cp_source"]) == ("liquid", "measured")
    assert (gas["phase"], gas["reason"]) == ("gas", "no_cp")
