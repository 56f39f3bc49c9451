"""Lemma 7 for blocks of any size, and the paper's hull as the case of one state.

For a date d, the pool at step k holds the regular sources' estimates and what was carried over.
What is carried over to k + 1 is A times the least box around the pool.
"""

from verified_dso.proving.kernel.logic import (
    REGION,
    Fact,
    choose,
    lemma,
    member,
    recursion,
    set_of,
    stated,
)
from verified_dso.proving.kernel.symbolic.vectors import coordinate, dimension, times
from verified_dso.proving.kernel.terms import FALSE, REAL, Term, below, function, variable
from verified_dso.proving.theory.ages import network
from verified_dso.proving.theory.mathematics.algebra import scaled
from verified_dso.proving.theory.names import c, d, degree, h, k, n, p, s, sender, u, v
from verified_dso.proving.theory.resilient import code
from verified_dso.proving.theory.resilient import contracts as step
from verified_dso.proving.theory.resilient.ages import ages, basics
from verified_dso.proving.theory.resilient.code import (
    A,
    age,
    estimate,
    final,
    follows,
    listed,
    omega,
)

regular_source = (code.regular & code.is_source)(i=s)
from_source, (pool_source,), _any_source = choose(
    "pool-source", regular_source & (v == estimate(i=s)), s
)
_region = variable("P", REGION)
_in_pool = from_source | member(_region, v)
_below = choose("pool-below", _in_pool(v=u) & (coordinate(u) <= coordinate(v)), u)
_above = choose("pool-above", _in_pool(v=u) & (coordinate(u) >= coordinate(v)), u)
_outside = choose("outside", below(c, dimension) & ~(_below[0] & _above[0]), c)
_origin = choose("origin", ~_outside[0](k=k - 1, v=u) & (v == times(A, u)), u)
_moved, _in_moved = set_of("moved-box", _origin[0], v)
"""A times the least box around the pool of step k - 1, if P was carried over to that step."""
_nothing, _in_nothing = set_of("no-vectors", FALSE, v)
_carried, _carries = recursion("carried", [d, k], _nothing, lambda last: _moved(P=last), start=d)
_last_carried = _carried(k=k - 1)

carried = member(_carried, v)
carries = lemma(
    "carried-over",
    "after step d, what is carried over is A times the least box around the last step's pool",
    claim=carried == ((k > d) & _origin[0](P=_last_carried)),
    by=[_carries, _in_moved(P=_last_carried), _in_nothing],
)
_pooled, _boxed = _in_pool(P=_carried), ~_outside[0](P=_carried)
low_corner, high_corner, _side = (made[1][0](P=_carried) for made in (_below, _above, _outside))
_any_low, _any_high, any_side = (made[2](P=_carried) for made in (_below, _above, _outside))
origin, _any_origin = _origin[1][0](P=_last_carried), _origin[2](P=_last_carried)

_pool_is_boxed = lemma(
    "pool-in-box",
    "the pool lies in its box",
    given=_pooled,
    claim=_boxed,
    by=[_any_low(c=_side, u=v), _any_high(c=_side, u=v)],
)
_counts = below(p, listed.size) & code.regular(i=listed.sender) & (k - listed.age >= d)
_spoilt, (_place,), _any_place = choose("spoilt", _counts & ~_boxed(v=listed.estimate), p)
"""Some regular entry of date d or later is outside the box."""


def _bracket(place: Term, corner: Term, any_corner: Fact) -> list[Fact]:
    side = _side(v=step.trimmed)
    at = place(c=side)
    entry = {"v": final.estimate(p=at), "c": side}
    return [
        step.takes_age(p=at),
        step.entries(n=degree, p=at),
        _any_place(n=degree, p=at),
        any_side(**entry),
        any_corner(v=step.trimmed, c=side, u=corner(**entry)),
    ]


_filters = lemma(
    "trim-stays-in-box",
    "if the regular entries are in the box, the next estimate is carried over from it",
    given=follows & ages.fresh(k=k + 1) & ~_spoilt(n=degree),
    claim=carried(k=k + 1, v=estimate(k=k + 1)),
    by=[
        step.carries,
        step.trims(c=_side(v=step.trimmed)),
        basics(k=k + 1),
        network.inbox,
        _bracket(step.lower, low_corner, _any_low),
        _bracket(step.upper, high_corner, _any_high),
        _any_origin(k=k + 1, v=estimate(k=k + 1), u=step.trimmed),
        carries(k=k + 1, v=estimate(k=k + 1)),
    ],
)
_entry, _teller = listed.estimate(p=_place), sender(n=n - 1)
_last = {"k": k - 1, "n": degree(k=k - 1), "p": _place}
_entries_boxed = lemma(
    "entries-in-box",
    "every regular entry of date d or later is in the box",
    given=follows & (n >= 0) & (n <= degree),
    claim=~_spoilt,
    by=[
        step.came_from(_place),
        step.entries(**_last),
        _any_place(n=n - 1, p=_place),
        _any_place(**_last),
        code.honest(n=n - 1),
        basics(i=_teller),
        network.inbox(k=k - 1, i=_teller),
        _filters(k=k - 1, i=_teller),
        _any_source(v=_entry, s=_teller),
        _any_origin(v=_entry, u=listed.estimate(**_last)),
        carries(v=_entry),
        _pool_is_boxed(v=_entry),
    ],
    decreasing=[k, n],
    assuming=[*step.previous_list, {"k": k - 1, "i": _teller, "n": degree(k=k - 1, i=_teller)}],
)
box = lemma(
    "estimate-in-box",
    "a regular follower's estimate of date d or later is A times a point of the box of step k - 1",
    given=follows & ages.fresh,
    claim=carried(v=estimate),
    by=[basics, _filters(k=k - 1), _entries_boxed(**_last), network.inbox(k=k - 1)],
)

_a = function("a", REAL, says="the plant's a, for one state")
_scalar = stated(
    "scalar",
    "premise",
    "for the paper's form only: the block is one state, and A is any real number a",
    (dimension == 1) & (coordinate(times(A, v), 0) == _a * coordinate(v, 0)),
)
_point, _moves = recursion(
    "point", [s, h, k], coordinate(estimate(i=s), 0), lambda before: _a * before, start=h
)
"""a^(k-h)·x̂_s[h]."""
_in_omega = regular_source & (h >= d) & (h < k)
_above_one, _low_point, _any_low_point = choose(
    "hull-below", _in_omega & (_point <= coordinate(v, 0)), s, h
)
_below_one, _high_point, _any_high_point = choose(
    "hull-above", _in_omega & (_point >= coordinate(v, 0)), s, h
)
_in_hull = _above_one & _below_one
_corners = [corner(k=k - 1, v=origin, c=0) for corner in (low_corner, high_corner)]


def _carry_point(corner: Term, point: list[Term]) -> list[Fact]:
    """The point that bounds a corner of the box: the corner itself, or one that bounds it."""
    before = {"k": k - 1, "v": corner}
    facts = []
    for name, date in ((pool_source(**before), k - 1), [part(**before) for part in point]):
        at, middle = {"s": name, "h": date}, coordinate(origin, 0)
        facts += [_moves(**at), _moves(k=k - 1, **at), _any_low_point(**at), _any_high_point(**at)]
        ends = [_point(k=k - 1, **at), middle]
        facts += [scaled(factor=_a, low=low, high=high) for low, high in (ends, ends[::-1])]
    return facts


_box_is_hull = lemma(
    "box-is-hull",
    "for one state, what is carried over lies between two points a^r·x̂_s[k-r] with 1 ≤ r ≤ k - d",
    given=carried,
    claim=_in_hull,
    by=[
        carries,
        _scalar(v=origin),
        any_side(k=k - 1, v=origin, c=0),
        _carry_point(_corners[0], _low_point),
        _carry_point(_corners[1], _high_point),
    ],
    decreasing=[k - d],
    assuming=[{"k": k - 1, "v": corner} for corner in _corners],
)
convex_hull = lemma(
    "convex-hull",
    "an estimate of age m is in the hull of the a^r·x̂_s[k-r], 1 ≤ r ≤ m",
    given=follows & ~omega,
    claim=_in_hull(v=estimate, d=k - age),
    by=[box(d=k - age), _box_is_hull(v=estimate, d=k - age)],
)
