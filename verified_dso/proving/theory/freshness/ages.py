"""Algorithm 1: whom a node adopts, and how old its information can be."""

from verified_dso.proving.kernel.logic import Fact, lemma, member, recursion, stated
from verified_dso.proving.kernel.symbolic.vectors import times
from verified_dso.proving.kernel.terms import TRUE, below, implies, ite
from verified_dso.proving.theory.ages import network, timing
from verified_dso.proving.theory.ages.spreading import AgeBounds, AgeFacts
from verified_dso.proving.theory.ages.timing import hops, t
from verified_dso.proving.theory.freshness import code
from verified_dso.proving.theory.freshness.code import (
    A,
    age,
    best_age,
    best_omega,
    estimate,
    follows,
    has_source,
    in_run,
    is_source,
    omega,
    source,
)
from verified_dso.proving.theory.mathematics import counting
from verified_dso.proving.theory.names import (
    At,
    N,
    degree,
    i,
    j,
    k,
    link,
    m,
    n,
    node,
    position,
    q,
    s,
    sender,
)

_holder, _holders = recursion(
    "holder", [k, i, j, n], i, lambda before: ite(code.wins(n=n - 1), sender(n=n - 1), before)
)
adopted = _holder(n=degree)
"""The node whose belief i carries forward at step k."""

_heard_so_far = follows & (n >= 0) & (n <= degree)
_best_is_held = lemma(
    "best-is-held",
    "the best belief so far is the node's own, or a neighbour's",
    given=_heard_so_far,
    claim=code.best_is(_holder)
    & node(_holder)
    & ((_holder == i) | (link(s=_holder) & ~best_omega)),
    by=[
        _holders,
        code.follower_steps,
        code.hears_one(n=n - 1),
        network.inbox(n=n - 1),
        network.linked(n=n - 1),
    ],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
_best_is_freshest = lemma(
    "best-is-freshest",
    "the best belief so far is as fresh as the node's own, and as each one heard",
    given=_heard_so_far & ((s == i) | (below(m, n) & (sender(n=m) == s))) & ~omega(i=s),
    claim=~best_omega & (best_age <= age(i=s)),
    by=[code.follower_steps, code.hears_one(n=n - 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
adopts = lemma(
    "adopts",
    "a follower carries forward the belief of itself or of a neighbour, one step older",
    given=follows,
    claim=node(adopted)
    & ((adopted == i) | (link(s=adopted) & ~omega(i=adopted)))
    & (omega(k=k + 1) == omega(i=adopted))
    & (omega(i=adopted) | (age(k=k + 1) == age(i=adopted) + 1))
    & (estimate(k=k + 1) == times(A.diagonal, estimate(i=adopted)) + A.coupling),
    by=[_best_is_held(n=degree), code.follower_steps, network.inbox],
)
_hears = lemma(
    "hears",
    "a follower ends at most one step older than itself and than each neighbour",
    given=follows & node(s) & ((s == i) | link) & ~omega(i=s),
    claim=~omega(k=k + 1) & (age(k=k + 1) <= age(i=s) + 1),
    by=[
        _best_is_freshest(n=degree, m=position),
        code.follower_steps,
        network.inbox,
        network.delivered(node(s)),
    ],
)
basics = lemma(
    "age-range",
    "an age is ω or lies in 0..k, and it is 0 at the source and only there",
    given=in_run,
    claim=((~omega & (age == 0)) == is_source) & (omega | (has_source & below(age, k + 1))),
    by=[code.sources, code.starts, code.source_steps(k=k - 1), adopts(k=k - 1)],
    decreasing=[k],
    assuming=[{"k": k - 1, "i": adopted(k=k - 1)}],
)
growth = lemma(
    "age-growth",
    "an age that is finite stays so, and grows by at most 1 a step",
    given=(k >= 0) & node(i) & has_source & ~omega,
    claim=~omega(k=k + 1) & (age(k=k + 1) <= age + 1),
    by=[code.sources, basics, code.source_steps, _hears(s=i)],
)
source_preferred = lemma(
    "source-preferred",
    "a node that hears the source adopts the source, and takes age 1",
    given=follows & has_source & link(s=source),
    claim=(adopted == source) & (~omega & (age == 1))(k=k + 1),
    by=[
        [fact(i=holder) for fact in (code.sources, basics) for holder in (source, adopted)],
        adopts,
        _hears(s=source),
    ],
)

_rooted_at_sources = implies((q >= 0) & has_source & node(i), network.walks(s=source))
rooted = stated(
    "rooted",
    "premise",
    "the links of each interval, in any order, form a walk from each source to every node",
    _rooted_at_sources,
)
connected_is_rooted = lemma(
    "connected-is-rooted",
    "(C3) gives the premise `rooted`, word for word",
    claim=_rooted_at_sources,
    by=[network.connected(s=source), code.sources],
)

_followers = counting.without(S=counting.everything, s=source)
hops_are = stated("hops", "model", "hops is N - 1", hops == N - 1)
_in_followers = [counting.in_without(S=counting.everything, s=source), counting.in_everything]
_few = lemma(
    "followers",
    "there are N - 1 followers",
    given=has_source,
    claim=counting.count(_followers, N) == hops,
    by=[
        hops_are,
        code.sources,
        counting.count_everything(n=N),
        counting.count_without(S=counting.everything, s=source, n=N),
        counting.in_everything(x=source),
    ],
)


def ages_from(prefix: str, basics: Fact, growth: Fact) -> AgeFacts:
    fresh_source = lemma(
        f"{prefix}source-is-fresh",
        "a node that is no follower has age 0",
        given=(k >= 0) & node(i) & has_source,
        claim=(omega | below(age, k + 1)) & (member(_followers, i) | (~omega & (age == 0))),
        by=[code.sources, basics, [fact(x=i) for fact in _in_followers]],
    )
    return AgeFacts(
        prefix=prefix,
        exists=has_source,
        regular=node(i),
        followers=_followers,
        omega=omega,
        age=age,
        prompt=TRUE,
        picked=network.entered,
        basics=fresh_source,
        growth=growth,
    )


def spreading_of(ages: AgeFacts, passes_on: list[Fact]) -> AgeBounds:
    """`passes_on`: what s sends to i at step k of interval q gives i its date by t_{q+1}."""
    inhabitant = counting.inhabitant(n=N)
    entered = lemma(
        f"{ages.prefix}rooted-enters",
        "in each interval a link enters each non-empty set of followers",
        given=ages.cut,
        claim=network.enters & ages.inside,
        by=[
            rooted(i=inhabitant),
            network.walk_enters(s=source, i=inhabitant),
            code.sources,
            ages.stray.example(x=source),
            _in_followers[0](x=source),
        ],
    )
    on_entering_link = At(s=network.entered_from, i=network.entered)
    when = on_entering_link(network.when)
    catches_up = lemma(
        f"{ages.prefix}catches-up",
        "where a link enters the set from a node with fresh information, its date comes along",
        given=ages.about_to_catch_up,
        claim=ages.caught_up,
        by=[
            entered,
            ages.stray.example(x=network.entered),
            ages.straggler.example(x=network.entered_from),
            _in_followers[0](x=network.entered),
            code.sources(i=network.entered),
            timing.in_order(m=q),
            ages.stays_fresh(i=network.entered_from, h=t(q), k=when),
            [on_entering_link(fact, k=when) for fact in passes_on],
        ],
    )
    return AgeBounds(ages, few=_few, entered=entered, catches_up=catches_up, allowed=[])


ages = ages_from("", basics, growth)
spreading = spreading_of(ages, [_hears, ages.stays_fresh(h=k + 1, k=t(q + 1))])
