"""Rows and files that a config excludes, from the reader to the release."""

import pandas as pd
import pytest

from isenthalp.config.study import load_study
from isenthalp.errors import InputError
from isenthalp.readers.reader import read_datasets
from isenthalp.steps.release import publish
from studies import build, write_study

CONFIG = """
fluids:
  toluene:
    eos: [liquid]
    data:
      - resources/data/toluene
      - {{path: resources/data/toluene/run.csv, exclude: {}}}
      - {{path: resources/data/toluene/old.csv, exclude: {{why: a wet sample}}}}
      - {{path: resources/data/toluene/notes.txt, exclude: {{why: no table}}}}
"""
HEADER = "T [K],p [MPa],rho [kg/m3]\n"
# Made up, near toluene's. Lines 4 and 5 are wrong.
ROWS = "290,0.1,869.8\n300,0.1,860.5\n305,0.1,8.56\n307,0.1,585\n310,0.1,851.2\n320,0.1,841.8\n"
FILES = {
    "resources/data/toluene/run.csv": HEADER + ROWS,
    "resources/data/toluene/old.csv": f"# source: doi:10.5555/old\n{HEADER}300,0.1,0.9\n",
    "resources/data/toluene/notes.txt": "see the notebook",
}


def study(folder, exclude):
    return write_study(folder, CONFIG.format(exclude), FILES)


def test_what_is_excluded_is_not_fitted_and_its_reason_is_shown(tmp_path):
    build(study(tmp_path, "[{lines: [4-5], why: a bubble in the cell}]"))
    assert pd.read_parquet(tmp_path / "results/fits/toluene/liquid.parquet").line.tolist() == [
        *(2, 3, 6, 7)
    ]
    publish(load_study(tmp_path), str(tmp_path / "releases"), "1")
    release = tmp_path / "releases/1"
    sets = pd.read_parquet(release / "datasets.parquet").set_index("dataset")
    assert sets.role.to_dict() == {"notes": "excluded", "old": "excluded", "run": "fitted"}
    assert (sets.rows["run"], sets.rows_excluded["run"], sets.doi["old"]) == (4, 2, "10.5555/old")
    page = "".join(path.read_text() for path in release.rglob("*.html"))
    for text in (page, (release / "README.md").read_text()):
        assert "lines 4–5: a bubble in the cell" in text
        assert "a wet sample" in text


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        ("[{lines: [4]}]", "why: this key is missing"),
        ("[{lines: [], why: x}]", "empty"),
        ("[{lines: [5-4], why: x}]", "no line"),
        ("[{lines: [4, 5, 99], why: x}]", "no data are in line 99"),
        ("[{lines: 1, why: x}]", "no data are in line 1"),
    ],
)
def test_an_exclusion_that_cannot_be_meant_is_refused(tmp_path, exclude, message):
    with pytest.raises(InputError, match=message):
        case = load_study(study(tmp_path, exclude)).cases[0]
        read_datasets(tmp_path / case.data[-1].path, case.substance, {}, case.data[-1].choices)
