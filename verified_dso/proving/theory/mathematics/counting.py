"""Counting, from its recursive definition. Everything rests on one lemma about injections."""

from verified_dso.proving.kernel.logic import Fact, choose, image, lemma, member, recursion, set_of
from verified_dso.proving.kernel.terms import INT, TRUE, Operand, Term, below, ite, lift
from verified_dso.proving.theory.names import R, S, g, m, n, s, x, y

_count, counted = recursion(
    "count", [S, n], lift(0, INT), lambda before: before + ite(member(S, n - 1), 1, 0)
)


def count(collection: Term, limit: Operand) -> Term:
    """How many of 0, ..., limit - 1 are members."""
    return _count(S=collection, n=limit)


everything, in_everything = set_of("everything", TRUE)
without, in_without = set_of("without", member(S, x) & (x != s))
minus, in_minus = set_of("minus", member(S, x) & ~member(R, x))


count_range = lemma(
    "count-range",
    "a count below n lies between 0 and n",
    claim=(count(S, n) >= 0) & ((count(S, n) <= n) | (count(S, n) == 0)),
    by=counted,
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
count_everything = lemma(
    "count-everything",
    "there are n numbers below n",
    given=n >= 0,
    claim=count(everything, n) == n,
    by=[counted(S=everything), in_everything(x=n - 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
count_without = lemma(
    "count-without",
    "taking a member away lowers the count by 1",
    claim=count(without, n) == count(S, n) - ite(below(s, n) & member(S, s), 1, 0),
    by=[counted, counted(S=without), in_without(x=n - 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)
count_minus = lemma(
    "count-minus",
    "taking a set away lowers the count by at most the count of that set",
    claim=count(minus, n) >= count(S, n) - count(R, n),
    by=[counted, counted(S=R), counted(S=minus), in_minus(x=n - 1)],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)

inhabited, (inhabitant,), any_member = choose("inhabited", below(x, n) & member(S, x), x)
count_positive = lemma(
    "count-positive",
    "a set has a member exactly if its count is positive",
    claim=inhabited == (count(S, n) > 0),
    by=[
        counted,
        any_member(x=n - 1),
        any_member(x=inhabitant(n=n - 1)),
        count_without(s=inhabitant),
        count_range(S=without(s=inhabitant)),
    ],
    decreasing=[n],
    assuming=[{"n": n - 1}],
)

_leaves = ~(below(image(g, x), m) & member(R, image(g, x)))
_collides = below(y, n) & member(S, y) & (x != y) & (image(g, x) == image(g, y))
_fails, _culprits, _any_culprits = choose(
    "not-injection", below(x, n) & member(S, x) & (_leaves | _collides), x, y
)
_last = image(g, n - 1)
_rest = without(S=R, s=_last)
_earlier: list[dict[str, Operand]] = [{"n": n - 1}, {"n": n - 1, "R": _rest}]
_one, _other = (culprit(**_earlier[1]) for culprit in _culprits)
_injection = lemma(
    "injection",
    "a set that maps one to one into another has no greater count",
    given=~_fails,
    claim=count(S, n) <= count(R, m),
    by=[
        counted,
        count_range(S=R, n=m),
        count_without(S=R, s=_last, n=m),
        in_without(S=R, s=_last, x=image(g, _one)),
        _any_culprits(x=_culprits[0](n=n - 1), y=_culprits[1](n=n - 1)),
        _any_culprits(x=_one, y=_other),
        _any_culprits(x=_one, y=n - 1),
        _any_culprits(x=n - 1, y=n - 1),
    ],
    decreasing=[n],
    assuming=_earlier,
)


def injection(
    mapping: Term, source: Term, source_limit: Operand, target: Term, target_limit: Operand
) -> tuple[Fact, list[Term]]:
    """The lemma's instance, and two members of the source that spoil the map if any do."""
    values = {"g": mapping, "S": source, "n": source_limit, "R": target, "m": target_limit}
    return _injection(**values), [culprit(**values) for culprit in _culprits]
