"""`assert result` must never pass for a result that does not hold."""

from dataclasses import replace

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso.model.numbers import Rational
from verified_dso.model.target import Target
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


def test_strict_turns_only_a_pass_with_a_caveat_into_unknown():
    plain = shipped("paper")
    with_target = replace(plain, target=Target(error=Rational(1)))
    assert verified_dso.run(plain, strict=True).caveats == []
    assert verified_dso.run(plain, strict=True).verdict == "holds"
    lenient, strict = (verified_dso.run(with_target, strict=flag) for flag in (False, True))
    assert (lenient.verdict, strict.verdict) == ("holds", "unknown")
    for result in (lenient, strict):
        (caveat,) = result.caveats
        assert caveat.kind == result.to_json()["caveats"][0]["kind"] == "target-not-judged"
        first_line = next(x for x in str(result).splitlines() if x.startswith(result.verdict))
        assert caveat.message in first_line
    assert verified_dso.run(shipped("paper-tree"), strict=True).verdict == "violated"
