"""A plant's log keeps its bad rows, and may give qualities and analyses."""

import numpy as np
import pytest

from datafiles import read

HEADER = "tag,T_in [degC],p_in [bar],p_out [bar]"
GOOD = ["a,20,70,20"] * 10


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("b,-9999,70,20", "T_in: -9999 is impossible"),
        ("b,20,70,#DIV/0!", "p_out: '#DIV/0!' is not a number"),
        ("b,20,,20", "p_in: no value"),
        ("b,Shutdown,Shutdown,Shutdown", "T_in: 'Shutdown' is not a number"),
        ("b,20,70", "T_in: the row has too many or too few cells"),
        ("b,20,70,70.1", ""),
    ],
)
def test_a_bad_row_is_kept_with_its_problem(tmp_path, row, problem):
    data = read(tmp_path, "\n".join([HEADER, *GOOD, row, *GOOD]), "methane")
    assert list(data.rows["problem"]) == [""] * 10 + [problem] + [""] * 10
    assert data.extras["tag"][10] == "b"


def test_a_quality_stands_for_the_temperature_or_the_pressure(tmp_path):
    text = "T_in/K,p_in/bar,quality [%],p_out/bar\n,8,0,2\n300,,50,2\n290,8,,2\n"
    rows = read(tmp_path, text, "R134a").rows
    np.testing.assert_allclose(rows["quality"], [0, 0.5, np.nan])
    assert not rows["problem"].any()
    rows = read(tmp_path, "p_in/bar,quality,p_out/bar\n8,0.1,2\n", "R134a").rows
    assert np.isnan(rows["T_K"][0])
    assert rows["quality"][0] == 0.1


@pytest.mark.parametrize("cell", ["Good", "1", "192"])
def test_the_quality_of_a_signal_is_no_vapour_fraction(tmp_path, cell):
    data = read(tmp_path, f"{HEADER},Quality\na,20,70,20,{cell}\n", "methane")
    assert "quality" not in data.rows
    assert data.extras["Quality"][0] == cell


def test_a_row_of_units_may_repeat_the_percent_sign(tmp_path):
    text = f"{HEADER},methane [mol%],ethane\n,degC,bar,bar,%,%\na,20,70,20,95,5\n"
    data = read(tmp_path, text, "methane")
    np.testing.assert_allclose(data.rows[["x_Methane", "x_Ethane"]], [[0.95, 0.05]])
    assert not data.notes


def test_each_row_has_its_analysis_as_written(tmp_path):
    text = (
        f"{HEADER},C1,C2,neoC5,C6+,H2S [ppm]\n"
        "a,20,70,20,95,4.8,0.01,0.1,5\nb,20,70,20,96,#N/A,,0.1,5\n"
    )
    data = read(tmp_path, text, None)
    columns = ["x_Methane", "x_Ethane", "x_Neopentane", "x_C6+", "x_HydrogenSulfide"]
    expected = [[0.95, 0.048, 1e-4, 1e-3, 5e-6], [0.96, np.nan, 0, 1e-3, 5e-6]]
    np.testing.assert_allclose(data.rows[columns], expected)
    assert list(data.rows["problem"]) == ["", "Ethane: '#N/A' is not a fraction"]
    assert list(data.extras) == ["tag"]


@pytest.mark.parametrize(
    "header", ["p_in [barg],p_out [barg]\n-,-,-,%", "p_in (barg).,p_out barg."]
)
def test_a_gauge_pressure_stays_one_whatever_follows_its_unit(tmp_path, header):
    first, _, units = header.partition("\n")
    text = f"T_in [degC],{first},load\n{units}\n20,70,20,55\n"
    assert read(tmp_path, text, "methane").rows["p_Pa"][0] == 7101325


def test_a_component_without_a_number_is_not_dropped(tmp_path):
    text = f"{HEADER},C1 [mol%],C6+ [mol%],C7 [mol%]\na,20,70,20,99.95,Bad,<0.01\n"
    rows = read(tmp_path, text, None).rows
    assert (rows["problem"][0], rows["x_C7"][0]) == ("C6+: 'Bad' is not a fraction", 0)
