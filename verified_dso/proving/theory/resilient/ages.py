"""Algorithm 2: how old its information can be, whatever the liars say."""

from verified_dso.proving.kernel.logic import Fact, Values, lemma, map_of, member, set_of, stated
from verified_dso.proving.kernel.terms import INT, TRUE, Term, below, function, implies, ite
from verified_dso.proving.theory.ages import network, timing
from verified_dso.proving.theory.ages.spreading import Ages, Spreading
from verified_dso.proving.theory.ages.timing import hops, t
from verified_dso.proving.theory.mathematics import counting
from verified_dso.proving.theory.mathematics.counting import count
from verified_dso.proving.theory.names import (
    N,
    S,
    d,
    degree,
    h,
    i,
    k,
    m,
    n,
    p,
    position,
    q,
    s,
    sender,
    x,
)
from verified_dso.proving.theory.resilient import code
from verified_dso.proving.theory.resilient import contracts as step
from verified_dso.proving.theory.resilient.code import (
    age,
    capacity,
    f,
    follows,
    is_source,
    listed,
    omega,
    regular,
    report,
    stored,
)
from verified_dso.proving.theory.resilient.contracts import frozen, hearing, is_listed, spot

_last = {"k": k - 1, "n": degree(k=k - 1), "p": step.oldest(k=k - 1)}
basics = lemma(
    "resilient-age-range",
    "a regular node's age is ω or lies in 0..k, and it is 0 at the sources and only there",
    given=(k >= 0) & regular,
    claim=((~omega & (age == 0)) == is_source) & (omega | below(age, k + 1)),
    by=[
        step.starts,
        step.entries(**_last),
        [
            fact(k=k - 1)
            for fact in (step.source_steps, step.carries, step.takes_age, network.inbox)
        ],
    ],
)
_never_older = lemma(
    "places-never-older",
    "within a step, no place of the list gets an older entry",
    given=follows & (n >= 0) & (n <= degree) & below(p, stored.size),
    claim=listed.age <= stored.age,
    by=[step.begins, step.changes(n=n - 1), step.shape, step.shape(n=n - 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
list_ages = lemma(
    "list-ages",
    "the list never shrinks, and each place's age grows by at most 1 a step",
    given=follows,
    claim=(stored(k=k + 1).size >= stored.size)
    & implies(below(p, stored.size), stored(k=k + 1).age <= stored.age + 1),
    by=[_never_older(n=degree), step.carries, step.shape(n=degree), network.inbox],
)
_index_covers = lemma(
    "index-covers-list",
    "a finite age is that of the oldest stored entry",
    given=follows & ~omega,
    claim=(stored.size == capacity)
    & implies(below(p, capacity), stored.age <= age)
    & (below(p, capacity) & (stored.age == age))(p=_last["p"]),
    by=[step.starts, step.takes_age(k=k - 1), step.carries(k=k - 1), step.carries(**_last)],
)
growth = lemma(
    "resilient-age-growth",
    "an age that is finite stays so, and grows by at most 1 a step",
    given=(k >= 0) & regular & ~omega,
    claim=~omega(k=k + 1) & (age(k=k + 1) <= age + 1),
    by=[
        basics,
        step.source_steps,
        step.shape(k=k + 1, n=0),
        network.inbox(k=k + 1),
        list_ages(p=step.oldest),
        _index_covers(p=step.oldest),
        _index_covers(k=k + 1),
    ],
)

_followers, _in_followers = set_of("followers", ~is_source(i=x))
_few = stated(
    "hops",
    "model",
    "hops is M, the number of nodes that are no sources, or more",
    count(_followers, N) <= hops,
)
_allowed = stated(
    "stale-start",
    "model",
    "`stale_start` is set, unless the rule refreshes or f = 0",
    timing.stale_start | code.refresh | (f == 0),
)
_picked = function("reachable", INT, q, S, says="a member of S with enough neighbours outside")
ages = Ages(
    prefix="resilient-",
    exists=TRUE,
    regular=regular,
    followers=_followers,
    omega=omega,
    age=age,
    prompt=code.refresh | (f == 0),
    picked=_picked,
    basics=lemma(
        "resilient-source-is-fresh",
        "a regular node that is no follower has age 0",
        given=(k >= 0) & regular,
        claim=(omega | below(age, k + 1)) & (member(_followers, i) | (~omega & (age == 0))),
        by=[basics, _in_followers(x=i)],
    ),
    growth=growth,
)
_outside, _in_outside = set_of("neighbours", network.heard(s=x, i=_picked) & ~member(S, x))
robust = stated(
    "robust",
    "premise",
    "in each interval, each non-empty set of followers has a node with 3f+1 neighbours outside it",
    implies(ages.cut, ages.inside & (count(_outside, N) >= 3 * f + 1)),
)

_dated = below(p, listed.size) & (k - listed.age >= d)
_kept = _dated | (is_listed & _dated(p=spot))
"""The sender s is listed with a date of d or later, unless place p has such an entry. For all p
together: unless the list is full of them."""
_thawed = (frozen == 0) | (d <= 0)


def _one_report(*places: Term) -> list[Fact]:
    """What a report does to these places, and to where s is listed afterwards."""
    facts = [step.shape, step.grows, step.distinct(n=n + 1, p=places[0], r=spot(n=n + 1))]
    for place in places:
        facts += [
            step.entries(p=place),
            step.any_spot(n=n + 1, p=place),
            step.changes(p=place, r=p),
        ]
    return [*facts, step.distinct(n=n + 1, p=spot, r=spot(n=n + 1))]


_enters = lemma(
    "report-enters",
    "a usable report of date d or later gets its sender listed so, or the list is full of such",
    given=hearing
    & step.usable
    & (k - report.age >= d)
    & (s == sender)
    & _thawed
    & below(p, capacity),
    claim=_kept(n=n + 1),
    by=[
        _one_report(step.change, spot, p),
        [[step.passes_over(r=place), step.any_change(p=place)] for place in (spot, p)],
    ],
)
_stays = lemma(
    "entry-stays",
    "a later report keeps that true, since only the stalest entry is evicted",
    given=hearing & _thawed & below(p, capacity) & _kept,
    claim=_kept(n=n + 1),
    by=_one_report(spot, p),
)
_next: Values = {"k": k + 1, "n": 0}
_spot = spot(n=degree)
_survives = lemma(
    "entry-survives",
    "so does the end of the step, which changes no date",
    given=follows & _kept(n=degree),
    claim=_kept(**_next),
    by=[
        [[step.carries(p=place), step.begins(k=k + 1, p=place)] for place in (p, _spot)],
        step.any_spot(p=_spot, **_next),
        step.distinct(p=_spot, r=spot(**_next), **_next),
        network.inbox(k=k + 1),
    ],
)
_stays_able = lemma(
    "stays-able",
    "once nothing older than d is frozen, nothing ever is",
    given=follows & (h >= 0) & (h <= k) & ages.able(k=h),
    claim=ages.able & _thawed,
    by=[basics(k=h), ages.stays_fresh(d=0), step.shape(n=0), network.inbox],
)
_offered = below(n, degree) & (sender == s) & step.usable & (k - report.age >= d)
_contact = (h >= 0) & _offered(k=h, n=m) & ages.able(k=h)
_remembered = lemma(
    "sender-remembered",
    "after a node is heard with a date of d or later, it is listed so for ever, "
    "or the list is full of such",
    given=(follows & _contact & below(p, capacity) & (n >= 0) & (n <= degree))
    & ((k > h) | ((k == h) & (n > m))),
    claim=_kept,
    by=[
        _stays_able,
        _enters(n=n - 1),
        _stays(n=n - 1),
        _survives(k=k - 1),
        network.inbox(k=k - 1),
    ],
    decreasing=[k, n],
    assuming=step.previous_list,
)

_stale_place = ite(omega, stored.size, _last["p"])
_has_stale_place = lemma(
    "stale-place",
    "a node without fresh information has a place that is free or stale",
    given=follows & ~ages.fresh,
    claim=below(_stale_place, capacity) & ~_dated(n=0, p=_stale_place),
    by=[_index_covers, step.shape(n=0), step.begins(p=_stale_place), network.inbox],
)

_end = {"k": t(q + 1), "i": _picked}
_gap = _stale_place(**_end)
_helpers = counting.minus(S=_outside, R=code.liars)
_when = network.when(i=_picked)
_places, _place_of = map_of("places", spot(n=0, s=x, **_end))
_room = {"S": counting.everything, "s": _gap}
_too_many, _culprits = counting.injection(_places, _helpers, N, counting.without(**_room), capacity)


def spreading_by(prefix: str, heard: Term, place: Term, delivers: list[Fact]) -> Spreading:
    """`delivers`: what a regular s sends to i at step k of interval q is report `place` of the step
    `heard`, in the same interval, and has kept its date."""
    sent = {"k": _when, "i": _picked}
    helper_is_listed = lemma(
        f"{prefix}neighbour-listed",
        "if the node has not caught up at the end of the interval, "
        "each regular neighbour outside the set is listed, and not at its stale place",
        given=ages.about_to_catch_up & ~ages.caught_up & below(s, N) & member(_helpers, s),
        claim=(is_listed & (spot < capacity))(n=0, **_end) & (spot(n=0, **_end) != _gap),
        by=[
            robust,
            ages.stray[2](x=_picked),
            ages.straggler[2](x=s),
            _in_followers(x=_picked),
            _in_outside(x=s),
            counting.in_minus(S=_outside, R=code.liars, x=s),
            timing.in_order(m=q),
            ages.stays_fresh(i=s, h=t(q), k=_when),
            [fact(**sent) for fact in (basics(i=s), *delivers)],
            _stays_able(i=_picked, h=t(q), k=heard(**sent)),
            _remembered(h=heard(**sent), m=place(**sent), n=0, p=_gap, **_end),
            [fact(n=0, **_end) for fact in (_has_stale_place, step.shape, network.inbox)],
        ],
    )
    catches_up = lemma(
        f"{prefix}resilient-catches-up",
        "so it has caught up: 2f+1 regular neighbours do not fit into 2f places",
        given=ages.about_to_catch_up,
        claim=ages.caught_up,
        by=[
            robust,
            code.sizes,
            code.total_faults,
            ages.stray[2](x=_picked),
            _in_followers(x=_picked),
            timing.in_order(m=q + 1, q=q + 1),
            _has_stale_place(**_end),
            _too_many,
            [[helper_is_listed(s=culprit), _place_of(x=culprit)] for culprit in _culprits],
            counting.count_minus(S=_outside, R=code.liars, n=N),
            counting.count_everything(n=capacity),
            counting.count_without(n=capacity, **_room),
            counting.in_without(x=spot(n=0, s=_culprits[0], **_end), **_room),
            [counting.in_everything(x=at) for at in (_gap, spot(n=0, s=_culprits[0], **_end))],
        ],
    )
    return Spreading(
        ages, few=_few, entered=robust, catches_up=catches_up, allowed=[_allowed], prefix=prefix
    )


spreading = spreading_by(
    "", k, position, [network.delivered(regular(i=s)), code.honest(n=position)]
)
