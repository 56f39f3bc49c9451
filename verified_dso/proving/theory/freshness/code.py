"""Algorithm 1 on any network, and the contracts that its whole node is proved to meet.

A term speaks of what node i holds at step k about block j. The first `substates` blocks have a
source each. One more may follow, which no sensor sees and which every node runs open loop.
"""

from typing import Any

from verified_dso.observers import freshness, nodes
from verified_dso.observers.values import Belief
from verified_dso.proving.kernel.logic import Fact, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.execution import Execution, run_method
from verified_dso.proving.kernel.symbolic.frames import require
from verified_dso.proving.kernel.symbolic.interpreter import imported
from verified_dso.proving.kernel.symbolic.values import (
    ZERO,
    DataclassValue,
    Input,
    Items,
    Lookup,
    Matrix,
    Maybe,
    Namespace,
    Refused,
    SymbolicVector,
    number,
)
from verified_dso.proving.kernel.symbolic.vectors import MATRIX, VECTOR, times
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    Term,
    all_of,
    below,
    function,
    implies,
    ite,
    lift,
)
from verified_dso.proving.theory.code import tie_order
from verified_dso.proving.theory.code.contracts import Code, belief_at, natural
from verified_dso.proving.theory.code.selections import place_invariants
from verified_dso.proving.theory.names import degree, i, j, k, m, n, node, s, sender

blocks = function("blocks", INT, says="the number of diagonal blocks of A")
substates = function("substates", INT, says="how many of them have a source")
source = function("source", INT, j, says="the source of block j")
_measures = function("measures", BOOL, i, says="node i is a source")
_own_substate = function("own-substate", INT, i, says="the block that it is the source of")
is_source = _measures & (_own_substate == j)
has_source = below(j, substates)
sources = stated(
    "sources",
    "model",
    "each sub-state has one source, and at most one block, the last, has none",
    (substates >= 0)
    & below(blocks - substates, 2)
    & implies(has_source, node(source))
    & (is_source == (has_source & (i == source))),
)

omega = function("omega", BOOL, k, i, j, says="the age of node i for block j at step k is ω")
age = function("age", INT, k, i, j, says="that age, if it is not ω")
estimate = function("estimate", VECTOR, k, i, j, says="node i's estimate of block j at step k")
measurement = function("measurement", VECTOR, k, i, says="y of node i at step k")
gain = function("L", MATRIX, j, says="the gain of the source of block j")
_first_estimate = function("initial", VECTOR, i, says="node i's first estimate of z")
_span = function("span", MATRIX, j, says="picks block j out of z")
initial = times(_span, _first_estimate)
size, _outputs = function("size", INT, j), function("outputs", INT, j)
_states = function("states", INT)

in_run = (k >= 0) & node(i) & below(j, blocks)
follows = in_run & ~is_source


def _beats(offer: Term, held: Term) -> Term:
    return ~omega(i=offer) & (omega(i=held) | (age(i=offer) < age(i=held)))


freshest, takes_fresher = recursion(
    "freshest",
    [k, i, j, n],
    i,
    lambda before: ite(_beats(sender(n=n - 1), before), sender(n=n - 1), before),
)
best_omega, best_age, best = (term(i=freshest) for term in (omega, age, estimate))
"""What the paper adopts after the first n reports. The earlier of two wins a tie."""
wins = _beats(sender, freshest)


class RowTerms:
    """Row j of A, or of the C of its source: a diagonal block, and any number left of it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.diagonal, self.terms = function(name, MATRIX, j), function(f"{name}.terms", INT, j)
        self.column = function(f"{name}.column", INT, j, n)
        self.block = function(f"{name}.block", MATRIX, j, n)
        self.total = function(f"{name}.total", VECTOR, k, i, j, m, n)
        self.triangular = stated(
            f"{name}-triangular",
            "model",
            f"{name} is block lower triangular, as the certificate of each decomposition checks",
            (self.terms >= 0) & implies(below(n, self.terms), below(self.column, j)),
        )
        self.partial, self.unfold = self.summed("coupling", estimate, k, i)
        self.coupling = self.partial(n=self.terms)
        """Σ_q M_jq·ẑ_i^(q)[k]."""

    def summed(self, name: str, value: Term, *parameters: Term) -> tuple[Term, Fact]:
        """The first n coupling terms, applied to `value`."""
        term = times(self.block, value(j=self.column))(n=n - 1)
        return recursion(
            f"{self.name}.{name}", [*parameters, j, n], lift(0, VECTOR), lambda total: total + term
        )

    def for_code(self, row: Term, height: Term) -> DataclassValue:
        def term(at: Term) -> Items:
            column = self.column(j=row, n=at)
            return Items.of([column, Matrix(self.block(j=row, n=at), height, size(j=column))])

        total = Input(names=lambda at: {"vector": self.total(n=at)})
        return DataclassValue.of(
            freshness.BlockRow,
            diagonal=Matrix(self.diagonal(j=row), height, size(j=row)),
            coupling=Items(self.terms(j=row), term, "list", input=total),
        )


A, C = RowTerms("A"), RowTerms("C")
_scenario = tie_order.scenario()


def belief(terms: list[Term], block: Term = j) -> DataclassValue:
    omega, age, estimate = terms
    return DataclassValue.of(
        Belief, age=Maybe(omega, age), estimate=SymbolicVector(estimate, size(j=block))
    )


def beliefs(holder: Term) -> Items:
    def held(block: Term) -> DataclassValue:
        return belief([term(i=holder, j=block) for term in (omega, age, estimate)], block)

    return Items(blocks, held)


def _observer(rule: object) -> DataclassValue:
    def sensor(holder: Any) -> DataclassValue:
        own = _own_substate(i=number(holder))
        height = _outputs(j=own)
        L = Matrix(gain(j=own), size(j=own), height)
        return DataclassValue.of(freshness.Sensor, substate=own, C=C.for_code(own, height), L=L)

    def span(block: Term) -> Matrix:
        return Matrix(_span(j=block), size(j=block), _states, span=True)

    each_block = Input(focus=j)
    return DataclassValue.of(
        nodes.FreshnessObserver,
        scenario=_scenario,
        spans=Items(blocks, span, input=each_block),
        rows=Items(blocks, lambda at: A.for_code(at, size(j=at)), "list", input=each_block),
        sensors=Lookup(lambda holder: _measures(i=number(holder)), sensor),
        rule=imported(rule),
    )


def _start(rule: object) -> Execution:
    def code() -> Any:
        state = run_method(_observer(rule), "start", i, SymbolicVector(_first_estimate, _states))
        return belief_at(state, j, blocks)

    first = belief([term(k=0) for term in (omega, age, estimate)])
    says = "`FreshnessObserver.start`"
    return Execution("start", says, [i, j], below(j, blocks), code, first)


_reports = natural(degree)
_on_part = in_run & (m >= 0) & (m <= _reports)
_next = [
    function(f"next-{name}", sort, k, i, j, m)
    for name, sort in (("omega", BOOL), ("age", INT), ("estimate", VECTOR))
]
"""What the node would give for block j, had only the first m reports come."""
gives = [term(m=_reports) for term in _next]
"""What it gives on its whole inbox."""
_returns = function("step.returns", BOOL, k, i, j, m)


def _step(rule: object) -> Execution:
    arrived = Namespace.of("the inbox")

    def in_some_order(scenario: Any, step: Any, holder: Any, inbox: Any, /) -> Items:
        """`tie_order.reorders` allows this. The order that results is the inbox of the proofs."""
        if scenario is not _scenario or inbox is not arrived:
            raise Refused("putting something else than the inbox in order")
        require((number(step) == k) & (number(holder) == i), "the ties of another node or step")
        return Items(m, lambda at: Items.of([sender(n=at), beliefs(sender(n=at))]), "list")

    def code() -> Any:
        state = DataclassValue.of(nodes.NodeState, beliefs=beliefs(i), local=None)
        y = SymbolicVector(measurement, _outputs(j=_own_substate))
        return belief_at(run_method(_observer(rule), "step", k, i, state, y, arrived), j, blocks)

    return Execution(
        "step",
        "`FreshnessObserver.step`",
        [k, i, j, m],
        _on_part,
        code,
        belief(_next),
        returns=_returns,
        stand_ins={nodes.in_tie_order: in_some_order},
        recorded=(rule, freshness.source_step),
    )


_started = Code(_start, freshness.follower_step)
stepped = Code(_step, freshness.follower_step, invariants=place_invariants)
_whole_inbox = stated(
    "step",
    "code",
    "`simulate`, where without an input a step's result is the node's next state",
    implies(
        in_run,
        all_of(
            now(k=k + 1) == then(m=_reports)
            for now, then in zip((omega, age, estimate), _next, strict=True)
        ),
    ),
)

starts = _started.meets(
    "starts",
    "line 1: the source has age 0, and every other node ω",
    given=below(j, blocks),
    claim=((omega == ~is_source) & (omega | (age == 0)) & (estimate == initial))(k=0)
    & _started.execution.returns,
)
_always_returns = stepped.meets(
    "step-returns",
    "a step raises nothing, and stays within the Python that the proofs accept",
    given=_on_part,
    claim=_returns,
    by=[tie_order.reorders, A.triangular, C.triangular],
    using=lambda code: [row.triangular(n=code.fails_at()) for row in (A, C)],
    at=[ZERO],
)


def _adds_up(row: RowTerms, when: Term) -> list[Fact]:
    adds = stepped.meets(
        f"row-of-{row.name}",
        f"the node adds up the coupling terms of {row.name}, however many there are",
        given=when & (n >= 0) & (n <= row.terms),
        claim=row.total == row.total(n=0) + row.partial,
        by=[row.triangular(n=n - 1), row.unfold],
        about=[row.total(n=n - 1 + 1)],
        at=[ZERO],
        decreasing=[n],
        assuming=[{"n": n - 1}],
    )
    return [adds(n=row.terms), row.triangular]


_row_of_A, _row_of_C = _adds_up(A, _on_part), _adds_up(C, _on_part & is_source)

innovation = measurement - (times(C.diagonal, estimate) + C.coupling)


def _corrects(next_omega: Term, next_age: Term, next_estimate: Term) -> Term:
    corrected = times(A.diagonal, estimate) + A.coupling + times(gain, innovation)
    return ~next_omega & (next_age == 0) & (next_estimate == corrected)


source_gives = stepped.meets(
    "source-step",
    "line 2: the source keeps age 0, and takes Aẑ + L(y - Cẑ)",
    given=in_run & is_source,
    claim=_corrects(*gives),
    by=[fact(m=_reports) for fact in (_always_returns, *_row_of_A, *_row_of_C)],
    about=[row.total(m=_reports, n=0) for row in (A, C)],
)
source_steps = lemma(
    "source-moves",
    "that is the source's belief at the next step",
    given=in_run & is_source,
    claim=_corrects(*(term(k=k + 1) for term in (omega, age, estimate))),
    by=[source_gives, _whole_inbox],
)


def best_is(holder: Term) -> Term:
    """What the node would adopt after n reports is what `holder` holds."""
    same_age = (best_omega == omega(i=holder)) & (best_omega | (best_age == age(i=holder)))
    return same_age & (best == estimate(i=holder))


def _carries_best(next_omega: Term, next_age: Term, next_estimate: Term) -> Term:
    older = (next_omega == best_omega) & (best_omega | (next_age == best_age + 1))
    return older & (next_estimate == times(A.diagonal, best) + A.coupling)


_unchanged = (best_omega(n=n + 1) == best_omega) & (best(n=n + 1) == best)
hears_one = lemma(
    "hears-one",
    "lines 4 and 5: a report is taken exactly if it is fresher than the best so far",
    given=follows & below(n, degree),
    claim=ite(
        wins,
        best_is(s)(n=n + 1, s=sender),
        _unchanged & (best_omega | (best_age(n=n + 1) == best_age)),
    ),
    by=takes_fresher(n=n + 1),
)
_adopts_freshest = stepped.meets(
    "adopts-freshest",
    "lines 4 and 5: whatever reports come, the node carries the first of the freshest beliefs "
    "forward, starting from its own",
    given=_on_part & ~is_source,
    claim=_carries_best(*_next)(n=m),
    by=[takes_fresher(n=m), _row_of_A, _row_of_A[0](m=m - 1)],
    about=[A.total(n=0), A.total(m=m - 1, n=0)],
    at=[m - 1],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
follower_gives = lemma(
    "follower-gives",
    "so on its whole inbox it carries the first of the freshest beliefs forward",
    given=follows,
    claim=_carries_best(*gives)(n=degree),
    by=[
        [takes_fresher(n=0), takes_fresher(n=degree)],
        [fact(m=_reports) for fact in (_always_returns, _adopts_freshest)],
    ],
)
follower_steps = lemma(
    "follower-step",
    "lines 4 and 5: a node starts from its own belief, and carries the best one forward "
    "with its own coupling terms",
    given=follows,
    claim=best_is(i)(n=0) & _carries_best(*(t(k=k + 1) for t in (omega, age, estimate)))(n=degree),
    by=[_whole_inbox, takes_fresher(n=0), follower_gives],
)
