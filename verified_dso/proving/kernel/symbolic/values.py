"""What stands for Python's values, and how two of them are merged and compared.

An int or a bool is a term, and None is itself. A term of sort Real is an entry of a vector, which
can only be compared with another. Code never sees these objects: the interpreter acts for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal

from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Term,
    Unmodelled,
    all_of,
    below,
    ite,
    lift,
    variable,
)

PLACE, OTHER_PLACE = variable("p"), variable("r")
"""A note that mentions these holds for all of their values."""
ZERO = lift(0, INT)


class Refused(Unmodelled):
    """The code leaves the accepted subset."""


class Raises(Unmodelled):
    """Python would raise here."""


@dataclass(frozen=True)
class Infinity:
    """`math.inf` or its negative, to compare with."""

    positive: bool


@dataclass(frozen=True, eq=False)
class Maybe:
    """`instead` where `absent` holds, and else `value`. Reading one forks the path."""

    absent: Term
    value: Any
    instead: Infinity | None = None


@dataclass(frozen=True, eq=False)
class SymbolicVector:
    term: Term
    size: Term


@dataclass(frozen=True, eq=False)
class Matrix:
    """Of sort Real it is a number. As a `span` it is a range, which selects a part of a vector."""

    term: Term
    rows: Term
    columns: Term
    span: bool = False


@dataclass(frozen=True, eq=False)
class DataclassValue:
    """An instance of a frozen dataclass, which is one of `kinds`."""

    kinds: frozenset[type]
    fields: Mapping[str, Any]

    @staticmethod
    def of(*kinds: type, **fields: Any) -> DataclassValue:
        return DataclassValue(frozenset(kinds), fields)


Kind = Literal["tuple", "list", "range", "set"]
Fold = Callable[["Items", Any, Callable[[Any, Any], Any]], Any]


@dataclass(frozen=True, eq=False)
class Input:
    """What a proof attaches to a sequence that it passes in. It follows the sequence's places."""

    names: Callable[[Term], dict[str, Term]] | None = None
    """By role, the names for what a loop over it holds after n items."""
    focus: Term | None = None
    """A parameter of the call. A comprehension is then run for this one place."""
    fold: Fold | None = None
    """How a bounded check runs a loop over it."""


@dataclass(frozen=True, eq=False)
class Items:
    """A sequence of any length. It holds `item(p)` for the p below `length` that `keep` keeps."""

    length: Term
    item: Callable[[Term], Any]
    kind: Kind = "tuple"
    keep: Callable[[Term], Term] | None = None
    known: tuple[Any, ...] | None = None
    """All its items, which may then differ in kind."""
    input: Input = field(default_factory=Input)
    grown: tuple[Items, Any] | None = None
    """The sequence that it extends by one item, and that item."""
    sorting: tuple[Items, Items, bool] | None = None
    """The sequence that it is a sorting of, their keys, and whether it descends."""

    @staticmethod
    def of(values: Sequence[Any], kind: Kind = "tuple") -> Items:
        known = tuple(values)

        def item(at: Term) -> Any:
            if at.op == "constant" and 0 <= at.value < len(known):
                return known[at.value]
            if not known:
                raise Raises("IndexError: the sequence is empty")
            chosen = known[0]
            for place in range(1, len(known)):
                chosen = either(at == place, known[place], chosen)
            return chosen

        return Items(lift(len(known), INT), item, kind, known=known)

    def has(self, at: Term) -> Term:
        return below(at, self.length) & (TRUE if self.keep is None else self.keep(at))


@dataclass(frozen=True, eq=False)
class Lookup:
    """A mapping that is only read."""

    has: Callable[[Any], Term]
    get: Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Function:
    run: Callable[..., Any]


@dataclass(frozen=True, eq=False)
class Namespace:
    """A module, or an object of which only some attributes are modelled."""

    attribute: Callable[[str], Any]

    @staticmethod
    def of(what: str, **attributes: Any) -> Namespace:
        def attribute(name: str) -> Any:
            if name not in attributes:
                raise Refused(f"the attribute {name} of {what}")
            return attributes[name]

        return Namespace(attribute)


class Model:
    """A further kind of value, such as a rational: one term, whose meaning a proof supplies."""

    def __init__(self, term: Term) -> None:
        self.term = term

    def operate(self, name: str, *operands: Any) -> Any:
        """What Python's special method of that name gives, such as `radd` or `bool`."""
        raise NotImplementedError

    def attribute(self, name: str) -> Any:
        raise NotImplementedError


def described(value: Any) -> str:
    if isinstance(value, Term):
        return {INT: "an int", BOOL: "a bool"}.get(value.sort, "an entry of a vector")
    if isinstance(value, DataclassValue):
        return f"a value of class {min(kind.__name__ for kind in value.kinds)}"
    if isinstance(value, Items):
        return f"a {value.kind}"
    if isinstance(value, Maybe):
        return f"{described(value.value)} or {described(value.instead)}"
    names = {Infinity: "infinity", Lookup: "a dict", str: "a string", type(None): "None"}
    name = type(value).__name__.lower()
    return names.get(type(value), f"{'an' if name[0] in 'aeiou' else 'a'} {name}")


def number(value: Any) -> Term:
    """As an int, which a bool is too."""
    if value is None:
        raise Raises("TypeError: None is used as a number")
    if not isinstance(value, Term) or value.sort not in (INT, BOOL):
        raise Refused(f"{described(value)} in place of an int")
    return ite(value, 1, 0) if value.sort == BOOL else value


def changed(value: Any, change: Callable[[Term], Term]) -> Any:
    """The value with each of its terms changed."""
    if isinstance(value, Term):
        return change(value)
    if isinstance(value, Maybe):
        return Maybe(change(value.absent), changed(value.value, change), value.instead)
    if isinstance(value, Model):
        return type(value)(change(value.term))
    if isinstance(value, SymbolicVector):
        return SymbolicVector(change(value.term), change(value.size))
    if isinstance(value, Matrix):
        return Matrix(change(value.term), change(value.rows), change(value.columns), value.span)
    if isinstance(value, DataclassValue):
        return DataclassValue(value.kinds, {n: changed(v, change) for n, v in value.fields.items()})
    if not isinstance(value, Items):
        return value
    if value.known is not None:
        return Items.of([changed(v, change) for v in value.known], value.kind)
    keep = value.keep
    return Items(
        change(value.length),
        lambda at: changed(value.item(at), change),
        value.kind,
        None if keep is None else lambda at: change(keep(at)),
    )


class Same:
    """A term as a key."""

    def __init__(self, term: Term) -> None:
        self.term = term

    def __hash__(self) -> int:
        return id(self.term)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.term is self.term


@lru_cache(maxsize=2**14)
def _at_index(term: Same, index: str, at: Same) -> Term:
    return term.term(**{index: at.term})


def at_index(value: Any, index: Term, at: Term) -> Any:
    return changed(value, lambda term: _at_index(Same(term), index.value, Same(at)))


def terms_in(value: Any) -> Iterator[Term]:
    found: list[Term] = []

    def collect(term: Term) -> Term:
        found.append(term)
        return term

    if isinstance(value, Items):
        parts = (value.has(PLACE), value.item(PLACE)) if value.known is None else value.known
    elif isinstance(value, DataclassValue):
        parts = tuple(value.fields.values())
    elif isinstance(value, Maybe):
        parts = value.absent, value.value
    else:
        parts = ()
        changed(value, collect)
    yield from found
    for part in parts:
        yield from terms_in(part)


def optional(value: Any) -> Maybe:
    """Any value as a `Maybe`. Where it is surely absent, its `value` is None."""
    if isinstance(value, Maybe):
        return value
    return Maybe(TRUE, None, value) if _stands_in(value) else Maybe(FALSE, value)


def _stands_in(value: Any) -> bool:
    return value is None or isinstance(value, Infinity)


def either(condition: Term, yes: Any, no: Any) -> Any:
    """One value that is `yes` where the condition holds, and `no` elsewhere."""
    if yes is no or (isinstance(yes, Infinity) and isinstance(no, Infinity) and yes == no):
        return yes
    if any(isinstance(side, Maybe) or _stands_in(side) for side in (yes, no)):
        one, other = optional(yes), optional(no)
        insteads = {m.instead for m, side in ((one, yes), (other, no)) if m.value is not side}
        insteads |= {None for side in (yes, no) if side is None}
        present = [m.value for m in (one, other) if m.value is not None]
        if len(insteads) == 1:
            value = either(condition, present[0], present[-1])
            return Maybe(ite(condition, one.absent, other.absent), value, insteads.pop())
    elif isinstance(yes, Term) and isinstance(no, Term) and yes.sort == no.sort:
        return ite(condition, yes, no)
    elif isinstance(yes, Model) and type(no) is type(yes):
        return type(yes)(ite(condition, yes.term, no.term))
    elif isinstance(yes, SymbolicVector) and isinstance(no, SymbolicVector):
        return SymbolicVector(ite(condition, yes.term, no.term), ite(condition, yes.size, no.size))
    elif isinstance(yes, Matrix) and isinstance(no, Matrix) and yes.span == no.span:
        parts = (yes.term, no.term), (yes.rows, no.rows), (yes.columns, no.columns)
        term, rows, columns = (ite(condition, *pair) for pair in parts)
        return Matrix(term, rows, columns, yes.span)
    elif isinstance(yes, DataclassValue) and isinstance(no, DataclassValue):
        if list(yes.fields) == list(no.fields):
            fields = {n: either(condition, v, no.fields[n]) for n, v in yes.fields.items()}
            return DataclassValue(yes.kinds | no.kinds, fields)
    elif _alike_sequences(yes, no) and yes.keep is None and no.keep is None:
        return _either_items(condition, yes, no)
    raise Refused(f"a value that is sometimes {described(yes)} and sometimes {described(no)}")


def _either_items(condition: Term, yes: Items, no: Items) -> Items:
    if yes.known is not None and no.known is not None and len(yes.known) == len(no.known):
        pairs = zip(yes.known, no.known, strict=True)
        return Items.of([either(condition, *pair) for pair in pairs], yes.kind)
    one, *_, other = [side for side in (yes, no) if side.known != ()] * 2

    def item(at: Term) -> Any:
        return either(condition, one.item(at), other.item(at))

    item(PLACE)
    return Items(ite(condition, yes.length, no.length), item, yes.kind)


def equal(left: Any, right: Any, by_class: Callable[[DataclassValue], object]) -> Term:
    """Python's ==. `by_class` is told of each record, since its class takes part."""
    if isinstance(left, Maybe):
        cases = (equal(side, right, by_class) for side in (left.instead, left.value))
        return ite(left.absent, *cases)
    if isinstance(right, Maybe):
        return equal(right, left, by_class)
    if left is None or right is None:
        return lift(left is right, BOOL)
    if isinstance(left, Term | Infinity) and isinstance(right, Term | Infinity):
        if isinstance(left, Term) and isinstance(right, Term) and left.sort == right.sort:
            return left == right
        return ~less(left, right)[0] & ~less(right, left)[0]
    if isinstance(left, SymbolicVector) and isinstance(right, SymbolicVector):
        return (left.size == right.size) & (left.term == right.term)
    if isinstance(left, DataclassValue) and isinstance(right, DataclassValue):
        if by_class(left) is by_class(right):
            return all_of(equal(v, right.fields[n], by_class) for n, v in left.fields.items())
    elif _alike_sequences(left, right):
        if () in (left.known, right.known) and left.keep is right.keep is None:
            return lift(left.length == right.length, BOOL)
        if left.known is not None and right.known is not None:
            pairs = zip(left.known, right.known, strict=False)
            return all_of([left.length == right.length, *(equal(*p, by_class) for p in pairs)])
    raise Refused(f"== between {described(left)} and {described(right)}")


def _alike_sequences(left: Any, right: Any) -> bool:
    both = isinstance(left, Items) and isinstance(right, Items)
    return both and left.kind == right.kind and left.kind in ("tuple", "list")


def less(left: Any, right: Any) -> tuple[Term, Term]:
    """Python's <, and whether Python can tell. None comes first, so that the order is total."""
    if isinstance(left, Maybe) or isinstance(right, Maybe):
        maybe = left if isinstance(left, Maybe) else right
        one, other = (
            less(side, right) if maybe is left else less(left, side)
            for side in (maybe.instead, maybe.value)
        )
        return ite(maybe.absent, one[0], other[0]), ite(maybe.absent, one[1], other[1])
    if left is None or right is None:
        return lift(right is not None, BOOL), FALSE
    if isinstance(left, Infinity) or isinstance(right, Infinity):
        return lift(_tier(left) < _tier(right), BOOL), TRUE
    if isinstance(left, Term) and isinstance(right, Term):
        alike = left.sort == right.sort != BOOL
        return left < right if alike else number(left) < number(right), TRUE
    if not _alike_sequences(left, right) or None in (left.known, right.known):
        raise Refused(f"an order between {described(left)} and {described(right)}")
    before, told = left.length < right.length, TRUE
    for one, other in reversed(list(zip(left.known, right.known, strict=False))):
        first, can_tell = less(one, other)
        same = equal(one, other, type)
        before, told = first | (same & before), ite(same, told, can_tell)
    return before, told


def _tier(value: Any) -> int:
    if isinstance(value, Infinity):
        return 1 if value.positive else -1
    number(value)
    return 0
