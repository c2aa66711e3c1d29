"""What the library's functions make of arguments that are no plain numbers or names."""

import datetime

import numpy as np
import pandas as pd
import pint
import pytest

from isenthalp import InputError, preheat, properties, read_tables, throttle

UNITS = pint.UnitRegistry()
GOOD = {
    properties: {"fluid": "methane", "T_K": 300, "p_Pa": 5e6},
    throttle: {"fluid": "methane", "T_K": 300, "p_Pa": 5e6, "p_out_Pa": 1e6},
    preheat: {"fluid": "methane", "T_K": 300, "p_Pa": 5e6, "p_out_Pa": 1e6, "keep_above": "dew"},
    read_tables: {"source": "."},
}


@pytest.mark.parametrize(
    "p",
    [50 * UNITS.bar, [50 * UNITS.bar], np.array([5.0]) * UNITS.MPa, np.ma.array([5e6]), "5e6"],
)
def test_a_quantity_is_converted(p):
    row = properties("methane", UNITS.Quantity(26.85, "degC"), p).iloc[0]
    assert (row.T_K, row.p_Pa) == pytest.approx((300, 5e6))


def test_a_margin_in_celsius_is_a_difference():
    asked = GOOD[preheat] | {"keep_above": "hydrate"}
    limits = [
        preheat(**asked, margin_K=margin)["T_out_min_K"][0]
        for margin in (0, UNITS.Quantity(3, "degC"))
    ]
    assert limits[1] - limits[0] == pytest.approx(3)


@pytest.mark.parametrize(
    "value",
    [
        *(True, [300, True], np.array([True]), 300 + 1j, {}, "warm", [[1, 2], [3]], 10**400),
        *(datetime.date(2020, 1, 1), np.datetime64("2020-01-01"), np.timedelta64(300, "s")),
        pd.Series(pd.to_datetime(["2020-01-01"])),
        pd.Series([300.0, None], dtype="Float64"),
        np.ma.array([300.0, 310.0], mask=[False, True]),
        300 * UNITS.bar,
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_no_temperature_is_refused(value):
    with pytest.raises(InputError, match="T_K"):
        properties("methane", value, 5e6)


@pytest.mark.parametrize("value", [None, 5, [1, 2], b"x", {1: 1.0}, np.array([1.0, 2.0])], ids=str)
@pytest.mark.parametrize(
    ("function", "name"),
    [
        *((properties, name) for name in ("fluid", "eos", "cp", "columns")),
        *((throttle, name) for name in ("fluid", "eos", "cp", "method")),
        *((preheat, name) for name in ("fluid", "eos", "keep_above", "margin_K")),
        *((read_tables, name) for name in ("source", "table")),
    ],
)
def test_an_argument_of_the_wrong_type_is_an_input_error(function, name, value):
    is_default = value is None and name in ("eos", "method", "columns")
    if is_default or (name == "margin_K" and isinstance(value, int)):
        assert len(function(**GOOD[function] | {name: value})) == 1
    else:
        with pytest.raises(InputError):
            function(**GOOD[function] | {name: value})


def test_a_damaged_fit_is_not_printed(tmp_path):
    (tmp_path / "fit.json").write_bytes(b"x" * 50_000 + b"\xff")
    with pytest.raises(InputError, match="not a fit") as caught:
        properties("methane", 300, 5e6, eos=tmp_path / "fit.json")
    assert len(str(caught.value)) < 500
