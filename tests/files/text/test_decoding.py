import gzip
import os
import pickle

import pytest

from tests.files.samples import refusal, saved
from verified_dso.files.output import write_whole
from verified_dso.files.text import unpacking
from verified_dso.files.text.decoding import read_text

CLEAN = "Süd 1\nNord 2\n"


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, line_end, packed):
    content = CLEAN.replace("\n", line_end).encode(encoding)
    assert read_text(saved(tmp_path, "f", gzip.compress(content) if packed else content)) == CLEAN


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"1 2 3\n" * 100)[:-9], "gzip file is cut short"),
        (gzip.compress(b"1 2 3\n")[:-8] + bytes(8), "gzip file is damaged"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        ("ü\n".encode() + b"\xfc", "line 2: the encoding is unclear"),
        ("节点甲".encode("gbk"), "the encoding is unclear"),
        (b"PK\x03\x04....", "the zip archive is damaged or cut short"),
        (b"Octave-1-L\0\1", "in Octave's binary format"),
        (pickle.dumps([1]), "a Python pickle"),
        (b"1 2 3 4 5 6\0\0\0", "zero bytes"),
    ],
    ids=range(9),
)
def test_a_file_that_is_not_whole_text_says_why(tmp_path, content, cause):
    assert cause in refusal(read_text, saved(tmp_path, "f", content))


def test_paths_that_are_no_file(tmp_path):
    assert "no such file" in refusal(read_text, tmp_path / "missing")
    assert "cannot be read" in refusal(read_text, tmp_path)
    assert refusal(read_text, "a\0\x1b") == "'a\\x00\\x1b': not a valid file name"


def test_size_is_limited_before_and_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_FILE_BYTES", 1000)
    assert len(read_text(saved(tmp_path, "f", "1" * 1000))) == 1000
    assert "larger than the limit" in refusal(read_text, saved(tmp_path, "f", "1" * 1001))
    assert "unpacks to more" in refusal(read_text, saved(tmp_path, "f", gzip.compress(b"1" * 1001)))


def test_output_makes_its_folders(tmp_path):
    write_whole(tmp_path / "a" / "b" / "out.txt", CLEAN)
    assert [path.read_bytes() for path in (tmp_path / "a" / "b").iterdir()] == [CLEAN.encode()]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "out.txt", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "out.txt: cannot be written: No space" in refusal(write_whole, path, "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_output_keeps_the_link_and_the_mode_of_what_it_replaces(tmp_path):
    target, link = saved(tmp_path, "target", "old"), tmp_path / "link"
    target.chmod(0o600)
    link.symlink_to(target)
    write_whole(link, b"new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_output_to_a_folder_or_under_a_file_is_refused(tmp_path):
    assert "cannot be written" in refusal(write_whole, tmp_path, "x")
    assert "its folder is a file" in refusal(write_whole, saved(tmp_path, "f", "") / "out", "x")
