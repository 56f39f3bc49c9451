"""The trusted models of Python, held to Python: the facts allow the true result, and no other."""

import random
import re
import runpy
import textwrap
from itertools import product
from pathlib import Path

import pytest

from verified_dso.model.errors import LimitError
from verified_dso.proving.comparison.agreement import agreement_with_python
from verified_dso.proving.kernel.smtlib import query
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.symbolic.execution import Execution, run
from verified_dso.proving.kernel.symbolic.interpreter import MODELS
from verified_dso.proving.kernel.symbolic.values import PLACE, Input, Items
from verified_dso.proving.kernel.terms import INT, TRUE, all_of, function, lift, variables_in

size, item = function("size", INT), function("item", INT, PLACE)
x, result = function("x", INT), function("result", INT)
HEAD = """
import math, operator, statistics
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial, reduce, wraps
seen, LIMIT, changing = [], 2, 1
changing = 2

@dataclass(frozen=True)
class Pair:
    a: int
    b: int | None = None

    @property
    def twice(self):
        return 2 * self.a

    def moved(self, by):
        return Pair(self.a + by, self.b)

@dataclass(frozen=True)
class Options:
    low: int = 1
    high: int = 2
    step: int = field(default=3, kw_only=True)

def push(pile, value):
    pile.append(value)
    return value
"""


@pytest.fixture(scope="module")
def possible():
    with Solver() as solver:

        def ask(*formulas):
            status = solver.ask(query("", [("", all_of(formulas))], "unknown")).status
            return {"sat": True, "unsat": False}[status]

        yield ask


def loaded(folder, body, extra=""):
    path = folder / "subject.py"
    body = textwrap.indent(textwrap.dedent(body).strip(), "    ")
    path.write_text(f"{HEAD}{textwrap.dedent(extra)}\ndef run(items, x):\n{body}\n", "utf-8")
    return runpy.run_path(str(path))["run"]


def executed(code, length=size):
    items = Items(length, lambda at: item(p=at))
    return Execution("run", "", [], TRUE, lambda: run(code, items, x), result, recorded=[code])


def instances(execution):
    """Every note, at every value of its variables that can matter."""
    for fact in execution.notes.values():
        names = [v.value for v in variables_in(fact.formula)]
        for values in product(range(5), repeat=len(names)):
            yield fact.formula(**dict(zip(names, values, strict=True)))


ACCEPTED = [
    "return items[x] + 10 * items[-1]",
    "return len(items[x:]) + 10 * len(items[:x]) + 100 * len(items[1:-x])",
    "return (*items[:x], 7, *items[x + 1 :])[1] + (items + (4,))[::-1][1]",
    "return items.index(x) if x in items else -1",
    "return items.index(x)",
    "return max(value * 2 for value in items) + min(items, default=9)",
    "return max(range(x, len(items)), key=lambda at: items[at])",
    "return min(range(x), key=lambda at: (items[at], -at))",
    "return max((value for value in items if value > x), default=-1)",
    "return min(enumerate(items), key=lambda pair: math.inf if pair[1] == x else pair[1])[0]",
    "return sorted(items)[x] + 10 * sorted(items, reverse=True)[0]",
    "return sorted(enumerate(items), key=operator.itemgetter(1), reverse=x > 1)[1][0]",
    "return sorted([v for v in items if v != x])[0]",
    "return statistics.median_low(items) + 10 * statistics.median_high(items)",
    "return [at + value for at, value in enumerate(items, 1)][x]",
    "return sum(a * b for a, b in zip(items, items[1:]))",
    "return reduce(lambda a, b: a - b if a < b else 2 * a, items, x) + reduce(max, items)",
    "return any(v > x for v in items) + 2 * all(items) + 4 * (not items)",
    "return next((at for at, v in enumerate(items) if v == x), -1)",
    "return max(map(partial(operator.add, x), filter(None, reversed(items))))",
    "return (x - 2) // 2 + 10 * ((x - 2) % 3) + abs(x - LIMIT) + (0 < x <= 2)",
    "return {v: at for at, v in enumerate(items)}.get(x, -1) + 10 * (1 in {v for v in items})",
    "return max(max(w for w in items if w <= v) - x for v in items)",
    "return replace(Pair(x).moved(1), b=3).twice + (Pair(x, 1) == Pair(1, b=1))",
    "return min([Pair(v, v or None) for v in items], key=lambda p: (p.b is None, p.b)).a",
    "return min(v or None for v in items) or 0",
    "return (x and len(items)) or (y := 5) + y",
    "return max(w for v in items if (w := v - x) != 0)",
    """
    best = None
    for value in items:
        if value == x:
            continue
        if best is None or value < best.a:
            best = Pair(value)
    return -1 if best is None else best.a
    """,
    """
    total = 0
    for at, value in enumerate(items):
        if value == x:
            break
        total += value
    else:
        return -total
    return 10 * total + at
    """,
    """
    for at, value in enumerate(items):
        if value > x:
            return 6 // (value - 1) * 0 + at
    assert x > 0
    return -1
    """,
    """
    pile, kept = [x], ()
    for value in items:
        kept += (value,)
        if value:
            push(pile, value + 1)
    return max(pile) + 10 * kept[0]
    """,
    """
    pile = [0]
    alias = pile
    for value in items:
        if value > pile[-1]:
            pile.append(value)
        else:
            pile[0] = value + x
    return len(alias) + 10 * alias[0]
    """,
    """
    pile = list(items)
    pile += [x]
    pile.sort()
    def last(by=x):
        return pile[-1] + by + x
    x = 0
    return last()
    """,
    "return Options(x).high + 10 * Options().low + 100 * Options(step=x).step",
    "return Options(1, 2, x).low",
    "return (x in range(1, len(items))) + 2 * (x in range(len(items))[::-1])",
    "return (1 in range(x)[1:]) + 2 * (2 in range(1, x + 2)[x:])",
    "return sorted(enumerate(items), key=operator.itemgetter(1), reverse=x > 1)[0][0]",
    *(
        f"""
        first = kept = (x,)
        longer = first + (5,)
        for value in items:
            {statement}
        return len(kept) + 10 * kept[-1]
        """
        for statement in (
            "kept = first + (value,)",
            "kept = (*first, value)",
            "kept = tuple(longer)",
            "kept = first; kept += (value,)",
            "kept = kept + (value,)",
            "if value: kept = first; continue\n            kept += (value,)",
        )
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize("body", ACCEPTED)
def test_accepted_code_means_what_python_means(tmp_path, possible, body):
    code, draw = loaded(tmp_path, body), random.Random(body)
    any_length = executed(code)
    assert not [h.reason for h in any_length.hazards if h.refused]
    notes = all_of(instances(any_length))
    for length in (0, 2, 3, 4):
        values, argument = [draw.randrange(3) for _ in range(length)], draw.randrange(4)
        given = [size == length, x == argument, *(item(p=at) == v for at, v in enumerate(values))]
        cases = [(any_length, notes)]
        if length == 3:
            fixed = executed(code, lift(length, INT))
            cases.append((fixed, all_of(instances(fixed))))
        for execution, facts in cases:
            try:
                expected = int(code(tuple(values), argument))
            except Exception:
                assert possible(facts, *given, ~execution.returns), "a raise is a hazard"
            else:
                assert possible(facts, *given, result == expected)
                assert not possible(facts, *given, (result != expected) | ~execution.returns)


GRAMMAR = {
    "I": "x|a|b|v|0|1|2|(I + I)|(I - 1)|len(S)|S[I]|S[-1]|max(G, default=I)|min(I, I)|sum(G)"
    "|(I if B else I)|next(iter_, I)|get()|push(L, I)|(o or I)|(I // 2)|sorted(G)[0]|S.index(I)"
    "|min(G, key=lambda v: I)|(a := I)",
    "B": "I < I|I == I|I in S|o is None|not S|(B and B)|(B or B)|any(B for v in S)|I <= I <= I",
    "L": "p|q",
    "S": "items|items|p|q|t|S[I:]|S[:I]|[I for v in G]|(*S, I)|sorted(G, reverse=B)|S[::-1]",
    "G": "S|S|(I for v in S if B)|reversed(S)|range(I)|iter_|map(lambda v: I, S)",
    "D": "a = I|b = I|a += I|a, b = b, I|o = None|o = I|L.append(I)|L[I] = I|p = q|q = list(G)"
    "|L += [I]|t += (I,)|t = u + (I,)|t = u|u = t|t = t + (I,)"
    "|t = tuple(G)|iter_ = (I for v in S)|get = lambda: I|L.sort()|L.extend(G)",
}
START = """
a, b, v, o, p, q, t = 0, x, 1, None, [x], list(items), ()
u, iter_, get = t, (v for v in items), lambda: a
"""


def drawn_text(draw, kind, depth):
    options = GRAMMAR[kind].split("|")
    simple = [option for option in options if not re.search(r"\b[IBSG]\b", option)]
    text = draw.choice(simple if simple and (depth <= 0 or draw.random() < 0.45) else options)
    return re.sub(r"\b[IBLSG]\b", lambda part: drawn_text(draw, part[0], depth - 1), text)


def drawn_block(draw, depth, in_loop=False):
    for _ in range(draw.randint(1, 2)):
        chance = draw.random() if depth else 1
        if chance < 0.6:
            loop = chance < (0.1 if in_loop else 0.5)
            yield (
                f"for v in {drawn_text(draw, 'G', 1)}:"
                if loop
                else f"if {drawn_text(draw, 'B', 1)}:"
            )
            yield from (f"    {line}" for line in drawn_block(draw, depth - 1, in_loop or loop))
            if not loop and in_loop and draw.random() < 0.5:
                yield "    " + draw.choice(["break", "continue", "return a + v"])
        else:
            yield drawn_text(draw, "D", 2)


def drawn_body(draw):
    ending = (
        f"return a + 3 * b + 9 * len(p) + 5 * len(t) + 27 * q[-1] + 81 * {drawn_text(draw, 'I', 1)}"
    )
    return "\n".join([START, *drawn_block(draw, 2), ending])


def check_drawn_program(seed, folder, possible):
    """Whether the facts fixed its result. They must never rule out what Python does."""
    draw = random.Random(seed)
    body = drawn_body(draw)
    try:
        code = loaded(folder, body)
    except SyntaxError:
        return False
    execution = executed(code)
    values, argument = [draw.randrange(3) for _ in range(draw.randint(1, 3))], draw.randrange(3)
    given = [size == len(values), x == argument, *(item(p=at) == v for at, v in enumerate(values))]
    facts = all_of([*instances(execution), *given])
    if possible(facts, ~execution.returns):
        return False
    assert possible(facts, result == int(code(tuple(values), argument))), body
    return True


@pytest.mark.slow
def test_no_drawn_program_gets_a_wrong_meaning(tmp_path, possible):
    assert sum(check_drawn_program(seed, tmp_path, possible) for seed in range(60)) >= 20


def difference_in(body, folder, solver):
    """False if there is nothing to compare, as where every path is refused."""
    try:
        execution = executed(loaded(folder, body))
        return agreement_with_python(execution, solver).difference
    except (SyntaxError, LimitError):
        return False


STOPS_EARLY = """
total = 0
for one in items:
    for at, other in enumerate(items):
        if other == one:
            if at > 1:
                total += at
            break
return total
"""


@pytest.mark.slow
def test_the_comparison_with_python_raises_no_false_alarm(tmp_path):
    with Solver() as solver:
        found = [difference_in(body, tmp_path, solver) for body in [STOPS_EARLY, *ACCEPTED[::2]]]
    assert not any(found)
    assert found[0] is None and found.count(None) > 20


def test_a_long_range_is_not_spelled_out(tmp_path):
    execution = executed(loaded(tmp_path, "return max(v + x for v in range(1_000_000_000))"))
    assert (execution.hazards, len(execution.notes)) == ([], 3)


def test_two_loops_never_share_a_name_from_the_proof(tmp_path, possible):
    total = function("total", INT, PLACE)

    def named():
        return Items(size, lambda at: item(p=at), input=Input(lambda at: {"Int": total(p=at)}))

    code = loaded(tmp_path, "return sum(items, 1) + sum(x, 2)")
    execution = Execution("run", "", [], TRUE, lambda: run(code, named(), named()), result)
    assert possible(*instances(execution), size == 0, result == 3)


def test_the_manual_lists_every_function_that_has_a_model():
    page = (Path(__file__).parents[4] / "docs/reference/rules.md").read_text(encoding="utf-8")
    rows = "".join(re.findall(r"^\| (?:built-ins|imports) .*", page, re.MULTILINE))
    assert set(re.findall(r"`(.+?)`", rows)) == {*MODELS, "math.inf"}


SHADY = """
@dataclass(frozen=True)
class Capped:
    a: int
    def __post_init__(self):
        object.__setattr__(self, "a", min(self.a, 1000))

@dataclass(frozen=True)
class Falsy:
    a: int
    def __bool__(self):
        return self.a < 1000

@dataclass(frozen=True)
class Built:
    a: int
    def __init__(self, a):
        object.__setattr__(self, "a", min(a, 1000))

@dataclass(frozen=True)
class Hidden:
    a: int
Hidden.a = property(lambda self: 0, lambda self, value: None)

@dataclass
class Changeable:
    a: int

class Number(int):
    pass
ODD = Number(3)

@lru_cache
def cached(value):
    return value

def swapped(value):
    return value
swapped.__code__ = compile("def swapped(value): return 0", __file__, "exec").co_consts[0]

counter = 0
def bump():
    global counter
    counter += 1
"""

REFUSED = [
    ("return 1 if isinstance(x, int) else 0", "the function isinstance"),
    ("return 1 if x.__class__ is int else 0", "the special name __class__"),
    ("return 1 if type(x) is int else 0", "the function type"),
    ("return x.bit_length()", "the attribute bit_length of an int"),
    ("return 0 if x >= 1 and ~(len(items) == 2) else 1", "the operator ~"),
    ("return int((x > 0) & (x < 5))", "the operator &"),
    ("return 1 if items[0] is items[1] else 0", "`is` with something else than None"),
    ("return x / 1", "the operator /"),
    ("return x * 1.0", "a constant of type float"),
    ("return {x: 1}.get(0, 0)", "a dict in braces"),
    ("return 1 if items == items[:1] else 0", "== between a tuple and a tuple"),
    ("return max(a + b for a in items for b in items)", "more than one `for`"),
    ("return max((x := x + value) for value in items)", "bound elsewhere too"),
    ("return len(seen)", "a constant of type list"),
    ("return changing", "bound more than once"),
    ("return counter", "bound more than once"),
    ("return ODD", "a constant of type Number"),
    ("return cached(x)", "a constant of type _lru_cache_wrapper"),
    ("return swapped(x)", "is not what was loaded"),
    ("return Capped(x).a", "the special name __setattr__"),
    ("return 1 if Falsy(x) else 0", "defines __bool__"),
    ("return Built(x).a", "__init__ is not the standard one"),
    ("return Hidden(x).a", "defines a"),
    ("return Changeable(x).a", "no frozen dataclass"),
    ("return run(items[1:], x)", "calls itself"),
    ("try: return x\nexcept: return 0", "`try`"),
    ("while x: x -= 1\nreturn x", "`while`"),
    ("if x > 1000: yield\nreturn 0", "`yield`"),
    (
        "pile = []\nreturn max(push(pile, v) for v in items) + len(pile)",
        "changes something outside",
    ),
    ("once = (v for v in items)\nreturn max(once) + max(once, default=0)", "used twice"),
    ("once = (v for v in items)\nfor v in items: x += next(once)\nreturn x", "used twice"),
    ("late = (v + x for v in items)\nx = 5\nreturn max(late)", "change before it is used"),
    ("for v in (w + x for w in items): x = v\nreturn x", "changes what it runs over"),
    ("pile = list(items)\nfor v in pile: pile[0] = v\nreturn x", "changes what it runs over"),
    ("return [lambda: v for v in items][0]()", "a function as an item"),
    ("for v in items: last = v\nreturn last", "may be unset"),
    ("a = [0]\nb = [a for v in items]\na.append(1)\nreturn len(b[0])", "also holds"),
    ("return [v for v in items if v][1]", "places in a filtered sequence"),
]


@pytest.mark.parametrize("body, reason", REFUSED)
def test_the_rest_is_refused_with_its_line(tmp_path, possible, body, reason):
    execution = executed(loaded(tmp_path, body, SHADY))
    (hazard, *_) = [h for h in execution.hazards if h.refused and reason in h.reason]
    assert hazard.site.file.endswith("subject.py")
    given = [size == 2, x == 1, item(p=0) == 3, item(p=1) == 4]
    assert possible(*instances(execution), *given, ~execution.returns)
