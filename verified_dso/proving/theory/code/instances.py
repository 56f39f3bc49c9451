"""Which instances of the code's facts a contract cites. Any choice is sound; a poor one only fails.

A note is cited wherever the function that it defines occurs. A note about all places of a sequence
is cited at the places that the contract names, and at those that the code picks.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from verified_dso.proving.kernel.logic import Fact
from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.frames import Note
from verified_dso.proving.kernel.symbolic.values import OTHER_PLACE, ZERO
from verified_dso.proving.kernel.terms import INT, Symbol, Term, subterms, variable, variables_in

_ROUNDS = 6
_HOLE = variable("hole")
Values = dict[str, Term]


def _summands(term: Term, sign: int = 1) -> Iterator[tuple[Term, int]]:
    if term.op in ("+", "-"):
        yield from _summands(term.args[0], sign)
        yield from _summands(term.args[1], sign if term.op == "+" else -sign)
    else:
        yield term, sign


def _tidy(term: Term) -> Term:
    """The same sum without what cancels, so that one place is not cited under two spellings."""
    constant, counts = 0, dict[int, tuple[Term, int]]()
    for part, sign in _summands(term):
        if part.op == "constant":
            constant += sign * part.value
        else:
            counts[id(part)] = part, counts.get(id(part), (part, 0))[1] + sign
    total = ZERO
    for part, count in sorted(counts.values(), key=lambda pair: pair[1] < 0):
        for _ in range(abs(count)):
            total = total - part if count < 0 else part if total is ZERO else total + part
    return total + constant if constant > 0 else total - -constant


def _mentions(term: Term, wanted: Term) -> bool:
    return any(v is wanted for v in variables_in(term))


def _matched(note: Note, term: Term) -> Values | None:
    values: Values = {}

    def match(pattern: Term, given: Term) -> bool:
        if pattern.op == "variable":
            return values.setdefault(pattern.value, given) is given
        if note.recurrence and pattern.op in ("constant", "+"):
            return pattern.op == "constant" or match(pattern.args[0], _tidy(given - 1))
        if (pattern.op, pattern.value) != (given.op, given.value):
            return False
        return all(map(match, pattern.args, given.args))

    return values if match(note.defines, term) else None


def _indices(note: Note, values: Values) -> list[Term]:
    """The indices at which the note reads, such as hole + 1."""
    reads = [read(**values, p=_HOLE) for read in note.reads]
    found = {
        id(index): index
        for term in subterms(reads)
        if isinstance(term.op, Symbol)
        for index in term.args
        if index.sort == INT
        and [part is _HOLE for part, _ in _summands(index) if _mentions(part, _HOLE)] == [True]
    }
    return list(found.values()) or [_HOLE]


def _solved(index: Term, place: Term) -> Term:
    """The hole at which the index is that place."""
    rest = index(hole=0)
    forwards = any(part is _HOLE and sign > 0 for part, sign in _summands(index))
    return _tidy(place - rest if forwards else rest - place)


class _Citing:
    def __init__(
        self,
        facts: Mapping[Note, Fact],
        places: Sequence[Term],
        each: Callable[[Term], Iterable[Fact]],
    ) -> None:
        self.facts, self.each, self.by_place = facts, each, bool(places)
        self.notes: dict[object, list[Note]] = {}
        for note in facts:
            self.notes.setdefault(note.defines.op, []).append(note)
        self.cited: dict[object, Fact] = {}
        self.pending: list[tuple[Term, bool]] = []
        self.seen: dict[tuple[int, Note], Term] = {}
        self.places = {id(place): place for place in places}
        self.for_all: list[tuple[Note, Values, list[Term]]] = []
        self.pairs: list[tuple[Note, Term, Values]] = []

    def cite(self, fact: Fact, *, recurs: bool = True) -> None:
        if (key := (fact.origin, *map(id, fact.values.values()))) not in self.cited:
            self.cited[key] = fact
            self.pending.append((fact.formula, recurs))

    def one_round(self) -> None:
        pending, self.pending = self.pending, []
        for recurs in (True, False):
            for term in subterms(formula for formula, may in pending if may == recurs):
                for note in self.notes.get(term.op, ()):
                    if (recurs or not note.recurrence) and (id(term), note) not in self.seen:
                        self.seen[id(term), note] = term
                        self._occurs(note, term, recurs)
        for note, values, indices in self.for_all:
            at = [_solved(index, place) for index in indices for place in self.places.values()]
            for place in (ZERO, *at):
                self.cite(self.facts[note](**values, p=place), recurs=False)
        for note, term, values in self.pairs:
            for other, later, _ in self.pairs:
                if other is note and later is not term:
                    self.cite(self.facts[note](**values, r=later.args[-1]), recurs=False)
        for place in list(self.places.values()):
            for fact in self.each(place):
                self.cite(fact)

    def _occurs(self, note: Note, term: Term, recurs: bool) -> None:
        values = _matched(note, term)
        if values is None:
            return
        if self.facts[note].origin.kind != "code" and note.recurrence and term.sort == INT:
            # What a loop keeps as the best so far may be a place.
            self.places[id(term)] = term
        if note.reads and self.by_place:
            indices = _indices(note, values)
            self.for_all.append((note, values, indices))
            if not any(map(_is_sorting, subterms(term.args))):
                picked = (_tidy(index(hole=term)) for index in indices)
                self.places |= {id(place): place for place in picked}
        elif _mentions(note.formula, OTHER_PLACE):
            self.pairs.append((note, term, values))
        elif not note.reads:
            self.cite(self.facts[note](**values), recurs=recurs and not note.recurrence)


def _is_sorting(term: Term) -> bool:
    """Places that are found through a sorting would lead to ever more of them."""
    return isinstance(term.op, Symbol) and "scending" in term.op.name


def instances(
    execution: Execution,
    about: Iterable[Term],
    places: Sequence[Term] = (),
    each: Callable[[Term], Iterable[Fact]] = lambda place: (),
    lemmas: Mapping[Note, Fact] | None = None,
) -> list[Fact]:
    """The code's facts that bear on these terms, and `each` at every place that matters."""
    citing = _Citing({**execution.notes, **(lemmas or {})}, places, each)
    citing.pending = [(term, True) for term in about]
    for _ in range(_ROUNDS):
        citing.one_round()
    return list(citing.cited.values())
