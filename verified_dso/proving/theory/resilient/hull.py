"""Lemma 7 for blocks of any size, and the paper's hull as the case of one state.

For a date d, the pool at step k holds the regular sources' estimates and what was carried over.
What is carried over to k + 1 is A times the least box around the pool.
"""

from collections.abc import Callable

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
from verified_dso.proving.theory.names import At, c, d, degree, h, k, n, p, s, sender, u, v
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
_lower = choose("pool-below", _in_pool(v=u) & (coordinate(u) <= coordinate(v)), u)
_upper = choose("pool-above", _in_pool(v=u) & (coordinate(u) >= coordinate(v)), u)
_sticks_out = choose("outside", below(c, dimension) & ~(_lower.holds & _upper.holds), c)
"""In some coordinate, v is below or above every point of the pool: it is outside the box."""
_image = choose("origin", ~_sticks_out.holds(k=k - 1, v=u) & (v == times(A, u)), u)
_moved, _in_moved = set_of("moved-box", _image.holds, v)
"""A times the least box around the pool of step k - 1, if P was carried over to that step."""
_nothing, _in_nothing = set_of("no-vectors", FALSE, v)
_carried, _carries = recursion("carried", [d, k], _nothing, lambda last: _moved(P=last), start=d)
_last_carried = _carried(k=k - 1)

carried = member(_carried, v)
carries = lemma(
    "carried-over",
    "after step d, what is carried over is A times the least box around the last step's pool",
    claim=carried == ((k > d) & _image.holds(P=_last_carried)),
    by=[_carries, _in_moved(P=_last_carried), _in_nothing],
)
_this_pool = At(P=_carried)
_pooled, _boxed = _this_pool(_in_pool), ~_this_pool(_sticks_out.holds)
low_corner, high_corner = _this_pool(_lower.witness), _this_pool(_upper.witness)
"""The points of the pool that bound v in coordinate c."""
_side, any_side = _this_pool(_sticks_out.witness), _this_pool(_sticks_out.example)
"""The coordinate in which v leaves the box, if it does."""
origin, _any_origin = _image.witness(P=_last_carried), _image.example(P=_last_carried)


def _bounded_below(point: Term, by: Term, side: Term) -> Fact:
    """If `by` is in the pool and no higher on that side, the point is not below the box there."""
    return _this_pool(_lower.example)(v=point, c=side, u=by)


def _bounded_above(point: Term, by: Term, side: Term) -> Fact:
    return _this_pool(_upper.example)(v=point, c=side, u=by)


_pool_is_boxed = lemma(
    "pool-in-box",
    "the pool lies in its box",
    given=_pooled,
    claim=_boxed,
    by=[_bounded_below(v, by=v, side=_side), _bounded_above(v, by=v, side=_side)],
)
_regular_and_fresh = below(p, listed.size) & code.regular(i=listed.sender) & (k - listed.age >= d)
_entry_outside, (_place,), _any_place = choose(
    "spoilt", _regular_and_fresh & ~_boxed(v=listed.estimate), p
)
"""Some regular entry of date d or later is outside the box."""


def _bracket(place: Term, corner: Term, bounded: Callable[..., Fact]) -> list[Fact]:
    """The corner that bounds a regular entry on one side bounds the trimmed value there too."""
    side = _side(v=step.trimmed)
    at = place(c=side)
    for_the_entry = At(v=final.estimate(p=at), c=side)
    return [
        step.takes_age(p=at),
        step.entries(n=degree, p=at),
        _any_place(n=degree, p=at),
        for_the_entry(any_side),
        bounded(step.trimmed, by=for_the_entry(corner), side=side),
    ]


_trim_stays_inside = lemma(
    "trim-stays-in-box",
    "if the regular entries are in the box, the next estimate is carried over from it",
    given=follows & ages.fresh(k=k + 1) & ~_entry_outside(n=degree),
    claim=carried(k=k + 1, v=estimate(k=k + 1)),
    by=[
        step.carries,
        step.trims(c=_side(v=step.trimmed)),
        basics(k=k + 1),
        network.inbox,
        _bracket(step.lower, low_corner, _bounded_below),
        _bracket(step.upper, high_corner, _bounded_above),
        _any_origin(k=k + 1, v=estimate(k=k + 1), u=step.trimmed),
        carries(k=k + 1, v=estimate(k=k + 1)),
    ],
)
_entry, _last_sender = listed.estimate(p=_place), sender(n=n - 1)
_at_end_of_last_step = At(k=k - 1, n=degree(k=k - 1), p=_place)
_entries_boxed = lemma(
    "entries-in-box",
    "every regular entry of date d or later is in the box",
    given=follows & (n >= 0) & (n <= degree),
    claim=~_entry_outside,
    by=[
        step.came_from(_place),
        _at_end_of_last_step(step.entries),
        _any_place(n=n - 1, p=_place),
        _at_end_of_last_step(_any_place),
        code.honest(n=n - 1),
        basics(i=_last_sender),
        network.inbox(k=k - 1, i=_last_sender),
        _trim_stays_inside(k=k - 1, i=_last_sender),
        _any_source(v=_entry, s=_last_sender),
        _any_origin(v=_entry, u=_at_end_of_last_step(listed.estimate)),
        carries(v=_entry),
        _pool_is_boxed(v=_entry),
    ],
    decreasing=[k, n],
    assuming=[
        *step.previous_list,
        {"k": k - 1, "i": _last_sender, "n": degree(k=k - 1, i=_last_sender)},
    ],
)
box = lemma(
    "estimate-in-box",
    "a regular follower's estimate of date d or later is A times a point of the box of step k - 1",
    given=follows & ages.fresh,
    claim=carried(v=estimate),
    by=[
        basics,
        _trim_stays_inside(k=k - 1),
        _at_end_of_last_step(_entries_boxed),
        network.inbox(k=k - 1),
    ],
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
    for_the_corner = At(k=k - 1, v=corner)
    facts = []
    for name, date in (
        (for_the_corner(pool_source), k - 1),
        [for_the_corner(part) for part in point],
    ):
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
