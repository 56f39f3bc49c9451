"""Running a function once for each way through it. A branch on a term forks the run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from verified_dso.proving.kernel.terms import Term, Unmodelled, decider, ite

T = TypeVar("T")
MAX_PATHS = 50_000

_current: ContextVar[Path] = ContextVar("path")


class Path:
    """One run. It makes the scripted choices, then takes each new condition to be true."""

    def __init__(self, script: list[tuple[Term, bool]], known: Mapping[int, bool]) -> None:
        self.script = script
        self.choices: list[tuple[Term, bool]] = []
        self.known = dict(known)

    def decided(self, condition: Term) -> bool | None:
        if condition.op == "not":
            choice = self.decided(condition.args[0])
            return None if choice is None else not choice
        return condition.value if condition.op == "constant" else self.known.get(id(condition))

    def decide(self, condition: Term) -> bool:
        if condition.op == "not":
            return not self.decide(condition.args[0])
        if id(condition) not in self.known:
            depth = len(self.choices)
            asked, choice = self.script[depth] if depth < len(self.script) else (condition, True)
            if asked is not condition:
                raise Unmodelled("the code does not repeat itself on the same input")
            self.choices.append((condition, choice))
            self.known[id(condition)] = choice
        return self.known[id(condition)]


def current_path() -> Path:
    return _current.get()


@dataclass(frozen=True)
class Failure:
    """A path that raises, or that cannot be modelled."""

    reason: str


@dataclass(frozen=True, eq=False)
class Fork(Generic[T]):
    condition: Term
    yes: Tree[T]
    no: Tree[T]


Tree: TypeAlias = Fork[T] | Failure | T


def explore(run: Callable[[], T], known: Mapping[int, bool] | None = None) -> Tree[T]:
    """All paths, possible or not: the solver sorts that out. `known` is of an enclosing path."""
    budget = iter(range(MAX_PATHS))

    def from_here(script: list[tuple[Term, bool]]) -> Tree[T]:
        if next(budget, None) is None:
            raise Unmodelled(f"the code has more than {MAX_PATHS:,} paths")
        path = Path(script, known or {})
        tree: Tree[T] = _follow(path, run)
        for depth in reversed(range(len(script), len(path.choices))):
            condition = path.choices[depth][0]
            tree = Fork(condition, tree, from_here([*path.choices[:depth], (condition, False)]))
        return tree

    try:
        return from_here([])
    except (Unmodelled, RecursionError) as limit:
        return Failure(str(limit))


def _follow(path: Path, run: Callable[[], T]) -> T | Failure:
    tokens = _current.set(path), decider.set(path.decide)
    try:
        return run()
    except (Exception, Unmodelled) as error:
        return Failure(f"{type(error).__name__}: {error}")
    finally:
        _current.reset(tokens[0])
        decider.reset(tokens[1])


def leaves(tree: Tree[Any]) -> Iterator[Any]:
    if isinstance(tree, Fork):
        yield from leaves(tree.yes)
        yield from leaves(tree.no)
    else:
        yield tree


def merge(tree: Tree[Any], at_leaf: Callable[[Any], list[Term]]) -> list[Term]:
    """Terms that take the values of whichever path is followed."""
    if not isinstance(tree, Fork):
        return at_leaf(tree)
    pairs = zip(merge(tree.yes, at_leaf), merge(tree.no, at_leaf), strict=True)
    return [ite(tree.condition, yes, no) for yes, no in pairs]
