"""The variables that a MATLAB, Octave or Julia script sets to literals. Nothing is run."""

import re
from collections.abc import Iterator

from verified_dso.files.arrays.literals import Dialect, split_matrix
from verified_dso.files.arrays.values import SizeBudget, Unreadable
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.text.inventory import skipped_note
from verified_dso.model.errors import InputError

_STRING = r"""(?<![\w\])}.'])'[^'\n]*'|"[^"\n]*\""""
_PIECE = re.compile(rf"{_STRING}|[%#][^\n]*|\.\.\.[^\n]*\n?|[\[\](){{}};,\n]")
_ASSIGNMENT = re.compile(r"([^=]*)(?<![<>~!])=(?!=)(.*)", re.DOTALL)
_NAME = re.compile(r"[^\W\d]\w*+(?:\.[^\W\d]\w*+)*+")
_INDEX = re.compile(r"\([^()]*+\)|\{[^{}]*+\}|(?<=\w)\[[^\[\]]*+\]")


def script_variables(text: str, name: str, dialect: Dialect) -> Variables:
    """A matrix that stands alone has the empty name."""
    values: dict[str, object] = {}
    code: list[tuple[int, str]] = []
    fields: dict[str, list[str]] = {}
    budget, idle = SizeBudget(), set()

    def spoil(names: list[str], reason: str) -> None:
        for spoilt in names:
            for key in (spoilt, *fields.pop(spoilt, ())):
                values[key] = Unreadable(
                    f"{reason}, and nothing is evaluated; save the final matrix"
                )

    for line, statement in _statements(text, name):
        target, written = _sides(statement)
        if target is None:
            idle.add(line)
            code.append((line, statement))
            spoil([it for it in _changed_by(statement) if it in values], f"line {line} changes it")
        elif target in values or target in fields or not (target == "" or _NAME.fullmatch(target)):
            code.append((line, statement))
            spoil(_NAME.findall(_without_indices(target)) or [target], f"line {line} changes it")
        else:
            values[target] = _value(written, line, dialect, budget)
            for dot in re.finditer(r"\.", target[:200]):
                fields.setdefault(target[: dot.start()], []).append(target)
            if isinstance(values[target], Unreadable):
                code.append((line, statement))
    variables = Variables(name, values)
    variables.unread = code
    variables.remarks += [skipped_note(name, list(idle), "commands are not run")] if idle else []
    return variables


def _sides(statement: str) -> tuple[str | None, str]:
    """What a statement assigns to, if anything, and the value as written."""
    assignment = _ASSIGNMENT.fullmatch(statement)
    if assignment is None:
        return ("" if statement.startswith("[") else None), statement
    target = re.sub(r"^(?:const|global) +|::.*", "", assignment[1].strip())
    is_call = target.count("(") > target.count(")")
    return (None if is_call or re.match(r"function\b", target) else target), assignment[2].strip()


def _changed_by(statement: str) -> list[str]:
    """Octave's `A++` and Julia's `lmul!(2, A)` change a variable without an equals sign."""
    if re.match(r"[\w.]++!\(|\+\+|--", statement) or statement.endswith(("++", "--")):
        return _NAME.findall(statement)
    return []


def _without_indices(target: str) -> str:
    for _ in range(4):
        target = _INDEX.sub(" ", target)
    return re.sub(r"\b(?:if|else|elseif|for|while)\b", "", target)


def _value(written: str, line: int, dialect: Dialect, budget: SizeBudget) -> object:
    if re.fullmatch(_STRING, written):
        return written[1:-1]
    try:
        return split_matrix(written, dialect, budget)
    except InputError as error:
        return Unreadable(f"line {line}: {error}")


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.split("\n"):
        bare = line.strip()
        depth += bare in ("%{", "#{") or (bare.startswith("#=") and not bare.startswith("#=="))
        lines.append("" if depth else line)
        depth -= depth > 0 and (bare in ("%}", "#}") or bare.endswith("=#"))
    return "\n".join(lines) + "\n"


def _statements(text: str, name: str) -> Iterator[tuple[int, str]]:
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
            if statement := "".join(parts).strip():
                yield first_line, statement
            parts, first_line = [], line
        else:
            parts.append(" " if mark.startswith(("%", "#", "...")) else mark)
    if depth or "".join(parts).strip():
        cause = "the file is cut short, or a bracket is left open"
        raise InputError(f"{name}: line {first_line}: {cause}")
