"""`isenthalp.fit`. The data are computed from reference equations."""

import importlib
import inspect
import json
import pickle
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import isenthalp
from samples import mesh
from studies import ROOT, build, shell, write_study
from validation.companions import measurements

matplotlib.use("agg")
MM = {"molar_mass": "162.378 g/mol"}


@pytest.fixture(scope="module")
def frames():
    densities, heat_capacities = measurements("MM", 0)
    densities.index += 100
    densities.loc[117, "rho [kg/m3]"] *= 1.005
    return [densities.assign(remark="two\nlines"), heat_capacities]


@pytest.fixture(scope="module")
def fit(frames):
    return isenthalp.fit(frames, MM)


@pytest.mark.slow
@pytest.mark.parametrize("eos", ["liquid", "helmholtz"])
def test_it_gives_the_workflows_numbers(frames, tmp_path, eos):
    files = {f"resources/data/MM/{i}.csv": x.to_csv(index=False) for i, x in enumerate(frames)}
    folder = write_study(tmp_path, "fluids: {MM: {eos: auto}}", files)
    build(folder, skip=["tables", "score", "inversion", "saturation"])
    built = json.loads((folder / f"results/fits/MM/{eos}.json").read_text())
    for data in (frames, folder / "resources/data/MM"):
        isenthalp.fit(data, "MM", eos).save(tmp_path / "own.json")
        own = json.loads((tmp_path / "own.json").read_text())
        for key in ("parameters", "covariance", "range", "statistics", "fluid_data"):
            assert own[key] == built[key], key


def test_a_fit_serves_as_it_is_and_from_its_file(fit, tmp_path):
    fit.save(tmp_path / "new/fit.json")
    rows = isenthalp.properties("my oil", 330, 1e7, fit)
    assert rows.equals(isenthalp.properties("my oil", 330, 1e7, tmp_path / "new/fit.json"))
    assert rows.equals(isenthalp.properties("my oil", 330, 1e7, pickle.loads(pickle.dumps(fit))))
    true = PropsSI("d(T)/d(P)|Hmolar", "T", 330, "P", 1e7, "MM")
    assert abs(rows.mu_JT_K_per_Pa[0] - true) < 2 * rows.u_mu_JT_K_per_Pa[0]
    assert isenthalp.throttle("my oil", 330, 2e7, 5e6, fit).status[0] == "ok"
    with pytest.raises(isenthalp.InputError, match="not for argon"):
        isenthalp.properties("argon", 330, 1e7, fit)


def test_an_outlier_is_named_by_its_row(fit):
    assert fit.residuals.query("outlier").row.tolist() == [117]
    assert any("DataFrame 1, row 117." in note for note in fit.notes)
    for text in (repr(fit), fit._repr_html_()):
        assert "by liquid: 64 values" in text and "DataFrame 2" in text and "row 117" in text


def test_the_same_data_give_the_same_file_and_leave_nothing(frames, fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    again = isenthalp.fit(frames, MM)
    assert not list(tmp_path.iterdir())
    fit.save("a.json"), again.save("b.json")
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()


def test_the_plot_has_every_point_against_T_and_p(fit):
    panels = fit.plot().axes
    assert [axes.get_xlabel() for axes in panels] == ["", "", "T [K]", "p [MPa]"]
    x, y = panels[1].lines[1].get_data()
    densities = fit.residuals.query("property == 'rho'")
    assert np.allclose(x, densities.p_Pa / 1e6) and np.allclose(y, densities.deviation_pct)
    matplotlib.pyplot.close("all")


def test_auto_returns_the_model_that_serves_the_gas_too():
    T, p = mesh(np.linspace(220, 400, 13), [0.3e6, 3e6, 8e6, 12e6, 20e6, 30e6])
    data = pd.DataFrame({"T_K": T, "p_Pa": p, "rho_kg_per_m3": PropsSI("D", "T", T, "P", p, "CO2")})
    assert isenthalp.fit(data[data.T_K > 225], "124-38-9").eos == "helmholtz"


@pytest.mark.parametrize(
    ("change", "fluid", "eos", "message"),
    [
        (lambda x: x.rename(columns={"T [K]": "T"}), MM, "auto", "^DataFrame: .* has no unit"),
        (lambda x: x.to_numpy(), MM, "auto", "must be a DataFrame"),
        (lambda x: [], MM, "auto", "data is empty"),
        (lambda x: "none.csv", MM, "auto", "^none.csv does not exist"),
        (lambda x: x, "tolune", "auto", "^unknown fluid 'tolune'. Did you mean 'toluene'"),
        (lambda x: x, {"molar_mass": 162.4}, "auto", 'Do you mean "162.4 g/mol"'),
        (lambda x: x, MM | {"Tcrit": 500}, "auto", "unknown constant 'Tcrit'"),
        (lambda x: x, MM, "pr", "pr has nothing to fit"),
        (lambda x: x, MM, "helmholtz", "needs Tc"),
    ],
)
def test_bad_input_is_refused_in_the_callers_terms(frames, change, fluid, eos, message):
    with pytest.raises(isenthalp.InputError, match=message):
        isenthalp.fit(change(frames[0]), fluid, eos)


def test_the_package_of_that_name_does_not_hide_the_function():
    importlib.import_module("isenthalp.fit.sampling")
    assert inspect.isfunction(isenthalp.fit)


@pytest.mark.slow
def test_the_tutorial_goes_from_a_dataframe_to_a_papers_table(tmp_path, monkeypatch):
    page, names = (ROOT / "docs/liquids.md").read_text(encoding="utf-8"), {}
    monkeypatch.chdir(tmp_path)
    for code in re.findall(r"^```python\n(.*?)^```", page, re.M | re.S):
        exec(code, names)
    matplotlib.pyplot.close("all")
    assert names["fit"].residuals.query("outlier").empty
    rows = names["rows"]
    true = PropsSI("isothermal_compressibility", "T", rows.T_K, "P", rows.p_Pa, "MM")
    assert (abs(rows.kappa_T_per_Pa - true) < 2 * rows.u_kappa_T_per_Pa).all()

    (script,) = re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)
    shell(script, tmp_path)
    built = isenthalp.properties("siloxane", rows.T_K, rows.p_Pa, "paper", columns=list(rows))
    pd.testing.assert_frame_equal(built, rows)
    assert all(r"\begin{tabular}" in (tmp_path / f).read_text() for f in ("table.tex", "tait.tex"))
    assert "<svg" in (tmp_path / "deviations.svg").read_text(encoding="utf-8")


def test_labels_in_an_unnamed_index_are_heeded(frames):
    densities = frames[0].drop(index=117, columns="remark")
    other = densities.assign(**{"rho [kg/m3]": densities["rho [kg/m3]"] * 1.005})
    both = pd.concat({"hexamethyldisiloxane": densities, "dodecane": other})
    rows = isenthalp.fit(both, "MM", "liquid").residuals["row"]
    assert rows.tolist() == [("hexamethyldisiloxane", label) for label in densities.index]
    runs = isenthalp.fit(pd.concat({"first": densities, "second": other}), MM, "liquid")
    assert runs.residuals["dataset"].nunique() == 2


def test_a_series_is_read_and_advice_suits_a_caller_without_a_config():
    T = pd.Index([293.15, 313.15, 333.15], name="T [K]")
    rho = pd.Series(PropsSI("D", "T", T.to_numpy(), "P", 101325, "MM"), T, name="rho [kg/m3]")
    assert isenthalp.fit(rho, MM, "liquid").residuals["row"].tolist() == list(T)
    with pytest.raises(isenthalp.InputError, match=r"(?s)understood: 'heft'.*With `fit`, rename"):
        isenthalp.fit(rho.rename("heft"), MM)
