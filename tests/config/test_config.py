import subprocess
import sys
import unicodedata

import pandas as pd
import pytest

from datafiles import HEADER, PLAIN, ROWS, table
from isenthalp.config import grids
from isenthalp.config.schema import Config, Section
from isenthalp.config.study import config_file, load_study
from isenthalp.errors import InputError
from studies import ROOT, build, write_study

GRID = "isobars: [1 MPa]\n    temperatures: [300 K]"


def config(*lines, key="argon", grid=GRID):
    return "\n    ".join([f"fluids:\n  {key}:", grid, *lines]) + "\n"


def case(folder, text, files=None):
    return load_study(write_study(folder, text, files)).cases[0]


def test_one_pressure_in_four_spellings_is_one_isobar(tmp_path):
    grid = "isobars: [1 MPa, 1.0 MPa, 10 bar, 1e6 Pa]\n    temperatures: 300 K"
    assert list(grids.isobars(case(tmp_path, config(grid=grid)).section.isobars)) == [1e6]


def test_a_step_is_a_difference(tmp_path):
    isobars = "isobars: {from: 0 barg, to: 2 barg, step: 1 barg}"
    temperatures = "temperatures: {from: 32 °F, to: 10 C, step: 9 degF}"
    section = case(tmp_path, config(isobars, grid=temperatures)).section
    assert list(grids.isobars(section.isobars)) == [101325, 201325, 301325]
    assert list(grids.temperatures(section.temperatures)) == [273.15, 278.15, 283.15]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_yaml_saved_on_windows(tmp_path, encoding):
    text = config(r"data: mesures été\a.csv", grid="isobars:\xa0[“1 MPa”]\n    temperatures: 15 °C")
    write_study(tmp_path, "", {"mesures été/a.csv": PLAIN})
    (tmp_path / "config/config.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    found = load_study(tmp_path).cases[0]
    assert list(grids.temperatures(found.section.temperatures)) == [288.15]
    assert found.data[0].path == "mesures été/a.csv"


def test_the_config_may_end_in_yml(tmp_path):
    path = write_study(tmp_path, config()) / "config/config.yaml"
    path = path.rename(path.with_suffix(".yml"))
    assert (config_file(tmp_path), load_study(tmp_path).cases[0].key) == (path, "argon")


def test_accents_match_however_the_system_stores_them(tmp_path):
    stored = unicodedata.normalize("NFD", "resources/data/Été/a.csv")
    for lines in ([], ["data: resources/data/Été"]):
        found = case(tmp_path, config("substance: argon", *lines, key="été"), {stored: PLAIN})
        assert [entry.path for entry in found.data] == [stored]


def test_locks_and_hidden_files_are_passed_over(tmp_path):
    names = [
        "#1 run.csv",
        "a.csv",
        "~$a.xlsx",
        ".~lock.a.csv#",
        "._a.csv",
        "#a.csv#",
        "a.csv~",
        "Thumbs.db",
        "README.txt",
    ]
    found = case(tmp_path, config(), {f"resources/data/argon/{name}": PLAIN for name in names})
    assert [entry.path.rpartition("/")[2] for entry in found.data] == names[:2]


def test_a_files_own_entry_prevails_over_its_folders(tmp_path):
    found = case(
        tmp_path, config("data: [{path: d/b.csv, use: score}, d]"), {"d/a.csv": "", "d/b.csv": ""}
    )
    assert [(entry.path, entry.use) for entry in found.data] == [
        ("d/a.csv", "fit"),
        ("d/b.csv", "score"),
    ]


def test_a_workbook_may_be_listed_once_for_each_sheet(tmp_path):
    found = case(
        tmp_path, config("data: [{path: a, sheet: 1}, {path: a, sheet: 2, use: score}]"), {"a": ""}
    )
    assert [(entry.sheet, entry.use) for entry in found.data] == [("1", "fit"), ("2", "score")]


def test_fractions_are_normalised_only_on_request(tmp_path):
    gas = "composition: {methane: 95.5 mol%, ethane: 4 mol%}"
    with pytest.raises(InputError, match=r"line 5: fluids\.gas\.composition: .*0\.995"):
        case(tmp_path, config(gas, key="gas"))
    assert sum(
        case(tmp_path, config(gas, "normalise: true", key="gas")).substance.fractions
    ) == pytest.approx(1)


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (config("isobars: [2 MPa]"), "line 5: duplicate key 'isobars', given first in line 3"),
        (config("<<: {eos: pr}", "cp: auto", "cp: eos"), "line 7: duplicate key 'cp'"),
        (config() + config()[8:], "duplicate key 'argon'"),
        (config() + config(key="Argon")[8:], "letter case"),
        (config("fit_too: reference"), "line 5: fluids.argon.fit_too: .*Did you mean 'fit_to'"),
        (config("EOS: pr"), "Did you mean 'eos'"),
        (config(key="argn"), "Did you mean 'argon'"),
        (config("eos: [rp]"), "line 5: fluids.argon.eos"),
        (config().replace("[1 MPa]", "[1]"), "line 3: fluids.argon.isobars: '1' has no unit"),
        (config().replace("1 MPa", "1,5 MPa"), "point for decimals"),
        (config().replace("1 MPa", "5 mPa"), "millipascal"),
        (config("composition: {methane: 96,5 mol%, ethane: 3,5 mol%}"), "with a point"),
        (config("composition: {}"), "empty"),
        (config().replace("    isobars", "\tisobars"), "line 3: not valid YAML.*tabs"),
        (config('data: "new\\table.csv"'), "backslash"),
        (config("data: dta.csv"), "dta.csv does not exist"),
        (
            config("data: [{path: config/config.yaml}, {path: config/config.yaml, use: score}]"),
            "listed twice",
        ),
        (
            config("data: {path: a, columns: {T: Kelvins please}}"),
            "columns.T: .*no quantity or unit",
        ),
        (config("data: {path: a, columns: {x: p/furlong}}"), "not a unit of pressure"),
        (
            config().replace("[300 K]", "{from: 1 K, to: 999 K, step: 1e-9 K}"),
            "limit is 10,000,000",
        ),
        (
            config(
                "temperatures: {from: 99 K, to: 999 K, step: 1 mK}",
                grid="isobars: {from: 1 kPa, to: 9 MPa, step: 1 kPa}",
            ),
            "limit is 200,000,000",
        ),
        ("", "is empty"),
        ("fluids: [argon]", "`key: value` pairs"),
        ("fluids: &a {argon: *a}", "not valid YAML"),
        pytest.param(BOMB, "aliases", id="aliases"),
    ],
)
def test_a_bad_config_names_its_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"config.yaml.*{message}"):
        case(tmp_path, text)


@pytest.mark.parametrize(
    "key",
    [
        "..",
        "../up",
        "/tmp/x",
        "a/b",
        "a\\\\b",
        "C:x",
        ".hidden",
        "$(ls)",
        "{x}",
        "a\\nb",
        "end.",
        "é" * 101,
    ],
)
def test_a_fluid_key_cannot_leave_its_folder(tmp_path, key):
    with pytest.raises(InputError, match="names its folders"):
        case(tmp_path, config("substance: argon", key=f'"{key}"'))


FROM_EOS = "constants: {Tc: 150.7 K, pc: 48.6 bar, omega: 0, molar_mass: 39.948 g/mol}"
CP0 = {"resources/data/mine/cp0.csv": "T [K],cp0 [J/(mol K)]\n200,20.786\n400,20.786\n"}
LATER = ("tables", "sound", "score", "summaries")


def test_the_workflow_refuses_implausible_data(tmp_path):
    files = CP0 | {"resources/data/mine/a.csv": table(HEADER, lambda T, p, rho: (T, 10 * p, rho))}
    with pytest.raises(InputError, match=r"a\.csv, line 2: .*is in bar, not MPa"):
        build(write_study(tmp_path, config(FROM_EOS, "eos: pr", key="mine"), files), skip=LATER)


def test_the_workflow_maps_columns_and_passes_on_notes(tmp_path):
    entries = "data: [resources/data/mine, {path: a.txt, columns: [T/K, p/MPa, 'rho [kg/m3]']}]"
    files = CP0 | {"a.txt": "\n".join([*ROWS, "300,5,"])}
    job = build(
        write_study(tmp_path, config(FROM_EOS, "eos: pr", entries, key="mine"), files), skip=LATER
    )["prepare", "mine"]
    rows = pd.read_parquet(tmp_path / "results/work/fluids/mine/sets/rows.parquet")
    assert len(rows[rows["cp0_J_per_mol_K"].isna()]) == 4
    assert job.remarks == ["a.txt, line 5: no value under 'rho [kg/m3]'; left out."]


def test_snakemake_takes_no_file_name_for_a_pattern(tmp_path):
    write_study(tmp_path, config(), {"resources/data/argon/run {1} <b> $x.csv": PLAIN})
    command = [sys.executable, "-m", "snakemake", "-n", "-s", ROOT / "Snakefile", "-d", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_key_is_documented():
    def sections(cls):
        return [cls, *(found for child in cls.__subclasses__() for found in sections(child))]

    assert Config in sections(Section)
    keys = {
        field.alias or name for cls in sections(Section) for name, field in cls.model_fields.items()
    }
    manual = (ROOT / "docs/config.md").read_text(encoding="utf-8")
    assert not {key for key in keys if f"`{key}`" not in manual}
