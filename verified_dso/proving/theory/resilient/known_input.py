"""An input that every node knows changes no age and no error of Algorithm 2.

The run with the input is the run without it, shifted by the plant's response to the input.
"""

from collections.abc import Callable, Sequence

from verified_dso.proving.kernel.logic import Fact, choose, lemma, map_of, member, set_of, stated
from verified_dso.proving.kernel.symbolic.vectors import VECTOR, coordinate, dimension, times
from verified_dso.proving.kernel.terms import Term, below, function, implies, ite
from verified_dso.proving.theory.ages import network
from verified_dso.proving.theory.mathematics import counting
from verified_dso.proving.theory.mathematics.algebra import linear
from verified_dso.proving.theory.mathematics.counting import count
from verified_dso.proving.theory.names import At, S, c, degree, i, k, n, node, p, s, sender, x
from verified_dso.proving.theory.resilient import code, plant
from verified_dso.proving.theory.resilient import contracts as step
from verified_dso.proving.theory.resilient.code import (
    A,
    ListTerms,
    capacity,
    estimate,
    f,
    final,
    follows,
    listed,
    local,
    regular,
    stored,
    trimmed,
)
from verified_dso.proving.theory.resilient.twin import also, driven, given, push, takes_input

_value, _middle = coordinate(final.estimate), coordinate(trimmed)
_spared = below(p, capacity) & ~member(S, p)
_has_lower, (_lower,), _any_lower = choose("spared-below", _spared & (_value <= _middle), p)
_has_upper, (_upper,), _any_upper = choose("spared-above", _spared & (_value >= _middle), p)


def _spared_among(name: str, order: Term, first: Term | int) -> list[Fact]:
    """The f + 1 places from rank `first` on are not all in S."""
    places, place_of = map_of(f"{name}.places", order(p=x + first))
    not_into, culprits = counting.injection(places, counting.everything, f + 1, S, capacity)
    spared = order(p=culprits[0] + first)
    images = [place_of(x=culprit) for culprit in culprits]
    return [not_into, *images, _any_lower(p=spared), _any_upper(p=spared)]


_median = code.stepped.meets(
    "trim-is-median",
    "line 12: whichever f places are left out, each coordinate of x̄ lies between two of the others",
    given=follows & step.full & below(c, dimension) & (count(S, capacity) <= f),
    claim=_has_lower & _has_upper,
    by=[code.sizes, network.inbox, counting.count_everything(n=f + 1)],
    using=lambda execution: step.by_rank(execution, _spared_among),
    about=[_middle],
)

_shift = function("response", VECTOR, k, says="the block of the state with the input, less without")
_own_shift = function("seen-response", VECTOR, k, i, says="the same of what source i observes")
_own_push = function("seen-push", VECTOR, k, i, says="the part of Bu that source i observes")
_next_step = At(k=k + 1)
_responds = stated(
    "response",
    "model",
    "both plants have the same start, disturbance and noise, so their states and measurements "
    "differ by the response to the input; a source adds the input to its own observer too",
    implies(k >= 0, (_shift(k=0) == 0) & (_next_step(_shift) == times(A, _shift) + push))
    & implies(
        plant.sensing,
        (
            (_own_shift(k=0) == 0)
            & (_next_step(_own_shift) == times(code.own_A, _own_shift) + _own_push)
        )
        & (driven(code.measurement) == code.measurement + times(code.own_C, _own_shift))
        & (driven(_next_step(local)) == given(_next_step(local)) + _own_push)
        & (times(A, _shift) == times(code.part, times(code.own_A, _own_shift))),
    ),
)
_ranks = stated(
    "strict-ranks",
    "model",
    "both runs break ties alike, by `tie_rank`, which gives no two nodes the same rank",
    implies(node(s) & node(x) & (code.rank == code.rank(s=x)), s == x),
)


def _belief_alike(omega: Term, age: Term, value: Term) -> Term:
    same_age = (driven(omega) == omega) & (omega | (driven(age) == age))
    return same_age & (driven(value) == value + _shift)


def _entry_alike(entries: ListTerms) -> Term:
    twin = ListTerms(*map(driven, vars(entries).values()))
    moved = ListTerms(entries.size, entries.sender, entries.age, entries.estimate + _shift)
    return (twin.size == entries.size) & implies(below(p, entries.size), twin.same_entry(moved))


_said_alike = _belief_alike(code.said_omega, code.said_age, code.said)
_same_lies = stated(
    "same-lies",
    "premise",
    "for Algorithm 2: each lie claims the same age in both runs, and is as far from the state",
    implies(step.hearing & ~regular(i=sender), _said_alike),
)
_held_alike = _belief_alike(code.omega, code.age, estimate)
_state_alike = _held_alike & ite(
    code.is_source, driven(local) == local + _own_shift, _entry_alike(stored)
)
_same_start = stated(
    "same-start",
    "model",
    "both runs start from the same states, and a source lists nothing",
    implies(regular, _state_alike(k=0))
    & implies(plant.sensing, given(_next_step(stored).size) == 0),
)
_apart, _apart_at, _any_apart = choose("apart", regular & ~_state_alike, i, p)
"""At step k some regular node's state is not the other run's, shifted."""
_so_far = (k >= 0) & ~_apart
_lists_apart, (_place,), _any_place = choose("lists-apart", ~_entry_alike(listed), p)

_honest, _grows, _changes, _passes_over = (
    also(fact) for fact in (code.honest, step.grows, step.changes, step.passes_over)
)
_hearing = _so_far & step.hearing & ~_lists_apart
_same_report = lemma(
    "same-report",
    "if all states are shifted alike, so is every report",
    given=_so_far & step.hearing,
    claim=_said_alike,
    by=[code.honest, _honest, _same_lies, _any_apart(i=sender)],
)


def _changes_both(
    name: str, ours: Callable[[Term], Term], other: Callable[[Term], Term], by: Sequence[Fact]
) -> Fact:
    """`by`: `changes` of our run, and then `changes` and `passes_over` of the other."""
    changes, other_changes, other_passes = by
    change, spot = other(step.change), other(step.spot(s=sender))
    return lemma(
        f"same-place-{name}",
        f"the place that a report changes {name} the input, it changes in the other run too",
        given=_hearing & ours(step.differs),
        claim=other(step.differs),
        by=[
            [_same_report, _any_apart, step.shape, step.grows, _grows, step.distinct(r=change)],
            [[_any_place(p=at), changes(r=at)] for at in (p, change, spot)],
            [other_changes(p=change, r=p), other_passes(r=p)],
            [step.entries, step.entries(p=change)],
            _ranks(s=listed.sender, x=listed.sender(p=change)),
        ],
    )


_same_place = [
    _changes_both("without", lambda term: term, driven, [step.changes, _changes, _passes_over]),
    _changes_both("with", driven, lambda term: term, [_changes, step.changes, step.passes_over]),
]
_then = _place(n=n + 1)
_hears_alike = lemma(
    "same-list",
    "so the lists are still shifted alike after the report",
    given=_hearing,
    claim=~_lists_apart(n=n + 1),
    by=[
        [_same_report, _any_apart, step.shape, step.grows, _grows, _any_place(p=_then)],
        [fact(p=at) for fact in _same_place for at in (_then, listed.size)],
        [fact(p=_then) for fact in (step.changes, _changes)],
    ],
)
_lists_alike = lemma(
    "same-lists",
    "by induction over the inbox, they are so after every report",
    given=_so_far & follows & (n >= 0) & (n <= degree),
    claim=~_lists_apart,
    by=[
        _hears_alike(n=n - 1),
        [fact(p=_place) for fact in (_any_apart, step.begins, also(step.begins))],
    ],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
_final_alike = [_lists_alike(n=degree), network.inbox, _any_place(n=degree)]

_driven_median = also(_median)
_filtering = _so_far & follows & step.full


def _no_lower(
    name: str, middle: Term, other: Term, lower: Term, upper: Term, by: list[Fact]
) -> Fact:
    """`by`: that `middle` has a spared entry below it, and `other` one above it."""
    low, in_low = set_of(f"up-to-{name}", _value(p=x) <= middle)
    high = counting.minus(S=counting.everything, R=low)
    places = lower(S=low), upper(S=high)
    return lemma(
        f"median-{name}",
        f"a coordinate's median {name} the input is no lower than the other run's, shifted",
        given=_filtering & below(c, dimension),
        claim=middle >= other,
        by=[
            [code.sizes, by[0](S=low), by[1](S=high), _complement(S=low, n=capacity)],
            [
                fact(p=at, x=at)
                for at in places
                for fact in (
                    *_final_alike,
                    in_low,
                    counting.in_everything,
                    counting.in_minus(S=counting.everything, R=low),
                    plant.coordinates(u=driven(final.estimate), v=_shift),
                )
            ],
        ],
    )


_rest = counting.minus(S=counting.everything, R=S)
_complement = lemma(
    "count-complement",
    "a set and its complement together have n members below n",
    given=n >= 0,
    claim=count(S, n) + count(_rest, n) == n,
    by=[
        [counting.counted, counting.counted(S=_rest), counting.in_everything(x=n - 1)],
        counting.in_minus(S=counting.everything, R=S, x=n - 1),
    ],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
_unshifted = driven(_middle) - coordinate(_shift)
_medians = [
    _no_lower("without", _middle, _unshifted, _lower, driven(_upper), [_median, _driven_median]),
    _no_lower("with", _unshifted, _middle, driven(_lower), _upper, [_driven_median, _median]),
]
_gap = driven(trimmed) - _shift - trimmed
_trims_alike = lemma(
    "same-median",
    "so the trimmed values are shifted alike",
    given=_filtering,
    claim=driven(trimmed) == trimmed + _shift,
    by=[
        fact(c=plant.excess_at(v=_gap, high=0))
        for fact in (
            *_medians,
            plant.coordinates(v=_gap),
            plant.coordinates(u=driven(trimmed), v=_shift),
            plant.coordinates(u=driven(trimmed) - _shift, v=trimmed),
        )
    ],
)


def _carried(matrix: Term, value: Term, shift: Term = _shift) -> Fact:
    return linear(matrix, driven(value), shift)[0]


_ends = [step.carries, step.trims, step.takes_age]
_ends += [also(fact) for fact in _ends]
_follower_alike = lemma(
    "same-follower-step",
    "so a follower's next state is shifted alike",
    given=_so_far & follows,
    claim=_next_step(_state_alike),
    by=[
        [_any_apart, _responds, takes_input, _trims_alike, step.shape(n=degree)],
        [
            fact(p=at)
            for fact in (*_ends, *_final_alike)
            for at in (p, step.oldest, given(step.oldest))
        ],
        [_carried(A, value) for value in (estimate, trimmed, final.estimate)],
    ],
)
_source_alike = lemma(
    "same-source-step",
    "and by linearity so is a source's",
    given=_so_far & plant.sensing,
    claim=_next_step(_state_alike),
    by=[
        [
            _any_apart,
            _responds,
            _same_start,
            takes_input,
            step.source_steps,
            also(step.source_steps),
        ],
        [_carried(matrix, local, _own_shift) for matrix in (code.own_A, code.own_C)],
        linear(code.part, given(_next_step(local)), times(code.own_A, _own_shift)),
    ],
)
_where_apart = At(zip("ip", _apart_at, strict=True))
_never_apart = lemma(
    "never-apart",
    "by induction, all regular states are shifted alike at every step",
    given=k >= 0,
    claim=~_apart,
    by=[
        _where_apart(fact)
        for fact in (_same_start, _follower_alike(k=k - 1), _source_alike(k=k - 1))
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
unchanged = lemma(
    "resilient-known-input",
    "under Algorithm 2 too, each regular node has the ages of the run without the input, and its "
    "estimate moves as the state does",
    given=(k >= 0) & regular,
    claim=_held_alike,
    by=[_never_apart, _any_apart],
)
