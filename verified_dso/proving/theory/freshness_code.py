"""Algorithm 1 on any network, and the contracts that `observers/freshness.py` is proved to meet.

A term speaks of what node i holds at step k about block j. The first `substates` blocks have a
source each. One more may follow, which no sensor sees and which every node runs open loop.
"""

from typing import Any

from verified_dso.observers import freshness
from verified_dso.proving.kernel.logic import Fact, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.lists import MODELS, Items, store
from verified_dso.proving.kernel.symbolic.proxies import Believed
from verified_dso.proving.kernel.symbolic.rebinding import rebound
from verified_dso.proving.kernel.symbolic.vectors import MATRIX, VECTOR, Matrix, Vector, times
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    TRUE,
    Term,
    below,
    function,
    implies,
    ite,
    lift,
)
from verified_dso.proving.theory.names import degree, i, j, k, n, node, s, sender

blocks, substates = function("blocks", INT), function("substates", INT)
source = function("source", INT, j)
_measures, _own_substate = function("measures", BOOL, i), function("own-substate", INT, i)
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

omega, age = function("omega", BOOL, k, i, j), function("age", INT, k, i, j)
estimate = function("estimate", VECTOR, k, i, j)
best_omega, best_age = (
    function("best-omega", BOOL, k, i, j, n),
    function("best-age", INT, k, i, j, n),
)
best = function("best", VECTOR, k, i, j, n)
"""What the node would adopt after the first n reports."""
measurement, gain = function("measurement", VECTOR, k, i), function("L", MATRIX, j)

in_run = (k >= 0) & node(i) & below(j, blocks)
follows = in_run & ~is_source


class Row:
    """Row j of A, or of the C of its source: a diagonal block, and any number left of it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.diagonal, self.terms = function(name, MATRIX, j), function(f"{name}.terms", INT, j)
        self.column = function(f"{name}.column", INT, j, n)
        self.block = function(f"{name}.block", MATRIX, j, n)
        self.total = function(f"{name}.total", VECTOR, k, i, j, n)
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

    def for_code(self, row: Term) -> Any:
        coupling: Any = Items(
            self.terms(j=row),
            lambda at: (self.column(j=row, n=at), Matrix(self.block(j=row, n=at))),
            lambda at: Vector(self.total(n=at)),
        )
        return freshness.BlockRow(Matrix(self.diagonal(j=row)), coupling)


A, C = Row("A"), Row("C")
_rule = rebound(freshness, MODELS)


def _belief(**where: Term) -> Believed:
    return Believed(omega(**where), age(**where), Vector(estimate(**where)))


def _start() -> None:
    first = lift(0, INT)
    store(_belief(k=first), _rule.start(is_source, Vector(initial)))


def _step() -> None:
    def beliefs(holder: Term) -> Items:
        return Items(blocks, lambda block: _belief(i=holder, j=block))

    reports = Items(
        degree,
        lambda at: beliefs(sender(n=at)),
        lambda at: Believed(best_omega(n=at), best_age(n=at), Vector(best(n=at))),
    )
    own: Any = _own_substate
    L: Any = Matrix(gain(j=own))
    sensor = freshness.Sensor(own, C.for_code(own), L) if _measures else None
    rows = Items(blocks, A.for_code, focus=j)
    result = _rule.step(rows, sensor, beliefs(i), Vector(measurement), reports)
    store(_belief(k=k + 1), result.item)


initial = function("initial", VECTOR, i, j)
_started = Execution("start", "`freshness.start`", [i, j], TRUE, _start)
_stepped = Execution("step", "`freshness.step`", [k, i, j], in_run, _step)

starts = lemma(
    "starts",
    "line 1: the source has age 0, and every other node ω",
    claim=((omega == ~is_source) & (omega | (age == 0)) & (estimate == initial))(k=0),
    by=_started.about(),
)


def _adds_up(row: Row, when: Term) -> Fact:
    return lemma(
        f"row-of-{row.name}",
        f"`apply_row` adds up the coupling terms of {row.name}, however many there are",
        given=when & (n >= 0) & (n <= row.terms),
        claim=row.total == row.total(n=0) + row.partial,
        by=[_stepped.about(n)(n=n - 1), row.triangular(n=n - 1), row.unfold],
        decreasing=[n],
        assuming=[{"n": n - 1}],
    )


_row_of_A = [_adds_up(A, in_run)(n=A.terms), A.triangular]
_row_of_C = [_adds_up(C, in_run & is_source)(n=C.terms), C.triangular]

innovation = measurement - (times(C.diagonal, estimate) + C.coupling)
source_steps = lemma(
    "source-step",
    "line 2: the source keeps age 0, and takes Aẑ + L(y - Cẑ)",
    given=in_run & is_source,
    claim=(~omega & (age == 0))(k=k + 1)
    & (estimate(k=k + 1) == times(A.diagonal, estimate) + A.coupling + times(gain, innovation)),
    by=[_stepped.about(), _row_of_A, _row_of_C],
)


def best_is(holder: Term) -> Term:
    """What the node would adopt after n reports is what `holder` holds."""
    same_age = (best_omega == omega(i=holder)) & (best_omega | (best_age == age(i=holder)))
    return same_age & (best == estimate(i=holder))


wins = ~omega(i=sender) & (best_omega | (age(i=sender) < best_age))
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
    by=_stepped.about(n),
)
follower_steps = lemma(
    "follower-step",
    "lines 4 and 5: a node starts from its own belief, and carries the best one forward "
    "with its own coupling terms",
    given=follows,
    claim=best_is(i)(n=0)
    & (
        (omega(k=k + 1) == best_omega)
        & (best_omega | (age(k=k + 1) == best_age + 1))
        & (estimate(k=k + 1) == times(A.diagonal, best) + A.coupling)
    )(n=degree),
    by=[_stepped.about(), _row_of_A],
)
