"""Use the default study's report in Chromium, as a reader would. `.ci/report` runs this.

The variable ISENTHALP_RESULTS may name another folder of results with the same fluids.
"""

import copy
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from isenthalp.config.study import load_study
from isenthalp.formats.files import read_json
from isenthalp.report.site import write_site
from report.browse import DESKTOP, PHONE, offline_page, walk
from report.tables import OUTPUTS, exact_table
from studies import ROOT

RESULTS = Path(os.environ.get("ISENTHALP_RESULTS", ROOT / "results")).resolve()
SUBSTANCES = {case.key: case.substance for case in load_study(ROOT).cases}
PSI = 6894.757293168


@pytest.fixture(scope="module")
def browser():
    with offline_page() as opened:
        yield opened


@pytest.fixture
def page(browser):
    page, problems = browser
    page.set_viewport_size(DESKTOP)
    page.goto((RESULTS / "report/fluids/methane.html").as_uri())
    page.evaluate("localStorage.clear()")
    page.reload()
    yield page
    found, problems[:] = problems[:], []
    assert not found


def ask(page, T, p):
    page.fill("#T", str(T))
    page.fill("#p", str(p))
    return page.inner_text("#answer")


def value_of(answer):
    return float(answer.split()[0].replace("−", "-"))


def row_of(key, T, p):
    table = pd.read_parquet(RESULTS / "recommended" / f"{key}.parquet")
    return table[np.isclose(table["T_K"], T) & (table["p_Pa"] == p)].iloc[0]


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_from_the_index_to_a_value(page, size):
    page.set_viewport_size(size)
    page.goto((RESULTS / "report.html").as_uri())
    for typed in ("CH4 ", "74-82-8", "goodwin prydz"):
        page.fill("#search", typed)
        assert page.locator("tbody tr:visible th").first.inner_text() == "methane"
    page.fill("#search", "r32")
    assert page.locator("tbody tr:visible th").all_inner_texts() == ["R-32"]
    page.fill("#search", "no such fluid")
    assert page.is_visible("#nothing")
    page.fill("#search", "Methane")
    with page.expect_navigation():
        page.press("#search", "Enter")
    mu = 1e6 * row_of("methane", 300, 5e6)["mu_JT_K_per_Pa"]
    assert value_of(ask(page, 300, 5)) == pytest.approx(mu, rel=1e-3)


def test_the_readers_units_are_used_and_remembered(page):
    for name, unit in {"T": "°F", "p": "psig", "mu": "°F/100 psi", "rho": "lb/ft³"}.items():
        page.select_option(f"#unit-{name}", unit)
    page.reload()
    answer, row = ask(page, "80,33", f"{(5e6 - 101325) / PSI:.1f}"), row_of("methane", 300, 5e6)
    assert value_of(answer) == pytest.approx(row["mu_JT_K_per_Pa"] * 1.8 * 100 * PSI, rel=1e-3)
    pounds = PropsSI("D", "T", 300, "P", 5e6, "Methane") * 0.3048**3 / 0.45359237
    assert value_of(answer.split("Density")[1]) == pytest.approx(pounds, rel=2e-3)


def test_the_csv_file_has_every_row_in_the_readers_units(page):
    page.select_option("#unit-T", "°C")
    page.select_option("#unit-mu", "K/bar")
    with page.expect_download() as download:
        page.click("#csv")
    ours = pd.read_csv(download.value.path())
    table = pd.read_parquet(RESULTS / "recommended/methane.parquet")
    assert download.value.suggested_filename == "methane.csv"
    np.testing.assert_allclose(ours["T [°C]"], table["T_K"] - 273.15)
    np.testing.assert_allclose(ours["mu_JT [K/bar]"], 1e5 * table["mu_JT_K_per_Pa"], rtol=1e-5)
    assert ours["status"].tolist() == table["status"].tolist()


@pytest.mark.parametrize(
    ("T", "p", "words"),
    [
        (165, 2, "boils"),  # at 165.9 K
        (176, 2.5, "boils"),  # gas at 2 MPa, and liquid at 3 MPa
        (196, 5.7, "too far apart"),
        (401, 5, "outside the table"),
        (300, 1, "The table spans 100 to 400 K and 2 to 30 MPa"),
        (-5, 5, "The temperature −5 K is not above absolute zero"),
        ("", 5, "The temperature is empty"),
        (300, " ", "The pressure is empty"),
        ("warm", 5, "The temperature “warm” is not a number"),
        (300, "0x10", "The pressure “0x10” is not a number"),
        (300, "1e999", "is not a number"),
        (300, "5 mPa", "The pressure has the unknown unit “mPa”"),
        ("300 bar", 5, "The temperature has the unknown unit “bar”"),
        (300, "5,000", "could mean 5000 or 5.000"),
    ],
)
def test_no_value_is_made_up(page, T, p, words):
    answer = ask(page, T, p)
    assert answer.startswith("No value") and words in answer


def test_nothing_is_interpolated_across_a_flagged_row_or_a_barrier(page):
    flag = """() => {
        TABLE.labels.push({eos: "pr", phase: "gas", status: "extrapolated", reason: "uncertain"});
        const isobar = TABLE.isobars.find((isobar) => isobar.p === 5e6);
        isobar.labels[isobar.T.indexOf(300)] = TABLE.labels.length - 1;
        TABLE.barriers.push([340.5, 341, 6e6, 7e6]);
    }"""
    states = [(300, 5), (301, 5), (299, 4.7), (300, 5.2), (341.5, 6.5)]
    assert not any("No value" in ask(page, *state) for state in states)
    page.evaluate(flag)
    assert all("flagged" in ask(page, *state) for state in states)
    assert not any("No value" in ask(page, *state) for state in [(303, 5), (300, 10), (341, 5)])


def looked_up(page, T, p, table=None):
    """μJT, its ±, density and cp at each state; NaN where the look-up gives none."""
    found = page.evaluate(
        """([table, states]) => states.map(([T, p]) => lookUp(table ?? TABLE, T, p)).map(
            ({mu, u, error, rho, cp}) => error ? [mu, Math.hypot(u, error.mu), rho, cp] : Array(4))
            .map((values) => Array.from(values, (value) => value ?? null))""",
        [table, np.c_[T, p].tolist()],
    )
    return np.array(found, dtype=float).T


def assert_accurate(found, name, T, p, allowance):
    given = np.isfinite(found[0])
    mu, u, rho, cp = found[:, given]
    true = {key: PropsSI(o, "T", T[given], "P", p[given], name) for key, o in OUTPUTS.items()}
    error = abs(mu - true["mu"])
    assert (error <= 2 * np.hypot(u, allowance * true["mu"])).mean() >= 0.95
    assert not ((error > 0.1 * abs(true["mu"])) & (error > 0.02e-6)).any()
    # Each is shown only if its estimated error is under 1 % and 2 %. Three times that is the limit.
    assert np.nanmax(abs(rho / true["rho"] - 1)) < 0.03 and np.isfinite(rho).mean() > 0.5
    assert np.nanmax(abs(cp / true["cp"] - 1)) < 0.06 and np.isfinite(cp).mean() > 0.5


@pytest.mark.parametrize("key", SUBSTANCES)
def test_the_stated_range_is_served_and_every_value_is_accurate(page, key):
    page.goto((RESULTS / f"report/fluids/{key}.html").as_uri())
    stated = page.inner_text(".facts dd").splitlines()[0].split(",")
    T_ends, p_ends = ([float(n) for n in re.findall(r"[\d.]+", text)] for text in stated)
    assert not any("No value" in ask(page, T, p) for T in T_ends for p in p_ends)
    random = np.random.default_rng(0)
    T, p = (random.uniform(ends[0], ends[-1], 3000) for ends in (T_ends, p_ends))
    found = looked_up(page, T, 1e6 * p)
    assert np.isnan(found[0]).mean() < 0.1
    substance = SUBSTANCES[key]
    if not substance.is_mixture:  # the reference is not exact either
        assert_accurate(found, substance.name, T, 1e6 * p, allowance=0.005)


@pytest.mark.parametrize("name", ["Ammonia", "n-Butane", "Xenon", "R125", "Ethanol", "SF6"])
@pytest.mark.parametrize(
    "reduced_p", [[0.03, 0.6, 1.8, 3, 6], np.arange(0.11, 5, 0.4), np.geomspace(0.2, 5, 11) * 1.02]
)
def test_a_coarse_table_around_the_critical_point_gives_no_wrong_value(page, name, reduced_p):
    table, random = (
        exact_table(name, np.arange(0.77, 1.45, 0.02), reduced_p),
        np.random.default_rng(0),
    )
    first, *_, last = table["isobars"]
    T = random.uniform(first["T"][0], first["T"][-1], 3000)
    p = random.uniform(first["p"], last["p"], 3000)
    assert_accurate(looked_up(page, T, p, table), name, T, p, allowance=0.001)


def test_a_thin_gas_between_wide_isobars_has_its_density(page):
    page.goto((RESULTS / "report/fluids/nitrogen.html").as_uri())
    density = value_of(ask(page, 135, 0.5).split("Density")[1])
    assert density == pytest.approx(PropsSI("D", "T", 135, "P", 5e5, "Nitrogen"), rel=0.01)


def test_the_uncertainty_includes_that_of_the_reference_equation(page):
    page.goto((RESULTS / "report/fluids/argon.html").as_uri())
    for state in [(313.15, "40 atm"), (183.15, "160 atm"), (300, "2 MPa")]:
        answer = ask(page, *state)
        assert value_of(answer.split("±")[1]) >= 0.0095 * value_of(answer)
        assert "error of the reference equation itself" in answer


@pytest.mark.parametrize(
    ("T", "p", "units"),
    [
        ("26.85 C", "48.98675 barg", ["°C", "barg"]),
        ("80.33 deg F", "5000kpa", ["°F", "kPa"]),
        ("3e2 K", "50 bar(a)", ["K", "bar"]),
    ],
)
def test_a_typed_unit_is_taken_and_shown(page, T, p, units):
    expected = ask(page, 300, 5)
    assert ask(page, T, p) == expected
    assert [page.input_value(f"#unit-{name}") for name in "Tp"] == units
    page.select_option("#unit-p", "psia")
    assert page.input_value("#unit-p") == "psia" and float(page.input_value("#p")) > 0


def test_after_the_back_button_the_answer_is_for_the_units_on_the_form(page):
    page.select_option("#unit-T", "°C")
    page.select_option("#unit-p", "bar")
    page.click("text=All fluids")
    page.click("th >> text=nitrogen")
    page.select_option("#unit-p", "MPa")
    page.go_back()
    page.go_back()
    answer, pascals = ask(page, 15, 20), {"bar": 2e6, "MPa": 2e7}[page.input_value("#unit-p")]
    expected = PropsSI("d(T)/d(P)|Hmolar", "T", 288.15, "P", pascals, "Methane")
    assert value_of(answer) == pytest.approx(1e6 * expected, rel=0.03)


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        *(("C7H8", "toluene"), ("propene", "propylene"), ("HFC-134a", "R-134a")),
        *(("CAS 124-38-9", "carbon-dioxide"), ("ethane", "ethane"), ("CH4", "methane")),
    ],
)
def test_enter_opens_the_fluid_that_is_named(page, typed, key):
    page.goto((RESULTS / "report.html").as_uri())
    page.fill("#search", typed)
    assert page.locator("tbody tr:visible th").first.inner_text() == key
    with page.expect_navigation():
        page.press("#search", "Enter")
    assert page.inner_text("h1") == key
    assert re.search(r"\bC\w*\d · CAS \d", page.inner_text(".lead"))


def test_enter_opens_no_fluid_whose_name_or_source_merely_holds_the_words(page):
    page.goto((RESULTS / "report.html").as_uri())
    for typed in ("ropylene", "goodwin prydz"):
        page.fill("#search", typed)
        page.press("#search", "Enter")
        assert page.evaluate("document.activeElement.tagName") == "A"
    assert page.is_visible("#in-sources")


def test_a_phone_shows_which_valves_risk_hydrate_in_the_readers_units(page):
    page.set_viewport_size(PHONE)
    page.goto((RESULTS / "report.html").as_uri())
    page.fill("#search", "valve")
    page.click("tbody tr:visible >> text=Valves and their margins")
    outlets = pd.read_parquet(RESULTS / "valves/lean-gas.parquet").query("eos == 'gerg2008'")
    margin = outlets["T_out_K"] - outlets["T_hydrate_K"]
    assert f"in {(margin < 0).sum()} of the 25" in page.inner_text("#valves .conclusion")
    page.select_option("#valves [data-unit=T]", "°F")
    page.select_option("#valves [data-unit=p]", "bar")
    table, worst = page.locator("#valves table").first, outlets.loc[margin.idxmin()]
    cells = table.locator("tbody tr").first.locator("td")
    row = dict(zip(table.locator("th").all_inner_texts(), cells.all_inner_texts(), strict=True))
    assert row["Valve case"] == f"{worst['pipeline']}, record {worst['record']}"
    assert value_of(row["Hydrate margin [°F]"]) == pytest.approx(1.8 * margin.min(), abs=0.06)
    assert value_of(row["Outlet [°F]"]) == pytest.approx(1.8 * worst["T_out_K"] - 459.67, abs=0.06)
    assert value_of(row["Inlet [bar]"]) == pytest.approx(worst["p_Pa"] / 1e5)
    assert page.input_value("#unit-T") == "°F"


@pytest.mark.parametrize("name", ["fluids/lean-gas", "papers"])
def test_on_a_phone_a_tables_first_result_is_in_view_and_its_labels_stay(page, name):
    page.set_viewport_size(PHONE)
    page.goto((RESULTS / f"report/{name}.html").as_uri())
    places = page.evaluate("""() => [...document.querySelectorAll("details table")].map((table) => {
        table.closest("details").open = true;
        const row = table.tBodies[0].rows[0];
        const right = row.querySelector("td:not(.words)").getBoundingClientRect().right;
        table.parentElement.scrollLeft = 9999;
        return [right, row.cells[0].getBoundingClientRect().left];
    })""")
    assert places and all(right <= PHONE["width"] and left >= 0 for right, left in places)


def test_each_paper_has_its_verdict_and_each_flagged_outlet_its_mark(page):
    page.goto((RESULTS / "report/papers.html").as_uri())
    verdicts = page.locator(".conclusion dt").all_inner_texts()
    assert verdicts == ["Partly reproduced", "Reproduced", "Reproduced"]  # as docs/provenance.md
    outlets = pd.read_parquet(RESULTS / "valves/lean-gas.parquet")
    flagged = outlets["eos"].str.startswith("bwrs") & (outlets["status"] != "ok")
    assert page.locator("#pipeline table").last.text_content().count("†") == flagged.sum()


def test_fluids_are_compared_by_their_recommended_values(page):
    page.goto((RESULTS / "report/compared.html").as_uri())
    compared = 0
    for table in page.locator("details").all():
        title = table.locator("summary").text_content()
        p, T = (float(re.search(rf"([\d.]+) {unit}", title)[1]) for unit in ("MPa", "K"))
        for row in table.locator("tbody tr").all():
            key, value, _ = row.locator("td").all_text_contents()
            expected = 1e6 * row_of(key, T, round(1e6 * p))["mu_JT_K_per_Pa"]
            assert value_of(value) == pytest.approx(expected, rel=1e-3)
            compared += 1
    assert compared > 10


def test_the_front_page_of_an_atlas(page, tmp_path):
    records = [read_json(path) for path in sorted(RESULTS.glob("work/fluids/*/chapter.json"))]
    index = tmp_path / "report.html"
    write_site(index, tmp_path / "report", records, None, None, [], {}, is_atlas=True)
    for size in (PHONE, DESKTOP):
        walk(page, index, problems := [], size, most=1)
        assert not problems
    page.goto(index.as_uri())
    page.select_option("#class", "Hydrocarbon")
    names = page.locator("#list tbody a").all_inner_texts()
    assert "methane" in names and "argon" not in names
    page.fill("#search", "argon")
    assert "filters hide" in page.inner_text("#verdict")
    page.select_option("#class", "")
    page.check("#list tbody input")
    assert "argon" in page.inner_text("#compared-key")
    page.fill("#search", "thane")
    page.press("#search", "Enter")
    assert "not in this atlas" in page.inner_text("#verdict")
    page.fill("#search", "CAS 74-82-8")
    page.press("#search", "Enter")
    page.wait_for_url("**/methane.html")


def test_two_hundred_fluids(page, tmp_path):
    records = [read_json(path) for path in sorted(RESULTS.glob("work/fluids/*/chapter.json"))]
    (tmp_path / "recommended").mkdir()
    chapters = []
    for i in range(200):
        record = copy.copy(records[i % len(records)])
        # Names as long and odd as an atlas has. Only the first few keep their many plots.
        key = f"{i},2-bis(trifluoromethyl)sulfonyl #{record['key']} 50% & ü"
        shutil.copy(
            RESULTS / "recommended/methane.parquet", tmp_path / f"recommended/{key}.parquet"
        )
        sections = record["sections"] if i < 3 else []
        record |= {"key": key, "title": key}
        chapters.append(record | {"sections": sections, "valves": None, "findings": []})
    index = tmp_path / "report.html"
    write_site(index, tmp_path / "report", chapters, None, None, ["one-that-failed"], {})
    problems = []
    for size in (DESKTOP, PHONE):
        assert walk(page, index, problems, size, most=6) == 202 and not problems
    assert index.stat().st_size < 2e6
    page.goto(index.as_uri())
    assert "one-that-failed" in page.inner_text(".warning")
    page.fill("#search", "199,2-bis")
    assert page.inner_text("#count") == "1 of 200 fluids"
    page.click("tbody tr:visible th a")
    assert page.inner_text("h1") == chapters[-1]["key"]
