"""Which variables a statement of a script may change.

Only forms that are known to be harmless pass: assignments, the heads of blocks, and calls that
show, plot or save. Any other statement may change every variable, as `load` and a script do.
"""

import re
from collections.abc import Collection, Iterator

from verified_dso.files.arrays.literals import Dialect
from verified_dso.files.arrays.statements import ScriptStatement

NAME = re.compile(r"(?<![\w.])[^\W\d]\w*+(?:\.[^\W\d]\w*+)*+")

_HARMLESS_CALL = re.compile(
    # Text and files.
    r"disp|display|fdisp|[fs]?printf|f?puts|print(?:ln)?|show|warning|error|assert|save|fclose"
    r"|fflush|csvwrite|dlmwrite|writematrix|whos?|diary"
    # The session.
    r"|clc|close|format|more|echo|pkg|addpath|rng|tic|toc|pause|beep|cd|mkdir"
    # Figures.
    r"|figure|clf|hold|grid|box|axis|subplot|nexttile|tiledlayout|plot3?|stairs|stem|semilog[xy]"
    r"|loglog|scatter|bar|spy|imagesc|[xyz]label|[xyz]lim|(?:sg)?title|legend|drawnow|saveas"
    r"|set|text|line|[xy]line|yyaxis|colorbar|colormap|surf|mesh|contour|histogram|exportgraphics"
    # Matrices and systems.
    r"|size|rank|eig|eigvals|svd|det|norm|cond|trace|inv|expm|abs|max|min|real|poly|roots|obsv|ctrb"
    r"|ss|tf|zpk|c2d|d2c|pole|zero|damp|dcgain|isstable|step|impulse|initial|lsim|bode|nyquist"
    r"|margin|sigma|pzmap|rlocus|place|d?lqr|d?lqe|kalman"
    r"|minreal|ctrbf|obsvf|gram|stepinfo|bodemag|nichols|feedback|null|length|numel|sum|diag"
)
_IMPORT = re.compile(r"using|import|from|export|@show")
# A function has a workspace of its own, and only these reach out of it.
_REFLECTION = "eval|evalc|evalin|assignin|feval|builtin|str2func|inline|keyboard|run|source"
_REFLECTS = {
    "matlab": re.compile(rf"(?<![\w.])(?:{_REFLECTION})\b|@ *+(?:load|clear)\b"),
    "julia": re.compile(r"\b(?:eval|include\w*+)\b|\w!\.?\(|@(?!show\b)"),
    "any": re.compile(rf"\b(?:{_REFLECTION}|exec|include|globals)\b|\w!\.?\("),
}
_NAMED_FUNCTION = re.compile(rf"""fun ?\( *+['"](?:{_REFLECTION}|load|clear)['"]""")
_EQUALS = re.compile(r"(?<![=<>~!])=(?![=>])")
_SEVERAL_TARGETS = re.compile(r"[\w. ]++(?:,[\w. ]++)++=(?!=)")
_BRACKET = re.compile(r"[\[\](){}]")
_BRACKET_OR_JOIN = re.compile(
    r"""[\[\](){}]|(?<=[\w)\]}'"])[ \t]++(?=[^\W\d]|\[)|(?<=[)\]}])(?=[^\W\d])"""
)
_INDEX = re.compile(r"\([^()]*+\)|\{[^{}]*+\}")


def clauses(code: str) -> list[str]:
    """A block's head needs no comma after it: `if x y = 1 end` is `if`, `x`, `y = 1` and `end`."""
    code = re.sub(r"@ *+\([^()]*+\)", "@ ", code)
    cuts, depth = [0], 0
    for mark in _BRACKET_OR_JOIN.finditer(code):
        if mark[0].strip():
            depth += 1 if mark[0] in "([{" else -1
        elif not depth:
            cuts.append(mark.end())
    return [code[start:end].strip() for start, end in zip(cuts, [*cuts[1:], None], strict=True)]


def reflects(statement: ScriptStatement, variables: Collection[str], dialect: Dialect) -> bool:
    """Whether it runs text as code, or could hand that power to a later statement."""
    code = statement.code.split()[0] if statement.is_command else statement.code
    is_called = any(
        word[0] not in variables and not re.match(r" *+=(?!=)", code[word.end() : word.end() + 9])
        for word in _REFLECTS[dialect].finditer(code)
    )
    return is_called or _NAMED_FUNCTION.search(statement.text) is not None


def assigned(code: str) -> Iterator[str]:
    """The target of each `=`, `+=` or `++`, up to its first index. Octave has them anywhere."""
    if "++" in code or "--" in code:
        yield from NAME.findall(code)
    if several := _SEVERAL_TARGETS.match(code):
        yield from NAME.findall(several[0])
    opening = _opening_brackets(code)
    for equals in _EQUALS.finditer(code):
        end = equals.start()
        while end and code[end - 1] in " \t\n+-*/\\^|&.":
            end -= 1
        start = _start_of_target(code, end, opening)
        target = code[start:end].strip()
        if target.startswith("["):
            for _ in range(4):
                target = _INDEX.sub(" ", target)
        names = NAME.findall(target)
        yield from names if target.startswith(("[", "(")) else names[:1]


def _opening_brackets(code: str) -> dict[int, int]:
    """For the position of each closing bracket, that of its partner."""
    partners, unclosed = {}, []
    for bracket in _BRACKET.finditer(code):
        if bracket[0] in "([{":
            unclosed.append(bracket.start())
        elif unclosed:
            partners[bracket.start()] = unclosed.pop()
    return partners


def _start_of_target(code: str, at: int, opening: dict[int, int]) -> int:
    """Walk back over a name with its fields and indices, as in `s.A (1, 2)`."""
    while at:
        if at - 1 in opening:
            at = opening[at - 1]
        elif re.match(
            r"[\w.:]" if "::" in code[max(at - 2, 0) : at + 1] else r"[\w.]", code[at - 1]
        ) or (code[at - 1] in " \t" and code[at] in " \t({."):
            at -= 1
        else:
            break
    return at


def is_harmless(clause: str, variables: Collection[str], dialect: Dialect) -> bool:
    """Whether it changes only what `assigned` names. A call whose value is used is no script."""
    first = NAME.match(clause.lstrip("(+-~! "))
    if first is None or has_assignment(clause):
        return True
    return first[0].partition(".")[0] in variables or is_harmless_call(first[0], dialect)


def is_harmless_call(function: str, dialect: Dialect) -> bool:
    return _HARMLESS_CALL.fullmatch(function) is not None or is_import(function, dialect)


def is_import(word: str, dialect: Dialect) -> bool:
    return dialect != "matlab" and _IMPORT.fullmatch(word) is not None


def has_assignment(clause: str) -> bool:
    """Outside any bracket, where `name=value` is an argument."""
    equals = _EQUALS.search(clause)
    before = clause[: equals.start()] if equals else "("
    return sum(map(before.count, "([{")) == sum(map(before.count, ")]}"))
