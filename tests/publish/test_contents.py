"""What a release says of its fluids, its data and its authors."""

import json

import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI, get_fluid_param_string
from ruamel.yaml import YAML

from isenthalp import read_tables
from isenthalp.config.study import config_file, load_study
from isenthalp.errors import InputError
from isenthalp.steps.release import publish


def test_each_fluid_has_its_identifiers_and_its_range(release):
    fluids = pd.read_parquet(release / "fluids.parquet").set_index("fluid")
    methane, rows = fluids.loc["methane"], read_tables(release, "recommended")
    ok = rows[(rows.fluid == "methane") & (rows.status == "ok")]
    assert len(fluids) == rows.fluid.nunique()
    codes = [get_fluid_param_string("Methane", key) for key in ("CAS", "INCHI_Key", "INCHI")]
    assert [methane.cas, methane.inchikey, methane.inchi] == codes
    assert (methane.formula, methane.smiles, methane.papers) == ("CH4", "C", 1)
    assert methane.molar_mass_kg_per_mol == pytest.approx(PropsSI("M", "Methane"))
    assert (methane.rows_ok, methane.T_min_K, methane.p_max_Pa) == (len(ok), 280, 1e7)
    share = ok.u_mu_JT_K_per_Pa / ok.mu_JT_K_per_Pa.abs()
    assert methane.typical_u_pct == pytest.approx(100 * share.median(), nan_ok=True)
    assert (fluids.why_not_ok.isna() == (fluids.rows_ok > 0)).all()


def test_each_data_set_has_its_source_and_role(release):
    sets = pd.read_parquet(release / "datasets.parquet").set_index("dataset")
    assert sets.role.to_dict() == {"douslin": "fitted", "valves": "valve cases"}
    assert sets.fitted_by["douslin"] == "virial"
    assert "Douslin" in sets.source["douslin"]


def test_a_citation_invents_no_author(release):
    cited = YAML(typ="safe").load(release / "CITATION.cff")
    assert cited["authors"] == [{"name": "anonymous"}]
    assert (cited["title"], cited["version"]) == ("Tables for a test", "1.0")
    assert cited["license"] == "CC-BY-4.0"


def with_authors(study, authors):
    config = config_file(study)
    config.write_text(config.read_text().replace("publish: {", f"publish: {{authors: {authors}, "))
    return load_study(study)


def test_authors_are_cited_as_written(study, tmp_path):
    person = "{family-names: B, orcid: 0000-0000-0000-000X}"
    authors = f"""['van Test, Zoë', {{name: 'The "A": lab'}}, {person}]"""
    publish(with_authors(study, authors), str(tmp_path / "out"), "2")
    assert YAML(typ="safe").load(tmp_path / "out/2/CITATION.cff")["authors"] == [
        {"family-names": "van Test", "given-names": "Zoë"},
        {"name": 'The "A": lab'},
        {"family-names": "B", "orcid": "https://orcid.org/0000-0000-0000-000X"},
    ]
    descriptor = json.loads((tmp_path / "out/2/datapackage.json").read_text())
    assert descriptor["contributors"][0]["title"] == "Zoë van Test"


@pytest.mark.parametrize("author", ["{given-names: A}", "{name: A, orcid: '12'}", "''"])
def test_an_unusable_author_is_refused(study, author):
    with pytest.raises(InputError, match=r"publish\.authors"):
        with_authors(study, f"[{author}]")
