import csv
import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from maxrwa.instances import InputWarning
from maxrwa.instances.sources import fetch
from maxrwa.instances.sources.catalogue import Entry
from support import DATA, needs_data, needs_posix

FILES = {"a.net": b"2 1\n0 1\n", "a=1.trf": b"1\n0 1\n"}


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """(folder, address) of a server on loopback."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    root = tmp_path / "mirror"
    root.mkdir()
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=root)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield root, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def small_set(mirror, monkeypatch):
    (served := mirror[0] / "table3").mkdir()
    for name, content in FILES.items():
        (served / name).write_bytes(content)
    sums = tuple((f"W/{name}", hashlib.sha256(text).hexdigest()) for name, text in FILES.items())
    monkeypatch.setattr(fetch, "entries", lambda: [Entry("a", "W", 2, 1, 1, files=sums)])
    return served


@needs_data
@needs_posix
def test_fetched_sets_load_by_name(cli, mirror, empty_cache):
    for group, remote in {"W": "table3", "Y": "table1", "Z": "table2"}.items():
        (mirror[0] / remote).symlink_to(DATA / group)
    with pytest.warns(InputWarning, match="left out the topologies.*404"):
        assert fetch.fetch_sets(mirror=mirror[1])[0] > 100
    for name, requests in {"NSF.1": 284, "Y.3.20_seed=1": 1975, "Z.4x25.40": 3894}.items():
        assert cli("info", name, "--json").json["requests"] == requests


@needs_data
@needs_posix
def test_fetched_topologies_load_by_name_and_say_whose_they_are(cli, mirror, empty_cache):
    assert "`maxrwa fetch topologies`" in cli("info", "nsfnet").err
    assert "404" in cli("fetch", "topologies", "--source", mirror[1]).err
    (mirror[0] / "topologies").symlink_to(DATA / "topologies")
    assert "(1 downloaded)" in cli("fetch", "nsfnet", "--source", mirror[1]).out
    assert "(3 downloaded)" in cli("fetch", "topologies", "--source", mirror[1]).out
    with (DATA / "topologies" / "index.csv").open() as index:
        for row in csv.DictReader(index):
            facts = cli("info", row["name"], "--json").json
            expected = int(row["nodes"]), 2 * int(row["links"]), 2 * int(row["km"])
            assert (facts["nodes"], facts["arcs"], facts["total_km"]) == expected
            assert f"{row['version']} version" in cli("info", row["name"]).out

    (file,) = (empty_cache / "topologies").glob("nsfnet*")
    file.write_text(file.read_text().replace("1050", "1100"))
    changed = cli("info", "NSFNET")
    assert "is not that of DeepRMSA's" in changed.err
    assert "DeepRMSA" not in changed.out


def test_downloads_only_what_is_missing_or_damaged(cli, mirror, small_set, empty_cache):
    assert "(2 downloaded)" in cli("fetch", "w", "--source", mirror[1]).out
    (empty_cache / "W" / "a.net").write_bytes(b"damaged")
    assert "(1 downloaded)" in cli("fetch", "W", "--source", mirror[1]).out
    assert {file.name: file.read_bytes() for file in (empty_cache / "W").iterdir()} == FILES


def test_keeps_nothing_that_fails_its_checksum(cli, mirror, small_set, empty_cache):
    (small_set / "a=1.trf").write_bytes(b"1\n0")
    finished = cli("fetch", "W", "--source", mirror[1])
    assert finished.status == 2
    assert "SHA-256" in finished.err
    assert [file.name for file in (empty_cache / "W").iterdir()] == ["a.net"]


def test_explains_a_missing_file_and_an_unknown_set(cli, mirror, empty_cache):
    assert "404" in cli("fetch", "Z", "--source", mirror[1]).err
    assert "the sets are W, Y, Z and topologies" in cli("fetch", "Q", "--source", mirror[1]).err
