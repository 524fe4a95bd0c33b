"""Fetching a set of three invented files, from a server on this computer or from a folder."""

import functools
import hashlib
import http.server
import threading
import time
from email.utils import formatdate

import pytest

from shopbench import bench
from shopbench.bench.cli import invoke
from shopbench.bench.library import named_values
from shopbench.instances import InputError, load, load_all
from shopbench.instances.catalogue import download as fetching
from shopbench.instances.catalogue.public_sets import SETS, PublicSet, SetFile, expanded
from shopbench.instances.catalogue.references import Entry, reference_of, write_entries

CONTENTS = {name: f"2\n1\n{due}\t9\t\n4\t\n5\t".encode() for due, name in enumerate("abc")}


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        self.server.requests.append(self.path)

    def do_GET(self):
        """It first gives the refusals that the test has asked for."""
        self.server.times.append(time.monotonic())
        if not (self.path.endswith("c.txt") and self.server.refusals):
            return super().do_GET()
        status, headers = self.server.refusals.pop()
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        return self.end_headers()

    def copyfile(self, source, target):
        """It breaks off the answers that the test has asked it to."""
        is_broken = self.path.endswith("c.txt") and self.server.faults and self.server.faults.pop()
        target.write(source.read(3 if is_broken else -1))


@pytest.fixture(autouse=True)
def repository(tmp_path, monkeypatch):
    (tmp_path / "repository" / "data").mkdir(parents=True)
    files = []
    for name, content in CONTENTS.items():
        (tmp_path / "repository" / "data" / f"{name}.txt").write_bytes(content)
        files.append(
            SetFile(f"I_{name}.txt", f"data/{name}.txt", hashlib.sha256(content).hexdigest())
        )
    monkeypatch.setattr(PublicSet, "files", lambda _: files)
    monkeypatch.setitem(
        SETS, "vallada", PublicSet("vallada", "three", str(tmp_path / "repository"))
    )
    monkeypatch.setattr(fetching, "_RETRIES", 0)
    monkeypatch.setenv("SHOPBENCH_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "repository"


@pytest.fixture
def server(repository):
    handler = functools.partial(Handler, directory=repository)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        running.requests, running.faults, running.refusals, running.times = [], [], [], []
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def fetch(root):
    return invoke(["fetch", "vallada", "--from", str(root)])


def kept(tmp_path):
    return sorted(path.name for path in (tmp_path / "data" / "sets").rglob("*"))


@pytest.mark.parametrize("over_http", [True, False])
def test_a_fetched_set_is_a_target(server, repository, tmp_path, over_http):
    assert fetch(server.url if over_http else repository) == 0
    assert kept(tmp_path) == ["I_a.txt", "I_b.txt", "I_c.txt", "vallada"]
    assert [instance.name for instance in load_all("vallada")] == ["I_a", "I_b", "I_c"]
    for name in ("vallada/I_c.txt", "vallada/I_c", "I_c", "I_c#1"):
        assert load(name).orders[0].due == 2
    assert list(bench.run("vallada/I_[ab]*", "edd", progress=False)["objective"]) == [4, 3]


def test_a_value_that_ships_by_name_is_a_reference_once_its_file_is_fetched(tmp_path, monkeypatch):
    named = Entry(instance="I_b", fingerprint="", objective=3, status="optimal", source="a list")
    write_entries(tmp_path / "vallada-by-name.jsonl", [named])
    monkeypatch.setattr(named_values, "LISTS", tmp_path)
    assert reference_of(load("repository/data/b.txt")) is None
    assert fetch("repository") == 0
    assert reference_of(load("repository/data/b.txt")).objective == 3
    assert reference_of(load("I_a")) is None


def test_only_what_is_missing_or_changed_is_fetched_again(server, capsys):
    fetch(server.url)
    server.requests.clear()
    assert (fetch(server.url), server.requests) == (0, [])
    assert "already fetched" in capsys.readouterr().out
    (SETS["vallada"].folder / "I_b.txt").write_text("changed")
    assert (fetch(server.url), server.requests) == (0, ["/data/b.txt"])
    assert (SETS["vallada"].folder / "I_b.txt").read_bytes() == CONTENTS["b"]


@pytest.mark.parametrize(
    ("fault", "over_http", "message"),
    [
        ("changed", True, "data/c.txt: its SHA-256 hash is not that of the published file"),
        ("changed", False, "data/c.txt: its SHA-256 hash is not"),
        ("missing", True, "data/c.txt: the server answers 404"),
        ("missing", False, "data/c.txt: no such file"),
        ("broken off", True, "data/c.txt: the download broke off"),
        ("offline", True, "cannot reach 127.0.0.1"),
    ],
)
def test_a_failure_is_one_line_and_a_part_does_not_pass_for_the_set(
    server, repository, tmp_path, capsys, fault, over_http, message
):
    {
        "changed": lambda: (repository / "data" / "c.txt").write_bytes(CONTENTS["a"]),
        "missing": (repository / "data" / "c.txt").unlink,
        "broken off": lambda: server.faults.append(True),
        "offline": lambda: (server.shutdown(), server.socket.close()),
    }[fault]()
    assert fetch(server.url if over_http else repository) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    verified = [] if fault == "offline" else ["I_a.txt", "I_b.txt", "vallada.partial"]
    assert kept(tmp_path) == verified
    with pytest.raises(InputError, match="run `shopbench fetch vallada`"):
        load_all("vallada")


def test_a_download_that_breaks_off_is_tried_again(server, monkeypatch):
    monkeypatch.setattr(fetching, "_RETRIES", 1)
    server.faults.append(True)
    assert (fetch(server.url), server.requests.count("/data/c.txt")) == (0, 2)


def test_it_goes_on_where_it_stopped(server, capsys):
    server.faults.append(True)
    assert fetch(server.url) == 2
    assert "2 of 3 files are kept" in capsys.readouterr().err
    server.requests.clear()
    assert (fetch(server.url), server.requests) == (0, ["/data/c.txt"])
    assert len(load_all("vallada")) == 3


def test_an_interruption_keeps_what_was_verified(tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetching.fetch(SETS["vallada"], progress=interrupt)
    assert fetching.fetch(SETS["vallada"]) < 3
    assert kept(tmp_path) == ["I_a.txt", "I_b.txt", "I_c.txt", "vallada"]


@pytest.mark.parametrize(
    "refusal",
    [
        lambda: (429, {"Retry-After": "1"}),
        lambda: (429, {"Retry-After": formatdate(time.time() + 2.5, usegmt=True)}),
        lambda: (429, {}),
        lambda: (403, {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str(time.time() + 1)}),
    ],
)
def test_it_waits_when_it_is_told_to(server, refusal):
    server.refusals.append(refusal())
    assert (fetch(server.url), server.requests.count("/data/c.txt")) == (0, 2)
    assert server.times[-1] - server.times[0] >= 1


@pytest.mark.parametrize(("seconds", "message"), [("0", "429"), ("86400", "wait 24.0 hours")])
def test_it_does_not_wait_for_ever(server, capsys, seconds, message):
    server.refusals += [(429, {"Retry-After": seconds})] * 20
    assert fetch(server.url) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert server.refusals


def test_a_clone_with_crlf_gives_the_published_bytes(repository):
    for path in (repository / "data").iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert fetch(repository) == 0
    assert (SETS["vallada"].folder / "I_b.txt").read_bytes() == CONTENTS["b"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["valada"], "did you mean 'vallada'"),
        (["taillard"], "bundled"),
        (["vallada", "--from", "nowhere"], "neither a folder nor an http or https address"),
    ],
)
def test_bad_arguments_are_named(capsys, arguments, message):
    assert invoke(["fetch", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_a_folder_of_the_same_name_goes_first(tmp_path):
    assert expanded("taillard") == "taillard-all"
    assert expanded("./vallada") == "./vallada"
    for name in ("vallada", "taillard"):
        (tmp_path / name).mkdir()
        assert expanded(name) == name
