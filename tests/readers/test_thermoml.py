import numpy as np
import pytest

from datafiles import (
    ARGON,
    ARGON_KG_PER_MOL,
    assert_is_argon,
    block,
    read,
    read_all,
    refusal,
    save,
    thermoml,
)
from isenthalp.eos.substance import Component, Substance
from isenthalp.errors import InputError

M = ARGON_KG_PER_MOL


def named(*names):
    return [f"<sCommonName>{name}</sCommonName><sFormulaMolec>Ar</sFormulaMolec>" for name in names]


def test_points_lines_and_citation(tmp_path):
    text = thermoml(block(phase="Liquid"))  # the label is wrong, as labels sometimes are
    data = read(tmp_path, text)
    assert_is_argon(data)
    assert all(text.split("\n")[line - 1].startswith("<NumValues>") for line in data.rows["line"])
    assert data.source == (
        "First Author; Second Author, A fixture, Test Journal 1 (2001) 2-3, doi:10.5555/example.1"
    )
    assert (data.kind, data.notes) == ("measured", [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_old_file_without_namespace_or_doi(tmp_path, encoding):
    text = thermoml(block(), doi="").replace(" xmlns=", " old=").replace("First", "Fürst")
    data = read(tmp_path, f"\n{text}".encode(encoding), None)
    assert_is_argon(data)
    assert data.source.startswith("Fürst")
    assert data.source.endswith("2-3")


@pytest.mark.parametrize(
    "options",
    [
        {
            "rows": [(2500, 49.54)],
            "variables": ["Pressure, kPa"],
            "constraints": [("Temperature, K", 250.5)],
        },
        {
            "rows": [(250.5, 49.54)],
            "variables": ["Temperature, K"],
            "constraints": [("Pressure, kPa", 2500)],
        },
        {"name": "Amount density, mol/m3", "rows": [(250.5, 2500, 49.54 / M)]},
        {"name": "Specific volume, m3/kg", "rows": [(250.5, 2500, 1 / 49.54)]},
        {
            "name": "Compressibility factor",
            "rows": [(250.5, 2500, 2.5e6 * M / 49.54 / 8.314462618 / 250.5)],
        },
        {
            "name": "Vapor or sublimation pressure, kPa",
            "rows": [(250.5, 49.54, 2500)],
            "variables": ["Temperature, K", "Mass density, kg/m3"],
        },
    ],
)
def test_ways_to_give_a_density(tmp_path, options):
    assert_is_argon(read(tmp_path, thermoml(block(**options))), ARGON[:1])


def test_the_ideal_gas_and_predictions(tmp_path):
    name = "Molar heat capacity at constant pressure, J/K/mol"
    data = read(
        tmp_path,
        thermoml(
            block(
                name,
                [(300, 20.786)],
                ["Temperature, K"],
                phase="Ideal gas",
                declared="<Prediction/>",
            )
        ),
    )
    assert (data.rows["cp0_J_per_mol_K"][0], data.kind) == (20.786, "reference")


def uncertainty(prefix, **values):
    tag = "CombinedUncertainty" if prefix else "PropUncertainty"
    values = {"UncertAssessNum": 1} | values
    return (
        f"<{tag}>{''.join(f'<n{prefix}{k}>{v}</n{prefix}{k}>' for k, v in values.items())}</{tag}>"
    )


@pytest.mark.parametrize(
    ("declared", "stated"),
    [
        ("", uncertainty("", StdUncertValue=0.1)),
        (uncertainty("", UncertLevOfConfid=95), uncertainty("", ExpandUncertValue=0.2)),
        (uncertainty("", CoverageFactor=3), uncertainty("", ExpandUncertValue=0.3)),
        (
            uncertainty("Comb", UncertLevOfConfid=99.73002),
            uncertainty("Comb", ExpandUncertValue=0.3),
        ),
        ("", uncertainty("", StdUncertValue=0.01) + uncertainty("Comb", StdUncertValue=0.1)),
    ],
)
def test_uncertainties_become_standard(tmp_path, declared, stated):
    rows = read(tmp_path, thermoml(block(declared=declared, stated=stated))).rows
    np.testing.assert_allclose(rows["u_rho_mol_per_m3"], 0.1 / M, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"compounds": [2]}, "another compound, 'neon'"),
        ({"compounds": [1, 2]}, "a mixture"),
        ({"name": "Viscosity, Pa*s"}, "not used"),
        ({"name": "Vapor or sublimation pressure, kPa"}, "not used"),
        ({"presentation": "Difference with the reference state, X-X(REF)"}, "not direct values"),
        ({"variables": ["Temperature, K", "Partial pressure, kPa"]}, "no pressure"),
        ({"phase": "Crystal"}, "a solid"),
    ],
)
def test_what_is_skipped_is_said(tmp_path, options, reason):
    compounds = named("argon", "neon")
    data = read(tmp_path, thermoml(block(**options), block(), compounds=compounds))
    assert_is_argon(data)
    assert "skipped 4 points" in data.notes[0]
    assert reason in data.notes[0]
    assert reason in refusal(tmp_path, thermoml(block(**options), compounds=compounds))


@pytest.mark.parametrize(
    "code",
    [
        "<sStandardInChIKey>XKRFYHLGVUSROY-UHFFFAOYSA-N</sStandardInChIKey>",
        "<RegNum><nCASRNum>7440371</nCASRNum></RegNum>",
    ],
)
def test_a_code_prevails_over_a_name(tmp_path, code):
    assert_is_argon(read(tmp_path, thermoml(block(), compounds=[code + named("neon")[0]])))


def test_a_formula_names_no_fluid_but_the_config_may(tmp_path):
    text = thermoml(block(), compounds=named("sample 7"))
    assert "`compound`" in refusal(tmp_path, text)
    assert_is_argon(read(tmp_path, text, compound="Sample 7"))


@pytest.mark.parametrize("name", ["argon", "sample 7"])
def test_a_fluid_given_by_its_constants(tmp_path, name):
    own = Substance((Component("mine", 150.7, 4.863e6, 13400, 0, M),))
    assert_is_argon(read(tmp_path, thermoml(block(), compounds=named(name)), own))


def test_entities_are_refused_and_nothing_outside_is_read(tmp_path):
    secret = save(tmp_path, "argon", "other.txt").as_uri()
    for entity in ('"argon"', f'SYSTEM "{secret}"'):
        text = thermoml(block(), compounds=named("&e;")).replace(
            "<DataReport", f"<!DOCTYPE DataReport [<!ENTITY e {entity}>]><DataReport"
        )
        assert "entities" in refusal(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (thermoml(block())[:-300], "cut short"),
        ("<html><body>Sign in</body></html>", "not ThermoML"),
        (thermoml(block()).replace("49.54", "49,54"), "'49,54' in <nPropValue> is not a number"),
        (thermoml(block(rows=ARGON)), "implausibly high"),
    ],
)
def test_a_bad_document_is_refused(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


@pytest.mark.external
@pytest.mark.parametrize(
    ("paper", "fluid", "column", "count"),
    [
        ("s10765-006-0114-6", "argon", "rho_mol_per_m3", 43),
        ("s10765-011-1120-x", "nitrogen", "rho_mol_per_m3", 77),
        ("s10765-011-1120-x", "hydrogen", "rho_mol_per_m3", 13),
        ("s10765-010-0885-7", "R-1234yf", "w_m_per_s", 41),
        ("s10765-008-0535-5", "R-32", "rho_mol_per_m3", 121),
        ("s10765-014-1730-1", "R-1234ze(Z)", "rho_mol_per_m3", 411),
    ],
)
def test_files_of_the_archive(external, paper, fluid, column, count):
    """The counts are those of the files' NumValues elements."""
    found = read_all(external / "thermoml" / f"{paper}.xml", fluid)
    assert sum(data.rows[column].count() for data in found if column in data.rows) == count


@pytest.mark.external
@pytest.mark.parametrize("isomer", ["R-1234yf", "R-1234ze(E)"])
def test_an_isomer_is_not_taken_for_another(external, isomer):
    with pytest.raises(InputError, match=r"another compound, '\(Z\)-1,3,3,3"):
        read_all(external / "thermoml" / "s10765-014-1730-1.xml", isomer)
