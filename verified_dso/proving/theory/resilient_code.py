"""Algorithm 2 on any network with any f, as `observers/resilient.py` runs it on symbolic values.

A term speaks of node i at step k, about one block of any size.
"""

from dataclasses import dataclass
from typing import Any

from verified_dso.observers import resilient
from verified_dso.proving.kernel.logic import SET, member, stated
from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.lists import MODELS, Items, store
from verified_dso.proving.kernel.symbolic.proxies import Believed
from verified_dso.proving.kernel.symbolic.rebinding import rebound
from verified_dso.proving.kernel.symbolic.vectors import MATRIX, VECTOR, Matrix, Vector
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    TRUE,
    Operand,
    Term,
    below,
    function,
    implies,
)
from verified_dso.proving.theory.counting import count
from verified_dso.proving.theory.names import N, degree, i, k, n, node, p, s, sender

f, refresh, liars = function("f", INT), function("refresh", BOOL), function("liars", SET)
capacity = 2 * f + 1
is_source = function("is-source", BOOL, i)
regular = node(i) & ~member(liars, i)
follows = (k >= 0) & regular & ~is_source

omega, age = function("omega", BOOL, k, i), function("age", INT, k, i)
estimate, initial = function("estimate", VECTOR, k, i), function("initial", VECTOR, i)
said_omega, said_age = function("said-omega", BOOL, k, i, n), function("said-age", INT, k, i, n)
said = function("said", VECTOR, k, i, n)
rank = function("rank", INT, k, i, s)
"""Any function at all, so any way to break ties."""

A = function("A", MATRIX)
own_A, own_C, gain = (function(name, MATRIX, i) for name in ("own-A", "own-C", "L"))
local, measurement = function("local", VECTOR, k, i), function("measurement", VECTOR, k, i)
"""The state of a source's own observer, and its y."""

sizes = stated("faults", "model", "f is a natural number", f >= 0)
total_faults = stated(
    "total-faults",
    "premise",
    "at most f nodes lie; they may say anything to anyone, or nothing",
    count(liars, N) <= f,
)
_truthful = (said_omega == omega(i=sender)) & (said_omega | (said_age == age(i=sender)))
honest = stated(
    "honest",
    "model",
    "a regular node reports what it holds",
    implies(below(n, degree) & regular(i=sender), _truthful & (said == estimate(i=sender))),
)


@dataclass(frozen=True)
class Listed:
    """A list M: its length, and the entry at place p."""

    size: Term
    sender: Term
    age: Term
    estimate: Term

    @staticmethod
    def named(name: str, *parameters: Term) -> "Listed":
        fields = (("sender", INT), ("age", INT), ("estimate", VECTOR))
        entry = [function(f"{name}.{field}", sort, *parameters, p) for field, sort in fields]
        return Listed(function(f"{name}.size", INT, *parameters), *entry)

    def __call__(self, **values: Operand) -> "Listed":
        return Listed(*(term(**values) for term in vars(self).values()))

    def same_entry(self, other: "Listed") -> Term:
        same_report = (self.age == other.age) & (self.estimate == other.estimate)
        return (self.sender == other.sender) & same_report

    def for_code(self) -> Items:
        def entry(at: Term) -> Any:
            fields: Any = self.sender(p=at), self.age(p=at), Vector(self.estimate(p=at))
            return resilient.Entry(*fields)

        return Items(self.size, entry)


stored = Listed.named("stored", k, i)
"""At the start of step k."""
listed = Listed.named("listed", k, i, n)
"""After the first n reports of step k."""
final = listed(n=degree)
report = Listed(degree, sender, said_age, said)

_rule = rebound(resilient, MODELS)


def _memory(step: Operand) -> Believed:
    entries = stored(k=step).for_code()
    return Believed(omega(k=step), age(k=step), Vector(estimate(k=step)), entries)


def _start() -> None:
    store(_memory(0), _rule.start(is_source, Vector(initial)))


def _source_step() -> None:
    sensor: Any = resilient.Sensor(Matrix(own_A), Matrix(own_C), Matrix(gain))
    names = Believed(omega(k=k + 1), age(k=k + 1), Vector(local(k=k + 1)))
    store(names, _rule.source_step(sensor, Vector(local), Vector(measurement)))


def _follower_step() -> None:
    reports = Items(
        degree,
        lambda at: (sender(n=at), Believed(said_omega(n=at), said_age(n=at), Vector(said(n=at)))),
        lambda at: listed(n=at).for_code(),
    )
    arguments = Matrix(A), f, k, _memory(k), reports, lambda who: rank(s=who), refresh
    store(_memory(k + 1), _rule.follower_step(*arguments))


started = Execution("start", "`resilient.start`", [i], TRUE, _start)
sensed = Execution(
    "source-step", "`resilient.source_step`", [k, i], (k >= 0) & regular & is_source, _source_step
)
stepped = Execution("step", "`resilient.follower_step`", [k, i], follows, _follower_step)
