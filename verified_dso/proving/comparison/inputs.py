"""Inputs that take a given path: the solver's own, and seeded variations of it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from random import Random
from typing import Any, NamedTuple

from verified_dso.model.errors import LimitError
from verified_dso.proving.comparison.evaluation import NotedFunctions, Point, limits_on
from verified_dso.proving.comparison.objects import place_at
from verified_dso.proving.kernel.smtlib import query
from verified_dso.proving.kernel.solvers import Solver, SolverAnswer
from verified_dso.proving.kernel.symbolic.frames import Pick
from verified_dso.proving.kernel.symbolic.values import PLACE, ZERO, DataclassValue, Items, Maybe
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    TRUE,
    Term,
    all_of,
    any_of,
    how_many,
    implies,
    subterms,
    variable,
)
from verified_dso.proving.theory.code.instances import instances

SEVERAL = 3
"""So many rounds of a loop are several."""
_FEW = 4
"""The facts are spelled out at so many places, so they are exact for sequences no longer."""
_FORGETTING = (0.05, 0.2, 0.5, 1.0) * 6
_SPREADS = (1, 3, 8, 1000)
Input = tuple[Mapping[Point, Any], Callable[[Point, str], Any]]
"""Its values at some points, and what supplies the others."""


class Lengths(NamedTuple):
    """How long the sequences may be. `long` of the input's may be longer than a few.

    Some loop has at least so many `rounds`.
    """

    least: int
    most: int | None
    long: int | None = None
    rounds: int = 0


EXACT = (Lengths(SEVERAL, _FEW), Lengths(0, _FEW))
LONGER = (Lengths(0, 64), Lengths(0, 1_100, 1), Lengths(0, 17_000, 1))
"""Here the solver knows too little of a loop's variables, so its input may take another path."""
MANY_ROUNDS = Lengths(0, 1_100, 1, 1_050)
"""For a path that a loop takes only once it has counted high."""
ANY_LENGTHS = Lengths(0, None)


@dataclass(frozen=True)
class SolverInput:
    """The solver's input. It is meant to meet the conditions in `meets`, by their position."""

    values: Mapping[Point, Any]
    fixed: frozenset[Point]
    """The parameters and the lengths, which no variation changes."""
    meets: frozenset[int]

    def variations(self, marks: Sequence[int], draw: Random) -> Iterator[Input]:
        """Itself, and then with some of it drawn anew, since a solver's values are much alike.

        Some variations have their integers around one of the `marks`.
        """
        yield self.values, self._filling(None, draw)
        for chance in _FORGETTING:
            kept = {
                point: value
                for point, value in self.values.items()
                if point in self.fixed or (type(value) is not Fraction and draw.random() > chance)
            }
            mark = draw.choice(marks) if marks and draw.random() < 0.3 else None
            yield kept, self._filling(mark, draw)

    def _filling(self, mark: int | None, draw: Random) -> Callable[[Point, str], Any]:
        seen: dict[object, list[Any]] = defaultdict(list)
        for (symbol, _), value in self.values.items():
            seen[symbol].append(value if mark is None or draw.random() < 0.3 else mark - 1)
        spreads: dict[object, int] = defaultdict(lambda: draw.choice(_SPREADS))

        def missing(point: Point, sort: str) -> Any:
            if sort == BOOL:
                return draw.random() < 0.3
            if sort == INT:
                return draw.choice(seen[point[0]] or [0]) + draw.randrange(spreads[point[0]])
            return draw.getrandbits(60)

        return missing


def _lengths_in(value: Any, depth: int = 0) -> Iterator[Term]:
    if isinstance(value, Maybe):
        yield from _lengths_in(value.value, depth)
    elif isinstance(value, DataclassValue):
        for part in value.fields.values():
            yield from _lengths_in(part, depth)
    elif isinstance(value, Items):
        if value.known is None:
            yield value.length
        for item in [value.item(place_at(depth))] if value.known is None else value.known:
            yield from _lengths_in(item, depth + 1)


class Asker:
    """Asks for an input on which the code meets no hazard, and meets one of some conditions."""

    def __init__(self, reading: NotedFunctions, solver: Solver) -> None:
        self._reading, self._execution, self._solver = reading, reading.execution, solver
        calls = self._execution.calls
        given = (x for call in calls for value in call.arguments for x in _lengths_in(value))
        self._given = self._spelled_out(given)
        rounds = [x.rounds for call in calls for x in call.inner if x.rounds is not None]
        picks = self._execution.picks.values()
        searched = [x for it in picks for has in it.about for x in limits_on(PLACE.value, has)[:1]]
        self._rounds = self._spelled_out(rounds)
        self._lengths = self._spelled_out([*self._given, *rounds, *searched])

    def _spelled_out(self, terms: Iterable[Term]) -> list[Term]:
        found = {}
        for term in {id(term): term for term in terms}.values():
            names = self._reading.indices_in(term)
            for values in product(range(_FEW), repeat=len(names)):
                instance = term(**dict(zip(names, values, strict=True)))
                found[id(instance)] = instance
        return list(found.values())

    @cached_property
    def _facts(self) -> Term:
        notes = (note.guarded for notes in self._reading.notes.values() for note in notes)
        hazards = (~hazard.condition for hazard in self._execution.hazards_at_any_index)
        return all_of([self._execution.when, *self._spelled_out([*notes, *hazards])])

    @cached_property
    def _small_picks(self) -> Term:
        """The proofs leave a quotient or a count open. Here it has its value, for small sizes."""
        picks = self._execution.picks
        known = (_value_of(x, picks[x.op]) for x in self._execution.symbols if x.op in picks)
        return all_of(self._spelled_out(known))

    def _within(self, lengths: Lengths) -> Iterator[Term]:
        yield from (length >= lengths.least for length in self._given)
        if lengths.most is not None:
            yield from (length <= lengths.most for length in self._lengths)
        if lengths.rounds:
            yield any_of(rounds >= lengths.rounds for rounds in self._rounds)
        if lengths.long is not None:
            yield how_many(length > _FEW for length in self._given) <= lengths.long

    def ask(self, conditions: Sequence[Term], lengths: Lengths) -> SolverInput | None:
        """None if there is no such input. LimitError if the solver cannot tell."""
        parts = [self._facts, *self._within(lengths), any_of(conditions)]
        if lengths.most == _FEW:
            parts.append(self._small_picks)
        else:
            parts += [fact.formula for fact in instances(self._execution, conditions, [ZERO])]
        inputs = [term for term in subterms(parts) if self._reading.is_input(term)]
        wanted = {id(x): x for x in (*conditions, *inputs, *(a for x in inputs for a in x.args))}
        names = {
            key: variable(f"reading{at}", term.sort) if term.op != "constant" else term
            for at, (key, term) in enumerate(wanted.items())
        }
        reads = all_of(names[key] == term for key, term in wanted.items())
        answer = self._solver.ask(query("an input", [("", all_of(parts) & reads)], "unknown"))
        if answer.status == "unknown":
            raise LimitError(answer.reason)
        if answer.status == "unsat":
            return None

        def read(term: Term) -> Any:
            return _read(answer, names[id(term)])

        def point(term: Term) -> Point:
            return term.value if term.op == "variable" else term.op, tuple(map(read, term.args))

        fixed = subterms([*self._execution.parameters, *self._lengths])
        return SolverInput(
            {point(term): read(term) for term in inputs},
            frozenset(point(x) for x in fixed if id(x) in names and self._reading.is_input(x)),
            frozenset(at for at, condition in enumerate(conditions) if read(condition)),
        )


def _value_of(symbol: Term, pick: Pick) -> Term:
    if pick.label == "count":
        return symbol == how_many(pick.about[0](p=at) for at in range(_FEW))
    if pick.label not in ("floordiv", "mod"):
        return TRUE
    top, bottom = pick.about
    return (
        all_of(
            implies(
                bottom == by, symbol == (top - top // by * by if pick.label == "mod" else top // by)
            )
            for by in range(1, _FEW + 1)
        )
        & (bottom >= 0)
        & (bottom <= _FEW)
    )


def _read(answer: SolverAnswer, name: Term) -> Any:
    if name.op == "constant":
        return name.value
    return answer.value(name) if name.sort in (BOOL, INT, REAL) else answer.model.get(name.value)
