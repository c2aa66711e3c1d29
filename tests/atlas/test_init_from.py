"""`init --from`, on documents with invented citations and computed densities."""

import csv

import numpy as np
import pytest
from typer.testing import CliRunner

from datafiles import PLAIN, block, read_all, save, thermoml
from isenthalp.atlas.paths import find_sources
from isenthalp.atlas.update import take_in
from isenthalp.cli import app
from isenthalp.config.study import load_study
from isenthalp.errors import InputError

THREE = (290, 300, 310)


def density(T):
    """A straight line of a liquid's usual slope, in kg/m3."""
    return 800 - 0.9 * (T - 300)


def paper(folder, number, *compounds):
    """Each compound is its name, its formula and the temperatures of its densities."""
    listed = [
        f"<sCommonName>{name}</sCommonName><sFormulaMolec>{formula}</sFormulaMolec>"
        for name, formula, _ in compounds
    ]
    blocks = [
        block(
            rows=[(T, 101.325, density(T) + number / 100) for T in Ts],
            compounds=[k],
            phase="Liquid",
        )
        for k, (*_, Ts) in enumerate(compounds, 1)
    ]
    text = thermoml(*blocks, compounds=listed, doi=f"10.5555/example.{number}")
    return save(folder, text, f"paper{number}.xml")


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def take(inbox, mixtures=False):
    study = inbox.parent / "study"
    return take_in(study, find_sources(study, [str(inbox)]), mixtures)


def data_of(inbox):
    """By the config's key, the sets as a build reads them."""
    study = load_study(inbox.parent / "study")
    return {
        case.key: [d for e in case.data for d in read_all(study.folder / e.path, case.substance)]
        for case in study.cases
    }


def stamps(inbox):
    files = (inbox.parent / "study/resources/data").rglob("*.csv")
    return {path: path.stat().st_mtime_ns for path in files}


def test_papers_are_pooled_by_compound_and_isomers_stay_apart(inbox):
    paper(inbox, 1, ("1-butanol", "C4H10O", THREE), ("butanone", "C4H8O", [290, 300]))
    paper(inbox, 2, ("butan-1-ol", "C4H10O", [305]), ("2-butanol", "C4H10O", THREE))
    paper(inbox, 3, ("ethyl methyl ketone", "C4H8O", [310]), ("butanol", "C4H10O", [300]))
    paper(inbox, 4, ("propanone", "C3H6O", THREE))
    changes = take(inbox)
    assert changes.waiting == {"butanol": "densities at only 1 temperature"}
    found = data_of(inbox)
    assert {key: [d.doi[-1] for d in sets] for key, sets in found.items()} == {
        "1-butanol": ["1", "2"],
        "2-butanol": ["2"],
        "butanone": ["1", "3"],
        "propanone": ["4"],
    }
    assert found["propanone"][0].fluid == "Acetone"
    rows = found["2-butanol"][0].rows
    expected = (density(np.array(THREE)) + 0.02) / 0.0741216  # C4H10O, by IUPAC's atomic weights
    np.testing.assert_allclose(rows["rho_mol_per_m3"], expected, rtol=1e-4)
    assert set(rows["phase"]) == {"liquid"}


def test_a_compound_that_no_list_has_is_known_by_its_name_and_formula(inbox):
    salt = "imidazolium tetrafluoroborate"
    paper(inbox, 1, (f"1-nonyl-3-methyl{salt}", "C13H25BF4N2", THREE))
    paper(inbox, 2, (f"1-methyl-3-nonyl{salt}", "C13H25BF4N2", [320]))
    paper(inbox, 3, (f"1-pentyl-3-pentyl{salt}", "C13H25BF4N2", THREE))
    take(inbox)
    assert [len(sets) for sets in data_of(inbox).values()] == [2, 1]


def test_new_files_change_only_their_fluids_and_keep_the_users_edits(inbox):
    paper(
        inbox,
        1,
        *(
            (f"1-{n}anol", f"C{c}H{2 * c + 2}O", THREE)
            for n, c in [("but", 4), ("hex", 6), ("oct", 8)]
        ),
    )
    paper(inbox, 2, ("2-butanol", "C4H10O", [290, 300]))
    take(inbox)
    config = inbox.parent / "study/config/config.yaml"
    kept = [line for line in config.read_text().splitlines() if "1-octanol" not in line]
    edited = "\r\n".join(
        [*kept, "  argon: {eos: pr, isobars: [1 MPa], temperatures: [300 K]}  # mine"]
    )
    ending = "\r\n\r\n# Where releases go\r\npublish: {}\r\n"
    config.write_bytes((edited + ending).encode())
    before = stamps(inbox)
    assert take(inbox).files_read == 0

    paper(inbox, 3, ("butan-2-ol", "C4H10O", [310]), ("1-butanol", "C4H10O", [320]))
    paper(inbox, 4, ("1-octanol", "C8H18O", [320]))
    changes = take(inbox)
    assert (changes.added, changes.updated) == (["2-butanol"], ["1-butanol"])
    assert changes.waiting == {"1-octanol": "removed from the config"}
    text = config.read_bytes().decode()
    assert text.startswith(edited)
    assert text.endswith(ending)
    assert before.items() <= stamps(inbox).items()
    counts = {key: len(sets) for key, sets in data_of(inbox).items()}
    assert counts == {"1-butanol": 2, "1-hexanol": 1, "2-butanol": 2, "argon": 0}


def test_a_corrected_file_replaces_its_sets_unless_the_user_has_edited_them(inbox):
    paper(inbox, 1, ("1-butanol", "C4H10O", THREE), ("2-butanol", "C4H10O", THREE))
    take(inbox)
    (edited,) = (inbox.parent / "study/resources/data/2-butanol").iterdir()
    edited.write_text(f"# checked\n{edited.read_text()}")
    paper(inbox, 1, ("1-butanol", "C4H10O", (*THREE, 320)), ("2-butanol", "C4H10O", (*THREE, 320)))
    assert "kept as you edited it" in take(inbox).remarks[0]
    sizes = {key: [len(d.rows) for d in sets] for key, sets in data_of(inbox).items()}
    assert sizes == {"1-butanol": [4], "2-butanol": [3]}
    save(inbox, "<DataReport>", "paper1.xml")
    take(inbox)
    assert len(data_of(inbox)["1-butanol"]) == 1


def test_data_join_a_fluid_that_the_user_has_named_otherwise(inbox):
    config = inbox.parent / "study/config/config.yaml"
    config.parent.mkdir(parents=True)
    config.write_text("fluids: {noble: {substance: Ar, isobars: [1 MPa], temperatures: [300 K]}}")
    save(inbox, PLAIN, "argon_density.csv")
    paper(inbox, 1, ("1-butanol", "C4H10O", THREE))
    changes = take(inbox)
    assert (changes.added, changes.updated) == (["1-butanol"], ["noble"])
    assert [len(sets) for sets in data_of(inbox).values()] == [1, 1]


def test_tables_name_their_fluids_in_many_ways(inbox):
    header = "T [K],p [MPa],rho [kg/m3]"
    rows = [f"{T},0.1,{density(T)}" for T in THREE]
    table = "\n".join([header, *rows])
    (inbox / "1-hexanol").mkdir()
    save(inbox / "1-hexanol", table, "density-smith.csv")
    save(inbox, f"# fluid: my oil\n# formula: C17H34O2\n{table}", "run1.csv")
    named = [f"{row},{name}" for name in ("ethanol", "1-octanol") for row in rows]
    save(inbox, "\n".join([f"{header},fluid", *named]), "alcohols.csv")
    save(inbox, f"{table}\n", "nitro toluene blend.csv")
    save(inbox, "neither a table nor ThermoML", "notes.txt")
    changes = take(inbox)
    assert changes.added == ["1-hexanol", "1-octanol", "ethanol", "my-oil"]
    assert len(data_of(inbox)) == 4
    with (inbox.parent / "study/resources/left-out.csv").open() as file:
        reasons = {row["file"]: row["why"] for row in csv.DictReader(file)}
    assert "does not say what fluid" in reasons["../in/nitro toluene blend.csv"]
    assert "found no table" in reasons["../in/notes.txt"]


def test_a_set_that_a_later_paper_repeats_counts_once(inbox):
    text = paper(inbox, 1, ("1-butanol", "C4H10O", THREE)).read_text()
    save(inbox, text.replace("example.1", "example.2"), "paper2.xml")
    assert "repeats paper1-rho.csv" in take(inbox).left_out[0][1].why
    assert len(data_of(inbox)["1-butanol"]) == 1


def test_mixtures_come_only_on_request(inbox):
    fraction = (
        "<Variable><nVarNumber>3</nVarNumber><VariableID><VariableType><eComponentComposition>Mass "
        "fraction</eComponentComposition></VariableType><RegNum><nOrgNum>1</nOrgNum></RegNum>"
        "</VariableID></Variable><NumValues>"
    )
    rows = [(T, 101.325, 0.5, density(T)) for T in THREE] + [(300, 101.325, 0.2, 790)]
    text = block(rows=rows, compounds=[1, 2], phase="Liquid").replace("<NumValues>", fraction, 1)
    names = [f"<sCommonName>{name}</sCommonName>" for name in ("methanol", "ethanol")]
    save(inbox, thermoml(text, compounds=names), "blend.xml")
    assert not take(inbox).added
    assert take(inbox, mixtures=True).added == ["ethanol+methanol-0.410"]
    ((data,),) = data_of(inbox).values()
    w = np.array([0.5, 0.5, 0.5, 0.2])
    moles = w / 32.04216, (1 - w) / 46.06844
    np.testing.assert_allclose(data.rows["x_Methanol"], moles[0] / sum(moles), rtol=1e-6)


def test_the_command(inbox):
    study, runner = str(inbox.parent / "study"), CliRunner()
    first = str(paper(inbox, 1, ("1-butanol", "C4H10O", [300])))
    result = runner.invoke(app, ["init", study, "--from", first])
    assert isinstance(result.exception, InputError)
    assert "densities at only 1 temperature: 1-butanol" in result.output
    second = str(paper(inbox, 2, ("1-butanol", "C4H10O", [290, 310])))
    result = runner.invoke(app, ["init", study, "--from", first, second])
    assert "Added 1 fluid" in result.output
    assert "unchanged" in runner.invoke(app, ["init", study, "--from", str(inbox)]).output
    assert "does not exist" in str(runner.invoke(app, ["init", study, "--from", "no"]).exception)


def test_a_solvents_densities_under_the_name_of_its_solute_are_left_out(inbox):
    """800 kg/m3 suits an alcohol, and no aromatic amide."""
    for name, formula, inchi in (
        ("acetanilide", "C8H9NO", "1S/C8H9NO/c1-7(10)9-8-5-3-2-4-6-8/h2-6H,1H3,(H,9,10)"),
        ("1-butanol", "C4H10O", "1S/C4H10O/c1-2-3-4-5/h5H,2-4H2,1H3"),
    ):
        listed = f"<sCommonName>{name}</sCommonName><sFormulaMolec>{formula}</sFormulaMolec>"
        listed += f"<sStandardInChI>InChI={inchi}</sStandardInChI>"
        rows = [(T, 101.325, density(T)) for T in THREE]
        save(inbox, thermoml(block(rows=rows, phase="Liquid"), compounds=[listed]), f"{name}.xml")
    changes = take(inbox)
    assert changes.added == ["1-butanol"] and "of a solution" in changes.left_out[0][1].why


def test_stereoisomers_that_share_an_inchi_do_not_stop_a_build(inbox):
    inchi = "1S/C10H20O/c1-7(2)9-5-4-8(3)6-10(9)11/h7-11H,4-6H2,1-3H3/t8-,9+,10-/m1/s1"
    for k, name in enumerate(["DL-menthol", "L-menthol"]):
        listed = f"<sCommonName>{name}</sCommonName><sFormulaMolec>C10H20O</sFormulaMolec>"
        listed += f"<sStandardInChI>InChI={inchi}</sStandardInChI>"
        rows = [(T + 30, 101.325, density(T) + 70 + k) for T in THREE]
        save(inbox, thermoml(block(rows=rows, phase="Liquid"), compounds=[listed]), f"{name}.xml")
    take(inbox)
    assert [len(sets) for sets in data_of(inbox).values()] == [2]
