"""The built-in and library functions that code may call."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from verified_dso.proving.kernel.symbolic import lists, loops, operators
from verified_dso.proving.kernel.symbolic.frames import (
    UNSET,
    Iterator,
    List,
    Slot,
    plain,
    require,
    settled,
)
from verified_dso.proving.kernel.symbolic.operators import call
from verified_dso.proving.kernel.symbolic.values import (
    ZERO,
    Function,
    Infinity,
    Items,
    Raises,
    Refused,
    less,
    number,
)
from verified_dso.proving.kernel.terms import Term, ite

_NOTHING = Items.of([])


def _best(largest: bool, /, *given: Any, key: Any = None, default: Any = UNSET) -> Any:
    if len(given) != 1 and (default is not UNSET or not given):
        raise Raises("TypeError: the wrong arguments for min or max")
    items = lists.spelled_out(lists.consumed(given[0])) if len(given) == 1 else Items.of(given)
    if default is not UNSET and not lists.inhabited(items):
        return default
    require(lists.inhabited(items), "ValueError: min or max of nothing")
    keys = operators.keys_of(items, key)
    if keys.known == ():
        raise Raises("the key of min or max raises")
    if keys is items and items.known is not None and len({one.sort for one in items.known}) == 1:
        return reduce(
            lambda one, other: ite(
                (less(one, other) if largest else less(other, one))[0], other, one
            ),
            items.known,
        )
    return items.item(lists.best_place(keys, largest=largest))


def _middle(high: bool | None, values: Any, /) -> Any:
    items = lists.dense(operators.ordered(values))
    if high is None:
        odd = items.length - items.length // 2 * 2 == 1
        require(odd, "the median of an even number of values is a mean")
    return lists.item_at(items, (items.length if high else items.length - 1) // 2)


def _reduce(step: Any, iterable: Any, first: Any = UNSET, /) -> Any:
    if first is UNSET:
        items = lists.consumed(iterable)
        first, iterable = lists.item_at(items, ZERO), lists.sliced(items, ZERO + 1, None)
    total = Slot(first)

    def take(item: Any) -> None:
        total.write(call(step, settled(_still_set(total)), settled(item)))

    loops.repeat(iterable, take)
    return _still_set(total)


def _still_set(total: Slot) -> Any:
    if total.read() is UNSET:
        raise Refused("a fold whose result is not always of one kind")
    return total.value


def _range(*limits: Any) -> Items:
    if len(limits) not in (1, 2):
        raise Refused("a range with a step")
    start, stop = (number(limit) for limit in (ZERO, *limits)[-2:])
    return Items(ite(start < stop, stop - start, 0), lambda at: at + start, "range")


def _side_by_side(columns: list[Items], strict: bool = False) -> Items:
    count = columns[0].length
    for column in columns[1:]:
        if strict:
            require(column.length == count, "ValueError: zip's arguments differ in length")
        else:
            count = ite(column.length < count, column.length, count)
    if (places := lists.few_places(count)) is not None:
        return Items.of([Items.of([column.item(at) for column in columns]) for at in places])
    ready = [plain(column) for column in columns]
    follows = columns[-1].input if count is columns[-1].length else _NOTHING.input
    return Items(count, lambda at: Items.of([column.item(at) for column in ready]), input=follows)


def _zip(*iterables: Any, strict: Any = None) -> Iterator:
    exact = bool(lists.truth(strict))
    return lists.lazily(
        lambda: _side_by_side([lists.dense(lists.consumed(one)) for one in iterables], exact)
    )


def _enumerate(iterable: Any, /, start: Any = ZERO) -> Iterator:
    def numbered() -> Items:
        items, offset = lists.dense(lists.consumed(iterable)), number(start)
        return _side_by_side([Items(items.length, lambda at: at + offset), items])

    return lists.lazily(numbered)


def _map(compute: Any, iterable: Any, /) -> Iterator:
    return lists.lazily(
        lambda: loops.mapped(lists.consumed(iterable), lambda x: call(compute, settled(x)))
    )


def _filter(test: Any, iterable: Any, /) -> Iterator:
    def kept(item: Any) -> Any:
        item = settled(item)
        return item if lists.truth(item if test is None else call(test, item)) else loops.SKIP

    return lists.lazily(lambda: loops.mapped(lists.consumed(iterable), kept))


def _any(iterable: Any, /, wanted: bool = True) -> Term:
    truths = loops.mapped(lists.consumed(iterable), lists.truth)
    return lists.first(truths, lambda truth: truth if wanted else ~truth)[0]


def _next(iterator: Any, default: Any = UNSET, /) -> Any:
    if not isinstance(iterator, Iterator):
        raise Raises("TypeError: next needs an iterator")
    items = lists.consumed(iterator)
    if default is not UNSET and not lists.inhabited(items):
        return default
    return lists.item_at(items, ZERO)


def as_set(items: Items) -> Items:
    """Of ints, and only to ask what is in it."""
    return replace(loops.mapped(items, lambda item: number(settled(item))), kind="set")


def _float(text: Any, /) -> Infinity:
    if not isinstance(text, str) or text not in ("inf", "-inf"):
        raise Refused("a float other than infinity")
    return Infinity(text == "inf")


def _partial(callee: Any, /, *first: Any, **named: Any) -> Function:
    return Function(lambda *rest, **more: call(callee, *first, *rest, **(named | more)))


def _arithmetic(op: ast.operator) -> Callable[[Any, Any], Any]:
    return lambda left, right, /: operators.binary(op, left, right)


MODELS: dict[str, Callable[..., Any]] = {
    "abs": lambda value, /: ite(number(value) < 0, -number(value), number(value)),
    "all": lambda iterable, /: ~_any(iterable, wanted=False),
    "any": lambda iterable, /: _any(iterable),
    "bool": lambda value, /: lists.truth(value),
    "enumerate": _enumerate,
    "filter": _filter,
    "float": _float,
    "int": lambda value, /: number(value),
    "len": lambda value, /: lists.length(lists.sequence(value)),
    "list": lambda iterable=_NOTHING, /: lists.made(lists.consumed(iterable), "list"),
    "map": _map,
    "max": partial(_best, True),
    "min": partial(_best, False),
    "next": _next,
    "range": _range,
    "reversed": lambda value, /: lists.lazily(lambda: lists.backwards(lists.sequence(value))),
    "set": lambda iterable, /: as_set(lists.consumed(iterable)),
    "sorted": lambda iterable, /, **how: List(operators.ordered(iterable, **how)),
    "sum": lambda iterable, /, start=ZERO: _reduce(
        Function(_arithmetic(ast.Add())), iterable, start
    ),
    "tuple": lambda iterable=_NOTHING, /: lists.made(lists.consumed(iterable), "tuple"),
    "zip": _zip,
    "functools.partial": _partial,
    "functools.reduce": _reduce,
    "operator.add": _arithmetic(ast.Add()),
    "operator.itemgetter": lambda key, /: Function(lambda one, /: operators.subscript(one, key)),
    "statistics.median": partial(_middle, None),
    "statistics.median_high": partial(_middle, True),
    "statistics.median_low": partial(_middle, False),
}
