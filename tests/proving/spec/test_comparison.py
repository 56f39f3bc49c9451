"""Coq evaluates Spec.v, and the exact run agrees with it at every node and step."""

from dataclasses import dataclass, replace
from types import FunctionType, ModuleType

import pytest

from benchmarks.mutation import small_mutants
from tests.proving.spec import coq, drawn, terms
from verified_dso.observers import freshness, resilient
from verified_dso.simulation import messages
from verified_dso.simulation.run import simulate

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::SyntaxWarning")]


@dataclass(frozen=True)
class Algorithm:
    rules: ModuleType
    draw: FunctionType
    term: FunctionType
    states: FunctionType


SAME_MEANING = {
    # The node takes only the estimate from this step, and gives its blocks the age 0 itself.
    "resilient.py source_step: 0 → 1",
    "resilient.py source_step: 0 → -1",
    # Two senders never have the same rank, and a list never has more than 2f + 1 entries.
    "resilient.py admit: staleness(new) < staleness(entries[place]) → "
    "staleness(new) <= staleness(entries[place])",
    "resilient.py advance: len(entries) == 2 * f + 1 → len(entries) >= 2 * f + 1",
}
ALGORITHMS = [
    Algorithm(freshness, drawn.coupled, terms.freshness_run, terms.freshness_states),
    Algorithm(resilient, drawn.attacked, terms.resilient_run, terms.resilient_states),
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return coq.build(tmp_path_factory.mktemp("spec"), "Evaluate.vo", "lemmas/Checks.vo")


def _differs(algorithm, traces, specified):
    """A mutant that raises has not agreed either."""
    try:
        runs = (simulate(trace.scenario, trace.design) for trace in traces)
        return any(algorithm.states(run) != it for run, it in zip(runs, specified, strict=True))
    except Exception:
        return True


def _any_integer(claimed, k):
    return int(claimed) if str(claimed).lstrip("-").isdigit() else None


def _mutants_caught(algorithm, traces, specified):
    rules = algorithm.rules
    file = f"observers/{rules.__name__.rpartition('.')[2]}.py"
    for mutant in small_mutants(file):
        code = compile(mutant.sources[file], file, "exec")
        with pytest.MonkeyPatch.context() as patch:
            for body in code.co_consts:
                function = vars(rules).get(getattr(body, "co_name", None))
                if isinstance(function, FunctionType):
                    patch.setattr(function, "__code__", body)
            yield mutant.label, _differs(algorithm, traces, specified)


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=["freshness", "resilient"])
def test_the_exact_run_agrees_with_coq_and_no_mutant_does(built, algorithm, monkeypatch):
    traces = [simulate(algorithm.draw(seed)) for seed in range(20)]
    specified = coq.evaluate(built, [algorithm.term(trace) for trace in traces])
    for seed, trace in enumerate(traces):
        assert algorithm.states(trace) == specified[seed], f"seed {seed}"

    # A run drops an impossible age before the rule sees it, which would hide the rule's own test.
    monkeypatch.setattr(messages, "_valid_age", _any_integer)
    assert not _differs(algorithm, traces, specified)
    caught = dict(_mutants_caught(algorithm, traces, specified))
    assert {label for label in caught if not caught[label]} <= SAME_MEANING
    assert len(caught) > 40


def test_coq_finds_that_our_designs_meet_the_hypotheses_of_its_theorems(built):
    questions, expected = [], []
    for seed in range(20):
        trace = simulate(drawn.coupled(seed))
        plant, coordinates, gains = terms.freshness_design(trace)
        questions.append(f"is_block_form {plant} {coordinates}")
        expected.append(True)
        if not trace.design.coordinates.open_loop:
            questions.append(f"are_deadbeat {plant} {coordinates} {gains}")
            expected.append(trace.scenario.gains.pole == 0)
    assert expected.count(False) >= 3 and expected.count(True) >= 20 + 3
    other_plant = terms.freshness_design(simulate(drawn.coupled(0)))[0]
    questions.append(f"is_block_form {other_plant} {coordinates}")
    assert coq.evaluate(built, questions) == [*expected, False]


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=["freshness", "resilient"])
def test_the_drawn_ties_matter(algorithm):
    scenarios = [algorithm.draw(seed) for seed in range(20)]
    changed = [
        algorithm.states(simulate(it)) != algorithm.states(simulate(replace(it, ties={})))
        for it in scenarios
    ]
    assert sum(changed) >= 5


def test_the_drawn_plants_have_coupled_blocks_of_several_states_and_unseen_parts():
    drawn_coordinates = [simulate(drawn.coupled(seed)).design.coordinates for seed in range(20)]
    coupled = [z for z in drawn_coordinates if len(z.substates) > 1 and z.coupling(1)]
    assert sum(max(map(len, z.spans)) > 1 for z in coupled) >= 5
    assert any(z.open_loop for z in drawn_coordinates)
