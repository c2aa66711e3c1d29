"""What a reader of tables can rely on: the recommended rows, whole files, and cited sources."""

import json
import os

import pandas as pd
import pytest

from isenthalp import InputError, read_tables
from isenthalp.publish import previous
from isenthalp.publish.descriptor import About
from isenthalp.publish.readme import readme

TABLE = "results/tables/methane/virial/2000000Pa.parquet"
STATE = ["fluid", "T_K", "p_Pa"]


def test_the_recommended_table_has_one_of_the_models_rows_for_each_state(built, release):
    recommended, tables = read_tables(built, "recommended"), read_tables(built)
    assert len(recommended) == len(tables.drop_duplicates(STATE))
    assert len(recommended.merge(tables)) == len(recommended)
    pd.testing.assert_frame_equal(read_tables(release, "recommended"), recommended)
    pd.testing.assert_frame_equal(pd.read_parquet(release / "recommended.parquet"), recommended)


def test_a_kind_of_table_that_is_absent_or_unknown_is_named(built):
    with pytest.raises(InputError, match=r"has no sound/\. Choose from: recommended, tables"):
        read_tables(built, "sound")
    with pytest.raises(InputError, match="unknown table 'best'"):
        read_tables(built, "best")


def test_an_altered_or_missing_table_is_noticed(study, cli, tmp_path):
    table, export = study / TABLE, ("export", study, "--to", tmp_path / "a.csv")
    status, content = table.stat(), table.read_bytes()
    table.write_bytes(content.replace(b"Douslin", b"Dousljn") if b"Douslin" in content else b"")
    os.utime(table, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert table.stat().st_size == status.st_size
    for fault in ("has changed", "is missing"):
        with pytest.raises(InputError, match=f"2000000Pa.parquet {fault}"):
            read_tables(study)
        assert fault in cli(*export, fails=True)
        table.unlink(missing_ok=True)


def test_results_without_checksums_open_unless_a_build_has_taken_a_table(study):
    whole = read_tables(study)
    (study / "results/checksums.json").unlink()
    pd.testing.assert_frame_equal(read_tables(study), whole)
    previous.hold(study / "results")
    (study / TABLE).unlink()
    with pytest.raises(InputError, match="has not been completed"):
        read_tables(study)
    pd.testing.assert_frame_equal(read_tables(study / "results/previous"), whole)


def test_a_release_cites_its_reference_equation(release):
    doi = "10.1063/1.555898"  # Setzmann and Wagner's, as CoolProp's bibliography gives it
    assert f"(https://doi.org/{doi})" in (release / "README.md").read_text()
    assert doi in [
        s.get("doi") for s in json.loads((release / "datapackage.json").read_text())["sources"]
    ]


def test_the_readme_keeps_users_text_as_text():
    text = "<img src=x>\n# [a](b) *c* `d` | e"
    keys = ["fluid", "dataset", "kind", "source", "licence", "role", "why_excluded"]
    data = dict.fromkeys(keys, text)
    page = readme(About("1", text, text, [data | {"doi": "10.1/(x)<y>"}], {}), [])
    assert page.count(r"&lt;img src=x&gt; \# \[a\](b) \*c\* \`d\` \| e") == 9
    assert "<" not in page and "(https://doi.org/10.1/%28x%29%3Cy%3E)" in page
    assert page.index("recommended.parquet") < page.index("tables.parquet")
