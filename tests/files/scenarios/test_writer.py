import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.samples import FIXTURES, SCENARIO, matrix, saved, scenario
from verified_dso import Scenario, load_scenario, make_scenario, save_scenario
from verified_dso.files.scenarios.writer import scenario_to_data, scenario_to_toml
from verified_dso.model import intervals
from verified_dso.model.adversary import Adversary, Message
from verified_dso.model.gains import Gains, Pole
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Cycle, Paced, RandomLinks, Recorded
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import ASSUMABLE
from verified_dso.model.signals import CyclicSignal, RandomSignal
from verified_dso.model.vectors import Vector

denominators = st.integers(1, 50) | st.integers(0, 45).map(lambda power: 10**power)
rationals = st.builds(Rational, st.integers(), denominators)
proper = st.integers(1, 99).map(lambda top: Rational(top, 100))
claimed = rationals | st.sampled_from(["NaN", "Infinity", "-Infinity"])
lengths, seeds = st.integers(1, 5), st.integers(-(2**70), 2**70)
texts = st.text(max_size=6) | st.sampled_from(['a"b', "\\", "#", "a.b", "True", "\x7f\n", "[[["])
any_intervals = st.one_of(
    st.builds(intervals.ConstantIntervals, lengths),
    st.just(intervals.SqrtIntervals()),
    st.builds(intervals.LinearIntervals, proper, lengths),
    st.builds(intervals.GeometricIntervals, proper.map(lambda part: 1 + part), lengths),
    st.sets(st.integers(1, 2**70), min_size=1).map(
        lambda later: intervals.ListedIntervals((0, *sorted(later)))
    ),
)


def tuples(items, least=0, most=3):
    return st.lists(items, min_size=least, max_size=most).map(tuple)


def vectors(size):
    return tuples(rationals, size, size).map(Vector.of)


def matrices(height, width):
    size = height * width
    return tuples(rationals, size, size).map(lambda entries: Matrix(height, width, list(entries)))


def signals(size):
    cyclic = st.builds(CyclicSignal, tuples(vectors(size), 1))
    return cyclic | st.builds(RandomSignal, st.just(size), proper, seeds)


def networks(node):
    graph = st.frozensets(st.tuples(node, node))
    return st.one_of(
        st.builds(Cycle, tuples(graph, 1), tuples(graph)),
        st.builds(Recorded, tuples(graph)),
        st.builds(Paced, tuples(graph), any_intervals, st.sampled_from(["start", "end"])),
        st.builds(Paced, tuples(graph), any_intervals, st.just("random"), seeds),
        st.builds(RandomLinks, graph, proper, seeds),
    )


@st.composite
def gains(draw, sensors):
    poles, L = {}, {}
    for node, C in enumerate(sensors):
        kind = draw(st.sampled_from(["poles", "L", None])) if C.nrows() else None
        if kind == "poles":
            poles[node] = draw(tuples(st.builds(Pole, rationals, rationals)))
        elif kind == "L":
            L[node] = draw(matrices(draw(st.integers(0, 2)), C.nrows()))
    default = draw(st.sampled_from([{}, {"rate": draw(proper)}, {"pole": draw(rationals)}]))
    return Gains(poles=poles, L=L, **default)


@st.composite
def adversaries(draw, count, network, n):
    liars = frozenset(node for node in range(1, count) if draw(st.booleans()))
    said = st.none() | st.builds(Message, tuples(st.none() | claimed), tuples(claimed, n, n))
    links = [(k, *link) for k in range(3) for link in sorted(network.links(k)) if link[0] in liars]
    return Adversary(
        liars,
        draw(st.sampled_from(["silent", "script", "constant"])),
        draw(st.dictionaries(st.sampled_from(["value", "seed"]), rationals)),
        {link: draw(said) for link in links if draw(st.booleans())},
    )


@st.composite
def scenarios(draw):
    n = draw(st.integers(1, 3))
    nodes = tuple(draw(st.lists(texts, min_size=1, max_size=4, unique=True)))
    node = st.integers(0, len(nodes) - 1)
    sensors = tuple(draw(matrices(draw(st.integers(0, 2)), n)) for _ in nodes)
    network = draw(networks(node))
    algorithm = draw(st.sampled_from(["freshness", "resilient", "consensus"]))
    if algorithm == "consensus":
        own = {"weights": draw(st.sampled_from(["uniform", "tree"]))}
    else:
        senders = st.lists(node, unique=True).map(tuple)
        own = {
            "ties": draw(st.dictionaries(st.tuples(lengths, node), senders, max_size=3)),
            "adversary": draw(adversaries(len(nodes), network, n)),
        }
    if algorithm == "resilient":
        own |= {"faults": draw(st.integers(0, 2)), "refresh": draw(st.booleans())}
    noisy = [index for index, C in enumerate(sensors) if C.nrows() and draw(st.booleans())]
    return Scenario(
        title=draw(texts),
        notes=draw(tuples(texts)),
        algorithm=algorithm,
        steps=draw(st.integers(0, 9)),
        assume=draw(st.frozensets(st.sampled_from(ASSUMABLE))),
        nodes=nodes,
        A=draw(matrices(n, n)),
        x0=draw(vectors(n)),
        disturbance=draw(st.none() | signals(n)),
        sensors=sensors,
        noise={index: draw(signals(sensors[index].nrows())) for index in noisy},
        network=network,
        window=None if isinstance(network, Paced) else draw(st.none() | lengths),
        gains=draw(gains(sensors)),
        T=draw(st.none() | matrices(n, n)),
        initial=draw(st.dictionaries(node, vectors(n))),
        **own,
    )


@pytest.mark.slow
@settings(max_examples=200)
@given(original=scenarios())
def test_every_scenario_reads_back_equal(tmp_path_factory, original):
    for suffix in ("toml", "json"):
        path = tmp_path_factory.getbasetemp() / f"round_trip.{suffix}"
        save_scenario(original, path)
        assert load_scenario(path) == original
    assert json.loads(path.read_bytes()) == scenario_to_data(original)
    assert make_scenario(**scenario_to_data(original)) == original


def test_the_file_is_laid_out_for_reading(tmp_path):
    assert scenario_to_toml(load_scenario(saved(tmp_path, "s.toml", SCENARIO))) == (
        'format = 1\nalgorithm = "freshness"\nsteps = 20\n\n'
        '[plant]\nA = [\n  [2, "0.1"],\n  [0, "1/3"],\n]\nx0 = [1, 1]\n\n'
        + SCENARIO[SCENARIO.index("[sensors]") :]
        + '\n[observer]\ngains = "deadbeat"\n'
    )


def test_a_saved_scenario_needs_no_other_file_and_keeps_its_notes_as_comments(tmp_path):
    original = load_scenario(FIXTURES / "format1_files.toml")
    save_scenario(original, tmp_path / "alone.toml")
    assert load_scenario(tmp_path / "alone.toml") == original
    assert "# The continuous plant is sampled" in (tmp_path / "alone.toml").read_text()


@pytest.mark.parametrize("name", ["long.toml", "long.json"])
def test_very_long_numbers_are_written_in_full(tmp_path, name):
    long = Rational(7) ** 20_000
    original = replace(scenario(), A=matrix([long]), x0=Vector.of([1 / long]))
    save_scenario(original, tmp_path / name)
    assert load_scenario(tmp_path / name) == original
