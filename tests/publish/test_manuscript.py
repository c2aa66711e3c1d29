"""A paper's tables, Tait equation and plots, and the comparison of two fits of one liquid."""

import json
import tarfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp import properties, read_tables
from isenthalp.export.deviations import paper_name
from isenthalp.export.rounding import as_text, rounded
from isenthalp.export.tait import density, fit_tait
from samples import mesh
from studies import run, write_study

CONFIG = "fluids: {toluene_1: {substance: toluene, eos: [liquid]}}"
FOLDER = "resources/data/toluene_1"


def densities(source, temperatures, pressures, bias=1.0):
    """Computed with CoolProp."""
    T, p = mesh(temperatures, pressures)
    rows = zip(T, p, bias * PropsSI("D", "T", T, "P", 1e6 * p, "Toluene"), strict=True)
    lines = "".join(f"{t},{mpa},{rho:.2f}\n" for t, mpa, rho in rows)
    return f"# source: {source}\nT [K],p [MPa],rho [kg/m3]\n{lines}"


@pytest.fixture(scope="module")
def refitted(tmp_path_factory):
    """A study after its data changed, and what that build printed. Its grid follows its data."""
    folder = tmp_path_factory.mktemp("liquid")
    first = densities("First & Co 2001", [290, 305, 320, 335], [1, 8, 16, 24])
    spare = densities("Spare 2002", [300, 310], [1])
    run(write_study(folder, CONFIG, {f"{FOLDER}/a.csv": first, f"{FOLDER}/spare.csv": spare}))
    (folder / FOLDER / "spare.csv").unlink()
    second = densities("doi:10.5555/b", [283, 313, 343, 373], [1, 20, 40, 60], 1.0003)
    changed = {f"{FOLDER}/a.csv": f"{first}# checked\n", f"{FOLDER}/b.csv": second}
    return folder / "results", run(write_study(folder, CONFIG, changed))


@pytest.fixture
def results(refitted):
    return refitted[0]


@pytest.mark.parametrize(
    ("value", "u", "texts"),
    [
        (866.9049, 0.2149, ("866.90", "0.21")),
        (866.9049, 0.0996, ("866.90", "0.10")),
        (9412.6, 123.0, ("9410", "120")),
        (-4.3271e-7, 5.61e-9, ("-4.327e-7", "5.6e-9")),
        (-0.0001, 0.031, ("0.000", "0.031")),
        (1234.567, np.nan, ("1234.6", "")),
        (np.nan, 1.0, ("", "")),
    ],
)
def test_a_value_ends_at_the_second_digit_of_its_uncertainty(value, u, texts):
    assert tuple(map(as_text, rounded(value, u))) == texts


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_matrix_holds_the_tables_values_and_their_expanded_u(results, cli, tmp_path, suffix):
    to = tmp_path / f"matrix.{suffix}"
    options = ["--matrix", "--coverage", 3, "--columns", "kappa_T", "--units", "MPa,1/GPa"]
    assert "k = 3" in cli("export", results, *options, "--to", to)
    matrix = (
        pd.read_csv(to) if suffix == "csv" else pd.read_excel(to, engine="calamine")
    ).set_index(["quantity", "T [K]"])
    rows = read_tables(results)
    for row in rows[rows.status == "ok"].itertuples():
        column = matrix[f"{row.p_Pa / 1e6:g} MPa"].xs(round(row.T_K, 6), level=1)
        U = column["U(kappa_T) [1/GPa] (k = 3)"]
        assert pytest.approx(3e9 * row.u_kappa_T_per_Pa, rel=0.05) == U
        assert column["kappa_T [1/GPa]"] == pytest.approx(1e9 * row.kappa_T_per_Pa, abs=0.05 * U)


def test_a_flagged_value_stays_out_of_a_papers_table(built, cli, tmp_path):
    choice = ["--fluid", "methane", "--eos", "reference", "--units", "MPa,K/MPa", "--matrix"]
    assert "2 are left empty" in cli("export", built, *choice, "--to", tmp_path / "t.tex")
    text = (tmp_path / "t.tex").read_text()
    mu = 1e6 * PropsSI("d(T)/d(P)|Hmolar", "T", 300, "P", 2e6, "Methane")
    assert "$50$ & -- & --" in text
    assert f"$300$ & ${mu:.4f}$ &" in text
    assert "No uncertainty is stated" in text


def test_latex_states_its_factors_and_escapes_names(results, cli, tmp_path):
    cli("export", results, "--columns", "rho_kg_per_m3,kappa_T", "--to", tmp_path / "t.tex")
    text = (tmp_path / "t.tex").read_text()
    assert r"toluene\_1" in text and "k = 2" in text
    assert r"$10^{10}\,\kappa_T$/(1/Pa)" in text
    row = read_tables(results).query("status == 'ok'").iloc[0]
    line = next(
        line for line in text.splitlines() if line.startswith(f"${row.T_K:g}$ & ${row.p_Pa:.0f}$")
    )
    rho, _, kappa, _ = map(float, line.replace(r"\pm", "&").replace("$", "")[:-2].split("&")[2:])
    assert (rho, kappa) == pytest.approx((row.rho_kg_per_m3, 1e10 * row.kappa_T_per_Pa), rel=0.01)


def test_chosen_columns_keep_their_u_and_the_rows_status(results, cli, tmp_path):
    cli("export", results, "--columns", "cv", "--to", tmp_path / "t.csv")
    assert list(pd.read_csv(tmp_path / "t.csv"))[4:] == [
        *("cv [J/(mol K)]", "u(cv) [J/(mol K)]", "status", "reason")
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--columns", "alpha", "--to", "t.csv"], "Did you mean 'alpha_p'"),
        (["--coverage", "95", "--to", "t.csv"], "For 95 %, give 2"),
        (["--format", "tait", "--matrix", "--to", "t.csv"], "no use for --matrix"),
        (["--table", "valves", "--matrix", "--to", "t.csv"], "not of valves"),
        (["--columns", "w", "--to", "t.svg"], "There are: rho"),
    ],
)
def test_an_export_that_cannot_be_made_says_why(results, cli, tmp_path, options, message):
    assert message in cli("export", results, *options[:-1], tmp_path / options[-1], fails=True)


def test_the_tait_fit_recovers_an_exact_equation():
    T, p = mesh(np.linspace(280, 400, 7), [0.1, 10, 30, 60])
    A, B, C = [1100, -0.7, 2e-4, -1e-6], [420, -1.5, 1.4e-3], 0.081
    found = fit_tait(T, p, density(A, B, C, T, p), np.ones_like(T))
    assert list(found.values()) == pytest.approx([*A, *B, C], rel=1e-5)


def test_the_printed_tait_equation_has_the_stated_misfit(results, cli, tmp_path):
    cli("export", results, "--format", "tait", "--to", tmp_path / "t.csv")
    k = pd.read_csv(tmp_path / "t.csv").iloc[0]
    files = (results.parent / FOLDER).iterdir()
    T, p, rho = pd.concat(pd.read_csv(file, comment="#") for file in files).to_numpy().T
    B = k.B0 + k.B1 * T + k.B2 * T**2
    tait = (k.A0 + k.A1 * T + k.A2 * T**2 + k.A3 * T**3) / (1 - k.C * np.log((B + p) / (B + 0.1)))
    assert 100 * abs(tait / rho - 1).max() == pytest.approx(k.max_pct, rel=0.05)
    assert (k.T_min_K, k.T_max_K, k.p_max_MPa, k.points) == (283, 373, 60, 32)


@pytest.mark.slow
def test_a_biased_set_does_not_distort_the_tait_equation(cli, tmp_path):
    files = {
        "a": densities("A 2001", [283, 303, 323, 343], [0.1, 10, 20, 40]),
        "b": densities("B 2002", [293, 303, 313, 323], [0.1]),
        "c": densities("C 2003", [298, 313, 328, 343], [0.1, 5, 15], 1.008),
    }
    run(write_study(tmp_path, CONFIG, {f"{FOLDER}/{k}.csv": text for k, text in files.items()}))
    printed = cli("export", tmp_path / "results", "--format", "tait", "--to", tmp_path / "t.csv")
    k = pd.read_csv(tmp_path / "t.csv").iloc[0]
    B = k.B0 + k.B1 * 313 + k.B2 * 313**2
    kappa = k.C / (B + 20) / (1 - k.C * np.log((B + 20) / (B + 0.1)))
    true = PropsSI("isothermal_compressibility", "T", 313, "P", 20e6, "Toluene")
    assert kappa == pytest.approx(1e6 * true, rel=0.01)
    assert "of c are off by +0.8 %" in printed and k.max_pct == pytest.approx(0.8, abs=0.05)


def test_the_plots_name_each_paper_and_both_axes(results, cli, tmp_path):
    assert "32 points of density" in cli("export", results, "--to", tmp_path / "d.svg")
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "d.svg").getroot().itertext()}
    assert {"First & Co (2001)", "doi:10.5555/b", "T / K", "p / MPa"} <= texts


@pytest.mark.parametrize("name", ["toluene_1", "Toluene", "108-88-3"])
def test_a_fluid_is_exported_by_any_identifier(results, cli, tmp_path, name):
    cli("export", results, "--fluid", name, "--to", tmp_path / "t.csv")
    assert set(pd.read_csv(tmp_path / "t.csv")["fluid"]) == {"toluene_1"}


def test_a_paper_is_named_by_its_first_author_and_year():
    cited = "van Test, A. B.; Other, C., Heat in 1999, J. Test 5 (2004) 1-9, doi:10.5555/x"
    assert paper_name(cited, "10.5555/x", "file") == "van Test et al. (2004)"
    assert paper_name(cited.replace("A. B.; Other, C.", "Anna"), "", "") == "van Test (2004)"
    assert paper_name("", "", "file") == "file"


def test_diff_lists_the_data_sets_that_came_went_or_changed(refitted, cli):
    results, printed = refitted
    found = json.loads(cli("diff", results / "previous", results, "--json"))["datasets"]
    changes = {change["dataset"]: change["change"] for change in found}
    assert changes == {"a": "changed", "b": "added", "spare": "removed"}
    assert f"added {FOLDER}/b.csv, doi:10.5555/b (16 rows, fitted)" in printed


def test_diff_compares_fits_whose_grids_differ(refitted, cli):
    results, printed = refitted
    found = json.loads(cli("diff", results / "previous", results, "--json"))["changes"]
    tables = [change for change in found if change["table"].startswith("tables/")]
    new = read_tables(results)
    assert sum(c["rows_kept"] for c in tables) < len(new) / 2
    assert sum(c["rows_kept"] + c["rows_recomputed"] for c in tables) == len(new)
    old = properties(
        "toluene", new.T_K, new.p_Pa, eos=results / "previous/fits/toluene_1/liquid.json"
    )
    both = (old.status == "ok") & (new.status == "ok")
    shifts = [c["ok"]["largest"] for c in tables if c["ok"]["largest"]]
    expected = (new.mu_JT_K_per_Pa - old.mu_JT_K_per_Pa)[both].abs().max()
    assert max(abs(s["new"] - s["old"]) for s in shifts) == pytest.approx(expected)
    assert "the old fit was evaluated" in printed


def test_a_release_without_identifiers_still_opens(results, cli, tmp_path):
    """Made by c368c47 from toluene's computed densities. Never make it anew."""
    with tarfile.open(Path(__file__).with_name("format-1-release.tar.xz")) as packed:
        packed.extractall(tmp_path, filter="data")
    old = tmp_path / "1.0"
    assert "intact" in cli("verify", old)
    rows = read_tables(old, "recommended")
    true = PropsSI("d(T)/d(P)|Hmolar", "T", rows.T_K.values, "P", rows.p_Pa.values, "Toluene")
    assert (abs(rows.mu_JT_K_per_Pa - true) < 2 * rows.u_mu_JT_K_per_Pa).all()
    assert "toluene: removed resources/data/toluene/computed.csv" in cli("diff", old, results)
    assert "12 of 12" in cli("export", old, "--columns", "rho,mu_JT", "--to", tmp_path / "t.tex")
    assert "16 points" in cli("export", old, "--to", tmp_path / "d.svg")
    assert "1 fluid" in cli("export", old, "--format", "tait", "--to", tmp_path / "t.xlsx")
    options = ["--columns", "kappa_T", "--to", tmp_path / "t.csv"]
    assert "earlier version" in cli("export", old, *options, fails=True)
