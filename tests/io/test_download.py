import hashlib
import socket

import pytest

from epipipe.errors import InputError
from epipipe.io import published
from epipipe.io.published import Published, fetch_all

CONTENT = b"1,2\n3,4\n" * 1000
FILE = Published("towns.csv", "someone/data/towns.csv", hashlib.sha256(CONTENT).hexdigest())
PATH = "/someone/data/towns.csv"


def test_a_file_is_fetched_once(server, tmp_path):
    server.files[PATH] = CONTENT
    for _ in range(2):
        fetch_all([FILE], server.url + "/", tmp_path / "new")
    assert {p.name: p.read_bytes() for p in (tmp_path / "new").iterdir()} == {FILE.name: CONTENT}
    assert server.requests == [PATH]


@pytest.mark.parametrize(
    ("files", "cut_after", "cause"),
    [
        ({}, None, "404"),
        ({PATH: CONTENT}, 3000, "cut off after 3,000 of 8,000 bytes"),
        ({PATH: CONTENT.replace(b"4", b"5", 1)}, None, f"SHA-256 is .* {FILE.sha256}"),
    ],
    ids=["failed", "cut", "altered"],
)
def test_a_bad_download_leaves_no_file_and_says_what_to_do(
    server, tmp_path, files, cut_after, cause
):
    server.files, server.cut_after = files, cut_after
    with pytest.raises(InputError, match=f"{cause}.*run fetch_data again"):
        fetch_all([FILE], server.url, tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("listens", "cause"), [(False, "refused"), (True, "timed out")])
def test_a_server_that_does_not_answer(listens, cause, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(published, "TIMEOUT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        with pytest.raises(InputError, match=cause):
            fetch_all([FILE], f"http://127.0.0.1:{silent.getsockname()[1]}", tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_users_own_file_is_kept_and_the_others_are_still_fetched(server, tmp_path):
    server.files[PATH] = CONTENT
    (tmp_path / "mine.csv").write_text("mine")
    with pytest.raises(InputError, match=r"mine\.csv differs .* left as it is"):
        fetch_all([FILE._replace(name="mine.csv"), FILE], server.url, tmp_path)
    assert (tmp_path / "mine.csv").read_text() == "mine"
    assert (tmp_path / FILE.name).read_bytes() == CONTENT


def test_a_folder_that_cannot_be_made(server, tmp_path):
    server.files[PATH] = CONTENT
    (tmp_path / "a file").touch()
    with pytest.raises(InputError, match=r"Could not write .* another data_dir"):
        fetch_all([FILE], server.url, tmp_path / "a file")
