"""A MATLAB, Octave or Julia script, split into statements.

tree-sitter-matlab does not serve here. It knows neither Julia nor Octave's `#`, `+=`, `endif` and
`\\"`, and after such an error it may take an assignment for a comment.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from verified_dso.files.arrays.literals import Dialect
from verified_dso.model.errors import InputError, file_error

KEYWORDS = frozenset(
    {"if", "elseif", "else", "while", "for", "parfor", "switch", "case", "otherwise", "do", "until"}
    | {"try", "catch", "unwind_protect", "unwind_protect_cleanup", "function", "return"}
)

_MARK = re.compile(r"""['"%#\[\](){};,\n]|\.\.\.""")
_JULIA_MARK = re.compile(r"""['"#\[\](){};\n]""")
_SINGLE_QUOTED = re.compile(r"'(?:[^'\n]|'')*+'")
_MATLAB_QUOTED = re.compile(r'"(?:[^"\n]|"")*+"')
_OCTAVE_QUOTED = re.compile(r'"(?:[^"\\\n]|\\[\s\S]|"")*+"')
_JULIA_QUOTED = re.compile(r'''"""[\s\S]*?"""|"(?:[^"\\]|\\[\s\S])*+"|'(?:[^'\\]|\\.\w*+)\'''')
_COMMAND = re.compile(
    r"""[ \t]*+([^\W\d]\w*+)[ \t]++(?=[\w'"]|[-*/~][\w.*/]|\.[\w./](?<!\.\.(?=\.)))"""
    r"""((?:'[^'\n]*+'|"[^"\n]*+"|(?!\.\.\.)[^,;%#=\n])*+)(?!=)"""
)
_PROSE = re.compile(r"[ \t]*+(?:[A-Z][a-z]*+[ \t]++[^\W\d][^=\[;\n]*+|[\w ]++:[ \t]*+)(?=\n)")
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_JULIA_BLOCK_MARK = re.compile(r"#(=)|=#")
_MORE_TARGETS = re.compile(r"(?:,[\w. ]++){1,20}=(?!=)")
_COMMENT_AHEAD = re.compile(r"[ \t]*+(?=[%#])")
_LAST_WORD = re.compile(r"(?<![\w.])\w++$")


class ScriptStatement(NamedTuple):
    line: int
    text: str
    """As written, without comments."""
    code: str
    """The same with every string as `""`, so that nothing in one is taken for code."""
    is_command: bool = False
    """Whether it is a word followed by bare arguments, as `hold on` is."""
    is_clear: bool = True
    """False if MATLAB and Octave may divide it differently."""


def statements(text: str, name: str, dialect: Dialect) -> Iterator[ScriptStatement]:
    return _Scanner(text + "\n", name, dialect).statements()


class _Scanner:
    def __init__(self, text: str, name: str, dialect: Dialect) -> None:
        self._text, self._name, self._dialect = text, name, dialect
        self._at, self._line = 0, 1
        self._start_statement()

    def _start_statement(self) -> None:
        self._first_line, self._is_clear = self._line, True
        self._written: list[str] = []
        self._code: list[str] = []
        self._brackets: list[str] = []

    def statements(self) -> Iterator[ScriptStatement]:
        while self._at < len(self._text):
            self._start_statement()
            if self._dialect == "any" and (prose := _PROSE.match(self._text, self._at)):
                self._skip_to(prose.end())
                yield ScriptStatement(self._first_line, prose[0].strip(), "")
                continue
            is_command = self._take_command()
            self._take_to_separator()
            if written := "".join(self._written).strip():
                code = "".join(self._code).strip()
                yield ScriptStatement(self._first_line, written, code, is_command, self._is_clear)

    def _take_command(self) -> bool:
        found = self._dialect != "julia" and _COMMAND.match(self._text, self._at)
        if not found or found[1] in KEYWORDS:
            return False
        self._take_to(found.end())
        return True

    def _take_to_separator(self) -> None:
        marks = _JULIA_MARK if self._dialect == "julia" else _MARK
        while found := marks.search(self._text, self._at):
            self._take_to(found.start())
            mark = found[0]
            if mark in ";,\n" and not self._brackets and not self._lists_targets():
                self._skip_to(found.end())
                return
            if mark in "'\"":
                self._take_quote(mark)
            elif mark in "%#":
                self._skip_comment()
            elif mark == "...":
                self._skip_continuation()
            else:
                if mark in "([{":
                    self._brackets.append(mark)
                elif mark in ")]}":
                    del self._brackets[-1:]
                self._take_to(found.end())
        if "".join(self._written).strip():
            raise self._damaged("the file is cut short, or a bracket is left open")
        self._at = len(self._text)

    def _lists_targets(self) -> bool:
        """Python's `A, B = ...` is one statement."""
        if self._dialect != "any" or not _MORE_TARGETS.match(self._text, self._at):
            return False
        return not any("=" in part for part in self._code)

    def _take_to(self, end: int, code: str | None = None) -> None:
        if written := self._text[self._at : end]:
            self._written.append(written)
            self._code.append(written if code is None else code)
            self._skip_to(end)

    def _skip_to(self, end: int) -> None:
        self._line += self._text.count("\n", self._at, end)
        self._at = end

    def _take_quote(self, mark: str) -> None:
        if mark == "'" and self._is_transpose():
            self._take_to(self._at + 1)
        elif string := self._string(mark):
            self._take_to(string.end(), '""')
        elif self._dialect == "matlab":
            raise self._damaged("the file is cut short, or a quote is left open")
        else:
            self._is_clear = False
            self._take_to(self._at + 1)

    def _is_transpose(self) -> bool:
        """A quote after a value. Between square or curly brackets, a space makes it a string."""
        before = "".join(self._code[-3:])[-60:]
        if self._brackets[-1:] in ([], ["("]):
            before = before.rstrip()
        word = _LAST_WORD.search(before)
        return word[0] not in KEYWORDS if word else bool(re.search(r"""[\w)\]}.'"]\Z""", before))

    def _string(self, mark: str) -> re.Match[str] | None:
        text, at = self._text, self._at
        if self._dialect == "julia":
            return _JULIA_QUOTED.match(text, at)
        if mark == "'":
            return _SINGLE_QUOTED.match(text, at)
        # A backslash escapes a quote in Octave alone.
        matlab, octave = _MATLAB_QUOTED.match(text, at), _OCTAVE_QUOTED.match(text, at)
        if matlab and octave and matlab.end() != octave.end() and text[matlab.end()] in " ,;)]}":
            self._is_clear = False
        return octave or matlab

    def _skip_comment(self) -> None:
        text, at = self._text, self._at
        line_end = text.index("\n", at)
        if self._dialect == "julia":
            is_block = text.startswith("#=", at)
            self._skip_to(self._block_end(_JULIA_BLOCK_MARK, at) if is_block else line_end)
        elif text[at + 1 : line_end].rstrip() != "{":
            self._skip_to(line_end)
        elif _BLOCK_MARK.match(text, line_start := text.rfind("\n", 0, at) + 1):
            self._skip_to(self._block_end(_BLOCK_MARK, line_start))
        else:
            cause = "after code, `%{` opens a block comment in Octave but not in MATLAB; move it"
            raise file_error(self._name, cause, "syntax", self._line)

    def _block_end(self, marks: re.Pattern[str], start: int) -> int:
        """Block comments nest. One that is left open lasts to the end of the file."""
        depth = 0
        for mark in marks.finditer(self._text, start):
            depth += 1 if mark[1] in ("{", "=") else -1
            if not depth:
                return mark.end()
        return len(self._text) - 1

    def _skip_continuation(self) -> None:
        """The statement goes on after the rest of this line, and after lines of comment."""
        self._take_to(self._at + 3, " ")
        self._written[-1] = " "
        while True:
            self._skip_to(self._text.index("\n", self._at) + 1)
            comment = _COMMENT_AHEAD.match(self._text, self._at)
            if comment is None:
                return
            self._skip_to(comment.end())
            self._skip_comment()

    def _damaged(self, cause: str) -> InputError:
        return file_error(self._name, cause, "damaged", self._first_line)
