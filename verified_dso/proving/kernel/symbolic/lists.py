"""What Python does with sequences, for sequences of any length.

Each choice that Python makes, such as the place of a maximum, becomes a function with a note on
what is known of it. Such a function exists whatever the sequence holds, so the notes are true.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cmp_to_key
from itertools import combinations
from typing import Any

from verified_dso.proving.kernel.symbolic.frames import (
    Iterator,
    List,
    Slot,
    frame,
    plain,
    require,
    settled,
    watched,
)
from verified_dso.proving.kernel.symbolic.values import (
    OTHER_PLACE,
    PLACE,
    ZERO,
    DataclassValue,
    Items,
    Kind,
    Model,
    Raises,
    Refused,
    described,
    either,
    less,
    number,
    terms_in,
)
from verified_dso.proving.kernel.terms import (
    BOOL,
    TRUE,
    Term,
    any_of,
    below,
    how_many,
    implies,
    ite,
    lift,
    variable,
)

Order = Callable[[Any, Any], tuple[Term, Term]]
"""Whether one value comes before another, and whether Python can tell."""
_FEW = 32
_NO_ORDER = "TypeError: None is compared with a number"


def sequence(value: Any) -> Items:
    """A tuple, list or range."""
    items = value.read() if isinstance(value, List) else value
    if not isinstance(items, Items) or items.kind == "set":
        raise Refused(f"{described(value)} in place of a tuple or a list")
    return items


def consumed(value: Any) -> Items:
    """All that a loop over the value would get. An iterator is used up."""
    if not isinstance(value, Iterator):
        return sequence(value)
    if value.unused.value is not frame():
        raise Refused("an iterator that is used twice, or within a loop that it was made outside")
    if any(slot.read() is not then for slot, then in value.reads.items()):
        raise Refused("an iterator whose variables change before it is used")
    value.unused.write(None)
    return value.items


def lazily(make: Callable[[], Items]) -> Iterator:
    with watched() as read:
        items = make()
    return Iterator(items, {slot: slot.value for slot in read}, Slot(frame()))


def made(items: Items, kind: Kind) -> Any:
    items = replace(items, kind=kind, grown=items.grown if kind == items.kind else None)
    return List(items) if kind == "list" else items


def few_places(length: Term) -> list[Term] | None:
    """All places, if their number is fixed and small."""
    fixed = length.op == "constant" and length.value <= _FEW
    return [ZERO + at for at in range(length.value)] if fixed else None


def spelled_out(items: Items) -> Items:
    """With every item known, if their number is limited. The path forks on how many are kept."""
    if items.known is not None or (places := few_places(items.length)) is None:
        return items
    if items.keep is None:
        return Items.of([items.item(at) for at in places], items.kind)
    kept = [items.has(at) for at in places]
    count = next((count for count in range(len(kept)) if how_many(kept) <= count), len(kept))

    def place_of(nth: int) -> Term:
        return _first_of([here & (how_many(kept[:at]) == nth) for at, here in enumerate(kept)])

    return Items.of([items.item(place_of(nth)) for nth in range(count)], items.kind)


def _first_of(conditions: list[Term]) -> Term:
    """The place of the first that holds, or else the last place."""
    place = ZERO + max(len(conditions) - 1, 0)
    for at in reversed(range(len(conditions) - 1)):
        place = ite(conditions[at], at, place)
    return place


def dense(items: Items) -> Items:
    items = spelled_out(items)
    if items.keep is not None:
        raise Refused("counting places in a filtered sequence")
    return items


def first(items: Items, matches: Callable[[Any], Term]) -> tuple[Term, Term]:
    """Whether an item matches, and the first place where one does."""
    if items.known is not None:
        hits = (at for at, item in enumerate(items.known) if matches(item))
        at = next(hits, None)
        return lift(at is not None, BOOL), ZERO + (at or 0)
    if (places := few_places(items.length)) is not None:
        each = [items.has(at) & matches(items.item(at)) for at in places]
        return any_of(each), _first_of(each)
    here = items.has(PLACE) & matches(items.item(PLACE))
    place = frame().choice("place", [here])
    found = here(p=place)
    frame().note(place, implies(here, found & (place <= PLACE)), here)
    return found, place


def inhabited(items: Items) -> Term:
    if items.sorting is not None:
        return inhabited(items.sorting[0])
    return items.length > 0 if items.keep is None else first(items, lambda _: TRUE)[0]


def length(items: Items) -> Term:
    items = spelled_out(items)
    if items.keep is None:
        return items.length
    count = frame().choice("count", [items.has(PLACE)])
    frame().note(count, (count >= 0) & ((count > 0) == inhabited(items)))
    return count


def _from_end(index: Term) -> bool:
    negated = index.op == "-" and index.args[0] is ZERO
    return negated or (index.op == "constant" and index.value < 0)


def place_in(items: Items, index: Term) -> Term:
    """Only an index written with a minus sign may count from the end."""
    place = ite(index < 0, index + items.length, index) if _from_end(index) else index
    require(below(place, items.length), "IndexError: the index is negative or past the end")
    return place


def item_at(items: Items, index: Term) -> Any:
    if items.sorting is not None and index is ZERO:
        # As a minimum, it takes far fewer facts than as a place in a sorting.
        unsorted, keys, descending = items.sorting
        require(inhabited(unsorted), "IndexError: the sequence is empty")
        return _one_kind(unsorted).item(best_place(keys, largest=descending))
    if items.keep is not None and index is ZERO:
        found, place = first(items, lambda _: TRUE)
        require(found, "IndexError: the sequence is empty")
        return items.item(place)
    items = dense(items)
    place = place_in(items, index)
    return (items if place.op == "constant" else _one_kind(items)).item(place)


def _one_kind(items: Items) -> Items:
    """Ready to be read at a place that is not known."""
    ready: Items = plain(items)
    return ready


def sliced(items: Items, start: Term | None, stop: Term | None) -> Items:
    items = dense(items)

    def bound(index: Term) -> Term:
        if _from_end(index):
            index = ite(index < 0, ite(index + items.length < 0, 0, index + items.length), index)
        else:
            require(index >= 0, "a slice's bound is negative")
        return index

    low, high = ZERO if start is None else bound(start), items.length
    if stop is not None:
        high = ite(bound(stop) < high, bound(stop), high)
    if items.known is not None and low.op == high.op == "constant":
        return Items.of(items.known[low.value : high.value], items.kind)
    whole = _one_kind(items)
    return Items(ite(low < high, high - low, 0), lambda at: whole.item(at + low), items.kind)


def joined(head: Items, tail: Items) -> Items:
    grown = (head, tail.known[0]) if tail.known is not None and len(tail.known) == 1 else None
    if head.known is not None and tail.known is not None:
        return replace(Items.of(head.known + tail.known, head.kind), grown=grown)
    if () in (head.known, tail.known):
        return replace(tail if head.known == () else head, kind=head.kind, grown=None)
    one, other, split = _one_kind(head), _one_kind(tail), head.length

    def item(at: Term) -> Any:
        return either(at < split, one.item(at), other.item(at - split))

    def keep(at: Term) -> Term:
        return ite(at < split, one.has(at), other.has(at - split))

    item(PLACE)
    filtered = head.keep is not None or tail.keep is not None
    return Items(split + tail.length, item, head.kind, keep if filtered else None, grown=grown)


def with_item(items: Items, index: Term, value: Any) -> Items:
    items = dense(items)
    place = place_in(items, index)
    if items.known is not None and place.op == "constant":
        before, after = items.known[: place.value], items.known[place.value + 1 :]
        return Items.of([*before, value, *after], items.kind)
    whole, new = _one_kind(items), plain(value)
    either(TRUE, new, whole.item(PLACE))
    return Items(items.length, lambda at: either(at == place, new, whole.item(at)), items.kind)


def backwards(items: Items) -> Items:
    if items.known is not None:
        return Items.of(items.known[::-1], items.kind)
    last, keep = items.length - 1, items.keep
    kept = None if keep is None else lambda at: keep(last - at)
    return Items(items.length, lambda at: items.item(last - at), items.kind, kept)


def _before(descending: bool) -> Order:
    return (lambda one, other: less(other, one)) if descending else less


def _decided(before: Order, one: Any, other: Any) -> bool:
    holds, told = before(one, other)
    require(told, _NO_ORDER)
    return bool(holds)


def _comparable(keys: Items) -> list[Term]:
    """The terms that the order rests on."""
    two = keys.has(PLACE) & keys.has(OTHER_PLACE) & (PLACE != OTHER_PLACE)
    require(implies(two, less(keys.item(PLACE), keys.item(OTHER_PLACE))[1]), _NO_ORDER)
    return [keys.has(PLACE), less(keys.item(PLACE), keys.item(OTHER_PLACE))[0]]


def best_place(keys: Items, *, largest: bool) -> Term:
    """The first place with the least or the largest key, if there is any place."""
    before = _before(largest)
    if keys.known is not None:
        best = 0
        for at in range(1, len(keys.known)):
            best = at if _decided(before, keys.known[at], keys.known[best]) else best
        return ZERO + best
    place = frame().choice("largest" if largest else "least", _comparable(keys))
    other, chosen = keys.item(PLACE), keys.item(place)
    wins = ~before(other, chosen)[0] & (before(chosen, other)[0] | (place <= PLACE))
    frame().note(place, implies(keys.has(PLACE), keys.has(place) & wins), *terms_in(keys))
    return place


def _ranked(items: Sequence[Any], keys: Sequence[Any], before: Order) -> Items:
    """Sorted without a fork: each goes to the place that counts those before it."""
    ranks = [
        how_many(
            ~before(one, other)[0] if at < place else before(other, one)[0]
            for at, other in enumerate(keys)
        )
        for place, one in enumerate(keys)
    ]
    placed = list(items[:1]) * len(items)
    for rank, one in zip(ranks[1:], items[1:], strict=True):
        placed = [either(rank == at, one, other) for at, other in enumerate(placed)]
    return Items.of(placed)


def _sorted_known(items: Sequence[Any], keys: Sequence[Any], before: Order) -> Items:
    """The path forks on the order only if the items differ in kind, or some keys have no order."""
    with suppress(Refused):
        if all(before(one, other)[1] is TRUE for one, other in combinations(keys, 2)):
            return _ranked(items, keys, before)
    compare = cmp_to_key(lambda a, b: -_decided(before, keys[a], keys[b]))  # type: ignore[call-overload]
    return Items.of([items[at] for at in sorted(range(len(keys)), key=compare)])


def in_order(items: Items, keys: Items, *, descending: bool) -> Items:
    """Sorted by their keys. Equal keys keep their order."""
    before = _before(descending)
    if items.known is not None and keys.known is not None:
        return _sorted_known(items.known, keys.known, before)
    label, about = "descending" if descending else "ascending", [keys.length, *_comparable(keys)]
    order, rank = (frame().choice(name, about, PLACE) for name in (label, f"{label}-rank"))
    later, within = order(p=OTHER_PLACE), below(PLACE, keys.length)
    one, other = keys.item(order), keys.item(later)
    stable = ~before(other, one)[0] & (before(one, other)[0] | (order < later))
    ranked = (order != later) & stable
    pair = below(PLACE, OTHER_PLACE) & (keys.length > OTHER_PLACE)
    onto = below(rank, keys.length) & (order(p=rank) == PLACE)
    frame().note(order, implies(within, below(order, keys.length)))
    frame().note(order, implies(pair, ranked))
    frame().note(order(p=variable("any")), implies(within, onto), *terms_in(keys))
    keep = items.keep
    kept = None if keep is None else lambda at: keep(order(p=at))
    sorting = items, keys, descending
    return Items(items.length, lambda at: items.item(order(p=at)), keep=kept, sorting=sorting)


def truth(value: Any) -> Term:
    value = settled(value)
    if isinstance(value, Term):
        return value if value.sort == BOOL else number(value) != 0
    if isinstance(value, Model):
        return lift(value.operate("bool"), BOOL)
    if isinstance(value, List | Items):
        return inhabited(value.read() if isinstance(value, List) else value)
    if value is None or isinstance(value, DataclassValue):
        return lift(value is not None, BOOL)
    raise Refused(f"the truth value of {described(value)}")


def unpacked(value: Any, count: int) -> tuple[Any, ...]:
    if value is None:
        raise Raises("TypeError: None cannot be unpacked")
    items = dense(consumed(value))
    require(items.length == count, "ValueError: the wrong number of values to unpack")
    return tuple(items.item(ZERO + at) for at in range(count))
