"""How the verdicts on a target relate to the scenario's own run, and to each other."""

import random
from fractions import Fraction

import numpy as np
import pytest

import verified_dso
from tests.auditing.accuracy import drawn, oracle
from verified_dso import make_scenario
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.numbers import Rational, to_float
from verified_dso.model.vectors import LinearMap
from verified_dso.simulation.run import simulate

BOUNDED = ("bound", "constant", "cycle")
RANK = {"violated": 0, "unknown": 1, "holds": 2}


def judged(keys):
    return Accuracy(Assessment(make_scenario(**keys)))


def with_limits(keys, key, factor):
    """A limit for each output, at that multiple of its bound. None where there is no bound."""
    target = {name: value for name, value in keys["target"].items() if name != "rms"}
    found = judged(keys).bounds["worst" if key == "error" else "rms"]
    if found.overall.upper is None:
        return None
    limits = [str(ends.upper * factor + Rational(1, 10**6)) for ends in found.by_output]
    return keys | {"target": target | {key: limits}}


def with_liar(seed):
    draw = random.Random(seed)
    A = draw.choice([[["1.1"]], [[1, "0.2"], [0, 1]], [["1.2", 0], [1, "0.5"]]])
    everyone = [[a, b] for a in range(1, 6) for b in range(1, 7) if a != b]
    return {
        "algorithm": "resilient",
        "plant": {"A": A, "x0": [9] * len(A), "disturbance": {"bound": "0.1"}},
        "sensors": {node: [[1, 0][: len(A)]] for node in range(1, 5)},
        "noise": {1: ["0.1"], 2: {"bound": "0.1"}},
        "network": {"graphs": [everyone, *[[]] * draw.randint(0, 2)]},
        "observer": {"faults": 1, "gains": {"pole": draw.choice([0, "1/2"])}},
        "adversary": {"nodes": [draw.randint(1, 5)], "strategy": "hull-edge"},
        "target": {"rms": 1000},
    }


@pytest.mark.slow
def test_where_a_target_holds_the_scenarios_own_exact_run_keeps_within_it():
    held = late = 0
    for keys in [*(drawn.in_the_field(s, BOUNDED) for s in range(30)), *map(with_liar, range(3))]:
        if (keys := with_limits(keys, "error", Rational(11, 10))) is None:
            continue
        accuracy = judged(keys)
        if accuracy.verdict != "holds" or accuracy.settling > 150:
            continue
        goal, settling = accuracy.analysis.goal, accuracy.settling
        trace, outputs = (
            simulate(make_scenario(**keys, steps=settling + 15)),
            LinearMap(goal.outputs),
        )

        def is_within(k, trace=trace, goal=goal, outputs=outputs):
            nodes = set(goal.nodes).intersection(trace.regular)
            errors = (outputs @ (trace.estimate(k, node) - trace.state(k)) for node in nodes)
            limits = goal.limits["worst"]
            return all(
                abs(x) <= limit
                for e in errors
                for x, limit in zip(e.entries(), limits, strict=True)
            )

        assert all(map(is_within, range(settling, trace.steps + 1))), keys
        held, late = held + 1, late + (not is_within(0))
    assert held >= 15
    assert late >= 12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_from_the_stated_step_the_own_start_keeps_within_an_rms_target(seed):
    keys = with_limits(drawn.on_a_schedule(seed), "rms", Rational(21, 20)) or drawn.on_a_schedule(0)
    accuracy, names = judged(keys), keys["network"]["nodes"]
    true = oracle.on_schedule(keys, 40, own_start=True)["rms"]
    limits = [to_float(limit) for limit in accuracy.limits["rms"]]
    largest = np.max(
        [true[names[node]] / limits for node in accuracy.analysis.goal.nodes], axis=(0, 2)
    )
    assert accuracy.verdict != "holds" or (largest[accuracy.settling :] <= 1).all()
    assert (accuracy.verdict == "holds") == (accuracy.settling is not None) or "repeat" in keys[
        "network"
    ]


def _louder(signal, factor):
    ((kind, size),) = signal.items()
    return {kind: size * factor}


def _worsened(keys):
    """Chains of scenarios, each with more noise or more loss than the one before."""
    plant, network, sensor = keys["plant"], keys["network"], next(iter(keys["sensors"]))
    louder = (plant | {"disturbance": _louder(plant["disturbance"], times)} for times in (2, 5))
    yield [keys | {"plant": each} for each in louder]
    if sensor not in keys["noise"]:
        for kind in ("std", "bound"):
            yield [keys | {"noise": keys["noise"] | {sensor: {kind: size}}} for size in (1, 9)]
    chances = (Fraction(19, 20), Fraction(1, 2), Fraction(1, 20), 0)
    yield [keys | {"network": network | {"probability": chance}} for chance in chances]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(14))
def test_more_noise_or_more_loss_never_improves_a_verdict(seed):
    """The gains are kept, and the plant has one block, so that fresher news is always better."""
    draw = random.Random(seed)
    key, kind = draw.choice([("rms", "std"), ("rms", "std"), ("error", "bound")])
    keys = drawn.plain(draw, [kind], most_nodes=3, most_states=1) | {"target": {"rms": 1000}}
    keys["observer"], keys["noise"] = {"gains": {"pole": "1/4"}}, {}
    keys = with_limits(keys, key, draw.choice([Rational(9, 10), Rational(3, 2), Rational(4)]))
    for chain in _worsened(keys):
        verdicts = [judged(each).verdict for each in (keys, *chain)]
        ranks = [RANK[verdict] for verdict in verdicts]
        assert ranks == sorted(ranks, reverse=True), (verdicts, chain)


def test_losing_packets_on_a_schedule_does_not_merge_its_graphs():
    def result(**loss):
        network = {"graphs": [[["s", "a"]], *[[]] * 9], **loss}
        keys = {"sensors": {"s": 1}, "network": network, "target": {"rms": 2}}
        return verified_dso.audit(
            make_scenario(plant={"A": "1.2", "disturbance": {"std": 1}}, **keys), quick=True
        )

    sure, lossy = result(), result(probability="0.9")
    assert (sure.verdict, lossy.verdict) == ("violated", "violated")
    assert (lossy.loss.period, lossy.loss.cut_loss) == (10, Fraction(1, 10))
    assert lossy.growth.lower == pytest.approx(1.2 * 0.1 ** (1 / 20), rel=1e-5)
