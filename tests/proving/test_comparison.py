"""The comparison with Python catches an executor that misreads code, where no lemma can."""

import runpy
from functools import cache

import pytest

import verified_dso
from verified_dso.proving.comparison.agreement import agreement_with_python
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.symbolic import interpreter, lists, loops, operators
from verified_dso.proving.kernel.symbolic.execution import Execution, run
from verified_dso.proving.kernel.symbolic.values import Items
from verified_dso.proving.kernel.terms import INT, TRUE, function, variable
from verified_dso.proving.unbounded import Prover
from verified_dso.proving.user_rule import user_rule

FORGETS_REPORTS = """
from verified_dso.rules import Belief, apply_row

def rule(A, j, own, inbox):
    start = heard = (own[j],)
    if len(inbox) > 512:
        for said in inbox:
            heard = start + (said[j],)
    else:
        heard = (*start, *(said[j] for said in inbox))
    best = min(heard, key=lambda it: float("inf") if it.age is None else it.age)
    return Belief(None if best.age is None else best.age + 1, apply_row(A, best.estimate, own))
"""
SATURATES = """
from dataclasses import dataclass, field
from verified_dso.rules import Belief, apply_row

@dataclass(frozen=True)
class Counter:
    floor: int | None = None
    ceiling: int | None = 2**31 - 1
    wraps: bool = field(default=False, kw_only=True)

def rule(A, j, own, inbox):
    best, ceiling = own[j], Counter(0).ceiling
    for said in inbox:
        if said[j].age is not None and (best.age is None or said[j].age < best.age):
            best = said[j]
    age = None if best.age is None else best.age + 1
    if age is not None and ceiling is not None:
        age = min(age, ceiling)
    return Belief(age, apply_row(A, best.estimate, own))
"""


def reads_any_extension_as_an_append(monkeypatch):
    monkeypatch.setattr(loops, "_unshared", lambda items: items)


def shifts_defaults(monkeypatch):
    def defaults(code):
        names = [name for name, _ in interpreter._parameters(code)]
        last = dict(zip(reversed(names), reversed(code.__defaults__ or ()), strict=False))
        return {n: interpreter.imported(v) for n, v in (last | (code.__kwdefaults__ or {})).items()}

    monkeypatch.setattr(interpreter, "_defaults", defaults)


@pytest.fixture(scope="module")
def solver():
    with Solver(timeout=600) as started:
        started.ask = cache(started.ask)
        yield started


def written(folder, text):
    (folder / "mine.py").write_text(text, encoding="utf-8")
    return f"{folder / 'mine.py'}:rule"


@pytest.mark.slow
@pytest.mark.parametrize(
    "text, bug", [(FORGETS_REPORTS, reads_any_extension_as_an_append), (SATURATES, shifts_defaults)]
)
def test_with_a_bug_put_back_only_the_comparison_objects(tmp_path, solver, monkeypatch, text, bug):
    bug(monkeypatch)
    proof = Prover(solver, user_rule(written(tmp_path, text), None)).prove("age-growth")
    assert (proof.verdict, proof.reason) == ("unknown", "misread")
    assert [query.name for query in proof.queries if not query.passed] == ["python-agrees (step)"]
    assert {"step-returns", "adopts-freshest", "large-sizes"} <= {q.name for q in proof.queries}


@pytest.mark.slow
@pytest.mark.parametrize(
    "text, shows",
    [
        (FORGETS_REPORTS, lambda witness: len(witness.inbox) > 512),
        (SATURATES, lambda witness: witness.code.blocks[witness.block].age == 2**31 - 1),
        (
            SATURATES.replace("field(default=False, kw_only=True)", "False"),
            lambda witness: witness.paper.blocks[witness.block].age >= 2**31,
        ),
    ],
)
def test_without_the_bugs_those_rules_are_shown_wrong(tmp_path, text, shows):
    (proof,) = verified_dso.prove("age-growth", rule=written(tmp_path, text), timeout=600).claims
    assert (proof.verdict, proof.reason) == ("unknown", "departs")
    assert shows(proof.witness)


def compared(folder, body, solver):
    code = runpy.run_path(written(folder, f"def rule(items, x):\n{body}\n")[:-5])["rule"]
    place, x = variable("place"), function("x", INT)
    item = function("item", INT, place)
    items = Items(function("size", INT), lambda at: item(place=at))
    result = function("result", INT)
    execution = Execution("run", "", [], TRUE, lambda: run(code, items, x), result, recorded=[code])
    return agreement_with_python(execution, solver)


RARE = """
    total = 0
    for at, value in enumerate(items):
        if value == 7919 * x + 104729 and at == 2:
            total += max(range(len(items)), key=lambda at: items[at] // 5)
        if value < -50:
            break
    if x > 3 and x < 2:
        return 1
    return total + sorted(enumerate(items), key=lambda pair: pair[1] // 3)[1][0]
"""


@pytest.mark.slow
def test_a_path_that_no_draw_finds_is_taken_and_a_dead_one_is_not_missed(tmp_path, solver):
    agreement = compared(tmp_path, RARE, solver)
    assert (agreement.difference, agreement.missed) == (None, ())
    assert agreement.inputs > agreement.paths > 10


@pytest.mark.slow
def test_a_path_that_needs_many_rounds_is_taken(tmp_path, solver):
    body = """
    count = 0
    for value in items:
        count += 1
    if count > 300:
        return x
    return count
    """
    assert compared(tmp_path, body, solver).missed == ()
    (missed,) = compared(tmp_path, body.replace("300", "10_000_000"), solver).missed
    assert missed.line == 7


def last_of_the_best(monkeypatch):
    first = lists.best_place
    monkeypatch.setattr(
        lists,
        "best_place",
        lambda keys, largest: keys.length - 1 - first(lists.backwards(keys), largest=largest),
    )


def takes_or_for_and(monkeypatch):
    test = interpreter.Scope._test
    monkeypatch.setattr(
        interpreter.Scope,
        "_test",
        lambda self, node: test(self, getattr(node, "values", [node])[0]),
    )


def skips_a_statement(monkeypatch):
    execute = interpreter.Scope.execute
    monkeypatch.setattr(
        interpreter.Scope, "execute", lambda self, block: execute(self, block[len(block) == 3 :])
    )


def overlooks_a_bad_index(monkeypatch):
    monkeypatch.setattr(lists, "require", lambda safe, reason: None)


def notes_a_wrong_order(monkeypatch):
    monkeypatch.setattr(lists, "_before", lambda descending: lambda a, b: operators.less(b, a))


@pytest.mark.parametrize(
    "bug, body, kind",
    [
        (last_of_the_best, "    return max(range(len(items)), key=lambda at: items[at])", "result"),
        (takes_or_for_and, "    if x > 0 and x < 5:\n        x += 0\n    return x", "missing-line"),
        (skips_a_statement, "    y = 1\n    y = 2\n    return y", "extra-line"),
        (overlooks_a_bad_index, "    return items[len(items)]", "raises"),
        (notes_a_wrong_order, "    return sorted(items)[1]", "false-fact"),
    ],
)
def test_other_kinds_of_misreading_are_caught(tmp_path, solver, monkeypatch, bug, body, kind):
    if kind != "raises":
        assert compared(tmp_path, body, solver).difference is None
    bug(monkeypatch)
    assert compared(tmp_path, body, solver).difference.kind == kind


@pytest.mark.slow
def test_a_path_that_is_too_long_to_run_is_a_caveat(tmp_path):
    text = SATURATES.replace("ceiling is not None", "len(inbox) > 1_000_000").replace(
        "min(age, ceiling)", "age + 0"
    )
    rule = written(tmp_path, text)
    result = verified_dso.prove("age-growth", rule=rule, timeout=600)
    assert (result.verdict, [it.kind for it in result.caveats]) == ("holds", ["uncompared-path"])
    assert verified_dso.ProveResult(result.claims, "z3", strict=True).verdict == "unknown"
