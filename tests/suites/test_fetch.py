"""`fetch`, against a server of the tests' own."""

import os
import socket
import subprocess
import sys

import pytest

from distcover import InputError
from distcover.suites import data_folder, download, fetch
from tests.suites.conftest import FILES
from tests.suites.support import ORIGIN

RING = "toy/ring.csv"


def stored():
    folder = data_folder()
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_a_suite_is_downloaded_once(server, caplog):
    told = []
    assert fetch("toy", on_fetched=told.append) == data_folder()
    assert stored() == {name: FILES[name] for name in (RING, "toy/stay.csv")}
    assert "2 of its 3 instances" in caplog.text and "toy/private.csv" in caplog.text
    server.asked.clear()
    fetch("toy", on_fetched=told.append)
    assert server.asked == ["toy/private.csv"]
    assert told == [("toy", 2, count, "Made for the tests.") for count in (2, 0)]


def test_without_a_mirror_only_pinned_addresses_are_asked(server, monkeypatch):
    monkeypatch.setattr(download, "GITHUB", server.url)
    monkeypatch.delenv("DISTCOVER_MIRROR")
    fetch("toy")
    assert server.asked == [f"{ORIGIN}/{RING}", f"{ORIGIN}/toy/stay.csv"]


def test_a_mirror_may_be_a_copy_of_the_data_folder(server):
    server.answers = dict(FILES)
    fetch("toy", "line")
    assert stored() == FILES


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda request: request.send(FILES[RING][:9], 99), "was cut short"),
        (b"<html>Please log in</html>", "SHA-256"),
        (404, "answers 404"),
        (503, "answers 503"),
    ],
    ids=["cut", "wrong", "gone", "down"],
)
def test_a_bad_download_leaves_nothing_and_says_why(server, answer, cause):
    server.answers[f"{ORIGIN}/{RING}"] = answer
    with pytest.raises(InputError, match=f"^{RING}: .*{cause}"):
        fetch("toy")
    assert not data_folder().exists()


def test_a_download_that_is_cut_once_is_tried_again(server):
    def cut_once(request):
        server.answers[f"{ORIGIN}/{RING}"] = FILES[RING]
        request.send(b"u,v", 99)

    server.answers[f"{ORIGIN}/{RING}"] = cut_once
    fetch("toy")
    assert stored()[RING] == FILES[RING]


def test_one_failed_suite_does_not_stop_the_next(server):
    del server.answers[f"{ORIGIN}/{RING}"]
    with pytest.raises(InputError, match=r"(?s)^toy: .*404.*\nprivate: .*no public address"):
        fetch("toy", "private", "line")
    assert list(stored()) == ["toy/line.csv"]


def test_a_mistyped_name_downloads_nothing(server):
    with pytest.raises(InputError, match="Did you mean 'line'"):
        fetch("toy", "lines")
    assert server.asked == []


def test_a_silent_server_is_named_without_its_login(server, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("DISTCOVER_MIRROR", f"http://me:sesame@{address}/")
        with pytest.raises(InputError, match=f"no answer from http://{address}/") as caught:
            fetch("toy", "line")
    assert "sesame" not in str(caught.value) and "line.csv" not in str(caught.value)


def test_a_mirror_must_be_a_web_address(server, monkeypatch):
    monkeypatch.setenv("DISTCOVER_MIRROR", "/some/folder")
    with pytest.raises(InputError, match="DISTCOVER_MIRROR is not the address"):
        fetch("toy")


def test_a_users_own_file_is_set_aside_and_never_lost(server):
    fetch("line")
    for edit in (b"first", b"second"):
        (data_folder() / "toy/line.csv").write_bytes(edit)
        fetch("line")
    assert stored() == {
        "toy/line.csv": FILES["toy/line.csv"],
        "toy/line.csv.old": b"first",
        "toy/line.csv.old1": b"second",
    }


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME is Linux's")
def test_the_command_fills_the_cache_and_gives_credit(server, tmp_path):
    variables = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "DISTCOVER_DATA": ""}
    done = subprocess.run(
        [sys.executable, "-m", "distcover", "fetch", "toy"],
        env=variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "toy: 2 instances, 2 files downloaded. Made for the tests." in done.stdout
    assert (tmp_path / "cache/distcover/data" / RING).read_bytes() == FILES[RING]
