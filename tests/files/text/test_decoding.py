import gzip
import pickle

import pytest

from tests.files.samples import fault, refusal, saved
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
    ("content", "expected"),
    [
        (gzip.compress(b"1 2 3\n" * 100)[:-9], ("damaged", "")),
        (gzip.compress(b"1 2 3\n")[:-8] + bytes(8), ("damaged", "")),
        (CLEAN.encode("utf-16")[:-1], ("damaged", "")),
        ("ü\n".encode() + b"\xfc", ("encoding", 2)),
        ("节点甲".encode("gbk"), ("encoding", 1)),
        (b"PK\x03\x04....", ("damaged", "")),
        (b"Octave-1-L\0\1", ("other-format", "")),
        (pickle.dumps([1]), ("other-format", "")),
        (b"1 2 3 4 5 6\0\0\0", ("other-format", "")),
    ],
    ids=range(9),
)
def test_a_file_that_is_not_whole_text_says_why(tmp_path, content, expected):
    assert fault(read_text, saved(tmp_path, "f", content)) == expected


def test_paths_that_are_no_file(tmp_path):
    assert fault(read_text, tmp_path / "missing") == ("no-file", "")
    assert fault(read_text, tmp_path) == ("no-file", "")
    assert refusal(read_text, "a\0\x1b") == "'a\\x00\\x1b': not a valid file name"


def test_size_is_limited_before_and_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_FILE_BYTES", 1000)
    assert len(read_text(saved(tmp_path, "f", "1" * 1000))) == 1000
    assert fault(read_text, saved(tmp_path, "f", "1" * 1001)) == ("limit", "")
    assert fault(read_text, saved(tmp_path, "f", gzip.compress(b"1" * 1001))) == ("limit", "")
