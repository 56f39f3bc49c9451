"""Every verdict against the paper's definitions, tried on every subset and every window."""

from itertools import chain, combinations, count, pairwise, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verified_dso.claims.connectivity import STRONGLY_CONNECTED, Requirement, find_connectivity
from verified_dso.model.intervals import SqrtIntervals
from verified_dso.model.network import Cycle, Paced, Recorded, union


def is_reachable(links, subset, r):
    return any(len({a for a, b in links if b == node} - set(subset)) >= r for node in subset)


def is_robust(links, nodes, requirement):
    others = sorted(set(range(nodes)) - requirement.sources)
    subsets = chain.from_iterable(combinations(others, size + 1) for size in range(len(others)))
    return all(is_reachable(links, subset, requirement.r) for subset in subsets)


def is_strongly_connected(links, nodes):
    graph = nx.DiGraph(list(links))
    graph.add_nodes_from(range(nodes))
    return nx.is_strongly_connected(graph)


def links_in(network, start, end):
    return union(map(network.links, range(start, end)))


def failing_starts(network, works, length):
    if isinstance(network, Cycle):
        starts = range(0, length * (len(network.prefix) + len(network.graphs)), length)
    else:
        starts = range(0, len(network.graphs) - length + 1, length)
    return [start for start in starts if not works(links_in(network, start, start + length))]


def least_window(network, works):
    if not works(union(network.graphs)):
        return None
    return next(length for length in count(1) if not failing_starts(network, works, length))


@st.composite
def networks(draw):
    nodes = draw(st.integers(1, 5))
    random = draw(st.randoms(use_true_random=True))
    density = draw(st.sampled_from([0.1, 0.3, 0.6, 0.9]))

    def graphs(least, most):
        return tuple(
            frozenset(
                link
                for link in product(range(nodes), repeat=2)
                if active and random.random() < density
            )
            for active in [random.random() < 0.6 for _ in range(random.randint(least, most))]
        )

    if draw(st.booleans()):
        return nodes, Cycle(graphs(1, 9), graphs(0, 6))
    return nodes, Recorded(graphs(1, 24))


@st.composite
def cases(draw):
    nodes, network = draw(networks())
    requirement = st.builds(
        Requirement, st.frozensets(st.integers(0, nodes - 1)), st.sampled_from([1, 1, 2, 3, 4])
    )
    return nodes, network, draw(st.lists(requirement, max_size=2))


def assert_is_witness(network, gap):
    end = gap.start + len(network.graphs) if gap.end is None else gap.end
    links = links_in(network, gap.start, end)
    if gap.requirement.backwards:
        links = {(b, a) for a, b in links}
    assert gap.blocked
    assert not gap.blocked & gap.requirement.sources
    assert not is_reachable(links, gap.blocked, gap.requirement.r)


@pytest.mark.slow
@settings(max_examples=1000)
@given(cases())
def test_the_least_window_and_every_gap_agree_with_brute_force(case):
    nodes, network, requirements = case

    def works(links):
        return all(is_robust(links, nodes, requirement) for requirement in requirements)

    connectivity = find_connectivity(network, nodes, requirements, len(network.graphs))
    assert connectivity.window == least_window(network, works)
    assert (connectivity.horizon is None) == isinstance(network, Cycle)
    if connectivity.window is None:
        assert_is_witness(network, connectivity.gap)
    elif isinstance(network, Recorded):
        *complete, (start, _) = pairwise(connectivity.finest.boundaries)
        assert start == len(network.graphs) or not works(links_in(network, start, 99))
        for start, end in complete:
            assert works(links_in(network, start, end))
            assert end == start + 1 or not works(links_in(network, start, end - 1))


@settings(max_examples=400)
@given(networks())
def test_strong_connectivity_agrees_with_networkx(case):
    nodes, network = case
    connectivity = find_connectivity(network, nodes, STRONGLY_CONNECTED, len(network.graphs))
    assert connectivity.window == least_window(
        network, lambda links: is_strongly_connected(links, nodes)
    )
    if connectivity.gap is not None:
        assert_is_witness(network, connectivity.gap)


@pytest.mark.slow
@settings(max_examples=600)
@given(cases(), st.integers(1, 8))
def test_a_stated_window_fails_at_its_first_bad_interval(case, length):
    nodes, network, requirements = case

    def works(links):
        return all(is_robust(links, nodes, requirement) for requirement in requirements)

    connectivity = find_connectivity(network, nodes, requirements, len(network.graphs), length)
    failing = failing_starts(network, works, length)
    if works(union(network.graphs)):
        expected = (failing[0], failing[0] + length) if failing else None
        assert (connectivity.gap and (connectivity.gap.start, connectivity.gap.end)) == expected
    else:
        assert connectivity.gap is not None
    if connectivity.gap is not None:
        assert_is_witness(network, connectivity.gap)


ROOTED = [Requirement(frozenset({0}))]
UP, DOWN = frozenset({(0, 1)}), frozenset()


def test_a_longer_window_can_fail_where_a_shorter_one_works():
    network = Cycle((DOWN, DOWN, UP, UP, DOWN, DOWN))
    assert find_connectivity(network, 2, ROOTED, 0).window == 3
    assert find_connectivity(network, 2, ROOTED, 0, 4).gap.start == 4


def test_links_of_the_prefix_do_not_count_for_all_time():
    gap = find_connectivity(Cycle((DOWN,), (UP,)), 2, ROOTED, 0).gap
    assert (gap.start, gap.end, gap.blocked) == (1, None, {1})


def test_a_paced_network_keeps_its_own_intervals():
    connectivity = find_connectivity(Paced((UP,), SqrtIntervals()), 2, ROOTED, 0)
    assert (connectivity.intervals, connectivity.window, connectivity.gap) == (
        SqrtIntervals(),
        None,
        None,
    )
    assert find_connectivity(Paced((UP,), SqrtIntervals()), 3, ROOTED, 0).gap.blocked == {2}


def test_a_long_cycle_needs_few_passes_over_its_links():
    looked_at = count()

    class Counted(Cycle):
        def links(self, k):
            next(looked_at)
            return super().links(k)

    network = Counted((DOWN,) * 3000 + (UP,) + (DOWN,) * 2000)
    assert find_connectivity(network, 2, ROOTED, 0).window == 5001
    assert next(looked_at) < 50 * len(network.graphs)
