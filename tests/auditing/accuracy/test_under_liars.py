"""Algorithm 2's bounds: the reports that can decide a median, and attacks that come close."""

import random
from itertools import permutations

import pytest

import verified_dso
from verified_dso.auditing.accuracy.list_contents import ListContents, Trim
from verified_dso.designing.design import design_for
from verified_dso.model.work import Meter
from verified_dso.simulation.adversaries import claiming
from verified_dso.simulation.run import simulate

STEPS = 14


def noisy_mesh(seed):
    """A = 1 and loud noise, so that every source's report is a number of its own."""
    pick = random.Random(seed)
    nodes, sources = pick.randint(6, 8), pick.randint(3, 5)
    links, share = list(permutations(range(nodes), 2)), pick.choice([0.15, 0.3, 0.6])
    graphs = [[link for link in links if pick.random() < share] for _ in range(STEPS)]
    return verified_dso.make_scenario(
        algorithm="resilient",
        plant={"A": [[1]]},
        sensors={node: [[1]] for node in range(sources)},
        noise={node: {"bound": 1, "seed": seed} for node in range(sources)},
        network={
            "nodes": list(range(nodes)),
            "graphs": graphs,
            "repeat": False,
            "delay": pick.choice([0, 0, 1]),
        },
        observer={"faults": 1, "refresh": pick.random() < 0.3},
        adversary={"nodes": [pick.randrange(nodes)]},
    )


def medians_outside(seed, contents_of=ListContents):
    scenario, pick = noisy_mesh(seed), random.Random(seed)
    design = design_for(scenario)

    def lie(turn):
        age = pick.choice([0, pick.randint(0, turn.k)])
        return claiming(turn, age, [pick.choice([-9, 9])]) if pick.random() < 0.6 else None

    trace = simulate(scenario, design, strategy=lie)
    sources = frozenset(design.gains)
    contents = contents_of(scenario, scenario.network, sources, STEPS, Meter("a test", 1e9))

    def value(k, node):
        return trace.estimate(k, node).entries()[0]

    def offered(trim):
        for origin, carried in contents.trims[trim]:
            node = origin.node if isinstance(origin, Trim) else origin
            sent = trim.k - carried + isinstance(origin, Trim)
            if node in trace.regular and trace.ages(sent, node) != [None]:
                yield value(sent, node)

    for node in set(trace.regular) - sources:
        for trim in contents.by_node[node]:
            if trace.ages(trim.k + 1, node) == [None]:
                assert trim.k + 1 <= contents.uninformed_for(node)
            elif not min(offered(trim), default=9) <= value(trim.k + 1, node) <= max(offered(trim)):
                yield trim


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(start, start + 40) for start in (0, 40)])
def test_every_median_lies_between_the_reports_that_are_named(seeds):
    assert [(seed, trim) for seed in seeds for trim in medians_outside(seed)] == []


def test_that_fails_if_lists_are_taken_never_to_freeze():
    class Forgetful(ListContents):
        def _listen(self, network, horizon):
            self._freezes = False
            return super()._listen(network, horizon)

    assert any(True for seed in range(80) for _ in medians_outside(seed, Forgetful))


def rotating(silent_steps, **tables):
    """Four sensors watch a slow rotation, and two more nodes each hear three of them."""
    links = [[s, t] for t, heard in (("e", "abc"), ("f", "bcde")) for s in heard] + [
        ["f", "e"],
        ["d", "f"],
    ]
    links += [["a", "f"]]
    return verified_dso.make_scenario(
        algorithm="resilient",
        plant={"A": [["0.8", "0.6"], ["-0.6", "0.8"]], "disturbance": {"bound": "0.01"}},
        sensors={name: [[1, slope]] for slope, name in enumerate("abcd")},
        noise={name: {"bound": "0.1"} for name in "abcd"},
        network={"graphs": [links] + [[]] * silent_steps},
        observer={"faults": 1, "gains": "kalman"},
        **tables,
    )


@pytest.mark.slow
@pytest.mark.parametrize("silent_steps", [0, 9])
def test_the_bounds_are_close_however_long_a_report_waits(silent_steps, tmp_path):
    worst = verified_dso.audit(rotating(silent_steps), out=tmp_path).accuracy.worst
    assert worst.lower <= worst.upper <= 2 * worst.lower
    replay = verified_dso.run(tmp_path / "worst.toml")
    regular = set("abcdef") - {
        "abcdef"[i] for i in verified_dso.load_scenario(tmp_path / "worst.toml").adversary.nodes
    }
    assert max(replay.error(replay.steps, node) for node in regular) >= worst.lower.exact
