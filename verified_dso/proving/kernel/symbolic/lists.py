"""Tuples of any length, and the model of each built-in that the rules apply to them.

These models are trusted. tests/proving/test_lists.py holds them to Python's own behaviour.
"""

from __future__ import annotations

import builtins
import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import GeneratorType
from typing import Any

from verified_dso.proving.kernel.symbolic.execution import OTHER_PLACE, PLACE, frame, note
from verified_dso.proving.kernel.symbolic.proxies import Believed, Opaque, age_terms
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Operand,
    Term,
    Unmodelled,
    all_of,
    below,
    decider,
    implies,
    ite,
    lift,
    variable,
)

_INDEX = variable("index")
FOLDED = variable("n")
"""How many items a fold has taken."""


@dataclass(frozen=True, eq=False)
class Items(Opaque):
    """A tuple, as its length and its item at each index."""

    length: Term
    item: Callable[[Term], Any]
    accumulator: Callable[[Term], Any] | None = None
    """The names for what a fold over it holds after n items."""
    focus: Term | None = None
    """A parameter of the call. A comprehension is then run for this one index, and may fork."""

    def __getitem__(self, key: Operand | slice) -> Any:
        if isinstance(key, slice):
            return self._slice(key)
        index = lift(key, INT)
        _require(below(index, self.length))
        return self.item(index)

    def _slice(self, key: slice) -> Items:
        if key.step is not None:
            raise Unmodelled("a slice with a step")
        start = lift(0 if key.start is None else key.start, INT)
        stop = self.length if key.stop is None else lift(key.stop, INT)
        _require((start >= 0) & (stop >= 0))
        stop = ite(stop < self.length, stop, self.length)
        return Items(ite(start < stop, stop - start, 0), lambda at: self.item(at + start))

    def __add__(self, other: Items | tuple[Any, ...]) -> Items:
        tail = _as_items(other, like=self)
        return Items(
            self.length + tail.length,
            lambda at: _either(at < self.length, self.item(at), tail.item(at - self.length)),
        )

    def __contains__(self, value: Any) -> bool:
        return bool(self._search(value)[0])

    def index(self, value: Any) -> Term:
        found, place = self._search(value)
        if not found:
            raise ValueError("not in the tuple")
        return place

    def _search(self, value: Any) -> tuple[Term, Term]:
        return _first(self.length, _equal(self.item(PLACE), value))

    def __iter__(self) -> Iterator[Any]:
        return _Unread(self)


class _Unread(Iterator[Any]):
    """Yields one item that stands for all, and only to a comprehension that `_drain` is running."""

    def __init__(self, items: Items) -> None:
        self.items, self.pending = items, list[Term]()
        self.opened = False

    def __next__(self) -> Any:
        if not self.opened:
            raise Unmodelled("a loop over a tuple of unknown length")
        if not self.pending:
            raise StopIteration
        return self.items.item(self.pending.pop())


@dataclass(frozen=True, eq=False)
class AtFocus(Opaque):
    """A tuple of which only the item at the focus is known."""

    item: Any


_in_range: list[list[Term]] = []


def _require(safe: Term) -> None:
    """Negative indices count as out of range, which can only lose a proof."""
    if decider.get() is _no_forks:
        _in_range[-1].append(safe)
    elif not safe:
        raise IndexError("tuple index out of range")


def _no_forks(condition: Term) -> bool:
    raise Unmodelled("a branch on each item of a tuple of unknown length")


def _for_all(length: Term, compute: Callable[[Term], Any]) -> Items:
    """compute(0), compute(1), ..., from one call on an index that stands for all."""
    if decider.get() is _no_forks:
        raise Unmodelled("nested loops over tuples of unknown length")
    token = decider.set(_no_forks)
    _in_range.append([])
    try:
        template = compute(_INDEX)
    finally:
        decider.reset(token)
        safe = all_of(_in_range.pop())
    if safe is not TRUE and _first(length, ~safe(index=PLACE))[0]:
        raise IndexError("tuple index out of range")
    return Items(length, lambda at: _combine(lambda term: term(index=at), template))


def _drain(source: Any) -> Any:
    """A comprehension over symbolic items as such items. Anything else is left alone."""
    if not isinstance(source, GeneratorType) or source.gi_frame is None:
        return source
    unread = source.gi_frame.f_locals.get(".0")
    if not isinstance(unread, _Unread):
        return source

    def at(index: Term) -> Any:
        unread.opened, unread.pending = True, [index]
        (result,) = source
        return result

    focus = unread.items.focus
    return _for_all(unread.items.length, at) if focus is None else AtFocus(at(focus))


def _first(length: Term, matches: Term) -> tuple[Term, Term]:
    """Whether `matches` holds at some PLACE, and the first such."""
    if decider.get() is _no_forks:
        raise Unmodelled("nested loops over tuples of unknown length")
    anywhere, searches = below(PLACE, length) & matches, frame().searches
    if id(anywhere) not in searches:
        searches[id(anywhere)] = anywhere, frame().fresh("place", INT)
    place = searches[id(anywhere)][1]
    found = anywhere(p=place)
    note(implies(anywhere, found & (place <= PLACE)))
    return found, place


def _combine(join: Callable[..., Term], first: Any, *more: Any) -> Any:
    """Values of one shape, joined term by term."""
    if isinstance(first, Term | int):
        sort = next((v.sort for v in (first, *more) if isinstance(v, Term)), INT)
        return join(*(lift(value, sort) for value in (first, *more)))
    if any(type(value) is not type(first) for value in more):
        raise Unmodelled("a tuple whose items differ in kind")
    if type(first) is tuple:
        return tuple(_combine(join, *parts) for parts in zip(first, *more, strict=True))
    if not dataclasses.is_dataclass(first) or isinstance(first, Items | type):
        raise Unmodelled(f"a tuple of {type(first).__name__}")
    names = [field.name for field in dataclasses.fields(first)]
    return type(first)(*(_combine(join, *(getattr(v, n) for v in (first, *more))) for n in names))


def _either(condition: Term, yes: Any, no: Any) -> Any:
    return _combine(lambda one, other: ite(condition, one, other), yes, no)


def _equal(left: Any, right: Any) -> Term:
    equations: list[Term] = []

    def collect(one: Term, other: Term) -> Term:
        equations.append(one == other)
        return one

    _combine(collect, left, right)
    return all_of(equations)


def _less(left: Any, right: Any) -> Term:
    """Python's order on numbers, and on tuples of them."""
    if not isinstance(left, tuple):
        return lift(left < right, BOOL)
    less = FALSE
    for one, other in reversed(list(zip(left, right, strict=True))):
        less = _less(one, other) | ((one == other) & less)
    return less


def _as_items(value: Any, like: Items) -> Items:
    if isinstance(value, Items):
        return value
    if type(value) is not tuple:
        raise Unmodelled(f"a {type(value).__name__} stands where a tuple is expected")

    def item(at: Term) -> Any:
        chosen = value[0] if value else like.item(at)
        for place in range(1, len(value)):
            chosen = _either(at == place, value[place], chosen)
        return chosen

    return Items(lift(len(value), INT), item)


def store(names: Any, value: Any) -> None:
    """Note that `names` stand for the value."""
    if isinstance(names, Believed):
        (named_omega, named_age), (omega, age) = age_terms(names), age_terms(value)
        note((named_omega == omega) & (omega | (named_age == age)))
        store(names.estimate, value.estimate)
        if names.entries is not None:
            store(names.entries, value.entries)
    elif isinstance(names, Items):
        items = _as_items(value, like=names)
        note(names.length == items.length)
        note(implies(below(PLACE, items.length), _equal(names.item(PLACE), items.item(PLACE))))
    else:
        note(_equal(names, value))


def _reduce(step: Callable[[Any, Any], Any], items: Any, first: Any) -> Any:
    if not isinstance(items, Items) or items.accumulator is None or decider.get() is _no_forks:
        raise Unmodelled("a fold over something else than an input")
    after, n = items.accumulator, FOLDED
    frame().claim_once(items)
    store(after(lift(0, INT)), first)
    frame().for_each(
        n, below(n, items.length), lambda: store(after(n + 1), step(after(n), items.item(n)))
    )
    return after(items.length)


def _max(*arguments: Any, key: Callable[[Any], Any] = lambda item: item) -> Any:
    items = _drain(arguments[0]) if len(arguments) == 1 else arguments
    if not isinstance(items, Items):
        return builtins.max(items, key=key)
    keys = _for_all(items.length, lambda at: key(items.item(at)))
    if not items.length > 0:
        raise ValueError("the largest of nothing")
    place = frame().fresh("place", INT)
    other, best = keys.item(PLACE), keys.item(place)
    note(below(place, items.length))
    note(
        implies(
            below(PLACE, items.length),
            ~_less(best, other) & (_less(other, best) | (place <= PLACE)),
        )
    )
    return items.item(place)


def _sorted(source: Any) -> Sequence[Any] | Items:
    items = _drain(source)
    if not isinstance(items, Items):
        return builtins.sorted(items)
    if decider.get() is _no_forks:
        raise Unmodelled("nested loops over tuples of unknown length")
    order = frame().fresh("order", INT, PLACE)
    later = order(p=OTHER_PLACE)
    note(implies(below(PLACE, items.length), below(order, items.length)))
    ascending = (order != later) & ~_less(items.item(later), items.item(order))
    note(implies(below(PLACE, OTHER_PLACE) & (items.length > OTHER_PLACE), ascending))
    return Items(items.length, lambda at: items.item(order(p=at)))


def _tuple(source: Any = ()) -> Any:
    items = _drain(source)
    return items if isinstance(items, Items | AtFocus) else builtins.tuple(items)


def _len(items: Any) -> Any:
    return items.length if isinstance(items, Items) else builtins.len(items)


def _range(*limits: Operand) -> Any:
    if not any(isinstance(limit, Term) for limit in limits):
        return builtins.range(*limits)  # type: ignore[arg-type]
    start, stop = (lift(limit, INT) for limit in (limits if len(limits) > 1 else (0, *limits)))
    return Items(ite(start < stop, stop - start, 0), lambda at: at + start)


def _enumerate(items: Any) -> Any:
    if not isinstance(items, Items):
        return builtins.enumerate(items)
    return Items(items.length, lambda at: (at, items.item(at)), focus=items.focus)


MODELS = {
    "enumerate": _enumerate,
    "len": _len,
    "max": _max,
    "range": _range,
    "reduce": _reduce,
    "sorted": _sorted,
    "tuple": _tuple,
}
