"""`prove` as users call it."""

import pytest

import verified_dso
from verified_dso.proving.exports.pages import proof_files


@pytest.mark.slow
def test_json_has_each_claims_verdict_and_scope(cli, tmp_path):
    done = cli("prove", "age-growth", "--solver", "cvc5", "--export", "out", "--json")
    (claim,) = done.json["claims"]
    assert (done.code, done.json["verdict"], done.json["solver"]) == (0, "holds", "cvc5")
    assert (claim["name"], claim["verdict"], claim["scope"]) == ("age-growth", "holds", "unbounded")
    # Another process, with other hashes and addresses, writes the very same text.
    for path, text in proof_files().items():
        assert (tmp_path / "out" / path).read_text(encoding="utf-8") == text


@pytest.mark.slow
def test_the_worst_case_is_saved_and_replays(cli):
    done = cli("prove", "age-bound", "--nodes", 3, "--window", 2, "--worst", "--out", ".", "--json")
    (claim,) = done.json["claims"]
    assert (done.code, done.json["worst_age"], claim["scope"]) == (0, 5, "instance")
    assert claim["counterexample"] is None
    assert cli("run", claim["scenario"], "--json").json["max_age"] == 5


@pytest.mark.slow
def test_a_counterexample_exits_1_and_is_saved(cli, tmp_path):
    done = cli("prove", "age-bound", "--variant", "fewer-links")
    (saved,) = (tmp_path / "counterexamples").iterdir()
    assert done.code == 1
    assert f"verified-dso run counterexamples/{saved.name}" in done.out


@pytest.mark.slow
def test_a_time_out_ends_the_command(cli):
    done = cli("prove", "--timeout", "0.000001", "--json")
    first, *rest = done.json["claims"]
    assert (done.code, first["reason"], len(first["queries"])) == (3, "out-of-time", 1)
    assert {(claim["reason"], len(claim["queries"])) for claim in rest} == {("out-of-time", 0)}


@pytest.mark.slow
def test_details_name_what_is_trusted(cli):
    done = cli("prove", "source-preferred", "--details")
    assert "a report is taken exactly if it is fresher" in done.out
    assert "every node follows the rule" in done.out


def test_each_algorithm_gets_its_own_options():
    result = verified_dso.prove("age-bound", "list-ages", nodes=3, sources=1, faults=0, steps=3)
    assert [claim.detail.split(":")[0] for claim in result.claims] == [
        "N = 3, T = 1",
        "N = 3, 1 source, f = 0",
    ]


@pytest.mark.parametrize(
    "claims, options, message",
    [
        (["age-bund"], {}, "did you mean 'age-bound'"),
        ([["age-bound"]], {}, "claims: expected text, not list"),
        ([], {"window": 2}, "window: describes an instance"),
        ([], {"refresh": True}, "refresh: describes an instance"),
        ([], {"nodes": 0}, "nodes: must be an integer from 1"),
        ([], {"nodes": 2.5}, "nodes: expected an integer"),
        ([], {"nodes": 3, "sources": 4}, "sources: must be an integer from 1 to 3"),
        ([], {"nodes": 3, "faults": -1}, "faults: must be"),
        (["age-bound"], {"nodes": 3, "faults": 1}, "faults: only Algorithm 2"),
        (["age-bound"], {"worst": True}, "worst: needs an instance"),
        (["convex-hull"], {"nodes": 5, "worst": True}, "worst: takes one of"),
        (["age-bound"], {"nodes": 3, "steps": 2, "worst": True}, "no variant or steps"),
        (["convex-hull"], {"variant": "fewer-links"}, "has no premise"),
        (["age-bound"], {"variant": "strong"}, "did you mean 'stronger'"),
        ([], {"solver": "cvc4"}, "did you mean 'cvc5'"),
    ],
)
def test_bad_requests(claims, options, message):
    with pytest.raises(verified_dso.InputError, match=message):
        verified_dso.prove(*claims, **options)
