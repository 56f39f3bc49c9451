"""A change to the code that runs makes `prove` fail. benchmarks/mutation.py tries many more."""

import json
import subprocess
import sys

import pytest

from benchmarks.large_mutants import FIRST, LARGE_MUTANTS, SECOND
from benchmarks.mutation import RULES, copy_package, judge, large_mutant, small_mutants
from verified_dso.proving.kernel.solvers import Solver

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    folder = copy_package(tmp_path_factory.mktemp("package"))
    with Solver(timeout=600) as solver:
        yield lambda label: judge(folder, large_mutant(label), solver)


@pytest.mark.parametrize(
    "label, caught_by, refused",
    [
        ("rules: a nested reduce past age 1000", "adopts-freshest", None),
        ("rules: ~ on a bool from f = 3", "resilient-step-returns", "the operator ~"),
        ("values.py: a helper that caps an age", "adopts-freshest", None),
        ("values.py: a helper that caps only a real int", "step-returns", "the function type"),
        ("values.py: a reduce that keeps eight items", "adopts-freshest", None),
        ("values.py: __post_init__ caps an age", "starts", "the special name __setattr__"),
        ("age law: isinstance past k = 1000", "tight-formula", "the function isinstance"),
        ("age law: __post_init__ caps the hops", "tight-formula", "the function vars"),
        ("age law: the deadline forgets the blocks before", "deadline-loop", None),
        ("glue: reports[:8]", "adopts-freshest", None),
        ("glue: min(scenario.faults, 1)", "list-carried", None),
        ("glue: the fitting keeps eight coupling terms", "large-sizes", None),
        ("glue: the fitting ignores refresh", "large-sizes", None),
        ("glue: the run delivers 16 messages", "large-sizes", None),
        ("glue: coordinatewise trims eight coordinates", "large-sizes", None),
    ],
)
def test_code_that_is_wrong_only_at_large_sizes_fails(judged, label, caught_by, refused):
    outcome = judged(label)
    assert (outcome.caught_by, outcome.line) == (caught_by, refused)
    assert outcome.witness != label.startswith("age law"), "the age law is no node's step"


@pytest.mark.parametrize(
    "file, old, new, claim, verdict",
    [
        (FIRST, "adopted.age + 1", "adopted.age + 2", "age-bound", "violated"),
        (SECOND, "entries[:place], new", "entries[: place - 1], new", "list-ages", "unknown"),
    ],
)
def test_the_command_fails_with_a_witness(tmp_path, file, old, new, claim, verdict):
    path = copy_package(tmp_path) / "verified_dso" / file
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")

    def command(*arguments):
        line = [sys.executable, "-m", "verified_dso", *arguments, "--json"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
        return done.returncode, json.loads(done.stdout)

    code, answer = command("prove", claim, "--timeout", "600")
    (proof,) = answer["claims"]
    assert (code, answer["verdict"]) == ({"violated": 1, "unknown": 3}[verdict], verdict)
    assert any(q["kind"] == "contract" and not q["passed"] for q in proof["queries"])
    assert proof["witness"]["code"] != proof["witness"]["paper"]
    if verdict == "violated":
        assert command("run", proof["counterexample"])[0] == 1


def test_the_mutation_run_has_the_usual_slips():
    labels = [mutant.label for file in RULES for mutant in small_mutants(file)]
    for slip in ("1 → 2", "max → min", "trim: f → f + 1", "row.coupling → ()", "offer.age > best"):
        assert any(slip in label for label in labels), slip
    for label in LARGE_MUTANTS:
        for file, source in large_mutant(label).sources.items():
            compile(source, file, "exec")
