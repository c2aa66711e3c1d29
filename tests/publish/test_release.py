"""What a release holds, and who can read it."""

import hashlib
import json
import os
import shutil

import duckdb
import frictionless
import pandas as pd
import pyarrow.parquet as pq
import pytest

from isenthalp import InputError, read_tables
from isenthalp.config.study import load_study
from isenthalp.formats.columns import TABLE
from isenthalp.publish.diff import COMPARED
from isenthalp.publish.location import open_store
from isenthalp.steps import prepare
from isenthalp.steps.notes import NOTES
from isenthalp.steps.release import publish
from studies import build

ROWS = 2 * 3 * 2 + 1  # methane's isobars, temperatures and models, and one state of CO2


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def in_order(frame):
    return frame.sort_values(list(TABLE.key), ignore_index=True)


def test_a_release_is_the_results_and_six_more_files(built, release):
    results = {
        name: content
        for name, content in contents(built / "results").items()
        if not name.startswith(("work/", "checksums.json")) and "/." not in name
    }
    published = contents(release)
    assert results.items() < published.items()
    added = {
        "recommended.parquet",
        "tables.parquet",
        "config.yaml",
        "README.md",
        "CITATION.cff",
        "datapackage.json",
    }
    assert published.keys() - results.keys() == added
    assert published["config.yaml"] == (built / "config/config.yaml").read_bytes()
    assert (release.parent / "latest").read_text() == "1.0\n"


def test_pandas_pyarrow_and_duckdb_read_it(built, release):
    expected = in_order(pd.read_parquet(built / "results/tables"))
    assert len(expected) == ROWS
    query = "select * from read_parquet(?)"
    for frame in (
        pd.read_parquet(release / "tables"),
        pd.read_parquet(release / "tables.parquet"),
        pq.read_table(release / "tables").to_pandas(),
        duckdb.execute(query, [f"{release}/tables/*/*/*.parquet"]).df(),
        duckdb.execute(query, [f"{release}/tables.parquet"]).df(),
        *map(read_tables, [built, built / "results", release, release.parent]),
        read_tables(release.parent / "latest"),
        read_tables(release.as_uri()),
    ):
        pd.testing.assert_frame_equal(in_order(frame), expected, check_dtype=False)


def test_frictionless_validates_the_descriptor_and_every_checksum(release, tmp_path):
    report = frictionless.validate(str(release / "datapackage.json"))
    assert report.valid, report.flatten(["type", "note"])
    assert len(report.tasks) == len(contents(release)) - 1
    copy = shutil.copytree(release, tmp_path / "copy")
    with (copy / "tables.parquet").open("r+b") as file:
        file.write(b"X")
    assert frictionless.validate(str(copy / "datapackage.json")).flatten(["type"]) == [
        ["hash-count"]
    ]


def test_frictionless_reads_a_tables_rows_as_the_manual_says(release):
    rows = frictionless.Resource("tables.parquet", basepath=str(release)).read_rows()
    stored = pq.read_table(release / "tables.parquet")["T_K"].to_pylist()
    assert [float(row["T_K"]) for row in rows] == stored


def test_the_descriptor_describes_each_file(release):
    descriptor = json.loads((release / "datapackage.json").read_text())
    assert descriptor["licenses"] == [{"name": "CC-BY-4.0"}]
    types = {"string": "string", "double": "number", "int64": "integer", "bool": "boolean"}
    for resource in descriptor["resources"]:
        file = release / resource["path"]
        assert resource["hash"] == f"sha256:{hashlib.sha256(file.read_bytes()).hexdigest()}"
        if file.suffix == ".parquet":
            assert frictionless.Schema.validate_descriptor(resource["schema"]).valid
            fields = [(field["name"], field["type"]) for field in resource["schema"]["fields"]]
            stored = pq.read_schema(file)
            assert fields == [(f.name, types[str(f.type).removeprefix("large_")]) for f in stored]
            assert not pd.read_parquet(file).duplicated(resource["schema"]["primaryKey"]).any()


def test_a_large_release_holds_each_schema_once(built, release, tmp_path, monkeypatch, cli):
    monkeypatch.setattr("isenthalp.publish.descriptor._MOST_WITH_OWN_SCHEMA", 10)
    publish(load_study(built), str(tmp_path), "1.0")
    large = tmp_path / "1.0"
    report = frictionless.validate(str(large / "datapackage.json"))
    assert report.valid, report.flatten(["type", "note"])
    assert len(report.tasks) == len(contents(large)) - 1
    cli("verify", large)
    pd.testing.assert_frame_equal(read_tables(large), read_tables(release))
    in_place, shared = (
        {
            resource["path"]: resource["schema"]
            for resource in json.loads((folder / "datapackage.json").read_text())["resources"]
            if resource["format"] == "parquet"
        }
        for folder in (release, large)
    )
    assert shared.keys() == in_place.keys()
    for path, schema in shared.items():
        found = json.loads((large / schema).read_text()) if "/" in path else schema
        assert found == in_place[path]
    assert len({schema for path, schema in shared.items() if path.startswith("tables/")}) == 1
    assert len(set(contents(large / "schemas").values())) == len(contents(large / "schemas"))


def test_the_readme_gives_columns_units_sources_and_licence(release):
    text = (release / "README.md").read_text()
    for expected in (*TABLE.columns, "| K/Pa |", "Douslin", "Peng and Robinson", "CC-BY-4.0"):
        assert expected in text


def test_two_builds_in_different_folders_publish_the_same_bytes(release, make_study, cli, tmp_path):
    study = make_study(tmp_path / "elsewhere" / "étude 2")
    cli("publish", "-d", study, "--to", tmp_path / "other", "--version", "1.0")
    ours, theirs = contents(release), contents(tmp_path / "other/1.0")
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name] != theirs[name]] == []


def test_stray_files_are_not_published(study, release, cli, tmp_path):
    table = study / "results/tables/methane/virial/2000000Pa.parquet"
    shutil.copy(table, table.with_name("3000000Pa.parquet"))
    (study / "results/notes.txt").write_text("private")
    cli("publish", "-d", study, "--to", tmp_path / "out", "--version", "1.0")
    assert contents(tmp_path / "out/1.0") == contents(release)


@pytest.mark.parametrize(
    "name",
    [
        "resources/data/methane/douslin.csv",
        "config/config.yaml",
        "results/tables/methane/virial/2000000Pa.parquet",
    ],
)
def test_stale_results_are_not_published(study, cli, tmp_path, name):
    path = study / name
    path.write_bytes(path.read_bytes().replace(b"280 K", b"281 K") + b"\n")
    said = cli("publish", "-d", study, "--to", tmp_path / "out", "--version", "1", fails=True)
    assert "not up to date" in said and "isenthalp run" in said
    assert not (tmp_path / "out").exists()


def test_damage_that_keeps_size_and_date_is_not_published(study, cli, tmp_path):
    table = study / "results/tables/methane/virial/2000000Pa.parquet"
    status = table.stat()
    table.write_bytes(bytes(status.st_size))
    os.utime(table, ns=(status.st_atime_ns, status.st_mtime_ns))
    said = cli("publish", "-d", study, "--to", tmp_path / "out", "--version", "1", fails=True)
    assert "2000000Pa.parquet has changed" in said


def test_data_that_change_while_they_are_read_leave_no_notes(study, monkeypatch):
    data, run = study / "resources/data/methane/douslin.csv", prepare.run
    first = data.read_text() + "\n"
    data.write_text(first)
    monkeypatch.setattr(
        prepare, "run", lambda *a, **k: data.write_text(first + "\n") and run(*a, **k)
    )
    with pytest.raises(InputError, match="changed during the build"):
        build(study)
    data.write_text(first)
    assert not (study / NOTES / "prepare/methane.json").exists()


def test_what_an_abandoned_build_made_is_pruned(study):
    config = study / "config/config.yaml"
    first = config.read_text()
    config.write_text(first + "  argon: {isobars: [1 bar], temperatures: [300 K], eos: [pr]}\n")
    build(study, skip=["score"])
    assert (study / "results/tables/argon").exists()
    config.write_text(first)
    build(study)
    assert not list((study / "results").rglob("argon"))


def test_publish_verify_read_and_diff_at_a_place(built, release, place, cli):
    assert "Published" in cli("publish", "-d", built, "--to", place, "--version", "1.0")
    store = open_store(place)
    assert {name: store.read(name) for name in store.names()} == contents(release.parent)
    assert "intact: version 1.0" in cli("verify", f"{place}/latest")
    pd.testing.assert_frame_equal(read_tables(f"{place}/1.0/"), read_tables(built))
    count = len([path for kind in COMPARED for path in (release / kind).rglob("*.parquet")])
    assert f"No number moved in {count} tables" in cli("diff", f"{place}/1.0", built / "results")
    (store / "1.0").write("scores/summary.csv", b"")
    (store / "1.0").write("tables/.hidden", b"")
    assert cli("verify", f"{place}/1.0", fails=True).splitlines()[1:] == [
        "  changed: scores/summary.csv",
        "  extra: tables/.hidden",
    ]


def test_the_config_can_name_place_and_version(study, cli):
    config = study / "config/config.yaml"
    assert "--to and --version" in cli("publish", "-d", study, fails=True)
    config.write_text(config.read_text().replace("{title", "{to: out, version: 1.10, title"))
    cli("publish", "-d", study)
    assert (study / "out/latest").read_text() == "1.10\n"


@pytest.mark.parametrize(
    ("to", "version", "cause"),
    [
        ("out", "../1", "cannot be a version"),
        ("out", "", "cannot be a version"),
        ("out", "LATEST", "cannot be a version"),
        ("", "1", "not a place"),
        ("gs://bucket", "1", "not a place"),
        ("results/tables", "1", "outside results/"),
        (".", "results", "outside results/"),
        (".", "config", "holds other files"),
        ("config/config.yaml", "1", "cannot write"),
    ],
)
def test_bad_places_and_versions_are_refused(study, cli, monkeypatch, to, version, cause):
    monkeypatch.chdir(study)
    before = contents(study)
    assert cause in cli("publish", "--to", to, "--version", version, fails=True)
    assert {n: v for n, v in contents(study).items() if not n.endswith("lock")} == {
        n: v for n, v in before.items() if not n.endswith("lock")
    }


def test_a_release_is_no_place_to_publish_to(built, release, cli):
    said = cli("publish", "-d", built, "--to", release, "--version", "2", fails=True)
    assert "is a release" in said


def test_a_missing_bucket_is_named(built, bucket, cli):
    said = cli("publish", "-d", built, "--to", f"{bucket}-x/a", "--version", "1", fails=True)
    assert f"{bucket}-x" in said and "bucket's name" in said


def test_a_damaged_release_is_found_and_not_read(release, cli, tmp_path):
    copy = shutil.copytree(release, tmp_path / "copy")
    table = "tables/methane/virial/2000000Pa.parquet"
    (copy / table).unlink()
    shutil.copy(copy / "tables/methane/virial/10000000Pa.parquet", copy / "tables.parquet")
    said = cli("verify", copy, fails=True)
    assert f"missing: {table}" in said and "changed: tables.parquet" in said
    assert "is missing" in cli("diff", copy, release, fails=True)
    with pytest.raises(InputError, match="has changed"):
        read_tables(copy)
    (copy / "datapackage.json").write_text("[]")
    assert "damaged" in cli("verify", copy, fails=True)
    (copy / "datapackage.json").unlink()
    assert "not a complete one" in cli("verify", copy, fails=True)
    with pytest.raises(InputError, match="not a complete one"):
        read_tables(copy)


def test_a_newer_format_is_refused(release, study, cli, tmp_path, monkeypatch):
    descriptor = shutil.copytree(release, tmp_path / "copy") / "datapackage.json"
    descriptor.write_text(json.dumps({"format_version": 2}))
    assert "Upgrade Isenthalp" in cli("verify", descriptor.parent, fails=True)
    monkeypatch.setattr("isenthalp.formats.parquet.FORMAT_VERSION", 2)
    build(study, skip=["figures", "recommended"], force=["tables"])
    with pytest.raises(InputError, match="format version 2"):
        read_tables(study)


def test_a_folder_without_tables_says_so(tmp_path):
    with pytest.raises(InputError, match="holds no tables"):
        read_tables(tmp_path)
    with pytest.raises(InputError, match="does not exist"):
        read_tables(tmp_path / "nothing")
