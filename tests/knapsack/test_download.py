import http.server
import socket
import threading

import pytest
from click.testing import CliRunner

import swarmcore as sc
from swarmcore.parts import build
from swarmcore_knapsack._commands import download_knapsacks

FILES = {
    "/mknap1.txt": b"7\n" + b"2 1 5\n5 4\n3 3\n40\n" * 7,
    "/mknap2.txt": b"".join(b"problem P%d.DAT\n++++\n1 2\n5 4\n4\n3 3\n5\n" % k for k in range(48)),
}


class Mirror(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path not in self.server.files:
            return self.send_error(404)
        body = self.server.files[self.path]
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: self.server.cut])

    def log_message(self, *_):
        pass


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path)
    return tmp_path / "orlib"


@pytest.fixture
def mirror(cache):
    with http.server.HTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.files, server.asked, server.cut = dict(FILES), [], None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def download(port, *arguments):
    return CliRunner().invoke(download_knapsacks, [*arguments, "--url", f"http://127.0.0.1:{port}"])


def test_the_suite_finds_what_was_downloaded(mirror, cache):
    with pytest.raises(sc.SetupError, match="swarmcore download-knapsacks"):
        build("suite", "set-based")
    result = download(mirror.server_port, "mknap1", "MKNAP2.txt")
    assert result.stdout.splitlines() == [str(cache / "mknap1.txt"), str(cache / "mknap2.txt")]
    assert [sc.problem(each).optimum for each in build("suite", "set-based")] == [5] * 55


def test_only_a_damaged_file_is_fetched_again(mirror, tmp_path):
    arguments = ("mknap1", "mknap2", "--folder", str(tmp_path))
    download(mirror.server_port, *arguments)
    (tmp_path / "mknap2.txt").write_bytes(FILES["/mknap2.txt"][:-9])
    assert download(mirror.server_port, *arguments).exit_code == 0
    assert mirror.asked == ["/mknap1.txt", "/mknap2.txt", "/mknap2.txt"]
    assert (tmp_path / "mknap2.txt").read_bytes() == FILES["/mknap2.txt"]


@pytest.mark.parametrize(
    ("files", "cut", "message"),
    [
        ({}, None, "404"),
        ({"/mknap1.txt": b"<html>Please sign in</html>"}, None, "found no knapsack"),
        ({"/mknap1.txt": b"1\n2 1 5\n5 4\n3 3\n4\n"}, None, "expected 7 problems"),
        (FILES, -2, "connection broke"),
    ],
)
def test_a_bad_download_leaves_nothing(mirror, cache, files, cut, message):
    mirror.files, mirror.cut = files, cut
    result = download(mirror.server_port, "mknap1")
    assert result.exit_code == 1 and message in result.stderr
    assert not list(cache.glob("*"))


def test_a_server_that_is_down_is_named(cache):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = download(deaf.getsockname()[1], "mknap1")
    assert result.exit_code == 1 and "Can't download http://127.0.0.1" in result.stderr


def test_an_unknown_name_is_refused_before_any_request(mirror):
    assert "Did you mean" in str(download(mirror.server_port, "mknap1", "mknap3").exception)
    assert not mirror.asked
