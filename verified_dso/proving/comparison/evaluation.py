"""The executor's terms, worked out on one input.

A loop's variables are found from the very equations that the proofs cite. A choice, such as the
place of a minimum, is made as Python makes it, and must then meet what the proofs cite about it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cmp_to_key
from typing import Any, NamedTuple

from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.frames import Note, Pick
from verified_dso.proving.kernel.symbolic.values import OTHER_PLACE, PLACE, terms_in
from verified_dso.proving.kernel.symbolic.vectors import COORDINATE, coordinate
from verified_dso.proving.kernel.terms import Symbol, Term, subterms, variables_in

Point = tuple[Symbol | str, tuple[Any, ...]]
"""A function with its arguments, or the name of a parameter with none."""
Indices = Mapping[str, Any]
"""The values of the variables that are no parameters: loop indices and places."""
MOST_STEPS = 3_000_000
_COORDINATE = coordinate(0).op


class TooLarge(Exception):
    """The input takes too long to work out."""


class FalseFact(Exception):
    """Something that the executor has noted is untrue of this input."""


def conjuncts(condition: Term) -> Iterator[Term]:
    if condition.op == "and":
        for part in condition.args:
            yield from conjuncts(part)
    elif condition.op == "not" and condition.args[0].op == "=>":
        premise, conclusion = condition.args[0].args
        yield from conjuncts(premise & ~conclusion)
    else:
        yield condition


def limits_on(name: str, condition: Term) -> list[Term]:
    """The terms that the condition keeps the variable below."""
    bounds = (part.args for part in conjuncts(condition) if part.op == "<")
    return [
        high
        for low, high in bounds
        if (low.op, low.value) == ("variable", name)
        and not any(other is low for other in variables_in(high))
    ]


class _Level(NamedTuple):
    """One of the nested loops that search for indices: its tests, and then the next index."""

    tests: list[Term]
    name: str | None
    limits: list[Term]


class NotedFunctions:
    """What an execution says of the functions that it brings in. All others are its input."""

    def __init__(self, execution: Execution) -> None:
        self.execution = execution
        self.parameters = {parameter.value for parameter in execution.parameters}
        outputs = {term.op for term in subterms([execution.returns, *terms_in(execution.result)])}
        self.notes: dict[object, list[Note]] = defaultdict(list)
        for note in execution.notes:
            named = note.defines.args[0] if note.defines.op is _COORDINATE else note.defines
            if named.op not in outputs:
                self.notes[named.op].append(note)
        self._levels: dict[int, list[_Level]] = {}

    def is_input(self, term: Term) -> bool:
        if term.op == "variable":
            return term.value in self.parameters
        return isinstance(term.op, Symbol) and not (
            term.op in self.notes or term.op in self.execution.picks
        )

    def indices_in(self, term: Term) -> list[str]:
        return [v.value for v in variables_in(term) if v.value not in self.parameters]

    def levels(self, condition: Term) -> list[_Level]:
        """For a condition of the execution's own, which outlives this."""
        if id(condition) not in self._levels:
            self._levels[id(condition)] = list(self._nested(condition))
        return self._levels[id(condition)]

    def _nested(self, condition: Term) -> Iterator[_Level]:
        waiting = [(part, set(self.indices_in(part))) for part in conjuncts(condition)]
        unknown = set(self.indices_in(condition))
        while True:
            tests = [part for part, needs in waiting if not needs & unknown]
            waiting = [(part, needs) for part, needs in waiting if needs & unknown]
            ready = {
                name: [x for x in limits_on(name, condition) if not unknown & {*self.indices_in(x)}]
                for name in sorted(unknown)
            }
            index = max(ready, key=lambda name: bool(ready[name]), default=None)
            yield _Level(tests, index, ready[index] if index else [])
            if index is None:
                return
            unknown.remove(index)


class Evaluation:
    """`given` has the input at some points, and `missing` supplies it at the others, by sort."""

    def __init__(
        self,
        reading: NotedFunctions,
        given: Mapping[Point, Any],
        missing: Callable[[Point, str], Any],
    ) -> None:
        self._reading, self._values, self._missing = reading, dict(given), missing
        self._vectors: dict[tuple[Any, ...], Any] = {}
        self._reached: dict[Point, int] = {}
        self.steps = 0

    def value(self, term: Term, indices: Indices | None = None) -> Any:
        return self._value(term, indices or {}, {})

    def solutions(self, condition: Term) -> Iterator[Indices]:
        """The values of its indices at which the condition holds."""
        return self._solutions(self._reading.levels(condition), {})

    def applied(self, like: Term, *arguments: Any) -> Any:
        """The outermost function of that term, at these arguments."""
        assert isinstance(like.op, Symbol)
        point = like.op, arguments
        if point not in self._values:
            self._work_out(like, point)
        if point not in self._values:
            self._values[point] = self._missing(point, like.sort)
        return self._values[point]

    def vector_of(self, entries: Sequence[Any]) -> Any:
        """The one number that stands for the vector with these entries."""
        key, like = tuple(entries), coordinate(0)
        assert isinstance(like.op, Symbol)
        if key not in self._vectors:
            vector = self._vectors[key] = self._missing(("vector", key), like.sort)
            self._values |= {(like.op, (vector, at)): entry for at, entry in enumerate(key)}
        return self._vectors[key]

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise TooLarge

    def _range(self, limits: Sequence[Term], indices: Indices) -> range:
        count = min((self.value(limit, indices) for limit in limits), default=1)
        self.spend(max(count, 0))
        return range(count)

    def _solutions(self, levels: Sequence[_Level], indices: Indices) -> Iterator[Indices]:
        (tests, index, limits), *rest = levels
        known: dict[int, Any] = {}
        if not all(self._value(test, indices, known) for test in tests):
            return
        if index is None:
            yield indices
            return
        for at in self._range(limits, indices):
            yield from self._solutions(rest, {**indices, index: at})

    def _value(self, term: Term, indices: Indices, known: dict[int, Any]) -> Any:
        op = term.op
        if op == "constant":
            return term.value
        if op == "variable":
            return indices[term.value] if term.value in indices else self._parameter(term)
        if id(term) not in known:
            self.spend(1)
            known[id(term)] = self._operate(term, indices, known)
        return known[id(term)]

    def _parameter(self, term: Term) -> Any:
        point = term.value, ()
        if point not in self._values:
            self._values[point] = self._missing(point, term.sort)
        return self._values[point]

    def _operate(self, term: Term, indices: Indices, known: dict[int, Any]) -> Any:
        op, args = term.op, term.args
        if op in ("and", "or"):
            for part in args:
                if self._value(part, indices, known) == (op == "or"):
                    return op == "or"
            return op == "and"
        if op == "ite":
            return self._value(args[2 - self._value(args[0], indices, known)], indices, known)
        if op == "=>":
            return not self._value(args[0], indices, known) or self._value(args[1], indices, known)
        values = [self._value(part, indices, known) for part in args]
        return self.applied(term, *values) if isinstance(op, Symbol) else _OPERATORS[op](*values)

    def _work_out(self, like: Term, point: Point) -> None:
        execution = self._reading.execution
        if (pick := execution.picks.get(like.op)) is not None:
            self._choose(like, pick, point[1])
        elif execution.picked is not None and like.op is execution.picked.op:
            self._pick_entries(point)
        elif like.op in self._reading.notes:
            self._follow_loop(like, point)

    def _applies(self, note: Note, indices: Indices) -> bool:
        return any(self.value(guard, indices) for guard in note.guards)

    def _follow_loop(self, like: Term, point: Point) -> None:
        """From the equation that applies. The earlier rounds come first, to keep the stack low."""
        symbol, arguments = point
        for note in self._reading.notes[symbol]:
            indices = _matched(note.defines, arguments)
            if indices is None or not self._applies(note, indices):
                continue
            for at in (at for at, part in enumerate(note.defines.args) if part.op == "+"):
                self._rounds_before(like, arguments, at)
            equation = note.formula.args[1] if note.formula.op == "=>" else note.formula
            applies = note.formula.op != "=>" or self.value(note.formula.args[0], indices)
            if applies and equation.op == "=":
                self._values[point] = self.value(equation.args[1], indices)
                return

    def _rounds_before(self, like: Term, arguments: tuple[Any, ...], at: int) -> None:
        assert isinstance(like.op, Symbol)
        head, tail = arguments[:at], arguments[at + 1 :]
        key = like.op, (*head, *tail)
        start = self._reached.get(key, 0)
        self._reached[key] = max(start, arguments[at])
        for earlier in range(start, arguments[at]):
            self.spend(1)
            self.applied(like, *head, earlier, *tail)

    def _pick_entries(self, point: Point) -> None:
        for note in self._reading.notes[point[0]]:
            if self._applies(note, {}):
                within, equation = note.formula.args
                places = self._range(limits_on(COORDINATE.value, within), {})
                entries = [self.value(equation.args[1], {COORDINATE.value: at}) for at in places]
                self._values[point] = self.vector_of(entries)
                return

    def _choose(self, like: Term, pick: Pick, arguments: tuple[Any, ...]) -> None:
        assert isinstance(like.op, Symbol)
        indices = dict(zip((v.value for v in like.op.parameters), arguments, strict=True))
        if pick.label in ("floordiv", "mod"):
            top, bottom = (self.value(term, indices) for term in pick.about)
            self._values[like.op, arguments] = divmod(top, bottom or 1)[pick.label == "mod"]
            return
        if "scending" in pick.label:
            places = self._range(pick.about[:1], indices)
            order = self._sorted(pick, indices, places)
            pairs = ((b, a) if pick.label.endswith("rank") else (a, b) for a, b in enumerate(order))
            chosen = {(*arguments[:-1], at): to for at, to in pairs}
        else:
            places = self._range(limits_on(PLACE.value, pick.about[0]), indices)
            chosen = {arguments: self._one_of(pick, indices, places)}
        if all((like.op, at) not in self._values for at in chosen):
            self._values |= {(like.op, at): to for at, to in chosen.items()}
            self._require_notes(like.op, indices, places)

    def _one_of(self, pick: Pick, indices: Indices, places: range) -> int:
        kept = [at for at in places if self.value(pick.about[0], {**indices, PLACE.value: at})]
        if pick.label == "count":
            return len(kept)
        if pick.label == "place":
            return kept[0] if kept else 0
        best = min if pick.label == "least" else max
        return best(kept, key=self._key(pick, indices), default=0)

    def _sorted(self, pick: Pick, indices: Indices, places: range) -> list[int]:
        return sorted(places, key=self._key(pick, indices), reverse=pick.label.startswith("de"))

    def _key(self, pick: Pick, indices: Indices) -> Callable[[int], Any]:
        def less(one: int, other: int) -> int:
            return int(self.value(pick.about[-1], _at(indices, one, other)))

        return cmp_to_key(lambda one, other: less(other, one) - less(one, other))

    def _require_notes(self, symbol: Symbol, indices: Indices, places: range) -> None:
        for note in self._reading.notes.get(symbol, ()):
            if not all(self.value(note.formula, _at(indices, at, at + 1)) for at in places):
                raise FalseFact(symbol.name)


def _at(indices: Indices, place: int, other: int) -> Indices:
    return {**indices, PLACE.value: place, OTHER_PLACE.value: other}


def _matched(pattern: Term, arguments: Sequence[Any]) -> Indices | None:
    """A loop's equation is about round 0, or about one round more than its index."""
    indices = {}
    for part, value in zip(pattern.args, arguments, strict=True):
        if part.op == "variable":
            indices[part.value] = value
        elif part.op == "+" and value > 0:
            indices[part.args[0].value] = value - 1
        elif part.op != "constant" or part.value != value:
            return None
    return indices


_OPERATORS: dict[object, Callable[..., Any]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "div": lambda a, b: a // b,
    "<": lambda a, b: a < b,
    "<=": lambda a, b: a <= b,
    "=": lambda a, b: a == b,
    "not": lambda a: not a,
}
