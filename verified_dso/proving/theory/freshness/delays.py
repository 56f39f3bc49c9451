"""Under delays the tight age bound stands, if enough messages arrive within their interval."""

from verified_dso.proving.kernel.logic import lemma, stated
from verified_dso.proving.kernel.terms import below, implies
from verified_dso.proving.theory.ages.network import arrival, delay, in_time, up
from verified_dso.proving.theory.ages.timing import t
from verified_dso.proving.theory.freshness import code, transit
from verified_dso.proving.theory.freshness.ages import ages_from, spreading_of
from verified_dso.proving.theory.freshness.code import age, has_source, omega
from verified_dso.proving.theory.freshness.transit import holds, left, origin
from verified_dso.proving.theory.names import degree, i, k, node, q, s, sender

_growth = lemma(
    "delayed-age-growth",
    "an age that is finite stays so, and grows by at most 1 a step",
    given=(k >= 0) & node(i) & has_source & ~omega,
    claim=~omega(k=k + 1) & (age(k=k + 1) <= age + 1),
    by=[code.sources, transit.basics, transit.steps, transit.hears(s=i)],
)
_ages = ages_from("delayed-", transit.basics, _growth)

_heard = k + delay
_holder = sender(k=_heard, n=arrival)
_delivery = stated(
    "delayed-delivery",
    "model",
    "what a node sends over a link at step k is in the inbox at step k plus its delay",
    implies(
        (k >= 0) & node(s) & node(i) & (s != i) & up,
        ((delay >= 0) & below(arrival, degree(k=_heard)))
        & (holds & (origin == s))(k=_heard, i=_holder)
        & (left(k=_heard, i=_holder) == k),
    ),
)
_keeps_date = lemma(
    "message-keeps-date",
    "a message's information keeps the date that it had when it was sent",
    given=holds & has_source & _ages.fresh(k=left, i=origin),
    claim=_ages.fresh,
    by=[code.sources, transit.messages, transit.adopts(k=k - 1)],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
spreading = spreading_of(
    _ages,
    [
        in_time,
        _delivery,
        _keeps_date(k=_heard, i=_holder),
        transit.hears(k=_heard, s=_holder, m=arrival),
        _ages.stays_fresh(h=_heard + 1, k=t(q + 1)),
    ],
)
tight_bound, worst_age = spreading.tight_bound, spreading.worst_age
