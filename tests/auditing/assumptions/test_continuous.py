"""A sampled plant gets the verdict of the continuous one."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import verified_dso
from verified_dso import make_scenario
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.network import max_faults
from verified_dso.designing.modes import find_modes


def everyone(nodes):
    return [[[a, b] for a in nodes for b in nodes if a != b]]


@pytest.mark.parametrize("period", ["0.1", "0.2", "0.3", 1 / 30])
@pytest.mark.parametrize("square", [4, 39.47841760435743])
def test_an_undamped_mode_that_a_node_never_hears_of_is_violated(square, period, tmp_path):
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        plant={"A": [[0, 1], [-square, 0]], "sample_time": period},
        sensors={1: [[1, 0]]},
        network={"nodes": [1, 2], "graphs": [[]]},
        observer={"faults": 1},
    )
    verified_dso.save_scenario(scenario, tmp_path / "saved.toml")
    saved = Assessment(verified_dso.load_scenario(tmp_path / "saved.toml"))
    assert (saved.verdict, len(saved.design.coordinates.substates)) == ("violated", 1)
    assert verified_dso.design(scenario).verdict == "violated"


def test_sampling_does_not_merge_modes(tmp_path):
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        plant={"A": [[0, 1], [2, -1]], "sample_time": 0.1},
        sensors={1: [[1, 0]], 2: [[1, -1]], 3: [[1, -1]], 4: [[1, -1]]},
        network={"graphs": everyone(range(1, 6))},
        observer={"faults": 1},
    )
    result = verified_dso.audit(scenario, out=tmp_path)
    assert (result.verdict, result.max_faults) == ("violated", 0)
    assert "only 1 node observes all of it" in result.reason
    assert verified_dso.run(tmp_path / "harm.toml").verdict == "violated"
    assert verified_dso.audit(tmp_path / "harm.toml").verdict == "violated"
    assert verified_dso.audit(tmp_path / "repaired.toml").verdict == "holds"


@pytest.mark.parametrize(
    ("frequency", "period", "sensor", "verdict"),
    [
        (1, np.pi, [[1, 0]], "unknown"),
        (10 * np.pi, "0.1", [[1, 0]], "unknown"),
        (20 * np.pi, "0.1", [[1, 0]], "unknown"),
        (1, np.pi, [[1, 0], [0, 1]], "holds"),
        (1, "3.14", [[1, 0]], "holds"),
        (np.pi, "0.1", [[1, 0]], "holds"),
    ],
)
def test_aliasing_within_rounding_is_unknown(frequency, period, sensor, verdict):
    scenario = verified_dso.make_scenario(
        plant={"A": [[0, frequency], [-frequency, 0]], "sample_time": period},
        sensors={1: sensor},
        network={"graphs": [[[1, 2]]]},
    )
    assert Assessment(scenario).verdict == verdict


def test_a_continuous_plant_of_floats_is_judged_by_its_own_digits(tmp_path):
    S = np.array([[1, 0.3], [0.7, 1.1]])
    A, C = S @ np.diag([0.0, -1.0]) @ np.linalg.inv(S), np.linalg.inv(S)[1:]
    plant = {"A": A, "sample_time": "0.1"}
    scenario = verified_dso.make_scenario(
        plant=plant, sensors={1: C}, network={"graphs": [[[1, 2]]]}
    )
    verified_dso.save_scenario(scenario, tmp_path / "saved.json")
    result = verified_dso.audit(tmp_path / "saved.json")
    assert (result.verdict, "the mode s ≈ 0 " in result.reason) == ("unknown", True)


# Each block: its matrix, a name for its eigenvalues, and whether they are stable.
BLOCKS = [
    ([[0]], "0", False),
    ([[0, 1], [0, 0]], "0", False),
    ([[1]], "1", False),
    ([[-2]], "-2", True),
    ([[-2, 1], [0, -2]], "-2", True),
    ([[0, 1], [-4, 0]], "2i", False),
    ([[0, 1], [-2, 0]], "√2i", False),
    ([[-1, 3], [-3, -1]], "-1+3i", True),
    ([[0, 1, 1, 0], [-4, 0, 0, 1], [0, 0, 0, 1], [0, 0, -4, 0]], "2i", False),
]


def rank(rows):
    rows, found = [[Fraction(entry) for entry in row] for row in rows], 0
    while rows := [row for row in rows if any(row)]:
        pivot, found = rows.pop(), found + 1
        j = next(j for j, entry in enumerate(pivot) if entry)
        rows = [
            [a - b * row[j] / pivot[j] for a, b in zip(row, pivot, strict=True)] for row in rows
        ]
    return found


class Oracle:
    """Ranks on the continuous plant in its modal coordinates, where the modes are known."""

    def __init__(self, blocks, sensors):
        sizes = [len(block) for block, _, _ in blocks]
        self.A, self.sensors, self.modes = np.zeros((sum(sizes),) * 2, dtype=object), sensors, {}
        for (block, name, stable), end in zip(blocks, np.cumsum(sizes), strict=True):
            self.A[end - len(block) : end, end - len(block) : end] = block
            self.modes.setdefault((name, stable), []).extend(range(end - len(block), end))

    def observed(self, nodes, states):
        A = self.A[np.ix_(states, states)]
        rows = [self.sensors[node][states] for node in nodes]
        return rank(row @ np.linalg.matrix_power(A, k) for row in rows for k in range(len(states)))

    def sizes(self):
        totals = [self.observed(range(i), range(len(self.A))) for i in range(len(self.sensors) + 1)]
        return {str(node): size for node, size in enumerate(np.diff(totals)) if size}

    def is_detectable(self):
        nodes = range(len(self.sensors))
        lasting = [states for (_, stable), states in self.modes.items() if not stable]
        return all(self.observed(nodes, states) == len(states) for states in lasting)

    def most_faults(self):
        """On a complete graph with one node that measures nothing."""
        counts = [
            sum(self.observed([node], states) == len(states) for node in range(len(self.sensors)))
            for (_, stable), states in self.modes.items()
            if not stable
        ]
        return (min(counts) - 1) // 3 if min(counts) else None


def skew(draws, n):
    S, inverse = np.eye(n, dtype=int).astype(object), np.eye(n, dtype=int).astype(object)
    for _ in range(2 * n if n > 1 else 0):
        (i, j), times = draws.sample(range(n), 2), draws.choice([-2, -1, 1, 2])
        S[i] += times * S[j]
        inverse[:, j] -= times * inverse[:, i]
    return S, inverse


@pytest.mark.slow
def test_the_audit_agrees_with_the_exact_answer_for_the_continuous_plant():
    draws, verdicts = random.Random(11), []
    for _ in range(70):
        blocks = [draws.choice([each for each in BLOCKS if not each[2]])]
        blocks += draws.choices(BLOCKS[:-1], k=draws.randint(0, 2))
        n, weights = sum(len(block[0]) for block in blocks), draws.choice([[0, 1], [0, 1, 2, -1]])
        rows = [np.array(draws.choices(weights, k=n), dtype=object) for _ in range(5)]
        oracle, (S, inverse) = Oracle(blocks, rows), skew(draws, n)
        leaf = draws.randrange(4)
        keys = {
            "plant": {
                "A": (S @ oracle.A @ inverse).tolist(),
                "sample_time": draws.randint(1, 30) / 20,
            },
            "sensors": {node: [(row @ inverse).tolist()] for node, row in enumerate(rows)},
        }
        mute = [[link for link in everyone(range(6))[0] if link[0] != leaf]]
        first = verified_dso.make_scenario(network={"nodes": range(6), "graphs": mute}, **keys)
        found = {each["source"]: each["size"] for each in verified_dso.design(first).substates}
        assert found == oracle.sizes()
        holds = oracle.is_detectable() and str(leaf) not in found
        assert Assessment(first).verdict == ("holds" if holds else "violated")
        network = verified_dso.make_scenario(network={"graphs": everyone(range(6))}, **keys).network
        second = Assessment(
            replace(first, algorithm="resilient", faults=1, split=False, network=network)
        )
        assert second.verdict == ("holds" if oracle.most_faults() == 1 else "violated")
        assert (
            max_faults(second.setting, find_modes(first.A, first.sensors)) == oracle.most_faults()
        )
        verdicts += [(1, holds), (2, oracle.most_faults() == 1)]
    assert all(verdicts.count((which, held)) >= 8 for which in (1, 2) for held in (True, False))


def test_a_mode_that_occurs_twice_gets_one_note():
    A = [[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 1], [0, 0, "-1.00000001", 0]]
    scenario = make_scenario(
        plant={"A": A, "sample_time": "0.1"},
        sensors={"s": [1, 0, 0, 0], "t": [0, 0, 1, 0]},
        network={"graphs": [[["s", "t"], ["t", "s"]]]},
    )
    assert [note.kind for note in scenario.notes].count("undamped") == 1
