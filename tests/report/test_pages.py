"""What the pages are made from, without building a study."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from isenthalp.report.naming import key_to
from isenthalp.report.recommended import read_recommended, with_reference_error
from isenthalp.report.results import Results
from isenthalp.report.sections.papers import paper_findings
from isenthalp.report.sections.refits import refit_section
from isenthalp.report.sections.valve_margins import margin_conclusion, margin_table
from isenthalp.report.sections.valve_paths import cases_to_draw
from isenthalp.report.site import with_doi_links
from samples import fluid_named
from validation import survey


def write_recommended(path, T, p, flagged, u=0.02):
    labels = {"eos": "pr", "phase": "gas", "cp_source": "eos"}
    columns = {
        "T_K": T,
        "p_Pa": p,
        "mu_JT_K_per_Pa": 1e-8 * T,
        "u_mu_JT_K_per_Pa": u * 1e-8 * T,
        "rho_mol_per_m3": T,
        "cp_J_per_mol_K": T,
        "status": pa.array(["ok", "extrapolated"]).take(flagged.astype(int)),
        "reason": pa.array([None, "uncertain"]).take(flagged.astype(int)),
        **{name: pa.repeat(label, len(T)) for name, label in labels.items()},
    }
    pq.write_table(pa.table(columns), path)
    return path


def test_a_large_table_is_sampled_without_losing_a_flag(tmp_path):
    T, p = (a.ravel() for a in np.meshgrid(np.arange(200.0, 601), np.arange(1, 601) * 1e5))
    on_kept, on_left_out = (T == 333) & (p == 1e5), (T == 444) & (p == 3e5)
    table = read_recommended(write_recommended(tmp_path / "t", T, p, on_kept | on_left_out))
    assert len(table.rows) < 20_000 and 3e5 not in table.pressures
    assert (table.row_count, table.ok_by_model["pr"]) == (len(T), len(T) - 2)
    assert (table.reasons, table.ok_extent) == ({"uncertain": 2}, ((200, 600), (1e5, 6e7)))
    first = table.isobars[0].to_pandas().set_index("T_K")["status"]
    assert first[[332, 333, 334]].tolist() == ["ok", "extrapolated", "ok"]
    [(cold, hot, low, high)] = table.flagged_left_out
    assert cold <= 444 <= hot < cold + 3 and (low, high) == tuple(table.pressures[:2])
    assert table.typical_u_pct == pytest.approx(2)


def test_no_typical_uncertainty_is_taken_from_a_minority_of_rows(tmp_path):
    T = np.arange(200.0, 210)
    u = np.where(T < 203, 0.001, np.nan)
    table = read_recommended(write_recommended(tmp_path / "t", T, 0 * T + 1e5, T < 0, u))
    assert np.isnan(table.typical_u_pct)


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("doi:10.1000/abc.", "10.1000/abc"),
        ("(see https://doi.org/10.1000/a(1)2), and", "10.1000/a%281%292"),
        ("10.1000/x; u is half", "10.1000/x"),
        ("10.1000/<b>#1?a", "10.1000/%3Cb%3E%231%3Fa"),
    ],
)
def test_a_doi_becomes_a_link_and_nothing_else_markup(text, address):
    html = with_doi_links(f"<i>{text}")
    assert f'<a href="https://doi.org/{address}">' in html and html.count("<") == 2
    assert html.striptags() == f"<i>{text}"


def results_of(folder, points=None, **more):
    empty = pd.DataFrame()
    given = {"summary": empty, "ranking": empty, "points": points, "models": [], "sampled_set": ""}
    return Results(key="x", fluid=fluid_named("argon"), folder=Path(folder), **given, **more)


def test_the_surveys_table_stands_beside_ours_only_at_its_states(tmp_path):
    T, mu = survey.argon_measured()
    rows = {"eos": "virial", "dataset": "lab", "kind": "measured", "property": "mu_JT"}
    rows |= {"T_K": T, "p_Pa": 40 * survey.ATM, "data": mu, "model": 1.02 * mu, "status": "ok"}
    points = pd.DataFrame(rows)[::-1]
    [section] = paper_findings(results_of(tmp_path, points), None)
    theirs = 100 * abs(survey.argon_printed()["virial"] / mu - 1).mean()
    assert section.tables[0].rows == [["Virial series (virial)", f"{theirs:.1f}", "2.0"]]
    assert not paper_findings(results_of(tmp_path, points.assign(p_Pa=4e6)), None)


@pytest.mark.parametrize(("outcome", "warned"), [("better", False), ("worse", True)])
def test_a_refit_that_is_worse_on_data_held_out_is_a_warning(tmp_path, outcome, warned):
    part = {"left_out": "N2 0.5", "property": "rho", "n": 9, "stock_aad_pct": 1, "refit_aad_pct": 3}
    moved = {"pair": ["A", "B"], "parameter": "kij", "published": 0, "value": 0.1, "u": 0.01}
    fit = {
        "verdict": "The verdict.",
        "binary": [moved | {"moved": True}, moved | {"moved": False, "u": None}],
        "held_out": {"by": "compositions", "outcome": outcome, "parts": [part]},
    }
    section = refit_section(results_of(tmp_path, fits={"pr-fitted": fit}))
    assert (section.warnings if warned else section.text) == ["The verdict."]
    assert [table.rows for table in section.tables] == [
        [["A + B", "kij", "0.00000", "0.10000", "0.010"]],
        [["N2 0.5", "density", "9", "1.0", "3.0"]],
    ]


def test_the_closest_call_of_a_long_log_is_drawn_and_counted():
    outlets = pd.DataFrame({"T_out_K": np.full(1000, 290.0), "T_hydrate_K": 280.0})
    outlets = outlets.assign(T_dew_K=np.nan, phase="gas", x_Methane=np.nan)
    outlets.loc[[123, 124, 125], "T_out_K"] = 277.5, np.nan, 270
    outlets.loc[125, "x_Methane"] = 1.0  # its own analysis, to which the lines do not apply
    drawn = cases_to_draw(outlets).index
    assert len(drawn) <= 30 and 123 in drawn and not {124, 125} & set(drawn)
    said = margin_conclusion(outlets.assign(status="ok"))
    assert "can form in 2 of the 1,000 valve cases" in said and "up to 10.0 K below" in said
    assert "No hydrate margin was computed for 1 of the 1,000" in said


def test_an_unknown_hydrate_temperature_is_not_called_safe():
    outlets = pd.DataFrame({"T_out_K": [250.0], "T_hydrate_K": np.nan, "phase": "gas"})
    said = margin_conclusion(outlets.assign(status="ok"))
    assert said.startswith("No hydrate margin was computed") and "above" not in said


def test_the_reference_equations_error_is_not_added_to_rows_that_have_a_u(tmp_path):
    T = np.arange(2000.0, 2010)  # a dense, strongly cooling fluid: μJT is its own scale
    table = read_recommended(write_recommended(tmp_path / "t", T, 0 * T + 1e5, T < 0))
    assert with_reference_error(table, 0).typical_u_pct == pytest.approx(2)


def test_every_short_name_is_spelled_out():
    names = ["pr", "bwrs+ode+power-law", "sound-surface"]
    key = dict(key_to(["pr (fitted to it)", "bwrs+ode+power-law [K]", "the pressure"], names))
    assert list(key) == names[:2] and key["pr"] == "Peng and Robinson"
    assert "small steps" in key[names[1]] and "power law for cp" in key[names[1]]


def test_a_dose_of_inhibitor_stands_beside_the_margin():
    case = {"dataset": "log", "line": 2, "T_K": 280, "p_Pa": 7e6, "p_out_Pa": 2e6, "tag": "PCV-1"}
    case |= {"T_out_K": 260, "T_hydrate_K": 275, "phase": "gas", "status": "ok", "reason": None}
    case |= dict.fromkeys(["T_dew_K", "T_out_measured_K", "T_in_required_K", "note"], np.nan)
    outlets = pd.DataFrame([case | {"inhibitor": "methanol", "inhibitor_mass_fraction": 0.3}])
    table = margin_table("pr", outlets)
    assert table.rows[0][:3] == ["PCV-1, line 2", "−15.00", "30.0"]
    assert "methanol" in table.header[2]
