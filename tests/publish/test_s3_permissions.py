"""S3 with few permissions, and with conflicts. The test server knows neither, so they are staged.

Amazon documents both: without s3:ListBucket a missing key is answered with 403, not 404, and a
conditional write that meets another with 409, which is to be repeated.
"""

import io
from types import SimpleNamespace

import pytest
from botocore.awsrequest import AWSResponse
from botocore.httpsession import URLLib3Session
from urllib3 import HTTPResponse

from isenthalp import InputError, read_tables
from isenthalp.publish import s3
from isenthalp.publish.deliver import deliver, latest_version
from isenthalp.publish.descriptor import About, write_descriptor
from isenthalp.publish.location import open_store

pytestmark = pytest.mark.slow

ACTIONS = {"GET": "GetObject", "HEAD": "GetObject", "PUT": "PutObject", "DELETE": "DeleteObject"}


def refusal(request, status, code):
    xml = f"<Error><Code>{code}</Code><Message>staged</Message></Error>"
    body = io.BytesIO(b"" if request.method == "HEAD" else xml.encode())
    return AWSResponse(request.url, status, {}, HTTPResponse(body, preload_content=False))


@pytest.fixture
def server(bucket, monkeypatch):
    """`allowed` holds the permissions; `conflicts`, how often to refuse a write of each name."""
    state = SimpleNamespace(allowed={*ACTIONS.values(), "ListBucket"}, conflicts={})
    send = URLLib3Session.send

    def answer(session, request):
        action = "ListBucket" if "list-type=" in request.url else ACTIONS[request.method]
        name = request.url.rpartition("/")[2]
        if action not in state.allowed:
            return refusal(request, 403, "AccessDenied")
        if action == "PutObject" and state.conflicts.get(name):
            state.conflicts[name] -= 1
            return refusal(request, 409, "ConditionalRequestConflict")
        response = send(session, request)
        if response.status_code == 404 and "ListBucket" not in state.allowed:
            return refusal(request, 403, "AccessDenied")
        return response

    monkeypatch.setattr(URLLib3Session, "send", answer)
    monkeypatch.setattr(s3, "_FIRST_PAUSE_S", 1e-4)
    return state


@pytest.fixture
def small(tmp_path):
    (tmp_path / "README.md").write_text("a release")
    write_descriptor(tmp_path, ["README.md"], About("1", "small", None, [], {}))
    return tmp_path


def test_a_release_is_read_with_get_object_alone(release, bucket, server, cli):
    deliver(release, open_store(f"{bucket}/out"), "1.0")
    server.allowed = {"GetObject"}
    for place in ("out", "out/latest", "out/1.0"):
        assert read_tables(f"{bucket}/{place}").equals(read_tables(release))
    printed = cli("verify", f"{bucket}/out/latest")
    assert "is intact" in printed and "Extra files were not looked for" in printed
    with pytest.raises(InputError, match=r"out/2\.0.*does not exist is denied too"):
        read_tables(f"{bucket}/out/2.0")


def test_latest_moves_without_delete_object(small, bucket, server):
    server.allowed.remove("DeleteObject")
    releases = open_store(bucket)
    for version in "12":
        assert deliver(small, releases, version)
        assert latest_version(releases) == version
    assert not deliver(small, releases, "2")


@pytest.mark.parametrize("lacking", ["GetObject", "PutObject", "ListBucket"])
def test_a_publish_names_the_permission_that_it_lacks(small, bucket, server, lacking):
    server.allowed.remove(lacking)
    with pytest.raises(InputError, match=f"s3:{lacking}"):
        deliver(small, open_store(bucket), "1")


def test_a_write_that_meets_a_conflict_is_repeated(small, bucket, server):
    server.conflicts = dict.fromkeys([".1.claim", "README.md", "datapackage.json", "latest"], 2)
    releases = open_store(bucket)
    assert deliver(small, releases, "1")
    assert not any(server.conflicts.values())
    assert releases.names() == {"1/README.md", "1/datapackage.json", "latest"}
    assert releases.read("1/README.md") == b"a release"


def test_a_conflict_that_lasts_ends_the_publish(small, bucket, server):
    server.conflicts = {"datapackage.json": 1000}
    releases = open_store(bucket)
    with pytest.raises(InputError, match="Another program is writing there"):
        deliver(small, releases, "1")
    assert latest_version(releases) is None
    server.conflicts = {}
    assert deliver(small, releases, "1")
