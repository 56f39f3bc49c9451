import json
import subprocess
import sys

import pytest

from verified_dso.model import shell
from verified_dso.model.shell import command_line, split_command

WORDS = ["a b", "it's", "x&y|z", "(1)", "^", "", "%PATH%", "5%", "C:\\my dir\\", "a\\b", 'say "hi"']


def test_this_systems_shell_hands_over_each_word_as_it_is():
    echo = "import json, sys; print(json.dumps(sys.argv[1:]))"
    line = command_line(sys.executable, "-S", "-c", echo, *WORDS)
    assert json.loads(subprocess.check_output(line, shell=True)) == WORDS


@pytest.mark.parametrize(
    ("word", "written"),
    [
        (r"found\case-1.toml", r"found\case-1.toml"),
        (r"D:\my runs\it's.toml", '"D:\\my runs\\it\'s.toml"'),
        ("a&b", '"a&b"'),
        ("my dir\\", '"my dir\\\\"'),
        ("%HOME% 2", '^%"HOME"^%" 2"'),
    ],
)
def test_words_for_cmd(monkeypatch, word, written):
    monkeypatch.setattr(shell, "_IS_CMD", True)
    assert command_line(word) == written


@pytest.mark.parametrize(
    ("is_cmd", "line", "words"),
    [
        (True, r"""C:\bin\a.exe "D:\my dir\it's" #1""", [r"C:\bin\a.exe", r"D:\my dir\it's", "#1"]),
        (False, r"./a 'b c' d\ e #1", ["./a", "b c", "d e", "#1"]),
    ],
)
def test_a_line_is_split_as_its_system_does(monkeypatch, is_cmd, line, words):
    monkeypatch.setattr(shell, "_IS_CMD", is_cmd)
    assert split_command(line) == words
