"""The proofs go through in both solvers, and `proofs/` holds exactly them."""

import importlib
import pkgutil
import re
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import verified_dso
from verified_dso.claims.age_law import AgeLaw
from verified_dso.model.intervals import ListedIntervals
from verified_dso.proving import theory
from verified_dso.proving.bounded.checks import CHECKS
from verified_dso.proving.exports.pages import preface_in, proof_files
from verified_dso.proving.kernel.logic import Fact, foundations
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.theorems import THEOREMS

PROOFS = Path(__file__).parents[2] / "proofs"
OBLIGATIONS = {lemma for theorem in THEOREMS.values() for lemma in theorem.obligations}


@pytest.mark.slow
def test_every_claim_is_proved_and_guarded():
    result = verified_dso.prove(timeout=600)
    assert [(c.name, c.verdict) for c in result.claims] == [(name, "holds") for name in CHECKS]
    assert {claim.scope for claim in result.claims} == {"unbounded"}
    for claim in result.claims:
        asked = {query.name.split(" (")[0] for query in claim.queries if query.passed}
        assert {"no-counterexample", "premises-can-hold", "false-variant-refuted"} <= asked
        assert {lemma.name for lemma in THEOREMS[claim.name].obligations} <= asked
        assert "contract" in {query.kind for query in claim.queries}
        assert claim.trusted
        assert "python-agrees" in asked
    assert result.caveats == []


@pytest.mark.slow
def test_the_stored_proofs_are_not_stale():
    stored = {
        path.relative_to(PROOFS).as_posix(): path.read_text(encoding="utf-8")
        for path in PROOFS.rglob("*")
        if path.suffix in (".md", ".smt2")
    }
    fresh = proof_files(preface=preface_in(PROOFS))
    stale = [path for path in stored | fresh if stored.get(path) != fresh.get(path)]
    assert not stale, "run: rm proofs/*/*.{md,smt2} && verified-dso prove --export proofs"


@pytest.mark.slow
def test_an_export_keeps_what_is_written_above_its_index(tmp_path):
    index, readme = proof_files()["README.md"], tmp_path / "README.md"
    readme.write_text(f"Read this first.\n\n{index}| a claim that is gone |\n", encoding="utf-8")
    verified_dso.prove("age-bound", nodes=2, export=tmp_path)
    assert readme.read_text(encoding="utf-8") == f"Read this first.\n\n{index}"


@pytest.mark.slow
def test_cvc5_confirms_every_stored_query():
    paths = sorted(PROOFS.rglob("*.smt2"))
    assert {path.stem for path in paths} == {lemma.name for lemma in OBLIGATIONS}
    with Solver("cvc5", 600) as solver:
        for path in paths:
            text = path.read_text(encoding="utf-8")
            assert text.count("(check-sat)") == 1
            assert re.findall(r":status (\w+)", text) == [solver.ask(text).status] == ["unsat"], (
                path
            )


def test_no_lemma_is_left_unrun():
    assert set(THEOREMS) == set(CHECKS)
    facts = [
        value
        for module in pkgutil.walk_packages(theory.__path__, f"{theory.__name__}.")
        for value in vars(importlib.import_module(module.name)).values()
        if isinstance(value, Fact)
    ]
    lemmas = {s for s in foundations(facts) if s.kind in ("lemma", "contract")}
    assert len(lemmas) > 100
    assert [lemma.name for lemma in lemmas - OBLIGATIONS] == []


@pytest.mark.parametrize(
    "name, premises",
    [
        ("source-preferred", ""),
        ("delayed-form", ""),
        ("list-ages", ""),
        ("tight-age-bound", "rooted windows"),
        ("age-bound", "rooted monotone-intervals"),
        ("tight-resilient-age-bound", "robust local-faults windows"),
        ("convex-hull", "local-faults scalar"),
        ("deadbeat-any-intervals", "rooted robust local-faults no-disturbance deadbeat"),
        (
            "exponential",
            "rooted no-disturbance certified-gains "
            "monotone-intervals slow-growth any-rate recipe-gains",
        ),
        (
            "bounded-error",
            "rooted robust local-faults bounded-intervals bounded-signals certified-gains "
            "resilient-bounded-signals resilient-certified-gains",
        ),
        ("known-input", "same-lies local-faults"),
        ("form-under-delay", ""),
        ("ages-under-delay", "rooted robust local-faults in-time windows"),
    ],
)
def test_a_proof_uses_just_these_premises(name, premises):
    assert {s.name for s in THEOREMS[name].statements("premise")} == set(premises.split())


def test_only_one_lemma_cites_strong_connectivity():
    citing = [s.name for s in OBLIGATIONS if "connected" in {f.origin.name for f in s.cites}]
    assert citing == ["connected-is-rooted"]


@st.composite
def laws(draw, ascending=False):
    lengths = draw(st.lists(st.integers(1, 6), min_size=1, max_size=6))
    lengths = sorted(lengths) if ascending else lengths
    boundaries = tuple(sum(lengths[:q]) for q in range(len(lengths) + 1))
    return AgeLaw(ListedIntervals(boundaries), draw(st.integers(0, 3)), draw(st.booleans()))


settling = st.lists(st.integers(1, 4), min_size=1, max_size=4)


@given(laws(ascending=True), settling)
def test_the_papers_deadline_is_no_earlier_than_the_proved_one(law, steps):
    assert law.paper_deadline(steps) >= law.tight_deadline(steps)


@given(laws(), st.integers(0, 60))
def test_the_envelopes_age_bound_is_no_tighter_than_the_proved_one(law, k):
    assume(law.hops)
    (slope, offset), proved = law.linear_bound(), law.tight_bound(k)
    assert slope * k + offset >= (k if proved is None else proved)
