"""Finding, checking and replacing the benchmark files. The "benchmarks" here are made up."""

import functools
import gzip
import http.server
import io
import tarfile
import threading
import types

import numpy as np
import pytest

from fuo import experiments
from fuo.errors import InputError
from fuo.experiments import benchmarks, stand_ins
from fuo.experiments.benchmarks import Benchmark, Unavailable
from fuo.formats import loads

COVER = b"2 3\n1 2 3\n2 1 2\n2 2 3\n"
OTHER_COVER = b"2 3\n1 2 4\n2 1 2\n2 2 3\n"
FORMULA = b"p cnf 3 2\n1 -2 3 0\n-1 2 0\n"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty data folder and cache, with digests pinned to the files above."""
    cover, formula = loads(COVER, "a").digest, loads(FORMULA, "b").digest
    pins = {"scp42": cover, "scpa1": "a", "scpb1": "b", "uf150-01": formula, "uf150-02": formula}
    monkeypatch.setattr(benchmarks, "pinned_digests", lambda: pins)
    for folder in ("data", "served"):
        (tmp_path / folder).mkdir()
    monkeypatch.setenv("FUO_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("FUO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(benchmarks, "_not_kept", {})
    monkeypatch.setattr(benchmarks, "_failed", {})
    return tmp_path


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(benchmarks, "time", types.SimpleNamespace(sleep=taken.append))
    return taken


@pytest.fixture
def faults():
    """Replies, as (status, body, declared length), that the server gives before the real one."""
    return []


@pytest.fixture
def requests(home, faults, pauses, monkeypatch):
    """Serves home/served on the loopback address, and lists the paths asked for."""
    asked = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if not faults:
                return super().do_GET()
            status, body, length = faults.pop(0)
            self.send_response(status)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    handler = functools.partial(Handler, directory=home / "served")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for site in ("OR_LIBRARY", "SATLIB"):
            monkeypatch.setattr(benchmarks, site, f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.delenv("FUO_OFFLINE")
        yield asked
        server.shutdown()


def fetched(name):
    """The instance itself, or its stand-in if the file cannot be had."""
    return experiments.set_covering(name).problem


def archive(path, members):
    with tarfile.open(path, "w:gz") as tar:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))


def test_data_folder_comes_first_at_any_depth_and_in_any_layout(home, requests):
    (home / "data/deep/down").mkdir(parents=True)
    (home / "data/deep/down/scp42.txt").write_bytes(COVER.replace(b"\n", b" \r\n"))
    assert benchmarks.load("scp42").objective([True, False, True]) == 4
    assert requests == []


def test_download_is_kept_in_the_cache(home, requests):
    (home / "served/scp42.txt").write_bytes(COVER)
    assert benchmarks.load("scp42").name == "scp42"
    assert benchmarks.load("scp42").name == "scp42"
    assert requests == ["/scp42.txt"]


def test_formulas_are_found_in_the_archive_by_base_name(home, requests):
    members = {"some/where/uf150-01.cnf": FORMULA, "else/uf150-02.cnf": FORMULA}
    archive(home / "served/uf150-645.tar.gz", members)
    assert [each.name for each in experiments.max_sat(2).problem] == ["uf150-01", "uf150-02"]
    assert requests == ["/uf150-645.tar.gz"]
    with pytest.raises(Unavailable, match="not an archive that holds uf150-03.cnf"):
        benchmarks.load("uf150-03")


def test_an_archive_that_a_browser_has_unpacked_is_found(home):
    archive(home / "packed", {"uf150-01.cnf": FORMULA})
    (home / "data/uf150-645.tar").write_bytes(gzip.decompress((home / "packed").read_bytes()))
    assert benchmarks.load("uf150-01").name == "uf150-01"


@pytest.mark.parametrize("content", [OTHER_COVER, b"<html>Sign in</html>"])
def test_wrong_content_is_an_error_that_names_the_file(home, requests, content):
    (home / "data/scp42.txt").write_bytes(content)
    with pytest.raises(InputError, match=r"[/\\]scp42.txt is not the benchmark scp42"):
        fetched("scp42")
    assert requests == []


def test_offline_asks_no_server(home, requests, monkeypatch):
    (home / "served/scp42.txt").write_bytes(COVER)
    monkeypatch.setenv("FUO_OFFLINE", "1")
    with pytest.raises(Unavailable, match="scp42.txt"):
        benchmarks.load("scp42")
    assert requests == []


BAD_REPLIES = {
    "503 Server Error": (503, b"", 0),
    "web page": (200, b"<html>Sign in</html>", 20),
    "empty": (200, b"", 0),
    "truncated": (200, COVER[:5], 5),
    "IncompleteRead|truncated": (200, COVER[:5], len(COVER)),
    "has the digest": (200, OTHER_COVER, len(OTHER_COVER)),
}


@pytest.mark.parametrize("cause", BAD_REPLIES)
def test_a_bad_reply_is_tried_again_after_a_pause(home, requests, faults, pauses, cause):
    (home / "served/scp42.txt").write_bytes(COVER)
    faults += [BAD_REPLIES[cause]] * 2
    assert benchmarks.load("scp42").name == "scp42"
    assert (len(requests), pauses) == (3, [0, 0.5, 2])


@pytest.mark.parametrize("cause", BAD_REPLIES)
def test_bad_replies_give_a_stand_in_say_why_and_are_not_kept(home, requests, faults, cause):
    (home / "served/scp42.txt").write_bytes(COVER)
    faults += [BAD_REPLIES[cause]] * 3
    with pytest.warns(UserWarning, match=f"Using stand-ins.*download failed.*({cause})"):
        assert fetched("scp42").name == "scp42-stand-in"
    assert not (home / "cache/benchmarks").exists()
    (home / "data/scp42.txt").write_bytes(COVER)
    assert benchmarks.load("scp42").name == "scp42"


def test_every_cut_of_an_archive_is_a_failed_download(home, requests, faults):
    archive(home / "packed", {"uf150-02.cnf": FORMULA, "uf150-01.cnf": FORMULA})
    whole = (home / "packed").read_bytes()
    for size in range(0, len(whole) // 2, 7):
        faults += [(200, whole[:size], size)] * 3
        benchmarks._failed.clear()
        with pytest.raises(Unavailable, match="not an archive that holds uf150-01.cnf"):
            benchmarks.load("uf150-01")


def test_a_missing_file_is_asked_for_once(home, requests):
    for _ in range(2):
        with pytest.warns(UserWarning, match="404"):
            assert experiments.max_sat(2).optimum is None
    assert requests == ["/uf150-645.tar.gz"]


def test_a_damaged_copy_in_the_cache_is_replaced(home, requests):
    (home / "served/scp42.txt").write_bytes(COVER)
    (home / "cache/benchmarks").mkdir(parents=True)
    (home / "cache/benchmarks/scp42.txt").write_bytes(COVER[:-4])
    assert benchmarks.load("scp42").name == "scp42"
    assert (home / "cache/benchmarks/scp42.txt").read_bytes() == COVER


def test_a_download_serves_even_if_the_cache_cannot_be_written(home, requests):
    archive(home / "served/uf150-645.tar.gz", {"uf150-01.cnf": FORMULA, "uf150-02.cnf": FORMULA})
    (home / "cache").write_text("a file in the folder's place")
    with pytest.warns(UserWarning, match="uf150-645.tar.gz cannot be kept"):
        assert benchmarks.load("uf150-01").digest == benchmarks.load("uf150-02").digest
    assert len(requests) == 1


def test_a_source_is_described_without_its_file(home):
    source = Benchmark("scp42").replace(flips=3)
    assert (source.name, source.digest) == ("scp42", loads(COVER, "a").digest)
    assert source.parameters == {"flips": 3, "cheapest": None}
    assert Benchmark("uf150-02").replace(reciprocal=True).parameters["reciprocal"]


def test_one_missing_file_replaces_them_all(home):
    (home / "data/uf150-01.cnf").write_bytes(FORMULA)
    with pytest.warns(UserWarning, match="uf150-02.cnf"):
        both = experiments.max_sat(2, reciprocal=True).problem
    assert [each.name for each in both] == ["uf150-01-stand-in", "uf150-02-stand-in"]
    assert both[0].reciprocal


def test_a_data_folder_that_does_not_exist_is_refused(home, monkeypatch):
    monkeypatch.setenv("FUO_DATA", str(home / "absent"))
    with pytest.raises(InputError, match="absent"):
        benchmarks.load("scp42")


def test_set_covering_stand_in_has_the_collection_s_distribution(monkeypatch):
    monkeypatch.setattr(stand_ins, "SetCover", lambda costs, rows, name: (costs, rows))
    costs, rows = stand_ins.set_cover("a", 200, 1000, 0.02)
    assert (len(rows), sum(map(len, rows)), min(costs), max(costs)) == (200, 4000, 1, 100)
    assert min(map(len, rows)) >= 2
    assert set().union(*rows) == set(range(1000))
    assert (costs, rows) == stand_ins.set_cover("a", 200, 1000, 0.02)


def test_sat_stand_ins_are_satisfiable_3_sat():
    shares = []
    for name in "abcdefghij":
        clauses, values = stand_ins.satisfiable_clauses(name, 150, 645)
        assert [len(set(abs(clause))) for clause in clauses] == [3] * 645
        assert all(any((lit > 0) == values[abs(lit) - 1] for lit in clause) for clause in clauses)
        shares.append(np.mean(clauses > 0))
    assert np.mean(shares) == pytest.approx(0.5, abs=0.015)
    assert len(set(shares)) > 5


def test_real_files_have_the_pinned_digests(data_folder):
    names = [*benchmarks.SET_COVERS, *benchmarks.FORMULAS]
    assert {name: benchmarks.load(name).digest for name in names} == benchmarks.pinned_digests()
