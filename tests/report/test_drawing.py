from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from PIL import Image

from isenthalp.report import sampling
from isenthalp.report.document import pressure
from isenthalp.report.drawing import marks
from isenthalp.report.drawing.layout import lay_out
from isenthalp.report.drawing.panel import Axis, Style
from isenthalp.report.drawing.sheet import MEDIUM, Sheet
from isenthalp.report.sections.comparison import comparison_section
from isenthalp.report.sections.deviations import fit_deviations_view, set_looks
from isenthalp.words import number


def write_rows(path, T, p, phase, status):
    mu = {"mu_JT_K_per_Pa": 1e-8 * T, "u_mu_JT_K_per_Pa": np.full(len(T), np.nan)}
    pq.write_table(pa.table({"T_K": T, "p_Pa": p, **mu, "phase": phase, "status": status}), path)
    return path


@pytest.fixture
def panel():
    return Sheet("title").panel("", "", "")


def test_thinning_hides_neither_one_flagged_row_nor_the_boiling_point(tmp_path):
    T = np.linspace(100, 400, 250_001)
    status = np.where(np.arange(len(T)) == 123_457, "extrapolated", "ok")
    phase = np.where(np.arange(len(T)) < 100_000, "liquid", "gas")  # between two batches
    curve = sampling.read_isobar(write_rows(tmp_path / "t.parquet", T, 0 * T + 1e6, phase, status))
    assert len(curve.x) < 600
    assert (curve.x[0], curve.x[-1]) == (100, 400)
    assert curve.x[~curve.ok].tolist() == [T[123_457]]
    [gap] = np.flatnonzero(~curve.joined)
    assert curve.x[gap : gap + 2].tolist() == T[99_999:100_001].tolist()
    np.testing.assert_allclose(curve.y, 0.01 * curve.x)  # in K/MPa


def test_a_sample_of_a_grid_has_whole_isotherms(tmp_path):
    T, p = (a.ravel() for a in np.meshgrid(np.linspace(200, 300, 120_001), [1e6, 2e6, 3e6]))
    path = write_rows(tmp_path / "t.parquet", T, p, ["gas"] * len(T), ["ok"] * len(T))
    curves = sampling.isotherms(sampling.read_rows(path, sampling.grid_positions(path, 3, 10)))
    assert list(curves) == [200, 250, 300]
    assert [curve.x.tolist() for curve in curves.values()] == [[1, 2, 3]] * 3


def test_a_sample_of_a_grid_passes_over_its_empty_margins(tmp_path):
    T, p = (a.ravel() for a in np.meshgrid(np.arange(200.0, 300), np.arange(1, 11) * 1e6))
    path = write_rows(tmp_path / "t.parquet", T, p, ["gas"] * len(T), ["ok"] * len(T))
    inside = (abs(T - 221) <= 1) & (p <= 4e6)
    table = pq.read_table(path).set_column(2, "mu_JT_K_per_Pa", pa.array(T, mask=~inside))
    pq.write_table(table, path)
    assert sampling.grid_positions(path, 6, 6).tolist() == np.flatnonzero(inside).tolist()


def test_fluids_are_compared_by_their_recommended_rows_with_their_flags(tmp_path):
    def lookup(mu, status):
        isobar = {"p": 1e6, "T": [280, 300], "mu": [mu, mu], "u": [1e-8, 1e-8], "labels": [0, 0]}
        return {"isobars": [isobar], "labels": [{"phase": "gas", "status": status}]}

    fluids = {"a": lookup(1e-6, "ok"), "b": lookup(2e-6, "extrapolated")}
    section = comparison_section(fluids, tmp_path)
    assert section.tables[0].rows == [["b", "2.000†", "0.010"], ["a", "1.000", "0.010"]]
    assert [len(picture.panels) for picture in section.pictures] == [1]


def test_an_isobar_in_whole_atmospheres_says_so():
    assert (pressure(4_053_000), pressure(4e6)) == ("4.053 MPa (40 atm)", "4 MPa")


def test_no_solid_line_or_band_touches_a_flagged_row(panel):
    x, ok = np.arange(7.0), np.array([1, 1, 1, 0, 1, 1, 1], dtype=bool)
    curve = sampling.plain_curve(x, x, ok)._replace(u=np.full(7, 0.1))
    marks.draw_curve(panel, curve, marks.LOOKS[0], "pr")

    def segments(dotted):
        [line] = [m.x for m in panel.marks if m.style.width and bool(m.style.dash) == dotted]
        return line[:-1][np.diff(line) == 1].tolist()

    assert (segments(False), segments(True)) == ([0, 1, 4, 5], [2, 3])
    bands = [mark for mark in panel.marks if mark.style.fill and not mark.style.marker]
    assert [sorted(set(band.x)) for band in bands] == [[0, 1, 2], [4, 5, 6]]
    np.testing.assert_allclose([abs(band.y - band.x) for band in bands], 0.2)


def test_a_line_is_broken_where_the_fluid_boils(panel):
    x = np.arange(4.0)
    curve = sampling.plain_curve(x, x, x >= 0)._replace(joined=np.array([True, False, True]))
    marks.draw_curve(panel, curve, marks.LOOKS[0], "pr")
    np.testing.assert_equal(panel.marks[0].x, [0, 1, np.nan, 2, 3])


def test_a_single_flagged_row_is_a_cross(panel):
    one = np.ones(1)
    marks.draw_curve(panel, sampling.plain_curve(one, one, one < 0), marks.LOOKS[0], "pr")
    assert [mark.style.marker for mark in panel.marks] == ["cross", marks.LOOKS[0].marker]


def test_only_measurements_are_filled(panel):
    x = np.arange(3.0)
    marks.draw_curve(panel, sampling.plain_curve(x, x, x >= 0), marks.LOOKS[0], "pr")
    for measured in (False, True):
        marks.draw_data(panel, x, x, x * np.nan, measured)
    assert [mark.style.fill for mark in panel.marks if mark.style.marker] == ["white", "", "black"]


def test_a_diverging_flagged_curve_does_not_flatten_the_rest(panel):
    y = np.array([1, 2, 3, 1e6])
    marks.fit_view(panel, [sampling.plain_curve(y, y, y < 10)])
    assert 3 < panel.y.limits[1] < 4


def test_a_deviation_beyond_the_scale_is_marked_on_the_edge(panel):
    y = np.append(np.ones(99), -1e4)
    fit_deviations_view(panel, np.arange(100.0), y, y)
    assert (*panel.marks[-1].x, *panel.marks[-1].y) == (99, panel.y.limits[0])


@pytest.mark.parametrize("count", [1, 6, 7, 12, 23])
def test_no_two_models_of_a_figure_share_a_colour_or_a_marker(count):
    groups = marks.in_groups(range(count))
    assert [model for group in groups for model in group] == list(range(count))
    assert max(map(len, groups)) <= len({look.colour for look in marks.LOOKS})
    assert max(map(len, groups)) <= len({look.marker for look in marks.LOOKS})


def test_data_sets_that_share_a_look_share_its_label():
    looks = set_looks(list("abcdefghi")).values()
    assert len({look for look, _ in looks}) == len(set(looks))


@pytest.mark.parametrize(("x", "log"), [([0, 50, 120], False), ([1e-3, 1, 1e5], True)])
def test_a_point_lies_at_its_ticks_in_both_formats(tmp_path, x, log):
    sheet = Sheet("title")
    panel = sheet.panel("", "x", "y")
    panel.x.log = log
    panel.draw(x, [-4, 2, 4], Style("black", marker="cross"))
    panel.draw(x[1], 2, Style("#ff0000", marker="square", size=9, fill="#ff0000"))
    picture = sheet.save(tmp_path, "plot", "")
    texts = lay_out(panel, *MEDIUM).texts
    across = next(text.x for text in texts if text.text == f"{x[1]:g}" and text.anchor == "middle")
    up = next(text.y for text in texts if text.text == "2" and text.anchor == "end")

    pixels = np.asarray(Image.open(tmp_path / "plot.png").convert("RGB")).astype(int)[-MEDIUM[1] :]
    rows, columns = np.nonzero((pixels[..., 0] > 200) & (pixels[..., 1] < 80))
    assert (columns.mean() + 0.5, rows.mean() + 0.5) == pytest.approx((across, up), abs=1.5)
    [square] = ElementTree.fromstring(picture.panels[0]).iterfind(".//path[@fill='#ff0000']")
    start, steps = (np.array(part.split(), float) for part in square.get("d")[1:-1].split("l"))
    corners = start + steps.reshape(-1, 2).cumsum(axis=0)
    assert corners.mean(axis=0) == pytest.approx((across, up), abs=1.1)


@pytest.mark.parametrize("values", [[], [np.nan], [0], [5, 5], [-1e-9, 1e-9], [298.15, 298.16]])
def test_any_values_get_an_axis_with_distinct_ticks(values):
    axis = Axis("")
    axis.fit(np.array(values, dtype=float))
    texts = [text for _, text in axis.ticks(5)]
    assert len(set(texts)) == len(texts) >= 2
    assert not (abs(axis.fraction(values) - 0.5) > 0.5).any()


def test_markup_in_a_title_stays_text(tmp_path):
    sheet, text = Sheet('"><b>'), "</text>&<b>"
    sheet.panel(text, "", "")
    drawn = ElementTree.fromstring(sheet.save(tmp_path, "plot", "").panels[0])
    assert text in drawn.itertext() and drawn.get("aria-label") == f'"><b>: {text}'


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0996, "0.10"), (-243.4, "−243"), (1.2e-7, "1.2e−07"), (np.nan, "–"), (None, "–"), (0, "0")],
)
def test_numbers_keep_two_digits(value, text):
    assert number(value, 2) == text
