"""The variables that a MATLAB, Octave or Julia script sets to literals. Nothing is run.

A variable is read only if it is set once, outside any condition or loop, and no later statement
may change it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

from verified_dso.files.arrays import effects
from verified_dso.files.arrays.effects import NAME
from verified_dso.files.arrays.literals import Dialect, split_matrix
from verified_dso.files.arrays.statements import ScriptStatement, statements
from verified_dso.files.arrays.values import SizeBudget, Unreadable
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.text.inventory import skipped_note
from verified_dso.model.errors import InputError
from verified_dso.model.wording import quoted

Scope = Literal["main", "conditional", "function"]
"""A block runs once, or any number of times, or in a workspace of its own."""

_PLAIN_ASSIGNMENT = re.compile(
    rf"(?:(?:const|global) +)?({NAME.pattern})(?:::[\w{{}}, .]++)? *+=(?!=)\s*+(.*)", re.DOTALL
)
_OPENING = re.compile("if|while|for|parfor|switch|try|do|unwind_protect")
_JULIA_OPENING = re.compile("begin|let|module|struct")
_CLOSING = re.compile(
    "until|end(?:if|while|for|parfor|switch|function|_try_catch|_unwind_protect)?"
)
_WITH_CONDITION = ("if", "elseif", "while", "until", "switch", "case", "for", "parfor")
_INERT = re.compile("else|otherwise|break|continue|unwind_protect_cleanup|finally|const|in|do")
_KEYWORD = re.compile(r"[a-z_]++\b")
_PLAIN_NAMES = re.compile(r"(?:clear|clearvars|syms|global|persistent)((?:\s++[^\W\d]\w*+)++)")
_CLEARS_MORE = {"all", "variables", "global", "classes"}
_ADVICE = "and nothing is evaluated"


def script_variables(text: str, name: str, dialect: Dialect) -> Variables:
    """A matrix that stands alone has the empty name."""
    script = _Script(dialect)
    for statement in statements(text, name, dialect):
        script.follow(statement)
    variables = Variables(name, script.values)
    variables.unread = script.unread
    if script.commands:
        variables.remarks.append(skipped_note(name, script.commands, "commands are not run"))
    return variables


class _Script:
    def __init__(self, dialect: Dialect) -> None:
        self.values: dict[str, object] = {}
        self.unread: list[tuple[int, str]] = []
        self.commands: list[int] = []
        """The lines of statements that set nothing."""
        self._dialect, self._budget = dialect, SizeBudget()
        self._variables: set[str] = set()
        """Every name that has been set, which is therefore no function."""
        self._fields: defaultdict[str, list[str]] = defaultdict(list)
        """By struct, at any depth: its fields that still have a value."""
        self._readable: set[str] = set()
        self._born_literal: set[str] = set()
        """The variables that were set to a literal alone, and so share no entries."""
        self._scopes: list[Scope] = []
        self._is_first = True
        self._may_have_returned = self._may_reflect = False

    def follow(self, statement: ScriptStatement) -> None:
        if not self._define(statement):
            self.unread.append((statement.line, statement.text))
            if not effects.has_assignment(statement.code):
                self.commands.append(statement.line)
            self._change(statement)
        self._is_first = False

    def _define(self, statement: ScriptStatement) -> bool:
        """Take a new variable's value, and say whether the statement does nothing else."""
        found = _PLAIN_ASSIGNMENT.fullmatch(statement.text)
        is_alone = statement.text.startswith("[") and "=" not in statement.code
        if not (found or is_alone) or "function" in self._scopes:
            return False
        target, written = (found[1], found[2]) if found else ("", statement.text)
        value = self._value(written, statement)
        if "conditional" in self._scopes or self._may_have_returned:
            reason = f"line {statement.line} sets it, but may not run, {_ADVICE}"
            value = Unreadable(f"{reason}; save the final matrix", "conditional", statement.line)
        if target in self.values or target in self._fields or self._holders(target):
            self._spoil([target], statement)
            self.values[target] = _changed(statement)
        else:
            self.values[target] = value
        self._variables.add(target.partition(".")[0])
        if isinstance(self.values[target], Unreadable):
            self._born_literal.discard(target)
            return False
        for struct in _structs(target):
            self._fields[struct].append(target)
        self._readable.add(target)
        self._born_literal.add(target)
        return True

    def _value(self, written: str, statement: ScriptStatement) -> object:
        line = statement.line
        if re.fullmatch(r'[^=]*+=\s*+""', statement.code) and statement.is_clear:
            return written[1:-1]
        for call in re.finditer(r"(?<![\w.])([^\W\d]\w*+) ?\(", written):
            if call[1] in self._variables:
                reason = f"line {line}: {quoted(call[1])} is a variable here, {_ADVICE}"
                return Unreadable(reason, "not-a-literal", line)
        try:
            return split_matrix(written, self._dialect, self._budget)
        except InputError as error:
            return Unreadable(f"line {line}: {error}", error.kind, line)

    def _change(self, statement: ScriptStatement) -> None:
        """Give up every variable that the statement may change."""
        self._may_reflect |= effects.reflects(statement, self._variables, self._dialect)
        is_known = statement.is_clear and not self._may_reflect
        if names := _PLAIN_NAMES.fullmatch(statement.code):
            is_known &= self._declare(names[1].split(), statement)
        elif statement.is_command:
            is_known &= self._command(statement)
        elif statement.code and not effects.is_import(statement.code.split()[0], self._dialect):
            is_known &= self._clauses(statement)
        if not is_known and "function" not in self._scopes:
            reason = (
                f"line {statement.line}, {quoted(statement.text)}, may change it, {_ADVICE}; "
                "move that line before it, or save the final matrix"
            )
            changed = Unreadable(reason, "changed-later", statement.line)
            self.values |= dict.fromkeys(self._readable, changed)
            self._readable.clear()

    def _declare(self, names: list[str], statement: ScriptStatement) -> bool:
        """Any function may change a global variable."""
        self._spoil(names, statement)
        if statement.code.startswith("global") and "function" not in self._scopes:
            self.values |= dict.fromkeys(names, _changed(statement))
        return _CLEARS_MORE.isdisjoint(names)

    def _command(self, statement: ScriptStatement) -> bool:
        word = statement.code.split()[0]
        return word not in self._variables and effects.is_harmless_call(word, self._dialect)

    def _clauses(self, statement: ScriptStatement) -> bool:
        """Follow the blocks that it opens and closes, and say whether all of it is harmless."""
        if re.match(r"function\b", statement.code):
            self._open_function(statement.code)
            return True
        is_harmless, head = True, ""
        for clause in effects.clauses(statement.code):
            word = found[0] if (found := _KEYWORD.match(clause)) else ""
            if self._follow_keyword(word):
                clause, head = clause.removeprefix(word).strip(), word
            if clause:
                is_name = head == "catch" or (head == "for" and "=" not in clause)
                self._assign(
                    NAME.findall(clause) if is_name else effects.assigned(clause), statement
                )
                is_harmless &= (
                    is_name
                    or head in (*_WITH_CONDITION, "in")
                    or effects.is_harmless(clause, self._variables, self._dialect)
                )
                head = ""
        return is_harmless and not self._changes_in_place(statement.code)

    def _open_function(self, code: str) -> None:
        """A MATLAB file that begins with a function is that function, and may nest others."""
        if self._dialect != "matlab" or self._is_first:
            self._scopes.append("main")
            self._variables.update(NAME.findall(code.partition("(")[2]))
        else:
            is_nested = "main" in self._scopes
            self._scopes.append("conditional" if is_nested else "function")

    def _follow_keyword(self, word: str) -> bool:
        if _OPENING.fullmatch(word):
            self._scopes.append("conditional")
        elif self._dialect == "julia" and _JULIA_OPENING.fullmatch(word):
            self._scopes.append("main")
        elif _CLOSING.fullmatch(word):
            del self._scopes[-1:]
        elif word == "return":
            self._may_have_returned |= "function" not in self._scopes
        else:
            return word in (*_WITH_CONDITION, "catch") or _INERT.fullmatch(word) is not None
        return True

    def _assign(self, names: Iterable[str], statement: ScriptStatement) -> None:
        names = list(names)
        self._spoil(names, statement)
        if "function" not in self._scopes:
            self._variables.update(name.partition(".")[0] for name in names)

    def _changes_in_place(self, code: str) -> bool:
        """Outside MATLAB, `B = A` shares A's entries, and a method may change its object."""
        if self._dialect == "matlab":
            return False
        stores = re.finditer(
            r"(?<![\w.])([\w.]*\w)(?:\[[^=]{0,200}\] *+[-+*/.]*+| *+[-+*/.]++)=(?!=)", code
        )
        methods = re.finditer(r"(\w++)\.[\w.]++\(", code)
        return any(it[1] in self._variables for it in methods) or any(
            it[1] not in self._born_literal for it in stores
        )

    def _holders(self, name: str) -> set[str]:
        return self._readable.intersection(_structs(name))

    def _spoil(self, names: Iterable[str], statement: ScriptStatement) -> None:
        """Each variable itself, its fields, and whatever it is a field of."""
        for name in names if "function" not in self._scopes else ():
            touched = {name, *self._fields.pop(name, ()), *self._holders(name)}
            for key in touched & self._readable:
                self.values[key] = _changed(statement)
                self._readable.remove(key)


def _structs(name: str) -> list[str]:
    """`a` and `a.b`, for `a.b.c`."""
    return [name[: dot.start()] for dot in re.finditer(r"\.", name[:200])]


def _changed(statement: ScriptStatement) -> Unreadable:
    reason = f"line {statement.line} changes it, {_ADVICE}; save the final matrix"
    return Unreadable(reason, "changed-later", statement.line)
