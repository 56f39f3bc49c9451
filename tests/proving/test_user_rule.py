"""`prove` on a user's own rule."""

import runpy
from fractions import Fraction
from functools import cache

import pytest

import verified_dso
from benchmarks import rewrites
from verified_dso.claims.shown_run import run_to_show
from verified_dso.model.vectors import Vector
from verified_dso.proving.kernel.logic import foundations
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.symbolic.execution import execution_of
from verified_dso.proving.theorems import theorems_for
from verified_dso.proving.theory.freshness import code as freshness_code
from verified_dso.proving.theory.resilient import code as resilient_code
from verified_dso.proving.user_rule import user_rule
from verified_dso.rules import Belief, BlockRow, apply_row

pytestmark = pytest.mark.slow

RULE = """
from verified_dso.rules import Belief, apply_row

def rule(A, j, own, inbox):
    best = own[j]
    for report in inbox:
        offer = report[j]
        if offer.age is not None and (best.age is None or offer.age < best.age):
            best = offer
    return Belief(None if best.age is None else best.age + 1, apply_row(A, best.estimate, own))
"""


def written(folder, old="", new=""):
    assert old in RULE
    (folder / "mine.py").write_text(RULE.replace(old, new), encoding="utf-8")
    return f"{folder / 'mine.py'}:rule"


@pytest.fixture(scope="module")
def solver():
    with Solver(timeout=600) as started:
        started.ask = cache(started.ask)
        yield started


@pytest.mark.parametrize(
    "name",
    [
        "freshness: the paper's set F, then its argmin",
        "freshness: two variables, and continue",
        "resilient: one list, changed in place",
        "resilient: a running maximum of the ages",
    ],
)
def test_a_harmless_rewrite_is_proved(tmp_path, solver, name):
    claims = ["delayed-form", "convex-hull", "tight-resilient-age-bound"]
    assert rewrites.outcome(name, tmp_path, solver, claims) == "holds"


def test_a_function_is_a_rule_too():
    def rule(A, j, own, inbox):
        offers = [own[j], *(report[j] for report in inbox)]
        best = min(offers, key=lambda offer: (offer.age is None, offer.age))
        return Belief(None if best.age is None else best.age + 1, apply_row(A, best.estimate, own))

    result = verified_dso.prove("age-growth", rule=rule, timeout=600)
    assert (result.verdict, result.claims[0].scope) == ("holds", "unbounded")
    assert result.to_json()["rule"] == "rule"
    assert verified_dso.prove(rule=rule, nodes=2, timeout=600).verdict == "holds"


@pytest.mark.parametrize("code", [freshness_code, resilient_code])
def test_no_claim_about_a_rule_rests_on_ours(code):
    rule = code.freshness if code is freshness_code else code.resilient
    theorems = theorems_for(user_rule(rule.follower_step, None))
    statements = foundations(fact for theorem in theorems.values() for fact in theorem.results)
    executions = {execution_of(statement) for statement in statements} - {None}
    assert [one.name for one in executions].count(code.stepped.execution.name) == 1
    assert code.stepped.execution not in executions


def test_the_witness_is_what_the_rule_really_does(tmp_path):
    rule = written(tmp_path, "best.age + 1", "min(best.age + 1, 255)")
    (claim,) = verified_dso.prove("age-growth", rule=rule, timeout=600).claims
    assert (claim.verdict, claim.reason) == ("unknown", "departs")
    witness = claim.witness.to_json()
    j = witness["block"]

    def beliefs(blocks):
        return [Belief(b["age"], Vector.of([0] * len(b["estimate"]))) for b in blocks]

    class Same:
        def __matmul__(self, value):
            return value

    own, inbox = beliefs(witness["state"]["blocks"]), [beliefs(r["says"]) for r in witness["inbox"]]
    gave = runpy.run_path(rule.rpartition(":")[0])["rule"](BlockRow(Same(), []), j, own, inbox)
    least = min(said[j].age for said in (own, *inbox) if said[j].age is not None)
    assert witness["code"]["blocks"][j]["age"] == gave.age == 255
    assert witness["paper"]["blocks"][j]["age"] == least + 1 > 255
    assert all(Fraction(x) for x in witness["paper"]["blocks"][j]["estimate"])


def test_a_refuted_claim_shows_a_run_of_the_rule(tmp_path):
    rule = written(tmp_path, "offer.age < best.age", "offer.age > best.age")
    result = verified_dso.prove("age-bound", rule=rule, out=tmp_path, timeout=600)
    assert result.verdict == "violated"
    assert run_to_show(result).trace.max_age > verified_dso.run(result.claims[0].scenario).max_age
    assert result.claims[0].witness.code != result.claims[0].witness.paper
    assert "verified-dso run" not in str(result)


@pytest.mark.parametrize(
    "old, new, number, said",
    [
        ("    best = own[j]", "    while False: pass\n    best = own[j]", 5, "a `while` loop"),
        ("        offer = ", "        id(report)\n        offer = ", 7, "the function id"),
    ],
)
def test_the_line_outside_the_subset_is_named(tmp_path, old, new, number, said):
    result = verified_dso.prove("age-growth", rule=written(tmp_path, old, new), timeout=600)
    (claim,) = result.claims
    assert (claim.verdict, claim.witness, claim.line.number) == ("unknown", None, number)
    assert (claim.reason, claim.line.reason) == ("refused", said)
    assert f"mine.py, line {number}" in str(result)


def test_a_rule_that_never_ends_does_not_hang_the_search(tmp_path, monkeypatch):
    monkeypatch.setattr("verified_dso.proving.witnesses.subject._MOST_LINES", 20_000)
    rule = written(tmp_path, "    best = own[j]", "    while True:\n        best = own[j]")
    (claim,) = verified_dso.prove("age-growth", rule=rule, timeout=600).claims
    assert "still running" in claim.witness.to_json()["code"]["raises"]


def test_another_way_to_break_ties_is_not_called_wrong(tmp_path):
    rule = written(tmp_path, "in inbox:", "in reversed(inbox):")
    result = verified_dso.prove("age-growth", rule=rule, timeout=600)
    assert (result.claims[0].reason, result.claims[0].witness.only_ties) == ("tie", True)


@pytest.mark.parametrize(
    "claims, options, message",
    [
        ([], {"algorithm": "resilient"}, r"takes \(A, j, own, inbox\), but a rule takes \(A, f, k"),
        ([], {"algorithm": "consensus"}, "nothing is proved about 'consensus'"),
        (["convex-hull"], {}, "not a claim about the algorithm freshness"),
        ([], {"nodes": 3, "worst": True}, "worst: is about the paper's rule"),
        ([], {"nodes": 5, "faults": 1}, "are for the algorithm resilient"),
        ([], {"rule": Belief}, "must be a function"),
        ([], {"rule": lambda *given: None}, "could be a rule for either"),
        ([], {"rule": "absent.py:rule"}, "no such file"),
    ],
)
def test_bad_requests(tmp_path, claims, options, message):
    with pytest.raises(verified_dso.InputError, match=message):
        verified_dso.prove(*claims, **{"rule": written(tmp_path), **options})
