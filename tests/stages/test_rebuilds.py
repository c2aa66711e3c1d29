"""What a change rebuilds, through real Snakemake runs. The steps share one study, in order."""

import os
import shutil
import subprocess
import sys

import duckdb
import pandas as pd
import pytest

from studies import DATA, ROOT, isenthalp, write_study

CONFIG = """
fluids:
  methane:
    isobars: [2 MPa, 5 MPa]
    temperatures: [280 K, 300 K]
    eos: [virial, pr]
    inversion: false
  argon:
    isobars: [1 MPa, 1.0 MPa, 10 bar, 1e6 Pa]
    temperatures: [300 K]
    eos: [srk]
    inversion: false
"""
DENSITIES = "resources/data/methane/douslin.csv"


class Study:
    def __init__(self, folder):
        self.folder = write_study(
            folder / "étude 1", CONFIG, {DENSITIES: DATA / "methane/density_douslin1964.csv"}
        )
        self.results = self.folder / "results"
        # A copy of the source, which a test may edit.
        self.source = folder / "source"
        shutil.copytree(ROOT / "workflow", self.source / "workflow")
        shutil.copy(ROOT / "Snakefile", self.source)
        self.environment = os.environ | {"PYTHONPATH": str(self.source / "workflow")}

    def times(self):
        files = [*self.results.glob("fits/*/*.json"), *self.results.glob("tables/*/*/*")]
        return {str(file.relative_to(self.results)): file.stat().st_mtime_ns for file in files}

    def run(self):
        return isenthalp("run", "-d", self.folder, "--cores", 1, env=self.environment)

    def rebuilt(self):
        before, done = self.times(), self.run()
        assert done.returncode == 0, done.stderr
        return {name for name, time in self.times().items() if before.get(name) != time}

    def edit(self, name, old, new):
        path = self.folder / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("rebuilds"))
    assert len(study.rebuilt()) == 6
    return study


def test_pandas_and_duckdb_read_the_tables(study):
    tables = pd.read_parquet(study.results / "tables")
    assert tables.groupby("fluid").size().to_dict() == {"argon": 1, "methane": 8}
    query = f"select count(*) from '{study.results}/tables/*/*/*.parquet' where status = 'ok'"
    assert duckdb.sql(query).fetchall() == [(9,)]


def test_a_second_run_has_no_job(study):
    assert "Nothing to be done" in study.run().stdout
    snakefile = study.source / "Snakefile"
    command = [sys.executable, "-m", "snakemake", "--cores", "all", "-s", snakefile]
    done = subprocess.run(
        command, cwd=study.folder, env=study.environment, capture_output=True, text=True
    )
    assert "Nothing to be done" in done.stdout + done.stderr


def test_a_broken_file_is_named_and_the_tables_stay(study):
    before, broken = study.times(), study.folder / "resources/data/methane/broken.csv"
    broken.write_text("T [K],p [MPa],rho [mol/m3]\n300,1,407.8\n300,2,8x9\n300,3,1265\n")
    done = study.run()
    broken.unlink()
    assert done.returncode != 0
    assert "broken.csv" in done.stderr and "line 3" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert study.times() == before


@pytest.mark.parametrize("change", ["add", "edit", "delete"])
def test_new_data_refit_their_own_fluid_only(study, change):
    extra = "resources/data/methane/goodwin.csv"
    if change == "add":
        shutil.copy(DATA / "methane/density_goodwin1972.csv", study.folder / extra)
    elif change == "edit":
        study.edit(DENSITIES, "16.376", "16.377")
    else:
        (study.folder / extra).unlink()
    assert study.rebuilt() == {name for name in study.times() if "methane" in name}


def test_a_new_isobar_refits_nothing(study):
    study.edit("config/config.yaml", "5 MPa]", "5 MPa, 6 MPa]")
    rebuilt = study.rebuilt()
    assert "tables/methane/virial/6000000Pa.parquet" in rebuilt
    assert all(name.startswith("tables/methane") for name in rebuilt)


def test_what_leaves_the_config_leaves_the_results(study):
    methane_alone = CONFIG.split("  argon")[0].replace("2 MPa, ", "").replace("virial, ", "")
    write_study(study.folder, methane_alone)
    study.rebuilt()
    assert set(study.times()) == {"tables/methane/pr/5000000Pa.parquet"}
    assert not (study.results / "tables/argon").exists()
    assert set(pd.read_parquet(study.results / "scores/summary.parquet").eos) == {"pr"}


def test_a_deleted_table_comes_back_the_same(study):
    table = study.results / "tables/methane/pr/5000000Pa.parquet"
    before = table.read_bytes()
    table.unlink()
    study.rebuilt()
    assert table.read_bytes() == before


def test_an_edited_model_is_rebuilt(study):
    before = pd.read_parquet(study.results / "tables").mu_JT_K_per_Pa
    study.edit(study.source / "workflow/isenthalp/eos/cubic.py", "0.37464", "0.4")
    study.rebuilt()
    assert (pd.read_parquet(study.results / "tables").mu_JT_K_per_Pa > 1.005 * before).all()
