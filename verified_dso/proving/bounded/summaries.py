"""One node's step as terms: the real rule, run over all paths on scalars and a fixed inbox.

Lists are real tuples here, and `max` and `sorted` are Python's own. So this shares none of the
models of Python that the unbounded proofs trust.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Protocol

from verified_dso.model.errors import LimitError
from verified_dso.observers.resilient import Entry
from verified_dso.proving.kernel.symbolic.paths import (
    Failure,
    Tree,
    current_path,
    explore,
    leaves,
    merge,
)
from verified_dso.proving.kernel.symbolic.proxies import Believed, Estimate, Opaque, age_terms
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


class Scalar(Estimate):
    @classmethod
    def coordinatewise(cls, pick: Callable[[list[Term]], Term], values: Sequence[Any]) -> "Scalar":
        return cls(pick([value.term for value in values]))


@dataclass(frozen=True, eq=False)
class Factor(Opaque):
    """A 1 by 1 matrix."""

    entry: Term

    def __matmul__(self, value: Scalar) -> Scalar:
        return Scalar(self.entry * value.term)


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
        return tuple(Believed(omega, age, Scalar(x)) for omega, age, x in _triples(terms))

    def flatten(self, value: Any) -> list[Term]:
        if len(value) != self.count:
            raise ValueError(f"{len(value)} beliefs, not {self.count}")
        return [term for belief in value for term in (*age_terms(belief), belief.estimate.term)]


class BeliefLayout:
    sorts = (BOOL, INT, REAL)

    def build(self, terms: Sequence[Term]) -> Any:
        return BeliefsLayout(1).build(terms)[0]

    def flatten(self, value: Any) -> list[Term]:
        return BeliefsLayout(1).flatten([value])


@dataclass(frozen=True)
class EntriesLayout:
    """For each place: whether it is taken. Then each place's sender, age and estimate."""

    places: int

    @property
    def sorts(self) -> list[str]:
        return [BOOL] * self.places + [INT, INT, REAL] * self.places

    def build(self, terms: Sequence[Term]) -> Any:
        length = next((place for place in range(self.places) if not terms[place]), self.places)
        rows: list[Any] = _triples(terms[self.places :])[:length]
        return tuple(Entry(sender, age, Scalar(x)) for sender, age, x in rows)

    def flatten(self, value: Any) -> list[Term]:
        spare = self.places - len(value)
        if spare < 0:
            raise ValueError(f"a list of {len(value)} entries, not at most {self.places}")
        fields = [field for e in value for field in (e.sender, e.age, e.estimate.term)]
        row = [*[True] * len(value), *[False] * spare, *fields, *[0, 0, 0] * spare]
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
        omega = lift(len(entries) < self.places, BOOL)
        return Believed(omega, terms[1], Scalar(terms[2]), entries)

    def flatten(self, value: Any) -> list[Term]:
        if (value.age is None) != (len(value.entries) < self.places):
            raise ValueError("the age is ω, but the list is full, or the other way round")
        return BeliefLayout().flatten(value) + EntriesLayout(self.places).flatten(value.entries)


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


class Summary:
    """A function of terms, found by running `run` on `inputs`. It also says whether that raises."""

    def __init__(self, inputs: Sequence[Term], layout: Layout, run: Callable[[], Any]) -> None:
        nothing = [lift(False if sort == BOOL else 0, sort) for sort in layout.sorts]

        def at_leaf(leaf: list[Term] | Failure) -> list[Term]:
            return [TRUE, *nothing] if isinstance(leaf, Failure) else [FALSE, *leaf]

        tree = explore(lambda: layout.flatten(run()))
        if isinstance(tree, Failure):
            raise LimitError(f"the rule cannot be run on symbolic values: {tree.reason}")
        self._names = [term.value for term in inputs]
        self._outputs = _as_choices(tree, at_leaf)

    def __call__(self, arguments: Sequence[Operand]) -> tuple[Term, list[Term]]:
        raises, *outputs = substitute(self._outputs, dict(zip(self._names, arguments, strict=True)))
        return raises, outputs


class Inbox(Opaque):
    """Reports that may or may not have come, for one exploration. Only `fold` can read them."""

    def __init__(
        self,
        reports: Sequence[tuple[Term, Sequence[Term]]],
        build: Callable[[Sequence[Term]], Any],
        accumulator: Layout,
    ) -> None:
        self._reports, self._build, self._layout = reports, build, accumulator
        self._folded: dict[object, tuple[Term, list[Term]]] = {}
        self._path: object = None
        self._folds = 0

    def fold(self, step: Callable[[Any, Any], Any], first: Any) -> Any:
        path = current_path()
        self._folds, self._path = (self._folds + 1 if path is self._path else 1), path
        # Paths that agree up to here make the same call.
        key = (self._folds, *(choice for _, choice in path.choices))
        if key not in self._folded:
            self._folded[key] = self._merged(step, self._layout.flatten(first))
        raises, result = self._folded[key]
        if raises:
            raise RuntimeError("the fold's step raises")
        return self._layout.build(result)

    def _merged(
        self, step: Callable[[Any, Any], Any], so_far: list[Term]
    ) -> tuple[Term, list[Term]]:
        if not self._reports:
            return FALSE, so_far
        layout, failures = self._layout, []
        before = placeholders("folded", layout.sorts)
        report = placeholders("report", [term.sort for term in self._reports[0][1]])
        summary = Summary(
            before + report, layout, lambda: step(layout.build(before), self._build(report))
        )
        for came, terms in self._reports:
            raises, after = summary([*so_far, *terms])
            failures.append(came & raises)
            so_far = [ite(came, new, old) for new, old in zip(after, so_far, strict=True)]
        return any_of(failures), so_far


def merging_reduce(step: Callable[[Any, Any], Any], items: Any, first: Any) -> Any:
    return items.fold(step, first) if isinstance(items, Inbox) else reduce(step, items, first)
