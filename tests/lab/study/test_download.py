import gzip
import io
import socket
import subprocess
import sys
import tarfile
import threading
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import combinations, islice
from time import time
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from urllib3.util import retry

from epa_lab.study import download, fetching
from epa_lab.study.collection import published


def matrix(n, m):
    """A made-up matrix with m edges, half of them stored zeros."""
    pairs = islice(combinations(range(1, n + 1), 2), m)
    entries = "".join(f"{i} {j} {k % 2}\n" for k, (i, j) in enumerate(pairs))
    return f"%%MatrixMarket matrix coordinate real general\n{n} {n} {m}\n{entries}".encode()


def archive(files):
    """Bytes make a file, and a string makes a symbolic link."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(content, str):
                member.type, member.linkname, content = tarfile.SYMTYPE, content, b""
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


PORES, IBM = matrix(30, 103), matrix(32, 90)
MEMBER = "pores_1/pores_1.mtx"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/MM/HB/").removesuffix(".tar.gz")
        self.server.asked.append(name)
        if self.server.faults:
            self.fail(self.server.faults.pop(0))
            return
        if name not in self.server.archives:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(self.server.archives[name])))
        self.end_headers()
        self.wfile.write(self.server.archives[name])

    def fail(self, fault):
        if fault == "cut short":
            self.send_response(200)
            self.send_header("Content-Length", "100")
            self.end_headers()
            self.wfile.write(b"half")
        elif isinstance(fault, tuple):
            self.send_response(fault[0])
            self.send_header("Retry-After", fault[1])
            self.send_header("Content-Length", "0")
            self.end_headers()
        elif fault != "hang up":
            self.send_error(fault)


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked = f"http://127.0.0.1:{server.server_port}/MM", []
        server.pauses = []
        monkeypatch.setattr(retry, "time", SimpleNamespace(sleep=server.pauses.append, time=time))
        server.faults = []
        server.archives = {
            "pores_1": archive({"pores_1/pores_1_b.mtx": matrix(30, 1), MEMBER: PORES}),
            "ibm32": archive({"ibm32/ibm32.mtx": IBM, "ibm32/ibm32_coord.mtx": b"x"}),
        }
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def run(site, folder, *names):
    words = ["--url", site.url, str(folder), *names]
    return CliRunner().invoke(download.main, words, catch_exceptions=False)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_command_fetches_only_the_matrices(site, tmp_path):
    words = [tmp_path / "new", "pores_1", "ibm32", "--url", site.url + "/"]
    done = subprocess.run([sys.executable, "-m", download.__name__, *words], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert contents(tmp_path) == {"pores_1.mtx": PORES, "ibm32.mtx": IBM}


def test_without_names_it_tries_the_whole_table_and_goes_past_failures(site, tmp_path):
    result = run(site, tmp_path)
    assert site.asked == list(published()["name"])
    assert result.exit_code == 1
    assert "111 of 113 failed" in result.stderr
    assert f"cannot fetch {site.url}/HB/nos1.tar.gz: 404 Not Found" in result.stderr
    assert contents(tmp_path) == {"pores_1.mtx": PORES, "ibm32.mtx": IBM}


@pytest.mark.parametrize("fault", [429, 503, "hang up", "cut short"])
def test_a_passing_error_is_outlasted_and_a_lasting_one_reported(site, tmp_path, fault):
    site.faults = [fault] * 7
    result = run(site, tmp_path, "ibm32", "pores_1")
    assert site.asked == ["ibm32"] * 4 + ["pores_1"] * 4
    assert "1 of 2 failed: ibm32" in result.stderr
    assert contents(tmp_path) == {"pores_1.mtx": PORES}


@pytest.mark.parametrize("status", [429, 503])
def test_it_waits_as_long_as_the_server_asks(site, tmp_path, status):
    site.faults = [(status, "7"), (status, formatdate(time() + 60, usegmt=True)), (status, "soon")]
    assert run(site, tmp_path, "ibm32").exit_code == 0
    assert site.pauses == [7, pytest.approx(60, abs=20), 4]


def test_the_next_matrix_waits_too_when_the_attempts_run_out(site, tmp_path):
    site.faults = [(429, "9")] * 4
    assert "1 of 2 failed: ibm32" in run(site, tmp_path, "ibm32", "pores_1").stderr
    assert site.pauses == [9] * 4


def test_a_long_wait_ends_the_run_and_is_named(site, tmp_path):
    site.faults = [(429, str(fetching.MAX_WAIT_SECONDS + 1))]
    result = run(site, tmp_path, "ibm32", "pores_1")
    assert (result.exit_code, site.asked, site.pauses) == (1, ["ibm32"], [])
    assert "asks for a wait of 301 s; 1 more were not tried" in result.stderr


def test_a_server_that_is_down_is_not_tried_for_each_matrix(site, tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        site.url = f"http://127.0.0.1:{ours.getsockname()[1]}"
        result = run(site, tmp_path)
    assert result.exit_code == 1
    assert "112 more were not tried" in result.stderr


def test_a_good_file_is_skipped_and_a_bad_one_replaced(site, tmp_path):
    (tmp_path / "pores_1.mtx").write_bytes(PORES)
    (tmp_path / "ibm32.mtx").write_bytes(IBM[:200])
    assert run(site, tmp_path, "pores_1", "ibm32").exit_code == 0
    assert site.asked == ["ibm32"]
    assert contents(tmp_path) == {"pores_1.mtx": PORES, "ibm32.mtx": IBM}


BAD_ARCHIVES = {
    "m = 102, but": archive({MEMBER: matrix(30, 102)}),
    "n = 31 and": archive({MEMBER: matrix(31, 103)}),
    "promises 103 entries": archive({MEMBER: PORES.removesuffix(PORES.splitlines(True)[-1])}),
    "not a Matrix Market file": archive({MEMBER: gzip.compress(PORES)}),
    "holds no file": archive({MEMBER: "other.mtx", "pores_1/other.mtx": PORES}),
    "archive: Not a gzipped file": b"<html>Down for maintenance</html>",
    "archive: Compressed file ended": archive({MEMBER: PORES})[:-9],
    "not a whole tar.gz": gzip.compress(PORES),
    "the archive is over the limit": bytes(20_001),
    "the unpacked archive is over the limit": archive({MEMBER: PORES, "padding": bytes(20_001)}),
}


@pytest.mark.parametrize("cause", BAD_ARCHIVES)
def test_a_bad_archive_is_reported_and_changes_no_file(site, tmp_path, monkeypatch, cause):
    monkeypatch.setattr(download, "MAX_BYTES", 20_000)
    site.archives["pores_1"] = BAD_ARCHIVES[cause]
    (tmp_path / "pores_1.mtx").write_bytes(b"old")
    result = run(site, tmp_path, "pores_1", "ibm32")
    assert result.exit_code == 1
    assert cause in result.stderr
    assert contents(tmp_path) == {"pores_1.mtx": b"old", "ibm32.mtx": IBM}


def test_paths_in_an_archive_are_not_followed(site, tmp_path):
    site.archives["pores_1"] = archive({"../a": b"", str(tmp_path / "b"): b"", MEMBER: PORES})
    assert run(site, tmp_path / "matrices", "pores_1").exit_code == 0
    assert contents(tmp_path) == {"pores_1.mtx": PORES}


def test_a_name_outside_the_table_is_said_to_be_unchecked(site, tmp_path):
    site.archives["extra"] = archive({"extra/extra.mtx": IBM})
    assert "n and m are unchecked" in run(site, tmp_path, "extra").stdout
    assert contents(tmp_path) == {"extra.mtx": IBM}


def test_a_name_cannot_be_a_path(site, tmp_path):
    result = run(site, tmp_path / "matrices", "../pores_1")
    assert (result.exit_code, site.asked) == (1, [])
    assert "a name has only letters" in result.stderr


def test_the_address_must_be_http(site, tmp_path):
    site.url = tmp_path.as_uri()
    result = run(site, tmp_path, "pores_1")
    assert result.exit_code == 2
    assert "must start with http" in result.stderr
