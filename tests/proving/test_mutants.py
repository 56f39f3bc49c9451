"""A change to the code that runs makes `prove` fail. benchmarks/mutation.py tries many more."""

import json
import subprocess
import sys

import pytest

from benchmarks.mutation import RULES, copy_package, mutants

FIRST, SECOND = "observers/freshness.py", "observers/resilient.py"


@pytest.mark.parametrize(
    "file, old, new, claim, verdict",
    [
        (FIRST, "adopted.age + 1", "adopted.age + 2", "age-bound", "violated"),
        (FIRST, "total += block @ own[q].estimate", "pass", "delayed-form", "violated"),
        # Wrong only past 50 sub-states, or with f above 40: no bounded check would see it.
        (
            FIRST,
            "adopted = own[j]",
            "adopted = own[j] if j < 50 else own[0]",
            "age-bound",
            "unknown",
        ),
        (
            SECOND,
            "sorted(values)[f]",
            "sorted(values)[f - (1 if f > 40 else 0)]",
            "convex-hull",
            "unknown",
        ),
        (SECOND, "sorted(values)[f]", "sorted(values)[f + 1]", "convex-hull", "violated"),
        (SECOND, "age = max(", "age = min(", "convex-hull", "violated"),
        (
            "claims/age_law.py",
            "return k if q <",
            "return k - 1 if q <",
            "tight-age-bound",
            "unknown",
        ),
    ],
)
def test_a_changed_rule_fails(tmp_path, file, old, new, claim, verdict):
    path = copy_package(tmp_path) / "verified_dso" / file
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")

    def command(*arguments):
        line = [sys.executable, "-m", "verified_dso", *arguments, "--json"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
        return done.returncode, json.loads(done.stdout)

    code, answer = command("prove", claim, "--timeout", "600")
    assert (code, answer["verdict"]) == ({"violated": 1, "unknown": 3}[verdict], verdict)
    assert any(q["kind"] == "contract" and not q["passed"] for q in answer["claims"][0]["queries"])
    if verdict == "violated":
        assert command("run", answer["claims"][0]["counterexample"])[0] == 1


def test_the_mutation_run_has_the_usual_slips(tmp_path):
    folder = copy_package(tmp_path) / "verified_dso" / "observers"
    labels = [m.label for rule in RULES for m in mutants(rule, (folder / rule).read_text("utf-8"))]
    for slip in ("1 → 2", "max → min", "trim: f → f + 1", "row.coupling → ()", "offer.age > best"):
        assert any(slip in label for label in labels), slip
