"""Theorems.v is short, and Coq proves all of it without an axiom."""

import re

import pytest

from tests.proving.spec import coq

CLOSED = "Closed under the global context"


def _source(name):
    return (coq.PROOFS / name).read_text("utf-8")


def _statements():
    return dict(re.findall(r"^Theorem (\w+)(.*?)^Proof\.", _source("Theorems.v"), re.M | re.S))


def _examples():
    for module, body in re.findall(r"^Module (\w+)(.*?)^End", _source("Examples.v"), re.M | re.S):
        yield from (f"{module}.{name}" for name in re.findall(r"^Example (\w+)", body, re.M))


def _hypotheses(statement):
    """The arrows outside brackets. That counts the range of an index as a hypothesis too."""
    while (shorter := re.sub(r"\([^()]*\)|: nat -> node", "", statement)) != statement:
        statement = shorter
    return statement.count("->")


@pytest.mark.slow
def test_coq_proves_every_theorem_and_example_without_an_axiom(tmp_path):
    names = [*(f"Theorems.{name}" for name in _statements()), *_examples()]
    assert {"Theorems.finite_time", "Coupled.is_observable", "Liars.are_local"} <= set(names)
    everything = "".join(f"let _ := @{name} in " for name in names)
    printed = coq.ask(
        coq.build(tmp_path),
        f"""
        From Observers Require Import Examples.
        Definition everything := {everything} True.
        Print Assumptions everything.
        Lemma unproved : False. Admitted.
        Definition with_a_gap := let _ := unproved in True.
        Print Assumptions with_a_gap.
        """,
    )
    assert printed.splitlines() == [CLOSED, "Axioms:", "unproved : False"]


def test_the_project_lists_every_file():
    found = [path.relative_to(coq.PROOFS).as_posix() for path in coq.PROOFS.rglob("*.v")]
    assert sorted(found) == sorted(coq.SOURCES)


def test_the_files_to_read_are_short_and_hide_no_hypothesis():
    text = _source("Spec.v") + _source("Theorems.v")
    assert len(text.splitlines()) <= 350
    assert max(map(len, text.splitlines())) <= 100
    assert not re.search(r"^\s*(Hypothes[ie]s|Context|Axiom|Parameter)\b", text, re.M)
    assert re.findall(r"^Variables? .*", _source("Theorems.v"), re.M) == [
        "Variables (R : realFieldType) (P : plant R)."
    ]
    counts = {name: _hypotheses(statement) for name, statement in _statements().items()}
    assert (counts["deadbeat_gain"], counts["finite_time"], max(counts.values())) == (2, 4, 6)


def test_no_proof_file_can_change_what_a_statement_means():
    imported = re.findall(r"^From Observers Require Import (.*)\.", _source("Theorems.v"), re.M)
    assert imported == ["Spec"]


def test_the_manual_has_a_row_for_each_theorem():
    manual = (coq.PROOFS.parent / "docs/methods/coq.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `(\w+)` \|.*`(\w+\.v)` \|", manual, re.M))
    assert rows.keys() == _statements().keys()
    assert {f"lemmas/{file}" for file in rows.values()} <= set(coq.SOURCES)
