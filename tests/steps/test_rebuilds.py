"""What a change rebuilds, and what a failure leaves. Each test has its own copy of a study."""

import re
import shutil

import pandas as pd
import pytest

from isenthalp import InputError, read_tables
from isenthalp.steps import figures, report, tables
from steps.made_up import DATA, DRAWS_NOTHING, FITTED, FLUIDS, UNTOUCHED, config, densities, write
from studies import run, write_study

pytestmark = pytest.mark.slow

FIT = f"fits/{FITTED}/virial.json"
FITTED_TABLES = {f"tables/{FITTED}/virial/{p}000000Pa.parquet" for p in (1, 2)}
PR_TABLE = f"tables/{UNTOUCHED}/pr/100Pa.parquet"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    names = {}
    exec(DRAWS_NOTHING, names)
    with pytest.MonkeyPatch.context() as patch:
        for step in (figures, report):
            patch.setattr(step, "run", names["run"])
        folder = write(tmp_path_factory.mktemp("rebuilds"))
        run(folder)
        yield folder


@pytest.fixture
def study(built, tmp_path):
    return shutil.copytree(built, tmp_path / "étude 1")


def dates(study):
    results = study / "results"
    files = [*results.glob("fits/*/*.json"), *results.glob("tables/*/*/*.parquet")]
    return {file.relative_to(results).as_posix(): file.stat().st_mtime_ns for file in files}


def rebuilt(study, *arguments):
    """The fits and tables that a run writes, and what it says."""
    before, said = dates(study), run(study, *arguments)
    return {name for name, date in dates(study).items() if before.get(name) != date}, said


def with_fitted(study, **keys):
    write_study(study, config(FLUIDS | {FITTED: FLUIDS[FITTED] | keys}))


def test_one_pressure_in_four_spellings_is_one_isobar(built):
    assert {name for name in dates(built) if UNTOUCHED in name} == {PR_TABLE}


def test_a_second_run_has_no_job(study, capfd):
    assert "Nothing to be done" in run(study)
    assert not rebuilt(study, "all")[0]
    assert "Nothing to be done" in capfd.readouterr().err  # Snakemake's own judgement


@pytest.mark.parametrize(
    "change",
    [
        lambda data: (data / "c.csv").write_text(densities([275, 315])),
        lambda data: (data / "a.csv").write_text(densities(range(260, 330, 10), attraction=44)),
        lambda data: (data / "b.csv").unlink(),
    ],
    ids=["added", "edited", "deleted"],
)
def test_a_change_of_data_refits_its_fluid_and_no_other(study, change):
    change(study / DATA)
    # As after a copy of the study: dates alone must not count.
    for name in (
        f"resources/data/{UNTOUCHED}/ideal.csv",
        f"results/work/fluids/{UNTOUCHED}/fluid.json",
    ):
        (study / name).touch()
    names, said = rebuilt(study)
    assert {name for name in names if "/srk/" not in name} == {FIT, *FITTED_TABLES}
    assert UNTOUCHED not in said


def test_a_new_isobar_refits_nothing(study):
    with_fitted(study, isobars="[2 MPa, 3 MPa]", eos="[virial]")
    assert rebuilt(study)[0] == {f"tables/{FITTED}/virial/{p}000000Pa.parquet" for p in (2, 3)}


@pytest.mark.parametrize(
    ("fluids", "gone"),
    [
        (FLUIDS | {FITTED: FLUIDS[FITTED] | {"isobars": "[2 MPa]"}}, "1000000Pa"),
        (FLUIDS | {FITTED: FLUIDS[FITTED] | {"eos": "[virial]"}}, "srk"),
        ({UNTOUCHED: FLUIDS[UNTOUCHED]}, FITTED),
    ],
    ids=["isobar", "model", "fluid"],
)
def test_what_leaves_the_config_leaves_the_results(study, fluids, gone):
    def named():
        paths = (path.relative_to(study).as_posix() for path in (study / "results").rglob("*"))
        return [path for path in paths if gone in path]

    assert named()
    run(write_study(study, config(fluids)))
    assert not named()
    scored = pd.read_parquet(study / "results/scores/summary.parquet")
    assert set(scored.fluid) == set(fluids) - {UNTOUCHED} and gone not in set(scored.eos)


def test_a_refit_keeps_the_replaced_tables_and_says_what_moved(study):
    before = read_tables(study)
    (study / DATA / "a.csv").write_text(densities(range(260, 330, 10), attraction=44))
    summary = run(study).partition("Rebuilt:")[2]
    pd.testing.assert_frame_equal(read_tables(study / "results/previous"), before)
    assert f"{FITTED}, virial, at 1, 2 MPa" in summary and "isenthalp diff" in summary
    # A build that replaces nothing leaves them there.
    run(study, "--forcerun", "report")
    pd.testing.assert_frame_equal(read_tables(study / "results/previous"), before)


def test_a_broken_file_is_named_and_costs_neither_tables_nor_the_others_report(study):
    before = dates(study)
    (study / DATA / "broken.csv").write_text(
        "T [K],p [MPa],rho [mol/m3]\n300,1,402.5\n300,2,8x9\n300,3,1217\n"
    )
    with pytest.raises(InputError, match=r"broken\.csv, line 3") as raised:
        run(study)
    assert "Traceback" not in str(raised.value) and "other fluids were built" in str(raised.value)
    assert dates(study) == before
    assert (study / "results/report.html").read_text() == UNTOUCHED
    (study / DATA / "broken.csv").unlink()
    run(study)
    assert (study / "results/report.html").read_text() == f"{FITTED} {UNTOUCHED}"


def test_the_last_good_tables_survive_failed_builds(study, monkeypatch):
    before = read_tables(study)
    with_fitted(study, isobars="[3 MPa]")
    with monkeypatch.context() as patch:
        patch.setattr(tables, "run", lambda *arguments, **files: 1 / 0)
        for _ in range(2):
            with pytest.raises(InputError, match=r"last good fits and tables .*previous"):
                run(study)
            pd.testing.assert_frame_equal(read_tables(study / "results/previous"), before)
    run(study)
    assert set(read_tables(study).p_Pa) == {100, 3e6}


@pytest.mark.parametrize("arguments", [(), (f"results/tables/{FITTED}/srk",)])
def test_a_changed_setting_is_noticed_without_snakemakes_records(study, arguments):
    shutil.rmtree(study / ".snakemake")
    with_fitted(study, isobars="[3 MPa]")
    assert f"tables/{FITTED}/srk/3000000Pa.parquet" in rebuilt(study, *arguments)[0]


@pytest.mark.parametrize("damage", [lambda f: f.unlink(), lambda f: f.write_bytes(b"x")])
def test_a_damaged_table_is_built_again(study, damage):
    table = study / "results" / PR_TABLE
    before = table.read_bytes()
    damage(table)
    assert rebuilt(study)[0] == {PR_TABLE} and table.read_bytes() == before


def test_a_target_of_a_model_that_the_fluid_lacks_is_refused_in_words(study):
    with pytest.raises(InputError, match="has no model pr"):
        run(study, f"results/tables/{FITTED}/pr")


@pytest.mark.parametrize("file", ["", "/2000000Pa.parquet"])
def test_a_table_is_a_target(built, tmp_path, file):
    study = write(tmp_path)
    assert rebuilt(study, f"results/tables/{FITTED}/virial{file}")[0] == {FIT, *FITTED_TABLES}
    assert not (study / "results/report.html").exists()


def test_a_forced_fit_reaches_the_report(study):
    date = (study / "results/report.html").stat().st_mtime_ns
    assert rebuilt(study, "--forcerun", "fit")[0] == {FIT, *FITTED_TABLES}
    assert (study / "results/report.html").stat().st_mtime_ns > date


@pytest.mark.parametrize("model", ["virial", "ism"])
def test_until_stops_at_its_rule_even_if_the_fit_is_optional(built, tmp_path, model):
    with_fitted(write(tmp_path), eos=f"[{model}]")
    assert rebuilt(tmp_path, "--until", "fit")[0] == {f"fits/{FITTED}/{model}.json"}


def test_a_dry_run_of_a_new_study_shows_the_jobs_that_are_certain(tmp_path):
    with_fitted(write(tmp_path), eos="[virial, ism]")
    said = run(tmp_path, dry=True)
    assert f"fit {FITTED} virial" in said and f"tables {UNTOUCHED} pr" in said
    assert not (tmp_path / "results").exists()


def test_a_dry_run_names_the_jobs_and_writes_nothing(study):
    before = dates(study)
    with_fitted(study, isobars="[3 MPa]")
    said = run(study, dry=True)
    assert f"tables {FITTED} virial" in said and UNTOUCHED not in said and "fit " not in said
    assert dates(study) == before


def test_all_output_can_be_deleted(study):
    run(study, "--delete-all-output")
    left = [path for path in (study / "results").rglob("*") if path.is_file()]
    assert not [path for path in left if path.suffix in (".parquet", ".json", ".html")]


def test_a_study_of_the_first_release_is_rebuilt_in_place(study):
    """That release kept a receipt for each job, and none of today's notes."""
    for name in (".snakemake", "results/work"):
        shutil.rmtree(study / name)
    old = [
        study / "results/work" / name
        for name in (f"fluids/{FITTED}/fit.0a1b.0.receipt", "study/finish.0a1b.0.receipt")
    ]
    for path in old:
        path.parent.mkdir(parents=True)
        path.write_text("{}")
    assert rebuilt(study)[0] == set(dates(study))
    assert not any(path.exists() for path in old)


@pytest.mark.parametrize("step", ["prepare", "screen"])
def test_a_work_file_is_made_again_if_its_notes_are_damaged_too(study, step):
    work, fit = study / "results/work", (study / "results" / FIT).read_bytes()
    damaged = [work / f"notes/{step}/{FITTED}.json", *(work / "fluids" / FITTED).glob("*.json")]
    for path in damaged:
        path.write_bytes(path.read_bytes()[:20])
    run(study)
    assert (study / "results" / FIT).read_bytes() == fit
    assert "Nothing to be done" in run(study)


def test_a_key_may_repeat_a_letter_twenty_times(tmp_path, built):
    key = "C" * 20
    ideal = {f"resources/data/{key}/ideal.csv": built / DATA / "ideal.csv"}
    write_study(tmp_path, config({key: FLUIDS[UNTOUCHED]}), ideal)
    run(tmp_path)
    assert (tmp_path / "results" / PR_TABLE.replace(UNTOUCHED, key)).exists()


@pytest.mark.parametrize(
    "link",
    [
        *("results/work/study", "results/work/fluids", "results/work", "results/previous"),
        *("results/tables", f"results/tables/{FITTED}", "results/report", ".snakemake"),
    ],
)
def test_nothing_behind_a_link_is_deleted_or_changed(study, tmp_path, link):
    names = ["a.txt", "deep/b.parquet", "srk/c.parquet", "notes/d.json", "lock", "tables/x.parquet"]
    for name in names:
        (tmp_path / "mine" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "mine" / name).write_text("mine")
    shutil.rmtree(study / link, ignore_errors=True)
    (study / link).symlink_to(tmp_path / "mine")
    with_fitted(study, isobars="[3 MPa]")
    assert "removed the link" in run(study)
    files = [path for path in (tmp_path / "mine").rglob("*") if path.is_file()]
    assert [path.read_text() for path in files] == ["mine"] * len(names)
    assert set(read_tables(study).p_Pa) == {100, 3e6}


def test_a_log_that_is_a_link_overwrites_nothing(study, tmp_path):
    log = study / f"results/work/logs/tables/{FITTED}/srk.log"
    (tmp_path / "mine").write_text("mine")
    log.unlink()
    log.symlink_to(tmp_path / "mine")
    with_fitted(study, isobars="[3 MPa]")
    run(study)
    assert (tmp_path / "mine").read_text() == "mine"


def test_the_results_may_lie_behind_a_link_but_not_among_other_files(built, tmp_path):
    study, scratch = write(tmp_path / "study"), tmp_path / "scratch"
    (scratch / "report").mkdir(parents=True)
    (study / "results").symlink_to(scratch)
    with pytest.raises(InputError, match="holds files that no build wrote"):
        run(study)
    (scratch / "report").rmdir()
    (scratch / "work/notes").mkdir(parents=True)
    (scratch / "checksums.json").write_text("{}")
    with pytest.raises(InputError, match="holds files that no build wrote"):
        run(study)
    shutil.rmtree(scratch)
    scratch.mkdir()
    run(study)
    assert "Nothing to be done" in run(study) and (scratch / "report.html").exists()


def test_a_local_run_ignores_the_clusters_profile(study, tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("executor: touch\n")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(tmp_path))
    with_fitted(study, isobars="[3 MPa]")
    run(study)
    assert set(read_tables(study).p_Pa) == {100, 3e6}


def test_packages_in_snakemakes_folder_are_refused(study):
    (study / ".snakemake/pip-deployments").mkdir()
    with_fitted(study, isobars="[3 MPa]")
    with pytest.raises(InputError, match="holds Python packages"):
        run(study)


def test_each_pass_counts_up_to_a_total_that_stays(built, tmp_path):
    passes = re.split(r"\w+ pass, .*\n", run(write(tmp_path)))[1:]
    assert len(passes) == 2
    for text in passes:
        counts = re.findall(r"^\[(\d+)/(\d+)\]", text, re.M)
        assert counts == [(str(i + 1), str(len(counts))) for i in range(len(counts))]
