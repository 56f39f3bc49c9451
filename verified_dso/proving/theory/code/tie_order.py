"""How a node breaks ties. The proofs allow any way, so these show only that it is one."""

from collections.abc import Callable
from typing import Any

from verified_dso.observers import nodes
from verified_dso.proving.kernel.logic import choose
from verified_dso.proving.kernel.symbolic.execution import Execution, run
from verified_dso.proving.kernel.symbolic.frames import frame, plain, sealed
from verified_dso.proving.kernel.symbolic.lists import dense, sequence, unpacked
from verified_dso.proving.kernel.symbolic.operators import call
from verified_dso.proving.kernel.symbolic.values import (
    ZERO,
    Function,
    Items,
    Lookup,
    Matrix,
    Namespace,
    Refused,
    number,
)
from verified_dso.proving.kernel.symbolic.vectors import MATRIX
from verified_dso.proving.kernel.terms import BOOL, INT, TRUE, Term, below, function, implies
from verified_dso.proving.theory.code.contracts import Code, natural
from verified_dso.proving.theory.names import N, i, k, p, r, s

_has_ties = function("ties.given", BOOL, k, i)
_preferred = function("ties.size", INT, k, i), function("ties.sender", INT, k, i, p)


def _at(key: Any) -> dict[str, Term]:
    return dict(zip("ki", map(number, unpacked(key, 2)), strict=True))


def _senders(size: Term, sender: Term, kind: Any) -> Items:
    return Items(natural(size), lambda at: sender(p=at), kind)


def scenario(**settings: Term) -> Namespace:
    """All that a node may read of the scenario."""
    ties = Lookup(
        lambda key: _has_ties(**_at(key)),
        lambda key: _senders(_preferred[0](**_at(key)), _preferred[1](**_at(key)), "tuple"),
    )
    names = Items(natural(N), lambda at: "a name")
    return Namespace.of("the scenario", ties=ties, nodes=names, **settings)


_rank = function("ties.rank", INT, k, i, s)


def _run_rank(_: object) -> Execution:
    def code() -> Any:
        rank = run(nodes.tie_rank, scenario(), k, i, _senders(size, listed, "list"))
        with sealed():
            return call(rank, s)

    size, listed = function("ties.listed-size", INT, k, i), function("ties.listed", INT, k, i, p)
    return Execution("tie-rank", "`tie_rank`", [k, i, s], TRUE, code, _rank)


_ranking = Code(_run_rank)
ranks = _ranking.meets(
    "rank-is-a-number",
    "`tie_rank` gives each sender an integer",
    claim=_ranking.execution.returns,
    at=[ZERO],
)


def any_rank(given: Namespace, rank: Term) -> Callable[..., Function]:
    """Stands in for `tie_rank`, as `ranks` allows. Only once: each call has its own result."""

    def tie_rank(scenario: Any, step: Any, holder: Any, listed: Any = None, /) -> Function:
        if scenario is not given or not frame().claim(tie_rank):
            raise Refused("another use of `tie_rank` than the one that is proved")
        senders = [] if listed is None else [dense(sequence(plain(listed))).item(p)]
        for argument in (step, holder, *senders):
            number(argument)
        return Function(lambda who, /: rank(s=number(who)))

    return tie_rank


class _Inbox:
    """Its messages are opaque."""

    def __init__(self, name: str) -> None:
        self.size = function(f"{name}.size", INT, k, i)
        self.sender = function(f"{name}.sender", INT, k, i, p)
        self.message = function(f"{name}.message", MATRIX, k, i, p)

    def for_code(self, size: Term) -> Items:
        def report(at: Term) -> Items:
            return Items.of([self.sender(p=at), Matrix(self.message(p=at), ZERO, ZERO, span=True)])

        return Items(size, report, "list")

    def holds(self, other: "_Inbox") -> Term:
        """Its place r has the other's report p."""
        same = (self.sender(p=r) == other.sender) & (self.message(p=r) == other.message)
        return below(r, _size) & same


_arrived, _ordered = _Inbox("arrived"), _Inbox("ordered")
_size, _scenario = natural(_arrived.size), scenario()
_ordering = Code(
    lambda _: Execution(
        "tie-order",
        "`in_tie_order`",
        [k, i],
        TRUE,
        lambda: run(nodes.in_tie_order, _scenario, k, i, _arrived.for_code(_size)),
        _ordered.for_code(_ordered.size),
        stand_ins={nodes.tie_rank: any_rank(_scenario, _rank)},
    )
)
_came, _, _any_origin = choose("came-from", _arrived.holds(_ordered), r)
_kept, _, _any_place = choose("kept-at", _ordered.holds(_arrived), r)


def _places(execution: Execution) -> list[Term]:
    return [p, *(symbol for symbol in execution.symbols if any(arg is p for arg in symbol.args))]


reorders = _ordering.meets(
    "ties-only-reorder",
    "`in_tie_order` gives the reports that came: none is lost and none is made up",
    claim=_ordering.execution.returns
    & (_ordered.size == _size)
    & implies(below(p, _size), _came & _kept),
    by=ranks,
    using=lambda execution: [[_any_origin(r=at), _any_place(r=at)] for at in _places(execution)],
    at=[p],
)
