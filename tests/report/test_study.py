"""One study of awkward cases, built once and read as a person would."""

import json
import re
from urllib.parse import unquote

import matplotlib
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from report.pages import Page
from studies import DATA, ROOT, build, write_study

pytestmark = pytest.mark.slow

MARKUP = "<script>alert(1)</script> & $x_{$"
CONFIG = """
fluids:
  propylene: # one temperature; its measurements lie far from these states
    isobars: {from: 2 MPa, to: 10 MPa, step: 2 MPa}
    temperatures: [398.15 K]
    eos: [virial, pr, reference]
    fit_to: reference
    fit_range: {from: 290 K, to: 500 K}
    cp: reference
    inversion: false
  unheard-of: # argon, under another name
    constants: {Tc: 150.687 K, pc: 4.863 MPa, omega: 0, molar_mass: 39.948 g/mol}
    isobars: [2 MPa]
    temperatures: {from: 230 K, to: 330 K, step: 20 K}
    eos: [virial, vdw]
    fit_method: two-step
    inversion: false
  argon:
    isobars: [2 MPa]
    temperatures: [250 K]
    eos: [pr]
    sound:
      methods: [isotherm]
      start: reference
      isobars: [2 MPa, 6 MPa, 50 MPa]
      temperatures: [200 K, 250 K]
  solid:
    substance: water
    isobars: [3 MPa]
    temperatures: [200 K, 210 K]
    eos: [pr, reference]
    inversion: false
  gas (100 %):
    composition: {methane: 97 mol%, ethane: 3 mol%}
    eos: [gerg2008]
    valves: [stations.csv]
    valve_predictions: quoted.csv
  oil: # a liquid on one isobar, without critical constants
    constants: {molar_mass: 170 g/mol}
publish: {title: "</title><script>alert(2)</script>"}
"""
OUTLIER_LINE = 25


def _densities():
    T, p = (a.ravel() for a in np.meshgrid(np.arange(220, 341, 20), np.arange(1, 9) * 5e5))
    rho = PropsSI("Dmolar", "T", T, "P", p, "Argon")
    rho *= 1 + 1e-4 * np.random.default_rng(0).standard_normal(len(T))
    rho[OUTLIER_LINE - 3] *= 1.02  # two lines come before the data
    rows = "\n".join(f"{a},{b},{c}" for a, b, c in zip(T, p, rho, strict=True))
    return f"# source: {MARKUP}\nT [K],p [Pa],rho [mol/m3]\n{rows}\n"


def _two_gases():
    """At the config's composition, and at another whose density is a tenth higher."""
    rows = [
        f"300,5e6,{PropsSI('D', 'T', 300, 'P', 5e6, f'Methane[{x}]&Ethane[{1 - x}]')},{x}\n"
        for x in (0.85, 0.97)
    ]
    return "# kind: reference\nT [K],p [Pa],rho [kg/m3],x_methane\n" + "".join(rows)


def _dodecane():
    T = np.arange(283.0, 354, 10)
    rho, cp = (PropsSI(name, "T", T, "P", 101325, "Dodecane") for name in ("Dmolar", "Cpmolar"))
    rows = "".join(f"{a},101325,{b},{c}\n" for a, b, c in zip(T, rho, cp, strict=True))
    about = "# kind: reference\n# source: CoolProp (doi:10.1000/made-up(1)2).\n"
    return f"{about}T [K],p [Pa],rho [mol/m3],cp [J/(mol K)]\n{rows}"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    files = {
        "resources/data/propylene/bier.csv": DATA / "propylene/mu_jt_bier1974.csv",
        "resources/data/argon/speeds.csv": DATA / "argon/sound_reference.csv",
        "resources/data/unheard-of/_$x_{$ <b>&密度.csv": _densities(),
        "resources/data/unheard-of/ideal.csv": "T [K],cp0 [J/(mol K)]\n200,20.786\n400,20.786\n",
        "resources/data/oil/lab.csv": _dodecane(),
        "resources/data/gas (100 %)/two.csv": _two_gases(),
        "stations.csv": ROOT / "resources/valves/pipeline_stations.csv",
        "quoted.csv": ROOT / "resources/valves/pipeline_study_methods.csv",
    }
    study = write_study(tmp_path_factory.mktemp("study"), CONFIG, files)
    build(study)
    return study / "results"


@pytest.fixture(scope="module")
def pages(results):
    found = {path.stem: Page(path) for path in (results / "report").rglob("*.html")}
    return found | {"index": Page(results / "report.html")}


def recommended(results, key):
    return pd.read_parquet(results / "recommended" / f"{key}.parquet")


def test_the_index_has_a_line_for_each_fluid(pages, results):
    header, *lines = pages["index"].rows[""]
    lines = {line[0]: dict(zip(header, line, strict=True)) for line in lines}
    assert list(lines) == ["propylene", "unheard-of", "argon", "solid", "gas (100 %)", "oil"]
    ok = recommended(results, "oil").query("status == 'ok'")
    u = 100 * (ok["u_mu_JT_K_per_Pa"] / ok["mu_JT_K_per_Pa"]).abs().median()
    assert float(lines["oil"]["Typical uncertainty"].split()[1]) == float(f"{u:.2g}")
    assert lines["oil"]["Range"].startswith(f"{ok['T_K'].min():g} to {ok['T_K'].max():g} K 0.101")
    assert (
        lines["oil"]["Values come from"]
        == "A fit to 8 computed densities and 8 computed heat capacities"
    )
    assert lines["solid"]["Range"] == "None of the 2 states can be used"


def test_a_page_opens_with_the_recommended_values(pages, results):
    page = pages["oil"]
    assert list(page.text)[1:6] == ["lookup", "recommended", "download", "sources", "fits"]
    assert "±2u" in page.text["recommended"] and "critical point" not in page.all_text
    [isobar] = json.loads(re.search(r'application/json">(.*?)</script>', page.html)[1])["isobars"]
    table = recommended(results, "oil")
    np.testing.assert_allclose(isobar["T"], table["T_K"])
    np.testing.assert_allclose(np.array(isobar["mu"], float), table["mu_JT_K_per_Pa"], rtol=1e-5)


def test_residuals_on_one_isobar_are_drawn_against_temperature(pages):
    assert "T [K]" in pages["oil"].text["fits"] and "p [MPa]" not in pages["oil"].text["fits"]


def test_sources_link_their_dois(pages):
    assert 'href="https://doi.org/10.1000/made-up%281%292"' in pages["oil"].html
    # As in CoolProp's bibliography.
    assert "Tegeler, Span and Wagner (1999)" in pages["argon"].text["sources"]


def test_a_model_that_is_flagged_or_far_off_is_not_offered(pages):
    # virial is flagged on most of the grid, and pr is too far from the measurements.
    assert [row["Model"].split()[:2] for row in pages["propylene"].choices()] == [
        ["closest", "reference"]
    ]


def test_the_distance_from_measurement_is_that_of_the_ranking(pages, results):
    ranking = pd.read_parquet(results / "scores/ranking.parquet")
    nad = ranking.query("fluid == 'propylene' and kind == 'measured'").set_index("eos")["nad_pct"]
    for row in pages["propylene"].choices():
        shown = float(row["Deviation from measurements"].split()[0])
        assert shown == float(f"{nad[row['Model'].split()[1]]:.2g}")


def test_measurements_far_from_the_tables_are_said_to_be(pages):
    assert "None of these points lies in the range of the tables" in pages["propylene"].all_text


def test_an_unknown_fluid_is_told_that_its_score_is_not_independent(pages):
    page = pages["unheard-of"]
    best = page.choices()[0]
    assert best["Model"] == "closest virial Virial series"
    assert "Nothing here tests μJT itself" in page.text["models-compared"]
    assert "in density" in best["Deviation from measurements"]
    assert "Fitted to the data that it is scored on; cross-validated" in best["Cautions"]
    assert "Its μJT is untested" in best["Cautions"]
    assert "CoolProp" not in page.all_text.partition("Built with")[0]


def test_computed_evidence_is_never_called_measured(pages):
    text, choices = pages["argon"].text["models-compared"], pages["argon"].choices()
    assert "○ not measured" in text and "●" not in text and "◐" not in text
    assert "only against the reference equation" in text
    assert {row["Deviation from measurements"] for row in choices} == {"not tested"}
    assert "computed, not measured" in choices[-1]["Cautions"]


def test_nothing_is_advised_where_every_row_is_flagged(pages):
    assert not pages["solid"].choices()
    assert (
        "No value can be used from Peng and Robinson (pr) and Reference equation"
        in pages["solid"].all_text
    )
    assert "Do not use 2 states: solid may form" in pages["solid"].text["recommended"]


def test_an_outlier_is_named_by_file_and_line(pages):
    rows = pages["unheard-of"].rows["fits"]
    file = "resources/data/unheard-of/_$x_{$ <b>&密度.csv"
    assert [row[3] for row in rows if row[:2] == [file, "density"]] == [str(OUTLIER_LINE)]


def test_the_sound_method_and_its_start_are_named(pages):
    text = pages["argon"].text["speed-of-sound"]
    assert "method, isotherm, was chosen in the config" in text
    assert "densities from the reference equation" in text


def test_quoted_valve_predictions_stand_apart_from_ours(pages):
    page = pages["gas (100 %)"]
    # The pipeline study's Table 3: its fourth method errs by 1.46 K on average, 5.16 K at most.
    [quoted] = [row for row in page.rows["valves"] if row[0] == "study-method-4"]
    assert (quoted[1], quoted[3:6]) == ("quoted, not computed here", ["1.46", "5.16", "8"])
    assert "takes the composition at the top of this page" in page.text["valves"]
    assert "probable misprints" in page.text["valves"]


def test_each_row_of_a_mixture_is_scored_at_its_own_composition(results):
    points = pd.read_parquet(results / "scores/points.parquet").query("dataset == 'two'")
    assert len(points) == 2 and (points["deviation_pct"].abs() < 0.05).all()


def test_users_text_is_escaped(pages):
    assert MARKUP in pages["unheard-of"].text["sources"]
    for page in pages.values():
        assert "</title><script>alert(2)</script>" in page.text[""]
        assert "<script>alert" not in page.html and "b" not in page.tags
        assert "<b>&密度" not in page.html


def test_every_link_leads_to_a_file_of_the_results(results):
    for path in [results / "report.html", *(results / "report").rglob("*.html")]:
        html = path.read_text("utf-8")
        assert str(results.parent) not in html and " src=" not in html
        for link in re.findall(r'<a [^>]*href="(?!#|https://doi.org/)([^"]*)"', html):
            file, _, anchor = link.partition("#")
            target = path.parent / unquote(file)
            assert target.is_file(), link
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), link


def test_each_figure_of_a_page_is_also_a_png_file(pages, results):
    names = {file.relative_to(results).as_posix() for file in results.rglob("*.png")}
    for folder in (results / "figures").iterdir():
        shown = re.findall(r'data-file="([^"]*)"', pages[folder.name].html)
        assert shown and {f"figures/{folder.name}/{name}" for name in shown} <= names
    assert names >= {
        "report/figures/fluids-2000000Pa.png",
        "figures/propylene/deviations-mu-jt-measured.png",
        "figures/unheard-of/parameters.png",
        "figures/argon/inversion.png",
        "figures/argon/sound-isotherm.png",
        "figures/argon/sound-residuals.png",
        "figures/argon/isenthalps.png",
        "figures/argon/saturation.png",
        "figures/gas (100 %)/valve-paths.png",
        "figures/solid/mu-jt.png",
        "figures/oil/recommended.png",
        "figures/gas (100 %)/valve-errors.png",
    }


def test_drawing_again_gives_the_same_bytes_whatever_the_users_style(results):
    def contents():
        return {
            path: path.read_bytes() for path in [*results.rglob("*.png"), *results.rglob("*.html")]
        }

    before = contents()
    style = {
        "font.size": 20,
        "lines.linewidth": 5,
        "path.simplify_threshold": 1,
        "path.snap": False,
    }
    with matplotlib.rc_context(style):
        build(results.parent, force=["figures"])
    assert contents() == before
