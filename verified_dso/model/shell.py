"""Commands as the user's shell has them: cmd.exe on Windows, and sh elsewhere."""

import os
import re
import shlex
import shutil

_IS_CMD = os.name == "nt"
_PLAIN_IN_CMD = re.compile(r"[\w@+:./\\-]+")


def command_line(*words: str | os.PathLike[str]) -> str:
    """A line to paste, which gives the program exactly these words."""
    quoted = _cmd_word if _IS_CMD else shlex.quote
    return " ".join(quoted(os.fspath(word)) for word in words)


def split_command(line: str) -> list[str]:
    """The words of a line. An open quote is a `ValueError`."""
    reader = shlex.shlex(line, posix=True)
    reader.whitespace_split, reader.commenters = True, ""
    if _IS_CMD:
        # A backslash is part of a path there, and an apostrophe part of a name.
        reader.escape, reader.quotes = "", '"'
    return list(reader)


def program_named(word: str) -> str:
    """What the shell would start. Windows alone finds no .bat file, and looks beside our own
    interpreter first, so that `python` would leave its virtual environment."""
    return (_IS_CMD and shutil.which(word)) or word


def _cmd_word(word: str) -> str:
    if _PLAIN_IN_CMD.fullmatch(word):
        return word
    # cmd.exe expands %NAME% even inside quotes, so each % stands outside them, escaped.
    return "^%".join(text and _cmd_quoted(text) for text in word.split("%")) or '""'


def _cmd_quoted(text: str) -> str:
    # A program reads backslashes as escapes only where a quote follows them.
    doubled = re.sub(r'(\\+)("|\Z)', r"\1\1\2", text)
    return '"{}"'.format(doubled.replace('"', '""'))
