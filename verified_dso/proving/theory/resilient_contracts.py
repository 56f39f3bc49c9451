"""What one step of Algorithm 2 does, line by line of its listing. Each is proved from the code."""

from verified_dso.proving.kernel.logic import Fact, choose, lemma, map_of
from verified_dso.proving.kernel.symbolic.vectors import VECTOR, coordinate, dimension, times
from verified_dso.proving.kernel.terms import INT, Term, below, implies, ite
from verified_dso.proving.theory import counting, network
from verified_dso.proving.theory import resilient_code as code
from verified_dso.proving.theory.names import N, c, degree, i, k, n, node, p, r, s, sender, x
from verified_dso.proving.theory.resilient_code import (
    A,
    Listed,
    age,
    capacity,
    estimate,
    f,
    final,
    follows,
    is_source,
    listed,
    omega,
    report,
    stepped,
    stored,
)

starts = lemma(
    "resilient-starts",
    "line 1: a source has age 0, every other node ω, and the lists are empty",
    claim=((omega == ~is_source) & (omega | (age == 0)) & (stored.size == 0))(k=0)
    & (estimate(k=0) == code.initial),
    by=code.started.about(),
)
_luenberger = times(code.gain, code.measurement - times(code.own_C, code.local))
source_steps = lemma(
    "resilient-source-step",
    "line 2: a source keeps age 0, and runs its Luenberger observer",
    given=(k >= 0) & code.regular & is_source,
    claim=(~omega & (age == 0))(k=k + 1)
    & (code.local(k=k + 1) == times(code.own_A, code.local) + _luenberger),
    by=code.sensed.about(),
)

begins = lemma(
    "list-begins",
    "line 14: a step begins with the list that the last one left",
    given=follows,
    claim=(listed(n=0).size == stored.size)
    & implies(below(p, stored.size), listed(n=0).same_entry(stored)),
    by=[stepped.about(), stepped.about(p)],
)
full = final.size == capacity
_carried = Listed(final.size, final.sender, final.age + 1, times(A, final.estimate))
carries = lemma(
    "list-carried",
    "lines 7, 10 and 17: each entry grows one step older; the node runs open loop at age ω "
    "until its list is full",
    given=follows,
    claim=(stored(k=k + 1).size == final.size)
    & implies(below(p, final.size), stored(k=k + 1).same_entry(_carried))
    & (omega(k=k + 1) == ~full)
    & (full | (estimate(k=k + 1) == times(A, estimate))),
    by=[stepped.about(), stepped.about(p), code.sizes],
)
has_oldest, (oldest,), _any_oldest = choose(
    "oldest", below(p, capacity) & (age(k=k + 1) == final.age + 1), p
)
takes_age = lemma(
    "index-is-oldest",
    "`eqn:tau_update`: with a full list, the age is one more than the oldest entry's",
    given=follows & full,
    claim=has_oldest & implies(below(p, capacity), final.age < age(k=k + 1)),
    by=[
        stepped.about(),
        stepped.about(p),
        code.sizes,
        [_any_oldest(p=at) for at in stepped.places()],
    ],
)

frozen = ite(omega & ~code.refresh, stored.size, 0)
"""How many entries Case 1 holds fixed."""
after = listed(n=n + 1)
hearing = follows & below(n, degree)
usable = ~code.said_omega & (report.age >= 0) & (report.age <= k)
"""Line 4: the sender belongs to J."""
_found = stepped.places(n)[:1]
"""Where the code finds the sender listed."""
_picked = [*_found, listed.size, *(place + frozen for place in stepped.places(n)[-1:])]
"""Where it may put the report. It looks for the stalest entry past the frozen ones."""


def _hear(*places: Term) -> list[Fact]:
    """The code for one report, with its notes on these places of the list."""
    return [stepped.about(n), *(stepped.about(n, p)(p=at) for at in places)]


_sound = (stored.size >= 0) & (stored.size <= listed.size) & (listed.size <= capacity)
_sound &= omega == (stored.size < capacity)
grows = lemma(
    "list-grows",
    "a report adds at most one entry, and never one past 2f+1",
    given=hearing & _sound,
    claim=below(after.size - listed.size, 2) & (after.size <= capacity),
    by=[_hear(), code.sizes],
)
shape = lemma(
    "list-shape",
    "a list has at most 2f+1 entries, and the age is ω exactly while it has fewer",
    given=follows & (n >= 0) & (n <= degree),
    claim=_sound,
    by=[starts, begins, carries(k=k - 1), grows(n=n - 1), code.sizes, network.inbox(k=k - 1)],
    decreasing=[k, n],
    assuming=[{"n": n - 1}, {"k": k - 1, "n": degree(k=k - 1)}],
)


def staler(one: Listed, other: Listed) -> Term:
    ranks_behind = code.rank(s=one.sender) > code.rank(s=other.sender)
    return (one.age > other.age) | ((one.age == other.age) & ranks_behind)


differs = below(p, after.size) & ((p >= listed.size) | ~after.same_entry(listed))
"""The report changes place p."""
_old, _other = p < listed.size, listed(p=r)
_open = (r >= frozen) & (r < listed.size)
_evicts = (listed.size == capacity) & staler(listed, report) & ~(_open & staler(_other, listed))
changes = lemma(
    "report-changes",
    "lines 5, 6, 9, 15 and 16: a report changes at most one place, to itself. It does so only if "
    "it is usable and refreshes its sender's entry, fills a free place or evicts the stalest entry",
    given=hearing & differs,
    claim=(usable & after.same_entry(report) & (p >= frozen))
    & implies(differs(p=r), r == p)
    & implies(_old, ite(listed.sender == sender, report.age < listed.age, _evicts))
    & implies(below(r, listed.size) & (_other.sender == sender), _old & (listed.sender == sender)),
    by=[_hear(p, r, r - frozen), shape, code.sizes],
)

_two = below(p, listed.size) & below(r, listed.size) & (p != r)
_valid = follows & (n >= 0) & (n <= degree)
previous_list: list[dict[str, Term]] = [{"n": n - 1}, {"k": k - 1, "n": degree(k=k - 1)}]


def came_from(place: Term, other: Term = r) -> list[Fact]:
    """How the entry at that place got there: from the report before, or from the step before."""
    return [
        starts,
        begins(p=place),
        carries(k=k - 1, p=place),
        changes(n=n - 1, p=place, r=other),
        network.inbox(k=k - 1),
    ]


distinct = lemma(
    "senders-distinct",
    "no sender is listed twice",
    given=_valid & _two,
    claim=listed.sender != _other.sender,
    by=[came_from(p, r), came_from(r, p)],
    decreasing=[k, n],
    assuming=previous_list,
)
entries = lemma(
    "entries-in-range",
    "each entry is a node's, with an age in 0..k",
    given=_valid & below(p, listed.size),
    claim=node(listed.sender) & below(listed.age, k + 1),
    by=[came_from(p), network.inbox(n=n - 1)],
    decreasing=[k, n],
    assuming=previous_list,
)

is_listed, (spot,), any_spot = choose("spot", below(p, listed.size) & (listed.sender == s), p)
changed, (change,), any_change = choose("change", differs, p)
_no_fresher = implies(
    below(r, listed.size) & (_other.sender == sender), (r < frozen) | (_other.age <= report.age)
)
_no_room = (listed.size == capacity) & ~(_open & staler(_other, report))
passes_over = lemma(
    "report-passed-over",
    "a usable report changes nothing only if its sender's entry is frozen or as fresh, "
    "or else the list is full and no open entry is staler",
    given=hearing & usable & ~changed,
    claim=_no_fresher & (is_listed(s=sender) | _no_room),
    by=[
        _hear(r, r - frozen, *_picked),
        shape,
        code.sizes,
        [any_change(p=at) for at in _picked],
        [[any_spot(s=sender, p=at), distinct(p=at)] for at in _found],
    ],
)

trimmed = stepped.symbol("picked1", VECTOR, k, i)
"""x̄ of line 12."""
_order = stepped.symbol("c.order1", INT, k, i, c, p)
_value, _honest = coordinate(final.estimate), below(p, capacity) & code.regular(i=final.sender)
has_lower, (lower,), _any_lower = choose("lower", _honest & (_value <= coordinate(trimmed)), p)
has_upper, (upper,), _any_upper = choose("upper", _honest & (_value >= coordinate(trimmed)), p)


def _regular_among(name: str, first: Term | int, example: Fact) -> list[Fact]:
    """The f + 1 values from rank `first` on cannot all be lies."""
    senders, sender_of = map_of(name, final.sender(p=_order(p=x + first)))
    not_into_liars, culprits = counting.injection(
        senders, counting.everything, f + 1, code.liars, N
    )
    ranks = [culprit + first for culprit in culprits]
    one, other = (_order(p=at) for at in ranks)
    pairs = [ranks, ranks[::-1], (ranks[0], f), (f, ranks[0])]
    return [
        not_into_liars,
        *(sender_of(x=culprit) for culprit in culprits),
        *(stepped.about(c, p)(p=at) for at in ranks),
        *(stepped.about(c, p, r)(p=earlier, r=later) for earlier, later in pairs),
        distinct(n=degree, p=one, r=other),
        entries(n=degree, p=one),
        example(p=one),
    ]


trims = lemma(
    "trim-is-bracketed",
    "lines 11 and 12: the estimate is A·x̄, where each coordinate of x̄ lies between those of two "
    "regular entries",
    given=follows & full,
    claim=(estimate(k=k + 1) == times(A, trimmed))
    & implies(below(c, dimension), has_lower & has_upper),
    by=[
        stepped.about(),
        stepped.about(c),
        code.sizes,
        code.total_faults,
        network.inbox,
        counting.count_everything(n=f + 1),
        _regular_among("lowest", 0, _any_lower),
        _regular_among("highest", f, _any_upper),
    ],
)
