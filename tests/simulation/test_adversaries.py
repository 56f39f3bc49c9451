from dataclasses import replace
from itertools import chain, pairwise

import pytest

import verified_dso
from tests.builders import number, shipped
from verified_dso import InputError, make_scenario, run
from verified_dso.simulation.adversaries import STRATEGIES
from verified_dso.simulation.messages import decode, honest_message
from verified_dso.simulation.run import simulate


def attacked(strategy, liars=("1",), late=0, **options):
    """Four sources with errors that differ, and two listeners that hear them all."""
    links = [[source, listener] for source in "1234" for listener in "56"]
    return make_scenario(
        algorithm="resilient",
        steps=12,
        plant={"A": [[2]]},
        sensors={source: [[1]] for source in "1234"},
        network={"nodes": list("123456"), "prefix": [links[:2]] * late, "graphs": [links]},
        observer={"faults": 1, "gains": {"pole": "1/2"}, "initial": {"2": [5], "3": [2]}},
        adversary={"nodes": list(liars), "strategy": strategy, "options": options},
    )


def told(trace, k, sender=0, receiver=4):
    """The age claimed, and how far the value is from the truth."""
    message = trace.lies[k, sender, receiver]
    return message.ages[0], message.estimate[0] - trace.state(k).entries()[0]


@pytest.mark.slow
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", ["lying-source", "satellite-attack", "jordan-attack"])
def test_algorithm_2_withstands_every_strategy(name, strategy):
    scenario = shipped(name)
    adversary = replace(scenario.adversary, strategy=strategy, options={}, messages={})
    result = run(replace(scenario, adversary=adversary))
    assert result.verdict == "holds"
    assert result.converged_at is not None


def test_silent_sends_nothing_and_constant_never_changes():
    assert simulate(attacked("silent")).lies == {}
    assert {m.estimate for m in simulate(attacked("constant", value=7)).lies.values()} == {(7,)}


def test_age_zero_passes_off_a_followers_estimate_as_fresh():
    scenario = attacked("age-zero", liars=["6"])
    network = replace(scenario.network, graphs=(frozenset({(5, 4)}),))
    trace = simulate(replace(scenario, network=network))
    assert trace.ages(3, 5) == [None]
    assert told(trace, 3, sender=5) == (0, -8)


def test_equivocating_tells_neighbours_opposite_things():
    trace = simulate(attacked("equivocating"))
    assert told(trace, 0)[1] * told(trace, 0, receiver=5)[1] < 0


def test_colluders_agree_and_push_the_way_the_receiver_errs():
    trace = simulate(attacked("colluding", liars=["1", "2"], size=9))
    assert told(trace, 0) == told(trace, 0, sender=1) == (0, -9)


def test_replaying_repeats_an_old_honest_message():
    trace = simulate(attacked("replaying", delay=3))
    assert trace.lies[7, 0, 4] == honest_message(trace, 4, 0) != honest_message(trace, 7, 0)


def test_hull_edge_repeats_the_worst_regular_value():
    trace = simulate(attacked("hull-edge"))
    assert told(trace, 0) == (0, 4)


def test_poisoning_stops_once_the_receiver_is_triggered():
    trace = simulate(attacked("poisoning", late=2))
    assert told(trace, 2) == (2, 100)
    assert max(k for k, _, _ in trace.lies) == 2


def test_turncoat_is_honest_until_its_step():
    trace = simulate(attacked("turncoat", at=4))
    assert trace.lies[3, 0, 4] == honest_message(trace, 3, 0)
    assert abs(told(trace, 4)[1]) == 100


def test_liars_who_take_turns_never_lie_together():
    trace = simulate(attacked("taking-turns", liars=["1", "2"]))
    lying = [
        [s for s in (0, 1) if trace.lies[k, s, 4] != honest_message(trace, k, s)] for k in range(4)
    ]
    assert lying == [[0], [1], [0], [1]]


def test_every_malformed_message_counts_as_silence():
    trace = simulate(attacked("malformed"))
    for (k, _, _), message in trace.lies.items():
        beliefs = decode(message, trace.design.coordinates, k)
        assert beliefs is None or beliefs[0].age is None
    assert {"NaN", "Infinity", "-Infinity"} < {m.estimate[0] for m in trace.lies.values()}
    assert {number(-1), number("1/2"), None} < {m.ages[0] for m in trace.lies.values()}


def test_free_follows_its_seed():
    first, again, other = (simulate(attacked("free", seed=seed)).lies for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("strategy", "options", "says"),
    [
        ("coluding", {}, "did you mean 'colluding'"),
        ("replaying", {"dely": 1}, "did you mean 'delay'"),
        ("replaying", {"delay": -1}, "options.delay: expected a whole number"),
        ("free", {"size": "1/2"}, "options.size: expected a whole number"),
    ],
)
def test_bad_strategies_are_named(strategy, options, says):
    with pytest.raises(InputError, match=says):
        simulate(attacked(strategy, **options))


def layered(layers, strategy):
    """Each layer of three hears the one before it, and the liar."""
    names = [[f"{letter}{layer}" for letter in "abc"] for layer in range(layers + 1)]
    links = [(a, b) for near, far in pairwise(names) for a in ("liar", *near) for b in far]
    return verified_dso.make_scenario(
        algorithm="resilient",
        steps=2 * layers + 4,
        plant={"A": [[2, -1], [1, 0]], "x0": [0, 0]},
        sensors={name: [[1, 0], [0, 1]] for name in ("liar", *names[0])},
        network={"nodes": ["liar", *chain(*names)], "graphs": [links]},
        observer={"faults": 1, "initial": {"a0": [1, 1], "b0": [-1, -1]}},
        adversary={"nodes": ["liar"], "strategy": strategy},
    )


def test_opposite_corners_make_an_error_of_1_peak_at_8119():
    def peak(strategy):
        trace = simulate(layered(10, strategy))
        assert trace.converged_at is not None
        return max(trace.error(k, node) for k in range(trace.steps) for node in trace.regular)

    assert peak("opposite-corners") == 8119
    assert peak("hull-edge") < 100
