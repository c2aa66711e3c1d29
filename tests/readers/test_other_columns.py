"""A column that is not understood is passed over only if it cannot change the answer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datafiles import read, read_all, refusal, save
from isenthalp.errors import InputError

T = (293.15, 303.15, 313.15, 323.15)
# kg/m3 at 1 atm, by CoolProp 8.1's reference equations
ALKANES = [
    (683.82, 675.36, 666.82, 658.18),
    (702.61, 694.52, 686.36, 678.11),
    (730.41, 722.64, 714.87, 707.08),
]
OCTANE = ALKANES[1]
COMPOUNDS = [
    ("heptane", "n-Octane", "decane"),
    ("142-82-5", "111-65-9", "124-18-5"),
    ("CCCCCCC", "CCCCCCCC", "CCCCCCCCCC"),
    ("IMNFDUFMRHMDMM-UHFFFAOYSA-N", "TVMXDCGIABBOFY-UHFFFAOYSA-N", "DIOQZVSQGTUSAI-UHFFFAOYSA-N"),
    ("2-methylhexane", "InChI=1S/C8H18/c1-3-5-7-8-6-4-2/h3-8H2,1-2H3", "sample 3"),
]
PAPERS = [
    ("10.1021/je001", "https://doi.org/10.1016/j.jct.2001.1"),
    ("Smith et al. (1999)", "van Dam 2004"),
]


def text_of(columns):
    """From a list of headings, each with its cells."""
    rows = zip(*([heading, *cells] for heading, cells in columns), strict=True)
    return "\n".join(";".join(map(str, row)) for row in rows)


def densities(*series):
    return [
        ("T [K]", T * len(series)),
        ("p [bar]", [1] * len(T) * len(series)),
        ("rho [kg/m3]", np.concatenate(series).round(2)),
    ]


def labelled(heading, labels):
    return heading, np.repeat(labels, len(T))


def by_mass(data):
    return data.rows["rho_mol_per_m3"] * 0.114229


@pytest.mark.parametrize("heading", ["Stoff", "id", ""])
@pytest.mark.parametrize("labels", COMPOUNDS)
def test_a_column_of_compounds_is_heeded(tmp_path, heading, labels):
    data = read(tmp_path, text_of([labelled(heading, labels), *densities(*ALKANES)]), "octane")
    np.testing.assert_allclose(by_mass(data), OCTANE)
    assert "does not say n-Octane" in data.notes[0]


def test_a_compound_that_stands_only_in_its_first_row(tmp_path):
    names = [cell for name in COMPOUNDS[0] for cell in (name, "", "", "")]
    data = read(tmp_path, text_of([("name", names), *densities(*ALKANES)]), "octane")
    np.testing.assert_allclose(by_mass(data), OCTANE)


@pytest.mark.parametrize("fluid", ["methane", "R32"])
@pytest.mark.parametrize(
    "tags",
    [
        [f"r{20 + i}" for i in range(120)],
        [f"R{110 + i // 10}" for i in range(200)],
        ["water", *(f"reading no. {i}" for i in range(50))],
    ],
)
def test_a_tag_that_names_a_fluid_by_chance_loses_no_row(tmp_path, fluid, tags):
    text = "\n".join(["tag,T_in [K],p_in [bar],p_out [bar]", *(f"{t},350,10,5" for t in tags)])
    assert len(read(tmp_path, text, fluid).rows) == len(tags)


def test_among_smiles_co_is_methanol(tmp_path):
    text = "s,T [K],rho [kg/m3]\nCO,293.15,791\nO,293.15,998\nCCO,293.15,789"
    found = read_all(save(tmp_path, text), None)
    assert [data.fluid for data in found] == ["Methanol", "Water", "Ethanol"]


def test_two_columns_of_compounds_are_a_mixture_or_an_error(tmp_path):
    columns = [labelled("a", ["octane"]), labelled("b", ["2-methylheptane"]), *densities(OCTANE)]
    assert "'a' and 'b' name different compounds" in refusal(tmp_path, text_of(columns), "octane")
    assert len(read(tmp_path, text_of(columns), "octane", {"b": "ignore"}).rows) == 4
    mixed = read(tmp_path, text_of([*columns, labelled("x1", [0.75])]), None)
    assert list(mixed.rows["x_2-methylheptane"]) == [0.25] * 4


@pytest.mark.parametrize(
    ("heading", "labels"),
    [("DOI", PAPERS[0]), ("Quelle", PAPERS[0]), ("from", PAPERS[1]), ("reference", ("7", "12"))],
)
def test_each_paper_is_a_data_set(tmp_path, heading, labels):
    path = save(tmp_path, text_of([*densities(OCTANE, OCTANE), labelled(heading, labels)]))
    found = read_all(path, "octane")
    assert [(data.source, len(data.rows)) for data in found] == [(label, 4) for label in labels]
    assert [data.name for data in found] == [f"data ({label})" for label in labels]


@pytest.mark.parametrize(("factor", "sets"), [(1, 1), (1.003, 2)])
def test_labels_split_the_rows_only_if_the_values_depend_on_them(tmp_path, factor, sets):
    columns = [*densities(OCTANE, np.multiply(OCTANE, factor)), labelled("cell", ["old", "new"])]
    assert len(read_all(save(tmp_path, text_of(columns)), "octane")) == sets


@pytest.mark.parametrize(
    "labels", [("A", "B", "C"), (0.1, 0.25, 0.5), ("C7H16", "C8H18", "C10H22")]
)
def test_labels_that_hide_other_fluids_are_named(tmp_path, labels):
    columns = [*densities(*ALKANES), labelled("batch", labels)]
    assert "'batch'" in refusal(tmp_path, text_of(columns), "octane")


@pytest.mark.parametrize(("rho", "w"), [(1.003, 1.1), (1.05, 1.005)])
def test_one_property_that_agrees_does_not_hide_another(tmp_path, rho, w):
    speeds = np.linspace(1190, 1070, len(T))  # invented
    columns = [
        *densities(OCTANE, rho * np.array(OCTANE)),
        ("w [m/s]", np.concatenate([speeds, w * speeds]).round(1)),
        labelled("cell", ["first", "second"]),
    ]
    assert "with the column 'cell'" in refusal(tmp_path, text_of(columns), "octane")


def test_isotherms_may_be_numbered(tmp_path):
    """Nitrogen as an ideal gas, on which a run's number has no effect of its own."""
    rows = [f"{T},{p},{p * 1e5 / 8.3145 / T:.5g},{T}" for T in (200, 300, 600) for p in (1, 2, 4)]
    data = read(tmp_path, "\n".join(["T/K,p/bar,rho [mol/m3],set point", *rows]), "nitrogen")
    assert (len(data.rows), data.notes) == (9, [])


@pytest.mark.parametrize(
    "cells", [("valid", "valid", "INVALID", "valid"), ("liquid", "liquid", "solid", "liquid")]
)
def test_a_row_that_is_marked_is_left_out(tmp_path, cells):
    data = read(tmp_path, text_of([*densities(OCTANE), ("remark", cells)]), "octane")
    assert list(data.rows["line"]) == [2, 3, 5]
    assert "line 4" in data.notes[0]


LOG = [
    ("T_in [K]", (283, 285, 290)),
    ("p_in [bar]", (70, 71, 69)),
    ("p_out [bar]", (30, 30, 31)),
    ("methane", (95.0, 94.5, 96.1)),
    ("ethane", (3.91, 4.33, 2.9)),
    ("propane", (1.0, 1.1, 0.92)),
    ("C6", (0.05, 0.04, 0.05)),
    ("C7", (0.04, 0.03, 0.03)),
]
MIXTURE = [
    ("T [K]", (300, 310, 320)),
    ("p [bar]", (10, 10, 10)),
    ("rho [mol/m3]", (408, 394, 381)),
    ("x_methane", (0.9, 0.95, 0.97)),
    ("x_ethane", (0.099, 0.048, 0.029)),
    ("x_nitrogen", (0.001, 0.002, 0.001)),
]
TABLES = [
    (LOG, None),
    (LOG, "methane=0.95,ethane=0.04,nitrogen=0.01"),
    (MIXTURE, "methane=0.9,ethane=0.099,nitrogen=0.001"),
    *(([*densities(*ALKANES), labelled("fluid", labels)], "octane") for labels in COMPOUNDS[:3]),
    *(([*densities(OCTANE, OCTANE), labelled("source", cited)], "octane") for cited in PAPERS),
]
HEADINGS = st.one_of(
    st.sampled_from(["Heavies", "AI-1207", "flow", "name", "Rest", "run", "N", "load [%]", "2nd"]),
    st.from_regex(r"[A-Z][a-z]{3,7}( [1-9])?", fullmatch=True),
)
CELLS = st.sampled_from(
    [
        st.integers(0, 50),
        st.integers(0, 999).map(lambda n: n / 100),
        st.integers(0, 9).map(lambda n: n / 100),
        st.sampled_from(["ok", "A", "B", "C1", "no", "", "06:00", "2020-01-05", "water", "argon"]),
    ]
)


def answer(path, fluid):
    found = read_all(path, fluid)
    rows = [data.rows.sort_index(axis=1).round(9).to_csv() for data in found]
    return rows, " ".join(note for data in found for note in data.notes)


@settings(max_examples=120)
@given(st.sampled_from(TABLES), st.data())
def test_columns_may_be_added_renamed_and_reordered(tmp_path_factory, table, data):
    (columns, fluid), folder = table, tmp_path_factory.getbasetemp()
    expected, _ = answer(save(folder, text_of(columns)), fluid)
    headings = data.draw(st.lists(HEADINGS, max_size=3, unique=True))
    changed, count = list(columns), len(columns[0][1])
    for heading in headings:
        # The first three columns are the state: a table without them is always refused.
        renamed = data.draw(st.none() | st.integers(3, len(columns) - 1))
        if renamed is None:
            cells = data.draw(st.lists(data.draw(CELLS), min_size=count, max_size=count))
            changed.append((heading, cells))
        else:
            changed[renamed] = heading, columns[renamed][1]
    try:
        found, said = answer(save(folder, text_of(data.draw(st.permutations(changed)))), fluid)
    except InputError as error:
        found, said = None, str(error)
    assert found == expected or any(f"'{heading}'" in said for heading in headings)


@pytest.mark.parametrize("heading", ["Heavies", "AI-1207", "Rest [%]"])
def test_numbers_that_make_up_an_analysis_are_named(tmp_path, heading):
    columns = [*LOG[:-1], (heading, LOG[-1][1]), ("record", (1, 2, 3)), ("SG", (0.58, 0.59, 0.58))]
    assert f": '{heading}' would make up the sum" in refusal(tmp_path, text_of(columns), None)


@pytest.mark.parametrize(("ethane", "water"), [("4.88", 1.2e-3), ("4,88", 1.2e-6)])
def test_a_comma_in_ppm_is_read_as_the_other_columns_show(tmp_path, ethane, water):
    analysis = {"methane [mol%]": "95", "ethane [mol%]": ethane, "H2O [ppm]": "1,200"}
    columns = [*LOG[:3], *((heading, [cell] * 3) for heading, cell in analysis.items())]
    assert list(read(tmp_path, text_of(columns), None).rows["x_Water"]) == pytest.approx(
        [water] * 3
    )


def test_an_excluded_file_is_not_refused_for_its_columns(tmp_path):
    text = text_of([*densities(OCTANE), labelled("a", ["octane"]), labelled("b", ["decane"])])
    data = read(tmp_path, text, "octane", exclude=[{"lines": [], "why": "a mixture"}])
    assert data.rows.empty and [record["text"] for record in data.excluded] == ["a mixture"]


def test_a_wrong_sum_names_the_columns_that_are_not_counted(tmp_path):
    columns = [*MIXTURE[:3], ("Heavies", MIXTURE[3][1]), MIXTURE[4], ("load [%]", MIXTURE[5][1])]
    assert "'Heavies'" in refusal(tmp_path, text_of(columns), TABLES[2][1])


def test_main_components_may_be_the_unknown_ones(tmp_path):
    columns = [*LOG[:3], ("AI-1", LOG[3][1]), ("AI-2", LOG[4][1]), *LOG[5:]]
    assert "'AI-1' and 'AI-2' would make up" in refusal(tmp_path, text_of(columns), None)


def test_a_unit_shows_that_a_column_is_no_component(tmp_path):
    columns = [*LOG[:-1], ("leak [kg/s]", LOG[-1][1])]
    assert list(read(tmp_path, text_of(columns), None).extras) == ["leak [kg/s]"]
