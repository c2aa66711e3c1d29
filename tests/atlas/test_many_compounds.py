"""`init --from` on one table of many compounds and papers. The densities are made up."""

import pytest

from datafiles import read_all, save
from isenthalp.atlas.update import take_in
from isenthalp.compounds.identity import resolve
from isenthalp.config.study import load_study
from studies import build, write_study

SALT = "CCCCCCC[n+]1ccccc1C.CC(=O)[O-]"  # in no list
DENSITIES = {SALT: 1020, "CCCCCCO": 819, "CO": 791}
PAPERS = {"10.5555/example.1": 293, "10.5555/example.2": 296}
FORMS = {
    "SMILES": lambda smiles: smiles,
    "InChI": lambda smiles: resolve(smiles + "[H]" * (smiles == "CO")).inchi,
    "name and SMILES": lambda smiles: f"{'my salt' if smiles == SALT else ''};{smiles}",
    "ions": lambda smiles: smiles.replace(".", ";") if smiles == SALT else f"{smiles};",
}


def long_table(form):
    rows = [
        f"{form(smiles)};{T};{rho * (1 - 7e-4 * (T - 293)):.2f};{doi}"
        for smiles, rho in DENSITIES.items()
        for doi, first in PAPERS.items()
        for T in range(first, 325, 6)
    ]
    return "\n".join(
        [
            f"{'a;' * form(SALT).count(';') * ('InChI' not in form(SALT))}b;T [K];rho [kg/m3];from",
            *rows,
        ]
    )


@pytest.mark.parametrize("form", FORMS)
def test_each_compound_is_a_fluid_and_each_paper_a_set(tmp_path, form):
    written = FORMS[form]
    quoted = (lambda smiles: f'"{written(smiles)}"') if form == "InChI" else written
    take_in(tmp_path / "study", [save(tmp_path, long_table(quoted))])
    cases = load_study(tmp_path / "study").cases
    masses = sorted(case.substance.molar_mass for case in cases)
    assert masses == pytest.approx([0.032042, 0.102175, 0.251365], rel=1e-4)  # by their formulas
    for case in cases:
        paths = (tmp_path / "study" / entry.path for entry in case.data)
        assert {read_all(path, case.substance)[0].doi for path in paths} == set(PAPERS)


def test_a_salt_keeps_the_name_that_its_table_gives_it(tmp_path):
    text = long_table(FORMS["name and SMILES"]).replace("a;b;", "name;b;", 1)
    assert "my-salt" in take_in(tmp_path / "study", [save(tmp_path, text)]).added


@pytest.mark.slow
def test_a_study_fits_the_papers_of_its_compound_as_sets(tmp_path):
    config = f"fluids: {{salt: {{constants: {{smiles: '{SALT}'}}, data: [all.csv]}}}}"
    write_study(tmp_path, config, {"all.csv": long_table(FORMS["SMILES"])})
    jobs = build(tmp_path, skip=["tables"])
    assert [data["doi"] for data in jobs["prepare", "salt"].facts["data"]] == list(PAPERS)
    assert ("fit", "salt", "liquid") in jobs
