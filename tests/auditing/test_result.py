"""The result of an audit: typed to the leaves, with its caveats, and no more work than is asked."""

import copy
import json
import pickle
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import pytest
import typer

from tests.builders import shipped
from verified_dso import Scenario, audit, example, load_scenario, make_scenario, run
from verified_dso.auditing import audit as audit_module
from verified_dso.cli.audit import audit as audit_command
from verified_dso.model.records import as_json

PAIR = {"graphs": [[["s", "a"]]]}


def scalar(a, network=PAIR, plant=(), **keys):
    return make_scenario(plant={"A": a, **dict(plant)}, sensors={"s": 1}, network=network, **keys)


NOISY = scalar(2, plant={"disturbance": {"std": 1}}, target={"rms": "1.5"})
LOSSY = scalar("1.1", PAIR | {"probability": "9/10"}, {"disturbance": {"std": 1}})
EXAMPLES = ["paper", "three-f-sources", "linear-intervals", "disturbance-bounded", "paper-tree"]
BY_NAME = {"by_node", "mean_age", "mean_age_margin", "noise", "skipped", "leaves_range_at"}


def assert_typed(value, data, key=""):
    if isinstance(data, dict):
        for name, each in data.items():
            part = value[name] if key in BY_NAME else getattr(value, name.replace("-", "_"))
            assert_typed(part, each, name)
    elif isinstance(data, list):
        for part, each in zip(value, data, strict=True):
            assert_typed(part, each)
    else:
        assert as_json(value) == data


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [*map(shipped, EXAMPLES), NOISY, LOSSY])
def test_every_key_of_the_json_is_an_attribute(scenario):
    result = audit(scenario)
    assert_typed(result, json.loads(json.dumps(result.to_json(), allow_nan=False)))


def test_figures_are_numbers_and_old_indexing_works():
    result = audit(NOISY)
    assert result.accuracy.rms.lower <= 5**0.5 <= result.accuracy.rms.upper < 2.25
    assert result.assumptions["rooted"]["window"] == result.assumptions.rooted.window == 1
    assert json.loads(json.dumps(result.assumptions))["slow-growth"]["verdict"] == "holds"
    assert pickle.loads(pickle.dumps(result.assumptions)) == copy.deepcopy(result.assumptions)
    with pytest.raises(FrozenInstanceError):
        result.verdict = "holds"


def test_the_harm_is_still_a_scenario(tmp_path):
    harm = audit(shipped("three-f-sources"), out=tmp_path).harm
    saved = load_scenario(harm.scenario)
    assert (isinstance(harm, Scenario), saved == harm, harm == saved) == (True, True, True)
    assert replace(harm, steps=3) != saved
    assert float(run(harm).error(harm.k, harm.node)) == pytest.approx(harm.error, rel=1e-5)


def test_quick_gives_the_same_figures_and_does_none_of_the_extras(monkeypatch):
    whole = audit(NOISY)
    for extra in ("find_harm", "find_repair", "OrderSearch"):
        monkeypatch.setattr(audit_module, extra, None)
    quick = audit(NOISY, quick=True)
    assert (quick.verdict, quick.accuracy.rms) == (whole.verdict, whole.accuracy.rms)
    assert (quick.quick, quick.repair, quick.accuracy.central_rms) == (True, None, None)
    assert audit(shipped("three-f-sources"), quick=True).harm is None
    assert audit(shipped("paper"), quick=True).sensor_order is None


def test_the_command_shows_its_verdict_before_it_looks_for_a_repair(capsys, monkeypatch):
    seen = []
    monkeypatch.setattr(audit_module, "find_repair", lambda _: seen.append(capsys.readouterr().out))
    with pytest.raises(typer.Exit):
        audit_command(example("three-f-sources"))
    assert seen[0].splitlines()[-1].startswith("violated: ")


def test_an_extra_that_runs_out_of_memory_leaves_the_verdict(monkeypatch):
    def exhaust(_):
        raise MemoryError

    monkeypatch.setattr(audit_module, "find_repair", exhaust)
    result = audit(shipped("three-f-sources"))
    assert (result.verdict, list(result.skipped)) == ("violated", ["repair"])


def test_files_of_an_earlier_audit_are_named_and_kept(tmp_path):
    audit(shipped("three-f-sources"), out=tmp_path)
    harm, repaired = tmp_path / "harm.toml", tmp_path / "repaired.toml"
    result = audit(shipped("paper"), out=tmp_path)
    assert (result.leftovers, repaired.exists()) == ([str(harm), str(repaired)], True)
    assert str(repaired) in str(result)
    assert audit(repaired, out=tmp_path).leftovers == [str(harm)]


def too_few_for_a_liar():
    return make_scenario(
        algorithm="resilient",
        plant={"A": [["0.99", "0.1"], ["-0.1", "0.99"]]},
        sensors={node: [1, 0] for node in "abc"},
        network={"graphs": [[[node, "hub"] for node in "abc"]]},
        observer={"faults": 1},
    )


def undecided_over_all_draws():
    """Against a liar, the bound on a rotation's growth is too coarse for links this lossy."""
    return make_scenario(
        algorithm="resilient",
        plant={"A": [["0.6", "0.8"], ["-0.8", "0.6"]]},
        sensors={node: [1, 0] for node in range(4)},
        network={"graphs": [[[node, 4] for node in range(4)]], "probability": "1/4"},
        observer={"faults": 1},
    )


def close_modes():
    """Deadbeat gains must tell twelve modes apart that lie within a tenth of each other."""
    A = [[Fraction(100 + i, 101) * (i == j) for j in range(12)] for i in range(12)]
    return make_scenario(plant={"A": A}, sensors={"s": [1] * 12}, network=PAIR)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "kinds"),
    [
        (scalar(2), []),
        (scalar(2, PAIR | {"probability": "9/10"}), []),
        (too_few_for_a_liar(), ["no-sensor-used"]),
        (scalar("1/2", observer={"gains": {"L": {"s": 0}}}), ["no-sensor-used"]),
        (undecided_over_all_draws(), ["one-seed"]),
        (close_modes(), ["unstable-in-floats"]),
        (scalar(2, {"graphs": PAIR["graphs"] * 9, "repeat": False}, steps=9), []),
        (
            scalar(2, {"graphs": PAIR["graphs"] * 9, "repeat": False}, steps=99),
            ["steps-not-judged"],
        ),
    ],
)
def test_a_caveat_is_in_the_first_line_and_strict_allows_none(scenario, kinds):
    result, strict = audit(scenario), audit(scenario, strict=True)
    assert (result.verdict, [caveat.kind for caveat in result.caveats]) == ("holds", kinds)
    assert all(caveat.message in str(result).splitlines()[0] for caveat in result.caveats)
    assert (strict.verdict, strict.caveats) == ("unknown" if kinds else "holds", result.caveats)


def test_a_design_that_uses_no_sensor_tolerates_no_liar():
    result = audit(too_few_for_a_liar())
    assert (result.max_faults, result.unused_sensors) == (0, ["a", "b", "c"])


def test_the_envelope_says_which_ages_it_is_built_on():
    star = {"graphs": [[["s", node] for node in "abcd"], []]}
    result = audit(scalar(2, star, observer={"gains": {"pole": "1/2"}}))
    envelope, age = result.guarantees.envelope, result.guarantees.max_age.schedule
    assert (envelope.ages, envelope.constant, envelope.rate) == ("schedule", 4**age, 0.5)
