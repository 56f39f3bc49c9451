"""Comprehensions and loops over sequences of any length: the body is run once, for any index."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from verified_dso.proving.kernel.symbolic import lists
from verified_dso.proving.kernel.symbolic.frames import (
    UNSET,
    Branches,
    Recurrence,
    Slot,
    branches,
    frame,
    plain,
    require,
    sealed,
    watched,
)
from verified_dso.proving.kernel.symbolic.paths import leaves
from verified_dso.proving.kernel.symbolic.values import (
    PLACE,
    ZERO,
    DataclassValue,
    Items,
    Matrix,
    Maybe,
    Model,
    Raises,
    Refused,
    SymbolicVector,
    at_index,
    described,
    either,
    optional,
    terms_in,
)
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Term,
    any_of,
    below,
    implies,
    lift,
    subterms,
    variable,
)

SKIP: Any = object()
"""What a comprehension's body gives for an item that its condition drops."""
_MAX_TRIALS = 8
_CHANGES_ITS_SEQUENCE = "a loop that changes what it runs over"


@dataclass(frozen=True, eq=False)
class Exit:
    """How a block ends early."""

    kind: Literal["continue", "break", "return"]
    value: Any = None


def _keep_hazards(paths: Branches, items: Items, index: Term) -> None:
    for hazard in paths.hazards:
        if (places := lists.few_places(items.length)) is not None:
            each = (hazard.condition(**{index.value: at}) for at in places)
            hazard = replace(hazard, condition=any_of(each))
        frame().hazards.append(hazard)


def mapped(items: Items, compute: Callable[[Any], Any]) -> Items:
    """What `compute` gives for each item, unless that is SKIP."""

    def pure(item: Any) -> Any:
        with sealed():
            result = compute(item)
            return result if result is SKIP else plain(result)

    if items.known is not None:
        return Items.of([new for item in items.known if (new := pure(item)) is not SKIP])
    if items.input.focus is not None and frame().claim(mapped):
        return _at_focus(items, items.input.focus, pure)
    index = frame().index()
    paths = branches(lambda: pure(items.item(index)), items.has(index))
    _keep_hazards(paths, items, index)
    frame().take_in(paths, index, items.length)
    kept = paths.merged(lambda new: lift(new is not SKIP, BOOL))
    return _filtered(items, index, kept, paths.merged(lambda new: UNSET if new is SKIP else new))


def _filtered(items: Items, index: Term, kept: Term, template: Any) -> Items:
    if template is UNSET:
        return Items.of([])

    def keep(at: Term) -> Term:
        return items.has(at) & kept(**{index.value: at})

    return Items(
        items.length,
        lambda at: at_index(template, index, at),
        keep=items.keep if kept is TRUE else keep,
        input=items.input,
    )


def _at_focus(items: Items, focus: Term, compute: Callable[[Any], Any]) -> Items:
    """The focus is any place at all, so hazards at the other places are covered too."""
    result = compute(items.item(focus))
    if result is SKIP or items.keep is not None:
        raise Refused("a filter on the blocks")

    def item(at: Term) -> Any:
        if at is not focus:
            raise Refused("reading another block's new belief")
        return result

    return Items(items.length, item)


Body = Callable[[Any], Exit | None]


def repeat(iterable: Any, body: Body) -> Exit | None:
    """A `for` loop. It gives the break or return that ends it, if one does."""
    with watched() as read:
        items = lists.consumed(iterable)
    if items.known is None and items.input.fold is not None and _folded(items, body):
        return None
    items = lists.spelled_out(items)
    if items.known is None:
        return _Loop(items, body, read).run()
    before = {slot: slot.value for slot in read}
    for item in items.known:
        if (ending := body(item)) is not None and ending.kind != "continue":
            return ending
        if any(slot.value is not value for slot, value in before.items()):
            raise Refused(_CHANGES_ITS_SEQUENCE)
    return None


def _folded(items: Items, body: Body) -> bool:
    """Hand a loop with one variable and no way out to the bounded check."""
    loop = _Loop(items, body, set())
    passes = [one for one in leaves(loop.settle().tree) if one is not UNSET]
    if len(loop.shapes) != 1 or any(one.ending for one in passes) or items.input.fold is None:
        return False
    (slot,) = loop.shapes

    def step(state: Any, item: Any) -> Any:
        slot.write(state)
        body(item)
        return plain(slot.value)

    result = items.input.fold(items, plain(slot.value), step)
    if result is not UNSET:
        loop.finish({slot: result})
    return result is not UNSET


@dataclass(frozen=True, eq=False)
class _Pass:
    """One path through a loop's body: how it leaves the loop, and what it writes."""

    ending: Exit | None
    written: dict[Slot, Any]
    appended: dict[Slot, Any]


class _Loop:
    """Each variable that the body changes becomes a function of the number of items taken.

    Its shape, such as "a belief whose age may be None", is found by running the body until it
    stops growing. A variable that has no one shape is lost: reading it is refused.
    """

    def __init__(self, items: Items, body: Body, runs_over: set[Slot]) -> None:
        self.items, self.body, self.runs_over = items, body, runs_over
        self.shapes: dict[Slot, Any] = {}
        self.lost: dict[Slot, None] = {}
        self.growing: dict[Slot, None] = {}
        self.first: dict[Slot, Any] = {}
        self.states: dict[Slot, Any] = {}
        self.parameters: dict[str, Term] = {}
        names = items.input.names
        self.key, self.index = frame().here(), frame().index()
        self.names: dict[str, Term] = {}
        if names is not None and frame().claim(tuple(n.op for n in names(ZERO).values())):
            self.index = variable(f"taken.{len(frame().claimed)}")
            self.names, frame().book.depths[self.index.value] = names(self.index), 0
        self.named = self.unnamed = False

    def run(self) -> Exit | None:
        paths, index, items = self.settle(), self.index, self.items
        _keep_hazards(paths, items, index)
        for slot, state in self.states.items():
            self._define(paths, slot, state)
        self._describe(paths)
        leaves_at = paths.merged(lambda one: lift(one.ending is not None, BOOL))
        if leaves_at is not UNSET and leaves_at is not FALSE:
            places = replace(items, item=lambda at: at, sorting=None)
            found, stop = lists.first(places, lambda at: leaves_at(**{index.value: at}))
            if found:
                frame().take_in(paths, index, items.length, index <= stop)
                return self._leave(paths.chosen(index, stop), stop)
        frame().take_in(paths, index, items.length)
        grown = {slot: self._grown(paths, slot) for slot in self.growing}
        self.finish(grown | {s: at_index(v, index, items.length) for s, v in self.states.items()})
        return None

    def finish(self, values: dict[Slot, Any]) -> None:
        for slot, value in (dict.fromkeys(self.lost, UNSET) | values).items():
            slot.write(value)

    def _leave(self, last: _Pass, stop: Term) -> Exit:
        if last is UNSET or last.ending is None:
            raise Raises("the loop cannot end here")
        values = self.states | last.written
        self.finish({slot: at_index(value, self.index, stop) for slot, value in values.items()})
        return Exit(last.ending.kind, at_index(last.ending.value, self.index, stop))

    def settle(self) -> Branches:
        for _ in range(_MAX_TRIALS):
            before = self._signature()
            self._name_states()
            with watched() as read:
                paths = branches(self._one_pass, self.items.has(self.index))
            self._learn(paths, read)
            if self._signature() == before:
                return paths
        raise Refused("a loop whose variables keep changing their kind")

    def _signature(self) -> object:
        shapes = [(slot, _shape_of(shape)) for slot, shape in self.shapes.items()]
        return shapes, list(self.lost), list(self.growing), sorted(self.parameters)

    def _one_pass(self) -> _Pass:
        self.finish(self.states | {slot: _unshared(slot.value) for slot in self.growing})
        start = {slot: slot.value for slot in frame().overwritten}
        ending = self.body(self.items.item(self.index))
        if ending is not None:
            ending = None if ending.kind == "continue" else Exit(ending.kind, plain(ending.value))
        written, appended = {}, {}
        for slot, old in list(frame().overwritten.items()):
            new, old = slot.value, start.get(slot, old)
            if new is not old:
                written[slot] = _plain_or_unset(new)
            if new is not old and isinstance(new, Items) and new.grown and new.grown[0] is old:
                appended[slot] = _plain_or_unset(new.grown[1])
        return _Pass(ending, written, appended)

    def _learn(self, paths: Branches, read: set[Slot]) -> None:
        passes = [one for one in leaves(paths.tree) if one is not UNSET]
        going_on = [one for one in passes if one.ending is None]
        for slot in dict.fromkeys(slot for one in going_on for slot in one.written):
            if slot in self.runs_over:
                raise Refused(_CHANGES_ITS_SEQUENCE)
            writers = [one for one in going_on if slot in one.written]
            only_grows = all(one.appended.get(slot, UNSET) is not UNSET for one in writers)
            if slot in self.lost:
                continue
            if only_grows and slot not in read and passes == going_on and slot not in self.shapes:
                self.growing[slot] = None
            else:
                self.growing.pop(slot, None)
                self._widen(slot, [one.written[slot] for one in writers])
        if self.unnamed:
            values = [*self.first.values(), *(self._next(paths, slot) for slot in self.states)]
            terms = subterms(term for value in values for term in terms_in(value))
            free = (
                v for v in terms if v.op == "variable" and v is not self.index and v is not PLACE
            )
            self.parameters |= {v.value: v for v in free}

    def _widen(self, slot: Slot, values: list[Any]) -> None:
        try:
            shape = self.shapes.get(slot, self.first.setdefault(slot, plain(slot.value)))
            for value in values:
                shape = either(TRUE, shape, value)
            _named(shape, lambda role, sort, *place: variable(role, sort))
            self.shapes[slot] = shape
        except Refused:
            self.lost[slot] = None
            for table in (self.shapes, self.first, self.states):
                table.pop(slot, None)

    def _kept(self) -> Term:
        return TRUE if self.items.keep is None else self.items.keep(self.index)

    def _next(self, paths: Branches, slot: Slot) -> Any:
        state = self.states[slot]
        after = paths.merged(lambda one: UNSET if one.ending else one.written.get(slot, state))
        return state if after is UNSET else either(self._kept(), after, state)

    def _name_states(self) -> None:
        spare, made = dict(self.names), Counter[str]()
        parameters = sorted(self.parameters)

        def name(role: str, sort: str, *place: Term) -> Term:
            if role in spare:
                self.named = True
                return spare.pop(role)
            made[role] += 1
            self.unnamed = True
            key = self.key, role, made[role], *parameters
            outer = (self.parameters[name] for name in parameters)
            return frame().book.symbol(key, "held", sort, *outer, self.index, *place)

        self.states = {slot: _named(shape, name) for slot, shape in self.shapes.items()}

    def _define(self, paths: Branches, slot: Slot, state: Any) -> None:
        """A name from the proof is shared by the paths, so its notes hold on this path only."""
        current, index = frame(), self.index
        guard = current.guard if self.named else TRUE
        for at, value, when in (
            (ZERO, self.first[slot], TRUE),
            (index + 1, self._next(paths, slot), below(index, self.items.length)),
        ):
            for name, formula in equations(at_index(state, index, at), value, when):
                current.note(name, formula, guard=guard, recurs=not self.named)

    def _describe(self, paths: Branches) -> None:
        rows = [
            [[*terms_in(value)] for value in (state, self.first[slot], self._next(paths, slot))]
            for slot, state in self.states.items()
        ]
        aligned = [row for row in rows if len({*map(len, row)}) == 1]
        columns = [
            terms
            for row in aligned
            for terms in zip(*row, strict=True)
            if any(last is self.index for last in terms[0].args[-1:])
        ]
        if columns and not self.named:
            states, first, following = map(list, zip(*columns, strict=True))
            frame().book.loops[self.key] = Recurrence(
                self.index, self.items.length, states, first, following, len(aligned) == len(rows)
            )

    def _grown(self, paths: Branches, slot: Slot) -> Items:
        kept = paths.merged(lambda one: lift(slot in one.appended, BOOL))
        template = paths.merged(lambda one: one.appended.get(slot, UNSET))
        return lists.joined(slot.value, _filtered(self.items, self.index, kept, template))


def _unshared(items: Items) -> Items:
    """An equal sequence that no other variable holds.

    A round appends to a variable only if it extends this very object. Another variable may hold
    the same sequence before the first round, but it does not grow along.
    """
    return replace(items)


def _plain_or_unset(value: Any) -> Any:
    try:
        return plain(value)
    except Refused:
        return UNSET


def _shape_of(value: Any) -> object:
    if isinstance(value, Items):
        parts = [value.item(PLACE)] if value.known is None else value.known
        return value.kind, value.known is None, [_shape_of(part) for part in parts]
    if isinstance(value, DataclassValue):
        return value.kinds, [_shape_of(part) for part in value.fields.values()]
    if isinstance(value, Maybe):
        return value.instead, _shape_of(value.value)
    return described(value)


def _named(shape: Any, name: Callable[..., Term], role: str = "") -> Any:
    """A value of that shape, made of names. The roles are those of `Input.names`."""
    if isinstance(shape, Term):
        return name(role + shape.sort, shape.sort)
    if isinstance(shape, Maybe):
        return Maybe(name(f"{role}absent", BOOL), _named(shape.value, name, role), shape.instead)
    if isinstance(shape, Model):
        return type(shape)(_named(shape.term, name, role))
    if isinstance(shape, SymbolicVector):
        return SymbolicVector(name(f"{role}vector", shape.term.sort), shape.size)
    if isinstance(shape, DataclassValue):
        fields = enumerate(shape.fields.items())
        parts = {key: _named(v, name, role and f"{role}{at}.") for at, (key, v) in fields}
        return DataclassValue(shape.kinds, parts)
    if isinstance(shape, Items) and shape.known is not None:
        known = [_named(v, name, role and f"{role}{at}.") for at, v in enumerate(shape.known)]
        return Items.of(known, shape.kind)
    if isinstance(shape, Items) and shape.keep is None and not role:
        item = _named(shape.item(PLACE), lambda role, sort: name(role, sort, PLACE), "item.")
        return Items(name("length", INT), lambda at: at_index(item, PLACE, at), shape.kind)
    if isinstance(shape, Items | Matrix):
        raise Refused(f"{described(shape)} as what a loop hands on")
    return shape


def equations(names: Any, value: Any, when: Term = TRUE) -> list[tuple[Term, Term]]:
    """Each name in `names`, with the formula that makes it stand for its part of the value."""
    if isinstance(names, Maybe):
        maybe = optional(value)
        if maybe.absent is FALSE or maybe.instead == names.instead:
            found = equations(names.absent, maybe.absent, when)
            if maybe.value is None:
                return found
            return found + equations(names.value, maybe.value, when & ~maybe.absent)
    elif isinstance(names, Term) and isinstance(value, Term) and names.sort == value.sort:
        return [(names, implies(when, names == value))]
    elif isinstance(names, SymbolicVector) and isinstance(value, SymbolicVector):
        require(implies(when, names.size == value.size), "a vector has the wrong size")
        return equations(names.term, value.term, when)
    elif isinstance(names, Matrix | Model) and type(value) is type(names):
        return equations(names.term, value.term, when)
    elif isinstance(names, DataclassValue) and isinstance(value, DataclassValue):
        if names.fields.keys() <= value.fields.keys():
            if not value.kinds <= names.kinds:
                frame().book.foreign.add(tuple(names.fields))
            parts = names.fields.items()
            return [pair for key, v in parts for pair in equations(v, value.fields[key], when)]
    elif isinstance(names, Items) and isinstance(value, Items) and names.kind == value.kind:
        return _item_equations(names, lists.dense(value), when)
    elif isinstance(value, Maybe):
        require(implies(when, ~value.absent), f"{described(value.instead)} is given for a value")
        return equations(names, value.value, when)
    elif _shape_of(names) == _shape_of(value):
        return []
    raise Refused(f"{described(value)} where {described(names)} is expected")


def _item_equations(names: Items, value: Items, when: Term) -> list[tuple[Term, Term]]:
    if names.known is not None:
        pairs = zip(names.known, lists.unpacked(value, len(names.known)), strict=True)
        return [equation for pair in pairs for equation in equations(*pair, when)]
    found = equations(names.length, value.length, when)
    if value.known == ():
        return found
    within = when & below(PLACE, value.length)
    return found + equations(names.item(PLACE), value.item(PLACE), within)
