"""Algorithm 2 on any network with any f, as its whole node runs it on symbolic values.

A term speaks of node i at step k, about one block of any size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from verified_dso.observers import nodes, resilient
from verified_dso.observers.resilient import Memory
from verified_dso.observers.values import Belief
from verified_dso.proving.kernel.logic import SET, choose, lemma, member, set_of, stated
from verified_dso.proving.kernel.symbolic.execution import Execution, run_method
from verified_dso.proving.kernel.symbolic.frames import require
from verified_dso.proving.kernel.symbolic.interpreter import attribute, imported
from verified_dso.proving.kernel.symbolic.values import (
    DataclassValue,
    Input,
    Items,
    Kind,
    Lookup,
    Matrix,
    Maybe,
    Refused,
    SymbolicVector,
    optional,
)
from verified_dso.proving.kernel.symbolic.vectors import MATRIX, VECTOR, dimension, times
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
from verified_dso.proving.theory.code import tie_order
from verified_dso.proving.theory.code.contracts import Code, belief_at, natural
from verified_dso.proving.theory.code.selections import invariants
from verified_dso.proving.theory.mathematics.counting import count, counted
from verified_dso.proving.theory.names import N, degree, i, k, link, n, node, p, s, sender, x

f = function("f", INT, says="the most liars that any one node may hear")
refresh = function("refresh", BOOL, says="Case 1 is treated as Case 2")
liars = function("liars", SET, says="the nodes that do not follow the rule")
capacity = 2 * f + 1
is_source = function("is-source", BOOL, i, says="node i observes the block alone")
regular = node(i) & ~member(liars, i)
follows = (k >= 0) & regular & ~is_source

omega = function("omega", BOOL, k, i, says="the age of node i at step k is ω")
age = function("age", INT, k, i, says="that age, if it is not ω")
estimate = function("estimate", VECTOR, k, i, says="node i's estimate of the block at step k")
first_estimate = function("initial", VECTOR, i, says="node i's first estimate of z")
span = function("span", MATRIX, says="picks the block out of z")
initial = times(span, first_estimate)
"""The block's part of a node's first estimate of z."""
said_omega = function("said-omega", BOOL, k, i, n, says="report n claims the age ω")
said_age = function("said-age", INT, k, i, n, says="the age that it claims, if not ω")
said = function("said", VECTOR, k, i, n, says="the estimate that it claims")
rank = function("rank", INT, k, i, s, says="any way to break ties among senders")

A = function("A", MATRIX, says="the block of the plant")
own_A, own_C, gain = (function(name, MATRIX, i) for name in ("own-A", "own-C", "L"))
local = function("local", VECTOR, k, i, says="the state of source i's own observer")
measurement = function("measurement", VECTOR, k, i, says="y of node i at step k")
view, part = function("view", MATRIX, i), function("block-part", MATRIX, i)
"""From z to what a source observes alone, and from that to the block."""

sizes = stated("faults", "model", "f is a natural number", f >= 0)
_in_inbox = below(n, degree) & (sender == s)
ever_sends, _, any_sending = choose("ever-sends", (k >= 0) & (link | _in_inbox), k, n)
"""At some step s has a link to i, or is in its inbox."""
near_liars, in_near_liars = set_of("near-liars", member(liars, x) & ever_sends(s=x))
"""The liars among the nodes that ever send to i."""
_few_near = count(near_liars, N) <= f
local_faults = stated(
    "local-faults",
    "premise",
    "at most f of the nodes that ever send to any one regular follower lie, as when at most f lie "
    "in all; they may say anything to anyone, or nothing",
    implies(regular & ~is_source, _few_near),
)
_fewer_near = lemma(
    "near-liars-are-liars",
    "no more liars send to a node than there are liars",
    claim=count(near_liars, n) <= count(liars, n),
    by=[counted(S=near_liars), counted(S=liars), in_near_liars(x=n - 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
total_is_local = lemma(
    "total-is-local",
    "the paper's premise implies ours: if at most f nodes lie, at most f liars send to any one",
    given=count(liars, N) <= f,
    claim=_few_near,
    by=_fewer_near(n=N),
)
_truthful = (said_omega == omega(i=sender)) & (said_omega | (said_age == age(i=sender)))
honest = stated(
    "honest",
    "model",
    "a regular node reports what it holds",
    implies(below(n, degree) & regular(i=sender), _truthful & (said == estimate(i=sender))),
)


@dataclass(frozen=True)
class ListTerms:
    """A list M: its length, and the entry at place p."""

    size: Term
    sender: Term
    age: Term
    estimate: Term

    @staticmethod
    def named(name: str, *parameters: Term) -> "ListTerms":
        fields = (("sender", INT), ("age", INT), ("estimate", VECTOR))
        entry = [function(f"{name}.{field}", sort, *parameters, p) for field, sort in fields]
        return ListTerms(function(f"{name}.size", INT, *parameters), *entry)

    def __call__(self, **values: Operand) -> "ListTerms":
        return ListTerms(*(term(**values) for term in vars(self).values()))

    def same_entry(self, other: "ListTerms") -> Term:
        same_report = (self.age == other.age) & (self.estimate == other.estimate)
        return (self.sender == other.sender) & same_report

    def for_code(self) -> Items:
        def entry(at: Term) -> DataclassValue:
            here = self(p=at)
            value = SymbolicVector(here.estimate, dimension)
            return DataclassValue.of(
                resilient.Entry, sender=here.sender, age=here.age, estimate=value
            )

        return Items(self.size, entry)

    def roles(self) -> dict[str, Term]:
        """As names for the list that a loop builds."""
        entry = {"item.0.Int": self.sender, "item.1.Int": self.age, "item.2.vector": self.estimate}
        return {"length": self.size, **entry}


stored = ListTerms.named("stored", k, i)
"""At the start of step k."""
listed = ListTerms.named("listed", k, i, n)
"""After the first n reports of step k."""
final = listed(n=degree)
report = ListTerms(degree, sender, said_age, said)

_block = natural(function("block", INT))
_blocks = _block + 1 + natural(function("later-blocks", INT))
_has_sensor = is_source | function("has-sensor", BOOL, i)
_states, _seen, _outputs = (
    function("states", INT),
    *(function(name, INT, i) for name in ("seen-size", "outputs")),
)
_no_local = function("no-local", BOOL, k, i)
_scenario = tie_order.scenario(faults=f, refresh=refresh)


def _only(key: Term, value: Any) -> Callable[[Any], Any]:
    def read(asked: Any) -> Any:
        if asked is not key:
            raise Refused("a look at another block or node than the one in hand")
        return value

    return read


def _for_each_block(value: Any, kind: Kind = "tuple", *, loops: bool = False) -> Items:
    return Items(_blocks, _only(_block, value), kind, input=Input(focus=_block if loops else None))


def _memory(step: Operand) -> DataclassValue:
    held = SymbolicVector(estimate(k=step), dimension)
    entries = stored(k=step).for_code()
    return DataclassValue.of(
        Memory, age=Maybe(omega(k=step), age(k=step)), estimate=held, entries=entries
    )


def _observer(rule: object) -> DataclassValue:
    sensor = DataclassValue.of(
        resilient.Sensor,
        A=Matrix(own_A, _seen, _seen),
        C=Matrix(own_C, _outputs, _seen),
        L=Matrix(gain, _seen, _outputs),
    )
    spans = Lookup(
        _only(_block, is_source), _only(_block, Matrix(part, dimension, _seen, span=True))
    )
    source = DataclassValue.of(
        nodes.Source, sensor=sensor, view=Matrix(view, _seen, _states), spans=spans
    )
    return DataclassValue.of(
        nodes.ResilientObserver,
        scenario=_scenario,
        spans=_for_each_block(Matrix(span, dimension, _states, span=True), loops=True),
        blocks=_for_each_block(Matrix(A, dimension, dimension), "list", loops=True),
        sources=Lookup(_only(i, _has_sensor), _only(i, source)),
        rule=imported(rule),
    )


def _outcome(state: Any) -> Items:
    """The block's memory, and the local state if the node is its source."""
    kept = optional(attribute(state, "local"))
    require(kept.absent == ~_has_sensor, "a node has a local state exactly if it has a sensor")
    return Items.of([belief_at(state, _block, _blocks), kept.value if is_source else None])


def _named(step: Operand) -> Items:
    return Items.of([_memory(step), Maybe(_no_local(k=step), SymbolicVector(local(k=step), _seen))])


def _start(rule: object) -> Execution:
    def code() -> Items:
        return _outcome(
            run_method(_observer(rule), "start", i, SymbolicVector(first_estimate, _states))
        )

    return Execution("resilient-start", "`ResilientObserver.start`", [i], TRUE, code, _named(0))


def _step(rule: object) -> Execution:
    def report(at: Term) -> Items:
        # A regular node's report is its whole memory, of which only the belief may be read.
        claimed = Maybe(said_omega(n=at), said_age(n=at))
        belief = DataclassValue.of(
            Belief, Memory, age=claimed, estimate=SymbolicVector(said(n=at), dimension)
        )
        return Items.of([sender(n=at), _for_each_block(belief)])

    def code() -> Items:
        held = Maybe(~_has_sensor, SymbolicVector(local, _seen))
        state = DataclassValue.of(nodes.NodeState, beliefs=_for_each_block(_memory(k)), local=held)
        inbox = Items(degree, report, "list", input=Input(names=lambda at: listed(n=at).roles()))
        y = SymbolicVector(measurement, _outputs)
        return _outcome(run_method(_observer(rule), "step", k, i, state, y, inbox))

    return Execution(
        "resilient-step",
        "`ResilientObserver.step`",
        [k, i],
        (k >= 0) & regular,
        code,
        _named(k + 1),
        returns=returns,
        picked=trimmed,
        stand_ins={nodes.tie_rank: tie_order.any_rank(_scenario, rank)},
        recorded=(rule, resilient.source_step),
    )


returns = function("resilient-step.returns", BOOL, k, i)
trimmed = function("trimmed", VECTOR, k, i, says="x̄ of line 12")
started = Code(_start, resilient.follower_step)
stepped = Code(_step, resilient.follower_step, invariants=invariants)
