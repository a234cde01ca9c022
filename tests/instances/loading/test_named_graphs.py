"""Downloads go to a server that these tests start, and nowhere else."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import combinations, islice

import pytest

from fractile.instances import InputError, load
from fractile.instances.base.reporter import Reporter
from fractile.instances.loading.named_graphs import NODES_AND_EDGES
from fractile.instances.loading.sources import read_source
from fractile.instances.model.load_options import LoadOptions
from tests.instances.archives import zipped
from tests.instances.samples import BANNER, rows
from tests.support import DATA, needs_data


def matrix(edges):
    return f"{BANNER}379 379 {edges}\n" + rows(islice(combinations(range(1, 380), 2), edges))


GOOD = zipped({"ca-netscience.mtx": matrix(914), "readme.html": "<html>"})


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        status, length, body = self.server.answer
        self.send_response(status)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.answer = [], (200, len(GOOD), GOOD)
        server.cache = tmp_path / "cache" / "graphs"
        monkeypatch.setenv("FRACTILE_GRAPHS_URL", f"http://127.0.0.1:{server.server_port}/ca")
        monkeypatch.setenv("FRACTILE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("FRACTILE_GRAPHS", raising=False)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("length", [len(GOOD), None])
def test_a_graph_is_downloaded_once_with_progress(server, length):
    server.answer, steps = (200, length, GOOD), []

    class Recorder(Reporter):
        def progress(self, name, received, total):
            steps.append((name, received, total))

    assert len(read_source("ca-netscience", LoadOptions(), Recorder()).edges) == 914
    assert steps[-1] == ("ca-netscience", len(GOOD), len(GOOD))
    assert load("CA-NetScience").name == "ca-netscience"
    assert server.requests == ["/ca/ca-netscience.zip"]
    assert [path.read_bytes() for path in server.cache.iterdir()] == [GOOD]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((404, 0, b""), "404"),
        ((200, len(GOOD), GOOD[:500]), "broke off"),
        ((200, None, GOOD[:500]), "cut short"),
        ((200, 10**12, GOOD), "larger than"),
        ((200, None, b"<html>Sign in"), "web page"),
        ((200, None, zipped({"g.mtx": matrix(913)})), "913 edges, but ca-netscience has"),
    ],
)
def test_a_bad_download_stays_out_of_the_cache(server, answer, cause):
    server.answer = answer
    with pytest.raises(InputError, match=cause):
        load("ca-netscience")
    assert list(server.cache.iterdir()) == []


def test_offline_the_message_says_which_file_to_put_where(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=f"ca-netscience.mtx in {server.cache}"):
        load("ca-netscience")
    (server.cache / "ca-netscience.mtx").write_text(matrix(914))
    assert load("ca-netscience").size == 379


def test_a_damaged_copy_in_the_cache_is_replaced(server):
    server.cache.mkdir(parents=True)
    (server.cache / "ca-netscience.zip").write_bytes(GOOD[:99])
    with pytest.warns(UserWarning, match="damaged"):
        load("ca-netscience")
    assert (server.cache / "ca-netscience.zip").read_bytes() == GOOD


def test_a_cache_that_cannot_be_written_does_not_stop_a_run(server):
    server.cache.parent.write_text("a file is in the way")
    with pytest.warns(UserWarning, match="is not kept"):
        assert load("ca-netscience").size == 379


def test_the_flag_comes_before_the_variable_and_both_before_a_download(
    server, tmp_path, monkeypatch
):
    for folder, edges in (("right", 914), ("wrong", 5)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "ca-netscience.mtx").write_text(matrix(edges))
    monkeypatch.setenv("FRACTILE_GRAPHS", str(tmp_path / "wrong"))
    assert load("ca-netscience", graphs=tmp_path / "right").size == 379
    with pytest.raises(InputError, match="5 edges"):
        load("ca-netscience")
    with pytest.raises(InputError, match="no such folder"):
        load("ca-netscience", graphs=tmp_path / "absent")
    assert server.requests == []


@needs_data
def test_the_known_counts_are_those_of_the_real_files(server):
    for name, (nodes, _) in NODES_AND_EDGES.items():
        assert load(name, graphs=DATA / "graphs").size == nodes
    assert server.requests == []
