"""Links, inboxes, and what the connectivity conditions give in one interval."""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, member, stated
from verified_dso.proving.kernel.terms import BOOL, INT, Term, below, function, implies
from verified_dso.proving.theory.ages.timing import t
from verified_dso.proving.theory.names import (
    S,
    degree,
    i,
    k,
    link,
    m,
    n,
    node,
    position,
    q,
    s,
    sender,
    x,
)

inbox = stated(
    "inbox",
    "model",
    "each report in an inbox came from a node, and they come in any order",
    (degree >= 0) & implies(below(n, degree), node(sender)),
)
linked = stated(
    "linked",
    "model",
    "each report came over a link that is up at that step",
    implies(below(n, degree), link(s=sender)),
)


def delivered(honest: Term) -> Fact:
    return stated(
        "delivery",
        "model",
        "where a link is up, the report of a node that follows the rule is in the inbox",
        implies(honest & link & (s != i), below(position, degree) & (sender(n=position) == s)),
    )


up = function("up", BOOL, k, s, i, says="at step k, node s sends to node i, with some delay")
delay = function("delay", INT, k, s, i, says="the extra steps that this message takes")
arrival = function("arrival", INT, k, s, i, says="where it is in the inbox, when it comes")
in_time = stated(
    "in-time",
    "premise",
    "the links that count are those whose message is heard in the interval in which it is sent; "
    "others may be up too, with any delay",
    implies((q >= 0) & (t(q) <= k) & (k < t(q + 1)) & link, up & (k + delay < t(q + 1))),
)

heard, (when,), _ = choose("heard", (t(q) <= k) & (k < t(q + 1)) & link, k)
"""In interval q, s sends to i; and the step at which it does."""

_walk = function("walk", INT, q, s, i, m, says="node m of a walk from s to i in interval q")
_walk_length = function("walk-length", INT, q, s, i, says="the number of links in that walk")
_stride = node(_walk) & node(_walk(m=m + 1)) & heard(s=_walk, i=_walk(m=m + 1))
_broken, _bad_stride, _any_stride = choose("broken-walk", below(m, _walk_length) & ~_stride, m)
walks = (_walk_length >= 0) & (_walk(m=0) == s) & (_walk(m=_walk_length) == i) & ~_broken
"""The links of interval q, in any order, form a walk from s to i."""

enters, (entered_from, entered), _any_entry = choose(
    "entering-link", node(x) & node(i) & ~member(S, x) & member(S, i) & heard(s=x), x, i
)
"""In interval q some link enters S from outside."""

_walk_so_far = lemma(
    "walk-enters",
    "a walk that starts outside a set, and is inside it after m links, has entered it",
    given=walks & ~member(S, s) & (m >= 0) & (m <= _walk_length) & member(S, _walk),
    claim=enters,
    by=[_any_stride(m=m - 1), _any_entry(x=_walk(m=m - 1), i=_walk)],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)
walk_enters = _walk_so_far(m=_walk_length)

connected = stated(
    "connected",
    "premise",
    "for the implication only, (C3): in each interval a walk leads from every node to every node",
    implies((q >= 0) & node(s) & node(i), walks),
)
