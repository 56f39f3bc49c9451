"""Right rules, written as their authors would write them, are proved."""

import time
from functools import cache

import pytest

import verified_dso
from verified_dso.proving.kernel import solvers
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.unbounded import Prover
from verified_dso.proving.user_rule import user_rule

pytestmark = pytest.mark.slow

SETS = """
from verified_dso.rules import Belief

def rule(A, j, own, inbox):
    triggered = [said[j] for said in inbox if said[j].age is not None]
    mine = own[j]
    fresher = triggered if mine.age is None else [it for it in triggered if it.age < mine.age]
    if len(fresher) != 0:
        mine = sorted(fresher, key=lambda it: it.age)[0]
    total = A.diagonal @ mine.estimate
    for q, block in A.coupling:
        total = total + block @ own[q].estimate
    return Belief(None if mine.age is None else mine.age + 1, total)
"""
GATHERS = """
from verified_dso.rules import Belief, apply_row

def rule(A, j, own, inbox):
    heard = (own[j],)
    for said in inbox:
        heard = heard + (said[j],)
    best = min(heard, key=lambda it: float("inf") if it.age is None else it.age)
    return Belief(None if best.age is None else best.age + 1, apply_row(A, best.estimate, own))
"""
INDEXES = """
from verified_dso.rules import Belief, apply_row

def rule(A, j, own, inbox):
    winner, least = -1, own[j].age
    for at in range(len(inbox)):
        age = inbox[at][j].age
        if age is not None and (least is None or age < least):
            winner, least = at, age
    chosen = own if winner < 0 else inbox[winner]
    return Belief(None if least is None else least + 1, apply_row(A, chosen[j].estimate, own))
"""
TABLE = """
import statistics
from verified_dso.rules import Entry, Memory

def rule(A, f, k, own, inbox, rank, refresh):
    table, room = list(own.entries), 2 * f + 1
    fixed = 0 if refresh or own.age is not None else len(table)
    for who, belief in inbox:
        if belief.age is None or belief.age not in range(k + 1):
            continue
        row = Entry(who, belief.age, belief.estimate)
        for at, old in enumerate(table):
            if old.sender == who:
                if at >= fixed and row.age < old.age:
                    table[at] = row
                break
        else:
            if len(table) < room:
                table.append(row)
                continue
            at = max(range(fixed, len(table)), key=lambda i: (table[i].age, rank(table[i].sender)))
            if (row.age, rank(who)) < (table[at].age, rank(table[at].sender)):
                table[at] = row
    older = tuple(Entry(it.sender, it.age + 1, A @ it.estimate) for it in table)
    if len(table) < room:
        return Memory(None, A @ own.estimate, older)
    middle = own.estimate.coordinatewise(statistics.median, [it.estimate for it in table])
    return Memory(max(it.age for it in older), A @ middle, older)
"""
MERGES = """
from verified_dso.rules import Entry, Memory

def rule(A, f, k, own, inbox, rank, refresh):
    def order(entry):
        return entry.age, rank(entry.sender)

    room, known = 2 * f + 1, [it.sender for it in own.entries]
    heard = [Entry(s, b.age, b.estimate) for s, b in inbox if b.age is not None and 0 <= b.age <= k]
    new = [it for it in heard if it.sender not in known]
    if refresh or own.age is not None:
        old = [
            next((it for it in heard if it.sender == mine.sender and it.age < mine.age), mine)
            for mine in own.entries
        ]
        kept = sorted(old + new, key=order)[:room]
    else:
        kept = [*own.entries, *sorted(new, key=order)[: room - len(known)]]
    older = tuple(Entry(it.sender, it.age + 1, A @ it.estimate) for it in kept)
    if len(kept) < room:
        return Memory(None, A @ own.estimate, older)
    middle = own.estimate.coordinatewise(lambda row: sorted(row)[f], [it.estimate for it in kept])
    return Memory(max(it.age for it in older), A @ middle, older)
"""


def written(folder, text):
    (folder / "mine.py").write_text(text, encoding="utf-8")
    return f"{folder / 'mine.py'}:rule"


@pytest.fixture(scope="module")
def solver():
    with Solver(timeout=600) as started:
        started.ask = cache(started.ask)
        yield started


@pytest.mark.parametrize(
    "text, claim",
    [
        (SETS, "delayed-form"),
        (GATHERS, "age-growth"),
        (INDEXES, "age-growth"),
        (TABLE, "convex-hull"),
    ],
    ids=["sets", "gathers", "indexes", "table"],
)
def test_it_is_proved(tmp_path, solver, text, claim):
    proof = Prover(solver, user_rule(written(tmp_path, text), None)).prove_node(claim)
    assert (proof.verdict, proof.caveats) == ("holds", [])


def test_a_rule_that_the_proofs_cannot_follow_gets_its_bounded_check(tmp_path):
    (proof,) = verified_dso.prove("list-ages", rule=written(tmp_path, MERGES), timeout=600).claims
    assert (proof.verdict, proof.witness) == ("unknown", None)
    assert proof.bounded_check.startswith("N = 5, 4 sources, f = 1")


def test_the_time_limit_ends_our_own_work_too(tmp_path, monkeypatch):
    monkeypatch.setattr(solvers, "_LEAST_OWN_SECONDS", 0)
    monkeypatch.setattr(Prover, "prove_lemmas", lambda *_: time.sleep(10**6))
    result = verified_dso.prove(rule=written(tmp_path, SETS), timeout=0.05)
    assert {(claim.verdict, claim.reason) for claim in result.claims} == {
        ("unknown", "out-of-time")
    }
