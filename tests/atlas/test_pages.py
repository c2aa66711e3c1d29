"""What an atlas says of its fluids, on computed data with invented citations."""

import json
import re

import pytest

from isenthalp.cli.summary import remark_lines
from isenthalp.compounds.abbreviations import abbreviations
from isenthalp.steps.notes import Notes
from studies import run, write_study

SALT = "1-octyl-3-methylimidazolium bis(trifluoromethanesulfonyl)amide"


@pytest.mark.parametrize(
    ("name", "usual"),
    [
        (SALT, "[omim][NTf2]"),
        ("3-ethyl-1-methyl-1H-imidazolium acetate", "[C2mim][OAc]"),
        ("1-ethyl-3-methylimidazolium trifluoroacetate", "[emim][TFA]"),
        ("N-butyl-N-methylpyrrolidinium dicyanamide", "[C4mpyr][DCA]"),
        ("trihexyl(tetradecyl)phosphonium chloride", "[P66614][Cl]"),
    ],
)
def test_a_salt_has_its_usual_abbreviation(name, usual):
    assert usual in abbreviations([name])


@pytest.mark.parametrize(
    "name",
    [
        "ethyl acetate",
        "1-(2-hydroxyethyl)-3-methylimidazolium acetate",
        "1-ethyl-3-methylimidazolium chloroacetate",
    ],
)
def test_a_part_of_a_name_gives_no_abbreviation(name):
    assert not abbreviations([name])


def test_the_notes_of_many_fluids_are_told_by_their_kind():
    def job(step, fluid, text):
        return Notes(step, fluid, None, "", [text], {}, [], {})

    jobs = [job("prepare", f"f{i}", f"not given, so looked up: Tc {i} K") for i in range(500)]
    jobs += [job("screen", f"f{i}", f"outliers down-weighted in a/{i}, line 3.") for i in range(99)]
    jobs.append(job("screen", "odd", "the fit of liquid did not converge."))
    outliers, rare, constants, rest = remark_lines(jobs)
    assert "(and 98 more like it): outliers" in outliers and "converge" in rare
    assert "499 more" in constants and rest == "The report has 597 more notes."


def table(author, heading, value, temperatures=range(290, 330, 5)):
    rows = "".join(f"{T},0.1,{value(T):.2f}\n" for T in temperatures)
    source = f"{author}, A., An invented paper, J. Examples 1 (2001) 1, doi:10.5555/{author}"
    return f"# source: {source}\nT [K],p [MPa],{heading}\n{rows}"


@pytest.mark.slow
def test_the_pages_of_an_atlas(tmp_path):
    def densities(author, factor=1, **options):
        return table(author, "rho [kg/m3]", lambda T: factor * (1320 - 0.9 * (T - 300)), **options)

    data = {
        f"salt/{name}.csv": densities(name, factor)
        for name, factor in {"One": 1, "Two": 1.0002, "Three": 0.9998, "Odd": 1.05}.items()
    }
    data["salt/Near.csv"] = densities("Near", 1.007, temperatures=[300])  # too short for a pair
    # No liquid has so little: 0.3 J/(g K), or 0.4 J/(cm3 K).
    data["salt/cp.csv"] = table("Cold", "cp [J/(mol K)]", lambda T: T / 2)
    data["few/a.csv"] = densities("One", temperatures=[300])
    smiles = "CCCCCCCCn1cc[n+](C)c1.FC(F)(F)S(=O)(=O)[N-]S(=O)(=O)C(F)(F)F"
    config = f"""
compact: true
fluids:
  salt: {{substance: {SALT}, constants: {{smiles: "{smiles}"}}}}
  few: {{constants: {{formula: C8H15BF4N2}}}}
"""
    files = {f"resources/data/{name}": text for name, text in data.items()}
    printed = run(write_study(tmp_path, config, files))
    assert "The farthest is Odd 2001 for salt" in printed

    def page(name):
        return (tmp_path / "results" / name).read_text("utf-8")

    salt, few = json.loads(re.search(r'id="entries".*?>(.*?)</script>', page("report.html"))[1])
    assert salt["class"] == "Salt" and "[C8mim][NTf2]" in salt["names"] and "mu" not in few
    listed = re.findall(
        r">(\w+) 2001</a></td><td[^>]*>(.*?)</td>", page("report/disagreements.html")
    )
    assert [name for name, _ in listed] == ["Odd", "Near", "Cold"]
    assert listed[1][1] == "the fit to all papers" and "structure" in listed[2][1]
    assert "the density of Odd 2001 is" in page("report/fluids/salt.html")
    first = re.search(r'<p class="conclusion">(.*?)</p>', page("report/fluids/few.html"))[1]
    assert first.startswith("There is no table") and "densities" in first
