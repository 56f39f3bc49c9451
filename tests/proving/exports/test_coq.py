"""Coq accepts the export, and is able to reject one."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import verified_dso
from verified_dso.proving.exports.coq import project
from verified_dso.proving.exports.coq.examples.example import Example, Names
from verified_dso.proving.kernel.logic import (
    choose,
    image,
    lemma,
    map_of,
    member,
    recursion,
    set_of,
    stated,
)
from verified_dso.proving.kernel.terms import (
    BOOL,
    INT,
    REAL,
    TRUE,
    function,
    implies,
    ite,
    lift,
    variable,
)
from verified_dso.proving.theorems import THEOREMS, theorems_for
from verified_dso.proving.user_rule import user_rule
from verified_dso.report.prove_text import summarise_proofs

needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="needs coqc, from the package coq")
STANDARD_AXIOMS = {
    "classic",
    "constructive_indefinite_description",
    "functional_extensionality_dep",
    "propositional_extensionality",
    "sig_forall_dec",
    "sig_not_dec",
}
k, m, n, x = map(variable, "kmnx")
a, b = variable("a", REAL), variable("b", REAL)
double, doubles = recursion("double", [n], lift(0, INT), lambda before: before + 2)


def _doubling(value):
    parts = {"given": n >= 0, "by": doubles, "decreasing": [n], "assuming": [{"n": n - 1}]}
    return lemma("doubling", "says", claim=double == value, **parts)


@pytest.fixture
def export(monkeypatch):
    """Of some results alone, with this example run or none."""

    def files(*results, example=None):
        names = Names(results)
        runs = [("Tiny", example, names, [fact.origin for fact in results])] if example else []
        monkeypatch.setattr(project, "examples_for", lambda _: runs)
        return project.coq_project({"claim": results})

    return files


@pytest.fixture
def complaint(tmp_path):
    """What Coq says against the files, or nothing. As one file they load the library once."""

    def compile_(files):
        text = "\n".join(files[name] for name in files if name not in ("_CoqProject", "Axioms.v"))
        (tmp_path / "All.v").write_text(re.sub(r"From DSO [^.]*\.", "", text), encoding="utf-8")
        done = subprocess.run(["coqc", "All.v"], cwd=tmp_path, capture_output=True, text=True)
        return done.stderr if done.returncode else ""

    return compile_


@pytest.mark.slow
@needs_coq
def test_coq_accepts_every_proof_and_example_on_the_standard_axioms(tmp_path):
    result = verified_dso.prove("source-preferred", coq=tmp_path, timeout=600)
    assert result.to_json()["coq"] == {
        "folder": str(tmp_path),
        "unproved": [],
        "without_example": [],
    }
    command = re.search(r"cd \S+ && .* make", str(summarise_proofs(result)))[0]
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]

    axioms = re.findall(r"^(?:\w+\.)*(\w+)(?: :|$)", done.stdout.split("Axioms:")[1], re.M)
    assert "classic" in axioms
    assert set(axioms) <= STANDARD_AXIOMS
    sources = {path.stem: path.read_text("utf-8") for path in tmp_path.glob("*.v")}
    unproved = r"\b(Admitted|admit|Axiom|Parameter|Conjecture|Hypothesis|Unset)\b(?![-_])"
    for source in sources.values():
        assert not re.search(unproved, re.sub(r"\(\*.*?\*\)", "", source, flags=re.S))
    results = {fact.origin for theorem in THEOREMS.values() for fact in theorem.results}
    assert "Theorem theorem_1 " in sources["Theorems"]
    theorems = re.findall(r"^Theorem (\w+)", sources["Theorems"], re.M)
    assert len(theorems) == len(results)
    hypotheses = set(
        re.findall(r"^Definition (\w+)", sources["Assumptions"] + sources["Code"], re.M)
    )

    def named_in(file, name):
        statement = sources[file].split(f"Theorem {name} ")[1].split("Proof.")[0]
        return hypotheses & set(re.findall(r"\w+", statement))

    for theorem in theorems:
        assert named_in("Theorems", theorem) == named_in("Examples", f"{theorem}_applies") != set()
        assert f"@{theorem} " in sources["Axioms"] and f"@{theorem}_applies " in sources["Axioms"]


@pytest.mark.slow
@needs_coq
def test_coq_rejects_a_false_lemma(export, complaint):
    files, unproved, _ = export(_doubling(2 * n + 1))
    assert unproved == ("doubling",)
    assert "no proof" in complaint(files)

    files, unproved, _ = export(_doubling(2 * n))
    assert (unproved, complaint(files)) == ((), "")
    forged = {name: text.replace("n = 2 * n.", "n = 2 * n + 1.") for name, text in files.items()}
    assert forged != files
    assert "expected to have type" in complaint(forged)


RULE = """
from verified_dso.rules import Belief, apply_row


def step(row, j, own, inbox):
    best = own[j]
    for report in inbox:
        offer = report[j]
        if offer.age is not None and (best.age is None or offer.age < best.age):
            best = offer
    age = None if best.age is None else best.age + {}
    return Belief(age, apply_row(row, best.estimate, own))
"""


@pytest.mark.slow
@needs_coq
def test_coq_accepts_a_rewritten_rule_and_rejects_a_broken_one(export, complaint, tmp_path):
    def exported(increment):
        path = tmp_path / f"rule{increment}.py"
        path.write_text(RULE.format(increment), encoding="utf-8")
        rule = user_rule(f"{path}:step", "freshness")
        return export(*theorems_for(rule)["source-preferred"].results)

    (right, none, _), (broken, unproved, _) = exported(1), exported(2)
    assert (none, complaint(right)) == ((), "")
    assert unproved and "no proof" in complaint(broken)
    # Coq itself sees that the right rule's proofs do not fit the broken code.
    assert "expected to have type" in complaint(right | {"Code.v": broken["Code.v"]})


@pytest.mark.slow
@needs_coq
def test_each_rule_of_the_kernel_is_replayed(export, complaint):
    odd, flips = recursion("odd", [n], lift(False, BOOL), lambda before: ~before)
    has_root, _, any_root = choose("sum", (a + b == 1) & (a == b), a, b)
    positive, in_positive = set_of("positive", a > 0, a)
    following, follows = map_of("fun", x + 1)
    chosen, weight = function("forall", INT, variable("P", BOOL)), function("R", REAL, m, n)
    falls = stated(
        "falls", "model", "", weight == ite(n > 0, weight(n=n - 1), weight(m=m - 1, n=9))
    )
    bottom = stated("bottom", "premise", 'says *) "anything" (*', implies(m <= 0, weight == 0))
    files, unproved, _ = export(
        lemma(
            "parity",
            "",
            given=n >= 0,
            claim=odd == (n != 2 * (n // 2)),
            by=flips,
            decreasing=[n],
            assuming=[{"n": n - 1}],
        ),
        lemma("pair", "", claim=has_root, by=any_root(a=Fraction(1, 2), b=Fraction(1, 2))),
        lemma("square", "", given=a != 0, claim=member(positive, a * a), by=in_positive(a=a * a)),
        lemma("mapping", "", claim=image(following, m) > m, by=follows(x=m)),
        lemma("truths", "", claim=chosen(P=m < n) == chosen(P=m + 1 <= n)),
        lemma("cube", "", given=(m >= 1) & (n >= m), claim=m * m * n <= n * n * n),
        lemma(
            "two-measures",
            "",
            claim=weight == 0,
            by=[falls, bottom, bottom(m=x)],
            decreasing=[m, n],
            assuming=[{"n": n - 1}, {"m": m - 1, "n": 9}],
        ),
    )
    assert (unproved, complaint(files)) == ((), "")


@pytest.mark.slow
@needs_coq
def test_an_example_run_must_meet_the_hypotheses_at_every_step(export, complaint):
    state = function("state", INT, k)

    def exported(law):
        premise = stated("law", "premise", "", implies(k >= 0, law))
        result = lemma("result", "", given=k >= 0, claim=law, by=premise)
        ranges = {"k": (0, 2), "": (0, 0)}
        return export(
            result, example=Example(says="", values={}, ranges=ranges, shows=[], at={"k": 0})
        )

    alternates = state(k=k + 1) == 1 - state
    files, _, lacking = exported(alternates)
    assert (lacking, complaint(files)) == ((), "")
    assert "theorem_result_applies" in files["Examples.v"]
    files, _, lacking = exported(alternates & (state == state(k=k + 1)))
    assert lacking == ("result",) and "Examples.v" not in files
    # The solver looks no further than the table. Coq does.
    assert '"true = true"' in complaint(exported(alternates & (k < 1000))[0])


def test_a_missing_proof_is_named(export, monkeypatch, tmp_path):
    written = export(_doubling(n), lemma("true", "", claim=TRUE))
    monkeypatch.setattr(project, "coq_project", lambda *_: written)
    result = verified_dso.prove("age-bound", nodes=2, coq=tmp_path)
    assert result.coq.unproved == ("doubling",)
    assert "has no proof of doubling" in str(summarise_proofs(result))
    written = written._replace(unproved=(), without_example=("true",))
    again = verified_dso.prove("age-bound", nodes=2, coq=tmp_path)
    assert "no run that shows that the hypotheses of true" in str(summarise_proofs(again))
    listed = (tmp_path / "_CoqProject").read_text("utf-8").split()[3:]
    assert sorted(listed) == sorted(path.name for path in tmp_path.glob("*.v"))


def test_the_hand_written_theorems_are_not_replaced(tmp_path):
    for name in ("Spec.v", "Theorems.v"):
        (tmp_path / name).write_text("kept", encoding="utf-8")
    with pytest.raises(verified_dso.InputError):
        verified_dso.prove("source-preferred", coq=tmp_path)
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["kept", "kept"]


def test_a_folder_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "file").write_text("kept", encoding="utf-8")
    with pytest.raises(verified_dso.InputError, match="cannot be written"):
        verified_dso.prove("source-preferred", coq=tmp_path / "file")
    assert (tmp_path / "file").read_text("utf-8") == "kept"
