"""`init --from nist:thermoml`, from a server on this machine's loopback address."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from atlas.test_archives import packed
from atlas.test_init_from import THREE, paper
from isenthalp.atlas import nist
from isenthalp.errors import InputError
from isenthalp.formats.files import sha256
from isenthalp.readers.archive import ADDRESS_SETTING


class Handler(BaseHTTPRequestHandler):
    """It sends at most `limits[i]` bytes for the i-th request, and then hangs up."""

    def do_GET(self):
        server, wanted = self.server, self.headers.get("Range")
        server.asked.append((self.path, wanted))
        start = int(wanted[6:-1]) if wanted and server.has_ranges else 0
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", len(server.content) - start)
        self.end_headers()
        self.wfile.write(server.content[start:][: server.limits.pop(0) if server.limits else None])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    text = paper(tmp_path, 1, ("1-butanol", "C4H10O", THREE)).read_bytes()
    archive = packed(tmp_path / "served.tgz", {"10.5555/example.1.xml": text})
    monkeypatch.setattr(nist, "BYTES", archive.stat().st_size)
    monkeypatch.setattr(nist, "SHA256", sha256(archive))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.content, server.has_ranges = archive.read_bytes(), True
        server.asked, server.limits = [], []
        monkeypatch.setenv(ADDRESS_SETTING, f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_the_archive_is_downloaded_once_credited_and_taken_in(tmp_path, server, run):
    for says in ("Added 1 fluid", "The study is unchanged"):
        status, printed, _ = run("init", tmp_path / "study", "--from", "nist:thermoml")
        assert not status and says in printed and "doi:10.18434/mds2-2422" in printed
    assert server.asked == [(f"/{nist.FILE}", None)]
    assert "mds2-2422" in (tmp_path / "study/resources/thermoml/README.txt").read_text()


@pytest.mark.parametrize("has_ranges", [True, False])
def test_a_broken_transfer_is_resumed_at_once_or_by_the_next_command(tmp_path, server, has_ranges):
    server.has_ranges, server.limits, shares = has_ranges, [100, 200, 0], []
    with pytest.raises(InputError, match=r"are kept.*Run the command again"):
        nist.download(tmp_path)
    assert nist.download(tmp_path, shares.append).read_bytes() == server.content
    last = f"bytes={300 if has_ranges else 200}-"
    assert [wanted for _, wanted in server.asked] == [None, "bytes=100-", last, last]
    assert shares[-1] == 1


def test_another_file_is_refused_and_not_kept(tmp_path, server):
    right, server.content = server.content, server.content[::-1]
    with pytest.raises(InputError, match=r"SHA-256 differs. It was deleted"):
        nist.download(tmp_path)
    server.content = right
    nist.download(tmp_path).write_text("edited")
    with pytest.raises(InputError, match=r"SHA-256 differs. Delete it"):
        nist.download(tmp_path)


def test_downloads_can_be_switched_off(tmp_path, server, monkeypatch):
    monkeypatch.setenv(ADDRESS_SETTING, "off")
    with pytest.raises(InputError, match="save NIST's file as"):
        nist.download(tmp_path)
    assert not server.asked
