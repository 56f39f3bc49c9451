"""The trusted models of Python, held to Python: the facts allow the true result, and no other."""

import linecache
from itertools import product
from types import ModuleType

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verified_dso.observers import resilient
from verified_dso.observers.values import Belief
from verified_dso.proving.bounded.summaries import Scalar
from verified_dso.proving.kernel.smtlib import query
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.symbolic.execution import Execution, note
from verified_dso.proving.kernel.symbolic.lists import MODELS, Items
from verified_dso.proving.kernel.symbolic.rebinding import rebound
from verified_dso.proving.kernel.symbolic.vectors import coordinate, dimension, times
from verified_dso.proving.kernel.terms import (
    INT,
    REAL,
    TRUE,
    all_of,
    function,
    lift,
    substitute,
    subterms,
)
from verified_dso.proving.theory import resilient_code as code
from verified_dso.proving.theory.names import c, degree, n, p, r, sender

size, item, total = function("size", INT), function("item", INT, p), function("total", INT, n)
x, result = function("x", INT), function("result", INT)


@pytest.fixture(scope="module")
def possible():
    with Solver() as solver:

        def ask(formulas):
            status = solver.ask(query("", [("", all_of(formulas))], "unknown")).status
            return {"sat": True, "unsat": False}[status]

        yield ask


def instances(execution, **ranges):
    """Every note, at every value of its bound variables."""
    for bound in [(), (p,), (p, r), (n,), (n, p), (c,), (c, p), (c, p, r)]:
        for values in product(*(ranges[v.value] for v in bound)):
            names = {v.value: value for v, value in zip(bound, values, strict=True)}
            yield execution.about(*bound).formula(**names)


def executed(body):
    module = ModuleType("subject")
    source = f"from functools import reduce\nseen = []\ndef run(items, x):\n    {body}\n"
    linecache.cache[body] = (len(source), None, source.splitlines(keepends=True), body)
    exec(compile(source, body, "exec"), vars(module))
    items = Items(size, lambda at: item(p=at), lambda at: total(n=at))
    run = rebound(module, MODELS).run
    return module.run, Execution("run", "", [], TRUE, lambda: note(result == run(items, x)))


@pytest.mark.parametrize(
    "body",
    [
        "return items[x]",
        "return len(items[x:]) + 10 * len(items[:x])",
        "return (items[:x] + (7,) + items[x + 1 :])[1]",
        "return items.index(x) if x in items else -1",
        "return items.index(x)",
        "return max(value * 2 for value in items)",
        "return max(range(x, len(items)), key=lambda at: items[at])",
        "return max(range(x), key=lambda at: (items[at], -at))",
        "return sorted(items)[x]",
        "return tuple(at + value for at, value in enumerate(items))[x]",
        "return reduce(lambda a, b: a - b if a < b else 2 * a, items, x)",
    ],
)
@settings(max_examples=15)
@given(values=st.lists(st.integers(0, 2), max_size=4), argument=st.integers(0, 3))
def test_a_built_in_means_what_python_means(possible, body, values, argument):
    run, execution = executed(body)
    known = [size == len(values), x == argument, *(item(p=at) == v for at, v in enumerate(values))]
    known += instances(execution, p=range(5), r=range(5), n=range(5), c=())
    try:
        expected = run(tuple(values), argument)
    except (IndexError, ValueError):
        assert possible([*known, result == 1234]), "a run that raises has no result"
    else:
        assert possible([*known, result == expected])
        assert not possible([*known, result != expected])


@pytest.mark.parametrize(
    "body",
    [
        "return [value for value in items][0]",
        "for value in items: return value",
        "return (*items,)[0]",
        "return min(items)",
        "return 1 if items else 0",
        "return 1 if items == items[:0] else 0",
        "return 1 if isinstance(x, int) else 0",
        "return {x: 1}.get(0, 0)",
        "return (5, 6)[x]",
        "return x // 2",
        "return max(value for value in items if value > x)",
        "return max(a + b for a in items for b in items)",
        "return max((x := x + value) for value in items)",
        "return reduce(max, items, 0) + reduce(max, items, 1)",
        "return reduce(max, items[1:], 0)",
        "return sorted(items, reverse=True)[0]",
        "return 1 if items[0] is items[1] else 0",
        "return reduce(lambda a, b: seen.append(b) or len(seen), items, 0)",
        "return reduce(lambda a, b, met=[]: met.append(b) or len(met), items, 0)",
        "try: return x // 2\n    except: return 0",
    ],
)
def test_what_is_not_modelled_gives_no_fact(possible, body):
    _, execution = executed(body)
    known = [size == 2, x == 1, item(p=0) == 3, item(p=1) == 4]
    known += instances(execution, p=range(3), r=range(3), n=range(3), c=())
    assert execution.about().origin.gaps
    assert possible([*known, result == 1234])


class Doubling:
    def __matmul__(self, value):
        return value + value


@st.composite
def steps(draw):
    f, ages = draw(st.integers(0, 2)), st.integers(0, 3)
    senders = draw(st.permutations(range(7)))
    listed = [(s, draw(ages), draw(ages)) for s in senders[: draw(st.integers(0, 2 * f + 1))]]
    reports = st.tuples(st.integers(0, 6), st.none() | st.integers(-1, 4), ages)
    ranks = draw(st.lists(ages, min_size=7, max_size=7))
    return f, listed, draw(st.lists(reports, max_size=3)), ranks, draw(st.booleans())


@settings(max_examples=20)
@given(steps())
def test_the_facts_about_algorithm_2_describe_its_real_step(possible, step):
    f, listed, reports, ranks, refresh = step

    def value(number):
        return Scalar(lift(number, REAL))

    entries = tuple(resilient.Entry(s, age, value(v)) for s, age, v in listed)
    own = resilient.Memory(3 if len(listed) == 2 * f + 1 else None, value(9), entries)
    inbox = [(s, Belief(age, value(v))) for s, age, v in reports]
    after = resilient.follower_step(Doubling(), f, 3, own, inbox, ranks.__getitem__, refresh)

    def holds(memory, k):
        facts = [code.omega == (memory.age is None), code.estimate == memory.estimate.term]
        facts += [code.omega | (code.age == (memory.age or 0))]
        facts += [code.stored.size == len(memory.entries)]
        for at, e in enumerate(memory.entries):
            facts.append(
                code.stored(p=at).same_entry(code.Listed(0, e.sender, e.age, e.estimate.term))
            )
        return all_of(facts)(k=k, i=0)

    known = [code.follows, code.f == f, code.refresh == refresh, degree == len(inbox)]
    known += [dimension == 1, *(code.rank(s=s) == rank for s, rank in enumerate(ranks))]
    for at, (s, age, v) in enumerate(reports):
        said = (code.said_omega == (age is None)) & (code.said_age == (age or 0)) & (code.said == v)
        known.append(((sender == s) & said)(n=at))
    places = range(2 * f + 1)
    known += instances(code.stepped, p=places, r=places, n=range(len(inbox)), c=[0])
    known = [*substitute(known, {"k": 3, "i": 0}), holds(own, 3)]
    for term in list(subterms(known)):
        if term.op is times(code.A, 0).op:
            known.append(term == 2 * term.args[1])
        elif term.op is coordinate(0).op:
            known.append(term == term.args[0])
    assert possible([*known, holds(after, 4)])
    assert not possible([*known, ~holds(after, 4)])
