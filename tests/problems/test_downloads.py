"""Every request goes to a server that the test starts on the loopback interface."""

import gzip
import hashlib
import subprocess
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.reader import parse
from pfmtrlp_cli.problems import store as store_module
from pfmtrlp_cli.problems.catalogue import Entry
from pfmtrlp_cli.problems.download import download
from pfmtrlp_cli.problems.store import Store, UnavailableError
from tests.formats.packing import MPS, packed
from tests.support import COMMAND

DIGEST = parse(MPS, "tiny", "tiny").digest()
ENTRY = Entry("tiny", "netlib", 1, 3, 3, None, DIGEST, "lp/data/tiny", "", "")
PATH = "/lp/data/tiny"


def reply(body=b"", status=200, **headers):
    def send(request):
        request.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            request.send_header(name.replace("_", "-"), str(value))
        request.end_headers()
        request.wfile.write(body)

    return send


def stall(request):
    request.server.closing.wait()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        """A path's replies come in turn, and the last one repeats."""
        self.server.asked.append(self.path)
        replies = self.server.replies.get(self.path, [reply(status=404)])
        (replies.pop(0) if len(replies) > 1 else replies[0])(self)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.replies, running.asked, running.closing = {}, [], threading.Event()
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("PFMTRLP_MIRROR", running.url)
        monkeypatch.setenv("PFMTRLP_TIMEOUT", "1")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("PFMTRLP_OFFLINE")
        yield running
        running.closing.set()
        running.shutdown()


def cached(tmp_path):
    return [path.name for path in (tmp_path / "cache").rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "replies",
    [
        [reply(packed())],
        [reply(gzip.compress(packed()))],
        [reply(gzip.compress(packed()), Content_Encoding="gzip")],
        [reply(status=302, Location="/elsewhere")],
        [reply(status=429, Retry_After=0), reply(status=500), reply(packed())],
        [reply(packed()[:50], Content_Length=500), reply(packed())],
    ],
    ids=["plain", "gzip", "gzip undone", "redirect", "busy at first", "cut off at first"],
)
def test_a_download_arrives_and_is_not_repeated(replies, server, tmp_path):
    server.replies = {PATH: replies, "/elsewhere": [reply(packed())]}
    assert Store.configured().load(ENTRY).digest() == DIGEST
    server.asked.clear()
    assert Store.configured().load(ENTRY).digest() == DIGEST
    assert (server.asked, cached(tmp_path)) == ([], ["tiny"])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (reply(status=404), "HTTP 404"),
        (reply(status=429, Retry_After=0), "HTTP 429"),
        (reply(status=500), "HTTP 500"),
        (stall, "timed out"),
        (reply(packed()[:50], Content_Length=500), "cut off"),
        (reply(packed()[:50]), "cut off"),
        (reply(b"<html>Sign in</html>"), "web page"),
        (reply(packed().replace(b"\nLR\n", b"\nGR\n")), "check digit"),
        (reply(MPS.replace(b"2.5", b"2.6")), "wrong digest"),
        (reply(status=302, Location=PATH), "too many redirects"),
    ],
)
def test_a_fault_is_named_and_nothing_is_cached(fault, cause, server, tmp_path):
    server.replies = {PATH: [fault]}
    with pytest.raises(UnavailableError, match=cause) as raised:
        Store.configured().load(ENTRY)
    assert cached(tmp_path) == []
    assert str(raised.value).count(server.url + PATH) == 1


def test_a_mirror_may_be_one_flat_folder(server):
    server.replies = {"/tiny": [reply(packed())]}
    assert Store.configured().load(ENTRY).digest() == DIGEST


def test_the_pinned_mirror_comes_second_and_must_match_its_digest(server, monkeypatch):
    monkeypatch.delenv("PFMTRLP_MIRROR")
    monkeypatch.setattr(store_module, "NETLIB", server.url)
    server.replies = {"/pinned": [reply(MPS + b"\n"), reply(MPS)]}
    digest = hashlib.sha256(MPS).hexdigest()
    entry = replace(ENTRY, mirror_url=f"{server.url}/pinned", mirror_sha256=digest)
    with pytest.raises(UnavailableError, match="wrong SHA-256"):
        Store.configured().load(entry)
    assert Store.configured().load(entry).digest() == DIGEST
    assert server.asked == [PATH, "/pinned"] * 2


def test_a_corrupt_cache_is_replaced(server, tmp_path):
    server.replies, warnings = {PATH: [reply(packed())]}, []
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache/tiny").write_bytes(packed()[:60])
    assert Store.configured(warn=warnings.append).load(ENTRY).digest() == DIGEST
    assert "corrupt" in warnings[0]
    assert (tmp_path / "cache/tiny").read_bytes() == packed()


def test_a_cache_that_cannot_be_written_costs_only_a_warning(server, tmp_path):
    server.replies, warnings = {PATH: [reply(packed())]}, []
    (tmp_path / "cache").write_text("a file, where a folder should be")
    assert Store.configured(warn=warnings.append).load(ENTRY).digest() == DIGEST
    assert "PFMTRLP_CACHE_DIR" in warnings[0]


def test_offline_asks_nobody(server):
    with pytest.raises(UnavailableError, match="offline"):
        Store.configured(offline=True).load(ENTRY)
    assert server.asked == []


def test_two_processes_fetch_netlibs_own_files_at_once(netlib, server, monkeypatch, tmp_path):
    monkeypatch.delenv("PFMTRLP_DATA_DIR")
    monkeypatch.setenv("PFMTRLP_TIMEOUT", "30")
    places = {"afiro": "data", "25fv47": "data", "itest2": "infeas"}
    for name, folder in places.items():
        body = (netlib.parent / "emps" / name).read_bytes()
        server.replies[f"/lp/{folder}/{name}"] = [reply(body)]
    fetches = [subprocess.Popen([*COMMAND, "fetch", *places]) for _ in range(2)]
    assert [fetch.wait() for fetch in fetches] == [0, 0]
    assert sorted(cached(tmp_path)) == sorted(places)
    assert subprocess.run([*COMMAND, "solve", "afiro", "--offline"]).returncode == 0


def test_a_connection_that_drops_before_its_headers_is_tried_again(server):
    server.replies[PATH] = [lambda request: None, lambda request: None, reply(b"whole")]
    assert download(server.url + PATH, lambda *_: None) == b"whole"
    server.replies[PATH] = [lambda request: None]
    with pytest.raises(InputError, match="dropped the connection"):
        download(server.url + PATH, lambda *_: None)
