"""What the user is told when a job fails through no fault of theirs."""

import pytest

from isenthalp import InputError
from isenthalp.steps import prepare
from studies import build, write_study

pytestmark = pytest.mark.slow

CONFIG = "fluids: {argon: {isobars: [1 MPa], temperatures: [300 K], eos: [pr]}}"


def test_a_crash_is_told_in_one_line_that_names_its_log(tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "run", lambda *arguments, **files: 1 / 0)
    with pytest.raises(InputError) as raised:
        build(write_study(tmp_path, CONFIG))
    problem, log = str(raised.value), tmp_path / "results/work/logs/prepare/argon.log"
    assert "\n" not in problem and "ZeroDivisionError" in problem and str(log) in problem
    assert "Traceback" in log.read_text()
