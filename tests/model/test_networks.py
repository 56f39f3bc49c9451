import pytest

from tests.builders import number
from verified_dso.model.errors import InputError
from verified_dso.model.intervals import (
    ConstantIntervals,
    GeometricIntervals,
    LinearIntervals,
    ListedIntervals,
    SqrtIntervals,
    stretched,
)
from verified_dso.model.network import Cycle, Paced, RandomLinks, union
from verified_dso.model.seeded import draw
from verified_dso.model.signals import RandomSignal

FAMILIES = [
    (ConstantIntervals(3), [0, 3, 6, 9, 12, 15], 0),
    (SqrtIntervals(), [0, 1, 2, 3, 5, 7], 0),
    (LinearIntervals(number("1/2"), 2), [0, 2, 5, 9, 15, 24], "1/2"),
    (GeometricIntervals(number("3/2")), [0, 1, 2, 4, 7, 12], "1/2"),
    (GeometricIntervals(number("1.01")), [0, 1, 2, 3, 4, 5], "1/100"),
    (ListedIntervals((0, 5, 6, 8)), [0, 5, 6, 8, 10, 12], 0),
]
A, B, C = (frozenset({link}) for link in [(0, 1), (1, 2), (2, 0)])


@pytest.mark.parametrize(("intervals", "boundaries", "growth"), FAMILIES)
def test_each_family_has_its_boundaries_and_its_exact_growth(intervals, boundaries, growth):
    assert [intervals.boundary(q) for q in range(6)] == boundaries
    assert all(k in intervals.span(intervals.index(k)) for k in range(40))
    assert intervals.growth == number(growth)
    late = intervals.boundary(3000)
    assert abs(intervals.length_at(late) / number(late) - intervals.growth) < number("1/1000")


@pytest.mark.parametrize("intervals", [family[0] for family in FAMILIES])
@pytest.mark.parametrize("spare", ["1/500", "1/3"])
def test_the_intercept_bounds_every_length(intervals, spare):
    slope = intervals.growth + number(spare)
    intercept = intervals.intercept(slope)
    for q in range(1500):
        start = intervals.boundary(q)
        assert intervals.length_at(start) <= slope * start + intercept


def test_a_shrinking_interval_is_found():
    assert ListedIntervals((0, 2, 6, 7)).first_shorter == 2
    assert ListedIntervals((0, 2, 6, 10)).first_shorter is None


@pytest.mark.parametrize(
    "make",
    [
        lambda: ConstantIntervals(0),
        lambda: LinearIntervals(number(0)),
        lambda: GeometricIntervals(number(1)),
        lambda: ListedIntervals((1, 2)),
        lambda: ListedIntervals((0, 2, 2)),
        lambda: Cycle(()),
        lambda: RandomLinks(A, number(2)),
    ],
)
def test_impossible_networks_are_refused(make):
    with pytest.raises(InputError):
        make()


def test_the_prefix_comes_once():
    assert [Cycle((A, B), prefix=(C,)).links(k) for k in range(5)] == [C, A, B, A, B]


@pytest.mark.parametrize(
    ("placement", "expected"),
    [("start", [A, B | C, A, B, C, set()]), ("end", [A | B, C, set(), A, B, C])],
)
def test_paced_graphs_keep_their_order_and_share_a_step_if_they_must(placement, expected):
    network = Paced((A, B, C), ListedIntervals((0, 2, 6)), placement)
    assert [network.links(k) for k in range(6)] == expected


def test_random_placement_plays_every_link_once_an_interval():
    network = Paced((A, B, C), SqrtIntervals(), "random", seed=4)
    for q in range(40):
        graphs = [network.links(k) for k in network.intervals.span(q)]
        assert union(graphs) == A | B | C
        assert sum(map(len, graphs)) == 3


def test_random_links_are_up_as_often_as_asked():
    network = RandomLinks(A | B, number("1/4"), seed=1)
    assert 900 < sum(len(network.links(k)) for k in range(2000)) < 1100


def test_seeded_draws_never_change():
    """Saved scenarios name a seed, so these values are part of the file format."""
    assert [draw(1000, 1, k, 0, 1) for k in range(4)] == [615, 965, 359, 706]
    assert [str(entry) for entry in RandomSignal(2, number(1), seed=7).at(3).entries()] == [
        "53/500",
        "-87/200",
    ]


@pytest.mark.parametrize("busy", [None, 1, 3])
@pytest.mark.parametrize("delay", [1, 30])
@pytest.mark.parametrize("base", [family[0] for family in FAMILIES])
def test_a_stretched_interval_outlasts_its_messages_and_keeps_to_its_line(base, delay, busy):
    joined = stretched(base, delay, busy)
    slope = joined.growth * number("17/16") + number("1/1000")
    intercept = joined.intercept(slope)
    for q in range(25):
        start, end = joined.boundary(q), joined.boundary(q + 1)
        assert base.boundary(base.index(start)) == start
        assert start + min(base.length_at(start), busy or end) + delay <= end
        assert end - start <= slope * start + intercept
