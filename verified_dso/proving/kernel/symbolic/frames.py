"""Where the interpreter is: on which path, within which loops, and what it has written down.

An operation that may raise does not fork. It records a hazard and goes on with some value, so what
is noted describes a run that never stops. Once no hazard can arise, that run is the real one.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from verified_dso.proving.kernel.symbolic.paths import Failure, Fork, Tree, current_path, explore
from verified_dso.proving.kernel.symbolic.values import (
    OTHER_PLACE,
    PLACE,
    DataclassValue,
    Function,
    Infinity,
    Items,
    Matrix,
    Maybe,
    Model,
    Raises,
    Refused,
    Same,
    SymbolicVector,
    described,
    either,
)
from verified_dso.proving.kernel.terms import (
    FALSE,
    INT,
    TRUE,
    Term,
    Unmodelled,
    all_of,
    any_of,
    function,
    implies,
    variable,
    variables_in,
)

UNSET: Any = object()
"""The value of a variable that has none, and of a path that fails."""
MAX_STEPS = 2_000_000
_clock = count()


@dataclass(frozen=True)
class Site:
    file: str
    line: int


@dataclass(frozen=True, eq=False)
class Hazard:
    """Where `condition` holds, the code raises or leaves the subset."""

    condition: Term
    site: Site | None
    reason: str
    refused: bool


@dataclass(frozen=True, eq=False)
class Note:
    """A formula that says what the function in `defines` is.

    The rest only guides the choice of instances: `reads` shows which places a choice looks at, and
    a `recurrence` is wanted one step back from wherever its function occurs.
    """

    defines: Term
    formula: Term
    reads: Sequence[Term] = ()
    recurrence: bool = False
    guards: list[Term] = field(default_factory=list)
    """The paths on which it holds."""

    @property
    def guarded(self) -> Term:
        return implies(any_of(self.guards), self.formula)


@dataclass(frozen=True, eq=False)
class Recurrence:
    """A loop whose variables are single terms, for those who look for its invariants."""

    index: Term
    length: Term
    states: list[Term]
    first: list[Term]
    following: list[Term]
    is_whole: bool
    """Whether these are all its variables. One that starts as None has no first term."""


@dataclass(frozen=True, eq=False)
class Route:
    """One path through a recorded call, or through the body of a loop in it.

    It is taken where `condition` holds for some indices of the loops around it. Python runs
    every line in `surely`. It may skip the others, as `any` skips the rest of a generator.
    """

    condition: Term
    decisions: tuple[bool, ...]
    lines: tuple[Site, ...]
    surely: frozenset[Site]
    site: Site | None
    """Where the call or the loop begins."""
    index: Term | None = None
    """That of the innermost loop."""
    rounds: Term | None = None


@dataclass(frozen=True, eq=False)
class Call:
    """One way through a function, kept so that it can be compared with Python's own."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    result: Any
    route: Route
    inner: tuple[Route, ...]
    """The paths through its loops."""


@dataclass(frozen=True, eq=False)
class Pick:
    """What a function stands for that `Frame.choice` made: its label, and the terms it is about."""

    label: str
    about: tuple[Term, ...]


@dataclass
class Book:
    """What all paths of one call share. `stand_ins` replace functions that are proved apart."""

    name: str
    picked: Term | None = None
    """The name for the vector that `coordinatewise` gives."""
    stand_ins: dict[object, Function] = field(default_factory=dict)
    notes: dict[int, Note] = field(default_factory=dict)
    symbols: dict[object, Term] = field(default_factory=dict)
    depths: dict[str, int] = field(default_factory=dict)
    """How deep in loops each index variable is."""
    by_class: dict[tuple[str, ...], Site | None] = field(default_factory=dict)
    """The fields of each record whose class made a difference."""
    foreign: set[tuple[str, ...]] = field(default_factory=set)
    """The fields of each record that comes back in another class than it went in with."""
    watchers: list[set[Slot]] = field(default_factory=list)
    loops: dict[object, Recurrence] = field(default_factory=dict)
    constants: dict[type, Callable[[Any], Any]] = field(default_factory=dict)
    """How to read global constants of further types."""
    recorded: Collection[object] = ()
    """The functions whose calls are kept in `calls`."""
    calls: list[Call] = field(default_factory=list)
    picks: dict[object, Pick] = field(default_factory=dict)
    files: set[str] = field(default_factory=set)
    site: Site | None = None
    steps: int = 0

    def symbol(self, key: object, label: str, sort: str, *parameters: Term) -> Term:
        if key not in self.symbols:
            name = f"{self.name}.{label}{len(self.symbols) + 1}"
            self.symbols[key] = function(name, sort, *parameters)
        return self.symbols[key]


class Slot:
    """A variable. A write to one from before the current loop is undone after the path."""

    def __init__(self, value: Any = UNSET) -> None:
        self.value, self.born = value, next(_clock)

    def read(self) -> Any:
        for watcher in frame().book.watchers:
            watcher.add(self)
        return self.value

    def write(self, value: Any) -> None:
        current = frame()
        if value is not self.value and self.born < current.sealed:
            raise Refused("a comprehension or key that changes something outside itself")
        if value is not self.value and self.born < current.born:
            current.overwritten.setdefault(self, self.value)
        self.value = value


class List(Slot):
    """A list that the code made, and so may change, until a copy of it is kept."""

    frozen = False

    def write(self, value: Any) -> None:
        if self.frozen:
            raise Refused("a change to a list that a loop or a comprehension also holds")
        super().write(value)


@dataclass(eq=False)
class Iterator:
    """An iterator. Its items are worked out at once, and are right while `reads` do not change."""

    items: Items
    reads: dict[Slot, Any]
    unused: Slot
    """The frame that made it, until it is used."""


@dataclass(eq=False)
class Frame:
    """One path through the call, or through the body of a loop within it."""

    book: Book
    within: Term
    position: tuple[object, ...]
    depth: int
    sealed: int = -1
    born: int = field(default_factory=lambda: next(_clock))
    hazards: list[Hazard] = field(default_factory=list)
    overwritten: dict[Slot, Any] = field(default_factory=dict)
    claimed: set[object] = field(default_factory=set)
    calls: tuple[object, ...] = ()
    made: int = 0
    recording: int | None = None
    """Within a recorded call: what `sealed` was when it began."""
    lines: list[tuple[Site, bool]] = field(default_factory=list)
    routes: list[Route] = field(default_factory=list)

    def ran(self, line: Site) -> None:
        if self.recording is not None:
            self.lines.append((line, self.sealed == self.recording))

    def route(self, site: Site | None, since: int = 0) -> Route:
        """The path so far, without its first `since` decisions."""
        decisions = tuple(choice for _, choice in current_path().choices[since:])
        surely = frozenset(line for line, sure in self.lines if sure)
        return Route(self.guard, decisions, tuple(line for line, _ in self.lines), surely, site)

    def take_in(self, paths: Branches, index: Term, rounds: Term, running: Term = TRUE) -> None:
        """The routes through a loop's body, which is run at the indices that meet `running`."""
        for route in paths.routes:
            own = replace(route, index=index, rounds=rounds) if route.index is None else route
            self.routes.append(replace(own, condition=route.condition & running))

    @property
    def guard(self) -> Term:
        taken = [asked if choice else ~asked for asked, choice in current_path().choices]
        return all_of([self.within, *taken])

    def here(self) -> tuple[object, ...]:
        """A key that is new on this path, and the same whenever the path is run again."""
        self.made += 1
        return *self.position, tuple(choice for _, choice in current_path().choices), self.made

    def index(self) -> Term:
        symbols, key = self.book.symbols, self.here()
        index = symbols.setdefault(key, variable(f"at{len(symbols) + 1}"))
        self.book.depths[index.value] = self.depth
        return index

    def claim(self, name: object) -> bool:
        """A name from the proof can stand for one thing on a path, and for nothing in a loop."""
        free = not self.position and name not in self.claimed
        self.claimed.add(name)
        return free

    def note(
        self, defines: Term, formula: Term, *reads: Term, guard: Term = TRUE, recurs: bool = False
    ) -> None:
        note = self.book.notes.setdefault(id(formula), Note(defines, formula, reads, recurs))
        note.guards.append(guard)

    def note_on_path(self, defines: Term, formula: Term) -> None:
        self.note(defines, formula, guard=self.guard)

    def choice(self, label: str, about: Sequence[Term], *more: Term) -> Term:
        """An integer that depends on `about` alone, apart from its places."""
        free = {v.value: v for term in about for v in variables_in(term)}
        kept = [v for _, v in sorted(free.items()) if v is not PLACE and v is not OTHER_PLACE]
        symbol = self.book.symbol((label, *map(Same, about)), label, INT, *kept, *more)
        self.book.picks[symbol.op] = Pick(label, tuple(about))
        return symbol


_frame: ContextVar[Frame] = ContextVar("frame")


def frame() -> Frame:
    return _frame.get()


def require(safe: Term, reason: str) -> None:
    if safe is FALSE:
        raise Raises(reason)
    if safe is not TRUE and current_path().decided(safe) is not True:
        current = frame()
        current.hazards.append(Hazard(current.guard & ~safe, current.book.site, reason, False))


def settled(value: Any) -> Any:
    if isinstance(value, Maybe):
        return value.instead if value.absent else value.value
    return value


def plain(value: Any) -> Any:
    """As data that can outlive its path."""
    if isinstance(value, List):
        value.frozen = True
        return plain(value.read())
    if isinstance(value, Maybe):
        if current_path().decided(value.absent) is None:
            return Maybe(value.absent, plain(value.value), value.instead)
        return plain(settled(value))
    if isinstance(value, DataclassValue):
        return DataclassValue(value.kinds, {name: plain(v) for name, v in value.fields.items()})
    if isinstance(value, Items) and value.known is not None:
        return Items.of([plain(item) for item in value.known], value.kind)
    if value is None or isinstance(
        value, Term | Infinity | Model | SymbolicVector | Matrix | Items
    ):
        return value
    raise Refused(f"{described(value)} as an item, or as what a loop hands on")


def recorded_call(
    function: Callable[..., Any], arguments: Sequence[Any], run: Callable[[], Any]
) -> Any:
    """Gives what `run` gives, and notes the call in the book unless it is in a loop or another."""
    current = frame()
    if current.position or current.recording is not None:
        return run()
    given, since = tuple(map(_snapshot, arguments)), len(current_path().choices)
    current.recording, current.lines, current.routes = current.sealed, [], []
    result, code = run(), function.__code__
    route = current.route(Site(code.co_filename, code.co_firstlineno), since)
    current.book.calls.append(Call(function, given, _snapshot(result), route, (*current.routes,)))
    current.recording = None
    return result


def _snapshot(value: Any) -> Any:
    """As `plain`, but it leaves the run as it is."""
    if isinstance(value, List):
        return _snapshot(value.value)
    if isinstance(value, DataclassValue):
        return DataclassValue(value.kinds, {name: _snapshot(v) for name, v in value.fields.items()})
    if isinstance(value, Items) and value.known is not None:
        return Items.of([_snapshot(item) for item in value.known], value.kind)
    return value


@contextmanager
def sealed() -> Generator[None, None, None]:
    """Within it, nothing made before may change."""
    current = frame()
    before, current.sealed = current.sealed, next(_clock)
    try:
        yield
    finally:
        current.sealed = before


@contextmanager
def watched() -> Generator[set[Slot], None, None]:
    """The slots that are read within it."""
    watchers, read = frame().book.watchers, set[Slot]()
    watchers.append(read)
    try:
        yield read
    finally:
        watchers.pop()


@dataclass(frozen=True, eq=False)
class Branches:
    """All paths through some code: what each gives, and the hazards on them."""

    tree: Tree[Any]
    hazards: list[Hazard]
    routes: Sequence[Route] = ()

    def merged(self, of: Callable[[Any], Any] = lambda leaf: leaf) -> Any:
        """One value for all paths. Those that fail, or for which `of` is UNSET, are left out."""

        def walk(tree: Tree[Any]) -> Any:
            if not isinstance(tree, Fork):
                return UNSET if tree is UNSET else of(tree)
            yes, no = walk(tree.yes), walk(tree.no)
            return no if yes is UNSET else yes if no is UNSET else either(tree.condition, yes, no)

        return walk(self.tree)

    def chosen(self, index: Term, at: Term) -> Any:
        """What the path gives that is taken at one index. The current path forks to match."""
        tree = self.tree
        while isinstance(tree, Fork):
            tree = tree.yes if tree.condition(**{index.value: at}) else tree.no
        return tree


def branches(run: Callable[[], Any], within: Term = TRUE, book: Book | None = None) -> Branches:
    """Run all paths. With a `book` it is a call of its own, and else a loop in the current one."""
    hazards: dict[tuple[int, object], Hazard] = {}
    if book is None:
        outer, known = frame(), current_path().known
        book, place = outer.book, (outer.guard & within, outer.here(), outer.depth + 1)
        inherited, calls, recording = outer.sealed, outer.calls, outer.recording
    else:
        known, place, inherited, calls, recording = {}, (within, (), 0), -1, (), None
    site, routes = book.site, list[Route]()

    def one_path() -> Any:
        current = Frame(book, *place, sealed=inherited, calls=calls, recording=recording)
        token, book.site = _frame.set(current), site
        try:
            result = run()
            if recording is not None:
                # How an inner loop ended is decided only after its own routes are known.
                guard = current.guard
                inner = (replace(it, condition=guard & it.condition) for it in current.routes)
                routes.extend([current.route(site), *inner])
            return result
        except (Exception, Unmodelled) as error:
            refused = not isinstance(error, Raises)
            current.hazards.append(Hazard(current.guard, book.site, str(error), refused))
            return UNSET
        finally:
            _frame.reset(token)
            for slot, value in current.overwritten.items():
                slot.value = value
            for hazard in current.hazards:
                hazards.setdefault((id(hazard.condition), hazard.site), hazard)

    tree = explore(one_path, known)
    book.site = site
    if isinstance(tree, Failure):
        return Branches(UNSET, [Hazard(place[0], site, tree.reason, True)])
    return Branches(tree, list(hazards.values()), routes)
