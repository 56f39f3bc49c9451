"""Algorithm 2: how old its information can be, whatever the liars say."""

from verified_dso.proving.kernel.logic import Fact, lemma, map_of, member, set_of, stated
from verified_dso.proving.kernel.terms import INT, TRUE, Term, below, function, implies, ite
from verified_dso.proving.theory.ages import network, timing
from verified_dso.proving.theory.ages.spreading import AgeBounds, AgeFacts
from verified_dso.proving.theory.ages.timing import hops, t
from verified_dso.proving.theory.mathematics import counting
from verified_dso.proving.theory.mathematics.counting import count
from verified_dso.proving.theory.names import (
    At,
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

_at_last_oldest_entry = At(k=k - 1, n=degree(k=k - 1), p=step.oldest(k=k - 1))
basics = lemma(
    "resilient-age-range",
    "a regular node's age is ω or lies in 0..k, and it is 0 at the sources and only there",
    given=(k >= 0) & regular,
    claim=((~omega & (age == 0)) == is_source) & (omega | below(age, k + 1)),
    by=[
        step.starts,
        _at_last_oldest_entry(step.entries),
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
    & (below(p, capacity) & (stored.age == age))(p=_at_last_oldest_entry["p"]),
    by=[
        step.starts,
        step.takes_age(k=k - 1),
        step.carries(k=k - 1),
        _at_last_oldest_entry(step.carries),
    ],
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
ages = AgeFacts(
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

_fresh_entry = below(p, listed.size) & (k - listed.age >= d)
"""After n reports of step k, place p has an entry of date d or later."""
_remembers = _fresh_entry | (is_listed & _fresh_entry(p=spot))
"""The invariant: s is listed with a date of d or later, unless place p has such an entry. For all p
together: unless the list is full of them."""
_thawed = (frozen == 0) | (d <= 0)
"""Case 1 holds no entry fixed that is older than d."""
_after_the_report = At(n=n + 1)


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
    claim=_after_the_report(_remembers),
    by=[
        _one_report(step.change, spot, p),
        [[step.passes_over(r=place), step.any_change(p=place)] for place in (spot, p)],
    ],
)
_stays = lemma(
    "entry-stays",
    "a later report keeps that true, since only the stalest entry is evicted",
    given=hearing & _thawed & below(p, capacity) & _remembers,
    claim=_after_the_report(_remembers),
    by=_one_report(spot, p),
)
_at_start_of_next_step = At(k=k + 1, n=0)
_spot = spot(n=degree)
_survives = lemma(
    "entry-survives",
    "so does the end of the step, which changes no date",
    given=follows & _remembers(n=degree),
    claim=_at_start_of_next_step(_remembers),
    by=[
        [[step.carries(p=place), step.begins(k=k + 1, p=place)] for place in (p, _spot)],
        _at_start_of_next_step(step.any_spot, p=_spot),
        _at_start_of_next_step(step.distinct, p=_spot, r=_at_start_of_next_step(spot)),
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
    claim=_remembers,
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

_stale_place = ite(omega, stored.size, _at_last_oldest_entry["p"])
_has_stale_place = lemma(
    "stale-place",
    "a node without fresh information has a place that is free or stale",
    given=follows & ~ages.fresh,
    claim=below(_stale_place, capacity) & ~_fresh_entry(n=0, p=_stale_place),
    by=[_index_covers, step.shape(n=0), step.begins(p=_stale_place), network.inbox],
)

_at_end_of_interval = At(k=t(q + 1), i=_picked)
_gap = _at_end_of_interval(_stale_place)
_near_liars = code.near_liars(i=_picked)
_helpers = counting.minus(S=_outside, R=_near_liars)
_when = network.when(i=_picked)
_places, _place_of = map_of("places", _at_end_of_interval(spot, n=0, s=x))
_in_other_places = At(S=counting.everything, s=_gap)
_too_many, _culprits = counting.injection(
    _places, _helpers, N, _in_other_places(counting.without), capacity
)


def spreading_by(prefix: str, heard: Term, place: Term, delivers: list[Fact]) -> AgeBounds:
    """`delivers`: what a regular s sends to i at step k of interval q is report `place` of the step
    `heard`, in the same interval, and has kept its date."""
    when_sent = At(k=_when, i=_picked)
    helper_is_listed = lemma(
        f"{prefix}neighbour-listed",
        "if the node has not caught up at the end of the interval, "
        "each regular neighbour outside the set is listed, and not at its stale place",
        given=ages.about_to_catch_up & ~ages.caught_up & below(s, N) & member(_helpers, s),
        claim=_at_end_of_interval(is_listed & (spot < capacity), n=0)
        & (_at_end_of_interval(spot, n=0) != _gap),
        by=[
            robust,
            ages.stray.example(x=_picked),
            ages.straggler.example(x=s),
            _in_followers(x=_picked),
            _in_outside(x=s),
            counting.in_minus(S=_outside, R=_near_liars, x=s),
            code.in_near_liars(i=_picked, x=s),
            when_sent(code.any_sending),
            timing.in_order(m=q),
            ages.stays_fresh(i=s, h=t(q), k=_when),
            [when_sent(fact) for fact in (basics(i=s), *delivers)],
            _stays_able(i=_picked, h=t(q), k=when_sent(heard)),
            _at_end_of_interval(_remembered, h=when_sent(heard), m=when_sent(place), n=0, p=_gap),
            [
                _at_end_of_interval(fact, n=0)
                for fact in (_has_stale_place, step.shape, network.inbox)
            ],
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
            code.local_faults(i=_picked),
            ages.stray.example(x=_picked),
            _in_followers(x=_picked),
            timing.in_order(m=q + 1, q=q + 1),
            _at_end_of_interval(_has_stale_place),
            _too_many,
            [[helper_is_listed(s=culprit), _place_of(x=culprit)] for culprit in _culprits],
            counting.count_minus(S=_outside, R=_near_liars, n=N),
            counting.count_everything(n=capacity),
            _in_other_places(counting.count_without, n=capacity),
            _in_other_places(counting.in_without, x=_at_end_of_interval(spot, n=0, s=_culprits[0])),
            [
                counting.in_everything(x=at)
                for at in (_gap, _at_end_of_interval(spot, n=0, s=_culprits[0]))
            ],
        ],
    )
    return AgeBounds(
        ages, few=_few, entered=robust, catches_up=catches_up, allowed=[_allowed], prefix=prefix
    )


spreading = spreading_by(
    "", k, position, [network.delivered(regular(i=s)), code.honest(n=position)]
)
