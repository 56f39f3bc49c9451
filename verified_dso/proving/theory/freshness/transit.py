"""Algorithm 1 with a known input, and with messages that take any number of steps.

Beliefs are held by nodes and by messages on their way. So the terms of `freshness_code` speak here
of any holder i, and the sender of a report is the message itself unless it came at once.
"""

from copy import copy
from typing import Any, NamedTuple

from verified_dso.observers import transit
from verified_dso.proving.kernel.logic import lemma, stated
from verified_dso.proving.kernel.symbolic.execution import Execution, run
from verified_dso.proving.kernel.symbolic.frames import plain
from verified_dso.proving.kernel.symbolic.values import ZERO, Input, Items, SymbolicVector
from verified_dso.proving.kernel.symbolic.vectors import VECTOR, times
from verified_dso.proving.kernel.terms import BOOL, INT, Term, below, function, implies, ite
from verified_dso.proving.theory.ages.network import delay, up
from verified_dso.proving.theory.code.contracts import Code
from verified_dso.proving.theory.freshness import code
from verified_dso.proving.theory.freshness.code import (
    A,
    C,
    age,
    blocks,
    estimate,
    freshest,
    gain,
    in_run,
    is_source,
    omega,
)
from verified_dso.proving.theory.names import At, degree, i, j, k, m, n, node, s, sender

push = function("push", VECTOR, k, j, says="block j of T⁻¹Bu at step k")
message = function("is-message", BOOL, i, says="the holder i is a message on its way")
author = function("author", INT, i, says="the node that sent the message i")
sent = function("sent", INT, i, says="the step at which it did")
holds = (k >= 0) & (node(i) | (message & (sent < k)))
"""At step k, i holds beliefs."""
carrier = ite(message & (sent == k), author, i)
"""Who holds at step k what i moves on with: in a message's first step, its author."""
moves = (k >= 0) & holds(k=k + 1) & below(j, blocks)
origin, left = ite(message, author, i), ite(message, sent, k)
"""The node whose beliefs i holds at step k, and the step at which they were that node's."""
_when_sent = At(k=left(i=s), s=origin(i=s))
reaches = holds(i=s) & _when_sent(up) & (left(i=s) + _when_sent(delay) == k)
"""What the holder s holds is heard by node i at step k."""

messages = stated(
    "messages",
    "model",
    "a message is no node, and a node sent it at some step",
    implies(message, ~node(i) & node(author) & (sent >= 0)),
)
inbox = stated(
    "delayed-inbox",
    "model",
    "each report in an inbox was sent over a link, as many steps ago as its delay",
    (degree >= 0) & implies((k >= 0) & node(i) & below(n, degree), reaches(s=sender)),
)
_held = [omega, age, estimate]
_next = code.belief([term(k=k + 1) for term in _held])


def _pushed(belief: Any) -> Any:
    return run(transit.with_input, belief, SymbolicVector(push, code.size))


_driven = Code(
    lambda _: Execution(
        "input",
        "`with_input`, on what the node's step gives",
        [k, i, j],
        in_run,
        lambda: _pushed(code.belief(code.gives)),
        _next,
    )
)
_gives_omega, _gives_age, _gives = code.gives
_takes_input = _driven.meets(
    "takes-input",
    "the input moves a node's estimate, and leaves its age",
    given=in_run,
    claim=(omega(k=k + 1) == _gives_omega)
    & (_gives_omega | (age(k=k + 1) == _gives_age))
    & (estimate(k=k + 1) == _gives + push)
    & _driven.execution.returns,
)

_row = copy(A)
_row.total = function("transit.total", VECTOR, k, i, j, n)


def _in_transit() -> Any:
    rows = Items(
        blocks, lambda at: _row.for_code(at, code.size(j=at)), "list", input=Input(focus=j)
    )
    return _pushed(plain(run(transit.in_transit, rows, code.beliefs(carrier))).item(j))


_on_its_way = moves & message
_says = "`in_transit`, and then `with_input`"
_travels = Code(lambda _: Execution("transit", _says, [k, i, j], _on_its_way, _in_transit, _next))
_adds_up = _travels.meets(
    "row-in-transit",
    "`in_transit` adds up the coupling terms of A, however many there are",
    given=_on_its_way & (n >= 0) & (n <= A.terms),
    claim=_row.total == _row.total(n=0) + A.partial(i=carrier),
    by=[A.triangular(n=n - 1), A.unfold(i=carrier)],
    about=[_row.total(n=n - 1 + 1)],
    at=[ZERO],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)


class Run(NamedTuple):
    """The terms of one run, and what they obey from step k to the next."""

    omega: Term
    age: Term
    estimate: Term
    measurement: Term
    push: Term
    freshest: Term
    """Whom a node adopts."""
    through_A: Term
    through_C: Term
    """The coupling terms."""

    @property
    def adopted(self) -> Term:
        return ite(message, carrier, self.freshest)

    def carries(self, holder: Term) -> Term:
        """What i holds next is the holder's, one step older, with the carrier's coupling terms."""
        lost, now = self.omega(i=holder), {"k": k + 1}
        older = (self.omega(**now) == lost) & (lost | (self.age(**now) == self.age(i=holder) + 1))
        moved = times(A.diagonal, self.estimate(i=holder)) + self.through_A(i=carrier)
        return older & (self.estimate(**now) == moved + self.push)

    @property
    def innovation(self) -> Term:
        return self.measurement - (times(C.diagonal, self.estimate) + self.through_C)

    @property
    def obeys(self) -> Term:
        corrected = times(A.diagonal, self.estimate) + self.through_A + times(gain, self.innovation)
        measures = (~self.omega & (self.age == 0))(k=k + 1)
        measures &= self.estimate(k=k + 1) == corrected + self.push
        return ite(is_source, measures, self.carries(self.adopted))


ours = Run(omega, age, estimate, code.measurement, push, freshest(n=degree), A.coupling, C.coupling)
adopted = ours.adopted
_in_open_loop = _travels.meets(
    "message-step",
    "a message runs open loop on its own estimates, input included, and grows one step older",
    given=_on_its_way,
    claim=ours.carries(carrier) & _travels.execution.returns,
    by=[_adds_up(n=A.terms), A.triangular],
    using=lambda execution: A.triangular(n=execution.fails_at()),
    about=[_row.total(n=0)],
    at=[ZERO],
)

_heard_so_far = (k >= 0) & node(i) & (n >= 0) & (n <= degree)
_best_reaches = lemma(
    "best-reaches",
    "the best belief so far is the node's own, or one that reaches it",
    given=_heard_so_far,
    claim=(freshest == i) | (reaches(s=freshest) & ~code.best_omega),
    by=[code.takes_fresher, inbox(n=n - 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
_best_is_freshest = lemma(
    "best-of-all-that-reach",
    "the best belief so far is as fresh as the node's own, and as each one heard",
    given=(n >= 0) & ((s == i) | (below(m, n) & (sender(n=m) == s))) & ~omega(i=s),
    claim=~code.best_omega & (code.best_age <= age(i=s)),
    by=code.takes_fresher,
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
steps = lemma(
    "holder-step",
    "the source corrects its estimate, a follower carries the freshest belief forward and a "
    "message its own; each adds the input",
    given=moves,
    claim=ours.obeys & holds(i=carrier),
    by=[
        [messages, code.sources, inbox, _in_open_loop],
        [_takes_input, code.source_gives, code.follower_gives],
    ],
)
adopts = lemma(
    "holder-adopts",
    "what is carried forward is the holder's own belief, or one that reaches it",
    given=moves & ~is_source,
    claim=ours.carries(adopted) & holds(i=adopted) & ((adopted == carrier) | reaches(s=adopted)),
    by=[steps, messages, inbox, _best_reaches(n=degree)],
)
hears = lemma(
    "hears-holder",
    "a follower ends at most one step older than itself and than each report that it hears",
    given=code.follows & ((s == i) | (below(m, degree) & (sender(n=m) == s))) & ~omega(i=s),
    claim=~omega(k=k + 1) & (age(k=k + 1) <= age(i=s) + 1),
    by=[steps, messages, inbox, _best_is_freshest(n=degree)],
)
basics = lemma(
    "holder-age-range",
    "any holder's age is ω or lies in 0..k, and it is 0 at the source and only there",
    given=holds & below(j, blocks),
    claim=((~omega & (age == 0)) == is_source) & (omega | (code.has_source & below(age, k + 1))),
    by=[code.sources, code.starts, messages, steps(k=k - 1), adopts(k=k - 1)],
    decreasing=[k],
    assuming=[{"k": k - 1, "i": adopted(k=k - 1)}],
)
