"""What some code does, as facts about every call of it.

Each choice that Python makes, such as the place of a maximum, becomes a function of the call's
parameters, with notes that say what is known of it. A real run gives all those functions values
under which the notes of its path are true. So the facts are true of the code.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field

from verified_dso.proving.kernel.logic import Fact, stated
from verified_dso.proving.kernel.symbolic.paths import Failure, explore, leaves, merge
from verified_dso.proving.kernel.terms import (
    TRUE,
    Term,
    Unmodelled,
    all_of,
    function,
    implies,
    variable,
    variables_in,
)

PLACE, OTHER_PLACE = variable("p"), variable("r")
"""A note that mentions these holds for all of their values."""

Channel = frozenset[str]
"""The variables that a note has beyond the parameters of the whole call."""

_frame: ContextVar[Frame] = ContextVar("frame")


@dataclass
class Frame:
    """One path through one call, or through the body of a fold within it."""

    execution: Execution
    parameters: tuple[Term, ...]
    notes: list[Term] = field(default_factory=list)
    made: Counter[str] = field(default_factory=Counter)
    searches: dict[int, tuple[Term, Term]] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)

    def fresh(self, label: str, sort: str, *more: Term) -> Term:
        """New on this path. Paths exclude each other, so they can share it."""
        self.made[label] += 1
        depth = "".join(f".{v.value}" for v in self.parameters[self.execution.arity :])
        name = f"{self.execution.name}{depth}.{label}{self.made[label]}"
        symbols = self.execution.symbols
        return symbols.setdefault(name, function(name, sort, *self.parameters, *more))

    def claim_once(self, what: object) -> None:
        """For what has a single name in the facts, however often the code would make it."""
        if id(what) in self.used:
            raise Unmodelled("one sequence is folded twice")
        self.used.add(id(what))

    def for_each(self, index: Term, within: Term, body: Callable[[], None]) -> None:
        """Note what `body` notes, over all its paths, for each index within the range."""
        inner = self.execution.notes_of((*self.parameters, index), body)
        self.notes += [implies(within, note) for note in inner.values()]


def frame() -> Frame:
    return _frame.get()


def note(formula: Term) -> None:
    frame().notes.append(formula)


class Execution:
    """Runs `call` for all values of `parameters` that meet `when`."""

    def __init__(
        self, name: str, says: str, parameters: Sequence[Term], when: Term, call: Callable[[], None]
    ) -> None:
        self.name, self.arity = name, len(parameters)
        self.symbols: dict[str, Term] = {}
        self._outer = {v.value for v in parameters}
        self._gaps: dict[str, None] = {}
        notes = self.notes_of(tuple(parameters), call)
        self._facts = {
            channel: stated(name, "code", says, implies(when, formula), tuple(self._gaps))
            for channel, formula in notes.items()
        }
        self._nothing = stated(name, "code", says, TRUE, tuple(self._gaps))

    def about(self, *bound: Term) -> Fact:
        """The notes that range over just these variables."""
        return self._facts.get(frozenset(v.value for v in bound), self._nothing)

    def places(self, *bound: Term) -> list[Term]:
        """The places that the code picks in its lists, within the fold over `bound`."""
        prefix = "".join([self.name, *(f".{v.value}" for v in bound), ".place"])
        return [symbol for name, symbol in self.symbols.items() if name.startswith(prefix)]

    def symbol(self, name: str, sort: str, *parameters: Term) -> Term:
        """One that the code should have made. If it did not, nothing is known of it."""
        full = f"{self.name}.{name}"
        return self.symbols.setdefault(full, function(full, sort, *parameters))

    def notes_of(
        self, parameters: tuple[Term, ...], call: Callable[[], None]
    ) -> dict[Channel, Term]:
        def run() -> dict[Channel, list[Term]]:
            current = Frame(self, parameters)
            token = _frame.set(current)
            try:
                call()
            except (Exception, Unmodelled) as error:
                # What was noted so far stays true. The result is left open, so no contract follows.
                self._gaps[f"{type(error).__name__}: {error}"] = None
            finally:
                _frame.reset(token)
            return self._by_channel(current.notes)

        tree = explore(run)
        if isinstance(tree, Failure):
            self._gaps[tree.reason] = None
        ended = [leaf for leaf in leaves(tree) if not isinstance(leaf, Failure)]
        channels = list(dict.fromkeys(channel for leaf in ended for channel in leaf))

        def at_leaf(leaf: dict[Channel, list[Term]] | Failure) -> list[Term]:
            return [
                TRUE if isinstance(leaf, Failure) else all_of(leaf.get(c, ())) for c in channels
            ]

        return dict(zip(channels, merge(tree, at_leaf), strict=True))

    def _by_channel(self, notes: Iterable[Term]) -> dict[Channel, list[Term]]:
        channels: dict[Channel, list[Term]] = {}
        for formula in notes:
            channel = frozenset(v.value for v in variables_in(formula)) - self._outer
            channels.setdefault(channel, []).append(formula)
        return channels
