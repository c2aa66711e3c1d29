"""What the user is told when a job fails through no fault of theirs."""

import pandas as pd
import pytest

from isenthalp import InputError
from isenthalp.config.study import load_study
from isenthalp.steps import figures, prepare
from isenthalp.steps.release import publish
from studies import build, run, write_study

pytestmark = pytest.mark.slow

CONFIG = "fluids: {argon: {isobars: [1 MPa], temperatures: [300 K], eos: [pr]}}"


def test_a_crash_is_told_in_one_line_that_names_its_log(tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "run", lambda *arguments, **files: 1 / 0)
    with pytest.raises(InputError) as raised:
        build(write_study(tmp_path, CONFIG))
    problem, log = str(raised.value), tmp_path / "results/work/logs/prepare/argon.log"
    assert "\n" not in problem and "ZeroDivisionError" in problem and str(log) in problem
    assert "Traceback" in log.read_text()


def liquids(folder, compact):
    """Three liquids under `auto`, with computed densities of a usual slope."""
    rows = "".join(f"{T},0.1,{810 - 0.8 * (T - 300):.2f}\n" for T in range(290, 330, 5))
    keys = ("1-butanol", "1-pentanol", "1-hexanol")
    files = {f"resources/data/{key}/a.csv": f"T [K],p [MPa],rho [kg/m3]\n{rows}" for key in keys}
    fluids = ", ".join(f"{key}: {{}}" for key in keys)
    return write_study(folder, f"eos: auto\ncompact: {compact}\nfluids: {{{fluids}}}", files)


@pytest.mark.parametrize("compact", ["false", "true"])
def test_under_auto_a_failed_fluid_blocks_neither_the_others_nor_a_release(
    tmp_path, monkeypatch, compact
):
    study, results = liquids(tmp_path / "study", compact), tmp_path / "study/results"
    broken, draw = study / "resources/data/1-butanol/b.csv", figures.run
    broken.write_text("T [K],p [MPa],rho [kg/m3]\n300,1,810\n300,2,8x9\n300,3,812\n")
    with monkeypatch.context() as patch:
        patch.setattr(
            figures,
            "run",
            lambda s, **files: 1 / 0 if s["fluid"] == "1-pentanol" else draw(s, **files),
        )
        printed = run(study)
    assert "Left out, 1-butanol: resources/data/1-butanol/b.csv, line 3" in printed
    assert "Left out, 1-pentanol: a step failed with ZeroDivisionError" in printed
    assert "Traceback" in (results / "work/logs/figures/1-pentanol.log").read_text()
    assert [path.stem for path in (results / "recommended").iterdir()] == ["1-hexanol"]
    assert any(results.glob("figures/*/*.png")) == (compact == "false")
    publish(load_study(study), str(tmp_path / "releases"), "1")
    why = pd.read_parquet(tmp_path / "releases/1/fluids.parquet").set_index("fluid")["why_not_ok"]
    assert "line 3" in why["1-butanol"] and str(tmp_path) not in why["1-pentanol"]

    # The next build tries again. What is mended makes the results out of date.
    broken.unlink()
    with pytest.raises(InputError, match="not up to date"):
        publish(load_study(study), str(tmp_path / "releases"), "2")
    assert "Built 2 of 3 fluids" in (printed := run(study)) and "Left out" not in printed
    assert "Nothing to be done" in run(study)

    # A fluid that was sound leaves the results, and its last good tables are kept.
    broken.write_text("no table")
    assert "The last good fits and tables are kept" in run(study)
    assert not (results / "recommended/1-butanol.parquet").exists()
    assert (results / "previous/recommended/1-butanol.parquet").exists()
    assert list(pd.read_parquet(results / "fluids.parquet")["rows"] > 0) == [True, True, False]
