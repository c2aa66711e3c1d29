"""A line that is interpolated for a long log."""

import numpy as np
import pytest

from isenthalp.numerics.line import along_line


def test_the_pressures_at_the_end_of_a_line_are_not_solved_one_by_one():
    top, solved = 5e6, []

    def line(p):
        """It ends as a dew line does at its highest pressure."""
        return 200 + 10 * np.sqrt(np.where(p < top, 1 - p / top, np.nan))

    def solve(p):
        solved.append(len(p))
        return line(p)

    p = np.linspace(4e6, 6e6, 200_000)
    found, is_clear = along_line(solve, p, 1e-4), abs(p / top - 1) > 1e-3
    assert sum(solved) < 400
    assert found[is_clear] == pytest.approx(line(p)[is_clear], abs=1e-4, nan_ok=True)
    assert np.isfinite(found[p < 0.9999 * top]).all() and np.isnan(found[p > 1.0001 * top]).all()
    assert np.nanmax(abs(found - line(p))) < 0.1
