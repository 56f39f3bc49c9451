"""A finite trace holds only if every error has really shrunk on it."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest

import verified_dso
from verified_dso.auditing.ages import contraction
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model import powers
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.numbers import Rational
from verified_dso.model.vectors import Vector
from verified_dso.simulation.run import simulate

TRIPLE_INTEGRATOR = [[1, "0.01", 0], [0, 1, "0.01"], [0, 0, 1]]


def listening(steps, A=TRIPLE_INTEGRATOR, gains=None):
    return verified_dso.make_scenario(
        plant={"A": A},
        sensors={1: [[1, 0, 0]]},
        network={"graphs": [[[1, 2]]] * steps, "repeat": False},
        observer={"gains": gains or {"pole": "1/2"}},
    )


def test_a_trace_that_ends_in_the_transient_is_unknown():
    result = verified_dso.audit(listening(4))
    assert result.verdict == "unknown"
    assert verified_dso.run(listening(4)).error(4, 1) > 19
    assert verified_dso.audit(listening(30)).verdict == "holds"


def test_the_transient_of_a_hidden_stable_part_counts_under_deadbeat_gains():
    A = [[2, 0, 0], [0, "0.9", 50], [0, 0, "0.9"]]
    verdicts = [verified_dso.audit(listening(k, A, "deadbeat")).verdict for k in (10, 200)]
    assert verdicts == ["unknown", "holds"]


def apply(M, x):
    return [sum(a * b for a, b in zip(row, x, strict=True)) for row in M]


def fractions(M):
    return [[Fraction(entry.p, entry.q) for entry in row] for row in M.tolist()]


def last_error(scenario, graphs, start):
    """Algorithm 1 as the paper has it, in Fractions. Only T and the gains come from `design`."""
    design, nodes = verified_dso.design(scenario), scenario.nodes
    A, T, n = fractions(design.A), fractions(design.T), len(start)
    z = apply(fractions(design.T.inv()), start)
    estimate = {node: [0] * n for node in nodes}
    blocks, first = {}, 0
    for substate in design.substates:
        blocks[substate["source"]] = range(first, first := first + substate["size"])
    age = {(node, source): 0 if node == source else None for node in nodes for source in blocks}
    for graph in graphs:
        new_estimate, new_age = {}, {}
        for node in nodes:
            new = new_estimate[node] = apply(A, estimate[node])
            for source, rows in blocks.items():
                if node == source:
                    error = [a - b for a, b in zip(z, estimate[node], strict=True)]
                    push = apply(fractions(design.L[node]), apply(fractions(design.C[node]), error))
                    new_age[node, source] = 0
                else:
                    heard = [node, *(str(a) for a, b in sorted(graph) if str(b) == node)]
                    informed = [peer for peer in heard if age[peer, source] is not None]
                    best = min(informed, key=lambda peer: age[peer, source], default=node)
                    change = [estimate[best][i] - estimate[node][i] for i in rows]
                    push = apply([[A[i][j] for j in rows] for i in rows], change)
                    new_age[node, source] = age[best, source] + 1 if informed else None
                for row, value in zip(rows, push, strict=True):
                    new[row] += value
        estimate, age, z = new_estimate, new_age, apply(A, z)
    errors = (apply(T, [a - b for a, b in zip(z, estimate[node], strict=True)]) for node in nodes)
    return max(abs(entry) for error in errors for entry in error)


def random_trace(draws, nodes, density, steps):
    links = list(permutations(range(nodes), 2))
    return [[link for link in links if draws.random() < density] for _ in range(steps)]


@pytest.mark.slow
@pytest.mark.parametrize("cells", [None, 5])
def test_where_a_trace_holds_the_run_from_each_basis_vector_has_contracted(cells, monkeypatch):
    if cells:
        monkeypatch.setattr(contraction, "_STEP_BY_STEP", 0)
        monkeypatch.setattr(contraction, "_CELLS", cells)
        monkeypatch.setattr(powers, "_BASE", 3)
    draws, verdicts = random.Random(1), []
    for _ in range(100):
        n, entries = draws.randint(1, 3), [0, 0, 1, 1, -1, "1/2", "9/10", "1/100", 20]
        graphs = random_trace(draws, 3, draws.choice([0.2, 0.6]), draws.choice([3, 6, 12, 24]))
        scenario = verified_dso.make_scenario(
            plant={
                "A": [
                    [draws.choice(entries) if j <= i + 1 else 0 for j in range(n)] for i in range(n)
                ]
            },
            sensors={node: [[draws.choice([0, 1]) for _ in range(n)]] for node in range(2)},
            network={"nodes": [0, 1, 2], "graphs": graphs, "repeat": False},
            observer={"gains": {"pole": draws.choice([0, "1/10", "1/2", "-4/5"])}},
        )
        assessment = Assessment(scenario)
        if assessment.claim is None:
            continue
        basis = [[int(i == j) for i in range(n)] for j in range(n)]
        worst = max(last_error(scenario, graphs, start) for start in basis)
        assert worst <= Fraction(str(assessment.transient_bound.final))
        assert worst < 1 or assessment.verdict == "unknown"
        verdicts.append((assessment.verdict, worst < 1))
    assert verdicts.count(("holds", True)) > 25
    assert verdicts.count(("unknown", False)) > 10


def corner_liar(draws):
    def strategy(turn):
        corner = tuple(Rational(draws.choice([-1, 1]) * 10**9) for _ in range(2))
        return Message((Rational(draws.choice([0, turn.k])),), corner)

    return strategy


@pytest.mark.parametrize("seed", range(12))
def test_no_liar_beats_the_bounds(seed):
    draws = random.Random(seed)
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        plant={"A": [[2, -1], [1, 0]], "x0": [0, 0]},
        sensors={node: [[1, 0]] for node in range(4)},
        network={"nodes": range(8), "graphs": random_trace(draws, 8, 0.5, 14), "repeat": False},
        observer={"faults": 1, "gains": {"pole": draws.choice([0, "1/4"])}},
    )
    swell = Assessment(scenario).transient_bound
    starts = {node: Vector.of([draws.choice([-1, 1]) for _ in range(2)]) for node in range(8)}
    lying = replace(scenario, initial=starts, adversary=Adversary(frozenset({seed % 8})))
    trace = simulate(lying, strategy=corner_liar(draws))
    errors = [max(trace.error(k, node) for node in trace.regular) for k in range(15)]
    assert max(errors) <= swell.peak
    assert errors[-1] <= swell.final
