"""What one step of Algorithm 2 does, line by line of its listing. Each is proved from the code."""

import re
from collections.abc import Callable

from verified_dso.proving.kernel.logic import Fact, choose, lemma, map_of
from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.values import ZERO
from verified_dso.proving.kernel.symbolic.vectors import coordinate, dimension, times
from verified_dso.proving.kernel.terms import Symbol, Term, below, implies, ite
from verified_dso.proving.theory.ages import network
from verified_dso.proving.theory.code import tie_order
from verified_dso.proving.theory.mathematics import counting
from verified_dso.proving.theory.names import N, c, degree, k, n, node, p, r, s, sender, x
from verified_dso.proving.theory.resilient import code
from verified_dso.proving.theory.resilient.code import (
    A,
    ListTerms,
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

starts = code.started.meets(
    "resilient-starts",
    "line 1: a source has age 0, every other node ω, and the lists are empty",
    claim=((omega == ~is_source) & (omega | (age == 0)) & (stored.size == 0))(k=0)
    & (estimate(k=0) == code.initial)
    & implies(is_source, code.local(k=0) == times(code.view, code.first_estimate))
    & code.started.execution.returns,
)
_luenberger = times(code.gain, code.measurement - times(code.own_C, code.local))
source_steps = stepped.meets(
    "resilient-source-step",
    "line 2: a source keeps age 0, and runs its Luenberger observer",
    given=(k >= 0) & code.regular & is_source,
    claim=(~omega & (age == 0))(k=k + 1)
    & (code.local(k=k + 1) == times(code.own_A, code.local) + _luenberger)
    & (estimate == times(code.part, code.local))(k=k + 1)
    & code.returns,
)

begins = stepped.meets(
    "list-begins",
    "line 14: a step begins with the list that the last one left",
    given=follows,
    claim=(listed(n=0).size == stored.size)
    & implies(below(p, stored.size), listed(n=0).same_entry(stored)),
)
full = final.size == capacity
_carried = ListTerms(final.size, final.sender, final.age + 1, times(A, final.estimate))
_carried_on = (
    (stored(k=k + 1).size == final.size)
    & implies(below(p, final.size), stored(k=k + 1).same_entry(_carried))
    & (omega(k=k + 1) == ~full)
    & (full | (estimate(k=k + 1) == times(A, estimate)))
)
_carries_if_it_fits = stepped.meets(
    "list-carried",
    "lines 7, 10 and 17: each entry grows one step older; the node runs open loop at age ω "
    "until its list is full",
    given=follows & below(final.size, capacity + 1),
    claim=_carried_on,
    by=code.sizes,
    at=[p],
)

frozen = ite(omega & ~code.refresh, stored.size, 0)
"""How many entries Case 1 holds fixed."""
after = listed(n=n + 1)
hearing = follows & below(n, degree)
usable = ~code.said_omega & (report.age >= 0) & (report.age <= k)
"""Line 4: the sender belongs to J."""
_sound = (stored.size >= 0) & (stored.size <= listed.size) & (listed.size <= capacity)
_sound &= omega == (stored.size < capacity)
grows = stepped.meets(
    "list-grows",
    "a report adds at most one entry, and never one past 2f+1",
    given=hearing & _sound,
    claim=below(after.size - listed.size, 2) & (after.size <= capacity),
    by=code.sizes,
    at=[ZERO],
)
shape = lemma(
    "list-shape",
    "a list has at most 2f+1 entries, and the age is ω exactly while it has fewer",
    given=follows & (n >= 0) & (n <= degree),
    claim=_sound,
    by=[
        starts,
        begins,
        _carries_if_it_fits(k=k - 1),
        grows(n=n - 1),
        code.sizes,
        network.inbox(k=k - 1),
    ],
    decreasing=[k, n],
    assuming=[{"n": n - 1}, {"k": k - 1, "n": degree(k=k - 1)}],
)
carries = lemma(
    "list-always-carried",
    "so at every step the list is carried forward",
    given=follows,
    claim=_carried_on,
    by=[_carries_if_it_fits, shape(n=degree), network.inbox],
)


_always_returns = stepped.meets(
    "resilient-step-returns",
    "a step raises nothing, and stays within the Python that the proofs accept",
    given=follows,
    claim=code.returns,
    by=[tie_order.ranks, code.sizes, network.inbox, shape(n=0), shape(n=degree)],
    using=lambda execution: shape(n=execution.fails_at()),
    at=[ZERO],
)


def staler(one: ListTerms, other: ListTerms) -> Term:
    ranks_behind = code.rank(s=one.sender) > code.rank(s=other.sender)
    return (one.age > other.age) | ((one.age == other.age) & ranks_behind)


differs = below(p, after.size) & ((p >= listed.size) | ~after.same_entry(listed))
"""The report changes place p."""
_old, _other = p < listed.size, listed(p=r)
_open = (r >= frozen) & (r < listed.size)
_evicts = (listed.size == capacity) & staler(listed, report) & ~(_open & staler(_other, listed))
changes = stepped.meets(
    "report-changes",
    "lines 5, 6, 9, 15 and 16: a report changes at most one place, to itself. It does so only if "
    "it is usable and refreshes its sender's entry, fills a free place or evicts the stalest entry",
    given=hearing & differs,
    claim=(usable & after.same_entry(report) & (p >= frozen))
    & implies(differs(p=r), r == p)
    & implies(_old, ite(listed.sender == sender, report.age < listed.age, _evicts))
    & implies(below(r, listed.size) & (_other.sender == sender), _old & (listed.sender == sender)),
    by=[shape, code.sizes],
    at=[p, r],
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
    by=[came_from(p), network.inbox(n=n - 1), _always_returns],
    decreasing=[k, n],
    assuming=previous_list,
)

listed_senders = lemma(
    "entries-were-sent",
    "each entry is from a node that has sent to this one",
    given=_valid & below(p, listed.size),
    claim=code.ever_sends(s=listed.sender),
    by=[came_from(p), code.any_sending(s=listed.sender, n=n - 1)],
    decreasing=[k, n],
    assuming=previous_list,
)

has_oldest, (oldest,), _any_oldest = choose(
    "oldest", below(p, capacity) & (age(k=k + 1) == final.age + 1), p
)
takes_age = stepped.meets(
    "index-is-oldest",
    "line 10: with a full list, the age is one more than the oldest entry's",
    given=follows & full,
    claim=has_oldest & implies(below(p, capacity), final.age < age(k=k + 1)),
    by=code.sizes,
    # A running maximum may start from 0, since no age is less.
    using=lambda execution: [entries(n=degree, p=0), network.inbox] * bool(execution.loops),
    at=[p, ZERO],
    each=lambda place: [_any_oldest(p=place)],
)

is_listed, (spot,), any_spot = choose("spot", below(p, listed.size) & (listed.sender == s), p)
changed, (change,), any_change = choose("change", differs, p)
_no_fresher = implies(
    below(r, listed.size) & (_other.sender == sender), (r < frozen) | (_other.age <= report.age)
)
_no_room = (listed.size == capacity) & ~(_open & staler(_other, report))
passes_over = stepped.meets(
    "report-passed-over",
    "a usable report changes nothing only if its sender's entry is frozen or as fresh, "
    "or else the list is full and no open entry is staler",
    given=hearing & usable & ~changed,
    claim=_no_fresher & (is_listed(s=sender) | _no_room),
    by=[shape, code.sizes],
    at=[r, listed.size],
    each=lambda place: [any_change(p=place), any_spot(s=sender, p=place), distinct(p=place)],
)

trimmed = code.trimmed
_value, _honest = coordinate(final.estimate), below(p, capacity) & code.regular(i=final.sender)
has_lower, (lower,), _any_lower = choose("lower", _honest & (_value <= coordinate(trimmed)), p)
has_upper, (upper,), _any_upper = choose("upper", _honest & (_value >= coordinate(trimmed)), p)


def _regular_among(name: str, order: Term, first: Term | int) -> list[Fact]:
    """The f + 1 values from rank `first` on cannot all be lies."""
    senders, sender_of = map_of(name, final.sender(p=order(p=x + first)))
    not_into_liars, culprits = counting.injection(
        senders, counting.everything, f + 1, code.near_liars, N
    )
    one, other = (order(p=culprit + first) for culprit in culprits)
    return [
        not_into_liars,
        *(sender_of(x=culprit) for culprit in culprits),
        distinct(n=degree, p=one, r=other),
        entries(n=degree, p=one),
        listed_senders(n=degree, p=one),
        code.in_near_liars(x=final.sender(p=one)),
        _any_lower(p=one),
        _any_upper(p=one),
    ]


def by_rank(
    execution: Execution, among: Callable[[str, Term, Term | int], list[Fact]] = _regular_among
) -> list[list[Fact]]:
    """For each sorting of a coordinate's values that the code does."""
    orders = [
        (symbol.op.name, symbol)
        for symbol in execution.symbols
        if isinstance(symbol.op, Symbol) and re.search(r"scending\d+$", symbol.op.name)
    ]
    return [
        among(f"{name}.{half}", order, first)
        for name, order in orders
        if any(argument is c for argument in order.args)
        for half, first in (("first-half", 0), ("second-half", f))
    ]


trims = stepped.meets(
    "trim-is-bracketed",
    "lines 11 and 12: the estimate is A·x̄, where each coordinate of x̄ lies between those of two "
    "regular entries",
    given=follows & full,
    claim=(estimate(k=k + 1) == times(A, trimmed))
    & implies(below(c, dimension), has_lower & has_upper),
    by=[
        code.sizes,
        code.local_faults,
        network.inbox,
        counting.count_everything(n=f + 1),
    ],
    using=by_rank,
    about=[coordinate(trimmed)],
)
