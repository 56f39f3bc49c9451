"""Implementations that know only the protocol, through the real command line."""

import sys
from pathlib import Path

import pytest

import verified_dso

STRANGER = [sys.executable, str(Path(__file__).with_name("stranger.py"))]


@pytest.mark.parametrize("algorithm", ["freshness", "resilient"])
@pytest.mark.slow
def test_a_correct_one_passes_and_reaches_every_branch(cli, tmp_path, algorithm):
    done = cli("check", "--algorithm", algorithm, "--cases", 63, "--json", "--", *STRANGER)
    assert (done.code, done.json["verdict"], done.json["counterexample"]) == (0, "holds", None)
    assert all(done.json["coverage"].values())
    assert set(done.json["invariants"].values()) == {"holds"}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("algorithm", "bug"),
    [
        ("freshness", "one-index-for-all"),
        ("resilient", "age-one-too-high"),
        ("resilient", "nan-as-zero"),
    ],
)
@pytest.mark.slow
def test_one_bug_fails(algorithm, bug):
    assert verified_dso.check([*STRANGER, bug], algorithm=algorithm, out=None).verdict == "violated"


@pytest.mark.slow
def test_a_counterexample_replays_opens_and_passes_once_mended(cli):
    found = cli("check", "--algorithm", "resilient", "--json", "--", *STRANGER, "keeps-nan")
    path = found.json["counterexample"]
    assert found.code == 1 and path.startswith("counterexamples/")
    again = cli("check", "--scenario", path, "--out", "more", "--", *STRANGER, "keeps-nan")
    assert again.code == 1
    for words in ("sub-state 1", "the rule gives", "Algorithm 2, line", "more/check-"):
        assert words in again.out
    assert cli("check", "--scenario", path, "--", *STRANGER).code == 0
    assert cli("run", path).code == 0


@pytest.mark.slow
def test_digits_lost_on_each_hop_break_no_invariant():
    command = [*STRANGER, "twelve-digits"]
    result = verified_dso.check(command, algorithm="resilient", digits=12, cases=25, out=None)
    assert result.failure is None and result.invariants["convex-hull"] == "holds"


def test_short_replies_are_named_and_can_be_allowed_for():
    command, scenario = [*STRANGER, "twelve-digits"], verified_dso.example("satellite")
    assert verified_dso.check(command, scenario=scenario, out=None).mistakes == ["few-digits"]
    assert verified_dso.check(command, scenario=scenario, digits=12)
    assert not verified_dso.check(command, scenario=scenario, digits=14, out=None)
