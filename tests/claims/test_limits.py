"""A bound that is too large to work out costs only the answers that need it."""

import json

import pytest

import verified_dso
from tests.builders import shipped
from verified_dso import LimitError
from verified_dso.claims import envelope
from verified_dso.report.audit_text import summarise_audit
from verified_dso.report.run_text import summarise_run
from verified_dso.report.search_text import summarise_search

SENSING = ["1", "2", "3"]
STAGES = [[2, 0, 0, 0], [2, -2, 0, 0], [2, 1, 1, 0], [0, 1, "1/2", "-1/4"]]
MODES = [[2, 0, 0, 0], [0, -2, 0, 0], [0, 0, 3, 0], [0, 0, 0, "-1/4"]]


def tripling(algorithm, A):
    """Deadbeat gains for three blocks, a stable hidden mode, and intervals that triple."""
    return verified_dso.make_scenario(
        algorithm=algorithm,
        steps=10,
        plant={"A": A},
        sensors={node: [[int(i == j) for j in range(4)]] for i, node in enumerate(SENSING)},
        network={
            "nodes": [*SENSING, "4", "5", "6"],
            "graphs": [[[node, node % 6 + 1] for node in range(1, 7)]],
            "intervals": {"growth": "geometric", "ratio": 3, "length": 1},
        },
        observer={"faults": 0} if algorithm == "resilient" else {},
    )


def test_uncoupled_blocks_leave_no_room_for_each_other_in_the_envelope():
    answer = verified_dso.run(tripling("resilient", MODES)).to_json()
    assert answer["verdict"] == "holds"
    assert answer["guarantees"]["envelope"] is not None


@pytest.mark.slow
def test_deadbeat_gains_are_fast_however_large_the_envelope(cli, tmp_path):
    verified_dso.save_scenario(tripling("freshness", STAGES), tmp_path / "design.toml")
    ran = cli("run", "design.toml")
    assert (ran.code, ran.err) == (3, "")
    assert ran.out.startswith("unknown: a limit ran out")
    audited = cli("audit", "design.toml", "--json").json
    assert (audited["verdict"], audited["claim"]) == ("holds", "exponential")


@pytest.fixture
def out_of_reach(monkeypatch):
    def refuse(self):
        raise LimitError("the bound is too long")

    monkeypatch.setattr(envelope.EnvelopeBuilder, "build", refuse)


COMMANDS = {
    "run": (verified_dso.run, summarise_run),
    "audit": (verified_dso.audit, summarise_audit),
    "search": (
        lambda design: verified_dso.search(scenario=design, seed=1, cases=2, workers=1, out=None),
        summarise_search,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("name", ["sqrt-intervals", "resilient-sqrt-intervals"])
def test_gains_that_cannot_be_judged_give_unknown_in_every_form(
    out_of_reach, command, name, tmp_path
):
    work, summarise = COMMANDS[command]
    result = work(shipped(name, steps=20))
    assert summarise(result).verdict == result.verdict == "unknown"
    assert "the bound is too long" in json.dumps(result.to_json())
    verified_dso.save_report(result, tmp_path / "page.html")
    assert "the bound is too long" in (tmp_path / "page.html").read_text(encoding="utf-8")
