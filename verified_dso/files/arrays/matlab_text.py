"""Matrices written as in MATLAB, `A = [1 2; 3 4];`. Only literals are read; nothing is run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from verified_dso.files.text.decoding import quoted
from verified_dso.files.text.scalars import Numeral
from verified_dso.model.errors import InputError

_LITERAL = re.compile(r"\[([^\[\]]*)\]\s*(\.?')?")
_OPERATOR = re.compile(r"(?<![^\s,;])[+-](?=\s)|[*^(:]|\s/|/\s")
_STRING = r"""(?<![\w\])}.'])'[^'\n]*'|"[^"\n]*\""""
_PIECE = re.compile(rf"{_STRING}|[%#][^\n]*|\.\.\.[^\n]*\n?|[\[\](){{}};,\n]")
_ASSIGNMENT = re.compile(r"([^=]*)=(?!=)(.*)", re.DOTALL)
_NAME = re.compile(r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*")


@dataclass(frozen=True)
class Unreadable:
    """A variable that a file holds in a form that is not read. Only asking for it is an error."""

    reason: str


def split_matrix(text: str) -> list[list[Numeral]]:
    literal = _LITERAL.fullmatch(text.strip())
    if not literal or _OPERATOR.search(literal[1]):
        raise InputError(
            f"{quoted(text.strip())} is not a plain matrix such as [1 2; 3 4]; nothing is evaluated"
        )
    lines = (line.replace(",", " ").split() for line in re.split("[;\n]", literal[1]))
    rows = [list(map(Numeral, words)) for words in lines if words]
    for number, row in enumerate(rows, start=1):
        if len(row) != len(rows[0]):
            raise InputError(f"row {number} has length {len(row)}, but row 1 has {len(rows[0])}")
    return [list(column) for column in zip(*rows, strict=True)] if literal[2] else rows


def script_variables(text: str) -> dict[str, object]:
    """The variables of a script. A matrix that stands alone has the empty name."""
    variables: dict[str, object] = {}
    for line, statement in _statements(text):
        assignment = _ASSIGNMENT.fullmatch(statement)
        if assignment:
            target, written = assignment[1].strip(), assignment[2].strip()
        elif statement.startswith("["):
            target, written = "", statement
        else:
            continue
        if target.startswith("function"):
            continue
        if target in variables or not (target == "" or _NAME.fullmatch(target)):
            reason = f"line {line} changes it, and nothing is evaluated; save the final matrix"
            changed = _NAME.findall(target.partition("(")[0]) or [target]
            variables |= dict.fromkeys(changed, Unreadable(reason))
        else:
            variables[target] = _value(written, line)
    return variables


def _value(written: str, line: int) -> object:
    if re.fullmatch(_STRING, written):
        return written[1:-1]
    if re.fullmatch(r"[+-]?[0-9.][0-9.eEdD/+-]*", written):
        return Numeral(written)
    try:
        return split_matrix(written)
    except InputError as error:
        return Unreadable(f"line {line}: {error}")


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(lines) + "\n"


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement without its comments, and the line on which it starts."""
    text = _without_block_comments(text)
    parts: list[str] = []
    depth, position, line, first_line = 0, 0, 1, 1
    for piece in _PIECE.finditer(text):
        parts.append(text[position : piece.start()])
        position, mark = piece.end(), piece[0]
        line += mark.endswith("\n")
        depth = max(depth + (mark in ("[", "(", "{")) - (mark in ("]", ")", "}")), 0)
        if depth == 0 and mark in (";", ",", "\n"):
            yield first_line, "".join(parts).strip()
            parts, first_line = [], line
        else:
            parts.append(" " if mark.startswith(("%", "#", "...")) else mark)
    if depth or "".join(parts).strip():
        raise InputError(f"line {first_line}: the file is cut short, or a bracket is left open")
