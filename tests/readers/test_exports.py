"""Files as instruments, databases and papers write them. Their numbers are computed or made up."""

import io
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from datafiles import PLAIN, assert_is_argon, block, read, read_all, refusal, save, thermoml
from isenthalp import throttle
from isenthalp.errors import InputError
from isenthalp.readers.gas_report import read_gas_report
from isenthalp.readers.sources import find_files
from isenthalp.units.compositions import read_fluid

FILES = Path(__file__).with_name("files")
RHO, CP, W = "rho_mol_per_m3", "cp_J_per_mol_K", "w_m_per_s"
TOLUENE, OCTANE, METHANE = (read_fluid(n).molar_mass for n in ("toluene", "octane", "methane"))
AMBIENT = "T [degC],rho [g/cm3]\n20,0.86689\n30,0.85757\n40,0.84820\n"
TRACE = "C1=95,C2=3.92,C3=1,methylcyclohexane=0.08"
VALVE = ("--T", "10 degC", "--p", "70 barg", "--p-out", "30 barg")


@pytest.mark.parametrize("is_named", [True, False])
@pytest.mark.parametrize(
    ("file", "fluid", "count", "T", "p", "column", "value"),
    [  # the last row, as the file has it
        ("no-pressure-density.csv", "toluene", 5, 333.15, 101325, RHO, 829.23 / TOLUENE),
        ("densimeter-export.csv", "toluene", 5, 333.15, 101325, RHO, 829.23 / TOLUENE),
        ("densimeter-export.csv", "toluene", 5, 333.15, 101325, W, 1157.99),
        ("dsc-export.csv", "toluene", 5, 333.15, 101325, CP, 1818.3 * TOLUENE),
        ("ilthermo-headings.csv", "toluene", 5, 333.15, 101325, RHO, 829.23 / TOLUENE),
        ("ilthermo-set.json", "toluene", 5, 333.15, 101325, RHO, 829.2 / TOLUENE),
        ("ilthermo-set.json", "toluene", 5, 333.15, 101325, f"u_{RHO}", 0.25 / TOLUENE),
        ("thermoml-cp-heading.csv", "toluene", 5, 333.15, 101325, CP, 167.53),
        ("matrix-units-corner.csv", "methane", 9, 320, 30e6, RHO, 191.92 / METHANE),
        ("three-compounds.csv", "octane", 5, 333.15, 101325, RHO, 669.75 / OCTANE),
        ("compounds-by-temperature.csv", "octane", 5, 333.15, 101325, RHO, 669.75 / OCTANE),
    ],
)
def test_a_file_of_a_pure_fluid(file, fluid, is_named, count, T, p, column, value):
    found = read_all(FILES / file, fluid if is_named else None)
    (data,) = [data for data in found if is_named or data.fluid == read_fluid(fluid).name]
    assert len(data.rows) == count
    np.testing.assert_allclose(data.rows[["T_K", "p_Pa", column]].iloc[-1], [T, p, value])


@pytest.mark.parametrize("file", ["compositions-side-by-side.csv", "isotherms-by-composition.csv"])
def test_a_matrix_with_the_composition_as_an_axis(file):
    (data,) = read_all(FILES / file, "ethanol=0.5,water=0.5")
    rows = data.rows.sort_values(["T_K", "x_Ethanol"])
    masses = [read_fluid(name).molar_mass for name in ("ethanol", "water")]
    rho = rows[RHO] * (rows[["x_Ethanol", "x_Water"]] @ masses)
    np.testing.assert_allclose(rho, [936, 863, 815, 929, 854.6, 806.4, 921.7, 846, 797.5])
    np.testing.assert_allclose(rows["x_Ethanol"], [0.2, 0.5, 0.8] * 3)
    assert set(rows["p_Pa"]) == {1e5}


@pytest.mark.parametrize(
    "text",
    [
        "rho [kg/m3]\nT/K \\ x1,0.2,0.8\n293.15,936,815\n303.15,929,806.4",
        "rho [kg/m3]\nT/K,x(ethanol) = 20 %,x(ethanol) = 80 %\n293.15,936,815\n303.15,929,806.4",
        ",x1 = 0.2,x1 = 0.8\nT/K,rho [kg/m3],rho [kg/m3]\n293.15,936,815\n303.15,929,806.4",
        "rho [kg/m3]\nx2,20 °C,30 °C\n0.8,936,929\n0.2,815,806.4",
        "x1,rho [kg/m3]\nT = 293.15 K\n0.2,936\n0.8,815\nT = 303.15 K\n0.2,929\n0.8,806.4",
    ],
)
@pytest.mark.parametrize("title", ["# fluid:", "Table 2. Densities of the binary system"])
def test_other_matrices_of_a_mixture(tmp_path, title, text):
    rows = read(tmp_path, f"{title} ethanol (1) + water (2)\n{text}", None).rows
    (expected,) = read_all(FILES / "compositions-side-by-side.csv", None)
    both = rows.round(9).merge(expected.rows.round(9), on=["T_K", "x_Ethanol"])
    assert len(both) == len(rows) == 4
    np.testing.assert_allclose(both[f"{RHO}_x"], both[f"{RHO}_y"])


@pytest.mark.parametrize(
    "text",
    [
        "Density in kg/m3\nliquid,293.15 K,303.15 K\noctane,702.61,694.52\ndecane,730.41,722.64",
        ",1-hexanol,111-65-9\nt/°C,rho [kg/m3],rho [kg/m3]\n20,818.8,702.61\n30,811.6,694.52",
        "rho [kg/m3]\nT/K,p/bar,octane,decane\n293.15,1,702.61,730.41\n303.15,1,694.52,722.64",
    ],
)
def test_other_matrices_of_compounds(tmp_path, text):
    np.testing.assert_allclose(read(tmp_path, text, "octane").rows[RHO] * OCTANE, [702.61, 694.52])


def test_headings_may_start_with_a_digit():
    (data,) = read_all(FILES / "header-digit-first.csv", None)
    fractions = data.rows[["x_Methane", "x_IsoButane", "x_Isopentane"]]
    np.testing.assert_allclose(fractions, [[0.99, 0.007, 0.003]] * 3)


@pytest.mark.parametrize(
    ("title", "p"),
    [
        ("", 101325),
        ("Densities at 10 MPa", 1e7),
        ("At ambient pressure", 101325),
        ("p = 2 bar", 2e5),
    ],
)
def test_the_pressure_of_a_table_without_one(tmp_path, title, p):
    data = read(tmp_path, f"{title}\n{AMBIENT}", "toluene")
    assert set(data.rows["p_Pa"]) == {p}
    assert any("at 1 atm" in note for note in data.notes) == (not title)


@pytest.mark.parametrize(
    ("fluid", "text", "message"),
    [
        ("nitrogen", "T [K],rho [kg/m3]\n300,1.138\n320,1.067", "'p = 1 atm'"),
        ("nitrogen", "T [K],cp [J/(mol K)]\n300,29.17\n320,29.18", "'p = 1 atm'"),
        ("propane", "T [K],rho [kg/m3]\n280,519\n300,489", "'p = 1 atm'"),
        ("toluene", f"Pressures from 5 to 60 MPa\n{AMBIENT}", "5 to 60 MPa"),
        ("toluene", f"{AMBIENT}All at 1,500 psi", "1,500 psi"),
        ("toluene", "T [K],rho [kg/m3],load [bar]\n300,868,100\n310,859,100", "'load [bar]'"),
        ("toluene", "T [K],rho [kg/m3],note\n300,868,10 MPa\n310,859,10 MPa", "10 MPa"),
        ("toluene", "T [K],rho [kg/m3],B7\n300,860.4,0.1\n300,868,10.1\n300,875,20", "'B7'"),
    ],
)
def test_one_atmosphere_is_not_assumed_against_the_evidence(tmp_path, fluid, text, message):
    assert message in refusal(tmp_path, text, fluid)


def test_the_advice_for_a_gas_works(tmp_path):
    data = read(tmp_path, "p = 1 atm\nT [K],rho [kg/m3]\n300,1.138\n320,1.067", "nitrogen")
    assert list(data.rows["p_Pa"]) == [101325] * 2


def test_rows_above_the_boiling_point_are_not_at_one_atmosphere(tmp_path):
    data = read(tmp_path, f"{AMBIENT}150,0.738", "toluene")
    assert len(data.rows) == 3
    assert "line 5" in data.notes[0]


def test_an_instruments_sample_is_checked(tmp_path):
    assert "are of toluene" in refusal(tmp_path, f"Sample,toluene\n{AMBIENT}", "benzene")
    with pytest.raises(InputError, match="the data are of toluene"):
        read_all(FILES / "dsc-export.csv", "benzene")


def as_json(element):
    if not len(element):
        return element.text
    children = {"tml_elements": [child.tag for child in element]}
    for child in element:
        children.setdefault(child.tag.rpartition("}")[2], []).append(as_json(child))
    return children


def test_thermoml_as_json(tmp_path):
    document = thermoml(block())
    data = read(tmp_path, json.dumps(as_json(ElementTree.fromstring(document))))
    assert_is_argon(data)
    assert data.source == read(tmp_path, document).source


def test_the_json_twin_of_an_xml_file_is_passed_over(tmp_path):
    for name in ("a.xml", "a.json", "b.json"):
        save(tmp_path, "", name)
    assert find_files(tmp_path, ".") == ["a.xml", "b.json"]


def ilthermo(*heads, phases=("Liquid",)):
    record = json.loads((FILES / "ilthermo-set.json").read_text())
    record |= {"phases": phases, "ref": {"full": "Author, A. (2001) J. Test 1, 2."}}
    for head in heads:
        record["dhead"].append([head, "Liquid"])
        record["components"].append({"name": "1-octanol"})
        record["data"] = [[*row, ["0.01"]] for row in record["data"]]
    return json.dumps(record)


def test_a_mixture_of_ilthermo(tmp_path):
    data = read(tmp_path, ilthermo("Mole fraction of 1-octanol"), None)
    np.testing.assert_allclose(data.rows[["x_Toluene", "x_1-octanol"]], [[0.99, 0.01]] * 5)
    assert data.source.startswith("Author, A. (2001)")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ilthermo("MolaLity of 1-octanol, mol/kg"), "MolaLity"),
        (ilthermo(phases=["Crystal"]), "a solid"),
        (ilthermo()[:200], "cut short"),
        ('{"dhead": 5}', "ILThermo"),
        ('[{"T": 300, "p": 1}]', "Save its table as CSV"),
    ],
    ids=range(5),
)
def test_json_that_cannot_be_used(tmp_path, text, message):
    assert message in refusal(tmp_path, text, None)


def test_a_huge_heading_is_not_printed(tmp_path):
    assert len(refusal(tmp_path, PLAIN.replace("rho", "x" * 120_000 + ",T"))) < 600


def outlets(run, file, *arguments):
    status, out, err = run("valve", *arguments, "--cases", FILES / file)
    assert status == 0, err
    return pd.read_csv(io.StringIO(out))


@pytest.mark.parametrize(
    ("file", "T", "typed"),
    [
        ("log-formula-components-dropped.csv", 10, "C1=95,C2=3.91,C3=1,nC6=0.05,nC7=0.04"),
        ("log-formula-headings.csv", 10, "C1=94.4,C2=3.5,C3=.8,iC4=.04,nC4=.2,nC6=.05,N2=1.01"),
        ("log-unknown-component-dropped.csv", 10, TRACE),
        ("log-heavy-trace.csv", 25, TRACE),
    ],
)
def test_a_log_has_the_dew_point_of_its_whole_analysis(run, file, T, typed):
    expected = throttle(typed, 273.15 + T, 7101325, 3101325, None, normalise=True).iloc[0]
    row = outlets(run, file).iloc[0]
    assert (row.T_out_K, row.T_dew_K) == pytest.approx((expected.T_out_K, expected.T_dew_K))


def test_ambiguous_formulas_are_named(run):
    status, _, err = run("valve", "--cases", FILES / "log-normalise-drops-components.csv")
    assert status == 1
    assert "C4H10 is ambiguous" in err
    assert "C5H12 is ambiguous" in err


def test_a_log_by_mass_keeps_its_measured_outlets():
    (data,) = read_all(FILES / "ammonia-water.csv", None)
    first = data.rows[["w_Ammonia", "w_Water", "T_out_measured_K"]].iloc[0]
    np.testing.assert_allclose(first, [0.4, 0.6, 308.49])


def test_a_tag_may_start_with_a_hash(tmp_path, run):
    assert list(outlets(run, "hash-tag-log.csv", "methane")["tag"]) == ["A", "#7", "B"]
    text = "tag,T_in/K,p_in/MPa,p_out/MPa\n#1,300,5,1\n# off,300,5,1\n#2,301,5,1\n"
    assert list(read(tmp_path, text, "methane").extras["tag"]) == ["#1", "#2"]


def test_a_log_that_ends_in_nul_bytes_is_damaged():
    with pytest.raises(InputError, match="line 3: the file is damaged"):
        read_all(FILES / "zeroed-log.csv", "methane")


def test_a_logs_negative_numbers_stay_numbers(tmp_path, run):
    path = save(tmp_path, "T_in/K,p_in/MPa,p_out/MPa,ambient,note\n300,5,1,-3.5,-1+A1\n")
    row = outlets(run, path, "methane").iloc[0]
    assert (row.ambient, row.input_note) == (-3.5, "'-1+A1")


def test_a_chromatographs_report_is_a_fluid(run):
    typed = "N2=.009,CO2=.007,C1=.949,C2=.029,C3=.004,iC4=.0005,nC4=.0007,C6+=.0008"
    rows = [
        json.loads(run("valve", f, *VALVE, "--json")[1]) for f in (FILES / "gc-report.csv", typed)
    ]
    assert rows[0]["T_dew_K"] == pytest.approx(rows[1]["T_dew_K"])
    assert "C6+: 0.08 mol%" in run("check", FILES / "gc-report.csv")[1]


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        ("Station 4\nNo;Name;Raw mol%;Norm. mol%\n1;CH4;89;90,0\n2;C2H6;9;10,0", "C1=.9,C2=.1"),
        ("Name,MW,wt %\nMethane (C1),16,90\nEthane,30,10\nC6+,86,<0.01", "C1=90 wt%,C2=10 wt%"),
        ("Gas,mole fraction\nmethane,0.9999\nH2S,100 ppm\nTotal,1\nSG,0.55", "C1=.9999,H2S=1e-4"),
        ("Name,mol%,ppm\nCH4,99.99,\nH2S,,60\nH2O,0.00,40", "C1=.9999,H2S=6e-5,H2O=4e-5"),
        ("Name,mol%,LOD [ppm]\nCH4,90,5\nC2H6,10,5\nH2S,,5", "C1=.9,C2=.1"),
        ("Name,ppm mol\nCH4,999900\nH2S,100", "C1=.9999,H2S=1e-4"),
        ("Name;mol%\nCH4;99,99\nH2S;99,5 ppm\nN2;0,5 ppm", "C1=.9999,H2S=9.95e-5,N2=5e-7"),
    ],
)
def test_other_reports(tmp_path, text, typed):
    found, expected = read_fluid(read_gas_report(save(tmp_path, text))), read_fluid(typed)
    assert found.components == expected.components
    assert found.fractions == pytest.approx(expected.fractions)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Heavies,0.005", "line 3: 'Heavies'"),
        ("Total sulfur,0.001\nDecane,0.004\nTotal,100", "line 3: 'Total sulfur'"),
        ('Water,"1,200 ppm"', "may mark decimals or thousands"),
    ],
)
def test_a_report_with_an_unknown_entry_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_fluid(read_gas_report(save(tmp_path, f"Component,mol%\nMethane,99.995\n{rows}")))


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("use", "yes", "no"),
        ("is_outlier", "0", "1"),
        ("Excluded?", "False", "True"),
        ("omit", "", "x"),
        ("Comment", "", "bubble - do not use"),
        ("Sample", "T-1", "Water check"),
    ],
)
def test_a_row_that_is_marked_as_no_good_measurement_is_left_out(tmp_path, heading, good, bad):
    cells = heading, good, bad, good
    text = "\n".join(map(",".join, zip(AMBIENT.splitlines(), cells, strict=True)))
    data = read(tmp_path, text, "toluene")
    assert data.rows["T_K"].tolist() == pytest.approx([293.15, 313.15])
    assert f"line 3: the column '{heading}'" in data.notes[0]


def test_a_calorimeters_purge_gas_is_not_its_sample(tmp_path):
    text = "T [K],cp [J/(g K)],Purge gas\n293,1.685,nitrogen\n303,1.717,nitrogen"
    assert len(read(tmp_path, text, "toluene").rows) == 2


def log_with(heading, cell):
    return f"T_in [K],p_in [bar],p_out [bar],{heading}\n283,70,30,{cell}\n284,70,30,{cell}"


@pytest.mark.parametrize(
    "heading", ["CO2 content (mol%)", "CO2 blend [%]", "Concentration of CO2 (%)", "CO2_conc_pct"]
)
def test_a_logs_content_of_a_component_is_its_analysis(tmp_path, heading):
    data = read(tmp_path, log_with(heading, 20), "methane")
    assert data.rows["x_CarbonDioxide"].tolist() == [0.2, 0.2]


@pytest.mark.parametrize("column", [("Methanol content [wt%]", 80), ("Inhibitor", "methanol")])
def test_a_logs_inhibitor_is_not_its_gas(tmp_path, column):
    rows = read(tmp_path, log_with(*column), "methane").rows
    assert len(rows) == 2 and rows.filter(regex="^[xw]_").empty


def test_a_logs_only_mole_fraction_must_be_of_a_known_component(tmp_path):
    assert "'Inerts [mol%]'" in refusal(tmp_path, log_with("Inerts [mol%]", 9), "methane")


def test_a_content_is_an_impurity_only_if_it_is_small(tmp_path):
    text = "T [K],rho [kg/m3],ethanol content [wt%]\n293,866.9,{0}\n303,857.6,{0}"
    assert len(read(tmp_path, text.format(0.2), "toluene").rows) == 2
    assert "'ethanol content [wt%]' shows" in refusal(tmp_path, text.format(8), "toluene")


@pytest.mark.parametrize(
    ("text", "column", "value"),
    [
        ("T/K,ρ·10⁻³/(kg·m⁻³)\n293.15,0.8669", RHO, 866.9 / TOLUENE),
        ("T/K,ρ × 10^3/(g/cm3)\n293.15,866.9", RHO, 866.9 / TOLUENE),
        ("Temperature (°C),Rev Cp (J/(g·°C))\n20,1.685", CP, 1685 * TOLUENE),
        ("Set Temperature [°C],Density Temperature [°C],d [g/cm3]\n20,20.4,0.8665", "T_K", 293.55),
    ],
)
def test_headings_of_journals_and_instruments(tmp_path, text, column, value):
    assert read(tmp_path, text, "toluene").rows[column][0] == pytest.approx(value)
