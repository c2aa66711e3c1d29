"""The workflow in processes of its own: killed, with edited source, and as a module."""

import os
import shutil
import signal
import subprocess
import sys
from math import sqrt

import pandas as pd
import pytest
from scipy.constants import R

from isenthalp import read_tables
from steps.made_up import (
    CP0,
    DRAWS_NOTHING,
    FITTED,
    FLUIDS,
    OMEGA,
    PC,
    TC,
    UNTOUCHED,
    config,
    write,
)
from studies import ROOT, isenthalp, write_study

pytestmark = pytest.mark.slow

CUBICS = {key: own | {"eos": "[pr]"} for key, own in FLUIDS.items()}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A study, beside a copy of the source that draws nothing."""
    folder = tmp_path_factory.mktemp("processes")
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, folder / "source" / name)
    shutil.copy(ROOT / "Snakefile", folder / "source")
    for step in ("figures", "report"):
        (folder / f"source/workflow/isenthalp/steps/{step}.py").write_text(DRAWS_NOTHING)
    write_study(write(folder / "study"), config(CUBICS))
    assert not command(folder, "run", "--cores", 1).returncode
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "copy")


def environment(folder):
    names = os.environ | {"PYTHONPATH": str(folder / "source/workflow")}
    names.pop("PYTHONDONTWRITEBYTECODE", None)
    return names


def command(folder, name, *arguments):
    return isenthalp(name, "-d", folder / "study", *arguments, env=environment(folder))


def snakemake(folder, *arguments):
    line = [sys.executable, "-m", "snakemake", "--cores", "1", *map(str, arguments)]
    done = subprocess.run(line, env=environment(folder), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_plain_snakemake_finds_the_study_up_to_date(folder):
    said = snakemake(folder, "-s", folder / "source/Snakefile", "-d", folder / "study", "-n")
    assert "Nothing to be done" in said


def test_plain_snakemake_builds_a_new_study_with_an_optional_fit(folder):
    study = write_study(write(folder / "new"), config(FLUIDS).replace("virial, srk", "ism"))
    snakemake(folder, "-s", folder / "source/Snakefile", "-d", study)
    assert set(read_tables(study).query("eos == 'ism'").basis) == {"reference"}  # not correlation
    assert "Nothing to be done" in isenthalp("run", "-d", study, env=environment(folder)).stdout


def test_a_killed_build_loses_nothing_is_not_published_and_completes_when_run_again(folder):
    study, results = folder / "study", folder / "study/results"
    before = read_tables(results)
    write_study(study, config(CUBICS).replace("omega: 0.1", "omega: 0.2"))
    line = [sys.executable, "-m", "isenthalp", "run", "-d", study, "--cores", "1"]
    with subprocess.Popen(
        line, env=environment(folder), stdout=subprocess.PIPE, text=True, process_group=0
    ) as process:
        next(line for line in process.stdout if "] tables" in line)
        os.killpg(process.pid, signal.SIGKILL)
    pd.testing.assert_frame_equal(read_tables(results / "previous"), before)

    refused = command(folder, "publish", "--to", folder / "releases", "--version", "1")
    assert "not up to date" in refused.stderr and not (folder / "releases").exists()
    again = command(folder, "run", "--cores", 1)
    assert not again.returncode and f"{UNTOUCHED}, pr, at 0.0001 MPa" in again.stdout
    pd.testing.assert_frame_equal(read_tables(results / "previous"), before)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_says_so(folder, number):
    write_study(folder / "study", config(CUBICS).replace("omega: 0.1", "omega: 0.2"))
    line = [sys.executable, "-m", "isenthalp", "run", "-d", folder / "study", "--cores", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(line, env=environment(folder), **pipes) as process:
        next(line for line in process.stdout if "] tables" in line)
        process.send_signal(number)
        assert "the build was interrupted" in process.communicate(timeout=120)[1]


@pytest.mark.parametrize("arguments", [(), ("--", "--workflow-profile", "none")])
def test_no_module_in_the_study_is_run(folder, arguments):
    study = folder / "study"
    for name in ("snakemake", "multiprocessing"):
        (study / f"{name}.py").write_text(f"open({str(folder / 'ran')!r}, 'w')")
    (study / f"results/tables/{UNTOUCHED}/pr/100Pa.parquet").unlink()
    targets = [f"results/tables/{UNTOUCHED}/pr"] if arguments else []
    # As the installed command does, -P keeps the present folder off the first process's path.
    line = [
        sys.executable,
        "-P",
        "-m",
        "isenthalp",
        "run",
        *arguments[:1],
        *targets,
        *arguments[1:],
    ]
    names = {k: v for k, v in environment(folder).items() if k != "PYTHONSAFEPATH"}
    done = subprocess.run(line, cwd=study, env=names, capture_output=True, text=True)
    assert not done.returncode and not (folder / "ran").exists(), done.stderr


def test_an_edited_model_is_rebuilt(folder):
    """Near zero pressure μ·cp = T·dB/dT − B, with Peng and Robinson's B = b − a(T)/RT."""

    def mu(intercept, T=300.0):
        slope = intercept + 1.54226 * OMEGA - 0.26992 * OMEGA**2
        root = 1 + slope * (1 - sqrt(T / TC))
        a, b = 0.45724 * (R * TC) ** 2 / PC, 0.07780 * R * TC / PC
        return (a * root * (2 * root + slope * sqrt(T / TC)) / (R * T) - b) / CP0

    def tabulated():
        return (
            read_tables(folder / "study").query("p_Pa == 100 and T_K == 300").mu_JT_K_per_Pa.item()
        )

    before, model = tabulated(), folder / "source/workflow/isenthalp/eos/cubic.py"
    model.write_text(model.read_text().replace("0.37464", "0.6"))
    assert not command(folder, "run", "--cores", 1).returncode
    assert (before, tabulated()) == pytest.approx((mu(0.37464), mu(0.6)), rel=1e-3)


def test_another_workflow_uses_ours_as_a_module(folder):
    """It mends a deleted table of a key with a comma, reads the tables, and publishes them."""
    table = folder / f"study/results/tables/{FITTED}/pr/1000000Pa.parquet"
    before, outer = table.read_bytes(), folder / "outer"
    shutil.rmtree(table.parent)
    outer.mkdir()
    (outer / "jt.yaml").write_text(config(CUBICS) + "publish: {to: ../releases, version: '2.10'}\n")
    (outer / "Snakefile").write_text(MODULE.format(study="../study"))
    where = "--snakefile", outer / "Snakefile", "--directory", outer
    # Without threads, Snakemake hands the job to another process by its wildcards.
    snakemake(folder, f"../study/results/tables/{FITTED}/pr", *where)
    assert table.read_bytes() == before
    snakemake(folder, *where, "--force-use-threads")
    assert (outer / "rows.txt").read_text() == "6 6"
    assert UNTOUCHED in (folder / "releases/2.10/config.yaml").read_text()


MODULE = """
import isenthalp

configfile: "jt.yaml"

rule all:
    input: "rows.txt"

module jt:
    snakefile: isenthalp.snakefile()
    config: config | {{"study": "{study}"}}

use rule * from jt exclude publish as jt_*

use rule publish from jt as release with:
    output: touch("published")

rule count:
    input: rules.jt_all.input, "published"
    output: "rows.txt"
    run:
        rows = [len(isenthalp.read_tables(source)) for source in ("{study}", "../releases")]
        Path(output[0]).write_text(" ".join(map(str, rows)))
"""
