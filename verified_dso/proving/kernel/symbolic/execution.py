"""What some code does, as facts about every call of it.

A real run gives each function that the notes define a value under which its note is true. So the
facts are true of the code, provided that it returns; `returns` is what a contract must show.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from verified_dso.proving.kernel.logic import Fact, Statement, stated
from verified_dso.proving.kernel.symbolic.frames import (
    UNSET,
    Book,
    Hazard,
    Note,
    branches,
    frame,
    plain,
)
from verified_dso.proving.kernel.symbolic.interpreter import attribute, imported
from verified_dso.proving.kernel.symbolic.loops import equations
from verified_dso.proving.kernel.symbolic.operators import call
from verified_dso.proving.kernel.symbolic.values import Function
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    TRUE,
    Term,
    all_of,
    any_of,
    function,
    implies,
    variables_in,
)

_executions: dict[Statement, Execution] = {}
HAZARDS_BEHIND: dict[object, list[Hazard]] = {}


def execution_of(statement: Statement) -> Execution | None:
    """The run of the code that a fact about it comes from."""
    return _executions.get(statement)


def left_open(name: str, sort: str, hazards: list[Hazard]) -> Term:
    """A value of which nothing is known, as the result of code that meets one of these hazards."""
    value = function(name, sort)
    HAZARDS_BEHIND[value.op] = hazards
    return value


def run(code: object, *arguments: Any) -> Any:
    """Call a function from within an execution."""
    return call(imported(code), *arguments)


def run_method(owner: Any, name: str, *arguments: Any) -> Any:
    return call(attribute(owner, name), *arguments)


class Execution:
    """Runs `code` for all values of `parameters` that meet `when`. `result` names what it gives.

    `returns` names whether it ends without a hazard, and `picked` what `coordinatewise` gives.
    `stand_ins` take the place of functions that have an execution of their own. Each way through
    a function in `recorded` is kept in `calls`, to be compared with Python's own run of it.
    """

    def __init__(
        self,
        name: str,
        says: str,
        parameters: Sequence[Term],
        when: Term,
        code: Callable[[], Any],
        result: Any,
        *,
        returns: Term | None = None,
        picked: Term | None = None,
        stand_ins: Mapping[object, Callable[..., Any]] | None = None,
        constants: Mapping[type, Callable[[Any], Any]] | None = None,
        recorded: Collection[object] = (),
    ) -> None:
        self.name, self.says, self.when, self.parameters = name, says, when, tuple(parameters)
        replaced = {key: Function(model) for key, model in (stand_ins or {}).items()}
        book = Book(name, picked, replaced, constants=dict(constants or {}), recorded=recorded)
        self._book = book
        paths = branches(lambda: self._stored(result, plain(code())), book=book)
        self._witnesses: dict[object, Term] = {}
        self.hazards = [self._at_witnesses(hazard) for hazard in paths.hazards]
        for fields in book.foreign & book.by_class.keys():
            reason = "==, replace or a method on a record of which the rule has a class of its own"
            self.hazards.append(Hazard(TRUE, book.by_class[fields], reason, True))
        self.returns = (
            function(f"{name}.returns", BOOL, *parameters) if returns is None else returns
        )
        safe = Note(
            self.returns, self.returns | any_of(h.condition for h in self.hazards), guards=[TRUE]
        )
        self.notes = {note: self._stated(note.guarded) for note in (*book.notes.values(), safe)}
        self.nothing = self._stated(TRUE)
        self.files, self.loops = book.files, list(book.loops.values())
        self.symbols = list(book.symbols.values())
        self.calls, self.picks, self.picked = book.calls, book.picks, picked
        self.result, self.hazards_at_any_index = result, paths.hazards

    def _stored(self, result: Any, value: Any) -> Any:
        for name, formula in equations(result, value):
            frame().note_on_path(name, formula)
        return UNSET

    def _stated(self, formula: Term) -> Fact:
        fact = stated(self.name, "code", self.says, implies(self.when, formula))
        _executions[fact.origin] = self
        return fact

    def fails_at(self, which: object = 0) -> Term:
        """If a hazard arises in a loop at this depth, an index at which it does."""
        name = f"{self.name}.fails-at-{which}"
        return self._witnesses.setdefault(which, function(name, INT, *self.parameters))

    def _at_witnesses(self, hazard: Hazard) -> Hazard:
        own = {v.value for v in self.parameters}
        bound = (v.value for v in variables_in(hazard.condition) if v.value not in own)
        values = {name: self.fails_at(self._book.depths.get(name, name)) for name in bound}
        return replace(hazard, condition=hazard.condition(**values))

    def if_it_returns(self) -> Fact:
        """All the notes as one fact, for code without loops. It says nothing at a hazard."""
        *notes, _ = self.notes
        hazard = any_of(hazard.condition for hazard in self.hazards)
        return self._stated(implies(~hazard, all_of(note.guarded for note in notes)))
