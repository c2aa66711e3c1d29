"""`init --from` an archive, which is never unpacked."""

import io
import json
import tarfile
import zipfile

import pytest

from atlas.test_init_from import THREE, paper
from isenthalp.atlas import conversion
from isenthalp.atlas.update import take_in
from isenthalp.config.study import load_study


def packed(path, members):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return path
    with tarfile.open(path, "w:xz" if path.suffix == ".xz" else "w:gz") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return path


def sets_of(study):
    return {p.relative_to(study): p.read_bytes() for p in study.glob("resources/*/*/*.csv")}


@pytest.fixture
def papers(tmp_path):
    compounds = [("1-butanol", "C4H10O"), ("1-hexanol", "C6H14O"), ("butan-1-ol", "C4H10O")]
    return [paper(tmp_path, k, (*compound, THREE)) for k, compound in enumerate(compounds)]


@pytest.mark.parametrize("name", ["all.tgz", "all.tar.xz", "all.zip"])
def test_an_archive_gives_the_sets_of_its_files_once(tmp_path, papers, name):
    members = {"10.5555/paper0.json": b"{}", "README.md": b"Hello", "__MACOSX/paper0.xml": b"\0"}
    members |= {f"./10.5555/{path.name}": path.read_bytes() for path in papers}
    archive, shares = packed(tmp_path / name, members), []
    changes = take_in(tmp_path / "packed", [archive], progress=shares.append)
    assert (changes.files_read, changes.left_out) == (3, [])
    assert len(shares) == 3 and shares == sorted(shares) and 0 < shares[-1] <= 1
    take_in(tmp_path / "loose", papers)
    assert sets_of(tmp_path / "packed") == sets_of(tmp_path / "loose")
    assert take_in(tmp_path / "loose", [archive]).files_known == 3


def test_faults_inside_an_archive_are_listed_and_stop_nothing(tmp_path, papers):
    members = {
        "../cut.xml": papers[0].read_bytes()[:400],
        "alone.json": json.dumps({"other": 1}).encode(),
        "inner.zip": b"PK",
        "good.xml": papers[1].read_bytes(),
    }
    changes = take_in(tmp_path / "study", [packed(tmp_path / "all.tgz", members)])
    assert changes.added == ["1-hexanol"]
    faults = {file.removeprefix(str(tmp_path)): part.why for file, part in changes.left_out}
    assert "not well-formed" in faults["/all.tgz/cut.xml"]
    assert "neither a ThermoML" in faults["/all.tgz/alone.json"]
    assert "Unpack it" in faults["/all.tgz/inner.zip"]


@pytest.mark.parametrize("name", ["all.tgz", "all.tar.xz", "all.zip"])
def test_an_archive_that_is_cut_short_is_named(tmp_path, papers, name):
    archive = packed(tmp_path / name, {path.name: path.read_bytes() for path in papers})
    archive.write_bytes(archive.read_bytes()[:300])
    *_, (file, part) = take_in(tmp_path / "study", [archive]).left_out
    assert file == str(archive) and part.is_fault and "Get it again" in part.why


@pytest.mark.slow
def test_several_cores_write_what_one_does(tmp_path, papers, monkeypatch):
    copy = tmp_path / "copy.xml"
    copy.write_bytes(papers[0].read_bytes())
    alone = take_in(tmp_path / "one", [*papers, copy])
    monkeypatch.setattr(conversion, "_BYTES_BEFORE_WORKERS", 0)
    monkeypatch.setattr(conversion, "usable_cores", lambda: 2)
    assert take_in(tmp_path / "two", [*papers, copy]) == alone
    assert sets_of(tmp_path / "two") == sets_of(tmp_path / "one")
    assert len(load_study(tmp_path / "two").cases) == 2
