import gzip
import pickle

import pytest

from tests.files.samples import refusal, saved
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
