"""`prove(rule=...)` on functions from a notebook's cells."""

import sys

import pytest

import verified_dso

pytestmark = pytest.mark.slow

HELPER = """
import asyncio, math, operator
from verified_dso.rules import Belief, apply_row
await asyncio.sleep(0)

def staleness(belief: NotYetDefined):
    return math.inf if belief.age is None else belief.age

def rule(A, j, own, inbox):
    best = min([own[j], *map(operator.itemgetter(j), inbox)], key=staleness)
    return Belief(None if best.age is None else best.age + 1, apply_row(A, best.estimate, own))
"""


@pytest.fixture
def rule_after(tmp_path, monkeypatch):
    shell = pytest.importorskip("IPython.core.interactiveshell").InteractiveShell
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    # The shell puts a module of its own in the place of `__main__`.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    notebook = shell.instance()

    def run(*cells):
        for cell in ("from __future__ import annotations", *cells):
            notebook.run_cell(cell).raise_error()
        return notebook.user_ns["rule"]

    yield run
    shell.clear_instance()


def proof_of(rule):
    (claim,) = verified_dso.prove("age-growth", rule=rule, timeout=600).claims
    return claim


def test_a_rule_from_a_cell_is_proved(rule_after):
    assert proof_of(rule_after(HELPER)).verdict == "holds"


def test_a_helper_counts_as_a_later_cell_left_it(rule_after):
    proof = proof_of(rule_after(HELPER, "def staleness(belief):\n    return 0"))
    assert proof.verdict != "holds"
    assert proof.witness.code != proof.witness.paper


def test_a_cell_that_keeps_no_source_is_named(rule_after):
    timed = "%%time\ndef staleness(it):\n    return math.inf if it.age is None else it.age"
    proof = proof_of(rule_after(HELPER, timed))
    assert (proof.verdict, proof.reason, proof.line.file) == ("unknown", "refused", "<timed exec>")
