"""`assert result` must never pass for a result that does not hold."""

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso.model.verdict import Answer


# `init` judges nothing, so its result has no verdict.
@pytest.mark.parametrize(
    "name",
    [n for n in verified_dso.__all__ if n.endswith(("Result", "Proof")) and n != "InitResult"],
)
def test_every_public_result_has_the_truth_of_its_verdict(name):
    assert getattr(verified_dso, name).__bool__ is Answer.__bool__


def test_only_holds_is_true():
    scenarios = [shipped("paper"), shipped("paper-tree"), shipped("paper", steps=0)]
    results = [verified_dso.run(scenario) for scenario in scenarios]
    assert [(result.verdict, bool(result)) for result in results] == [
        ("holds", True),
        ("violated", False),
        ("unknown", False),
    ]
    assert repr(results[1]) == "<RunResult violated>"
