"""Against a server of the test's own on loopback, with files of its own."""

import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

from moealab.runner.exchange import download

FILES = {"knapsack.5.2": b"five", "knapsack.6.2": b"six"}


@pytest.fixture
def mirror(monkeypatch):
    served = Path("served").absolute()
    served.mkdir()
    for name, content in FILES.items():
        (served / name).write_bytes(content)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(download, "MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(download, "ORIGINALS", {name: hashlib.sha256(c).hexdigest() for name, c in FILES.items()})
        yield served
        server.shutdown()


def held():
    return {path.name: path.read_bytes() for path in Path("data").iterdir()}


def test_it_fetches_what_is_missing_and_no_more(mirror, cli):
    assert cli("download data")[0] == 0
    assert held() == FILES
    (mirror / "knapsack.5.2").unlink()
    Path("data/knapsack.6.2").unlink()
    status, out, _ = cli("download data")
    assert (status, held()) == (0, FILES)
    assert "knapsack.5.2: already there" in out


def test_another_mirror_can_be_named(mirror, cli):
    (mirror / "elsewhere").mkdir()
    for name in FILES:
        (mirror / name).rename(mirror / "elsewhere" / name)
    status, _, err = cli("download data")
    assert (status, held()) == (1, {})
    assert "404" in err
    assert cli(f"download data --mirror {download.MIRROR}/elsewhere/")[0] == 0
    assert held() == FILES


def test_a_file_with_another_digest_is_not_kept(mirror, cli):
    (mirror / "knapsack.6.2").write_bytes(b"seven")
    status, _, err = cli("download data")
    assert (status, held()) == (1, {"knapsack.5.2": b"five"})
    assert "knapsack.6.2 does not have the original's SHA-256 digest" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("data", "is not the original"), ("data/knapsack.6.2", "cannot keep"), ("data --mirror served", "https://")],
)
def test_bad_input_changes_nothing(mirror, cli, arguments, message):
    Path("data").mkdir()
    Path("data/knapsack.6.2").write_bytes(b"mine")
    status, _, err = cli(f"download {arguments}")
    assert (status, held()) == (2, {"knapsack.6.2": b"mine"})
    assert message in err
