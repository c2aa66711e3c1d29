"""What a run tells the user beside its results."""

import os
from importlib.metadata import version

import pandas as pd
import pytest

from studies import DATA, isenthalp, write_study

pytestmark = pytest.mark.slow

CONFIG = """
    fluids:
      nitrogen: {isobars: 600 psig, temperatures: [60 degF, 21 degF], inversion: false}
      ethylene: {isobars: 1 MPa, temperatures: 300 K, eos: virial}
    """


def test_nothing_is_passed_over_in_silence(tmp_path):
    files = {
        "resources/data/nitrogen/mu.csv": DATA / "nitrogen/mu_jt_roebuck1935.csv",
        "resources/data/C2H4/rho.csv": "T [K],p [MPa],rho [mol/m3]\n300,1,426\n",
    }
    failed = isenthalp("run", "-d", write_study(tmp_path, CONFIG, files))
    assert "no data files were found in resources/data/ethylene/" in failed.stderr
    assert "line 120: implausible" in failed.stdout  # of the fluid that did build

    mended = CONFIG.replace("virial", "pr")
    assert "no fluid reads C2H4" in isenthalp("run", "-d", write_study(tmp_path, mended)).stdout

    export = "export", tmp_path / "results", "--fluid", "nitrogen", "--units", "degF,psig", "--to"
    assert not isenthalp(*export, tmp_path / "a.csv").stderr
    typed = pd.read_csv(tmp_path / "a.csv")[["T [degF]", "p [psig]"]]
    assert typed.to_numpy().tolist() == [[21, 600], [60, 600]]
    write_study(tmp_path, mended.replace("600", "500"))
    assert "has changed since" in isenthalp(*export, tmp_path / "b.csv").stderr


def test_the_version():
    assert isenthalp("--version").stdout == f"isenthalp {version('isenthalp')}\n"


def test_output_to_a_pipe_is_utf8_whatever_the_code_page(tmp_path):
    (tmp_path / "a.csv").write_text("T [K],p [MPa],ρ [mol/m3]\n300,1,402.5\n", encoding="utf-8")
    as_on_windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = isenthalp("check", tmp_path / "a.csv", env=as_on_windows, encoding="utf-8")
    assert "ρ" in done.stdout and not done.returncode
