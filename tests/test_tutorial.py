"""The tutorial's commands, taken from its page, print what the page shows."""

import re
from pathlib import Path

import pandas as pd
import pytest

from studies import ROOT, shell

pytestmark = pytest.mark.slow

_NUMBER = r"(?:[-+]?\d[\d.,]*(?:e[-+]\d+)?|No|none)"


def shape(line):
    """A pattern for a shown line. Its numbers may differ, and with them its plurals."""
    words = re.sub(_NUMBER, "\0", line.strip()).split()
    pattern = r"\s+".join(re.escape(word.removesuffix("s")) + "s?" for word in words)
    return pattern.replace("\0", _NUMBER).replace(re.escape("…"), ".*")


def test_the_tutorial(tmp_path):
    blocks = re.findall(
        r"^```(\w+)\n(.*?)^```", (ROOT / "docs/tutorial.md").read_text(), re.M | re.S
    )
    folder, printed = tmp_path, ""
    for language, text in blocks:
        if language == "text":
            for line in filter(None, text.splitlines()):
                assert re.search(shape(line), printed), f"{line}\nis not in:\n{printed}"
            continue
        assert language == "sh"
        printed, _, folder = shell(text + "pwd", folder).rstrip("\n").rpartition("\n")

    results = Path(folder) / "results"
    before, after = (
        pd.read_parquet(path / "tables").query("status == 'ok'")
        for path in (results / "previous", results)
    )
    # As the page says, the second file carries the fit up to room temperature.
    state = "T_K == 300 and p_Pa == 5e6 and eos == 'helmholtz'"
    assert before.query(state).empty
    # Methane's reference equation gives 3.9428 K/MPa there.
    assert after.query(state).mu_JT_K_per_Pa.item() == pytest.approx(3.9428e-6, rel=0.01)
