"""One node's step as terms: the real rule, run over all paths on scalars and a fixed inbox.

Every length is fixed here, so none of the notes that the unbounded proofs trust is used.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from verified_dso.model.errors import LimitError
from verified_dso.observers.resilient import Entry, Memory
from verified_dso.observers.values import Belief
from verified_dso.proving.kernel.symbolic.frames import (
    UNSET,
    Book,
    branches,
    frame,
    plain,
    require,
)
from verified_dso.proving.kernel.symbolic.interpreter import attribute
from verified_dso.proving.kernel.symbolic.paths import Tree, leaves, merge
from verified_dso.proving.kernel.symbolic.values import (
    ZERO,
    DataclassValue,
    Input,
    Items,
    Matrix,
    Maybe,
    Raises,
    Refused,
    SymbolicVector,
    optional,
)
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    REAL,
    TRUE,
    Operand,
    Term,
    any_of,
    ite,
    lift,
    substitute,
    variable,
)

_ONE = lift(1, INT)


def scalar(term: Term) -> SymbolicVector:
    return SymbolicVector(term, _ONE)


def factor(term: Term) -> Matrix:
    return Matrix(term, _ONE, _ONE)


def _each(items: Any) -> list[Any]:
    """The items of a sequence. The path forks on its length, if that is open."""
    found: list[Any] = []
    while items.length > len(found):
        if len(found) > 100:
            raise Refused("a list without a limit")
        found.append(items.item(ZERO + len(found)))
    return found


class Layout(Protocol):
    """How a Python value is spelled as a fixed row of terms."""

    @property
    def sorts(self) -> Sequence[str]: ...

    def build(self, terms: Sequence[Term]) -> Any: ...

    def flatten(self, value: Any) -> list[Term]: ...


@dataclass(frozen=True)
class BeliefsLayout:
    """For each belief: whether its age is ω, its age and its estimate."""

    count: int

    @property
    def sorts(self) -> list[str]:
        return [BOOL, INT, REAL] * self.count

    def build(self, terms: Sequence[Term]) -> Any:
        return Items.of([BeliefLayout().build(triple) for triple in _triples(terms)])

    def flatten(self, value: Any) -> list[Term]:
        if len(beliefs := _each(value)) != self.count:
            raise Raises(f"{len(beliefs)} beliefs, not {self.count}")
        return [term for belief in beliefs for term in BeliefLayout().flatten(belief)]


class BeliefLayout:
    sorts = (BOOL, INT, REAL)

    def build(self, terms: Sequence[Term]) -> Any:
        return DataclassValue.of(Belief, age=Maybe(terms[0], terms[1]), estimate=scalar(terms[2]))

    def flatten(self, value: Any) -> list[Term]:
        age = optional(attribute(value, "age"))
        known = ZERO if age.value is None else lift(age.value, INT)
        return [age.absent, known, attribute(value, "estimate").term]


@dataclass(frozen=True)
class EntriesLayout:
    """For each place: whether it is taken. Then each place's sender, age and estimate."""

    places: int

    @property
    def sorts(self) -> list[str]:
        return [BOOL] * self.places + [INT, INT, REAL] * self.places

    def build(self, terms: Sequence[Term]) -> Any:
        length = next((place for place in range(self.places) if not terms[place]), self.places)
        rows = _triples(terms[self.places :])[:length]
        return Items.of(
            [DataclassValue.of(Entry, sender=s, age=a, estimate=scalar(x)) for s, a, x in rows]
        )

    def flatten(self, value: Any) -> list[Term]:
        entries = [[attribute(e, n) for n in ("sender", "age", "estimate")] for e in _each(value)]
        if (spare := self.places - len(entries)) < 0:
            raise Raises(f"a list of {len(entries)} entries, not at most {self.places}")
        fields = [field for sender, age, x in entries for field in (sender, age, x.term)]
        row = [*[True] * len(entries), *[False] * spare, *fields, *[0, 0, 0] * spare]
        return [lift(field, sort) for field, sort in zip(row, self.sorts, strict=True)]


@dataclass(frozen=True)
class MemoryLayout:
    """A belief, then its list."""

    places: int

    @property
    def sorts(self) -> list[str]:
        return [*BeliefLayout.sorts, *EntriesLayout(self.places).sorts]

    def build(self, terms: Sequence[Term]) -> Any:
        entries = EntriesLayout(self.places).build(terms[3:])
        age = None if len(entries.known) < self.places else terms[1]
        return DataclassValue.of(Memory, age=age, estimate=scalar(terms[2]), entries=entries)

    def flatten(self, value: Any) -> list[Term]:
        belief = BeliefLayout().flatten(value)
        entries = EntriesLayout(self.places).flatten(attribute(value, "entries"))
        require(belief[0] != entries[self.places - 1], "the age is ω exactly while there is room")
        return belief + entries


def _triples(terms: Sequence[Term]) -> list[tuple[Term, Term, Term]]:
    return list(zip(terms[::3], terms[1::3], terms[2::3], strict=True))


def placeholders(prefix: str, sorts: Sequence[str]) -> list[Term]:
    return [variable(f"{prefix}.{place}", sort) for place, sort in enumerate(sorts)]


def _as_choices(tree: Tree[Any], at_leaf: Callable[[Any], list[Term]]) -> list[Term]:
    """Each output as one choice among the few values that it takes, not one for each path."""
    columns = zip(*map(at_leaf, leaves(tree)), strict=True)
    options = [list({id(term): term for term in column}.values()) for column in columns]

    def taken(leaf: Any) -> list[Term]:
        pairs = zip(at_leaf(leaf), options, strict=True)
        return [TRUE if term is other else FALSE for term, others in pairs for other in others[1:]]

    conditions, outputs = iter(merge(tree, taken)), []
    for chosen, *others in options:
        for other in others:
            chosen = ite(next(conditions), other, chosen)
        outputs.append(chosen)
    return outputs


class StepSummary:
    """A function of terms, found by running `run` on `inputs`. It also says whether that raises."""

    def __init__(self, inputs: Sequence[Term], layout: Layout, run: Callable[[], Any]) -> None:
        nothing = [lift(False if sort == BOOL else 0, sort) for sort in layout.sorts]
        paths = branches(lambda: layout.flatten(plain(run())), book=Book("bounded"))
        if all(leaf is UNSET for leaf in leaves(paths.tree)):
            reason = paths.hazards[-1].reason
            raise LimitError(f"the rule cannot be run on symbolic values: {reason}")
        self._names = [term.value for term in inputs]
        self._outputs = [
            any_of(hazard.condition for hazard in paths.hazards),
            *_as_choices(paths.tree, lambda leaf: nothing if leaf is UNSET else leaf),
        ]

    def __call__(self, arguments: Sequence[Operand]) -> tuple[Term, list[Term]]:
        raises, *outputs = substitute(self._outputs, dict(zip(self._names, arguments, strict=True)))
        return raises, outputs


def inbox_of(reports: Sequence[tuple[Term, Any]], layout: Layout) -> Items:
    """Reports, each with whether it came. A loop over them is merged after each, in `layout`."""
    came, said = (Items.of([report[part] for report in reports]) for part in (0, 1))
    done: dict[object, tuple[Term, list[Term]]] = {}

    def fold(items: Items, first: Any, step: Callable[[Any, Any], Any]) -> Any:
        # Paths that agree up to here make the same call.
        key = frame().here()
        try:
            start = layout.flatten(first)
        except (Refused, Raises, AttributeError):
            return UNSET

        def rebuilt(terms: Sequence[Term]) -> Any:
            built = layout.build(terms)
            return replace(built, kind=first.kind) if isinstance(first, Items) else built

        if key not in done:
            done[key] = _merged(
                items, start, lambda terms, item: step(rebuilt(terms), item), layout
            )
        raises, result = done[key]
        require(~raises, "the loop's body raises")
        return rebuilt(result)

    if not reports:
        return Items.of([], "list")
    return Items(came.length, said.item, "list", came.item, input=Input(fold=fold))


def _merged(
    items: Items, so_far: list[Term], step: Callable[[Any, Any], Any], layout: Layout
) -> tuple[Term, list[Term]]:
    before, at, failures = placeholders("folded", layout.sorts), variable("folded.at"), []
    summary = StepSummary([at, *before], layout, lambda: step(before, items.item(at)))
    for place in range(items.length.value):
        raises, after = summary([place, *so_far])
        came = items.has(ZERO + place)
        failures.append(came & raises)
        so_far = [ite(came, new, old) for new, old in zip(after, so_far, strict=True)]
    return any_of(failures), so_far
