"""What a user's variant of a rule, and a user's adversary, are given and may answer.

Their code sees node names and tuples of `Fraction`, and nothing of the package's own types.
"""

import math
import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Rational as ExactNumber
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from verified_dso.files.user_code import name_of
from verified_dso.model.adversary import Claimed, Message
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.numbers import Rational, from_float
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted
from verified_dso.observers.values import Age
from verified_dso.simulation import adversaries

Numbers = tuple[Fraction, ...]
T = TypeVar("T")
_PACKAGE = Path(__file__).parents[1]


class ViewReport(NamedTuple):
    """What a node says about one sub-state. An age of None is ω."""

    sender: str
    age: int | None
    estimate: Numbers


@dataclass(frozen=True)
class View:
    """All that a follower knows about one sub-state at step k.

    A rule takes a view and returns the `(age, estimate)` to go on from. The search adds 1 to that
    age and carries the estimate to k + 1, and does the same to each report left in `kept`.
    """

    k: int
    faults: int
    own: ViewReport
    inbox: Sequence[ViewReport]
    kept: list[ViewReport]
    """The node's memory, which is Algorithm 2's list. A rule changes it in place."""
    _reference: Callable[["View"], tuple[Age, Numbers]] = field(repr=False)

    def reference(self) -> tuple[int | None, Numbers]:
        """The paper's answer for this view. It updates `kept` as the paper does."""
        return self._reference(self)


class Turn:
    """One chance to lie: at step `k`, `sender` may tell `receiver` anything.

    An adversary takes a turn and returns `(age, estimate)`, or None for silence. The age is one
    for all sub-states or a list with one for each. Estimates are in the plant's coordinates.
    """

    def __init__(self, turn: adversaries.LiarTurn, choose: Callable[[int], int]) -> None:
        self._trace, self._choose = turn.trace, choose
        self.k: int = turn.k
        self.nodes: tuple[str, ...] = turn.trace.scenario.nodes
        self.sender: str = self.nodes[turn.sender]
        self.receiver: str = self.nodes[turn.receiver]
        self.state: Numbers = fractions_of(turn.trace.state(turn.k))

    def ages(self, node: str) -> list[int | None]:
        """Any node's ages now. A liar's are what it would hold if it followed the rule."""
        return self._trace.ages(self.k, self._position(node))

    def estimate(self, node: str) -> Numbers:
        """Any node's estimate now."""
        return fractions_of(self._trace.estimate(self.k, self._position(node)))

    def choose(self, options: Sequence[T]) -> T:
        """One of the options, drawn by hypothesis. Use it in place of `random`."""
        return options[self._choose(len(options))]

    def _position(self, node: str) -> int:
        if str(node) not in self.nodes:
            raise InputError(f"unknown node {node!r}; {suggestion(str(node), self.nodes)}")
        return self.nodes.index(str(node))


UserRule = Callable[..., Any]
"""A `follower_step`, as `prove` takes it, or a function of one `View`."""
UserAdversary = Callable[[Turn], tuple[Any, Any] | None]


def fractions_of(vector: Vector) -> Numbers:
    return tuple(Fraction(int(entry.p), int(entry.q)) for entry in vector.entries())


def ask(role: str, function: Callable[[Any], Any], given: Any, read: Callable[[Any], T]) -> T:
    """The function's answer, as `read` takes it. A fault in either is the user's to mend."""
    try:
        return read(function(given))
    except Exception as error:
        raise blamed(f"{role} {name_of(function)}", error, given.k) from error


def blamed(whom: str, error: Exception, k: int) -> InputError:
    """The error as a fault of the user's code, with its line if it arose there."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if _PACKAGE not in Path(frame.filename).parents]
    place = f" ({own[0].filename}, line {own[0].lineno})" if own else ""
    cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return InputError(f"{whom}{place}, at k = {k}: {cause}")


def age_and_estimate(answer: Any) -> tuple[Any, Any]:
    if isinstance(answer, ViewReport):
        return answer.age, answer.estimate
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputError(f"expected (age, estimate), not {answer!r:.80}")
    return answer[0], answer[1]


def entries_of(estimate: Any, size: int) -> list[Any]:
    entries = list(estimate) if isinstance(estimate, Iterable) else [estimate]
    if len(entries) != size:
        raise InputError(f"the estimate has length {len(entries)}, not {size}")
    return entries


def exact(number: Any) -> Rational:
    if not isinstance(number, ExactNumber):
        raise InputError(f"expected an int or a Fraction, not {number!r:.80}")
    return Rational(int(number.numerator), int(number.denominator))


def _claimed(number: Any) -> Claimed:
    if not isinstance(number, float):
        return exact(number)
    if math.isfinite(number):
        return from_float(number)
    return "NaN" if math.isnan(number) else "Infinity" if number > 0 else "-Infinity"


def as_strategy(adversary: UserAdversary, choose: Callable[[int], int]) -> adversaries.Strategy:
    def strategy(turn: adversaries.LiarTurn) -> Message | None:
        substates = len(turn.trace.design.coordinates.substates)

        def read(answer: Any) -> Message | None:
            if answer is None:
                return None
            age, estimate = age_and_estimate(answer)
            ages = list(age) if isinstance(age, Iterable) else [age] * substates
            if len(ages) != substates:
                raise InputError(
                    f"{counted(len(ages), 'age')} for {counted(substates, 'sub-state')}"
                )
            return Message(
                tuple(None if age is None else _claimed(age) for age in ages),
                tuple(map(_claimed, entries_of(estimate, turn.trace.scenario.n))),
            )

        return ask("adversary", adversary, Turn(turn, choose), read)

    return strategy
