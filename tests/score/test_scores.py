"""Small cases whose scores can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

from isenthalp.score.deviations import summarise
from isenthalp.score.ranking import rank_models

DATA = [2.0, -1.0, 4.0, 5.0]


def points(eos, model, status="ok", **labels):
    columns = {"fluid": "x", "dataset": "d", "kind": "measured", "basis": "correlation"}
    columns |= {"property": "mu_JT", "region": "below_boyle", "u_model": np.nan, "fitted": False}
    rows = {"eos": eos, "point": range(4), "data": DATA, "model": model, "status": status}
    return pd.DataFrame(columns | rows | labels)


def test_flagged_points_are_scored_and_missing_ones_counted():
    status = ["ok", "ok", "extrapolated", "two_phase"]
    row = summarise(points("a", [3, 1, 3, np.nan], status, u_model=0.6)).iloc[0]
    assert (row.n, row.n_flagged, row.n_missing, row.wrong_sign) == (3, 1, 1, 1)
    assert row.nad_pct == pytest.approx(100 * 4 / 7)
    assert row.aad_pct == pytest.approx((50 + 200 + 25) / 3)
    assert row.bias_pct == pytest.approx((50 + 200 - 25) / 3)
    assert (row.max_pct, row.within_2u_pct) == (200, 50)


def test_a_model_gains_nothing_by_skipping_a_hard_point():
    table = rank_models(
        pd.concat([points("shy", [2.2, -1, 4, np.nan]), points("bold", [2.1, -1, 4, 50])])
    )
    assert table["eos"].tolist() == ["bold", "shy"] and (table["n"] == 3).all()


def test_measured_and_reference_evidence_are_ranked_apart():
    near, far = np.add(DATA, 0.1), np.add(DATA, 1)
    computed = {"kind": "reference", "dataset": "r"}
    parts = [points("a", near), points("b", far)]
    parts += [points("a", far, **computed), points("b", near, **computed)]
    best = rank_models(pd.concat(parts)).query("rank == 1")
    assert dict(zip(best["kind"], best["eos"], strict=True)) == {"measured": "a", "reference": "b"}
