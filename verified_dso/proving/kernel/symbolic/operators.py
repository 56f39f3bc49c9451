"""Python's operators, subscripts and methods, on the values that have a model."""

from __future__ import annotations

import ast
from dataclasses import replace
from functools import partial
from typing import Any

from verified_dso.proving.kernel.symbolic import lists, loops
from verified_dso.proving.kernel.symbolic.frames import (
    UNSET,
    Iterator,
    List,
    branches,
    frame,
    plain,
    require,
    sealed,
    settled,
)
from verified_dso.proving.kernel.symbolic.source import class_of
from verified_dso.proving.kernel.symbolic.values import (
    PLACE,
    ZERO,
    Function,
    Infinity,
    Items,
    Lookup,
    Matrix,
    Model,
    Raises,
    Refused,
    SymbolicVector,
    described,
    equal,
    less,
    number,
)
from verified_dso.proving.kernel.symbolic.vectors import COORDINATE, coordinate, times
from verified_dso.proving.kernel.terms import BOOL, REAL, TRUE, Term, below, implies, lift

_SIZES = "ValueError: the sizes do not match"
_SPECIAL: dict[type, tuple[str, str]] = {
    ast.Add: ("add", "radd"),
    ast.Sub: ("sub", "rsub"),
    ast.Mult: ("mul", "rmul"),
    ast.Div: ("truediv", "rtruediv"),
    ast.Pow: ("pow", "rpow"),
    ast.Eq: ("eq", "eq"),
    ast.Lt: ("lt", "gt"),
    ast.LtE: ("le", "ge"),
    ast.Gt: ("gt", "lt"),
    ast.GtE: ("ge", "le"),
}


def call(callee: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if not isinstance(callee, Function):
        raise Refused(f"a call of {described(callee)}")
    return settled(callee.run(*arguments, **keywords))


def _modelled(op: ast.AST, left: Any, right: Any) -> Any:
    name, reflected = _SPECIAL[type(op)]
    return left.operate(name, right) if isinstance(left, Model) else right.operate(reflected, left)


def binary(op: ast.operator, left: Any, right: Any) -> Any:
    if type(op) in _SPECIAL and (isinstance(left, Model) or isinstance(right, Model)):
        return _modelled(op, left, right)
    if isinstance(op, ast.Div | ast.Pow):
        raise Refused(f"the operator {'/' if isinstance(op, ast.Div) else '**'}")
    if isinstance(op, ast.MatMult):
        if not isinstance(left, Matrix) or left.span or not isinstance(right, SymbolicVector):
            raise Refused(f"@ between {described(left)} and {described(right)}")
        return _product(left, right)
    if (
        isinstance(left, SymbolicVector)
        and isinstance(right, SymbolicVector)
        and isinstance(op, ast.Add | ast.Sub)
    ):
        require(left.size == right.size, _SIZES)
        adds = isinstance(op, ast.Add)
        return SymbolicVector(left.term + right.term if adds else left.term - right.term, left.size)
    if isinstance(left, Items | List) and isinstance(op, ast.Add):
        head, tail = lists.sequence(left), lists.sequence(right)
        if head.kind != tail.kind or head.kind == "range":
            raise Raises(f"TypeError: {described(tail)} is added to {described(head)}")
        return lists.made(lists.joined(head, tail), head.kind)
    one, other = number(left), number(right)
    if isinstance(op, ast.FloorDiv | ast.Mod):
        require(other != 0, "ZeroDivisionError")
        if other.op != "constant" or other.value < 0:
            # Some integer: no proof can depend on which.
            return frame().choice(type(op).__name__.lower(), [one, other])
        return one // other if isinstance(op, ast.FloorDiv) else one - one // other * other
    return {ast.Add: Term.__add__, ast.Sub: Term.__sub__, ast.Mult: Term.__mul__}[type(op)](
        one, other
    )


def negated(value: Any) -> Any:
    return Infinity(not value.positive) if isinstance(value, Infinity) else -number(value)


def _product(matrix: Matrix, vector: SymbolicVector) -> SymbolicVector:
    require(matrix.columns == vector.size, _SIZES)
    scalar = matrix.term.sort == REAL
    term = matrix.term * vector.term if scalar else times(matrix.term, vector.term)
    return SymbolicVector(term, matrix.rows)


def same(left: Any, right: Any) -> Term:
    return equal(_content(left), _content(right), class_of)


def _content(value: Any) -> Any:
    return value.read() if isinstance(value, List) else value


def compared(op: ast.cmpop, left: Any, right: Any) -> Term:
    if type(op) in _SPECIAL and (isinstance(left, Model) or isinstance(right, Model)):
        return lift(_modelled(op, left, right), BOOL)
    if isinstance(op, ast.Is | ast.IsNot):
        if left is not None and right is not None:
            raise Refused("`is` with something else than None")
        holds = lift(left is right, BOOL)
    elif isinstance(op, ast.In | ast.NotIn):
        holds = contains(right, left)
    elif isinstance(op, ast.Eq | ast.NotEq):
        holds = same(left, right)
    else:
        one, other = (left, right) if isinstance(op, ast.Lt | ast.GtE) else (right, left)
        holds, told = less(_content(one), _content(other))
        require(told, "TypeError: None is compared with a number")
    return (
        ~holds if isinstance(op, ast.IsNot | ast.NotIn | ast.NotEq | ast.LtE | ast.GtE) else holds
    )


def contains(container: Any, value: Any) -> Term:
    if isinstance(container, Lookup):
        return container.has(value)
    is_range = isinstance(container, Items) and container.kind == "range"
    first = _start_of(container) if is_range else None
    if first is not None and isinstance(value, Term) and value.sort != REAL:
        return below(number(value) - first, container.length)
    is_set = isinstance(container, Items) and container.kind == "set"
    items, wanted = (container, number(value)) if is_set else (lists.consumed(container), value)
    return lists.first(items, partial(same, wanted))[0]


def _start_of(numbers: Items) -> Term | None:
    """None unless the range counts up, as one does that is not reversed."""
    if numbers.known is not None:
        return None
    item = numbers.item(PLACE)
    if item is PLACE:
        return ZERO
    return item.args[1] if item.op == "+" and item.args[0] is PLACE else None


def subscript(container: Any, key: Any) -> Any:
    if isinstance(container, Lookup):
        require(container.has(key), "KeyError")
        return container.get(key)
    if container is None:
        raise Raises("TypeError: None has no items")
    items = lists.sequence(container)
    if not isinstance(key, slice):
        return lists.item_at(items, number(key))
    if key.step is not None:
        if key.start is not None or key.stop is not None or (number(key.step) == -1) is not TRUE:
            raise Refused("a slice with a step, other than [::-1]")
        return lists.made(lists.backwards(items), items.kind)
    start, stop = (None if end is None else number(end) for end in (key.start, key.stop))
    return lists.made(lists.sliced(items, start, stop), items.kind)


def changeable(value: Any) -> List:
    if not isinstance(value, List):
        raise Refused(f"a change to {described(value)} that the code was given or has stored")
    return value


def keys_of(items: Items, key: Any) -> Any:
    """Without a key, plain numbers are their own keys."""
    if key is None:
        numbers = all(isinstance(item, Term) for item in items.known or ())
        return items if numbers else plain(items)
    return loops.mapped(items, lambda item: call(key, settled(item)))


def ordered(iterable: Any, /, *, key: Any = None, reverse: Any = None) -> Items:
    items = lists.spelled_out(lists.consumed(iterable))
    keys = keys_of(items, key)
    if keys.known == ():
        return Items.of([], "list")
    descending = reverse is not None and bool(number(reverse) != 0)
    return replace(lists.in_order(items, keys, descending=descending), kind="list")


def _index(owner: Any, value: Any, /) -> Term:
    found, place = lists.first(lists.dense(lists.sequence(owner)), partial(same, value))
    require(found, "ValueError: the value is not in the sequence")
    return place


def _copy(owner: Any, /) -> Any:
    if (items := lists.sequence(owner)).kind != "list":
        raise Raises(f"AttributeError: {described(items)} has no copy")
    return lists.made(items, "list")


def extend(owner: Any, more: Any, /) -> None:
    tail = lists.consumed(more)
    if isinstance(more, Iterator) and owner in more.reads:
        raise Refused("extending a list by an iterator that reads it")
    changeable(owner).write(lists.joined(owner.value, tail))


def _get(owner: Lookup, key: Any, default: Any = None, /) -> Any:
    return owner.get(key) if owner.has(key) else default


def _part(vector: SymbolicVector, span: Any, /) -> SymbolicVector:
    if not isinstance(span, Matrix) or not span.span:
        raise Refused("a part of a vector that is not one of the node's own spans")
    return _product(span, vector)


def _coordinatewise(_: SymbolicVector, pick: Any, vectors: Any, /) -> SymbolicVector:
    """`pick` can only compare entries, so it gives one of them, whatever their common scale."""
    items = lists.dense(plain(lists.sequence(vectors)))
    require(items.length > 0, "IndexError: there are no vectors")
    sample = items.item(PLACE)
    if not isinstance(sample, SymbolicVector):
        raise Refused(f"coordinatewise on {described(sample)}")
    size, current = items.item(ZERO).size, frame()
    require(implies(items.has(PLACE), sample.size == size), _SIZES)

    def picked(entry: Any) -> Term:
        with sealed():
            chosen = call(pick, loops.mapped(items, lambda vector: entry(vector.term)))
        if not isinstance(chosen, Term) or chosen.sort != REAL:
            raise Refused(f"{described(chosen)} as the entry that coordinatewise picks")
        return chosen

    if (size == 1) is TRUE:
        return SymbolicVector(picked(lambda term: term), size)
    name = current.book.picked
    if name is None or not current.claim(_coordinatewise):
        raise Refused("coordinatewise in a loop, more than once, or outside Algorithm 2")
    current.book.depths[COORDINATE.value] = 0
    paths = branches(lambda: picked(coordinate), below(COORDINATE, size))
    current.hazards += paths.hazards
    current.take_in(paths, COORDINATE, size)
    if (entry := paths.merged()) is not UNSET:
        is_picked = implies(below(COORDINATE, size), coordinate(name) == entry)
        current.note_on_path(coordinate(name), is_picked)
    return SymbolicVector(name, size)


_OF_SEQUENCES: dict[str, Any] = {
    "index": _index,
    "copy": _copy,
    "append": lambda owner, item, /: extend(owner, Items.of([item])),
    "extend": extend,
    "sort": lambda owner, /, **how: changeable(owner).write(ordered(owner, **how)),
}
METHODS: dict[type, dict[str, Any]] = {
    Items: _OF_SEQUENCES,
    List: _OF_SEQUENCES,
    Lookup: {"get": _get},
    SymbolicVector: {"coordinatewise": _coordinatewise, "part": _part},
}
